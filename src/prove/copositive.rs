//! This strategy tries nothing yet.

use crate::lang::Task;
use crate::prove::{BadQuestion, Search};

pub fn answer(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

/// `minimize` on the simplex with `method = multipliers`, `partition` or `supports`.
pub fn optimum(_bracket: &mut super::Bracket, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

/// `prove` on the orthant or the simplex with `method = multipliers`, `partition` or `supports`.
pub fn inequality(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}
