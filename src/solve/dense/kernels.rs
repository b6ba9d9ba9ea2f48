//! Vector operations and a recursive Cholesky factorisation (Gustavson, 1997) for either precision.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::pulp::Arch;
use faer::{Mat, MatMut, MatRef};

use super::Real;
use super::lanes::LANES;

/// What a matrix product does to its target.
#[derive(Clone, Copy)]
pub(crate) enum Update {
    Replace,
    Subtract,
}

/// Columns up to which a factorisation goes one column at a time instead of through products.
const RECURSION_BASE: usize = 8;

/// The floats in a matrix from which two threads read it faster than one.
const PARALLEL_PASS: f64 = 1e5;

/// Runs `work`, compiled for the widest vectors that this processor has. It must be inlined to gain.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has the one feature that the function needs.
        return unsafe { with_avx512(work) };
    }
    Arch::new().dispatch(work)
}

/// y += a·x.
pub(crate) fn add_scaled<T: Real>(y: &mut [T], a: T, x: &[T]) {
    vectorized(
        #[inline(always)]
        move || {
            for (y, &x) in y.iter_mut().zip(x) {
                *y = y.add_product(a, x);
            }
        },
    );
}

/// x *= a.
pub(crate) fn scale<T: Real>(x: &mut [T], a: T) {
    vectorized(
        #[inline(always)]
        move || {
            for x in x {
                *x *= a;
            }
        },
    );
}

/// The inner product of two slices of one length.
pub(crate) fn dot<T: Real>(x: &[T], y: &[T]) -> T {
    vectorized(
        #[inline(always)]
        move || {
            let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
            let mut total = T::ZERO;
            if !x.is_empty() {
                let mut sums = [T::ZERO; LANES];
                for (x, y) in x.iter().zip(y) {
                    for lane in 0..LANES {
                        sums[lane] = sums[lane].add_product(x[lane], y[lane]);
                    }
                }
                total = sums.into_iter().sum();
            }
            for (&x, &y) in x_rest.iter().zip(y_rest) {
                total = total.add_product(x, y);
            }
            total
        },
    )
}

/// The Euclidean norm, to float accuracy.
pub(crate) fn norm<T: Real>(x: &[T]) -> f64 {
    dot(x, x).to_f64().sqrt()
}

/// Column `j` of a matrix that is stored by columns.
pub(crate) fn column<T>(a: MatRef<'_, T>, j: usize) -> &[T] {
    a.col(j)
        .try_as_col_major()
        .expect("stored by columns")
        .as_slice()
}

/// Column `j` of a matrix that is stored by columns.
pub(crate) fn column_mut<T>(a: MatMut<'_, T>, j: usize) -> &mut [T] {
    a.col_mut(j)
        .try_as_col_major_mut()
        .expect("stored by columns")
        .as_slice_mut()
}

/// Overwrites the first columns of a symmetric matrix, from the diagonal down, with those of its
/// Cholesky factor. `pivot` sees each column's number, counted from `first`, and its pivot; it
/// returns the positive value to use, or `None` to give up.
pub(crate) fn factor_panel<T: Real>(
    mut panel: MatMut<'_, T>,
    first: usize,
    pivot: &mut dyn FnMut(usize, T) -> Option<T>,
) -> Option<()> {
    let width = panel.ncols();
    if width <= RECURSION_BASE {
        for j in 0..width {
            let (done, rest) = panel.rb_mut().split_at_col_mut(j);
            let current = &mut column_mut(rest, 0)[j..];
            for k in 0..j {
                let earlier = &column(done.rb(), k)[j..];
                add_scaled(current, -earlier[0], earlier);
            }
            let root = pivot(first + j, current[0])?.sqrt();
            scale(current, T::ONE / root);
            current[0] = root;
        }
        return Some(());
    }
    let half = (width / 2).next_multiple_of(RECURSION_BASE);
    let (mut left, right) = panel.split_at_col_mut(half);
    factor_panel(left.rb_mut(), first, pivot)?;
    let mut right = right.get_mut(half.., ..);
    subtract_outer(right.rb_mut(), left.rb().get(half.., ..));
    factor_panel(right, first + half, pivot)
}

/// Subtracts the first columns of BBᵀ from `target`, from the diagonal down.
pub(crate) fn subtract_outer<T: Real>(target: MatMut<'_, T>, b: MatRef<'_, T>) {
    let width = target.ncols();
    let ((square, below), (top, bottom)) = (target.split_at_row_mut(width), b.split_at_row(width));
    T::multiply_lower(square, Update::Subtract, top, top.transpose());
    if bottom.nrows() > 0 {
        T::multiply(below, Update::Subtract, bottom, top.transpose());
    }
}

/// The Cholesky factor of a square matrix, from its lower triangle, if it is positive definite.
pub(crate) fn cholesky<T: Real>(a: MatRef<'_, T>) -> Option<Mat<T>> {
    let mut factor = Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)]);
    factor_panel(factor.as_mut(), 0, &mut |_, pivot| {
        (pivot > T::ZERO).then_some(pivot)
    })?;
    for j in 1..a.ncols() {
        factor.col_as_slice_mut(j)[..j].fill(T::ZERO);
    }
    Some(factor)
}

/// Eliminates the columns of a Cholesky panel from `x`, which has one entry for each of its rows.
pub(crate) fn forward_substitute<T: Real>(panel: MatRef<'_, T>, x: &mut [T]) {
    let ((square, below), (solved, rest)) = (
        panel.split_at_row(panel.ncols()),
        x.split_at_mut(panel.ncols()),
    );
    for j in 0..solved.len() {
        let entries = &column(square, j)[j..];
        let value = solved[j] / entries[0];
        solved[j] = value;
        add_scaled(&mut solved[j + 1..], -value, &entries[1..]);
    }
    in_halves(below, rest, &|part, rest| {
        solved
            .iter()
            .enumerate()
            .for_each(|(j, &value)| add_scaled(rest, -value, column(part, j)));
    });
}

/// The transpose of [`forward_substitute`].
pub(crate) fn back_substitute<T: Real>(panel: MatRef<'_, T>, x: &mut [T]) {
    let ((square, below), (solved, rest)) = (
        panel.split_at_row(panel.ncols()),
        x.split_at_mut(panel.ncols()),
    );
    in_halves(below.transpose(), solved, &|part, solved| {
        solved
            .iter_mut()
            .enumerate()
            .for_each(|(j, x)| *x -= dot(column(part.transpose(), j), rest));
    });
    for j in (0..solved.len()).rev() {
        let entries = &column(square, j)[j..];
        solved[j] = (solved[j] - dot(&entries[1..], &solved[j + 1..])) / entries[0];
    }
}

/// Runs `work` on the rows of `a` and their entries of `x`, on two threads if `a` is large.
fn in_halves<T: Real>(
    a: MatRef<'_, T>,
    x: &mut [T],
    work: &(dyn Fn(MatRef<'_, T>, &mut [T]) + Sync),
) {
    if (a.nrows() * a.ncols()) as f64 * T::COST > PARALLEL_PASS {
        let half = x.len() / 2;
        let ((top, bottom), (first, second)) = (a.split_at_row(half), x.split_at_mut(half));
        rayon::join(|| work(top, first), || work(bottom, second));
    } else if a.nrows() > 0 && a.ncols() > 0 {
        work(a, x);
    }
}

pub(super) fn cholesky_solve<T: Real>(factor: MatRef<'_, T>, b: &[T]) -> Vec<T> {
    let mut x = b.to_vec();
    forward_substitute(factor, &mut x);
    back_substitute(factor, &mut x);
    x
}
