//! This strategy tries nothing yet.

use crate::lang::Task;
use crate::prove::{BadQuestion, Search};

pub fn optimum(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

pub fn inequality(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}

pub fn sum_of_squares(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}
