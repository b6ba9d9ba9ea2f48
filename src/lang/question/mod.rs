//! From the values in a question to its problem. The problem holds only the variables and constants
//! that the question needs, in an order that does not depend on what else the script has computed.

mod tensors;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::error::{Error, Result, Span};
use super::options::Choices;
use super::syntax::Verb;
use super::value::{Relation, Scalar, Value, Workspace};
use crate::check::{Eigenproblem, Field, Problem, Question, Set};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Var};
use tensors::{eigenvalues, form, hermitian, names, norm};

/// A value with the place of its expression.
pub struct Given {
    pub value: Value,
    pub span: Span,
}

impl Given {
    fn read<T>(&self, read: impl FnOnce(&Value) -> Result<T>) -> Result<T> {
        read(&self.value).map_err(|error| error.at(self.span))
    }
}

/// What a [`Task`](super::Task) knows beyond its problem.
#[derive(Default)]
pub struct Hints {
    pub complex_pairs: Vec<[Var; 2]>,
    pub squared: Vec<(Polynomial, u32)>,
}

pub fn problem(
    workspace: &mut Workspace,
    verb: Verb,
    subjects: &[Given],
    constraints: &[Given],
    choices: &Choices,
) -> Result<(Problem, Hints)> {
    let subject = &subjects[0];
    let field = if matches!(verb, Verb::Hcop | Verb::Hcp) {
        Field::Complex
    } else {
        Field::Real
    };
    let (variables, mut question) = match verb {
        Verb::Minimize | Verb::Maximize | Verb::Prove | Verb::Sos => {
            return about_polynomials(workspace, verb, subject, constraints);
        }
        Verb::Copositive | Verb::Cp => {
            let tensor = subject.read(|value| workspace.symmetric(value))?;
            let form = subject.read(|_| form(workspace, &tensor))?;
            let ask = if verb == Verb::Cp {
                Question::CompletelyPositive
            } else {
                Question::Copositive
            };
            (
                names(workspace, tensor.variables.as_deref(), tensor.dimension),
                ask(form),
            )
        }
        Verb::Coclique => {
            let graph = subject.read(|value| workspace.graph(value, None))?;
            (Vec::new(), Question::Coclique(Arc::unwrap_or_clone(graph)))
        }
        Verb::Zeig | Verb::Heig | Verb::Deig | Verb::Beig => {
            eigenvalues(workspace, verb, subjects, constraints, choices)?
        }
        Verb::Norm => subject.read(|value| norm(workspace, value, choices.field))?,
        Verb::Hcop | Verb::Rhcop => {
            let tensor = subject.read(|value| hermitian(workspace, value))?;
            (Vec::new(), Question::HermitianCopositive { tensor, field })
        }
        Verb::Hcp | Verb::Rhcp => {
            let tensor = subject.read(|value| hermitian(workspace, value))?;
            (
                Vec::new(),
                Question::HermitianCompletelyPositive { tensor, field },
            )
        }
    };
    let constants = workspace.constants.extract(&mut polynomials(&mut question));
    Ok((
        Problem {
            variables,
            constants,
            question,
        },
        Hints::default(),
    ))
}

fn polynomials(question: &mut Question) -> Vec<&mut Polynomial> {
    fn with<'a>(first: Vec<&'a mut Polynomial>, set: &'a mut Set) -> Vec<&'a mut Polynomial> {
        first
            .into_iter()
            .chain(&mut set.inequalities)
            .chain(&mut set.equalities)
            .collect()
    }
    match question {
        Question::Minimize { objective, set } | Question::Maximize { objective, set } => {
            with(vec![objective], set)
        }
        Question::Prove {
            polynomial, set, ..
        } => with(vec![polynomial], set),
        Question::Sos { polynomial } => vec![polynomial],
        Question::Copositive(form) | Question::CompletelyPositive(form) => {
            vec![&mut form.polynomial]
        }
        Question::Coclique(_) => Vec::new(),
        Question::Eigenvalues(Eigenproblem { a, b, set, .. }) => {
            with(vec![&mut a.polynomial, &mut b.polynomial], set)
        }
        Question::Norm { tensor, .. } => vec![&mut tensor.real, &mut tensor.imaginary],
        Question::HermitianCopositive { tensor, .. }
        | Question::HermitianCompletelyPositive { tensor, .. } => tensor
            .real
            .iter_mut()
            .chain(&mut tensor.imaginary)
            .flatten()
            .collect(),
    }
}

fn about_polynomials(
    workspace: &mut Workspace,
    verb: Verb,
    subject: &Given,
    constraints: &[Given],
) -> Result<(Problem, Hints)> {
    let (polynomial, strict) = subject.read(|value| match verb {
        Verb::Prove => inequality(workspace, value),
        Verb::Sos => Ok((real(workspace, value, "the subject of `sos`")?, false)),
        _ => Ok((real(workspace, value, "the objective")?, false)),
    })?;
    let set = set(workspace, constraints)?;
    let mut question = match verb {
        Verb::Minimize => Question::Minimize {
            objective: polynomial,
            set,
        },
        Verb::Maximize => Question::Maximize {
            objective: polynomial,
            set,
        },
        Verb::Prove => Question::Prove {
            polynomial,
            strict,
            set,
        },
        _ => Question::Sos { polynomial },
    };
    let mut polynomials = polynomials(&mut question);
    let mentioned = variables_in(polynomials.iter().map(|polynomial| &**polynomial));
    let space = workspace.variables.with_both_parts(&mentioned);
    let mut squared = workspace
        .even_powers
        .within(&space, polynomials[0].degree());
    let bases = squared.iter_mut().map(|(base, _)| base);
    renumber(&mut Vec::from_iter(bases), &space);
    renumber(&mut polynomials, &space);
    let constants = workspace.constants.extract(&mut polynomials);
    let is_first_part = |&(_, &var): &(Var, &Var)| workspace.variables.is_real_part(var);
    let pairs = (0..)
        .zip(&space)
        .filter(is_first_part)
        .map(|(place, _)| [place, place + 1]);
    let variables = workspace.variables.distinct_names(&space);
    Ok((
        Problem {
            variables,
            constants,
            question,
        },
        Hints {
            complex_pairs: pairs.collect(),
            squared,
        },
    ))
}

fn variables_in<'a>(polynomials: impl Iterator<Item = &'a Polynomial>) -> BTreeSet<Var> {
    let powers = polynomials
        .flat_map(Polynomial::monomials)
        .flat_map(Monomial::powers);
    let found: rustc_hash::FxHashSet<Var> = powers.map(|power| power.0).collect();
    found
        .into_iter()
        .filter(|&var| var < FIRST_CONSTANT)
        .collect()
}

/// Gives each variable the number of its place in `space`.
fn renumber(polynomials: &mut [&mut Polynomial], space: &[Var]) {
    if space.iter().copied().eq(0..space.len() as Var) {
        return;
    }
    let places: BTreeMap<Var, Var> = space.iter().copied().zip(0..).collect();
    for polynomial in polynomials {
        **polynomial = polynomial.renamed(|var| places.get(&var).copied().unwrap_or(var));
    }
}

fn real(workspace: &mut Workspace, value: &Value, what: &str) -> Result<Polynomial> {
    let scalar = value.scalar(what).map_err(|error| match value {
        Value::Array(_) | Value::Symmetric(_) | Value::Hermitian(_) => {
            error.with_help("the form of a tensor A in the variables u is A(u)")
        }
        _ => error,
    })?;
    workspace.require_real(&scalar, what)?;
    Ok(scalar.polynomial().into_owned())
}

/// The polynomial that is to be nonnegative, and whether it is to be positive.
fn inequality(workspace: &mut Workspace, value: &Value) -> Result<(Polynomial, bool)> {
    let error =
        |found: &str| Error::new(format!("`prove` takes one inequality, but this is {found}"));
    let Value::Constraints(constraints) = value else {
        return Err(error(&value.kind()).with_help("write it as in `prove p >= 0`"));
    };
    let (difference, strict) = match constraints.items() {
        [(difference, Relation::AtLeast)] => (difference, false),
        [(difference, Relation::Greater)] => (difference, true),
        [(_, Relation::Equal)] => {
            return Err(error("an equation").with_help("prove `>=` and `<=` in turn"));
        }
        [_] => return Err(error("a `!=`").with_help("prove `>` or `<`")),
        items => {
            let found = format!("{} of them", items.len());
            return Err(
                error(&found).with_help("prove each in turn; hypotheses follow `subject to`")
            );
        }
    };
    Ok((
        real(workspace, &difference.clone().into(), "an inequality")?,
        strict,
    ))
}

fn set(workspace: &mut Workspace, constraints: &[Given]) -> Result<Set> {
    let mut set = Set::default();
    for given in constraints {
        given.read(|value| {
            for (difference, relation) in value.constraints()?.items() {
                let (target, parts) = match relation {
                    Relation::AtLeast => {
                        workspace.require_real(difference, "an inequality")?;
                        (&mut set.inequalities, [difference.clone(), Scalar::ZERO])
                    }
                    Relation::Equal => (&mut set.equalities, workspace.parts(difference)?.into()),
                    Relation::Greater | Relation::Unequal => {
                        return Err(Error::new("a constraint cannot be strict").with_help(
                            "use `>=`, `<=` or `==`; with a new variable t, g > 0 is g*t^2 == 1",
                        ));
                    }
                };
                let binding = parts.iter().filter(|part| !part.is_zero());
                target.extend(binding.map(|part| part.polynomial().into_owned()));
            }
            Ok(())
        })?;
    }
    Ok(set)
}
