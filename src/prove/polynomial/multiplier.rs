//! Multipliers s for which s·p is a sum of squares though p is not: powers of Σx² (Reznick, 1995)
//! and, on an orthant, of Σx (Pólya, 1928).

use crate::check::identity::{Identity, Multiplier, Squares};
use crate::check::{Goal, Nonnegativity};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Rational, Var};
use crate::prove::Search;
use crate::relax::Obstacle;
use crate::relax::frame::Frame;
use crate::relax::lasserre::{Plan, least_order};
use crate::relax::monomials::as_monomial;

/// The polynomial whose powers are tried as multipliers. It is a form if the goal is a
/// homogeneous one on a sign cone, and otherwise at least 1 on the set.
pub fn base_multiplier(goal: &Goal, is_shifted: bool) -> Polynomial {
    let mentioned = goal
        .set
        .constraints()
        .chain([&goal.polynomial])
        .flat_map(Polynomial::indeterminates);
    let variables: std::collections::BTreeSet<Var> =
        mentioned.filter(|&var| var < FIRST_CONSTANT).collect();
    let signed = goal.set.sign_constraints().unwrap_or_default();
    let power = if variables.iter().all(|var| signed.contains(var)) {
        1
    } else {
        2
    };
    let sum = Polynomial::power_sum(variables, power);
    let is_form =
        goal.polynomial.is_form_of(goal.polynomial.degree()) && !is_shifted && !goal.strict;
    if is_form && goal.set.is_sign_cone() {
        sum
    } else {
        sum + Polynomial::one()
    }
}

/// The same in the coordinates that suit the polynomial, if there are no constraints.
pub fn fitted_multiplier(goal: &Goal, is_shifted: bool) -> Polynomial {
    if !goal.set.is_whole_space() || goal.polynomial.has_constants() {
        return base_multiplier(goal, is_shifted);
    }
    let frame = Frame::fitted(goal.variables, &goal.polynomial.varying(), &goal.set, None);
    let framed = Goal {
        polynomial: frame.apply(&goal.polynomial),
        ..goal.clone()
    };
    frame.undo(&base_multiplier(&framed, is_shifted))
}

impl Search {
    /// A proof by inspection, if each term is a square times variables that are nonnegative.
    pub(super) fn termwise_identity(&self, goal: &Goal) -> Option<Identity> {
        let context = self.context();
        let is_bare = |(i, g): (usize, &Polynomial)| {
            let monomial = as_monomial(g).filter(|monomial| monomial.degree() == 1)?;
            Some((monomial.clone(), i))
        };
        let signs: std::collections::BTreeMap<Monomial, usize> = goal
            .set
            .inequalities
            .iter()
            .enumerate()
            .filter_map(is_bare)
            .collect();
        let mut identity = Identity::default();
        let mut polynomial = goal.polynomial.clone();
        if goal.strict {
            let constant = polynomial.coefficients().remove(&Monomial::one())?;
            let least = self.constants().enclose(&constant)?.lower().clone();
            identity.margin = Some(least).filter(Rational::is_positive)?;
            polynomial.add_term(Monomial::one(), -&identity.margin);
        }
        for (monomial, coefficient) in polynomial.coefficients() {
            let odd = monomial.powers().iter().filter(|power| power.1 % 2 == 1);
            let constraints = odd
                .map(|power| signs.get(&Monomial::variable(power.0)).copied())
                .collect::<Option<_>>()?;
            let root =
                Monomial::from_powers(monomial.powers().iter().map(|&(var, e)| (var, e / 2)));
            if !context.is_nonnegative(&coefficient).ok()? {
                return None;
            }
            let (weight, entry) = match coefficient.has_constants() {
                true => (Some(coefficient), Polynomial::one()),
                false => (None, coefficient),
            };
            identity.squares.push(Squares {
                constraints,
                weight,
                basis: vec![root.into()],
                remainder: vec![(0, 0, entry)],
                ..Squares::default()
            });
        }
        Some(identity)
    }

    /// Completes an identity for s·p with the proof that s may be cancelled.
    pub(super) fn with_multiplier(
        &self,
        mut identity: Identity,
        goal: &Goal,
        plan: &Plan,
    ) -> Result<Identity, Obstacle> {
        if let Some(polynomial) = plan.multiplier.clone() {
            let needed = identity.multiplier_goal(&polynomial, goal);
            let proof = match self.termwise_identity(&needed) {
                Some(proof) => proof,
                None => self.identity(
                    &needed,
                    &Plan {
                        products: plan.products.clone(),
                        ..Plan::at(least_order(&polynomial, &goal.set))
                    },
                )?,
            };
            identity.multiplier = Some(Box::new(Multiplier {
                polynomial,
                proof: Nonnegativity::Identity(proof),
            }));
        }
        Ok(identity)
    }
}
