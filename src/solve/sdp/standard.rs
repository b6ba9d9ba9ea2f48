//! A program in the form that the iteration reads: constraints in the order of elimination, repeats
//! merged, and everything scaled by powers of two, which loses no digit.

use rayon::prelude::*;

use super::layout::Layout;
use super::{Entry, Program, Solution, Status, Wide};
use crate::solve::dense::Real;
use crate::solve::dense::kernels::{add_scaled, dot, scale};

/// Work, in float multiplications, from which a pass over the constraints is shared among threads.
const PARALLEL_WORK: f64 = 1e5;

/// An entry of the lower triangular H with A = H + Hᵀ.
#[derive(Clone, Copy)]
pub(super) struct Term<T> {
    /// Its index in a flat vector.
    pub place: usize,
    pub value: T,
}

/// X, y and S, as flat vectors in the units of a [`Standard`].
#[derive(Clone)]
pub(super) struct Point<T> {
    pub primal: Vec<T>,
    pub dual: Vec<T>,
    pub slack: Vec<T>,
}

pub(super) struct Standard<'a, T> {
    pub layout: &'a Layout,
    /// The terms of each constraint, by ascending place.
    pub rows: Vec<Vec<Term<T>>>,
    pub rhs: Vec<T>,
    pub cost: Vec<T>,
    /// For each row, its number in the program and what it was divided by.
    origins: Vec<(usize, f64)>,
    program_rows: usize,
    /// What X and S were divided by.
    primal_unit: f64,
    slack_unit: f64,
}

impl<'a, T: Real> Standard<'a, T> {
    pub fn new(program: &Program, layout: &'a Layout, order: &[usize]) -> Self {
        let (mut rows, mut rhs, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        for &i in order {
            let mut row = terms::<T>(&program.constraints[i], layout);
            let unit = unit_of(row.iter().map(|term| term.value));
            row.iter_mut()
                .for_each(|term| term.value *= T::from(unit.recip()));
            rows.push(row);
            rhs.push(T::from_wide(program.rhs[i]) * T::from(unit.recip()));
            origins.push((i, unit));
        }
        let mut cost = vec![T::ZERO; layout.length];
        for term in terms(&program.cost, layout) {
            cost[term.place] = term.value;
        }
        layout.add_transpose(&mut cost);
        let primal_unit = unit_of(rhs.iter().copied());
        let slack_unit = unit_of(cost.iter().copied());
        scale(&mut rhs, T::from(primal_unit.recip()));
        scale(&mut cost, T::from(slack_unit.recip()));
        Self {
            layout,
            rows,
            rhs,
            cost,
            origins,
            program_rows: program.rhs.len(),
            primal_unit,
            slack_unit,
        }
    }

    /// Forgets the constraints that have no entries. Their multipliers will be zero.
    pub fn drop_empty_rows(&mut self) {
        let kept: Vec<usize> = (0..self.rows.len())
            .filter(|&i| !self.rows[i].is_empty())
            .collect();
        self.rhs = kept.iter().map(|&i| self.rhs[i]).collect();
        self.origins = kept.iter().map(|&i| self.origins[i]).collect();
        self.rows.retain(|row| !row.is_empty());
    }

    /// `program`, from which this form was made, with the constraints and the units of this form.
    pub fn scaled(&self, program: &Program) -> Program {
        let divided = |entries: &[Entry], unit: f64| {
            entries
                .iter()
                .map(|&entry| Entry {
                    value: entry.value / unit.into(),
                    ..entry
                })
                .collect()
        };
        Program {
            blocks: program.blocks.clone(),
            cost: divided(&program.cost, self.slack_unit),
            constraints: self
                .origins
                .iter()
                .map(|&(i, unit)| divided(&program.constraints[i], unit))
                .collect(),
            rhs: self.rhs.iter().map(|&value| value.into()).collect(),
        }
    }

    /// X = S = I and y = 0.
    pub fn start(&self) -> Point<T> {
        let dual = vec![T::ZERO; self.rows.len()];
        Point {
            primal: self.layout.identity(),
            dual,
            slack: self.layout.identity(),
        }
    }

    /// What the objective was divided by.
    pub fn objective_unit(&self) -> f64 {
        self.primal_unit * self.slack_unit
    }

    /// The number of terms in all rows.
    pub fn terms(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    fn is_large(&self) -> bool {
        self.terms() as f64 * T::COST > PARALLEL_WORK
    }

    /// The inner products ⟨Aᵢ, X⟩.
    pub fn apply(&self, matrix: &[T]) -> Vec<T> {
        let product = |row: &Vec<Term<T>>| {
            // Four sums keep the adder busy.
            let (groups, rest) = row.as_chunks::<4>();
            let mut sums = [T::ZERO; 4];
            let add = |sum: T, term: &Term<T>| sum.add_product(term.value, matrix[term.place]);
            for group in groups {
                sums = std::array::from_fn(|k| add(sums[k], &group[k]));
            }
            sums[0] = rest.iter().fold(sums[0], add);
            let half = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            half + half
        };
        if self.is_large() {
            self.rows.par_iter().map(product).collect()
        } else {
            self.rows.iter().map(product).collect()
        }
    }

    /// Σ yᵢAᵢ.
    pub fn combine(&self, weights: &[T]) -> Vec<T> {
        let partial_sum = |first: usize, stride: usize| {
            let mut sum = vec![T::ZERO; self.layout.length];
            for (row, &weight) in self.rows.iter().zip(weights).skip(first).step_by(stride) {
                for term in row {
                    sum[term.place] = sum[term.place].add_product(weight, term.value);
                }
            }
            sum
        };
        let mut sum = if self.is_large() {
            let (mut even, odd) = rayon::join(|| partial_sum(0, 2), || partial_sum(1, 2));
            add_scaled(&mut even, T::ONE, &odd);
            even
        } else {
            partial_sum(0, 1)
        };
        self.layout.add_transpose(&mut sum);
        sum
    }

    /// `point` in the units and the order of the program. A ray is scaled to an objective of size one.
    pub fn solution(
        &self,
        point: &Point<T>,
        status: Status,
        error: f64,
        iterations: usize,
    ) -> Solution {
        let unit = Wide::from(self.objective_unit());
        let primal_objective = dot(&self.cost, &point.primal).into() * unit;
        let dual_objective = dot(&self.rhs, &point.dual).into() * unit;
        let (primal_factor, dual_factor) = match status {
            Status::PrimalInfeasible => (Wide::ZERO, Wide::ONE / dual_objective),
            Status::DualInfeasible => (-Wide::ONE / primal_objective, Wide::ZERO),
            _ => (Wide::ONE, Wide::ONE),
        };
        let (primal_objective, dual_objective) = (
            primal_objective * primal_factor,
            dual_objective * dual_factor,
        );
        let overflowed = !(primal_objective.is_finite() && dual_objective.is_finite());
        let mut dual = vec![Wide::ZERO; self.program_rows];
        for (&(i, row_unit), &value) in self.origins.iter().zip(&point.dual) {
            dual[i] = value.into() * dual_factor * Wide::from(self.slack_unit / row_unit);
        }
        Solution {
            status: if overflowed { Status::Failed } else { status },
            primal: self
                .layout
                .unpack(&point.primal, primal_factor * self.primal_unit.into()),
            slack: self
                .layout
                .unpack(&point.slack, dual_factor * self.slack_unit.into()),
            dual,
            primal_objective: primal_objective.to_f64(),
            dual_objective: dual_objective.to_f64(),
            error,
            iterations,
        }
    }
}

fn terms<T: Real>(entries: &[Entry], layout: &Layout) -> Vec<Term<T>> {
    let term = |entry: &Entry| {
        let (cell, row, column) = layout.locate(entry);
        let cell = layout.cells[cell];
        let share = if row == column { 0.5 } else { 1.0 };
        Term {
            place: cell.offset + column * cell.side + row,
            value: entry.value * share.into(),
        }
    };
    let mut terms: Vec<Term<Wide>> = entries.iter().map(term).collect();
    terms.sort_by_key(|term| term.place);
    let merge = |run: &[Term<Wide>]| Term {
        place: run[0].place,
        value: T::from_wide(run.iter().map(|term| term.value).sum()),
    };
    terms
        .chunk_by(|a, b| a.place == b.place)
        .map(merge)
        .filter(|term| term.value != T::ZERO)
        .collect()
}

/// The power of two nearest to the Euclidean norm, or one if that is zero.
fn unit_of<T: Real>(values: impl Iterator<Item = T> + Clone) -> f64 {
    let sizes = values.map(|value| value.to_f64().abs());
    let largest = sizes.clone().fold(0.0, f64::max);
    if !largest.is_normal() {
        return 1.0;
    }
    let squares: f64 = sizes.map(|size| (size / largest).powi(2)).sum();
    (largest.log2() + squares.log2() / 2.0)
        .round()
        .min(f64::from(f64::MAX_EXP - 2))
        .exp2()
}
