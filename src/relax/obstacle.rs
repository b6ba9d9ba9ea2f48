//! Why an attempt gave no result.

use crate::solve::Control;
use crate::solve::sdp::SolverError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("not built, as it would have {0}")]
    TooLarge(String),
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error("stopped before it finished")]
    Stopped,
    /// The relaxation has no solution, so this member of the hierarchy cannot prove the goal.
    #[error("no identity of this shape exists")]
    Infeasible,
    #[error("the equalities could not be eliminated with numbers of a usable length")]
    Swollen,
    #[error("{0}")]
    NoProof(&'static str),
}

impl Obstacle {
    pub fn unless_stopped(control: &Control) -> Result<(), Self> {
        if control.should_stop() {
            Err(Self::Stopped)
        } else {
            Ok(())
        }
    }
}
