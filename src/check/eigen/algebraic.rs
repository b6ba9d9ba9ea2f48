//! An eigenpair whose coordinates are polynomials in a real algebraic number t. An equation holds
//! there if the polynomial that defines t divides it. This reaches singular eigenvectors, which no
//! box can hold.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Fault, Pencil};
use crate::check::{Context, Rejection, Relation};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Monomial, Polynomial, Rational};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlgebraicPoint {
    /// t is a root of this polynomial in the interval.
    pub modulus: Univariate,
    pub interval: Interval,
    /// The eigenvector, the eigenvalue, and each square root of the problem.
    pub coordinates: Vec<Univariate>,
}

impl AlgebraicPoint {
    /// Checks that this is an eigenpair that meets the constraints, and encloses its eigenvalue.
    pub fn check(&self, pencil: &Pencil, context: &Context) -> Result<Interval, Rejection> {
        let system = pencil.rational_system(context)?;
        require!(
            self.coordinates.len() == system.variables,
            Fault::WrongShape
        );
        let over = |p: &Univariate, interval: &Interval| {
            context.range(&p.in_variable(0), std::slice::from_ref(interval))
        };
        let sign = |end: &Rational| {
            over(&self.modulus, &Interval::point(end.clone())).map(|value| value.lower().sign())
        };
        let signs = [sign(self.interval.lower())?, sign(self.interval.upper())?];
        require!(signs[0] != signs[1] || signs[0].is_eq(), Fault::NoRoot);

        let images: Vec<Polynomial> = self.coordinates.iter().map(|p| p.in_variable(0)).collect();
        let ranges = self.coordinates.iter().map(|p| over(p, &self.interval));
        let ranges = ranges.collect::<Result<Vec<_>, _>>()?;
        for (condition, (polynomial, relation)) in system.conditions().enumerate() {
            let holds = relation == Relation::Nonnegative
                && !context.range(polynomial, &ranges)?.lower().is_negative()
                || self.vanishes(&context.substitute(polynomial, &images)?, context)?;
            require!(holds, Fault::Violated { condition });
        }
        Ok(ranges
            .into_iter()
            .nth(pencil.dimension as usize)
            .ok_or(Fault::WrongShape)?)
    }

    /// Whether the modulus divides the coefficient of every product of enclosed constants.
    fn vanishes(&self, value: &Polynomial, context: &Context) -> Result<bool, Rejection> {
        let mut parts: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in value.terms() {
            let (power, constants) = monomial.split();
            parts
                .entry(constants)
                .or_default()
                .add_term(power, coefficient.clone());
        }
        let modulus = self.modulus.in_variable(0);
        for mut part in parts.into_values() {
            while let Some((top, value)) = { part.terms().next_back() } {
                let lead = modulus.terms().next_back();
                let Some((shift, lead)) =
                    lead.and_then(|lead| Some((top.divided_by(lead.0)?, lead.1)))
                else {
                    return Ok(false);
                };
                let quotient = Polynomial::term(shift, -value / lead);
                context.add_product(&mut part, &quotient, &modulus)?;
            }
        }
        Ok(true)
    }
}
