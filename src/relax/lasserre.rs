//! The moment and sum-of-squares hierarchy (Lasserre, 2001): s·p = Σ σ_I g_I + Σ q_j h_j, with
//! every term of degree at most twice the order.

use std::collections::BTreeMap;

use super::Obstacle;
use super::frame::{Frame, normaliser};
use super::gram::{GramBlock, GramProgram, Role};
use super::ideal::Swelling;
use super::layout::{Clique, Layout, Size};
use super::moments::Moments;
use super::recipe::{Group, Ideals, Recipe};
use crate::check::{Goal, Set};
use crate::exact::{Constant, Constants, Monomial, Polynomial, Rational, Var};
use crate::solve::Control;
use crate::solve::sdp::Cone;

/// Constants are replaced by numbers of this many bits while a relaxation is solved. What that
/// leaves out is put back when the solution is rounded.
const CONSTANT_BITS: i64 = 90;

/// One member of the hierarchy.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub order: u32,
    pub products: Products,
    /// s. It must be positive on the set, or nonnegative if the set is a sign cone.
    pub multiplier: Option<Polynomial>,
    pub sparsity: Sparsity,
    pub cone: Cone,
}

/// Which products of inequalities get a sum of squares. The empty product always does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Products {
    /// Putinar, 1993.
    Single,
    Pairs,
    /// Schmüdgen, 1991.
    All,
    These(Vec<Vec<usize>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sparsity {
    /// Only the reductions that lose nothing.
    Dense,
    Correlative,
    /// Term sparsity within the correlative cliques.
    Term,
}

impl Plan {
    /// The plain relaxation of this order.
    pub fn at(order: u32) -> Self {
        Self {
            order,
            products: Products::Single,
            multiplier: None,
            sparsity: Sparsity::Dense,
            cone: Cone::Semidefinite,
        }
    }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "order {}", self.order)?;
        match self.products {
            Products::Single => {}
            Products::Pairs => write!(f, ", pairs of constraints")?,
            Products::All | Products::These(_) => write!(f, ", products of constraints")?,
        }
        if let Some(multiplier) = &self.multiplier {
            write!(f, ", a multiplier of degree {}", multiplier.degree())?;
        }
        match self.sparsity {
            Sparsity::Dense => Ok(()),
            Sparsity::Correlative => write!(f, ", correlative sparsity"),
            Sparsity::Term => write!(f, ", term sparsity"),
        }
    }
}

/// The first order at which the objective and every constraint take part.
pub fn least_order(objective: &Polynomial, set: &Set) -> u32 {
    set.constraints()
        .chain([objective])
        .map(|p| p.degree().div_ceil(2))
        .max()
        .unwrap_or(0)
        .max(1)
}

/// The polynomial with a short number in place of each constant. The number is the same wherever
/// the constant occurs, so that dependent constraints stay dependent.
pub fn rational_model(polynomial: &Polynomial, constants: &Constants) -> Polynomial {
    if !polynomial.has_constants() {
        return polynomial.clone();
    }
    let short = |constant: &Constant| {
        let middle = constant.enclosure().midpoint();
        let unit = Rational::power_of_two(middle.binary_exponent() - CONSTANT_BITS);
        Rational::from((middle / &unit).floor()) * unit
    };
    let values: BTreeMap<Var, Rational> = (polynomial.indeterminates().into_iter())
        .filter_map(|var| Some((var, short(constants.get(var)?))))
        .collect();
    let evaluate = |(monomial, coefficient): (&Monomial, &Rational)| {
        let factors = monomial
            .powers()
            .iter()
            .filter_map(|(var, e)| Some(values.get(var)?.pow(*e)));
        (
            monomial.split().0,
            factors.product::<Rational>() * coefficient,
        )
    };
    polynomial.terms().map(evaluate).collect()
}

/// The set with each constraint mapped.
pub fn mapped(set: &Set, map: impl Fn(&Polynomial) -> Polynomial) -> Set {
    Set {
        inequalities: set.inequalities.iter().map(&map).collect(),
        equalities: set.equalities.iter().map(&map).collect(),
    }
}

/// What a relaxation is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The greatest γ with an identity for p − γ.
    Bound,
    /// An identity for p itself.
    Identity,
    /// The same, with room in the squares for the errors of a rounded elimination.
    LooseIdentity,
}

/// A relaxation that is laid out but not yet built.
pub struct Relaxation {
    pub frame: Frame,
    /// s·p ≥ 0 on the set, in the coordinates of the frame.
    pub goal: Goal,
    /// The same with numbers for the constants.
    pub model: Goal,
    /// The program's target is the model's polynomial times this.
    pub scale: Rational,
    pub size: Size,
    pub plan: Plan,
    pub swelling: Swelling,
    slope: Option<Polynomial>,
    layout: Layout,
}

impl Relaxation {
    /// `center` is a point to put at the origin.
    pub fn new(
        goal: &Goal,
        constants: &Constants,
        plan: &Plan,
        aim: Aim,
        center: Option<&[Rational]>,
        control: &Control,
    ) -> Result<Self, Obstacle> {
        let model = |p: &Polynomial| rational_model(p, constants);
        let varying = model(&goal.polynomial).varying();
        // Diagonal dominance depends on the coordinates, so the cheap cones keep those given.
        let frame = match plan.cone {
            Cone::Semidefinite => {
                Frame::fitted(goal.variables, &varying, &mapped(&goal.set, model), center)
            }
            _ => Frame::identity(goal.variables),
        };
        let multiplier = frame.apply(plan.multiplier.as_ref().unwrap_or(&Polynomial::one()));
        let polynomial = &multiplier * frame.apply(&goal.polynomial);
        let goal = Goal {
            polynomial,
            set: mapped(&goal.set, |p| frame.apply(p)),
            ..*goal
        };
        let model = Goal {
            polynomial: model(&goal.polynomial),
            set: mapped(&goal.set, model),
            ..goal
        };

        let slope = (aim == Aim::Bound).then_some(multiplier);
        let margin = goal.strict.then(Polynomial::one);
        let sides = [&model.polynomial].into_iter().chain(&slope).chain(&margin);
        let support: Polynomial = sides
            .flat_map(Polynomial::monomials)
            .map(|m| (m.clone(), Rational::ONE))
            .collect();
        // What the model leaves out of an equality must fit into the squares, so they keep the
        // monomials that it would lower.
        let reduces =
            |h: &Polynomial| aim == Aim::Bound || aim == Aim::Identity && !h.has_constants();
        let reduces: Vec<bool> = goal.set.equalities.iter().map(reduces).collect();
        let layout = Layout::new(&support, &model.set, &reduces, plan, control)?;
        let scale = normaliser(&model.polynomial);
        Ok(Self {
            frame,
            goal,
            model,
            scale,
            size: layout.size()?,
            plan: plan.clone(),
            swelling: if aim == Aim::Identity {
                Swelling::Refuse
            } else {
                Swelling::Round
            },
            slope,
            layout,
        })
    }

    /// Whether a solution leaves a residual that the squares must absorb.
    pub fn is_approximate(&self) -> bool {
        self.goal != self.model || self.swelling == Swelling::Round
    }

    /// Makes the bound that of p − γ · slope, for a slope in the coordinates of the frame.
    pub fn with_slope(self, slope: Polynomial) -> Self {
        Self {
            slope: Some(slope),
            ..self
        }
    }

    /// The multiples of the equalities for which `chosen` holds.
    pub fn recipe(&self, chosen: impl Fn(usize) -> bool) -> Recipe {
        let group = |clique: &Clique| {
            let indices = clique.equalities.iter().filter(|&&j| chosen(j));
            Group {
                equalities: indices
                    .map(|&j| (j, self.model.set.equalities[j].clone()))
                    .collect(),
                variables: clique.variables.clone(),
            }
        };
        Recipe {
            groups: self.layout.cliques.iter().map(group).collect(),
            degree: self.layout.degree,
            symmetry: self.layout.symmetry.clone(),
            swelling: self.swelling,
        }
    }

    pub fn build(&self, ideals: &Ideals, control: &Control) -> Result<GramProgram, Obstacle> {
        let block = |role: Role, product: &Polynomial, basis: &[Monomial]| {
            let scale = normaliser(product);
            let basis = basis.iter().cloned().map(Polynomial::from).collect();
            GramBlock {
                role,
                product: product.scaled(&scale),
                scale,
                basis,
            }
        };
        let mut blocks: Vec<GramBlock> = (self.layout.squares.iter())
            .map(|square| {
                block(
                    Role::Product(square.constraints.clone()),
                    &square.product,
                    &square.basis,
                )
            })
            .collect();
        if self.goal.strict {
            blocks.push(block(Role::Margin, &Polynomial::one(), &[Monomial::one()]));
        }
        let ideal = ideals.of(self.recipe(|_| true), control)?;
        let slope = self
            .slope
            .as_ref()
            .map(|slope| slope.scaled(&normaliser(slope)));
        GramProgram::new(
            blocks,
            ideal,
            self.model.polynomial.scaled(&self.scale),
            slope.as_ref(),
            control,
        )
    }

    /// The bound on p for one on the program's γ.
    pub fn unit(&self) -> f64 {
        self.slope
            .as_ref()
            .map_or(1.0, |slope| (normaliser(slope) / &self.scale).to_f64())
    }

    /// The moments of a dual solution.
    pub fn moments(&self, program: &GramProgram, dual: &[f64]) -> Moments {
        let (frame, symmetry) = (self.frame.clone(), self.layout.symmetry.clone());
        Moments::sparse(
            self.goal.variables,
            self.layout.degree / 2,
            program.functional(dual),
            frame,
            symmetry,
        )
    }
}
