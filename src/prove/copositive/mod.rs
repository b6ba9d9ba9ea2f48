//! Copositivity: whether a form is nonnegative on the orthant. A polynomial on the simplex is the
//! same question, once each term is multiplied by a power of Σ xᵢ.

mod auto;
mod descent;
mod hierarchy;
mod optimum;
mod partition;
mod supports;

pub use auto::{decide, identity};
pub use optimum::{close_on_simplex, optimum};

use std::fmt::Display;

use crate::check::partition::{Partition, Step};
use crate::check::point::Point;
use crate::check::{Assertion, Goal, Nonnegativity, Proof, Set, Witness};
use crate::exact::{Polynomial, Rational};
use crate::lang::{Method, Task};
use crate::prove::polynomial::Effort;
use crate::prove::{BadQuestion, Estimate, Search};
use crate::relax::monomials;
use crate::round::copositive::Violations;
use crate::round::numbers::simplest_near;
use descent::Minima;

/// The most terms to which a polynomial on the simplex is expanded unless a method asks for it.
const MOST_AUTO_TERMS: f64 = 20_000.0;
/// The margins tried for a strict inequality, as powers of two times the least value found.
const MARGIN_EXPONENTS: [i64; 3] = [-2, -12, -80];

/// How a goal was decided, before the checker has seen it.
#[derive(Clone, Debug)]
pub enum Decision {
    Holds {
        method: &'static str,
        proof: Nonnegativity,
    },
    /// The goal fails in the direction of these short nonnegative integers.
    Fails {
        method: &'static str,
        point: Vec<Rational>,
    },
    Open,
}

impl Decision {
    /// Says why the method gives up.
    fn open(search: &Search, method: &str, reason: impl Display) -> Self {
        search.attempt(format!("{method}: {reason}"));
        Self::Open
    }

    fn by_squares(proof: Option<Nonnegativity>) -> Self {
        proof.map_or(Self::Open, |proof| Self::Holds {
            method: "lasserre",
            proof,
        })
    }

    /// Makes the next attempt, if one is needed and there is time.
    fn or(self, search: &Search, next: impl FnOnce() -> Self) -> Self {
        match self {
            Self::Open if !search.control.should_stop() => next(),
            decided => decided,
        }
    }
}

/// Answers `copositive`, and `prove` with `method = multipliers`, `partition` or `supports`.
pub fn answer(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let goal = task.problem.goal(&search.context());
    let goal = goal.map_err(|rejection| BadQuestion(rejection.to_string()))?;
    if !fits(&goal) {
        return Err(BadQuestion(format!(
            "method = {} needs a form with exactly the constraints x >= 0, or a polynomial with \
             exactly simplex(x), over all the variables",
            task.options.method.name()
        )));
    }
    let method = method_of(search);
    validate(search, method, goal.polynomial.degree())?;
    conclude(
        search,
        &goal,
        decide_goal(search, &goal, method, Effort::Full),
    );
    if !search.is_settled() {
        advise(search, &goal, method);
    }
    Ok(())
}

pub use answer as inequality;

/// Makes the quick attempts on a `prove` under `method = auto`, if it is a copositivity question.
pub fn try_inequality(search: &Search) {
    if let Ok(goal) = search.problem().goal(&search.context())
        && suits_auto(search, &goal)
    {
        conclude(
            search,
            &goal,
            decide_goal(search, &goal, Method::Auto, Effort::Quick),
        );
    }
}

/// Whether the goal is a form on the orthant or a polynomial on the simplex.
fn fits(goal: &Goal) -> bool {
    let is_form = goal.polynomial.is_form_of(goal.polynomial.degree().max(1));
    goal.is_on_simplex() || (goal.variables > 0 && goal.is_on_orthant() && is_form)
}

fn suits_auto(search: &Search, goal: &Goal) -> bool {
    search.options().certify
        && fits(goal)
        && monomial_count(goal.variables, goal.polynomial.degree()) <= MOST_AUTO_TERMS
}

/// The number of monomials of this degree.
pub(super) fn monomial_count(variables: usize, degree: u32) -> f64 {
    monomials::count(variables.saturating_sub(1), degree).round()
}

/// The method that is named. An `order`, or a wish for numbers alone, asks for a relaxation.
pub(super) fn method_of(search: &Search) -> Method {
    let options = search.options();
    match options.method {
        Method::Auto if options.order.is_some() || !options.certify => Method::Multipliers,
        method => method,
    }
}

/// Requires that the method and the options suit a form of this degree.
pub(super) fn validate(search: &Search, method: Method, degree: u32) -> Result<(), BadQuestion> {
    use Method::{Auto, Dsos, Lasserre, Multipliers, Partition, Sdsos, Supports};
    let (name, least) = (method.name(), hierarchy::least_order(degree));
    let fault = match (method, search.options().order) {
        (Supports, _) if degree > 2 => format!(
            "method = supports decides matrices, and this has order {degree}; use multipliers or partition"
        ),
        (Partition | Supports, Some(_)) => {
            format!("method = {name} solves no relaxation, so it takes no order")
        }
        (Lasserre | Dsos | Sdsos | Multipliers, Some(order)) if order < least => {
            format!("order = {order} is too low for degree {degree}; the least is {least}")
        }
        (Auto | Lasserre | Dsos | Sdsos | Multipliers | Partition | Supports, _) => return Ok(()),
        _ => format!(
            "method = {name} does not decide copositivity; use auto, multipliers, partition, \
             supports, lasserre, dsos or sdsos"
        ),
    };
    Err(BadQuestion(fault))
}

/// Decides a goal that [`fits`], by a method that passed [`validate`].
pub(super) fn decide_goal(
    search: &Search,
    goal: &Goal,
    method: Method,
    effort: Effort,
) -> Decision {
    let n = goal.variables;
    search.record(|findings| findings.method = (method != Method::Auto).then(|| method.name()));
    let margins = match goal.strict.then(|| margins(search, goal)) {
        None => vec![Rational::ZERO],
        Some(Ok(margins)) => margins,
        Some(Err(point)) => {
            return Decision::Fails {
                method: "local search",
                point,
            };
        }
    };
    if !matches!(method, Method::Auto | Method::Partition | Method::Supports) {
        return hierarchy::decide(search, goal, method);
    }
    for margin in margins {
        let Ok(form) = Partition::form(goal, &margin, &search.context()) else {
            return Decision::open(search, method.name(), "the form has too many terms");
        };
        let decision = match method {
            Method::Auto => decide(search, n, &form, effort),
            _ => by_trees(search, n, &form),
        };
        match decision {
            Decision::Holds { method, proof } => {
                let proof = from_orthant(goal, margin, proof);
                return Decision::Holds { method, proof };
            }
            Decision::Fails { ref point, .. } if !refutes(search, goal, point) => {}
            other => return other,
        }
    }
    Decision::Open
}

/// Decides a form on the orthant by `method = partition` or `supports`.
fn by_trees(search: &Search, variables: usize, form: &Polynomial) -> Decision {
    let options = search.options();
    if options.method == Method::Supports && form.degree() != 1 {
        return supports::decide(search, variables, form, supports::MOST_VECTORS);
    }
    let rules = partition::Bisection {
        cone: options.cone,
        guided: false,
        terms: partition::MOST_TERMS,
        leaf: None,
    };
    partition::decide(search, variables, form, rules)
}

/// The margins to try for a strict goal, or else a point at which it fails.
fn margins(search: &Search, goal: &Goal) -> Result<Vec<Rational>, Vec<Rational>> {
    if goal.is_on_orthant() {
        return Err(vec![Rational::ZERO; goal.variables]);
    }
    let Some(form) = form_of(search, goal) else {
        return Ok(Vec::new());
    };
    let form = Violations::new(&form, search.constants());
    let minima = Minima::find(search, &form, goal.variables, &[]);
    let simple = |x: &Vec<f64>| Vec::from_iter(x.iter().map(|&x| simplest_near(x, 1e-4)));
    let mut zeros = minima.points().map(simple);
    if let Some(point) = zeros.find(|point| refutes(search, goal, point)) {
        return Err(point);
    }
    let least = minima.least(&form).filter(Rational::is_positive);
    let exponent = least.unwrap_or(form.floats.scale).binary_exponent();
    Ok(Vec::from(
        MARGIN_EXPONENTS.map(|shift| Rational::power_of_two(exponent + shift)),
    ))
}

/// The form that equals the goal's polynomial on the simplex.
fn form_of(search: &Search, goal: &Goal) -> Option<Polynomial> {
    let weak = Goal {
        strict: false,
        ..goal.clone()
    };
    Partition::form(&weak, &Rational::ZERO, &search.context()).ok()
}

/// The proof of the goal, from one that [`Partition::form`] is nonnegative on the orthant.
fn from_orthant(goal: &Goal, margin: Rational, proof: Nonnegativity) -> Nonnegativity {
    let steps = match proof {
        proof if goal.set == Set::orthant(goal.variables) => return proof,
        Nonnegativity::Partition(partition) => partition.steps,
        proof => vec![Step::Proof(Box::new(proof))],
    };
    Nonnegativity::Partition(Partition { margin, steps })
}

fn on_simplex(direction: &[Rational]) -> Vec<Rational> {
    let scale = direction
        .iter()
        .sum::<Rational>()
        .recip()
        .unwrap_or_default();
    direction.iter().map(|entry| entry * &scale).collect()
}

/// The point of the goal's set in this direction.
fn point_of(goal: &Goal, direction: &[Rational]) -> Vec<Rational> {
    match goal.is_on_orthant() {
        true => direction.to_vec(),
        false => on_simplex(direction),
    }
}

fn refutes(search: &Search, goal: &Goal, direction: &[Rational]) -> bool {
    let point = Point::rational(point_of(goal, direction));
    point.check(&goal.negation(), &search.context()).is_ok()
}

fn conclude(search: &Search, goal: &Goal, decision: Decision) {
    let (method, holds, proof) = match decision {
        Decision::Holds { method, proof } => (method, true, Proof::Nonnegative(proof)),
        Decision::Fails { method, point } => {
            let point = point_of(goal, &point);
            let floats = point.iter().map(Rational::to_f64).collect();
            search.record(|findings| findings.points = vec![floats]);
            let witness = Witness::Point(Point::rational(point));
            (method, false, Proof::Counterexample(witness))
        }
        Decision::Open => return,
    };
    search.record(|findings| {
        findings.method = Some(method);
        findings.estimate = Some(Estimate::Holds(holds));
    });
    search.offer(method, Assertion::Holds(holds), proof);
}

fn advise(search: &Search, goal: &Goal, method: Method) {
    let options = search.options();
    if !options.certify {
        return;
    }
    if let Some(order) = options.order {
        search.advise(format!("try order = {}, or leave the order out", order + 1));
    } else if method != Method::Auto {
        search.advise(
            "method = auto also tries the other methods, which reach further on forms with zeros",
        );
    } else if goal.polynomial.has_constants() {
        search.advise("a form that has a zero cannot be decided for every value in the enclosure of a constant; write its entries with rationals and square roots");
    } else {
        search.advise("raise the timeout, or add a small multiple of ones(order, dim) to prove a nearby claim");
    }
}
