//! Identities on the Jacobian variety which show that a range holds no eigenvalue.

use super::candidate::Candidate;
use super::jacobian::{METHOD, TOO_CLOSE};
use super::setting::{Samples, Setting};
use crate::check::eigen::{Completeness, Gap, JacobianSystem, Pencil};
use crate::check::{Goal, Nonnegativity};
use crate::exact::{Interval, Rational};
use crate::prove::Search;
use crate::prove::polynomial::Obstacle;
use crate::relax::lasserre::{Plan, least_order};
use crate::round::numbers::shortest_decimal_in;

/// The hierarchy converges finitely, and in the paper's examples within so many further orders.
const FURTHER_ORDERS: u32 = 5;

impl Setting<'_> {
    /// Proves that there is no eigenvalue between the candidates, if each has its witness.
    pub fn by_gaps(&self, mut candidates: Vec<Candidate>, samples: &Samples) {
        if candidates
            .iter()
            .any(|candidate| candidate.witness.is_none())
            || self.search.control.should_stop()
        {
            return;
        }
        self.widen(&mut candidates);
        match self.gaps_between(&candidates) {
            Ok(gaps) => {
                let completeness = Completeness {
                    gaps,
                    ..Completeness::default()
                };
                self.offer(
                    METHOD,
                    &candidates,
                    Some(completeness),
                    samples.is_exhaustive,
                );
            }
            Err(obstacle) => report(self.search, &obstacle),
        }
    }

    /// Makes each enclosure nearly as wide as `tol` and its neighbours allow, for that is the margin
    /// of the identities on either side.
    fn widen(&self, candidates: &mut [Candidate]) {
        let centers: Vec<Rational> = candidates.iter().map(|c| c.value.midpoint()).collect();
        for (candidate, center) in candidates.iter_mut().zip(&centers) {
            let allowed = self.search.options().tol.clone().min(Rational::new(1, 10))
                * center.abs().max(Rational::ONE);
            let room = centers
                .iter()
                .filter(|&other| other != center)
                .map(|other| (other - center).abs());
            let room = room.fold(allowed, Rational::min);
            let end = |side: i32| {
                let [near, far] =
                    [35, 45].map(|percent| center + &room * Rational::new(side * percent, 100));
                shortest_decimal_in(&Interval::between(near, far))
            };
            candidate.value = Interval::between(end(-1), end(1)).hull(&candidate.value);
        }
    }

    fn gaps_between(&self, candidates: &[Candidate]) -> Result<Vec<Gap>, Obstacle> {
        let system = JacobianSystem::new(self.pencil, &self.search.context())
            .map_err(|_| Obstacle::NoProof("the equations are too large"))?;
        let uppers = [self.problem.below.as_ref()]
            .into_iter()
            .chain(candidates.iter().map(|c| Some(c.value.lower())));
        let lowers = candidates
            .iter()
            .map(|c| Some(c.value.upper()))
            .chain([self.problem.above.as_ref()]);
        let ranges = lowers
            .zip(uppers)
            .filter(|(lower, upper)| lower.zip(*upper).is_none_or(|(a, b)| a <= b));
        let gap = |(index, (lower, upper)): (usize, (Option<&Rational>, Option<&Rational>))| {
            self.search.control.report(|| {
                format!(
                    "jacobian: proving gap {} of {}",
                    index + 1,
                    candidates.len() + 1
                )
            });
            Ok(Gap {
                lower: lower.cloned(),
                upper: upper.cloned(),
                proof: identity(self.search, &system.goal(lower, upper))?,
            })
        };
        ranges.enumerate().map(gap).collect()
    }
}

/// A gap from `lower` to `upper`, which the eigenvalues stay well clear of.
pub fn exclude(search: &Search, pencil: &Pencil, lower: Rational, upper: Rational) -> Option<Gap> {
    let system = JacobianSystem::new(pencil, &search.context()).ok()?;
    let proof = identity(
        search,
        &system.goal(Some(&lower), Some(&upper)).refutation(),
    );
    let proof = proof
        .inspect_err(|obstacle| search.attempt(format!("gap: {obstacle}")))
        .ok()?;
    Some(Gap {
        lower: Some(lower),
        upper: Some(upper),
        proof: Nonnegativity::Refutation(Box::new(proof)),
    })
}

pub fn report(search: &Search, obstacle: &Obstacle) {
    search.attempt(format!("jacobian: {obstacle}"));
    search.advise(match *obstacle == TOO_CLOSE {
        true => "a smaller tol, such as 1e-9, tells closer eigenvalues apart",
        false => {
            "a wider tol, such as 1e-3, makes the gaps between the eigenvalues easier to prove"
        }
    });
}

/// The orders to try for a program that starts at `least`.
pub fn orders(search: &Search, least: u32) -> std::ops::RangeInclusive<u32> {
    search
        .options()
        .order
        .map_or(least..=least + FURTHER_ORDERS, |order| order..=order)
}

fn identity(search: &Search, goal: &Goal) -> Result<Nonnegativity, Obstacle> {
    let mut last = Obstacle::Stopped;
    for order in orders(search, least_order(&goal.polynomial, &goal.set)) {
        match search.identity(goal, &Plan::at(order)) {
            Ok(identity) => return Ok(Nonnegativity::Identity(identity)),
            Err(obstacle @ (Obstacle::Infeasible | Obstacle::NoProof(_))) => last = obstacle,
            Err(obstacle) => return Err(obstacle),
        }
    }
    Err(last)
}
