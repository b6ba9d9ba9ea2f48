//! A certificate as a Coq file over the real numbers of the standard library. Each goal of the
//! checker becomes a lemma, and Coq verifies every identity again with `field`.

mod constants;
mod file;
mod inequality;
mod witness;

use file::File;
use witness::Comparison;

use crate::check::{
    Assertion, Context, Extended, Goal, MAX_CERTIFICATE_BYTES, OptimumProof, Proof, Question,
    Rejection, Set, Verified,
};
use crate::exact::Polynomial;

/// Why a certificate has no Coq file.
#[derive(Debug, thiserror::Error)]
pub enum Obstacle {
    #[error(
        "it uses the rule {0}, and only Identity, Refutation and Point are translated; `tpo-check` verifies it"
    )]
    Rule(&'static str),
    #[error(
        "it rests on the sign of an irrational number that is too near zero for interval arithmetic"
    )]
    Sign,
    #[error(transparent)]
    Rejection(#[from] Rejection),
}

/// The text of the file.
pub fn export(verified: &Verified) -> Result<String, Obstacle> {
    let problem = &verified.claim().problem;
    let context = Context::new(&problem.constants, MAX_CERTIFICATE_BYTES);
    let mut file = File::new(problem, &context);
    match (
        &problem.question,
        verified.assertion(),
        &verified.certificate().proof,
    ) {
        (_, _, Proof::Nonnegative(proof)) => {
            let goal = problem.goal(&context)?;
            let fact = file.inequality(&goal, proof)?;
            file.conclude(
                "inequality",
                &goal,
                &file.conclusion(&goal),
                &format!("exact {fact}."),
            );
        }
        (_, _, Proof::Counterexample(witness)) => {
            let goal = problem.goal(&context)?;
            let violation = Comparison {
                sides: [&goal.polynomial, &Polynomial::zero()],
                strict: !goal.strict,
            };
            file.solution("counterexample", &goal.set, &violation, witness)?;
        }
        (Question::Sos { polynomial }, _, Proof::Squares(blocks)) => {
            file.sum_of_squares(polynomial, blocks)?
        }
        (
            Question::Minimize { objective, set },
            Assertion::Bounds { lower, upper },
            Proof::Optimum(proof),
        ) => {
            file.optimum(Sense::Minimum, objective, set, [lower, upper], proof)?;
        }
        (
            Question::Maximize { objective, set },
            Assertion::Bounds { lower, upper },
            Proof::Optimum(proof),
        ) => {
            file.optimum(Sense::Maximum, objective, set, [lower, upper], proof)?;
        }
        (_, _, Proof::Functional(_)) => return Err(Obstacle::Rule("Functional")),
        (_, _, Proof::Coclique(_)) => return Err(Obstacle::Rule("Coclique")),
        (_, _, Proof::Eigenvalues(_)) => return Err(Obstacle::Rule("for eigenvalues")),
        (_, _, Proof::Norm(_)) => return Err(Obstacle::Rule("Norm")),
        (_, _, Proof::CompletePositivity(_)) => {
            return Err(Obstacle::Rule("for complete positivity"));
        }
        (_, _, Proof::Squares(_) | Proof::Optimum(_)) => return Err(Rejection::Mismatch.into()),
    }
    Ok(file.finish())
}

#[derive(Clone, Copy)]
enum Sense {
    Minimum,
    Maximum,
}

impl Sense {
    /// The pair as it is for a minimum, and reversed for a maximum.
    fn order<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        match self {
            Self::Minimum => [first, second],
            Self::Maximum => [second, first],
        }
    }
}

impl File<'_> {
    /// One theorem for the bound that holds everywhere, and one for the bound that a point gives.
    fn optimum(
        &mut self,
        sense: Sense,
        objective: &Polynomial,
        set: &Set,
        bounds: [&Extended; 2],
        proof: &OptimumProof,
    ) -> Result<(), Obstacle> {
        let variables = self.problem.variables.len();
        let [everywhere, somewhere] = sense
            .order(bounds)
            .map(|bound| bound.finite().cloned().map(Polynomial::from));
        let [everywhere_name, somewhere_name] = sense.order(["lower_bound", "upper_bound"]);
        match (&everywhere, &proof.bound) {
            (Some(bound), Some(proof)) => {
                let [less, more] = sense.order([bound, objective]);
                let goal = Goal::new(variables, more - less, set.clone());
                let fact = self.inequality(&goal, proof)?;
                let conclusion = format!("{} <= {}", self.show(less), self.show(more));
                let tactic = format!("refine (ordered_as _ _ _ _ {fact}). algebra.");
                self.conclude(everywhere_name, &goal, &conclusion, &tactic);
            }
            (None, Some(proof)) => {
                let goal = Goal::empty(variables, set.clone());
                let fact = self.inequality(&goal, proof)?;
                self.conclude(
                    "infeasible",
                    &goal,
                    "False",
                    &format!("exact (impossible {fact})."),
                );
            }
            (_, None) => {}
        }
        if let (Some(bound), Some(witness)) = (&somewhere, &proof.witness) {
            let reached = Comparison {
                sides: sense.order([objective, bound]),
                strict: false,
            };
            match self.solution(somewhere_name, set, &reached, witness) {
                Err(Obstacle::Rule(rule)) if proof.bound.is_some() => {
                    self.omit(&format!(
                        "{somewhere_name} cannot be exported: it uses the rule {rule}."
                    ));
                }
                result => result?,
            }
        }
        proof
            .curve
            .iter()
            .try_for_each(|curve| self.unbounded(sense, objective, set, curve))
    }
}
