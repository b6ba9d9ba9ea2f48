//! The result of a question: what the checker accepted, kept apart from what is only estimated.

use num_complex::Complex64;
use serde::Serialize;

use crate::check::{Assertion, Extended, Verified};
use crate::exact::Rational;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    /// The only source of proved fields.
    pub proved: Option<Proved>,
    pub findings: Findings,
    pub seconds: f64,
    pub timings: Timings,
    pub interrupted: bool,
    pub timed_out: bool,
}

/// An accepted certificate, with the very text that was checked.
#[derive(Clone, Debug)]
pub struct Proved {
    pub verified: Verified,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The question is settled.
    Certified,
    /// Something is proved, but not all that was asked.
    Partial,
    /// Nothing is proved.
    Unknown,
}

impl Status {
    pub fn of(proved: Option<&Proved>, tol: &Rational) -> Self {
        let Some(proved) = proved else {
            return Self::Unknown;
        };
        let settled = match proved.verified.assertion() {
            Assertion::Holds(_) => true,
            Assertion::Bounds { lower, upper } => match (lower, upper) {
                (Extended::Finite(lower), Extended::Finite(upper)) => meet(lower, upper, tol),
                _ => lower == upper,
            },
            Assertion::Eigenvalues(spectrum) => {
                spectrum.complete
                    && spectrum
                        .enclosures
                        .iter()
                        .all(|e| meet(e.lower(), e.upper(), tol))
            }
            Assertion::Residual(_) => false,
        };
        if settled {
            Self::Certified
        } else {
            Self::Partial
        }
    }
}

/// Whether upper − lower ≤ tol · max(1, |upper|).
pub fn meet(lower: &Rational, upper: &Rational, tol: &Rational) -> bool {
    upper - lower <= tol * upper.abs().max(Rational::ONE)
}

/// Seconds spent in each phase.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Timings {
    pub build: f64,
    pub solve: f64,
    pub round: f64,
    pub check: f64,
}

/// Everything that is not proved.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The method that answered, or the last that was tried.
    pub method: Option<&'static str>,
    pub order: Option<u32>,
    pub level: Option<u32>,
    /// The bound from the last order or level solved.
    pub relaxation: Option<f64>,
    pub estimate: Option<Estimate>,
    /// Minimisers, or the counterexample, in the variables of the problem.
    pub points: Vec<Vec<f64>>,
    /// The terms of a decomposition.
    pub terms: Vec<Term>,
    /// For each proved enclosure, in its order.
    pub eigenvectors: Vec<Eigenvectors>,
    /// The bound at each order or level solved.
    pub stages: Vec<Stage>,
    /// Further lines of the answer, as (label, text).
    pub details: Vec<(String, String)>,
    /// What was tried and how it ended.
    pub attempts: Vec<String>,
    /// What to try next, if the question stays open.
    pub advice: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Estimate {
    Number(f64),
    Holds(bool),
    Eigenvalues(Vec<f64>),
}

/// A weight times a product of rank-one factors.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub weight: f64,
    pub factors: Vec<Vec<Complex64>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Eigenvectors {
    pub vectors: Vec<Vec<f64>>,
    pub multiplicity: Multiplicity,
}

/// The number of real eigenvectors of one eigenvalue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Multiplicity {
    #[default]
    Unknown,
    AtLeast(usize),
    Exactly(usize),
    Infinite,
}

/// The bound that one order or level gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub step: u32,
    pub bound: f64,
}
