//! Expressions with `for`: sums, products, arrays and entries.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Evaluator, Frame};
use crate::exact::Rational;
use crate::formats::entry_count;
use crate::lang::error::{Error, Result};
use crate::lang::limits::{MAX_DIMENSION, check_terms, cost};
use crate::lang::syntax::{Each, Expression, Generator, Node};
use crate::lang::value::{Product, Rows, Total, Value, Workspace};

/// The values that an index takes.
pub enum Sequence {
    Integers(RangeInclusive<i64>),
    Values(std::vec::IntoIter<Value>),
}

impl Iterator for Sequence {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        match self {
            Self::Integers(range) => range.next().map(|integer| Rational::from(integer).into()),
            Self::Values(values) => values.next(),
        }
    }
}

impl Sequence {
    pub(super) fn length(&self) -> usize {
        match self {
            Self::Integers(range) => range.size_hint().0,
            Self::Values(values) => values.len(),
        }
    }
}

impl Evaluator<'_> {
    /// The values of an index, each of which will cost at least `steps`.
    pub(super) fn sequence(
        &mut self,
        range: &Expression,
        frame: &Frame,
        steps: u64,
    ) -> Result<Sequence> {
        self.nested(range, |this| {
            let sequence = match &range.node {
                Node::Range(ends) => {
                    let mut end = |end| {
                        let integer = this.value(end, frame)?.integer("the end of a range");
                        integer.map_err(|error| error.at(end.span))
                    };
                    Sequence::Integers(end(&ends[0])?..=end(&ends[1])?)
                }
                // Items that are written out may differ in shape and in kind.
                Node::Array(items) => {
                    let base = this.push(items, frame)?;
                    Sequence::Values(this.stack.split_off(base).into_iter())
                }
                _ => {
                    let array = this.value(range, frame)?;
                    Sequence::Values(this.workspace.rows(&array)?.into_iter())
                }
            };
            this.workspace
                .budget
                .foresee(steps.saturating_mul(sequence.length() as u64))?;
            Ok(sequence)
        })
    }

    fn generate(
        &mut self,
        generators: &[Generator],
        frame: &Frame,
        visit: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Some((
            Generator {
                slot,
                range,
                filter,
            },
            inner,
        )) = generators.split_first()
        else {
            return visit(self);
        };
        let mut values = self.sequence(range, frame, cost::ITERATION)?;
        self.depth += 1;
        let result = values.try_for_each(|value| {
            self.workspace.budget.spend(cost::ITERATION)?;
            self.stack[frame.base + slot] = value;
            match filter {
                Some(filter) if !self.condition(filter, frame)? => Ok(()),
                _ => self.generate(inner, frame, visit),
            }
        });
        self.depth -= 1;
        result
    }

    pub(super) fn for_each(
        &mut self,
        each: &Each,
        frame: &Frame,
        take: &mut dyn FnMut(&mut Workspace, Value) -> Result<()>,
    ) -> Result<()> {
        self.generate(&each.generators, frame, &mut |this| {
            let value = this.value(&each.body, frame)?;
            take(this.workspace, value)
        })
    }

    pub(super) fn sum(&mut self, each: &Each, frame: &Frame) -> Result<Value> {
        let mut total = Total::default();
        self.for_each(each, frame, &mut |workspace, term| {
            total.add(workspace, term, false)
        })?;
        total.finish(self.workspace)
    }

    pub(super) fn product(&mut self, each: &Each, frame: &Frame) -> Result<Value> {
        let mut product = Product::default();
        self.for_each(each, frame, &mut |workspace, factor| {
            product.multiply(workspace, factor)
        })?;
        product.finish(self.workspace)
    }

    /// The array with one index for each generator after those whose lengths are `outer`.
    pub(super) fn tensor(
        &mut self,
        each: &Each,
        outer: &mut Vec<usize>,
        frame: &Frame,
    ) -> Result<Value> {
        let Some(Generator {
            slot,
            range,
            filter,
        }) = each.generators.get(outer.len())
        else {
            return self.value(&each.body, frame);
        };
        if let Some(filter) = filter {
            return Err(
                Error::new("a tensor needs every entry, so it takes no filter")
                    .with_help("write the entry as `if … then … else 0`")
                    .at(filter.span),
            );
        }
        let values = self.sequence(range, frame, 0)?;
        outer.push(values.length());
        entry_count(outer)?;
        let mut rows = Rows::default();
        for value in values {
            self.stack[frame.base + slot] = value;
            let row = self.nested(&each.body, |this| this.tensor(each, outer, frame))?;
            rows.push(self.workspace, &row)?;
        }
        outer.pop();
        rows.finish()
    }

    pub(super) fn entries(
        &mut self,
        written: &[(Vec<Expression>, Each)],
        frame: &Frame,
    ) -> Result<Value> {
        let (mut entries, mut size) = (Vec::new(), 0);
        for (position, each) in written {
            self.generate(&each.generators, frame, &mut |this| {
                let index = |index| {
                    let count = this
                        .value(index, frame)?
                        .count("an index", 1..=MAX_DIMENSION);
                    count
                        .map(|count| count - 1)
                        .map_err(|error| error.at(index.span))
                };
                let position: Vec<usize> = position.iter().map(index).collect::<Result<_>>()?;
                let value = this.value(&each.body, frame)?.scalar("an entry");
                let value = value.map_err(|error| error.at(each.body.span))?;
                let weight = this.workspace.weigh(&value)? + position.len() / 4;
                size += weight;
                entries.push((position, value));
                check_terms(size)
            })?;
        }
        Ok(Value::Entries(Arc::new(entries)))
    }
}
