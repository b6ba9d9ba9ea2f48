//! The homogeneous self-dual embedding (Ye, Todd and Mizuno, 1994; Xu, Hung and Ye, 1996):
//!
//! ```text
//! A(X) = bτ        Aᵀy + S = Cτ        b·y − ⟨C, X⟩ = κ        X, S ⪰ 0        τ, κ ≥ 0
//! ```
//!
//! Its central path ends at τ > 0, and then (X, y, S)/τ is optimal, or at κ > 0, with a ray.

use super::factor::Factor;
use super::layout::Layout;
use super::newton::Newton;
use super::pattern::Pattern;
use super::record::Record;
use super::scaling::Scaling;
use super::schur::Schur;
use super::standard::{Point, Standard};
use super::step::Stepper;
use super::{Program, Settings, Solution};
use crate::solve::Control;
use crate::solve::dense::Real;
use crate::solve::dense::kernels::{add_scaled, norm, scale};

/// A step shorter than this makes no real progress.
const SHORT_STEP: f64 = 0.05;

/// A direction whose error is this share of the residual no longer reduces it reliably.
const LARGE_DEFECT: f64 = 0.5;

/// The iteration ends after this many poor steps that improve nothing.
const PATIENCE: usize = 3;

/// The fewest and the most further correctors. Between them, they may cost as much as factoring.
const CORRECTORS: (f64, f64) = (3.0, 5.0);

/// What a direction costs: products of block matrices, and multiplications in such a product for each
/// number of the factor and of the constraints that it reads from memory.
const PRODUCTS_PER_DIRECTION: f64 = 15.0;
const SLOW_PASS: f64 = 40.0;

#[derive(Clone)]
pub(super) struct Iterate<T> {
    pub point: Point<T>,
    pub tau: T,
    pub kappa: T,
}

impl<T: Real> From<Point<T>> for Iterate<T> {
    fn from(point: Point<T>) -> Self {
        Self {
            point,
            tau: T::ONE,
            kappa: T::ONE,
        }
    }
}

pub(super) struct Residuals<T> {
    /// bτ − A(X).
    pub primal: Vec<T>,
    /// Cτ − Aᵀy − S.
    pub dual: Vec<T>,
    /// The share of the first residuals that would be left, were all steps exact.
    pub nominal: f64,
}

impl<T: Real> Residuals<T> {
    pub fn at(standard: &Standard<'_, T>, iterate: &Iterate<T>, nominal: f64) -> Self {
        let mut primal = standard.apply(&iterate.point.primal);
        scale(&mut primal, -T::ONE);
        add_scaled(&mut primal, iterate.tau, &standard.rhs);
        let mut dual = standard.combine(&iterate.point.dual);
        scale(&mut dual, -T::ONE);
        add_scaled(&mut dual, iterate.tau, &standard.cost);
        add_scaled(&mut dual, -T::ONE, &iterate.point.slack);
        Self {
            primal,
            dual,
            nominal,
        }
    }
}

struct Solver<'a, T> {
    standard: &'a Standard<'a, T>,
    schur: Schur<T>,
    factor: Factor<T>,
    scaling: Scaling<'a, T>,
    iterate: Iterate<T>,
    residuals: Residuals<T>,
    correctors: usize,
}

pub(super) fn solve<T: Real>(
    program: &Program,
    layout: &Layout,
    pattern: &Pattern,
    settings: &Settings,
    control: &Control,
) -> Solution {
    let standard = Standard::<T>::new(program, layout, &pattern.order);
    let mut solver = Solver::new(&standard, pattern);
    let mut record = Record::new(
        &standard,
        settings.tolerance,
        &solver.iterate,
        &solver.residuals,
    );
    let (mut iterations, mut poor_steps) = (0, 0);
    while !record.is_settled() && poor_steps < PATIENCE && iterations < settings.max_iterations {
        if solver.factorize(control).is_none() {
            break;
        }
        if iterations == 0
            && solver
                .contradiction()
                .is_some_and(|ray| record.settle_by(ray))
        {
            break;
        }
        let Some(sound) = solver.step(control) else {
            break;
        };
        iterations += 1;
        if record.observe(&solver.iterate, &solver.residuals) {
            poor_steps = 0;
        } else if !sound {
            poor_steps += 1;
        }
        control.report(|| {
            format!(
                "semidefinite program: iteration {iterations}, error {:.0e}",
                record.error()
            )
        });
    }
    record.conclude(iterations, control.should_stop())
}

impl<'a, T: Real> Solver<'a, T> {
    fn new(standard: &'a Standard<'a, T>, pattern: &Pattern) -> Self {
        let layout = standard.layout;
        let factor = Factor::new(pattern.panels());
        let schur = Schur::new(standard, &pattern.dense_columns, &factor);
        let iterate = Iterate::from(standard.start());
        let residuals = Residuals::at(standard, &iterate, 1.0);

        let projection = PRODUCTS_PER_DIRECTION * layout.product_work
            + SLOW_PASS * (pattern.size() + standard.terms() as f64);
        let correctors =
            ((pattern.work() + schur.work) / projection).clamp(CORRECTORS.0, CORRECTORS.1) as usize;
        Self {
            standard,
            schur,
            factor,
            scaling: Scaling::identity(layout),
            iterate,
            residuals,
            correctors,
        }
    }

    fn factorize(&mut self, control: &Control) -> Option<()> {
        let weight = self.scaling.weight();
        let magnitudes = self.schur.magnitudes(&weight, self.standard.rows.len());
        loop {
            self.schur.assemble(&weight, &mut self.factor, control)?;
            if self.factor.factorize(&magnitudes, control).is_some() {
                return Some(());
            }
            if control.should_stop() || !self.factor.regularize_more() {
                return None;
            }
        }
    }

    /// A y that has Aᵀy = 0 and b·y > 0 if the equations alone contradict each other. Inverse iteration
    /// with the barely regular factor of AAᵀ leaves only the part of b that lies in its kernel.
    fn contradiction(&self) -> Option<Vec<T>> {
        let Standard { rows, rhs, .. } = self.standard;
        let mut ray = vec![T::ZERO; rhs.len()];
        if let Some(i) = (0..rows.len()).find(|&i| rows[i].is_empty() && rhs[i] != T::ZERO) {
            ray[i] = T::ONE / rhs[i];
            return Some(ray);
        }
        ray.clone_from(rhs);
        for _ in 0..2 {
            self.factor.solve(&mut ray);
        }
        (norm(&ray) * T::EPSILON > 1.0).then_some(ray)
    }

    /// Takes a step, and says whether it was long and accurate. `None` if none can be taken.
    fn step(&mut self, control: &Control) -> Option<bool> {
        let Self {
            standard,
            scaling,
            factor,
            iterate,
            residuals,
            ..
        } = &*self;
        let newton = Newton::new(standard, scaling, factor, iterate, residuals, control);
        let stepper = Stepper {
            layout: standard.layout,
            newton: &newton,
            scaling,
            iterate,
        };
        let step = stepper.choose(self.correctors, control)?;
        let (direction, length) = (&step.direction, step.length);
        let mut next = newton.advanced(direction, length);
        let primal = scaling.moved(length, &direction.scaled_primal);
        let slack = scaling.moved(length, &direction.scaled_slack);
        let nominal = residuals.nominal * step.remainder();
        self.scaling.move_to(&primal, &slack)?;
        // Summing the steps instead would leave early rounding errors in entries that end up tiny.
        next.point.primal = self.scaling.primal();
        self.residuals = Residuals::at(self.standard, &next, nominal);
        self.iterate = next;
        Some(length > SHORT_STEP && direction.defect < LARGE_DEFECT && nominal > T::EPSILON)
    }
}
