//! Local search on a problem: minimisers in floating point, and to many digits.

use crate::check::{Goal, Set, System, Witness};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::prove::Search;
use crate::relax::frame::{Frame, normaliser};
use crate::relax::lasserre::{mapped, rational_model};
use crate::round::refine::{critical_point, value_at};
use crate::round::witness::Witnesses;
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
/// A minimiser nearer to the origin than this is taken to be attained.
pub const FAR: f64 = 30.0;
/// Problems up to this many terms times variables are polished beyond double precision.
const REFINABLE: usize = 40_000;
const REFINED_BITS: i64 = 400;
/// How well a zero that was refined to those bits is taken to be known.
pub const ZERO_ACCURACY: f64 = 1e-105;
/// A minimisation in floating point, in coordinates where everything is near 1.
struct Landscape {
    frame: Frame,
    program: local::Program,
    /// The objective is `offset` plus `unit` times that of the program.
    offset: f64,
    unit: f64,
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
        let (objective, set) = (model(objective), mapped(set, model));
        let frame = Frame::fitted(variables, &objective.varying(), &set, None);
        let terms = |p: &Polynomial| self.constants().approximate(&p.scaled(&normaliser(p)));
        let (objective, set) = (frame.apply(&objective), mapped(&set, |p| frame.apply(p)));
        let offset = objective.coefficient(&Monomial::one()).to_f64();
        let objective = objective.varying();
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

    /// The size of the objective's coefficients where the variables are near 1.
    pub(super) fn unit(&self, variables: usize, objective: &Polynomial, set: &Set) -> f64 {
        self.landscape(variables, objective, set).unit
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

    /// Descends again from much further out, if the minimiser is far out. Descent only creeps
    /// towards an infimum that is not attained, where coordinates tend to be powers of each other.
    pub(super) fn further_out(
        &self,
        goal: &Goal,
        set: &Set,
        point: &[f64],
    ) -> Vec<(f64, Vec<f64>)> {
        const POWERS: [f64; 4] = [1.25, 1.5, 2.0, 3.0];
        if point.len() > FEW_VARIABLES || largest(point) <= FAR {
            return Vec::new();
        }
        let raised = |power: f64| {
            point
                .iter()
                .map(|x| x.signum() * x.abs().powf(power))
                .collect()
        };
        self.local_minima(
            goal.variables,
            &goal.polynomial,
            set,
            &POWERS.map(raised),
            0,
        )
    }

    /// Where the witness lies, in floating point.
    pub(super) fn coordinates(&self, witness: &Witness) -> Vec<f64> {
        match witness {
            Witness::Point(point) => point
                .0
                .iter()
                .map(|x| self.constants().approximate(x).value(&[]))
                .collect(),
            Witness::Box(solution) => solution.center.iter().map(Rational::to_f64).collect(),
        }
    }

    /// A checked witness near the point.
    pub fn witness(&self, system: &System, point: &[f64]) -> Option<Witness> {
        self.control.timed(Phase::Round, || {
            Witnesses::of(system, &self.context(), &self.control).near(point)
        })
    }

    /// The minimiser to over a hundred digits, if the problem is small.
    pub(super) fn refined(
        &self,
        objective: &Polynomial,
        set: &Set,
        point: &[f64],
    ) -> Option<Vec<Rational>> {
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
}
