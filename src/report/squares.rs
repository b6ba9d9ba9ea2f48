//! A Gram matrix as explicit squares. With s·FFᵀ each column of F is a square, and an entry r of a
//! diagonally dominant matrix, with |r| ≤ m, is spent by
//! 2r·ab = (m + r)/2 · (a + b)² + (m − r)/2 · (a − b)² − m·a² − m·b².

use std::collections::BTreeMap;

use num_bigint::BigInt;

use crate::check::identity::Squares;
use crate::check::{Context, Rejection};
use crate::exact::{Constants, Polynomial, Rational, gcd, lcm};

/// The largest side at which exact elimination is tried. Its numbers grow with each pivot.
const MAX_ELIMINATION_SIDE: usize = 30;

/// weight · base². The weight is a nonnegative polynomial in the constants, and the base has
/// coprime whole coefficients.
pub struct Square {
    pub weight: Polynomial,
    pub base: Polynomial,
}

/// The least whole number that clears the denominators of all the polynomials.
pub fn common_denominator<'a>(polynomials: impl IntoIterator<Item = &'a Polynomial>) -> BigInt {
    let terms = polynomials.into_iter().flat_map(Polynomial::terms);
    terms.fold(BigInt::from(1), |multiple, term| {
        lcm(&multiple, &term.1.denominator())
    })
}

impl Square {
    /// `None` if the square is zero.
    fn new(weight: Polynomial, base: Polynomial) -> Option<Self> {
        let divisor = base.terms().fold(BigInt::ZERO, |divisor, term| {
            gcd(&divisor, &term.1.numerator())
        });
        let mut content = Rational::new(divisor, common_denominator([&base]));
        if base.terms().next_back()?.1.is_negative() {
            content = -content;
        }
        let square = Self {
            weight: weight.scaled(&content.pow(2)),
            base: base.scaled(&content.recip()?),
        };
        (!weight.is_zero()).then_some(square)
    }

    fn bits(&self) -> u64 {
        /// What a monomial adds to the length of a formula.
        const MONOMIAL_BITS: u64 = 16;
        let terms = self.weight.terms().chain(self.base.terms());
        terms.map(|term| term.1.bits() + MONOMIAL_BITS).sum()
    }
}

fn combination<'a>(terms: impl Iterator<Item = (&'a Rational, &'a Polynomial)>) -> Polynomial {
    terms
        .map(|(factor, polynomial)| polynomial.scaled(factor))
        .sum()
}

/// The squares as the certificate has them.
fn as_stored(block: &Squares, constants: &Constants) -> Vec<Square> {
    let (basis, rows) = (&block.basis, &block.factor.rows);
    let column = |k: usize| {
        let entries = rows
            .iter()
            .zip(basis)
            .filter_map(|(row, b)| Some((row.get(k)?, b)));
        (
            Polynomial::from(block.factor.scale.clone()),
            combination(entries),
        )
    };
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut squares: Vec<_> = (0..columns).map(column).collect();

    let mut diagonal: BTreeMap<usize, Polynomial> = BTreeMap::new();
    let half = Rational::new(1, 2);
    for (i, j, entry) in &block.remainder {
        if i == j {
            *diagonal.entry(*i).or_default() += entry;
            continue;
        }
        let size = Polynomial::from(constants.enclose(entry).unwrap_or_default().magnitude());
        squares.push(((&size + entry).scaled(&half), &basis[*i] + &basis[*j]));
        squares.push(((&size - entry).scaled(&half), &basis[*i] - &basis[*j]));
        for index in [i, j] {
            *diagonal.entry(*index).or_default() -= &size;
        }
    }
    squares.extend(
        diagonal
            .into_iter()
            .map(|(i, weight)| (weight, basis[i].clone())),
    );
    squares
        .into_iter()
        .filter_map(|(weight, base)| Square::new(weight, base))
        .collect()
}

/// The Gram matrix, if it is rational.
fn gram(block: &Squares) -> Option<Vec<Vec<Rational>>> {
    let side = block.basis.len();
    let row = |i: usize| block.factor.rows.get(i).map_or(&[][..], Vec::as_slice);
    let product = |i, j| {
        row(i)
            .iter()
            .zip(row(j))
            .map(|(a, b)| a * b)
            .sum::<Rational>()
            * &block.factor.scale
    };
    let mut matrix: Vec<Vec<Rational>> = (0..side)
        .map(|i| (0..side).map(|j| product(i, j)).collect())
        .collect();
    for (i, j, entry) in &block.remainder {
        matrix[*i][*j] += entry.as_rational()?;
        matrix[*j][*i] = matrix[*i][*j].clone();
    }
    Some(matrix)
}

/// One square for each pivot of a semidefinite matrix (Lagrange), unless they take more than
/// `most_bits`.
fn by_elimination(block: &Squares, mut most_bits: u64) -> Option<Vec<Square>> {
    let mut matrix = gram(block)?;
    let mut squares = Vec::new();
    while let Some(last) = matrix.pop() {
        let side = matrix.len();
        let Some(inverse) = last[side].recip() else {
            continue;
        };
        for (row, factor) in matrix.iter_mut().zip(&last) {
            let factor = factor * &inverse;
            row.iter_mut()
                .zip(&last[..side])
                .for_each(|(entry, above)| *entry -= &factor * above);
        }
        let square = Square::new(
            inverse.into(),
            combination(last[..=side].iter().zip(&block.basis)),
        );
        most_bits = most_bits.checked_sub(square.as_ref().map_or(0, Square::bits))?;
        squares.extend(square);
    }
    Some(squares)
}

fn weighted(
    mut squares: Vec<Square>,
    block: &Squares,
    context: &Context,
) -> Result<Vec<Square>, Rejection> {
    if let Some(weight) = &block.weight {
        for square in &mut squares {
            square.weight = context.multiply(&square.weight, weight)?;
        }
    }
    Ok(squares)
}

/// The squares of a block that the checker accepted. Their weights include the block's, and have a
/// short common denominator. The block's constraints are left out.
pub fn explicit(block: &Squares, context: &Context) -> Result<Vec<Square>, Rejection> {
    weighted(as_stored(block, context.constants), block, context)
}

/// As [`explicit`], but by elimination where that is shorter to read. Each weight then has a
/// denominator of its own.
pub fn shortest(block: &Squares, context: &Context) -> Result<Vec<Square>, Rejection> {
    let stored = as_stored(block, context.constants);
    let is_small = block.basis.len() <= MAX_ELIMINATION_SIDE;
    let shorter = is_small.then(|| by_elimination(block, stored.iter().map(Square::bits).sum()));
    weighted(shorter.flatten().unwrap_or(stored), block, context)
}
