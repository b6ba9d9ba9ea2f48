//! The tensor in question, as the value that a measure must give to each monomial of a form.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::Space;
use super::space::factors;
use crate::check::hermitian::entry_share;
use crate::check::{Context, Field, Form, HermitianTensor};
use crate::exact::{Constants, Monomial, Polynomial, Rational};

/// Entries of a vector are rescaled only if they differ by more than this power of two. Small
/// differences do no harm, and rescaling would lengthen the numbers of a proof.
const LEAST_RESCALING: i64 = 2;

#[derive(Clone, Debug)]
pub struct Target {
    pub space: Space,
    pub constants: Constants,
    /// Increasing.
    pub monomials: Vec<Monomial>,
    /// For each monomial, a polynomial in the constants.
    pub moments: Vec<Polynomial>,
    /// The moments in floating point. The largest is near 1.
    pub values: Vec<f64>,
    /// The power of two by which the tensor has been divided.
    pub unit: Rational,
}

impl Target {
    pub fn symmetric(space: Space, form: &Form, context: &Context) -> Option<Self> {
        let mut moments = form.polynomial.coefficients();
        for (monomial, moment) in &mut moments {
            *moment = &*moment * entry_share(monomial, context).ok()?;
        }
        Some(Self::new(space, moments, context.constants))
    }

    /// Over the real field the tensor must be partial-wise symmetric.
    pub fn hermitian(space: Space, tensor: &HermitianTensor, constants: &Constants) -> Self {
        let rows = tensor.row_indices();
        let moment = |(i, j): (usize, usize)| {
            let value = match space.field {
                Field::Real => tensor.real[i][j].clone(),
                Field::Complex => &tensor.real[i][j] + &tensor.imaginary[i][j],
            };
            (space.entry_monomial(&rows[i], &rows[j]), value)
        };
        let moments = tensor.places().map(moment).collect();
        Self::new(space, moments, constants)
    }

    fn new(
        space: Space,
        mut moments: BTreeMap<Monomial, Polynomial>,
        constants: &Constants,
    ) -> Self {
        let mut monomials = space.monomials();
        monomials.sort();
        let moments = monomials
            .iter()
            .map(|m| moments.remove(m).unwrap_or_default())
            .collect();
        let (constants, values, unit) = (constants.clone(), Vec::new(), Rational::ONE);
        Self {
            space,
            constants,
            monomials,
            moments,
            values,
            unit,
        }
        .normalized()
    }

    fn normalized(mut self) -> Self {
        let largest = self
            .moments
            .iter()
            .filter_map(|moment| self.exponent(moment))
            .max();
        let shift = largest.unwrap_or(0);
        self.unit *= Rational::power_of_two(shift);
        let shrink = Rational::power_of_two(-shift);
        self.moments = self
            .moments
            .iter()
            .map(|moment| moment.scaled(&shrink))
            .collect();
        self.values = self
            .moments
            .iter()
            .map(|moment| self.middle(moment).to_f64())
            .collect();
        self
    }

    fn exponent(&self, moment: &Polynomial) -> Option<i64> {
        Some(self.middle(moment))
            .filter(|value| !value.is_zero())
            .map(|value| value.binary_exponent())
    }

    /// A polynomial in the constants, with each of them at the middle of its enclosure.
    pub fn middle(&self, value: &Polynomial) -> Rational {
        self.constants
            .at_midpoints(value)
            .coefficient(&Monomial::one())
    }

    /// For each entry of the vector, log₂ of the largest moment of a power of that entry alone.
    pub(super) fn magnitudes(&self, group: &super::Group) -> Vec<Option<i64>> {
        let mut magnitudes = vec![None; group.entries.len()];
        for (monomial, moment) in self.monomials.iter().zip(&self.moments) {
            let entries = factors(monomial).map(|var| var as usize % self.space.entries());
            let mut entries = entries.filter(|i| group.entries.contains(i));
            if let Some(first) = entries.next()
                && entries.all(|i| i == first)
            {
                let magnitude = &mut magnitudes[first - group.entries.start];
                *magnitude = self.exponent(moment).max(*magnitude);
            }
        }
        magnitudes
    }

    /// The same question with the entries of each vector scaled to one size.
    pub fn balanced(mut self) -> Self {
        for group in self.space.groups.clone() {
            let magnitudes = self.magnitudes(&group);
            let largest = magnitudes.iter().flatten().max().copied().unwrap_or(0);
            let degree = i64::from(self.space.degree_in(&group));
            for (i, magnitude) in group.entries.zip(magnitudes) {
                let scale = magnitude.map_or(0, |magnitude| (magnitude - largest) / degree);
                self.space.scales[i] = if scale < -LEAST_RESCALING { scale } else { 0 };
            }
        }
        for (monomial, moment) in self.monomials.iter().zip(&mut self.moments) {
            *moment = moment.scaled(&(Rational::ONE / self.space.scale_of(monomial)));
        }
        self.normalized()
    }

    /// The inner product of a form with the tensor, as a polynomial in the constants.
    pub fn pair(&self, form: &Polynomial) -> Polynomial {
        let term = |(monomial, coefficient)| {
            let position = self.monomials.binary_search(monomial).ok()?;
            Some(self.moments[position].scaled(coefficient))
        };
        form.terms().filter_map(term).sum()
    }

    /// The form whose value at a point is the inner product of the tensor with the point's term.
    /// The space must be complex and not scaled.
    pub fn form(&self) -> Polynomial {
        let term = |(monomial, moment): (&Monomial, _)| {
            Polynomial::term(monomial.clone(), self.unit.clone()) * moment
        };
        self.monomials.iter().zip(&self.moments).map(term).sum()
    }

    /// For each monomial, a polynomial that stands for it and the moment that it must have.
    pub fn equations(
        &self,
        polynomial: impl Fn(&Monomial) -> Polynomial,
    ) -> Vec<(Polynomial, Rational)> {
        let moments = self.moments.iter().map(|moment| self.middle(moment));
        self.monomials.iter().map(polynomial).zip(moments).collect()
    }

    /// The moments of a unit mass at the point.
    pub fn moments_at(&self, point: &[f64]) -> Vec<f64> {
        let z = self.space.indeterminates(point);
        let moment = |monomial| {
            let value: Complex64 = factors(monomial).map(|var| z[var as usize]).product();
            value.re + value.im
        };
        self.monomials.iter().map(moment).collect()
    }

    pub fn exact_moments_at(&self, point: &[Rational]) -> Vec<Rational> {
        self.monomials
            .iter()
            .map(|monomial| self.space.value(monomial, point))
            .collect()
    }

    /// The sum of the moments of the points.
    pub fn moments_of(&self, points: &[Vec<f64>]) -> Vec<f64> {
        let mut sum = vec![0.0; self.monomials.len()];
        for point in points {
            sum.iter_mut()
                .zip(self.moments_at(point))
                .for_each(|(sum, moment)| *sum += moment);
        }
        sum
    }

    /// The points of [`Space::frame_point`].
    pub fn frame(&self) -> Vec<Vec<f64>> {
        self.monomials
            .iter()
            .map(|monomial| self.space.frame_point(monomial))
            .collect()
    }
}
