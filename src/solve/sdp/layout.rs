//! A block matrix as one flat vector, whose plain inner product is ⟨X, Y⟩.
//!
//! Each semidefinite block is a cell, stored whole by columns. Each entry of a diagonal block is a
//! cell of side one.

use std::ops::Range;

use rayon::prelude::*;

use super::{Block, BlockValue, Entry, Wide};
use crate::solve::dense::{MatMut, MatRef, Real};

/// Work, in float multiplications, from which cells are shared out among threads.
const PARALLEL_WORK: f64 = 1e6;

/// What handling a cell costs beside its arithmetic, in float multiplications.
const CELL_OVERHEAD: f64 = 500.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub side: usize,
    /// Where its entries start in a flat vector.
    pub offset: usize,
    /// The sum of the sides before it.
    pub first_row: usize,
}

impl Cell {
    pub fn entries(self) -> Range<usize> {
        self.offset..self.offset + self.side * self.side
    }

    pub fn rows(self) -> Range<usize> {
        self.first_row..self.first_row + self.side
    }

    /// This cell of a flat vector.
    pub fn of<T>(self, flat: &[T]) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&flat[self.entries()], self.side, self.side)
    }

    /// The entries of this cell alone, as a matrix.
    pub fn shaped<T>(self, entries: &mut [T]) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(entries, self.side, self.side)
    }
}

pub(super) struct Layout {
    pub cells: Vec<Cell>,
    /// Each block, with its first cell.
    blocks: Vec<(Block, usize)>,
    /// The length of a flat vector.
    pub length: usize,
    /// The sum of all sides.
    pub order: usize,
    /// The multiplications in one product of block matrices.
    pub product_work: f64,
}

impl Layout {
    pub fn new(blocks: &[Block]) -> Self {
        let mut layout = Self {
            cells: Vec::new(),
            blocks: Vec::new(),
            length: 0,
            order: 0,
            product_work: 0.0,
        };
        for &block in blocks {
            layout.blocks.push((block, layout.cells.len()));
            let (count, side) = match block {
                Block::Semidefinite(side) => (side.min(1), side),
                Block::Diagonal(count) => (count, 1),
            };
            for _ in 0..count {
                layout.cells.push(Cell {
                    side,
                    offset: layout.length,
                    first_row: layout.order,
                });
                layout.length += side * side;
                layout.order += side;
                layout.product_work += if side > 1 {
                    (side as f64).powi(3) + CELL_OVERHEAD
                } else {
                    1.0
                };
            }
        }
        layout
    }

    /// The cell of an entry, and its row and column in the lower triangle there.
    pub fn locate(&self, entry: &Entry) -> (usize, usize, usize) {
        let (row, column) = (entry.row as usize, entry.column as usize);
        match self.blocks[entry.block as usize] {
            (Block::Semidefinite(_), cell) => (cell, row.max(column), row.min(column)),
            (Block::Diagonal(_), first) => (first + row, 0, 0),
        }
    }

    pub fn identity<T: Real>(&self) -> Vec<T> {
        self.diagonal(&vec![T::ONE; self.order])
    }

    pub fn diagonal<T: Real>(&self, values: &[T]) -> Vec<T> {
        let mut flat = vec![T::ZERO; self.length];
        for cell in &self.cells {
            let places = flat[cell.entries()].iter_mut().step_by(cell.side + 1);
            places
                .zip(&values[cell.rows()])
                .for_each(|(place, &value)| *place = value);
        }
        flat
    }

    /// Turns a lower triangular H into H + Hᵀ.
    pub fn add_transpose<T: Real>(&self, flat: &mut [T]) {
        for cell in &self.cells {
            let entries = &mut flat[cell.entries()];
            entries
                .iter_mut()
                .step_by(cell.side + 1)
                .for_each(|x| *x += *x);
            mirror_lower(entries, cell.side);
        }
    }

    /// A flat vector whose cells are filled by `fill`, on several threads if that pays.
    pub fn build<T: Real>(&self, fill: impl Fn(Cell, &mut [T]) + Sync) -> Vec<T> {
        let mut flat = vec![T::ZERO; self.length];
        let mut rest = flat.as_mut_slice();
        let parts = self.cells.iter().map(|&cell| {
            let (part, later) = std::mem::take(&mut rest).split_at_mut(cell.side * cell.side);
            rest = later;
            (cell, part)
        });
        if self.is_parallel::<T>() {
            let parts: Vec<_> = parts.collect();
            parts
                .into_par_iter()
                .for_each(|(cell, part)| fill(cell, part));
        } else {
            parts.for_each(|(cell, part)| fill(cell, part));
        }
        flat
    }

    /// `work` for each cell, on several threads if that pays.
    pub fn map<T: Real, R: Send>(&self, work: impl Fn(Cell) -> R + Sync) -> Vec<R> {
        if self.is_parallel::<T>() {
            self.cells.par_iter().map(|&cell| work(cell)).collect()
        } else {
            self.cells.iter().map(|&cell| work(cell)).collect()
        }
    }

    fn is_parallel<T: Real>(&self) -> bool {
        self.cells.len() > 1 && self.product_work * T::COST > PARALLEL_WORK
    }

    /// The blocks of `factor` times a flat vector.
    pub fn unpack<T: Real>(&self, flat: &[T], factor: Wide) -> Vec<BlockValue> {
        let unpack = |&(block, first): &(Block, usize)| {
            BlockValue::from_fn(block, |i, j| {
                let place = match block {
                    Block::Semidefinite(side) => i * side + j,
                    Block::Diagonal(_) => i,
                };
                flat[self.cells[first].offset + place].into() * factor
            })
        };
        self.blocks.iter().map(unpack).collect()
    }
}

/// Copies the lower triangle of a square matrix to the upper.
pub(super) fn mirror_lower<T: Copy>(entries: &mut [T], side: usize) {
    for j in 1..side {
        let (earlier, column) = entries.split_at_mut(j * side);
        for (place, source) in column.iter_mut().zip(earlier.chunks_exact(side)) {
            *place = source[j];
        }
    }
}
