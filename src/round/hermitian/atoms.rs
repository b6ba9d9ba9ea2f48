//! From a floating-point decomposition to a rational one. There are three ways:
//!
//! - an isolated decomposition is *recognised*, entry by entry, by continued fractions;
//! - in the interior, a *frame* of simple terms takes up the rounding errors of the others;
//! - on a face, each atom is *surrounded* by rational points of that face.

use super::face::Face;
use super::terms::{Support, Weighted, decomposition, on_grid};
use crate::check::hermitian::Decomposition;
use crate::exact::{Interval, Polynomial, Rational};
use crate::relax::hermitian::{Atom, Fit, Target};
use crate::round::numbers::{simplest_in, simplest_near};
use crate::solve::Control;
use crate::solve::dense::{self, Mat};
use crate::solve::least_squares::{self, norm};
use crate::solve::local::largest;

/// A relative error that only rounding in floating point explains.
const EXACT: f64 = 1e-13;
/// The errors that a coordinate of a fit may have: large at a degenerate solution, else small.
const COORDINATE_ERRORS: [f64; 5] = [1e-2, 1e-3, 1e-5, 1e-8, 1e-11];
/// A decomposition is isolated if the singular values of its Jacobian differ by less than this.
const ISOLATED: f64 = 1e10;
/// Newton steps with exact residuals. Each gains six digits or more, and usually twelve.
const REFINEMENTS: usize = 4;
/// −log₂ of the weights that are set aside for the frame. A large one allows coarse rounding.
const MARGIN_BITS: [i32; 5] = [5, 9, 14, 22, 32];
/// −log₂ of the distances at which an atom is surrounded. A large one gives short numbers.
const MESH_BITS: [i32; 4] = [3, 6, 10, 15];
/// The most rational points that are kept.
const MAX_POOL: usize = 3000;
/// The most terms whose weights solve a dense system. Each weight is as long as their number.
const MAX_SUPPORT: usize = 200;

pub struct Rounder<'a> {
    target: &'a Target,
    face: &'a Face,
    control: &'a Control,
    /// The points of the frame that lie on the face.
    frame: Vec<Vec<f64>>,
    exact_frame: Option<Support>,
    /// Rational points of the face, from all fits so far.
    pool: Vec<Vec<Rational>>,
}

impl<'a> Rounder<'a> {
    pub fn new(
        target: &'a Target,
        face: &'a Face,
        mut frame: Vec<Vec<f64>>,
        control: &'a Control,
    ) -> Self {
        frame.retain(|point| face.holds(point));
        let exact = |point: &Vec<f64>| point.iter().map(|&x| on_grid(x, 0)).collect();
        let exact_frame = Support::new(target, frame.iter().map(exact).collect(), control);
        Self {
            target,
            face,
            control,
            frame,
            exact_frame,
            pool: Vec::new(),
        }
    }

    /// A decomposition by the frame alone, as a diagonally dominant matrix has.
    pub fn without_fit(&self) -> Option<Decomposition> {
        Some(decomposition(
            self.target,
            self.completed_by_frame(Vec::new())?,
        ))
    }

    /// A rational decomposition near the fit.
    pub fn round(&mut self, fit: &Fit, random: &mut fastrand::Rng) -> Option<Decomposition> {
        let space = &self.target.space;
        let cleaned: Vec<_> = fit
            .atoms(space)
            .iter()
            .map(|atom| atom.weighted_point(space))
            .collect();
        let polished = Fit::from_points(self.target, &cleaned, self.control);
        let atoms = if polished.error <= fit.error.max(EXACT) {
            &polished
        } else {
            fit
        }
        .atoms(space);
        let terms = self
            .recognised(&atoms)
            .or_else(|| self.refined(&atoms))
            .or_else(|| self.framed(fit))
            .or_else(|| self.surrounded(&atoms, random))?;
        Some(decomposition(self.target, terms))
    }

    fn recognised(&self, atoms: &[Atom]) -> Option<Vec<Weighted>> {
        COORDINATE_ERRORS.into_iter().find_map(|error| {
            let point = |atom: &Atom| {
                atom.point
                    .iter()
                    .map(|&x| simplest_near(x, error))
                    .collect()
            };
            self.combined(&atoms.iter().map(point).collect::<Vec<_>>())
        })
    }

    /// Recognises entries that are too long for floating point.
    fn refined(&self, atoms: &[Atom]) -> Option<Vec<Weighted>> {
        let inverse = self.inverse_jacobian(atoms)?;
        let exact = |x: f64| Rational::from_f64(x).unwrap_or_default();
        let term = |atom: &Atom| {
            (
                exact(atom.weight),
                atom.point.iter().map(|&x| exact(x)).collect(),
            )
        };
        let mut terms: Vec<(Rational, Vec<Rational>)> = atoms.iter().map(term).collect();
        let mut last_step = 0.0;
        for _ in 0..REFINEMENTS {
            let mut rest: Vec<Rational> = self
                .target
                .moments
                .iter()
                .map(|m| self.target.middle(m))
                .collect();
            for (weight, point) in terms.iter().take_while(|_| !self.control.should_stop()) {
                let moments = self.target.exact_moments_at(point);
                rest.iter_mut()
                    .zip(moments)
                    .for_each(|(rest, moment)| *rest -= moment * weight);
            }
            let rest = Mat::from_fn(rest.len(), 1, |i, _| rest[i].to_f64());
            let step = dense::matmul(inverse.as_ref(), rest.as_ref());
            let mut changes = step.col_as_slice(0).iter().map(|&change| exact(change));
            for (atom, (weight, point)) in atoms.iter().zip(&mut terms) {
                *weight += changes.next()?;
                atom.movable()
                    .zip(&mut changes)
                    .for_each(|(i, change)| point[i] += change);
            }
            last_step = norm(step.col_as_slice(0));
        }
        // What is left is smaller than the last step, unless that was lost in rounding.
        let error = exact(last_step).max(Rational::power_of_two(-150));
        let simplest = |x: &Rational| simplest_in(&Interval::around(x, &error)).abs();
        let points: Vec<Vec<Rational>> = terms
            .iter()
            .map(|term| term.1.iter().map(simplest).collect())
            .collect();
        // A fraction that fits by chance has as many digits as the approximation.
        let known_bits = (-error.binary_exponent()).max(0) as u64;
        let convincing = points
            .iter()
            .flatten()
            .all(|x| 10 * x.bits() < 9 * known_bits);
        convincing.then(|| self.combined(&points))?
    }

    /// The map from a change in the moments to one in each weight and its atom's movable
    /// coordinates, if the decomposition is isolated.
    fn inverse_jacobian(&self, atoms: &[Atom]) -> Option<Mat<f64>> {
        let mut columns = Vec::new();
        for atom in atoms {
            columns.push(self.target.moments_at(&atom.point));
            let slopes = self.target.jacobian(std::slice::from_ref(&atom.point));
            let column = |i| {
                slopes
                    .col_as_slice(i)
                    .iter()
                    .map(|slope| slope * atom.weight)
                    .collect()
            };
            columns.extend(atom.movable().map(column));
        }
        let rows = self.target.monomials.len();
        let jacobian = Mat::from_fn(rows, columns.len(), |i, j| columns[j][i]);
        let svd = (1..=rows)
            .contains(&columns.len())
            .then(|| dense::svd(jacobian.as_ref()))??;
        if svd.values[0] >= ISOLATED * svd.values.last()? {
            return None;
        }
        let scaled = Mat::from_fn(columns.len(), columns.len(), |i, j| {
            svd.v[(i, j)] / svd.values[j]
        });
        Some(dense::matmul(scaled.as_ref(), svd.u.transpose()))
    }

    /// Fits the tensor less a little of the frame. That much of it can then absorb any small error.
    fn framed(&self, fit: &Fit) -> Option<Vec<Weighted>> {
        let (target, space) = (self.target, &self.target.space);
        if self.frame.len() < self.face.rank {
            return None;
        }
        let frame = target.moments_of(&self.frame);
        let largest = largest(&frame).max(1.0);
        let (inner, bits) = MARGIN_BITS.into_iter().find_map(|bits| {
            let margin = 2_f64.powi(-bits) / largest;
            let wanted: Vec<f64> = target
                .values
                .iter()
                .zip(&frame)
                .map(|(x, y)| x - margin * y)
                .collect();
            let inner = Fit::towards(target, &wanted, &fit.points, self.control);
            (inner.error < EXACT).then_some((inner, bits))
        })?;
        let atoms: Vec<Atom> = inner
            .points
            .iter()
            .filter_map(|point| Atom::at(space, point, 0.0))
            .collect();
        (bits..56).step_by(4).find_map(|bits| {
            let term = |atom: &Atom| {
                let weight_bits = bits - atom.weight.log2().clamp(-60.0, 0.0) as i32;
                let point = atom.point.iter().map(|&x| on_grid(x, bits)).collect();
                (on_grid(atom.weight, weight_bits).into(), point)
            };
            self.completed_by_frame(atoms.iter().map(term).collect())
        })
    }

    /// The terms, and those of the frame that make up the rest.
    fn completed_by_frame(&self, mut terms: Vec<Weighted>) -> Option<Vec<Weighted>> {
        let mut rest: Vec<Polynomial> = self.target.moments.clone();
        for (weight, point) in &terms {
            let moments = self.target.exact_moments_at(point);
            rest.iter_mut()
                .zip(moments)
                .for_each(|(rest, moment)| *rest -= &weight.scaled(&moment));
        }
        terms.extend(
            self.exact_frame
                .as_ref()?
                .weigh(self.target, &rest, self.control)?,
        );
        Some(terms)
    }

    /// Near an atom the face is smooth. So points of it on all sides of each atom span a cone that
    /// holds the tensor, if the decomposition moves freely with the tensor.
    fn surrounded(&mut self, atoms: &[Atom], random: &mut fastrand::Rng) -> Option<Vec<Weighted>> {
        for bits in MESH_BITS {
            let before = self.pool.len();
            for atom in atoms {
                for point in self.neighbours(atom, bits, random) {
                    if !self.pool.contains(&point) {
                        self.pool.push(point);
                    }
                }
            }
            let found = (self.pool.len() > before).then(|| self.combined(&self.pool));
            if let Some(terms) = found.flatten() {
                return Some(terms);
            }
            self.pool.drain(..self.pool.len().saturating_sub(MAX_POOL));
        }
        None
    }

    /// Rational points of the face around the atom. Which coordinates can be chosen freely depends
    /// on their order, so each vector gets its turn to come first.
    fn neighbours(&self, atom: &Atom, bits: i32, random: &mut fastrand::Rng) -> Vec<Vec<Rational>> {
        let (space, mesh) = (&self.target.space, 2_f64.powi(-bits));
        let mut found = Vec::new();
        for first in 0..space.groups.len() {
            let turn = |i: usize| {
                let group = space
                    .groups
                    .iter()
                    .position(|group| group.entries.contains(&(i % space.entries())));
                group.map(|k| (k + space.groups.len() - first) % space.groups.len())
            };
            let mut order: Vec<usize> = atom.movable().collect();
            order.sort_by(|&i, &j| {
                turn(i)
                    .cmp(&turn(j))
                    .then(atom.point[j].total_cmp(&atom.point[i]))
            });
            let Some(chart) = self.face.chart(atom, order) else {
                break;
            };
            let mut choices = 0;
            let nearest = chart.point(|i| {
                choices += 1;
                on_grid(atom.point[i], bits)
            });
            if nearest.is_none() {
                found.extend(chart.point(|i| simplest_near(atom.point[i], mesh.powi(2))));
                continue;
            }
            found.extend(nearest);
            for _ in (0..3 * choices).take_while(|_| !self.control.should_stop()) {
                let mut shift = || mesh * (3.0 * random.f64() - 1.5);
                found.extend(chart.point(|i| on_grid((atom.point[i] + shift()).max(0.0), bits)));
            }
            break;
        }
        found
    }

    /// A decomposition by some of the points. Floating point chooses which.
    fn combined(&self, points: &[Vec<Rational>]) -> Option<Vec<Weighted>> {
        let target = self.target;
        let moments = |point: &Vec<Rational>| {
            target.moments_at(&point.iter().map(Rational::to_f64).collect::<Vec<_>>())
        };
        let columns: Vec<Vec<f64>> = points.iter().map(moments).collect();
        let (weights, error) = least_squares::nonnegative(&columns, &target.values, self.control);
        let noise = EXACT * norm(&target.values);
        let used = weights
            .into_iter()
            .filter(|&(j, weight)| weight * norm(&columns[j]) > noise);
        let support: Vec<Vec<Rational>> = used.map(|(j, _)| points[j].clone()).collect();
        let promising = error <= noise && support.len() <= MAX_SUPPORT;
        promising.then(|| {
            Support::new(target, support, self.control)?.weigh(
                target,
                &target.moments,
                self.control,
            )
        })?
    }
}
