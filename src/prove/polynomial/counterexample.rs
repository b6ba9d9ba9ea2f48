//! The search for a point at which an inequality fails, by however little.

use super::points::{default_starts, is_conic, search_set};
use crate::check::{Goal, Witness};
use crate::exact::Rational;
use crate::prove::Search;
use crate::round::refine::exact_point;
use crate::round::witness::{Witnesses, approximate};

/// What a search for a counterexample came to.
pub enum Hunt {
    Found(Witness, Vec<f64>),
    /// The least value seen, relative to the coefficients.
    Least(f64),
}

impl Search {
    /// A checked counterexample to the goal, with its coordinates.
    pub fn counterexample(&self, goal: &Goal, starts: &[Vec<f64>]) -> Option<(Witness, Vec<f64>)> {
        match self.hunt(goal, starts, default_starts(goal)) {
            Hunt::Found(witness, point) => Some((witness, point)),
            Hunt::Least(_) => None,
        }
    }

    pub(super) fn hunt(&self, goal: &Goal, starts: &[Vec<f64>], random_starts: usize) -> Hunt {
        /// A minimum above this, relative to the coefficients, is plainly positive.
        const PLAINLY_POSITIVE: f64 = 1e-9;
        let (system, context, set) = (goal.negation(), self.context(), search_set(goal));
        let witnesses = Witnesses::of(&system, &context, &self.control);
        let found = |witness: Witness| {
            let coordinates = self.coordinates(&witness);
            Hunt::Found(witness, coordinates)
        };
        if let Some(witness) = witnesses.at_small_integers(random_starts * 8, &mut self.random()) {
            return found(witness);
        }
        let minima = self.local_minima(
            goal.variables,
            &goal.polynomial,
            &set,
            starts,
            random_starts,
        );
        let unit = self.unit(goal.variables, &goal.polynomial, &set);
        // A direction is short when its largest coordinate is 1.
        let normalised = |point: Vec<Rational>| match point
            .iter()
            .map(Rational::abs)
            .max()
            .and_then(|size| size.recip())
        {
            Some(scale) if is_conic(goal) => point.into_iter().map(|x| x * &scale).collect(),
            _ => point,
        };
        let further = minima
            .iter()
            .take(1)
            .flat_map(|best| self.further_out(goal, &set, &best.1));
        let candidates = minima.iter().take(6).cloned().chain(further);
        for (_, point) in candidates.filter(|minimum| minimum.0 <= PLAINLY_POSITIVE * unit) {
            let point = &point;
            let plain = || self.witness(&system, &approximate(&normalised(exact_point(point)?)));
            let refined = || {
                witnesses.near_exact(&normalised(self.refined(&goal.polynomial, &set, point)?))
            };
            if let Some(witness) = plain().or_else(refined) {
                return found(witness);
            }
        }
        Hunt::Least(
            minima
                .first()
                .map_or(f64::INFINITY, |minimum| minimum.0 / unit),
        )
    }
}
