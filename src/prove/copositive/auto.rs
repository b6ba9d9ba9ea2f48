//! `method = auto`: a counterexample first, and then the cheapest proof.

use super::descent::Minima;
use super::partition::{self, Bisection};
use super::{Decision, hierarchy, supports};
use crate::check::identity::Identity;
use crate::check::partition::has_nonnegative_coefficients;
use crate::check::supports::Matrix;
use crate::check::{Goal, Nonnegativity, Set};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::lang::{Method, PartitionCone};
use crate::prove::Search;
use crate::prove::polynomial::Effort;
use crate::relax::frame::Frame;
use crate::relax::lasserre::{Plan, Products};
use crate::relax::monomials::monomials;
use crate::round::copositive::Violations;
use crate::round::gram::{explicit_squares, factored_squares};

/// Terms that a partition handles in a few hundredths of a second.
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
/// Variables whose scales differ by no more than this factor are left as they are.
const HARMLESS_SPREAD: u32 = 32;

/// Decides whether a form is nonnegative on the orthant. Nothing is offered to the search.
pub fn decide(search: &Search, variables: usize, form: &Polynomial, effort: Effort) -> Decision {
    let attempts = Attempts {
        search,
        goal: Goal::new(variables, form.clone(), Set::orthant(variables)),
        frame: balancing(variables, &search.constants().at_midpoints(form)),
    };
    if has_nonnegative_coefficients(form, &search.context()) == Ok(true) {
        return attempts.bisect(0, false);
    }
    let quick = (attempts.descend(&Frame::identity(variables)))
        .or(search, || {
            attempts
                .frame
                .as_ref()
                .map_or(Decision::Open, |frame| attempts.descend(frame))
        })
        .or(search, || attempts.cover(supports::FEW_VECTORS))
        .or(search, || attempts.bisect(FEW_TERMS, false))
        .or(search, || attempts.semidefinite())
        .or(search, || attempts.identities(0.0, FEW_EQUATIONS));
    if effort == Effort::Quick {
        return quick;
    }
    // Bisection does little in many variables, so the smallest identity comes first even if it is large.
    let early = attempts.equations(0).clamp(SOME_EQUATIONS, MANY_EQUATIONS);
    quick
        .or(search, || attempts.identities(FEW_EQUATIONS, early))
        .or(search, || attempts.cover(supports::MOST_VECTORS))
        .or(search, || attempts.bisect(MANY_TERMS, false))
        .or(search, || attempts.bisect_with_identities())
        .or(search, || attempts.identities(early, MANY_EQUATIONS))
        .or(search, || attempts.general())
        .or(search, || {
            hierarchy::decide(search, &attempts.goal, Method::Multipliers)
        })
}

struct Attempts<'a> {
    search: &'a Search,
    goal: Goal,
    /// Coordinates that suit the form much better than its own.
    frame: Option<Frame>,
}

impl Attempts<'_> {
    fn descend(&self, frame: &Frame) -> Decision {
        let (search, n, constants) = (self.search, self.goal.variables, self.search.constants());
        let framed = frame.apply(&self.goal.polynomial);
        let form = Violations::new(&framed, constants);
        let point = Minima::find(search, &form, n, &[]).violation(search, &form);
        let point = point.and_then(|u| {
            let x = Vec::from_iter(u.iter().zip(frame.scales()).map(|(u, scale)| u * scale));
            Violations::new(&self.goal.polynomial, constants).shortened(&x)
        });
        match point {
            Some(point) => Decision::Fails {
                method: "local search",
                point,
            },
            None => Decision::open(search, "local search", "no counterexample"),
        }
    }

    /// A semidefinite matrix, which has as many supports to cover as any.
    fn semidefinite(&self) -> Decision {
        let (form, n) = (&self.goal.polynomial, self.goal.variables);
        let squares = || {
            let matrix = Matrix::of(form, n, &self.search.context()).ok()?;
            let row = |i| (0..n).map(|j| matrix.entry(i, j).as_rational()).collect();
            let rows: Vec<Vec<Rational>> = (0..n).map(row).collect::<Option<_>>()?;
            let basis = &self.goal.set.inequalities;
            factored_squares(&rows, basis).or_else(|| explicit_squares(&rows, basis))
        };
        Decision::by_squares(squares().map(|squares| {
            Nonnegativity::Identity(Identity {
                squares: vec![squares],
                ..Identity::default()
            })
        }))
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
        let leaf = |form: &Polynomial| {
            identity(search, &Goal::new(n, form.clone(), Set::orthant(n)), None)
        };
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
        let sum = Polynomial::power_sum(0..self.goal.variables as Var, 1);
        let sum = self.frame.iter().fold(sum, |sum, frame| frame.undo(&sum));
        let proof = lifts.find_map(|lift| {
            identity(
                &self.search.share(0.7),
                &self.goal,
                (lift > 0).then(|| sum.pow(lift)),
            )
        });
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

/// A frame that balances the coefficients, if the scales of the variables are far apart.
fn balancing(variables: usize, form: &Polynomial) -> Option<Frame> {
    let frame = Frame::fitted(variables, form, &Set::default(), None);
    let scales = frame.scales();
    let spread = scales.iter().max()? / scales.iter().min()?;
    (spread > Rational::from(HARMLESS_SPREAD)).then_some(frame)
}

/// multiplier · form = Σ x^β σ_β over square-free β, with sums of squares σ_β (Peña, Vera and
/// Zuluaga, 2007).
pub fn identity(
    search: &Search,
    goal: &Goal,
    multiplier: Option<Polynomial>,
) -> Option<Nonnegativity> {
    let degree = goal.polynomial.degree() + multiplier.as_ref().map_or(0, Polynomial::degree);
    // Only products of the degree's parity can take part, and the others may be far more.
    let takes_part =
        |m: &Monomial| m.powers().len() as u32 == m.degree() && m.degree() % 2 == degree % 2;
    let candidates = monomials(&Vec::from_iter(0..goal.variables as Var), 1..=degree);
    let factors = |m: Monomial| m.powers().iter().map(|power| power.0 as usize).collect();
    let products = candidates.into_iter().filter(takes_part).map(factors);
    let plan = Plan {
        products: Products::These(products.collect()),
        multiplier,
        ..Plan::at(degree.div_ceil(2))
    };
    let identity = search.identity(goal, &plan);
    let report = |obstacle: &_| search.attempt(format!("squares of degree {degree}: {obstacle}"));
    identity
        .inspect_err(report)
        .ok()
        .map(Nonnegativity::Identity)
}
