//! From candidates to the claim and the table: enclosures with short decimal ends, and the real
//! eigenvectors of each eigenvalue up to scale.

use super::candidate::Candidate;
use super::real::{SAME_VALUE, Sample, Slice, norm};
use super::setting::Setting;
use crate::check::eigen::{self, Completeness, Disc, Eigenpair};
use crate::check::{Assertion, EigenKind, Proof, Spectrum};
use crate::exact::{Interval, Rational};
use crate::prove::{Eigenvectors, Estimate, Multiplicity};

/// Enclosures end this many decimal places below 1 and below the size of the eigenvalues.
const PLACES: u32 = 16;
/// Unit vectors this close are the same. A singular eigenvector is found to only a few digits.
const SAME_VECTOR: f64 = 2e-2;
/// Boxes are distinct, so only x and −x can be this close.
const SAME_BOX: f64 = 1e-14;
/// Eigenvectors that can move this far at one eigenvalue form a continuum.
const CONTINUUM_MOVE: f64 = 0.06;
/// The eigenvectors of one eigenvalue that are tested for a continuum, and that are shown of one.
const CONTINUUM_TESTS: usize = 8;
const CONTINUUM_SHOWN: usize = 3;

impl Setting<'_> {
    /// Records the candidates for which an eigenvector was seen as the estimate.
    pub fn record_estimate<'c>(&self, candidates: impl IntoIterator<Item = &'c Candidate>) {
        let seen = candidates
            .into_iter()
            .filter(|c| c.witness.is_some() || !c.samples.is_empty());
        let value = |candidate: &Candidate| {
            let narrow = Candidate::at(
                candidate
                    .witness
                    .as_ref()
                    .map_or(&candidate.value, |proved| &proved.1)
                    .clone(),
            );
            narrow
                .fraction()
                .map_or(narrow.estimate(), |value| value.to_f64())
        };
        let values = seen.map(value).collect();
        self.search
            .record(|findings| findings.estimate = Some(Estimate::Eigenvalues(values)));
    }

    /// Offers the candidates that have a witness. `is_exhaustive` says that their samples hold every
    /// isolated eigenvector.
    pub fn offer(
        &self,
        method: &'static str,
        candidates: &[Candidate],
        completeness: Option<Completeness>,
        is_exhaustive: bool,
    ) -> bool {
        let mut rows: Vec<Candidate> = Vec::new();
        for candidate in candidates {
            let Some((_, proved)) = &candidate.witness else {
                continue;
            };
            let value = self.rounded_outward(if completeness.is_some() {
                &candidate.value
            } else {
                proved
            });
            match rows.last_mut() {
                Some(last) if value.upper() >= last.value.lower() => {
                    last.value = last.value.hull(&value);
                    last.samples.extend_from_slice(&candidate.samples);
                }
                _ => rows.push(Candidate {
                    value,
                    ..candidate.clone()
                }),
            }
        }
        let complete = completeness.is_some();
        if rows.is_empty() && !complete {
            return false;
        }
        let spectrum = Spectrum {
            enclosures: rows.iter().map(|row| row.value.clone()).collect(),
            complete,
        };
        let eigenpairs = rows
            .iter()
            .filter_map(|row| Some(row.witness.clone()?.0))
            .collect();
        let vectors = (0..rows.len())
            .map(|index| match self.is_blurred(&rows, index) {
                true => self.witness_alone(&rows[index]),
                false => self.eigenvectors(&rows[index], is_exhaustive),
            })
            .collect();
        let proof = eigen::Proof {
            precision: self.precision,
            eigenpairs,
            completeness,
        };
        let accepted = self.search.offer(
            method,
            Assertion::Eigenvalues(spectrum),
            Proof::Eigenvalues(proof),
        );
        if accepted {
            self.search
                .record(|findings| findings.eigenvectors = vectors);
        }
        if accepted && complete {
            self.record_estimate(candidates.iter().filter(|c| c.witness.is_some()));
        }
        accepted
    }

    fn rounded_outward(&self, value: &Interval) -> Interval {
        if value.width().is_zero() {
            return value.clone();
        }
        let digits_below_one = |size: f64| (-size.log10()).clamp(0.0, 300.0).ceil() as u32;
        let places = (PLACES + digits_below_one(self.real.value_scale))
            .max(digits_below_one(self.search.options().tol.to_f64()) + 2);
        let scale = Rational::from(10).pow(places);
        let ends = Interval::between(
            (value.lower() * &scale).floor().into(),
            (value.upper() * &scale).ceil().into(),
        );
        ends.scaled(&(Rational::ONE / scale))
    }

    /// Whether the row has samples that floating point cannot tell from those of a neighbour.
    fn is_blurred(&self, rows: &[Candidate], index: usize) -> bool {
        let row = &rows[index];
        let reach = SAME_VALUE * row.estimate().abs().max(self.real.value_scale);
        let mut neighbours = [index.wrapping_sub(1), index + 1]
            .into_iter()
            .filter_map(|k| rows.get(k));
        row.samples.len() > row.regular
            && neighbours.any(|other| (other.estimate() - row.estimate()).abs() < reach)
    }

    fn witness_alone(&self, row: &Candidate) -> Eigenvectors {
        let in_box = |disc: &Disc| {
            let readings = self
                .refiner
                .as_ref()?
                .system
                .readings(disc, &self.search.context());
            let reading =
                (readings.ok()??.into_iter()).find(|reading| reading.value.overlaps(&row.value))?;
            Some(
                reading
                    .vector
                    .iter()
                    .map(|x| x.midpoint().to_f64())
                    .collect(),
            )
        };
        let exact = row.witness.as_ref().and_then(|witness| match &witness.0 {
            Eigenpair::Algebraic(point) => Some(self.sample_at(point)?.vector),
            Eigenpair::Box(disc) => in_box(disc),
        });
        Eigenvectors {
            vectors: exact.into_iter().collect(),
            multiplicity: Multiplicity::AtLeast(1),
        }
    }

    fn eigenvectors(&self, row: &Candidate, is_exhaustive: bool) -> Eigenvectors {
        // Of x and −x, the one with the greater sum is shown.
        let mut distinct: Vec<(&Sample, Vec<f64>)> = Vec::new();
        let mut regular = 0;
        for (index, sample) in row.samples.iter().enumerate() {
            let length = norm(&sample.vector);
            let unit: Vec<f64> = sample.vector.iter().map(|x| x / length).collect();
            let near = if index < row.regular {
                SAME_BOX
            } else {
                SAME_VECTOR
            };
            let within = |other: &[f64], sign: f64| {
                unit.iter()
                    .zip(other)
                    .all(|(a, b)| (a - sign * b).abs() < near)
            };
            match distinct
                .iter_mut()
                .find(|(_, other)| within(other, 1.0) || within(other, -1.0))
            {
                Some(kept) if within(&kept.1, -1.0) && unit.iter().sum::<f64>() > 0.0 => {
                    *kept = (sample, unit)
                }
                Some(_) => {}
                None => {
                    distinct.push((sample, unit));
                    regular += usize::from(index < row.regular);
                }
            }
        }
        let in_kernel = self.essential.kernel.len() > 1
            && self.pencil.set.is_whole_space()
            && row.value.contains(&Rational::ZERO);
        let infinite = in_kernel
            || distinct
                .iter()
                .skip(regular)
                .take(CONTINUUM_TESTS)
                .any(|(sample, _)| self.is_on_continuum(sample));
        let multiplicity = match distinct.len() {
            _ if infinite => Multiplicity::Infinite,
            0 => Multiplicity::Unknown,
            count if is_exhaustive => Multiplicity::Exactly(count),
            count => Multiplicity::AtLeast(count),
        };
        distinct.truncate(if infinite {
            regular + CONTINUUM_SHOWN
        } else {
            usize::MAX
        });
        let scale_is_free =
            self.problem.kind != EigenKind::D && self.pencil.a.order == self.pencil.b.order;
        let shown = |(index, (sample, _)): (usize, (&Sample, Vec<f64>))| {
            let tidy = (index >= regular)
                .then(|| self.with_exact_zeros(sample))
                .flatten();
            let vector = tidy.unwrap_or_else(|| sample.vector.clone());
            let length = if scale_is_free { norm(&vector) } else { 1.0 };
            vector.iter().map(|x| x / length).collect()
        };
        Eigenvectors {
            vectors: distinct.into_iter().enumerate().map(shown).collect(),
            multiplicity,
        }
    }

    /// The eigenvector with its small coordinates at zero, if it stays one. At a singular point they
    /// are mostly noise.
    fn with_exact_zeros(&self, sample: &Sample) -> Option<Vec<f64>> {
        let is_small = |k: &usize| sample.vector[*k].abs() < SAME_VECTOR * norm(&sample.vector);
        let small: Vec<usize> = (0..sample.vector.len()).filter(is_small).collect();
        let zero = |&k: &usize| Slice {
            coefficients: vec![(k, 1.0)],
            level: 0.0,
        };
        let slices: Vec<Slice> = small
            .iter()
            .map(zero)
            .chain([self.real.at_value(sample.value)])
            .collect();
        let mut vector = self.real.slide(sample, &slices)?.vector;
        small.into_iter().for_each(|k| vector[k] = 0.0);
        Some(vector)
    }

    /// Whether some coordinate can be pushed aside, with an eigenvector of the same value nearby.
    pub fn is_on_continuum(&self, sample: &Sample) -> bool {
        let length = norm(&sample.vector);
        let pushes =
            (0..sample.vector.len()).flat_map(|k| [(k, CONTINUUM_MOVE), (k, -CONTINUUM_MOVE)]);
        pushes.into_iter().any(|(k, push)| {
            let level = (sample.vector[k] + push * length) / self.real.vector_scale;
            let slices = [
                self.real.at_value(sample.value),
                Slice {
                    coefficients: vec![(k, 1.0)],
                    level,
                },
            ];
            self.real.slide(sample, &slices).is_some()
        })
    }
}
