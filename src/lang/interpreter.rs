//! Runs statements, and keeps what they define.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::thread;

use super::error::{Error, Result, Source, Span, brief, printable};
use super::eval::{Evaluator, Function};
use super::limits::{MAX_DEPTH, MAX_DIMENSION, MAX_QUESTIONS, cost};
use super::question::{self, Given};
use super::syntax::{Action, Clause, Formula, Name, Question, Script, Statement};
use super::task::Task;
use super::value::{Value, Workspace};
use super::{builtins, join, spawn};

/// Receives what a script prints and asks, on the thread that runs it. A break ends the run.
pub trait Host {
    /// Shows the value of a `print`.
    fn print(&mut self, text: &str) -> ControlFlow<()>;
    /// Answers a question.
    fn ask(&mut self, task: Task) -> ControlFlow<()>;
}

/// The state that statements build up. Values are shared, so a clone to go back to is cheap.
#[derive(Clone, Default)]
pub struct Interpreter {
    names: BTreeMap<String, Value>,
    workspace: Workspace,
    questions: usize,
    /// How often each name of a question has been used.
    labels: BTreeMap<String, usize>,
}

enum Event {
    Print(String),
    Ask(Task),
}

/// Why statements stop before their end.
enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Flow = std::result::Result<(), Halt>;

impl Interpreter {
    /// Makes evaluation fail with an interrupt once `flag` is set.
    pub fn interrupted_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.workspace.budget.interrupt = flag;
        self
    }

    /// Each defined name, in order, with a short description of its value.
    pub fn bindings(&self) -> Vec<(String, String)> {
        let describe =
            |(name, value): (&String, _)| (name.clone(), self.workspace.summary(name, value));
        self.names.iter().map(describe).collect()
    }

    /// Runs a script until its end, its first error or a break from the host. `load` looks in
    /// `folder`.
    pub fn run(&mut self, script: &Script, folder: &Path, host: &mut dyn Host) -> Result<()> {
        self.workspace.folder = folder.into();
        let last_question = self.questions + MAX_QUESTIONS;
        thread::scope(|scope| {
            let (outbox, events) = mpsc::channel();
            let (answers, inbox) = mpsc::channel();
            let worker = spawn(scope, move || {
                let tell = |event| match outbox.send(event).ok().and_then(|()| inbox.recv().ok()) {
                    Some(ControlFlow::Continue(())) => Ok(()),
                    _ => Err(Halt::Stopped),
                };
                let source = &script.source;
                Run {
                    state: self,
                    source,
                    tell: &tell,
                    last_question,
                    loops: 0,
                }
                .script(script)
            })?;
            for event in events {
                let answer = match event {
                    Event::Print(text) => host.print(&text),
                    Event::Ask(task) => host.ask(task),
                };
                if answers.send(answer).is_err() {
                    break;
                }
            }
            join(worker)
        })
    }

    fn look_up(&self, name: &Name) -> Result<Value> {
        let found = self.names.get(&name.text).cloned();
        let found = found.or_else(|| builtins::look_up(&name.text));
        found.ok_or_else(|| self.undefined(&name.text).at(name.span))
    }

    fn undefined(&self, name: &str) -> Error {
        let shown = brief(name);
        let error = Error::new(format!("`{shown}` is not defined"));
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (index, stem) = (&name[stem.len()..], stem.trim_end_matches('_'));
        let is_product = name
            .chars()
            .all(|letter| self.names.contains_key(&letter.to_string()));
        match (name, self.names.get(stem)) {
            (_, Some(Value::Array(_))) if !index.is_empty() => {
                error.with_help(format!("did you mean `{stem}[{index}]`?"))
            }
            ("e", _) => error.with_help("Euler's number is exp(1); a variable needs `var e`"),
            ("i" | "j", _) => error.with_help("the imaginary unit is `im`; an index needs a `for`"),
            _ if is_product => {
                let factors: Vec<String> = shown.chars().map(String::from).collect();
                error.with_help(format!("did you mean `{}`?", factors.join("*")))
            }
            ("ln", _) => error.with_help("did you mean `log`?"),
            _ => {
                let defined = self.names.keys().map(String::as_str);
                let help = format!("declare it with `var {shown}`, or write `let {shown} = …`");
                error.with_help(help).suggesting(
                    name,
                    defined.chain(builtins::names().map(|name| name as &str)),
                )
            }
        }
    }

    fn capture(&self, formula: &Formula) -> Result<Vec<Value>> {
        formula
            .names
            .iter()
            .map(|name| self.look_up(name))
            .collect()
    }

    fn evaluate(&mut self, formula: &Formula) -> Result<Value> {
        let names = self.capture(formula)?;
        Evaluator::new(&mut self.workspace).formula(formula, &names)
    }

    /// Evaluates a formula and converts its value, with errors placed at the formula.
    fn evaluate_as<T>(
        &mut self,
        formula: &Formula,
        convert: impl FnOnce(&Value, &mut Workspace) -> Result<T>,
    ) -> Result<T> {
        let value = self.evaluate(formula)?;
        convert(&value, &mut self.workspace).map_err(|error| error.at(formula.expression.span))
    }

    fn declare(&mut self, name: &Name, sides: &[Formula], is_complex: bool) -> Result<()> {
        let side = |value: &Value, _: &mut Workspace| {
            value.count("the number of variables", 1..=MAX_DIMENSION)
        };
        let shape = sides
            .iter()
            .map(|formula| self.evaluate_as(formula, side))
            .collect::<Result<_>>()?;
        let value = self.workspace.declare(&name.text, shape, is_complex);
        self.names.insert(
            name.text.clone(),
            value.map_err(|error| error.at(name.span))?,
        );
        Ok(())
    }

    fn task(&mut self, question: &Question, span: Span) -> Result<Task> {
        let mut given = |formulas: &[Formula]| -> Result<Vec<Given>> {
            let one = |formula| {
                Ok(Given {
                    value: self.evaluate(formula)?,
                    span: formula.expression.span,
                })
            };
            formulas.iter().map(one).collect()
        };
        let (subjects, constraints) = (given(&question.subjects)?, given(&question.constraints)?);
        let mut choices = question.settings.choices.clone();
        for (key, formula) in &question.settings.formulas {
            self.evaluate_as(formula, |value, workspace| {
                choices.set(&key.text, value, workspace)
            })?;
        }
        let (problem, hints) = question::problem(
            &mut self.workspace,
            question.verb,
            &subjects,
            &constraints,
            &choices,
        )?;
        Ok(Task {
            name: self.next_name(question.label.as_deref()),
            span,
            problem: Arc::new(problem),
            options: choices.options,
            complex_pairs: hints.complex_pairs,
            squared: hints.squared,
        })
    }

    fn next_name(&mut self, label: Option<&str>) -> String {
        self.questions += 1;
        let name = label.map_or_else(|| format!("q{}", self.questions), String::from);
        match *self
            .labels
            .entry(name.clone())
            .and_modify(|uses| *uses += 1)
            .or_insert(1)
        {
            1 => name,
            uses => format!("{name}-{uses}"),
        }
    }
}

/// One run of a script.
struct Run<'a> {
    state: &'a mut Interpreter,
    source: &'a Arc<Source>,
    tell: &'a dyn Fn(Event) -> Flow,
    last_question: usize,
    /// How many loops are open.
    loops: usize,
}

impl Run<'_> {
    fn script(&mut self, script: &Script) -> Result<()> {
        let flow = script.statements.iter().try_for_each(|statement| {
            self.state.workspace.budget.renew();
            self.statement(statement)
        });
        match flow {
            Err(Halt::Failed(error)) => Err(error.within(self.source)),
            _ => Ok(()),
        }
    }

    fn statement(&mut self, statement: &Statement) -> Flow {
        self.act(statement).map_err(|halt| match halt {
            Halt::Failed(error) => error.at(statement.span).into(),
            Halt::Stopped => Halt::Stopped,
        })
    }

    fn act(&mut self, statement: &Statement) -> Flow {
        let state = &mut *self.state;
        state.workspace.budget.spend(cost::STATEMENT)?;
        match &statement.action {
            Action::Declare {
                is_complex,
                variables,
            } => {
                for (name, sides) in variables {
                    state.declare(name, sides, *is_complex)?;
                }
            }
            Action::Let(name, formula) => {
                let value = state.evaluate(formula)?;
                state.names.insert(name.text.clone(), value);
            }
            Action::Define(definition) => {
                let names = state.capture(&definition.body)?;
                let function = Function::new(definition.clone(), names, self.source.clone())?;
                state
                    .names
                    .insert(definition.name.clone(), Value::Function(Arc::new(function)));
            }
            Action::For(clauses, body) => return self.repeat(clauses, body),
            Action::Print(formulas) => {
                state.workspace.budget.spend(cost::PRINT)?;
                let show =
                    |formula| state.evaluate_as(formula, |value, workspace| workspace.show(value));
                let shown: Vec<String> = formulas.iter().map(show).collect::<Result<_>>()?;
                let lines: Vec<String> = shown.join(" ").lines().map(printable).collect();
                return (self.tell)(Event::Print(lines.join("\n")));
            }
            Action::Ask(question) => {
                if state.questions == self.last_question {
                    let message =
                        format!("the script is past the limit of {MAX_QUESTIONS} questions");
                    return Err(Error::new(message).into());
                }
                let task = state.task(question, statement.span)?;
                state.workspace.budget.renew();
                return (self.tell)(Event::Ask(task));
            }
        }
        Ok(())
    }

    /// Runs a loop. Its index lasts as long as the loop; what its body defines stays.
    fn repeat(&mut self, clauses: &[Clause], body: &[Statement]) -> Flow {
        let Some((
            Clause {
                name,
                range,
                filter,
            },
            inner,
        )) = clauses.split_first()
        else {
            return body
                .iter()
                .try_for_each(|statement| self.statement(statement));
        };
        if self.loops == MAX_DEPTH {
            return Err(
                Error::new(format!("loops are nested past the limit of {MAX_DEPTH}")).into(),
            );
        }
        let names = self.state.capture(range)?;
        let mut values = Evaluator::new(&mut self.state.workspace).loop_range(range, &names)?;
        let hidden = self.state.names.remove(&name.text);
        self.loops += 1;
        let flow = values.try_for_each(|value| {
            self.state.workspace.budget.spend(cost::STATEMENT)?;
            self.state.names.insert(name.text.clone(), value);
            match filter {
                Some(filter)
                    if !self
                        .state
                        .evaluate_as(filter, |v, workspace| workspace.truth(v))? =>
                {
                    Ok(())
                }
                _ => self.repeat(inner, body),
            }
        });
        self.loops -= 1;
        self.state.names.remove(&name.text);
        self.state
            .names
            .extend(hidden.map(|value| (name.text.clone(), value)));
        flow
    }
}
