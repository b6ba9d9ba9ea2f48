//! Solving the levels of the eigenvalue hierarchies in turn, and certifying each bound that helps.

use crate::check::spectral::Spectral;
use crate::check::{Context, Goal, Nonnegativity};
use crate::exact::Rational;
use crate::lang::Method;
use crate::prove::Search;
use crate::relax::spectral::{Eigenvalue, Hierarchy, Level, Variant};
use crate::round::spectral::{Candidate, Rounding};
use crate::solve::Phase;
use crate::solve::lanczos::Failure;

/// The name under which these hierarchies answer.
pub(in crate::prove) const METHOD: &str = "spectral";

/// The side of the matrices in the first round. Each round doubles it, so that all the rounds
/// together cost little more than the last.
const FIRST_SIDE: usize = 32;
/// Up to this side the best shift of the plain bound is searched for, in so many steps.
const TUNING_SIDE: usize = 1_000;
const TUNING_STEPS: usize = 8;
/// A check of fewer steps than this is cheap enough to rehearse, so that only a proof that holds is
/// offered.
const CHEAP_STEPS: u64 = 50_000_000;
/// How many margins are tried if checks are cheap, and if they are not.
const ATTEMPTS: [i32; 2] = [6, 2];

/// A question that lower bounds from the hierarchies can settle. It may have several routes, each
/// of which needs one bound for all of its hierarchies.
pub(in crate::prove) trait Target {
    /// A route's bound on a scale that all routes share, where more is better.
    fn merit(&self, _route: usize, bound: f64) -> f64 {
        bound
    }

    /// A merit as the user's question has it.
    fn as_asked(&self, merit: f64) -> f64 {
        merit
    }

    /// The merit that a new certificate must exceed to be of use.
    fn proved(&self) -> f64;

    /// Whether this merit would settle the question, were it proved.
    fn would_settle(&self, merit: f64) -> bool;

    /// What each hierarchy of the route must prove for this bound. `None` if it is of no use.
    fn goals(&self, route: usize, lower: &Rational) -> Option<Vec<Goal>>;

    /// Offers a proof for each of the [`Target::goals`].
    fn offer(&mut self, route: usize, lower: Rational, proofs: Vec<Nonnegativity>) -> bool;

    /// Offers a proof that the set is empty.
    fn offer_empty(&mut self, _proof: Spectral) {}
}

/// Whether to solve the hierarchies as the paper states them.
pub(in crate::prove) fn is_named(search: &Search) -> bool {
    search.options().method == Method::Spectral
}

/// The progress through the levels of all routes.
pub(in crate::prove) struct Climb<'a> {
    routes: &'a [Vec<Hierarchy>],
    search: &'a Search,
    /// For each route the next level to solve, or `None` once its levels are too large.
    next: Vec<Option<u32>>,
    /// For each hierarchy of each route, the shift that last gave the best plain bound.
    shifts: Vec<Vec<f64>>,
    side: usize,
    best: f64,
}

impl<'a> Climb<'a> {
    pub(in crate::prove) fn new(routes: &'a [Vec<Hierarchy>], search: &'a Search) -> Self {
        Self {
            routes,
            search,
            next: vec![Some(0); routes.len()],
            shifts: routes.iter().map(|route| vec![0.0; route.len()]).collect(),
            side: FIRST_SIDE,
            best: f64::NEG_INFINITY,
        }
    }

    /// Solves the level that was asked for, or else climbs until nothing more can be gained.
    pub(in crate::prove) fn finish(&mut self, target: &mut dyn Target) {
        if let Some(level) = self.search.options().level {
            self.step(0, level, target);
            return self.search.advise(
                "a higher `level` gives a closer bound, and method = auto may close the gap",
            );
        }
        self.up_to(usize::MAX, target);
        self.search.advise(
            "the error of a spectral bound falls like 1/level; a wider `tol` ends the climb sooner",
        );
    }

    /// Solves level 0 of each route.
    pub(in crate::prove) fn lowest(&mut self, target: &mut dyn Target) {
        for route in 0..self.routes.len() {
            self.step(route, 0, target);
        }
    }

    /// Solves, in rounds of growing size, levels whose matrices have at most this side.
    pub(in crate::prove) fn up_to(&mut self, side: usize, target: &mut dyn Target) {
        while self.side <= side && self.next.iter().any(Option::is_some) {
            for route in 0..self.routes.len() {
                let is_guessed = !self.search.options().certify && target.would_settle(self.best);
                if self.search.is_over() || is_guessed || self.best == f64::INFINITY {
                    return;
                }
                if let Some(level) = self.due_level(route) {
                    let goes_on = self.step(route, level, target) && self.routes[route][0].grows();
                    self.next[route] = goes_on.then_some(level + 1);
                }
            }
            self.side = self.side.saturating_mul(2);
        }
    }

    /// The highest new level of the route that fits this round, or the next if it is the last to try.
    fn due_level(&self, route: usize) -> Option<u32> {
        let (next, hierarchy) = (self.next[route]?, &self.routes[route][0]);
        let fits =
            |&level: &u32| hierarchy.dimension(level) <= self.side && hierarchy.admits(level);
        match hierarchy.admits(next) && hierarchy.grows() {
            true => (next..).take_while(fits).last(),
            false => Some(next),
        }
    }

    /// Solves and certifies one level. Returns whether a higher one is worth trying.
    fn step(&mut self, route: usize, number: u32, target: &mut dyn Target) -> bool {
        let (search, hierarchies) = (self.search, &self.routes[route]);
        let side = hierarchies[0].dimension(number);
        search
            .control
            .report(|| format!("spectral level {number}, {side} rows"));
        let mut solved = Vec::new();
        for (hierarchy, shift) in hierarchies.iter().zip(&mut self.shifts[route]) {
            let level = hierarchy.level(number, &search.control);
            match level.and_then(|level| Ok((best_eigenvalue(&level, shift, search)?, level))) {
                Ok(solution) => solved.push(solution),
                Err(failure) => {
                    report_failure(failure, number, side, search);
                    return false;
                }
            }
        }
        let bounds = solved
            .iter()
            .map(|(eigenvalue, level)| level.hierarchy.bound(eigenvalue.value));
        let merit = target.merit(route, bounds.fold(f64::INFINITY, f64::min));
        let is_useful = merit > target.proved();
        if is_named(search) || is_useful && merit > self.best {
            search.record_order(METHOD, number, target.as_asked(merit));
            search.record(|findings| (findings.order, findings.level) = (None, Some(number)));
        }
        self.best = self.best.max(merit);
        if is_useful && search.options().certify {
            certify(&solved, route, target, search);
        }
        true
    }
}

fn report_failure(failure: Failure, level: u32, side: usize, search: &Search) {
    let rows = if side == usize::MAX {
        "more than 10^18".into()
    } else {
        side.to_string()
    };
    let reason = match failure {
        Failure::Stopped => "stopped before the eigenvalue converged",
        Failure::TooLarge => {
            "the matrices would not fit in memory, or their degree is past the limit"
        }
        Failure::Numerical => "the eigenvalue could not be computed in floating point",
    };
    search.attempt(format!("spectral level {level} ({rows} rows): {reason}"));
    if failure == Failure::TooLarge && search.options().level.is_some() {
        search.advise(
            "choose a lower `level`, or leave it out to climb as far as time and memory allow",
        );
    }
}

/// The paper's bound, and under `auto` the best of it and the plain ones. `shift` remembers the
/// best shift from the levels at which searching for it is cheap.
fn best_eigenvalue(level: &Level, shift: &mut f64, search: &Search) -> Result<Eigenvalue, Failure> {
    let solve = |variant| level.solve(variant, search.options().seed, &search.control);
    let mut best = solve(Variant::Pencil)?;
    if is_named(search) || level.hierarchy.is_orthonormal() || best.value.is_infinite() {
        return Ok(best);
    }
    let mut shifts = vec![0.0];
    if level.hierarchy.dimension(level.number) <= TUNING_SIDE {
        *shift = best_shift(best.value, |shift| Ok(solve(Variant::Plain(shift))?.value))?;
    }
    shifts.extend(Some(*shift).filter(|&shift| shift != 0.0));
    for shift in shifts {
        let plain = solve(Variant::Plain(shift))?;
        best = if plain.value > best.value {
            plain
        } else {
            best
        };
    }
    Ok(best)
}

/// The plain bound is concave in its shift and equals the paper's at `center`. A search by halving
/// steps from there keeps the shift a short binary fraction.
fn best_shift(center: f64, bound: impl Fn(f64) -> Result<f64, Failure>) -> Result<f64, Failure> {
    let mut step = center.abs().max(1.0).log2().ceil().exp2();
    let mut shift = (center / step).round() * step;
    let mut best = bound(shift)?;
    for _ in 0..TUNING_STEPS {
        for trial in [shift + step, shift - step] {
            let value = bound(trial)?;
            if value > best {
                (shift, best) = (trial, value);
                break;
            }
        }
        step /= 2.0;
    }
    Ok(shift)
}

/// Offers proofs with growing margins until one is accepted.
fn certify(solved: &[(Eigenvalue, Level)], route: usize, target: &mut dyn Target, search: &Search) {
    let roundings = solved
        .iter()
        .map(|(eigenvalue, level)| Rounding::new(level, *eigenvalue));
    let roundings = search
        .control
        .timed(Phase::Round, || roundings.collect::<Option<Vec<_>>>());
    let number = solved[0].1.number;
    let Some(roundings) = roundings.filter(|roundings| is_affordable(roundings, search)) else {
        let rows = solved[0].1.hierarchy.dimension(number);
        search.attempt(format!(
            "spectral level {number} ({rows} rows): too large to check"
        ));
        return search.warn(
            "the last spectral bound is unproved: checking its matrix would take more work than \
             a certificate may ask for, or more time than is left",
        );
    };
    if solved[0].0.value.is_infinite() {
        return target.offer_empty(roundings[0].emptiness());
    }

    let is_cheap = roundings.iter().map(|rounding| rounding.steps).sum::<u64>() <= CHEAP_STEPS;
    let tol = search.options().tol.to_f64();
    let exact = is_cheap.then(|| roundings.iter().map(Rounding::exact).collect());
    let with_margin = |attempt| {
        roundings
            .iter()
            .map(|rounding| rounding.with_margin(attempt, tol))
            .collect()
    };
    let attempts = exact
        .into_iter()
        .chain((0..ATTEMPTS[usize::from(!is_cheap)]).map(with_margin));
    for candidates in attempts.flat_map(|candidates: Option<Vec<Candidate>>| candidates) {
        let lower = candidates
            .iter()
            .map(|candidate| candidate.lower.clone())
            .min()
            .unwrap_or_default();
        let Some(goals) = target
            .goals(route, &lower)
            .filter(|_| !search.control.should_stop())
        else {
            continue;
        };
        let holds = |(candidate, goal): (&Candidate, &Goal)| {
            candidate.proof.check(goal, &search.context()).is_ok()
        };
        if is_cheap
            && !search
                .control
                .timed(Phase::Round, || candidates.iter().zip(&goals).all(holds))
        {
            continue;
        }
        let proofs = candidates
            .into_iter()
            .map(|candidate| Nonnegativity::Spectral(candidate.proof));
        if target.offer(route, lower, proofs.collect()) {
            return;
        }
    }
    search.attempt(format!(
        "spectral level {number}: no rounding of the bound was both useful and provable"
    ));
}

/// Whether the checker would allow the work, and finish it in the time that is left.
fn is_affordable(roundings: &[Rounding], search: &Search) -> bool {
    let steps: u64 = roundings.iter().map(|rounding| rounding.steps).sum();
    if steps <= CHEAP_STEPS {
        return true;
    }
    let claim_bytes = serde_json::to_vec(search.problem()).map_or(0, |text| text.len());
    let bytes = claim_bytes + roundings.iter().map(Rounding::bytes).sum::<usize>();
    let has_time = search
        .control
        .remaining()
        .is_none_or(|left| left.as_nanos() > steps.into());
    has_time
        && Context::new(search.constants(), bytes)
            .charge([steps])
            .is_ok()
}
