//! From floating-point solutions to exact proof data.

pub mod copositive;
pub mod curve;
pub mod eigen;
pub mod face;
pub mod functional;
pub mod gram;
pub mod hermitian;
pub mod identity;
pub mod lattice;
pub mod numbers;
pub mod refine;
pub mod spectral;
pub mod witness;
