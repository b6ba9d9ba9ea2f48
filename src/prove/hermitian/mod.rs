//! Complete positivity (`cp`, `hcp`, `rhcp`) and Hermitian copositivity (`hcop`, `rhcop`).

mod copositivity;
mod decompose;
mod moments;
mod separate;

use decompose::Decomposer;

use super::{BadQuestion, Estimate, Search};
use crate::check::hermitian;
use crate::check::{Assertion, Field, Proof, Question};
use crate::lang::{Method, Task};
use crate::relax::Obstacle;
use crate::relax::hermitian::{Level, MomentProblem, MomentProgram, Solved, Space, Target};
use crate::round::hermitian::Face;
use crate::solve::Phase;
use crate::solve::sdp::{self, Precision, Settings, Status};

/// The most distinct entries of a tensor. Each takes a few hundred bytes, and some exact arithmetic.
const MAX_ENTRIES: f64 = 200_000.0;
/// The most moments of a relaxation. The Schur complement of so many takes 3 GB.
const MAX_MOMENTS: f64 = 20_000.0;
/// A relaxation with more moments takes longer than all the rounds of fitting.
const QUICK_MOMENTS: f64 = 1500.0;
/// The rounds of fitting, each from fresh starts and with more terms allowed.
const ROUNDS: u32 = 6;
/// The most times that the degree of a relaxation is raised.
const MAX_LEVEL: u32 = 24;

pub fn answer(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let (problem, options) = (&task.problem, &task.options);
    let space = match &problem.question {
        Question::HermitianCopositive { tensor, field } => {
            return copositivity::answer(search, tensor, *field);
        }
        Question::HermitianCompletelyPositive { tensor, field } => Space::hermitian(tensor, *field),
        Question::CompletelyPositive(form) => Space::symmetric(problem.variables.len(), form.order),
        _ => {
            return Err(BadQuestion(
                "this is not a question of complete positivity".into(),
            ));
        }
    };
    if !matches!(options.method, Method::Auto | Method::Moments) {
        return Err(BadQuestion(format!(
            "method = {} does not decide complete positivity; use auto or moments",
            options.method.name()
        )));
    }
    let orders = moments::orders(search, &space)?;
    if let Question::HermitianCompletelyPositive {
        tensor,
        field: Field::Real,
    } = &problem.question
        && separate::by_asymmetry(search, tensor)
    {
        return Ok(());
    }
    let Some(target) = search.control.timed(Phase::Build, || target(search, space)) else {
        return Ok(());
    };
    match (options.method, options.order) {
        (Method::Auto, None) => auto(search, &target.balanced()),
        _ => moments::decide(search, &target, orders),
    }
    Ok(())
}

fn target(search: &Search, space: Space) -> Option<Target> {
    let entries = space.monomial_count(&Level::new(&space, 0));
    if entries > MAX_ENTRIES {
        search.attempt(format!("not started: the tensor has {entries:.1e} distinct entries, and the limit is {MAX_ENTRIES}"));
        search.advise(
            "ask about a principal part: if that is not completely positive, neither is the whole",
        );
        return None;
    }
    match &search.problem().question {
        Question::CompletelyPositive(form) => Target::symmetric(space, form, &search.context()),
        Question::HermitianCompletelyPositive { tensor, .. } => {
            Some(Target::hermitian(space, tensor, search.constants()))
        }
        _ => None,
    }
}

/// The cheap separating tensors, and then fits and relaxations in turn.
fn auto(search: &Search, target: &Target) {
    let face = match search
        .control
        .timed(Phase::Solve, || Face::of(target, &search.control))
    {
        Ok(face) => face,
        Err(violation) if separate::by_square(search, target, &violation) => return,
        Err(_) => Face::default(),
    };
    let mut decomposer = Decomposer::new(search, target, &face, "fit");
    let mut rounds = 0..ROUNDS;
    for steps in 1..=MAX_LEVEL {
        let level = Level::new(&target.space, steps);
        let quick = target.space.monomial_count(&level) <= QUICK_MOMENTS;
        let mut due = rounds.by_ref().take(if quick { 1 } else { usize::MAX });
        if due.any(|round| decomposer.round_of_fits(round)) {
            return;
        }
        if decomposer.is_within_tolerance() {
            break;
        }
        match separate::by_level(search, target, &level) {
            Ok(true) => return,
            Ok(false) => {}
            Err(obstacle) => {
                report(search, &format!("extensions, level {steps}"), &obstacle);
                break;
            }
        }
    }
    if !rounds.any(|round| decomposer.round_of_fits(round)) {
        decomposer.advise();
    }
}

/// Offers a verdict on complete positivity. Returns whether the search can end, which without
/// `certify` it always can.
fn conclude(search: &Search, method: &'static str, proof: hermitian::Proof) -> bool {
    let holds = matches!(proof, hermitian::Proof::Decomposition(_));
    let done = search.offer(
        method,
        Assertion::Holds(holds),
        Proof::CompletePositivity(proof),
    );
    (done || !search.options().certify)
        .then(|| estimate(search, method, holds))
        .is_some()
}

fn estimate(search: &Search, method: &'static str, holds: bool) {
    search.record(|findings| {
        findings.method = Some(method);
        findings.estimate = Some(Estimate::Holds(holds));
        if !holds {
            findings.terms.clear();
        }
    });
}

fn report(search: &Search, attempt: &str, obstacle: &Obstacle) {
    search.attempt(format!("{attempt}: {obstacle}"));
    if let Obstacle::Solver(error) = obstacle {
        search.solver_failed(error);
    }
}

/// Refuses a relaxation with too many moments, before any of it is built.
fn affordable(moments: f64) -> Result<(), Obstacle> {
    match moments <= MAX_MOMENTS {
        true => Ok(()),
        false => Err(Obstacle::TooLarge(format!("{moments:.0} moments"))),
    }
}

/// Solves the problem as accurately as the precision allows.
fn solve(
    search: &Search,
    problem: MomentProblem,
    precision: Precision,
) -> Result<Solved, Obstacle> {
    let control = &search.control;
    Obstacle::unless_stopped(control)?;
    let program = control.timed(Phase::Build, || MomentProgram::new(problem));
    let settings = Settings {
        precision,
        backend: search.backend.clone(),
        tolerance: if precision == Precision::Double {
            1e-10
        } else {
            1e-18
        },
        ..Settings::default()
    };
    let solution = control.timed(Phase::Solve, || {
        sdp::solve(&program.program, &settings, control)
    })?;
    match solution.status {
        Status::Stopped => Err(Obstacle::Stopped),
        Status::Failed => Err(Obstacle::NoProof("the solver failed")),
        _ => Ok(Solved { program, solution }),
    }
}
