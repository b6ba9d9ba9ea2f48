//! Evaluates expressions.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::error::{Error, Result, Source};
use super::limits::{MAX_DEPTH, MAX_DIMENSION, MAX_NESTING, check_terms, cost};
use super::syntax::{Comparator, Definition, Each, Expression, Formula, Generator, Node};
use super::value::{Constraints, Rows, Total, Value, Workspace};
use crate::exact::Rational;
use crate::formats::entry_count;

/// A function of the script, with the values that the names in its body had when it was defined.
pub struct Function {
    pub definition: Arc<Definition>,
    names: Vec<Value>,
    source: Arc<Source>,
    /// The length of the longest chain of functions that this one holds.
    height: usize,
}

impl Function {
    pub fn new(
        definition: Arc<Definition>,
        names: Vec<Value>,
        source: Arc<Source>,
    ) -> Result<Self> {
        let height = |value: &Value| match value {
            Value::Function(inner) => inner.height + 1,
            _ => 0,
        };
        let height = names.iter().map(height).max().unwrap_or(0);
        if height > MAX_NESTING {
            return Err(Error::new(format!(
                "functions are defined by one another past the limit of {MAX_NESTING} deep"
            )));
        }
        Ok(Self {
            definition,
            names,
            source,
            height,
        })
    }
}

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
    fn length(&self) -> usize {
        match self {
            Self::Integers(range) => range.size_hint().0,
            Self::Values(values) => values.len(),
        }
    }
}

/// Where the slots and names of the formula in hand are.
#[derive(Clone, Copy)]
struct Frame<'a> {
    base: usize,
    names: &'a [Value],
    function: Option<&'a Arc<Function>>,
}

pub struct Evaluator<'a> {
    workspace: &'a mut Workspace,
    /// The slots of each open call, with the arguments being gathered above them.
    stack: Vec<Value>,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(workspace: &'a mut Workspace) -> Self {
        Self {
            workspace,
            stack: Vec::new(),
            depth: 0,
        }
    }

    /// The value of a formula whose names have the values `names`.
    pub fn formula(mut self, formula: &Formula, names: &[Value]) -> Result<Value> {
        let frame = self.enter(0, formula, names);
        self.value(&formula.expression, &frame)
    }

    /// The values of the index of a `for` statement.
    pub fn loop_range(mut self, formula: &Formula, names: &[Value]) -> Result<Sequence> {
        let frame = self.enter(0, formula, names);
        self.sequence(&formula.expression, &frame, cost::STATEMENT)
    }

    fn enter<'f>(&mut self, base: usize, formula: &Formula, names: &'f [Value]) -> Frame<'f> {
        self.stack
            .resize(base + formula.slots, Rational::ZERO.into());
        Frame {
            base,
            names,
            function: None,
        }
    }

    #[inline]
    fn value(&mut self, expression: &Expression, frame: &Frame) -> Result<Value> {
        match &expression.node {
            Node::Number(number) => Ok(number.clone().into()),
            Node::Slot(slot) => Ok(self.stack[frame.base + slot].clone()),
            Node::Name(index) => Ok(frame.names[*index].clone()),
            _ => self.nested(expression, |this| this.operation(expression, frame)),
        }
    }

    /// Does `work` one level deeper, and places its errors at `expression`.
    #[inline]
    fn nested<T>(
        &mut self,
        expression: &Expression,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.depth += 1;
        let result = match self.workspace.budget.spend(2) {
            Ok(()) if self.depth <= MAX_DEPTH => work(self),
            Ok(()) => Err(too_deep()),
            Err(error) => Err(error),
        };
        self.depth -= 1;
        result.map_err(|error| error.at(expression.span))
    }

    fn operation(&mut self, expression: &Expression, frame: &Frame) -> Result<Value> {
        match &expression.node {
            Node::Sum(terms) => {
                let mut total = Total::default();
                for (is_subtracted, term) in terms {
                    let value = self.value(term, frame)?;
                    total.add(self.workspace, value, *is_subtracted)?;
                }
                total.finish(self.workspace)
            }
            Node::Product(factors) => {
                let mut product = self.value(&factors[0].1, frame)?;
                for (divides, factor) in &factors[1..] {
                    let mut value = self.value(factor, frame)?;
                    if *divides {
                        value = self
                            .workspace
                            .reciprocal(&value)
                            .map_err(|e| e.at(factor.span))?;
                    }
                    product = self.workspace.product(&product, &value)?;
                }
                Ok(product)
            }
            Node::Power(parts) => {
                let (base, exponent) =
                    (self.value(&parts[0], frame)?, self.value(&parts[1], frame)?);
                self.workspace.raised(&base, &exponent)
            }
            Node::Call(callee, arguments) => self.call(callee, arguments, frame),
            Node::Index(array, indices) => {
                let (array, base) = (self.value(array, frame)?, self.push(indices, frame)?);
                let entry = self.workspace.index(&array, &self.stack[base..]);
                self.stack.truncate(base);
                entry
            }
            Node::If(parts) => {
                let branch = if self.condition(&parts[0], frame)? {
                    1
                } else {
                    2
                };
                self.value(&parts[branch], frame)
            }
            _ => self.rare_operation(expression, frame),
        }
    }

    /// The operations outside inner loops, kept apart so that those loops have a small frame.
    #[inline(never)]
    fn rare_operation(&mut self, expression: &Expression, frame: &Frame) -> Result<Value> {
        match &expression.node {
            Node::Text(text) => Ok(Value::Text(text.clone())),
            Node::Itself => Ok(Value::Function(
                frame.function.expect("only a body names itself").clone(),
            )),
            Node::Negation(operand) => {
                let value = self.value(operand, frame)?;
                self.workspace.product(&Rational::from(-1).into(), &value)
            }
            Node::Range(_) => {
                let values = self.sequence(expression, frame, cost::ITERATION)?;
                entry_count(&[values.length()])?;
                self.workspace.stack(values)
            }
            Node::Array(items) => {
                let mut rows = Rows::default();
                for item in items {
                    let value = self.value(item, frame)?;
                    rows.push(self.workspace, &value)
                        .map_err(|error| error.at(item.span))?;
                }
                rows.finish()
            }
            Node::Comprehension(each) => {
                let mut rows = Rows::default();
                self.for_each(each, frame, &mut |workspace, value| {
                    rows.push(workspace, &value)
                })?;
                rows.finish()
            }
            Node::Entries(entries) => self.entries(entries, frame),
            Node::Or(_) | Node::Not(_) => {
                Ok(Constraints::of(self.condition(expression, frame)?).into())
            }
            _ => self.constraints(expression, frame).map(Value::from),
        }
    }

    /// A comparison as a value, which may hold variables.
    fn constraints(&mut self, expression: &Expression, frame: &Frame) -> Result<Constraints> {
        let mut all = Constraints::default();
        match &expression.node {
            Node::Comparison(first, links) => {
                let mut left = self.value(first, frame)?;
                for (comparator, side) in links {
                    let right = self.value(side, frame)?;
                    all.add_comparison(self.workspace, &left, *comparator, &right)?;
                    left = right;
                }
            }
            Node::And(items) => {
                for item in items {
                    let value = self.value(item, frame)?;
                    all.add_all(self.workspace, &value)
                        .map_err(|error| error.at(item.span))?;
                }
            }
            Node::All(each) => {
                self.for_each(each, frame, &mut |workspace, value| {
                    all.add_all(workspace, &value)
                })?;
            }
            _ => unreachable!("every other node has been evaluated"),
        }
        Ok(all)
    }

    /// Decides a condition, and evaluates no more of it than that takes.
    fn condition(&mut self, expression: &Expression, frame: &Frame) -> Result<bool> {
        self.nested(expression, |this| match &expression.node {
            Node::Comparison(first, links) => this.chain(first, links, frame),
            Node::Not(denied) => Ok(!this.condition(denied, frame)?),
            Node::And(items) | Node::Or(items) => {
                let decisive = matches!(expression.node, Node::Or(_));
                for item in items {
                    if this.condition(item, frame)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            _ => {
                let value = this.value(expression, frame)?;
                this.workspace.truth(&value)
            }
        })
    }

    fn chain(
        &mut self,
        first: &Expression,
        links: &[(Comparator, Expression)],
        frame: &Frame,
    ) -> Result<bool> {
        let mut left = self.value(first, frame)?;
        for (comparator, side) in links {
            let right = self.value(side, frame)?;
            if !self.workspace.decide(&left, *comparator, &right)? {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }

    /// Puts the values on the stack, and returns where they start.
    fn push(&mut self, expressions: &[Expression], frame: &Frame) -> Result<usize> {
        let base = self.stack.len();
        self.workspace.budget.spend_on(expressions.len(), 1)?;
        for expression in expressions {
            let value = self.value(expression, frame)?;
            self.stack.push(value);
        }
        Ok(base)
    }

    fn call(
        &mut self,
        callee: &Expression,
        arguments: &[Expression],
        frame: &Frame,
    ) -> Result<Value> {
        let callee = self.value(callee, frame)?;
        if let (
            Value::Builtin(builtin),
            [
                Expression {
                    node: Node::Comprehension(each),
                    ..
                },
            ],
        ) = (&callee, arguments)
        {
            match builtin.name() {
                "sum" => return self.sum(each, frame),
                "prod" => return self.product(each, frame),
                "tensor" => return self.tensor(each, &mut Vec::new(), frame),
                _ => {}
            }
        }
        let base = self.push(arguments, frame)?;
        let result = match &callee {
            Value::Function(function) => self.invoke(function, base),
            Value::Builtin(builtin) => builtin.call(self.workspace, &self.stack[base..]),
            tensor => self.workspace.contraction(tensor, &self.stack[base..]),
        };
        self.stack.truncate(base);
        result
    }

    fn invoke(&mut self, function: &Arc<Function>, base: usize) -> Result<Value> {
        let Definition {
            name,
            parameters,
            body,
        } = &*function.definition;
        let given = self.stack.len() - base;
        if given != parameters.len() {
            return Err(wrong_count(
                &format!("{name}({})", parameters.join(", ")),
                given,
            ));
        }
        self.workspace
            .budget
            .spend(cost::CALL + body.slots as u64)?;
        let frame = Frame {
            function: Some(function),
            ..self.enter(base, body, &function.names)
        };
        let value = self.value(&body.expression, &frame);
        value.map_err(|error| error.within(&function.source))
    }

    /// The values of an index, each of which will cost at least `steps`.
    fn sequence(&mut self, range: &Expression, frame: &Frame, steps: u64) -> Result<Sequence> {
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

    fn for_each(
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

    fn sum(&mut self, each: &Each, frame: &Frame) -> Result<Value> {
        let mut total = Total::default();
        self.for_each(each, frame, &mut |workspace, term| {
            total.add(workspace, term, false)
        })?;
        total.finish(self.workspace)
    }

    fn product(&mut self, each: &Each, frame: &Frame) -> Result<Value> {
        let mut product = Value::from(Rational::ONE);
        self.for_each(each, frame, &mut |workspace, factor| {
            product = workspace.product(&product, &factor)?;
            Ok(())
        })?;
        Ok(product)
    }

    /// The array with one index for each generator after those whose lengths are `outer`.
    fn tensor(&mut self, each: &Each, outer: &mut Vec<usize>, frame: &Frame) -> Result<Value> {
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

    fn entries(&mut self, written: &[(Vec<Expression>, Each)], frame: &Frame) -> Result<Value> {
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

/// The error for a call with the wrong number of arguments.
pub fn wrong_count(usage: &str, given: usize) -> Error {
    let plural = if given == 1 { "" } else { "s" };
    Error::new(format!("`{usage}` is called with {given} argument{plural}"))
}

#[cold]
fn too_deep() -> Error {
    Error::new(format!(
        "the recursion is past the limit of {MAX_DEPTH} nested operations"
    ))
    .with_help("a function that calls itself needs an `if` that ends it")
}
