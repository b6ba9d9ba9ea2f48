//! `minimize`, `maximize`, `prove` and `sos`, from script to checked certificate, against values
//! that are known independently.

mod inequalities;
mod optima;
mod pieces;

use tpo::check::{Assertion, Extended};
use tpo::prove::{self, Outcome, Status};
use tpo::solve::Control;

const VARIABLES: &str = "var x, y, z, w, u[5]\n";

#[track_caller]
fn ask(question: &str) -> Outcome {
    let script = tpo::lang::parse("test", &format!("{VARIABLES}{question}")).unwrap();
    let task = tpo::lang::tasks(&script, ".".as_ref())
        .unwrap()
        .pop()
        .unwrap();
    prove::answer(&task, &Control::default(), &Default::default()).unwrap()
}

#[track_caller]
fn assertion(outcome: &Outcome) -> Assertion {
    let text = &outcome
        .proved
        .as_ref()
        .unwrap_or_else(|| panic!("{:?}", outcome.findings))
        .text;
    tpo::verify(text.as_bytes()).unwrap().assertion().clone()
}

#[track_caller]
fn bounds(outcome: &Outcome) -> [f64; 2] {
    let Assertion::Bounds { lower, upper } = assertion(outcome) else {
        panic!("no bounds")
    };
    [lower, upper].map(|bound| match bound {
        Extended::MinusInfinity => f64::NEG_INFINITY,
        Extended::Finite(value) => value.to_f64(),
        Extended::Infinity => f64::INFINITY,
    })
}

/// Each question is settled, with bounds around the value.
#[track_caller]
fn optima(table: &[(&str, f64)]) {
    for &(question, value) in table {
        let outcome = ask(question);
        assert_eq!(
            outcome.status,
            Status::Certified,
            "{question}: {:?}",
            outcome.findings
        );
        let [lower, upper] = bounds(&outcome);
        let slack = if value.is_finite() {
            1e-11 * value.abs().max(1.0)
        } else {
            0.0
        };
        assert!(
            lower <= value + slack && value - slack <= upper,
            "{question}: {lower}..{upper}"
        );
    }
}

#[track_caller]
fn verdicts(holds: bool, questions: &[&str]) {
    for question in questions {
        let outcome = ask(question);
        assert_eq!(
            outcome.status,
            Status::Certified,
            "{question}: {:?}",
            outcome.findings
        );
        assert_eq!(assertion(&outcome), Assertion::Holds(holds), "{question}");
    }
}
