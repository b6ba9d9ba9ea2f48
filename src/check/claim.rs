//! What a certificate asserts about its problem. Every assertion is for all values of the
//! enclosed constants.

use std::fmt;
use std::ops::Neg;

use serde::{Deserialize, Serialize};

use super::Problem;
use crate::exact::{Interval, Rational};

/// A problem and what is asserted of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub problem: Problem,
    pub assertion: Assertion,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Assertion {
    /// The verdict of a yes/no question.
    Holds(bool),
    /// lower ≤ optimum ≤ upper.
    Bounds {
        lower: Extended,
        upper: Extended,
    },
    Eigenvalues(Spectrum),
    /// A member of the cone lies within this distance of the tensor, entry by entry.
    Residual(Rational),
}

/// Disjoint intervals in decreasing order, each holding an eigenvalue.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spectrum {
    pub enclosures: Vec<Interval>,
    /// No eigenvalue lies outside them.
    pub complete: bool,
}

/// A rational or an infinity, written `"-3/4"`, `"inf"` or `"-inf"`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Extended {
    MinusInfinity,
    Finite(Rational),
    Infinity,
}

impl Extended {
    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Self::Finite(value) => Some(value),
            _ => None,
        }
    }
}

impl Neg for &Extended {
    type Output = Extended;

    fn neg(self) -> Extended {
        match self {
            Extended::MinusInfinity => Extended::Infinity,
            Extended::Finite(value) => Extended::Finite(-value),
            Extended::Infinity => Extended::MinusInfinity,
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MinusInfinity => f.write_str("-inf"),
            Self::Finite(value) => value.fmt(f),
            Self::Infinity => f.write_str("inf"),
        }
    }
}

impl TryFrom<String> for Extended {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.as_str() {
            "-inf" => Ok(Self::MinusInfinity),
            "inf" => Ok(Self::Infinity),
            _ => text.parse().map(Self::Finite),
        }
    }
}

impl From<Extended> for String {
    fn from(value: Extended) -> Self {
        value.to_string()
    }
}
