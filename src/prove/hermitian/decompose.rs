//! The search for a decomposition: fits with more and more terms, each rounded if it is close.

use num_complex::Complex64;

use super::{conclude, estimate};
use crate::check::hermitian::{self, Decomposition, Vector};
use crate::check::{Assertion, Proof};
use crate::exact::Rational;
use crate::prove::{Search, Term};
use crate::relax::hermitian::{Fit, Group, Target};
use crate::round::hermitian::{Face, Rounder, approximate, distance};
use crate::solve::Phase;

/// A fit with this relative error is worth rounding. Degenerate ones stall above the last digit.
const CLOSE: f64 = 1e-7;
/// After so many close fits that did not round, more are unlikely to.
const MAX_CLOSE_FITS: usize = 12;
/// The weight of an atom, relative to the tensor, that a numerical rank may overlook.
const LIGHT: f64 = 1e-3;
const MAX_MISSING_ATOMS: usize = 3;
/// The most entries of the Jacobian of a fit, which is 400 MB.
const MAX_JACOBIAN: usize = 50_000_000;
/// The most distinct entries for which the frame is solved in exact arithmetic.
const MAX_FRAME: usize = 6000;

pub(super) struct Decomposer<'a> {
    search: &'a Search,
    target: &'a Target,
    method: &'static str,
    least_terms: usize,
    rounder: Rounder<'a>,
    random: fastrand::Rng,
    best: Option<Fit>,
    /// The error of the fit whose distance was last proved, and that distance.
    proved: Option<(f64, Rational)>,
    close_fits: usize,
}

impl<'a> Decomposer<'a> {
    pub fn new(
        search: &'a Search,
        target: &'a Target,
        face: &'a Face,
        method: &'static str,
    ) -> Self {
        let frame = if target.monomials.len() <= MAX_FRAME {
            target.frame()
        } else {
            Vec::new()
        };
        Self {
            search,
            target,
            method,
            least_terms: face.rank.max(1),
            rounder: Rounder::new(target, face, frame, &search.control),
            random: search.random(),
            best: None,
            proved: None,
            close_fits: 0,
        }
    }

    /// Fits from random starts. Returns whether the question is answered.
    pub fn round_of_fits(&mut self, round: u32) -> bool {
        if round == 0
            && self
                .search
                .control
                .timed(Phase::Round, || self.rounder.without_fit())
                .is_some_and(|exact| self.offer(exact))
        {
            return true;
        }
        for terms in self.term_counts(round) {
            if self.search.control.should_stop() || self.has_given_up() {
                break;
            }
            let size = terms * self.target.space.dimension() * self.target.monomials.len();
            if size > MAX_JACOBIAN {
                self.search.attempt(format!(
                    "fit: not tried with {terms} terms, as its Jacobian would have {size} entries"
                ));
                break;
            }
            self.search
                .control
                .report(|| format!("fitting {terms} terms"));
            let start = self.target.random_points(terms, &mut self.random);
            if self.polish(&start) {
                return true;
            }
        }
        self.prove_distance();
        false
    }

    /// From the fewest terms possible, which give the shortest answer, to a few times as many as a
    /// count of parameters asks for.
    fn term_counts(&self, round: u32) -> Vec<usize> {
        let (entries, least) = (self.target.monomials.len(), self.least_terms);
        let generic = entries.div_ceil(self.target.space.parameters()).max(least);
        let most = (generic * (2 + round as usize)).min(entries).max(least + 2);
        let growing =
            std::iter::successors(Some(least), |&terms| Some(terms + 1 + (terms - least) / 2));
        [least]
            .into_iter()
            .chain(growing.take_while(|&terms| terms < most))
            .chain([most])
            .collect()
    }

    /// Polishes the atoms of a measure. One whose weight is below the tolerance on ranks is missing
    /// from them, so light points are added until the fit is close.
    pub fn polish_atoms(&mut self, atoms: &[Vec<f64>]) -> bool {
        let mut points = atoms.to_vec();
        let shrink = LIGHT.powf(1.0 / f64::from(self.target.space.degree()));
        for _ in 0..=MAX_MISSING_ATOMS {
            if self.polish(&points) {
                return true;
            }
            if self.is_within_tolerance() {
                break;
            }
            let light = self.target.random_points(1, &mut self.random).concat();
            points.push(light.into_iter().map(|x| x * shrink).collect());
        }
        false
    }

    /// Descends from the points and rounds the result. Returns whether the question is answered.
    fn polish(&mut self, points: &[Vec<f64>]) -> bool {
        let (search, control) = (self.search, &self.search.control);
        let fit = control.timed(Phase::Solve, || {
            Fit::from_points(self.target, points, control)
        });
        if self.best.as_ref().is_none_or(|best| fit.error < best.error) {
            self.best = Some(fit.clone());
        }
        if fit.error >= CLOSE || fit.error.is_nan() {
            return false;
        }
        self.close_fits += 1;
        // The distance comes first, as the time may run out while the fit is rounded.
        self.prove_distance();
        if !search.options().certify {
            estimate(search, self.method, true);
            return true;
        }
        let exact = control.timed(Phase::Round, || self.rounder.round(&fit, &mut self.random));
        exact.is_some_and(|exact| self.offer(exact))
    }

    fn offer(&self, exact: Decomposition) -> bool {
        let done = conclude(
            self.search,
            self.method,
            hermitian::Proof::Decomposition(exact.clone()),
        );
        if done {
            self.record_terms(&exact, false);
        }
        done
    }

    /// Proves the distance of the best fit from the tensor, if it is much better than the last.
    pub fn prove_distance(&mut self) {
        let improved = |fit: &&Fit| {
            self.proved
                .as_ref()
                .is_none_or(|proved| fit.error < proved.0 / 2.0)
        };
        let Some(fit) = self.best.as_ref().filter(improved) else {
            return;
        };
        let (search, near) = (self.search, approximate(self.target, fit));
        let bound = search.control.timed(Phase::Round, || {
            distance(&near, search.problem(), &search.context())
        });
        estimate(search, self.method, fit.error < CLOSE);
        self.record_terms(&near, true);
        let proof = Proof::CompletePositivity(hermitian::Proof::Decomposition(near));
        if let Some(bound) = bound
            && search.offer(self.method, Assertion::Residual(bound.clone()), proof)
        {
            self.proved = Some((fit.error, bound));
        }
    }

    /// Whether the tensor is proved to be as near to the cone as was asked, by a close fit.
    pub fn is_within_tolerance(&self) -> bool {
        let near = |(error, distance): &(f64, Rational)| {
            *error < CLOSE && *distance <= self.search.options().tol
        };
        self.proved.as_ref().is_some_and(near)
    }

    fn has_given_up(&self) -> bool {
        self.close_fits >= MAX_CLOSE_FITS && self.is_within_tolerance()
    }

    /// Says why the question stays open.
    pub fn advise(&self) {
        let (search, method) = (self.search, self.method);
        if self.close_fits > 0 {
            search.attempt(format!("{method}: the terms fit in floating point, but no rational ones were found near them"));
            search.advise("the tensor may lie on the boundary of the cone, with irrational terms only; try another seed, or a smaller tol");
        } else {
            search.attempt(format!("{method}: no decomposition was found"));
            search.advise("try a longer timeout, or another seed");
        }
    }

    /// Records the terms in floating point, with the largest part of each vector made 1 if `shrunk`.
    fn record_terms(&self, decomposition: &Decomposition, shrunk: bool) {
        let space = &self.target.space;
        let term = |term: &hermitian::Term| {
            let mut weight = self.target.middle(&term.weight);
            let vector = |(Vector { real, imaginary }, group): (&Vector, &Group)| {
                let largest = real
                    .iter()
                    .chain(imaginary)
                    .max()
                    .filter(|largest| shrunk && largest.is_positive());
                let unit = largest.unwrap_or(&Rational::ONE);
                weight *= unit.pow(space.degree_in(group));
                let part = |part: Option<&Rational>| part.map_or(0.0, |x| (x / unit).to_f64());
                (0..real.len())
                    .map(|i| Complex64::new(part(real.get(i)), part(imaginary.get(i))))
                    .collect()
            };
            let factors = term.factors.iter().zip(&space.groups).map(vector).collect();
            Term {
                weight: weight.to_f64(),
                factors,
            }
        };
        let terms = decomposition.terms.iter().map(term).collect();
        self.search.record(|findings| findings.terms = terms);
    }
}
