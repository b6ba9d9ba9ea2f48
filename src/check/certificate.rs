//! The certificate: one JSON object with a claim and its proof.

use serde::{Deserialize, Serialize};

use super::functional::Functional;
use super::identity::Squares;
use super::point::Curve;
use super::{Claim, Nonnegativity, Witness, coclique, eigen, hermitian, norm};

/// The value of the field `format`.
pub const FORMAT: &str = "tpo-certificate";
/// The version of the format that is written.
pub const VERSION: u32 = 1;

/// A claim and a proof of it, not yet checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub format: String,
    pub version: u32,
    pub claim: Claim,
    pub proof: Proof,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// The goal of `prove`, `copositive`, `hcop` or `rhcop` holds.
    Nonnegative(Nonnegativity),
    /// That goal fails.
    Counterexample(Witness),
    Optimum(OptimumProof),
    /// The polynomial is a sum of squares.
    Squares(Vec<Squares>),
    /// It is not.
    Functional(Functional),
    Coclique(coclique::Proof),
    Eigenvalues(eigen::Proof),
    Norm(norm::Proof),
    CompletePositivity(hermitian::Proof),
}

/// Bounds on a minimum. A maximum is minus the minimum of minus the objective.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OptimumProof {
    /// objective − lower ≥ 0 on the set, or the set is empty if lower = ∞.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Nonnegativity>,
    /// A point of the set with upper − objective ≥ 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// The objective falls without limit, if upper = −∞.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
}

impl Certificate {
    pub fn new(claim: Claim, proof: Proof) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            claim,
            proof,
        }
    }

    /// The text that is stored.
    pub fn to_json(&self) -> String {
        // Serialising fails only for a map whose keys are not strings, and there is none.
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }
}
