//! From the pairs that `grammar/tpo.pest` matches to statements.

mod expression;
mod mistake;

use std::iter::{Filter, Peekable};
use std::sync::Arc;

use pest::Parser;
use pest::iterators::Pairs;

use super::error::{Error, Result, Source, Span};
use super::layout;
use super::limits::{MAX_LABEL_BYTES, MAX_NESTING};
use super::options::Settings;
use super::syntax::{Action, Clause, Definition, Formula, Name, Question, Script, Statement, Verb};
use expression::Scope;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/tpo.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Parses normalised text. At a prompt, an expression alone is a `print`.
pub fn script(name: &str, text: String, at_prompt: bool) -> Result<Script> {
    let source = Arc::new(Source {
        name: name.into(),
        text,
    });
    match statements(&source.text, at_prompt) {
        Ok(statements) => Ok(Script { source, statements }),
        Err(error) => Err(error.within(&source)),
    }
}

/// Whether `text` can name a variable.
pub fn is_name(text: &str) -> bool {
    Grammar::parse(Rule::name, text).is_ok_and(|pairs| pairs.as_str() == text) && text != "not"
}

fn statements(text: &str, at_prompt: bool) -> Result<Vec<Statement>> {
    let flat = layout::flatten(text)?;
    let failure = match Grammar::parse(Rule::script, &flat) {
        Ok(pairs) => return Parts::new(pairs).rest().map(statement).collect(),
        Err(failure) => mistake::explain(&flat, &failure),
    };
    let first_word = layout::leading_word(flat.trim_start());
    let is_statement = super::syntax::statement_words()
        .any(|word| word == first_word && flat.trim().len() > word.len());
    if !at_prompt || is_statement {
        return Err(failure);
    }
    let lone = Grammar::parse(Rule::lone_expression, &flat).ok();
    let shown = lone
        .and_then(|mut pairs| formula(pairs.next()?).ok())
        .ok_or(failure)?;
    let span = shown.expression.span;
    let action = Action::Print(vec![shown]);
    Ok(vec![Statement { span, action }])
}

/// The parts of a pair, without its keywords and punctuation.
struct Parts<'a>(Peekable<Filter<Pairs<'a, Rule>, Test>>);

type Test = fn(&Pair) -> bool;

impl<'a> Parts<'a> {
    fn new(pairs: Pairs<'a, Rule>) -> Self {
        use Rule::*;
        let matters: Test = |pair| {
            let rule = pair.as_rule();
            !matches!(
                rule,
                EOI | close | assign | colon | let_word | print_word | for_word | in_word
            ) && !matches!(
                rule,
                if_word | then_word | else_word | subject_word | to_word | with_word
            )
        };
        Self(pairs.filter(matters).peekable())
    }

    fn of(pair: Pair<'a>) -> Self {
        Self::new(pair.into_inner())
    }

    /// A part that the grammar requires.
    fn next(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar requires this part")
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    /// The parts of the next part, if that is a `rule`.
    fn inside(&mut self, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
        self.optional(rule)
            .into_iter()
            .flat_map(|pair| Self::of(pair).rest())
    }

    fn rest(self) -> impl Iterator<Item = Pair<'a>> {
        self.0
    }
}

fn span(pair: &Pair) -> Span {
    let start = pair.as_span().start();
    Span::new(start, start + pair.as_str().trim_end().len())
}

fn name(pair: Pair) -> Name {
    Name {
        text: pair.as_str().into(),
        span: span(&pair),
    }
}

fn formula(pair: Pair) -> Result<Formula> {
    Scope::default().formula(pair)
}

fn formulas<'a>(pairs: impl Iterator<Item = Pair<'a>>) -> Result<Vec<Formula>> {
    pairs.map(formula).collect()
}

fn statement(pair: Pair) -> Result<Statement> {
    let (span, rule, mut parts) = (span(&pair), pair.as_rule(), Parts::of(pair));
    let action = match rule {
        Rule::declaration => Action::Declare {
            is_complex: parts.next().as_rule() == Rule::complex_word,
            variables: parts.rest().map(declared).collect::<Result<_>>()?,
        },
        Rule::definition => definition(parts)?,
        Rule::repetition => {
            let clauses: Vec<Clause> = parts
                .inside(Rule::generators)
                .map(clause)
                .collect::<Result<_>>()?;
            if clauses.len() > MAX_NESTING {
                return Err(layout::too_deep().at(span));
            }
            Action::For(
                clauses,
                parts
                    .inside(Rule::block)
                    .map(statement)
                    .collect::<Result<_>>()?,
            )
        }
        Rule::print => Action::Print(formulas(parts.rest())?),
        _ => Action::Ask(Box::new(question(parts)?)),
    };
    Ok(Statement { span, action })
}

fn declared(pair: Pair) -> Result<(Name, Vec<Formula>)> {
    let mut parts = Parts::of(pair);
    Ok((name(parts.next()), formulas(parts.inside(Rule::subscript))?))
}

fn clause(pair: Pair) -> Result<Clause> {
    let mut parts = Parts::of(pair);
    Ok(Clause {
        name: name(parts.next()),
        range: formula(parts.next())?,
        filter: parts.optional(Rule::expression).map(formula).transpose()?,
    })
}

fn definition(mut parts: Parts) -> Result<Action> {
    let defined = name(parts.next());
    let Some(list) = parts.optional(Rule::parameters) else {
        return Ok(Action::Let(defined, formula(parts.next())?));
    };
    let mut scope = Scope::of_function(&defined.text);
    let mut parameters = Vec::new();
    for parameter in Parts::of(list).rest() {
        if parameters
            .iter()
            .any(|earlier| earlier == parameter.as_str())
        {
            let message = format!("two parameters are named `{}`", parameter.as_str());
            return Err(Error::new(message).at(span(&parameter)));
        }
        scope.bind(&parameter)?;
        parameters.push(parameter.as_str().to_owned());
    }
    let body = scope.formula(parts.next())?;
    let name = defined.text;
    Ok(Action::Define(Arc::new(Definition {
        name,
        parameters,
        body,
    })))
}

fn question(mut parts: Parts) -> Result<Question> {
    let label = parts.inside(Rule::label).next().map(name);
    if let Some(label) = label
        .as_ref()
        .filter(|label| label.text.len() > MAX_LABEL_BYTES)
    {
        let message = format!("the name of a question has a limit of {MAX_LABEL_BYTES} bytes");
        return Err(Error::new(message).at(label.span));
    }
    let word = name(parts.next());
    let known = Verb::ALL.into_iter().find(|known| known.0 == word.text);
    let (_, verb) = known.expect("the grammar lists the same questions");
    let subjects = formulas(parts.inside(Rule::subjects))?;
    check_subjects(verb, &subjects)?;
    let constraints = formulas(parts.inside(Rule::constraints))?;
    if let Some(first) = constraints.first().filter(|_| !verb.takes_constraints()) {
        return Err(Error::new(format!("`{}` takes no constraints", word.text))
            .with_help(
                "`subject to` goes with minimize, maximize, prove and the eigenvalue questions",
            )
            .at(first.expression.span));
    }
    let option = |pair| {
        let mut parts = Parts::of(pair);
        Ok((name(parts.next()), formula(parts.next())?))
    };
    let options = parts
        .inside(Rule::options)
        .map(option)
        .collect::<Result<_>>()?;
    Ok(Question {
        label: label.map(|label| label.text),
        verb,
        subjects,
        constraints,
        settings: Settings::new(verb, options)?,
    })
}

fn check_subjects(verb: Verb, subjects: &[Formula]) -> Result<()> {
    let (count, usage) = match verb {
        Verb::Deig => (2, "a tensor and a matrix, as in `deig A, D`"),
        Verb::Beig => (2, "two tensors, as in `beig A, B`"),
        _ => (1, "one expression"),
    };
    if subjects.len() == count {
        return Ok(());
    }
    let place = subjects[count.min(subjects.len() - 1)].expression.span;
    let error = Error::new(format!("`{}` takes {usage}", verb.word())).at(place);
    Err(match subjects.len() > count && verb.takes_constraints() {
        true => error.with_help("constraints follow `subject to`, and options follow `with`"),
        false => error,
    })
}
