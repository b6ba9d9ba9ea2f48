//! Complete positivity and Hermitian copositivity in words: the terms, or the separating tensor.

use super::writer::Writer;
use crate::check::{Assertion, Field, Goal, HermitianTensor, Question, Rejection};
use crate::report::numbers::{complex, exact, tuple};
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
}
