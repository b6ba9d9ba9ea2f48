//! From a numerical functional that separates p from the sums of squares to an exact one. Adding
//! a little of a Gaussian measure makes the moment matrix definite, so that it survives rounding.

use super::gram::semidefinite_factor;
use super::numbers::dyadic;
use crate::check::Context;
use crate::check::functional::{Functional, square_basis};
use crate::check::semidefinite::Factor;
use crate::exact::{Monomial, Polynomial, Rational};
use crate::relax::frame::Frame;

/// The moment of the normal distribution with variance 1/2.
fn gaussian(monomial: &Monomial) -> Rational {
    let factor = |&(_, e): &(u32, u32)| match e % 2 {
        0 => (1..e).step_by(2).map(|k| Rational::new(k, 2)).product(),
        _ => Rational::ZERO,
    };
    monomial.powers().iter().map(factor).product()
}

/// A functional that is not zero only on a term of p that no sum of squares can have.
pub fn from_stray_term(
    polynomial: &Polynomial,
    variables: usize,
    context: &Context,
) -> Option<Functional> {
    let basis = square_basis(polynomial, context).ok()?;
    let reached = |m: &Monomial| {
        basis
            .iter()
            .filter_map(|a| m.divided_by(a))
            .any(|b| basis.binary_search(&b).is_ok())
    };
    let mut strays = polynomial
        .coefficients()
        .into_keys()
        .filter(|monomial| !reached(monomial));
    strays.find_map(|monomial| {
        let functional = |sign: i32| Functional {
            moments: Polynomial::term(monomial.clone(), sign.into()),
            factor: Factor::default(),
        };
        [1, -1]
            .map(functional)
            .into_iter()
            .find(|functional| functional.check(polynomial, variables, context).is_ok())
    })
}

/// A checked functional near one that is given in the coordinates of a frame without a centre.
pub fn from_moments(
    polynomial: &Polynomial,
    variables: usize,
    moment: &dyn Fn(&Monomial) -> Rational,
    frame: &Frame,
    context: &Context,
) -> Option<Functional> {
    let framed = frame.apply(&context.constants.at_midpoints(polynomial));
    let value: Rational = framed.terms().map(|(m, c)| c * moment(m)).sum();
    let weight: Rational = framed
        .terms()
        .map(|(m, c)| c.abs() * gaussian(m).max(Rational::ONE))
        .sum();
    if !value.is_negative() {
        return None;
    }
    let exponent = (value / weight).binary_exponent() - 3;
    let basis = square_basis(polynomial, context).ok()?;
    [4, 16, 40].into_iter().find_map(|bits| {
        let exact = |m: &Monomial| {
            let framed = dyadic(&moment(m), bits - exponent)
                + gaussian(m) * Rational::power_of_two(exponent);
            framed * frame.apply(&m.clone().into()).coefficient(m)
        };
        let products: std::collections::BTreeSet<Monomial> = basis
            .iter()
            .flat_map(|a| basis.iter().map(move |b| a * b))
            .collect();
        let moments: Polynomial = products
            .into_iter()
            .map(|m| (exact(&m), m))
            .map(|(value, m)| (m, value))
            .collect();
        let row = |a: &Monomial| {
            basis
                .iter()
                .map(|b| moments.coefficient(&(a * b)))
                .collect()
        };
        let factor = semidefinite_factor(&basis.iter().map(row).collect::<Vec<_>>())?;
        let functional = Functional { moments, factor };
        functional
            .check(polynomial, variables, context)
            .is_ok()
            .then_some(functional)
    })
}
