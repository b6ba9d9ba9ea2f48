//! Symmetric tensors, stored as their forms. The coefficient of x^α in A xᵐ is the entry at α times
//! the number m!/α! of its permutations.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use super::arithmetic::Sum;
use super::scalar::term_weight;
use super::{Array, Scalar, Value, Workspace, position_text};
use crate::exact::{FIRST_CONSTANT, MAX_DEGREE, Monomial, Polynomial, Rational, Var};
use crate::formats::{entry_count, positions, shape_text};
use crate::lang::error::{Error, Result};
use crate::lang::limits::{MAX_DIMENSION, check_terms, cost, monomial_count};

#[derive(Clone)]
pub struct Symmetric {
    pub order: u32,
    pub dimension: usize,
    /// The nonzero coefficients, by monomials in the indices from 0.
    pub coefficients: BTreeMap<Monomial, Scalar>,
    /// The variables that the indices stand for, if the tensor comes from a form.
    pub variables: Option<Vec<Var>>,
    weight: usize,
}

pub(super) fn monomial_at(position: &[usize]) -> Monomial {
    Monomial::from_powers(position.iter().map(|&index| (index as Var, 1)))
}

pub(super) fn position_of(monomial: &Monomial) -> Vec<usize> {
    let repeated =
        |&(var, exponent): &(Var, u32)| std::iter::repeat_n(var as usize, exponent as usize);
    monomial.powers().iter().flat_map(repeated).collect()
}

impl Symmetric {
    pub(super) fn zero(order: u32, dimension: usize) -> Self {
        Self {
            order,
            dimension,
            coefficients: BTreeMap::new(),
            variables: None,
            weight: 0,
        }
    }

    fn sized(order: &Value, dimension: &Value) -> Result<Self> {
        let order = order.count("the order", 1..=MAX_DEGREE as usize)?;
        Ok(Self::zero(
            order as u32,
            dimension.count("the dimension", 1..=MAX_DIMENSION)?,
        ))
    }

    /// Adds a term to the form.
    pub(super) fn add(
        &mut self,
        workspace: &mut Workspace,
        monomial: Monomial,
        coefficient: Scalar,
    ) -> Result<()> {
        workspace
            .budget
            .spend(cost::TERM + monomial.powers().len() as u64)?;
        let own_weight = term_weight(&monomial, &Rational::ZERO) - 1;
        let sum = match self.coefficients.remove(&monomial) {
            Some(earlier) => {
                self.weight -= earlier.weight() + own_weight;
                workspace.plus(&earlier, &coefficient)?
            }
            None => coefficient,
        };
        if !sum.is_zero() {
            self.weight += workspace.weigh(&sum)? + own_weight;
            self.coefficients.insert(monomial, sum);
        }
        check_terms(self.weight)
    }

    /// Adds to an entry and to each of its permutations.
    fn add_entry(
        &mut self,
        workspace: &mut Workspace,
        monomial: Monomial,
        entry: &Scalar,
    ) -> Result<()> {
        let permutations = workspace.permutations(&monomial)?;
        let coefficient = workspace.times(entry, &permutations)?;
        self.add(workspace, monomial, coefficient)
    }
}

impl Workspace {
    /// m!/α!, as a product of binomial coefficients.
    pub(super) fn permutations(&mut self, monomial: &Monomial) -> Result<Scalar> {
        let (mut count, mut placed) = (Rational::ONE, 0);
        for &(_, exponent) in monomial.powers() {
            let (few, many) = (exponent.min(placed), exponent.max(placed));
            for k in 1..=few {
                count = self
                    .budget
                    .times(&count, &(Rational::from(many + k) / Rational::from(k)))?;
            }
            placed += exponent;
        }
        Ok(count.into())
    }

    pub(super) fn symmetric_entry(
        &mut self,
        tensor: &Symmetric,
        position: &[usize],
    ) -> Result<Scalar> {
        self.budget.spend(cost::TERM + position.len() as u64)?;
        let monomial = monomial_at(position);
        let Some(coefficient) = tensor.coefficients.get(&monomial) else {
            return Ok(Scalar::ZERO);
        };
        let permutations = self.permutations(&monomial)?;
        self.quotient(coefficient, &permutations)
    }

    pub(super) fn dense(&mut self, tensor: &Symmetric) -> Result<Array> {
        let shape = vec![tensor.dimension; tensor.order as usize];
        entry_count(&shape)?;
        let mut places = positions(&shape);
        let mut entry =
            |this: &mut Self, _| this.symmetric_entry(tensor, &places.next().unwrap_or_default());
        Array::build(self, shape.clone(), &mut entry)
    }

    pub(super) fn map_coefficients(
        &mut self,
        tensor: &Symmetric,
        function: &mut dyn FnMut(&mut Self, &Scalar) -> Result<Scalar>,
    ) -> Result<Symmetric> {
        let mut image = Symmetric::zero(tensor.order, tensor.dimension);
        image.variables.clone_from(&tensor.variables);
        for (monomial, coefficient) in tensor.coefficients.iter().rev() {
            let coefficient = function(self, coefficient)?;
            image.add(self, monomial.clone(), coefficient)?;
        }
        Ok(image)
    }

    pub(super) fn symmetric_sum(&mut self, a: &Symmetric, b: &Symmetric) -> Result<Symmetric> {
        self.budget.spend_on(a.weight, cost::ITERATION)?;
        let mut sum = a.clone();
        sum.variables = match (&a.variables, &b.variables) {
            (Some(first), Some(second)) if first != second => None,
            (first, second) => first.clone().or_else(|| second.clone()),
        };
        for (monomial, coefficient) in &b.coefficients {
            sum.add(self, monomial.clone(), coefficient.clone())?;
        }
        Ok(sum)
    }

    /// A uᵐ.
    pub(super) fn form_at(&mut self, tensor: &Symmetric, vector: &[Scalar]) -> Result<Scalar> {
        let mut sum = Sum::default();
        for (monomial, coefficient) in tensor.coefficients.iter().rev() {
            let mut term = coefficient.clone();
            for &(index, exponent) in monomial.powers() {
                let power = self.power(&vector[index as usize], exponent.into())?;
                term = self.times(&term, &power)?;
            }
            sum.add(&mut self.budget, term, false)?;
        }
        Ok(sum.finish())
    }

    /// A symmetric tensor, a form or a symmetric array, as a symmetric tensor.
    pub fn symmetric(&mut self, value: &Value) -> Result<Arc<Symmetric>> {
        match value {
            Value::Symmetric(tensor) => Ok(tensor.clone()),
            Value::Array(array) | Value::Hermitian(array) => {
                self.symmetric_array(array).map(Arc::new)
            }
            Value::Scalar(form) => {
                let mut mentioned = form.polynomial().indeterminates();
                mentioned.retain(|&var| var < FIRST_CONSTANT);
                self.form_in(form, self.variables.whole_vectors(&mentioned))
                    .map(Arc::new)
            }
            Value::Graph(_) => Err(value
                .mismatch("this", "a symmetric tensor or a form")
                .with_help("use adjacency(G)")),
            _ => Err(value.mismatch("this", "a symmetric tensor or a form")),
        }
    }

    /// The tensor of a form in all of its variables, which are among `space`.
    pub fn form_in(&mut self, form: &Scalar, space: Vec<Var>) -> Result<Symmetric> {
        if let Some(&var) = space.iter().find(|&&var| self.variables.is_complex(var)) {
            let name = self.variables.name(var);
            return Err(Error::new(format!(
                "a tensor is a form in real variables, but this one has {name}"
            )));
        }
        self.tensor_of(form, space)
    }

    /// The tensor of a form in `space`. Other variables go into its entries.
    fn tensor_of(&mut self, form: &Scalar, space: Vec<Var>) -> Result<Symmetric> {
        self.budget.spend_on(space.len(), cost::ITERATION)?;
        let places: BTreeMap<Var, Var> = space.iter().copied().zip(0..).collect();
        if places.len() < space.len() {
            return Err(Error::new("a variable is listed twice"));
        }
        let polynomial = form.polynomial();
        let degree = |monomial: &Monomial| monomial.degree_in(|var| places.contains_key(&var));
        let Some(top) = polynomial
            .terms()
            .max_by_key(|term| degree(term.0))
            .filter(|top| degree(top.0) > 0)
        else {
            return Err(Error::new(format!(
                "{} is not a form of positive degree, so it has no tensor",
                self.excerpt(form)
            ))
            .with_help("a zero tensor is written 0*identity(order, dim)"));
        };
        let mut tensor = Symmetric::zero(degree(top.0), space.len());
        for (monomial, coefficient) in polynomial.terms().rev() {
            if degree(monomial) != tensor.order {
                let [first, second] = [top, (monomial, coefficient)].map(|(m, c)| {
                    format!(
                        "{} has degree {}",
                        self.excerpt(&Polynomial::term(m.clone(), c.clone()).into()),
                        degree(m)
                    )
                });
                return Err(Error::new(format!(
                    "the polynomial is not a form: its term {first}, but {second}"
                ))
                .with_help("in a form all terms have one degree"));
            }
            let powers = monomial.powers().iter();
            let indices = powers
                .clone()
                .filter_map(|&(var, exponent)| Some((*places.get(&var)?, exponent)));
            let rest = Monomial::from_powers(
                powers
                    .filter(|power| !places.contains_key(&power.0))
                    .copied(),
            );
            let coefficient = match rest.is_one() {
                true => coefficient.clone().into(),
                false => Polynomial::term(rest, coefficient.clone()).into(),
            };
            tensor.add(self, Monomial::from_powers(indices), coefficient)?;
        }
        tensor.variables = Some(space);
        Ok(tensor)
    }

    /// `tensor(p, u)`, or `tensor(p)` in the space of the form.
    pub fn tensor(&mut self, form: &Value, space: Option<&Value>) -> Result<Value> {
        let Some(space) = space else {
            return if form.as_scalar().is_some() {
                self.symmetric(form).map(Value::Symmetric)
            } else {
                self.array(form, "the argument of `tensor`")
                    .map(Value::Array)
            };
        };
        let listed = self.entries_of(std::slice::from_ref(space))?;
        let variable =
            |entry| self.real_variable(entry, "each entry of the second argument of `tensor`");
        let space = listed.iter().map(variable).collect::<Result<_>>()?;
        self.tensor_of(&form.scalar("the first argument of `tensor`")?, space)
            .map(Value::from)
    }

    fn symmetric_array(&mut self, array: &Array) -> Result<Symmetric> {
        let mut tensor = cube(array)?;
        let mut entries: BTreeMap<Monomial, Scalar> = BTreeMap::new();
        for (position, entry) in array.indexed() {
            self.budget.spend(cost::TERM)?;
            match entries.entry(monomial_at(&position)) {
                Entry::Vacant(slot) => drop(slot.insert(entry.clone())),
                Entry::Occupied(mut slot) => {
                    let merged = self.merged(slot.get(), entry)?.ok_or_else(|| {
                        let first = self.entry_text(&position_of(slot.key()), slot.get());
                        let second = self.entry_text(&position, entry);
                        let help = match super::hermitian::is_meant(array) {
                            true => "this needs real entries, and symmetrize(real(A)) has them",
                            false => "symmetrize(A) averages each entry with its permutations",
                        };
                        Error::new(format!("the array is not symmetric: {first}, but {second}"))
                            .with_help(help)
                    })?;
                    slot.insert(merged);
                }
            }
        }
        for (monomial, entry) in entries.into_iter().rev() {
            tensor.add_entry(self, monomial, &entry)?;
        }
        Ok(tensor)
    }

    /// The symmetric part; or the Hermitian part, if a shape is given or only that makes sense.
    pub fn symmetrize(&mut self, value: &Value, shape: Option<&Value>) -> Result<Value> {
        if shape.is_none() && matches!(value, Value::Scalar(_) | Value::Symmetric(_)) {
            return self.symmetric(value).map(Value::Symmetric);
        }
        let array = self.array(value, "the argument of `symmetrize`")?;
        if shape.is_some() || super::hermitian::is_meant(&array) {
            return self.hermitian_part(value, shape);
        }
        let mut tensor = cube(&array)?;
        for (position, entry) in array.indexed() {
            tensor.add(self, monomial_at(&position), entry.clone())?;
        }
        Ok(tensor.into())
    }

    /// `symmetric(order, dim, {…})`.
    pub fn symmetric_from_entries(
        &mut self,
        order: &Value,
        dimension: &Value,
        entries: &Value,
    ) -> Result<Value> {
        let mut tensor = Symmetric::sized(order, dimension)?;
        let Value::Entries(entries) = entries else {
            return Err(entries.mismatch(
                "the third argument of `symmetric`",
                "entries such as {(1, 1, 2): 0.5}",
            ));
        };
        let mut distinct: BTreeMap<Monomial, (&[usize], Scalar)> = BTreeMap::new();
        for (position, entry) in entries.iter() {
            self.budget.spend(cost::TERM + position.len() as u64)?;
            if position.len() != tensor.order as usize
                || position.iter().any(|&i| i >= tensor.dimension)
            {
                let (place, order, dimension) =
                    (position_text(position), tensor.order, tensor.dimension);
                return Err(Error::new(format!(
                    "the entry {place} does not have {order} indices in 1..{dimension}"
                )));
            }
            let (first, kept) = distinct
                .entry(monomial_at(position))
                .or_insert((position, entry.clone()));
            *kept = self.merged(kept, entry)?.ok_or_else(|| {
                let (first, second) = (
                    self.entry_text(first, kept),
                    self.entry_text(position, entry),
                );
                Error::new(format!(
                    "the tensor is not symmetric: {first}, but {second}"
                ))
            })?;
        }
        for (monomial, (_, entry)) in distinct {
            tensor.add_entry(self, monomial, &entry)?;
        }
        Ok(tensor.into())
    }

    pub fn identity(&mut self, order: &Value, dimension: &Value) -> Result<Value> {
        let mut tensor = Symmetric::sized(order, dimension)?;
        for index in 0..tensor.dimension as Var {
            tensor.add(
                self,
                Monomial::from_powers([(index, tensor.order)]),
                Scalar::ONE,
            )?;
        }
        Ok(tensor.into())
    }

    pub fn ones(&mut self, order: &Value, dimension: &Value) -> Result<Value> {
        let mut tensor = Symmetric::sized(order, dimension)?;
        check_terms(monomial_count(tensor.dimension, tensor.order as usize))?;
        let mut position = vec![0; tensor.order as usize];
        loop {
            self.budget.spend(position.len() as u64)?;
            tensor.add_entry(self, monomial_at(&position), &Scalar::ONE)?;
            let Some(axis) = position
                .iter()
                .rposition(|&index| index + 1 < tensor.dimension)
            else {
                return Ok(tensor.into());
            };
            let next = position[axis] + 1;
            position[axis..].fill(next);
        }
    }
}

/// The zero tensor of the size of an array whose sides are all equal.
fn cube(array: &Array) -> Result<Symmetric> {
    match array.shape[0] {
        0 => Err(Error::new("the array is empty")),
        side if array.shape.iter().all(|&other| other == side) => {
            Ok(Symmetric::zero(array.shape.len() as u32, side))
        }
        _ => Err(Error::new(format!(
            "the array is not symmetric: its size is {}",
            shape_text(&array.shape)
        ))),
    }
}
