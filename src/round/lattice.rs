//! Integer vectors orthogonal to given real ones, by lattice reduction (Lenstra, Lenstra and
//! Lovász, 1982), in floating point as in Schnorr and Euchner, 1994.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::exact::Rational;
use crate::solve::Control;
use crate::solve::local::dot;

const LOVASZ: f64 = 0.9;
/// The weight of the products rises by this factor at a time, which double precision can follow.
const WEIGHT_STEP: f64 = 1e3;
/// Products are kept in fixed point, with this many bits beyond the accuracy of the targets.
const GUARD_BITS: i32 = 20;
/// With no relation at all, the chance ones are compared with this length.
const PLAUSIBLE_LENGTH: f64 = 1e3;
/// Integers stay exact in double precision below this.
const MAX_ENTRY: f64 = 1e14;
const MAX_STEPS: usize = 400_000;

#[derive(Clone)]
struct Vector {
    integers: Vec<f64>,
    products: Vec<BigInt>,
}

impl Vector {
    fn embedded(&self, weight: f64) -> Vec<f64> {
        let products = self
            .products
            .iter()
            .map(|product| product.to_f64().unwrap_or(0.0) * weight);
        self.integers.iter().copied().chain(products).collect()
    }

    fn subtract(&mut self, factor: f64, other: &Self) {
        let factor = factor as i64;
        self.integers
            .iter_mut()
            .zip(&other.integers)
            .for_each(|(a, b)| *a -= factor as f64 * b);
        self.products
            .iter_mut()
            .zip(&other.products)
            .for_each(|(a, b)| *a -= b * factor);
    }
}

/// A basis of the short integer vectors that are orthogonal to all of `targets`, which are known
/// to about `accuracy` at best.
///
/// True relations stay short as the weight on the products rises, and chance ones grow. There is
/// no result unless their lengths come to differ by the factor `least_gap`.
pub fn relations(
    targets: &[Vec<Rational>],
    accuracy: f64,
    least_gap: f64,
    control: &Control,
) -> Option<Vec<Vec<i64>>> {
    /// A gap this wide needs no further evidence.
    const DECISIVE_GAP: f64 = 1e6;
    let n = targets.first()?.len();
    let bits = GUARD_BITS - accuracy.log2() as i32;
    let scale = Rational::power_of_two(bits.into());
    let unit = |i: usize| Vector {
        integers: (0..n).map(|j| f64::from(u8::from(i == j))).collect(),
        products: targets
            .iter()
            .map(|target| (&target[i] * &scale).floor())
            .collect(),
    };
    let mut basis: Vec<Vector> = (0..n).map(unit).collect();
    let (mut weight, mut best) = (1.0, (least_gap, None));
    while weight * accuracy < 1.0 && best.0 < DECISIVE_GAP {
        weight = (weight * WEIGHT_STEP).min(1.01 / accuracy);
        let Some(lengths) = reduce(&mut basis, weight * 2_f64.powi(-bits), control) else {
            break;
        };
        for count in 0..=n.saturating_sub(targets.len()) {
            let longest = lengths[..count]
                .iter()
                .copied()
                .reduce(f64::max)
                .unwrap_or(PLAUSIBLE_LENGTH);
            let gap = lengths[count..]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min)
                / longest;
            if gap > best.0 {
                let integers =
                    |vector: &Vector| vector.integers.iter().map(|&x| x as i64).collect();
                best = (gap, Some(basis[..count].iter().map(integers).collect()));
            }
        }
    }
    best.1
}

/// Reduces the basis, and returns the lengths of its Gram–Schmidt vectors.
fn reduce(basis: &mut [Vector], weight: f64, control: &Control) -> Option<Vec<f64>> {
    // The Gram–Schmidt vectors of the reduced part, with their squared lengths.
    let mut orthogonal: Vec<(Vec<f64>, f64)> = Vec::new();
    for step in 0..MAX_STEPS {
        let k = orthogonal.len();
        if k == basis.len() {
            return Some(orthogonal.iter().map(|entry| entry.1.sqrt()).collect());
        }
        if step % 256 == 0 && control.should_stop()
            || basis[k].integers.iter().any(|x| x.abs() > MAX_ENTRY)
        {
            return None;
        }
        let (reduced, rest) = basis.split_at_mut(k);
        let mut vector = rest[0].embedded(weight);
        for (earlier, (direction, length)) in reduced.iter().zip(&orthogonal).rev() {
            let factor = dot(&vector, direction) / length;
            if factor.abs() > 0.51 {
                rest[0].subtract(factor.round(), earlier);
                vector = rest[0].embedded(weight);
            }
        }
        let mut last = 0.0;
        for (direction, length) in &orthogonal {
            last = dot(&vector, direction) / length;
            vector
                .iter_mut()
                .zip(direction)
                .for_each(|(x, d)| *x -= last * d);
        }
        let length = dot(&vector, &vector);
        match orthogonal.last() {
            Some(previous) if length < (LOVASZ - last * last) * previous.1 => {
                basis.swap(k - 1, k);
                orthogonal.pop();
            }
            _ => orthogonal.push((vector, length)),
        }
    }
    None
}
