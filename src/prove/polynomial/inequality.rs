//! `prove`: look for a counterexample, then climb the ladder of relaxations.

use super::counterexample::Hunt;
use super::engine::Relaxed;
use super::ladder::{Ladder, PATIENCE, SLOW_SECONDS, check_order, cone_of, method_name};
use super::points::{default_starts, is_conic, search_set};
use super::rung::Rung;
use super::written;
use crate::check::{Assertion, Goal, Nonnegativity, Proof, Witness};
use crate::lang::{Method, Task};
use crate::prove::{BadQuestion, Estimate, Search, copositive, spectral};
use crate::relax::Obstacle;
use crate::relax::lasserre::{Aim, Plan, least_order};
use crate::solve::sdp::Precision;

/// A least value below this, relative to the coefficients, suggests that the polynomial has a zero.
const VANISHING: f64 = 1e-13;
/// How many times the usual random starts a second search for a counterexample gets.
const THOROUGH: usize = 12;

/// How much a proof of a goal may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Only relaxations of about a tenth of a second.
    Quick,
    /// Whatever fits the time that is left.
    Full,
}

impl Search {
    /// A proof of the goal by the cheapest relaxation that gives one.
    pub fn prove_goal(&self, goal: &Goal, effort: Effort) -> Option<Nonnegativity> {
        if let Some(identity) = self.termwise_identity(goal) {
            return Some(Nonnegativity::Identity(identity));
        }
        let limit = if effort == Effort::Quick {
            0.1
        } else {
            f64::MAX
        };
        let mut ladder = Ladder::new(self, goal, Aim::Identity, Method::Auto, None, limit);
        while let Some(rung) = ladder.next() {
            match self.climb(goal, &rung) {
                Ok(proof) => return Some(proof),
                Err(Obstacle::NoProof(_)) => ladder.retry(rung),
                Err(_) => {}
            }
            if !goal.strict && is_conic(goal) {
                ladder.expect_zeros();
            }
        }
        None
    }

    /// The proof that a rung for [`Aim::Identity`] gives.
    fn climb(&self, goal: &Goal, rung: &Rung) -> Result<Nonnegativity, Obstacle> {
        let identity = self.identity_from(
            &*rung.kind.goal(goal, self)?,
            &rung.relaxation,
            rung.precision,
        )?;
        Ok(rung.kind.proof(identity))
    }
}

pub fn inequality(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let options = &task.options;
    match options.method {
        Method::Spectral => return spectral::inequality(task, search),
        Method::Multipliers | Method::Partition | Method::Supports => {
            return copositive::inequality(task, search);
        }
        _ => {}
    }
    let goal = task
        .problem
        .goal(&search.context())
        .map_err(|rejection| BadQuestion(rejection.to_string()))?;
    check_order(&goal, options.order)?;
    if !options.certify {
        estimate(&goal, search);
        return Ok(());
    }
    if options.order.is_none() {
        copositive::try_inequality(search);
    }
    let by_inspection = || {
        search
            .termwise_identity(&goal)
            .is_some_and(|identity| confirm(search, Nonnegativity::Identity(identity)))
    };
    if search.is_over() || by_inspection() {
        return Ok(());
    }
    // On spheres, the eigenvalue hierarchy takes over where the semidefinite one is too large.
    let may_be_spectral = options.method == Method::Auto
        && options.order.is_none()
        && !goal.set.equalities.is_empty();
    decide(
        &goal,
        &search.share(if may_be_spectral { 0.8 } else { 1.0 }),
    );
    if may_be_spectral && !search.is_over() {
        spectral::inequality(task, search)?;
    }
    search.advise("raise `timeout`, or add a constraint that bounds the variables; if the inequality is tight, a slightly weaker one may be provable");
    Ok(())
}

fn decide(goal: &Goal, search: &Search) {
    let least = match search.hunt(goal, &[], default_starts(goal)) {
        Hunt::Found(witness, point) => return refute(search, witness, point),
        Hunt::Least(least) => least,
    };
    search.attempt("local search: no counterexample");
    search.record(|findings| findings.estimate = Some(Estimate::Holds(least >= -VANISHING)));

    let mut ladder = Ladder::as_asked(search, goal, Aim::Identity);
    let mut hunt = SecondHunt {
        goal,
        search,
        random_starts: THOROUGH * default_starts(goal),
        order: 0,
    };
    let mut failures = 0;
    let mut is_tried = false;
    let mut as_written = || {
        let offer = |identity| {
            let proof = Proof::Nonnegative(Nonnegativity::Identity(identity));
            search.offer(written::METHOD, Assertion::Holds(true), proof)
        };
        !std::mem::replace(&mut is_tried, true) && search.written_identity(goal).is_some_and(offer)
    };
    while let Some(rung) = ladder.next() {
        let size = rung.relaxation.size;
        if (failures >= PATIENCE || size.seconds > written::WORTH_SECONDS) && as_written() {
            return;
        }
        if failures
            >= if size.seconds > SLOW_SECONDS {
                1
            } else {
                PATIENCE
            }
            && hunt.run(rung.relaxation.plan.order - 1)
        {
            return;
        }
        let obstacle = match search
            .climb(goal, &rung)
            .map(|proof| confirm(search, proof))
        {
            Ok(true) => {
                return search.record(|findings| findings.order = Some(rung.relaxation.plan.order));
            }
            Ok(false) => continue,
            Err(obstacle) => obstacle,
        };
        failures += 1;
        search.attempt(format!("{rung}: {obstacle}"));
        if !goal.strict && (is_conic(goal) || least <= VANISHING) {
            ladder.expect_zeros();
        }
        if let Obstacle::NoProof(_) = obstacle {
            ladder.retry(rung);
        }
    }
    if !as_written() {
        hunt.run(search.options().order.unwrap_or(0));
    }
}

/// The search for a counterexample that follows failed proofs: many more random starts, once, and
/// the minimisers that each relaxation suggests.
struct SecondHunt<'a> {
    goal: &'a Goal,
    search: &'a Search,
    random_starts: usize,
    /// The highest order whose moments were used.
    order: u32,
}

impl SecondHunt<'_> {
    fn run(&mut self, order: u32) -> bool {
        let Self { goal, search, .. } = *self;
        let set = search_set(goal);
        let order = order.max(least_order(&goal.polynomial, &set));
        if order <= self.order || search.is_over() {
            return false;
        }
        self.order = order;
        let relaxation = search.lay_out(
            &Goal {
                set,
                ..goal.clone()
            },
            &Plan::at(order),
            Aim::Bound,
            None,
        );
        let cheap = relaxation
            .ok()
            .filter(|relaxation| relaxation.size.seconds < search.seconds_left() / 50.0);
        let starts = match cheap.map(|relaxation| search.bound(&relaxation, Precision::Double)) {
            Some(Ok((Relaxed::Bound { moments, .. }, _))) => moments.guesses(search.options().seed),
            _ => Vec::new(),
        };
        if let Hunt::Found(witness, point) =
            search.hunt(goal, &starts, std::mem::take(&mut self.random_starts))
        {
            refute(search, witness, point);
        }
        search.is_settled()
    }
}

fn confirm(search: &Search, proof: Nonnegativity) -> bool {
    search.offer(
        method_name(search),
        Assertion::Holds(true),
        Proof::Nonnegative(proof),
    )
}

fn refute(search: &Search, witness: Witness, point: Vec<f64>) {
    if search.offer(
        "local search",
        Assertion::Holds(false),
        Proof::Counterexample(witness),
    ) {
        search.record(|findings| (findings.points, findings.estimate) = (vec![point], None));
    }
}

/// `certify = false`: the bound of one relaxation, and the verdict that local search suggests.
fn estimate(goal: &Goal, search: &Search) {
    let order = search
        .options()
        .order
        .unwrap_or(least_order(&goal.polynomial, &goal.set));
    let plan = Plan {
        cone: cone_of(search.options().method),
        ..Plan::at(order)
    };
    let mut starts = Vec::new();
    match search.relax(goal.variables, &goal.polynomial, &goal.set, &plan) {
        Ok(Relaxed::Bound { value, moments }) => {
            search.record_order(method_name(search), order, value);
            starts = moments.guesses(search.options().seed);
        }
        Ok(_) => search.attempt(format!("{plan}: no finite bound")),
        Err(obstacle) => search.attempt(format!("{plan}: {obstacle}")),
    }
    let hunt = search.hunt(goal, &starts, default_starts(goal));
    search.record(|findings| {
        findings.estimate = Some(Estimate::Holds(
            matches!(hunt, Hunt::Least(least) if least >= -VANISHING),
        ));
        if let Hunt::Found(_, point) = hunt {
            findings.points = vec![point];
        }
    });
}
