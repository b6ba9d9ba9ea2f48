//! This rule accepts nothing yet.

use serde::{Deserialize, Serialize};

use crate::check::{Assertion, Context, Field, Goal, HermitianTensor, Problem, Rejection};

reasons! {
    Fault {
        Unsupported => "no proof of this kind is accepted",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {}

impl Proof {
    pub fn check(
        &self,
        _problem: &Problem,
        _assertion: &Assertion,
        _context: &Context,
    ) -> Result<(), Rejection> {
        Err(Fault::Unsupported.into())
    }
}

/// The inequality that Hermitian copositivity asks about.
pub fn copositivity_goal(
    _tensor: &HermitianTensor,
    _field: Field,
    _context: &Context,
) -> Result<Goal, Rejection> {
    Err(Fault::Unsupported.into())
}
