//! The rule Separation: a copositive tensor W has ⟨W, T⟩ ≥ 0 with every term T of the cone (Zhou,
//! Wu and Fan, Proposition 2.1). So a tensor H with ⟨W, H⟩ < 0 lies outside it.

use serde::{Deserialize, Serialize};

use super::{Fault, entry_share};
use crate::check::{
    Context, Form, Goal, HermitianTensor, Nonnegativity, Problem, Question, Rejection, Set,
};
use crate::exact::Polynomial;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Separation {
    pub separator: Separator,
    /// A proof of [`Separator::goal`].
    pub proof: Nonnegativity,
}

/// The tensor W.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    Symmetric(Form),
    Hermitian(HermitianTensor),
}

impl Separation {
    pub fn check(&self, problem: &Problem, context: &Context) -> Result<(), Rejection> {
        let product = self.separator.inner_product(problem, context)?;
        require!(context.is_positive(&-product)?, Fault::NotSeparated);
        self.proof
            .check(&self.separator.goal(problem, context)?, context)
    }
}

impl Separator {
    /// Checks that W is well formed, and of the kind and the shape of the problem's tensor.
    fn validate(&self, problem: &Problem, context: &Context) -> Result<(), Rejection> {
        let question = match (self, &problem.question) {
            (Self::Symmetric(w), Question::CompletelyPositive(form)) => {
                require!(w.order == form.order, Fault::WrongShape);
                Question::Copositive(w.clone())
            }
            (Self::Hermitian(w), &Question::HermitianCompletelyPositive { ref tensor, field }) => {
                require!(w.shape == tensor.shape, Fault::WrongShape);
                Question::HermitianCopositive {
                    tensor: w.clone(),
                    field,
                }
            }
            _ => return Err(Rejection::Mismatch),
        };
        let (variables, constants) = (problem.variables.clone(), problem.constants.clone());
        Problem {
            variables,
            constants,
            question,
        }
        .validate(context)
    }

    /// ⟨W, H⟩, the sum over all entries of W times the conjugate of H.
    pub fn inner_product(
        &self,
        problem: &Problem,
        context: &Context,
    ) -> Result<Polynomial, Rejection> {
        self.validate(problem, context)?;
        let mut sum = Polynomial::zero();
        match (self, &problem.question) {
            (Self::Symmetric(w), Question::CompletelyPositive(form)) => {
                let coefficients = form.polynomial.coefficients();
                for (monomial, value) in w.polynomial.coefficients() {
                    if let Some(coefficient) = coefficients.get(&monomial) {
                        let entry =
                            context.multiply(coefficient, &entry_share(&monomial, context)?)?;
                        context.add_product(&mut sum, &value, &entry)?;
                    }
                }
            }
            (Self::Hermitian(w), Question::HermitianCompletelyPositive { tensor, .. }) => {
                for (i, j) in tensor.places() {
                    context.add_product(&mut sum, &w.real[i][j], &tensor.real[i][j])?;
                    context.add_product(&mut sum, &w.imaginary[i][j], &tensor.imaginary[i][j])?;
                }
            }
            _ => return Err(Rejection::Mismatch),
        }
        context.reduce(sum)
    }

    /// That W is copositive, over the field that decides the problem.
    pub fn goal(&self, problem: &Problem, context: &Context) -> Result<Goal, Rejection> {
        self.validate(problem, context)?;
        let n = problem.variables.len();
        match (self, &problem.question) {
            (Self::Symmetric(w), _) => Ok(Goal::new(n, w.polynomial.clone(), Set::orthant(n))),
            (Self::Hermitian(w), Question::HermitianCompletelyPositive { tensor, field }) => {
                w.goal_over(tensor.deciding_field(*field), context)
            }
            _ => Err(Rejection::Mismatch),
        }
    }
}
