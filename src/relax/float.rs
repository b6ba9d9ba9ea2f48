//! Exact values as floating-point ones, and back.

use num_bigint::BigInt;
use num_traits::{Float, ToPrimitive};

use crate::exact::{Constants, Monomial, Polynomial, Rational};
use crate::solve::dense::Wide;
use crate::solve::local::Terms;

impl Rational {
    /// The nearest `f64`, to a few units in the last place. It is infinite if the number is too large.
    pub fn to_f64(&self) -> f64 {
        if let Some((numerator, denominator)) = self.small_parts() {
            return numerator as f64 / denominator as f64;
        }
        let leading = |integer: BigInt| {
            let shift = integer.bits().saturating_sub(100);
            ((integer >> shift).to_f64().unwrap_or(0.0), shift as i64)
        };
        let ((top, up), (bottom, down)) = (leading(self.numerator()), leading(self.denominator()));
        let shift = (up - down).clamp(-2000, 2000) as i32;
        top / bottom * 2_f64.powi(shift / 2) * 2_f64.powi(shift - shift / 2)
    }

    /// The number that a finite `f64` is.
    pub fn from_f64(value: f64) -> Option<Self> {
        let (mantissa, exponent, sign) = value.integer_decode();
        let exact =
            || Self::from(i64::from(sign) * mantissa as i64) * Self::power_of_two(exponent.into());
        match value {
            0.0 => Some(Self::ZERO),
            _ => value.is_finite().then(exact),
        }
    }

    pub fn to_wide(&self) -> Wide {
        const EXACT: i64 = 1 << 53;
        match self.small_parts() {
            Some((n, 1)) if n.abs() <= EXACT => Wide::from(n as f64),
            Some((n, d)) if n.abs().max(d) <= EXACT => Wide::from(n as f64) / Wide::from(d as f64),
            _ => {
                let high = self.to_f64();
                Wide::new(
                    high,
                    Self::from_f64(high).map_or(0.0, |exact| (self - exact).to_f64()),
                )
            }
        }
    }

    pub fn from_wide(value: Wide) -> Option<Self> {
        Some(Self::from_f64(value.hi())? + Self::from_f64(value.lo())?)
    }

    /// log₂ of the size to within 1, without overflow. The number must not be zero.
    pub fn binary_exponent(&self) -> i64 {
        self.numerator().bits() as i64 - self.denominator().bits() as i64
    }
}

impl Constants {
    /// The polynomial with each constant at the middle of its enclosure.
    pub fn at_midpoints(&self, polynomial: &Polynomial) -> Polynomial {
        if !polynomial.has_constants() {
            return polynomial.clone();
        }
        let middle = |(monomial, value): (Monomial, Polynomial)| {
            (
                monomial,
                self.enclose(&value)
                    .map(|range| range.midpoint())
                    .unwrap_or_default(),
            )
        };
        polynomial.coefficients().into_iter().map(middle).collect()
    }

    /// The polynomial in floating point, for evaluation and local search.
    pub fn approximate(&self, polynomial: &Polynomial) -> Terms {
        let term = |(m, value): (&Monomial, &Rational)| (value.to_f64(), m.powers().to_vec());
        Terms::new(self.at_midpoints(polynomial).terms().map(term).collect())
    }
}
