//! A certificate as a proof that a person can read. The claim comes first, then its proof, and then
//! a lemma for each inequality that the proof cites.

mod claim;
mod cones;
mod copositivity;
mod eigenvalues;
mod inequality;
mod latex;
mod page;
mod spheres;
mod witness;
mod writer;

pub use page::Page;
use writer::Writer;

use crate::check::{
    Assertion, Context, Extended, Goal, MAX_CERTIFICATE_BYTES, OptimumProof, Proof, Question,
    Rejection, Set, Verified,
};
use crate::exact::Polynomial;
use crate::report::numbers::exact;

/// The proof in a certificate. It fails only where a step is past the checker's limits on work.
pub fn page(verified: &Verified) -> Result<Page, Rejection> {
    let claim = verified.claim();
    let context = Context::new(&claim.problem.constants, MAX_CERTIFICATE_BYTES);
    let mut writer = Writer::new(&claim.problem, &context);
    writer.heading("Claim");
    writer.claim(&claim.assertion)?;
    writer.heading("Proof");
    writer.proof(&claim.assertion, &verified.certificate().proof)?;
    writer.finish()
}

impl<'a> Writer<'a> {
    fn proof(&mut self, assertion: &Assertion, proof: &'a Proof) -> Result<(), Rejection> {
        use {Assertion as A, Proof as P, Question as Q};

        match (&self.problem.question, assertion, proof) {
            (_, _, P::Nonnegative(proof)) => {
                let goal = self.goal_of_the_question()?;
                self.inequality(&goal, proof)
            }
            (_, _, P::Counterexample(witness)) => {
                let goal = self.goal_of_the_question()?;
                self.counterexample(&goal, witness)
            }
            (Q::Minimize { objective, set }, A::Bounds { lower, .. }, P::Optimum(proof)) => {
                self.optimum(objective, false, set, lower, proof)
            }
            (Q::Maximize { objective, set }, A::Bounds { upper, .. }, P::Optimum(proof)) => {
                self.optimum(objective, true, set, upper, proof)
            }
            (Q::Sos { polynomial }, _, P::Squares(blocks)) => {
                self.sum_of_squares(polynomial, blocks)
            }
            (Q::Sos { polynomial }, _, P::Functional(functional)) => {
                self.functional(polynomial, functional)
            }
            (Q::Coclique(graph), A::Bounds { upper, .. }, P::Coclique(proof)) => {
                self.coclique(graph, upper, proof)
            }
            (Q::Eigenvalues(problem), A::Eigenvalues(_), P::Eigenvalues(proof)) => {
                self.eigenvalues(problem, proof)
            }
            (Q::Norm { tensor, field }, A::Bounds { upper, .. }, P::Norm(proof)) => {
                self.norm(tensor, *field, upper, proof)
            }
            (_, _, P::CompletePositivity(proof)) => self.complete_positivity(assertion, proof),
            _ => Err(Rejection::Mismatch),
        }
    }

    /// The inequality that a yes/no question asks about. Its variables become the present ones.
    fn goal_of_the_question(&mut self) -> Result<Goal, Rejection> {
        let goal = self.problem.goal(self.context)?;
        if let Question::HermitianCopositive { tensor, field } = &self.problem.question {
            self.variables = self.factor_coordinates(tensor, *field, &goal);
            let form = self.named("p", &goal.polynomial);
            self.say(format!("In these coordinates $vᴴ H v$ is ${form}$."));
        }
        Ok(goal)
    }

    /// `everywhere` is the bound that holds on the whole set.
    fn optimum(
        &mut self,
        objective: &Polynomial,
        is_maximum: bool,
        set: &Set,
        everywhere: &Extended,
        proof: &'a OptimumProof,
    ) -> Result<(), Rejection> {
        let variables = self.variables.len();
        let (sides, relation) = if is_maximum {
            (["upper", "lower"], "<=")
        } else {
            (["lower", "upper"], ">=")
        };
        let excess = |bound: &Polynomial| {
            if is_maximum {
                bound - objective
            } else {
                objective - bound
            }
        };
        if let Some(bound) = &proof.bound {
            let sentence = match everywhere.finite() {
                Some(value) => {
                    let lemma = self.lemma(
                        Goal::new(variables, excess(&value.clone().into()), set.clone()),
                        bound,
                    );
                    let f = self.named("f", objective);
                    format!(
                        "The {} bound: by {lemma}, ${f} {relation} {}$ at every feasible point.",
                        sides[0],
                        exact(value)
                    )
                }
                None => format!(
                    "By {} no point is feasible.",
                    self.lemma(Goal::empty(variables, set.clone()), bound)
                ),
            };
            self.say(sentence);
        }
        if let Some(witness) = &proof.witness {
            self.say(format!(
                "The {} bound comes from one feasible point.",
                sides[1]
            ));
            self.witness("f", objective, set, witness)?;
        }
        proof
            .curve
            .iter()
            .try_for_each(|curve| self.curve(objective, set, curve))
    }
}
