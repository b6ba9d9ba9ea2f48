//! Numbers as people read them. A proved bound is only ever rounded away from what it bounds.

use std::ops::Range;

use num_bigint::BigInt;
use num_complex::Complex64;

use crate::check::Extended;
use crate::exact::{Interval, Rational};
use crate::round::numbers::nearest_integer;

/// The significant digits of a bound, unless more are needed to tell it from a neighbour.
pub const DIGITS: u32 = 10;
/// Two numbers that agree further than this are shown alike.
const MOST_DIGITS: u32 = 60;
/// The significant digits of an estimate.
const ESTIMATE_DIGITS: u32 = 7;
/// The most characters of a fraction that is shown as it is.
const SHORT_FRACTION: usize = 11;
/// The powers of ten that are written without an exponent.
const PLAIN_POWERS: Range<i64> = -4..12;
/// Coordinates this much smaller than the largest of their vector are rounding noise.
const NOISE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

fn power_of_ten(exponent: i64) -> Rational {
    let power = Rational::from(BigInt::from(10).pow(exponent.unsigned_abs() as u32));
    if exponent < 0 {
        Rational::ONE / power
    } else {
        power
    }
}

/// The power of ten of the first digit; 0 for zero.
fn leading_power(value: &Rational) -> i64 {
    if value.is_zero() {
        return 0;
    }
    let mut power = (value.binary_exponent() as f64 * std::f64::consts::LOG10_2) as i64 + 2;
    while power_of_ten(power) > value.abs() {
        power -= 1;
    }
    power
}

/// The value rounded to so many significant digits.
pub fn rounded(value: &Rational, digits: u32, rounding: Rounding) -> Rational {
    let unit = power_of_ten(leading_power(value) + 1 - i64::from(digits));
    let units = value / &unit;
    let whole = match rounding {
        Rounding::Down => units.floor(),
        Rounding::Nearest => nearest_integer(&units),
        Rounding::Up => units.ceil(),
    };
    Rational::from(whole) * unit
}

/// The value to at most so many significant digits: `0.25`, `-3`, `1.5e-9`.
pub fn decimal(value: &Rational, digits: u32, rounding: Rounding) -> String {
    let value = rounded(value, digits, rounding);
    if value.is_zero() {
        return "0".into();
    }
    let power = leading_power(&value);
    let figures = (value.abs() * power_of_ten(i64::from(digits) - 1 - power)).to_string();
    let figures = figures.trim_end_matches('0');
    let with_point = |whole: usize| match figures.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{figures:0<whole$}"),
    };
    let size = match power {
        _ if !PLAIN_POWERS.contains(&power) => format!("{}e{power}", with_point(1)),
        ..0 => format!("0.{}{figures}", "0".repeat((-1 - power) as usize)),
        _ => with_point(power as usize + 1),
    };
    if value.is_negative() {
        format!("-{size}")
    } else {
        size
    }
}

/// The exact value, if it is a short decimal or a short fraction.
pub fn short(value: &Rational) -> Option<String> {
    let is_decimal = rounded(value, DIGITS, Rounding::Down) == *value;
    let decimal = is_decimal.then(|| decimal(value, DIGITS, Rounding::Down));
    let fraction = value.small_parts().map(|_| value.to_string());
    let fraction = fraction.filter(|text| text.len() <= SHORT_FRACTION || value.is_integer());
    [fraction, decimal]
        .into_iter()
        .flatten()
        .min_by_key(String::len)
}

/// The exact value, as briefly as it can be written.
pub fn exact(value: &Rational) -> String {
    short(value).unwrap_or_else(|| {
        let fraction = value.to_string();
        let ends = rounded(value, MOST_DIGITS, Rounding::Down) == *value;
        let decimal = ends.then(|| decimal(value, MOST_DIGITS, Rounding::Down));
        decimal
            .filter(|decimal| decimal.len() < fraction.len())
            .unwrap_or(fraction)
    })
}

/// The exact value if it is short, and else a decimal on the given side of it.
pub fn bound(value: &Rational, digits: u32, rounding: Rounding) -> String {
    short(value).unwrap_or_else(|| decimal(value, digits, rounding))
}

/// The significant digits, at least [`DIGITS`], that show two digits of the difference.
pub fn digits_between(a: &Rational, b: &Rational) -> u32 {
    match a == b {
        true => DIGITS,
        false => {
            let shared = leading_power(&a.abs().max(b.abs())) - leading_power(&(a - b));
            (shared + 2).clamp(DIGITS.into(), MOST_DIGITS.into()) as u32
        }
    }
}

/// The value without the decimal places that an error of this size leaves open.
pub fn approximate(value: &Rational, error: &Rational) -> String {
    /// So many places are kept, or for a value above 1 digits, however large the error.
    const LEAST_PLACES: i64 = 3;
    if error.is_zero() {
        return decimal(value, DIGITS, Rounding::Nearest);
    }
    let unit =
        power_of_ten((leading_power(error) + 1).min(leading_power(value).max(0) - LEAST_PLACES));
    let value = Rational::from(nearest_integer(&(value / &unit))) * unit;
    decimal(&value, MOST_DIGITS, Rounding::Nearest)
}

/// `a <= subject <= b`, rounded outward. A side that says nothing is left out.
pub fn between(subject: &str, lower: &Extended, upper: &Extended) -> String {
    match (lower.finite(), upper.finite()) {
        (Some(lower), Some(upper)) if lower == upper => format!("{subject} = {}", exact(lower)),
        (Some(lower), Some(upper)) => {
            let digits = digits_between(lower, upper);
            let lower = bound(lower, digits, Rounding::Down);
            format!(
                "{lower} <= {subject} <= {}",
                bound(upper, digits, Rounding::Up)
            )
        }
        (Some(lower), None) => format!("{subject} >= {}", bound(lower, DIGITS, Rounding::Down)),
        (None, Some(upper)) => format!("{subject} <= {}", bound(upper, DIGITS, Rounding::Up)),
        (None, None) if lower == upper => format!("{subject} = {lower}"),
        (None, None) => format!("{lower} <= {subject} <= {upper}"),
    }
}

/// A centre of so many digits, and a radius around it that covers the interval. The radius is
/// absent if the centre is the interval's only member.
pub fn ball(interval: &Interval, digits: u32) -> (String, Option<String>) {
    if let Some(value) = short(interval.lower()).filter(|_| interval.width().is_zero()) {
        return (value, None);
    }
    let center = match interval.contains(&Rational::ZERO) {
        true => Rational::ZERO,
        false => rounded(&interval.midpoint(), digits, Rounding::Nearest),
    };
    let radius = (interval.upper() - &center).max(&center - interval.lower());
    (
        decimal(&center, digits, Rounding::Nearest),
        radius
            .is_positive()
            .then(|| decimal(&radius, 1, Rounding::Up)),
    )
}

/// A floating-point number, to the digits of an estimate.
pub fn float(value: f64) -> String {
    match Rational::from_f64(value) {
        Some(value) => decimal(&value, ESTIMATE_DIGITS, Rounding::Nearest),
        None => value.to_string(),
    }
}

/// `a`, `b*im` or `a + b*im`, from the texts of the parts.
pub fn complex(real: &str, imaginary: &str) -> String {
    let (sign, size) = match imaginary.strip_prefix('-') {
        _ if imaginary.contains(' ') => ("+", format!("({imaginary})")),
        Some(size) => ("-", size.to_owned()),
        None => ("+", imaginary.to_owned()),
    };
    let part = if size == "1" {
        "im".into()
    } else {
        format!("{size}*im")
    };
    match (real, sign) {
        _ if size == "0" => real.into(),
        ("0", "+") => part,
        ("0", _) => format!("-{part}"),
        _ => format!("{real} {sign} {part}"),
    }
}

/// Floating-point coordinates, with rounding noise shown as 0.
pub fn coordinates(vector: &[f64]) -> Vec<String> {
    let floor = NOISE * vector.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    let show = |&x: &f64| float(if x.abs() < floor { 0.0 } else { x });
    vector.iter().map(show).collect()
}

/// As [`coordinates`], for a complex vector.
pub fn complex_coordinates(vector: &[Complex64]) -> Vec<String> {
    let parts: Vec<f64> = vector.iter().flat_map(|z| [z.re, z.im]).collect();
    let parts = coordinates(&parts);
    parts.chunks(2).map(|z| complex(&z[0], &z[1])).collect()
}

/// A factor of a product, in brackets if it needs them.
pub fn factor(text: &str) -> String {
    match text.contains(' ') || text.starts_with('-') {
        true => format!("({text})"),
        false => text.into(),
    }
}

/// An exact vector. Imaginary parts that are left out are zero.
pub fn complex_vector(real: &[Rational], imaginary: &[Rational]) -> String {
    let part = |index: usize| imaginary.get(index).map_or("0".into(), exact);
    tuple(
        real.iter()
            .enumerate()
            .map(|(index, real)| complex(&exact(real), &part(index))),
    )
}

/// `(a, b, c)`.
pub fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn seconds(time: f64) -> String {
    match time {
        ..0.1 => format!("{time:.3} s"),
        ..10.0 => format!("{time:.2} s"),
        _ => format!("{time:.1} s"),
    }
}
