//! The least eigenvalue of a symmetric pencil A v = λ B v with B positive definite, by the
//! three-term recurrence of Lanczos (1950) in the inner product of B.
//!
//! No basis is kept: losing orthogonality repeats Ritz values but does not move the extreme one
//! (Paige, 1980). Ritz values lie above the least eigenvalue, so they prove nothing.

mod factor;
mod lifted;
mod sparse;
mod tridiagonal;

pub use factor::{Analysis, Factor, Inverse};
pub use lifted::{Lift, LiftedOperator};
pub use sparse::SparseSymmetric;

use rayon::prelude::*;

use super::Control;
use tridiagonal::Tridiagonal;

/// The residual, relative to the operator's norm, at which a Ritz value is accepted. The error
/// is about its square, unless eigenvalues cluster more tightly than this.
const RESIDUAL: f64 = 1e-7;

/// Far more steps than any pencil has needed; a guard for callers without a deadline.
const MAX_STEPS: usize = 200_000;

/// How far below a known lower bound the shift goes, relative to the size of the entries, so that
/// the shifted matrix stays definite where the bound is attained. The later ones absorb rounding.
const SHIFT_MARGINS: [f64; 3] = [1e-9, 1e-5, 1e-1];

/// Why there is no eigenvalue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The control asked to stop.
    Stopped,
    /// A Cholesky factor would not fit in memory.
    TooLarge,
    /// A matrix that must be positive definite is not, or the iteration does not converge.
    Numerical,
}

/// A symmetric linear map.
pub trait Operator: Sync {
    /// The number of rows.
    fn dimension(&self) -> usize;

    /// Overwrites `image` with the product by `vector`.
    fn apply(&self, vector: &[f64], image: &mut [f64]);
}

/// The least eigenvalue of (A, B), given the inverse of B. `None` stands for the identity.
pub fn least_eigenvalue(
    operator: &dyn Operator,
    inverse_metric: Option<&dyn Operator>,
    seed: u64,
    control: &Control,
) -> Result<f64, Failure> {
    let dimension = operator.dimension();
    let mut random = fastrand::Rng::with_seed(seed);
    // Each Lanczos vector v is carried with its dual B v, so that B is never applied.
    let mut next_dual: Vec<f64> = (0..dimension).map(|_| random.f64() - 0.5).collect();
    let mut dual = vec![0.0; dimension];
    let mut previous_dual = vec![0.0; dimension];
    let mut vector = vec![0.0; dimension];
    let mut projection = Tridiagonal::default();

    for step in 0..MAX_STEPS {
        if control.should_stop() {
            return Err(Failure::Stopped);
        }
        match inverse_metric {
            Some(inverse) => inverse.apply(&next_dual, &mut vector),
            None => vector.copy_from_slice(&next_dual),
        }
        let length = dot(&vector, &next_dual).abs().sqrt();
        if !length.is_finite() {
            break;
        }
        if let Some(value) = projection.converged(length, RESIDUAL) {
            return Ok(value);
        }

        std::mem::swap(&mut previous_dual, &mut dual);
        std::mem::swap(&mut dual, &mut next_dual);
        let inverse = length.recip();
        for entry in vector.iter_mut().chain(&mut dual) {
            *entry *= inverse;
        }
        operator.apply(&vector, &mut next_dual);
        let coupling = if step == 0 { 0.0 } else { length };
        subtract(&mut next_dual, coupling, &previous_dual);
        let diagonal = dot(&vector, &next_dual);
        subtract(&mut next_dual, diagonal, &dual);
        projection.push(coupling, diagonal);
    }
    Err(Failure::Numerical)
}

/// The least eigenvalue of the sparse pencil (A, B), one connected block at a time.
///
/// Given a number `below` that does not exceed it, each block is solved by shift-and-invert, which
/// needs few steps however wide the spectrum is.
pub fn least_by_blocks(
    matrix: &SparseSymmetric,
    metric: &SparseSymmetric,
    below: Option<f64>,
    seed: u64,
    control: &Control,
) -> Result<f64, Failure> {
    let blocks = sparse::Blocks::of(&[matrix, metric]);
    let solve = |rows: &Vec<usize>| {
        if let [row] = rows[..] {
            return Ok(matrix.diagonal_entry(row) / metric.diagonal_entry(row));
        }
        let (matrix, metric) = (blocks.restrict(matrix, rows), blocks.restrict(metric, rows));
        match below {
            Some(below) => shift_invert(&matrix, &metric, below, seed, control),
            None => least_eigenvalue(&matrix, Some(&metric.factor()?), seed, control),
        }
    };
    (blocks.rows.par_iter().map(solve)).try_reduce(|| f64::INFINITY, |a, b| Ok(a.min(b)))
}

/// For σ below the spectrum of (A, B), the least eigenvalue of (−B, A − σB) is −1/(λ − σ).
fn shift_invert(
    matrix: &SparseSymmetric,
    metric: &SparseSymmetric,
    below: f64,
    seed: u64,
    control: &Control,
) -> Result<f64, Failure> {
    let analysis = matrix.plus(1.0, metric).analyse()?;
    let scale = matrix.largest_entry().max(below.abs()).max(f64::EPSILON);
    for margin in SHIFT_MARGINS {
        if control.should_stop() {
            return Err(Failure::Stopped);
        }
        let shift = below - margin * scale;
        match analysis.factor(&matrix.plus(-shift, metric)) {
            Ok(factor) => {
                let inverse = least_eigenvalue(&Negated(metric), Some(&factor), seed, control)?;
                return Ok(shift - inverse.recip());
            }
            Err(Failure::Numerical) => {}
            Err(failure) => return Err(failure),
        }
    }
    Err(Failure::Numerical)
}

struct Negated<'a>(&'a dyn Operator);

impl Operator for Negated<'_> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        self.0.apply(vector, image);
        image.iter_mut().for_each(|entry| *entry = -*entry);
    }
}

/// The inner product of slices of one length, in independent lanes so that it vectorises.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    const LANES: usize = 8;
    let (left, left_rest) = left.as_chunks::<LANES>();
    let (right, right_rest) = right.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.iter().sum::<f64>() + super::local::dot(left_rest, right_rest)
}

fn subtract(target: &mut [f64], factor: f64, vector: &[f64]) {
    for (entry, value) in target.iter_mut().zip(vector) {
        *entry -= factor * value;
    }
}
