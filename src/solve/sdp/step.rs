//! One step: Mehrotra's predictor and corrector (1992), then Gondzio's centrality correctors (1996)
//! for as long as they lengthen it.

use super::embedding::Iterate;
use super::layout::Layout;
use super::newton::{Aim, Direction, Newton};
use super::scaling::Scaling;
use crate::solve::dense::kernels::{add_scaled, dot, scale};
use crate::solve::dense::{Mat, Real, matmul};

/// The share of the way to the boundary that a short step goes, and that a full one goes.
const STEP_SHARES: (f64, f64) = (0.9, 0.99);

/// Centrality correctors pull the eigenvalues of X∘S into this range, as multiples of their target.
const CENTRAL_RANGE: (f64, f64) = (0.1, 10.0);

/// A direction, and how far along it the boundary lies.
struct Candidate<T> {
    direction: Direction<T>,
    reach: f64,
}

pub(super) struct Stepper<'a, T> {
    pub layout: &'a Layout,
    pub newton: &'a Newton<'a, T>,
    pub scaling: &'a Scaling<'a, T>,
    pub iterate: &'a Iterate<T>,
}

impl<T: Real> Stepper<'_, T> {
    /// A direction and the length of the step along it.
    pub fn choose(&self, correctors: usize) -> (Direction<T>, f64) {
        let predictor = self.candidate(self.aim(0.0, None));
        let centring = (1.0 - predictor.reach.min(1.0)).powf(3.0).max(0.0);
        let mut best = self.candidate(self.aim(centring, Some(&predictor.direction)));
        for _ in 0..correctors {
            if best.reach > 0.9 {
                break;
            }
            let Some(aim) = self.recentred(&best) else {
                break;
            };
            let corrected = self.candidate(aim);
            if corrected.reach <= best.reach {
                break;
            }
            let gain = (corrected.reach - best.reach) / (1.0 - best.reach);
            best = corrected;
            if gain < 0.1 {
                break;
            }
        }
        let (short, full) = (STEP_SHARES.0, STEP_SHARES.1);
        let share = short + (full - short) * best.reach.min(1.0);
        (best.direction, (share * best.reach).min(1.0))
    }

    /// The mean eigenvalue μ of X∘S and τκ.
    fn complementarity(&self) -> f64 {
        let spectrum = &self.scaling.spectrum;
        let total = dot(spectrum, spectrum) + self.iterate.tau * self.iterate.kappa;
        total.to_f64() / (spectrum.len() + 1) as f64
    }

    /// Aims at X∘S = σμI for σ = `centring`, allowing for the second-order term of `predictor`.
    fn aim(&self, centring: f64, predictor: Option<&Direction<T>>) -> Aim<T> {
        let target = T::from(centring * self.complementarity());
        let diagonal: Vec<T> = self
            .scaling
            .spectrum
            .iter()
            .map(|&value| target / value - value)
            .collect();
        let mut sum = self.layout.diagonal(&diagonal);
        let mut product = target - self.iterate.tau * self.iterate.kappa;
        if let Some(predictor) = predictor {
            let square = self
                .scaling
                .jordan_product(&predictor.scaled_primal, &predictor.scaled_slack);
            add_scaled(&mut sum, -T::ONE, &self.scaling.jordan_quotient(&square));
            product -= predictor.tau * predictor.kappa;
        }
        Aim {
            reduction: 1.0 - centring,
            sum,
            product,
        }
    }

    fn candidate(&self, aim: Aim<T>) -> Candidate<T> {
        let direction = self.newton.direction(aim);
        let changes = [
            (self.iterate.tau, direction.tau),
            (self.iterate.kappa, direction.kappa),
        ];
        let limit = changes
            .into_iter()
            .filter(|&(_, change)| change < T::ZERO)
            .fold(STEP_SHARES.1.recip(), |limit, (value, change)| {
                limit.min(-(value / change).to_f64())
            });
        let reach = self
            .scaling
            .longest_step([&direction.scaled_primal, &direction.scaled_slack], limit);
        Candidate { direction, reach }
    }

    /// The aim of `candidate`, changed to mend the products that a longer step would spoil.
    fn recentred(&self, candidate: &Candidate<T>) -> Option<Aim<T>> {
        let Candidate { direction, reach } = candidate;
        let step = (reach + 0.3).min(reach + 0.6 * (1.0 - reach));
        let target = (1.0 - step * direction.aim.reduction) * self.complementarity();
        let (low, high) = (CENTRAL_RANGE.0 * target, CENTRAL_RANGE.1 * target);
        let mend = |value: f64| (value.clamp(low, high) - value).max(-high) / step;
        if !(low > 0.0 && high.is_finite()) {
            return None;
        }
        let products = self.scaling.jordan_product(
            &self.scaling.moved(step, &direction.scaled_primal),
            &self.scaling.moved(step, &direction.scaled_slack),
        );
        let change = self.layout.build(|cell, out: &mut [T]| {
            let products = cell.of(&products);
            if let [only] = out {
                *only = T::from(mend(products[(0, 0)].to_f64()));
                return;
            }
            let products = Mat::from_fn(cell.side, cell.side, |i, j| products[(i, j)].to_f64());
            let Some(eigen) = f64::eigen(products.as_ref()) else {
                return;
            };
            let mut weighted = eigen.vectors.clone();
            for (j, &value) in eigen.values.iter().enumerate() {
                scale(weighted.col_as_slice_mut(j), mend(value));
            }
            let change = matmul(weighted.as_ref(), eigen.vectors.transpose());
            for (j, column) in out.chunks_exact_mut(cell.side).enumerate() {
                for (i, entry) in column.iter_mut().enumerate() {
                    *entry = T::from(change[(i.max(j), i.min(j))]);
                }
            }
        });
        let mut aim = direction.aim.clone();
        add_scaled(&mut aim.sum, T::ONE, &self.scaling.jordan_quotient(&change));
        let moved = |value: T, change: T| value.to_f64() + step * change.to_f64();
        let product =
            moved(self.iterate.tau, direction.tau) * moved(self.iterate.kappa, direction.kappa);
        aim.product += T::from(mend(product));
        Some(aim)
    }
}
