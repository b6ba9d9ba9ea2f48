//! Identities that are polynomial in the irrational constants.
//!
//! A tight inequality such as (x − π)² ≥ 0 leaves no room to absorb an enclosure. It may still
//! follow from what little is known of each constant: its sign, rough bounds, or its square.

use super::facial::Descent;
use crate::check::identity::Identity;
use crate::check::{Goal, Set};
use crate::exact::{Constant, FIRST_CONSTANT, Interval, Polynomial, Rational, Var};
use crate::prove::Search;
use crate::relax::lasserre::{Aim, Plan, Products, Relaxation, least_order, mapped};
use crate::round::numbers::simplest_in;
use crate::solve::sdp::Precision;

/// The most constants that become variables.
const MAX_CONSTANTS: usize = 4;
/// The lifted relaxation may be estimated at this many seconds, or 100 times the plain one.
const ALLOWANCE: f64 = 0.5;

impl Search {
    /// An identity for s·p, where `failed` is the relaxation that had numbers for the constants.
    pub(super) fn with_constants_as_variables(
        &self,
        goal: &Goal,
        failed: &Relaxation,
        most: Precision,
    ) -> Option<Identity> {
        let constants =
            Some(self.constants()).filter(|constants| constants.0.len() <= MAX_CONSTANTS)?;
        let n = goal.variables as Var;
        let lift = |p: &Polynomial| {
            p.renamed(|var| var.checked_sub(FIRST_CONSTANT).map_or(var, |k| n + k))
        };
        let lower = |p: &Polynomial| {
            constants
                .reduce(p.renamed(|var| var.checked_sub(n).map_or(var, |k| FIRST_CONSTANT + k)))
        };

        let mut facts = Set::default();
        for (var, constant) in constants.iter() {
            let c = Polynomial::variable(var);
            let range = constant.enclosure();
            let reach = range.magnitude() * Rational::new(1, 8);
            let beyond = |end: &Rational, step: Rational| {
                Polynomial::from(simplest_in(&Interval::between(
                    end + &step,
                    end + step * Rational::new(1, 2),
                )))
            };
            facts.inequalities.push(&c - beyond(range.lower(), -&reach));
            match constant {
                Constant::Sqrt(radicand) => facts
                    .equalities
                    .push(&c * &c - Polynomial::from(radicand.clone())),
                Constant::Enclosed { .. } => {
                    facts.inequalities.push(beyond(range.upper(), reach) - &c)
                }
            }
        }
        let both = Set {
            inequalities: [&goal.set.inequalities[..], &facts.inequalities].concat(),
            equalities: [&goal.set.equalities[..], &facts.equalities].concat(),
        };
        let variables = goal.variables + constants.0.len();
        let lifted = Goal {
            variables,
            polynomial: lift(&goal.polynomial),
            strict: goal.strict,
            set: mapped(&both, lift),
        };

        let multiplied = &lifted.polynomial
            * failed
                .plan
                .multiplier
                .clone()
                .unwrap_or_else(Polynomial::one);
        let least = least_order(&multiplied, &lifted.set).max(failed.plan.order);
        let mut identity = (least..=least + 1).find_map(|order| {
            let plan = Plan {
                order,
                products: Products::All,
                ..failed.plan.clone()
            };
            let relaxation = self.lay_out(&lifted, &plan, Aim::Identity, None).ok()?;
            let is_cheap = relaxation.size.seconds
                <= ALLOWANCE
                    .max(100.0 * failed.size.seconds)
                    .min(self.seconds_left() / 10.0);
            is_cheap.then(|| Descent::run(self, &relaxation, most).ok())?
        })?;

        let (inequalities, equalities) = (goal.set.inequalities.len(), goal.set.equalities.len());
        for squares in &mut identity.squares {
            let used = squares
                .constraints
                .iter()
                .filter_map(|i| facts.inequalities.get(i.checked_sub(inequalities)?));
            squares.weight = used.cloned().reduce(|a, b| a * b);
            squares.constraints.retain(|&i| i < inequalities);
            squares.basis.iter_mut().for_each(|b| *b = lower(b));
        }
        // The checker reduces c² itself, so those cofactors go.
        identity
            .cofactors
            .retain(|cofactor| cofactor.0 < equalities);
        identity
            .cofactors
            .iter_mut()
            .for_each(|cofactor| cofactor.1 = lower(&cofactor.1));
        Some(identity)
    }
}
