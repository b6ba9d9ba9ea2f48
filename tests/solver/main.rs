//! The floating-point layer: dense linear algebra, the SDP solver, its back ends and SDPA files.

mod builtin;
#[cfg(unix)]
mod command;
mod conic;
mod dense;
mod files;
mod programs;
