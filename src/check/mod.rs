//! The checker: problems, claims, the certificate format and one file for each proof rule.
//!
//! Trusted. It uses no floating point and no `unsafe`, and it answers every input with a
//! [`Verified`] or a [`Rejection`]. `docs/certificates.md` specifies it.

#![deny(
    clippy::float_arithmetic,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]
#![forbid(unsafe_code)]

#[macro_use]
mod rejection;

mod certificate;
mod claim;
mod context;
mod goal;
mod problem;
mod reading;
pub mod statement;
mod verify;

pub mod coclique;
pub mod critical;
pub mod eigen;
pub mod functional;
pub mod hermitian;
pub mod identity;
pub mod krawczyk;
pub mod norm;
pub mod normalize;
pub mod partition;
pub mod point;
pub mod semidefinite;
pub mod spectral;
pub mod stengle;
pub mod supports;

pub use certificate::{Certificate, FORMAT, OptimumProof, Proof, VERSION};
pub use claim::{Assertion, Claim, Extended, Spectrum};
pub use context::Context;
pub use goal::{Goal, Nonnegativity, Relation, Set, System, Witness};
pub use problem::{
    EigenKind, Eigenproblem, Field, Form, HermitianTensor, Hypergraph, Multilinear, Problem,
    Question,
};
pub use reading::{MAX_CERTIFICATE_BYTES, read_file};
pub use rejection::Rejection;
pub use verify::{Verified, verify};
