//! The rule Decomposition: Σ λ·vvᴴ, or Σ λ·w ⊗ … ⊗ w, lies in the cone if every weight λ and every
//! part of every vector is nonnegative. The sum is compared with the tensor entry by entry.

use serde::{Deserialize, Serialize};

use super::{Complex, Fault, conjugate, entry_share, product};
use crate::check::{Context, Field, Form, HermitianTensor, Problem, Question, Rejection};
use crate::exact::{Monomial, Polynomial, Rational};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decomposition {
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    /// A polynomial in the constants.
    pub weight: Polynomial,
    /// w₁, …, wₘ; for a symmetric tensor, w alone.
    pub factors: Vec<Vector>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vector {
    pub real: Vec<Rational>,
    /// Empty for a real vector.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub imaginary: Vec<Rational>,
}

impl Decomposition {
    /// Checks that no entry of the sum is further than `distance` from that of the tensor.
    pub fn check(
        &self,
        problem: &Problem,
        distance: &Rational,
        context: &Context,
    ) -> Result<(), Rejection> {
        require!(!distance.is_negative(), Fault::NegativeDistance);
        for [real, imaginary] in self.errors(problem, context)? {
            let mut room = context.multiply(&distance.clone().into(), &distance.clone().into())?;
            for part in [real, imaginary] {
                let size = context.range(&context.reduce(part)?, &[])?.magnitude();
                context.add_product(&mut room, &(-&size).into(), &size.into())?;
            }
            require!(context.is_nonnegative(&room)?, Fault::TooFar);
        }
        Ok(())
    }

    /// The entries of the sum less the tensor, once the sum is shown to lie in the cone.
    pub fn errors(&self, problem: &Problem, context: &Context) -> Result<Vec<Complex>, Rejection> {
        match &problem.question {
            Question::CompletelyPositive(form) => {
                self.check_terms(&[problem.variables.len()], Field::Real, context)?;
                self.symmetric_errors(form, context)
            }
            Question::HermitianCompletelyPositive { tensor, field } => {
                self.check_terms(&tensor.shape, *field, context)?;
                self.hermitian_errors(tensor, context)
            }
            _ => Err(Rejection::Mismatch),
        }
    }

    fn check_terms(
        &self,
        shape: &[usize],
        field: Field,
        context: &Context,
    ) -> Result<(), Rejection> {
        for (term, Term { weight, factors }) in self.terms.iter().enumerate() {
            context.within(weight, 0)?;
            require!(
                context.is_nonnegative(weight)?,
                Fault::NegativeWeight { term }
            );
            require!(factors.len() == shape.len(), Fault::WrongShape);
            for (Vector { real, imaginary }, &size) in factors.iter().zip(shape) {
                let fits = real.len() == size && [0, size].contains(&imaginary.len());
                require!(fits, Fault::WrongShape);
                require!(
                    field == Field::Complex || imaginary.is_empty(),
                    Fault::NotReal { term }
                );
                let negative = real.iter().chain(imaginary).any(Rational::is_negative);
                require!(!negative, Fault::NegativeEntry { term });
            }
        }
        Ok(())
    }

    /// The form of w ⊗ … ⊗ w is (w·x)ᵐ.
    fn symmetric_errors(&self, form: &Form, context: &Context) -> Result<Vec<Complex>, Rejection> {
        let mut error = -&form.polynomial;
        for Term { weight, factors } in &self.terms {
            let entries = factors.iter().flat_map(|w| w.real.iter().cloned());
            let linear: Polynomial = (0..).map(Monomial::variable).zip(entries).collect();
            let times = |power, _| context.multiply(&power, &linear);
            let power = (0..form.order).try_fold(Polynomial::one(), times)?;
            context.add_product(&mut error, weight, &power)?;
        }
        let entry = |(monomial, coefficient): (Monomial, Polynomial)| {
            let entry = context.multiply(&coefficient, &entry_share(&monomial, context)?)?;
            Ok([entry, Polynomial::zero()])
        };
        error.coefficients().into_iter().map(entry).collect()
    }

    /// Both tensors are Hermitian, so the lower triangle is enough.
    fn hermitian_errors(
        &self,
        tensor: &HermitianTensor,
        context: &Context,
    ) -> Result<Vec<Complex>, Rejection> {
        let places = || tensor.places().filter(|(i, j)| j <= i);
        let negated = |(i, j): (usize, usize)| [-&tensor.real[i][j], -&tensor.imaginary[i][j]];
        let mut errors: Vec<Complex> = places().map(negated).collect();
        for term in &self.terms {
            let v = term.kronecker_product(context)?;
            for ((i, j), error) in places().zip(&mut errors) {
                let entry = product(&v[i], &conjugate(&v[j]), context)?;
                for (sum, part) in error.iter_mut().zip(&entry) {
                    context.add_product(sum, &term.weight, part)?;
                }
                context.charge_arithmetic(1, 0)?;
            }
        }
        Ok(errors)
    }
}

impl Term {
    fn kronecker_product(&self, context: &Context) -> Result<Vec<Complex>, Rejection> {
        let mut v = vec![[Polynomial::one(), Polynomial::zero()]];
        for w in &self.factors {
            let entry = |i: usize| {
                [&w.real, &w.imaginary].map(|part| part.get(i).cloned().unwrap_or_default().into())
            };
            let pairs = v
                .iter()
                .flat_map(|z| (0..w.real.len()).map(move |i| (z, i)));
            v = pairs
                .map(|(z, i)| product(z, &entry(i), context))
                .collect::<Result<_, _>>()?;
        }
        Ok(v)
    }
}
