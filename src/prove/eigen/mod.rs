//! All real eigenvalues of a symmetric tensor, with a proof that none is missing.

mod algebraic;
mod candidate;
mod elimination;
mod essential;
mod gaps;
mod jacobian;
pub mod paths;
mod posedness;
mod real;
mod roots;
mod routes;
mod setting;
mod survey;
mod table;

use crate::check::Question;
use crate::check::eigen::Pencil;
use crate::lang::{Method, Task};
use crate::prove::{BadQuestion, Search};
use crate::round::eigen::Refiner;
use crate::solve::Phase;
use essential::Essential;
use setting::Setting;

/// The most steps to write down the second derivatives, which is terms times variables squared.
const MOST_DERIVATIVE_STEPS: usize = 500_000_000;

pub fn answer(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let Question::Eigenvalues(problem) = &task.problem.question else {
        return Ok(());
    };
    let method = match task.options.method {
        Method::Auto if task.options.order.is_some() => Method::Jacobian,
        method @ (Method::Auto | Method::Homotopy | Method::Jacobian) => method,
        other => {
            let name = other.name();
            return Err(BadQuestion(format!(
                "method {name} does not find eigenvalues; use auto, homotopy or jacobian"
            )));
        }
    };
    if method == Method::Homotopy && problem.a.order.min(problem.b.order) < 2 {
        return Err(BadQuestion(
            "method homotopy needs tensors of order at least 2; use auto".into(),
        ));
    }
    let n = task.problem.variables.len();
    let terms = problem.a.polynomial.term_count() + problem.b.polynomial.term_count();
    if terms.saturating_mul(n * n) > MOST_DERIVATIVE_STEPS {
        search.attempt(format!(
            "the equations for {terms} entries in {n} variables are too large"
        ));
        search.advise(
            "find only the extreme eigenvalues, with `maximize` and `minimize` on the sphere",
        );
        return Ok(());
    }
    let pencil = Pencil::new(problem, n);
    posedness::check_forms(problem, pencil.dimension, search.constants())?;
    let essential = search
        .control
        .timed(Phase::Build, || Essential::new(&pencil, &search.context()));
    let Some(setting) = search.control.timed(Phase::Build, || {
        Setting::new(search, problem, &pencil, &essential)
    }) else {
        search.attempt("the entries are too long for the eigenvalue equations to be written down");
        return Ok(());
    };
    match method {
        Method::Jacobian => setting.by_jacobian(),
        _ => setting.by_paths(method == Method::Auto),
    }
}

impl Setting<'_> {
    /// Path tracking, and then elimination if that is allowed and needed.
    fn by_paths(&self, may_eliminate: bool) -> Result<(), BadQuestion> {
        let search = self.search;
        search.record(|findings| findings.method = Some("homotopy"));
        let refiner = Refiner::new(&self.essential.pencil, self.precision, &search.context());
        let survey = refiner
            .as_ref()
            .and_then(|refiner| survey::survey(refiner, search));
        let samples = self.samples(refiner.as_ref().zip(survey.as_ref()));
        self.check_finiteness(&samples)?;
        self.record_estimate(&self.sampled_candidates(&samples));
        if !search.options().certify {
            return Ok(());
        }

        let count = survey
            .filter(|survey| survey.is_complete)
            .map(|survey| survey.count);
        if count.is_some_and(|count| self.by_count(&count, &samples, may_eliminate)) {
            return Ok(());
        }
        let seen = self.what_was_seen(&samples);
        let constants = search.constants();
        if !may_eliminate {
            search.advise("method = auto also reaches singular eigenvectors and continua");
        } else if constants
            .iter()
            .any(|(var, _)| constants.radicand(var).is_none())
        {
            search.advise("elimination needs exact entries: with fractions or square roots in place of the enclosed constants, the list can be proved complete");
        } else if self.by_derivation(&samples).is_none() {
            search.attempt("elimination: no polynomial in the eigenvalue alone within the limits on time and memory");
            self.by_gaps(seen, &samples);
        }
        Ok(())
    }
}
