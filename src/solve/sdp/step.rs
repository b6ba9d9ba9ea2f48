//! One step: Mehrotra's predictor and corrector (1992), then further correctors in the manner of
//! Gondzio (1996), for as long as they gain.
//!
//! A step α along a direction with dX + dS = T gives X∘S = Λ² + αΛ∘T + α² dX∘dS. Each corrector takes
//! the last term from the direction before it, and picks T so that the sum is (1 − αη)μI.

use super::embedding::Iterate;
use super::layout::Layout;
use super::newton::{Aim, Direction, Newton};
use super::scaling::Scaling;
use crate::solve::Control;
use crate::solve::dense::Real;
use crate::solve::dense::kernels::{add_scaled, dot};

/// The share of the way to the boundary that a short step goes, and that a full one goes.
const STEP_SHARES: (f64, f64) = (0.8, 0.999);

/// The corrector aims to leave this power of the share of μ that the predictor leaves.
const CENTRING_POWER: f64 = 4.0;

/// How much longer a step each further corrector aims for.
const STEP_AMBITION: f64 = 0.2;

/// Correcting goes on while each corrector leaves less than this share of the μ of the one before.
const WORTHWHILE: f64 = 0.95;

/// A direction, and how far to go along it.
pub(super) struct Step<T> {
    pub direction: Direction<T>,
    pub length: f64,
}

impl<T> Step<T> {
    /// The share of μ and of the residuals that is left after the step.
    pub fn remainder(&self) -> f64 {
        1.0 - self.length * self.direction.reduction
    }
}

pub(super) struct Stepper<'a, T> {
    pub layout: &'a Layout,
    pub newton: &'a Newton<'a, T>,
    pub scaling: &'a Scaling<'a, T>,
    pub iterate: &'a Iterate<T>,
}

impl<T: Real> Stepper<'_, T> {
    /// The best step after at most `correctors` further correctors. `None` if told to stop.
    pub fn choose(&self, correctors: usize, control: &Control) -> Option<Step<T>> {
        let go_on = || (!control.should_stop()).then_some(());
        go_on()?;
        let predictor = self.newton.direction(self.aim(1.0, 1.0, None));
        let centring = (1.0 - self.reach(&predictor, 1.0)).powf(CENTRING_POWER);
        go_on()?;
        let mut best = self.corrected(1.0 - centring, 1.0, &predictor);
        for _ in 0..correctors {
            go_on()?;
            let Step { direction, length } = &best;
            if *length == 1.0 {
                break;
            }
            let next = self.corrected(
                direction.reduction,
                (length + STEP_AMBITION).min(1.0),
                direction,
            );
            let left = next.remainder() / best.remainder();
            if left < 1.0 {
                best = next;
            }
            if left.is_nan() || left > WORTHWHILE {
                break;
            }
        }
        go_on().map(|()| best)
    }

    fn corrected(&self, reduction: f64, length: f64, previous: &Direction<T>) -> Step<T> {
        let direction = self
            .newton
            .direction(self.aim(reduction, length, Some(previous)));
        let (short, full) = (STEP_SHARES.0, STEP_SHARES.1);
        let reach = self.reach(&direction, full.recip());
        let share = short + (full - short) * reach.min(1.0);
        Step {
            direction,
            length: if reach * full < 1.0 {
                share * reach
            } else {
                1.0
            },
        }
    }

    /// The aim for η = `reduction` and α = `length`: Λ∘T = (μI − Λ²)/α − ημI − α dX∘dS.
    fn aim(&self, reduction: f64, length: f64, previous: Option<&Direction<T>>) -> Aim<T> {
        let (spectrum, product) = (
            &self.scaling.spectrum,
            self.iterate.tau * self.iterate.kappa,
        );
        let mean = (dot(spectrum, spectrum) + product).to_f64() / (spectrum.len() + 1) as f64;
        let (target, length) = (T::from((1.0 - length * reduction) * mean), T::from(length));
        let diagonal: Vec<T> = spectrum
            .iter()
            .map(|&value| (target / value - value) / length)
            .collect();
        let mut aim = Aim {
            reduction,
            sum: self.layout.diagonal(&diagonal),
            product: (target - product) / length,
        };
        if let Some(previous) = previous {
            let square = self
                .scaling
                .jordan_product(&previous.scaled_primal, &previous.scaled_slack);
            add_scaled(
                &mut aim.sum,
                -length,
                &self.scaling.jordan_quotient(&square),
            );
            aim.product -= length * previous.tau * previous.kappa;
        }
        aim
    }

    /// How far along `direction` the boundary lies, or `limit` if that is nearer.
    fn reach(&self, direction: &Direction<T>, limit: f64) -> f64 {
        let changes = [
            (self.iterate.tau, direction.tau),
            (self.iterate.kappa, direction.kappa),
        ];
        let limit = changes
            .into_iter()
            .filter(|&(_, change)| change < T::ZERO)
            .fold(limit, |limit, (value, change)| {
                limit.min(-(value / change).to_f64())
            });
        self.scaling
            .longest_step([&direction.scaled_primal, &direction.scaled_slack], limit)
    }
}
