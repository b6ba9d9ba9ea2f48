//! `sos`: a Gram matrix on the Newton polytope, or a functional that separates from all of them.

use super::counterexample::Hunt;
use super::engine::Relaxed;
use super::ladder::{cone_of, method_name};
use super::points::default_starts;
use super::written;
use crate::check::functional::{Functional, square_basis};
use crate::check::identity::Identity;
use crate::check::{Assertion, Goal, Proof, Question, Set, Witness};
use crate::exact::{Monomial, Polynomial, Rational};
use crate::lang::{Method, Task};
use crate::prove::{BadQuestion, Estimate, Search};
use crate::relax::Obstacle;
use crate::relax::frame::Frame;
use crate::relax::lasserre::{Aim, Plan, Sparsity, least_order, rational_model};
use crate::round::functional::{from_moments, from_stray_term};
use crate::round::refine::value_at;
use crate::solve::Phase;

/// Sparse relaxations go first if the dense one is estimated at more seconds than this.
const SLOW_SECONDS: f64 = 0.1;

pub fn sum_of_squares(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let Question::Sos { polynomial } = &task.problem.question else {
        return Ok(());
    };
    let goal = Goal::new(
        task.problem.variables.len(),
        polynomial.clone(),
        Set::default(),
    );
    let plan = Plan {
        cone: cone_of(task.options.method),
        ..Plan::at(least_order(polynomial, &goal.set))
    };
    let is_auto = task.options.method == Method::Auto;
    let dense = (is_auto && goal.variables <= 30)
        .then(|| search.lay_out(&goal, &plan, Aim::Identity, None));
    let seconds = dense
        .and_then(Result::ok)
        .map_or(f64::INFINITY, |dense| dense.size.seconds);
    let is_slow = is_auto && seconds > SLOW_SECONDS;
    let sparsities = [Sparsity::Term, Sparsity::Correlative]
        .into_iter()
        .filter(|_| is_slow);
    let mut sizes = Vec::new();
    let as_written = || {
        let offer = |identity: Identity| {
            search.offer(
                written::METHOD,
                Assertion::Holds(true),
                Proof::Squares(identity.squares),
            )
        };
        search.written_identity(&goal).is_some_and(offer)
    };
    let is_quick = seconds <= written::WORTH_SECONDS;
    if !is_quick && as_written() {
        return Ok(());
    }

    let mut verdict = search
        .termwise_identity(&goal)
        .map(|identity| Proof::Squares(identity.squares));
    for sparsity in sparsities.chain([Sparsity::Dense]) {
        if verdict.is_some() || search.control.should_stop() {
            break;
        }
        let plan = Plan {
            sparsity,
            ..plan.clone()
        };
        let identity = search
            .lay_out(&goal, &plan, Aim::Identity, None)
            .and_then(|relaxation| {
                if sizes.contains(&relaxation.size) {
                    return Err(Obstacle::NoProof("the same relaxation as before"));
                }
                sizes.push(relaxation.size);
                search.identity_from(
                    &goal,
                    &relaxation,
                    search.affordable_precision(&relaxation.size),
                )
            });
        match identity {
            Ok(identity) => verdict = Some(Proof::Squares(identity.squares)),
            Err(obstacle) => {
                search.attempt(format!("{} at {plan}: {obstacle}", method_name(search)))
            }
        }
    }
    if verdict.is_none() && is_quick && as_written() {
        return Ok(());
    }
    let is_exact = matches!(task.options.method, Method::Auto | Method::Lasserre);
    let verdict = verdict.or_else(|| {
        is_exact
            .then(|| separate(&goal, &plan, search))
            .flatten()
            .map(Proof::Functional)
    });

    search.record(|findings| {
        (findings.method, findings.order) = (Some(method_name(search)), Some(plan.order))
    });
    let Some(proof) = verdict else {
        search.advise(match is_exact {
            true => "the polynomial may be a sum of squares over the reals only; `prove` can use a multiplier",
            false => "this cone holds only some sums of squares; leave out `method` to search them all",
        });
        return Ok(());
    };
    let holds = matches!(proof, Proof::Squares(_));
    if !search.offer(method_name(search), Assertion::Holds(holds), proof) {
        search.record(|findings| findings.estimate = Some(Estimate::Holds(holds)));
    }
    Ok(())
}

fn separate(goal: &Goal, plan: &Plan, search: &Search) -> Option<Functional> {
    let stray = search.control.timed(Phase::Round, || {
        from_stray_term(&goal.polynomial, goal.variables, &search.context())
    });
    stray
        .or_else(|| by_relaxation(goal, plan, search))
        .or_else(|| by_evaluation(goal, search))
}

/// The functional of least value on p among those whose moment matrix has trace 1.
fn by_relaxation(goal: &Goal, plan: &Plan, search: &Search) -> Option<Functional> {
    let context = search.context();
    let basis = square_basis(
        &rational_model(&goal.polynomial, search.constants()),
        &context,
    )
    .ok()?;
    let trace: Polynomial = basis.iter().map(|m| (m * m, Rational::ONE)).collect();
    // The functional belongs to the Newton polytope, which a translation would change.
    let origin = vec![Rational::ZERO; goal.variables];
    let relaxation = search
        .lay_out(goal, plan, Aim::Identity, Some(&origin))
        .ok()?
        .with_slope(trace);
    let (Relaxed::Bound { moments, .. }, _) = search
        .bound(&relaxation, search.affordable_precision(&relaxation.size))
        .ok()?
    else {
        return None;
    };
    let moment = |m: &Monomial| {
        moments
            .framed(m)
            .and_then(Rational::from_f64)
            .unwrap_or_default()
    };
    search.control.timed(Phase::Round, || {
        from_moments(
            &goal.polynomial,
            goal.variables,
            &moment,
            &relaxation.frame,
            &context,
        )
    })
}

/// Evaluation at a point where p is negative, however slightly.
fn by_evaluation(goal: &Goal, search: &Search) -> Option<Functional> {
    let Hunt::Found(Witness::Point(point), _) = search.hunt(goal, &[], default_starts(goal)) else {
        return None;
    };
    let point: Vec<Rational> = point
        .0
        .iter()
        .map(Polynomial::as_rational)
        .collect::<Option<_>>()?;
    let moment = |m: &Monomial| value_at(&m.clone().into(), &point);
    from_moments(
        &goal.polynomial,
        goal.variables,
        &moment,
        &Frame::identity(goal.variables),
        &search.context(),
    )
}
