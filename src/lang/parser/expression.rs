//! From the flat list of operands and operators that the grammar matches to a tree, by one
//! function for each level of precedence. Runs of one level become one node, however long.

use rustc_hash::FxHashMap;

use super::{Pair, Parts, Rule, name, span};
use crate::formats::number;
use crate::lang::error::{Error, Result, Span, brief};
use crate::lang::layout::too_deep;
use crate::lang::limits::MAX_NESTING;
use crate::lang::syntax::{Comparator, Each, Expression, Formula, Generator, Name, Node};

/// The names in sight within one formula.
#[derive(Default)]
pub struct Scope {
    function: Option<String>,
    /// The name of each slot in use.
    bound: Vec<String>,
    slots: usize,
    names: Vec<Name>,
    places: FxHashMap<String, usize>,
    depth: usize,
    /// Whether the last operand ended in a number, so that a name may follow it.
    after_number: bool,
}

type Level = fn(&mut Scope, &mut Parts) -> Result<Expression>;

fn node(span: Span, node: Node) -> Expression {
    Expression { span, node }
}

impl Scope {
    pub fn of_function(name: &str) -> Self {
        Self {
            function: Some(name.into()),
            ..Self::default()
        }
    }

    /// Gives a name the next slot.
    pub fn bind(&mut self, name: &Pair) -> Result<usize> {
        if self.bound.len() == MAX_NESTING {
            let message = format!("parameters and indices are past the limit of {MAX_NESTING}");
            return Err(Error::new(message).at(span(name)));
        }
        self.bound.push(name.as_str().into());
        self.slots = self.slots.max(self.bound.len());
        Ok(self.bound.len() - 1)
    }

    /// Builds an expression or a constraint.
    pub fn formula(mut self, pair: Pair) -> Result<Formula> {
        let expression = match pair.as_rule() {
            Rule::constraint => self.constraint(pair)?,
            _ => self.expression(pair)?,
        };
        Ok(Formula {
            expression,
            names: self.names,
            slots: self.slots,
        })
    }

    fn constraint(&mut self, pair: Pair) -> Result<Expression> {
        let (place, mut parts) = (span(&pair), Parts::of(pair));
        let body = parts.next();
        match parts.optional(Rule::generators) {
            None => self.expression(body),
            generators => Ok(node(
                place,
                Node::All(Box::new(self.each(body, generators, None)?.1)),
            )),
        }
    }

    fn expression(&mut self, pair: Pair) -> Result<Expression> {
        self.disjunction(&mut Parts::of(pair))
    }

    fn expressions(&mut self, pair: Pair) -> Result<Vec<Expression>> {
        let (mut parts, mut items) = (Parts::of(pair), Vec::new());
        while let Some(item) = parts.optional(Rule::expression) {
            items.push(match parts.optional(Rule::comprehension) {
                None => self.expression(item)?,
                Some(loops) => {
                    let place = span(&item).to(span(&loops));
                    let (_, each) = self.each(item, Some(Parts::of(loops).next()), None)?;
                    node(place, Node::Comprehension(Box::new(each)))
                }
            });
        }
        Ok(items)
    }

    /// Builds `body`, and the `position` of an entry, in sight of the generators' names.
    fn each(
        &mut self,
        body: Pair,
        loops: Option<Pair>,
        position: Option<Pair>,
    ) -> Result<(Vec<Expression>, Each)> {
        let outer = self.bound.len();
        let mut generators = Vec::new();
        for generator in loops.into_iter().flat_map(|pair| Parts::of(pair).rest()) {
            let mut parts = Parts::of(generator);
            let (index, range) = (parts.next(), self.expression(parts.next())?);
            let slot = self.bind(&index)?;
            let filter = parts
                .optional(Rule::expression)
                .map(|pair| self.expression(pair));
            generators.push(Generator {
                slot,
                range,
                filter: filter.transpose()?,
            });
        }
        let position = position.map(|pair| self.expressions(pair)).transpose()?;
        let body = self.expression(body)?;
        self.bound.truncate(outer);
        Ok((position.unwrap_or_default(), Each { body, generators }))
    }

    /// A run of operands with any of `operators` between them. `wrap` makes a node of two or more.
    fn run(
        &mut self,
        parts: &mut Parts,
        operators: &[Rule],
        operand: Level,
        wrap: fn(Vec<(bool, Expression)>) -> Node,
    ) -> Result<Expression> {
        let first = operand(self, parts)?;
        let mut items = Vec::new();
        while let Some(operator) = parts.0.next_if(|pair| operators.contains(&pair.as_rule())) {
            let is_missing = operator.as_rule() == Rule::adjacent && !self.after_number;
            let item = operand(self, parts)?;
            if is_missing {
                return Err(missing_operator(&operator, item.span));
            }
            items.push((
                matches!(operator.as_rule(), Rule::minus | Rule::divide),
                item,
            ));
        }
        let Some((_, last)) = items.last() else {
            return Ok(first);
        };
        let place = first.span.to(last.span);
        items.insert(0, (false, first));
        Ok(node(place, wrap(items)))
    }

    fn disjunction(&mut self, parts: &mut Parts) -> Result<Expression> {
        self.run(parts, &[Rule::or], Self::conjunction, |items| {
            Node::Or(operands(items))
        })
    }

    fn conjunction(&mut self, parts: &mut Parts) -> Result<Expression> {
        self.run(parts, &[Rule::and], Self::denial, |items| {
            Node::And(operands(items))
        })
    }

    fn denial(&mut self, parts: &mut Parts) -> Result<Expression> {
        let Some(word) = parts.optional(Rule::not) else {
            return self.comparison(parts);
        };
        let denied = self.nested(span(&word), parts, Self::denial)?;
        Ok(node(
            span(&word).to(denied.span),
            Node::Not(Box::new(denied)),
        ))
    }

    fn comparison(&mut self, parts: &mut Parts) -> Result<Expression> {
        let first = self.range(parts)?;
        let (mut place, mut links) = (first.span, Vec::new());
        while let Some(relation) = parts.optional(Rule::relation) {
            let side = self.range(parts)?;
            place = place.to(side.span);
            links.push((comparator(relation.as_str()), side));
        }
        Ok(match links.is_empty() {
            true => first,
            false => node(place, Node::Comparison(Box::new(first), links)),
        })
    }

    fn range(&mut self, parts: &mut Parts) -> Result<Expression> {
        let first = self.sum(parts)?;
        if parts.optional(Rule::range).is_none() {
            return Ok(first);
        }
        let last = self.sum(parts)?;
        if let Some(dots) = parts.optional(Rule::range) {
            return Err(Error::new("a range has two ends and no step").at(span(&dots)));
        }
        Ok(node(
            first.span.to(last.span),
            Node::Range(Box::new([first, last])),
        ))
    }

    fn sum(&mut self, parts: &mut Parts) -> Result<Expression> {
        self.run(parts, &[Rule::plus, Rule::minus], Self::product, Node::Sum)
    }

    fn product(&mut self, parts: &mut Parts) -> Result<Expression> {
        self.run(
            parts,
            &[Rule::times, Rule::divide, Rule::adjacent],
            Self::signed,
            Node::Product,
        )
    }

    fn signed(&mut self, parts: &mut Parts) -> Result<Expression> {
        let (mut start, mut is_negative) = (None, false);
        while let Some(sign) = parts
            .0
            .next_if(|p| matches!(p.as_rule(), Rule::plus | Rule::minus))
        {
            start.get_or_insert(span(&sign));
            is_negative ^= sign.as_rule() == Rule::minus;
        }
        let size = self.power(parts)?;
        Ok(match start {
            Some(start) if is_negative => node(start.to(size.span), Node::Negation(Box::new(size))),
            _ => size,
        })
    }

    fn power(&mut self, parts: &mut Parts) -> Result<Expression> {
        let raised = |base: Expression, exponent: Expression| {
            node(
                base.span.to(exponent.span),
                Node::Power(Box::new([base, exponent])),
            )
        };
        let mut base = self.application(parts)?;
        let mut below = None;
        if let Some(exponent) = parts.optional(Rule::superscript) {
            let digits: String = exponent.as_str().chars().map(lowered).collect();
            below = Some(std::mem::replace(
                &mut base,
                numeral(&digits, span(&exponent))?,
            ));
            self.after_number = true;
        }
        if let Some(operator) = parts.optional(Rule::power) {
            base = raised(base, self.nested(span(&operator), parts, Self::signed)?);
        }
        Ok(match below {
            Some(below) => raised(below, base),
            None => base,
        })
    }

    /// An operand with its calls and subscripts.
    fn application(&mut self, parts: &mut Parts) -> Result<Expression> {
        let first = parts.next();
        let is_number = first.as_rule() == Rule::number;
        let mut value = self.primary(first)?;
        let outer = self.depth;
        while let Some(list) = parts
            .0
            .next_if(|p| matches!(p.as_rule(), Rule::call | Rule::subscript))
        {
            let place = value.span.to(span(&list));
            self.descend(place)?;
            let wrap = if list.as_rule() == Rule::call {
                Node::Call
            } else {
                Node::Index
            };
            value = node(place, wrap(Box::new(value), self.expressions(list)?));
        }
        (self.depth, self.after_number) = (outer, is_number);
        Ok(value)
    }

    fn primary(&mut self, pair: Pair) -> Result<Expression> {
        let (place, text) = (span(&pair), pair.as_str());
        let built = match pair.as_rule() {
            Rule::number => return numeral(text, place),
            Rule::name => self.resolve(name(pair)),
            Rule::text => Node::Text(text.trim_matches('"').into()),
            Rule::group => self.expression(Parts::of(pair).next())?.node,
            Rule::conditional => {
                let mut parts = Parts::of(pair);
                let mut next = || self.expression(parts.next());
                Node::If(Box::new([next()?, next()?, next()?]))
            }
            Rule::array
                if pair
                    .clone()
                    .into_inner()
                    .any(|p| p.as_rule() == Rule::comprehension) =>
            {
                self.expressions(pair)?.remove(0).node
            }
            Rule::array => Node::Array(self.expressions(pair)?),
            Rule::entries => {
                let entry = |pair| {
                    let mut parts = Parts::of(pair);
                    let (position, value) = (parts.next(), parts.next());
                    self.each(value, parts.optional(Rule::generators), Some(position))
                };
                Node::Entries(Parts::of(pair).rest().map(entry).collect::<Result<_>>()?)
            }
            _ => return Err(Error::new("`not` needs brackets here").at(place)),
        };
        Ok(node(place, built))
    }

    fn resolve(&mut self, name: Name) -> Node {
        if let Some(slot) = self.bound.iter().rposition(|bound| *bound == name.text) {
            return Node::Slot(slot);
        }
        if self.function.as_ref() == Some(&name.text) {
            return Node::Itself;
        }
        Node::Name(*self.places.entry(name.text.clone()).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        }))
    }

    /// Counts the nesting that has no brackets for the layout pass to count.
    fn descend(&mut self, place: Span) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            Err(too_deep().at(place))
        } else {
            Ok(())
        }
    }

    fn nested(&mut self, place: Span, parts: &mut Parts, level: Level) -> Result<Expression> {
        self.descend(place)?;
        let inner = level(self, parts);
        self.depth -= 1;
        inner
    }
}

fn operands(items: Vec<(bool, Expression)>) -> Vec<Expression> {
    items.into_iter().map(|item| item.1).collect()
}

fn numeral(text: &str, place: Span) -> Result<Expression> {
    let value = number::decimal(text).map_err(|error| Error::from(error).at(place))?;
    Ok(node(place, Node::Number(value)))
}

fn lowered(superscript: char) -> char {
    let digit = "⁰¹²³⁴⁵⁶⁷⁸⁹"
        .chars()
        .zip('0'..='9')
        .find(|pair| pair.0 == superscript);
    digit.map_or('-', |pair| pair.1)
}

fn comparator(text: &str) -> Comparator {
    match text {
        "<" => Comparator::Less,
        "<=" | "≤" | "⩽" => Comparator::AtMost,
        "==" => Comparator::Equal,
        "!=" | "≠" => Comparator::Unequal,
        ">" => Comparator::Greater,
        _ => Comparator::AtLeast,
    }
}

fn missing_operator(gap: &Pair, operand: Span) -> Error {
    let text = &gap.get_input()[operand.start..operand.end];
    let error = Error::new(format!("an operator is missing before `{}`", brief(text)));
    super::mistake::advise(
        error.with_help("a product needs `*`, except after a number"),
        text,
    )
    .at(operand)
}
