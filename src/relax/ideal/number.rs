//! The coefficients of an elimination: exact, or binary floating-point numbers of many bits. An
//! operation on a rounded number gives a rounded one.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::Zero;

use crate::exact::Rational;

/// Rounded numbers keep this many bits. A sum that loses more than half of them is taken for zero.
const BITS: i64 = 192;

#[derive(Clone, Debug)]
pub enum Number {
    Exact(Rational),
    Rounded(Float),
}

/// digits · 2^exponent.
#[derive(Clone, Debug)]
pub struct Float {
    digits: BigInt,
    exponent: i64,
}

impl Float {
    /// Cuts the digits to [`BITS`], towards zero.
    fn new(digits: BigInt, exponent: i64) -> Self {
        let excess = (digits.bits() as i64 - BITS).max(0);
        let (sign, size) = digits.into_parts();
        Self {
            digits: BigInt::from_biguint(sign, size >> excess),
            exponent: exponent + excess,
        }
    }

    fn quotient(top: BigInt, bottom: &BigInt, exponent: i64) -> Self {
        let shift = (BITS + bottom.bits() as i64 - top.bits() as i64).max(0);
        Self::new((top << shift) / bottom, exponent - shift)
    }

    /// The place above the leading bit.
    fn top(&self) -> i64 {
        self.exponent + self.digits.bits() as i64
    }

    fn plus(self, other: Self) -> Self {
        if self.digits.is_zero() || other.digits.is_zero() {
            return if self.digits.is_zero() { other } else { self };
        }
        let top = other.top();
        let (low, high) = if self.exponent <= other.exponent {
            (self, other)
        } else {
            (other, self)
        };
        let mut sum = Self::new(
            (high.digits << (high.exponent - low.exponent)) + low.digits,
            low.exponent,
        );
        if sum.top() < top - BITS / 2 {
            sum.digits.set_zero();
        }
        sum
    }
}

impl Number {
    pub const ZERO: Self = Self::Exact(Rational::ZERO);

    pub fn rounded(&self) -> Self {
        Self::Rounded(self.float().into_owned())
    }

    fn float(&self) -> Cow<'_, Float> {
        match self {
            Self::Exact(value) => {
                Cow::Owned(Float::quotient(value.numerator(), &value.denominator(), 0))
            }
            Self::Rounded(value) => Cow::Borrowed(value),
        }
    }

    fn into_float(self) -> Float {
        match self {
            Self::Rounded(value) => value,
            exact => exact.float().into_owned(),
        }
    }

    pub fn to_rational(&self) -> Rational {
        match self {
            Self::Exact(value) => value.clone(),
            Self::Rounded(value) => {
                Rational::from(value.digits.clone()) * Rational::power_of_two(value.exponent)
            }
        }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Exact(value) => value.bits(),
            Self::Rounded(value) => value.digits.bits(),
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(value) => value.is_zero(),
            Self::Rounded(value) => value.digits.is_zero(),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(-value),
            Self::Rounded(value) => Self::Rounded(Float {
                digits: -&value.digits,
                ..*value
            }),
        }
    }

    /// The number must not be zero.
    pub fn inverse(&self) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(Rational::ONE / value),
            Self::Rounded(value) => {
                Self::Rounded(Float::quotient(1.into(), &value.digits, -value.exponent))
            }
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            return Self::Exact(a * b);
        }
        let (a, b) = (self.float(), other.float());
        Self::Rounded(Float::new(&a.digits * &b.digits, a.exponent + b.exponent))
    }

    pub fn add(&mut self, other: Self) {
        *self = match (std::mem::replace(self, Self::ZERO), other) {
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(a + b),
            (a, b) => Self::Rounded(a.into_float().plus(b.into_float())),
        }
    }
}
