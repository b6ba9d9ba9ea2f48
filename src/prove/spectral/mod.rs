//! `minimize`, `maximize` and `prove` on spheres: a local search for one side, and the eigenvalue
//! hierarchies of Lovitz and Johnston for the other.

mod climb;
mod descent;

pub(super) use climb::{Climb, METHOD, Target, is_named};
pub(super) use descent::least_on_spheres;

use super::{BadQuestion, Bracket, Estimate, Search};
use crate::check::point::Point;
use crate::check::spectral::Spectral;
use crate::check::{Assertion, Extended, Goal, Nonnegativity, Proof, Set, Witness};
use crate::exact::{Interval, Polynomial, Rational};
use crate::lang::Task;
use crate::relax::spectral::{Hierarchy, Misfit, Spheres};
use crate::round::numbers::shortest_decimal_in;
use crate::round::spectral::point_on_spheres;
use crate::solve::Phase;

/// The random starts of the general local search, where the set is more than spheres.
const CONSTRAINED_STARTS: usize = 20;
/// Up to this many terms, the general local search polishes a point that is to be proved.
const POLISHED_TERMS: usize = 2_000;
/// The part of `tol` by which an upper bound exceeds the value that was found in floating point.
const UPPER_ROOM: f64 = 0.02;
/// A bound this far below zero may be a rounding error, so proving the inequality is still tried.
const ROUNDING_ERROR: f64 = 1e-9;

/// Whether the objective can be made a form on a product of spheres.
pub fn fits(bracket: &Bracket, _search: &Search) -> bool {
    Spheres::of(&bracket.objective, &bracket.set).is_ok_and(|spheres| {
        !spheres.groups.is_empty()
            && spheres
                .unlike_terms(&bracket.objective, |degree| degree % 2)
                .is_none()
    })
}

/// `method = spectral`, or `auto` on spheres where the semidefinite hierarchy left a gap.
pub fn optimum(bracket: &mut Bracket, search: &Search) -> Result<(), BadQuestion> {
    let Some(hierarchy) = hierarchy(bracket.variables, &bracket.objective, &bracket.set, search)?
    else {
        return Ok(());
    };
    let known = bracket.upper().finite().map(Rational::to_f64);
    let found = local_minimum(bracket.variables, &bracket.objective, &bracket.set, search);
    let found = found.filter(|(value, _)| known.is_none_or(|known| *value < known));
    if let Some((value, point)) = &found {
        search.record(|findings| {
            findings.estimate = Some(Estimate::Number(bracket.as_asked(*value)));
            findings.points = vec![point.clone()];
        });
        if search.options().certify {
            let is_long = bracket.objective.term_count() > POLISHED_TERMS;
            if !(is_long && offer_rational_point(bracket, *value, point, search).unwrap_or(false)) {
                search.improve_upper(bracket, point);
            }
        }
    }
    let estimate = found.map(|(value, _)| value).or(known);
    Climb::new(&[vec![hierarchy]], search).finish(&mut Optimum {
        bracket,
        search,
        estimate,
    });
    Ok(())
}

/// Offers the upper bound at a rational point of the spheres. For a long polynomial that is far
/// cheaper to check than a box around an irrational one. `None` if the set is more than spheres.
fn offer_rational_point(
    bracket: &mut Bracket,
    value: f64,
    point: &[f64],
    search: &Search,
) -> Option<bool> {
    let spheres = Spheres::of(&bracket.objective, &bracket.set).ok()?;
    let exact =
        point_on_spheres(point, &spheres.groups).filter(|_| spheres.make_up(&bracket.set))?;
    let room =
        UPPER_ROOM * search.options().tol.to_f64().max(ROUNDING_ERROR) * value.abs().max(1.0);
    let end = |rooms: f64| Rational::from_f64(value + rooms * room);
    let upper = shortest_decimal_in(&Interval::between(end(1.0)?, end(2.0)?));
    Some(bracket.offer_upper(search, upper, Witness::Point(Point::rational(exact))))
}

/// `prove` with `method = spectral`, or with `auto` where nothing else has settled it.
pub fn inequality(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let goal = task
        .problem
        .goal(&search.context())
        .map_err(|rejection| BadQuestion(rejection.to_string()))?;
    let Some(hierarchy) = hierarchy(goal.variables, &goal.polynomial, &goal.set, search)? else {
        return Ok(());
    };
    if let Some((value, point)) = local_minimum(goal.variables, &goal.polynomial, &goal.set, search)
    {
        let rounding = ROUNDING_ERROR * hierarchy.scale;
        let seems_true = value > if goal.strict { rounding } else { -rounding };
        search.record(|findings| findings.estimate = Some(Estimate::Holds(seems_true)));
        if value <= rounding
            && let Some((witness, point)) = search.counterexample(&goal, &[point])
        {
            search.offer(
                METHOD,
                Assertion::Holds(false),
                Proof::Counterexample(witness),
            );
            search.record(|findings| findings.points = vec![point]);
            return Ok(());
        }
    }
    let scale = hierarchy.slope();
    Climb::new(&[vec![hierarchy]], search).finish(&mut Inequality {
        goal,
        search,
        scale,
    });
    search.advise("the spectral bounds rarely reach the minimum itself, so an inequality with a zero needs method = auto");
    Ok(())
}

/// The hierarchy of the problem. A misfit is an error only if the user named the method.
fn hierarchy(
    variables: usize,
    objective: &Polynomial,
    set: &Set,
    search: &Search,
) -> Result<Option<Hierarchy>, BadQuestion> {
    let pairs = &search.task().complex_pairs;
    let build = || Hierarchy::new(variables, objective, set, pairs, search.constants());
    let explain = |misfit: Misfit| BadQuestion(misfit.explain(&|var| search.problem().name(var)));
    let hierarchy = if is_named(search) {
        refuse_order(search)?;
        let spheres = Spheres::of(objective, set).map_err(explain)?;
        if let Some(terms) = spheres.unlike_terms(objective, |degree| degree) {
            return Err(explain(Misfit::NotAForm(terms)));
        }
        let hierarchy = search.control.timed(Phase::Build, build).map_err(explain)?;
        if let Some(misfit) = hierarchy.ignored.first() {
            return Err(explain(misfit.clone()));
        }
        search.record(|findings| findings.method = Some(METHOD));
        Some(hierarchy)
    } else {
        search.control.timed(Phase::Build, build).ok()
    };
    if hierarchy
        .iter()
        .flat_map(|hierarchy| &hierarchy.penalties)
        .any(|penalty| penalty.is_real)
    {
        search.warn(
            "with equations in real variables the spectral bounds are valid but need not converge: they also \
             cover the complex solutions (Lovitz and Johnston, Proposition 7.2)",
        );
    }
    Ok(hierarchy)
}

/// These hierarchies have levels, and no orders.
pub(super) fn refuse_order(search: &Search) -> Result<(), BadQuestion> {
    match search.options().order {
        Some(_) => Err(BadQuestion(
            "method = spectral has no `order`; choose a `level`, from 0".into(),
        )),
        None => Ok(()),
    }
}

/// The least value found on the set, and its point.
fn local_minimum(
    variables: usize,
    objective: &Polynomial,
    set: &Set,
    search: &Search,
) -> Option<(f64, Vec<f64>)> {
    let spheres = Spheres::of(objective, set).ok()?;
    let best = least_on_spheres(variables, objective, &spheres.groups, search)?;
    let is_spheres = spheres.make_up(set);
    if is_spheres && (objective.term_count() > POLISHED_TERMS || !search.options().certify) {
        return Some(best);
    }
    let random_starts = if is_spheres { 0 } else { CONSTRAINED_STARTS };
    let polished = search.local_minima(
        variables,
        objective,
        set,
        std::slice::from_ref(&best.1),
        random_starts,
    );
    polished.into_iter().next().or(is_spheres.then_some(best))
}

struct Optimum<'a> {
    bracket: &'a mut Bracket,
    search: &'a Search,
    /// The least value found at a point.
    estimate: Option<f64>,
}

impl Target for Optimum<'_> {
    fn as_asked(&self, merit: f64) -> f64 {
        self.bracket.as_asked(merit)
    }

    fn proved(&self) -> f64 {
        self.bracket
            .lower()
            .finite()
            .map_or(f64::NEG_INFINITY, Rational::to_f64)
    }

    fn would_settle(&self, merit: f64) -> bool {
        let tol = self.search.options().tol.to_f64();
        self.estimate
            .is_some_and(|estimate| estimate - merit <= tol * estimate.abs().max(1.0))
    }

    fn goals(&self, _route: usize, lower: &Rational) -> Option<Vec<Goal>> {
        let is_better = self
            .bracket
            .lower()
            .finite()
            .is_none_or(|proved| lower > proved);
        is_better.then(|| vec![self.bracket.goal(lower)])
    }

    fn offer(&mut self, _route: usize, lower: Rational, mut proofs: Vec<Nonnegativity>) -> bool {
        self.bracket.offer_lower(
            self.search,
            METHOD,
            Extended::Finite(lower),
            proofs.remove(0),
        )
    }

    fn offer_empty(&mut self, proof: Spectral) {
        self.bracket.offer_lower(
            self.search,
            METHOD,
            Extended::Infinity,
            Nonnegativity::Spectral(proof),
        );
    }
}

struct Inequality<'a> {
    goal: Goal,
    search: &'a Search,
    /// The size of the polynomial's coefficients.
    scale: f64,
}

impl Target for Inequality<'_> {
    fn proved(&self) -> f64 {
        -ROUNDING_ERROR * self.scale
    }

    fn would_settle(&self, merit: f64) -> bool {
        merit > self.proved()
    }

    fn goals(&self, _route: usize, lower: &Rational) -> Option<Vec<Goal>> {
        (!lower.is_negative()).then(|| vec![self.goal.clone()])
    }

    fn offer(&mut self, _route: usize, _lower: Rational, mut proofs: Vec<Nonnegativity>) -> bool {
        self.search.offer(
            METHOD,
            Assertion::Holds(true),
            Proof::Nonnegative(proofs.remove(0)),
        )
    }

    /// A proof that the set is empty proves the goal too, with a shift and penalties that swamp it.
    fn offer_empty(&mut self, mut proof: Spectral) {
        let sizes = self
            .search
            .constants()
            .at_midpoints(&self.goal.polynomial)
            .into_terms();
        let factor =
            Rational::from(sizes.map(|term| term.1.abs()).sum::<Rational>().ceil()) + Rational::ONE;
        proof.plain = std::mem::take(&mut proof.shift) * &factor;
        proof
            .equations
            .iter_mut()
            .for_each(|equation| equation.penalty *= &factor);
        self.offer(0, Rational::ZERO, vec![Nonnegativity::Spectral(proof)]);
    }
}
