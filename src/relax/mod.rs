//! From a problem to a conic program or an eigenproblem: one file for each hierarchy, and the
//! reductions that they share.

pub mod chordal;
pub mod combination;
pub mod float;
pub mod frame;
pub mod gram;
pub mod hermitian;
pub mod ideal;
pub mod jacobian;
pub mod lasserre;
pub mod layout;
pub mod moments;
pub mod monomials;
pub mod multipliers;
mod obstacle;
pub mod pivots;
mod pruning;
pub mod recipe;
pub mod spectral;

pub use obstacle::Obstacle;
