//! The side of a question that a point settles: local search, then an exact witness.

use crate::check::point::Point;
use crate::check::{Extended, Goal, Set, System, Witness};
use crate::exact::{Interval, Monomial, Polynomial, Rational, Var};
use crate::prove::{Bracket, Search};
use crate::relax::frame::{Frame, normaliser};
use crate::relax::lasserre::{mapped, rational_model};
use crate::round::curve::Curves;
use crate::round::numbers::{shortest_decimal_in, simplest_near};
use crate::round::refine::{critical_point, exact_point, value_at};
use crate::round::witness::{Witnesses, approximate, short_points};
use crate::solve::Phase;
use crate::solve::local::{self, largest, same_point};

/// The first penalty for a start that came from a relaxation, and for a random one.
const PENALTIES: [f64; 2] = [1e3, 30.0];
/// The sizes of random starts, in turn.
const SPREADS: [f64; 8] = [1.0, 1.0, 2.0, 0.5, 0.01, 4.0, 2.0, 30.0];
/// Random starts times the work of one evaluation.
const SEARCH_WORK: usize = 100_000;
/// Up to this many variables, dense linear algebra at every point costs nothing to speak of.
pub const FEW_VARIABLES: usize = 30;
/// Problems up to this many terms times variables are polished beyond double precision.
const REFINABLE: usize = 40_000;
const REFINED_BITS: i64 = 400;
/// How well a zero that was refined to those bits is taken to be known.
pub const ZERO_ACCURACY: f64 = 1e-105;
/// A bound that takes more bits is rounded to a decimal.
const SHORT_BITS: u64 = 44;

/// A minimisation in floating point, in coordinates where everything is near 1.
struct Landscape {
    frame: Frame,
    program: local::Program,
    /// The objective is `offset` plus `unit` times that of the program.
    offset: f64,
    unit: f64,
}

/// What a search for a counterexample came to.
pub enum Hunt {
    Found(Witness, Vec<f64>),
    /// The least value seen, relative to the coefficients.
    Least(f64),
}

/// How many random starts a problem of this size gets by default.
pub fn default_starts(goal: &Goal) -> usize {
    (SEARCH_WORK / (4 * goal.term_count() + goal.variables + 1)).clamp(2, 16)
}

/// Whether the goal holds at x exactly when it holds at every positive multiple of x.
pub fn is_conic(goal: &Goal) -> bool {
    goal.polynomial.degree() > 0
        && goal
            .set
            .constraints()
            .chain([&goal.polynomial])
            .all(|p| p.is_form_of(p.degree()))
}

/// The set, cut with the unit sphere if the goal is conic.
pub fn search_set(goal: &Goal) -> Set {
    let sphere = || Polynomial::power_sum(0..goal.variables as Var, 2) - Polynomial::one();
    if is_conic(goal) {
        goal.set.clone().and_zero(sphere())
    } else {
        goal.set.clone()
    }
}

impl Search {
    fn landscape(&self, variables: usize, objective: &Polynomial, set: &Set) -> Landscape {
        let model = |p: &Polynomial| rational_model(p, self.constants());
        let varying = |p: &Polynomial| p - Polynomial::from(p.coefficient(&Monomial::one()));
        let (objective, set) = (model(objective), mapped(set, model));
        let frame = Frame::fitted(variables, &varying(&objective), &set, None);
        let terms = |p: &Polynomial| self.constants().approximate(&p.scaled(&normaliser(p)));
        let (objective, set) = (frame.apply(&objective), mapped(&set, |p| frame.apply(p)));
        let offset = objective.coefficient(&Monomial::one()).to_f64();
        let objective = varying(&objective);
        let program = local::Program {
            objective: terms(&objective),
            inequalities: set.inequalities.iter().map(terms).collect(),
            equalities: set.equalities.iter().map(terms).collect(),
        };
        Landscape {
            frame,
            program,
            offset,
            unit: 1.0 / normaliser(&objective).to_f64(),
        }
    }

    /// Distinct feasible local minimisers with their values, best first. A point may also be far
    /// out, on its way to infinity.
    pub fn local_minima(
        &self,
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        starts: &[Vec<f64>],
        random_starts: usize,
    ) -> Vec<(f64, Vec<f64>)> {
        let Landscape {
            frame,
            program,
            offset,
            unit,
        } = self
            .control
            .timed(Phase::Build, || self.landscape(variables, objective, set));
        let mut random = self.random();
        let scattered = SPREADS.iter().cycle().take(random_starts).map(|spread| {
            let start: Vec<f64> = (0..variables)
                .map(|_| spread * (2.0 * random.f64() - 1.0))
                .collect();
            let restored = (variables <= FEW_VARIABLES)
                .then(|| program.restore(&start, 0.0))
                .flatten();
            (restored.unwrap_or(start), PENALTIES[1])
        });
        let given = starts
            .iter()
            .filter(|start| start.len() == variables)
            .map(|start| (frame.coordinates(start), PENALTIES[0]));
        let mut found: Vec<Vec<f64>> = Vec::new();
        self.control.timed(Phase::Solve, || {
            for (start, penalty) in given
                .chain(scattered)
                .take_while(|_| !self.control.should_stop())
            {
                // A thin set can lose the descent, though the start all but lies in it.
                let descended = program.descend(&start, penalty, &self.control);
                let Some(point) = descended.or_else(|| program.restore(&start, 0.0)) else {
                    continue;
                };
                if !found.iter().any(|other| same_point(other, &point)) {
                    found.push(point);
                }
            }
            found.sort_by(|a, b| {
                program
                    .objective
                    .value(a)
                    .total_cmp(&program.objective.value(b))
            });
            let polished = if variables <= FEW_VARIABLES {
                found.len()
            } else {
                2
            };
            found
                .iter_mut()
                .take(polished)
                .for_each(|point| *point = program.polish(point));
        });
        let mut minima: Vec<(f64, Vec<f64>)> = found
            .iter()
            .map(|u| (offset + unit * program.objective.value(u), frame.point(u)))
            .collect();
        minima.retain(|minimum| minimum.0.is_finite() && largest(&minimum.1).is_finite());
        minima.sort_by(|a, b| a.0.total_cmp(&b.0));
        minima
    }

    /// A checked witness near the point.
    pub fn witness(&self, system: &System, point: &[f64]) -> Option<Witness> {
        self.control.timed(Phase::Round, || {
            Witnesses::of(system, &self.context(), &self.control).near(point)
        })
    }

    /// The minimiser to over a hundred digits, if the problem is small.
    fn refined(&self, objective: &Polynomial, set: &Set, point: &[f64]) -> Option<Vec<Rational>> {
        let terms: usize = set
            .constraints()
            .chain([objective])
            .map(Polynomial::term_count)
            .sum();
        if terms * point.len() > REFINABLE {
            return None;
        }
        let Landscape { frame, program, .. } = self.landscape(point.len(), objective, set);
        let set = mapped(set, |p| self.constants().at_midpoints(p));
        let active = program.active(&frame.coordinates(point));
        let tight: Vec<&Polynomial> = active
            .into_iter()
            .map(|i| &set.inequalities[i])
            .chain(&set.equalities)
            .collect();
        let objective = self.constants().at_midpoints(objective);
        self.control.timed(Phase::Round, || {
            critical_point(&objective, &tight, point, REFINED_BITS)
        })
    }

    /// Zeros of the goal's polynomial on its set, to within [`ZERO_ACCURACY`].
    pub(super) fn zeros(&self, goal: &Goal) -> Vec<Vec<Rational>> {
        const MOST: usize = 8;
        let set = search_set(goal);
        let minima = self.local_minima(
            goal.variables,
            &goal.polynomial,
            &set,
            &[],
            2 * default_starts(goal),
        );
        let unit = 1.0 / normaliser(&goal.polynomial).to_f64();
        let near_zero = minima
            .iter()
            .filter(|minimum| minimum.0.abs() < 1e-10 * unit)
            .take(MOST);
        let refined =
            near_zero.filter_map(|minimum| self.refined(&goal.polynomial, &set, &minimum.1));
        let is_zero =
            |p: &Polynomial, point: &[Rational]| value_at(p, point).to_f64().abs() < ZERO_ACCURACY;
        refined
            .filter(|point| {
                set.equalities
                    .iter()
                    .chain([&goal.polynomial])
                    .all(|p| is_zero(p, point))
            })
            .collect()
    }

    /// A checked counterexample to the goal, with its coordinates.
    pub fn counterexample(&self, goal: &Goal, starts: &[Vec<f64>]) -> Option<(Witness, Vec<f64>)> {
        match self.hunt(goal, starts, default_starts(goal)) {
            Hunt::Found(witness, point) => Some((witness, point)),
            Hunt::Least(_) => None,
        }
    }

    pub(super) fn hunt(&self, goal: &Goal, starts: &[Vec<f64>], random_starts: usize) -> Hunt {
        /// A minimum above this, relative to the coefficients, is plainly positive.
        const PLAINLY_POSITIVE: f64 = 1e-9;
        let (system, context, set) = (goal.negation(), self.context(), search_set(goal));
        let witnesses = Witnesses::of(&system, &context, &self.control);
        let found = |witness: Witness| {
            let coordinates = match &witness {
                Witness::Point(point) => point
                    .0
                    .iter()
                    .map(|x| self.constants().approximate(x).value(&[]))
                    .collect(),
                Witness::Box(solution) => approximate(&solution.center),
            };
            Hunt::Found(witness, coordinates)
        };
        if let Some(witness) = witnesses.at_small_integers(random_starts * 8, &mut self.random()) {
            return found(witness);
        }
        let minima = self.local_minima(
            goal.variables,
            &goal.polynomial,
            &set,
            starts,
            random_starts,
        );
        let unit = self.landscape(goal.variables, &goal.polynomial, &set).unit;
        // A direction is short when its largest coordinate is 1.
        let normalised = |point: Vec<Rational>| match point
            .iter()
            .map(Rational::abs)
            .max()
            .and_then(|size| size.recip())
        {
            Some(scale) if is_conic(goal) => point.into_iter().map(|x| x * &scale).collect(),
            _ => point,
        };
        let candidates = minima
            .iter()
            .take_while(|minimum| minimum.0 <= PLAINLY_POSITIVE * unit);
        for (_, point) in candidates.take(6) {
            let plain = || self.witness(&system, &approximate(&normalised(exact_point(point)?)));
            let refined = || {
                witnesses.near_exact(&normalised(self.refined(&goal.polynomial, &set, point)?))
            };
            if let Some(witness) = plain().or_else(refined) {
                return found(witness);
            }
        }
        Hunt::Least(
            minima
                .first()
                .map_or(f64::INFINITY, |minimum| minimum.0 / unit),
        )
    }

    /// Proves and offers the upper bound that a nearly feasible point gives.
    pub fn improve_upper(&self, bracket: &mut Bracket, point: &[f64]) -> bool {
        /// Below this `tol`, double precision does not place the point well enough.
        const FINE_TOLERANCE: f64 = 1e-11;
        if !self.options().certify {
            return false;
        }
        let is_fine = self.options().tol.to_f64() < FINE_TOLERANCE;
        let refined = is_fine
            .then(|| self.refined(&bracket.objective, &bracket.set, point))
            .flatten();
        if self.upper_near(bracket, point, refined) {
            return true;
        }
        // Where the constraints are degenerate, the feasible points may be well away from this one.
        let feasible = System::new(bracket.variables, bracket.set.clone());
        match bracket
            .upper()
            .finite()
            .is_none()
            .then(|| self.witness(&feasible, point))
            .flatten()
        {
            Some(Witness::Box(solution)) => self.upper_near(
                bracket,
                &approximate(&solution.center),
                Some(solution.center),
            ),
            _ => false,
        }
    }

    fn upper_near(
        &self,
        bracket: &mut Bracket,
        point: &[f64],
        refined: Option<Vec<Rational>>,
    ) -> bool {
        let tol = &self.options().tol;
        let Some(exact) = refined.clone().or_else(|| exact_point(point)) else {
            return false;
        };
        let objective = self.constants().at_midpoints(&bracket.objective);
        let value = value_at(&objective, &exact);
        let room = tol * value.abs().max(Rational::ONE) * Rational::new(1, 100);
        let context = self.context();
        // Near a cusp the floating-point value is below the true one, so a short point that is
        // exactly feasible is kept even if it seems worse.
        let at_short_point = |short: Vec<Rational>| {
            let upper = value_at(&objective, &short);
            let witness = Witness::Point(Point::rational(short));
            let is_better =
                upper.bits() <= SHORT_BITS && Extended::Finite(upper.clone()) < *bracket.upper();
            (is_better && witness.check(&bracket.system(&upper), &context).is_ok())
                .then_some((upper, witness))
        };
        let short = short_points(&exact)
            .take_while(|short| short.iter().all(|x| x.bits() <= SHORT_BITS / 2));
        let short = short.take(if point.len() <= FEW_VARIABLES { 6 } else { 1 });
        let plain = self.control.timed(Phase::Round, || {
            short
                .filter_map(at_short_point)
                .min_by(|a, b| a.0.cmp(&b.0))
        });
        let known = plain
            .as_ref()
            .map(|plain| &plain.0)
            .or(bracket.upper().finite());
        let is_open = known.is_none_or(|upper| *upper > &value + &room);

        let guess = Some(simplest_near(value.to_f64(), 1e-12))
            .filter(|guess| guess.bits() <= 20 && point.len() <= 6);
        let above = |times: i64| {
            let reach = &room * Rational::from(times);
            shortest_decimal_in(&Interval::between(
                &value + &reach * Rational::new(1, 10),
                &value + reach,
            ))
        };
        let attained = |upper: Rational| {
            let system = bracket.system(&upper);
            let witnesses = Witnesses::of(&system, &context, &self.control);
            let exactly = || witnesses.near_exact(refined.as_ref()?);
            Some((
                upper,
                self.control
                    .timed(Phase::Round, || exactly().or_else(|| witnesses.near(point)))?,
            ))
        };
        let uppers = guess.into_iter().chain([1, 25].map(above));
        let found = uppers
            .filter(|upper| is_open && known.is_none_or(|known| upper < known))
            .find_map(attained)
            .or(plain);
        found.is_some_and(|(upper, witness)| bracket.offer_upper(self, upper, witness))
    }

    /// Looks for a curve that shows the objective to be unbounded, and offers it.
    pub(super) fn prove_unbounded(&self, bracket: &mut Bracket, far: &[&Vec<f64>]) -> bool {
        let (variables, context) = (bracket.variables, self.context());
        let curves = Curves {
            variables,
            objective: &bracket.objective,
            set: &bracket.set,
            context: &context,
            control: &self.control,
        };
        let feasible = System::new(variables, bracket.set.clone());
        let norm = Polynomial::power_sum(0..variables as Var, 2);
        let base = self.local_minima(variables, &norm, &bracket.set, &[], far.len().min(2));
        let base = base
            .first()
            .and_then(|base| match self.witness(&feasible, &base.1)? {
                Witness::Point(point) => point
                    .0
                    .iter()
                    .map(Polynomial::as_rational)
                    .collect::<Option<Vec<_>>>(),
                Witness::Box(_) => None,
            });
        let curve = self.control.timed(Phase::Round, || {
            // The random curves are the shorter, where they work.
            let followed = || {
                far.iter()
                    .find_map(|far| curves.towards(far, base.as_deref()))
            };
            curves.at_random(&mut self.random()).or_else(followed)
        });
        let is_unbounded = curve.is_some_and(|curve| bracket.offer_unbounded(self, curve));
        if is_unbounded {
            self.record(|findings| (findings.points, findings.estimate) = (Vec::new(), None));
        }
        is_unbounded
    }
}
