//! Sparse symmetric matrices and their connected blocks.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::Operator;

/// A symmetric matrix by rows, with both triangles and increasing columns.
#[derive(Clone, Debug)]
pub struct SparseSymmetric {
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl SparseSymmetric {
    /// Builds each row from the (column, value) pairs that `fill` appends. Repeated columns add up.
    pub fn from_rows(
        dimension: usize,
        mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>),
    ) -> Self {
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        let mut entries = Vec::new();
        for row in 0..dimension {
            entries.clear();
            fill(row, &mut entries);
            entries.sort_by_key(|&(column, _)| column);
            for run in entries.chunk_by(|left, right| left.0 == right.0) {
                columns.push(run[0].0);
                values.push(run.iter().map(|&(_, value)| value).sum());
            }
            starts.push(columns.len());
        }
        Self {
            starts,
            columns,
            values,
        }
    }

    /// The matrix with these (row, column, value) entries, which must cover both triangles.
    pub fn from_entries(dimension: usize, mut entries: Vec<(usize, usize, f64)>) -> Self {
        entries.sort_unstable_by_key(|&(row, ..)| row);
        let mut rest = entries.into_iter().peekable();
        Self::from_rows(dimension, |row, out| {
            while let Some((_, column, value)) = rest.next_if(|entry| entry.0 == row) {
                out.push((column, value));
            }
        })
    }

    /// The identity matrix.
    pub fn identity(dimension: usize) -> Self {
        Self::from_rows(dimension, |row, out| out.push((row, 1.0)))
    }

    /// Multiplies every entry.
    pub fn scale(&mut self, factor: f64) {
        self.values.iter_mut().for_each(|value| *value *= factor);
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    /// The (column, value) pairs of a row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[row]..self.starts[row + 1];
        let columns = self.columns[range.clone()].iter().copied();
        columns.zip(self.values[range].iter().copied())
    }

    /// The largest absolute value of an entry.
    pub fn largest_entry(&self) -> f64 {
        self.values
            .iter()
            .fold(0.0, |most, value| value.abs().max(most))
    }

    /// `self + factor * other`, on the union of the two patterns.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self::from_rows(self.dimension(), |row, out| {
            out.extend(self.row(row));
            out.extend(
                other
                    .row(row)
                    .map(|(column, value)| (column, factor * value)),
            );
        })
    }

    pub(super) fn diagonal_entry(&self, row: usize) -> f64 {
        let entry = self.row(row).find(|&(column, _)| column == row);
        entry.map_or(0.0, |(_, value)| value)
    }

    pub(super) fn view(&self) -> SparseColMatRef<'_, usize, f64> {
        let side = self.dimension();
        let pattern =
            SymbolicSparseColMatRef::new_checked(side, side, &self.starts, None, &self.columns);
        SparseColMatRef::new(pattern, &self.values)
    }
}

impl Operator for SparseSymmetric {
    fn dimension(&self) -> usize {
        self.starts.len() - 1
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        for (row, entry) in image.iter_mut().enumerate() {
            *entry = self
                .row(row)
                .map(|(column, value)| value * vector[column])
                .sum();
        }
    }
}

/// The connected components of the joint pattern of some matrices.
pub(super) struct Blocks {
    /// The rows of each block.
    pub(super) rows: Vec<Vec<usize>>,
    /// The place of each row in its block.
    places: Vec<usize>,
}

impl Blocks {
    pub(super) fn of(matrices: &[&SparseSymmetric]) -> Self {
        let dimension = matrices[0].dimension();
        let mut seen = vec![false; dimension];
        let mut blocks = Self {
            rows: Vec::new(),
            places: vec![0; dimension],
        };
        for first in 0..dimension {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let (mut rows, mut visited) = (vec![first], 0);
            while let Some(&row) = rows.get(visited) {
                visited += 1;
                let neighbours = matrices.iter().flat_map(|matrix| matrix.row(row));
                let columns = neighbours.map(|(column, _)| column);
                rows.extend(columns.filter(|&column| !std::mem::replace(&mut seen[column], true)));
            }
            rows.sort_unstable();
            for (place, &row) in rows.iter().enumerate() {
                blocks.places[row] = place;
            }
            blocks.rows.push(rows);
        }
        blocks
    }

    /// Joins the blocks into at most `count`, of about equal cost to a dense method.
    pub(super) fn joined(mut self, count: usize) -> Self {
        let mut shares = vec![(0, Vec::new()); count];
        self.rows.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
        for rows in self.rows {
            if let Some((cost, share)) = shares.iter_mut().min_by_key(|share| share.0) {
                *cost += rows.len().pow(2);
                for row in rows {
                    self.places[row] = share.len();
                    share.push(row);
                }
            }
        }
        let rows = shares
            .into_iter()
            .map(|share| share.1)
            .filter(|rows| !rows.is_empty());
        Self {
            rows: rows.collect(),
            places: self.places,
        }
    }

    pub(super) fn restrict(&self, matrix: &SparseSymmetric, rows: &[usize]) -> SparseSymmetric {
        SparseSymmetric::from_rows(rows.len(), |place, out| {
            let entries = matrix.row(rows[place]);
            out.extend(entries.map(|(column, value)| (self.places[column], value)));
        })
    }
}
