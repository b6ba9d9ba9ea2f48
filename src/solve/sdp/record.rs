//! The best solution and the best ray among the iterates, and what they let one conclude.

use super::embedding::{Iterate, Residuals};
use super::standard::{Point, Standard};
use super::{Solution, Status};
use crate::solve::dense::Real;
use crate::solve::dense::kernels::{add_scaled, dot, norm, scale};

/// A ray with error ε excludes only solutions of size below 1/ε, so a loose tolerance does not apply.
const RAY_TOLERANCE: f64 = 1e-8;

/// When progress ends, a ray this good is believed if no iterate is nearer to optimal.
const PLAUSIBLE_RAY: f64 = 1e-6;

/// Solvers without the embedding stop at much rougher rays, which are believed up to this error.
const CLAIMED_RAY: f64 = 1e-2;

/// An iterate with a larger error says nothing about the optimum.
const USELESS_ERROR: f64 = 0.1;

/// An error counts as progress if it is below this share of the best so far.
const PROGRESS: f64 = 0.8;

struct Finding<T> {
    point: Point<T>,
    status: Status,
    error: f64,
}

pub(super) struct Record<'a, T> {
    standard: &'a Standard<'a, T>,
    tolerance: f64,
    best: Finding<T>,
    ray: Option<Finding<T>>,
}

impl<'a, T: Real> Record<'a, T> {
    pub fn new(
        standard: &'a Standard<'a, T>,
        tolerance: f64,
        start: &Iterate<T>,
        residuals: &Residuals<T>,
    ) -> Self {
        let error = optimality_error(standard, start, residuals);
        let best = Finding {
            point: start.point.clone(),
            status: Status::Optimal,
            error,
        };
        Self {
            standard,
            tolerance,
            best,
            ray: None,
        }
    }

    pub fn error(&self) -> f64 {
        self.best.error
    }

    fn ray_error(&self) -> f64 {
        self.ray.as_ref().map_or(f64::INFINITY, |ray| ray.error)
    }

    fn has_ray(&self) -> bool {
        self.ray_error() <= self.tolerance.min(RAY_TOLERANCE)
    }

    pub fn is_settled(&self) -> bool {
        self.best.error <= self.tolerance || self.has_ray()
    }

    /// Keeps `iterate` if it is the best of its kind, and says whether that is progress.
    pub fn observe(&mut self, iterate: &Iterate<T>, residuals: &Residuals<T>) -> bool {
        let before = (self.best.error, self.ray_error());
        let error = optimality_error(self.standard, iterate, residuals);
        if error < self.best.error {
            let mut point = iterate.point.clone();
            for part in [&mut point.primal, &mut point.dual, &mut point.slack] {
                scale(part, T::ONE / iterate.tau);
            }
            self.best = Finding {
                point,
                status: Status::Optimal,
                error,
            };
        }
        if iterate.kappa > iterate.tau {
            let (status, error) = ray_error(self.standard, &iterate.point);
            if error < self.ray_error() {
                self.ray = Some(Finding {
                    point: iterate.point.clone(),
                    status,
                    error,
                });
            }
        }
        self.best.error < PROGRESS * before.0 || self.ray_error() < PROGRESS * before.1
    }

    /// Keeps `dual` if it is a ray with S = 0, and says whether it is.
    pub fn settle_by(&mut self, dual: Vec<T>) -> bool {
        let zero = vec![T::ZERO; self.standard.layout.length];
        let point = Point {
            primal: zero.clone(),
            dual,
            slack: zero,
        };
        let (status, error) = ray_error(self.standard, &point);
        if error <= RAY_TOLERANCE {
            self.ray = Some(Finding {
                point,
                status,
                error,
            });
        }
        self.ray.is_some()
    }

    pub fn conclude(self, iterations: usize, stopped: bool) -> Solution {
        let Finding { point, error, .. } = &self.best;
        let plausible = !stopped && self.ray_error() < PLAUSIBLE_RAY.min(*error);
        let status = match &self.ray {
            _ if *error <= self.tolerance => Status::Optimal,
            Some(ray) if plausible || self.has_ray() => {
                return self
                    .standard
                    .solution(&ray.point, ray.status, ray.error, iterations);
            }
            _ if stopped => Status::Stopped,
            _ if *error < USELESS_ERROR => Status::Inaccurate,
            _ => Status::Failed,
        };
        self.standard.solution(point, status, *error, iterations)
    }
}

/// What another solver says of the point that it returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Optimum,
    Ray,
    Stopped,
}

/// Measures the point of another solver, whose error is known to be at least `least_error`.
pub(super) fn judge<T: Real>(
    standard: &Standard<'_, T>,
    point: Point<T>,
    claim: Claim,
    least_error: f64,
    tolerance: f64,
    iterations: usize,
) -> Solution {
    let (status, error) = ray_error(standard, &point);
    if claim == Claim::Ray && error < CLAIMED_RAY {
        return standard.solution(&point, status, error.max(least_error), iterations);
    }
    let is_finite = [&point.primal, &point.dual, &point.slack]
        .iter()
        .all(|part| norm(part).is_finite());
    let iterate = Iterate::from(if is_finite { point } else { standard.start() });
    let mut record = Record::new(
        standard,
        tolerance,
        &iterate,
        &Residuals::at(standard, &iterate, 1.0),
    );
    record.best.error = record.best.error.max(least_error);
    record.conclude(iterations, claim == Claim::Stopped)
}

/// The worst of the residuals, against the sizes of b and C, and the gap, against the objective.
fn optimality_error<T: Real>(
    standard: &Standard<'_, T>,
    iterate: &Iterate<T>,
    residuals: &Residuals<T>,
) -> f64 {
    let Iterate { point, tau, .. } = iterate;
    let (primal, dual) = (
        dot(&standard.cost, &point.primal),
        dot(&standard.rhs, &point.dual),
    );
    let tau = tau.to_f64();
    let gap = (primal - dual)
        .to_f64()
        .abs()
        .max(dot(&point.primal, &point.slack).to_f64() / tau);
    let unit = standard.objective_unit().recip().min(1.0);
    let size = primal
        .to_f64()
        .abs()
        .max(dual.to_f64().abs())
        .max(unit * tau);
    let errors = [
        norm(&residuals.primal) / tau / norm(&standard.rhs).max(1.0),
        norm(&residuals.dual) / tau / norm(&standard.cost).max(1.0),
        gap / size,
    ];
    if errors.iter().any(|error| error.is_nan()) {
        return f64::INFINITY;
    }
    errors.into_iter().fold(0.0, f64::max)
}

/// The kind of ray that `point` is nearer to, and its residual against its objective.
fn ray_error<T: Real>(standard: &Standard<'_, T>, point: &Point<T>) -> (Status, f64) {
    let relative = |residual: &[T], objective: T| match objective.to_f64() {
        gain if gain > 0.0 => norm(residual) / gain,
        _ => f64::INFINITY,
    };
    let mut slack_residual = standard.combine(&point.dual);
    add_scaled(&mut slack_residual, T::ONE, &point.slack);
    let dual = relative(&slack_residual, dot(&standard.rhs, &point.dual));
    let primal = relative(
        &standard.apply(&point.primal),
        -dot(&standard.cost, &point.primal),
    );
    if dual <= primal {
        (Status::PrimalInfeasible, dual)
    } else {
        (Status::DualInfeasible, primal)
    }
}
