//! `method = moments`: Algorithm 3.3 of Zhou, Wu and Fan. Over the moments of measures on the
//! nonnegative unit vectors that agree with the tensor, it minimises a generic sum of squares. If a
//! relaxation is infeasible the tensor is outside the cone, and if its solution has a flat
//! truncation then the atoms of that are a decomposition.

use std::ops::RangeInclusive;

use super::decompose::Decomposer;
use super::{MAX_LEVEL, affordable, estimate, report, separate, solve};
use crate::check::normalize::{Group, Normalize};
use crate::check::{Goal, Nonnegativity};
use crate::exact::{Polynomial, Rational, Var};
use crate::prove::{BadQuestion, Search};
use crate::relax::Obstacle;
use crate::relax::hermitian::{Localizer, MomentProblem, Solved, Space, Target};
use crate::relax::lasserre::Plan;
use crate::relax::moments::Moments;
use crate::relax::monomials::count;
use crate::round::hermitian::{Face, round_separator, separator};
use crate::solve::least_squares;
use crate::solve::local::dot;
use crate::solve::sdp::{Precision, Status};

const METHOD: &str = "moments";
/// The solver's error above which a relaxation may be infeasible without its saying so.
const DOUBTFUL: f64 = 1e-9;

/// The orders that are asked for.
pub(super) fn orders(search: &Search, space: &Space) -> Result<RangeInclusive<u32>, BadQuestion> {
    let (degree, least) = (space.degree(), space.degree().div_ceil(2));
    match search.options().order {
        None => Ok(least..=least + MAX_LEVEL / 2),
        Some(order) if order >= least => Ok(order..=order),
        Some(order) => Err(BadQuestion(format!(
            "order = {order} is too low for moments of degree {degree}; the least is {least}"
        ))),
    }
}

pub(super) fn decide(search: &Search, target: &Target, orders: RangeInclusive<u32>) {
    search.record(|findings| findings.method = Some(METHOD));
    // The face only guides the rounding of atoms. It gives no verdict here.
    let face = Face::of(target, &search.control).unwrap_or_default();
    let mut decomposer = Decomposer::new(search, target, &face, METHOD);
    // The zero measure has no moment matrix from which to read a rank.
    if target.moments.iter().all(Polynomial::is_zero) && decomposer.polish_atoms(&[]) {
        return;
    }
    for order in orders {
        match at_order(search, target, order, &mut decomposer) {
            Ok(true) => return,
            Ok(false) if decomposer.is_within_tolerance() => break,
            Ok(false) => {}
            Err(obstacle) => {
                report(search, &format!("{METHOD}, order {order}"), &obstacle);
                search.advise("method = auto needs much smaller relaxations, and often none");
                break;
            }
        }
    }
    decomposer.advise();
}

/// Steps 1 to 4 at one order. Returns whether the question is answered.
fn at_order(
    search: &Search,
    target: &Target,
    order: u32,
    decomposer: &mut Decomposer,
) -> Result<bool, Obstacle> {
    let (space, flat) = (&target.space, target.space.flattened());
    affordable(count(space.dimension(), 2 * order))?;
    let localizers = Localizer::on_spheres(space, order);
    let objective = generic_squares(space, &mut search.random());
    let problem = || MomentProblem {
        space: &flat,
        localizers: &localizers,
        objective: objective.clone(),
        equations: target.equations(|monomial| space.expand(&monomial.clone().into())),
        vanishing: space.sphere_multiples(2 * order),
    };
    search.record(|findings| findings.order = Some(order));
    let solved = solve(search, problem(), Precision::Double);
    let feasible =
        |solved: &&Solved| matches!(solved.solution.status, Status::Optimal | Status::Inaccurate);
    let solved = solved.as_ref().ok().filter(feasible);
    if let Some(solved) = solved {
        search.record_order(METHOD, order, solved.value() * target.unit.to_f64());
        match atoms(search, target, solved, order) {
            Some(points) if decomposer.polish_atoms(&points) => return Ok(true),
            Some(_) => decomposer.prove_distance(),
            None => search.attempt(format!("{METHOD}, order {order}: no truncation is flat")),
        }
    }
    if decomposer.is_within_tolerance()
        || solved.is_some_and(|solved| solved.solution.error < DOUBTFUL)
    {
        return Ok(false);
    }
    match separate::outside(search, target, problem)? {
        Some(ray) => refute(search, target, &ray, order),
        None => Ok(false),
    }
}

/// F = ‖G·[x]‖², for a Gaussian matrix G and the monomials up to half the degree.
fn generic_squares(space: &Space, random: &mut fastrand::Rng) -> Polynomial {
    /// Normal deviates are rounded to multiples of one over this.
    const GRID: f64 = 256.0;
    let basis = space.coordinate_monomials(space.degree().div_ceil(2));
    let mut normal = || {
        let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
        (GRID * radius * (std::f64::consts::TAU * random.f64()).cos()).round()
    };
    let columns: Vec<Vec<f64>> = basis
        .iter()
        .map(|_| basis.iter().map(|_| normal()).collect())
        .collect();
    let scale = (GRID * GRID) as usize * basis.len();
    let pairs = (0..basis.len()).flat_map(|i| (0..basis.len()).map(move |j| (i, j)));
    let entry = |i: usize, j: usize| Rational::new(dot(&columns[i], &columns[j]) as i64, scale);
    pairs
        .map(|(i, j)| (&basis[i] * &basis[j], entry(i, j)))
        .collect()
}

/// The atoms of a flat truncation, each scaled by its weight.
fn atoms(search: &Search, target: &Target, solved: &Solved, order: u32) -> Option<Vec<Vec<f64>>> {
    let space = &target.space;
    let moments = Moments::dense(space.dimension(), order, |monomial| {
        solved.moment(monomial.clone().into())
    });
    let mut atoms = moments.atoms(search.options().seed)?;
    atoms.iter_mut().flatten().for_each(|x| *x = x.max(0.0));
    let columns: Vec<Vec<f64>> = atoms.iter().map(|atom| target.moments_at(atom)).collect();
    let (weights, _) = least_squares::nonnegative(&columns, &target.values, &search.control);
    let scaled = |(k, weight): (usize, f64)| {
        atoms[k]
            .iter()
            .map(|x| x * weight.powf(1.0 / f64::from(space.degree())))
            .collect()
    };
    Some(weights.into_iter().map(scaled).collect())
}

/// Rounds a certificate of infeasibility to a copositive tensor, and proves it so at this order.
fn refute(search: &Search, target: &Target, ray: &Solved, order: u32) -> Result<bool, Obstacle> {
    search.record(|findings| findings.relaxation = None);
    estimate(search, METHOD, false);
    if !search.options().certify {
        return Ok(true);
    }
    let space = &target.space;
    let (form, _) = round_separator(target, ray, &space.spherical_form());
    let separator = separator(space, &form, &search.problem().question);
    let goal = separator.goal(search.problem(), &search.context());
    let goal =
        goal.map_err(|_| Obstacle::NoProof("the separating tensor is too large to check"))?;
    match on_spheres(search, space, &goal, order) {
        Ok(proof) => Ok(separate::offer(search, METHOD, separator, proof)),
        Err(obstacle @ (Obstacle::Infeasible | Obstacle::NoProof(_))) => {
            report(search, &format!("{METHOD}, order {order}"), &obstacle);
            Ok(false)
        }
        Err(obstacle) => Err(obstacle),
    }
}

/// The unit sphere of each vector.
pub(super) fn spheres(space: &Space) -> Vec<Group> {
    let sphere = |group| {
        Group::Sphere(
            space
                .coordinates(group)
                .into_iter()
                .map(|i| i as Var)
                .collect(),
        )
    };
    space.groups.iter().map(sphere).collect()
}

/// Proves a form copositive by the relaxation of this order on the nonnegative unit vectors.
pub(super) fn on_spheres(
    search: &Search,
    space: &Space,
    goal: &Goal,
    order: u32,
) -> Result<Nonnegativity, Obstacle> {
    let groups = spheres(space);
    let identity = search.identity(&Normalize::goal(goal, &groups), &Plan::at(order))?;
    Ok(Nonnegativity::Normalize(Normalize {
        groups,
        proof: Box::new(Nonnegativity::Identity(identity)),
    }))
}
