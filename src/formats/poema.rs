//! POEMA's polynomial optimisation problems in JSON, translated to a script.
//!
//! A term is `[c]`, `[c, exponents]` or `[c, exponents, variables]`, with variables counted from 1.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::text::quoted;
use super::{Error, Result, number};

#[derive(Deserialize)]
struct File<'a> {
    #[serde(default)]
    variables: Vec<String>,
    nvar: Option<usize>,
    #[serde(borrow)]
    objective: Option<Part<'a>>,
    #[serde(borrow)]
    constraints: Option<Vec<Part<'a>>>,
}

/// The objective or a constraint.
#[derive(Deserialize)]
struct Part<'a> {
    #[serde(borrow)]
    set: &'a RawValue,
    #[serde(borrow)]
    polynomial: Terms<'a>,
}

#[derive(Deserialize)]
struct Terms<'a> {
    #[serde(borrow)]
    terms: Vec<Vec<&'a RawValue>>,
}

/// Whether `text` is JSON. No script starts with a brace.
pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// The script that asks for the optimum of the problem in `text`. It keeps the file's names of
/// variables if all of them are distinct and pass `is_name`.
pub fn to_script(text: &str, is_name: impl Fn(&str) -> bool) -> Result<String> {
    #[derive(Deserialize)]
    struct Kind {
        r#type: String,
    }
    let Kind { r#type } = json(text)?;
    if r#type != "polynomial" {
        let found = quoted(&r#type);
        return Err(Error::new(format!(
            "only POEMA's type `polynomial` is read, not {found}"
        )));
    }
    let file: File = json(text)?;
    let names = &file.variables;
    let count = file.nvar.unwrap_or(names.len());
    if !names.is_empty() && names.len() != count {
        let listed = names.len();
        return Err(Error::new(format!(
            "`nvar` is {count}, but {listed} variables are named"
        )));
    }
    let usable: BTreeSet<&String> = names.iter().filter(|name| is_name(name)).collect();
    let names = (usable.len() == count).then_some(&names[..]);
    let mut script = match names {
        Some([]) => String::new(),
        Some(names) => format!("var {}\n", names.join(", ")),
        None => format!("var x[{count}]\n"),
    };
    let space = Space { count, names };
    script += &match &file.objective {
        Some(part) => space
            .objective(part)
            .map_err(|e| Error::new(format!("the objective: {e}")))?,
        None => "minimize 0".into(),
    };
    for (place, part) in (1..).zip(file.constraints.iter().flatten()) {
        script += if place == 1 {
            "\n  subject to "
        } else {
            ",\n    "
        };
        script += &space
            .constraint(part)
            .map_err(|e| Error::new(format!("constraint {place}: {e}")))?;
    }
    Ok(script + "\n")
}

fn json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::new(format!("not a POEMA problem: {error}")))
}

/// A number, or a string such as `"1/3"` or Julia's `"1//3"`.
fn coefficient(raw: &RawValue) -> Result<String> {
    Ok(number::real(&raw.get().trim_matches('"').replace("//", "/"))?.to_string())
}

struct Space<'a> {
    count: usize,
    names: Option<&'a [String]>,
}

impl Space<'_> {
    fn objective(&self, part: &Part) -> Result<String> {
        let word = match part.set.get() {
            "\"inf\"" | "\"min\"" => "minimize",
            "\"sup\"" | "\"max\"" => "maximize",
            set => {
                return Err(Error::new(format!(
                    "its set is {}, not inf or sup",
                    quoted(set)
                )));
            }
        };
        Ok(format!("{word} {}", self.polynomial(part)?))
    }

    fn constraint(&self, part: &Part) -> Result<String> {
        let polynomial = self.polynomial(part)?;
        if let Ok([lower, upper]) = json::<[&RawValue; 2]>(part.set.get()) {
            let (lower, upper) = (coefficient(lower)?, coefficient(upper)?);
            return Ok(match lower == upper {
                true => format!("{polynomial} == {upper}"),
                false => format!("{lower} <= {polynomial} <= {upper}"),
            });
        }
        let set: String = json(part.set.get()).unwrap_or_default();
        match set.replace(' ', "").as_str() {
            "=0" | "==0" => Ok(format!("{polynomial} == 0")),
            ">=0" => Ok(format!("{polynomial} >= 0")),
            "<=0" => Ok(format!("{polynomial} <= 0")),
            _ => Err(Error::new(format!(
                "its set is {}, not \"=0\", \">=0\", \"<=0\" or [a, b]",
                quoted(part.set.get())
            ))),
        }
    }

    fn polynomial(&self, part: &Part) -> Result<String> {
        let term = |(place, term): (usize, &Vec<&RawValue>)| {
            self.term(term)
                .map_err(|error| Error::new(format!("term {place}: {error}")))
        };
        let terms: Vec<String> = (1..)
            .zip(&part.polynomial.terms)
            .map(term)
            .collect::<Result<_>>()?;
        Ok(if terms.is_empty() {
            "0".into()
        } else {
            terms.join(" + ")
        })
    }

    fn term(&self, term: &[&RawValue]) -> Result<String> {
        let malformed = || Error::new("expected [c], [c, exponents] or [c, exponents, variables]");
        let list = |raw: &RawValue| json::<Vec<usize>>(raw.get()).map_err(|_| malformed());
        let (exponents, variables) = match term {
            [_] => (Vec::new(), None),
            [_, exponents] => (list(exponents)?, None),
            [_, exponents, variables] => (list(exponents)?, Some(list(variables)?)),
            _ => return Err(malformed()),
        };
        let variables = variables.unwrap_or_else(|| (1..=exponents.len()).collect());
        if variables.len() != exponents.len() {
            return Err(Error::new("its exponents and variables differ in number"));
        }
        let mut text = coefficient(term[0])?;
        for (variable, exponent) in variables.into_iter().zip(exponents) {
            if !(1..=self.count).contains(&variable) {
                return Err(Error::new(format!(
                    "variable {variable} is outside 1..{}",
                    self.count
                )));
            }
            text += &match self.names {
                Some(names) => format!("*{}^{exponent}", names[variable - 1]),
                None => format!("*x[{variable}]^{exponent}"),
            };
        }
        Ok(text)
    }
}
