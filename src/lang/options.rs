//! The options after `with`. Which options and methods fit a question is checked with the syntax;
//! numbers are checked once they are known.

use std::time::Duration;

use super::error::{Error, Result, brief};
use super::syntax::{Formula, Name, Node, Verb};
use super::task::{Method, Options, PartitionCone, Solver};
use super::value::{Value, Workspace};
use crate::check::Field;
use crate::exact::{MAX_DEGREE, Rational};

const KEYS: [&str; 12] = [
    "tol", "method", "order", "level", "cone", "field", "above", "below", "certify", "timeout",
    "solver", "seed",
];
const CONES: [(&str, PartitionCone); 2] = [
    ("nonnegative", PartitionCone::Nonnegative),
    ("sos", PartitionCone::Sos),
];
const FIELDS: [(&str, Field); 2] = [("real", Field::Real), ("complex", Field::Complex)];
const SOLVERS: [(&str, Solver); 3] = [
    ("auto", Solver::Builtin),
    ("builtin", Solver::Builtin),
    ("clarabel", Solver::Clarabel),
];

const MAX_LEVEL: usize = 1_000_000;

/// A longer timeout is no limit in practice, and could overflow a clock.
const LONGEST_TIMEOUT_SECONDS: f64 = 1e9;

/// The methods that can answer a question.
fn methods(verb: Verb) -> &'static [Method] {
    use Method::*;
    match verb {
        Verb::Minimize | Verb::Maximize | Verb::Prove => &[
            Auto,
            Lasserre,
            Dsos,
            Sdsos,
            Multipliers,
            Partition,
            Supports,
            Spectral,
        ],
        Verb::Sos => &[Auto, Lasserre, Dsos, Sdsos],
        Verb::Copositive | Verb::Coclique => &[
            Auto,
            Lasserre,
            Dsos,
            Sdsos,
            Multipliers,
            Partition,
            Supports,
        ],
        Verb::Hcop | Verb::Rhcop => &[
            Auto,
            Lasserre,
            Dsos,
            Sdsos,
            Multipliers,
            Partition,
            Supports,
            Moments,
        ],
        Verb::Zeig | Verb::Heig | Verb::Deig | Verb::Beig => &[Auto, Jacobian, Homotopy],
        Verb::Norm => &[Auto, Lasserre, Spectral],
        Verb::Cp | Verb::Hcp | Verb::Rhcp => &[Auto, Moments],
    }
}

fn all_methods() -> impl Iterator<Item = &'static str> {
    Verb::ALL
        .into_iter()
        .flat_map(|(_, verb)| methods(verb))
        .map(|method| method.name())
}

/// Every option, and every word that is the value of one.
pub fn words() -> impl Iterator<Item = &'static str> {
    let values = CONES
        .map(|c| c.0)
        .into_iter()
        .chain(FIELDS.map(|f| f.0))
        .chain(SOLVERS.map(|s| s.0));
    KEYS.into_iter().chain(all_methods()).chain(values)
}

/// All that the options of a question say.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub options: Options,
    pub field: Field,
    pub above: Option<Rational>,
    pub below: Option<Rational>,
}

/// The options as written: those that are words, and those that are still to be computed.
#[derive(Debug, Default)]
pub struct Settings {
    pub choices: Choices,
    pub formulas: Vec<(Name, Formula)>,
}

impl Settings {
    pub fn new(verb: Verb, written: Vec<(Name, Formula)>) -> Result<Self> {
        let (mut settings, mut keys) = (Self::default(), Vec::<Name>::new());
        for (key, formula) in written {
            check_key(verb, &key.text, &keys).map_err(|error| error.at(key.span))?;
            keys.push(key.clone());
            let Choices { options, field, .. } = &mut settings.choices;
            match key.text.as_str() {
                "method" => options.method = method(verb, &formula)?,
                "cone" => options.cone = choose("cone", &formula, &CONES)?,
                "field" => *field = choose("field", &formula, &FIELDS)?,
                "solver" => options.solver = choose("solver", &formula, &SOLVERS)?,
                _ => settings.formulas.push((key, formula)),
            }
        }
        let method = &mut settings.choices.options.method;
        for key in &keys {
            *method = implied_method(&key.text)
                .filter(|_| *method == Method::Auto)
                .unwrap_or(*method);
        }
        match keys.iter().find(|key| !fits_method(&key.text, *method)) {
            None => Ok(settings),
            Some(key) => Err(misfit(&key.text, *method).at(key.span)),
        }
    }
}

/// The method that alone has this option.
fn implied_method(key: &str) -> Option<Method> {
    match key {
        "level" => Some(Method::Spectral),
        "cone" => Some(Method::Partition),
        _ => None,
    }
}

fn fits_method(key: &str, method: Method) -> bool {
    use Method::*;
    match key {
        "order" => !matches!(method, Spectral | Partition | Supports | Homotopy),
        _ => implied_method(key).is_none_or(|implied| implied == method),
    }
}

fn misfit(key: &str, method: Method) -> Error {
    let error = Error::new(format!(
        "`method = {}` has no option `{key}`",
        method.name()
    ));
    match implied_method(key) {
        Some(owner) => error.with_help(format!("`{key}` goes with `method = {}`", owner.name())),
        None if method == Method::Spectral => error.with_help("did you mean `level`?"),
        None => error,
    }
}

fn check_key(verb: Verb, key: &str, earlier: &[Name]) -> Result<()> {
    let fits = |key: &&str| match *key {
        "above" | "below" => verb.is_about_eigenvalues(),
        "field" => verb == Verb::Norm,
        _ => implied_method(key).is_none_or(|method| methods(verb).contains(&method)),
    };
    if earlier.iter().any(|other| other.text == key) {
        return Err(Error::new(format!("the option `{key}` is given twice")));
    }
    let allowed: Vec<&str> = KEYS.into_iter().filter(fits).collect();
    if allowed.contains(&key) {
        return Ok(());
    }
    let message = match KEYS.contains(&key) {
        true => format!("`{}` has no option `{key}`", verb.word()),
        false => format!("unknown option `{}`", brief(key)),
    };
    let help = format!(
        "the options of `{}` are {}",
        verb.word(),
        allowed.join(", ")
    );
    let meant = allowed
        .iter()
        .find(|known| key.starts_with(**known))
        .map(|known| format!("did you mean `{known}`?"));
    Err(Error::new(message)
        .with_help(meant.unwrap_or(help))
        .suggesting(key, allowed))
}

/// The word that a formula consists of, bare or in quotes.
fn word(formula: &Formula) -> Option<&str> {
    match &formula.expression.node {
        Node::Name(index) => Some(&formula.names[*index].text),
        Node::Text(text) => Some(text),
        _ => None,
    }
}

fn choose<T: Copy>(key: &str, formula: &Formula, choices: &[(&str, T)]) -> Result<T> {
    if let Some(choice) = choices
        .iter()
        .find(|choice| Some(choice.0) == word(formula))
    {
        return Ok(choice.1);
    }
    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
    let message = match word(formula) {
        Some(word) => format!("unknown {key} `{}`", brief(word)),
        None => format!("`{key}` takes a word"),
    };
    Err(Error::new(message)
        .with_help(format!("choose from {}", names.join(", ")))
        .suggesting(word(formula).unwrap_or_default(), names)
        .at(formula.expression.span))
}

fn method(verb: Verb, formula: &Formula) -> Result<Method> {
    let choices: Vec<_> = methods(verb)
        .iter()
        .map(|&method| (method.name(), method))
        .collect();
    choose("method", formula, &choices).map_err(|unknown| {
        let Some(name) = all_methods().find(|&name| Some(name) == word(formula)) else {
            return unknown;
        };
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        Error::new(format!(
            "the method `{name}` does not fit the question `{}`",
            verb.word()
        ))
        .with_help(format!("choose from {}", names.join(", ")))
        .at(formula.expression.span)
    })
}

impl Choices {
    /// Sets an option whose value is computed.
    pub fn set(&mut self, key: &str, value: &Value, workspace: &mut Workspace) -> Result<()> {
        let (options, what) = (&mut self.options, format!("`{key}`"));
        let positive = || match value.rational(&what)? {
            number if number.is_positive() => Ok(number),
            number => Err(Error::new(format!(
                "{what} must be positive, but is {}",
                brief(number)
            ))),
        };
        match key {
            "tol" => options.tol = positive()?,
            "order" => {
                options.order = Some(value.count(&what, 0..=MAX_DEGREE as usize / 2)? as u32)
            }
            "level" => options.level = Some(value.count(&what, 0..=MAX_LEVEL)? as u32),
            "above" => self.above = Some(value.rational(&what)?),
            "below" => self.below = Some(value.rational(&what)?),
            "certify" => options.certify = workspace.truth(value)?,
            "timeout" => {
                let seconds = positive()?.to_f64().min(LONGEST_TIMEOUT_SECONDS);
                options.timeout = Duration::from_secs_f64(seconds);
            }
            _ => options.seed = value.count(&what, 0..=isize::MAX as usize)? as u64,
        }
        match (&self.above, &self.below) {
            (Some(above), Some(below)) if above > below => Err(Error::new(format!(
                "no number is above {} and below {}",
                brief(above),
                brief(below)
            ))),
            _ => Ok(()),
        }
    }
}
