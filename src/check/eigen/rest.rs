//! What is left of the range once the enclosures and the gaps are taken out.

use super::Gap;
use crate::check::{Context, Eigenproblem, Extended, Rejection};
use crate::exact::{Interval, Rational};

pub struct Rest {
    /// Open intervals, in increasing order.
    pub stretches: Vec<(Extended, Extended)>,
    /// Single points, such as the ends of the range.
    pub ends: Vec<Rational>,
}

impl Rest {
    pub fn new(problem: &Eigenproblem, enclosures: &[Interval], gaps: &[Gap]) -> Self {
        let finite = |value: &Rational| Extended::Finite(value.clone());
        let enclosed = enclosures
            .iter()
            .map(|e| (finite(e.lower()), finite(e.upper())));
        let mut covered: Vec<_> = enclosed.chain(gaps.iter().map(Gap::ends)).collect();
        covered.sort();

        let mut reached = problem
            .above
            .as_ref()
            .map_or(Extended::MinusInfinity, finite);
        let top = problem.below.as_ref().map_or(Extended::Infinity, finite);
        let is_left = |end: &&Rational| {
            let point = finite(end);
            problem.admits(&Interval::point((*end).clone()))
                && !covered
                    .iter()
                    .any(|(lower, upper)| *lower <= point && point <= *upper)
        };
        let ends = problem
            .above
            .iter()
            .chain(&problem.below)
            .filter(is_left)
            .cloned()
            .collect();

        let mut stretches = Vec::new();
        for (lower, upper) in covered.into_iter().chain([(top.clone(), top.clone())]) {
            let end = lower.min(top.clone());
            if reached < end {
                stretches.push((reached.clone(), end));
            }
            reached = reached.max(upper);
        }
        Self { stretches, ends }
    }

    /// The part inside the intervals. Its stretches may overlap, so it is no longer searched.
    pub fn within(&self, intervals: &[Interval], context: &Context) -> Result<Self, Rejection> {
        let mut part = Self {
            stretches: Vec::new(),
            ends: Vec::new(),
        };
        for interval in intervals.iter().filter(|interval| self.meets(interval)) {
            context.charge_arithmetic(self.stretches.len(), interval.bits())?;
            let ends = [interval.lower(), interval.upper()];
            let [lower, upper] = ends.map(|end| Extended::Finite(end.clone()));
            let clipped = self
                .stretches
                .iter()
                .map(|(a, b)| (a.max(&lower).clone(), b.min(&upper).clone()));
            part.stretches.extend(clipped.filter(|(a, b)| a < b));
            part.ends.extend(
                ends.into_iter()
                    .filter(|&end| self.meets(&Interval::point(end.clone())))
                    .cloned(),
            );
            part.ends.extend(
                self.ends
                    .iter()
                    .filter(|end| interval.contains(end))
                    .cloned(),
            );
        }
        Ok(part)
    }

    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty() && self.ends.is_empty()
    }

    pub fn meets(&self, value: &Interval) -> bool {
        let [lower, upper] =
            [value.lower(), value.upper()].map(|end| Extended::Finite(end.clone()));
        let next = self.stretches.partition_point(|stretch| stretch.1 <= lower);
        self.stretches
            .get(next)
            .is_some_and(|stretch| stretch.0 < upper)
            || self.ends.iter().any(|end| value.contains(end))
    }
}
