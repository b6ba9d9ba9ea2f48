//! The rule Derivation. Combinations of the eigenvalue equations vanish at every eigenpair. So if
//! one of them is χ(λ) ≠ 0, every eigenvalue is a root of χ.

use serde::{Deserialize, Serialize};

use super::rest::Rest;
use super::{Fault, Pencil};
use crate::check::{Context, Extended, Rejection};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Polynomial, Rational};

/// A chain of polynomials that starts with the equations and ends in χ.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Derivation {
    pub steps: Vec<Step>,
}

/// Σ q · p_k over the pairs (k, q), divided by a number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub sum: Vec<(usize, Polynomial)>,
    pub divisor: Rational,
}

impl Derivation {
    pub(super) fn check(
        &self,
        pencil: &Pencil,
        rest: &Rest,
        context: &Context,
    ) -> Result<(), Rejection> {
        check_roots(&self.eliminant(pencil, context)?, rest, context)
    }

    /// Replays the chain, and returns χ.
    pub fn eliminant(&self, pencil: &Pencil, context: &Context) -> Result<Univariate, Rejection> {
        let system = pencil.rational_system(context)?;
        let mut chain = system.set.equalities;
        for step in &self.steps {
            for (_, cofactor) in &step.sum {
                context.within(cofactor, system.variables)?;
            }
            chain.push(step.result(&chain, context)?);
        }
        let last = chain.last().ok_or(Fault::NotEliminated)?;
        context.charge_arithmetic(last.degree() as usize + last.term_count(), 0)?;
        let eliminant =
            Univariate::from_polynomial(last, pencil.dimension).filter(|p| !p.is_zero());
        Ok(eliminant.ok_or(Fault::NotEliminated)?)
    }
}

impl Step {
    fn result(&self, chain: &[Polynomial], context: &Context) -> Result<Polynomial, Rejection> {
        let mut sum = Polynomial::zero();
        for (index, cofactor) in &self.sum {
            let earlier = chain
                .get(*index)
                .ok_or(Rejection::OutOfRange("an earlier polynomial"))?;
            context.add_product(&mut sum, cofactor, earlier)?;
        }
        let scale = self
            .divisor
            .recip()
            .ok_or(Rejection::OutOfRange("a divisor"))?;
        context.multiply(&sum, &scale.into())
    }
}

/// Requires that χ has no root in the rest of the range. Bisects until Descartes' rule shows it.
fn check_roots(eliminant: &Univariate, rest: &Rest, context: &Context) -> Result<(), Rejection> {
    let length = eliminant.degree() + 1;
    let total_bits = eliminant.bits();
    let charge = |count: usize, point_bits: u64| {
        context.charge_arithmetic(count, total_bits + length as u64 * point_bits)
    };
    let require_nonzero = |point: &Rational| -> Result<(), Rejection> {
        charge(length, point.bits())?;
        require!(eliminant.sign_at(point).is_ne(), Fault::RootLeft);
        Ok(())
    };
    rest.ends.iter().try_for_each(require_nonzero)?;

    charge(length, 0)?;
    let bound = eliminant.root_bound();
    let clamp = |end: &Extended| match end {
        Extended::MinusInfinity => -&bound,
        Extended::Finite(value) => value.clone().clamp(-&bound, bound.clone()),
        Extended::Infinity => bound.clone(),
    };
    charge(rest.stretches.len(), 0)?;
    let mut open: Vec<Interval> = rest
        .stretches
        .iter()
        .map(|(a, b)| Interval::between(clamp(a), clamp(b)))
        .collect();
    while let Some(interval) = open.pop() {
        charge(length * length, interval.bits())?;
        let changes = if interval.width().is_zero() {
            0
        } else {
            eliminant.sign_changes(&interval)
        };
        require!(changes % 2 == 0, Fault::RootLeft);
        if changes > 0 {
            let middle = interval.midpoint();
            require_nonzero(&middle)?;
            open.extend(
                [interval.lower(), interval.upper()]
                    .map(|end| Interval::between(end.clone(), middle.clone())),
            );
        }
    }
    Ok(())
}
