//! Places where an eigenvalue may be, and the eigenpairs that show that one is.

use num_complex::Complex64;

use super::algebraic::{EFFORT, Ratios};
use super::real::Sample;
use super::setting::{Samples, Setting};
use crate::check::eigen::{AlgebraicPoint, Eigenpair};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Polynomial, Rational};
use crate::round::numbers::simplest_in;

/// The samples of one eigenvalue that are tried for a box, and for exact coordinates.
const BOX_TRIES: usize = 12;
const ALGEBRAIC_TRIES: usize = 3;

/// Searches at the very value of a candidate to which no other search has led.
const AIMED_STARTS: usize = 60;

/// The first look for an eigenvector that no search has seen. Nearly always there is none.
const BRIEF_EFFORT: usize = EFFORT / 40;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub value: Interval,
    /// Those from boxes come first.
    pub samples: Vec<Sample>,
    /// How many are from boxes.
    pub regular: usize,
    /// An eigenpair, and the interval in which the checker finds its eigenvalue.
    pub witness: Option<(Eigenpair, Interval)>,
}

impl Candidate {
    pub fn at(value: Interval) -> Self {
        Self {
            value,
            samples: Vec::new(),
            regular: 0,
            witness: None,
        }
    }

    pub fn estimate(&self) -> f64 {
        self.value.midpoint().to_f64()
    }

    /// The fraction in the interval, if it is too short to be there by chance.
    pub fn fraction(&self) -> Option<Rational> {
        let simplest = simplest_in(&self.value);
        let chance = Rational::from(simplest.denominator()).pow(2) * self.value.width();
        (chance < Rational::new(1, 1000)).then_some(simplest)
    }
}

impl Setting<'_> {
    /// Candidates for the intervals that meet the range, merged where they overlap and in decreasing
    /// order. Each sample joins the nearest one, if that is within its error.
    pub fn candidates(&self, mut values: Vec<Interval>, samples: &Samples) -> Vec<Candidate> {
        values.extend((!self.essential.kernel.is_empty()).then(Interval::default));
        values.sort_by(|a, b| b.upper().cmp(a.upper()));
        values.dedup_by(|next, kept| {
            let overlap = next.overlaps(kept);
            if overlap {
                *kept = kept.hull(next);
            }
            overlap
        });
        let mut candidates: Vec<Candidate> = values.into_iter().map(Candidate::at).collect();
        let centers: Vec<f64> = candidates.iter().map(Candidate::estimate).collect();
        for (sample, reading) in &samples.regular {
            let index = candidates
                .partition_point(|candidate| candidate.value.lower() > reading.value.upper());
            if let Some(candidate) = candidates
                .get_mut(index)
                .filter(|c| c.value.overlaps(&reading.value))
            {
                candidate.samples.push(sample.clone());
                candidate.regular += 1;
            }
        }
        for sample in &samples.others {
            let distance = |k: &usize| (centers[*k] - sample.value).abs();
            let nearest = (0..centers.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let fits =
                |k: &usize| distance(k) <= sample.error + candidates[*k].value.width().to_f64();
            if let Some(index) = nearest.filter(fits) {
                candidates[index].samples.push(Sample {
                    value: centers[index],
                    ..sample.clone()
                });
            }
        }
        let (above, below) = (self.problem.above.as_ref(), self.problem.below.as_ref());
        candidates.retain(|c| {
            above.is_none_or(|a| a <= c.value.upper()) && below.is_none_or(|b| c.value.lower() <= b)
        });
        candidates.retain(|_| above.zip(below).is_none_or(|(a, b)| a <= b));
        candidates
    }

    /// Candidates for all the eigenvalues that were seen.
    pub fn sampled_candidates(&self, samples: &Samples) -> Vec<Candidate> {
        let mut values: Vec<Interval> = samples
            .regular
            .iter()
            .map(|(_, reading)| reading.value.clone())
            .collect();
        let mut seen: Vec<f64> = samples
            .regular
            .iter()
            .map(|(sample, _)| sample.value)
            .collect();
        let mut others: Vec<&Sample> = samples.others.iter().collect();
        others.sort_by(|a, b| a.error.total_cmp(&b.error));
        for &Sample { value, error, .. } in others {
            if !seen.iter().any(|other| (value - other).abs() <= error) {
                seen.push(value);
                let parts = Rational::from_f64(value).zip(Rational::from_f64(error));
                values.extend(parts.map(|(center, error)| Interval::around(&center, &error)));
            }
        }
        self.candidates(values, samples)
    }

    /// Looks for an eigenpair: a box if one of the samples is regular, else exact coordinates.
    /// `irrational` vanishes at every eigenvalue that is not rational.
    pub fn find_witness(&self, candidate: &mut Candidate, irrational: Option<&Univariate>) {
        if candidate.samples.is_empty() {
            let (value, mut random) = (candidate.estimate(), self.search.random());
            let tries = (0..AIMED_STARTS).take_while(|_| !self.search.control.should_stop());
            candidate
                .samples
                .extend(tries.filter_map(|_| self.real.seek(value, &mut random)));
        }
        let effort = match candidate.samples.is_empty() {
            true => BRIEF_EFFORT,
            false => EFFORT,
        };
        self.find_witness_within(candidate, irrational, effort);
    }

    /// The same without new samples, with this effort for the search that needs none.
    pub fn find_witness_within(
        &self,
        candidate: &mut Candidate,
        irrational: Option<&Univariate>,
        effort: usize,
    ) {
        let fits =
            |value: &Interval| self.problem.admits(value) && value.overlaps(&candidate.value);
        let in_box = self
            .first_samples(candidate, BOX_TRIES)
            .find_map(|sample| self.box_near(sample, &fits));
        let witness = in_box.or_else(|| {
            let (point, value) = self.exact_point(candidate, irrational, effort, &fits)?;
            Some((Eigenpair::Algebraic(point), value))
        });
        if let Some((Eigenpair::Algebraic(point), _)) = &witness
            && candidate.samples.is_empty()
        {
            candidate.samples.extend(self.sample_at(point));
        }
        candidate.witness = witness;
    }

    fn first_samples<'c>(
        &self,
        candidate: &'c Candidate,
        count: usize,
    ) -> impl Iterator<Item = &'c Sample> {
        candidate
            .samples
            .iter()
            .take(count)
            .take_while(|_| !self.search.control.should_stop())
    }

    fn exact_point(
        &self,
        candidate: &Candidate,
        irrational: Option<&Univariate>,
        effort: usize,
        fits: &dyn Fn(&Interval) -> bool,
    ) -> Option<(AlgebraicPoint, Interval)> {
        // What may be assumed of λ: that it is the fraction it looks like, or else only a root.
        let eigenvalue = self.pencil.dimension;
        let rational = candidate
            .fraction()
            .map(|value| vec![Polynomial::variable(eigenvalue) - Polynomial::from(value)]);
        let general = irrational
            .iter()
            .map(|p| p.in_variable(eigenvalue))
            .collect();
        let general = Some(general).filter(|_| !candidate.value.width().is_zero());
        let hypotheses: Vec<Vec<Polynomial>> = rational.into_iter().chain(general).collect();

        let on_flat_line = || {
            self.algebraic_on(
                &self
                    .flat_line()
                    .filter(|_| candidate.value.contains(&Rational::ZERO))?,
                EFFORT,
                fits,
            )
        };
        let near_samples = |ratios| {
            let near = |sample| {
                hypotheses
                    .iter()
                    .find_map(|known| self.algebraic_near(sample, known, ratios, fits))
            };
            self.first_samples(candidate, ALGEBRAIC_TRIES)
                .find_map(near)
        };
        // Next to a degenerate tensor, floating point misleads or finds nothing.
        let unaided = || {
            hypotheses
                .iter()
                .filter(|known| !known.is_empty())
                .find_map(|known| self.algebraic_on(known, effort, fits))
        };
        on_flat_line()
            .or_else(|| near_samples(Ratios::Guessed))
            .or_else(unaided)
            .or_else(|| near_samples(Ratios::Free))
    }

    fn box_near(
        &self,
        sample: &Sample,
        fits: &dyn Fn(&Interval) -> bool,
    ) -> Option<(Eigenpair, Interval)> {
        let (refiner, context) = (self.refiner.as_ref()?, self.search.context());
        let vector: Vec<Complex64> = sample.vector.iter().map(Complex64::from).collect();
        let disc = refiner.refine(&vector, &context)?;
        let mut readings = refiner.system.readings(&disc, &context).ok()??.into_iter();
        let reading =
            readings.find(|reading| reading.feasible == Some(true) && fits(&reading.value))?;
        Some((Eigenpair::Box(disc), reading.value))
    }

    /// The equations of λ = 0 on a line along which A is constant.
    fn flat_line(&self) -> Option<Vec<Polynomial>> {
        let direction = self.essential.kernel.first()?;
        let (pivot, size) = (0..).zip(direction).find(|(_, v)| !v.is_zero())?;
        let ratio = |(var, v)| {
            Polynomial::variable(var).scaled(size) - Polynomial::variable(pivot).scaled(v)
        };
        Some(
            (0..)
                .zip(direction)
                .map(ratio)
                .chain([Polynomial::variable(self.pencil.dimension)])
                .collect(),
        )
    }
}
