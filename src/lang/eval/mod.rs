//! Evaluates expressions.

mod loops;

use std::sync::Arc;

use super::error::{Error, Result, Source};
use super::limits::{MAX_DEPTH, MAX_NESTING, cost};
use super::syntax::{Comparator, Definition, Expression, Formula, Node};
use super::value::{Constraints, Product, Rows, Total, Value, Workspace};
use crate::exact::Rational;
use crate::formats::entry_count;
use loops::Sequence;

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
            _ => self.nested(expression, |this| {
                let mut steps = 0;
                let word = this.word(expression, frame, &mut steps);
                this.workspace.budget.spend(steps)?;
                match word {
                    Some(word) => Ok(Rational::from(word).into()),
                    None => this.operation(expression, frame),
                }
            }),
        }
    }

    /// The value, if plain arithmetic on machine integers gives it. Most arithmetic on indices is
    /// of this kind, and takes a fraction of the time this way.
    fn word(&self, expression: &Expression, frame: &Frame, steps: &mut u64) -> Option<i64> {
        *steps += 1;
        let mut word = |operand| self.word(operand, frame, steps);
        match &expression.node {
            Node::Number(number) => number.to_i64(),
            Node::Slot(slot) => self.stack[frame.base + slot].as_word(),
            Node::Name(index) => frame.names[*index].as_word(),
            Node::Sum(terms) => {
                terms
                    .iter()
                    .try_fold(0_i64, |sum, (is_subtracted, term)| match is_subtracted {
                        true => sum.checked_sub(word(term)?),
                        false => sum.checked_add(word(term)?),
                    })
            }
            Node::Product(factors) if factors.iter().all(|(divides, _)| !divides) => {
                factors.iter().try_fold(1_i64, |product, (_, factor)| {
                    product.checked_mul(word(factor)?)
                })
            }
            Node::Power(parts) => word(&parts[0])?.checked_pow(word(&parts[1])?.try_into().ok()?),
            _ => None,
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
                let mut product = Product::default();
                for (divides, factor) in factors {
                    let mut value = self.value(factor, frame)?;
                    if *divides {
                        value = self
                            .workspace
                            .reciprocal(&value)
                            .map_err(|e| e.at(factor.span))?;
                    }
                    product.multiply(self.workspace, value)?;
                }
                product.finish(self.workspace)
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
