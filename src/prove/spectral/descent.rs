//! Local minima of a polynomial on a product of spheres, by projected gradient steps with the step
//! length of Barzilai and Borwein (1988). It needs no Hessian, so it copes with millions of terms.

use rayon::prelude::*;

use crate::exact::{Polynomial, Var};
use crate::prove::Search;
use crate::solve::Control;
use crate::solve::local::{Nested, dot, largest};

/// The evaluations of a search times the size of the polynomial: few for an estimate, and up to a
/// second's worth if the point is to be proved.
const WORK: [usize; 2] = [10_000_000, 300_000_000];
/// The steps that one start is expected to need, and the fewest and the most that it gets.
const USUAL_STEPS: usize = 100;
const LEAST_STEPS: usize = 30;
const MAX_STEPS: usize = 1_000;
const MAX_STARTS: usize = 200;
/// At this relative gradient the value has all its digits, unless the minimum is degenerate.
const STATIONARY: f64 = 1e-8;
/// How far the first step moves a coordinate: a fair part of the radius.
const FIRST_MOVE: f64 = 0.2;

struct OnSpheres<'a> {
    polynomial: Nested,
    spheres: &'a [Vec<Var>],
}

/// The inner product over the coordinates of one sphere.
fn inner(sphere: &[Var], left: &[f64], right: &[f64]) -> f64 {
    sphere
        .iter()
        .map(|&var| left[var as usize] * right[var as usize])
        .sum()
}

fn difference(left: &[f64], factor: f64, right: &[f64]) -> Vec<f64> {
    left.iter()
        .zip(right)
        .map(|(a, b)| a - factor * b)
        .collect()
}

impl OnSpheres<'_> {
    fn projected(&self, mut point: Vec<f64>) -> Vec<f64> {
        for sphere in self.spheres {
            let length = inner(sphere, &point, &point).sqrt();
            sphere.iter().for_each(|&var| point[var as usize] /= length);
        }
        point
    }

    /// The part of the gradient that is tangent to the spheres.
    fn gradient(&self, point: &[f64]) -> Vec<f64> {
        let mut gradient = self.polynomial.gradient(point);
        for sphere in self.spheres {
            let radial = inner(sphere, &gradient, point);
            sphere
                .iter()
                .for_each(|&var| gradient[var as usize] -= radial * point[var as usize]);
        }
        gradient
    }

    fn descend(&self, start: Vec<f64>, steps: usize, control: &Control) -> (f64, Vec<f64>) {
        let mut point = self.projected(start);
        let (mut value, mut gradient) = (self.polynomial.value(&point), self.gradient(&point));
        let first_slope = largest(&gradient);
        let mut step = FIRST_MOVE / first_slope;
        for _ in 0..steps {
            let slope = largest(&gradient);
            if slope <= STATIONARY * first_slope
                || step * slope < f64::EPSILON
                || control.should_stop()
            {
                break;
            }
            let next = self.projected(difference(&point, step, &gradient));
            let reached = self.polynomial.value(&next);
            if reached < value {
                let next_gradient = self.gradient(&next);
                let moved = difference(&next, 1.0, &point);
                let bend = dot(&moved, &difference(&next_gradient, 1.0, &gradient));
                step = if bend > 0.0 {
                    dot(&moved, &moved) / bend
                } else {
                    2.0 * step
                };
                (point, value, gradient) = (next, reached, next_gradient);
            } else {
                step /= 4.0;
            }
        }
        (value, point)
    }
}

/// The least value found and its point, from random starts. Variables on no sphere stay at 0.
pub(in crate::prove) fn least_on_spheres(
    variables: usize,
    objective: &Polynomial,
    spheres: &[Vec<Var>],
    search: &Search,
) -> Option<(f64, Vec<f64>)> {
    let terms = search.constants().approximate(objective);
    let function = OnSpheres {
        polynomial: Nested::new(&terms),
        spheres,
    };
    let gradients = WORK[usize::from(search.options().certify)] / terms.work().max(1);
    let count = (gradients / USUAL_STEPS).clamp(1, MAX_STARTS);
    let steps = (3 * gradients / count).clamp(LEAST_STEPS, MAX_STEPS);
    let mut random = search.random();
    let mut starts = vec![vec![0.0; variables]; count];
    for start in &mut starts {
        spheres
            .iter()
            .flatten()
            .for_each(|&var| start[var as usize] = random.f64() - 0.5);
    }
    let descend = |start| function.descend(start, steps, &search.control);
    let minima = starts
        .into_par_iter()
        .map(descend)
        .filter(|minimum| minimum.0.is_finite());
    minima.min_by(|a, b| a.0.total_cmp(&b.0))
}
