//! Answers questions about polynomials and tensors, and proves the answers.
//!
//! [`Session`] runs scripts, and [`verify`] checks a stored certificate. With
//! `default-features = false` only the checker is built.
//!
//! The modules that these pages leave out are the tool's own parts, and may change in any release.

pub mod check;
pub mod exact;

pub use check::{Rejection, Verified, verify};

#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod formats;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod lang;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod prove;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod relax;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod repl;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod report;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod round;
#[cfg(feature = "prover")]
#[doc(hidden)]
pub mod solve;

#[cfg(feature = "prover")]
mod session;
#[cfg(feature = "prover")]
pub use session::*;
