//! Path tracking (Allgower and Georg, 1990). A solution z(s) of H(z, s) = 0 obeys
//! H_z z′ = −H_s, so a Runge–Kutta step predicts it and Newton's method corrects it, from s = 1
//! down to s = 0. Points are projective, and every step works in the chart that suits it.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Control;

/// A predicted point is on the path once Newton's update is this small, in a chart whose
/// coordinates are at most 1.
const ON_PATH: f64 = 1e-7;
/// Each Newton update must shrink by this factor, or the prediction may be nearer another path.
const CONTRACTION: f64 = 0.1;
const CORRECTIONS: usize = 3;
/// Shorter steps are lost in rounding errors.
const SHORTEST_STEP: f64 = 1e-15;
/// Regular paths take some tens of steps; this ends the ones that crawl towards a singular point.
const MOST_STEPS: usize = 600;

/// A family of systems with more coordinates than equations, by one for each scaling that leaves
/// its solutions in place.
pub trait Homotopy: Sync {
    /// Working memory, one for each thread.
    type Scratch;

    fn equations(&self) -> usize;

    fn scratch(&self) -> Self::Scratch;

    /// Rescales `point` into a good chart, and lists the coordinates that the chart leaves free.
    fn choose_chart(&self, point: &mut [Complex64], free: &mut Vec<usize>);

    /// Fills in H and its derivatives at (`point`, `s`).
    fn evaluate(&self, point: &[Complex64], s: f64, scratch: &mut Self::Scratch, jet: &mut Jet);
}

/// A homotopy to first order at one point.
#[derive(Clone, Debug)]
pub struct Jet {
    pub value: Vec<Complex64>,
    /// The derivative by s.
    pub slope: Vec<Complex64>,
    /// The derivatives by all coordinates, one equation after another.
    pub jacobian: Vec<Complex64>,
}

/// Where a path ended.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub point: Vec<Complex64>,
    /// The last value of s: zero on arrival, and tiny next to a singular solution.
    pub remaining: f64,
}

/// How closely predictions must follow the path.
#[derive(Clone, Copy, Debug)]
pub enum Care {
    Quick,
    /// For paths that failed or ran into each other.
    Cautious,
}

impl Care {
    /// The prediction error that the step length aims at.
    fn target_error(self) -> f64 {
        match self {
            Self::Quick => 2e-3,
            Self::Cautious => 5e-6,
        }
    }
}

/// Follows the path from each start, in parallel. Paths that `control` cuts off stay at s = 1.
pub fn track<H: Homotopy>(
    homotopy: &H,
    starts: &[Vec<Complex64>],
    care: Care,
    control: &Control,
) -> Vec<Endpoint> {
    let follow =
        |start: &Vec<Complex64>| Tracker::new(homotopy, start.len()).follow(start, care, control);
    starts.par_iter().map(follow).collect()
}

struct Tracker<'a, H: Homotopy> {
    homotopy: &'a H,
    scratch: H::Scratch,
    jet: Jet,
    free: Vec<usize>,
    factors: Lu,
}

impl<'a, H: Homotopy> Tracker<'a, H> {
    fn new(homotopy: &'a H, coordinates: usize) -> Self {
        let size = homotopy.equations();
        let zeros = |length| vec![Complex64::ZERO; length];
        Self {
            homotopy,
            scratch: homotopy.scratch(),
            jet: Jet {
                value: zeros(size),
                slope: zeros(size),
                jacobian: zeros(size * coordinates),
            },
            free: Vec::new(),
            factors: Lu::new(size),
        }
    }

    fn follow(&mut self, start: &[Complex64], care: Care, control: &Control) -> Endpoint {
        let (mut point, mut s, mut step) = (start.to_vec(), 1.0_f64, 0.02_f64);
        let mut trial = point.clone();
        let mut tangent = Vec::new();
        let mut chart = Vec::new();
        for _ in 0..MOST_STEPS {
            if s == 0.0 || step < SHORTEST_STEP || control.should_stop() {
                break;
            }
            // The corrector's last tangent serves as long as the chart stays the same.
            self.homotopy.choose_chart(&mut point, &mut self.free);
            if chart != self.free {
                chart.clone_from(&self.free);
                self.linearize(&point, s);
                tangent.clone_from(self.velocity());
            }
            step = step.min(s);
            self.predict(&point, &tangent, s, step, &mut trial);
            let target = care.target_error();
            match self.correct(&mut trial, s - step, 10.0 * target) {
                Some(error) => {
                    std::mem::swap(&mut point, &mut trial);
                    tangent.clone_from(self.velocity());
                    s -= step;
                    // The error of a fourth-order step grows with the fifth power of its length.
                    step *= (0.9 * (target / error).powf(0.2)).min(3.0);
                }
                None => step *= 0.4,
            }
        }
        Endpoint {
            point,
            remaining: s,
        }
    }

    fn linearize(&mut self, point: &[Complex64], s: f64) {
        self.homotopy
            .evaluate(point, s, &mut self.scratch, &mut self.jet);
        let (jacobian, free) = (&self.jet.jacobian, &self.free);
        self.factors
            .factor(|row, column| jacobian[row * point.len() + free[column]]);
    }

    /// −z′ at the point last linearized. Uses up the slope.
    fn velocity(&mut self) -> &Vec<Complex64> {
        self.factors.solve(&mut self.jet.slope);
        &self.jet.slope
    }

    /// The classical Runge–Kutta step from s to s − `step`.
    fn predict(
        &mut self,
        point: &[Complex64],
        tangent: &[Complex64],
        s: f64,
        step: f64,
        trial: &mut [Complex64],
    ) {
        let mut mean: Vec<Complex64> = tangent.iter().map(|rate| rate / 6.0).collect();
        self.jet.slope.copy_from_slice(tangent);
        for (fraction, weight) in [(0.5, 1.0 / 3.0), (0.5, 1.0 / 3.0), (1.0, 1.0 / 6.0)] {
            trial.copy_from_slice(point);
            advance(trial, &self.free, &self.jet.slope, fraction * step);
            self.linearize(trial, s - fraction * step);
            for (sum, rate) in mean.iter_mut().zip(self.velocity()) {
                *sum += rate * weight;
            }
        }
        trial.copy_from_slice(point);
        advance(trial, &self.free, &mean, step);
    }

    /// Newton's method. Returns the size of the first update, unless that exceeds `reach` or the
    /// updates do not shrink fast.
    fn correct(&mut self, point: &mut [Complex64], s: f64, reach: f64) -> Option<f64> {
        let (mut first, mut allowed) = (None, reach);
        for _ in 0..CORRECTIONS {
            self.linearize(point, s);
            self.factors.solve(&mut self.jet.value);
            let size = self
                .jet
                .value
                .iter()
                .map(|z| z.norm_sqr())
                .sum::<f64>()
                .sqrt();
            if size.is_nan() || size > allowed {
                return None;
            }
            advance(point, &self.free, &self.jet.value, -1.0);
            // Convergence is quadratic, so the next update is about size³ / first².
            let next = first.map_or(size, |first: f64| size * (size / first).powi(2));
            let first = *first.get_or_insert(size);
            if next < ON_PATH {
                return Some(first);
            }
            allowed = CONTRACTION * size;
        }
        None
    }
}

fn advance(point: &mut [Complex64], free: &[usize], direction: &[Complex64], length: f64) {
    for (&index, rate) in free.iter().zip(direction) {
        point[index] += rate * length;
    }
}

/// Gaussian elimination with partial pivoting, for complex matrices so small that a blocked
/// routine would spend its time setting up. A singular matrix gives solutions that are not finite.
#[derive(Clone, Debug)]
pub struct Lu {
    size: usize,
    /// L below the diagonal and U above it, by rows, with the inverse pivots on it.
    entries: Vec<Complex64>,
    swaps: Vec<usize>,
}

impl Lu {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: vec![Complex64::ZERO; size * size],
            swaps: vec![0; size],
        }
    }

    /// Factors the matrix whose entries are `entry(row, column)`.
    pub fn factor(&mut self, entry: impl Fn(usize, usize) -> Complex64) {
        let size = self.size;
        for (row, slots) in self.entries.chunks_exact_mut(size).enumerate() {
            for (column, slot) in slots.iter_mut().enumerate() {
                *slot = entry(row, column);
            }
        }
        for k in 0..size {
            let (mut best, mut largest) = (k, 0.0);
            for (row, slots) in self.entries.chunks_exact(size).enumerate().skip(k) {
                if slots[k].l1_norm() > largest {
                    (best, largest) = (row, slots[k].l1_norm());
                }
            }
            self.swaps[k] = best;
            let (above, below) = self.entries.split_at_mut((k + 1) * size);
            let pivot_row = &mut above[k * size..];
            if best > k {
                pivot_row.swap_with_slice(&mut below[(best - k - 1) * size..][..size]);
            }
            pivot_row[k] = pivot_row[k].inv();
            for row in below.chunks_exact_mut(size) {
                let factor = row[k] * pivot_row[k];
                row[k] = factor;
                for (slot, upper) in row[k + 1..].iter_mut().zip(&pivot_row[k + 1..]) {
                    *slot -= factor * upper;
                }
            }
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [Complex64]) {
        let dot = |a: &[Complex64], b: &[Complex64]| -> Complex64 {
            a.iter().zip(b).map(|(a, b)| a * b).sum()
        };
        for (k, &other) in self.swaps.iter().enumerate() {
            vector.swap(k, other);
        }
        let rows = self.entries.chunks_exact(self.size).enumerate();
        for (k, row) in rows.clone() {
            let known = dot(&row[..k], &vector[..k]);
            vector[k] -= known;
        }
        for (k, row) in rows.rev() {
            vector[k] = (vector[k] - dot(&row[k + 1..], &vector[k + 1..])) * row[k];
        }
    }

    /// The rows of the inverse.
    pub fn inverse(&self) -> Vec<Vec<Complex64>> {
        let mut rows = vec![Vec::new(); self.size];
        for k in 0..self.size {
            let mut column = vec![Complex64::ZERO; self.size];
            column[k] = Complex64::ONE;
            self.solve(&mut column);
            rows.iter_mut()
                .zip(column)
                .for_each(|(row, entry)| row.push(entry));
        }
        rows
    }
}
