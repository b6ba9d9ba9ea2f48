//! Real eigenvalues: the answers against values known by other means, and the rules that prove them.

#![cfg(feature = "prover")]

mod answers;
mod rules;
mod tracking;

use std::path::Path;

use tpo::check::{Assertion, Spectrum};
use tpo::lang;
use tpo::prove::{self, BadQuestion, Outcome, Status};
use tpo::solve::Control;
use tpo::solve::sdp::Backend;

/// Answers the script's last question. The variables x, y and z are declared.
fn try_ask(text: &str) -> Result<Outcome, BadQuestion> {
    let script = lang::parse("test", &format!("var x, y, z\n{text}")).unwrap();
    let task = lang::tasks(&script, Path::new(".")).unwrap().pop().unwrap();
    prove::answer(&task, &Control::default(), &Backend::default())
}

fn ask(text: &str) -> Outcome {
    try_ask(text).unwrap()
}

fn spectrum(outcome: &Outcome) -> &Spectrum {
    match outcome
        .proved
        .as_ref()
        .map(|proved| proved.verified.assertion())
    {
        Some(Assertion::Eigenvalues(spectrum)) => spectrum,
        _ => panic!("nothing is proved: {:?}", outcome.findings),
    }
}

/// Requires one enclosure around each of the values, and no other.
#[track_caller]
fn assert_encloses(outcome: &Outcome, values: &[f64]) {
    let enclosures = &spectrum(outcome).enclosures;
    assert_eq!(enclosures.len(), values.len(), "{:?}", outcome.findings);
    for (enclosure, value) in enclosures.iter().zip(values) {
        let slack = 1e-12 * value.abs();
        let holds = enclosure.lower().to_f64() <= value + slack
            && value - slack <= enclosure.upper().to_f64();
        assert!(holds, "{value} is not in {enclosure:?}");
    }
}

/// Requires that these are proved to be all the eigenvalues.
#[track_caller]
fn assert_all(text: &str, values: &[f64]) -> Outcome {
    let outcome = ask(text);
    assert_eq!(
        outcome.status,
        Status::Certified,
        "{text}: {:?}",
        outcome.findings
    );
    assert_encloses(&outcome, values);
    outcome
}
