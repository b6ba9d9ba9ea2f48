//! The direct fit: minimise ‖Σ terms − tensor‖ over a given number of nonnegative points.

use num_complex::Complex64;

use super::space::factors;
use super::{Space, Target};
use crate::solve::Control;
use crate::solve::dense::Mat;
use crate::solve::least_squares::{self, Residual, norm};
use crate::solve::local::dot;

/// The error, relative to the tensor, at which a fit is as good as floating point allows.
const CONVERGED: f64 = 4e-16;
/// A coordinate this small, relative to its vector, is taken for zero. At a degenerate solution the
/// coordinates have half the digits of the error.
const NEGLIGIBLE: f64 = 1e-6;
/// A term this small changes no digit that rounding relies on.
const WEIGHTLESS: f64 = 1e-11;
/// Points this close are taken for one, which the descent has split between two terms.
const COINCIDENT: f64 = 1e-4;

/// A point whose vectors each have one entry 1, and its weight.
#[derive(Clone, Debug)]
pub struct Atom {
    pub weight: f64,
    pub point: Vec<f64>,
    /// For each vector, the entry that is 1. It has the least argument, and then the largest size.
    pub pivots: Vec<usize>,
}

/// Points whose terms add up to about the tensor.
#[derive(Clone, Debug)]
pub struct Fit {
    pub points: Vec<Vec<f64>>,
    /// The norm of the difference, relative to the tensor.
    pub error: f64,
}

/// The moments of the points less the wanted ones.
struct Misfit<'a> {
    target: &'a Target,
    wanted: &'a [f64],
}

impl Residual for Misfit<'_> {
    fn values(&self, x: &[f64]) -> Vec<f64> {
        let moments = self.target.moments_of(&split(x, &self.target.space));
        moments
            .iter()
            .zip(self.wanted)
            .map(|(moment, wanted)| moment - wanted)
            .collect()
    }

    fn jacobian(&self, x: &[f64]) -> Mat<f64> {
        self.target.jacobian(&split(x, &self.target.space))
    }
}

fn split(x: &[f64], space: &Space) -> Vec<Vec<f64>> {
    x.chunks(space.dimension()).map(<[f64]>::to_vec).collect()
}

impl Target {
    /// The derivatives of the sum of the points' moments, by each coordinate of each point.
    pub fn jacobian(&self, points: &[Vec<f64>]) -> Mat<f64> {
        let (n, dimension) = (self.space.entries(), self.space.dimension());
        let mut jacobian = Mat::zeros(self.monomials.len(), points.len() * dimension);
        let mut before = Vec::new();
        for (start, point) in (0..).step_by(dimension).zip(points) {
            let z = self.space.indeterminates(point);
            for (row, monomial) in self.monomials.iter().enumerate() {
                factors(monomial).fold(Complex64::ONE, |product, var| {
                    before.push((var as usize, product));
                    product * z[var as usize]
                });
                let mut after = Complex64::ONE;
                while let Some((var, before)) = before.pop() {
                    let slope = before * after;
                    jacobian[(row, start + var % n)] += slope.re + slope.im;
                    if self.space.is_complex() {
                        let turn = if var < n { 1.0 } else { -1.0 };
                        jacobian[(row, start + var % n + n)] += turn * (slope.re - slope.im);
                    }
                    after *= z[var];
                }
            }
        }
        jacobian
    }

    /// Random points whose terms add up to about the size of the tensor.
    pub fn random_points(&self, count: usize, random: &mut fastrand::Rng) -> Vec<Vec<f64>> {
        let magnitudes = self
            .space
            .groups
            .iter()
            .flat_map(|group| self.magnitudes(group));
        let used: Vec<bool> = magnitudes.map(|magnitude| magnitude.is_some()).collect();
        let mut point = |_| {
            let coordinates = used.iter().cycle().take(self.space.dimension());
            coordinates
                .map(|&used| if used { random.f64().powi(2) } else { 0.0 })
                .collect()
        };
        let mut points: Vec<Vec<f64>> = (0..count).map(&mut point).collect();
        let ratio = norm(&self.values) / norm(&self.moments_of(&points)).max(f64::MIN_POSITIVE);
        let scale = ratio.powf(1.0 / f64::from(self.space.degree()));
        points.iter_mut().flatten().for_each(|x| *x *= scale);
        points
    }
}

impl Fit {
    /// Descends from the points towards the tensor.
    pub fn from_points(target: &Target, points: &[Vec<f64>], control: &Control) -> Self {
        Self::towards(target, &target.values, points, control)
    }

    /// Descends from the points towards other moments of the same space.
    pub fn towards(
        target: &Target,
        wanted: &[f64],
        points: &[Vec<f64>],
        control: &Control,
    ) -> Self {
        let size = norm(&target.values).max(f64::MIN_POSITIVE);
        let mut x = points.concat();
        let error = least_squares::descend(
            &Misfit { target, wanted },
            &mut x,
            CONVERGED * size,
            control,
        );
        Self {
            points: split(&x, &target.space),
            error: error / size,
        }
    }

    /// The terms that matter, each once and the heaviest first.
    pub fn atoms(&self, space: &Space) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = Vec::new();
        let all = self
            .points
            .iter()
            .filter_map(|point| Atom::at(space, point, NEGLIGIBLE));
        for atom in all.filter(|atom| atom.weight > WEIGHTLESS) {
            match atoms.iter_mut().find(|other| other.coincides_with(&atom)) {
                Some(other) => other.absorb(&atom),
                None => atoms.push(atom),
            }
        }
        atoms.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        atoms
    }
}

impl Atom {
    /// The term of a point, unless it is zero. Coordinates below `negligible` become zero.
    pub fn at(space: &Space, point: &[f64], negligible: f64) -> Option<Self> {
        let z = space.indeterminates(point);
        let mut atom = Self {
            weight: 1.0,
            point: vec![0.0; point.len()],
            pivots: Vec::new(),
        };
        for group in &space.groups {
            let largest = group
                .entries
                .clone()
                .map(|i| z[i].norm())
                .fold(0.0, f64::max);
            let small = negligible * largest;
            let present = || group.entries.clone().filter(|&i| z[i].norm() > small);
            let first = present().min_by(|&i, &j| z[i].arg().total_cmp(&z[j].arg()))?;
            let aligned = present()
                .filter(|&i| i == first || (z[i] * z[first].conj()).im <= small * z[first].norm());
            let pivot = aligned.max_by(|&i, &j| z[i].norm().total_cmp(&z[j].norm()))?;
            let kept = |part: f64| {
                if part * z[pivot].norm() > small {
                    part
                } else {
                    0.0
                }
            };
            for i in present() {
                let ratio = if i == pivot {
                    Complex64::ONE
                } else {
                    z[i] / z[pivot]
                };
                atom.point[i] = kept(ratio.re);
                if space.is_complex() {
                    atom.point[i + space.entries()] = kept(ratio.im);
                }
            }
            atom.weight *= z[pivot].norm().powi(space.degree_in(group) as i32);
            atom.pivots.push(pivot);
        }
        Some(atom)
    }

    /// The point with the weight taken into it.
    pub fn weighted_point(&self, space: &Space) -> Vec<f64> {
        let scale = self.weight.powf(1.0 / f64::from(space.degree()));
        self.point.iter().map(|x| x * scale).collect()
    }

    /// The coordinates that are neither a pivot nor zero.
    pub fn movable(&self) -> impl Iterator<Item = usize> {
        (0..self.point.len()).filter(|i| self.point[*i] > 0.0 && !self.pivots.contains(i))
    }

    fn coincides_with(&self, other: &Self) -> bool {
        let gaps: Vec<f64> = self
            .point
            .iter()
            .zip(&other.point)
            .map(|(a, b)| a - b)
            .collect();
        dot(&gaps, &gaps) <= COINCIDENT.powi(2) * dot(&self.point, &self.point)
    }

    fn absorb(&mut self, other: &Self) {
        self.weight += other.weight;
        for (x, y) in self.point.iter_mut().zip(&other.point) {
            *x += (y - *x) * other.weight / self.weight;
        }
    }
}
