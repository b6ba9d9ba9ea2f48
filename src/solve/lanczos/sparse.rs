//! Sparse symmetric matrices, their connected blocks, and their Cholesky factors in approximate
//! minimum degree order (Amestoy, Davis, Duff, 1996).

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Failure, Operator};

/// The most entries in a factor: 1.2 GB, and two blocks may be factored at once.
const MAX_FACTOR_ENTRIES: usize = 150_000_000;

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

    /// Chooses an elimination order and finds the pattern of the factor.
    pub fn analyse(&self) -> Result<Analysis, Failure> {
        let order = SymmetricOrdering::Amd;
        factorize_symbolic_cholesky(self.pattern(), Side::Lower, order, Default::default())
            .map(|symbolic| Analysis(Arc::new(symbolic)))
            .map_err(|_| Failure::TooLarge)
    }

    /// The Cholesky factor of a positive definite matrix.
    pub fn factor(&self) -> Result<Factor, Failure> {
        self.analyse()?.factor(self)
    }

    pub(super) fn diagonal_entry(&self, row: usize) -> f64 {
        let entry = self.row(row).find(|&(column, _)| column == row);
        entry.map_or(0.0, |(_, value)| value)
    }

    fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let side = self.dimension();
        SymbolicSparseColMatRef::new_checked(side, side, &self.starts, None, &self.columns)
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
    /// The increasing rows of each block.
    pub(super) rows: Vec<Vec<usize>>,
    /// The place of each row in its block.
    places: Vec<usize>,
}

impl Blocks {
    pub(super) fn of(matrices: &[&SparseSymmetric; 2]) -> Self {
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

    pub(super) fn restrict(&self, matrix: &SparseSymmetric, rows: &[usize]) -> SparseSymmetric {
        SparseSymmetric::from_rows(rows.len(), |place, out| {
            let entries = matrix.row(rows[place]);
            out.extend(entries.map(|(column, value)| (self.places[column], value)));
        })
    }
}

/// An elimination order and the pattern of the Cholesky factor in that order.
#[derive(Clone)]
pub struct Analysis(Arc<SymbolicCholesky<usize>>);

impl Analysis {
    /// The rows in the order of elimination.
    pub fn order(&self) -> Vec<usize> {
        match self.0.perm() {
            Some(permutation) => permutation.arrays().0.to_vec(),
            None => (0..self.0.nrows()).collect(),
        }
    }

    /// The number of entries in each column of the factor, or slightly more.
    pub fn column_counts(&self) -> Vec<usize> {
        match self.0.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => factor
                .col_ptr()
                .windows(2)
                .map(|ends| ends[1] - ends[0])
                .collect(),
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
                .flat_map(|node| {
                    let width = factor.supernode_end()[node] - factor.supernode_begin()[node];
                    let below = factor.supernode(node).pattern().len();
                    (below + 1..=below + width).rev()
                })
                .collect(),
        }
    }

    /// Factors a matrix with the pattern that was analysed.
    pub fn factor(&self, matrix: &SparseSymmetric) -> Result<Factor, Failure> {
        if self.0.len_val() > MAX_FACTOR_ENTRIES {
            return Err(Failure::TooLarge);
        }
        let mut values = vec![0.0; self.0.len_val()];
        let scratch = self
            .0
            .factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Failure::TooLarge)?;
        self.0
            .factorize_numeric_llt(
                &mut values,
                SparseColMatRef::new(matrix.pattern(), &matrix.values),
                Side::Lower,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .map_err(|_| Failure::Numerical)?;
        Ok(Factor {
            analysis: self.clone(),
            values,
        })
    }
}

/// The Cholesky factor of a sparse matrix.
pub struct Factor {
    analysis: Analysis,
    values: Vec<f64>,
}

impl Factor {
    /// Replaces `vector` by its product with the inverse of the matrix.
    pub fn solve(&self, vector: &mut [f64]) {
        let symbolic = &*self.analysis.0;
        let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let side = vector.len();
        LltRef::new(symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vector, side, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
