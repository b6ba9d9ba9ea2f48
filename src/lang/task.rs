//! What a question in a script evaluates to.

use std::sync::Arc;
use std::time::Duration;

use super::Span;
use crate::check::Problem;
use crate::exact::{Polynomial, Rational, Var};

/// One question, ready to be answered.
#[derive(Clone, Debug)]
pub struct Task {
    pub name: String,
    /// Where the question stands in its script.
    pub span: Span,
    pub problem: Arc<Problem>,
    pub options: Options,
    /// The real and the imaginary part of each complex variable. In the problem they are named
    /// `real(z)` and `imag(z)`.
    pub complex_pairs: Vec<[Var; 2]>,
    /// Pairs (q, k), in the problem's variables, for which the script has squared qᵏ.
    pub squared: Vec<(Polynomial, u32)>,
}

/// The options after `with`, except those that are part of the problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub tol: Rational,
    pub method: Method,
    pub order: Option<u32>,
    pub level: Option<u32>,
    pub cone: PartitionCone,
    pub certify: bool,
    pub timeout: Duration,
    pub solver: Solver,
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tol: Rational::new(1, 1_000_000),
            method: Method::Auto,
            order: None,
            level: None,
            cone: PartitionCone::Nonnegative,
            certify: true,
            timeout: Duration::from_secs(100),
            solver: Solver::Builtin,
            seed: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    Lasserre,
    Dsos,
    Sdsos,
    Multipliers,
    Partition,
    Supports,
    Jacobian,
    Homotopy,
    Spectral,
    Moments,
}

impl Method {
    /// The spelling in a script.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Lasserre => "lasserre",
            Self::Dsos => "dsos",
            Self::Sdsos => "sdsos",
            Self::Multipliers => "multipliers",
            Self::Partition => "partition",
            Self::Supports => "supports",
            Self::Jacobian => "jacobian",
            Self::Homotopy => "homotopy",
            Self::Spectral => "spectral",
            Self::Moments => "moments",
        }
    }
}

/// The cone that settles a leaf of `method = partition`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartitionCone {
    Nonnegative,
    Sos,
}

/// The back end for semidefinite programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Builtin,
    Clarabel,
}
