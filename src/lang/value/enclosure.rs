//! Enclosures of elementary functions: Taylor series in interval arithmetic (Moore, 1966), rounded
//! outward, with a bound on the tail.

use std::sync::LazyLock;

use crate::exact::{Interval, Rational};

/// The bits of an enclosure after the binary point, or after the leading zeros of a small number.
const BITS: i64 = 200;

/// Leaves [`BITS`] after the losses of reducing an argument and of squaring a result.
const WORKING_BITS: i64 = 256;

/// The largest angle has this many bits before the point; π has as many more after it.
const ANGLE_BITS: i64 = 128;

/// The largest argument of `exp`, in size. Its value has 4,343 digits.
const MAX_EXPONENT: i64 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elementary {
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
    Sqrt,
}

impl Elementary {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Atan => "atan",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
        }
    }

    /// Encloses all values on `x`, or says why it cannot.
    pub fn enclose(self, x: &Interval) -> Result<Interval, &'static str> {
        let size = x.magnitude();
        let increasing = |function: fn(&Rational) -> Interval| match x.lower() == x.upper() {
            true => function(x.lower()),
            false => function(x.lower()).hull(&function(x.upper())),
        };
        let value = match self {
            Self::Sin | Self::Cos | Self::Tan if size > Rational::power_of_two(ANGLE_BITS) => {
                return Err("its argument is past the limit of 2^128 in size");
            }
            Self::Exp if size > MAX_EXPONENT.into() => {
                return Err("its argument is past the limit of 10000 in size");
            }
            Self::Log | Self::Sqrt if !x.lower().is_positive() => {
                return Err("its argument is not known to be positive");
            }
            Self::Sin => sine(x, 1),
            Self::Cos => sine(x, 0),
            Self::Tan => sine(x, 1) * sine(x, 0).recip().ok_or("its argument may be a pole")?,
            Self::Atan => increasing(arctangent),
            Self::Exp => increasing(exponential),
            Self::Log => increasing(logarithm),
            Self::Sqrt => increasing(square_root),
        };
        Ok(shortened(&value))
    }
}

/// Machin's formula, π = 16 atan(1/5) − 4 atan(1/239).
static PI: LazyLock<Interval> = LazyLock::new(|| {
    let atan = |n: i64| odd_series(&point(1, n), -1, WORKING_BITS + ANGLE_BITS);
    atan(5).scaled(&16.into()) - atan(239).scaled(&4.into())
});

static LOG_2: LazyLock<Interval> =
    LazyLock::new(|| odd_series(&point(1, 3), 1, WORKING_BITS).scaled(&2.into()));

/// ⌊2²⁰⁰ π⌋. Every script starts with π, so this spares it the series.
const PI_DIGITS: &str = "5048344754617993871973410141242436836214643421488662971535368";

pub fn pi() -> Interval {
    let floor: Rational = PI_DIGITS.parse().expect("a numeral");
    Interval::between(&floor + Rational::ONE, floor).scaled(&Rational::power_of_two(-BITS))
}

/// An interval around `x` with ends of the usual length.
pub fn shortened(x: &Interval) -> Interval {
    rounded(x, BITS)
}

fn point(numerator: i64, denominator: i64) -> Interval {
    Interval::point(Rational::from(numerator) / Rational::from(denominator))
}

/// log₂ |x|, to within 1.
fn scale(x: &Rational) -> i64 {
    x.numerator().bits() as i64 - x.denominator().bits() as i64
}

fn rounded(x: &Interval, bits: i64) -> Interval {
    x.rounded_outward((bits - scale(&x.magnitude()).min(0)) as u32)
}

/// Σ tₖ with t₀ = 1 and tₖ = tₖ₋₁ · y · ratio(k). From the first tiny term on, each must be at most
/// half the one before, so that the tail is at most that term.
fn series(y: &Interval, ratio: impl Fn(i64) -> (i64, i64), bits: i64) -> Interval {
    let (y, tiny) = (
        y.rounded_outward(bits as u32),
        Rational::power_of_two(2 - bits),
    );
    let (mut term, mut sum, mut k) = (point(1, 1), point(1, 1), 0);
    while term.magnitude() > tiny {
        k += 1;
        let (numerator, denominator) = ratio(k);
        term = (term * &y * point(numerator, denominator)).rounded_outward(bits as u32);
        sum = sum + &term;
    }
    sum + Interval::around(&Rational::ZERO, &tiny)
}

/// x + s·x³/3 + x⁵/5 + s·x⁷/7 + …, for |x| ≤ 1/2: atan for s = −1 and atanh for s = 1.
fn odd_series(x: &Interval, sign: i64, bits: i64) -> Interval {
    let x = rounded(x, bits);
    let square = x.rounded_outward(bits as u32).pow(2);
    x * series(&square, |k| (sign * (2 * k - 1), 2 * k + 1), bits)
}

/// The sine if `parity` is 1, the cosine if it is 0. Both move by at most as much as x does.
fn sine(x: &Interval, parity: i64) -> Interval {
    let (center, turn) = (x.midpoint(), PI.scaled(&2.into()));
    let turns = (&center / turn.lower() + Rational::new(1, 2)).floor();
    let angle = rounded(
        &(Interval::point(center) - turn.scaled(&turns.into())),
        WORKING_BITS,
    );
    let square = angle.rounded_outward(WORKING_BITS as u32).pow(2);
    let even = series(
        &square,
        |k| (-1, (2 * k + parity - 1) * (2 * k + parity)),
        WORKING_BITS,
    );
    even * angle.pow(parity as u32)
        + Interval::around(&Rational::ZERO, &(x.width() / Rational::from(2)))
}

fn arctangent(x: &Rational) -> Interval {
    let quarter = PI.scaled(&Rational::new(1, 4));
    match x.recip() {
        _ if x.is_negative() => -&arctangent(&-x),
        Some(inverse) if inverse < Rational::ONE => {
            quarter.scaled(&2.into()) - arctangent(&inverse)
        }
        Some(inverse) if inverse < 2.into() => {
            quarter + arctangent(&((x - Rational::ONE) / (x + Rational::ONE)))
        }
        _ => odd_series(&Interval::point(x.clone()), -1, WORKING_BITS),
    }
}

/// exp(x) is exp(x / 2ᵏ), squared k times.
fn exponential(x: &Rational) -> Interval {
    let halvings = (scale(x) + 2).max(0);
    let small = Interval::point(x * Rational::power_of_two(-halvings));
    let root = series(&small, |k| (1, k), WORKING_BITS);
    (0..halvings).fold(root, |power, _| rounded(&power.pow(2), WORKING_BITS))
}

/// log(2ᵏ m) = k log 2 + 2 atanh((m − 1)/(m + 1)), with 1/2 < m < 2.
fn logarithm(x: &Rational) -> Interval {
    let k = if (x - Rational::ONE).abs() < Rational::new(1, 2) {
        0
    } else {
        scale(x)
    };
    let m = x * Rational::power_of_two(-k);
    let argument = Interval::point((&m - Rational::ONE) / (m + Rational::ONE));
    LOG_2.scaled(&k.into()) + odd_series(&argument, 1, WORKING_BITS).scaled(&2.into())
}

fn square_root(x: &Rational) -> Interval {
    Interval::square_root(x, (WORKING_BITS - scale(x).min(0)) as u32)
}
