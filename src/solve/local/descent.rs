//! Unconstrained descent by limited-memory BFGS (Nocedal, 1980), with backtracking.

use std::collections::VecDeque;

use super::{ESCAPE, dot, largest};
use crate::solve::Control;

const MEMORY: usize = 12;
/// The share of the promised decrease that a step must deliver (Armijo, 1966).
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MAX_HALVINGS: usize = 50;

/// A smooth function.
pub trait Smooth {
    fn value(&self, x: &[f64]) -> f64;
    fn gradient(&self, x: &[f64]) -> Vec<f64>;
}

/// Descends until the gradient is below `tolerance`, progress ends, or the point escapes.
pub fn minimize(
    function: &dyn Smooth,
    x: &mut Vec<f64>,
    tolerance: f64,
    iterations: usize,
    control: &Control,
) {
    let (mut value, mut gradient) = (function.value(x), function.gradient(x));
    let mut history: VecDeque<(Vec<f64>, Vec<f64>)> = VecDeque::new();
    for _ in 0..iterations {
        if largest(&gradient) <= tolerance || largest(x) > ESCAPE || control.should_stop() {
            return;
        }
        let direction = direction(&gradient, &history);
        let slope = dot(&direction, &gradient);
        // No step more than doubles the size of the point. Without curvature to go by, the step is
        // that long.
        let longest = 0.5 * largest(x).max(1.0) / largest(&direction);
        let first = if history.is_empty() {
            longest
        } else {
            longest.min(1.0)
        };
        let trial = |halvings: usize| {
            let step = first / (1_u64 << halvings) as f64;
            let next: Vec<f64> = x
                .iter()
                .zip(&direction)
                .map(|(x, d)| x + step * d)
                .collect();
            let reached = function.value(&next);
            (reached < value && reached <= value + SUFFICIENT_DECREASE * step * slope)
                .then_some((next, reached))
        };
        let Some((next, reached)) = (0..MAX_HALVINGS).find_map(trial) else {
            return;
        };
        let next_gradient = function.gradient(&next);
        let difference =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<f64>>();
        let (step, change) = (difference(&next, x), difference(&next_gradient, &gradient));
        if dot(&step, &change) > 0.0 {
            history.truncate(MEMORY - 1);
            history.push_front((step, change));
        } else {
            history.clear();
        }
        (*x, value, gradient) = (next, reached, next_gradient);
    }
}

/// The two-loop recursion over pairs (step, change of gradient), newest first.
fn direction(gradient: &[f64], history: &VecDeque<(Vec<f64>, Vec<f64>)>) -> Vec<f64> {
    let add = |to: &mut [f64], weight: f64, vector: &[f64]| {
        to.iter_mut()
            .zip(vector)
            .for_each(|(t, v)| *t += weight * v)
    };
    let mut direction: Vec<f64> = gradient.iter().map(|g| -g).collect();
    let mut weights = Vec::new();
    for (step, change) in history {
        let curvature = dot(step, change);
        let weight = dot(step, &direction) / curvature;
        add(&mut direction, -weight, change);
        weights.push((weight, curvature));
    }
    if let Some((step, change)) = history.front() {
        let scale = dot(step, change) / dot(change, change);
        direction.iter_mut().for_each(|d| *d *= scale);
    }
    for ((step, change), (weight, curvature)) in history.iter().zip(weights).rev() {
        let back = dot(change, &direction) / curvature;
        add(&mut direction, weight - back, step);
    }
    direction
}
