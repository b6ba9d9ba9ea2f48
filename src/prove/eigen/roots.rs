//! Real roots of rational polynomials, by bisection with Descartes' rule (Collins and Akritas, 1976).

use super::elimination::{Effort, Ideal, Ring};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Rational};
use crate::round::numbers::simplest_in;

impl Univariate {
    /// Quotient and remainder, for a divisor that is not zero.
    pub(super) fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        let mut remainder = self.coefficients().to_vec();
        let mut quotient = Vec::new();
        if let Some((lead, tail)) = divisor.coefficients().split_last() {
            while let Some(shift) = remainder.len().checked_sub(tail.len() + 1) {
                let factor = remainder.pop().unwrap_or_default() / lead;
                remainder[shift..]
                    .iter_mut()
                    .zip(tail)
                    .for_each(|(slot, value)| *slot -= value * &factor);
                quotient.push(factor);
            }
        }
        quotient.reverse();
        (quotient.into(), remainder.into())
    }

    /// The polynomial with the same roots, each once.
    pub(super) fn squarefree(&self, effort: &mut Effort) -> Option<Self> {
        let polynomial = self.in_variable(0);
        let mut ideal = Ideal::new(
            Ring::new(vec![(0, 1)])?,
            &[polynomial.derivative(0), polynomial],
            effort,
        )?;
        if ideal.is_trivial() {
            return Some(self.clone());
        }
        let common = Self::from_polynomial(&ideal.eliminate(0, &[], effort)?.polynomials[0], 0)?;
        Some(self.divided_by(&common).0)
    }

    /// Intervals no wider than 2^-bits around the real roots of a squarefree polynomial, in no
    /// order. A rational root of less than about half as many bits is a single point.
    pub(super) fn real_roots(&self, bits: u64, effort: &mut Effort) -> Option<Vec<Interval>> {
        let bound = self.root_bound();
        let mut open = vec![Interval::between(-&bound, bound)];
        let mut roots = Vec::new();
        while let Some(interval) = open.pop() {
            effort.spend(self.degree().pow(2))?;
            let is_root = |point: &Rational| self.sign_at(point).is_eq();
            match self.sign_changes(&interval) {
                0 => {}
                1 if !is_root(interval.lower()) && !is_root(interval.upper()) => {
                    roots.push(self.narrowed(interval, bits, effort)?)
                }
                _ => {
                    let middle = interval.midpoint();
                    roots.extend(is_root(&middle).then(|| Interval::point(middle.clone())));
                    open.extend(
                        [interval.lower(), interval.upper()]
                            .map(|end| Interval::between(end.clone(), middle.clone())),
                    );
                }
            }
        }
        Some(roots)
    }

    /// Bisects an interval on which the sign changes.
    pub(super) fn narrowed(
        &self,
        mut interval: Interval,
        bits: u64,
        effort: &mut Effort,
    ) -> Option<Interval> {
        let (width, sign) = (
            Rational::power_of_two(-(bits as i64)),
            self.sign_at(interval.lower()),
        );
        while interval.width() > width {
            effort.spend(10 * self.degree())?;
            let middle = interval.midpoint();
            let kept = if self.sign_at(&middle) == sign {
                interval.upper()
            } else {
                interval.lower()
            };
            interval = Interval::between(kept.clone(), middle);
        }
        let simplest = simplest_in(&interval);
        Some(if self.sign_at(&simplest).is_eq() {
            Interval::point(simplest)
        } else {
            interval
        })
    }
}
