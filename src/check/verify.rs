//! The reduction of each claim to goals, and the only constructor of [`Verified`].

use super::identity::Identity;
use super::{
    Assertion, Certificate, Claim, Context, Extended, Goal, OptimumProof, Proof, Question,
    Rejection, Set, System, reading, statement,
};
use crate::exact::Polynomial;

/// A certificate that the checker has accepted.
#[derive(Clone, Debug)]
pub struct Verified(Certificate);

impl Verified {
    pub fn certificate(&self) -> &Certificate {
        &self.0
    }

    pub fn claim(&self) -> &Claim {
        &self.0.claim
    }

    pub fn assertion(&self) -> &Assertion {
        &self.0.claim.assertion
    }

    /// What is proved, in ordinary notation.
    pub fn statement(&self) -> String {
        statement::of(self.claim())
    }
}

/// Reads the text of a certificate and checks it in exact arithmetic.
pub fn verify(text: &[u8]) -> Result<Verified, Rejection> {
    let certificate = reading::parse(text)?;
    let context = Context::new(&certificate.claim.problem.constants, text.len());
    certificate.claim.problem.validate(&context)?;
    check(&certificate.claim, &certificate.proof, &context)?;
    Ok(Verified(certificate))
}

fn check(claim: &Claim, proof: &Proof, context: &Context) -> Result<(), Rejection> {
    use {Assertion as A, Proof as P, Question as Q};

    let problem = &claim.problem;
    let n = problem.variables.len();
    match (&problem.question, &claim.assertion, proof) {
        (_, A::Holds(true), P::Nonnegative(proof)) => proof.check(&problem.goal(context)?, context),
        (_, A::Holds(false), P::Counterexample(witness)) => {
            witness.check(&problem.goal(context)?.negation(), context)
        }
        (Q::Minimize { objective, set }, A::Bounds { lower, upper }, P::Optimum(proof)) => {
            check_minimum(n, objective, set, [lower, upper], proof, context)
        }
        (Q::Maximize { objective, set }, A::Bounds { lower, upper }, P::Optimum(proof)) => {
            check_minimum(n, &-objective, set, [&-upper, &-lower], proof, context)
        }
        (Q::Sos { polynomial }, A::Holds(true), P::Squares(squares)) => {
            let identity = Identity {
                squares: squares.clone(),
                ..Identity::default()
            };
            identity.check(&Goal::new(n, polynomial.clone(), Set::default()), context)
        }
        (Q::Sos { polynomial }, A::Holds(false), P::Functional(functional)) => {
            functional.check(polynomial, n, context)
        }
        (Q::Coclique(graph), A::Bounds { lower, upper }, P::Coclique(proof)) => {
            proof.check(graph, lower, upper, context)
        }
        (Q::Eigenvalues(eigenproblem), A::Eigenvalues(spectrum), P::Eigenvalues(proof)) => {
            proof.check(eigenproblem, n, spectrum, context)
        }
        (Q::Norm { tensor, field }, A::Bounds { lower, upper }, P::Norm(proof)) => {
            proof.check(tensor, *field, lower, upper, context)
        }
        (_, assertion, P::CompletePositivity(proof)) => proof.check(problem, assertion, context),
        _ => Err(Rejection::Mismatch),
    }
}

/// lower ≤ inf objective ≤ upper, where the infimum over the empty set is ∞.
fn check_minimum(
    variables: usize,
    objective: &Polynomial,
    set: &Set,
    [lower, upper]: [&Extended; 2],
    proof: &OptimumProof,
    context: &Context,
) -> Result<(), Rejection> {
    match (lower, &proof.bound) {
        (Extended::MinusInfinity, None) => {}
        (Extended::Finite(lower), Some(bound)) => {
            let excess = objective - Polynomial::from(lower.clone());
            bound.check(&Goal::new(variables, excess, set.clone()), context)?;
        }
        (Extended::Infinity, Some(bound)) => {
            bound.check(&Goal::empty(variables, set.clone()), context)?
        }
        _ => return Err(Rejection::Mismatch),
    }
    match (upper, &proof.witness, &proof.curve) {
        (Extended::Infinity, None, None) => Ok(()),
        (Extended::Finite(upper), Some(witness), None) => {
            let slack = Polynomial::from(upper.clone()) - objective;
            witness.check(
                &System::new(variables, set.clone().and_nonnegative(slack)),
                context,
            )
        }
        (Extended::MinusInfinity, None, Some(curve)) => {
            curve.check(variables, objective, set, context)
        }
        _ => Err(Rejection::Mismatch),
    }
}
