//! The state of one question while it is worked on. Strategies offer certificates here, and only
//! those that the checker accepts are kept.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{BadQuestion, Findings, Proved, Stage, Status};
use crate::check::{self, Assertion, Certificate, Claim, Context, Problem, Proof};
use crate::exact::Constants;
use crate::lang::{Options, Solver, Task};
use crate::relax::recipe::Ideals;
use crate::solve::sdp::{Backend, SolverError};
use crate::solve::{Control, Phase};

/// A handle on the question. Clones share the results.
#[derive(Clone)]
pub struct Search {
    pub control: Control,
    pub backend: Backend,
    pub ideals: Arc<Ideals>,
    task: Arc<Task>,
    state: Arc<Mutex<State>>,
    given_up: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    proved: Option<Proved>,
    findings: Findings,
    faults: Vec<BadQuestion>,
}

impl Search {
    pub fn new(task: &Task, control: Control, backend: &Backend) -> Result<Self, BadQuestion> {
        let backend = match task.options.solver {
            Solver::Builtin => backend.clone(),
            Solver::Clarabel if cfg!(feature = "clarabel-sdp") => Backend::Clarabel,
            Solver::Clarabel => return Err(BadQuestion(SolverError::ClarabelMissing.to_string())),
        };
        let given_up = Arc::new(AtomicBool::new(false));
        Ok(Self {
            control: control.interrupted_by(given_up.clone()),
            backend,
            ideals: Arc::default(),
            task: Arc::new(task.clone()),
            state: Arc::default(),
            given_up,
        })
    }

    pub fn task(&self) -> &Task {
        &self.task
    }

    pub fn problem(&self) -> &Problem {
        &self.task.problem
    }

    pub fn options(&self) -> &Options {
        &self.task.options
    }

    pub fn constants(&self) -> &Constants {
        &self.task.problem.constants
    }

    /// A context in which to try a rule before the whole certificate is offered.
    pub fn context(&self) -> Context<'_> {
        /// Enough for any step that could finish within a timeout.
        const BYTES: usize = 1 << 24;
        Context::new(self.constants(), BYTES)
    }

    /// A generator with the question's seed.
    pub fn random(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.options().seed)
    }

    /// The same search, for an attempt that may use `fraction` of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        Self {
            control: self.control.share(fraction),
            ..self.clone()
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the checker judge the certificate, from the text that would be stored. If it is
    /// accepted it replaces the one before, and `method` is the method that answered.
    /// With `certify = false` nothing is accepted.
    pub fn offer(&self, method: &'static str, assertion: Assertion, proof: Proof) -> bool {
        if !self.options().certify {
            return false;
        }
        let claim = Claim {
            problem: self.problem().clone(),
            assertion,
        };
        let text = self
            .control
            .timed(Phase::Round, || Certificate::new(claim, proof).to_json());
        match self
            .control
            .timed(Phase::Check, || check::verify(text.as_bytes()))
        {
            Ok(verified) => {
                let mut state = self.state();
                state.proved = Some(Proved { verified, text });
                state.findings.method = Some(method);
                true
            }
            Err(rejection) => {
                self.attempt(format!(
                    "{method}: the checker refused a certificate ({rejection})"
                ));
                false
            }
        }
    }

    pub fn is_settled(&self) -> bool {
        Status::of(self.state().proved.as_ref(), &self.options().tol) == Status::Certified
    }

    /// Whether the question is settled or the time is up.
    pub fn is_over(&self) -> bool {
        self.is_settled() || self.control.should_stop()
    }

    /// Changes or reads the unproved findings.
    pub fn record<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        change(&mut self.state().findings)
    }

    /// Records the bound of the relaxation of this order.
    pub fn record_order(&self, method: &'static str, order: u32, bound: f64) {
        self.record(|findings| {
            findings.method = Some(method);
            findings.order = Some(order);
            findings.relaxation = Some(bound).filter(|bound| bound.is_finite());
            findings.stages.retain(|stage| stage.step != order);
            findings.stages.extend(
                findings
                    .relaxation
                    .map(|bound| Stage { step: order, bound }),
            );
        });
    }

    /// Says what was tried and how it ended.
    pub fn attempt(&self, line: impl Into<String>) {
        let line = line.into();
        self.control.report(|| line.clone());
        self.record(|findings| push_new(&mut findings.attempts, line));
    }

    /// Says what to try next. It is shown only if the question stays open.
    pub fn advise(&self, line: impl Into<String>) {
        self.record(|findings| push_new(&mut findings.advice, line.into()));
    }

    pub fn warn(&self, line: impl Into<String>) {
        self.record(|findings| push_new(&mut findings.warnings, line.into()));
    }

    /// Records that the solver could not run. A solver command that fails is the user's to mend,
    /// so it soon ends the search, and is an error unless the question is settled all the same.
    pub fn solver_failed(&self, error: &SolverError) {
        /// A working solver may still fail on a degenerate program or two.
        const MOST_FAULTS: usize = 3;
        if let SolverError::Command { .. } = error {
            self.warn(error.to_string());
            let faults = &mut self.state().faults;
            faults.push(BadQuestion(error.to_string()));
            self.given_up
                .fetch_or(faults.len() >= MOST_FAULTS, Ordering::Relaxed);
        }
    }

    pub(super) fn finish(&self) -> Result<(Option<Proved>, Findings), BadQuestion> {
        let is_settled = self.is_settled();
        let mut state = std::mem::take(&mut *self.state());
        match state.faults.pop() {
            Some(fault) if !is_settled => Err(fault),
            _ => Ok((state.proved, state.findings)),
        }
    }
}

fn push_new(lines: &mut Vec<String>, line: String) {
    if !lines.contains(&line) {
        lines.push(line);
    }
}
