//! The subjects of questions about tensors, in the forms that the checker reads.

use std::sync::Arc;

use super::{Given, renumber, set, variables_in};
use crate::check::{
    EigenKind, Eigenproblem, Field, Form, HermitianTensor, Multilinear, Question, Set,
};
use crate::exact::{Monomial, Polynomial, Var};
use crate::formats::positions;
use crate::lang::error::{Error, Result};
use crate::lang::limits::cost;
use crate::lang::options::Choices;
use crate::lang::syntax::Verb;
use crate::lang::value::{Array, Scalar, Symmetric, Value, Workspace};

/// The names of the variables of a form, or `x[1]`, `x[2]`, … for a tensor without any.
pub fn names(workspace: &Workspace, space: Option<&[Var]>, dimension: usize) -> Vec<String> {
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

pub fn form(workspace: &mut Workspace, tensor: &Symmetric) -> Result<Form> {
    for coefficient in tensor.coefficients.values() {
        workspace.require_constant(coefficient, "an entry of the tensor")?;
        workspace.require_real(coefficient, "an entry of the tensor")?;
    }
    Ok(Form {
        order: tensor.order,
        polynomial: expanded(tensor.coefficients.iter()),
    })
}

pub fn eigenvalues(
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

pub fn norm(
    workspace: &mut Workspace,
    value: &Value,
    field: Field,
) -> Result<(Vec<String>, Question)> {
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

pub fn hermitian(workspace: &mut Workspace, value: &Value) -> Result<HermitianTensor> {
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
