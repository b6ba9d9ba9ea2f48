//! One relaxation to try, and how its identity becomes a proof of the goal.

use std::borrow::Cow;

use crate::check::identity::Identity;
use crate::check::stengle::Stengle;
use crate::check::{Context, Goal, Nonnegativity};
use crate::prove::Search;
use crate::relax::Obstacle;
use crate::relax::lasserre::Relaxation;
use crate::solve::sdp::Precision;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    Multiplied,
    /// The goal's failure is added as a constraint, and the set is proved empty.
    Refutation,
    /// The same for a polynomial with zeros, which need only be shown to vanish where it is not
    /// positive. The number is half the power that does so.
    Stengle(u8),
}

impl Kind {
    /// The goal for which this kind seeks an identity.
    pub fn goal<'g>(self, goal: &'g Goal, search: &Search) -> Result<Cow<'g, Goal>, Obstacle> {
        match self {
            Self::Plain | Self::Multiplied => Ok(Cow::Borrowed(goal)),
            Self::Refutation => Ok(Cow::Owned(goal.refutation())),
            Self::Stengle(power) => {
                Stengle::goal(goal, power, &Context::new(search.constants(), 0))
                    .map(Cow::Owned)
                    .map_err(|_| {
                        Obstacle::TooLarge("too many terms in a power of the polynomial".into())
                    })
            }
        }
    }

    /// The proof of the original goal from that identity.
    pub fn proof(self, identity: Identity) -> Nonnegativity {
        let proof = Box::new(Nonnegativity::Identity(identity));
        match self {
            Self::Plain | Self::Multiplied => *proof,
            Self::Refutation => Nonnegativity::Refutation(proof),
            Self::Stengle(power) => Nonnegativity::Stengle(Stengle { power, proof }),
        }
    }

    pub fn is_indirect(self) -> bool {
        matches!(self, Self::Refutation | Self::Stengle(_))
    }

    pub fn label(self) -> &'static str {
        if self.is_indirect() {
            "refutation at "
        } else {
            ""
        }
    }
}

/// One relaxation to try.
pub struct Rung {
    pub kind: Kind,
    pub relaxation: Relaxation,
    /// The highest precision to use on it.
    pub precision: Precision,
}

impl std::fmt::Display for Rung {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let kind = self.kind.label();
        write!(f, "{kind}{}", self.relaxation.plan)
    }
}
