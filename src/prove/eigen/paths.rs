//! A homotopy with one path for each eigenvector. With P the form of the higher order p + 1 and Q
//! the other, of order q + 1, it moves (xᵢᑫ − ℓ(x)ᑫ)(α xᵢᵖ⁻ᑫ − β cᵢ) to α ∂ᵢP − β ∂ᵢQ. This is a
//! product start system (Verschelde and Cools, 1993) with a random phase (Morgan and Sommese, 1987).

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::round::eigen::{Gradient, Target, Values, largest};
use crate::solve::homotopy::{Homotopy, Jet};

/// The homotopy. A point is (x, α, β).
pub struct Paths<'a> {
    high: &'a Gradient,
    low: &'a Gradient,
    phase: Complex64,
    /// The coefficients of ℓ.
    line: Vec<Complex64>,
    /// The cᵢ.
    levels: Vec<Complex64>,
}

impl<'a> Paths<'a> {
    pub fn new(target: &'a Target, random: &mut fastrand::Rng) -> Self {
        let n = target.dimension;
        let (high, low) = if target.a.degree >= target.b.degree {
            (&target.a, &target.b)
        } else {
            (&target.b, &target.a)
        };
        let turn = |fraction: f64| Complex64::cis(TAU * fraction);
        Self {
            high,
            low,
            phase: turn(random.f64()),
            line: (0..n)
                .map(|_| turn(random.f64()) / (n as f64).sqrt())
                .collect(),
            // Spread around the circle, since for equal orders they are the first eigenvalues.
            levels: (0..n)
                .map(|i| turn((i as f64 + 0.5 * random.f64()) / n as f64))
                .collect(),
        }
    }

    /// The solutions at s = 1, grouped by the first equation whose second factor vanishes.
    pub fn starts(&self) -> Vec<Vec<Complex64>> {
        let [p, q] = [self.high, self.low].map(|gradient| gradient.degree as usize);
        let n = self.line.len();
        let of_group = |first: usize| {
            let count = q.pow(first as u32) * p.pow((n - 1 - first) as u32);
            (0..count).map(move |code| self.start(first, code))
        };
        (0..n).flat_map(of_group).collect()
    }

    /// The digits of `code` choose a root for each other equation: one of the q of its first
    /// factor or, after `first`, one of the p − q of its second.
    fn start(&self, first: usize, mut code: usize) -> Vec<Complex64> {
        let [p, q] = [self.high, self.low].map(|gradient| gradient.degree as usize);
        let unity = |k: usize, order: usize| Complex64::cis(TAU * k as f64 / order as f64);
        // Each coordinate is a constant plus a multiple of ℓ(x).
        let mut parts = Vec::new();
        for (i, level) in self.levels.iter().enumerate() {
            let base = if i < first { q } else { p };
            let digit = if i == first { q } else { code % base };
            code /= if i == first { 1 } else { base };
            parts.push(match digit.checked_sub(q) {
                None => (Complex64::ZERO, unity(digit, q)),
                Some(_) if p == q => (Complex64::ONE, Complex64::ZERO),
                Some(k) => (
                    level.powf(1.0 / (p - q) as f64) * unity(k, p - q),
                    Complex64::ZERO,
                ),
            });
        }
        let constant: Complex64 = parts
            .iter()
            .zip(&self.line)
            .map(|(part, l)| part.0 * l)
            .sum();
        let feedback: Complex64 = parts
            .iter()
            .zip(&self.line)
            .map(|(part, l)| part.1 * l)
            .sum();
        let line = constant / (1.0 - feedback);
        let beta = if p == q {
            1.0 / self.levels[first]
        } else {
            Complex64::ONE
        };
        parts
            .iter()
            .map(|part| part.0 + part.1 * line)
            .chain([Complex64::ONE, beta])
            .collect()
    }
}

impl Homotopy for Paths<'_> {
    type Scratch = [Values; 2];

    fn equations(&self) -> usize {
        self.line.len()
    }

    fn scratch(&self) -> Self::Scratch {
        Default::default()
    }

    fn choose_chart(&self, point: &mut [Complex64], free: &mut Vec<usize>) {
        let n = self.line.len();
        let (x, pair) = point.split_at_mut(n);
        let pivot = largest(x);
        let scale = x[pivot].inv();
        x.iter_mut().for_each(|z| *z *= scale);
        pair[1] *= scale.powu(self.high.degree - self.low.degree);
        let fixed = largest(pair);
        let scale = pair[fixed].inv();
        pair.iter_mut().for_each(|z| *z *= scale);
        free.clear();
        free.extend((0..n + 2).filter(|&k| k != pivot && k != n + fixed));
    }

    fn evaluate(
        &self,
        point: &[Complex64],
        s: f64,
        [high, low]: &mut Self::Scratch,
        jet: &mut Jet,
    ) {
        let n = self.line.len();
        let (x, alpha, beta) = (&point[..n], point[n], point[n + 1]);
        self.high.evaluate(x, high);
        self.low.evaluate(x, low);
        let (q, d) = (self.low.degree, self.high.degree - self.low.degree);
        let (line_power, line_slope) = power(x.iter().zip(&self.line).map(|(x, l)| x * l).sum(), q);
        let (start, rest) = (self.phase * s, 1.0 - s);
        for (i, row) in jet.jacobian.chunks_exact_mut(n + 2).enumerate() {
            let ((lower, lower_slope), (upper, upper_slope)) = (power(x[i], q), power(x[i], d));
            let (first, second) = (lower - line_power, alpha * upper - beta * self.levels[i]);
            let target = alpha * high.vector[i] - beta * low.vector[i];
            jet.value[i] = start * first * second + rest * target;
            jet.slope[i] = self.phase * first * second - target;

            let weights = [alpha * rest, beta * rest, start * second * line_slope];
            let rows = high.jacobian[i * n..].iter().zip(&low.jacobian[i * n..]);
            for ((slot, line), (high, low)) in row.iter_mut().zip(&self.line).zip(rows) {
                *slot = weights[0] * high - weights[1] * low - weights[2] * line;
            }
            row[i] += start * (lower_slope * second + first * alpha * upper_slope);
            row[n] = start * first * upper + rest * high.vector[i];
            row[n + 1] = -start * first * self.levels[i] - rest * low.vector[i];
        }
    }
}

/// zᵏ and its derivative.
fn power(z: Complex64, k: u32) -> (Complex64, Complex64) {
    let below = (1..k).fold(Complex64::ONE, |product, _| product * z);
    (if k == 0 { below } else { below * z }, below * f64::from(k))
}
