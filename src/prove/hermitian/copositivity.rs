//! Hermitian copositivity: the sign of the least value of H(z, z̄) over the nonnegative unit
//! vectors (Zhou, Wu and Fan, problems (3.1) and (3.2)).

use super::separate::{is_clearly_positive, is_near_zero};
use super::{MAX_LEVEL, QUICK_MOMENTS, affordable, estimate, moments, report, solve};
use crate::check::normalize::Normalize;
use crate::check::point::Point;
use crate::check::{Assertion, Field, Goal, HermitianTensor, Nonnegativity, Proof, Set, Witness};
use crate::exact::{Polynomial, Rational};
use crate::lang::Method;
use crate::prove::copositive::{self, Decision};
use crate::prove::polynomial::{Effort, Relaxed};
use crate::prove::{BadQuestion, Search};
use crate::relax::Obstacle;
use crate::relax::hermitian::{Level, MomentProblem, Space, Target};
use crate::relax::lasserre::{Plan, Products};
use crate::round::hermitian::{Gram, identity, whole_multiple};
use crate::round::numbers::simplest_near;
use crate::solve::Phase;
use crate::solve::sdp::Precision;

/// The random starts of the search for a violating point.
const STARTS: usize = 40;
/// The errors allowed to the coordinates of a violating point, the coarsest first.
const POINT_ERRORS: [f64; 6] = [0.3, 0.03, 1e-3, 1e-6, 1e-10, 1e-15];
/// A bound this far below zero, relative to the entries, shows that an order is too low.
const CLEARLY_NEGATIVE: f64 = 1e-6;

/// One question of `hcop` or `rhcop`.
struct Question<'a> {
    search: &'a Search,
    goal: Goal,
    space: Space,
    /// The tensor as a form of the space.
    form: Polynomial,
    /// A power of two near its largest coefficient.
    unit: Rational,
}

pub(super) fn answer(
    search: &Search,
    tensor: &HermitianTensor,
    field: Field,
) -> Result<(), BadQuestion> {
    let goal = search.problem().goal(&search.context());
    let goal = goal.map_err(|rejection| BadQuestion(rejection.to_string()))?;
    let space = Space::hermitian(tensor, field);
    let target = Target::hermitian(space.clone(), tensor, search.constants());
    let form = if space.is_complex() {
        target.form()
    } else {
        goal.polynomial.clone()
    };
    let question = Question {
        search,
        goal,
        space,
        form,
        unit: target.unit,
    };
    match (search.options().method, search.options().order) {
        (Method::Auto, None) => question.auto(),
        (Method::Auto | Method::Moments | Method::Lasserre, _) => question.by_moments()?,
        _ => copositive::answer(search.task(), search)?,
    }
    Ok(())
}

impl Question<'_> {
    fn auto(&self) {
        // One real vector is a copositive matrix, which has a complete method of its own.
        let is_matrix = !self.space.is_complex() && self.space.groups.len() == 1;
        let answered = (is_matrix && self.as_one_form(Effort::Full))
            || self.refute("local search", &[], STARTS)
            || self.by_levels(true)
            || self.as_one_form(Effort::Quick)
            || self.refute("local search", &[], 10 * STARTS)
            || self.by_levels(false)
            || self.as_one_form(Effort::Full);
        if !answered {
            self.search.advise("try a longer timeout; adding a small multiple of the identity makes a copositive tensor easier to prove");
        }
    }

    /// The relaxations of the minimum on the spheres, order by order.
    fn by_moments(&self) -> Result<(), BadQuestion> {
        let search = self.search;
        let method = if search.options().method == Method::Lasserre {
            "lasserre"
        } else {
            "moments"
        };
        for order in moments::orders(search, &self.space)? {
            let attempt = format!("{method}, order {order}");
            match self.at_order(method, order) {
                Ok(true) => break,
                Ok(false) => search.attempt(format!(
                    "{attempt}: the bound is negative, and no violating point was found"
                )),
                Err(obstacle) => {
                    report(search, &attempt, &obstacle);
                    if !matches!(obstacle, Obstacle::Infeasible | Obstacle::NoProof(_)) {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn at_order(&self, method: &'static str, order: u32) -> Result<bool, Obstacle> {
        let (search, goal) = (self.search, self.on_spheres());
        let Relaxed::Bound { value, moments } = search.relax(
            goal.variables,
            &goal.polynomial,
            &goal.set,
            &Plan::at(order),
        )?
        else {
            return Err(Obstacle::NoProof("the relaxation gave no bound"));
        };
        search.record_order(method, order, value);
        if self.refute(method, &moments.guesses(search.options().seed), 0) {
            return Ok(true);
        }
        if value < -CLEARLY_NEGATIVE * self.unit.to_f64() {
            return Ok(false);
        }
        self.confirm(method, || {
            moments::on_spheres(search, &self.space, &self.goal, order)
        })
    }

    fn on_spheres(&self) -> Goal {
        Normalize::goal(&self.goal, &moments::spheres(&self.space))
    }

    /// Looks for a violating point by descent from the given starts and from random ones.
    fn refute(&self, method: &'static str, starts: &[Vec<f64>], random_starts: usize) -> bool {
        let (search, goal) = (self.search, self.on_spheres());
        let minima = search.local_minima(
            goal.variables,
            &goal.polynomial,
            &goal.set,
            starts,
            random_starts,
        );
        let Some((_, point)) = minima.first() else {
            return false;
        };
        let rounded = |error| {
            point
                .iter()
                .map(|x| simplest_near(x.max(0.0), error))
                .collect()
        };
        let refuted = POINT_ERRORS
            .into_iter()
            .any(|error| self.offer_point(method, rounded(error)));
        estimate(search, method, !refuted);
        refuted
    }

    fn offer_point(&self, method: &'static str, mut point: Vec<Rational>) -> bool {
        let (search, mut vectors) = (self.search, Vec::new());
        for group in &self.space.groups {
            let places = self.space.coordinates(group);
            let (whole, _) =
                whole_multiple(&places.iter().map(|&i| point[i].clone()).collect::<Vec<_>>());
            vectors.push(show_vector(&whole, group.entries.len()));
            places
                .into_iter()
                .zip(whole)
                .for_each(|(i, x)| point[i] = x);
        }
        let witness = Witness::Point(Point::rational(point.clone()));
        let refuted = witness
            .check(&self.goal.negation(), &search.context())
            .is_ok()
            && (!search.options().certify
                || search.offer(
                    method,
                    Assertion::Holds(false),
                    Proof::Counterexample(witness),
                ));
        if refuted {
            estimate(search, method, false);
            search.record(|findings| {
                findings.points = vec![point.iter().map(Rational::to_f64).collect()];
                findings
                    .details
                    .push(("negative at".into(), vectors.join(", ")));
            });
        }
        refuted
    }

    /// Offers a proof of the goal. Without `certify` it is not made.
    fn confirm(
        &self,
        method: &'static str,
        proof: impl FnOnce() -> Result<Nonnegativity, Obstacle>,
    ) -> Result<bool, Obstacle> {
        estimate(self.search, method, true);
        Ok(!self.search.options().certify
            || self
                .search
                .offer(method, Assertion::Holds(true), Proof::Nonnegative(proof()?)))
    }

    /// Forgets that the form is one of several vectors.
    fn as_one_form(&self, effort: Effort) -> bool {
        match copositive::decide(
            self.search,
            self.goal.variables,
            &self.goal.polynomial,
            effort,
        ) {
            Decision::Holds { method, proof } => self.confirm(method, || Ok(proof)) == Ok(true),
            Decision::Fails { method, point } => self.offer_point(method, point),
            Decision::Open => false,
        }
    }

    /// Tries the levels that are quick, or else those that are not.
    fn by_levels(&self, quick: bool) -> bool {
        for steps in 0..=MAX_LEVEL {
            let level = Level::new(&self.space, steps);
            if (self.space.monomial_count(&level) <= QUICK_MOMENTS) != quick {
                continue;
            }
            match self.at_level(&level) {
                Ok(true) => return true,
                Ok(false) => self
                    .search
                    .attempt(format!("extensions, level {steps}: the bound is negative")),
                Err(obstacle) => {
                    // A higher level would have the same zeros to round, and be larger.
                    report(
                        self.search,
                        &format!("extensions, level {steps}"),
                        &obstacle,
                    );
                    break;
                }
            }
        }
        false
    }

    /// Finds the largest multiple of a positive form that can be taken from the form at this level.
    fn at_level(&self, level: &Level) -> Result<bool, Obstacle> {
        let (search, space) = (self.search, &self.space);
        affordable(space.monomial_count(level))?;
        let (multiplier, localizers) = (level.multiplier(space), level.localizers(space));
        let model = search
            .constants()
            .at_midpoints(&self.form)
            .scaled(&(Rational::ONE / &self.unit));
        let problem = MomentProblem {
            space,
            localizers: &localizers,
            objective: &multiplier * &model,
            equations: vec![(&multiplier * space.positive_form(), Rational::ONE)],
            vanishing: Vec::new(),
        };
        let solved = solve(search, problem, Precision::Double)?;
        if is_near_zero(&solved) {
            return self.confirm("lasserre", || self.with_zeros(level));
        }
        if !is_clearly_positive(&solved) {
            return Ok(false);
        }
        self.confirm("extensions", || {
            search.control.timed(Phase::Round, || {
                let grams = Gram::all(
                    &localizers,
                    &solved,
                    &self.unit,
                    -solved.value().log2() as i32,
                );
                Ok(Nonnegativity::Identity(identity(
                    space,
                    &self.form,
                    &multiplier,
                    &grams,
                )))
            })
        })
    }

    /// Proves a form that has zeros and passes this level. Squares alone are tried first, as they
    /// make a much smaller program.
    fn with_zeros(&self, level: &Level) -> Result<Nonnegativity, Obstacle> {
        let (space, goal) = (&self.space, &self.goal);
        let plan = |multiplier: Polynomial, products| Plan {
            products,
            multiplier: Some(multiplier.clone()).filter(|s| s.degree() > 0),
            ..Plan::at((space.degree() + multiplier.degree()).div_ceil(2))
        };
        let raise = |(group, &steps): (_, &u32)| {
            space.squared_length(group).pow(if space.is_complex() {
                steps
            } else {
                steps.div_ceil(2)
            })
        };
        let lengths = space
            .groups
            .iter()
            .zip(&level.0)
            .map(raise)
            .fold(Polynomial::one(), |a, b| a * b);
        let everywhere = Goal {
            set: Set::default(),
            ..goal.clone()
        };
        let identity = self
            .search
            .identity(&everywhere, &plan(lengths, Products::Single))
            .or_else(|_| {
                let products = Products::These(level.sign_products(space));
                self.search.identity(
                    goal,
                    &plan(space.expand(&level.multiplier(space)), products),
                )
            });
        identity.map(Nonnegativity::Identity)
    }
}

/// A vector in the script's notation, from its real parts and then any imaginary parts.
fn show_vector(parts: &[Rational], length: usize) -> String {
    let times_im = |y: &Rational| Polynomial::variable(0).scaled(y).show(&|_| "im".into());
    let entry = |i: usize| match (&parts[i], parts.get(length + i).filter(|y| !y.is_zero())) {
        (x, None) => x.to_string(),
        (x, Some(y)) if x.is_zero() => times_im(y),
        (x, Some(y)) if y.is_negative() => format!("{x} - {}", times_im(&y.abs())),
        (x, Some(y)) => format!("{x} + {}", times_im(y)),
    };
    format!(
        "[{}]",
        (0..length).map(entry).collect::<Vec<_>>().join(", ")
    )
}
