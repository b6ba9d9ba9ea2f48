//! Local minimisation of a polynomial under polynomial constraints: an augmented Lagrangian
//! (Hestenes, 1969; Powell, 1969; Rockafellar, 1973), then Newton's method on the active set.
//!
//! Variables and coefficients are expected to be near 1 in size.

mod descent;
mod nested;
mod terms;

pub use nested::Nested;
pub use terms::Terms;

use super::Control;
use super::dense::{self, Mat};
use descent::Smooth;

/// A point this far out is taken to be on its way to infinity.
pub const ESCAPE: f64 = 1e7;
/// The violation below which a point counts as feasible, relative to the terms of a
/// constraint where those are large.
const FEASIBLE: f64 = 1e-7;
/// An inequality below this is treated as an equation while a point is polished.
const ACTIVE: f64 = 1e-6;
/// The most unknowns for which dense Newton steps are taken.
const MAX_DENSE: usize = 300;
const OUTER_ITERATIONS: usize = 30;
const HOLDING: usize = 8;
const NEWTON_ITERATIONS: usize = 50;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub objective: Terms,
    /// Each is ≥ 0.
    pub inequalities: Vec<Terms>,
    pub equalities: Vec<Terms>,
}

/// objective + Σ penalty/2 · (shortfall of constraint − multiplier/penalty)².
struct Lagrangian<'a> {
    program: &'a Program,
    multipliers: Vec<f64>,
    penalty: f64,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The largest size of an entry; infinite if one is not a number.
pub fn largest(values: &[f64]) -> f64 {
    values
        .iter()
        .map(|x| if x.is_nan() { f64::INFINITY } else { x.abs() })
        .fold(0.0, f64::max)
}

/// Whether two results of a local search are one minimiser. At a flat one they lie far apart.
pub fn same_point(a: &[f64], b: &[f64]) -> bool {
    a.iter()
        .zip(b)
        .all(|(a, b)| (a - b).abs() <= 1e-3 * b.abs().max(1.0))
}

impl Lagrangian<'_> {
    /// The next multiplier of each constraint.
    fn forces<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let inequalities = self.program.inequalities.len();
        (self
            .program
            .constraints()
            .zip(&self.multipliers)
            .enumerate())
        .map(move |(k, (constraint, multiplier))| {
            let force = multiplier - self.penalty * constraint.value(x);
            if k < inequalities {
                force.max(0.0)
            } else {
                force
            }
        })
    }
}

impl Smooth for Lagrangian<'_> {
    fn value(&self, x: &[f64]) -> f64 {
        self.program.objective.value(x)
            + self.forces(x).map(|force| force * force).sum::<f64>() / (2.0 * self.penalty)
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = self.program.objective.gradient(x);
        for (constraint, force) in self
            .program
            .constraints()
            .zip(self.forces(x))
            .filter(|pair| pair.1 != 0.0)
        {
            constraint.add_gradient(x, -force, &mut gradient);
        }
        gradient
    }
}

impl Program {
    fn constraints(&self) -> impl Iterator<Item = &Terms> {
        self.inequalities.iter().chain(&self.equalities)
    }

    /// The work of one evaluation of everything.
    pub fn work(&self) -> usize {
        self.constraints().map(Terms::work).sum::<usize>() + self.objective.work()
    }

    /// The largest amount by which a constraint fails.
    pub fn violation(&self, x: &[f64]) -> f64 {
        let shortfalls = self
            .inequalities
            .iter()
            .map(|g| g.value(x))
            .filter(|&g| g < 0.0 || g.is_nan());
        largest(
            &shortfalls
                .chain(self.equalities.iter().map(|h| h.value(x)))
                .collect::<Vec<_>>(),
        )
    }

    pub fn is_feasible(&self, x: &[f64]) -> bool {
        // Far out, a tiny violation can buy a large gain, as x = −1/y does in xy ≥ 1, x ≥ 0.
        let floor = 1.0 / largest(x).max(1.0).powi(2);
        let within = |c: &Terms, excess: f64| {
            excess <= FEASIBLE * floor || excess <= FEASIBLE * c.magnitude(x)
        };
        largest(x).is_finite()
            && self.inequalities.iter().all(|g| within(g, -g.value(x)))
            && self.equalities.iter().all(|h| within(h, h.value(x).abs()))
    }

    /// A feasible point that is a local minimiser, or is beyond [`ESCAPE`]. A high first `penalty`
    /// keeps the search near a start that is already good.
    pub fn descend(&self, start: &[f64], penalty: f64, control: &Control) -> Option<Vec<f64>> {
        let count = self.constraints().count();
        let iterations = 200 + 5 * start.len().min(400);
        let mut lagrangian = Lagrangian {
            program: self,
            multipliers: vec![0.0; count],
            penalty,
        };
        let mut x = start.to_vec();
        if count == 0 {
            descent::minimize(&lagrangian, &mut x, 1e-12, 3 * iterations, control);
            return self.is_feasible(&x).then_some(x);
        }
        let mut last = f64::INFINITY;
        for round in 0..OUTER_ITERATIONS {
            let before = x.clone();
            descent::minimize(
                &lagrangian,
                &mut x,
                0.1_f64.powi(round as i32 + 3).max(1e-9),
                iterations,
                control,
            );
            let violation = self.violation(&x);
            if largest(&x) > ESCAPE {
                if let Some(far) = self.restore(&x, 0.0).filter(|far| {
                    largest(far) > ESCAPE.sqrt()
                        && self.objective.value(far) < self.objective.value(&before)
                }) {
                    return Some(far);
                }
                // The penalty was too weak to hold the point.
                (x, lagrangian.penalty) = (before, lagrangian.penalty * 100.0);
                continue;
            }
            if round >= 4 && violation <= 1e-2 * FEASIBLE
                || lagrangian.penalty > 1e12
                || control.should_stop()
            {
                break;
            }
            lagrangian.multipliers = lagrangian.forces(&x).collect();
            if violation > 0.25 * last {
                lagrangian.penalty *= 10.0;
            }
            last = violation;
        }
        if self.is_feasible(&x) {
            Some(x)
        } else {
            self.restore(&x, 0.0)
        }
    }

    /// A feasible point nearby at which every inequality is about `margin` or more, by Gauss–Newton.
    pub fn restore(&self, start: &[f64], margin: f64) -> Option<Vec<f64>> {
        let mut x = start.to_vec();
        let mut held = vec![false; self.inequalities.len()];
        for iteration in 0..NEWTON_ITERATIONS {
            // An inequality that failed once is held for a while, or the steps would zigzag.
            if iteration % HOLDING == 0 {
                held.fill(false);
            }
            let mut rows: Vec<(&Terms, f64)> =
                self.equalities.iter().map(|h| (h, -h.value(&x))).collect();
            for (g, held) in self.inequalities.iter().zip(&mut held) {
                let gap = margin - g.value(&x);
                *held |= gap > 0.5 * margin;
                rows.extend(held.then_some((g, gap)));
            }
            let gaps: Vec<f64> = rows.iter().map(|row| row.1).collect();
            if largest(&gaps) <= 0.01 * margin || rows.len() > MAX_DENSE {
                break;
            }
            let gradients: Vec<Vec<f64>> = rows.iter().map(|row| row.0.gradient(&x)).collect();
            let jacobian = Mat::from_fn(rows.len(), x.len(), |i, j| gradients[i][j]);
            let Some(step) = dense::least_squares(jacobian.as_ref(), &gaps) else {
                break;
            };
            x.iter_mut().zip(&step).for_each(|(x, step)| *x += step);
            if largest(&step) <= f64::EPSILON * largest(&x) {
                break;
            }
        }
        self.is_feasible(&x).then_some(x)
    }

    /// The indices of the inequalities that are tight at the point.
    pub fn active(&self, x: &[f64]) -> Vec<usize> {
        (0..self.inequalities.len())
            .filter(|&i| self.inequalities[i].value(x) < ACTIVE)
            .collect()
    }

    /// The minimiser to full precision, by Newton's method on the Karush–Kuhn–Tucker equations.
    /// It is the start itself if that does not help.
    pub fn polish(&self, start: &[f64]) -> Vec<f64> {
        let tight: Vec<&Terms> = self
            .active(start)
            .into_iter()
            .map(|i| &self.inequalities[i])
            .chain(&self.equalities)
            .collect();
        let (n, size) = (start.len(), start.len() + tight.len());
        let (mut x, mut best) = (start.to_vec(), (f64::INFINITY, start.to_vec()));
        for _ in 0..if size <= MAX_DENSE {
            NEWTON_ITERATIONS
        } else {
            0
        } {
            let normals: Vec<Vec<f64>> = tight.iter().map(|c| c.gradient(&x)).collect();
            let mut residual = self.objective.gradient(&x);
            let transposed = Mat::from_fn(n, tight.len(), |i, k| normals[k][i]);
            let multipliers =
                dense::least_squares(transposed.as_ref(), &residual).unwrap_or_default();
            let mut matrix = Mat::zeros(size, size);
            self.objective.add_hessian(&x, 1.0, &mut matrix);
            for (k, (constraint, &multiplier)) in tight.iter().zip(&multipliers).enumerate() {
                constraint.add_hessian(&x, -multiplier, &mut matrix);
                for (i, &slope) in normals[k].iter().enumerate() {
                    residual[i] -= multiplier * slope;
                    (matrix[(i, n + k)], matrix[(n + k, i)]) = (slope, slope);
                }
            }
            residual.extend(tight.iter().map(|constraint| constraint.value(&x)));
            if largest(&residual) >= best.0 {
                break;
            }
            best = (largest(&residual), x.clone());
            let Some(step) = dense::least_squares(matrix.as_ref(), &residual) else {
                break;
            };
            x.iter_mut().zip(&step).for_each(|(x, step)| *x -= step);
        }
        let value = self.objective.value(start);
        let allowance = if tight.is_empty() {
            1e-14
        } else {
            10.0 * ACTIVE
        } * value.abs().max(1.0);
        let helps = self.is_feasible(&best.1) && self.objective.value(&best.1) <= value + allowance;
        if helps { best.1 } else { start.to_vec() }
    }
}
