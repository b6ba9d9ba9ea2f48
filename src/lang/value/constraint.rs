//! Relations between scalars. With variables they are constraints; without, true or false.

use std::cmp::Ordering;

use super::{Scalar, Value, Workspace};
use crate::lang::error::{Error, Result};
use crate::lang::limits::check_terms;
use crate::lang::syntax::Comparator;

/// How a difference compares with zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtLeast,
    Greater,
    Equal,
    Unequal,
}

impl Relation {
    /// The relation, and whether its difference is the right side less the left.
    fn of(comparator: Comparator) -> (Self, bool) {
        match comparator {
            Comparator::Less => (Self::Greater, true),
            Comparator::AtMost => (Self::AtLeast, true),
            Comparator::Equal => (Self::Equal, false),
            Comparator::Unequal => (Self::Unequal, false),
            Comparator::AtLeast => (Self::AtLeast, false),
            Comparator::Greater => (Self::Greater, false),
        }
    }

    fn holds(self, sign: Ordering) -> bool {
        match self {
            Self::AtLeast => sign.is_ge(),
            Self::Greater => sign.is_gt(),
            Self::Equal => sign.is_eq(),
            Self::Unequal => sign.is_ne(),
        }
    }

    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::AtLeast => ">=",
            Self::Greater => ">",
            Self::Equal => "==",
            Self::Unequal => "!=",
        }
    }
}

/// Relations that are all to hold.
#[derive(Default)]
pub struct Constraints {
    items: Vec<(Scalar, Relation)>,
    weight: usize,
}

impl Constraints {
    /// A truth value: 1 ≥ 0 or −1 ≥ 0.
    pub fn of(truth: bool) -> Self {
        let difference = Scalar::fraction(if truth { 1 } else { -1 }, 1);
        Self {
            items: vec![(difference, Relation::AtLeast)],
            weight: 1,
        }
    }

    pub fn items(&self) -> &[(Scalar, Relation)] {
        &self.items
    }

    fn add(
        &mut self,
        workspace: &mut Workspace,
        difference: Scalar,
        relation: Relation,
    ) -> Result<()> {
        self.weight += workspace.weigh(&difference)?;
        self.items.push((difference, relation));
        check_terms(self.weight)
    }

    pub fn add_all(&mut self, workspace: &mut Workspace, value: &Value) -> Result<()> {
        let mut items = value.constraints()?.items.iter();
        items.try_for_each(|(difference, relation)| {
            self.add(workspace, difference.clone(), *relation)
        })
    }

    /// Adds a comparison, entry by entry. A scalar is compared with every entry of an array.
    pub fn add_comparison(
        &mut self,
        workspace: &mut Workspace,
        a: &Value,
        comparator: Comparator,
        b: &Value,
    ) -> Result<()> {
        let (relation, is_reversed) = Relation::of(comparator);
        let mut side = |value: &Value| match value {
            Value::Scalar(scalar) => Ok(super::Array {
                shape: Vec::new(),
                entries: vec![scalar.clone()],
            }
            .into()),
            _ if relation == Relation::Unequal => {
                Err(value.mismatch("each side of `!=`", "a number"))
            }
            _ => workspace.array(value, "a side of a relation that is not a number"),
        };
        let (left, right) = (side(a)?, side(b)?);
        if left.shape != right.shape && !left.shape.is_empty() && !right.shape.is_empty() {
            return Err(Error::new(format!(
                "cannot compare {} with {}",
                a.kind(),
                b.kind()
            )));
        }
        let count = if left.shape.is_empty() {
            right.entries.len()
        } else {
            left.entries.len()
        };
        for (x, y) in left
            .entries
            .iter()
            .cycle()
            .zip(right.entries.iter().cycle())
            .take(count)
        {
            let (x, y) = if is_reversed { (y, x) } else { (x, y) };
            let difference = if y.is_zero() {
                x.clone()
            } else {
                workspace.minus(x, y)?
            };
            self.add(workspace, difference, relation)?;
        }
        Ok(())
    }
}

impl Workspace {
    /// Whether a comparison of constants holds.
    pub fn decide(&mut self, a: &Value, comparator: Comparator, b: &Value) -> Result<bool> {
        if let (Some(a), Some(b)) = (a.as_word(), b.as_word()) {
            self.budget.spend(1)?;
            let (relation, is_reversed) = Relation::of(comparator);
            return Ok(relation.holds(if is_reversed { b.cmp(&a) } else { a.cmp(&b) }));
        }
        let mut constraints = Constraints::default();
        constraints.add_comparison(self, a, comparator, b)?;
        self.truth(&constraints.into())
    }

    pub fn truth(&mut self, value: &Value) -> Result<bool> {
        let Value::Constraints(constraints) = value else {
            return Err(value.mismatch("a condition", "true or false"));
        };
        for (difference, relation) in &constraints.items {
            self.require_constant(difference, "each side of a condition")?;
            let size = match relation {
                Relation::Equal | Relation::Unequal if !difference.is_real() => {
                    self.squared_modulus(difference)?
                }
                _ => difference.clone(),
            };
            self.require_real(&size, "an inequality")?;
            if !relation.holds(self.sign(&size)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the constraint that the terms sum to 1.
    fn summing_to_one(
        &mut self,
        mut constraints: Constraints,
        terms: Vec<Scalar>,
    ) -> Result<Value> {
        let difference = self.sum(
            terms
                .into_iter()
                .map(|term| (term, false))
                .chain([(Scalar::ONE, true)]),
        )?;
        constraints.add(self, difference, Relation::Equal)?;
        Ok(constraints.into())
    }

    pub fn sphere(&mut self, arguments: &[Value]) -> Result<Value> {
        let entries = self.entries_of(arguments)?;
        let squares = entries
            .iter()
            .map(|entry| self.squared_modulus(entry))
            .collect::<Result<_>>()?;
        self.summing_to_one(Constraints::default(), squares)
    }

    pub fn simplex(&mut self, arguments: &[Value]) -> Result<Value> {
        let (entries, mut signs) = (self.entries_of(arguments)?, Constraints::default());
        for entry in &entries {
            signs.add(self, entry.clone(), Relation::AtLeast)?;
        }
        self.summing_to_one(signs, entries)
    }
}
