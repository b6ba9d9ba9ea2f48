//! The routes to a complete list. Count or a derivation confines the eigenvalues to finitely many
//! candidates; each of those then gets an eigenpair, or a gap around it.

use rayon::prelude::*;

use super::algebraic::EFFORT;
use super::candidate::Candidate;
use super::elimination::{Effort, Ideal, Ring};
use super::gaps::exclude;
use super::setting::{Samples, Setting};
use crate::check::eigen::{Completeness, Count, Derivation, Gap};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Rational};
use crate::prove::Search;
use crate::round::numbers::simplest_in;
use crate::solve::Phase;

/// Some minutes of elimination. More would fill the memory.
const ELIMINATION_EFFORT: usize = 4_000_000_000;
/// The elimination that is spent on turning narrow enclosures into fractions: a few hundredths of
/// a second, since the question is settled without it.
const EXACT_VALUES_EFFORT: usize = 1_000_000;
/// Roots are isolated to this many bits, which shows fractions of thirty digits.
const ROOT_BITS: u64 = 200;
/// A gap reaches this part of the way to the nearest eigenvalue, which leaves it a wide margin.
const GAP_REACH: i64 = 1000;
/// The part of the time that a gap may take, if a longer search for an eigenvector is to follow.
const GAP_SHARE: f64 = 0.7;

impl Setting<'_> {
    /// Every eigenvector is in a box.
    pub fn by_count(&self, count: &Count, samples: &Samples, with_exact_values: bool) -> bool {
        let values = samples
            .regular
            .iter()
            .map(|(_, reading)| reading.value.clone())
            .collect();
        let mut candidates = self.candidates(values, samples);
        self.find_witnesses(&mut candidates, None);
        let mut completeness = Completeness {
            count: Some(count.clone()),
            ..Completeness::default()
        };
        let looks_rational = |c: &Candidate| !c.value.width().is_zero() && c.fraction().is_some();
        if with_exact_values
            && candidates.iter().any(looks_rational)
            && let Some((derivation, eliminant)) =
                self.eliminate(&mut Effort::new(EXACT_VALUES_EFFORT, &self.search.control))
        {
            for candidate in &mut candidates {
                let root = candidate
                    .fraction()
                    .filter(|value| eliminant.sign_at(value).is_eq());
                candidate.value = root.map_or(candidate.value.clone(), Interval::point);
            }
            completeness.derivation = Some(derivation);
        }
        self.complete("homotopy", &mut candidates, None, completeness, samples)
    }

    /// Every eigenvalue is a root of a derived polynomial. `None` if there is none within the effort.
    pub fn by_derivation(&self, samples: &Samples) -> Option<bool> {
        self.search
            .control
            .report(|| "elimination: looking for a polynomial in the eigenvalue alone".into());
        let effort = &mut Effort::new(ELIMINATION_EFFORT, &self.search.control);
        let (derivation, eliminant) = self.eliminate(effort)?;
        let effort = &mut Effort::new(usize::MAX, &self.search.control);
        let squarefree = eliminant.squarefree(effort)?;
        let roots = squarefree.real_roots(ROOT_BITS.max(self.precision.into()), effort)?;
        let rational = roots.iter().filter(|root| root.width().is_zero());
        let irrational = rational.fold(squarefree, |rest, root| {
            rest.divided_by(&vec![-root.lower(), Rational::ONE].into())
                .0
        });

        let mut candidates = self.candidates(roots, samples);
        self.find_witnesses(&mut candidates, Some(&irrational));
        self.record_estimate(&candidates);
        let completeness = Completeness {
            derivation: Some(derivation),
            ..Completeness::default()
        };
        Some(self.complete(
            "elimination",
            &mut candidates,
            Some(&irrational),
            completeness,
            samples,
        ))
    }

    /// Proves the eigenvalues that were seen, without a claim that they are all.
    pub fn what_was_seen(&self, samples: &Samples) -> Vec<Candidate> {
        let mut candidates = self.sampled_candidates(samples);
        self.find_witnesses(&mut candidates, None);
        self.offer("homotopy", &candidates, None, samples.is_exhaustive);
        candidates
    }

    pub fn find_witnesses(&self, candidates: &mut [Candidate], irrational: Option<&Univariate>) {
        let find = |candidate: &mut Candidate| self.find_witness(candidate, irrational);
        self.search
            .control
            .timed(Phase::Round, || candidates.par_iter_mut().for_each(find));
    }

    /// A derivation of χ(λ) in the essential variables.
    fn eliminate(&self, effort: &mut Effort) -> Option<(Derivation, Univariate)> {
        let pencil = &self.essential.pencil;
        let system = pencil.rational_system(&self.search.context()).ok()?;
        let eigenvalue = pencil.dimension;
        // With this weight on λ the gradient equations are homogeneous.
        let weight = pencil.a.order.saturating_sub(pencil.b.order).max(1);
        let others = (0..system.variables as u32)
            .filter(|&var| var != eigenvalue)
            .map(|var| (var, 1));
        let ring = Ring::new(others.chain([(eigenvalue, weight)]).collect())?;
        let derived = self.search.control.timed(Phase::Round, || {
            Ideal::new(ring, &system.set.equalities, effort)?.eliminate(eigenvalue, &[], effort)
        })?;
        let eliminant = Univariate::from_polynomial(&derived.polynomials[0], eigenvalue)?;
        Some((
            Derivation {
                steps: derived.steps,
            },
            eliminant,
        ))
    }

    /// Excludes the candidates without a witness, and offers the complete list.
    fn complete(
        &self,
        method: &'static str,
        candidates: &mut [Candidate],
        irrational: Option<&Univariate>,
        mut completeness: Completeness,
        samples: &Samples,
    ) -> bool {
        let open = (0..candidates.len()).filter(|&index| candidates[index].witness.is_none());
        let open: Vec<usize> = open.collect();
        if !open.is_empty() {
            self.offer(method, candidates, None, samples.is_exhaustive);
        }
        for index in open {
            let is_unseen = candidates[index].samples.is_empty();
            let search = self.search.share(if is_unseen { GAP_SHARE } else { 1.0 });
            if let Some(gap) = self.gap_around(&candidates[index], candidates, &search) {
                completeness.gaps.push(gap);
                continue;
            }
            let candidate = &mut candidates[index];
            if is_unseen {
                let find = || self.find_witness_within(candidate, irrational, EFFORT);
                self.search.control.timed(Phase::Round, find);
            }
            if candidate.witness.is_none() {
                let value = candidate.estimate();
                self.search.attempt(format!(
                    "{method}: {value} was shown neither to be an eigenvalue nor not to be one"
                ));
                return false;
            }
        }
        completeness.kernel.clone_from(&self.essential.kernel);
        self.offer(
            method,
            candidates,
            Some(completeness),
            samples.is_exhaustive,
        )
    }

    fn gap_around(&self, candidate: &Candidate, all: &[Candidate], search: &Search) -> Option<Gap> {
        let center = candidate.value.midpoint();
        let distances = all
            .iter()
            .map(|other| (other.value.midpoint() - &center).abs())
            .filter(Rational::is_positive);
        let reach = distances
            .chain(Rational::from_f64(self.real.value_scale))
            .min()?
            / Rational::from(GAP_REACH);
        let beyond = |end: &Rational, reach: Rational| {
            simplest_in(&Interval::between(end.clone(), end + reach))
        };
        let (lower, upper) = (
            beyond(candidate.value.lower(), -&reach),
            beyond(candidate.value.upper(), reach),
        );
        let holds_zero = !lower.is_positive() && !upper.is_negative();
        exclude(
            search,
            if holds_zero {
                self.pencil
            } else {
                &self.essential.pencil
            },
            lower,
            upper,
        )
    }
}
