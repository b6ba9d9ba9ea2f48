//! Double-double numbers to and from decimal text.

use std::fmt;
use std::num::ParseFloatError;
use std::str::FromStr;

use super::Wide;

/// Digits that are read. Later ones are below the rounding error.
const DIGITS_READ: usize = 36;

/// Digits that are written, in two halves that a float holds exactly. One more would show the
/// rounding error of a short decimal such as 0.1.
const HALF_DIGITS: i32 = 15;

/// Outside this range of sizes a power of ten or the low part would leave the range of floats.
const FULL_PRECISION: std::ops::Range<f64> = 1e-250..1e250;

fn times_power_of_ten(value: Wide, exponent: i32) -> Wide {
    let (mut power, mut square) = (Wide::ONE, Wide::from(10.0));
    let mut rest = exponent.unsigned_abs();
    while rest > 0 {
        if rest % 2 == 1 {
            power *= square;
        }
        square *= square;
        rest /= 2;
    }
    if exponent < 0 {
        value / power
    } else {
        value * power
    }
}

/// The size of the number that `text` spells, given that it parses as a float.
fn magnitude(text: &str) -> Option<Wide> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    let mut digits = mantissa
        .chars()
        .filter_map(|c| c.to_digit(10))
        .skip_while(|&digit| digit == 0);
    let append = |number: Wide, digit| number * Wide::from(10.0) + Wide::from(f64::from(digit));
    let number = digits.by_ref().take(DIGITS_READ).fold(Wide::ZERO, append);
    let exponent =
        i64::from(exponent.parse::<i32>().ok()?) + digits.count() as i64 - decimals as i64;
    Some(times_power_of_ten(number, exponent.try_into().ok()?))
}

impl FromStr for Wide {
    type Err = ParseFloatError;

    /// Reads whatever `f64` reads, keeping twice the digits.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let hi: f64 = text.parse()?;
        if hi.fract() == 0.0
            && hi.abs() < 10f64.powi(HALF_DIGITS)
            && text.len() <= HALF_DIGITS as usize
        {
            return Ok(hi.into());
        }
        let size = FULL_PRECISION
            .contains(&hi.abs())
            .then(|| magnitude(text))
            .flatten();
        Ok(match size {
            Some(size) => Self::new(hi, hi.signum() * (size - hi.abs().into()).hi()),
            None => hi.into(),
        })
    }
}

impl fmt::Display for Wide {
    /// Writes 30 digits in scientific notation, without the zeros that end them.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (hi, half) = (self.hi(), 10f64.powi(HALF_DIGITS));
        if self.lo() == 0.0 && hi.fract() == 0.0 && hi.abs() < half {
            return write!(formatter, "{}", hi as i64);
        }
        if !FULL_PRECISION.contains(&hi.abs()) {
            return write!(formatter, "{hi:e}");
        }
        let shift = HALF_DIGITS - 1 - hi.abs().log10().floor() as i32;
        let scaled = times_power_of_ten(self.abs(), shift);
        let upper = scaled.hi().floor();
        let lower = ((scaled - upper.into()).hi() * half).round();
        let digits = (upper as i128 * half as i128 + lower as i128).to_string();
        let exponent = digits.len() as i32 - 1 - shift - HALF_DIGITS;
        let (first, rest) = digits.trim_end_matches('0').split_at(1);
        let (sign, point) = (
            if hi < 0.0 { "-" } else { "" },
            if rest.is_empty() { "" } else { "." },
        );
        write!(formatter, "{sign}{first}{point}{rest}e{exponent}")
    }
}
