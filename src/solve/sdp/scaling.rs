//! The scaling of Nesterov and Todd (1997): the R with R⁻¹XR⁻ᵀ = RᵀSR = Λ, a diagonal matrix.
//!
//! Λ is well conditioned near the central path even when X and S are nearly singular. So steps are
//! judged in the scaled space, and R is updated by a factor rather than computed anew (Sturm, 2002).

use std::sync::atomic::{AtomicU64, Ordering};

use super::layout::{Cell, Layout, mirror_lower};
use crate::solve::dense::kernels::{self, Update, scale};
use crate::solve::dense::{self, Mat, MatMut, MatRef, Real};

/// Work, in float multiplications, from which one product is shared between two threads.
const PARALLEL_WORK: f64 = 3e6;

pub(super) struct Scaling<'a, T> {
    layout: &'a Layout,
    /// R, as a flat vector.
    root: Vec<T>,
    /// The diagonal of Λ.
    pub spectrum: Vec<T>,
}

impl<'a, T: Real> Scaling<'a, T> {
    /// The scaling of X = S = I.
    pub fn identity(layout: &'a Layout) -> Self {
        Self {
            layout,
            root: layout.identity(),
            spectrum: vec![T::ONE; layout.order],
        }
    }

    /// W = RRᵀ, for which WSW = X.
    pub fn weight(&self) -> Vec<T> {
        self.layout.build(|cell, out| {
            let root = cell.of(&self.root);
            symmetric_product(cell, out, root, root.transpose());
        })
    }

    /// X = RΛRᵀ.
    pub fn primal(&self) -> Vec<T> {
        self.unscale_primal(&self.layout.diagonal(&self.spectrum))
    }

    /// RᵀSR.
    pub fn scale_slack(&self, slack: &[T]) -> Vec<T> {
        self.layout.build(|cell, out| {
            congruence(cell, out, cell.of(&self.root).transpose(), cell.of(slack))
        })
    }

    /// RXRᵀ.
    pub fn unscale_primal(&self, primal: &[T]) -> Vec<T> {
        self.layout
            .build(|cell, out| congruence(cell, out, cell.of(&self.root), cell.of(primal)))
    }

    /// The Jordan product A∘B = (AB + BA) / 2.
    pub fn jordan_product(&self, a: &[T], b: &[T]) -> Vec<T> {
        self.layout.build(|cell, out| {
            if let [only] = out {
                *only = a[cell.offset] * b[cell.offset];
                return;
            }
            multiply(cell.shaped(out), cell.of(a), cell.of(b));
            for j in 0..cell.side {
                for i in j + 1..cell.side {
                    let (lower, upper) = (j * cell.side + i, i * cell.side + j);
                    out[lower] = (out[lower] + out[upper]) * T::from(0.5);
                    out[upper] = out[lower];
                }
            }
        })
    }

    /// The Z with Λ∘Z = B.
    pub fn jordan_quotient(&self, b: &[T]) -> Vec<T> {
        self.layout.build(|cell, out: &mut [T]| {
            let spectrum = &self.spectrum[cell.rows()];
            let columns = out
                .chunks_exact_mut(cell.side)
                .zip(b[cell.entries()].chunks_exact(cell.side));
            for ((out, b), &right) in columns.zip(spectrum) {
                for ((out, &b), &left) in out.iter_mut().zip(b).zip(spectrum) {
                    *out = (b + b) / (left + right);
                }
            }
        })
    }

    /// The largest step α ≤ `limit` with Λ + αD ⪰ 0 for both directions D.
    pub fn longest_step(&self, directions: [&[T]; 2], limit: f64) -> f64 {
        // The bits of nonnegative floats are ordered as the floats are.
        let bound = AtomicU64::new(limit.to_bits());
        self.layout.map::<f64, _>(|cell| {
            for direction in directions {
                let known = f64::from_bits(bound.load(Ordering::Relaxed));
                bound.fetch_min(
                    self.step_in(cell, direction, known).to_bits(),
                    Ordering::Relaxed,
                );
            }
        });
        f64::from_bits(bound.into_inner())
    }

    /// The longest step in one cell, or infinity if that is plainly beyond `known`.
    fn step_in(&self, cell: Cell, direction: &[T], known: f64) -> f64 {
        let spectrum = &self.spectrum[cell.rows()];
        let least = if let [only] = spectrum {
            direction[cell.offset].to_f64() / only.to_f64()
        } else {
            let roots: Vec<f64> = spectrum
                .iter()
                .map(|value| value.to_f64().sqrt().recip())
                .collect();
            let direction = cell.of(direction);
            let relative = |i: usize, j: usize| direction[(i, j)].to_f64() * roots[i] * roots[j];
            let moved = |i, j| known * relative(i, j) + f64::from(u8::from(i == j));
            if kernels::cholesky(Mat::from_fn(cell.side, cell.side, moved).as_ref()).is_some() {
                return f64::INFINITY;
            }
            let relative = Mat::from_fn(cell.side, cell.side, relative);
            dense::symmetric_eigenvalues(relative.as_ref()).map_or(f64::NAN, |values| values[0])
        };
        match least {
            0.0.. => f64::INFINITY,
            ..0.0 => -least.recip(),
            _ => 0.0,
        }
    }

    /// Λ + αD.
    pub fn moved(&self, step: f64, direction: &[T]) -> Vec<T> {
        let mut point = self.layout.diagonal(&self.spectrum);
        kernels::add_scaled(&mut point, T::from(step), direction);
        point
    }

    /// Becomes the scaling of the given scaled X and S. `None` unless both are positive definite.
    pub fn move_to(&mut self, primal: &[T], slack: &[T]) -> Option<()> {
        let parts = self
            .layout
            .map::<T, _>(|cell| self.rescale(cell, primal, slack));
        for (cell, part) in self.layout.cells.iter().zip(parts) {
            let (root, spectrum) = part?;
            self.root[cell.entries()].copy_from_slice(&root);
            self.spectrum[cell.rows()].copy_from_slice(&spectrum);
        }
        Some(())
    }

    /// With X = LLᵀ and LᵀSL = QΛ²Qᵀ, the new root is RLQΛ^(−1/2).
    fn rescale(&self, cell: Cell, primal: &[T], slack: &[T]) -> Option<(Vec<T>, Vec<T>)> {
        if cell.side == 1 {
            let (x, s) = (primal[cell.offset], slack[cell.offset]);
            let root = self.root[cell.offset] * (x / s).sqrt().sqrt();
            return (x > T::ZERO && s > T::ZERO).then(|| (vec![root], vec![(x * s).sqrt()]));
        }
        let lower = kernels::cholesky(cell.of(primal))?;
        let mut work = vec![T::ZERO; cell.side * cell.side];
        congruence(cell, &mut work, lower.transpose(), cell.of(slack));
        let eigen =
            T::eigen(cell.shaped(&mut work).as_ref()).filter(|eigen| eigen.values[0] > T::ZERO)?;
        let spectrum: Vec<T> = eigen.values.iter().map(|value| value.sqrt()).collect();
        multiply(
            cell.shaped(&mut work),
            lower.as_ref(),
            eigen.vectors.as_ref(),
        );
        let mut root = vec![T::ZERO; work.len()];
        multiply(
            cell.shaped(&mut root),
            cell.of(&self.root),
            cell.shaped(&mut work).as_ref(),
        );
        for (column, value) in root.chunks_exact_mut(cell.side).zip(&spectrum) {
            scale(column, T::ONE / value.sqrt());
        }
        Some((root, spectrum))
    }
}

fn is_large<T: Real>(side: usize) -> bool {
    (side as f64).powi(3) * T::COST > PARALLEL_WORK
}

fn multiply<T: Real>(out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    if !is_large::<T>(out.nrows()) {
        return T::multiply(out, Update::Replace, a, b);
    }
    let half = out.ncols() / 2;
    let ((left, right), (b_left, b_right)) = (out.split_at_col_mut(half), b.split_at_col(half));
    rayon::join(
        || T::multiply(left, Update::Replace, a, b_left),
        || T::multiply(right, Update::Replace, a, b_right),
    );
}

/// AB, which is known to be symmetric.
fn symmetric_product<T: Real>(cell: Cell, out: &mut [T], a: MatRef<'_, T>, b: MatRef<'_, T>) {
    if let [only] = out {
        *only = a[(0, 0)] * b[(0, 0)];
        return;
    }
    T::multiply_lower(cell.shaped(out), Update::Replace, a, b);
    mirror_lower(out, cell.side);
}

/// ABAᵀ for a symmetric B.
fn congruence<T: Real>(cell: Cell, out: &mut [T], a: MatRef<'_, T>, b: MatRef<'_, T>) {
    if let [only] = out {
        *only = a[(0, 0)] * a[(0, 0)] * b[(0, 0)];
        return;
    }
    let mut half = vec![T::ZERO; out.len()];
    multiply(cell.shaped(&mut half), b, a.transpose());
    symmetric_product(cell, out, a, cell.shaped(&mut half).as_ref());
}
