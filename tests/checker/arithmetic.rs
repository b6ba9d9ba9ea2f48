//! The exact numbers, against the plain integer formulas.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use serde_json::json;
use tpo::exact::{Constant, Constants, Interval, Polynomial, Rational, gcd};

/// Mostly numbers at the edge of a machine word, where the representation changes.
fn integer(random: &mut fastrand::Rng) -> BigInt {
    let size = match random.u8(..4) {
        0 => BigInt::from(random.u8(..13)),
        1 => (BigInt::from(1) << random.choice([31, 62, 63, 64]).unwrap()) + random.i8(-2..3),
        2 => BigInt::from(random.choice([1, 3, u64::MAX]).unwrap()) << random.u8(..),
        _ => (0..random.u8(1..9)).fold(BigInt::from(1), |product, _| product * random.u64(1..)),
    };
    if random.bool() { -size } else { size }
}

#[test]
fn divisors_agree_with_the_binary_algorithm() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let [a, b, common] = [(); 3].map(|()| integer(&mut random));
        let (a, b) = (a * &common, b * &common);
        assert_eq!(gcd(&a, &b), a.gcd(&b));
    }
}

#[test]
fn rationals_follow_the_school_formulas() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..10_000 {
        let [a, b, c, d] = [(); 4].map(|()| integer(&mut random));
        if [&b, &c, &d].contains(&&BigInt::ZERO) {
            continue;
        }
        let (x, y) = (
            Rational::new(a.clone(), b.clone()),
            Rational::new(c.clone(), d.clone()),
        );
        for (result, top, bottom) in [
            (&x + &y, &a * &d + &c * &b, &b * &d),
            (&x - &y, &a * &d - &c * &b, &b * &d),
            (&x * &y, &a * &c, &b * &d),
            (&x / &y, &a * &d, &b * &c),
        ] {
            assert_eq!(result.numerator() * &bottom, &top * result.denominator());
            assert_eq!(
                result.numerator().gcd(&result.denominator()),
                BigInt::from(1)
            );
            assert_eq!(result, Rational::new(top, bottom));
            assert_eq!(result.to_string().parse(), Ok(result));
        }
        assert_eq!(
            x.cmp(&y),
            ((&a * &d - &c * &b) * &b * &d).cmp(&BigInt::ZERO)
        );
    }
}

#[test]
fn intervals_hold_every_result() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let [a, b, c, d] = [(); 4].map(|()| Rational::new(random.i32(-9..10), random.i32(1..5)));
        let (left, right) = (
            Interval::between(a.clone(), b),
            Interval::between(c.clone(), d),
        );
        let exponent = random.u32(..5);
        for (x, y) in [(a, c), (left.midpoint(), right.midpoint())] {
            assert!((&left * &right).contains(&(&x * &y)) && (&left - &right).contains(&(&x - &y)));
            assert!(
                left.pow(exponent).contains(&x.pow(exponent))
                    && left.rounded_outward(1).contains(&x)
            );
        }
    }
}

#[test]
fn signs_with_square_roots_are_exact() {
    let constants = Constants([2, 3, 6].map(|r| Constant::Sqrt(r.into())).to_vec());
    let polynomial = |value| serde_json::from_value::<Polynomial>(value).unwrap();
    assert_eq!(
        constants.sign(&polynomial(json!({"c1*c2": "1", "c3": "-1"}))),
        Some(Ordering::Equal)
    );
    // (1 − √2)ⁿ is far smaller than the enclosure of √2 can see.
    for (n, sign) in [(301, Ordering::Less), (302, Ordering::Greater)] {
        assert_eq!(
            constants.sign(&polynomial(json!({"1": "1", "c1": "-1"})).pow(n)),
            Some(sign)
        );
    }
}
