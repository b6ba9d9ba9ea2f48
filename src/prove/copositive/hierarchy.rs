//! Algorithm 3.1 of Nie, Yang and Zhang (2018): raise the order until the bound on the simplex is
//! nonnegative, or the refutation program gives a negative point. The paper accepts a bound above
//! −1e-6; here such a bound only starts the search for an exact identity.

use std::ops::RangeInclusive;

use super::Decision;
use super::descent::Minima;
use crate::check::{Extended, Goal, Nonnegativity};
use crate::exact::{Interval, Polynomial, Rational};
use crate::lang::Method;
use crate::prove::polynomial::{Obstacle, Relaxed, cone_of};
use crate::prove::{Bracket, Estimate, Search};
use crate::relax::lasserre::{Plan, Products};
use crate::relax::moments::Moments;
use crate::relax::multipliers::{Strengthened, model_of};
use crate::round::copositive::Violations;
use crate::round::numbers::shortest_decimal_in;
use crate::solve::sdp::Cone;

/// A bound above minus this, relative to the coefficients, may be zero (the paper's Remark 3.3).
const ZERO_BOUND: f64 = 1e-6;
/// The level of the refutation program is this much above the bound, relative to the coefficients,
/// so that a rounding error does not make the program infeasible.
const LEVEL_SLACK: f64 = 1e-7;
/// Past this order the solver's errors exceed what another order gains.
const HIGHEST_ORDER: u32 = 12;

/// The relaxations of one goal: (3.6) for `multipliers`, and else (4.8) in the method's cone.
struct Hierarchy<'a> {
    search: &'a Search,
    method: Method,
    program: Strengthened,
    /// The same for the model of the polynomial. The multipliers satisfy Σ xᵢpᵢ = 0 on the simplex,
    /// which would be lost if each of them were rounded by itself.
    model: Strengthened,
}

/// Decides a form on the orthant, or a polynomial on the simplex.
pub fn decide(search: &Search, goal: &Goal, method: Method) -> Decision {
    let Some((hierarchy, form)) =
        Hierarchy::new(search, goal, method).zip(super::form_of(search, goal))
    else {
        return Decision::Open;
    };
    let form = Violations::new(&form, search.constants());
    let scale = form.floats.scale.to_f64();
    for order in hierarchy.orders() {
        let (bound, moments) = match hierarchy.solve(order) {
            Ok(Some(solved)) => solved,
            Ok(None) => continue,
            Err(_) => break,
        };
        search.record_order(method.name(), order, bound);
        let descend = || {
            let guesses = moments.guesses(search.options().seed);
            Minima::from_starts(search, &form, guesses.into_iter()).violation(search, &form)
        };
        let mut point = None;
        if bound > -ZERO_BOUND * scale {
            // A bound that is zero to rounding errors may hide a negative minimum.
            point = descend();
            if point.is_none() {
                search.record(|findings| findings.estimate = Some(Estimate::Holds(true)));
                if !search.options().certify {
                    break;
                }
                if let Some(proof) = hierarchy.prove(&hierarchy.program.goal, order) {
                    return Decision::Holds {
                        method: method.name(),
                        proof,
                    };
                }
            }
        } else {
            hierarchy.report(order, format!("the bound {bound:.3e} is negative"));
        }
        let point = point.or_else(|| match method {
            Method::Multipliers => hierarchy.refute(&form, bound + LEVEL_SLACK * scale, order),
            _ => descend(),
        });
        if let Some(point) = point {
            return Decision::Fails {
                method: method.name(),
                point,
            };
        }
    }
    Decision::Open
}

/// Bounds the minimum on the simplex by (3.6).
pub fn minimize(bracket: &mut Bracket, search: &Search) {
    let method = Method::Multipliers;
    let Some(hierarchy) = Hierarchy::new(search, &bracket.goal(&Rational::ZERO), method) else {
        return;
    };
    for order in hierarchy.orders() {
        let (bound, moments) = match hierarchy.solve(order) {
            Ok(Some(solved)) => solved,
            Ok(None) => continue,
            Err(_) => return,
        };
        search.record_order(method.name(), order, bracket.as_asked(bound));
        let least =
            super::optimum::descend(bracket, search, &moments.guesses(search.options().seed));
        let tol = search.options().tol.to_f64() * bound.abs().max(1.0);
        if !search.options().certify && least.is_some_and(|least| least - bound <= tol) {
            return;
        }
        // A bound that is too low to settle the question is still worth having, with more room.
        for room in [tol / 2.0, tol.max(ZERO_BOUND * bound.abs().max(1.0)) * 10.0] {
            let ends = Rational::from_f64(bound - room).zip(Rational::from_f64(bound - 1.5 * room));
            let Some((high, low)) = ends.filter(|_| search.options().certify) else {
                break;
            };
            let lower = shortest_decimal_in(&Interval::between(low, high));
            let mut goal = hierarchy.program.goal.clone();
            goal.polynomial -= &Polynomial::from(lower.clone());
            if let Some(proof) = hierarchy.prove(&goal, order) {
                bracket.offer_lower(search, method.name(), Extended::Finite(lower), proof);
                break;
            }
        }
        if search.is_over() {
            return;
        }
    }
}

impl<'a> Hierarchy<'a> {
    fn new(search: &'a Search, goal: &Goal, method: Method) -> Option<Self> {
        let strengthened = |goal: &Goal| {
            let program = Strengthened::new(goal, method == Method::Multipliers, &search.context());
            let report = |rejection: &_| search.attempt(format!("{}: {rejection}", method.name()));
            program.inspect_err(report).ok()
        };
        let model = Goal {
            polynomial: model_of(&goal.polynomial, search.constants()),
            ..goal.clone()
        };
        Some(Self {
            search,
            method,
            program: strengthened(goal)?,
            model: strengthened(&model)?,
        })
    }

    fn orders(&self) -> RangeInclusive<u32> {
        let least = least_order(self.program.goal.polynomial.degree());
        match self.search.options().order {
            Some(order) => order..=order,
            None => least..=HIGHEST_ORDER.max(least + 2),
        }
    }

    fn plan(&self, order: u32) -> Plan {
        let cone = cone_of(self.method);
        // With single constraints the cheap cones do not converge. With products they hold the
        // representation of Handelman (1988).
        let products = match cone {
            Cone::Semidefinite => Products::Single,
            _ => Products::All,
        };
        Plan {
            cone,
            products,
            ..Plan::at(order)
        }
    }

    fn report(&self, order: u32, outcome: impl std::fmt::Display) {
        let method = self.method.name();
        self.search
            .attempt(format!("{method}, order {order}: {outcome}"));
    }

    /// The bound of this order, if it has one. An error ends the hierarchy.
    fn solve(&self, order: u32) -> Result<Option<(f64, Moments)>, Obstacle> {
        let Goal {
            variables,
            polynomial,
            set,
            ..
        } = &self.model.goal;
        let relaxed = self
            .search
            .relax(*variables, polynomial, set, &self.plan(order));
        match relaxed.inspect_err(|obstacle| self.report(order, obstacle)) {
            Ok(Relaxed::Bound { value, moments }) => Ok(Some((value, moments))),
            Ok(_) => {
                self.report(order, "the relaxation has no finite bound");
                Ok(None)
            }
            Err(Obstacle::NoProof(_)) => Ok(None),
            Err(obstacle) => Err(obstacle),
        }
    }

    fn prove(&self, goal: &Goal, order: u32) -> Option<Nonnegativity> {
        let identity = match self.search.identity(goal, &self.plan(order)) {
            // Equalities that hold constants are the hardest to round, and a proof may not need them.
            Err(Obstacle::Infeasible | Obstacle::NoProof(_))
                if goal.set.equalities.iter().any(Polynomial::has_constants) =>
            {
                let mut looser = goal.clone();
                looser.set.equalities.truncate(1);
                self.search.identity(&looser, &self.plan(order))
            }
            found => found,
        };
        let identity = identity.inspect_err(|obstacle| self.report(order, obstacle));
        Some(self.program.proof(identity.ok()?))
    }

    /// Steps 2 and 3: the first moments of a solution of (3.7), if the form is negative there.
    fn refute(&self, form: &Violations, level: f64, order: u32) -> Option<Vec<Rational>> {
        let (search, n) = (self.search, self.program.goal.variables);
        let level = Rational::from_f64(level)?;
        let (objective, set) = self.model.refutation(level, &mut search.random());
        match search.relax(n, &objective, &set, &self.plan(order)).ok()? {
            Relaxed::Bound { moments, .. } => form.near(&moments.mean(), &search.control),
            Relaxed::Empty | Relaxed::NoBound => None,
        }
    }
}

/// The paper's m₀.
pub fn least_order(degree: u32) -> u32 {
    degree.div_ceil(2).max(1)
}
