//! The symmetric eigenproblem in either precision: Householder's reduction to tridiagonal form,
//! then implicit QR steps with Wilkinson's shift (Wilkinson, 1968).

use faer::{Mat, MatRef};

use super::kernels::{add_scaled, dot, vectorized};
use super::{Eigen, Real, is_usable_square};

/// QR steps allowed for each eigenvalue. Convergence is cubic, and two or three are usual.
const STEPS_PER_VALUE: usize = 40;

/// Qᵀ(A / unit)Q, with the reflections I − vvᵀ whose product is Q.
struct Tridiagonal<T> {
    diagonal: Vec<T>,
    beside: Vec<T>,
    /// Column k holds, below the diagonal, the vector of reflection k.
    reflections: Vec<T>,
    unit: f64,
}

impl<T: Real> Tridiagonal<T> {
    fn of(matrix: MatRef<'_, T>) -> Option<Self> {
        if !is_usable_square(matrix) {
            return None;
        }
        let n = matrix.nrows();
        let mut a = Vec::with_capacity(n * n);
        matrix
            .col_iter()
            .for_each(|column| a.extend(column.iter().copied()));
        let lower = a
            .chunks_exact(n)
            .enumerate()
            .flat_map(|(j, column)| &column[j..]);
        let largest = lower.fold(f64::MIN_POSITIVE, |most, x| most.max(x.to_f64().abs()));
        let unit = largest.log2().floor().exp2();
        super::kernels::scale(&mut a, T::from(unit.recip()));

        let (mut diagonal, mut beside) = (Vec::with_capacity(n), Vec::with_capacity(n));
        let mut work = vec![T::ZERO; n];
        for k in 0..n {
            let (done, trailing) = a.split_at_mut((k + 1) * n);
            diagonal.push(done[k * n + k]);
            let v = &mut done[k * n + k + 1..];
            if !v.is_empty() {
                beside.push(make_reflection(v));
                reflect_both_sides(trailing, n, v, &mut work[..v.len()]);
            }
        }
        Some(Self {
            diagonal,
            beside,
            reflections: a,
            unit,
        })
    }

    /// Q, by columns.
    fn basis(&self) -> Vec<T> {
        let n = self.diagonal.len();
        let mut q = vec![T::ZERO; n * n];
        q.iter_mut().step_by(n + 1).for_each(|x| *x = T::ONE);
        for k in (0..n - 1).rev() {
            let v = &self.reflections[k * n + k + 1..(k + 1) * n];
            for column in q.chunks_exact_mut(n).skip(k + 1) {
                let part = &mut column[k + 1..];
                add_scaled(part, -dot(v, part), v);
            }
        }
        q
    }

    /// Drives `beside` to zero, and tells `rotate` of each rotation of a neighbouring pair.
    fn diagonalize(&mut self, mut rotate: impl FnMut(usize, T, T)) -> Option<()> {
        let (d, e) = (&mut self.diagonal, &mut self.beside);
        // The matrix was scaled to have entries near one.
        let negligible = |x: T| x.to_f64().abs() <= T::EPSILON;
        let mut steps = 0..STEPS_PER_VALUE * d.len();
        for last in (1..d.len()).rev() {
            while !negligible(e[last - 1]) {
                steps.next()?;
                let first = (0..last).rfind(|&k| negligible(e[k])).map_or(0, |k| k + 1);
                let (gap, link) = ((d[last - 1] - d[last]) * T::from(0.5), e[last - 1]);
                let radius = (gap * gap + link * link).sqrt();
                let far = if gap < T::ZERO {
                    gap - radius
                } else {
                    gap + radius
                };
                let shift = d[last] - link * link / far;
                let (mut x, mut bulge) = (d[first] - shift, e[first]);
                for k in first..last {
                    let length = (x * x + bulge * bulge).sqrt();
                    if length == T::ZERO {
                        break;
                    }
                    let (cos, sin) = (x / length, bulge / length);
                    if k > first {
                        e[k - 1] = length;
                    }
                    let mixed = (d[k + 1] - d[k]) * sin + (cos + cos) * e[k];
                    d[k] += sin * mixed;
                    d[k + 1] -= sin * mixed;
                    e[k] = cos * mixed - e[k];
                    x = e[k];
                    if k + 1 < last {
                        bulge = sin * e[k + 1];
                        e[k + 1] *= cos;
                    }
                    rotate(k, cos, sin);
                }
            }
        }
        super::kernels::scale(d, T::from(self.unit));
        d.iter().all(|x| x.to_f64().is_finite()).then_some(())
    }
}

/// Turns x into the v with (I − vvᵀ)x = βe₁, and returns β.
fn make_reflection<T: Real>(x: &mut [T]) -> T {
    let length = dot(x, x).sqrt();
    if length.to_f64() <= T::EPSILON * T::EPSILON {
        x.fill(T::ZERO);
        return T::ZERO;
    }
    let image = if x[0] < T::ZERO { length } else { -length };
    x[0] -= image;
    super::kernels::scale(x, T::ONE / (-image * x[0]).sqrt());
    image
}

/// A ← (I − vvᵀ)A(I − vvᵀ) on the lower triangle that ends the given columns of length `n`.
fn reflect_both_sides<T: Real>(columns: &mut [T], n: usize, v: &[T], w: &mut [T]) {
    let top = n - v.len();
    w.fill(T::ZERO);
    for (j, column) in columns.chunks_exact(n).enumerate() {
        let part = &column[top + j..];
        w[j] += dot(part, &v[j..]);
        add_scaled(&mut w[j + 1..], v[j], &part[1..]);
    }
    add_scaled(w, dot(w, v) * T::from(-0.5), v);
    for (j, column) in columns.chunks_exact_mut(n).enumerate() {
        let part = &mut column[top + j..];
        add_scaled(part, -w[j], &v[j..]);
        add_scaled(part, -v[j], &w[j..]);
    }
}

fn ascending<T: Real>(a: &T, b: &T) -> std::cmp::Ordering {
    a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal)
}

pub(super) fn eigenvalues(a: MatRef<'_, f64>) -> Option<Vec<f64>> {
    let mut form = Tridiagonal::of(a)?;
    form.diagonalize(|_, _, _| {})?;
    form.diagonal.sort_by(ascending);
    Some(form.diagonal)
}

pub(super) fn eigen<T: Real>(a: MatRef<'_, T>) -> Option<Eigen<T>> {
    let mut form = Tridiagonal::of(a)?;
    let (n, mut q) = (a.nrows(), form.basis());
    form.diagonalize(|k, cos, sin| {
        let (left, right) = q[k * n..(k + 2) * n].split_at_mut(n);
        vectorized(
            #[inline(always)]
            move || {
                for (x, y) in left.iter_mut().zip(right) {
                    (*x, *y) = (
                        (cos * *x).add_product(sin, *y),
                        (cos * *y).add_product(-sin, *x),
                    );
                }
            },
        );
    })?;
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| ascending(&form.diagonal[i], &form.diagonal[j]));
    Some(Eigen {
        values: order.iter().map(|&k| form.diagonal[k]).collect(),
        vectors: Mat::from_fn(n, n, |i, j| q[order[j] * n + i]),
    })
}
