//! Greatest common divisors by leading digits (Lehmer, 1938). Rational arithmetic spends most of
//! its time here, and the binary algorithm of `num-bigint` takes one pass for every bit.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// The nonnegative greatest common divisor.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (Some(twos_a), Some(twos_b)) = (a.trailing_zeros(), b.trailing_zeros()) else {
        return a.abs() + b.abs();
    };
    if a.bits() == twos_a + 1 || b.bits() == twos_b + 1 {
        return BigInt::from(1) << twos_a.min(twos_b);
    }
    let (mut a, mut b) = (a.abs() >> twos_a, b.abs() >> twos_b);
    loop {
        if a < b {
            std::mem::swap(&mut a, &mut b);
        }
        if let (Some(a), Some(b)) = (a.to_u64(), b.to_u64()) {
            return BigInt::from(a.gcd(&b)) << twos_a.min(twos_b);
        }
        if b.is_zero() {
            return a << twos_a.min(twos_b);
        }
        (a, b) = match leading_steps(&a, &b) {
            Some([p, q, r, s]) => ((&a * p + &b * q).abs(), (&a * r + &b * s).abs()),
            None => {
                let remainder = &a % &b;
                (b, remainder)
            }
        };
    }
}

/// a / b, for a positive b that divides a. Most such divisors are powers of two.
pub(super) fn exact_quotient(a: &BigInt, b: &BigInt) -> BigInt {
    match b.trailing_zeros() {
        Some(twos) if b.bits() == twos + 1 => a >> twos,
        _ => a / b,
    }
}

/// The nonnegative least common multiple.
pub fn lcm(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_zero() || b.is_zero() {
        return BigInt::zero();
    }
    (a / gcd(a, b) * b).abs()
}

/// The product of the Euclidean steps that the leading 62 bits of a ≥ b determine. It has
/// determinant ±1, so it keeps the divisor.
fn leading_steps(a: &BigInt, b: &BigInt) -> Option<[i64; 4]> {
    let shift = a.bits().saturating_sub(62);
    let (mut x, mut y) = ((a >> shift).to_i64()?, (b >> shift).to_i64()?);
    let [mut p, mut q, mut r, mut s] = [1_i64, 0, 0, 1];
    while y + r > 0 && y + s > 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    (q != 0).then_some([p, q, r, s])
}
