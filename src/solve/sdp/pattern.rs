//! Where the Schur complement Mᵢⱼ = ⟨Aᵢ, WAⱼW⟩ and its Cholesky factor can be nonzero.
//!
//! The constraints that touch one cell form a clique of M. A minimum degree ordering (Amestoy,
//! Davis and Duff, 1996) keeps the factor sparse, and columns with the same rows share a panel.

use std::cmp::Reverse;
use std::ops::Range;

use faer::Side;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

use super::Program;
use super::layout::Layout;

/// Panels are as wide as a multiple of the first number, which is the height of faer's widest product
/// kernel, up to the second, a depth at which products run at full speed.
const PANEL_WIDTHS: (usize, usize) = (48, 192);

/// Narrower panels are chosen if there would be fewer than this to share among threads.
const ENOUGH_PANELS: usize = 8;

/// Up to this many constraints, looking for sparsity costs more than it saves.
const ALWAYS_DENSE: usize = 100;

/// The share of the dense factorisation's work from which a sparse one is no faster.
const DENSE_SHARE: f64 = 0.5;

/// A pattern with more entries than this is too large to write out and order.
const MAX_PATTERN: f64 = 5e8;

/// The most scalars that are kept out of the factor. Each costs a pass in every solve.
const MAX_DENSE_COLUMNS: usize = 32;

/// Consecutive columns of the factor, stored as one dense matrix.
pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Ascending. They begin with the panel's own columns.
    pub rows: Vec<u32>,
}

impl Panel {
    /// The positions among this panel's rows of `rows`, an ascending subset of them.
    pub fn positions(&self, rows: &[u32]) -> Vec<usize> {
        let mut next = 0;
        let find = |row: &u32| {
            if self.rows[next] != *row {
                next += self.rows[next..].partition_point(|other| other < row);
            }
            next += 1;
            next - 1
        };
        rows.iter().map(find).collect()
    }
}

/// Consecutive columns of the factor that are full but for a common set of later rows.
struct Supernode {
    columns: Range<usize>,
    below: Vec<u32>,
}

pub(super) struct Pattern {
    /// The constraints in the order of elimination. Everything else counts in this order.
    pub order: Vec<usize>,
    /// Scalar cells that touch so many constraints that they are kept out of the factor.
    pub dense_columns: Vec<usize>,
    supernodes: Vec<Supernode>,
}

impl Pattern {
    pub fn of(program: &Program, layout: &Layout) -> Self {
        let count = program.constraints.len();
        let sparse = (count > ALWAYS_DENSE)
            .then(|| Self::sparse(program, layout))
            .flatten();
        match sparse {
            Some(pattern) if pattern.work() < DENSE_SHARE * dense_work(count as f64) => pattern,
            _ => Self::dense(program),
        }
    }

    /// Long constraints go first, which makes the complement cheapest to assemble.
    fn dense(program: &Program) -> Self {
        let mut order: Vec<usize> = (0..program.constraints.len()).collect();
        order.sort_by_key(|&i| Reverse(program.constraints[i].len()));
        let supernodes = vec![Supernode {
            columns: 0..order.len(),
            below: Vec::new(),
        }];
        Self {
            order,
            dense_columns: Vec::new(),
            supernodes,
        }
    }

    fn sparse(program: &Program, layout: &Layout) -> Option<Self> {
        let count = program.constraints.len();
        let mut cliques = vec![Vec::new(); layout.cells.len()];
        for (i, constraint) in (0u32..).zip(&program.constraints) {
            for entry in constraint {
                let clique = &mut cliques[layout.locate(entry).0];
                if clique.last() != Some(&i) {
                    clique.push(i);
                }
            }
        }
        let dense_columns = dense_columns(&cliques, layout);
        dense_columns.iter().for_each(|&cell| cliques[cell].clear());
        let sizes = || cliques.iter().map(|clique| clique.len() as f64);
        if dense_work(sizes().fold(0.0, f64::max)) >= DENSE_SHARE * dense_work(count as f64)
            || sizes().map(|size| size * size / 2.0).sum::<f64>() > MAX_PATTERN
        {
            return None;
        }
        let (starts, rows) = upper_triangle(&cliques, count);
        let matrix = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(matrix, Side::Upper, SymmetricOrdering::Amd, params)
                .ok()?;
        let SymbolicCholeskyRaw::Supernodal(tree) = symbolic.raw() else {
            return None;
        };
        let supernode = |k| {
            let mut below = tree.supernode(k).pattern().to_vec();
            below.sort_unstable();
            Supernode {
                columns: tree.supernode_begin()[k] as usize..tree.supernode_end()[k] as usize,
                below,
            }
        };
        Some(Self {
            order: symbolic
                .perm()?
                .arrays()
                .0
                .iter()
                .map(|&i| i as usize)
                .collect(),
            dense_columns,
            supernodes: (0..tree.n_supernodes()).map(supernode).collect(),
        })
    }

    pub fn panels(&self) -> Vec<Panel> {
        let mut panels = Vec::new();
        for Supernode { columns, below } in &self.supernodes {
            let width = (columns.len() / ENOUGH_PANELS)
                .next_multiple_of(PANEL_WIDTHS.0)
                .clamp(PANEL_WIDTHS.0, PANEL_WIDTHS.1);
            for first in columns.clone().step_by(width) {
                let rows = (first as u32..columns.end as u32).chain(below.iter().copied());
                panels.push(Panel {
                    columns: first..columns.end.min(first + width),
                    rows: rows.collect(),
                });
            }
        }
        panels
    }

    fn shapes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.supernodes
            .iter()
            .map(|node| (node.columns.len() as f64, node.below.len() as f64))
    }

    /// The numbers that the panels hold.
    pub fn size(&self) -> f64 {
        self.shapes()
            .map(|(width, below)| dense_size(width) + width * below)
            .sum()
    }

    /// The multiplications of one factorisation.
    pub fn work(&self) -> f64 {
        self.shapes()
            .map(|(width, below)| dense_work(width + below) - dense_work(below))
            .sum()
    }
}

/// The multiplications that factor a full matrix of this side.
pub(super) fn dense_work(side: f64) -> f64 {
    side.powi(3) / 6.0
}

/// The numbers in the panels of a full matrix of this side.
pub(super) fn dense_size(side: f64) -> f64 {
    side * (side + side.min(PANEL_WIDTHS.1 as f64)) / 2.0
}

/// The scalars whose cliques alone cost more to factor than all that remain.
fn dense_columns(cliques: &[Vec<u32>], layout: &Layout) -> Vec<usize> {
    let work = |cell: usize| dense_work(cliques[cell].len() as f64);
    let mut scalars: Vec<usize> = (0..cliques.len())
        .filter(|&cell| layout.cells[cell].side == 1 && cliques[cell].len() > ALWAYS_DENSE)
        .collect();
    scalars.sort_by_key(|&cell| Reverse(cliques[cell].len()));
    scalars.truncate(MAX_DENSE_COLUMNS);
    let others = (0..cliques.len()).filter(|cell| !scalars.contains(cell));
    let mut remaining: f64 = others.map(work).sum();
    while let Some(cell) = scalars.pop_if(|cell| work(*cell) <= remaining) {
        remaining += work(cell);
    }
    scalars
}

/// The union of the cliques and the diagonal, by columns.
fn upper_triangle(cliques: &[Vec<u32>], count: usize) -> (Vec<u32>, Vec<u32>) {
    let mut earlier: Vec<Vec<&[u32]>> = vec![Vec::new(); count];
    for clique in cliques {
        for (k, &member) in clique.iter().enumerate() {
            earlier[member as usize].push(&clique[..k]);
        }
    }
    let (mut starts, mut rows) = (vec![0], Vec::new());
    let mut seen_in = vec![u32::MAX; count];
    for (column, neighbours) in (0u32..).zip(earlier) {
        let start = rows.len();
        let is_new = |&row: &u32| std::mem::replace(&mut seen_in[row as usize], column) != column;
        rows.extend(neighbours.into_iter().flatten().copied().filter(is_new));
        rows[start..].sort_unstable();
        rows.push(column);
        starts.push(rows.len() as u32);
    }
    (starts, rows)
}
