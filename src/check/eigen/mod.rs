//! This rule accepts nothing yet.

use serde::{Deserialize, Serialize};

use crate::check::{Context, Eigenproblem, Rejection, Spectrum};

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
        _problem: &Eigenproblem,
        _variables: usize,
        _spectrum: &Spectrum,
        _context: &Context,
    ) -> Result<(), Rejection> {
        Err(Fault::Unsupported.into())
    }
}
