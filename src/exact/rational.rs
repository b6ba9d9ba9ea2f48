//! Rational numbers in lowest terms. Those that fit a machine word need no allocation.

use std::cmp::Ordering;
use std::fmt;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::integer::{exact_quotient as over, gcd};

/// The longest numeral that is read from text.
pub const MAX_DIGITS: usize = 200_000;

/// An exact rational number. Division by zero is a bug in the caller, as it is for integers;
/// [`Rational::recip`] is the checked form.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Parts);

/// Coprime, with a positive denominator, and `Small` exactly when both parts are at most
/// `i64::MAX` in size. So equal numbers have equal parts.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Parts {
    Small(i64, i64),
    Big(Box<(BigInt, BigInt)>),
}

use Parts::{Big, Small};

impl Rational {
    pub const ZERO: Self = Self(Small(0, 1));
    pub const ONE: Self = Self(Small(1, 1));

    /// The quotient in lowest terms. The denominator must not be zero.
    pub fn new(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Self {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        let divisor = gcd(&numerator, &denominator) * denominator.signum();
        Self::coprime(numerator / &divisor, denominator / &divisor)
    }

    /// 2 to the given power.
    pub fn power_of_two(exponent: i64) -> Self {
        let power = BigInt::one() << exponent.unsigned_abs();
        match exponent {
            0.. => Self::coprime(power, BigInt::one()),
            _ => Self::coprime(BigInt::one(), power),
        }
    }

    fn coprime(numerator: BigInt, denominator: BigInt) -> Self {
        match (numerator.to_i64(), denominator.to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new((numerator, denominator)))),
        }
    }

    fn coprime_words(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new((numerator.into(), denominator.into())))),
        }
    }

    fn with_parts<T>(&self, read: impl FnOnce(&BigInt, &BigInt) -> T) -> T {
        match &self.0 {
            Small(n, d) => read(&BigInt::from(*n), &BigInt::from(*d)),
            Big(parts) => read(&parts.0, &parts.1),
        }
    }

    pub fn numerator(&self) -> BigInt {
        self.with_parts(|n, _| n.clone())
    }

    /// Always positive.
    pub fn denominator(&self) -> BigInt {
        self.with_parts(|_, d| d.clone())
    }

    /// Numerator and denominator, if both fit a word.
    pub fn small_parts(&self) -> Option<(i64, i64)> {
        match self.0 {
            Small(n, d) => Some((n, d)),
            Big(_) => None,
        }
    }

    /// The number, if it is an integer that fits a word.
    pub fn to_i64(&self) -> Option<i64> {
        self.small_parts().filter(|p| p.1 == 1).map(|p| p.0)
    }

    /// How the number compares with zero.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(n, _) => n.cmp(&0),
            Big(parts) => parts.0.cmp(&BigInt::ZERO),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    pub fn is_one(&self) -> bool {
        *self == Self::ONE
    }

    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    pub fn is_integer(&self) -> bool {
        self.with_parts(|_, d| d.is_one())
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The inverse, unless the number is zero.
    pub fn recip(&self) -> Option<Self> {
        (!self.is_zero()).then(|| self.inverse())
    }

    fn inverse(&self) -> Self {
        match self.0 {
            Small(n, d) => Self(Small(d * (n.abs() / n), n.abs())),
            Big(ref parts) => Self::coprime(&parts.1 * parts.0.signum(), parts.0.abs()),
        }
    }

    pub fn pow(&self, exponent: u32) -> Self {
        self.with_parts(|n, d| Self::coprime(n.pow(exponent), d.pow(exponent)))
    }

    pub fn floor(&self) -> BigInt {
        self.with_parts(Integer::div_floor)
    }

    pub fn ceil(&self) -> BigInt {
        -(-self).floor()
    }

    /// The bit lengths of numerator and denominator, added.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => u64::from(128 - n.abs().leading_zeros() - d.leading_zeros()),
            Big(parts) => parts.0.bits() + parts.1.bits(),
        }
    }

    /// a/b + c/d, cancelling as in Knuth, *Seminumerical Algorithms*, 4.5.1.
    fn plus(&self, other: &Self) -> Self {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            let g = if b == d { b } else { b.gcd(&d) };
            let sum = i128::from(a) * i128::from(d / g) + i128::from(c) * i128::from(b / g);
            let h = if g == 1 {
                1
            } else {
                g.gcd(&((sum % i128::from(g)) as i64))
            };
            let numerator = if h == 1 { sum } else { sum / i128::from(h) };
            return Self::coprime_words(numerator, i128::from(b / g) * i128::from(d / h));
        }
        self.with_parts(|a, b| {
            other.with_parts(|c, d| {
                if b.is_one() && d.is_one() {
                    return (a + c).into();
                }
                let g = if b == d { b.clone() } else { gcd(b, d) };
                let b = over(b, &g);
                let sum = a * over(d, &g) + c * &b;
                let h = gcd(&sum, &g);
                Self::coprime(over(&sum, &h), b * over(d, &h))
            })
        })
    }

    fn times(&self, other: &Self) -> Self {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            let common = |x: i64, y: i64| if y == 1 { 1 } else { x.gcd(&y) };
            let (g, h) = (common(a, d), common(c, b));
            return Self::coprime_words(
                i128::from(a / g) * i128::from(c / h),
                i128::from(b / h) * i128::from(d / g),
            );
        }
        self.with_parts(|a, b| {
            other.with_parts(|c, d| {
                if b.is_one() && d.is_one() {
                    return (a * c).into();
                }
                let (g, h) = (gcd(a, d), gcd(c, b));
                Self::coprime(over(a, &g) * over(c, &h), over(b, &h) * over(d, &g))
            })
        })
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(parts) => Rational(Big(Box::new((-&parts.0, parts.1.clone())))),
        }
    }
}

impl Neg for Rational {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

/// Implements an operator for values and references from its form on two references.
macro_rules! operator {
    ($type:ty, $trait:ident, $method:ident, $body:expr) => {
        $crate::exact::rational::operator!(@one $type, $trait, $method, $body, $type, $type);
        $crate::exact::rational::operator!(@one $type, $trait, $method, $body, $type, &$type);
        $crate::exact::rational::operator!(@one $type, $trait, $method, $body, &$type, $type);
        $crate::exact::rational::operator!(@one $type, $trait, $method, $body, &$type, &$type);
    };
    (@one $type:ty, $trait:ident, $method:ident, $body:expr, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = $type;
            fn $method(self, other: $right) -> $type {
                let body: fn(&$type, &$type) -> $type = $body;
                body(&self, &other)
            }
        }
    };
}
pub(super) use operator;

operator!(Rational, Add, add, Rational::plus);
operator!(Rational, Sub, sub, |a, b| a.plus(&-b));
operator!(Rational, Mul, mul, Rational::times);
operator!(Rational, Div, div, |a, b| a.times(&b.inverse()));

impl<T: std::borrow::Borrow<Self>> AddAssign<T> for Rational {
    fn add_assign(&mut self, other: T) {
        *self = self.plus(other.borrow());
    }
}

impl<T: std::borrow::Borrow<Self>> SubAssign<T> for Rational {
    fn sub_assign(&mut self, other: T) {
        *self = self.plus(&-other.borrow());
    }
}

impl<T: std::borrow::Borrow<Self>> MulAssign<T> for Rational {
    fn mul_assign(&mut self, other: T) {
        *self = self.times(other.borrow());
    }
}

impl<T: std::borrow::Borrow<Self>> Sum<T> for Rational {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum.plus(term.borrow()))
    }
}

impl<T: std::borrow::Borrow<Self>> Product<T> for Rational {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(Self::ONE, |product, factor| product.times(factor.borrow()))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        self.with_parts(|a, b| other.with_parts(|c, d| (a * d).cmp(&(c * b))))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<BigInt> for Rational {
    fn from(integer: BigInt) -> Self {
        Self::coprime(integer, BigInt::one())
    }
}

macro_rules! from_integer {
    ($($type:ty),*) => {$(
        impl From<$type> for Rational {
            fn from(integer: $type) -> Self {
                Self::coprime_words(integer as i128, 1)
            }
        }
    )*};
}
from_integer!(i32, i64, i128, u32, u64, usize);

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_parts(|n, d| match d.is_one() {
            true => write!(f, "{n}"),
            false => write!(f, "{n}/{d}"),
        })
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads `-3` or `-3/4`, and nothing else.
impl FromStr for Rational {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let natural = |digits: &str| match digits.len() {
            0 => None,
            _ if !digits.bytes().all(|digit| digit.is_ascii_digit()) => None,
            1..=MAX_DIGITS => digits.parse::<BigInt>().ok(),
            _ => None,
        };
        let size = text.strip_prefix('-').unwrap_or(text);
        let (top, bottom) = size.split_once('/').unwrap_or((size, "1"));
        match (natural(top), natural(bottom)) {
            (Some(_), Some(d)) if d.is_zero() => Err("a denominator is zero".into()),
            (Some(n), Some(d)) if size.len() < text.len() => Ok(Self::new(-n, d)),
            (Some(n), Some(d)) => Ok(Self::new(n, d)),
            _ => Err(format!(
                "expected a rational such as \"-3/4\", of at most {MAX_DIGITS} digits"
            )),
        }
    }
}

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
