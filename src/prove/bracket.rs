//! The best proved bounds on an optimum. A maximum is handled as the minimum of minus the
//! objective, so every value here belongs to a minimisation.

use super::{Search, meet};
use crate::check::point::Curve;
use crate::check::{
    Assertion, Extended, Goal, Nonnegativity, OptimumProof, Proof, Question, Set, System, Witness,
};
use crate::exact::{Polynomial, Rational};

pub struct Bracket {
    pub variables: usize,
    /// What is minimised.
    pub objective: Polynomial,
    pub set: Set,
    negated: bool,
    proved: Bounds,
}

#[derive(Clone)]
struct Bounds {
    lower: Extended,
    upper: Extended,
    proof: OptimumProof,
    method: Option<&'static str>,
}

impl Bracket {
    /// The bracket of a `minimize` or `maximize` question, with nothing proved.
    pub fn of(search: &Search) -> Option<Self> {
        let (objective, set, negated) = match &search.problem().question {
            Question::Minimize { objective, set } => (objective.clone(), set.clone(), false),
            Question::Maximize { objective, set } => (-objective, set.clone(), true),
            _ => return None,
        };
        let proved = Bounds {
            lower: Extended::MinusInfinity,
            upper: Extended::Infinity,
            proof: OptimumProof::default(),
            method: None,
        };
        Some(Self {
            variables: search.problem().variables.len(),
            objective,
            set,
            negated,
            proved,
        })
    }

    pub fn lower(&self) -> &Extended {
        &self.proved.lower
    }

    pub fn upper(&self) -> &Extended {
        &self.proved.upper
    }

    /// The proof of a finite upper bound.
    pub fn witness(&self) -> Option<&Witness> {
        self.proved.proof.witness.as_ref()
    }

    /// A value of the minimisation as the user's question has it.
    pub fn as_asked(&self, value: f64) -> f64 {
        if self.negated { 0.0 - value } else { value }
    }

    /// Whether this lower bound would settle the question.
    pub fn would_close(&self, lower: &Rational, tol: &Rational) -> bool {
        self.upper()
            .finite()
            .is_some_and(|upper| match self.negated {
                true => meet(&-upper, &-lower, tol),
                false => meet(lower, upper, tol),
            })
    }

    /// What must be proved for this lower bound.
    pub fn goal(&self, lower: &Rational) -> Goal {
        let excess = &self.objective - Polynomial::from(lower.clone());
        Goal::new(self.variables, excess, self.set.clone())
    }

    /// What must have a solution for this upper bound.
    pub fn system(&self, upper: &Rational) -> System {
        let slack = Polynomial::from(upper.clone()) - &self.objective;
        System::new(self.variables, self.set.clone().and_nonnegative(slack))
    }

    /// Offers a better lower bound with a proof of [`Bracket::goal`], or ∞ with a proof that the
    /// set is empty.
    pub fn offer_lower(
        &mut self,
        search: &Search,
        method: &'static str,
        lower: Extended,
        bound: Nonnegativity,
    ) -> bool {
        if lower <= self.proved.lower {
            return false;
        }
        let proof = OptimumProof {
            bound: Some(bound),
            witness: self.proved.proof.witness.clone(),
            curve: None,
        };
        self.offer(
            search,
            Bounds {
                lower,
                upper: self.proved.upper.clone(),
                proof,
                method: Some(method),
            },
        )
    }

    /// Offers a better upper bound with a solution of [`Bracket::system`].
    pub fn offer_upper(&mut self, search: &Search, upper: Rational, witness: Witness) -> bool {
        let upper = Extended::Finite(upper);
        if upper >= self.proved.upper {
            return false;
        }
        let mut bounds = Bounds {
            upper,
            ..self.proved.clone()
        };
        bounds.proof.witness = Some(witness);
        self.offer(search, bounds)
    }

    /// Offers a curve along which the objective falls without limit.
    pub fn offer_unbounded(&mut self, search: &Search, curve: Curve) -> bool {
        let proof = OptimumProof {
            curve: Some(curve),
            ..OptimumProof::default()
        };
        let (lower, upper) = (Extended::MinusInfinity, Extended::MinusInfinity);
        self.offer(
            search,
            Bounds {
                lower,
                upper,
                proof,
                method: Some("curve"),
            },
        )
    }

    fn offer(&mut self, search: &Search, bounds: Bounds) -> bool {
        let (lower, upper) = match self.negated {
            true => (-&bounds.upper, -&bounds.lower),
            false => (bounds.lower.clone(), bounds.upper.clone()),
        };
        let method = bounds
            .method
            .or(search.record(|findings| findings.method))
            .unwrap_or("local search");
        let accepted = search.offer(
            method,
            Assertion::Bounds { lower, upper },
            Proof::Optimum(bounds.proof.clone()),
        );
        if accepted {
            self.proved = bounds;
        }
        accepted
    }
}
