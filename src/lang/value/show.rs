//! Values as text, in the notation of a script.

use super::symmetric::position_of;
use super::{Scalar, Value, Workspace, position_text};
use crate::exact::{FIRST_CONSTANT, Polynomial, Var};
use crate::lang::error::{Result, brief};
use crate::lang::limits::cost;

/// More terms or entries than this never fit into a message.
const SHOWN_IN_BRIEF: usize = 24;

impl Workspace {
    fn indeterminate_name(&self, var: Var) -> String {
        if var < FIRST_CONSTANT {
            self.variables.name(var)
        } else {
            self.constants.name(var)
        }
    }

    fn text(&self, polynomial: &Polynomial) -> String {
        polynomial.show(&|var| self.indeterminate_name(var))
    }

    /// A scalar in a message.
    pub(super) fn excerpt(&self, scalar: &Scalar) -> String {
        let polynomial = scalar.polynomial();
        let leading = polynomial.terms().rev().take(SHOWN_IN_BRIEF);
        brief(self.text(&leading.map(|(m, c)| (m.clone(), c.clone())).collect()))
    }

    pub(super) fn entry_text(&self, position: &[usize], entry: &Scalar) -> String {
        format!(
            "the entry {} is {}",
            position_text(position),
            self.excerpt(entry)
        )
    }

    /// One short line about a value that has this name.
    pub fn summary(&self, name: &str, value: &Value) -> String {
        let (shape, entries) = match value {
            Value::Scalar(scalar) => (&[][..], std::slice::from_ref(scalar)),
            Value::Array(array) => (&array.shape[..], &array.entries[..]),
            _ => return value.kind(),
        };
        let declared = entries
            .first()
            .and_then(|first| self.variables.declared_as(name, shape, first));
        let field = |is_complex| if is_complex { "complex" } else { "real" };
        match (declared, shape) {
            (Some(is_complex), []) => format!("a {} variable", field(is_complex)),
            (Some(is_complex), _) => format!("{} of {} variables", value.kind(), field(is_complex)),
            (None, []) => self.excerpt(&entries[0]),
            (None, &[length]) if length <= SHOWN_IN_BRIEF => {
                let items: Vec<String> = entries.iter().map(|entry| self.excerpt(entry)).collect();
                brief(format!("[{}]", items.join(", ")))
            }
            _ => value.kind(),
        }
    }

    fn full(&mut self, scalar: &Scalar) -> Result<String> {
        let weight = scalar.weight() as u64;
        let longest = scalar
            .polynomial()
            .terms()
            .map(|term| term.1.bits() / 512)
            .max()
            .unwrap_or(0);
        self.budget
            .spend(weight * (2 * cost::TERM + 16 * longest))?;
        Ok(self.text(&scalar.polynomial()))
    }

    /// What `print` shows.
    pub fn show(&mut self, value: &Value) -> Result<String> {
        Ok(match value {
            Value::Scalar(scalar @ Scalar::Polynomial(_))
                if scalar.is_constant() && scalar.is_real() =>
            {
                let near = self.enclosure(scalar)?.midpoint().to_f64();
                match near.is_normal() {
                    true => format!("{} ≈ {near:?}", self.full(scalar)?),
                    false => self.full(scalar)?,
                }
            }
            Value::Scalar(scalar) => self.full(scalar)?,
            Value::Array(array) => self.nested_list(&array.shape, &array.entries)?,
            Value::Hermitian(array) => {
                let (side, half) = (
                    array.entries.len().isqrt(),
                    &array.shape[..array.shape.len() / 2],
                );
                format!(
                    "hermitian({}, {half:?})",
                    self.nested_list(&[side, side], &array.entries)?
                )
            }
            Value::Symmetric(tensor) => {
                let mut entries = Vec::new();
                for position in tensor.coefficients.keys().rev().map(position_of) {
                    let entry = self.symmetric_entry(tensor, &position)?;
                    entries.push((position, entry));
                }
                format!(
                    "symmetric({}, {}, {})",
                    tensor.order,
                    tensor.dimension,
                    self.entry_list(&entries)?
                )
            }
            Value::Graph(graph) => {
                self.budget.spend_on(graph.edges.len(), 2 * cost::TERM)?;
                let edges: Vec<String> = graph
                    .edges
                    .iter()
                    .map(|edge| format!("[{}]", from_one(edge)))
                    .collect();
                format!("graph({}, [{}])", graph.vertices, edges.join(", "))
            }
            Value::Entries(entries) => self.entry_list(entries)?,
            Value::Constraints(all) if all.items().iter().all(|item| item.0.is_constant()) => {
                self.truth(value)?.to_string()
            }
            Value::Constraints(all) => {
                let show = |(p, relation): &(Scalar, super::Relation)| {
                    Ok(format!("{} {} 0", self.full(p)?, relation.symbol()))
                };
                all.items()
                    .iter()
                    .map(show)
                    .collect::<Result<Vec<_>>>()?
                    .join(", ")
            }
            Value::Text(text) => {
                self.budget.spend_on(text.len(), 10)?;
                text.to_string()
            }
            Value::Function(_) | Value::Builtin(_) => value.kind(),
        })
    }

    fn nested_list(&mut self, shape: &[usize], entries: &[Scalar]) -> Result<String> {
        let Some((&count, inner)) = shape.split_first() else {
            return self.full(&entries[0]);
        };
        self.budget.spend_on(count, cost::ITERATION)?;
        let length: usize = inner.iter().product();
        let row = |index: usize| self.nested_list(inner, &entries[index * length..][..length]);
        Ok(format!(
            "[{}]",
            (0..count).map(row).collect::<Result<Vec<_>>>()?.join(", ")
        ))
    }

    fn entry_list(&mut self, entries: &[(Vec<usize>, Scalar)]) -> Result<String> {
        let show = |(position, entry): &(Vec<usize>, Scalar)| {
            self.budget.spend_on(position.len(), cost::ITERATION)?;
            Ok(format!("({}): {}", from_one(position), self.full(entry)?))
        };
        Ok(format!(
            "{{{}}}",
            entries
                .iter()
                .map(show)
                .collect::<Result<Vec<_>>>()?
                .join(", ")
        ))
    }
}

fn from_one(indices: &[usize]) -> String {
    indices
        .iter()
        .map(|index| (index + 1).to_string())
        .collect::<Vec<_>>()
        .join(", ")
}
