//! This rule accepts nothing yet.

use serde::{Deserialize, Serialize};

use crate::check::{Context, Goal, Rejection};

reasons! {
    Fault {
        Unsupported => "no proof of this kind is accepted",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Critical {}

impl Critical {
    pub fn check(&self, _goal: &Goal, _context: &Context) -> Result<(), Rejection> {
        Err(Fault::Unsupported.into())
    }
}
