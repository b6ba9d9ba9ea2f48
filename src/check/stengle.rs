//! The rule Stengle (1974): if −p²ᵏ ≥ 0 wherever p ≤ 0 on the set, then p vanishes there, and so
//! p ≥ 0 on the set. With Identity it can prove every true inequality that is not strict.

use serde::{Deserialize, Serialize};

use super::{Context, Goal, Nonnegativity, Rejection};
use crate::exact::Polynomial;

reasons! {
    Fault {
        Strict => "the polynomial may vanish, so the inequality cannot be strict",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stengle {
    /// k.
    pub power: u8,
    /// A proof of [`Stengle::goal`].
    pub proof: Box<Nonnegativity>,
}

impl Stengle {
    /// −p²ᵏ ≥ 0 on the set with −p ≥ 0 as its last inequality.
    pub fn goal(goal: &Goal, power: u8, context: &Context) -> Result<Goal, Rejection> {
        let mut polynomial = Polynomial::constant(-1);
        for _ in 0..2 * u32::from(power) {
            polynomial = context.multiply(&polynomial, &goal.polynomial)?;
        }
        Ok(Goal {
            polynomial,
            ..goal.refutation()
        })
    }

    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        require!(!goal.strict, Fault::Strict);
        self.proof
            .check(&Self::goal(goal, self.power, context)?, context)
    }
}
