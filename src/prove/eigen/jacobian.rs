//! Algorithm 3.6 of Cui, Dai and Nie (2014): each eigenvalue is the maximum of A on the Jacobian
//! variety below the one before. The gaps between their enclosures then become identities.

use super::gaps::{orders, report};
use super::real::{SAME_VALUE, Sample};
use super::setting::{Samples, Setting};
use crate::check::eigen::JacobianSystem;
use crate::exact::Rational;
use crate::prove::BadQuestion;
use crate::prove::polynomial::{Obstacle, Relaxed};
use crate::relax::jacobian::{Program, Window};
use crate::relax::lasserre::{Plan, least_order};
use crate::relax::moments::Moments;
use crate::round::numbers::simplest_near;

pub const METHOD: &str = "jacobian";
/// The paper's δ₀, relative to the size of the eigenvalues, and the factor by which δ shrinks.
const FIRST_DELTA: f64 = 0.05;
const DELTA_FACTOR: f64 = 5.0;
/// A relaxation's bound is an eigenvalue if it is this close to one, relative to their size.
/// A fifth of `tol` takes its place if that is less, since the bounds are then more accurate.
const ATTAINED: f64 = 1e-6;
/// The ε of (4.1), relative to the size of the eigenvalues.
const EPSILON: f64 = 1e-3;

pub const TOO_CLOSE: Obstacle =
    Obstacle::NoProof("two eigenvalues are closer than the relaxations can tell apart");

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
            .inspect_err(|obstacle| report(search, obstacle))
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
                Some(least) => delta = (delta / DELTA_FACTOR).min((value - least) / 2.0),
                None => return Ok(cut),
            }
        }
        Err(TOO_CLOSE)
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
        for order in orders(
            self.setting.search,
            least_order(&program.objective, &program.set),
        ) {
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
        let tol = self.setting.search.options().tol.to_f64();
        ATTAINED.min(tol / 5.0).max(SAME_VALUE) * value.abs().max(self.setting.real.value_scale)
    }
}
