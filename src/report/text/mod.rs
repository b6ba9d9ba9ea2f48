//! An answer as text: the verdict, and under it labelled lines that keep what is proved apart from
//! what is only estimated.

mod points;
mod spectrum;

use std::fmt;
use std::path::Path;

use super::layout::abridged;
use super::numbers::{self, Rounding};
use super::{counted, printable};
use crate::check::{Assertion, Extended, Proof, Question, Verified, Witness, hermitian};
use crate::exact::Polynomial;
use crate::prove::{Estimate, Term};

use crate::{Answer, Status};

/// The most points, terms or attempts that are listed. `--json` has them all.
const MOST_LINES: usize = 20;
/// The most points that are listed while it is open whether they are the best.
const MOST_GUESSES: usize = 4;
/// The longest statement or exact point that is spelled out.
const MOST_CHARACTERS: usize = 160;
/// The most terms of a problem whose statement could be that short.
const MOST_TERMS: usize = MOST_CHARACTERS / 4;
const LABEL_WIDTH: usize = "certificate".len();

/// What an optimum is called.
pub(super) fn subject(question: &Question) -> &'static str {
    match question {
        Question::Maximize { .. } => "maximum",
        Question::Coclique(_) => "coclique number",
        Question::Norm { .. } => "norm",
        Question::Copositive(_) => "minimum on the simplex",
        _ => "minimum",
    }
}

/// The answer to a yes/no question.
pub(super) fn verdict(question: &Question, holds: bool) -> String {
    let property = match question.word() {
        "sos" => "a sum of squares",
        "copositive" => "copositive",
        "cp" => "completely positive",
        "hcop" => "Hermitian copositive",
        "rhcop" => "real Hermitian copositive",
        "hcp" => "Hermitian completely positive",
        "rhcp" => "real Hermitian completely positive",
        _ => return holds.to_string(),
    };
    format!("{}{property}", if holds { "" } else { "not " })
}

/// The verdict on an optimum that is infinite, and what it means.
fn infinite_optimum(question: &Question, value: &Extended) -> [&'static str; 2] {
    match (value, matches!(question, Question::Maximize { .. })) {
        (Extended::MinusInfinity, false) => [
            "unbounded below",
            "the objective falls without limit on a curve",
        ],
        (Extended::Infinity, true) => [
            "unbounded above",
            "the objective rises without limit on a curve",
        ],
        _ => ["infeasible", "no point meets the constraints"],
    }
}

/// An optimum is shown by the bound that a point attains, which is nearly always the closer one.
fn optimum(question: &Question, lower: &Extended, upper: &Extended) -> String {
    let subject = subject(question);
    let (Some(least), Some(most)) = (lower.finite(), upper.finite()) else {
        return infinite_optimum(question, lower)[0].into();
    };
    let attained = if matches!(question, Question::Minimize { .. }) {
        most
    } else {
        least
    };
    match numbers::short(attained).filter(|_| least == most) {
        Some(value) => format!("{subject} = {value}"),
        None => format!(
            "{subject} ≈ {}",
            numbers::approximate(attained, &(most - least))
        ),
    }
}

pub(super) fn headline(answer: &Answer) -> String {
    let question = &answer.task.problem.question;
    match (answer.status(), answer.verified().map(Verified::assertion)) {
        (_, Some(Assertion::Eigenvalues(found))) => spectrum::headline(question, found),
        (Status::Certified, Some(Assertion::Holds(holds))) => verdict(question, *holds),
        (Status::Certified, Some(Assertion::Bounds { lower, upper })) => {
            optimum(question, lower, upper)
        }
        _ if !answer.task.options.certify => "numbers only, nothing is proved".into(),
        _ => "not settled".into(),
    }
}

/// A polynomial in the constants, exactly.
fn constant(answer: &Answer, value: &Polynomial) -> String {
    match value.as_rational() {
        Some(value) => numbers::exact(&value),
        None => answer.task.problem.show(value),
    }
}

/// The exact counterexample, if the certificate has one that is short.
fn counterexample(answer: &Answer) -> Option<String> {
    let Proof::Counterexample(Witness::Point(point)) = &answer.verified()?.certificate().proof
    else {
        return None;
    };
    let show = |value| constant(answer, value);
    let text = points::assignment(&answer.task, point.0.iter().map(show).collect())?;
    (text.len() <= MOST_CHARACTERS).then(|| format!("it fails at {text}"))
}

/// The statement of a yes/no claim, if it is short.
fn statement(verified: &Verified) -> Option<String> {
    let terms = match &verified.claim().problem.question {
        Question::Prove {
            polynomial, set, ..
        } => set
            .constraints()
            .chain([polynomial])
            .map(Polynomial::term_count)
            .sum(),
        Question::Sos { polynomial } => polynomial.term_count(),
        Question::Copositive(form) => form.polynomial.term_count(),
        _ => return None,
    };
    (terms <= MOST_TERMS)
        .then(|| verified.statement())
        .and_then(|text| {
            text.lines()
                .next_back()
                .map(|line| line.trim_start().into())
        })
        .filter(|text: &String| text.len() <= MOST_CHARACTERS)
}

fn proved(answer: &Answer) -> Vec<String> {
    let Some(verified) = answer.verified() else {
        return Vec::new();
    };
    let question = &verified.claim().problem.question;
    match verified.assertion() {
        Assertion::Holds(holds) => {
            let claim = statement(verified).unwrap_or_else(|| match question {
                Question::Prove { .. } => format!("the inequality is {holds}"),
                _ => format!("it is {}", verdict(question, *holds)),
            });
            [claim].into_iter().chain(counterexample(answer)).collect()
        }
        Assertion::Bounds { lower, upper } if lower == upper && lower.finite().is_none() => {
            vec![infinite_optimum(question, lower)[1].into()]
        }
        Assertion::Bounds { lower, upper } => {
            vec![numbers::between(subject(question), lower, upper)]
        }
        Assertion::Eigenvalues(found) => vec![spectrum::summary(question, found)],
        Assertion::Residual(distance) => vec![format!(
            "a member of the cone lies within {}, entry by entry",
            numbers::decimal(distance, 2, Rounding::Up)
        )],
    }
}

fn estimate(answer: &Answer) -> Option<String> {
    let question = &answer.task.problem.question;
    let listed = answer.spectrum().map_or(0, |found| found.enclosures.len());
    match answer.findings().estimate.as_ref()? {
        Estimate::Number(value) => Some(format!(
            "{} ≈ {}",
            subject(question),
            numbers::float(*value)
        )),
        Estimate::Holds(holds) => Some(format!("probably {}", verdict(question, *holds))),
        Estimate::Eigenvalues(values) if values.is_empty() => Some("no real eigenvalue".into()),
        Estimate::Eigenvalues(values) if values.len() == listed => None,
        Estimate::Eigenvalues(values) => {
            let values: Vec<String> = values.iter().map(|&value| numbers::float(value)).collect();
            Some(format!("eigenvalues {}", values.join(", ")))
        }
    }
}

fn estimated(answer: &Answer) -> Vec<String> {
    let findings = answer.findings();
    let options = &answer.task.options;
    let is_open = answer.status() != Status::Certified;
    let mut lines = Vec::from_iter(estimate(answer).filter(|_| is_open));
    if is_open || options.order.or(options.level).is_some() {
        let bound = |value| format!("the relaxation gives {}", numbers::float(value));
        lines.extend(findings.relaxation.map(bound));
    }
    if counterexample(answer).is_none() {
        let word = match answer.task.problem.question {
            _ if answer.holds() == Some(false) => "counterexample",
            Question::Minimize { .. } if !is_open => "minimiser",
            Question::Maximize { .. } | Question::Norm { .. } if !is_open => "maximiser",
            _ => "best point",
        };
        let shown = findings
            .points
            .iter()
            .filter_map(|point| points::assignment(&answer.task, numbers::coordinates(point)));
        let most = if is_open { MOST_GUESSES } else { MOST_LINES };
        lines.extend(abridged(shown.map(|point| format!("{word} {point}")), most));
    }
    lines
}

/// The terms of a decomposition: exact where it is proved, and else in floating point.
fn terms(answer: &Answer) -> Vec<String> {
    let line = |weight: String, factors: Vec<String>| format!("{weight} × {}", factors.join(" ⊗ "));
    let exact = |term: &hermitian::Term| {
        let weight = numbers::factor(&constant(answer, &term.weight));
        line(
            weight,
            term.factors
                .iter()
                .map(|w| numbers::complex_vector(&w.real, &w.imaginary))
                .collect(),
        )
    };
    let estimated = |term: &Term| {
        let vector = |factor: &Vec<_>| numbers::tuple(numbers::complex_coordinates(factor));
        line(
            numbers::float(term.weight),
            term.factors.iter().map(vector).collect(),
        )
    };
    let proof = answer
        .verified()
        .map(|verified| &verified.certificate().proof);
    let (kind, lines): (_, Vec<String>) = match (answer.holds(), proof) {
        (Some(true), Some(Proof::CompletePositivity(hermitian::Proof::Decomposition(found)))) => {
            ("exact", found.terms.iter().map(exact).collect())
        }
        _ => (
            "estimated",
            answer.findings().terms.iter().map(estimated).collect(),
        ),
    };
    let meaning = match answer.task.problem.question {
        Question::CompletelyPositive(_) => "weight × w, for weight · w ⊗ … ⊗ w",
        _ => "weight × v, for weight · vvᴴ",
    };
    let header = (!lines.is_empty()).then(|| format!("{} {kind}, each as {meaning}", lines.len()));
    header
        .into_iter()
        .chain(abridged(lines, MOST_LINES))
        .collect()
}

fn method(answer: &Answer) -> String {
    let findings = answer.findings();
    let parts = [
        findings.method.map(String::from),
        findings.order.map(|order| format!("order {order}")),
        findings.level.map(|level| format!("level {level}")),
        Some(numbers::seconds(answer.outcome.seconds)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Why an open question was given up, what was tried, and what to try next.
fn open_ends(answer: &Answer) -> [(&'static str, Vec<String>); 3] {
    let (outcome, findings) = (&answer.outcome, answer.findings());
    let mut advice = findings.advice.clone();
    let mut stopped = Vec::new();
    if outcome.interrupted {
        stopped.push("by an interrupt".into());
    } else if outcome.timed_out {
        let timeout = numbers::float(answer.task.options.timeout.as_secs_f64());
        stopped.push(format!("at the timeout of {timeout} s"));
        if !advice.iter().any(|line| line.contains("timeout")) {
            advice.push("allow more seconds with `timeout = …`".into());
        }
    }
    let skipped = findings.attempts.len().saturating_sub(MOST_LINES);
    let earlier =
        (skipped > 0).then(|| format!("{}, and then", counted(skipped, "earlier attempt")));
    let attempts = earlier
        .into_iter()
        .chain(findings.attempts[skipped..].iter().cloned());
    [
        ("stopped", stopped),
        ("tried", attempts.collect()),
        ("try next", advice),
    ]
}

pub(super) fn render(answer: &Answer, certificate: Option<&Path>, colour: bool) -> String {
    let findings = answer.findings();
    let mut rows = vec![
        ("proved", proved(answer)),
        (
            "",
            answer.spectrum().map_or(Vec::new(), |found| {
                spectrum::table(found, &findings.eigenvectors)
            }),
        ),
        ("estimated", estimated(answer)),
        ("terms", terms(answer)),
    ];
    rows.extend(
        findings
            .details
            .iter()
            .map(|(label, text)| (label.as_str(), vec![text.clone()])),
    );
    rows.push(("warning", findings.warnings.clone()));
    if answer.status() != Status::Certified && answer.task.options.certify {
        rows.extend(open_ends(answer));
    }
    rows.push((
        findings.method.map_or("time", |_| "method"),
        vec![method(answer)],
    ));
    rows.push((
        "certificate",
        Vec::from_iter(certificate.map(|path| path.display().to_string())),
    ));

    let (status, hue) = match answer.status() {
        Status::Certified if answer.holds() == Some(false) => ("certified", "31"),
        Status::Certified => ("certified", "32"),
        Status::Partial => ("partial", "33"),
        Status::Unknown => ("unknown", "33"),
    };
    let paint = |text: &str, style: &str| match colour {
        true => format!("\x1b[{style}m{text}\x1b[0m"),
        false => text.to_owned(),
    };
    let verdict = paint(&headline(answer), &format!("1;{hue}"));
    let mut text = format!("{}: {verdict} ({status})", printable(answer.name()));
    let width = rows
        .iter()
        .map(|row| row.0.chars().count())
        .fold(LABEL_WIDTH, usize::max);
    for (mut label, lines) in rows {
        for line in printable(&lines.join("\n")).lines() {
            text += &format!("\n  {}  {line}", paint(&format!("{label:width$}"), "2"));
            label = "";
        }
    }
    text
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render(self, None, false))
    }
}
