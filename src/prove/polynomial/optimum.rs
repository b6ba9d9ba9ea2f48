//! `minimize` and `maximize`: points from above and relaxations from below, until the bounds meet.

use super::engine::Relaxed;
use super::ladder::{Ladder, PATIENCE, SLOW_SECONDS, check_order, method_name};
use super::minima::Minima;
use super::points::{FAR, FEW_VARIABLES, default_starts};
use super::rung::{Kind, Rung};
use super::written;
use crate::check::{Extended, Goal, Nonnegativity};
use crate::exact::{Interval, Rational};
use crate::lang::{Method, Task};
use crate::prove::{BadQuestion, Bracket, Search, copositive, spectral};
use crate::relax::Obstacle;
use crate::relax::lasserre::{Aim, Plan};
use crate::round::numbers::{shortest_decimal_in, simplest_near};
use crate::solve::local::{ESCAPE, largest};
use crate::solve::sdp::Precision;

/// Relaxations up to this slow also try to prove a short upper bound exactly from below.
const EXACT_SECONDS: f64 = 0.03;
/// A relaxation this slow first tries to prove the best known point optimal, which takes one solve
/// in place of two.
const HEAVY_SECONDS: f64 = 8.0;
/// The multiples of the tolerance by which a relaxation's bound is lowered, in turn, to be proved.
const BACK_OFFS: [f64; 3] = [0.5, 30.0, 3000.0];
/// Whatever `tol` is, a bound in double precision is lowered in steps of at least this, relatively.
const FINEST_STEP: f64 = 1e-12;

pub fn optimum(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let Some(mut bracket) = Bracket::of(search) else {
        return Ok(());
    };
    match task.options.method {
        Method::Spectral => return spectral::optimum(&mut bracket, search),
        Method::Multipliers | Method::Partition | Method::Supports => {
            return copositive::optimum(&mut bracket, search);
        }
        _ => {}
    }
    let goal = bracket.goal(&Rational::ZERO);
    check_order(&goal, task.options.order)?;
    let is_free = task.options.method == Method::Auto && task.options.order.is_none();
    let on_spheres = is_free && spectral::fits(&bracket, search);
    if on_spheres && task.options.level.is_some() {
        return spectral::optimum(&mut bracket, search);
    }

    if is_free {
        copositive::close_on_simplex(&mut bracket, search);
    }
    if search.is_over() {
        return Ok(());
    }

    // On spheres, the eigenvalue hierarchy takes over where the semidefinite one is too large.
    let hierarchy = search.share(if on_spheres { 0.7 } else { 1.0 });
    Climb {
        search: &hierarchy,
        bracket: &mut bracket,
        minima: Minima::default(),
        unproved: None,
        has_searched_further: false,
        has_used_script: false,
    }
    .run(&goal);
    if on_spheres
        && !search.is_over()
        && (task.options.certify || search.record(|findings| findings.relaxation.is_none()))
    {
        spectral::optimum(&mut bracket, search)?;
    }
    search.advise(match (bracket.lower(), bracket.upper()) {
        _ if task.options.order.is_some() => "leave out `order`, so that higher ones are tried",
        (Extended::MinusInfinity, _) => "add constraints that bound the variables, or raise `timeout`",
        (_, Extended::Infinity) => "no feasible point was proved to exist; try another `seed`, or loosen equalities into inequalities",
        _ => "raise `timeout` or `tol`",
    });
    Ok(())
}

struct Climb<'a> {
    search: &'a Search,
    bracket: &'a mut Bracket,
    minima: Minima,
    /// The best bound of a relaxation that is not yet proved.
    unproved: Option<(f64, Plan)>,
    has_searched_further: bool,
    has_used_script: bool,
}

impl Climb<'_> {
    fn run(&mut self, goal: &Goal) {
        let search = self.search;
        self.descend_from(&[], default_starts(goal));
        let mut ladder = Ladder::as_asked(search, goal, Aim::Bound);
        let mut failures = 0;
        while !search.is_over() {
            let Some(rung) = ladder.next() else { break };
            if failures >= PATIENCE || rung.relaxation.size.seconds > written::WORTH_SECONDS {
                self.use_written_squares();
            }
            let is_slow = rung.relaxation.size.seconds > SLOW_SECONDS;
            if is_slow || failures % (3 * PATIENCE) == 2 * PATIENCE {
                self.prove_pending();
            }
            if failures
                >= if is_slow || self.minima.best().is_none() {
                    1
                } else {
                    PATIENCE
                }
            {
                self.search_further(goal);
            }
            if search.is_over() {
                break;
            }
            failures += 1;
            // At a cusp the bounds creep, but an identity may reach a short minimum itself.
            if failures == 2 * PATIENCE
                && !goal.set.is_whole_space()
                && self.short_upper().is_some()
            {
                ladder.add_stengle();
            }
            let result = match rung.kind.is_indirect() {
                true => self.refute_below(&rung),
                false => self.relax(&rung),
            };
            match result {
                Ok(()) if !search.options().certify && self.meets_numerically() => break,
                Ok(()) => {}
                Err(obstacle) => {
                    search.attempt(format!("{rung}: {obstacle}"));
                    if let Obstacle::NoProof(_) = obstacle {
                        ladder.retry(rung);
                    }
                }
            }
        }
        if search.options().certify {
            self.use_written_squares();
            self.prove_pending();
            self.search_further(goal);
        }
        self.minima.report(self.bracket, search);
    }

    /// Once, the bound that the squares in the script give.
    fn use_written_squares(&mut self) {
        let search = self.search;
        if std::mem::replace(&mut self.has_used_script, true) || search.is_over() {
            return;
        }
        let Some(mut identity) = search.written_squares(&self.bracket.objective) else {
            return;
        };
        let lower = Extended::Finite(std::mem::take(&mut identity.margin));
        if self.bracket.offer_lower(
            search,
            written::METHOD,
            lower,
            Nonnegativity::Identity(identity),
        ) {
            search.record(|findings| findings.order = None);
        }
    }

    /// Once, many more starts, and random curves if nothing bounds the objective.
    fn search_further(&mut self, goal: &Goal) {
        if std::mem::replace(&mut self.has_searched_further, true) || self.search.is_over() {
            return;
        }
        self.descend_from(&[], 8 * default_starts(goal));
        if let Some(&(best, _)) = self.minima.best() {
            self.chase(simplest_near(best, 1e-2).to_f64());
        }
        if self.unproved.is_none()
            && *self.bracket.lower() == Extended::MinusInfinity
            && !self.search.is_over()
        {
            self.search.prove_unbounded(self.bracket, &[]);
        }
    }

    fn meets_numerically(&self) -> bool {
        let bounds = self.unproved.as_ref().zip(self.minima.best());
        bounds.is_some_and(|((lower, _), (upper, _))| {
            upper - lower <= self.search.tolerance_at(*upper)
        })
    }

    /// Local search, and the upper bound or the curve that it leads to.
    fn descend_from(&mut self, starts: &[Vec<f64>], random_starts: usize) {
        let (search, bracket) = (self.search, &mut *self.bracket);
        let found = search.share(0.3).local_minima(
            bracket.variables,
            &bracket.objective,
            &bracket.set,
            starts,
            random_starts,
        );
        let far = found
            .iter()
            .filter(|(value, point)| largest(point) > ESCAPE.sqrt() && *value < -ESCAPE.sqrt());
        let far: Vec<&Vec<f64>> = far.map(|minimum| &minimum.1).take(4).collect();
        if !far.is_empty() && search.prove_unbounded(bracket, &far) {
            return;
        }
        for (_, point) in found.iter().take(if bracket.variables <= FEW_VARIABLES {
            4
        } else {
            1
        }) {
            search.improve_upper(bracket, point);
        }
        self.minima.extend(found);
        self.minima.report(self.bracket, search);
    }

    /// Looks for a point just above a suspected infimum. Descent only creeps towards one that is
    /// not attained, whereas Newton's method on the constraints doubles its distance at each step.
    fn chase(&mut self, infimum: f64) {
        let start = self.minima.best().map_or_else(
            || vec![1.0; self.bracket.variables],
            |minimum| minimum.1.clone(),
        );
        let ends = [0.1, 0.3]
            .map(|share| Rational::from_f64(infimum + share * self.search.tolerance_at(infimum)));
        let [Some(near), Some(far)] = ends else {
            return;
        };
        let is_open =
            self.search.options().certify && Extended::Finite(far.clone()) < *self.bracket.upper();
        if is_open
            && start.len() <= FEW_VARIABLES
            && (self.minima.best().is_none() || largest(&start) > FAR)
        {
            let upper = shortest_decimal_in(&Interval::between(near, far));
            if let Some(witness) = self.search.witness(&self.bracket.system(&upper), &start) {
                self.bracket.offer_upper(self.search, upper, witness);
            }
        }
    }

    /// The upper bound, if it is short enough to be the minimum itself.
    fn short_upper(&self) -> Option<Rational> {
        let upper = self.bracket.upper().finite()?;
        (upper.denominator().bits() <= 14).then(|| upper.clone())
    }

    /// A short lower bound that settles the question, as far below the upper one as it may be.
    fn closing_bound(&self) -> Option<Rational> {
        let (upper, tol) = (self.bracket.upper().finite()?, &self.search.options().tol);
        let room = tol / (Rational::ONE + tol) * upper.abs().max(Rational::ONE);
        Some(shortest_decimal_in(&Interval::between(
            upper - &room,
            upper - room * Rational::new(3, 5),
        )))
    }

    /// Solves the relaxation, follows its moments to minimisers, and proves its bound if that
    /// closes the gap.
    fn relax(&mut self, rung: &Rung) -> Result<(), Obstacle> {
        let (search, plan) = (self.search, &rung.relaxation.plan);
        let is_heavy =
            rung.relaxation.size.seconds > HEAVY_SECONDS && search.options().order.is_none();
        if is_heavy && self.close(rung).is_ok() && search.is_over() {
            return Ok(());
        }
        let (value, moments, error) = match search.bound(&rung.relaxation, rung.precision) {
            Ok((Relaxed::Bound { value, moments }, error)) => (value, moments, error),
            Ok((Relaxed::NoBound, _)) => return Err(Obstacle::Infeasible),
            Ok((Relaxed::Empty, _)) => return self.prove_empty(plan),
            // A relaxation without interior points is hard to solve, but facial reduction may cope.
            Err(Obstacle::NoProof(_)) if self.bracket.upper().finite().is_some() => {
                return self.close(rung);
            }
            Err(obstacle) => return Err(obstacle),
        };
        search.record_order(
            method_name(search),
            plan.order,
            self.bracket.as_asked(value),
        );
        self.descend_from(&moments.guesses(search.options().seed), 0);
        self.chase(value);
        if self
            .unproved
            .as_ref()
            .is_none_or(|known| known.0 < value - error)
        {
            self.unproved = Some((value - error, plan.clone()));
        }
        if self.closing_bound().is_some_and(|needed| {
            value + 30.0 * error.max(f64::EPSILON * value.abs()) >= needed.to_f64()
        }) {
            return self.close(rung);
        }
        if search.options().certify || !self.meets_numerically() {
            let bound = self.bracket.as_asked(value);
            search.attempt(format!("{rung}: the bound {bound:.8e} leaves a gap"));
        }
        Ok(())
    }

    fn prove_empty(&mut self, plan: &Plan) -> Result<(), Obstacle> {
        if self.bracket.upper().finite().is_some() {
            return Err(Obstacle::NoProof("the solver took the set for empty"));
        }
        let goal = Goal::empty(self.bracket.variables, self.bracket.set.clone());
        let identity = self.search.identity(
            &goal,
            &Plan {
                multiplier: None,
                ..plan.clone()
            },
        )?;
        if self.offer(plan, Extended::Infinity, Nonnegativity::Identity(identity)) {
            self.search.record(|findings| findings.relaxation = None);
        }
        Ok(())
    }

    /// Proves the upper bound itself from below if that is cheap, and else one within `tol`.
    fn close(&mut self, rung: &Rung) -> Result<(), Obstacle> {
        let (plan, size) = (&rung.relaxation.plan, rung.relaxation.size);
        let Some(closing) = self.closing_bound() else {
            return Ok(());
        };
        if let Some(upper) = self.short_upper()
            && size.seconds <= EXACT_SECONDS
            && self
                .prove_lower(upper, plan, None, Precision::Double)
                .is_ok()
        {
            return Ok(());
        }
        match self.prove_lower(closing.clone(), plan, None, rung.precision) {
            // Far from the origin, the monomials are nearly dependent around the minimiser.
            Err(obstacle @ (Obstacle::NoProof(_) | Obstacle::Infeasible))
                if rung.precision == Precision::DoubleDouble =>
            {
                let center: Vec<Rational> = self
                    .minima
                    .best()
                    .into_iter()
                    .flat_map(|m| &m.1)
                    .map(|&x| simplest_near(x, 1e-4 * x.abs().max(1e-3)))
                    .collect();
                let is_elsewhere =
                    center.len() == self.bracket.variables && center.iter().any(|x| !x.is_zero());
                if is_elsewhere {
                    self.prove_lower(closing, plan, Some(&center), rung.precision)
                } else {
                    Err(obstacle)
                }
            }
            result => result,
        }
    }

    fn prove_lower(
        &mut self,
        lower: Rational,
        plan: &Plan,
        center: Option<&[Rational]>,
        most: Precision,
    ) -> Result<(), Obstacle> {
        let goal = self.bracket.goal(&lower);
        let relaxation = self.search.lay_out(&goal, plan, Aim::Identity, center)?;
        let identity = self.search.identity_from(&goal, &relaxation, most)?;
        match self.offer(
            plan,
            Extended::Finite(lower),
            Nonnegativity::Identity(identity),
        ) {
            true => Ok(()),
            false => Err(Obstacle::NoProof("the identity was not accepted")),
        }
    }

    /// Shows that no feasible point lies below a bound that would settle the question.
    fn refute_below(&mut self, rung: &Rung) -> Result<(), Obstacle> {
        let lower = match rung.kind {
            Kind::Stengle(_) => self.short_upper(),
            _ => self.closing_bound(),
        };
        let Some(lower) = lower else {
            return Ok(());
        };
        let (bounded, plan) = (self.bracket.goal(&lower), &rung.relaxation.plan);
        let goal = rung.kind.goal(&bounded, self.search)?;
        let relaxation = self.search.lay_out(&goal, plan, Aim::Identity, None)?;
        let identity = self
            .search
            .identity_from(&goal, &relaxation, rung.precision)?;
        self.offer(plan, Extended::Finite(lower), rung.kind.proof(identity));
        Ok(())
    }

    /// Proves the best bound of a relaxation so far, though it leaves a gap.
    fn prove_pending(&mut self) {
        let Some((value, plan)) = self
            .unproved
            .clone()
            .filter(|_| self.search.options().certify)
        else {
            return;
        };
        let step = (self.search.tolerance_at(value)).max(FINEST_STEP * value.abs().max(1.0));
        for back_off in BACK_OFFS {
            let ends = [1.0, 1.5].map(|times| Rational::from_f64(value - times * back_off * step));
            let [Some(near), Some(far)] = ends else { break };
            let lower = shortest_decimal_in(&Interval::between(far.clone(), near));
            let is_known = Extended::Finite(far) <= *self.bracket.lower();
            if is_known
                || self.search.is_over()
                || self
                    .prove_lower(lower, &plan, None, Precision::Double)
                    .is_ok()
            {
                break;
            }
        }
        self.unproved = None;
    }

    fn offer(&mut self, plan: &Plan, lower: Extended, proof: Nonnegativity) -> bool {
        let accepted =
            self.bracket
                .offer_lower(self.search, method_name(self.search), lower, proof);
        if accepted {
            self.search
                .record(|findings| findings.order = Some(plan.order));
        }
        accepted
    }
}
