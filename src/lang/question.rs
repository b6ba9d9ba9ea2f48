//! From the values in a question to its problem. The problem holds only the variables and constants
//! that the question needs, in an order that does not depend on what else the script has computed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::error::{Error, Result, Span};
use super::limits::cost;
use super::options::Choices;
use super::syntax::Verb;
use super::value::{Array, Relation, Scalar, Symmetric, Value, Workspace};
use crate::check::{
    EigenKind, Eigenproblem, Field, Form, HermitianTensor, Multilinear, Problem, Question, Set,
};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Var};
use crate::formats::positions;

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

/// The problem, and the pairs of its variables that are the parts of a complex one.
pub fn problem(
    workspace: &mut Workspace,
    verb: Verb,
    subjects: &[Given],
    constraints: &[Given],
    choices: &Choices,
) -> Result<(Problem, Vec<[Var; 2]>)> {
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
        Vec::new(),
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
) -> Result<(Problem, Vec<[Var; 2]>)> {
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
        pairs.collect(),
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

/// The names of the variables of a form, or `x[1]`, `x[2]`, … for a tensor without any.
fn names(workspace: &Workspace, space: Option<&[Var]>, dimension: usize) -> Vec<String> {
    match space {
        Some(space) => workspace.variables.distinct_names(space),
        None => (1..=dimension).map(|i| format!("x[{i}]")).collect(),
    }
}

/// The sum of the monomials, each times its coefficient.
fn expanded<'a>(terms: impl Iterator<Item = (&'a Monomial, &'a Scalar)>) -> Polynomial {
    let expand = |(monomial, coefficient): (&'a Monomial, &Scalar)| {
        let factors = coefficient.polynomial().into_owned().into_terms();
        factors.map(move |(constants, value)| (monomial * &constants, value))
    };
    terms.flat_map(expand).collect()
}

fn form(workspace: &mut Workspace, tensor: &Symmetric) -> Result<Form> {
    for coefficient in tensor.coefficients.values() {
        workspace.require_constant(coefficient, "an entry of the tensor")?;
        workspace.require_real(coefficient, "an entry of the tensor")?;
    }
    Ok(Form {
        order: tensor.order,
        polynomial: expanded(tensor.coefficients.iter()),
    })
}

fn eigenvalues(
    workspace: &mut Workspace,
    verb: Verb,
    subjects: &[Given],
    constraints: &[Given],
    choices: &Choices,
) -> Result<(Vec<String>, Question)> {
    let tensors = tensors_in_one_space(workspace, subjects)?;
    let (dimension, last) = (tensors[0].dimension, tensors.len() - 1);
    let a = subjects[0].read(|_| form(workspace, &tensors[0]))?;
    let power_sum = |order| Form {
        order,
        polynomial: Polynomial::power_sum(0..dimension as Var, order),
    };
    let (kind, b) = match verb {
        Verb::Zeig => (EigenKind::Z, power_sum(2)),
        Verb::Heig => (EigenKind::H, power_sum(a.order)),
        _ => {
            let kind = if verb == Verb::Deig {
                EigenKind::D
            } else {
                EigenKind::B
            };
            (
                kind,
                subjects[last].read(|_| form(workspace, &tensors[last]))?,
            )
        }
    };
    if kind == EigenKind::D && b.order != 2 {
        let message = format!("D must be a matrix, but this has order {}", b.order);
        return Err(Error::new(message)
            .with_help("`beig A, B` takes any order")
            .at(subjects[last].span));
    }
    let mut set = set(workspace, constraints)?;
    let mut space = tensors.iter().find_map(|tensor| tensor.variables.clone());
    if let (Some(first), Some(last)) = (constraints.first(), constraints.last()) {
        let found = eigenvector_space(workspace, space, dimension, &mut set);
        space = found.map_err(|error| error.at(first.span.to(last.span)))?;
    }
    let (above, below) = (choices.above.clone(), choices.below.clone());
    let problem = Eigenproblem {
        kind,
        a,
        b,
        above,
        below,
        set,
    };
    Ok((
        names(workspace, space.as_deref(), dimension),
        Question::Eigenvalues(problem),
    ))
}

/// The subjects as tensors of one dimension. Forms share the space of all of them.
fn tensors_in_one_space(
    workspace: &mut Workspace,
    subjects: &[Given],
) -> Result<Vec<Arc<Symmetric>>> {
    let forms: Vec<_> = subjects
        .iter()
        .filter_map(|given| given.value.as_scalar())
        .map(Scalar::polynomial)
        .collect();
    let space = workspace
        .variables
        .whole_vectors(&variables_in(forms.iter().map(|form| &**form)));
    let mut tensors: Vec<Arc<Symmetric>> = Vec::new();
    for subject in subjects {
        let tensor = subject.read(|value| match value {
            Value::Scalar(form) => workspace.form_in(form, space.clone()).map(Arc::new),
            _ => workspace.symmetric(value),
        })?;
        if let Some(first) = tensors
            .first()
            .filter(|first| first.dimension != tensor.dimension)
        {
            let (first, second) = (first.dimension, tensor.dimension);
            return Err(Error::new(format!("the dimensions differ: {first} and {second}"))
                .with_help("`tensor(p, [x, y, z])` gives a form the variables that it does not mention")
                .at(subject.span));
        }
        tensors.push(tensor);
    }
    Ok(tensors)
}

/// Puts the constraints in terms of the eigenvector. A tensor without variables takes theirs.
fn eigenvector_space(
    workspace: &Workspace,
    space: Option<Vec<Var>>,
    dimension: usize,
    set: &mut Set,
) -> Result<Option<Vec<Var>>> {
    let mentioned = variables_in(set.constraints());
    if mentioned.is_empty() {
        return Ok(space);
    }
    let space = space.unwrap_or_else(|| workspace.variables.whole_vectors(&mentioned));
    if space.len() != dimension || space.iter().any(|&var| workspace.variables.is_complex(var)) {
        let message = format!("the constraints are not on one real vector of length {dimension}");
        return Err(Error::new(message)
            .with_help("name the eigenvector, as in `zeig A(u) subject to u[1] >= 0`"));
    }
    if let Some(&stranger) = mentioned
        .difference(&space.iter().copied().collect())
        .next()
    {
        let name = workspace.variables.name(stranger);
        return Err(Error::new(format!(
            "`{name}` is not one of the variables of the form"
        )));
    }
    let mut constraints: Vec<_> = set
        .inequalities
        .iter_mut()
        .chain(&mut set.equalities)
        .collect();
    renumber(&mut constraints, &space);
    Ok(Some(space))
}

/// The real and the imaginary part of each entry of an array of constants.
fn parts(workspace: &mut Workspace, array: &Array) -> Result<(Vec<Scalar>, Vec<Scalar>)> {
    let split = |entry| {
        workspace.budget.spend(cost::TERM)?;
        workspace.require_constant(entry, "an entry of the tensor")?;
        workspace.parts(entry)
    };
    array.entries.iter().map(split).collect()
}

fn norm(workspace: &mut Workspace, value: &Value, field: Field) -> Result<(Vec<String>, Question)> {
    let array = match value {
        Value::Scalar(_) => {
            let tensor = Value::Symmetric(workspace.symmetric(value)?);
            workspace.array(&tensor, "the subject of `norm`")?
        }
        _ => workspace.array(value, "the subject of `norm`")?,
    };
    if array.entries.is_empty() {
        return Err(Error::new("the array is empty"));
    }
    let (mut variables, mut starts) = (Vec::new(), Vec::new());
    for (axis, &side) in (1..).zip(&array.shape) {
        starts.push(variables.len());
        variables.extend((1..=side).map(|i| format!("u{axis}[{i}]")));
    }
    let monomial = |position: Vec<usize>| {
        Monomial::from_powers(
            position
                .iter()
                .zip(&starts)
                .map(|(i, start)| ((start + i) as Var, 1)),
        )
    };
    let (real, imaginary) = parts(workspace, &array)?;
    let monomials: Vec<Monomial> = positions(&array.shape).map(monomial).collect();
    let tensor = Multilinear {
        shape: array.shape.clone(),
        real: expanded(monomials.iter().zip(&real)),
        imaginary: expanded(monomials.iter().zip(&imaginary)),
    };
    Ok((variables, Question::Norm { tensor, field }))
}

fn hermitian(workspace: &mut Workspace, value: &Value) -> Result<HermitianTensor> {
    let array = workspace.hermitian(value, None)?;
    let shape = array.shape[..array.shape.len() / 2].to_vec();
    let rows = |entries: Vec<Scalar>| {
        let row = |row: &[Scalar]| {
            row.iter()
                .map(|entry| entry.polynomial().into_owned())
                .collect()
        };
        entries.chunks(shape.iter().product()).map(row).collect()
    };
    let (real, imaginary) = parts(workspace, &array)?;
    Ok(HermitianTensor {
        real: rows(real),
        imaginary: rows(imaginary),
        shape,
    })
}
