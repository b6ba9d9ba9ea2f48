//! Values, and every operation on them. Each operation is a method of [`Workspace`], which pays for
//! the work before it is done.

mod arithmetic;
mod array;
mod constants;
mod constraint;
mod elementary;
mod enclosure;
mod graph;
mod hermitian;
mod load;
mod operators;
mod order;
mod powers;
mod scalar;
mod show;
mod symmetric;
mod variables;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

pub use array::{Array, Rows};
pub use constraint::{Constraints, Relation};
pub use enclosure::Elementary;
pub use operators::{Product, Total};
pub use scalar::Scalar;
pub use symmetric::Symmetric;

use super::builtins::Builtin;
use super::error::{Error, Result, brief};
use super::eval::Function;
use super::limits::Budget;
use crate::check::Hypergraph;
use crate::exact::Rational;
use crate::formats::shape_text;

/// What values refer to: the variables and constants so far, and the work that is left.
#[derive(Clone, Default)]
pub struct Workspace {
    pub variables: variables::Variables,
    pub constants: constants::Table,
    pub budget: Budget,
    pub even_powers: powers::EvenPowers,
    /// Where `load` looks.
    pub folder: PathBuf,
}

#[derive(Clone)]
pub enum Value {
    Scalar(Scalar),
    Array(Arc<Array>),
    Symmetric(Arc<Symmetric>),
    /// An array indexed i₁…iₘ j₁…jₘ that is known to be Hermitian.
    Hermitian(Arc<Array>),
    Graph(Arc<Hypergraph>),
    /// Positions, counted from 0, with their values.
    Entries(Arc<Vec<(Vec<usize>, Scalar)>>),
    /// Relations that are all to hold. Those between constants are the truth values.
    Constraints(Arc<Constraints>),
    Text(Arc<str>),
    Function(Arc<Function>),
    Builtin(&'static Builtin),
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        Self::Scalar(scalar)
    }
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        Self::Scalar(number.into())
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        Self::Array(Arc::new(array))
    }
}

impl From<Symmetric> for Value {
    fn from(tensor: Symmetric) -> Self {
        Self::Symmetric(Arc::new(tensor))
    }
}

impl From<Constraints> for Value {
    fn from(constraints: Constraints) -> Self {
        Self::Constraints(Arc::new(constraints))
    }
}

impl Value {
    /// What sort of value this is, for a message.
    pub fn kind(&self) -> String {
        match self {
            Self::Scalar(Scalar::Rational(number)) => format!("the number {}", brief(number)),
            Self::Scalar(scalar) if !scalar.is_constant() => "a polynomial".into(),
            Self::Scalar(scalar) if scalar.is_real() => "an irrational constant".into(),
            Self::Scalar(_) => "a complex number".into(),
            Self::Array(array) => match array.shape[..] {
                [length] => format!("a vector of length {length}"),
                [_, _] => format!("a {} matrix", shape_text(&array.shape)),
                _ => format!("a {} array", shape_text(&array.shape)),
            },
            Self::Symmetric(tensor) => {
                format!(
                    "a symmetric tensor of order {} and dimension {}",
                    tensor.order, tensor.dimension
                )
            }
            Self::Hermitian(array) => {
                format!(
                    "a Hermitian tensor of shape {:?}",
                    &array.shape[..array.shape.len() / 2]
                )
            }
            Self::Graph(graph) => {
                let hyper = if graph::edge_size(graph) > 2 {
                    "hyper"
                } else {
                    ""
                };
                format!(
                    "a {hyper}graph with {} vertices and {} edges",
                    graph.vertices,
                    graph.edges.len()
                )
            }
            Self::Entries(_) => "a list of entries".into(),
            Self::Constraints(_) => "a condition".into(),
            Self::Text(_) => "text".into(),
            Self::Function(function) => {
                let definition = &function.definition;
                format!(
                    "the function {}({})",
                    definition.name,
                    definition.parameters.join(", ")
                )
            }
            Self::Builtin(builtin) => format!("the function {}", builtin.usage),
        }
    }

    /// The error for this value standing as `what`, which must be `wanted`.
    #[cold]
    fn mismatch(&self, what: &str, wanted: &str) -> Error {
        Error::new(format!(
            "{what} must be {wanted}, but this is {}",
            self.kind()
        ))
    }

    pub fn as_scalar(&self) -> Option<&Scalar> {
        match self {
            Self::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    fn as_rational(&self) -> Option<&Rational> {
        self.as_scalar()?.as_rational()
    }

    /// The value, if it is an integer that fits a machine word.
    #[inline]
    pub fn as_word(&self) -> Option<i64> {
        self.as_rational()?.to_i64()
    }

    /// A number or polynomial. A row times a column counts as one.
    pub fn scalar(&self, what: &str) -> Result<Scalar> {
        match self {
            Self::Scalar(scalar) => Ok(scalar.clone()),
            Self::Array(array) if array.entries.len() == 1 => Ok(array.entries[0].clone()),
            _ => Err(self.mismatch(what, "a number or a polynomial")),
        }
    }

    pub fn rational(&self, what: &str) -> Result<Rational> {
        self.as_rational()
            .cloned()
            .ok_or_else(|| self.mismatch(what, "a rational number"))
    }

    pub fn integer(&self, what: &str) -> Result<i64> {
        let number = self.as_rational();
        number
            .and_then(Rational::to_i64)
            .ok_or_else(|| match number {
                Some(number) if number.is_integer() => Error::new(format!(
                    "{what} is {}, which is past the limit of 2^63 in size",
                    brief(number)
                )),
                _ => self.mismatch(what, "an integer"),
            })
    }

    /// An integer in the range `allowed`, whose upper end is a limit.
    pub fn count(&self, what: &str, allowed: RangeInclusive<usize>) -> Result<usize> {
        let (integer, (least, most)) = (self.integer(what)?, allowed.into_inner());
        match usize::try_from(integer) {
            Ok(count) if count > most => Err(Error::new(format!(
                "{what} is {count}, which is past the limit of {most}"
            ))),
            Ok(count) if count >= least => Ok(count),
            _ => Err(Error::new(format!(
                "{what} must be at least {least}, but is {integer}"
            ))),
        }
    }

    pub fn constraints(&self) -> Result<&Constraints> {
        match self {
            Self::Constraints(constraints) => Ok(constraints),
            _ => Err(Error::new(format!(
                "expected a relation such as `x >= 0`, but this is {}",
                self.kind()
            ))),
        }
    }
}

/// A position, counted from 0, as a script writes it: `[1, 2]`.
fn position_text(position: &[usize]) -> String {
    brief(format!(
        "{:?}",
        position.iter().map(|index| index + 1).collect::<Vec<_>>()
    ))
}
