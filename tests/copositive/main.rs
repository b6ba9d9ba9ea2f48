//! Copositivity and cocliques: the proof rules, and the methods that find the proofs.

mod cocliques;
mod methods;
mod rules;

use std::path::Path;

use tpo::check::{Assertion, Extended};
use tpo::exact::Rational;
use tpo::lang::{self, Task};
use tpo::prove::{self, BadQuestion, Outcome};
use tpo::solve::Control;
use tpo::solve::sdp::Backend;

const HORN: &str = "let H(g) = [[1, -1, 1, 1, -1], [-1, 1, -1, 1, 1], [1, -1, 1, -1, 1], \
                    [1, 1, -1, 1, -1], [-1, 1, 1, -1, 1 + g]]";

/// The last question of the script.
fn task(script: &str) -> Task {
    let tasks = lang::parse("test", script).and_then(|s| lang::tasks(&s, Path::new(".")));
    let mut tasks = tasks.unwrap_or_else(|error| panic!("{error}"));
    tasks.pop().expect("the script asks a question")
}

fn try_answer(script: &str) -> Result<Outcome, BadQuestion> {
    prove::answer(&task(script), &Control::default(), &Backend::Builtin)
}

fn answer(script: &str) -> Outcome {
    try_answer(script).unwrap_or_else(|error| panic!("{script}: {error}"))
}

fn assertion(outcome: &Outcome) -> Option<&Assertion> {
    Some(outcome.proved.as_ref()?.verified.assertion())
}

fn verdict(script: &str) -> Option<bool> {
    match assertion(&answer(script))? {
        Assertion::Holds(holds) => Some(*holds),
        other => panic!("{script}: {other:?} is no verdict"),
    }
}

fn bounds(outcome: &Outcome) -> (Rational, Rational) {
    match assertion(outcome) {
        Some(Assertion::Bounds {
            lower: Extended::Finite(lower),
            upper: Extended::Finite(upper),
        }) => (lower.clone(), upper.clone()),
        other => panic!("no finite bounds: {other:?}, {:?}", outcome.findings),
    }
}
