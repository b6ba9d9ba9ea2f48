//! Dense linear algebra behind non-generic functions, so that faer's templates compile once.
//!
//! Small matrices stay on the calling thread. A factorisation returns `None` for a matrix that is
//! empty, has the wrong shape or holds a value that is not finite.

mod decimal;
pub(crate) mod kernels;
pub(crate) mod lanes;
mod real;
mod spectrum;
mod wide;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting as lu;
use faer::linalg::{evd, householder, qr, svd as singular};
use faer::{Accum, Conj, Par};

pub use faer::{Mat, MatMut, MatRef};
pub(crate) use real::Real;
pub use wide::Wide;

/// Multiplications below which waking a second thread costs more than it saves.
const PARALLEL_WORK: f64 = 2e8;

/// A = V diag(values) Vᵀ, with the values ascending and the vectors in the columns of V.
#[derive(Clone, Debug)]
pub struct Eigen<T = f64> {
    pub values: Vec<T>,
    pub vectors: Mat<T>,
}

/// A = U diag(values) Vᵀ, with the values descending.
#[derive(Clone, Debug)]
pub struct Svd {
    pub u: Mat<f64>,
    pub values: Vec<f64>,
    pub v: Mat<f64>,
}

/// Column `k` of QR is column `columns[k]` of A, and the diagonal of R decreases in size.
#[derive(Clone, Debug)]
pub struct PivotedQr {
    /// Orthonormal columns, as many as the shorter side of A.
    pub q: Mat<f64>,
    pub r: Mat<f64>,
    pub columns: Vec<usize>,
}

fn parallelism(rows: usize, columns: usize, depth: usize) -> Par {
    if rows as f64 * columns as f64 * (depth as f64) < PARALLEL_WORK {
        Par::Seq
    } else {
        Par::rayon(0)
    }
}

fn is_usable<T: Real>(a: MatRef<'_, T>) -> bool {
    a.nrows() > 0
        && a.ncols() > 0
        && a.col_iter()
            .all(|column| column.iter().all(|x| x.to_f64().is_finite()))
}

fn is_usable_square<T: Real>(a: MatRef<'_, T>) -> bool {
    a.nrows() == a.ncols() && is_usable(a)
}

/// The product AB. The inner sizes must agree.
pub fn matmul(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    let par = parallelism(a.nrows(), b.ncols(), a.ncols());
    faer::linalg::matmul::matmul(product.as_mut(), Accum::Replace, a, b, 1.0, par);
    product
}

/// The product AB in double-double. The inner sizes must agree.
pub fn matmul_wide(a: MatRef<'_, Wide>, b: MatRef<'_, Wide>) -> Mat<Wide> {
    let mut product = Mat::from_fn(a.nrows(), b.ncols(), |_, _| Wide::ZERO);
    Wide::multiply(product.as_mut(), kernels::Update::Replace, a, b);
    product
}

fn decompose_symmetric(a: MatRef<'_, f64>, vectors: Option<MatMut<'_, f64>>) -> Option<Vec<f64>> {
    if !is_usable_square(a) {
        return None;
    }
    let n = a.nrows();
    let par = parallelism(n, n, n);
    let wanted = match vectors {
        Some(_) => evd::ComputeEigenvectors::Yes,
        None => evd::ComputeEigenvectors::No,
    };
    let scratch = evd::self_adjoint_evd_scratch::<f64>(n, wanted, par, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    let mut values = Diag::zeros(n);
    evd::self_adjoint_evd(a, values.as_mut(), vectors, par, stack, Default::default()).ok()?;
    let values: Vec<f64> = values.column_vector().iter().copied().collect();
    values.iter().all(|x| x.is_finite()).then_some(values)
}

/// The eigendecomposition of the symmetric matrix whose lower triangle is that of `a`.
pub fn symmetric_eigen(a: MatRef<'_, f64>) -> Option<Eigen> {
    let mut vectors = Mat::zeros(a.nrows(), a.nrows());
    match decompose_symmetric(a, Some(vectors.as_mut())) {
        Some(values) => Some(Eigen { values, vectors }),
        None => spectrum::eigen(a),
    }
}

/// The eigenvalues alone, ascending.
pub fn symmetric_eigenvalues(a: MatRef<'_, f64>) -> Option<Vec<f64>> {
    spectrum::eigenvalues(a)
}

/// [`symmetric_eigen`] in double-double.
pub fn symmetric_eigen_wide(a: MatRef<'_, Wide>) -> Option<Eigen<Wide>> {
    spectrum::eigen(a)
}

/// The lower triangular L with A = LLᵀ, if A is positive definite. Reads the lower triangle.
pub fn cholesky(a: MatRef<'_, f64>) -> Option<Mat<f64>> {
    is_usable_square(a).then(|| kernels::cholesky(a))?
}

/// [`cholesky`] in double-double.
pub fn cholesky_wide(a: MatRef<'_, Wide>) -> Option<Mat<Wide>> {
    is_usable_square(a).then(|| kernels::cholesky(a))?
}

/// Solves LLᵀx = b for a factor from [`cholesky`].
pub fn cholesky_solve(factor: MatRef<'_, f64>, b: &[f64]) -> Vec<f64> {
    kernels::cholesky_solve(factor, b)
}

/// Solves LLᵀx = b for a factor from [`cholesky_wide`].
pub fn cholesky_solve_wide(factor: MatRef<'_, Wide>, b: &[Wide]) -> Vec<Wide> {
    kernels::cholesky_solve(factor, b)
}

/// Solves AX = B by LU with partial pivoting. `None` also if a pivot is zero.
pub fn solve_matrix(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Option<Mat<f64>> {
    if !is_usable_square(a) || b.nrows() != a.nrows() {
        return None;
    }
    let n = a.nrows();
    let par = parallelism(n, n, n);
    let scratch = lu::factor::lu_in_place_scratch::<usize, f64>(n, n, par, Default::default());
    let scratch = scratch.or(lu::solve::solve_in_place_scratch::<usize, f64>(
        n,
        b.ncols(),
        par,
    ));
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    let (mut factors, mut x) = (a.to_owned(), b.to_owned());
    let (mut rows, mut inverse) = (vec![0usize; n], vec![0usize; n]);
    let params = Default::default();
    let (_, rows) = lu::factor::lu_in_place(
        factors.as_mut(),
        &mut rows,
        &mut inverse,
        par,
        stack,
        params,
    );
    lu::solve::solve_in_place(
        factors.as_ref(),
        factors.as_ref(),
        rows,
        x.as_mut(),
        par,
        stack,
    );
    is_usable(x.as_ref()).then_some(x)
}

/// Solves Ax = b. See [`solve_matrix`].
pub fn solve(a: MatRef<'_, f64>, b: &[f64]) -> Option<Vec<f64>> {
    Some(solve_matrix(a, column(b))?.col_as_slice(0).to_vec())
}

/// A⁻¹. See [`solve_matrix`].
pub fn inverse(a: MatRef<'_, f64>) -> Option<Mat<f64>> {
    solve_matrix(a, Mat::identity(a.nrows(), a.nrows()).as_ref())
}

fn column(entries: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(entries, entries.len(), 1)
}

fn decompose_singular(a: MatRef<'_, f64>, full: bool) -> Option<Svd> {
    if !is_usable(a) {
        return None;
    }
    let (m, n) = a.shape();
    let size = m.min(n);
    let par = parallelism(m, n, size);
    let (wanted, mut u, mut v) = if full {
        (
            singular::ComputeSvdVectors::Full,
            Mat::zeros(m, m),
            Mat::zeros(n, n),
        )
    } else {
        (
            singular::ComputeSvdVectors::Thin,
            Mat::zeros(m, size),
            Mat::zeros(n, size),
        )
    };
    let scratch = singular::svd_scratch::<f64>(m, n, wanted, wanted, par, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    let mut values = Diag::zeros(size);
    let (left, right) = (Some(u.as_mut()), Some(v.as_mut()));
    singular::svd(
        a,
        values.as_mut(),
        left,
        right,
        par,
        stack,
        Default::default(),
    )
    .ok()?;
    let values = values.column_vector().iter().copied().collect();
    (is_usable(u.as_ref()) && is_usable(v.as_ref())).then_some(Svd { u, values, v })
}

/// The thin singular value decomposition: U and V have as many columns as the shorter side of A.
pub fn svd(a: MatRef<'_, f64>) -> Option<Svd> {
    decompose_singular(a, false)
}

/// The singular value decomposition with square U and V, whose last columns span the kernels.
pub fn full_svd(a: MatRef<'_, f64>) -> Option<Svd> {
    decompose_singular(a, true)
}

/// The shortest X that minimises ‖AX − B‖, for A of any shape and rank. Singular values below
/// `cutoff` times the largest count as zero.
pub fn least_squares_matrix(
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    cutoff: f64,
) -> Option<Mat<f64>> {
    if b.nrows() != a.nrows() {
        return None;
    }
    let Svd { u, values, v } = svd(a)?;
    let rank = values.partition_point(|&value| value > cutoff * values[0]);
    let projected = matmul(u.subcols(0, rank).transpose(), b);
    let scaled = Mat::from_fn(rank, b.ncols(), |i, j| projected[(i, j)] / values[i]);
    let x = matmul(v.subcols(0, rank), scaled.as_ref());
    is_usable(x.as_ref()).then_some(x)
}

/// The shortest x that minimises ‖Ax − b‖, with the rank that rounding errors let one see.
pub fn least_squares(a: MatRef<'_, f64>, b: &[f64]) -> Option<Vec<f64>> {
    let cutoff = f64::EPSILON * a.nrows().max(a.ncols()) as f64;
    Some(
        least_squares_matrix(a, column(b), cutoff)?
            .col_as_slice(0)
            .to_vec(),
    )
}

/// The QR factorisation with column pivoting.
pub fn pivoted_qr(a: MatRef<'_, f64>) -> Option<PivotedQr> {
    if !is_usable(a) {
        return None;
    }
    let (m, n) = a.shape();
    let size = m.min(n);
    if a.norm_max() == 0.0 {
        let (q, r) = (Mat::identity(m, size), Mat::zeros(size, n));
        return Some(PivotedQr {
            q,
            r,
            columns: (0..n).collect(),
        });
    }
    let par = parallelism(m, n, size);
    let width = qr::no_pivoting::factor::recommended_block_size::<f64>(m, n);
    let factoring = qr::col_pivoting::factor::qr_in_place_scratch::<usize, f64>(
        m,
        n,
        width,
        par,
        Default::default(),
    );
    let applying = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<f64>(
        m, width, size,
    );
    let mut buffer = MemBuffer::new(factoring.or(applying));
    let stack = MemStack::new(&mut buffer);
    let (mut factors, mut coefficients) = (a.to_owned(), Mat::zeros(width, size));
    let (mut columns, mut inverse) = (vec![0usize; n], vec![0usize; n]);
    qr::col_pivoting::factor::qr_in_place(
        factors.as_mut(),
        coefficients.as_mut(),
        &mut columns,
        &mut inverse,
        par,
        stack,
        Default::default(),
    );
    let mut q = Mat::identity(m, size);
    householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
        factors.subcols(0, size),
        coefficients.as_ref(),
        Conj::No,
        q.as_mut(),
        par,
        stack,
    );
    let r = Mat::from_fn(size, n, |i, j| if i <= j { factors[(i, j)] } else { 0.0 });
    (is_usable(q.as_ref()) && is_usable(r.as_ref())).then_some(PivotedQr { q, r, columns })
}
