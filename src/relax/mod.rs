//! From a problem to a conic program or an eigenproblem: one file for each hierarchy, and the
//! reductions that they share.

pub mod float;
pub mod hermitian;
pub mod jacobian;
pub mod multipliers;
pub mod spectral;
