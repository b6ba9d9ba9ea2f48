//! Translations and changes of units that make a simple problem look complicated. Undoing them
//! brings back short coefficients, and with them zeros that rounding can recognise.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::Zero;

use super::Frame;
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::relax::combination::combination;
use crate::solve::Control;

/// Simpler problems do not need the search, and for larger ones it is slow.
const LEAST_DEGREE: u32 = 4;
const TERMS: RangeInclusive<usize> = 3..=2_000;
const MOST_VARIABLES: usize = 12;
/// The primes that units are made of. Powers of two are left to the balancing of sizes.
const PRIMES: [u32; 3] = [3, 5, 7];
/// A change of units must save this many factors of a prime in each term, on average.
const LEAST_SAVING: i64 = 2;
/// The most factors of a prime that are counted in a number, or put into a unit.
const MOST_FACTORS: usize = 200;

/// The frame in which the polynomials are simplest, as far as that can be seen.
pub fn undone(variables: usize, polynomials: &[&Polynomial]) -> Frame {
    let mut frame = Frame::identity(variables);
    let terms: usize = polynomials.iter().map(|p| p.term_count()).sum();
    let highest = polynomials.iter().max_by_key(|p| p.degree());
    let is_small = TERMS.contains(&terms) && variables <= MOST_VARIABLES;
    let Some(highest) = highest.filter(|p| is_small && p.degree() >= LEAST_DEGREE) else {
        return frame;
    };
    let mut simplest: Vec<Polynomial> = polynomials.iter().copied().cloned().collect();
    if let Some(center) = center(variables, highest) {
        let moved = Frame {
            center,
            ..frame.clone()
        };
        let images: Vec<Polynomial> = polynomials.iter().map(|p| moved.apply(p)).collect();
        if 2 * images.iter().map(Polynomial::term_count).sum::<usize>() <= terms {
            (frame, simplest) = (moved, images);
        }
    }
    for prime in PRIMES {
        for (scale, power) in frame
            .scales
            .iter_mut()
            .zip(units(variables, &simplest, prime))
        {
            let factor = Rational::from(prime).pow(power.unsigned_abs() as u32);
            *scale = if power < 0 {
                &*scale / factor
            } else {
                &*scale * factor
            };
        }
    }
    frame
}

/// A point other than the origin around which a polynomial of degree d has no terms of degree d − 1.
fn center(variables: usize, polynomial: &Polynomial) -> Option<Vec<Rational>> {
    let degree = polynomial.degree();
    let [top, next] = [degree, degree - 1].map(|degree| {
        let part = polynomial.terms().filter(|term| term.0.degree() == degree);
        part.map(|(m, c)| (m.clone(), c.clone()))
            .collect::<Polynomial>()
    });
    let slopes: Vec<Polynomial> = (0..variables as Var)
        .map(|var| top.derivative(var))
        .collect();
    combination(
        &slopes,
        &Some(-next).filter(|next| !next.is_zero())?,
        &Control::default(),
    )
}

/// How often the prime divides the integer.
fn multiplicity(integer: BigInt, prime: u32) -> i64 {
    let quotients = std::iter::successors(Some(integer), |rest| {
        (rest % prime).is_zero().then(|| rest / prime)
    });
    quotients.take(MOST_FACTORS).count() as i64 - 1
}

/// For each variable, the power of the prime in the unit that leaves the fewest factors of it in the
/// coefficients, once those common to a polynomial are cancelled. By steepest descent.
fn units(variables: usize, polynomials: &[Polynomial], prime: u32) -> Vec<i64> {
    let valuation =
        |c: &Rational| multiplicity(c.numerator(), prime) - multiplicity(c.denominator(), prime);
    let valued: Vec<Vec<(&Monomial, i64)>> = (polynomials.iter())
        .map(|p| p.terms().map(|(m, c)| (m, valuation(c))).collect())
        .collect();
    let factors = |powers: &[i64]| -> i64 {
        let in_term = |(monomial, own): &(&Monomial, i64)| {
            let gained = monomial
                .powers()
                .iter()
                .map(|&(var, e)| powers[var as usize] * i64::from(e));
            own + gained.sum::<i64>()
        };
        let excess = |terms: &Vec<(&Monomial, i64)>| {
            let least = terms.iter().map(in_term).min().unwrap_or(0);
            terms.iter().map(|term| in_term(term) - least).sum::<i64>()
        };
        valued.iter().map(excess).sum()
    };
    let none = vec![0; variables];
    let allowed = factors(&none) - LEAST_SAVING * valued.iter().flatten().count() as i64;
    if allowed < 0 {
        return none;
    }
    let mut best = (factors(&none), none.clone());
    for _ in 0..MOST_FACTORS {
        // A step changes one variable, or all of them.
        let steps = (0..=variables).flat_map(|chosen| [(chosen, 1), (chosen, -1)]);
        let moved = |(chosen, step): (usize, i64)| {
            let change =
                |(var, power)| power + step * i64::from(chosen == var || chosen == variables);
            let powers: Vec<i64> = best.1.iter().enumerate().map(change).collect();
            (factors(&powers), powers)
        };
        match steps.map(moved).min().filter(|next| next.0 < best.0) {
            Some(next) => best = next,
            None => break,
        }
    }
    if best.0 <= allowed { best.1 } else { none }
}
