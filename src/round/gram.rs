//! From an exact positive semidefinite matrix to data that the checker can verify quickly: a
//! rounded Cholesky factor that leaves a diagonally dominant remainder, or an exact LDLᵀ.

use num_bigint::BigInt;
use num_traits::Zero;

use super::numbers::nearest_integer;
use crate::check::Context;
use crate::check::identity::Squares;
use crate::check::semidefinite::{Dominance, Factor};
use crate::exact::{Constants, Interval, Polynomial, Rational};
use crate::relax::pivots::cleared;
use crate::solve::dense::{self, Mat, Wide};

/// Double precision resolves eigenvalues down to this share of the largest.
const DOUBLE_RESOLUTION: f64 = 1e-12;
/// The largest singular matrix that is factorised exactly.
const MAX_EXACT_SIDE: usize = 60;

pub type Matrix = Vec<Vec<Rational>>;

/// The least eigenvalue, in double-double if double precision cannot see it.
pub fn least_eigenvalue(matrix: &Mat<Wide>) -> Option<f64> {
    let narrow = Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| {
        matrix[(i, j)].to_f64()
    });
    let values = dense::symmetric_eigenvalues(narrow.as_ref())?;
    let (least, greatest) = (*values.first()?, *values.last()?);
    if least.abs() > DOUBLE_RESOLUTION * greatest {
        return Some(least);
    }
    Some(
        dense::symmetric_eigen_wide(matrix.as_ref())?
            .values
            .first()?
            .to_f64(),
    )
}

/// Pairs (d, l) with matrix = Σ d · llᵀ and d > 0, unless the matrix is not semidefinite.
fn decompose(matrix: &[Vec<Rational>]) -> Option<Vec<(Rational, Vec<Rational>)>> {
    let mut rest = matrix.to_vec();
    let mut parts = Vec::new();
    for k in (0..rest.len()).rev() {
        let (pivot, row) = (rest[k][k].clone(), rest[k][..=k].to_vec());
        if row.iter().all(Rational::is_zero) {
            continue;
        }
        if !pivot.is_positive() {
            return None;
        }
        let direction: Vec<Rational> = row.iter().map(|entry| entry / &pivot).collect();
        for i in (0..k).filter(|&i| !row[i].is_zero()) {
            rest[i]
                .iter_mut()
                .zip(&direction)
                .take(i + 1)
                .for_each(|(entry, l)| *entry -= &row[i] * l);
        }
        parts.push((pivot, direction));
    }
    Some(parts)
}

/// bᵀGb as a weighted sum of explicit squares with integer coefficients over the basis.
pub fn explicit_squares(matrix: &[Vec<Rational>], basis: &[Polynomial]) -> Option<Squares> {
    let mut squares = Squares::default();
    for (k, (weight, direction)) in decompose(matrix)?.into_iter().enumerate() {
        let (scale, integers) = cleared(direction.iter());
        squares.basis.push(
            integers
                .into_iter()
                .zip(basis)
                .map(|(c, b)| b.scaled(&c.into()))
                .sum(),
        );
        squares
            .remainder
            .push((k, k, (weight / Rational::from(scale).pow(2)).into()));
    }
    Some(squares)
}

/// bᵀGb for a positive definite G. Half the least eigenvalue stays on the remainder's diagonal.
pub fn factored_squares(matrix: &[Vec<Rational>], basis: &[Polynomial]) -> Option<Squares> {
    let (factor, remainder) = rounded_factor(matrix)?;
    let remainder = remainder
        .into_iter()
        .map(|(i, j, value)| (i, j, value.into()))
        .collect();
    Some(Squares {
        basis: basis.to_vec(),
        factor,
        remainder,
        ..Squares::default()
    })
}

/// A factor for [`Factor::check`], unless the matrix is not positive semidefinite, or is singular
/// and large.
pub fn semidefinite_factor(matrix: &[Vec<Rational>]) -> Option<Factor> {
    rounded_factor(matrix)
        .map(|pair| pair.0)
        .or_else(|| exact_factor(matrix))
}

/// Each weight a/b is Σ (k/b)² for a few integers k with Σ k² = ab, so no remainder is left.
fn exact_factor(matrix: &[Vec<Rational>]) -> Option<Factor> {
    let mut rows = vec![Vec::new(); matrix.len()];
    for (weight, direction) in
        decompose(Some(matrix).filter(|matrix| matrix.len() <= MAX_EXACT_SIDE)?)?
    {
        let mut left: BigInt = weight.numerator() * weight.denominator();
        while !left.is_zero() {
            let root = left.sqrt();
            left -= &root * &root;
            let root = Rational::new(root, weight.denominator());
            for (i, row) in rows.iter_mut().enumerate() {
                row.push(direction.get(i).map(|l| l * &root).unwrap_or_default());
            }
        }
    }
    Some(Factor {
        scale: Rational::ONE,
        rows,
    })
}

type Entries = Vec<(usize, usize, Rational)>;

fn rounded_factor(matrix: &[Vec<Rational>]) -> Option<(Factor, Entries)> {
    let side = matrix.len();
    let largest = (0..side)
        .map(|i| &matrix[i][i])
        .max()
        .filter(|entry| entry.is_positive())?;
    let unit = Rational::power_of_two(largest.binary_exponent() + 1);
    let mut wide = Mat::from_fn(side, side, |i, j| (&matrix[i][j] / &unit).to_wide());
    let shift = least_eigenvalue(&wide).filter(|&least| least > 0.0)? / 2.0;
    (0..side).for_each(|i| wide[(i, i)] -= Wide::from(shift));
    let cholesky = dense::cholesky_wide(wide.as_ref())?;

    // Rounding to 2^-bits moves each entry of the product by at most √side · 2^-bits.
    let bits = (2.0 * (side as f64).powf(1.5) / shift).log2().ceil() as i32;
    let rounded = |value: Wide| {
        let scaled = Rational::from_wide(value * Wide::from(2_f64.powi(bits)))?;
        Some(Rational::from(nearest_integer(&scaled)))
    };
    let rows = (0..side)
        .map(|i| (0..=i).map(|j| rounded(cholesky[(i, j)])).collect())
        .collect::<Option<_>>()?;
    let factor = Factor {
        scale: unit * Rational::power_of_two(-2 * i64::from(bits)),
        rows,
    };

    let constants = Constants::default();
    let context = Context::new(&constants, usize::MAX);
    let (mut dominance, mut remainder) = (Dominance::new(side), Vec::new());
    for (i, products) in factor
        .products(side, &context)
        .ok()?
        .into_iter()
        .enumerate()
    {
        for (j, product) in products.into_iter().enumerate() {
            let value = &matrix[i][j] - product * &factor.scale;
            dominance
                .add(i, j, &Interval::point(value.clone()), &context)
                .ok()?;
            remainder.extend((!value.is_zero()).then_some((i, j, value)));
        }
    }
    dominance.check().ok().map(|()| (factor, remainder))
}
