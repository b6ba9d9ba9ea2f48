//! Short rationals near given numbers, by continued fractions.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::exact::{Interval, Rational};

/// The fraction with the least denominator in the interval.
pub fn simplest_in(range: &Interval) -> Rational {
    if range.contains(&Rational::ZERO) {
        return Rational::ZERO;
    }
    if range.upper().is_negative() {
        return -simplest_in(&-range);
    }
    let (mut lower, mut upper) = (range.lower().clone(), range.upper().clone());
    let (mut top, mut bottom) = (
        [BigInt::zero(), BigInt::one()],
        [BigInt::one(), BigInt::zero()],
    );
    loop {
        let last = Rational::from(lower.ceil()) <= upper;
        let digit = if last { lower.ceil() } else { lower.floor() };
        top = [top[1].clone(), &digit * &top[1] + &top[0]];
        bottom = [bottom[1].clone(), &digit * &bottom[1] + &bottom[0]];
        if last {
            return Rational::new(top[1].clone(), bottom[1].clone());
        }
        let digit = Rational::from(digit);
        (lower, upper) = (
            Rational::ONE / (upper - &digit),
            Rational::ONE / (lower - &digit),
        );
    }
}

/// The fraction with the least denominator within `error` of the value; 0 if either is not finite.
pub fn simplest_near(value: f64, error: f64) -> Rational {
    match (Rational::from_f64(value), Rational::from_f64(error)) {
        (Some(value), Some(error)) => simplest_in(&Interval::around(&value, &error)),
        _ => Rational::ZERO,
    }
}

/// The decimal with the fewest significant digits in the interval; the lower end if the ends are equal.
pub fn shortest_decimal_in(range: &Interval) -> Rational {
    if range.width().is_zero() {
        return range.lower().clone();
    }
    // A number has fewer than a third as many digits as bits.
    let digits = range.magnitude().floor().bits() / 3;
    let mut scale = Rational::new(1, 10).pow(digits as u32);
    loop {
        let candidate = Rational::from(nearest_integer(&(range.midpoint() * &scale))) / &scale;
        if range.contains(&candidate) {
            return candidate;
        }
        scale *= Rational::from(10);
    }
}

pub fn nearest_integer(value: &Rational) -> BigInt {
    (value + Rational::new(1, 2)).floor()
}

/// The nearest multiple of 2^-bits.
pub fn dyadic(value: &Rational, bits: i64) -> Rational {
    Rational::from(nearest_integer(&(value * Rational::power_of_two(bits))))
        * Rational::power_of_two(-bits)
}
