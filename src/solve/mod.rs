//! Floating-point solvers. Nothing here is trusted, and nothing here knows a kind of question.

pub mod control;
pub mod dense;
pub mod homotopy;
pub mod lanczos;
pub mod least_squares;
pub mod local;
pub mod sdp;

pub use control::{Control, Phase};
