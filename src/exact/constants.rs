//! Irrational constants as indeterminates. A square root is exact, because c² reduces to its
//! radicand. An enclosure stands for every value in it at once.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{FIRST_CONSTANT, Interval, Monomial, Polynomial, Rational, Var};

/// Square roots are enclosed to this many bits wherever an interval is wanted.
const ROOT_BITS: u32 = 200;

/// The most square roots in a value whose sign is decided exactly.
pub const MOST_ROOTS: usize = 6;

/// What one indeterminate from [`FIRST_CONSTANT`] on stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Constant {
    /// The positive square root of a positive rational.
    Sqrt(Rational),
    /// Any number in the interval. The name says where it came from, and is not checked.
    Enclosed { name: String, interval: Interval },
}

impl Constant {
    pub fn enclosure(&self) -> Interval {
        match self {
            Self::Sqrt(radicand) => Interval::square_root(radicand, ROOT_BITS),
            Self::Enclosed { interval, .. } => interval.clone(),
        }
    }
}

/// The constants of a problem. The i-th is the indeterminate `FIRST_CONSTANT + i`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Constants(pub Vec<Constant>);

impl Constants {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, var: Var) -> Option<&Constant> {
        self.0.get(var.checked_sub(FIRST_CONSTANT)? as usize)
    }

    /// Each constant with its indeterminate.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Constant)> {
        (FIRST_CONSTANT..).zip(&self.0)
    }

    /// The radicand, if the indeterminate is a square root.
    pub fn radicand(&self, var: Var) -> Option<&Rational> {
        match self.get(var)? {
            Constant::Sqrt(radicand) => Some(radicand),
            Constant::Enclosed { .. } => None,
        }
    }

    /// The same polynomial function, with no square root raised to a power above 1.
    pub fn reduce(&self, polynomial: Polynomial) -> Polynomial {
        if self.is_empty() || !polynomial.has_constants() {
            return polynomial;
        }
        let reduce_term = |(monomial, mut value): (Monomial, Rational)| {
            let powers = monomial.powers().iter().map(|&(var, exponent)| {
                let Some(radicand) = self.radicand(var) else {
                    return (var, exponent);
                };
                value *= radicand.pow(exponent / 2);
                (var, exponent % 2)
            });
            (Monomial::from_powers(powers), value)
        };
        polynomial.into_terms().map(reduce_term).collect()
    }

    /// All values of a polynomial in the constants; `None` if anything else occurs in it.
    pub fn enclose(&self, value: &Polynomial) -> Option<Interval> {
        value
            .terms()
            .try_fold(Interval::default(), |sum, (monomial, coefficient)| {
                let mut term = Interval::point(coefficient.clone());
                for &(var, exponent) in monomial.powers() {
                    term = term * self.get(var)?.enclosure().pow(exponent);
                }
                Some(sum + term)
            })
    }

    /// The sign that a polynomial in the constants has at all their values, if that can be shown.
    ///
    /// For a + b√r with a and b of opposite signs it is sign(a) · sign(a² − b²r), so square roots
    /// alone are decided exactly, as long as the numbers stay short.
    pub fn sign(&self, value: &Polynomial) -> Option<Ordering> {
        const MOST_BITS: u64 = 1 << 16;

        if let Some(rational) = value.as_rational() {
            return Some(rational.sign());
        }
        let value = self.reduce(value.clone());
        let range = self.enclose(&value)?;
        if range.lower().sign() == range.upper().sign() {
            return Some(range.lower().sign());
        }
        let roots = value.indeterminates();
        let size = |var: &Var| self.radicand(*var).map(Rational::bits);
        let bits = roots.iter().map(size).sum::<Option<u64>>()?
            + value.terms().map(|term| term.1.bits()).sum::<u64>();
        if roots.len() > MOST_ROOTS || bits > MOST_BITS {
            return None;
        }
        let root = *roots.first()?;
        let b = value.derivative(root);
        let surd = &b * Polynomial::variable(root);
        let a = &value - &surd;
        match (self.sign(&a)?, self.sign(&b)?) {
            (sign, Ordering::Equal) | (Ordering::Equal, sign) => Some(sign),
            (sign, same) if sign == same => Some(sign),
            (Ordering::Greater, _) => self.sign(&(&a * &a - &surd * &surd)),
            (Ordering::Less, _) => self.sign(&(&surd * &surd - &a * &a)),
        }
    }
}
