//! The vectors of the rule Supports: solutions of A u = b with b ≥ 0 on a set of indices, or null
//! vectors (Dickinson, 2019). Floating point gives short ones where there is room for rounding.
//! On the boundary they come from exact elimination over the field of the square roots.

use super::primitive;
use crate::check::supports::Matrix;
use crate::check::{Context, Rejection};
use crate::exact::{Constants, Polynomial, Rational};
use crate::solve::dense::{self, Mat};
use crate::solve::local::largest;

/// A sum that is larger than this share of the sizes of its terms has the sign that it shows.
const SUM_ERROR: f64 = 1e-12;
/// The sizes to which the largest entry of a vector is rounded, shortest first.
const SCALES: [f64; 5] = [12.0, 120.0, 5040.0, 1e7, 1e11];
/// The other entries of a right-hand side that stresses the last index. They leave room to round.
const OTHER_ENTRIES: f64 = 1.0 / 64.0;

/// A vector on the chosen indices, with Au ≥ 0 on them.
pub struct Cover {
    pub vector: Vec<Polynomial>,
    /// The free indices that need cases of their own.
    pub uncovered: Vec<usize>,
}

pub struct Vectors<'a> {
    pub matrix: Matrix,
    /// The matrix, scaled so that its entries fit.
    floats: Vec<Vec<f64>>,
    constants: &'a Constants,
}

/// A vector in both arithmetics.
struct Candidate {
    exact: Vec<Polynomial>,
    floats: Vec<f64>,
}

impl<'a> Vectors<'a> {
    pub fn new(form: &Polynomial, side: usize, context: &Context<'a>) -> Result<Self, Rejection> {
        let (matrix, constants) = (Matrix::of(form, side, context)?, context.constants);
        let middle = constants.at_midpoints(form);
        let exponent = middle.terms().map(|term| term.1.binary_exponent()).max();
        let scale = Rational::power_of_two(-exponent.unwrap_or(0));
        let entry = |i, j| (midpoint(&matrix.entry(i, j), constants) * &scale).to_f64();
        let floats = (0..side).map(|i| (0..side).map(|j| entry(i, j)).collect());
        Ok(Self {
            floats: floats.collect(),
            matrix,
            constants,
        })
    }

    /// The vector that leaves the fewest free indices uncovered. If there is none, the error is a
    /// vector on the chosen indices at which the form is negative, unless an enclosure hides that.
    pub fn cover(&self, chosen: &[usize], free: &[usize]) -> Result<Cover, Vec<Rational>> {
        let context = Context::new(self.constants, 1 << 20);
        let fewest = |cover: &Cover| cover.uncovered.len();
        let judge = |candidate| self.judge(candidate, chosen, free, &context);

        let rounded = |u: &Vec<f64>| SCALES.iter().find_map(|&scale| judge(rounded(u, scale)));
        let solutions = self.float_solutions(chosen);
        if let Some(cover) = solutions.iter().filter_map(rounded).min_by_key(fewest) {
            return Ok(cover);
        }
        let solutions = self.exact_solutions(chosen).unwrap_or_default();
        let covers = solutions.iter().filter_map(|u| judge(self.candidate(u)));
        covers.min_by_key(fewest).ok_or_else(|| {
            let first = solutions.first().into_iter().flatten();
            first
                .map(|entry| midpoint(entry, self.constants).abs())
                .collect()
        })
    }

    /// The solutions for b = 1, and for a b that stresses the last index. If the matrix was
    /// positive definite before that index and is indefinite with it, the second has uᵀAu < 0.
    fn float_solutions(&self, chosen: &[usize]) -> Vec<Vec<f64>> {
        let size = chosen.len();
        let a = Mat::from_fn(size, size, |i, j| self.floats[chosen[i]][chosen[j]]);
        let sides = Mat::from_fn(size, 2, |i, k| match k == 0 || i + 1 == size {
            true => 1.0,
            false => OTHER_ENTRIES,
        });
        let solved = dense::solve_matrix(a.as_ref(), sides.as_ref());
        let columns = solved.iter().flat_map(Mat::col_iter);
        columns.map(|u| u.iter().copied().collect()).collect()
    }

    /// The solutions for b = 1 and for the last unit vector, or a null vector with both signs.
    /// Enclosed constants stand at their midpoints.
    fn exact_solutions(&self, chosen: &[usize]) -> Option<Vec<Vec<Polynomial>>> {
        let size = chosen.len();
        let times = |a: &Polynomial, b: &Polynomial| self.constants.reduce(a * b);
        let entry = |i: usize, j: usize| match j.checked_sub(size) {
            None => self.algebraic(self.matrix.entry(chosen[i], chosen[j])),
            Some(k) => Polynomial::constant(u32::from(k == 0 || i + 1 == size)),
        };
        let row = |i| Vec::from_iter((0..size + 2).map(|j| entry(i, j)));
        let mut rows: Vec<Vec<Polynomial>> = (0..size).map(row).collect();
        for column in 0..size {
            let nonzero = |&i: &usize| {
                self.constants
                    .sign(&rows[i][column])
                    .is_none_or(|s| s.is_ne())
            };
            let Some(pivot) = (column..size).find(nonzero) else {
                let mut null = Vec::from_iter(rows[..column].iter().map(|row| -&row[column]));
                null.push(Polynomial::one());
                null.resize(size, Polynomial::zero());
                return Some(vec![null.iter().map(|entry| -entry).collect(), null]);
            };
            rows.swap(column, pivot);
            let inverse = self.inverse(&rows[column][column])?;
            let unit = Vec::from_iter(rows[column].iter().map(|entry| times(entry, &inverse)));
            for row in &mut rows {
                let factor = row[column].clone();
                for (entry, other) in row.iter_mut().zip(&unit).skip(column) {
                    *entry -= &times(&factor, other);
                }
            }
            rows[column] = unit;
        }
        let solution = |k: usize| rows.iter().map(|row| row[size + k].clone()).collect();
        Some(vec![solution(0), solution(1)])
    }

    /// The value, or its midpoint if an enclosed constant occurs in it.
    fn algebraic(&self, value: Polynomial) -> Polynomial {
        let is_root = |&var| self.constants.radicand(var).is_some();
        match value.indeterminates().iter().all(is_root) {
            true => self.constants.reduce(value),
            false => self.constants.at_midpoints(&value),
        }
    }

    /// Multiplies by conjugates until the denominator is rational.
    fn inverse(&self, value: &Polynomial) -> Option<Polynomial> {
        let (mut numerator, mut denominator) = (Polynomial::one(), value.clone());
        while let Some(&root) = denominator.indeterminates().first() {
            let surd = denominator.derivative(root) * Polynomial::variable(root);
            let conjugate = &denominator - &surd - &surd;
            numerator = self.constants.reduce(numerator * &conjugate);
            denominator = self.constants.reduce(denominator * conjugate);
        }
        Some(numerator.scaled(&denominator.as_rational()?.recip()?))
    }

    fn candidate(&self, u: &[Polynomial]) -> Candidate {
        let middles = Vec::from_iter(u.iter().map(|entry| midpoint(entry, self.constants)));
        let largest = middles.iter().map(Rational::abs).max();
        let scale = largest
            .and_then(|largest| largest.recip())
            .unwrap_or_default();
        Candidate {
            floats: middles.iter().map(|x| (x * &scale).to_f64()).collect(),
            exact: match u.iter().any(Polynomial::has_constants) {
                true => u.to_vec(),
                false => primitive(&middles)
                    .into_iter()
                    .map(Polynomial::from)
                    .collect(),
            },
        }
    }

    /// The cover that the vector gives, if the checker will accept it.
    fn judge(
        &self,
        u: Candidate,
        chosen: &[usize],
        free: &[usize],
        context: &Context,
    ) -> Option<Cover> {
        // Entry `row` of Au, and a bound on its error.
        let image = |row: usize| {
            let terms = chosen.iter().zip(&u.floats);
            let terms = terms.map(|(&column, entry)| self.floats[row][column] * entry);
            let size: f64 = terms.clone().map(f64::abs).sum();
            (terms.sum::<f64>(), SUM_ERROR * size + f64::MIN_POSITIVE)
        };
        let is_covered = |&row: &usize| match image(row) {
            (sum, error) if sum.abs() > error => sum > 0.0,
            _ => {
                let exact = self.matrix.image(row, &u.exact, chosen, context);
                exact.and_then(|value| context.is_nonnegative(&value)) == Ok(true)
            }
        };
        let is_positive = |entry| context.is_positive(entry) == Ok(true);
        if !chosen.iter().all(is_covered) || !u.exact.iter().any(is_positive) {
            return None;
        }
        let at_most = |(&row, entry): (&usize, &f64)| {
            let (sum, error) = image(row);
            entry * sum + entry.abs() * error
        };
        let uncovered = match chosen.iter().zip(&u.floats).map(at_most).sum::<f64>() < 0.0 {
            true => Vec::new(),
            false => free
                .iter()
                .copied()
                .filter(|row| !is_covered(row))
                .collect(),
        };
        Some(Cover {
            vector: u.exact,
            uncovered,
        })
    }
}

/// Coprime integers in nearly the direction of u, none larger than `scale`.
fn rounded(u: &[f64], scale: f64) -> Candidate {
    let largest = largest(u);
    let integers = Vec::from_iter(u.iter().map(|x| (x / largest * scale).round() as i64));
    let divisor = integers.iter().copied().fold(0, num_integer::gcd).max(1);
    let reduced = integers.iter().map(|entry| entry / divisor);
    Candidate {
        floats: reduced.clone().map(|entry| entry as f64).collect(),
        exact: reduced.map(Polynomial::constant).collect(),
    }
}

fn midpoint(value: &Polynomial, constants: &Constants) -> Rational {
    let enclosed = || constants.enclose(value).unwrap_or_default().midpoint();
    value.as_rational().unwrap_or_else(enclosed)
}
