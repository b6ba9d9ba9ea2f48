//! The rule Point: exact evaluation at a point, or along a curve that goes to infinity.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Context, Rejection, Relation, Set, System};
use crate::exact::{Polynomial, Rational};

reasons! {
    Fault {
        WrongDimension => "there is not one coordinate for each variable",
        Violated { condition: usize } => "condition {condition} is not shown to hold",
        NotFalling => "the objective is not shown to fall without limit along the curve",
    }
}

/// Coordinates that are polynomials in the constants.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Point(pub Vec<Polynomial>);

impl Point {
    pub fn rational(coordinates: impl IntoIterator<Item = Rational>) -> Self {
        Self(coordinates.into_iter().map(Polynomial::from).collect())
    }

    pub fn check(&self, system: &System, context: &Context) -> Result<(), Rejection> {
        require!(self.0.len() == system.variables, Fault::WrongDimension);
        self.0
            .iter()
            .try_for_each(|coordinate| context.within(coordinate, 0))?;
        for (condition, (polynomial, relation)) in system.conditions().enumerate() {
            let value = context.substitute(polynomial, &self.0)?;
            let holds = match relation {
                Relation::Positive => context.is_positive(&value)?,
                Relation::Nonnegative => context.is_nonnegative(&value)?,
                Relation::Zero => context.sign(&value)? == Some(Ordering::Equal),
            };
            require!(holds, Fault::Violated { condition });
        }
        Ok(())
    }
}

/// Coordinates that are polynomials in x₁ = t and x₂ = 1/t. For all large t the point lies in the
/// set, and the objective tends to −∞.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Curve(pub Vec<Polynomial>);

impl Curve {
    pub fn check(
        &self,
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        context: &Context,
    ) -> Result<(), Rejection> {
        require!(self.0.len() == variables, Fault::WrongDimension);
        self.0
            .iter()
            .try_for_each(|coordinate| context.within(coordinate, 2))?;
        for (condition, constraint) in set.constraints().enumerate() {
            let holds = match self.leading_term(constraint, context)? {
                None => true,
                Some((_, sign)) => {
                    sign == Some(Ordering::Greater) && condition < set.inequalities.len()
                }
            };
            require!(holds, Fault::Violated { condition });
        }
        let leading = self.leading_term(objective, context)?;
        require!(
            matches!(leading, Some((1.., Some(Ordering::Less)))),
            Fault::NotFalling
        );
        Ok(())
    }

    /// The highest power of t whose coefficient is not shown to vanish, with that one's sign.
    fn leading_term(
        &self,
        polynomial: &Polynomial,
        context: &Context,
    ) -> Result<Option<(i64, Option<Ordering>)>, Rejection> {
        let mut series: BTreeMap<i64, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in context.substitute(polynomial, &self.0)?.coefficients() {
            let power = i64::from(monomial.exponent(0)) - i64::from(monomial.exponent(1));
            context.add_product(
                series.entry(power).or_default(),
                &coefficient,
                &Polynomial::one(),
            )?;
        }
        for (&power, coefficient) in series.iter().rev() {
            let sign = context.sign(coefficient)?;
            if sign != Some(Ordering::Equal) {
                return Ok(Some((power, sign)));
            }
        }
        Ok(None)
    }
}
