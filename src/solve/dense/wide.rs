//! Double-double numbers (Dekker, 1971): the unevaluated sum of two floats, good to 31 digits.
//! Sums and products of two floats have a rounding error that is itself a float, and is kept.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// The number `hi + lo`, where `hi` is the float nearest to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Wide {
    hi: f64,
    lo: f64,
}

/// The rounded sum and its error (Knuth).
#[inline(always)]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

impl Wide {
    pub const ZERO: Self = Self { hi: 0.0, lo: 0.0 };
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };
    /// The relative error of one operation.
    pub const EPSILON: f64 = f64::EPSILON * f64::EPSILON;

    /// The exact sum of any two floats.
    #[inline(always)]
    pub fn new(hi: f64, lo: f64) -> Self {
        let (hi, lo) = two_sum(hi, lo);
        Self { hi, lo }
    }

    /// The sum of two floats, the first of which is the larger.
    #[inline(always)]
    fn ordered(large: f64, small: f64) -> Self {
        let hi = large + small;
        Self {
            hi,
            lo: small - (hi - large),
        }
    }

    #[inline(always)]
    pub fn hi(self) -> f64 {
        self.hi
    }

    #[inline(always)]
    pub fn lo(self) -> f64 {
        self.lo
    }

    /// The nearest float.
    #[inline(always)]
    pub fn to_f64(self) -> f64 {
        self.hi
    }

    pub fn is_finite(self) -> bool {
        self.hi.is_finite() && self.lo.is_finite()
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.hi < 0.0 { -self } else { self }
    }

    /// One Newton step from the float square root.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        if self.hi == 0.0 {
            return Self::ZERO;
        }
        let root = self.hi.sqrt();
        let defect = root.mul_add(-root, self.hi) + self.lo;
        Self::ordered(root, defect / (2.0 * root))
    }

    /// The product as two floats that may overlap.
    #[inline(always)]
    pub(super) fn product_parts((a, a_lo): (f64, f64), (b, b_lo): (f64, f64)) -> (f64, f64) {
        let product = a * b;
        (
            product,
            a_lo.mul_add(b, a.mul_add(b_lo, a.mul_add(b, -product))),
        )
    }

    /// `self + a * b`, with an error relative to the terms rather than to the result.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        let (product, tail) = Self::product_parts((a.hi, a.lo), (b.hi, b.lo));
        let (sum, error) = two_sum(self.hi, product);
        Self::ordered(sum, error + (self.lo + tail))
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(hi: f64) -> Self {
        Self { hi, lo: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            hi: -self.hi,
            lo: -self.lo,
        }
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (high, high_error) = two_sum(self.hi, other.hi);
        let (low, low_error) = two_sum(self.lo, other.lo);
        let sum = Self::ordered(high, high_error + low);
        Self::ordered(sum.hi, sum.lo + low_error)
    }
}

impl Sub for Wide {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (product, tail) = Self::product_parts((self.hi, self.lo), (other.hi, other.lo));
        Self::ordered(product, tail)
    }
}

impl Div for Wide {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let remainder = self.add_product(other, Self::from(-first));
        Self::ordered(first, remainder.hi / other.hi)
    }
}

macro_rules! assigning {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Wide {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = *self $operator other;
            }
        }
    )*};
}
assigning!(AddAssign add_assign +, SubAssign sub_assign -, MulAssign mul_assign *, DivAssign div_assign /);

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
