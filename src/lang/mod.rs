//! The language.

mod task;

pub use task::*;
