//! The Cholesky factor of the Schur complement, dense or sparse, panel by panel.
//!
//! The complement is singular or nearly so on degenerate programs, so its diagonal is raised by a few
//! rounding errors: the factor serves as a preconditioner. Dense columns a enter in product form,
//! L(D + ppᵀ)Lᵀ with p = L⁻¹a (Goldfarb and Scheinberg, 2004), which is stable where the
//! Sherman–Morrison formula is not.

use std::ops::Range;

use rayon::prelude::*;

use super::pattern::Panel;
use crate::solve::Control;
use crate::solve::dense::kernels::{
    back_substitute, factor_panel, forward_substitute, subtract_outer,
};
use crate::solve::dense::{Mat, MatRef, Real};

/// The diagonal is first raised by this many rounding errors, about as many as assembly commits.
const LEAST_REGULARIZATION: f64 = 4.0;

/// Whenever that proves too little it grows by this factor, up to where the factor is of no use.
const REGULARIZATION_GROWTH: f64 = 8.0;
const MOST_REGULARIZATION: f64 = 1e7;

/// Work, in float multiplications, from which one panel's updates are shared out among threads.
const PARALLEL_WORK: f64 = 4e6;

/// The unit lower triangular matrix with pᵢβⱼ below its diagonal.
struct RankOne<T> {
    p: Vec<T>,
    beta: Vec<T>,
}

pub(super) struct Factor<T> {
    panels: Vec<Panel>,
    /// The panel of each column.
    owners: Vec<usize>,
    values: Vec<Mat<T>>,
    /// The sparse vectors a whose aaᵀ are part of the complement but not of `values`.
    dense_columns: Vec<Vec<(usize, T)>>,
    rank_ones: Vec<RankOne<T>>,
    /// D, between the product of `rank_ones` and its transpose.
    middle: Vec<T>,
    regularization: f64,
}

impl<T: Real> Factor<T> {
    pub fn new(panels: Vec<Panel>) -> Self {
        let owners = panels
            .iter()
            .enumerate()
            .flat_map(|(k, panel)| panel.columns.clone().map(move |_| k));
        let zeros =
            |panel: &Panel| Mat::from_fn(panel.rows.len(), panel.columns.len(), |_, _| T::ZERO);
        Self {
            owners: owners.collect(),
            values: panels.iter().map(zeros).collect(),
            panels,
            dense_columns: Vec::new(),
            rank_ones: Vec::new(),
            middle: Vec::new(),
            regularization: LEAST_REGULARIZATION,
        }
    }

    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    /// The panels, for the lower triangle of the complement to be written into.
    pub fn storage(&mut self) -> impl Iterator<Item = (&Panel, &mut Mat<T>)> + Send {
        self.panels.iter().zip(&mut self.values)
    }

    pub fn set_dense_columns(&mut self, columns: Vec<Vec<(usize, T)>>) {
        self.dense_columns = columns;
    }

    /// Splits an ascending list of columns into the runs that lie in one panel.
    pub fn by_panel(&self, columns: &[u32]) -> Vec<(usize, Range<usize>)> {
        let owner = |column: u32| self.owners[column as usize];
        let mut end = 0;
        let run = |run: &[u32]| {
            end += run.len();
            (owner(run[0]), end - run.len()..end)
        };
        columns
            .chunk_by(|&a, &b| owner(a) == owner(b))
            .map(run)
            .collect()
    }

    /// Raises the diagonal further from now on, and says whether that can still help.
    pub fn regularize_more(&mut self) -> bool {
        self.regularization *= REGULARIZATION_GROWTH;
        self.regularization < MOST_REGULARIZATION
    }

    /// Replaces the complement by its factor, given the size of the terms of each diagonal entry.
    /// `None` if a pivot is lost in rounding errors, or if told to stop.
    pub fn factorize(&mut self, magnitudes: &[f64], control: &Control) -> Option<()> {
        let shifts = self.raise_diagonal(magnitudes);
        let finish = |panel: &Panel, values: &mut Mat<T>| {
            factor_panel(
                values.as_mut(),
                panel.columns.start,
                &mut |column, pivot: T| {
                    // A pivot well below the shift shows that the errors outweigh the shift.
                    let size = pivot.to_f64();
                    (size.is_finite() && size > shifts[column] / 2.0).then_some(pivot)
                },
            )
        };
        let mut finished = 0;
        for (k, panel) in self.panels.iter().enumerate() {
            if finished == k {
                finish(panel, &mut self.values[k])?;
                finished += 1;
            }
            let below = &panel.rows[panel.columns.len()..];
            let targets = self.by_panel(below);
            let (done, later) = self.values.split_at_mut(k + 1);
            let source = done[k].get(panel.columns.len().., ..);
            // The next panel needs nothing more, so one thread finishes it while others update.
            finished += usize::from(targets.first().is_some_and(|(target, _)| *target == k + 1));
            let (mut later, mut next) = (later.iter_mut(), k + 1);
            let mut jobs = targets.into_iter().filter_map(|(target, run)| {
                let skipped = target - std::mem::replace(&mut next, target + 1);
                Some((target, run, later.nth(skipped)?))
            });
            let panels = &self.panels;
            let update = |(target, run, values): (usize, Range<usize>, &mut Mat<T>)| {
                let rows = &below[run.start..];
                subtract_update(
                    &panels[target],
                    values,
                    rows,
                    run.len(),
                    source.get(run.start.., ..),
                );
                if target == k + 1 {
                    finish(&panels[target], values)?;
                }
                (!control.should_stop()).then_some(())
            };
            let work = (below.len() as f64).powi(2) * panel.columns.len() as f64 / 2.0;
            if work * T::COST > PARALLEL_WORK {
                jobs.par_bridge().try_for_each(update)?;
            } else {
                jobs.try_for_each(update)?;
            }
        }
        self.absorb_dense_columns();
        Some(())
    }

    /// Returns what was added to each diagonal entry.
    fn raise_diagonal(&mut self, magnitudes: &[f64]) -> Vec<f64> {
        let mut shifts = magnitudes.to_vec();
        for &(row, value) in self.dense_columns.iter().flatten() {
            shifts[row] += T::EPSILON * value.to_f64().powi(2);
        }
        for (panel, values) in self.panels.iter().zip(&mut self.values) {
            for (j, shift) in shifts[panel.columns.clone()].iter_mut().enumerate() {
                let size = shift.max(values[(j, j)].to_f64());
                *shift = if size > 0.0 {
                    self.regularization * T::EPSILON * size
                } else {
                    1.0
                };
                values[(j, j)] += T::from(*shift);
            }
        }
        shifts
    }

    /// Method C1 of Gill, Golub, Murray and Saunders (1974), for each column in turn.
    fn absorb_dense_columns(&mut self) {
        self.rank_ones.clear();
        self.middle = vec![
            T::ONE;
            if self.dense_columns.is_empty() {
                0
            } else {
                self.owners.len()
            }
        ];
        for column in std::mem::take(&mut self.dense_columns) {
            let mut p = vec![T::ZERO; self.owners.len()];
            column.into_iter().for_each(|(row, value)| p[row] = value);
            self.forward(&mut p);
            let mut weight = T::ONE;
            let step = |(d, &p): (&mut T, &T)| {
                let raised = *d + weight * p * p;
                let beta = p * weight / raised;
                weight *= *d / raised;
                *d = raised;
                beta
            };
            let beta = self.middle.iter_mut().zip(&p).map(step).collect();
            self.rank_ones.push(RankOne { p, beta });
        }
    }

    /// Applies the inverse of the factored matrix.
    pub fn solve(&self, x: &mut [T]) {
        self.forward(x);
        x.iter_mut()
            .zip(&self.middle)
            .for_each(|(x, &d)| *x = *x / d);
        for RankOne { p, beta } in self.rank_ones.iter().rev() {
            sweep(x.iter_mut().zip(beta.iter().zip(p)).rev());
        }
        let mut part = Vec::new();
        for (panel, values) in self.panels.iter().zip(&self.values).rev() {
            gather(&mut part, panel, x);
            back_substitute(values.as_ref(), &mut part);
            x[panel.columns.clone()].copy_from_slice(&part[..panel.columns.len()]);
        }
    }

    fn forward(&self, x: &mut [T]) {
        let mut part = Vec::new();
        for (panel, values) in self.panels.iter().zip(&self.values) {
            gather(&mut part, panel, x);
            forward_substitute(values.as_ref(), &mut part);
            panel
                .rows
                .iter()
                .zip(&part)
                .for_each(|(&row, &value)| x[row as usize] = value);
        }
        for RankOne { p, beta } in &self.rank_ones {
            sweep(x.iter_mut().zip(p.iter().zip(beta)));
        }
    }
}

fn gather<T: Copy>(part: &mut Vec<T>, panel: &Panel, x: &[T]) {
    part.clear();
    part.extend(panel.rows.iter().map(|&row| x[row as usize]));
}

/// Solves xᵢ + aᵢ Σⱼ bⱼxⱼ = (the old xᵢ), where j runs over the entries before i.
fn sweep<'a, T: Real>(entries: impl Iterator<Item = (&'a mut T, (&'a T, &'a T))>) {
    let mut sum = T::ZERO;
    for (x, (&a, &b)) in entries {
        *x = x.add_product(-a, sum);
        sum = sum.add_product(b, *x);
    }
}

/// Subtracts from a panel the first `width` columns of BBᵀ, whose rows are the given ones.
fn subtract_update<T: Real>(
    panel: &Panel,
    values: &mut Mat<T>,
    rows: &[u32],
    width: usize,
    b: MatRef<'_, T>,
) {
    if rows.len() == panel.rows.len() {
        return subtract_outer(values.as_mut(), b);
    }
    let mut update = Mat::from_fn(rows.len(), width, |_, _| T::ZERO);
    subtract_outer(update.as_mut(), b);
    let positions = panel.positions(rows);
    for j in 0..width {
        let column = values.col_as_slice_mut(positions[j]);
        for (&position, &value) in positions[j..].iter().zip(&update.col_as_slice(j)[j..]) {
            column[position] += value;
        }
    }
}
