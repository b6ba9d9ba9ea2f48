//! Algorithm 3.6 of Cui, Dai and Nie (2014): each eigenvalue is the maximum of A on the Jacobian
//! variety below the one before. The gaps between their enclosures then become identities.

use super::candidate::Candidate;
use super::real::Sample;
use super::setting::{Samples, Setting};
use crate::check::eigen::{Completeness, Gap, JacobianSystem, Pencil};
use crate::check::{Goal, Nonnegativity};
use crate::exact::{Interval, Rational};
use crate::prove::BadQuestion;
use crate::prove::polynomial::{Obstacle, Relaxed};
use crate::relax::jacobian::{Program, Window};
use crate::relax::lasserre::{Plan, least_order};
use crate::relax::moments::Moments;
use crate::round::numbers::{shortest_decimal_in, simplest_near};

const METHOD: &str = "jacobian";
/// The paper's δ₀, relative to the size of the eigenvalues, and the factor by which δ shrinks.
const FIRST_DELTA: f64 = 0.05;
const DELTA_FACTOR: f64 = 5.0;
/// A relaxation's bound is an eigenvalue if it is this close to one, relative to their size.
const ATTAINED: f64 = 1e-6;
/// The ε of (4.1), relative to the size of the eigenvalues.
const EPSILON: f64 = 1e-3;
/// The hierarchy converges finitely, and in the paper's examples within so many further orders.
const FURTHER_ORDERS: u32 = 5;

/// The end of a hierarchy.
enum Extreme {
    /// The eigenvalue's vectors, and whether flat truncation shows that they are all.
    Attained(Vec<Sample>, bool),
    Infeasible,
}

/// Algorithm 3.6 at work on one problem.
struct Descent<'a> {
    setting: &'a Setting<'a>,
    system: &'a JacobianSystem,
    samples: Samples,
}

impl Setting<'_> {
    pub fn by_jacobian(&self) -> Result<(), BadQuestion> {
        let search = self.search;
        search.record(|findings| findings.method = Some(METHOD));
        let Ok(system) = JacobianSystem::new(self.pencil, &search.context()) else {
            search.attempt("jacobian: the Jacobian equations are too large");
            return Ok(());
        };
        let least = least_order(&system.eigenvalue, &system.set);
        if search.options().order.is_some_and(|order| order < least) {
            return Err(BadQuestion(format!(
                "the Jacobian equations need an order of at least {least}"
            )));
        }
        if self.may_be_ill_posed() {
            self.check_finiteness(&self.samples(None))?;
        }
        let mut descent = Descent {
            setting: self,
            system: &system,
            samples: Samples {
                is_exhaustive: true,
                ..Samples::default()
            },
        };
        let ended = descent
            .run()
            .inspect_err(|obstacle| self.report(obstacle))
            .is_ok();
        let samples = descent.samples;
        let mut candidates = self.sampled_candidates(&samples);
        self.record_estimate(&candidates);
        if !search.options().certify {
            return Ok(());
        }
        self.find_witnesses(&mut candidates, None);
        self.offer(METHOD, &candidates, None, samples.is_exhaustive);
        if ended {
            self.by_gaps(candidates, &samples);
        }
        Ok(())
    }

    /// Proves that there is no eigenvalue between the candidates, if each has its witness.
    pub fn by_gaps(&self, mut candidates: Vec<Candidate>, samples: &Samples) {
        if candidates
            .iter()
            .any(|candidate| candidate.witness.is_none())
            || self.search.control.should_stop()
        {
            return;
        }
        self.widen(&mut candidates);
        match self.gaps_between(&candidates) {
            Ok(gaps) => {
                let completeness = Completeness {
                    gaps,
                    ..Completeness::default()
                };
                self.offer(
                    METHOD,
                    &candidates,
                    Some(completeness),
                    samples.is_exhaustive,
                );
            }
            Err(obstacle) => self.report(&obstacle),
        }
    }

    /// A gap from `lower` to `upper`, which the eigenvalues stay well clear of.
    pub fn exclude(&self, pencil: &Pencil, lower: Rational, upper: Rational) -> Option<Gap> {
        let system = JacobianSystem::new(pencil, &self.search.context()).ok()?;
        let proof = self.identity(&system.goal(Some(&lower), Some(&upper)).refutation());
        let proof = proof
            .inspect_err(|obstacle| self.search.attempt(format!("gap: {obstacle}")))
            .ok()?;
        Some(Gap {
            lower: Some(lower),
            upper: Some(upper),
            proof: Nonnegativity::Refutation(Box::new(proof)),
        })
    }

    fn report(&self, obstacle: &Obstacle) {
        self.search.attempt(format!("jacobian: {obstacle}"));
        self.search.advise(
            "a wider tol, such as 1e-3, makes the gaps between the eigenvalues easier to prove",
        );
    }

    fn orders(&self, least: u32) -> std::ops::RangeInclusive<u32> {
        self.search
            .options()
            .order
            .map_or(least..=least + FURTHER_ORDERS, |order| order..=order)
    }

    fn identity(&self, goal: &Goal) -> Result<Nonnegativity, Obstacle> {
        let mut last = Obstacle::Stopped;
        for order in self.orders(least_order(&goal.polynomial, &goal.set)) {
            match self.search.identity(goal, &Plan::at(order)) {
                Ok(identity) => return Ok(Nonnegativity::Identity(identity)),
                Err(obstacle @ (Obstacle::Infeasible | Obstacle::NoProof(_))) => last = obstacle,
                Err(obstacle) => return Err(obstacle),
            }
        }
        Err(last)
    }

    /// Makes each enclosure nearly as wide as `tol` and its neighbours allow, for that is the margin
    /// of the identities on either side.
    fn widen(&self, candidates: &mut [Candidate]) {
        let centers: Vec<Rational> = candidates.iter().map(|c| c.value.midpoint()).collect();
        for (candidate, center) in candidates.iter_mut().zip(&centers) {
            let allowed = self.search.options().tol.clone().min(Rational::new(1, 10))
                * center.abs().max(Rational::ONE);
            let room = centers
                .iter()
                .filter(|&other| other != center)
                .map(|other| (other - center).abs());
            let room = room.fold(allowed, Rational::min);
            let end = |side: i32| {
                let [near, far] =
                    [35, 45].map(|percent| center + &room * Rational::new(side * percent, 100));
                shortest_decimal_in(&Interval::between(near, far))
            };
            candidate.value = Interval::between(end(-1), end(1)).hull(&candidate.value);
        }
    }

    fn gaps_between(&self, candidates: &[Candidate]) -> Result<Vec<Gap>, Obstacle> {
        let system = JacobianSystem::new(self.pencil, &self.search.context())
            .map_err(|_| Obstacle::NoProof("the equations are too large"))?;
        let uppers = [self.problem.below.as_ref()]
            .into_iter()
            .chain(candidates.iter().map(|c| Some(c.value.lower())));
        let lowers = candidates
            .iter()
            .map(|c| Some(c.value.upper()))
            .chain([self.problem.above.as_ref()]);
        let ranges = lowers
            .zip(uppers)
            .filter(|(lower, upper)| lower.zip(*upper).is_none_or(|(a, b)| a <= b));
        let gap = |(index, (lower, upper)): (usize, (Option<&Rational>, Option<&Rational>))| {
            self.search.control.report(|| {
                format!(
                    "jacobian: proving gap {} of {}",
                    index + 1,
                    candidates.len() + 1
                )
            });
            Ok(Gap {
                lower: lower.cloned(),
                upper: upper.cloned(),
                proof: self.identity(&system.goal(lower, upper))?,
            })
        };
        ranges.enumerate().map(gap).collect()
    }
}

impl Descent<'_> {
    /// Collects the eigenvectors of each eigenvalue from the top down, until a relaxation is
    /// infeasible.
    fn run(&mut self) -> Result<(), Obstacle> {
        let problem = self.setting.problem;
        let mut cap = problem.below.clone();
        loop {
            let window = Window {
                lower: problem.above.as_ref(),
                upper: cap.as_ref(),
            };
            let Extreme::Attained(samples, is_flat) = self.greatest(window)? else {
                return Ok(());
            };
            let value = samples[0].value;
            self.setting
                .search
                .control
                .report(|| format!("jacobian: eigenvalue {value}"));
            self.samples.is_exhaustive &= is_flat || self.setting.is_on_continuum(&samples[0]);
            self.samples.others.extend(samples);
            cap = Some(self.separate(value)?);
        }
    }

    /// The δ test: λ − δ, for a δ such that no eigenvalue lies from there up to λ.
    fn separate(&self, value: f64) -> Result<Rational, Obstacle> {
        let mut delta = FIRST_DELTA * self.setting.real.value_scale;
        while delta > self.tolerance(value) {
            let cut = simplest_near(value - delta, delta / 50.0);
            match self.least_below(value, &cut)? {
                Some(least) => delta = (delta / DELTA_FACTOR).min(value - least),
                None => return Ok(cut),
            }
        }
        Err(Obstacle::NoProof(
            "two eigenvalues are closer than the relaxations can tell apart",
        ))
    }

    /// The least eigenvalue from `cut` up, if it is below `value`.
    fn least_below(&self, value: f64, cut: &Rational) -> Result<Option<f64>, Obstacle> {
        let program = self.system.least(Window {
            lower: Some(cut),
            upper: None,
        });
        self.climb(&program, |relaxed, _| match relaxed {
            Relaxed::Bound { value: bound, .. } if bound > value - self.tolerance(value) => {
                Some(None)
            }
            Relaxed::Bound {
                value: bound,
                moments,
            } => self
                .attaining(bound, &moments)
                .0
                .first()
                .map(|sample| Some(sample.value)),
            Relaxed::Empty | Relaxed::NoBound => None,
        })
    }

    /// The greatest eigenvalue in the window. The bounds on the first of all are recorded.
    fn greatest(&self, window: Window) -> Result<Extreme, Obstacle> {
        let mut previous = f64::NAN;
        self.climb(&self.system.greatest(window), |relaxed, order| {
            let (bound, moments) = match relaxed {
                Relaxed::Bound { value, moments } => (-value, moments),
                Relaxed::Empty => return Some(Extreme::Infeasible),
                Relaxed::NoBound => return None,
            };
            if self.samples.others.is_empty() {
                self.setting.search.record_order(METHOD, order, bound);
            }
            let (mut samples, is_flat) = self.attaining(bound, &moments);
            let has_converged =
                (bound - std::mem::replace(&mut previous, bound)).abs() < self.tolerance(bound);
            if !is_flat && !has_converged && self.setting.search.options().order.is_none() {
                return None;
            }
            if !is_flat {
                samples.extend(self.one_of_many(bound, order));
            }
            (!samples.is_empty()).then_some(Extreme::Attained(samples, is_flat))
        })
    }

    /// Raises the order until `judge` accepts a relaxation.
    fn climb<T>(
        &self,
        program: &Program,
        mut judge: impl FnMut(Relaxed, u32) -> Option<T>,
    ) -> Result<T, Obstacle> {
        for order in self
            .setting
            .orders(least_order(&program.objective, &program.set))
        {
            match self
                .relax(program, order)
                .map(|relaxed| judge(relaxed, order))
            {
                Ok(Some(result)) => return Ok(result),
                Ok(None) | Err(Obstacle::Infeasible | Obstacle::NoProof(_)) => {}
                Err(obstacle) => return Err(obstacle),
            }
        }
        Err(Obstacle::NoProof(
            "the hierarchy did not converge at the orders tried",
        ))
    }

    fn relax(&self, program: &Program, order: u32) -> Result<Relaxed, Obstacle> {
        self.setting.search.relax(
            self.system.variables,
            &program.objective,
            &program.set,
            &Plan::at(order),
        )
    }

    /// The eigenpairs that the moments point to and that attain the bound, and whether they are the
    /// atoms of a flat truncation.
    fn attaining(&self, bound: f64, moments: &Moments) -> (Vec<Sample>, bool) {
        let (real, seed) = (&self.setting.real, self.setting.search.options().seed);
        let atoms = moments.atoms(seed);
        let count = atoms.as_ref().map(Vec::len);
        let points = atoms.unwrap_or_else(|| moments.guesses(seed));
        let polished = points.iter().filter_map(|point| {
            real.descend(
                &point[..real.dimension]
                    .iter()
                    .map(|x| x / real.vector_scale)
                    .collect::<Vec<_>>(),
            )
        });
        let samples: Vec<Sample> = polished
            .filter(|sample| (sample.value - bound).abs() < self.tolerance(bound))
            .collect();
        let is_flat = count == Some(samples.len());
        (samples, is_flat)
    }

    /// An eigenvector by (4.1), where there may be infinitely many.
    fn one_of_many(&self, value: f64, order: u32) -> Vec<Sample> {
        let epsilon = EPSILON * self.setting.real.value_scale;
        let [lower, upper] =
            [value - epsilon, value + epsilon].map(|end| simplest_near(end, epsilon / 10.0));
        let window = Window {
            lower: Some(&lower),
            upper: Some(&upper),
        };
        match self.relax(
            &self
                .system
                .extreme_vector(window, &mut self.setting.search.random()),
            order,
        ) {
            Ok(Relaxed::Bound { moments, .. }) => self.attaining(value, &moments).0,
            _ => Vec::new(),
        }
    }

    fn tolerance(&self, value: f64) -> f64 {
        ATTAINED * value.abs().max(self.setting.real.value_scale)
    }
}
