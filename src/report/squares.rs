//! A Gram matrix as explicit squares. With s·FFᵀ each column of F is a square, and an entry r of a
//! diagonally dominant matrix, with |r| ≤ m, is spent by
//! 2r·ab = (m + r)/2 · (a + b)² + (m − r)/2 · (a − b)² − m·a² − m·b².

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use crate::check::identity::Squares;
use crate::check::{Context, Rejection};
use crate::exact::{Constants, Monomial, Polynomial, Rational, gcd, lcm};
use crate::round::gram::{explicit_squares, factored_squares};

/// The largest Gram matrix that is split anew. Exact elimination grows its numbers with each pivot.
const MAX_SIDE: usize = 30;

/// Turns a Gram matrix and its basis into a block of squares.
type Split = fn(&[Vec<Rational>], &[Polynomial]) -> Option<Squares>;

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

/// The same sum, split anew from its Gram matrix over its monomials, if that is rational and small.
fn split_anew(squares: &[Square], constants: &Constants, split: Split) -> Option<Vec<Square>> {
    let monomials: BTreeSet<&Monomial> = squares
        .iter()
        .flat_map(|square| square.base.monomials())
        .collect();
    if !(1..=MAX_SIDE).contains(&monomials.len()) {
        return None;
    }
    let places: BTreeMap<&Monomial, usize> = monomials.iter().copied().zip(0..).collect();
    let mut gram = vec![vec![Rational::ZERO; places.len()]; places.len()];
    for Square { weight, base } in squares {
        let weight = weight.as_rational()?;
        for (row, a) in base.terms() {
            for (column, b) in base.terms() {
                gram[places[row]][places[column]] += &weight * (a * b);
            }
        }
    }
    let basis: Vec<Polynomial> = monomials
        .into_iter()
        .cloned()
        .map(Polynomial::from)
        .collect();
    let squares = as_stored(&split(&gram, &basis)?, constants);
    let is_positive = |square: &Square| {
        square
            .weight
            .as_rational()
            .is_some_and(|weight| weight.is_positive())
    };
    squares.iter().all(is_positive).then_some(squares)
}

/// The squares of a block that the checker accepted, as they are stored or as `split` gives them,
/// whichever costs less. Their weights include the block's; its constraints are left out.
fn cheaper(
    block: &Squares,
    context: &Context,
    split: Split,
    cost: fn(&[Square]) -> u64,
) -> Result<Vec<Square>, Rejection> {
    let stored = as_stored(block, context.constants);
    let other =
        split_anew(&stored, context.constants, split).filter(|other| cost(other) < cost(&stored));
    let mut squares = other.unwrap_or(stored);
    if let Some(weight) = &block.weight {
        for square in &mut squares {
            square.weight = context.multiply(&square.weight, weight)?;
        }
    }
    Ok(squares)
}

/// The squares of a block in the form that is shortest to read.
pub fn shortest(block: &Squares, context: &Context) -> Result<Vec<Square>, Rejection> {
    cheaper(block, context, explicit_squares, |squares| {
        squares.iter().map(Square::bits).sum()
    })
}

/// The squares of a block in the form whose weights have the shortest common denominator. Exact
/// elimination gives each weight its own, where a rounded factor gives powers of two.
pub fn commensurate(block: &Squares, context: &Context) -> Result<Vec<Square>, Rejection> {
    cheaper(block, context, factored_squares, |squares| {
        common_denominator(squares.iter().map(|square| &square.weight)).bits()
    })
}
