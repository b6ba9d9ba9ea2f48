//! Least squares over x ≥ 0: linear by the active-set method of Lawson and Hanson (1974), and
//! nonlinear by projected Levenberg–Marquardt steps (Kanzow, Yamashita and Fukushima, 2004).

use super::Control;
use super::dense::{self, Mat};
use super::local::dot;

/// A column this close to the span of the others, relative to its length, adds only noise.
const DEPENDENT: f64 = 1e-10;
/// A relative residual that is rounding error alone.
const NOISE: f64 = 1e-15;
const MAX_STEPS: usize = 1000;
/// The descent has stalled if so many steps shrink the residual by less than [`PROGRESS`].
const PATIENCE: usize = 15;
const PROGRESS: f64 = 0.97;
/// The range of the damping, relative to the largest curvature. Below it the normal equations lose
/// all their digits, and above it a step changes nothing.
const DAMPING: std::ops::Range<f64> = 1e-15..1e6;
/// A second step reuses the Jacobian of the first, so it is trusted only while it is this much shorter.
const CORRECTION: f64 = 0.5;
/// How often a step is solved again with the unknowns that it pushed below zero held there.
const BOUND_PASSES: usize = 3;

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// Columns = QR, by Gram–Schmidt.
#[derive(Default)]
struct Orthogonal {
    q: Vec<Vec<f64>>,
    /// By columns.
    r: Vec<Vec<f64>>,
}

impl Orthogonal {
    /// The coordinates of a vector in Q, and what is left of it. One pass would lose orthogonality.
    fn split(&self, vector: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut coordinates, mut rest) = (vec![0.0; self.q.len()], vector.to_vec());
        for _ in 0..2 {
            for (q, coordinate) in self.q.iter().zip(&mut coordinates) {
                let along = dot(q, &rest);
                *coordinate += along;
                rest.iter_mut().zip(q).for_each(|(x, q)| *x -= along * q);
            }
        }
        (coordinates, rest)
    }

    /// Appends the column, unless it depends on the others.
    fn push(&mut self, column: &[f64]) -> bool {
        let (mut coordinates, rest) = self.split(column);
        let length = norm(&rest);
        let independent = length > DEPENDENT * norm(column);
        if independent {
            coordinates.push(length);
            self.r.push(coordinates);
            self.q.push(rest.iter().map(|x| x / length).collect());
        }
        independent
    }

    /// Removes a column, and restores the triangle by plane rotations.
    fn remove(&mut self, index: usize) {
        self.r.remove(index);
        for k in index..self.r.len() {
            let (a, b) = (self.r[k][k], self.r[k][k + 1]);
            let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
            let turn = |x: f64, y: f64| (cos * x + sin * y, cos * y - sin * x);
            for column in &mut self.r[k..] {
                (column[k], column[k + 1]) = turn(column[k], column[k + 1]);
            }
            self.r[k].pop();
            for i in 0..self.q[k].len() {
                (self.q[k][i], self.q[k + 1][i]) = turn(self.q[k][i], self.q[k + 1][i]);
            }
        }
        self.q.pop();
    }

    /// The combination of the columns that is nearest to the target.
    fn solve(&self, target: &[f64]) -> Vec<f64> {
        let mut x = self.split(target).0;
        for (k, column) in self.r.iter().enumerate().rev() {
            x[k] /= column[k];
            for i in 0..k {
                x[i] -= x[k] * column[i];
            }
        }
        x
    }
}

/// The x ≥ 0 that minimises ‖Σ xⱼ·columnⱼ − target‖, as pairs (j, xⱼ) with xⱼ > 0, and that norm.
/// The columns that are used are independent.
pub fn nonnegative(
    columns: &[Vec<f64>],
    target: &[f64],
    control: &Control,
) -> (Vec<(usize, f64)>, f64) {
    let lengths: Vec<f64> = columns.iter().map(|column| norm(column)).collect();
    let mut usable: Vec<bool> = lengths.iter().map(|&length| length > 0.0).collect();
    let (mut basis, mut used) = (Orthogonal::default(), Vec::<(usize, f64)>::new());
    for _ in 0..columns.len() + 10 * target.len() {
        let rest = basis.split(target).1;
        let slopes = (0..columns.len()).filter(|&j| usable[j]);
        let slopes = slopes.map(|j| (j, dot(&columns[j], &rest) / lengths[j]));
        let Some((next, slope)) = slopes.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            break;
        };
        let reached = norm(&rest) <= NOISE * norm(target);
        if reached || slope <= DEPENDENT * norm(&rest) || control.should_stop() {
            break;
        }
        usable[next] = false;
        if basis.push(&columns[next]) {
            used.push((next, 0.0));
            while let Some(blocked) = advance(&mut used, &basis.solve(target)) {
                let dropped = used.remove(blocked).0;
                usable[dropped] = dropped != next;
                basis.remove(blocked);
            }
        }
    }
    (used, norm(&basis.split(target).1))
}

/// Moves the weights towards `goal` until one reaches zero, and returns that one's position.
fn advance(used: &mut [(usize, f64)], goal: &[f64]) -> Option<usize> {
    let falling = (0..used.len()).filter(|&k| goal[k] <= 0.0);
    let reach = falling.map(|k| (k, used[k].1 / (used[k].1 - goal[k]).max(f64::MIN_POSITIVE)));
    let first = reach.min_by(|a, b| a.1.total_cmp(&b.1));
    let fraction = first.map_or(1.0, |first| first.1);
    for ((_, weight), goal) in used.iter_mut().zip(goal) {
        *weight += fraction * (goal - *weight);
    }
    first.map(|first| first.0)
}

/// A smooth map whose values should be small.
pub trait Residual {
    fn values(&self, x: &[f64]) -> Vec<f64>;
    /// A row for each value and a column for each unknown.
    fn jacobian(&self, x: &[f64]) -> Mat<f64>;
}

/// Moves x ≥ 0 downhill until the residual's norm is at most `enough` or stops falling. Returns
/// that norm.
pub fn descend(residual: &dyn Residual, x: &mut Vec<f64>, enough: f64, control: &Control) -> f64 {
    let mut values = residual.values(x);
    let mut history = vec![norm(&values)];
    let mut damping: f64 = 1e-2;
    while history.len() < MAX_STEPS && !control.should_stop() {
        let size = norm(&values);
        let earlier = history
            .len()
            .checked_sub(PATIENCE)
            .map(|step| history[step]);
        if size <= enough || earlier.is_some_and(|earlier| size > PROGRESS * earlier) {
            break;
        }
        let jacobian = residual.jacobian(x);
        let lengths = (0..x.len()).map(|j| norm(jacobian.col_as_slice(j)));
        let curvature = lengths.fold(0.0, f64::max).powi(2);
        loop {
            let step = |values: &[f64], x: &[f64]| {
                let next = projected_step(&jacobian, values, x, damping * curvature)?;
                Some((residual.values(&next), next))
            };
            // A long step leaves a curved valley, and a second one leads back into it.
            let trial = step(&values, x).and_then(|first| match norm(&first.0) < size {
                true => Some(first),
                false => step(&first.0, &first.1).filter(|second| {
                    distance(&second.1, &first.1) < CORRECTION * distance(&first.1, x)
                }),
            });
            if let Some(better) = trial.filter(|trial| norm(&trial.0) < size) {
                (values, *x) = better;
                damping = (damping / 5.0).max(DAMPING.start);
                break;
            }
            damping *= 4.0;
            if damping > DAMPING.end || control.should_stop() {
                return size;
            }
        }
        history.push(norm(&values));
    }
    norm(&values)
}

/// The point after one damped Gauss–Newton step that keeps x ≥ 0.
fn projected_step(
    jacobian: &Mat<f64>,
    values: &[f64],
    x: &[f64],
    damping: f64,
) -> Option<Vec<f64>> {
    let column = |j: usize| jacobian.col_as_slice(j);
    let mut free: Vec<usize> = (0..x.len())
        .filter(|&j| x[j] > 0.0 || dot(column(j), values) < 0.0)
        .collect();
    let (mut values, mut next) = (values.to_vec(), x.to_vec());
    for _ in 0..BOUND_PASSES {
        let columns = Mat::from_fn(values.len(), free.len(), |i, k| jacobian[(i, free[k])]);
        for (&j, step) in free
            .iter()
            .zip(damped_solution(&columns, &values, damping)?)
        {
            next[j] = (x[j] - step).max(0.0);
        }
        let (inside, stopped): (Vec<usize>, Vec<usize>) =
            free.iter().partition(|&&j| next[j] > 0.0);
        if stopped.is_empty() || inside.is_empty() {
            break;
        }
        for j in stopped {
            values
                .iter_mut()
                .zip(column(j))
                .for_each(|(value, slope)| *value -= slope * x[j]);
        }
        free = inside;
    }
    Some(next)
}

/// The d that minimises ‖Jd − r‖² + damping·‖d‖², from the smaller of JᵀJ and JJᵀ.
fn damped_solution(j: &Mat<f64>, r: &[f64], damping: f64) -> Option<Vec<f64>> {
    let pulled_back = |r: &[f64]| {
        (0..j.ncols())
            .map(|k| dot(j.col_as_slice(k), r))
            .collect::<Vec<_>>()
    };
    let tall = j.nrows() >= j.ncols();
    let narrow = if tall { j.as_ref() } else { j.transpose() };
    let mut gram = dense::matmul(narrow.transpose(), narrow);
    (0..gram.nrows()).for_each(|k| gram[(k, k)] += damping);
    let factor = dense::cholesky(gram.as_ref())?;
    Some(match tall {
        true => dense::cholesky_solve(factor.as_ref(), &pulled_back(r)),
        false => pulled_back(&dense::cholesky_solve(factor.as_ref(), r)),
    })
}
