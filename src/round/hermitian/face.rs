//! What the lowest localising matrices of a tensor say about its terms.
//!
//! If one has a direction u with uᵀMu < 0, then g·|u·b|² separates the tensor from the cone. If
//! Mu = 0, then every term of every decomposition has g = 0 or u·b = 0. Those equations describe a
//! face of the cone, and a rounded point must satisfy them exactly.

use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::relax::hermitian::{Atom, Echelon, Level, Localizer, Target};
use crate::round::numbers::simplest_near;
use crate::solve::Control;
use crate::solve::dense::{self, Mat};
use crate::solve::least_squares::norm;
use crate::solve::local::Terms;

/// Floating point settles the sign of an eigenvalue this far from zero. Entries are about 1.
const CLEARLY_NONZERO: f64 = 1e-11;
/// The errors allowed to a rounded direction, the coarsest first so that it is short.
const DIRECTION_ERRORS: [f64; 5] = [0.3, 0.05, 1e-3, 1e-6, 1e-12];

/// A localiser and a direction in which its matrix is negative.
pub struct Violation {
    pub localizer: Localizer,
    pub direction: Vec<Rational>,
}

/// Equations that hold at each term where a weight is positive, in the coordinates of a point.
struct Condition {
    weight: Terms,
    equations: Vec<Polynomial>,
    approximate: Vec<Terms>,
}

#[derive(Default)]
pub struct Face {
    /// No decomposition has fewer terms.
    pub rank: usize,
    conditions: Vec<Condition>,
}

impl Face {
    pub fn of(target: &Target, control: &Control) -> Result<Self, Violation> {
        let space = &target.space;
        let mut localizers = Level::new(space, 0).localizers(space);
        localizers.sort_by_key(|localizer| localizer.basis.len());
        let mut face = Self::default();
        for localizer in localizers
            .into_iter()
            .take_while(|_| !control.should_stop())
        {
            let side = localizer.side(space);
            let entry = |i, j| target.middle(&target.pair(&localizer.entry(space, i, j)));
            let matrix: Vec<Vec<Rational>> = (0..side)
                .map(|i| (0..side).map(|j| entry(i, j)).collect())
                .collect();
            match kernel(matrix, !target.constants.is_empty(), control) {
                Ok(kernel) => face.add(target, &localizer, &kernel),
                Err(direction) => {
                    return Err(Violation {
                        localizer,
                        direction,
                    });
                }
            }
        }
        Ok(face)
    }

    fn add(&mut self, target: &Target, localizer: &Localizer, kernel: &[Vec<Rational>]) {
        let (space, side) = (&target.space, localizer.side(&target.space));
        self.rank = self
            .rank
            .max((side - kernel.len()) * localizer.basis.len() / side);
        if kernel.is_empty() {
            return;
        }
        let basis = localizer.real_bases(space).swap_remove(0);
        let equation = |u: &Vec<Rational>| basis.iter().zip(u).map(|(b, u)| b.scaled(u)).sum();
        let equations: Vec<Polynomial> = kernel.iter().map(equation).collect();
        self.conditions.push(Condition {
            weight: target
                .constants
                .approximate(&space.expand(&localizer.weight)),
            approximate: equations
                .iter()
                .map(|p| target.constants.approximate(p))
                .collect(),
            equations,
        });
    }

    fn conditions_at(&self, point: &[f64]) -> impl Iterator<Item = &Condition> {
        self.conditions
            .iter()
            .filter(|condition| condition.weight.value(point) > 0.0)
    }

    /// Whether a point with small whole coordinates satisfies the equations.
    pub fn holds(&self, point: &[f64]) -> bool {
        let mut equations = self
            .conditions_at(point)
            .flat_map(|condition| &condition.approximate);
        equations.all(|equation| equation.value(point).abs() < CLEARLY_NONZERO)
    }

    /// The part of the face with the atom's zeros and pivots. `order` lists its other coordinates.
    pub fn chart(&self, atom: &Atom, order: Vec<usize>) -> Option<Chart> {
        let origin: Vec<Rational> = (0..atom.point.len())
            .map(|i| i64::from(atom.pivots.contains(&i)).into())
            .collect();
        let mut names = vec![None; origin.len()];
        for (name, &i) in order.iter().rev().enumerate() {
            names[i] = Some(name as Var);
        }
        let restricted = |(monomial, value): (&Monomial, &Rational)| {
            let present = |power: &(Var, u32)| atom.point[power.0 as usize] > 0.0;
            let powers = monomial
                .powers()
                .iter()
                .filter_map(|&(var, e)| Some((names[var as usize]?, e)));
            monomial
                .powers()
                .iter()
                .all(present)
                .then(|| (Monomial::from_powers(powers), value.clone()))
        };
        let equations = self
            .conditions_at(&atom.point)
            .flat_map(|condition| &condition.equations);
        let equations = solved(equations.map(|p| p.terms().filter_map(restricted).collect()))?;
        Some(Chart {
            origin,
            order,
            equations,
        })
    }
}

/// Equations on the coordinates that are still open. The first coordinate in `order` is the last
/// indeterminate, so that elimination shows whether the equations fix it.
pub struct Chart {
    origin: Vec<Rational>,
    order: Vec<usize>,
    equations: Echelon,
}

impl Chart {
    /// A nonnegative rational solution. Coordinates follow from linear equations while they can,
    /// and then the next in order is taken from `choose`.
    pub fn point(&self, mut choose: impl FnMut(usize) -> Rational) -> Option<Vec<Rational>> {
        let (mut point, mut equations) = (self.origin.clone(), self.equations.clone());
        let mut open: Vec<(Var, usize)> = (0..).zip(self.order.iter().rev().copied()).collect();
        while let Some(&(_, next)) = open.last() {
            let forced = open
                .iter()
                .enumerate()
                .rev()
                .find_map(|(position, &(var, _))| {
                    Some((
                        position,
                        equations.reduce(Polynomial::variable(var)).as_rational()?,
                    ))
                });
            let (position, value) = forced.unwrap_or_else(|| (open.len() - 1, choose(next)));
            if value.is_negative() {
                return None;
            }
            let (var, i) = open.remove(position);
            let substituted = |(monomial, coefficient): (&Monomial, &Rational)| {
                let others = monomial
                    .powers()
                    .iter()
                    .copied()
                    .filter(|power| power.0 != var);
                (
                    Monomial::from_powers(others),
                    coefficient * value.pow(monomial.exponent(var)),
                )
            };
            equations = solved(
                equations
                    .rows()
                    .map(|row| row.terms().map(substituted).collect()),
            )?;
            point[i] = value;
        }
        Some(point)
    }
}

fn solved(mut equations: impl Iterator<Item = Polynomial>) -> Option<Echelon> {
    let mut echelon = Echelon::default();
    equations
        .all(|equation| echelon.insert(equation))
        .then_some(echelon)
}

/// A basis of the kernel of a symmetric matrix, or a direction in which it is negative. The entries
/// of an `inexact` matrix stand for irrational numbers.
fn kernel(
    matrix: Vec<Vec<Rational>>,
    inexact: bool,
    control: &Control,
) -> Result<Vec<Vec<Rational>>, Vec<Rational>> {
    let side = matrix.len();
    let floats = Mat::from_fn(side, side, |i, j| matrix[i][j].to_f64());
    if let Some(eigen) = dense::symmetric_eigen(floats.as_ref()) {
        if eigen.values[0] > CLEARLY_NONZERO {
            return Ok(Vec::new());
        }
        if eigen.values[0] < -CLEARLY_NONZERO {
            let vector = eigen.vectors.col_as_slice(0);
            let scale = (side as f64).sqrt() / norm(vector);
            let rounded = |error| {
                vector
                    .iter()
                    .map(|x| simplest_near(x * scale, error))
                    .collect::<Vec<_>>()
            };
            let negative =
                |u: &Vec<Rational>| quadratic(&matrix, u).to_f64() < eigen.values[0] / 4.0;
            if let Some(direction) = DIRECTION_ERRORS.into_iter().map(rounded).find(negative) {
                return Err(direction);
            }
        }
    }
    // Midpoints of constants are off by 2^-200 at most, which must not pass for a sign.
    let noise = if inexact {
        Rational::power_of_two(-150)
    } else {
        Rational::ZERO
    };
    eliminate(matrix, &noise, control)
}

fn quadratic(matrix: &[Vec<Rational>], u: &[Rational]) -> Rational {
    let row = |(row, x): (&Vec<Rational>, &Rational)| {
        row.iter().zip(u).map(|(a, y)| a * y).sum::<Rational>() * x
    };
    matrix.iter().zip(u).map(row).sum()
}

/// [`kernel`] by symmetric elimination, with entries up to `noise` taken for zero.
fn eliminate(
    mut matrix: Vec<Vec<Rational>>,
    noise: &Rational,
    control: &Control,
) -> Result<Vec<Vec<Rational>>, Vec<Rational>> {
    let side = matrix.len();
    let unit = |i| {
        (0..side)
            .map(|j| Rational::from(i64::from(i == j)))
            .collect()
    };
    // The matrix that is left is the form on these vectors.
    let mut vectors: Vec<Vec<Rational>> = (0..side).map(unit).collect();
    let mut left: Vec<usize> = (0..side).collect();
    while let Some(position) = left.iter().position(|&i| matrix[i][i].abs() > *noise) {
        let pivot = left.remove(position);
        let (row, vector) = (
            std::mem::take(&mut matrix[pivot]),
            std::mem::take(&mut vectors[pivot]),
        );
        if row[pivot].is_negative() {
            return Err(vector);
        }
        if control.should_stop() {
            return Ok(Vec::new());
        }
        for &i in left.iter().filter(|&&i| !row[i].is_zero()) {
            let ratio = &row[i] / &row[pivot];
            left.iter().for_each(|&j| matrix[i][j] -= &ratio * &row[j]);
            vectors[i]
                .iter_mut()
                .zip(&vector)
                .for_each(|(x, y)| *x -= &ratio * y);
        }
    }
    let mut places = left.iter().flat_map(|&i| left.iter().map(move |&j| (i, j)));
    match places.find(|&(i, j)| matrix[i][j].abs() > *noise) {
        Some((i, j)) => {
            let sign = Rational::from(matrix[i][j].sign() as i64);
            Err(vectors[i]
                .iter()
                .zip(&vectors[j])
                .map(|(x, y)| x - y * &sign)
                .collect())
        }
        None => Ok(left
            .iter()
            .map(|&i| std::mem::take(&mut vectors[i]))
            .collect()),
    }
}
