//! This strategy tries nothing yet.

use crate::lang::Task;
use crate::prove::{BadQuestion, Search};

pub fn answer(_task: &Task, _search: &Search) -> Result<(), BadQuestion> {
    Ok(())
}
