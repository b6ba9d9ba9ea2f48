//! Exact proof data for complete positivity: the terms of a decomposition, or a separating tensor
//! with the identity that shows it to be copositive.

mod atoms;
mod face;
mod separator;
mod terms;

pub use atoms::Rounder;
pub use face::{Face, Violation};
pub use separator::{Gram, identity, round_separator, separator};
pub use terms::{approximate, distance, whole_multiple};
