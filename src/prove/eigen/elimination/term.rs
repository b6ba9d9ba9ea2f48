//! Packed monomials in a weighted reverse lexicographic order.

use std::cmp::Ordering;
use std::ops::{Div, Mul};

use crate::exact::{Monomial, Var};

/// The top bit of each exponent's byte. It stays clear, so that a borrow shows.
const GUARDS: u128 = u128::MAX / 0xff * 0x80;

/// Up to [`Ring::MOST_VARIABLES`] exponents below 128, one in each byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term {
    /// A marked term ranks below all others and is never reduced. So m̃ − m, which is zero once
    /// the mark is dropped, reduces to m̃ minus the normal form of m.
    pub marked: bool,
    pub degree: u32,
    exponents: [u128; 2],
}

impl Term {
    pub fn divides(&self, other: &Self) -> bool {
        let fits =
            |k: usize| ((other.exponents[k] | GUARDS) - self.exponents[k]) & GUARDS == GUARDS;
        fits(0) && fits(1)
    }

    /// Whether an exponent has outgrown its byte.
    pub fn overflows(&self) -> bool {
        (self.exponents[0] | self.exponents[1]) & GUARDS != 0
    }

    fn exponent(&self, position: usize) -> u32 {
        u32::from((self.exponents[position / 16] >> (position % 16 * 8)) as u8)
    }
}

impl Mul for Term {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            marked: self.marked || other.marked,
            degree: self.degree + other.degree,
            exponents: [0, 1].map(|k| self.exponents[k] + other.exponents[k]),
        }
    }
}

impl Div for Term {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        Self {
            marked: self.marked,
            degree: self.degree - divisor.degree,
            exponents: [0, 1].map(|k| self.exponents[k] - divisor.exponents[k]),
        }
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        (
            other.marked,
            self.degree,
            other.exponents[1],
            other.exponents[0],
        )
            .cmp(&(
                self.marked,
                other.degree,
                self.exponents[1],
                self.exponents[0],
            ))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Indeterminates with their positive weights, from the greatest to the least.
#[derive(Clone, Debug)]
pub struct Ring(Vec<(Var, u32)>);

impl Ring {
    pub const MOST_VARIABLES: usize = 32;

    pub fn new(weighted: Vec<(Var, u32)>) -> Option<Self> {
        (weighted.len() <= Self::MOST_VARIABLES).then_some(Self(weighted))
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.iter().map(|entry| entry.0)
    }

    fn term(&self, exponent: impl Fn(usize) -> u32) -> Term {
        let mut term = Term::default();
        for (position, &(_, weight)) in self.0.iter().enumerate() {
            term.degree += weight * exponent(position);
            term.exponents[position / 16] |=
                u128::from(exponent(position).min(128)) << (position % 16 * 8);
        }
        term
    }

    /// The packed form, if the monomial is in the ring and its exponents fit.
    pub fn pack(&self, monomial: &Monomial) -> Option<Term> {
        let known = monomial
            .powers()
            .iter()
            .all(|power| self.variables().any(|var| var == power.0));
        let term = self.term(|position| monomial.exponent(self.0[position].0));
        (known && !term.overflows()).then_some(term)
    }

    /// The monomial, without any mark.
    pub fn unpack(&self, term: &Term) -> Monomial {
        Monomial::from_powers(
            self.variables()
                .enumerate()
                .map(|(position, var)| (var, term.exponent(position))),
        )
    }

    pub fn lcm(&self, a: &Term, b: &Term) -> Term {
        self.term(|position| a.exponent(position).max(b.exponent(position)))
    }
}
