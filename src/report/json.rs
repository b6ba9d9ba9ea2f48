//! An answer as one line of JSON. Exact numbers are strings, and floating-point numbers are numbers.

use std::borrow::Cow;
use std::path::Path;

use num_complex::Complex64;
use serde::Serialize;

use crate::check::{Extended, Spectrum};
use crate::exact::Rational;
use crate::prove::{Eigenvectors, Estimate, Multiplicity, Term, Timings};
use crate::{Answer, Status};

/// A field that does not apply is `null`.
#[derive(Serialize)]
struct Line<'a> {
    name: &'a str,
    question: &'static str,
    status: Status,
    holds: Option<bool>,
    lower: Option<&'a Extended>,
    upper: Option<&'a Extended>,
    eigenvalues: Option<Vec<Eigenvalue<'a>>>,
    complete: Option<bool>,
    residual: Option<&'a Rational>,
    certificate: Option<Cow<'a, str>>,
    relaxation: Option<f64>,
    estimate: Option<&'a Estimate>,
    points: Option<&'a [Vec<f64>]>,
    terms: Option<Vec<RankOne>>,
    method: Option<&'static str>,
    order: Option<u32>,
    level: Option<u32>,
    seconds: f64,
    timings: Timings,
    warnings: Option<&'a [String]>,
    attempts: Option<&'a [String]>,
    advice: Option<&'a [String]>,
}

#[derive(Serialize)]
struct Eigenvalue<'a> {
    lower: &'a Rational,
    upper: &'a Rational,
    vectors: &'a [Vec<f64>],
    multiplicity: Option<Count>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Count {
    Exactly(usize),
    Infinite(&'static str),
}

#[derive(Serialize)]
struct RankOne {
    weight: f64,
    factors: Vec<Vec<Scalar>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Scalar {
    Real(f64),
    Complex([f64; 2]),
}

fn eigenvalues<'a>(spectrum: &'a Spectrum, vectors: &'a [Eigenvectors]) -> Vec<Eigenvalue<'a>> {
    let numbered = spectrum.enclosures.iter().enumerate();
    numbered
        .map(|(index, enclosure)| Eigenvalue {
            lower: enclosure.lower(),
            upper: enclosure.upper(),
            vectors: vectors.get(index).map_or(&[], |found| &found.vectors),
            multiplicity: vectors
                .get(index)
                .and_then(|found| match found.multiplicity {
                    Multiplicity::Exactly(count) => Some(Count::Exactly(count)),
                    Multiplicity::Infinite => Some(Count::Infinite("inf")),
                    Multiplicity::AtLeast(_) | Multiplicity::Unknown => None,
                }),
        })
        .collect()
}

/// Entries are `[real, imaginary]` for `hcp`, and plain numbers for the real cones.
fn terms(terms: &[Term], complex: bool) -> Vec<RankOne> {
    let scalar = |z: &Complex64| match complex {
        true => Scalar::Complex([z.re, z.im]),
        false => Scalar::Real(z.re),
    };
    let vector = |factor: &Vec<Complex64>| factor.iter().map(scalar).collect();
    let rank_one = |term: &Term| RankOne {
        weight: term.weight,
        factors: term.factors.iter().map(vector).collect(),
    };
    terms.iter().map(rank_one).collect()
}

fn filled<T>(items: &[T]) -> Option<&[T]> {
    Some(items).filter(|items| !items.is_empty())
}

pub(super) fn render(answer: &Answer, certificate: Option<&Path>) -> String {
    let findings = answer.findings();
    let question = answer.task.problem.question.word();
    let is_open = answer.status() != Status::Certified;
    let (lower, upper) = answer.bounds().unzip();
    let line = Line {
        name: answer.name(),
        question,
        status: answer.status(),
        holds: answer.holds(),
        lower,
        upper,
        eigenvalues: answer
            .spectrum()
            .map(|spectrum| eigenvalues(spectrum, &findings.eigenvectors)),
        complete: answer.spectrum().map(|spectrum| spectrum.complete),
        residual: answer.residual(),
        certificate: certificate.map(Path::to_string_lossy),
        relaxation: findings.relaxation,
        estimate: findings.estimate.as_ref(),
        points: filled(&findings.points),
        terms: filled(&findings.terms).map(|found| terms(found, question == "hcp")),
        method: findings.method,
        order: findings.order,
        level: findings.level,
        seconds: answer.outcome.seconds,
        timings: answer.outcome.timings,
        warnings: filled(&findings.warnings),
        attempts: is_open.then_some(&findings.attempts),
        advice: is_open.then_some(&findings.advice),
    };
    // Serialising fails only for a map whose keys are not strings, and there is none.
    serde_json::to_string(&line).unwrap_or_default()
}

impl Answer {
    /// The line that `tpo run --json` prints.
    pub fn to_json(&self) -> String {
        render(self, None)
    }
}
