//! Complete positivity and Hermitian copositivity in words: the terms, or the separating tensor.

use super::writer::{Writer, formulas};
use crate::check::hermitian::{Decomposition, Proof, Separation, Separator};
use crate::check::{Assertion, Field, Goal, HermitianTensor, Question, Rejection};
use crate::report::numbers::{complex, complex_vector, exact, tuple};
use crate::report::text::verdict;

impl<'a> Writer<'a> {
    fn flattening(&mut self, name: &str, tensor: &HermitianTensor) {
        let shape: Vec<String> = tensor.shape.iter().map(usize::to_string).collect();
        self.say(format!(
            "Let ${name}$ be the Hermitian tensor of shape ${}$ whose flattening has the rows",
            shape.join(" × ")
        ));
        for (real, imaginary) in tensor.real.iter().zip(&tensor.imaginary) {
            let entries = real
                .iter()
                .zip(imaginary)
                .map(|(real, imaginary)| complex(&self.show(real), &self.show(imaginary)));
            self.formula(vec![tuple(entries)]);
        }
    }

    pub(super) fn claim_in_cone(&mut self, assertion: &Assertion) -> Result<(), Rejection> {
        let question = &self.problem.question;
        let name = match question {
            Question::CompletelyPositive(form) => {
                let lead = format!(
                    "Let $A$ be the symmetric tensor of order {} whose form in ${}$ is",
                    form.order,
                    self.space()
                );
                self.display(lead, vec![self.show(&form.polynomial)]);
                "A"
            }
            Question::HermitianCopositive { tensor, field }
            | Question::HermitianCompletelyPositive { tensor, field } => {
                self.flattening("H", tensor);
                let parts = if *field == Field::Real {
                    "real and nonnegative"
                } else {
                    "with nonnegative real and imaginary parts"
                };
                self.say(format!("Let $v$ range over the Kronecker products of vectors $w_j$, one for each factor, {parts}."));
                "H"
            }
            _ => return Err(Rejection::Mismatch),
        };
        let meaning = match question {
            Question::CompletelyPositive(_) => {
                "a nonnegative combination of powers $w ⊗ … ⊗ w$ with $w >= 0$"
            }
            Question::HermitianCopositive { .. } => "one with $vᴴ H v >= 0$ for every $v$",
            _ => "a nonnegative combination of matrices $v vᴴ$",
        };
        self.say(match assertion {
            &Assertion::Holds(holds) => {
                format!(
                    "Then ${name}$ is {}: it is {}{meaning}.",
                    verdict(question, holds),
                    if holds { "" } else { "not " }
                )
            }
            Assertion::Residual(distance) => format!(
                "Then ${name}$ is within ${}$, entry by entry, of {meaning}.",
                exact(distance)
            ),
            _ => return Err(Rejection::Mismatch),
        });
        Ok(())
    }

    /// Names the variables of a goal about `vᴴ H v`, and says what they are.
    pub(super) fn factor_coordinates(
        &mut self,
        tensor: &HermitianTensor,
        field: Field,
        goal: &Goal,
    ) -> Vec<String> {
        let count = tensor.shape.iter().sum();
        if goal.variables > count {
            self.say("Let $a + im*b$ list the entries of all the vectors $w_j$.");
            return ["a", "b"]
                .map(|letter| self.coordinates(letter, count))
                .concat();
        }
        if field == Field::Complex {
            self.say("The given tensor is real and partial-wise symmetric, so real vectors decide the question (Zhou, Wu and Fan).");
        }
        self.say("Let $a$ list the entries of all the vectors $w_j$.");
        self.coordinates("a", count)
    }

    pub(super) fn complete_positivity(
        &mut self,
        assertion: &Assertion,
        proof: &'a Proof,
    ) -> Result<(), Rejection> {
        match proof {
            Proof::Decomposition(decomposition) => {
                self.decomposition(assertion, decomposition);
                Ok(())
            }
            Proof::Separation(separation) => self.separation(separation),
        }
    }

    fn decomposition(&mut self, assertion: &Assertion, decomposition: &Decomposition) {
        let result = if matches!(assertion, Assertion::Holds(_)) {
            "the tensor"
        } else {
            "one as near as claimed"
        };
        self.say(format!("The terms below add up to {result}."));
        let column = if matches!(self.problem.question, Question::CompletelyPositive(_)) {
            "$w$"
        } else {
            "$v$"
        };
        let mut rows = Vec::new();
        for term in &decomposition.terms {
            let factors: Vec<String> = term
                .factors
                .iter()
                .map(|w| complex_vector(&w.real, &w.imaginary))
                .collect();
            rows.push(formulas([self.show(&term.weight), factors.join(" ⊗ ")]));
        }
        self.table(&["weight", column], rows);
    }

    fn separation(&mut self, separation: &'a Separation) -> Result<(), Rejection> {
        let goal = separation.separator.goal(self.problem, self.context)?;
        let (name, variables) = match (&separation.separator, &self.problem.question) {
            (
                Separator::Hermitian(separator),
                Question::HermitianCompletelyPositive { field, .. },
            ) => {
                self.flattening("W", separator);
                ("H", self.factor_coordinates(separator, *field, &goal))
            }
            _ => {
                self.display(
                    "Let $W$ be the symmetric tensor with the form",
                    vec![self.show(&goal.polynomial)],
                );
                ("A", self.variables.clone())
            }
        };
        let product = self.equals(
            &separation
                .separator
                .inner_product(self.problem, self.context)?,
        );
        let lemma = self.lemma_in(variables, goal, &separation.proof);
        let lead = format!(
            "By {lemma}, $W$ is copositive, so its inner product with each member of the cone is nonnegative. But"
        );
        self.display(lead, vec![format!("⟨W, {name}⟩ {product} < 0")]);
        Ok(())
    }
}
