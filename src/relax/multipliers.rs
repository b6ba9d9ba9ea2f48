//! The programs of Nie, Yang and Zhang (2018) for the least value on the simplex. Their (3.6) adds
//! the expressions for the Lagrange multipliers, (4.8) adds only the unit ball, and (3.7) picks one
//! point from those at which the polynomial is at most a given level.

use std::f64::consts::TAU;

use crate::check::critical::Critical;
use crate::check::identity::Identity;
use crate::check::normalize::{Group, Normalize};
use crate::check::{Context, Goal, Nonnegativity, Rejection, Set};
use crate::exact::{Constants, Interval, Monomial, Polynomial, Rational, Var};
use crate::relax::lasserre::rational_model;

/// A change of 2^-this times the largest coefficient is far below the solver's accuracy.
const UNSEEN_BITS: i64 = 44;
/// The greatest denominator of a coefficient that counts as short.
const SHORT_DENOMINATOR: u32 = 1000;

/// The polynomial to solve for: rational, and with each coefficient that is all but a short fraction
/// made one. The equalities xᵢpᵢ are eliminated exactly, which would divide by the tiny difference.
pub fn model_of(polynomial: &Polynomial, constants: &Constants) -> Polynomial {
    let model = rational_model(polynomial, constants);
    let largest = model.terms().map(|term| term.1.abs()).max();
    let radius = largest.unwrap_or_default() * Rational::power_of_two(-UNSEEN_BITS);
    let shortened = |(monomial, value): (Monomial, Rational)| {
        if value.bits() < UNSEEN_BITS as u64 {
            return (monomial, value);
        }
        let near = Interval::around(&value, &radius);
        let over = |denominator: u32| {
            Rational::new(
                (&value * Rational::from(denominator) + Rational::new(1, 2)).floor(),
                denominator,
            )
        };
        let short = (1..=SHORT_DENOMINATOR)
            .map(over)
            .find(|short| near.contains(short));
        (monomial, short.unwrap_or(value))
    };
    model.into_terms().map(shortened).collect()
}

/// A goal on the orthant or the simplex, moved to the simplex with further constraints.
pub struct Strengthened {
    /// The set of (3.6) or of (4.8).
    pub goal: Goal,
    /// The set of (4.8).
    in_ball: Set,
    /// The simplex, if the goal was on the orthant.
    groups: Vec<Group>,
}

impl Strengthened {
    /// The goal on the set of (3.6) if `multipliers` is set, and else on that of (4.8).
    pub fn new(goal: &Goal, multipliers: bool, context: &Context) -> Result<Self, Rejection> {
        let simplex = Group::Simplex((0..goal.variables as Var).collect());
        let groups = Vec::from_iter(goal.is_on_orthant().then_some(simplex));
        let on_simplex = Normalize::goal(goal, &groups);
        let mut goal = Critical::goal(&on_simplex, context)?;
        // The ball is the first constraint that the rule adds, so (4.8) keeps its indices.
        let ball = goal.set.inequalities[on_simplex.set.inequalities.len()].clone();
        let in_ball = on_simplex.set.and_nonnegative(ball);
        if !multipliers {
            goal.set = in_ball.clone();
        }
        Ok(Self {
            goal,
            in_ball,
            groups,
        })
    }

    /// The proof of the original goal, from an identity on the strengthened set. The polynomial may
    /// differ by a constant, which changes no multiplier.
    pub fn proof(&self, identity: Identity) -> Nonnegativity {
        let proof = Nonnegativity::Critical(Critical {
            proof: Box::new(Nonnegativity::Identity(identity)),
        });
        match self.groups.is_empty() {
            true => proof,
            false => Nonnegativity::Normalize(Normalize {
                groups: self.groups.clone(),
                proof: Box::new(proof),
            }),
        }
    }

    /// The objective and the set of (3.7). The objective has normal random coefficients.
    pub fn refutation(&self, level: Rational, random: &mut fastrand::Rng) -> (Polynomial, Set) {
        let polynomial = &self.goal.polynomial;
        let affine = Polynomial::power_sum(0..self.goal.variables as Var, 1) + Polynomial::one();
        let mut normal = || {
            let draw = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
            Rational::new((1024.0 * draw).round() as i64, 1024)
        };
        let monomials = affine.pow(polynomial.degree().max(1)).into_terms();
        let objective = monomials.map(|(monomial, _)| (monomial, normal()));
        let below = Polynomial::from(level) - polynomial;
        (
            objective.collect(),
            self.in_ball.clone().and_nonnegative(below),
        )
    }
}
