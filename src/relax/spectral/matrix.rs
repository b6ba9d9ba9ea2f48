//! A form's matrix and its lifts in floating point, in the orthonormal basis √(k; u) zᵘ.
//!
//! In the plain basis the entries span hundreds of orders of magnitude at high levels. Here every
//! weight of a lift is √((k − d; g) (d; a) / (k; g + a)), which is at most 1.

use std::borrow::Cow;

use faer::Mat;

use crate::check::spectral::{Basis, Layout, Parts};
use crate::check::{Context, Rejection};
use crate::exact::Monomial;
use crate::solve::lanczos::{Lift, SparseSymmetric};

/// A matrix with more than one entry in this many is stored densely: a matrix product handles an
/// entry many times as fast as a sparse row does.
const DENSE_RATIO: usize = 8;
/// The most entries of a sparse matrix. With the ratio it keeps a dense one below 2 GB.
const MAX_ENTRIES: usize = 30_000_000;

/// The real symmetric matrix of a form. With two copies, α + iβ becomes [[α, −β], [β, α]].
pub(super) enum FormMatrix {
    Sparse(SparseSymmetric),
    Dense(Mat<f64>),
}

impl FormMatrix {
    pub(super) fn of(
        parts: &Parts,
        basis: &Basis,
        layout: &Layout,
        copies: usize,
    ) -> Result<Self, Rejection> {
        let roots: Vec<f64> = half_log_multinomials(basis)
            .into_iter()
            .map(f64::exp)
            .collect();
        let side = copies * basis.count();
        let mut entries: Vec<(usize, usize, f64)> = Vec::new();
        let mut dense: Option<Mat<f64>> = None;
        for (part, polynomial) in parts.iter().enumerate() {
            layout.split_terms(polynomial, basis, |value, pairs| {
                let total: f64 = pairs
                    .iter()
                    .map(|&(a, b)| (roots[a] * roots[b]).powi(2))
                    .sum();
                let unit = value.to_f64() / total;
                for (&(a, b), copy) in pairs
                    .iter()
                    .flat_map(|pair| (0..copies).map(move |copy| (pair, copy)))
                {
                    let (row, column) = (a * copies + copy, b * copies + (copy ^ part));
                    let entry = roots[a] * roots[b] * if part > copy { -unit } else { unit };
                    match &mut dense {
                        Some(matrix) => matrix[(row, column)] += entry,
                        None => entries.push((row, column, entry)),
                    }
                }
                if entries.len() * DENSE_RATIO > side * side {
                    let matrix = dense.insert(Mat::zeros(side, side));
                    for (row, column, entry) in std::mem::take(&mut entries) {
                        matrix[(row, column)] += entry;
                    }
                }
                (entries.len() <= MAX_ENTRIES)
                    .then_some(())
                    .ok_or(Rejection::TooLarge("entries of a matrix"))
            })?;
        }
        Ok(dense.map_or_else(
            || Self::Sparse(SparseSymmetric::from_entries(side, entries)),
            Self::Dense,
        ))
    }

    /// Divides by the power of two that brings the largest entry near 1, and returns it.
    pub(super) fn normalize(&mut self) -> f64 {
        let largest = match self {
            Self::Sparse(matrix) => matrix.largest_entry(),
            Self::Dense(matrix) => matrix.norm_max(),
        };
        let scale = if largest.is_normal() {
            largest.log2().round().exp2()
        } else {
            1.0
        };
        match self {
            Self::Sparse(matrix) => matrix.scale(scale.recip()),
            Self::Dense(matrix) => *matrix *= faer::Scale(scale.recip()),
        }
        scale
    }

    /// The number of entries that are not zero.
    pub(super) fn entry_count(&self) -> usize {
        match self {
            Self::Sparse(matrix) => matrix.entry_count(),
            Self::Dense(matrix) => matrix
                .col_iter()
                .flat_map(|column| column.iter())
                .filter(|&&entry| entry != 0.0)
                .count(),
        }
    }

    pub(super) fn sparse(&self) -> Cow<'_, SparseSymmetric> {
        match self {
            Self::Sparse(matrix) => Cow::Borrowed(matrix),
            Self::Dense(matrix) => {
                Cow::Owned(SparseSymmetric::from_rows(matrix.nrows(), |row, out| {
                    out.extend(
                        matrix
                            .col(row)
                            .iter()
                            .copied()
                            .enumerate()
                            .filter(|entry| entry.1 != 0.0),
                    );
                }))
            }
        }
    }
}

/// The maps that lift a matrix on `inner` to one on `basis`.
pub(super) fn lift(
    basis: &Basis,
    inner: &Basis,
    copies: usize,
    context: &Context,
) -> Result<Lift, Rejection> {
    let ranks = basis.product_ranks(inner, context)?;
    let [of_u, of_g, of_a] =
        [basis, &basis.quotient(inner, context)?, inner].map(half_log_multinomials);
    let size = copies * ranks.len();
    let (mut targets, mut weights) = (Vec::with_capacity(size), Vec::with_capacity(size));
    for (g, ranks) in of_g.iter().zip(ranks.chunks(of_a.len())) {
        for (a, &u) in of_a.iter().zip(ranks) {
            targets.extend((0..copies as u32).map(|copy| u * copies as u32 + copy));
            weights.resize(targets.len(), (g + a - of_u[u as usize]).exp());
        }
    }
    Ok(Lift {
        dimension: copies * basis.count(),
        width: copies * inner.count(),
        targets,
        weights,
    })
}

/// ½ log (k; u) for each monomial u. The multinomials themselves overflow near k = 650.
fn half_log_multinomials(basis: &Basis) -> Vec<f64> {
    let mut logs = vec![0.0];
    for factor in 1..=basis.degrees().iter().copied().max().unwrap_or(0) {
        logs.push(logs[logs.len() - 1] + 0.5 * f64::from(factor).ln());
    }
    let top: f64 = basis
        .degrees()
        .iter()
        .map(|&degree| logs[degree as usize])
        .sum();
    let below = |monomial: &Monomial| {
        monomial
            .powers()
            .iter()
            .map(|power| logs[power.1 as usize])
            .sum::<f64>()
    };
    basis
        .monomials()
        .iter()
        .map(|monomial| top - below(monomial))
        .collect()
}
