//! From floating-point solutions to exact proof data.

pub mod copositive;
pub mod eigen;
pub mod hermitian;
pub mod numbers;
pub mod spectral;
