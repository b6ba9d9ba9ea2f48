//! Semidefinite programming.

mod program;

pub use super::dense::Wide;
pub use program::{
    Backend, Block, BlockValue, Cone, Entry, Precision, Program, Settings, Solution, SolverError,
    Status,
};

use super::Control;

/// Solves `program` and its dual.
pub fn solve(program: &Program, _: &Settings, _: &Control) -> Result<Solution, SolverError> {
    program.validate()?;
    Err(SolverError::Malformed("no back end is built yet".into()))
}
