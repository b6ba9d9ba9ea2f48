//! This rule accepts nothing yet.

use serde::{Deserialize, Serialize};

use crate::check::{Context, Extended, Hypergraph, Rejection};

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
        _graph: &Hypergraph,
        _lower: &Extended,
        _upper: &Extended,
        _context: &Context,
    ) -> Result<(), Rejection> {
        Err(Fault::Unsupported.into())
    }
}
