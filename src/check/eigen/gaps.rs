//! The rule Gaps (Cui, Dai and Nie, 2014). On B = 1 the eigenvalue is A(x), and the 2 × 2 minors
//! of [∇A ∇B] vanish. So a range holds no eigenvalue if A avoids it on that variety.

use serde::{Deserialize, Serialize};

use super::Pencil;
use crate::check::{Context, Extended, Goal, Nonnegativity, Rejection, Set};
use crate::exact::{Polynomial, Rational};

/// A closed range without eigenvalues. An end that is absent is infinite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gap {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
    pub proof: Nonnegativity,
}

impl Gap {
    pub fn ends(&self) -> (Extended, Extended) {
        (
            self.lower
                .clone()
                .map_or(Extended::MinusInfinity, Extended::Finite),
            self.upper
                .clone()
                .map_or(Extended::Infinity, Extended::Finite),
        )
    }

    pub fn holds_zero(&self) -> bool {
        !self.lower.as_ref().is_some_and(Rational::is_positive)
            && !self.upper.as_ref().is_some_and(Rational::is_negative)
    }

    pub(super) fn check(&self, pencil: &Pencil, context: &Context) -> Result<(), Rejection> {
        let system = JacobianSystem::new(pencil, context)?;
        self.proof.check(
            &system.goal(self.lower.as_ref(), self.upper.as_ref()),
            context,
        )
    }
}

/// A set on which a polynomial takes every eigenvalue.
#[derive(Clone, Debug)]
pub struct JacobianSystem {
    pub variables: usize,
    pub eigenvalue: Polynomial,
    pub set: Set,
}

impl JacobianSystem {
    /// The 2n − 3 sums of minors with B = 1. Where B = 1 could lose eigenvectors, it is the
    /// eigenvalue equations themselves, with λ as a variable.
    pub fn new(pencil: &Pencil, context: &Context) -> Result<Self, Rejection> {
        let variables = pencil.dimension as usize;
        if pencil.normal != pencil.b {
            let eigenvalue = Polynomial::variable(pencil.dimension);
            return Ok(Self {
                variables: variables + 1,
                eigenvalue,
                set: pencil.eigenpairs(context)?,
            });
        }
        context.charge_arithmetic(variables.saturating_mul(variables), 0)?;
        let a = pencil.a.contraction(pencil.dimension, context)?;
        let b = pencil.b.contraction(pencil.dimension, context)?;
        let mut sums = vec![Polynomial::zero(); 2 * variables];
        for (i, j) in (0..variables).flat_map(|j| (0..j).map(move |i| (i, j))) {
            sums[i + j] += &(context.multiply(&a[i], &b[j])? - context.multiply(&a[j], &b[i])?);
        }
        let mut set = pencil.set.clone();
        set.equalities
            .extend(sums.into_iter().filter(|sum| !sum.is_zero()));
        let set = set.and_zero(&pencil.b.polynomial - Polynomial::one());
        Ok(Self {
            variables,
            eigenvalue: pencil.a.polynomial.clone(),
            set,
        })
    }

    /// The part of the set where the eigenvalue is at most `upper`.
    pub fn up_to(&self, upper: Option<&Rational>) -> Set {
        match upper {
            Some(upper) => self
                .set
                .clone()
                .and_nonnegative(Polynomial::from(upper.clone()) - &self.eigenvalue),
            None => self.set.clone(),
        }
    }

    /// Each eigenvalue that is at most `upper` is less than `lower`.
    pub fn goal(&self, lower: Option<&Rational>, upper: Option<&Rational>) -> Goal {
        let Some(lower) = lower else {
            return Goal::empty(self.variables, self.up_to(upper));
        };
        let margin = Polynomial::from(lower.clone()) - &self.eigenvalue;
        Goal {
            strict: true,
            ..Goal::new(self.variables, margin, self.up_to(upper))
        }
    }
}
