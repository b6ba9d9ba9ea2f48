//! Packed monomials in a weighted reverse lexicographic order.

use std::cmp::Ordering;
use std::ops::Mul;

use crate::exact::{Monomial, Var};

/// The bits of one exponent, and the exponents in one word.
const BITS: usize = 10;
const PER_WORD: usize = 12;
const WORDS: usize = 3;
/// The top bit of an exponent. It stays clear, so that a borrow or an overflow shows.
const GUARD: u32 = 1 << (BITS - 1);
const GUARDS: u128 = ((1 << (BITS * PER_WORD)) - 1) / ((1 << BITS) - 1) * GUARD as u128;

/// A monomial with its exponents side by side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term {
    /// A marked term ranks below all others and is never reduced. So m̃ − m, which is zero once
    /// the mark is dropped, reduces to m̃ minus the normal form of m.
    pub marked: bool,
    pub degree: u32,
    exponents: [u128; WORDS],
}

impl Term {
    pub fn divides(&self, other: &Self) -> bool {
        let fits =
            |k: usize| ((other.exponents[k] | GUARDS) - self.exponents[k]) & GUARDS == GUARDS;
        (0..WORDS).all(fits)
    }

    /// The quotient by a term that divides this one.
    pub fn over(self, divisor: Self) -> Self {
        Self {
            marked: self.marked,
            degree: self.degree - divisor.degree,
            exponents: std::array::from_fn(|k| self.exponents[k] - divisor.exponents[k]),
        }
    }

    /// Whether an exponent has outgrown its bits.
    pub fn overflows(&self) -> bool {
        self.exponents.iter().any(|word| word & GUARDS != 0)
    }

    fn exponent(&self, position: usize) -> u32 {
        (self.exponents[position / PER_WORD] >> (position % PER_WORD * BITS)) as u32 % (2 * GUARD)
    }
}

impl Mul for Term {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            marked: self.marked || other.marked,
            degree: self.degree + other.degree,
            exponents: std::array::from_fn(|k| self.exponents[k] + other.exponents[k]),
        }
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let reverse_lexicographic = || {
            other
                .exponents
                .iter()
                .rev()
                .cmp(self.exponents.iter().rev())
        };
        (other.marked, self.degree)
            .cmp(&(self.marked, other.degree))
            .then_with(reverse_lexicographic)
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
    /// `None` if there are too many.
    pub fn new(weighted: Vec<(Var, u32)>) -> Option<Self> {
        (weighted.len() <= WORDS * PER_WORD).then_some(Self(weighted))
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.iter().map(|entry| entry.0)
    }

    fn term(&self, exponent: impl Fn(usize) -> u32) -> Term {
        let mut term = Term::default();
        for (position, &(_, weight)) in self.0.iter().enumerate() {
            term.degree += weight * exponent(position);
            term.exponents[position / PER_WORD] |=
                u128::from(exponent(position).min(GUARD)) << (position % PER_WORD * BITS);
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

    /// The small exponents in unary. A divisor of the term has no bit that the term lacks.
    pub fn sieve(&self, term: &Term) -> u64 {
        let width = u64::BITS / self.0.len().max(2) as u32;
        let unary = |position: usize| {
            ((1 << term.exponent(position).min(width)) - 1) << (position as u32 * width)
        };
        (0..self.0.len())
            .map(unary)
            .fold(0, |bits, more: u64| bits | more)
    }

    pub fn lcm(&self, a: &Term, b: &Term) -> Term {
        self.term(|position| a.exponent(position).max(b.exponent(position)))
    }
}
