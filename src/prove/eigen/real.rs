//! Real eigenpairs by damped Gauss–Newton steps (Levenberg, 1944). Unlike Newton's method they also
//! converge, if slowly, to singular eigenvectors and to continua of them.

use num_complex::Complex64;

use crate::check::eigen::Pencil;
use crate::check::{Context, Form, Rejection};
use crate::exact::{Polynomial, Rational};
use crate::round::eigen::largest;
use crate::solve::local::{Terms, dot};

/// A point solves the scaled equations if its residual is this small.
const SOLVED: f64 = 1e-13;
/// Convergence to a singular point is linear, and may take this many steps.
const MOST_STEPS: usize = 150;
/// Steps that hardly lower the residual before the search counts as stuck.
const MOST_STALLS: usize = 12;
/// Scaled eigenvalues are this accurate where B is of size 1: a hundred times the residual.
pub const SAME_VALUE: f64 = 1e-11;
/// Where B vanishes the eigenvalue is as uncertain as the eigenvector, up to this much.
const VAGUEST_VALUE: f64 = 1e-3;
/// An inequality this close to zero may be tight.
const TIGHT: f64 = 1e-9;

/// An approximate real eigenpair, with its eigenvector normalised.
#[derive(Clone, Debug)]
pub struct Sample {
    pub vector: Vec<f64>,
    pub value: f64,
    /// How far the value may be off.
    pub error: f64,
}

/// A further linear equation: coefficients · (x, λ) = level.
#[derive(Clone, Debug)]
pub struct Slice {
    pub coefficients: Vec<(usize, f64)>,
    pub level: f64,
}

/// The eigenvalue equations and the constraints, scaled so that solutions are of size about 1.
pub struct RealSystem {
    equations: Vec<Terms>,
    inequalities: Vec<Terms>,
    b: Terms,
    normal: Terms,
    normal_order: u32,
    /// Whether λ changes sign with x.
    is_odd: bool,
    pub dimension: usize,
    /// The typical sizes of a coordinate and of an eigenvalue.
    pub vector_scale: f64,
    pub value_scale: f64,
}

impl RealSystem {
    pub fn new(pencil: &Pencil, context: &Context) -> Result<Self, Rejection> {
        let constants = context.constants;
        let exponent = |p: &Polynomial| {
            p.terms()
                .map(|term| term.1.binary_exponent())
                .max()
                .unwrap_or(0)
        };
        let size = |form: &Form| exponent(&constants.at_midpoints(&form.polynomial));
        let excess = i64::from(pencil.a.order) - i64::from(pencil.b.order);
        let vector = -size(&pencil.normal) / i64::from(pencil.normal.order);
        let value = size(&pencil.a) - size(&pencil.b) + vector * excess;
        let rescale =
            |polynomial: &Polynomial| -> Polynomial {
                let terms = constants.at_midpoints(polynomial).into_terms().map(
                    |(monomial, coefficient)| {
                        let in_value = i64::from(monomial.exponent(pencil.dimension));
                        let shift =
                            value * in_value + vector * (i64::from(monomial.degree()) - in_value);
                        (monomial, coefficient * Rational::power_of_two(shift))
                    },
                );
                terms.collect()
            };
        let balanced = |polynomial: &Polynomial| {
            let scaled = rescale(polynomial);
            let scaled = scaled.scaled(&Rational::power_of_two(-exponent(&scaled)));
            constants.approximate(&scaled)
        };
        let set = pencil.eigenpairs(context)?;
        Ok(Self {
            equations: set.equalities.iter().map(balanced).collect(),
            inequalities: set.inequalities.iter().map(balanced).collect(),
            b: balanced(&pencil.b.polynomial),
            normal: constants.approximate(&rescale(&pencil.normal.polynomial)),
            normal_order: pencil.normal.order,
            is_odd: excess % 2 != 0,
            dimension: pencil.dimension as usize,
            vector_scale: (vector as f64).exp2(),
            value_scale: (value as f64).exp2(),
        })
    }

    /// The eigenpair that a search from this direction leads to.
    pub fn descend(&self, direction: &[f64]) -> Option<Sample> {
        let level = self.normal.value(direction);
        let sign = if self.normal_order % 2 == 1 {
            level.signum()
        } else {
            1.0
        };
        let scale = sign
            * level
                .abs()
                .max(1e-3)
                .powf(-1.0 / f64::from(self.normal_order));
        let mut point: Vec<f64> = direction.iter().map(|x| x * scale).chain([0.0]).collect();
        // The equations are linear in λ.
        let parts = self
            .equations
            .iter()
            .map(|f| (f.value(&point), f.gradient(&point)[self.dimension]));
        let (cross, square) = parts.fold((0.0, f64::MIN_POSITIVE), |(c, s), (v, slope)| {
            (c + v * slope, s + slope * slope)
        });
        point[self.dimension] = -cross / square;
        self.solve(point, &[])
    }

    /// The same from the real direction that is nearest to a complex one, times a sign.
    pub fn descend_complex(&self, direction: &[Complex64], sign: f64) -> Option<Sample> {
        let pivot = direction[largest(direction)] * sign;
        self.descend(&direction.iter().map(|z| (z / pivot).re).collect::<Vec<_>>())
    }

    /// An eigenvector of this value, from a random direction.
    pub fn seek(&self, value: f64, random: &mut fastrand::Rng) -> Option<Sample> {
        let direction = (0..self.dimension).map(|_| 2.0 * random.f64() - 1.0);
        self.solve(
            direction.chain([value / self.value_scale]).collect(),
            &[self.at_value(value)],
        )
    }

    /// An eigenpair on the slices, which are in scaled coordinates, starting from the sample.
    pub fn slide(&self, sample: &Sample, slices: &[Slice]) -> Option<Sample> {
        self.solve(self.scaled(sample), slices)
    }

    /// The slice that fixes the eigenvalue.
    pub fn at_value(&self, value: f64) -> Slice {
        Slice {
            coefficients: vec![(self.dimension, 1.0)],
            level: value / self.value_scale,
        }
    }

    /// The eigenpair with the opposite vector, if that is one.
    pub fn mirror(&self, sample: &Sample) -> Option<Sample> {
        let value = if self.is_odd {
            -sample.value
        } else {
            sample.value
        };
        let mirror = Sample {
            vector: sample.vector.iter().map(|x| -x).collect(),
            value,
            ..*sample
        };
        (norm(&self.residual(&self.scaled(&mirror), &[])) < 100.0 * SOLVED).then_some(mirror)
    }

    /// The inequalities that the sample meets with equality.
    pub fn tight(&self, sample: &Sample) -> Vec<usize> {
        let point = self.scaled(sample);
        (0..self.inequalities.len())
            .filter(|&k| self.inequalities[k].value(&point).abs() < TIGHT)
            .collect()
    }

    fn scaled(&self, sample: &Sample) -> Vec<f64> {
        sample
            .vector
            .iter()
            .map(|x| x / self.vector_scale)
            .chain([sample.value / self.value_scale])
            .collect()
    }

    /// The equations, and the inequalities that the point violates.
    fn active(&self, point: &[f64]) -> impl Iterator<Item = &Terms> {
        self.equations
            .iter()
            .chain(self.inequalities.iter().filter(|g| g.value(point) < 0.0))
    }

    fn residual(&self, point: &[f64], slices: &[Slice]) -> Vec<f64> {
        let offset = |slice: &Slice| {
            slice
                .coefficients
                .iter()
                .map(|&(k, c)| c * point[k])
                .sum::<f64>()
                - slice.level
        };
        self.active(point)
            .map(|f| f.value(point))
            .chain(slices.iter().map(offset))
            .collect()
    }

    fn jacobian(&self, point: &[f64], slices: &[Slice]) -> Vec<Vec<f64>> {
        let gradient = |f: &Terms| f.gradient(point);
        let dense = |slice: &Slice| {
            let mut row = vec![0.0; point.len()];
            slice.coefficients.iter().for_each(|&(k, c)| row[k] += c);
            row
        };
        self.active(point)
            .map(gradient)
            .chain(slices.iter().map(dense))
            .collect()
    }

    fn solve(&self, mut point: Vec<f64>, slices: &[Slice]) -> Option<Sample> {
        let mut residual = self.residual(&point, slices);
        let mut jacobian = self.jacobian(&point, slices);
        let (mut caution, mut stalls) = (1.0, 0);
        for _ in 0..MOST_STEPS {
            let size = norm(&residual);
            if stalls == MOST_STALLS || size < SOLVED / 100.0 {
                break;
            }
            let step = damped_step(&jacobian, &residual, caution * size);
            let trial: Vec<f64> = point
                .iter()
                .zip(step)
                .map(|(x, change)| x - change)
                .collect();
            let next = self.residual(&trial, slices);
            stalls += usize::from(norm(&next).is_nan() || norm(&next) > 0.98 * size);
            if norm(&next) < size {
                (jacobian, residual, point) = (self.jacobian(&trial, slices), next, trial);
                caution = (caution / 2.0_f64).max(1e-3);
            } else {
                caution *= 6.0;
            }
        }
        let extent = jacobian.iter().map(|row| norm(row)).fold(1.0, f64::max);
        let value = point.pop()? * self.value_scale;
        // The residual times x is A − λB.
        let error = (SAME_VALUE / self.b.value(&point).abs()).clamp(SAME_VALUE, VAGUEST_VALUE)
            * value.abs().max(self.value_scale);
        let vector = point.iter().map(|x| x * self.vector_scale).collect();
        (norm(&residual) < SOLVED * extent.min(1e3)).then_some(Sample {
            vector,
            value,
            error,
        })
    }
}

pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The x that minimises ‖Jx − r‖² + damping² ‖x‖², by Givens rotations. The normal equations
/// would square the tiny singular values that matter here.
fn damped_step(jacobian: &[Vec<f64>], residual: &[f64], damping: f64) -> Vec<f64> {
    let n = jacobian.first().map_or(0, Vec::len);
    let mut triangle: Vec<Vec<f64>> = (0..n)
        .map(|i| {
            (0..=n)
                .map(|j| if i == j { damping } else { 0.0 })
                .collect()
        })
        .collect();
    for (row, &value) in jacobian.iter().zip(residual) {
        let mut row: Vec<f64> = row.iter().copied().chain([value]).collect();
        for (k, upper) in triangle.iter_mut().enumerate() {
            let length = norm(&[upper[k], row[k]]);
            let (cos, sin) = (upper[k] / length, row[k] / length);
            for (a, b) in upper[k..].iter_mut().zip(&mut row[k..]) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
    }
    let mut step = vec![0.0; n];
    for (k, upper) in triangle.iter().enumerate().rev() {
        step[k] = (upper[n] - (k + 1..n).map(|j| upper[j] * step[j]).sum::<f64>()) / upper[k];
    }
    step
}
