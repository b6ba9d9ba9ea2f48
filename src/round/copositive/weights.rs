//! A form Σ dᵢxᵢᵐ − N(x), with N's coefficients nonnegative, is copositive exactly when no partial
//! derivative is negative at its Perron vector (Zhang, Qi and Zhou, 2014). The power method of Ng,
//! Qi and Zhou (2009) finds that vector.

use super::{FloatForm, primitive};
use crate::check::Context;
use crate::check::partition::is_dominant;
use crate::exact::{Polynomial, Rational};
use crate::round::numbers::simplest_near;

/// A form that needs more iterations is close to the boundary of the cone; bisection is cheaper.
const MOST_ITERATIONS: usize = 400;
/// Ratios that differ from 1 by less than this may be 1.
const RATIO_ERROR: f64 = 1e-12;
/// The relative errors allowed to the weights, so that short ones are tried first.
const WEIGHT_ERRORS: [f64; 5] = [1e-1, 1e-2, 1e-4, 1e-8, 1e-14];

/// Weights that [`is_dominant`] accepts for `z`, a form with no positive term in two variables.
pub fn dominant_weights(
    z: &Polynomial,
    variables: usize,
    context: &Context,
) -> Option<Vec<Rational>> {
    let part = |positive: bool| -> Polynomial {
        let terms = z.terms().filter(|term| term.1.is_positive() == positive);
        terms.map(|(m, value)| (m.clone(), value.abs())).collect()
    };
    let (pure, mixed) = (FloatForm::new(&part(true)), FloatForm::new(&part(false)));
    let relative_scale = (&mixed.scale / &pure.scale).to_f64();
    // Half of the full step, which keeps the iteration from cycling.
    let exponent = 0.5 / f64::from(z.degree().max(2) - 1);

    let mut v = vec![1.0; variables];
    for _ in 0..MOST_ITERATIONS {
        let ((gain, gains), (loss, losses)) = (pure.at(&v), mixed.at(&v));
        let ratio = |(loss, gain): (&f64, &f64)| match *loss > 0.0 {
            true => relative_scale * loss / gain,
            false => 0.0,
        };
        let ratios: Vec<f64> = losses.iter().zip(&gains).map(ratio).collect();
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        if !worst.is_finite() || relative_scale * loss > gain * (1.0 + RATIO_ERROR) {
            return None;
        }
        if worst <= 1.0 + RATIO_ERROR {
            break;
        }
        for (weight, ratio) in v.iter_mut().zip(ratios).filter(|pair| pair.1 > 0.0) {
            *weight *= ratio.powf(exponent);
        }
    }
    let least = v.iter().copied().fold(f64::MAX, f64::min);
    WEIGHT_ERRORS.iter().find_map(|error| {
        let rounded = |weight: &f64| simplest_near(weight / least, error * weight / least);
        let weights: Vec<Rational> = v.iter().map(rounded).collect();
        let accepted = weights.iter().all(Rational::is_positive)
            && is_dominant(z, &weights, context).unwrap_or(false);
        let integers = primitive(&weights);
        let short = integers.iter().all(|weight| weight.to_i64().is_some());
        accepted.then_some(if short { integers } else { weights })
    })
}
