//! Sums of squares that the script itself spells out, as in a least-squares problem. Once they are
//! multiplied out, a relaxation can have great trouble to find them again.

use crate::check::Goal;
use crate::check::identity::{Identity, Squares};
use crate::exact::{Polynomial, Rational};
use crate::lang::Method;
use crate::prove::Search;
use crate::relax::combination::combination;
use crate::solve::Phase;

/// The name under which these answer.
pub const METHOD: &str = "written squares";
/// Quicker relaxations go first, as they also find every minimiser.
pub const WORTH_SECONDS: f64 = 0.004;
/// The most products of terms in squaring all the polynomials.
const MOST_PRODUCTS: usize = 2_000_000;

impl Search {
    /// An identity p = margin + Σ w·q² with w ≥ 0, over the q that the script has squared. The
    /// margin may be negative.
    pub(super) fn written_squares(&self, polynomial: &Polynomial) -> Option<Identity> {
        if self.options().method != Method::Auto || self.options().order.is_some() {
            return None;
        }
        let powers = self.task().squared.iter();
        let roots: Vec<Polynomial> = powers.map(|(base, half)| base.pow(*half)).collect();
        let products: usize = roots.iter().map(|root| root.term_count().pow(2)).sum();
        if products > MOST_PRODUCTS {
            return None;
        }
        let mut weights = self.control.timed(Phase::Round, || {
            let squares = roots.iter().map(|root| root * root);
            let parts: Vec<Polynomial> = squares.chain([Polynomial::one()]).collect();
            combination(&parts, polynomial, &self.control)
        })?;
        let margin = weights.pop()?;
        if weights.iter().any(Rational::is_negative) {
            return None;
        }
        let used = roots.iter().zip(weights).filter(|pair| !pair.1.is_zero());
        Some(Identity {
            margin,
            squares: used
                .map(|(root, weight)| square(root.clone(), weight))
                .collect(),
            ..Identity::default()
        })
    }

    /// The same as a proof of the goal, with a margin only if the goal is strict.
    pub(super) fn written_identity(&self, goal: &Goal) -> Option<Identity> {
        let mut identity = self.written_squares(&goal.polynomial)?;
        if !goal.strict && identity.margin.is_positive() {
            let constant = std::mem::take(&mut identity.margin);
            identity.squares.push(square(Polynomial::one(), constant));
        }
        let holds = identity.margin.is_positive() || !goal.strict && identity.margin.is_zero();
        holds.then_some(identity)
    }
}

fn square(root: Polynomial, weight: Rational) -> Squares {
    Squares {
        basis: vec![root],
        remainder: vec![(0, 0, weight.into())],
        ..Squares::default()
    }
}
