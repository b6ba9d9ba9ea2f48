//! The least value on the simplex: γ is a lower bound on f exactly when f − γ(Σ xᵢ)ᵐ is copositive.
//! Local search proposes γ, and each counterexample leads it to a lower minimum.

use super::descent::Minima;
use super::{Decision, auto, by_trees, form_of, from_orthant, hierarchy, supports};
use crate::check::point::Point;
use crate::check::{Extended, Witness};
use crate::exact::{Interval, Polynomial, Rational};
use crate::lang::Method;
use crate::prove::polynomial::Effort;
use crate::prove::{BadQuestion, Bracket, Estimate, Search};
use crate::round::copositive::Violations;
use crate::round::numbers::{shortest_decimal_in, simplest_near};

/// The errors allowed to the coordinates of a minimiser. The large ones find a simple minimiser
/// where there is a whole face of them.
const COORDINATE_ERRORS: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-7, 1e-15];
/// An upper bound with a denominator up to this one is given exactly, and may be the optimum.
const SHORT_DENOMINATOR: i64 = 1_000_000;
/// The share of the tolerance that the upper bound may lose to rounding.
const UPPER_SHARE: f64 = 1e-3;
/// The most minimisers that are shown.
const MOST_POINTS: usize = 10;

/// `minimize` on the simplex with `method = multipliers`, `partition` or `supports`.
pub fn optimum(bracket: &mut Bracket, search: &Search) -> Result<(), BadQuestion> {
    let goal = bracket.goal(&Rational::ZERO);
    let method = search.options().method;
    if !goal.is_on_simplex() {
        return Err(BadQuestion(format!(
            "method = {} needs the constraints to be exactly simplex(x), over all the variables",
            method.name()
        )));
    }
    super::validate(search, method, goal.polynomial.degree())?;
    match method {
        Method::Multipliers => hierarchy::minimize(bracket, search),
        _ => close(bracket, search, &|form| {
            by_trees(search, goal.variables, form)
        }),
    }
    Ok(())
}

/// Tries to settle a `minimize` under `method = auto`, if its set is exactly the simplex.
pub fn close_on_simplex(bracket: &mut Bracket, search: &Search) {
    let goal = bracket.goal(&Rational::ZERO);
    if super::suits_auto(search, &goal) && goal.is_on_simplex() {
        let search = &search.share(0.8);
        close(bracket, search, &|form| {
            auto::decide(search, goal.variables, form, Effort::Full)
        });
    }
}

fn close(bracket: &mut Bracket, search: &Search, decide: &dyn Fn(&Polynomial) -> Decision) {
    let mut least = descend(bracket, search, &[]);
    if close_exactly(bracket, search) {
        return;
    }
    while let Some(value) = least.and_then(Rational::from_f64) {
        let room = &search.options().tol * value.abs().max(Rational::ONE);
        let below = |percent: i32| &value - &room * Rational::new(percent, 100);
        let lower = shortest_decimal_in(&Interval::between(below(50), below(90)));
        let goal = bracket.goal(&lower);
        match form_of(search, &goal).map_or(Decision::Open, |form| decide(&form)) {
            Decision::Holds { method, proof } => {
                search.record(|findings| findings.method = Some(method));
                let proof = from_orthant(&goal, Rational::ZERO, proof);
                bracket.offer_lower(search, method, Extended::Finite(lower), proof);
                return;
            }
            Decision::Fails { point, .. } => {
                let start = Vec::from_iter(super::on_simplex(&point).iter().map(Rational::to_f64));
                let improved = descend(bracket, search, &[start]);
                least = improved.filter(|&improved| Some(improved) < least);
            }
            Decision::Open => return,
        }
    }
}

/// Whether a few vectors show that a quadratic's upper bound is its minimum.
fn close_exactly(bracket: &mut Bracket, search: &Search) -> bool {
    let applies = bracket.objective.degree() == 2 && search.options().method != Method::Partition;
    let Some(upper) = bracket.upper().finite().filter(|_| applies).cloned() else {
        return false;
    };
    let goal = bracket.goal(&upper);
    let cover = |form| supports::decide(search, goal.variables, &form, supports::FEW_VECTORS);
    let Some(Decision::Holds { method, proof }) = form_of(search, &goal).map(cover) else {
        return false;
    };
    let proof = from_orthant(&goal, Rational::ZERO, proof);
    bracket.offer_lower(search, method, Extended::Finite(upper), proof)
}

/// Offers the upper bound at the lowest minimum that local search finds, and returns its value.
pub(super) fn descend(bracket: &mut Bracket, search: &Search, starts: &[Vec<f64>]) -> Option<f64> {
    let form = form_of(search, &bracket.goal(&Rational::ZERO))?;
    let violations = Violations::new(&form, search.constants());
    let minima = Minima::find(search, &violations, bracket.variables, starts);
    let least = minima.least(&violations)?.to_f64();
    let room = UPPER_SHARE * search.options().tol.to_f64() * least.abs().max(1.0);

    let scale = violations.floats.scale.to_f64();
    let is_tied = |x: &&Vec<f64>| violations.floats.terms.value(x) * scale <= least + room;
    let ties: Vec<Vec<f64>> = minima
        .points()
        .filter(is_tied)
        .take(MOST_POINTS)
        .cloned()
        .collect();
    let rounded = ties.iter().flat_map(|x| {
        let near = |error| Vec::from_iter(x.iter().map(|&x| simplest_near(x, error)));
        COORDINATE_ERRORS.map(|error| super::on_simplex(&near(error)))
    });
    let is_point = |point: &Vec<Rational>| point.iter().any(Rational::is_positive);
    let best = rounded
        .filter(is_point)
        .min_by_key(|point| violations.value(point));
    let point = Point::rational(best?);
    let context = search.context();
    let value = context.substitute(&form, &point.0).ok()?;
    let value = context.range(&value, &[]).ok()?.upper().clone();
    let upper = match value.small_parts() {
        Some((_, denominator)) if denominator <= SHORT_DENOMINATOR => value,
        _ => shortest_decimal_in(&Interval::between(
            &value + Rational::from_f64(room)?,
            value,
        )),
    };
    let improved = bracket.offer_upper(search, upper, Witness::Point(point));
    if improved || !search.options().certify {
        search.record(|findings| {
            findings.estimate = Some(Estimate::Number(bracket.as_asked(least)));
            findings.points = ties;
        });
    }
    Some(least)
}
