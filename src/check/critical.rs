//! The rule Critical: on a product of simplices and spheres a polynomial attains its minimum, and
//! the first-order conditions hold there. So the goal need only be proved where they hold (Nie,
//! Yang and Zhang, 2018, for the simplex).

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::normalize::Group;
use super::{Context, Goal, Nonnegativity, Rejection};
use crate::exact::{Monomial, Polynomial, Var};

reasons! {
    Fault {
        WrongSet => "the set is not exactly a product of simplices and spheres over all the variables",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Critical {
    /// A proof of [`Critical::goal`].
    pub proof: Box<Nonnegativity>,
}

impl Critical {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        self.proof.check(&Self::goal(goal, context)?, context)
    }

    /// The goal with the conditions of each factor after its own constraints.
    ///
    /// A simplex adds the inequalities 1 − ‖x‖² and pᵢ = ∂ᵢf − x·∇f, and the equalities xᵢpᵢ.
    /// A sphere adds the equalities xᵢ∂ⱼf − xⱼ∂ᵢf for i < j.
    pub fn goal(goal: &Goal, context: &Context) -> Result<Goal, Rejection> {
        let mut critical = goal.clone();
        let set = &mut critical.set;
        for group in goal.factors().ok_or(Fault::WrongSet)? {
            let variables = group.variables();
            context.charge_arithmetic(variables.len() * (goal.polynomial.term_count() + 1), 0)?;
            let partial = |&var: &Var| (Polynomial::variable(var), goal.polynomial.derivative(var));
            let gradient: Vec<(Polynomial, Polynomial)> = variables.iter().map(partial).collect();
            match group {
                Group::Simplex(_) => {
                    let squares = Polynomial::power_sum(variables.iter().copied(), 2);
                    set.inequalities.push(Polynomial::one() - squares);
                    let mut radial = Polynomial::zero();
                    for (x, derivative) in &gradient {
                        context.add_product(&mut radial, x, derivative)?;
                    }
                    for (x, derivative) in &gradient {
                        let mut multiplier = derivative.clone();
                        context.add_product(&mut multiplier, &radial, &Polynomial::constant(-1))?;
                        set.equalities.push(context.multiply(x, &multiplier)?);
                        set.inequalities.push(multiplier);
                    }
                }
                Group::Sphere(_) => {
                    context.charge_arithmetic(variables.len().saturating_pow(2), 0)?;
                    for (i, (x, along_x)) in gradient.iter().enumerate() {
                        for (y, along_y) in &gradient[i + 1..] {
                            let mut minor = context.multiply(x, along_y)?;
                            context.add_product(&mut minor, &-y, along_x)?;
                            set.equalities.push(minor);
                        }
                    }
                }
            }
        }
        Ok(critical)
    }
}

impl Goal {
    /// The factor that each equality gives, if the set is exactly a product of simplices and
    /// spheres over all the variables.
    pub fn factors(&self) -> Option<Vec<Group>> {
        let factor = |equality: &Polynomial| {
            let scale = -equality.coefficient(&Monomial::one()).recip()?;
            let variables: Vec<Var> = equality.indeterminates().into_iter().collect();
            let scaled = equality.scaled(&scale);
            [Group::Simplex(variables.clone()), Group::Sphere(variables)]
                .into_iter()
                .find(|group| !group.variables().is_empty() && group.equality() == scaled)
        };
        let groups: Option<Vec<Group>> = self.set.equalities.iter().map(factor).collect();
        let groups = groups?;
        let mut all: Vec<Var> = groups.iter().flat_map(Group::variables).copied().collect();
        all.sort_unstable();
        let simplices = groups.iter().filter(|g| matches!(g, Group::Simplex(_)));
        let signed: BTreeSet<Var> = simplices.flat_map(Group::variables).copied().collect();
        let fits = all.into_iter().eq(0..self.variables as Var)
            && signed == self.set.sign_constraints()?.into_iter().collect();
        fits.then_some(groups)
    }

    /// Whether the set is exactly the simplex over all the variables.
    pub fn is_on_simplex(&self) -> bool {
        matches!(self.factors().as_deref(), Some([Group::Simplex(_)]))
    }

    /// Whether the set is exactly the nonnegative orthant.
    pub fn is_on_orthant(&self) -> bool {
        let signed = self.set.sign_constraints().map(BTreeSet::from_iter);
        self.set.equalities.is_empty()
            && signed.is_some_and(|signed| signed.into_iter().eq(0..self.variables as Var))
    }
}
