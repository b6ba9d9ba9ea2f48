//! Closed intervals with rational ends (Moore, 1966). Each operation encloses all its results.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use super::Rational;
use super::rational::operator;

/// The numbers from `lower` to `upper`. Never empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "[Rational; 2]", into = "[Rational; 2]")]
pub struct Interval {
    lower: Rational,
    upper: Rational,
}

impl Interval {
    /// The numbers between `a` and `b`, whichever is greater.
    pub fn between(a: Rational, b: Rational) -> Self {
        let (lower, upper) = if a <= b { (a, b) } else { (b, a) };
        Self { lower, upper }
    }

    pub fn point(value: Rational) -> Self {
        Self::between(value.clone(), value)
    }

    pub fn around(center: &Rational, radius: &Rational) -> Self {
        Self::between(center - radius, center + radius)
    }

    /// An interval no wider than 2^-bits that holds the square root of |value|.
    pub fn square_root(value: &Rational, bits: u32) -> Self {
        let scale = Rational::power_of_two(bits.into());
        let root = Rational::from((value.abs() * &scale * &scale).floor().sqrt());
        Self::between(&root / &scale, (root + Rational::ONE) / scale)
    }

    pub fn lower(&self) -> &Rational {
        &self.lower
    }

    pub fn upper(&self) -> &Rational {
        &self.upper
    }

    pub fn midpoint(&self) -> Rational {
        (&self.lower + &self.upper) * Rational::new(1, 2)
    }

    pub fn width(&self) -> Rational {
        &self.upper - &self.lower
    }

    /// The greatest absolute value.
    pub fn magnitude(&self) -> Rational {
        self.lower.abs().max(self.upper.abs())
    }

    pub fn contains(&self, value: &Rational) -> bool {
        self.lower <= *value && *value <= self.upper
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            lower: (&self.lower).min(&other.lower).clone(),
            upper: (&self.upper).max(&other.upper).clone(),
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::between(&self.lower * factor, &self.upper * factor)
    }

    /// The inverses, unless the interval holds zero.
    pub fn recip(&self) -> Option<Self> {
        let ends = Self::between(self.lower.recip()?, self.upper.recip()?);
        (!self.contains(&Rational::ZERO)).then_some(ends)
    }

    pub fn pow(&self, exponent: u32) -> Self {
        let ends = Self::between(self.lower.pow(exponent), self.upper.pow(exponent));
        match exponent > 0 && self.contains(&Rational::ZERO) {
            true => ends.hull(&Self::default()),
            false => ends,
        }
    }

    /// The least interval around this one whose ends are multiples of 2^-bits.
    pub fn rounded_outward(&self, bits: u32) -> Self {
        let scale = Rational::power_of_two(bits.into());
        Self {
            lower: Rational::from((&self.lower * &scale).floor()) / &scale,
            upper: Rational::from((&self.upper * &scale).ceil()) / &scale,
        }
    }

    /// The bit length of the longer end.
    pub fn bits(&self) -> u64 {
        self.lower.bits().max(self.upper.bits())
    }
}

operator!(Interval, Add, add, |a, b| Interval {
    lower: &a.lower + &b.lower,
    upper: &a.upper + &b.upper,
});
operator!(Interval, Sub, sub, |a, b| a + -b);
operator!(Interval, Mul, mul, |a, b| a
    .scaled(&b.lower)
    .hull(&a.scaled(&b.upper)));

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval::between(-&self.upper, -&self.lower)
    }
}

impl TryFrom<[Rational; 2]> for Interval {
    type Error = &'static str;

    fn try_from([lower, upper]: [Rational; 2]) -> Result<Self, Self::Error> {
        match lower <= upper {
            true => Ok(Self { lower, upper }),
            false => Err("the ends of an interval are out of order"),
        }
    }
}

impl From<Interval> for [Rational; 2] {
    fn from(interval: Interval) -> Self {
        [interval.lower, interval.upper]
    }
}
