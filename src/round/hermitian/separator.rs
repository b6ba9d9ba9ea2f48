//! A form W is copositive if s·W = Σ g·bᴴGb + r, for a positive form s, localisers (g, b) with
//! positive semidefinite G, and a remainder r that is plainly nonnegative: it has nonnegative
//! coefficients, or over the complex field a diagonally dominant matrix.
//!
//! A little of a positive form, added to W, leaves room in r for the rounding errors of the G.

use std::collections::BTreeMap;

use super::terms::{on_grid, whole_multiple};
use crate::check::hermitian::Separator;
use crate::check::identity::{Identity, Multiplier, Squares};
use crate::check::semidefinite::Factor;
use crate::check::{Form, HermitianTensor, Nonnegativity, Question};
use crate::exact::{Monomial, Polynomial, Rational};
use crate::relax::hermitian::{Localizer, Solved, Space, Target};
use crate::solve::dense::{self, Mat};

/// Rounding errors stay this many bits below the room that is made for them.
const SPARE_BITS: i32 = 6;

/// A localiser with its matrix G = scale·FFᵀ.
pub struct Gram<'a> {
    pub localizer: &'a Localizer,
    pub factor: Factor,
}

impl<'a> Gram<'a> {
    /// G = uuᵀ, up to a positive factor.
    pub fn square(localizer: &'a Localizer, direction: &[Rational]) -> Self {
        let rows = whole_multiple(direction)
            .0
            .into_iter()
            .map(|x| vec![x])
            .collect();
        Self {
            localizer,
            factor: Factor {
                scale: Rational::ONE,
                rows,
            },
        }
    }

    /// The matrices of a solution times `unit`, with errors well below 2^-bits.
    pub fn all(
        localizers: &'a [Localizer],
        solved: &Solved,
        unit: &Rational,
        bits: i32,
    ) -> Vec<Self> {
        let grams = solved.grams();
        let entries: usize = grams.iter().map(|gram| gram.nrows().pow(2)).sum();
        let bits = bits.max(0) + SPARE_BITS + entries.ilog2() as i32 / 2;
        let rounded = |(localizer, gram)| Self::near(localizer, gram, unit, bits);
        localizers.iter().zip(&grams).filter_map(rounded).collect()
    }

    /// G near `unit` times the matrix, with a factor that is rounded to multiples of 2^-bits.
    fn near(
        localizer: &'a Localizer,
        matrix: &Mat<f64>,
        unit: &Rational,
        bits: i32,
    ) -> Option<Self> {
        let eigen = dense::symmetric_eigen(matrix.as_ref())?;
        let grid = 2_f64.powi(bits);
        let kept = || {
            (0..matrix.nrows())
                .rev()
                .filter(|&k| eigen.values[k] * grid > 1.0)
        };
        let row = |i| {
            kept()
                .map(|k| on_grid(eigen.vectors[(i, k)] * eigen.values[k].sqrt() * grid, 0))
                .collect()
        };
        let scale = unit * Rational::power_of_two(-2 * i64::from(bits));
        let rows = (0..matrix.nrows())
            .filter(|_| kept().next().is_some())
            .map(row)
            .collect();
        Some(Self {
            localizer,
            factor: Factor { scale, rows },
        })
    }

    /// g·bᴴGb.
    pub fn form(&self, space: &Space) -> Polynomial {
        let (rows, mut form) = (&self.factor.rows, Polynomial::zero());
        for (i, j) in (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let product: Rational = rows[i].iter().zip(&rows[j]).map(|(a, b)| a * b).sum();
            let both = product * Rational::from(if i == j { 1 } else { 2 });
            form.add_multiple(&both, &Monomial::one(), &self.localizer.entry(space, i, j));
        }
        form.scaled(&self.factor.scale)
    }
}

/// A short form near the dual solution, whose inner product with the tensor is minus the solution's
/// value. Half of that value is spent on adding 2^-bits times `positive`. Returns the form and bits.
pub fn round_separator(
    target: &Target,
    solved: &Solved,
    positive: &Polynomial,
) -> (Polynomial, i32) {
    let cost = target
        .middle(&target.pair(positive))
        .to_f64()
        .abs()
        .max(1.0);
    let bits = (2.0 * cost / solved.value())
        .log2()
        .ceil()
        .clamp(0.0, 100.0) as i32;
    let kept_bits = bits + SPARE_BITS + target.monomials.len().ilog2() as i32 / 2;
    let coefficients = solved
        .coefficients()
        .into_iter()
        .map(|x| on_grid(x, kept_bits));
    let rounded: Polynomial = target.monomials.iter().cloned().zip(coefficients).collect();
    (
        rounded + positive.scaled(&Rational::power_of_two(-i64::from(bits))),
        bits,
    )
}

/// The tensor of a form, in the shape of the question's tensor and in its scale.
pub fn separator(space: &Space, form: &Polynomial, question: &Question) -> Separator {
    let polynomial = space.unscaled(form);
    let Question::HermitianCompletelyPositive { tensor, .. } = question else {
        return Separator::Symmetric(Form {
            order: space.degree(),
            polynomial,
        });
    };
    let rows = tensor.row_indices();
    let entry = |row: &[usize], column: &[usize], sign: i64| {
        let monomial = space.entry_monomial(row, column);
        let mirrored = polynomial.coefficient(&space.conjugate(&monomial)) * Rational::from(sign);
        // Over the real field, exchanging the two indices of a vector gives the same monomial.
        let exchanges = row
            .iter()
            .zip(column)
            .filter(|(i, j)| i != j && !space.is_complex())
            .count();
        Polynomial::from(
            (polynomial.coefficient(&monomial) + mirrored)
                * Rational::power_of_two(-1 - exchanges as i64),
        )
    };
    let part = |sign| {
        rows.iter()
            .map(|i| rows.iter().map(|j| entry(i, j, sign)).collect())
            .collect()
    };
    Separator::Hermitian(HermitianTensor {
        shape: tensor.shape.clone(),
        real: part(1),
        imaginary: part(-1),
    })
}

/// The identity for `multiplier`·`form` on the orthant of the problem's vectors. The checker judges
/// its remainder.
pub fn identity(
    space: &Space,
    form: &Polynomial,
    multiplier: &Polynomial,
    grams: &[Gram],
) -> Identity {
    let mut rest = form * multiplier;
    let mut squares = Vec::new();
    for gram in grams.iter().filter(|gram| !gram.factor.is_empty()) {
        rest -= &gram.form(space);
        let weight = space.unscaled(&space.expand(&gram.localizer.weight));
        for basis in gram.localizer.real_bases(space) {
            let basis = basis.iter().map(|b| space.unscaled(b)).collect();
            squares.extend(weighted(
                &weight,
                &Squares {
                    basis,
                    factor: gram.factor.clone(),
                    ..Squares::default()
                },
            ));
        }
    }
    match space.is_complex() {
        true => squares.extend((!rest.is_zero()).then(|| dominant(space, &rest))),
        false => squares.extend(termwise(&space.unscaled(&rest))),
    }
    let multiplier = (multiplier.degree() > 0).then(|| {
        let polynomial = space.unscaled(&space.expand(multiplier));
        let proof = Nonnegativity::Identity(Identity {
            squares: termwise(&polynomial),
            ..Identity::default()
        });
        Box::new(Multiplier { polynomial, proof })
    });
    Identity {
        multiplier,
        squares,
        ..Identity::default()
    }
}

/// The sum of squares, times each term of a polynomial with nonnegative coefficients.
fn weighted(polynomial: &Polynomial, squares: &Squares) -> Vec<Squares> {
    let times = |(monomial, weight): (Monomial, Polynomial)| {
        let powers = || monomial.powers().iter();
        let root = Polynomial::from(Monomial::from_powers(
            powers().map(|&(var, e)| (var, e / 2)),
        ));
        Squares {
            constraints: powers()
                .filter(|power| power.1 % 2 == 1)
                .map(|power| power.0 as usize)
                .collect(),
            weight: Some(weight).filter(|weight| *weight != Polynomial::one()),
            basis: squares.basis.iter().map(|b| b * &root).collect(),
            ..squares.clone()
        }
    };
    polynomial.coefficients().into_iter().map(times).collect()
}

/// A polynomial with nonnegative coefficients, term by term.
fn termwise(polynomial: &Polynomial) -> Vec<Squares> {
    let factor = Factor {
        scale: Rational::ONE,
        rows: vec![vec![Rational::ONE]],
    };
    weighted(
        polynomial,
        &Squares {
            basis: vec![Polynomial::one()],
            factor,
            ..Squares::default()
        },
    )
}

/// A complex form, as a matrix over the real and imaginary parts of the monomials in z alone.
fn dominant(space: &Space, form: &Polynomial) -> Squares {
    let mut squares = Squares::default();
    let mut positions: BTreeMap<Monomial, usize> = BTreeMap::new();
    let mut entries: BTreeMap<(usize, usize), Polynomial> = BTreeMap::new();
    for (monomial, coefficient) in form.coefficients() {
        let [a, b] = space.halves(&monomial).map(|half| {
            *positions.entry(half).or_insert_with_key(|half| {
                squares
                    .basis
                    .extend(space.parts(half).iter().map(|part| space.unscaled(part)));
                squares.basis.len() - 2
            })
        });
        // Re(a·b̄) + Im(a·b̄), with each imaginary part right after its real part.
        for (i, j, sign) in [(a, b, 1), (a + 1, b + 1, 1), (a + 1, b, 1), (a, b + 1, -1)] {
            let share = Rational::new(sign, if i == j { 1 } else { 2 });
            *entries.entry((i.max(j), i.min(j))).or_default() += &coefficient.scaled(&share);
        }
    }
    let present = entries.into_iter().filter(|entry| !entry.1.is_zero());
    squares.remainder = present.map(|((i, j), value)| (i, j, value)).collect();
    squares
}
