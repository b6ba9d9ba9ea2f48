//! The two number types of the solvers, and the matrix product of each.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, MatRef, Par};

use super::kernels::{Update, column_mut, vectorized};
use super::lanes::{FloatLanes, LANES, Lanes, WideLanes};
use super::{Eigen, Wide, spectrum};

/// `f64` or [`Wide`].
pub(crate) trait Real:
    'static
    + Copy
    + Debug
    + Send
    + Sync
    + PartialOrd
    + From<f64>
    + Into<Wide>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + Sum
{
    type Lanes: Lanes<Self>;

    const ZERO: Self;
    const ONE: Self;
    const EPSILON: f64;
    /// The time of one multiplication and addition in a matrix product, against that of `f64`.
    const COST: f64;

    fn from_wide(value: Wide) -> Self;
    fn to_f64(self) -> f64;
    fn sqrt(self) -> Self;
    /// `self + a * b`.
    fn add_product(self, a: Self, b: Self) -> Self;

    /// Applies AB to `target`, which is stored by columns, on this thread.
    fn multiply(target: MatMut<'_, Self>, update: Update, a: MatRef<'_, Self>, b: MatRef<'_, Self>);

    /// As `multiply`, but what is left above the diagonal of the square `target` is unspecified.
    fn multiply_lower(
        target: MatMut<'_, Self>,
        update: Update,
        a: MatRef<'_, Self>,
        b: MatRef<'_, Self>,
    );

    /// The eigendecomposition of a symmetric matrix, from its lower triangle.
    fn eigen(a: MatRef<'_, Self>) -> Option<Eigen<Self>> {
        spectrum::eigen(a)
    }
}

/// Up to this side, blocking and skipping a triangle cost faer more than they save.
const SMALL_SIDE: usize = 32;

fn accumulation(update: Update) -> (Accum, f64) {
    match update {
        Update::Replace => (Accum::Replace, 1.0),
        Update::Subtract => (Accum::Add, -1.0),
    }
}

impl Real for f64 {
    type Lanes = FloatLanes;

    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const EPSILON: f64 = f64::EPSILON;
    const COST: f64 = 1.0;

    #[inline(always)]
    fn from_wide(value: Wide) -> Self {
        value.hi()
    }

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    fn multiply(target: MatMut<'_, f64>, update: Update, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
        let (accumulate, sign) = accumulation(update);
        matmul(target, accumulate, a, b, sign, Par::Seq);
    }

    fn multiply_lower(
        target: MatMut<'_, f64>,
        update: Update,
        a: MatRef<'_, f64>,
        b: MatRef<'_, f64>,
    ) {
        if target.nrows() <= SMALL_SIDE {
            return Self::multiply(target, update, a, b);
        }
        let (accumulate, sign) = accumulation(update);
        triangular::matmul(
            target,
            TriangularLower,
            accumulate,
            a,
            Rectangular,
            b,
            Rectangular,
            sign,
            Par::Seq,
        );
    }

    fn eigen(a: MatRef<'_, f64>) -> Option<Eigen> {
        if a.nrows() <= SMALL_SIDE {
            spectrum::eigen(a)
        } else {
            super::symmetric_eigen(a)
        }
    }
}

impl Real for Wide {
    type Lanes = WideLanes;

    const ZERO: Self = Wide::ZERO;
    const ONE: Self = Wide::ONE;
    const EPSILON: f64 = Wide::EPSILON;
    const COST: f64 = 12.0;

    #[inline(always)]
    fn from_wide(value: Wide) -> Self {
        value
    }

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.hi()
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        self.add_product(a, b)
    }

    fn multiply(
        target: MatMut<'_, Wide>,
        update: Update,
        a: MatRef<'_, Wide>,
        b: MatRef<'_, Wide>,
    ) {
        multiply_wide(target, update, a, b, false);
    }

    fn multiply_lower(
        target: MatMut<'_, Wide>,
        update: Update,
        a: MatRef<'_, Wide>,
        b: MatRef<'_, Wide>,
    ) {
        multiply_wide(target, update, a, b, true);
    }
}

fn multiply_wide(
    mut target: MatMut<'_, Wide>,
    update: Update,
    a: MatRef<'_, Wide>,
    b: MatRef<'_, Wide>,
    lower: bool,
) {
    assert_eq!(
        (a.nrows(), a.ncols(), b.ncols()),
        (target.nrows(), b.nrows(), target.ncols())
    );
    let depth = a.ncols();
    let mut right = Vec::with_capacity(depth * b.ncols());
    b.col_iter()
        .for_each(|column| right.extend(column.iter().copied()));
    let mut strip = vec![WideLanes::default(); depth];
    for top in (0..a.nrows()).step_by(LANES) {
        let height = LANES.min(a.nrows() - top);
        for (lanes, column) in strip.iter_mut().zip(a.subrows(top, height).col_iter()) {
            column
                .iter()
                .enumerate()
                .for_each(|(lane, &entry)| lanes.set(lane, entry));
        }
        let columns = if lower { top + height } else { b.ncols() };
        for j in 0..columns {
            let entries = &mut column_mut(target.as_mut(), j)[top..top + height];
            apply_strip(entries, update, &strip, &right[j * depth..][..depth]);
        }
    }
}

/// Applies the product of a strip of rows and a column to `entries`.
fn apply_strip(entries: &mut [Wide], update: Update, strip: &[WideLanes], column: &[Wide]) {
    vectorized(
        #[inline(always)]
        move || {
            let mut sums = WideLanes::default();
            for (a, &b) in strip.iter().zip(column) {
                sums.accumulate(a, &WideLanes::splat(b));
            }
            let sums: [Wide; LANES] = std::array::from_fn(|lane| sums.get(lane));
            match update {
                Update::Replace => entries.copy_from_slice(&sums[..entries.len()]),
                Update::Subtract => {
                    let mut padded = [Wide::ZERO; LANES];
                    padded[..entries.len()].copy_from_slice(entries);
                    for lane in 0..LANES {
                        padded[lane] -= sums[lane];
                    }
                    entries.copy_from_slice(&padded[..entries.len()]);
                }
            }
        },
    );
}
