//! A form in floating point, and descent on the simplex by projected gradients with the step
//! lengths of Barzilai and Borwein (1988).

use crate::exact::{Polynomial, Rational};
use crate::solve::local::{Terms, dot, largest};

/// Descent ends here at the latest. Exact Newton steps finish the points that matter.
const MOST_STEPS: usize = 300;
/// A step that moves no coordinate further than this ends the descent.
const LEAST_MOVE: f64 = 1e-10;

/// A polynomial without constants, divided by a power of two so that no coefficient overflows.
pub struct FloatForm {
    pub terms: Terms,
    /// The polynomial is this times the terms.
    pub scale: Rational,
}

impl FloatForm {
    pub fn new(form: &Polynomial) -> Self {
        let exponent = form.terms().map(|term| term.1.binary_exponent()).max();
        let scale = Rational::power_of_two(exponent.unwrap_or(0));
        let terms = form
            .terms()
            .map(|(m, value)| ((value / &scale).to_f64(), m.powers().to_vec()));
        Self {
            terms: Terms::new(terms.collect()),
            scale,
        }
    }

    /// The value and the gradient.
    pub fn at(&self, x: &[f64]) -> (f64, Vec<f64>) {
        (self.terms.value(x), self.terms.gradient(x))
    }

    /// A point of the simplex near a local minimum, after its value.
    pub fn descend(&self, start: &[f64]) -> (f64, Vec<f64>) {
        let mut x = onto_simplex(start.to_vec());
        let (mut value, mut gradient) = self.at(&x);
        let mut length = 0.25 / largest(&gradient).max(f64::MIN_POSITIVE);
        for _ in 0..MOST_STEPS {
            let moved = x.iter().zip(&gradient).map(|(x, g)| x - length * g);
            let next = onto_simplex(moved.collect());
            let step: Vec<f64> = next.iter().zip(&x).map(|(new, old)| new - old).collect();
            if !step.iter().any(|change| change.abs() > LEAST_MOVE) {
                break;
            }
            let next_value = self.terms.value(&next);
            if next_value >= value {
                length /= 4.0;
                continue;
            }
            let next_gradient = self.terms.gradient(&next);
            let curvature = dot(&step, &next_gradient) - dot(&step, &gradient);
            length = match curvature > 0.0 {
                true => dot(&step, &step) / curvature,
                false => 4.0 * length,
            };
            (x, value, gradient) = (next, next_value, next_gradient);
        }
        (value, x)
    }
}

/// The nearest point of the simplex (Held, Wolfe and Crowder, 1974).
fn onto_simplex(mut x: Vec<f64>) -> Vec<f64> {
    let largest = x.iter().copied().fold(f64::MIN, f64::max);
    x.iter_mut().for_each(|entry| *entry -= largest);
    let mut sorted = x.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let (mut sum, mut shift) = (-1.0, f64::MIN);
    for (count, entry) in (1..).zip(sorted) {
        sum += entry;
        shift = shift.max(sum / f64::from(count));
    }
    x.iter().map(|entry| (entry - shift).max(0.0)).collect()
}
