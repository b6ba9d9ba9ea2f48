//! `method = auto`: a counterexample first, and then the cheapest proof.

use super::descent::Minima;
use super::partition::{self, Bisection};
use super::{Decision, hierarchy, supports};
use crate::check::partition::has_nonnegative_coefficients;
use crate::check::{Goal, Nonnegativity, Set};
use crate::exact::{Polynomial, Var};
use crate::lang::{Method, PartitionCone};
use crate::prove::Search;
use crate::prove::polynomial::Effort;
use crate::relax::lasserre::{Plan, Products};
use crate::round::copositive::Violations;

/// Vectors and terms that take a few hundredths of a second.
const FEW_VECTORS: usize = 3_000;
const FEW_TERMS: usize = 20_000;
/// Terms that take a few seconds.
const MANY_TERMS: usize = 3_000_000;
/// An identity has one equation for each monomial. This many take a tenth of a second, a few
/// seconds, and a good part of the default timeout.
const FEW_EQUATIONS: f64 = 400.0;
const SOME_EQUATIONS: f64 = 2_500.0;
const MANY_EQUATIONS: f64 = 10_000.0;
/// The highest power of Σ xᵢ that multiplies the form.
const HIGHEST_LIFT: u32 = 4;
/// The pieces of a partition that may each get a semidefinite program.
const MOST_SOLVED_PIECES: usize = 200;

/// Decides whether a form is nonnegative on the orthant. Nothing is offered to the search.
pub fn decide(search: &Search, variables: usize, form: &Polynomial, effort: Effort) -> Decision {
    let attempts = Attempts {
        search,
        goal: Goal::new(variables, form.clone(), Set::orthant(variables)),
    };
    if has_nonnegative_coefficients(form, &search.context()) == Ok(true) {
        return attempts.bisect(0, false);
    }
    let quick = (attempts.descend())
        .or(search, || attempts.cover(FEW_VECTORS))
        .or(search, || attempts.bisect(FEW_TERMS, false))
        .or(search, || attempts.identities(0.0, FEW_EQUATIONS));
    if effort == Effort::Quick {
        return quick;
    }
    quick
        .or(search, || {
            attempts.identities(FEW_EQUATIONS, SOME_EQUATIONS)
        })
        .or(search, || attempts.cover(supports::MOST_VECTORS))
        .or(search, || attempts.bisect(MANY_TERMS, false))
        .or(search, || attempts.bisect_with_identities())
        .or(search, || {
            attempts.identities(SOME_EQUATIONS, MANY_EQUATIONS)
        })
        .or(search, || attempts.general())
        .or(search, || {
            hierarchy::decide(search, &attempts.goal, Method::Multipliers)
        })
}

struct Attempts<'a> {
    search: &'a Search,
    goal: Goal,
}

impl Attempts<'_> {
    fn descend(&self) -> Decision {
        let form = Violations::new(&self.goal.polynomial, self.search.constants());
        let minima = Minima::find(self.search, &form, self.goal.variables, &[]);
        match minima.violation(self.search, &form) {
            Some(point) => Decision::Fails {
                method: "local search",
                point,
            },
            None => Decision::open(self.search, "local search", "no counterexample"),
        }
    }

    fn cover(&self, vectors: usize) -> Decision {
        let form = &self.goal.polynomial;
        match form.degree() {
            2 => supports::decide(self.search, self.goal.variables, form, vectors),
            _ => Decision::Open,
        }
    }

    fn bisect(&self, terms: usize, with_identities: bool) -> Decision {
        let n = self.goal.variables;
        let search = &self.search.share(0.5);
        let leaf =
            |form: &Polynomial| identity(search, &Goal::new(n, form.clone(), Set::orthant(n)), 0);
        let rules = Bisection {
            cone: PartitionCone::Sos,
            guided: true,
            terms,
            leaf: with_identities.then_some(&leaf),
        };
        partition::decide(search, n, &self.goal.polynomial, rules)
    }

    fn bisect_with_identities(&self) -> Decision {
        let terms = self.equations(0) as usize + self.goal.variables.pow(2);
        match self.equations(0) <= SOME_EQUATIONS {
            true => self.bisect(MOST_SOLVED_PIECES * terms, true),
            false => Decision::Open,
        }
    }

    /// Tries each lift whose identity has more than `fewest` and at most `most` equations.
    fn identities(&self, fewest: f64, most: f64) -> Decision {
        let fits = |&lift: &u32| fewest < self.equations(lift) && self.equations(lift) <= most;
        let mut lifts = (0..=HIGHEST_LIFT).filter(fits);
        let proof = lifts.find_map(|lift| identity(&self.search.share(0.7), &self.goal, lift));
        Decision::by_squares(proof)
    }

    fn general(&self) -> Decision {
        Decision::by_squares(self.search.share(0.6).prove_goal(&self.goal, Effort::Full))
    }

    /// The number of monomials of the degree of the lifted form.
    fn equations(&self, lift: u32) -> f64 {
        super::monomial_count(self.goal.variables, self.goal.polynomial.degree() + lift)
    }
}

/// (Σ xᵢ)^lift · form = Σ x^β σ_β over square-free β, with sums of squares σ_β (Peña, Vera and
/// Zuluaga, 2007).
pub fn identity(search: &Search, goal: &Goal, lift: u32) -> Option<Nonnegativity> {
    let degree = goal.polynomial.degree() + lift;
    let sum = Polynomial::power_sum(0..goal.variables as Var, 1);
    let plan = Plan {
        products: Products::All,
        multiplier: (lift > 0).then(|| sum.pow(lift)),
        ..Plan::at(degree.div_ceil(2))
    };
    let identity = search.identity(goal, &plan);
    let report = |obstacle: &_| search.attempt(format!("squares of degree {degree}: {obstacle}"));
    identity
        .inspect_err(report)
        .ok()
        .map(Nonnegativity::Identity)
}
