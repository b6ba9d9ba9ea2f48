//! Localising matrices: if g ≥ 0 on the cone's vectors, then the moments of g·bbᴴ form a positive
//! semidefinite matrix for any monomials b (Lasserre, 2001).
//!
//! Over the real field g is a product of entries. Over the complex field it is a product of terms
//! Re(zᵢz̄ⱼ), and b has fixed degrees in z and in z̄, so that nothing depends on the phase of a
//! vector. The lowest level holds the flattening, its partial transposes and the signs of entries.
//! Higher levels extend those of Parrilo (2000) and of Doherty, Parrilo and Spedalieri (2004).

use std::collections::BTreeSet;

use super::space::products;
use super::{Group, Space};
use crate::exact::{Monomial, Polynomial, Rational, Var};

#[derive(Clone, Debug)]
pub struct Localizer {
    /// g, as a form.
    pub weight: Polynomial,
    pub basis: Vec<Monomial>,
}

/// By how much the degree in each vector is raised.
#[derive(Clone, Debug)]
pub struct Level(pub Vec<u32>);

impl Level {
    /// Raises the vectors in turn, the shortest first, `steps` times in all.
    pub fn new(space: &Space, steps: u32) -> Self {
        let size = |k: &usize| space.groups[*k].entries.len();
        let mut turns: Vec<usize> = (0..space.groups.len()).filter(|k| size(k) > 1).collect();
        turns.sort_by_key(size);
        let mut raised = vec![0; space.groups.len()];
        turns
            .iter()
            .cycle()
            .take(steps as usize)
            .for_each(|&k| raised[k] += 1);
        Self(raised)
    }

    /// The form by which a form is multiplied to reach this level.
    pub fn multiplier(&self, space: &Space) -> Polynomial {
        space.gauge(self.0.iter().copied())
    }

    /// All products of one localiser for each vector, without those that are conjugates of others.
    pub fn localizers(&self, space: &Space) -> Vec<Localizer> {
        let mut all = vec![Localizer {
            weight: Polynomial::one(),
            basis: vec![Monomial::one()],
        }];
        for (group, raise) in space.groups.iter().zip(&self.0) {
            let own = of_one_vector(space, group, group.degree + raise);
            all = all
                .iter()
                .flat_map(|a| own.iter().map(|b| a.times(b)))
                .collect();
        }
        all.retain(|localizer| {
            let conjugates = localizer.basis.iter().map(|b| space.conjugate(b));
            localizer.basis.iter().max() >= conjugates.max().as_ref()
        });
        all
    }

    /// The sets of coordinates whose products occur in the weights, apart from squares.
    pub fn sign_products(&self, space: &Space) -> Vec<Vec<usize>> {
        let odd = |monomial: &Monomial| {
            let odd = monomial.powers().iter().filter(|power| power.1 % 2 == 1);
            odd.map(|power| power.0 as usize).collect::<Vec<_>>()
        };
        let mut products = BTreeSet::new();
        for localizer in self.localizers(space) {
            products.extend(space.expand(&localizer.weight).monomials().map(odd));
        }
        products
            .into_iter()
            .filter(|product| !product.is_empty())
            .collect()
    }
}

fn of_one_vector(space: &Space, group: &Group, degree: u32) -> Vec<Localizer> {
    let entries = || group.entries.clone().map(|i| Monomial::variable(i as Var));
    let signs: Vec<Polynomial> = match space.is_complex() {
        false => entries().map(Polynomial::from).collect(),
        true => {
            let pairs = entries().flat_map(|a| entries().map(move |b| (a.clone(), b)));
            let twice_real = |(a, b): (Monomial, Monomial)| {
                Polynomial::from(&a * &space.conjugate(&b))
                    + Polynomial::from(&b * &space.conjugate(&a))
            };
            pairs.filter(|(a, b)| a < b).map(twice_real).collect()
        }
    };
    let mut localizers = Vec::new();
    // Each product of distinct signs, with the first sign that may follow it.
    let mut weights = vec![(Polynomial::one(), 0)];
    for rest in (0..=degree).rev() {
        let bases: Vec<Vec<Monomial>> = match space.is_complex() {
            true => (0..=rest)
                .map(|k| space.mixed_monomials(group, rest - k, k))
                .collect(),
            false if rest % 2 == 0 => vec![space.mixed_monomials(group, rest / 2, 0)],
            false => Vec::new(),
        };
        for (weight, _) in &weights {
            let with = |basis: &Vec<Monomial>| Localizer {
                weight: weight.clone(),
                basis: basis.clone(),
            };
            localizers.extend(bases.iter().map(with));
        }
        let longer = |(weight, first): (Polynomial, usize)| {
            signs
                .iter()
                .zip(1..)
                .skip(first)
                .map(move |(sign, next)| (&weight * sign, next))
        };
        weights = weights
            .into_iter()
            .filter(|_| rest > 0)
            .flat_map(longer)
            .collect();
    }
    localizers
}

impl Localizer {
    /// The moment matrix of this order on the spheres, and a localising matrix for each coordinate.
    /// They are in the coordinates of a point. A basis leaves out the multiples of each vector's
    /// first square, which its sphere determines.
    pub fn on_spheres(space: &Space, order: u32) -> Vec<Self> {
        let free = |monomial: &Monomial| {
            space
                .groups
                .iter()
                .all(|group| monomial.exponent(group.entries.start as Var) < 2)
        };
        let basis = |order| {
            space
                .coordinate_monomials(order)
                .into_iter()
                .filter(free)
                .collect()
        };
        let sign = |i| Self {
            weight: Polynomial::variable(i as Var),
            basis: basis(order - 1),
        };
        let moments = Self {
            weight: Polynomial::one(),
            basis: basis(order),
        };
        [moments]
            .into_iter()
            .chain((0..space.dimension()).map(sign))
            .collect()
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            weight: &self.weight * &other.weight,
            basis: products(&self.basis, &other.basis),
        }
    }

    /// Whether the matrix M is complex, and so stands as [[Re M, −Im M], [Im M, Re M]].
    pub fn is_complex(&self, space: &Space) -> bool {
        space.is_complex() && !self.basis[0].is_one()
    }

    pub fn side(&self, space: &Space) -> usize {
        self.basis.len() * if self.is_complex(space) { 2 } else { 1 }
    }

    /// The form in row i and column j of the real matrix.
    pub fn entry(&self, space: &Space, i: usize, j: usize) -> Polynomial {
        let n = self.basis.len();
        let product = &self.basis[i % n] * &space.conjugate(&self.basis[j % n]);
        if !self.is_complex(space) {
            return &self.weight * Polynomial::from(product);
        }
        let (own, mirrored) = match (i < n, j < n) {
            (true, true) | (false, false) => (1, 1),
            (false, true) => (1, -1),
            (true, false) => (-1, 1),
        };
        let halves = [(space.conjugate(&product), mirrored), (product, own)];
        &self.weight
            * halves
                .into_iter()
                .map(|(m, sign)| (m, Rational::new(sign, 2)))
                .collect::<Polynomial>()
    }

    /// Vectors u of polynomials in the coordinates of a point, such that the real matrix is g·Σ uuᵀ.
    pub fn real_bases(&self, space: &Space) -> Vec<Vec<Polynomial>> {
        let (real, imaginary): (Vec<_>, Vec<_>) =
            self.basis.iter().map(|b| space.parts(b).into()).unzip();
        if !self.is_complex(space) {
            return vec![real];
        }
        let turned = imaginary
            .iter()
            .map(|part: &Polynomial| -part)
            .chain(real.clone())
            .collect();
        vec![[real, imaginary].concat(), turned]
    }
}
