//! The rule Normalize: a goal that is homogeneous in a group of variables holds on its cone if it
//! holds where the group has length 1. Scaling the group by t > 0 keeps every sign, and the
//! polynomial vanishes where the group does.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Context, Goal, Nonnegativity, Rejection};
use crate::exact::{Polynomial, Var};

reasons! {
    Fault {
        Strict => "a form is zero at the origin, so the inequality cannot be strict",
        BadGroup => "the groups are not disjoint nonempty sets of variables",
        NotHomogeneous { group: usize } => "the goal is not homogeneous in group {group}",
        DegreeZero { group: usize } => "the polynomial has degree 0 in group {group}",
        Unsigned { group: usize } => "a variable of group {group} is not constrained to be nonnegative",
    }
}

/// Variables, with the way in which their length is measured.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Group {
    /// Σ xᵢ = 1, for variables that are nonnegative on the set.
    Simplex(Vec<Var>),
    /// Σ xᵢ² = 1.
    Sphere(Vec<Var>),
}

impl Group {
    pub fn variables(&self) -> &[Var] {
        let (Self::Simplex(variables) | Self::Sphere(variables)) = self;
        variables
    }

    /// The polynomial that vanishes where the group has length 1.
    pub fn equality(&self) -> Polynomial {
        let power = match self {
            Self::Simplex(_) => 1,
            Self::Sphere(_) => 2,
        };
        Polynomial::power_sum(self.variables().iter().copied(), power) - Polynomial::one()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Normalize {
    pub groups: Vec<Group>,
    /// A proof of [`Normalize::goal`].
    pub proof: Box<Nonnegativity>,
}

impl Normalize {
    /// The goal with the equality of each group after its own.
    pub fn goal(goal: &Goal, groups: &[Group]) -> Goal {
        let mut normalized = goal.clone();
        let equalities = groups.iter().map(Group::equality);
        normalized.set.equalities.extend(equalities);
        normalized
    }

    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        require!(!goal.strict, Fault::Strict);
        context.charge_arithmetic(self.groups.len().saturating_mul(goal.term_count()), 0)?;
        let leading = goal.set.inequalities.iter().filter(|g| g.term_count() == 1);
        let signed: BTreeSet<_> = leading
            .flat_map(Polynomial::terms)
            .filter(|term| term.1.is_positive())
            .map(|term| term.0.powers())
            .collect();

        let mut seen = BTreeSet::new();
        for (index, group) in self.groups.iter().enumerate() {
            let variables = group.variables();
            let fresh = |&var: &Var| (var as usize) < goal.variables && seen.insert(var);
            require!(
                !variables.is_empty() && variables.iter().all(fresh),
                Fault::BadGroup
            );
            let members: BTreeSet<Var> = variables.iter().copied().collect();
            let degrees = |p: &Polynomial| -> BTreeSet<u32> {
                p.monomials()
                    .map(|m| m.degree_in(|var| members.contains(&var)))
                    .collect()
            };
            let mut polynomials = goal.set.constraints().chain([&goal.polynomial]);
            require!(
                polynomials.all(|p| degrees(p).len() <= 1),
                Fault::NotHomogeneous { group: index }
            );
            require!(
                !degrees(&goal.polynomial).contains(&0),
                Fault::DegreeZero { group: index }
            );
            let has_sign = |&var: &Var| signed.contains(&[(var, 1)][..]);
            require!(
                matches!(group, Group::Sphere(_)) || variables.iter().all(has_sign),
                Fault::Unsigned { group: index }
            );
        }
        self.proof.check(&Self::goal(goal, &self.groups), context)
    }
}
