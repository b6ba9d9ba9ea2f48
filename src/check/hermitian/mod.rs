//! Complete positivity and Hermitian copositivity (Zhou, Wu and Fan, *Hermitian completely
//! positive tensors*). The cone is spanned by vvᴴ for v = w₁ ⊗ … ⊗ wₘ, or for a symmetric tensor by
//! w ⊗ … ⊗ w, where each w has nonnegative real and imaginary parts.

mod decomposition;
mod separation;

use serde::{Deserialize, Serialize};

pub use decomposition::{Decomposition, Term, Vector};
pub use separation::{Separation, Separator};

use super::{Assertion, Context, Field, Goal, HermitianTensor, Problem, Rejection, Set};
use crate::exact::{Monomial, Polynomial, Rational, Var};

reasons! {
    Fault {
        WrongShape => "a vector or a tensor does not fit the shape of the problem",
        NegativeWeight { term: usize } => "the weight of term {term} is not shown to be nonnegative",
        NegativeEntry { term: usize } => "term {term} has a negative real or imaginary part",
        NotReal { term: usize } => "term {term} has an imaginary part, and the cone is real",
        NegativeDistance => "the distance is negative",
        TooFar => "the terms are not shown to add up to the tensor, within the distance claimed",
        NotSeparated => "the inner product of the two tensors is not shown to be negative",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// The tensor lies in the cone, or near it.
    Decomposition(Decomposition),
    /// It does not.
    Separation(Box<Separation>),
}

impl Proof {
    pub fn check(
        &self,
        problem: &Problem,
        assertion: &Assertion,
        context: &Context,
    ) -> Result<(), Rejection> {
        match (self, assertion) {
            (Self::Decomposition(rule), Assertion::Holds(true)) => {
                rule.check(problem, &Rational::ZERO, context)
            }
            (Self::Decomposition(rule), Assertion::Residual(distance)) => {
                rule.check(problem, distance, context)
            }
            (Self::Separation(rule), Assertion::Holds(false)) => rule.check(problem, context),
            _ => Err(Rejection::Mismatch),
        }
    }
}

/// The inequality that Hermitian copositivity asks about.
pub fn copositivity_goal(
    tensor: &HermitianTensor,
    field: Field,
    context: &Context,
) -> Result<Goal, Rejection> {
    tensor.goal_over(tensor.deciding_field(field), context)
}

impl HermitianTensor {
    /// For each row of the flattening, its index in each factor. The indices of a factor follow on
    /// from those of the factor before.
    pub fn row_indices(&self) -> Vec<Vec<usize>> {
        let (mut rows, mut start) = (vec![Vec::new()], 0);
        for &size in &self.shape {
            let extended =
                |row: Vec<usize>| (start..start + size).map(move |i| [&row[..], &[i]].concat());
            rows = rows.into_iter().flat_map(extended).collect();
            start += size;
        }
        rows
    }

    /// The place in the flattening that has each factor's two indices in increasing order.
    pub fn sorted_place(&self, row: usize, column: usize) -> (usize, usize) {
        let (mut place, mut stride) = ((0, 0), 1);
        for &size in self.shape.iter().rev() {
            let (i, j) = (row / stride % size, column / stride % size);
            place = (place.0 + i.min(j) * stride, place.1 + i.max(j) * stride);
            stride *= size;
        }
        place
    }

    /// The places whose entry is not real, or changes when the two indices of a factor are sorted.
    /// There are none if the tensor is partial-wise symmetric.
    pub fn asymmetries(&self) -> impl Iterator<Item = (usize, usize)> {
        self.places().filter(|&(i, j)| {
            let (k, l) = self.sorted_place(i, j);
            !self.imaginary[i][j].is_zero() || self.real[i][j] != self.real[k][l]
        })
    }

    /// Real vectors decide both questions for a partial-wise symmetric tensor (Propositions 2.8
    /// and 2.10).
    pub fn deciding_field(&self, field: Field) -> Field {
        match self.asymmetries().next() {
            Some(_) => field,
            None => Field::Real,
        }
    }

    /// Each row with each column.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let side = self.real.len();
        (0..side).flat_map(move |i| (0..side).map(move |j| (i, j)))
    }

    /// vᴴHv ≥ 0 on the orthant. The variables are the real parts of w₁, …, wₘ and then, over the
    /// complex field, their imaginary parts.
    fn goal_over(&self, field: Field, context: &Context) -> Result<Goal, Rejection> {
        let n: usize = self.shape.iter().sum();
        let variables = if field == Field::Complex { 2 * n } else { n };
        let variable = |index: usize| match index < variables {
            true => Polynomial::variable(index as Var),
            false => Polynomial::zero(),
        };
        let mut v = Vec::new();
        for row in self.row_indices() {
            let one = [Polynomial::one(), Polynomial::zero()];
            let times = |z, &index| product(&z, &[variable(index), variable(n + index)], context);
            v.push(row.iter().try_fold(one, times)?);
        }
        let mut form = Polynomial::zero();
        for (i, j) in self.places() {
            if !(self.real[i][j].is_zero() && self.imaginary[i][j].is_zero()) {
                let [real, imaginary] = product(&v[i], &conjugate(&v[j]), context)?;
                context.add_product(&mut form, &self.real[i][j], &real)?;
                context.add_product(&mut form, &self.imaginary[i][j], &imaginary)?;
            }
        }
        Ok(Goal::new(
            variables,
            context.reduce(form)?,
            Set::orthant(variables),
        ))
    }
}

/// A real and an imaginary part.
type Complex = [Polynomial; 2];

fn conjugate([real, imaginary]: &Complex) -> Complex {
    [real.clone(), -imaginary]
}

fn product([a, b]: &Complex, [c, d]: &Complex, context: &Context) -> Result<Complex, Rejection> {
    let (mut real, mut imaginary) = (Polynomial::zero(), Polynomial::zero());
    context.add_product(&mut real, a, c)?;
    context.add_product(&mut real, &-b, d)?;
    context.add_product(&mut imaginary, a, d)?;
    context.add_product(&mut imaginary, b, c)?;
    Ok([real, imaginary])
}

/// α!/|α|!, which turns the coefficient of x^α in a form into the entry of its tensor.
pub fn entry_share(monomial: &Monomial, context: &Context) -> Result<Polynomial, Rejection> {
    let degree = monomial.degree();
    context.charge_arithmetic(degree as usize, u64::from(degree))?;
    let factors = monomial.powers().iter().flat_map(|power| 1..=power.1);
    let ratios = factors
        .zip(1..)
        .map(|(k, count): (u32, u32)| Rational::new(k, count));
    Ok(ratios.product::<Rational>().into())
}
