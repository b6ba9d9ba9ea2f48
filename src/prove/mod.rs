//! One strategy for each question: what to try, in which order, within the time given.

mod bracket;
mod outcome;
mod search;

pub mod coclique;
pub mod copositive;
pub mod eigen;
pub mod hermitian;
pub mod norm;
pub mod polynomial;
pub mod spectral;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

pub use bracket::Bracket;
pub use outcome::{
    Eigenvectors, Estimate, Findings, Multiplicity, Outcome, Proved, Stage, Status, Term, Timings,
    meet,
};
pub use search::Search;

use crate::check::Question;
use crate::lang::Task;
use crate::solve::sdp::Backend;
use crate::solve::{Control, Phase};

/// How long a strategy that was told to stop may take to hand in what it has.
const GRACE: Duration = Duration::from_millis(800);
const POLL: Duration = Duration::from_millis(25);
const STACK_BYTES: usize = 64 << 20;

/// A question that cannot be answered as it is put, such as a method that does not fit it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadQuestion(pub String);

fn strategy(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    match task.problem.question {
        Question::Minimize { .. } | Question::Maximize { .. } => polynomial::optimum(task, search),
        Question::Prove { .. } => polynomial::inequality(task, search),
        Question::Sos { .. } => polynomial::sum_of_squares(task, search),
        Question::Copositive(_) => copositive::answer(task, search),
        Question::Coclique(_) => coclique::answer(task, search),
        Question::Eigenvalues(_) => eigen::answer(task, search),
        Question::Norm { .. } => norm::answer(task, search),
        Question::HermitianCopositive { .. }
        | Question::HermitianCompletelyPositive { .. }
        | Question::CompletelyPositive(_) => hermitian::answer(task, search),
    }
}

/// Answers the question. `backend` solves its semidefinite programs, unless the task names a solver.
///
/// The strategy runs on a thread of its own. So the best result is returned soon after the timeout
/// or an interrupt, even if the strategy is inside a step that cannot stop.
pub fn answer(task: &Task, control: &Control, backend: &Backend) -> Result<Outcome, BadQuestion> {
    let start = Instant::now();
    let abandoned = Arc::new(AtomicBool::new(false));
    let control = control.limited_to(task.options.timeout).restarted();
    let search = Search::new(
        task,
        control.clone().interrupted_by(abandoned.clone()),
        backend,
    )?;

    let (sender, receiver) = mpsc::channel();
    let worker = search.clone();
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || sender.send(strategy(worker.task(), &worker)))
        .map_err(|error| BadQuestion(format!("cannot start a thread: {error}")))?;
    let mut told_to_stop: Option<Instant> = None;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => break result?,
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                break search.warn(
                    "the search ended on an internal error; what was proved before it stands",
                );
            }
            Err(mpsc::RecvTimeoutError::Timeout) if control.should_stop() => {
                if told_to_stop.get_or_insert_with(Instant::now).elapsed() > GRACE {
                    break;
                }
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
    }
    abandoned.store(true, Ordering::Relaxed);

    let (proved, findings) = search.finish()?;
    Ok(Outcome {
        status: Status::of(proved.as_ref(), &task.options.tol),
        proved,
        findings,
        seconds: start.elapsed().as_secs_f64(),
        timings: Timings {
            build: control.seconds(Phase::Build),
            solve: control.seconds(Phase::Solve),
            round: control.seconds(Phase::Round),
            check: control.seconds(Phase::Check),
        },
        interrupted: control.is_interrupted(),
        timed_out: control.should_stop() && !control.is_interrupted(),
    })
}
