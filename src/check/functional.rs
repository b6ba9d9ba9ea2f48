//! The rule Functional: a linear L with L(q²) ≥ 0 for every q that could occur in a sum of squares
//! equal to p, and L(p) < 0. Such q lie in half the Newton polytope of p (Reznick, 1978).

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::semidefinite::Factor;
use super::{Context, Rejection};
use crate::exact::{Interval, Monomial, Polynomial, Var};

/// The most monomials that are considered for a basis.
const MAX_CANDIDATES: usize = 200_000;

reasons! {
    Fault {
        NotNegative => "the functional is not shown to be negative on the polynomial",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Functional {
    /// L(m) is the coefficient of the monomial m.
    pub moments: Polynomial,
    /// Shows that the moment matrix on [`square_basis`] is positive semidefinite.
    pub factor: Factor,
}

impl Functional {
    pub fn check(
        &self,
        polynomial: &Polynomial,
        variables: usize,
        context: &Context,
    ) -> Result<(), Rejection> {
        context.within(&self.moments, variables)?;
        require!(
            !self.moments.has_constants(),
            Rejection::OutOfRange("a moment")
        );
        let mut value = Polynomial::zero();
        for (monomial, coefficient) in polynomial.coefficients() {
            context.add_product(
                &mut value,
                &coefficient,
                &self.moments.coefficient(&monomial).into(),
            )?;
        }
        require!(context.is_positive(&-value)?, Fault::NotNegative);
        let basis = square_basis(polynomial, context)?;
        let moment = |i: usize, j: usize| {
            Ok(Interval::point(
                self.moments.coefficient(&(&basis[i] * &basis[j])),
            ))
        };
        self.factor.check(basis.len(), &moment, context)
    }
}

/// Every monomial that can occur in a q of p = Σ q², in increasing order.
///
/// The degree of q, in all and in each variable, is between half the least and half the greatest
/// in p; [`prune`] does the rest.
pub fn square_basis(
    polynomial: &Polynomial,
    context: &Context,
) -> Result<Vec<Monomial>, Rejection> {
    let support: BTreeSet<Monomial> = polynomial.monomials().map(|m| m.split().0).collect();
    let halves = |degree: &dyn Fn(&Monomial) -> u32| {
        let degrees = support.iter().map(degree);
        degrees.clone().min().unwrap_or(0).div_ceil(2)..=degrees.max().unwrap_or(0) / 2
    };
    let total = halves(&Monomial::degree);
    let variables: BTreeSet<Var> = support
        .iter()
        .flat_map(Monomial::powers)
        .map(|power| power.0)
        .collect();
    let mut candidates = vec![Monomial::one()];
    for var in variables {
        context.charge([(support.len() + candidates.len()) as u64, 100])?;
        let exponents = halves(&|monomial| monomial.exponent(var));
        let mut extended = Vec::new();
        for monomial in &candidates {
            let room = exponents
                .clone()
                .take_while(|e| monomial.degree() + e <= *total.end());
            context.charge([
                room.clone().count() as u64,
                monomial.powers().len() as u64 + 4,
                64,
            ])?;
            extended.extend(room.map(|e| monomial * &Monomial::from_powers([(var, e)])));
            require!(
                extended.len() <= MAX_CANDIDATES,
                Rejection::TooLarge("the basis of a functional")
            );
        }
        candidates = extended;
    }
    candidates.retain(|monomial| total.contains(&monomial.degree()));
    prune(
        candidates.into_iter().collect(),
        &|square| support.contains(square),
        context,
    )
}

/// Drops each m whose square is neither in the support nor a product of two other members, until
/// none is left to drop (Löfberg, 2009). The coefficient of such an m² in Σ q² is the sum of the
/// squares of the coefficients of m, so they all vanish.
pub fn prune(
    mut basis: BTreeSet<Monomial>,
    in_support: &dyn Fn(&Monomial) -> bool,
    context: &Context,
) -> Result<Vec<Monomial>, Rejection> {
    loop {
        let before = basis.len();
        for monomial in basis.clone().into_iter().rev() {
            let square = &monomial * &monomial;
            if in_support(&square) {
                continue;
            }
            let mut is_product = false;
            for factor in basis.range(..&monomial).rev() {
                context.charge([
                    square.powers().len() as u64 + 1,
                    factor.powers().len() as u64 + 2,
                    12,
                ])?;
                if square
                    .divided_by(factor)
                    .is_some_and(|quotient| basis.contains(&quotient))
                {
                    is_product = true;
                    break;
                }
            }
            if !is_product {
                basis.remove(&monomial);
            }
        }
        context.charge_arithmetic(before, 0)?;
        if basis.len() == before {
            return Ok(basis.into_iter().collect());
        }
    }
}
