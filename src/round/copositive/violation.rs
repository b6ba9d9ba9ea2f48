//! Short integer vectors at which a form is negative. Where floating point cannot see the sign,
//! projected Newton steps (Bertsekas, 1982) with exact values and derivatives decide it.

use super::{FloatForm, primitive};
use crate::check::Context;
use crate::exact::{Constants, Interval, Polynomial, Rational, Var};
use crate::round::numbers::{dyadic, nearest_integer, simplest_in};
use crate::round::refine::{exact_point, value_at};
use crate::solve::Control;
use crate::solve::dense::{self, Mat};
use crate::solve::local::largest;

/// A value above this, relative to the largest coefficient, is positive at the nearby minimum too.
const CLEARLY_POSITIVE: f64 = 1e-7;
/// Descent approaches a flat minimum so slowly that a coordinate below 2^-this may belong at zero.
const FACE_BITS: i64 = 6;
/// Every largest entry up to this one is tried, and then only some.
const SMALL_ENTRY: i64 = 24;
/// Newton's method stops at steps of 2^-this, so it sees minima down to about 1e-150.
const FINEST_BITS: i64 = 256;
/// Enough for the slow convergence to a flat minimum.
const NEWTON_STEPS: usize = 40;
/// Curvatures below this share of the greatest are rounding errors.
const LEAST_CURVATURE: f64 = 1e-13;
/// Each try shortens a Newton step by a factor of 16.
const BACKTRACKS: i64 = 8;

/// Looks for nonnegative points at which a form is negative, for all values of its constants.
pub struct Violations<'a> {
    form: &'a Polynomial,
    constants: &'a Constants,
    /// The form with each constant at its midpoint.
    middle: Polynomial,
    pub floats: FloatForm,
}

impl<'a> Violations<'a> {
    pub fn new(form: &'a Polynomial, constants: &'a Constants) -> Self {
        let middle = constants.at_midpoints(form);
        Self {
            form,
            constants,
            floats: FloatForm::new(&middle),
            middle,
        }
    }

    /// The value of the form, with each constant at its midpoint.
    pub fn value(&self, x: &[Rational]) -> Rational {
        value_at(&self.middle, x)
    }

    /// A short counterexample close to a point of the simplex or to the local minimum beside it.
    pub fn near(&self, point: &[f64], control: &Control) -> Option<Vec<Rational>> {
        let point: Vec<f64> = point.iter().map(|x| x.max(0.0)).collect();
        if self.floats.terms.value(&point) > CLEARLY_POSITIVE {
            return None;
        }
        let exact = with_largest_one(&exact_point(&point)?)?;
        let is_small = |x: &Rational| *x < Rational::power_of_two(-FACE_BITS);
        let cleared = |x: &Rational| {
            if is_small(x) {
                Rational::ZERO
            } else {
                x.clone()
            }
        };
        let on_face = Some(Vec::from_iter(exact.iter().map(cleared))).filter(|x| *x != exact);
        on_face.into_iter().chain([exact]).find_map(|x| {
            // A perturbed zero is often at a simple point, where Newton's method has less to do.
            let starts = [8, 16, 28].map(|bits| snapped(&x, bits));
            let start = starts
                .into_iter()
                .chain([x])
                .min_by_key(|x| self.value(x))?;
            self.shortened(&self.polished(start, control))
        })
    }

    /// Short coprime integers in nearly the direction of `x`, if `x` is a counterexample.
    pub fn shortened(&self, x: &[Rational]) -> Option<Vec<Rational>> {
        if !self.holds_at(x) {
            return None;
        }
        let x = with_largest_one(x)?;
        let rounded = |largest: Rational| {
            Vec::from_iter(x.iter().map(|x| nearest_integer(&(x * &largest)).into()))
        };
        let finest = x.iter().map(Rational::bits).max()? as i64;
        let precisions = std::iter::successors(Some(5), |bits| Some(bits + 1 + bits / 8));
        let precisions = precisions.take_while(|&bits| bits < finest);
        let grid = (1..=SMALL_ENTRY).map(Rational::from);
        let mut grid = grid
            .chain(precisions.clone().map(Rational::power_of_two))
            .map(rounded);
        let mut fractions = precisions.map(|bits| snapped(&x, bits));
        let found = [
            grid.find(|y| self.holds_at(y)),
            fractions.find(|y| self.holds_at(y)),
            Some(x.clone()),
        ];
        let integers = found.iter().flatten().map(|y| primitive(y));
        integers.min_by_key(|y| y.iter().max().cloned())
    }

    fn holds_at(&self, x: &[Rational]) -> bool {
        let for_all_constants = || {
            let context = Context::new(self.constants, 0);
            let images: Vec<Polynomial> = x.iter().cloned().map(Polynomial::from).collect();
            let value = context.substitute(self.form, &images);
            value.and_then(|value| context.is_positive(&-value)) == Ok(true)
        };
        self.value(x).is_negative() && (!self.form.has_constants() || for_all_constants())
    }

    /// Descends from `x`, whose largest entry stays 1, until the value is negative or settles.
    fn polished(&self, mut x: Vec<Rational>, control: &Control) -> Vec<Rational> {
        let mut current = self.value(&x);
        if current.is_negative() {
            return x;
        }
        let fixed = x.iter().position(Rational::is_one);
        let moving = (0..x.len()).filter(|&i| Some(i) != fixed);
        let partials = Vec::from_iter(moving.map(|i| (i, self.middle.derivative(i as Var))));
        for _ in 0..NEWTON_STEPS {
            if current.is_negative() || control.should_stop() {
                break;
            }
            let Some((step, bits)) = newton_step(&partials, &x) else {
                break;
            };
            let mut tries = (0..BACKTRACKS).map(|k| {
                let length = Rational::power_of_two(-4 * k);
                let mut y = x.clone();
                for (i, change) in &step {
                    let moved = dyadic(&(&x[*i] + change * &length), bits + 4 * k);
                    y[*i] = moved.max(Rational::ZERO);
                }
                (self.value(&y), y)
            });
            let Some((lower, y)) = tries.find(|(lower, _)| *lower < current) else {
                break;
            };
            let settled = lower > &current * Rational::new(999, 1000);
            (current, x) = (lower, y);
            if settled {
                break;
            }
        }
        x
    }
}

/// The changes to the coordinates that may move, and the bits to which they are worth keeping.
fn newton_step(
    partials: &[(usize, Polynomial)],
    x: &[Rational],
) -> Option<(Vec<(usize, Rational)>, i64)> {
    let sloped = partials.iter().map(|(i, p)| (*i, p, value_at(p, x)));
    let free = Vec::from_iter(sloped.filter(|(i, _, g)| x[*i].is_positive() || g.is_negative()));
    let slopes = Vec::from_iter(free.iter().map(|entry| entry.2.clone()));
    let curvatures = free.iter().flat_map(|row| {
        let entry = |column: &(usize, _, _)| value_at(&row.1.derivative(column.0 as Var), x);
        free.iter().map(entry)
    });
    let (slopes, slope_exponent) = scaled_floats(&slopes)?;
    let size = free.len();
    let (curvatures, curvature_exponent) = scaled_floats(&Vec::from_iter(curvatures))
        .unwrap_or_else(|| (vec![0.0; size * size], slope_exponent));
    let hessian = Mat::from_fn(size, size, |i, j| curvatures[i * size + j]);
    let eigen = dense::symmetric_eigen(hessian.as_ref())?;

    let mut direction = vec![0.0; size];
    for (k, curvature) in eigen.values.iter().enumerate() {
        let axis = eigen.vectors.col(k);
        let slope: f64 = axis.iter().zip(&slopes).map(|(a, b)| a * b).sum();
        let distance = slope / curvature.abs().max(LEAST_CURVATURE);
        for (entry, component) in direction.iter_mut().zip(axis.iter()) {
            *entry -= distance * component;
        }
    }
    let longest = largest(&direction);
    let magnitude = longest.log2().ceil().max(-1000.0) as i64;
    // No coordinate moves by more than 1.
    let exponent = (slope_exponent - curvature_exponent).min(-magnitude);
    let scale = Rational::power_of_two(exponent);
    let changes = free.iter().zip(direction);
    let step = changes.map(|(entry, d)| Some((entry.0, Rational::from_f64(d)? * &scale)));
    let bits = -(exponent + magnitude);
    (bits < FINEST_BITS).then_some((step.collect::<Option<_>>()?, bits + 60))
}

/// The values divided by the power of two that brings the largest near 1, unless all are zero.
fn scaled_floats(values: &[Rational]) -> Option<(Vec<f64>, i64)> {
    let nonzero = values.iter().filter(|value| !value.is_zero());
    let exponent = nonzero.map(Rational::binary_exponent).max()?;
    let scale = Rational::power_of_two(-exponent);
    let floats = values.iter().map(|value| (value * &scale).to_f64());
    Some((floats.collect(), exponent))
}

fn with_largest_one(x: &[Rational]) -> Option<Vec<Rational>> {
    let scale = x.iter().max()?.recip()?;
    Some(x.iter().map(|entry| entry * &scale).collect())
}

/// The simplest fractions within 2^-bits of the entries.
fn snapped(x: &[Rational], bits: i64) -> Vec<Rational> {
    let radius = Rational::power_of_two(-bits);
    let simplest = |entry| simplest_in(&Interval::around(entry, &radius));
    x.iter().map(simplest).collect()
}
