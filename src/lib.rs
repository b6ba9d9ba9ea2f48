//! Answers questions about polynomials and tensors, and proves the answers.

#[cfg(feature = "prover")]
pub mod formats;
#[cfg(feature = "prover")]
pub mod solve;
