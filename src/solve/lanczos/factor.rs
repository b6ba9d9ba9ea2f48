//! Sparse Cholesky factors in approximate minimum degree order (Amestoy, Davis, Duff, 1996).

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::simplicial::SimplicialLltRef;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};
use rayon::prelude::*;

use super::sparse::Blocks;
use super::{Failure, Operator, SparseSymmetric, dot, subtract};

/// The most entries in a factor: 1.2 GB, and two blocks may be factored at once.
const MAX_FACTOR_ENTRIES: usize = 150_000_000;
/// With fewer entries than this, a solve is over before a second thread has woken.
const PARALLEL_ENTRIES: usize = 10_000;

impl SparseSymmetric {
    /// Chooses an elimination order and finds the pattern of the factor.
    pub fn analyse(&self) -> Result<Analysis, Failure> {
        let (pattern, order) = (self.view().symbolic(), SymmetricOrdering::Amd);
        factorize_symbolic_cholesky(pattern, Side::Lower, order, Default::default())
            .map(|symbolic| Analysis(Arc::new(symbolic)))
            .map_err(|_| Failure::TooLarge)
    }

    /// The Cholesky factor of a positive definite matrix.
    pub fn factor(&self) -> Result<Factor, Failure> {
        self.analyse()?.factor(self)
    }

    /// The inverse of a positive definite matrix, with its blocks shared among the cores.
    pub fn inverse(&self) -> Result<Inverse, Failure> {
        let shares = if self.entry_count() < PARALLEL_ENTRIES {
            1
        } else {
            rayon::current_num_threads()
        };
        let blocks = Blocks::of(&[self]).joined(shares);
        let factors = blocks
            .rows
            .par_iter()
            .map(|rows| blocks.restrict(self, rows).factor());
        Ok(Inverse {
            factors: factors.collect::<Result<_, _>>()?,
            rows: blocks.rows,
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
                matrix.view(),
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

/// The Cholesky factor L of a sparse matrix. As an [`Operator`] it is the matrix's inverse.
pub struct Factor {
    analysis: Analysis,
    values: Vec<f64>,
}

impl Operator for Factor {
    fn dimension(&self) -> usize {
        self.analysis.0.nrows()
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        let order = self.analysis.order();
        let mut permuted: Vec<f64> = order.iter().map(|&row| vector[row]).collect();
        match self.analysis.0.raw() {
            SymbolicCholeskyRaw::Supernodal(nodes) => {
                solve_by_supernodes(nodes, &self.values, &mut permuted)
            }
            SymbolicCholeskyRaw::Simplicial(columns) => {
                let mut scratch = MemBuffer::new(columns.solve_in_place_scratch::<f64>(1));
                SimplicialLltRef::new(columns, &self.values).solve_in_place_with_conj(
                    Conj::No,
                    MatMut::from_column_major_slice_mut(&mut permuted, order.len(), 1),
                    Par::Seq,
                    MemStack::new(&mut scratch),
                );
            }
        }
        for (row, value) in order.into_iter().zip(permuted) {
            image[row] = value;
        }
    }
}

/// Solves L Lᵀ x = b in place. Most supernodes here have a column or two, on which the library's
/// matrix kernels spend longer setting up than plain loops take to finish.
fn solve_by_supernodes(
    nodes: &SymbolicSupernodalCholesky<usize>,
    values: &[f64],
    vector: &mut [f64],
) {
    let mut local = Vec::new();
    let forward = (0..nodes.n_supernodes()).map(|node| (node, true));
    let backward = (0..nodes.n_supernodes()).rev().map(|node| (node, false));
    for (node, is_forward) in forward.chain(backward) {
        let own = nodes.supernode_begin()[node]..nodes.supernode_end()[node];
        let (width, below) = (own.len(), nodes.supernode(node).pattern());
        local.clear();
        local.extend_from_slice(&vector[own.clone()]);
        local.extend(below.iter().map(|&row| vector[row]));
        let block = &values[nodes.col_ptr_for_val()[node]..][..width * local.len()];
        let columns = block.chunks_exact(local.len()).enumerate();
        if is_forward {
            for (index, column) in columns {
                local[index] /= column[index];
                let solved = local[index];
                subtract(&mut local[index + 1..], solved, &column[index + 1..]);
            }
            below
                .iter()
                .zip(&local[width..])
                .for_each(|(&row, &value)| vector[row] = value);
        } else {
            for (index, column) in columns.rev() {
                local[index] =
                    (local[index] - dot(&column[index + 1..], &local[index + 1..])) / column[index];
            }
        }
        vector[own].copy_from_slice(&local[..width]);
    }
}

/// The inverse of a block-diagonal matrix, as a factor for each set of rows.
pub struct Inverse {
    rows: Vec<Vec<usize>>,
    factors: Vec<Factor>,
}

impl Operator for Inverse {
    fn dimension(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        let solve = |(rows, factor): (&Vec<usize>, &Factor)| {
            let part: Vec<f64> = rows.iter().map(|&row| vector[row]).collect();
            let mut solution = vec![0.0; part.len()];
            factor.apply(&part, &mut solution);
            solution
        };
        let solutions: Vec<Vec<f64>> = self.rows.par_iter().zip(&self.factors).map(solve).collect();
        for (rows, solution) in self.rows.iter().zip(solutions) {
            rows.iter()
                .zip(solution)
                .for_each(|(&row, value)| image[row] = value);
        }
    }
}
