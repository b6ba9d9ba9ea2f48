//! Newton directions for the homogeneous embedding, in the scaled space.
//!
//! With the residuals p = bτ − A(X) and D = Cτ − Aᵀy − S, a direction satisfies
//!
//! ```text
//! A(dX) − b dτ = ηp            Aᵀdy + dS − C dτ = ηD            dX + dS = T (scaled)
//! b·dy − ⟨C, dX⟩ − dκ = η(κ + ⟨C, X⟩ − b·y)                     κ dτ + τ dκ = t
//! ```
//!
//! C is replaced by Ĉ = C − Aᵀy/τ, which only shifts dy, and which stays small when it is scaled.
//! What remains are two projections onto {A(X) = r}: one for dτ, and one for each (η, T, t).

use std::cell::RefCell;

use super::embedding::{Iterate, Residuals};
use super::factor::Factor;
use super::scaling::Scaling;
use super::standard::Standard;
use crate::solve::Control;
use crate::solve::dense::Real;
use crate::solve::dense::kernels::{add_scaled, dot, norm, scale};

/// Refinement goes on while each step leaves less than this share of the residual.
const REFINEMENT_GAIN: f64 = 0.25;

/// The most conjugate gradient steps in a projection, and in an iteration, which keeps them all in
/// memory. None is needed until the last few iterations.
const MAX_CONJUGATE_STEPS: (usize, usize) = (12, 36);

/// Conjugate gradients end at a step that is this share of the distance they have covered.
const CONJUGATE_ACCURACY: f64 = 1e-3;

/// The error allowed in A(dX), as a share of the residual that the step is to remove.
const PROJECTION_ACCURACY: f64 = 1e-2;

/// A(dX) cannot be measured to less than this many rounding errors of X.
const ROUNDING_ERRORS: f64 = 4.0;

/// The point nearest to a given V on {A(RXRᵀ) = r}, which is V + Rᵀ(Aᵀy)R.
#[derive(Clone)]
struct Projection<T> {
    scaled: Vec<T>,

    dual: Vec<T>,
    /// r − A(RXRᵀ), and its norm.
    residual: Vec<T>,
    error: f64,
}

/// The right-hand sides (η, T, t).
pub(super) struct Aim<T> {
    pub reduction: f64,
    pub sum: Vec<T>,
    pub product: T,
}

pub(super) struct Direction<T> {
    pub reduction: f64,
    pub scaled_primal: Vec<T>,
    pub scaled_slack: Vec<T>,
    pub tau: T,
    pub kappa: T,
    /// dy, but for its shift by y dτ/τ.
    shifted_dual: Vec<T>,
    /// The error in A(dX), as a share of the residual that the step is to remove.
    pub defect: f64,
}

struct Projector<'a, T> {
    standard: &'a Standard<'a, T>,
    scaling: &'a Scaling<'a, T>,
    factor: &'a Factor<T>,
    control: &'a Control,
    /// The steps that conjugate gradients have found so far, in y and in the scaled X, where they are
    /// orthonormal. All projections share them.
    conjugates: RefCell<Vec<(Vec<T>, Vec<T>)>>,
}

impl<T: Real> Projector<'_, T> {
    /// Corrections add up in X itself and each residual is measured afresh, so A(X) = r can hold to
    /// rounding error however large y is.
    fn project(&self, start: Vec<T>, rhs: &[T], allowed: f64) -> Projection<T> {
        let start = self.measured(start, vec![T::ZERO; rhs.len()], rhs);
        let plain = self.refined(self.corrected(&start, rhs), rhs, allowed);
        if !self.falls_short(&plain, allowed) {
            return plain;
        }

        let conjugate = self.refined(
            self.conjugate_gradients(plain.clone(), rhs, allowed),
            rhs,
            allowed,
        );
        if conjugate.error < plain.error {
            conjugate
        } else {
            plain
        }
    }

    fn falls_short(&self, projection: &Projection<T>, allowed: f64) -> bool {
        projection.error > allowed && !self.control.should_stop()
    }

    fn measured(&self, scaled: Vec<T>, dual: Vec<T>, rhs: &[T]) -> Projection<T> {
        let unscaled = self.scaling.unscale_primal(&scaled);
        let mut residual = rhs.to_vec();
        add_scaled(&mut residual, -T::ONE, &self.standard.apply(&unscaled));
        Projection {
            scaled,
            dual,
            error: norm(&residual),
            residual,
        }
    }

    /// The changes in y and in the scaled X that would remove `residual`, were the factor exact.
    fn correction(&self, residual: &[T]) -> (Vec<T>, Vec<T>) {
        let mut dual = residual.to_vec();
        self.factor.solve(&mut dual);
        let scaled = self.scaling.scale_slack(&self.standard.combine(&dual));
        (dual, scaled)
    }

    fn corrected(&self, current: &Projection<T>, rhs: &[T]) -> Projection<T> {
        let (mut dual, mut scaled) = self.correction(&current.residual);
        add_scaled(&mut dual, T::ONE, &current.dual);
        add_scaled(&mut scaled, T::ONE, &current.scaled);
        self.measured(scaled, dual, rhs)
    }

    /// Iterative refinement. It removes the part of the residual that the factor resolves.
    fn refined(&self, mut current: Projection<T>, rhs: &[T], allowed: f64) -> Projection<T> {
        let mut gaining = true;
        while gaining && self.falls_short(&current, allowed) {
            let next = self.corrected(&current, rhs);
            gaining = next.error < REFINEMENT_GAIN * current.error;
            if next.error < current.error {
                current = next;
            }
        }
        current
    }

    /// Reaches the directions that the factor cannot resolve. The steps are orthogonal in the scaled
    /// space and bring X nearer there, but may leave a large residual for refinement to remove.
    fn conjugate_gradients(
        &self,
        mut current: Projection<T>,
        rhs: &[T],
        allowed: f64,
    ) -> Projection<T> {
        let mut earlier = self.conjugates.borrow_mut();
        let mut travelled = 0.0;
        for (dual, scaled) in earlier.iter() {
            let length = dot(dual, &current.residual);
            travelled += length.to_f64().powi(2);
            add_scaled(&mut current.dual, length, dual);
            add_scaled(&mut current.scaled, length, scaled);
        }
        current = self.measured(current.scaled, current.dual, rhs);
        let most = (earlier.len() + MAX_CONJUGATE_STEPS.0).min(MAX_CONJUGATE_STEPS.1);
        while earlier.len() < most && self.falls_short(&current, allowed) {
            let (mut dual, mut scaled) = self.correction(&current.residual);
            for (old_dual, old_scaled) in earlier.iter() {
                let overlap = dot(&scaled, old_scaled);
                add_scaled(&mut dual, -overlap, old_dual);
                add_scaled(&mut scaled, -overlap, old_scaled);
            }
            let unit = T::from(norm(&scaled).recip());
            scale(&mut dual, unit);
            scale(&mut scaled, unit);
            let length = dot(&dual, &current.residual);
            let square = length.to_f64().powi(2);
            if !(square.is_finite() && square > CONJUGATE_ACCURACY.powi(2) * travelled) {
                break;
            }
            travelled += square;
            add_scaled(&mut current.dual, length, &dual);
            add_scaled(&mut current.scaled, length, &scaled);
            current = self.measured(current.scaled, current.dual, rhs);
            earlier.push((dual, scaled));
        }
        current
    }
}

/// The Newton equations at one iterate.
pub(super) struct Newton<'a, T> {
    projector: Projector<'a, T>,
    iterate: &'a Iterate<T>,
    residuals: &'a Residuals<T>,
    /// D and Ĉ, scaled.
    scaled_residual: Vec<T>,
    scaled_cost: Vec<T>,
    /// κ + ⟨Ĉ, X⟩.
    gap: T,
    /// How dX and dy change with dτ.
    along_tau: Projection<T>,
    /// The size of p, were all steps exact, and the error allowed in A(dX).
    nominal: f64,
    allowed: f64,
}

impl<'a, T: Real> Newton<'a, T> {
    pub fn new(
        standard: &'a Standard<'a, T>,
        scaling: &'a Scaling<'a, T>,
        factor: &'a Factor<T>,
        iterate: &'a Iterate<T>,
        residuals: &'a Residuals<T>,
        control: &'a Control,
    ) -> Self {
        let projector = Projector {
            standard,
            scaling,
            factor,
            control,
            conjugates: RefCell::default(),
        };
        let mut slack = iterate.point.slack.clone();
        add_scaled(&mut slack, T::ONE, &residuals.dual);
        let mut scaled_cost = scaling.scale_slack(&slack);
        // Taking D against Λ, not S, also draws the scaling back to S where rounding has parted them.
        let (mut scaled_residual, centre) = (
            scaled_cost.clone(),
            standard.layout.diagonal(&scaling.spectrum),
        );
        add_scaled(&mut scaled_residual, -T::ONE, &centre);
        scale(&mut scaled_cost, T::ONE / iterate.tau);
        let gap = iterate.kappa + dot(&scaled_cost, &centre);
        let nominal = residuals.nominal;
        let rounding = ROUNDING_ERRORS * T::EPSILON * norm(&iterate.point.primal);
        let allowed = (PROJECTION_ACCURACY * nominal).max(rounding);
        let start = scaled_cost.iter().map(|&value| -value).collect();
        let along_tau = projector.project(start, &standard.rhs, allowed / iterate.tau.to_f64());
        Self {
            projector,
            iterate,
            residuals,
            scaled_residual,
            scaled_cost,
            gap,
            along_tau,
            nominal,
            allowed,
        }
    }

    pub fn direction(&self, aim: Aim<T>) -> Direction<T> {
        let Iterate { tau, kappa, .. } = *self.iterate;
        let (reduction, along) = (T::from(aim.reduction), &self.along_tau);
        let mut start = aim.sum.clone();
        add_scaled(&mut start, -reduction, &self.scaled_residual);
        let mut rhs = self.residuals.primal.clone();
        scale(&mut rhs, reduction);
        let Projection {
            mut scaled,
            mut dual,
            error,
            ..
        } = self.projector.project(start, &rhs, self.allowed);

        let objectives = dot(&self.scaled_cost, &scaled) - dot(&self.projector.standard.rhs, &dual);
        let tau_change = (reduction * self.gap + aim.product / tau + objectives)
            / (dot(&along.scaled, &along.scaled) + kappa / tau);
        add_scaled(&mut scaled, tau_change, &along.scaled);

        add_scaled(&mut dual, tau_change, &along.dual);
        let mut scaled_slack = aim.sum;
        add_scaled(&mut scaled_slack, -T::ONE, &scaled);
        Direction {
            scaled_primal: scaled,
            scaled_slack,
            tau: tau_change,
            kappa: (aim.product - kappa * tau_change) / tau,

            shifted_dual: dual,
            defect: (error + tau_change.to_f64().abs() * along.error) / self.nominal,
            reduction: aim.reduction,
        }
    }

    /// The iterate after a step along `direction`, but for X, which the new scaling gives.
    pub fn advanced(&self, direction: &Direction<T>, step: f64) -> Iterate<T> {
        let (mut next, step) = (self.iterate.clone(), T::from(step));
        let growth = step * direction.tau / next.tau;
        let point = &mut next.point;

        scale(&mut point.dual, T::ONE + growth);
        add_scaled(&mut point.dual, step, &direction.shifted_dual);
        scale(&mut point.slack, T::ONE + growth);
        add_scaled(
            &mut point.slack,
            step * T::from(direction.reduction) + growth,
            &self.residuals.dual,
        );
        add_scaled(
            &mut point.slack,
            -step,
            &self.projector.standard.combine(&direction.shifted_dual),
        );
        next.tau += step * direction.tau;
        next.kappa += step * direction.kappa;
        next
    }
}
