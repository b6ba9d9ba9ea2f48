//! This strategy tries nothing yet.

use crate::lang::Task;
use crate::prove::{BadQuestion, Search};

pub fn inequality(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

/// `method = spectral`, or `auto` on spheres where the semidefinite hierarchy left a gap.
pub fn optimum(_bracket: &mut super::Bracket, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

/// Whether this is a form on a product of spheres.
pub fn fits(_bracket: &super::Bracket, _search: &Search) -> bool {
    false
}
