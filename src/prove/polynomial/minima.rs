//! The local minimisers found so far, and which of them are shown as the global ones.

use crate::check::Extended;
use crate::prove::{Bracket, Estimate, Search};
use crate::relax::monomials::SignSymmetry;
use crate::solve::local::same_point;

/// The most minimisers that are reported.
const MAX_MINIMISERS: usize = 16;

/// Distinct points with their values, best first.
#[derive(Default)]
pub struct Minima(Vec<(f64, Vec<f64>)>);

impl Search {
    /// A gap that `tol` allows around this value, whichever end of it the value is.
    pub(super) fn tolerance_at(&self, value: f64) -> f64 {
        let tol = self.options().tol.to_f64();
        tol / (1.0 + tol) * value.abs().max(1.0)
    }
}

impl Minima {
    pub fn best(&self) -> Option<&(f64, Vec<f64>)> {
        self.0.first()
    }

    pub fn extend(&mut self, found: Vec<(f64, Vec<f64>)>) {
        for (value, point) in found {
            if !self.0.iter().any(|other| same_point(&other.1, &point)) {
                self.0.push((value, point));
            }
        }
        self.0.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    /// Records the best points with their mirror images, and their value as the estimate. Where a
    /// constraint is degenerate they can disagree with the proved bounds, and the proved point
    /// takes their place.
    pub fn report(&self, bracket: &Bracket, search: &Search) {
        let [lower, upper] = [bracket.lower(), bracket.upper()].map(|bound| match bound {
            Extended::MinusInfinity => f64::NEG_INFINITY,
            Extended::Finite(value) => value.to_f64(),
            Extended::Infinity => f64::INFINITY,
        });
        let is_credible = |minimum: &&(f64, Vec<f64>)| {
            let slack = search.tolerance_at(minimum.0);
            (lower - slack..=upper + slack).contains(&minimum.0)
        };
        let mut shown: Vec<(f64, Vec<f64>)> = self.0.iter().filter(is_credible).cloned().collect();
        if shown.is_empty() {
            shown.extend(
                bracket
                    .witness()
                    .map(|witness| (upper, search.coordinates(witness))),
            );
        }
        let best = shown.first().map(|minimum| minimum.0);
        shown.retain(|minimum| {
            best.is_some_and(|best| minimum.0 <= best + search.tolerance_at(best))
        });

        let Bracket { objective, set, .. } = bracket;
        let symmetry =
            SignSymmetry::of(set.inequalities.iter().chain([objective]), &set.equalities);
        let mut points: Vec<Vec<f64>> = Vec::new();
        for image in shown
            .iter()
            .flat_map(|minimum| symmetry.orbit(&minimum.1, MAX_MINIMISERS))
        {
            if points.len() < MAX_MINIMISERS
                && !points.iter().any(|known| same_point(known, &image))
            {
                points.push(image);
            }
        }
        points.sort_by(|a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal));
        let estimate = best.map(|best| Estimate::Number(bracket.as_asked(best)));
        search.record(|findings| (findings.points, findings.estimate) = (points, estimate));
    }
}
