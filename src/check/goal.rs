//! What claims reduce to: an inequality on a set, or a system that has a solution.

use serde::{Deserialize, Serialize};

use super::critical::Critical;
use super::identity::Identity;
use super::krawczyk::SolutionBox;
use super::normalize::Normalize;
use super::partition::Partition;
use super::point::Point;
use super::spectral::Spectral;
use super::stengle::Stengle;
use super::supports::Supports;
use super::{Context, Rejection};
use crate::exact::{Polynomial, Var};

/// The real points with g ≥ 0 for each inequality g and h = 0 for each equality h.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Set {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inequalities: Vec<Polynomial>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub equalities: Vec<Polynomial>,
}

impl Set {
    /// x ≥ 0. Inequality i is variable i.
    pub fn orthant(variables: usize) -> Self {
        Self {
            inequalities: (0..variables as Var).map(Polynomial::variable).collect(),
            equalities: Vec::new(),
        }
    }

    /// The orthant with the equality Σ xᵢ − 1.
    pub fn simplex(variables: usize) -> Self {
        let sum = Polynomial::power_sum(0..variables as Var, 1);
        Self::orthant(variables).and_zero(sum - Polynomial::one())
    }

    /// The set with one more inequality, which comes last.
    pub fn and_nonnegative(mut self, inequality: Polynomial) -> Self {
        self.inequalities.push(inequality);
        self
    }

    /// The set with one more equality, which comes last.
    pub fn and_zero(mut self, equality: Polynomial) -> Self {
        self.equalities.push(equality);
        self
    }

    /// The inequalities, then the equalities.
    pub fn constraints(&self) -> impl Iterator<Item = &Polynomial> + Clone {
        self.inequalities.iter().chain(&self.equalities)
    }

    pub fn is_whole_space(&self) -> bool {
        self.constraints().next().is_none()
    }

    /// The variable that each inequality bounds, if all have the form a·xᵢ ≥ 0 with a > 0.
    pub fn sign_constraints(&self) -> Option<Vec<Var>> {
        let bounded = |g: &Polynomial| {
            let (monomial, a) = g.terms().next().filter(|_| g.term_count() == 1)?;
            match monomial.powers() {
                &[(var, 1)] if monomial.degree() == 1 && a.is_positive() => Some(var),
                _ => None,
            }
        };
        self.inequalities.iter().map(bounded).collect()
    }

    /// Whether the set is all of space with the signs of some variables prescribed.
    pub fn is_sign_cone(&self) -> bool {
        self.equalities.is_empty() && self.sign_constraints().is_some()
    }
}

/// "polynomial ≥ 0 on the set", or "> 0" if strict, for all values of the constants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    pub variables: usize,
    pub polynomial: Polynomial,
    pub strict: bool,
    pub set: Set,
}

impl Goal {
    /// polynomial ≥ 0 on the set.
    pub fn new(variables: usize, polynomial: Polynomial, set: Set) -> Self {
        Self {
            variables,
            polynomial,
            strict: false,
            set,
        }
    }

    /// The set is empty: −1 ≥ 0 on it.
    pub fn empty(variables: usize, set: Set) -> Self {
        Self::new(variables, Polynomial::constant(-1), set)
    }

    /// No point of the set has polynomial ≤ 0. This implies the goal.
    pub fn refutation(&self) -> Self {
        Self::empty(
            self.variables,
            self.set.clone().and_nonnegative(-&self.polynomial),
        )
    }

    /// The system whose solutions are the counterexamples.
    pub fn negation(&self) -> System {
        let (set, opposite) = (self.set.clone(), -&self.polynomial);
        match self.strict {
            true => System::new(self.variables, set.and_nonnegative(opposite)),
            false => System {
                positive: vec![opposite],
                ..System::new(self.variables, set)
            },
        }
    }

    /// The number of terms in the polynomial and the constraints.
    pub fn term_count(&self) -> usize {
        let terms = self
            .set
            .constraints()
            .map(|constraint| constraint.term_count() + 1);
        terms.sum::<usize>() + self.polynomial.term_count()
    }
}

/// A proof of a [`Goal`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Nonnegativity {
    Identity(Identity),
    /// A proof of [`Goal::refutation`].
    Refutation(Box<Self>),
    Stengle(Stengle),
    Critical(Critical),
    Normalize(Normalize),
    Partition(Partition),
    Supports(Supports),
    Spectral(Spectral),
}

impl Nonnegativity {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        context.charge_copy(goal.set.constraints().chain([&goal.polynomial]))?;
        match self {
            Self::Identity(rule) => rule.check(goal, context),
            Self::Refutation(proof) => proof.check(&goal.refutation(), context),
            Self::Stengle(rule) => rule.check(goal, context),
            Self::Critical(rule) => rule.check(goal, context),
            Self::Normalize(rule) => rule.check(goal, context),
            Self::Partition(rule) => rule.check(goal, context),
            Self::Supports(rule) => rule.check(goal, context),
            Self::Spectral(rule) => rule.check(goal, context),
        }
    }
}

/// "For each value of the constants, some point of the set makes every `positive` > 0."
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System {
    pub variables: usize,
    pub positive: Vec<Polynomial>,
    pub set: Set,
}

/// How a polynomial of a [`System`] must compare with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Positive,
    Nonnegative,
    Zero,
}

impl System {
    /// The set holds a point.
    pub fn new(variables: usize, set: Set) -> Self {
        Self {
            variables,
            positive: Vec::new(),
            set,
        }
    }

    /// The strict inequalities, the inequalities and the equalities, in that order.
    pub fn conditions(&self) -> impl Iterator<Item = (&Polynomial, Relation)> {
        let positive = self.positive.iter().map(|p| (p, Relation::Positive));
        let nonnegative = self
            .set
            .inequalities
            .iter()
            .map(|g| (g, Relation::Nonnegative));
        let zero = self.set.equalities.iter().map(|h| (h, Relation::Zero));
        positive.chain(nonnegative).chain(zero)
    }
}

/// A proof that a [`System`] has a solution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Witness {
    Point(Point),
    Box(SolutionBox),
}

impl Witness {
    pub fn check(&self, system: &System, context: &Context) -> Result<(), Rejection> {
        match self {
            Self::Point(rule) => rule.check(system, context),
            Self::Box(rule) => rule.check(system, context),
        }
    }
}
