//! `norm`: vectors from a local search below, and above a bound on a polynomial on spheres, from
//! sums of squares where they are small enough and from the eigenvalue hierarchies otherwise.

mod routes;

use std::borrow::Cow;

use super::polynomial::Relaxed;
use super::spectral::{self, Climb, Target, is_named, least_on_spheres};
use super::{BadQuestion, Estimate, Search};
use crate::check::norm::{self, Bound, Reduction};
use crate::check::{Assertion, Extended, Field, Goal, Multilinear, Nonnegativity, Proof, Question};
use crate::exact::{Interval, Rational, Var};
use crate::lang::{Method, Task};
use crate::relax::lasserre::{Plan, least_order};
use crate::relax::spectral::Hierarchy;
use crate::round::numbers::{dyadic, shortest_decimal_in, simplest_near};
use crate::round::spectral::{shortened_down, square_root};
use crate::solve::Phase;
use routes::{Route, moment_count, reductions, seconds};

const LASSERRE: &str = "lasserre";
/// Levels up to this side come before the sums of squares. They are exact for matrices.
const QUICK_SIDE: usize = 256;
/// `auto` solves a semidefinite relaxation of at most this many moments, which takes some seconds.
const MAX_MOMENTS: usize = 6_000;
/// The share of the time that the sums of squares may take, so that the levels get the rest.
const SQUARES_SHARE: f64 = 0.7;
/// A reduction that takes longer than this to write down and check is slow.
const SLOW_SECONDS: f64 = 2.0;
/// The fractions of `tol` by which a bound steps back from the optimum of a relaxation.
const BACK_OFF: [f64; 3] = [0.4, 10.0, 1e3];
/// The binary places of the vectors. The value's error is the square of theirs.
const VECTOR_BITS: i64 = 40;
/// Vectors within this of short fractions are tried as those, in case they attain the norm exactly.
const SNAP: f64 = 1e-6;

pub fn answer(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let Question::Norm { tensor, field } = &task.problem.question else {
        return Ok(());
    };
    let options = &task.options;
    if !matches!(
        options.method,
        Method::Auto | Method::Spectral | Method::Lasserre
    ) {
        let method = options.method.name();
        return Err(BadQuestion(format!(
            "`norm` has the methods auto, spectral and lasserre, and not {method}"
        )));
    }
    let only_levels = is_named(search);
    let only_squares = options.method == Method::Lasserre || options.order.is_some();
    if only_levels {
        spectral::refuse_order(search)?;
    }

    let mut norm = Norm::new(tensor, *field, search);
    norm.search_below();
    let mut reductions = reductions(tensor, *field, only_levels);
    if !only_levels && !only_squares && options.level.is_none() {
        norm.before_slow_routes(&mut reductions);
    }
    if search.is_settled() {
        return Ok(());
    }
    norm.take(&reductions);
    if norm.routes.is_empty() {
        search.attempt("the polynomials that bound this norm have too many terms");
        return Ok(());
    }
    if only_squares {
        norm.sums_of_squares(usize::MAX, search);
        return Ok(());
    }
    let hierarchies = norm.hierarchies();
    if hierarchies.is_empty() {
        search.attempt("spectral: the matrix of this array does not fit in memory even at level 0");
        return Ok(());
    }
    let mut climb = Climb::new(&hierarchies, search);
    if !only_levels {
        climb.up_to(QUICK_SIDE, &mut norm);
        norm.sums_of_squares(MAX_MOMENTS, &search.share(SQUARES_SHARE));
    }
    climb.finish(&mut norm);
    Ok(())
}

/// The best bounds so far, with their proofs.
struct Norm<'a> {
    tensor: &'a Multilinear,
    field: Field,
    routes: Vec<Route>,
    search: &'a Search,
    /// The greatest value found at a point.
    estimate: f64,
    lower: Rational,
    upper: Extended,
    proof: norm::Proof,
}

impl<'a> Norm<'a> {
    fn new(tensor: &'a Multilinear, field: Field, search: &'a Search) -> Self {
        let (lower, upper, proof) = (Rational::ZERO, Extended::Infinity, norm::Proof::default());
        Self {
            tensor,
            field,
            routes: Vec::new(),
            search,
            estimate: 0.0,
            lower,
            upper,
            proof,
        }
    }

    /// Makes these the routes. What was proved on earlier ones stays.
    fn take(&mut self, reductions: &[Reduction]) {
        let route =
            |&reduction: &Reduction| Route::new(reduction, self.tensor, self.field, self.search);
        let build = || reductions.iter().filter_map(route).collect();
        self.routes = self.search.control.timed(Phase::Build, build);
    }

    fn hierarchies(&self) -> Vec<Vec<Hierarchy>> {
        let of = |route: &Route| route.hierarchies(self.field, self.search);
        self.routes.iter().map_while(of).collect()
    }

    /// Drops the reductions that there is no time for. If a slow one is left, the linear form gives a
    /// rough bound first; a matrix needs none, as its first bound is exact.
    fn before_slow_routes(&mut self, reductions: &mut Vec<Reduction>) {
        let (tensor, search) = (self.tensor, self.search);
        let left = search
            .control
            .remaining()
            .map_or(f64::INFINITY, |left| left.as_secs_f64());
        let fits = |reduction: &Reduction| seconds(*reduction, tensor) < left.max(SLOW_SECONDS);
        let has_linear = self.field == Field::Complex || tensor.imaginary.is_zero();
        if !reductions.iter().all(fits) && has_linear {
            search.attempt(
                "the contracted norm was left out, as it would take longer than the timeout",
            );
            reductions.retain(|reduction| fits(reduction) && *reduction != Reduction::Linear);
            reductions.push(Reduction::Linear);
        }
        let is_slow = |reduction: &Reduction| seconds(*reduction, tensor) > SLOW_SECONDS;
        if has_linear && tensor.shape.len() > 2 && reductions.iter().any(is_slow) {
            self.take(&[Reduction::Linear]);
            Climb::new(&self.hierarchies(), search).lowest(self);
        }
    }

    fn search_below(&mut self) {
        let context = self.search.context();
        let maxima = |reduction: Reduction| reduction.maxima(self.tensor, self.field, &context);
        let Ok(maxima) = maxima(Reduction::Linear).or_else(|_| maxima(Reduction::Squared)) else {
            return;
        };
        let objective = -&maxima.polynomials[0];
        let spheres: Vec<Vec<Var>> = maxima
            .set
            .equalities
            .iter()
            .map(|h| h.indeterminates().into_iter().collect())
            .collect();
        let Some((least, point)) =
            least_on_spheres(maxima.variables, &objective, &spheres, self.search)
        else {
            return;
        };
        self.estimate = if maxima.is_square {
            least.abs().sqrt()
        } else {
            least.abs()
        };
        self.search.record(|findings| {
            findings.estimate = Some(Estimate::Number(self.estimate));
            findings.points = vec![self.as_shown(&point)];
        });
        let exact = |&x: &f64| dyadic(&Rational::from_f64(x).unwrap_or_default(), VECTOR_BITS);
        let candidates = [point.iter().map(exact).collect(), snapped(&point, &spheres)];
        let reached = candidates
            .into_iter()
            .filter_map(|vectors: Vec<Rational>| Some((self.reached(&vectors)?, vectors)));
        if let Some((lower, vectors)) = reached.max_by(|a, b| a.0.cmp(&b.0)) {
            let method = if is_named(self.search) {
                spectral::METHOD
            } else {
                "local search"
            };
            let proof = norm::Proof {
                vectors: Some(vectors),
                bound: None,
            };
            self.submit(method, lower, Extended::Infinity, proof);
        }
    }

    /// The point with the real and the imaginary part of each coordinate side by side.
    fn as_shown(&self, point: &[f64]) -> Vec<f64> {
        let (real, imaginary) = point.split_at(self.tensor.shape.iter().sum());
        match self.field {
            Field::Real => real.to_vec(),
            Field::Complex => real
                .iter()
                .zip(imaginary)
                .flat_map(|(&x, &y)| [x, y])
                .collect(),
        }
    }

    /// A short number that the value at these vectors is not below.
    fn reached(&self, vectors: &[Rational]) -> Option<Rational> {
        let context = self.search.context();
        let (square, lengths) =
            norm::squared_value(self.tensor, self.field, vectors, &context).ok()?;
        let least = context
            .range(&square, &[])
            .ok()?
            .lower()
            .clone()
            .max(Rational::ZERO);
        Some(shortened_down(
            square_root(&(least / lengths)).lower().clone(),
        ))
    }

    fn submit(
        &mut self,
        method: &'static str,
        lower: Rational,
        upper: Extended,
        proof: norm::Proof,
    ) -> bool {
        let assertion = Assertion::Bounds {
            lower: Extended::Finite(lower.clone()),
            upper: upper.clone(),
        };
        let accepted = self
            .search
            .offer(method, assertion, Proof::Norm(proof.clone()));
        if accepted {
            (self.lower, self.upper, self.proof) = (lower, upper, proof);
        }
        accepted
    }

    fn submit_upper(
        &mut self,
        method: &'static str,
        route: usize,
        upper: Rational,
        proofs: Vec<Nonnegativity>,
    ) -> bool {
        let bound = Bound {
            reduction: self.routes[route].reduction,
            proofs,
        };
        let proof = norm::Proof {
            bound: Some(bound),
            vectors: self.proof.vectors.clone(),
        };
        self.submit(method, self.lower.clone(), Extended::Finite(upper), proof)
    }

    /// The bound on the norm that a lower bound on minus the route's polynomials gives.
    fn upper_from(&self, route: usize, lower: &Rational) -> Rational {
        let ceiling = (-lower).max(Rational::ZERO);
        match self.routes[route].maxima.is_square {
            true => -shortened_down(-square_root(&ceiling).upper()),
            false => ceiling,
        }
    }

    /// Raises the order of the first route's relaxation while it has at most so many moments.
    fn sums_of_squares(&mut self, max_moments: usize, search: &Search) {
        let maxima = &self.routes[0].maxima;
        let least = least_order(&maxima.polynomials[0], &maxima.set);
        let orders = search
            .options()
            .order
            .map_or(least..=u32::MAX, |order| order..=order);
        for order in orders {
            let is_large = moment_count(&self.routes[0].maxima, order) > max_moments;
            let is_guessed = |bound: f64| !search.options().certify && self.would_settle(-bound);
            if is_large
                || search.is_over()
                || search
                    .record(|findings| findings.relaxation)
                    .is_some_and(is_guessed)
            {
                return;
            }
            if let Err(reason) = self.solve_order(order, search) {
                return search.attempt(format!("lasserre order {order}: {reason}"));
            }
        }
    }

    fn solve_order(&mut self, order: u32, search: &Search) -> Result<(), Cow<'static, str>> {
        let (maxima, plan) = (&self.routes[0].maxima, Plan::at(order));
        let mut least = f64::INFINITY;
        for polynomial in &maxima.polynomials {
            match search.relax(maxima.variables, &-polynomial, &maxima.set, &plan) {
                Ok(Relaxed::Bound { value, .. }) => least = least.min(value),
                Ok(_) => return Err("the relaxation gives no bound".into()),
                Err(obstacle) => return Err(obstacle.to_string().into()),
            }
        }
        let bound = (-self.merit(0, least)).max(self.estimate);
        search.record_order(LASSERRE, order, bound);
        search.record(|findings| findings.level = None);
        let width = search.options().tol.to_f64() * bound.max(1.0);
        for back_off in BACK_OFF.into_iter().filter(|_| search.options().certify) {
            let end = |share: f64| {
                Rational::from_f64(bound + share * back_off * width)
                    .ok_or("the bound is not finite")
            };
            let upper = shortest_decimal_in(&Interval::between(end(1.0)?, end(2.0)?));
            if Extended::Finite(upper.clone()) >= self.upper {
                break;
            }
            let identity = |goal: &Goal| search.identity(goal, &plan).map(Nonnegativity::Identity);
            let goals = self.routes[0].maxima.goals(&upper);
            if let Ok(proofs) = goals.iter().map(identity).collect()
                && self.submit_upper(LASSERRE, 0, upper, proofs)
            {
                break;
            }
        }
        Ok(())
    }
}

impl Target for Norm<'_> {
    fn merit(&self, route: usize, bound: f64) -> f64 {
        let ceiling = (-bound).max(0.0);
        -if self.routes[route].maxima.is_square {
            ceiling.sqrt()
        } else {
            ceiling
        }
    }

    fn as_asked(&self, merit: f64) -> f64 {
        merit.abs()
    }

    fn proved(&self) -> f64 {
        self.upper
            .finite()
            .map_or(f64::NEG_INFINITY, |upper| -upper.to_f64())
    }

    fn would_settle(&self, merit: f64) -> bool {
        -merit - self.estimate <= self.search.options().tol.to_f64() * self.estimate.max(1.0)
    }

    fn goals(&self, route: usize, lower: &Rational) -> Option<Vec<Goal>> {
        let upper = self.upper_from(route, lower);
        let is_better = self.upper.finite().is_none_or(|proved| upper < *proved);
        is_better.then(|| self.routes[route].maxima.goals(&upper))
    }

    fn offer(&mut self, route: usize, lower: Rational, proofs: Vec<Nonnegativity>) -> bool {
        self.submit_upper(
            spectral::METHOD,
            route,
            self.upper_from(route, &lower),
            proofs,
        )
    }
}

/// Each vector over its largest coordinate, as short fractions.
fn snapped(point: &[f64], spheres: &[Vec<Var>]) -> Vec<Rational> {
    let mut vectors = vec![Rational::ZERO; point.len()];
    for sphere in spheres {
        let largest = sphere
            .iter()
            .map(|&var| point[var as usize].abs())
            .fold(0.0, f64::max);
        for &var in sphere {
            vectors[var as usize] = simplest_near(point[var as usize] / largest, SNAP);
        }
    }
    vectors
}
