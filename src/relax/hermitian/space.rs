//! The vectors w₁, …, wₘ, and the forms that are homogeneous in each of them.
//!
//! A *point* lists all real parts and then, over the complex field, all imaginary parts. A *form*
//! is a rational polynomial in as many indeterminates, which then stand for the entries z and their
//! conjugates z̄. Its monomial μ means Re μ + Im μ. So there is one real coordinate for each monomial,
//! and the real and the complex case share all their code.

use std::ops::Range;

use num_complex::Complex64;

use super::Level;
use crate::check::{Field, HermitianTensor};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::relax::monomials::monomials;

/// One vector.
#[derive(Clone, Debug)]
pub struct Group {
    pub entries: Range<usize>,
    /// The degree of a form in z. Over the complex field it has the same degree in z̄.
    pub degree: u32,
}

#[derive(Clone, Debug)]
pub struct Space {
    pub groups: Vec<Group>,
    pub field: Field,
    /// Entry i of the problem's vectors is 2 to the power `scales[i]` times entry i here.
    pub scales: Vec<i64>,
}

impl Space {
    fn new(shape: &[usize], degree: u32, field: Field) -> Self {
        let next = |start: &mut usize, &size: &usize| {
            *start += size;
            Some(Group {
                entries: *start - size..*start,
                degree,
            })
        };
        Self {
            groups: shape.iter().scan(0, next).collect(),
            field,
            scales: vec![0; shape.iter().sum()],
        }
    }

    pub fn symmetric(dimension: usize, order: u32) -> Self {
        Self::new(&[dimension], order, Field::Real)
    }

    /// The space over the field that decides a question on this tensor.
    pub fn hermitian(tensor: &HermitianTensor, field: Field) -> Self {
        match tensor.deciding_field(field) {
            Field::Real => Self::new(&tensor.shape, 2, Field::Real),
            Field::Complex => Self::new(&tensor.shape, 1, Field::Complex),
        }
    }

    /// The space whose forms are plain polynomials in the coordinates of a point.
    pub fn flattened(&self) -> Self {
        Self::symmetric(self.dimension(), self.degree())
    }

    pub fn is_complex(&self) -> bool {
        self.field == Field::Complex
    }

    /// The number of entries of all the vectors.
    pub fn entries(&self) -> usize {
        self.scales.len()
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.entries() * self.copies()
    }

    /// The number of real parameters of one term of a decomposition.
    pub fn parameters(&self) -> usize {
        self.dimension() - self.groups.len() * self.copies() + 1
    }

    fn copies(&self) -> usize {
        if self.is_complex() { 2 } else { 1 }
    }

    /// The degree of a form in the coordinates of one vector.
    pub fn degree_in(&self, group: &Group) -> u32 {
        group.degree * self.copies() as u32
    }

    pub fn degree(&self) -> u32 {
        self.groups.iter().map(|group| self.degree_in(group)).sum()
    }

    /// The coordinates of one vector.
    pub fn coordinates(&self, group: &Group) -> Vec<usize> {
        let copy = |k: usize| group.entries.clone().map(move |i| i + k * self.entries());
        (0..self.copies()).flat_map(copy).collect()
    }

    /// ‖w‖² in the coordinates of a point.
    pub fn squared_length(&self, group: &Group) -> Polynomial {
        Polynomial::power_sum(self.coordinates(group).into_iter().map(|i| i as Var), 2)
    }

    /// The number of monomials of a form, at this level.
    pub fn monomial_count(&self, level: &Level) -> f64 {
        let count = |(group, raise): (&Group, &u32)| {
            let size = group.entries.len() as f64;
            let ratios =
                (1..=group.degree + raise).map(|k| (size - 1.0 + f64::from(k)) / f64::from(k));
            ratios.product::<f64>().powi(self.copies() as i32)
        };
        self.groups.iter().zip(&level.0).map(count).product()
    }

    /// The monomials of a form.
    pub fn monomials(&self) -> Vec<Monomial> {
        let of_group = |group: &Group| {
            let conjugate_degree = self.degree_in(group) - group.degree;
            self.mixed_monomials(group, group.degree, conjugate_degree)
        };
        self.groups
            .iter()
            .map(of_group)
            .fold(vec![Monomial::one()], |a, b| products(&a, &b))
    }

    /// The monomials of one vector that have these degrees in z and in z̄.
    pub(super) fn mixed_monomials(
        &self,
        group: &Group,
        plain: u32,
        conjugated: u32,
    ) -> Vec<Monomial> {
        let of_degree = |degree| {
            monomials(
                &Vec::from_iter(group.entries.clone().map(|i| i as Var)),
                degree..=degree,
            )
        };
        let conjugates: Vec<_> = of_degree(conjugated)
            .iter()
            .map(|m| self.conjugate(m))
            .collect();
        products(&of_degree(plain), &conjugates)
    }

    pub fn conjugate(&self, monomial: &Monomial) -> Monomial {
        let (n, all) = (self.entries() as Var, self.dimension() as Var);
        Monomial::from_powers(
            monomial
                .powers()
                .iter()
                .map(|&(var, e)| ((var + n) % all, e)),
        )
    }

    /// z^α and z^β, for the monomial z^α·z̄^β.
    pub fn halves(&self, monomial: &Monomial) -> [Monomial; 2] {
        let plain = |m: &Monomial| {
            let powers = m
                .powers()
                .iter()
                .filter(|power| (power.0 as usize) < self.entries());
            Monomial::from_powers(powers.copied())
        };
        [plain(monomial), plain(&self.conjugate(monomial))]
    }

    /// Σ zᵢ, or Σ zᵢz̄ᵢ over the complex field, to the power `exponents[k]` for each vector k. It is
    /// positive wherever no vector is zero.
    pub fn gauge(&self, exponents: impl IntoIterator<Item = u32>) -> Polynomial {
        let term = |i: usize| {
            let z = Monomial::variable(i as Var);
            Polynomial::from(if self.is_complex() {
                &z * &self.conjugate(&z)
            } else {
                z
            })
        };
        let power =
            |(group, e): (&Group, u32)| group.entries.clone().map(term).sum::<Polynomial>().pow(e);
        self.groups
            .iter()
            .zip(exponents)
            .map(power)
            .fold(Polynomial::one(), |a, b| a * b)
    }

    /// A form in the interior of the copositive cone.
    pub fn positive_form(&self) -> Polynomial {
        self.gauge(self.groups.iter().map(|group| group.degree))
    }

    /// A positive form that is 1 on the spheres, or Σ zᵢ if its degree is odd.
    pub fn spherical_form(&self) -> Polynomial {
        if self.is_complex() {
            return self.positive_form();
        }
        let odd = self.gauge(self.groups.iter().map(|group| group.degree % 2));
        self.groups.iter().fold(odd, |form, group| {
            form * self.squared_length(group).pow(group.degree / 2)
        })
    }

    /// The monomials up to this degree in the coordinates of a point.
    pub fn coordinate_monomials(&self, degree: u32) -> Vec<Monomial> {
        monomials(&Vec::from_iter(0..self.dimension() as Var), 0..=degree)
    }

    /// The multiples of each ‖w‖² − 1 by a monomial, up to this degree.
    pub fn sphere_multiples(&self, degree: u32) -> Vec<Polynomial> {
        let spheres: Vec<_> = self
            .groups
            .iter()
            .map(|group| self.squared_length(group) - Polynomial::one())
            .collect();
        let multiples = |m: Monomial| {
            spheres
                .iter()
                .map(move |sphere| sphere * Polynomial::from(m.clone()))
        };
        self.coordinate_monomials(degree - 2)
            .into_iter()
            .flat_map(multiples)
            .collect()
    }

    /// The real and the imaginary part of a monomial, in the coordinates of a point.
    pub fn parts(&self, monomial: &Monomial) -> [Polynomial; 2] {
        if !self.is_complex() {
            return [monomial.clone().into(), Polynomial::zero()];
        }
        let n = self.entries() as Var;
        factors(monomial).fold([Polynomial::one(), Polynomial::zero()], |[a, b], var| {
            let (x, y) = (
                Polynomial::variable(var % n),
                Polynomial::variable(var % n + n),
            );
            let y = if var < n { y } else { -y };
            [&a * &x - &b * &y, a * y + b * x]
        })
    }

    /// The form as a polynomial in the coordinates of a point.
    pub fn expand(&self, form: &Polynomial) -> Polynomial {
        let term = |(monomial, coefficient): (Monomial, Polynomial)| {
            self.parts(&monomial).into_iter().sum::<Polynomial>() * coefficient
        };
        form.coefficients().into_iter().map(term).sum()
    }

    /// The factor by which a monomial is larger in the problem's vectors than here.
    pub fn scale_of(&self, monomial: &Monomial) -> Rational {
        let exponents = factors(monomial).map(|var| self.scales[var as usize % self.entries()]);
        Rational::power_of_two(exponents.sum())
    }

    /// The same function, of the problem's vectors.
    pub fn unscaled(&self, polynomial: &Polynomial) -> Polynomial {
        let term =
            |(m, value): (&Monomial, &Rational)| (m.clone(), value / self.scale_of(&m.split().0));
        polynomial.terms().map(term).collect()
    }

    /// The values of the indeterminates at a point.
    pub fn indeterminates(&self, point: &[f64]) -> Vec<Complex64> {
        let n = self.entries();
        let z = (0..n).map(|i| Complex64::new(point[i], point.get(n + i).copied().unwrap_or(0.0)));
        z.clone()
            .chain(z.map(|z| z.conj()))
            .take(self.dimension())
            .collect()
    }

    /// The exact value of a monomial at a point.
    pub fn value(&self, monomial: &Monomial, point: &[Rational]) -> Rational {
        let n = self.entries();
        if !self.is_complex() {
            return factors(monomial).map(|var| &point[var as usize]).product();
        }
        let [a, b] = factors(monomial).fold([Rational::ONE, Rational::ZERO], |[a, b], var| {
            let (x, y) = (&point[var as usize % n], &point[var as usize % n + n]);
            let y = if (var as usize) < n { y.clone() } else { -y };
            [&a * x - &b * &y, a * y + b * x]
        });
        a + b
    }

    /// One point with small whole coordinates for each monomial. Their terms are a basis of the
    /// tensors, and their sum lies in the interior of the cone.
    pub fn frame_point(&self, monomial: &Monomial) -> Vec<f64> {
        let mut point = vec![0.0; self.dimension()];
        if !self.is_complex() {
            factors(monomial).for_each(|var| point[var as usize] += 1.0);
            return point;
        }
        let [rows, columns] = self.halves(monomial);
        for (i, j) in factors(&rows).zip(factors(&columns)) {
            point[j as usize] = 1.0;
            point[i as usize + if i > j { self.entries() } else { 0 }] = 1.0;
        }
        point
    }

    /// The monomial of an entry of a Hermitian tensor, from the indices of its row and its column.
    pub fn entry_monomial(&self, row: &[usize], column: &[usize]) -> Monomial {
        let product =
            |indices: &[usize]| Monomial::from_powers(indices.iter().map(|&i| (i as Var, 1)));
        &product(row) * &self.conjugate(&product(column))
    }
}

/// The indeterminates of a monomial, each as often as its exponent says.
pub(super) fn factors(monomial: &Monomial) -> impl Iterator<Item = Var> {
    let repeated = |&(var, e): &(Var, u32)| std::iter::repeat_n(var, e as usize);
    monomial.powers().iter().flat_map(repeated)
}

pub(super) fn products(left: &[Monomial], right: &[Monomial]) -> Vec<Monomial> {
    left.iter()
        .flat_map(|a| right.iter().map(move |b| a * b))
        .collect()
}
