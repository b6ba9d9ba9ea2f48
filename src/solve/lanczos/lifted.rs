//! Operators Σ_g W_gᵀ H W_g, where each W_g picks and weights a few entries of a long vector.
//!
//! With a dense H the product needs no assembly: gather, one matrix product, scatter.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::{Operator, SparseSymmetric};

/// How many maps share one matrix product: enough to pay for reading H, few enough for the cache.
const TILE: usize = 192;

/// A product of fewer multiplications than this is over before a second thread has woken.
const PARALLEL_WORK: usize = 1 << 21;

/// The maps W_g: entry a of W_g v is `weights[g * width + a] * v[targets[g * width + a]]`.
pub struct Lift {
    /// The length of v.
    pub dimension: usize,
    /// The side of H.
    pub width: usize,
    /// Which entry of v each entry of each W_g v reads.
    pub targets: Vec<u32>,
    /// The factor with which it reads it.
    pub weights: Vec<f64>,
}

impl Lift {
    /// Σ_g W_gᵀ H W_g as a sparse matrix.
    pub fn assemble(&self, inner: &SparseSymmetric) -> SparseSymmetric {
        // The table's slots that read each entry of v, as linked lists.
        const END: u32 = u32::MAX;
        let mut first = vec![END; self.dimension];
        let links = (0..).zip(&self.targets);
        let next: Vec<u32> = links
            .map(|(slot, &target)| std::mem::replace(&mut first[target as usize], slot))
            .collect();
        SparseSymmetric::from_rows(self.dimension, |row, out| {
            let mut link = first[row];
            while link != END {
                let slot = link as usize;
                let place = slot % self.width;
                out.extend(inner.row(place).map(|(column, value)| {
                    let other = slot - place + column;
                    let weight = self.weights[slot] * self.weights[other];
                    (self.targets[other] as usize, weight * value)
                }));
                link = next[slot];
            }
        })
    }
}

/// Σ_g W_gᵀ H W_g for a dense symmetric H, never assembled.
pub struct LiftedOperator<'a> {
    /// The maps W_g.
    pub lift: &'a Lift,
    /// H.
    pub inner: &'a Mat<f64>,
}

impl LiftedOperator<'_> {
    /// The sum over the maps whose table is `targets` and `weights`. H is cut into so many strips,
    /// one for each thread.
    fn partial_image(
        &self,
        vector: &[f64],
        targets: &[u32],
        weights: &[f64],
        strips: usize,
    ) -> Vec<f64> {
        let width = self.lift.width;
        let mut image = vec![0.0; vector.len()];
        let (mut gathered, mut product) = (Vec::new(), Vec::new());
        for (targets, weights) in targets
            .chunks(TILE * width)
            .zip(weights.chunks(TILE * width))
        {
            let slots = || targets.iter().map(|&target| target as usize).zip(weights);
            gathered.clear();
            gathered.extend(slots().map(|(target, weight)| weight * vector[target]));
            product.resize(gathered.len(), 0.0);
            let maps = gathered.len() / width;
            let columns = MatRef::from_column_major_slice(&gathered, width, maps);
            let multiply = |(out, rows): (MatMut<f64>, MatRef<f64>)| {
                matmul(out, Accum::Replace, rows, columns, 1.0, Par::Seq);
            };
            let out = MatMut::from_column_major_slice_mut(&mut product, width, maps);
            match strips {
                1 => multiply((out, self.inner.as_ref())),
                _ => (out.par_row_partition_mut(strips))
                    .zip(self.inner.as_ref().par_row_partition(strips))
                    .for_each(multiply),
            }
            for ((target, weight), value) in slots().zip(&product) {
                image[target] += weight * value;
            }
        }
        image
    }
}

impl Operator for LiftedOperator<'_> {
    fn dimension(&self) -> usize {
        self.lift.dimension
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        let Lift {
            width,
            targets,
            weights,
            ..
        } = self.lift;
        let maps = targets.len() / width;
        let is_small = targets.len() * width < PARALLEL_WORK;
        if is_small || maps <= TILE {
            let strips = if is_small {
                1
            } else {
                rayon::current_num_threads()
            };
            return image.copy_from_slice(&self.partial_image(vector, targets, weights, strips));
        }
        let share = maps.div_ceil(rayon::current_num_threads()) * width;
        let parts: Vec<Vec<f64>> = (targets.par_chunks(share).zip(weights.par_chunks(share)))
            .map(|(targets, weights)| self.partial_image(vector, targets, weights, 1))
            .collect();
        image.fill(0.0);
        for part in &parts {
            super::subtract(image, -1.0, part);
        }
    }
}
