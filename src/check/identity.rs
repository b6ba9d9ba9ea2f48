//! The rule Identity: s·p = ε + Σ σ_I g_I + Σ q_j h_j, with ε ≥ 0, each σ_I a sum of squares and
//! each g_I a product of inequalities (Stengle, 1974; Putinar, 1993). So s·p ≥ ε on the set.

use serde::{Deserialize, Serialize};

use super::semidefinite::{Dominance, Factor};
use super::{Context, Goal, Nonnegativity, Rejection};
use crate::exact::{Polynomial, Rational};

reasons! {
    Fault {
        NegativeMargin => "the margin is negative",
        NotStrict => "a strict inequality needs a positive margin",
        NegativeWeight => "a weight is not shown to be nonnegative",
        ZeroMultiplier => "the multiplier is not shown to differ from the zero polynomial",
        SidesDiffer => "the two sides of the identity differ",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    /// s; 1 if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multiplier: Option<Box<Multiplier>>,
    /// ε.
    #[serde(default, skip_serializing_if = "Rational::is_zero")]
    pub margin: Rational,
    pub squares: Vec<Squares>,
    /// Pairs (j, q_j).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cofactors: Vec<(usize, Polynomial)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Multiplier {
    pub polynomial: Polynomial,
    /// A proof of [`Identity::multiplier_goal`].
    pub proof: Nonnegativity,
}

/// weight · Π g_i · bᵀ(factor + remainder)b, for a basis b of polynomials.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Squares {
    /// The indices i of the inequalities g_i.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<usize>,
    /// A nonnegative polynomial in the constants; 1 if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<Polynomial>,
    pub basis: Vec<Polynomial>,
    #[serde(default, skip_serializing_if = "Factor::is_empty")]
    pub factor: Factor,
    /// Entries (i, j, polynomial in the constants) of a diagonally dominant symmetric matrix. One
    /// entry stands for (i, j) and (j, i).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remainder: Vec<(usize, usize, Polynomial)>,
}

impl Identity {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        require!(!self.margin.is_negative(), Fault::NegativeMargin);
        require!(self.margin.is_positive() || !goal.strict, Fault::NotStrict);
        if let Some(multiplier) = &self.multiplier {
            self.check_multiplier(multiplier, goal, context)?;
        }
        require!(self.residual(goal, context)?.is_zero(), Fault::SidesDiffer);
        Ok(())
    }

    /// The right side less the left, once each part is shown to be nonnegative.
    pub fn residual(&self, goal: &Goal, context: &Context) -> Result<Polynomial, Rejection> {
        let mut sum = Polynomial::from(self.margin.clone());
        let minus_s = self
            .multiplier
            .as_ref()
            .map_or(Polynomial::constant(-1), |s| -&s.polynomial);
        context.add_product(&mut sum, &minus_s, &goal.polynomial)?;
        for squares in &self.squares {
            let sigma = squares.expand(goal.variables, context)?;
            context.add_product(&mut sum, &squares.product(goal, context)?, &sigma)?;
        }
        for (index, cofactor) in &self.cofactors {
            let equality = goal
                .set
                .equalities
                .get(*index)
                .ok_or(Rejection::OutOfRange("an equality"))?;
            context.within(cofactor, goal.variables)?;
            context.add_product(&mut sum, cofactor, equality)?;
        }
        context.reduce(sum)
    }

    /// What must be proved of s before it is cancelled.
    ///
    /// s ≥ 0 is enough if s·p ≥ ε > 0. It is also enough on a sign cone, if s is not the zero
    /// polynomial: there s > 0 on a dense subset, and p is continuous. Elsewhere s > 0 is needed.
    pub fn multiplier_goal(&self, multiplier: &Polynomial, goal: &Goal) -> Goal {
        Goal {
            strict: !(self.margin.is_positive() || goal.set.is_sign_cone()),
            ..Goal::new(goal.variables, multiplier.clone(), goal.set.clone())
        }
    }

    fn check_multiplier(
        &self,
        multiplier: &Multiplier,
        goal: &Goal,
        context: &Context,
    ) -> Result<(), Rejection> {
        context.within(&multiplier.polynomial, goal.variables)?;
        let mut nonzero = false;
        for coefficient in multiplier.polynomial.coefficients().values() {
            nonzero = nonzero || context.sign(coefficient)?.is_some_and(|sign| sign.is_ne());
        }
        require!(nonzero, Fault::ZeroMultiplier);
        multiplier
            .proof
            .check(&self.multiplier_goal(&multiplier.polynomial, goal), context)
    }
}

impl Squares {
    /// weight · Π g_i.
    fn product(&self, goal: &Goal, context: &Context) -> Result<Polynomial, Rejection> {
        let weight = self.weight.clone().unwrap_or_else(Polynomial::one);
        require!(context.is_nonnegative(&weight)?, Fault::NegativeWeight);
        self.constraints.iter().try_fold(weight, |product, &index| {
            let g = goal
                .set
                .inequalities
                .get(index)
                .ok_or(Rejection::OutOfRange("an inequality"))?;
            context.multiply(&product, g)
        })
    }

    /// bᵀ(factor + remainder)b, once the matrix is shown to be positive semidefinite.
    fn expand(&self, variables: usize, context: &Context) -> Result<Polynomial, Rejection> {
        let basis = &self.basis;
        basis
            .iter()
            .try_for_each(|b| context.within(b, variables))?;
        let doubled = |i: usize, j: usize| Rational::from(if i == j { 1 } else { 2 });

        let mut unscaled = Polynomial::zero();
        for (i, products) in self
            .factor
            .products(basis.len(), context)?
            .iter()
            .enumerate()
        {
            let mut row = Polynomial::zero();
            for (j, product) in products.iter().enumerate() {
                context.add_product(&mut row, &(product * doubled(i, j)).into(), &basis[j])?;
            }
            context.add_product(&mut unscaled, &basis[i], &row)?;
        }
        let mut sigma = context.multiply(&self.factor.scale.clone().into(), &unscaled)?;

        let mut dominance = Dominance::new(basis.len());
        for (i, j, value) in &self.remainder {
            dominance.add(*i, *j, &context.range(value, &[])?, context)?;
            let pair = context.multiply(&basis[*i], &basis[*j])?;
            context.add_product(&mut sigma, &value.scaled(&doubled(*i, *j)), &pair)?;
        }
        dominance.check()?;
        Ok(sigma)
    }
}
