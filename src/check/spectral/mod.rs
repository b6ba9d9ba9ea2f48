//! The rule Spectral: a bound from the eigenvalue hierarchies on spheres (Lovitz, Johnston).
//!
//! Let m(z) list the monomials of degree k in each sphere. A form with the matrix H has the lift
//! G[a + g, b + g] = Σ multinomial(g) H[a, b], and m(z)* G m(z) is that form on the spheres. So if
//! the lift of p − shift − plain + Σ penalty |q|² is positive semidefinite, then p ≥ shift + plain
//! wherever each q vanishes.

mod basis;
mod elimination;
mod form;

pub use basis::{Basis, monomial_count};
pub use form::{Form, Layout, Objective, Parts, is_unit_level};

use std::borrow::Cow;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use super::{Context, Goal, Rejection};
use crate::exact::{Polynomial, Rational, Var};
use elimination::Rounded;

/// The most terms that the lifts may add up, which bounds memory.
pub const MAX_TERMS: usize = 30_000_000;
/// The most words that the terms and the tables of ranks of all equations may take.
const MAX_EQUATION_WORDS: usize = 1 << 25;
/// The scaled diagonal stays below 2 to this power, so that a Cholesky factor fits in `i64`.
const DIAGONAL_BITS: i64 = 124;

reasons! {
    Fault {
        NotASphere => "a listed sphere is not among the equalities",
        SpheresOverlap => "a variable is listed twice",
        OffTheSpheres => "a variable lies on no listed sphere",
        MixedParity => "terms of odd and of even degree in one sphere are mixed",
        NotHermitian => "a term does not have the form's degree in both z and conj(z)",
        DegreeTooLow => "the degree of the lift is below that of a form",
        NegativePenalty => "a penalty is negative",
        BoundTooWeak => "the bound does not imply the inequality",
        NotAnOrder => "the order does not list each monomial once",
        NotDefinite => "the lifted matrix is not shown to be positive semidefinite",
    }
}

/// A unit sphere. If it is complex, coordinate i is `real[i]` + i · `imaginary[i]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sphere {
    pub real: Vec<Var>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub imaginary: Vec<Var>,
}

/// q = 0, by the indices of the equalities that are its real and imaginary parts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equation {
    pub real: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imaginary: Option<usize>,
    /// The weight of |q|².
    pub penalty: Rational,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spectral {
    pub spheres: Vec<Sphere>,
    /// k.
    pub degree: u32,
    /// The multiple of ‖x‖^2d that is taken from the form before it is lifted.
    pub shift: Rational,
    /// The multiple of the lift of 1 that is taken afterwards.
    #[serde(default, skip_serializing_if = "Rational::is_zero")]
    pub plain: Rational,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub equations: Vec<Equation>,
    /// The ranks of the monomials in the order of elimination; their own order if absent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<u32>,
}

impl Spectral {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        context.charge([
            self.spheres.len() as u64 + 1,
            (goal.term_count() + goal.variables) as u64,
            100,
        ])?;
        let mut layout = Layout::new(&self.spheres, goal.variables, &goal.set)?;
        let Objective {
            mut form,
            unit,
            constant,
            stretch,
        } = layout.objective(&goal.polynomial, context)?;
        context.add_product(form.parts[0].to_mut(), &unit, &(-&self.shift).into())?;

        let constants = Basis::new(&layout.sizes, &vec![0; self.spheres.len()], context)?;
        let one = Form {
            basis: constants,
            parts: [Cow::Owned(Polynomial::one()), Cow::default()],
        };
        let mut forms = vec![(form, Rational::ONE), (one, -&self.plain)];
        let mut bound = &self.shift + &self.plain;
        let table_words = layout
            .sizes
            .iter()
            .sum::<usize>()
            .saturating_mul(self.degree as usize + 16);
        let mut kept_words: usize = 0;
        for equation in self
            .equations
            .iter()
            .filter(|equation| !equation.penalty.is_zero())
        {
            require!(!equation.penalty.is_negative(), Fault::NegativePenalty);
            let (parts, error) = layout.equation(equation, &goal.set, context)?;
            let square = layout.squared_modulus(&parts, context)?;
            let terms = square.parts[0].term_count() + square.parts[1].term_count();
            kept_words = kept_words
                .saturating_add(table_words)
                .saturating_add(16 * terms);
            require!(
                kept_words <= MAX_EQUATION_WORDS,
                Rejection::TooLarge("equations")
            );
            forms.push((square, equation.penalty.clone()));
            context.charge_arithmetic(2, bound.bits() + equation.penalty.bits() + error.bits())?;
            bound -= &equation.penalty * error;
        }
        // constant + s · bound has this sign, because x ↦ x|x| is odd and increasing.
        context.charge_arithmetic(4, 2 * (constant.bits() + bound.bits()) + stretch.bits())?;
        let margin = &constant * constant.abs() + stretch * &bound * bound.abs();
        require!(
            if goal.strict {
                margin.is_positive()
            } else {
                !margin.is_negative()
            },
            Fault::BoundTooWeak
        );

        forms.retain(|(_, weight)| !weight.is_zero());
        self.lift(&layout, &forms, context)?.check(context)
    }

    /// The weighted sum of the lifts, with each row and column scaled by a power of two.
    fn lift(
        &self,
        layout: &Layout,
        forms: &[(Form, Rational)],
        context: &Context,
    ) -> Result<Rounded, Rejection> {
        let basis = Basis::new(
            &layout.sizes,
            &vec![self.degree; self.spheres.len()],
            context,
        )?;
        let is_complex = forms.iter().any(|(form, _)| !form.parts[1].is_zero());
        let copies = 1 + usize::from(is_complex);
        let (mut matrices, mut terms) = (Vec::new(), 0);
        for (form, weight) in forms {
            let matrix = Matrix::of(form, weight, layout, copies, context)?;
            let outer = basis.quotient(&form.basis, context)?;
            terms += outer.count() * matrix.entries.len().max(form.basis.count());
            require!(
                terms <= MAX_TERMS,
                Rejection::TooLarge("entries of a lifted matrix")
            );
            matrices.push((matrix, outer, basis.product_ranks(&form.basis, context)?));
        }

        let halves: Vec<i64> = basis
            .multinomials(context)?
            .iter()
            .map(|m| m.bits().div_ceil(2) as i64)
            .collect();
        let diagonal_bits = matrices
            .iter()
            .filter_map(|(matrix, ..)| matrix.diagonal_bits)
            .max();
        let scale = DIAGONAL_BITS
            - diagonal_bits.unwrap_or(0)
            - i64::from(forms.len().next_power_of_two().ilog2());
        let positions = self.positions(basis.count())?;
        let mut rounded = Rounded::zero(copies * basis.count());
        for (matrix, outer, ranks) in &matrices {
            let bits = matrix
                .entries
                .iter()
                .map(|entry| entry.2.bits() + entry.3.bits())
                .max()
                .unwrap_or(0);
            let count = outer.count() * matrix.entries.len().div_ceil(2);
            context.charge_arithmetic(
                count,
                bits + scale.unsigned_abs() + basis.multinomial_bits(),
            )?;
            let rows = ranks.chunks(ranks.len() / outer.count());
            for (multinomial, ranks) in outer.multinomials(context)?.iter().zip(rows) {
                for (a, b, numerator, denominator) in &matrix.entries {
                    let (u, v) = (ranks[a / copies] as usize, ranks[b / copies] as usize);
                    let (row, column) = (
                        positions[u] as usize * copies + a % copies,
                        positions[v] as usize * copies + b % copies,
                    );
                    if row >= column {
                        let exponent = scale - halves[u] - halves[v];
                        let (floor, is_exact) =
                            scaled_floor(multinomial * numerator, denominator, exponent)?;
                        rounded.add(row, column, floor, is_exact);
                    }
                }
            }
        }
        Ok(rounded)
    }

    /// The place of each monomial in the order of elimination.
    fn positions(&self, side: usize) -> Result<Vec<u32>, Rejection> {
        let mut positions: Vec<u32> = (0..side as u32).collect();
        if !self.order.is_empty() {
            require!(self.order.len() == side, Fault::NotAnOrder);
            positions.sort_unstable_by_key(|&position| self.order[position as usize]);
            let listed = positions
                .iter()
                .map(|&position| self.order[position as usize]);
            require!(listed.eq(0..side as u32), Fault::NotAnOrder);
        }
        Ok(positions)
    }
}

/// The real symmetric matrix of a form. With two copies, the entry α + iβ is [[α, −β], [β, α]].
struct Matrix {
    /// Row, column, numerator and denominator.
    entries: Vec<(usize, usize, BigInt, BigInt)>,
    /// Each diagonal entry, over its multinomial, is below 2 to this power. So are the lift's.
    diagonal_bits: Option<i64>,
}

impl Matrix {
    /// Shares each coefficient among its entries (a, b) in proportion to their multinomials.
    fn of(
        form: &Form,
        weight: &Rational,
        layout: &Layout,
        copies: usize,
        context: &Context,
    ) -> Result<Self, Rejection> {
        let multinomials = form.basis.multinomials(context)?;
        let mut matrix = Self {
            entries: Vec::new(),
            diagonal_bits: None,
        };
        for (part, polynomial) in form.parts.iter().enumerate() {
            layout.split_terms(polynomial, &form.basis, |value, pairs| {
                let bits = value.bits() + weight.bits() + 2 * form.basis.multinomial_bits();
                context.charge_arithmetic(copies * pairs.len(), bits)?;
                require!(
                    matrix.entries.len() <= MAX_TERMS,
                    Rejection::TooLarge("entries of a matrix")
                );
                let shares = || {
                    pairs
                        .iter()
                        .map(|&(a, b)| &multinomials[a] * &multinomials[b])
                };
                let value = value * weight;
                let denominator = value.denominator() * shares().sum::<BigInt>();
                for (&(a, b), share) in pairs.iter().zip(shares()) {
                    let numerator = value.numerator() * share;
                    if a == b {
                        let bits = numerator.bits() as i64
                            - (&denominator * &multinomials[a]).bits() as i64
                            + 1;
                        matrix.diagonal_bits = matrix.diagonal_bits.max(Some(bits));
                    }
                    for copy in 0..copies {
                        let signed = if part > copy {
                            -&numerator
                        } else {
                            numerator.clone()
                        };
                        matrix.entries.push((
                            a * copies + copy,
                            b * copies + (copy ^ part),
                            signed,
                            denominator.clone(),
                        ));
                    }
                }
                Ok(())
            })?;
        }
        Ok(matrix)
    }
}

/// ⌊2^exponent · numerator / denominator⌋, and whether nothing is lost.
fn scaled_floor(
    numerator: BigInt,
    denominator: &BigInt,
    exponent: i64,
) -> Result<(i128, bool), Rejection> {
    let (floor, remainder) = match exponent {
        0.. => (numerator << exponent).div_mod_floor(denominator),
        _ => numerator.div_mod_floor(&(denominator << -exponent)),
    };
    Ok((
        floor.to_i128().ok_or(Fault::NotDefinite)?,
        remainder.is_zero(),
    ))
}
