//! Assembly of the Schur complement Mᵢⱼ = ⟨Aᵢ, WAⱼW⟩.
//!
//! With Aⱼ = Σₚ (eₚaₚᵀ + aₚeₚᵀ) over a few rows p, the entries of WAⱼW = Σₚ (uₚvₚᵀ + vₚuₚᵀ) come from
//! uₚ = Weₚ and vₚ = Waₚ. Only the entries that some Aᵢ with i ≥ j reads are formed (Fujisawa, Kojima
//! and Nakata, 1997), and for eight constraints j at once, one in each vector lane.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::factor::Factor;
use super::layout::Cell;
use super::pattern::Panel;
use super::standard::{Standard, Term};
use crate::solve::Control;
use crate::solve::dense::kernels::{add_scaled, column, vectorized};
use crate::solve::dense::lanes::{LANES, Lanes};
use crate::solve::dense::{Mat, MatRef, Real};

/// Work, in float multiplications, from which panels are shared out among threads.
const PARALLEL_WORK: f64 = 5e5;

/// The parts of all constraints that lie in one cell.
struct Clique<T> {
    cell: Cell,
    /// The constraints that touch the cell, ascending.
    members: Vec<u32>,
    /// The terms of member k are `starts[k]..starts[k + 1]` of the three lists that follow.
    starts: Vec<usize>,
    values: Vec<T>,
    /// The row p under which each term is filed, and its other index. Equal rows are adjacent.
    indices: Vec<(u32, u32)>,
    /// Where each term lies in `places`.
    slots: Vec<u32>,
    /// The entries that members read, in the order of their last readers.
    places: Vec<(u32, u32)>,
    /// For each member, the first of `places` that it or a later member reads.
    first_place: Vec<usize>,
}

/// Buffers for one thread.
#[derive(Default)]
struct Workspace<L> {
    /// Row r holds the pairs (uₚ[r], vₚ[r]).
    factors: Vec<[L; 2]>,
    /// WAⱼW at the clique's places.
    image: Vec<L>,
    /// ⟨Aᵢ, WAⱼW⟩ / 2 for the members i.
    products: Vec<L>,
}

impl<T: Real> Clique<T> {
    fn new(cell: Cell, parts: &[(u32, &[Term<T>])]) -> Self {
        let split = |term: &Term<T>| {
            let place = term.place - cell.offset;
            (place % cell.side, place / cell.side)
        };
        let (mut starts, mut values, mut indices) = (vec![0], Vec::new(), Vec::new());
        let mut degrees = vec![0usize; cell.side];
        for (_, terms) in parts {
            for (row, column) in terms.iter().map(split) {
                degrees[row] += 1;
                degrees[column] += 1;
            }
            // Filing each term under its busier index keeps the rows p few.
            let file = |term: &Term<T>| {
                let (row, column) = split(term);
                let mut pair = [row, column];
                pair.sort_by_key(|&index| (Reverse(degrees[index]), index));
                ((pair[0] as u32, pair[1] as u32), term.value)
            };
            let mut filed: Vec<_> = terms.iter().map(file).collect();
            filed.sort_unstable_by_key(|&(pair, _)| pair);
            for ((row, other), value) in filed {
                (degrees[row as usize], degrees[other as usize]) = (0, 0);
                indices.push((row, other));
                values.push(value);
            }
            starts.push(values.len());
        }
        let members = parts.iter().map(|&(member, _)| member).collect();
        let mut clique = Self {
            cell,
            members,
            starts,
            values,
            indices,
            slots: Vec::new(),
            places: Vec::new(),
            first_place: Vec::new(),
        };
        clique.number_places();
        clique
    }

    /// Meets the places from the last member to the first, and then turns the numbering round.
    fn number_places(&mut self) {
        let mut numbers = vec![None; self.cell.side * self.cell.side];
        for member in (0..self.members.len()).rev() {
            for &(a, b) in self.indices[self.terms(member)].iter().rev() {
                let place = a.min(b) as usize * self.cell.side + a.max(b) as usize;
                self.slots.push(*numbers[place].get_or_insert_with(|| {
                    self.places.push((a, b));
                    self.places.len() as u32
                }));
            }
            self.first_place.push(self.places.len());
        }
        let count = self.places.len();
        self.slots
            .iter_mut()
            .for_each(|slot| *slot = count as u32 - *slot);
        self.first_place
            .iter_mut()
            .for_each(|first| *first = count - *first);
        self.slots.reverse();
        self.places.reverse();
        self.first_place.reverse();
    }

    fn terms(&self, member: usize) -> Range<usize> {
        self.starts[member]..self.starts[member + 1]
    }

    /// The terms of a member, in runs that share their row p.
    fn runs(&self, member: usize) -> impl Iterator<Item = &[(u32, u32)]> {
        self.indices[self.terms(member)].chunk_by(|a, b| a.0 == b.0)
    }

    /// Adds this cell's share to the columns of `members`, which all lie in `panel`.
    fn add_to(
        &self,
        panel: &Panel,
        target: &mut Mat<T>,
        members: Range<usize>,
        weight: MatRef<'_, T>,
        space: &mut Workspace<T::Lanes>,
    ) {
        let positions = panel.positions(&self.members[members.start..]);
        for first in members.clone().step_by(LANES) {
            let batch = first..members.end.min(first + LANES);
            let rank = self.load_factors(batch.clone(), weight, &mut space.factors);
            self.form_image(first, rank, space);
            self.form_products(first, space);
            let positions = &positions[first - members.start..];
            for lane in 0..batch.len() {
                let entries = target.col_as_slice_mut(positions[lane]);
                for (&position, products) in positions[lane..].iter().zip(&space.products[lane..]) {
                    let half = products.get(lane);
                    entries[position] += half + half;
                }
            }
        }
    }

    /// Fills in uₚ and vₚ for each member of the batch, and returns the most rows p that one has.
    fn load_factors(
        &self,
        batch: Range<usize>,
        weight: MatRef<'_, T>,
        factors: &mut Vec<[T::Lanes; 2]>,
    ) -> usize {
        let rank = batch
            .clone()
            .map(|member| self.runs(member).count())
            .max()
            .unwrap_or(1);
        factors.clear();
        factors.resize(self.cell.side * rank, Default::default());
        let mut v = vec![T::ZERO; self.cell.side];
        for (lane, member) in batch.enumerate() {
            let mut values = self.values[self.terms(member)].iter();
            for (k, run) in self.runs(member).enumerate() {
                v.fill(T::ZERO);
                for (&(_, other), &value) in run.iter().zip(&mut values) {
                    add_scaled(&mut v, value, column(weight, other as usize));
                }
                let u = column(weight, run[0].0 as usize);
                for ((row, &u), &v) in factors.chunks_exact_mut(rank).zip(u).zip(&v) {
                    row[k][0].set(lane, u);
                    row[k][1].set(lane, v);
                }
            }
        }
        rank
    }

    fn form_image(&self, first: usize, rank: usize, space: &mut Workspace<T::Lanes>) {
        if space.image.len() < self.places.len() {
            space.image.resize(self.places.len(), Default::default());
        }
        let start = self.first_place[first];
        let (places, image) = (&self.places[start..], &mut space.image[start..]);
        let rows: Vec<_> = space.factors.chunks_exact(rank).collect();
        let rows = rows.as_slice();
        vectorized(
            #[inline(always)]
            move || {
                for (entry, &(r, s)) in image.iter_mut().zip(places) {
                    let mut sum = T::Lanes::default();
                    for ([u_r, v_r], [u_s, v_s]) in rows[r as usize].iter().zip(rows[s as usize]) {
                        sum.accumulate(u_r, v_s);
                        sum.accumulate(v_r, u_s);
                    }
                    *entry = sum;
                }
            },
        );
    }

    fn form_products(&self, first: usize, space: &mut Workspace<T::Lanes>) {
        space
            .products
            .resize(self.members.len() - first, Default::default());
        let (products, image) = (space.products.as_mut_slice(), space.image.as_slice());
        let (starts, slots, values) = (
            &self.starts[first..],
            self.slots.as_slice(),
            self.values.as_slice(),
        );
        vectorized(
            #[inline(always)]
            move || {
                for (product, ends) in products.iter_mut().zip(starts.windows(2)) {
                    // Two sums keep the adder busy.
                    let (mut even, mut odd) = (T::Lanes::default(), T::Lanes::default());
                    let (slots, last_slot) = slots[ends[0]..ends[1]].as_chunks();
                    let (values, last_value) = values[ends[0]..ends[1]].as_chunks();
                    for (&[p, q], &[a, b]) in slots.iter().zip(values) {
                        even.accumulate(&image[p as usize], &T::Lanes::splat(a));
                        odd.accumulate(&image[q as usize], &T::Lanes::splat(b));
                    }
                    if let (&[p], &[a]) = (last_slot, last_value) {
                        even.accumulate(&image[p as usize], &T::Lanes::splat(a));
                    }
                    even.accumulate(&odd, &T::Lanes::splat(T::ONE));
                    *product = even;
                }
            },
        );
    }
}

/// The constraints, arranged for assembling their Schur complement again and again.
pub(super) struct Schur<T> {
    cliques: Vec<Clique<T>>,
    /// For each panel, the cliques that reach its columns, and with which members.
    shares: Vec<Vec<(usize, Range<usize>)>>,
    dense_columns: Vec<Clique<T>>,
    /// The multiplications of one assembly, roughly.
    pub work: f64,
}

impl<T: Real> Schur<T> {
    pub fn new(standard: &Standard<'_, T>, dense_cells: &[usize], factor: &Factor<T>) -> Self {
        let cells = &standard.layout.cells;
        let mut parts = vec![Vec::new(); cells.len()];
        for (i, row) in (0u32..).zip(&standard.rows) {
            let mut rest = row.as_slice();
            while let Some(term) = rest.first() {
                let cell = cells.partition_point(|cell| cell.offset <= term.place) - 1;
                let end = cells[cell].entries().end;
                let (part, later) = rest.split_at(rest.partition_point(|term| term.place < end));
                parts[cell].push((i, part));
                rest = later;
            }
        }
        let shares = vec![Vec::new(); factor.panels().len()];
        let mut schur = Self {
            cliques: Vec::new(),
            shares,
            dense_columns: Vec::new(),
            work: 0.0,
        };
        for (cell, parts) in parts.iter().enumerate() {
            let clique = Clique::new(cells[cell], parts);
            if dense_cells.contains(&cell) {
                schur.dense_columns.push(clique);
                continue;
            }
            for (panel, members) in factor.by_panel(&clique.members) {
                schur.shares[panel].push((schur.cliques.len(), members));
            }
            schur.work += clique.members.len() as f64 * clique.values.len() as f64;
            schur.cliques.push(clique);
        }
        schur
    }

    /// Σ (Aᵢ)ᵣₛ² WᵣᵣWₛₛ for each of the `count` constraints. Where the terms of Mᵢᵢ cancel, its rounding
    /// error still grows with this.
    pub fn magnitudes(&self, weight: &[T], count: usize) -> Vec<f64> {
        let mut magnitudes = vec![0.0; count];
        for clique in &self.cliques {
            let diagonal = weight[clique.cell.entries()]
                .iter()
                .step_by(clique.cell.side + 1);
            let diagonal: Vec<f64> = diagonal.map(|value| value.to_f64()).collect();
            for (member, &i) in clique.members.iter().enumerate() {
                let terms = clique.indices[clique.terms(member)]
                    .iter()
                    .zip(&clique.values[clique.terms(member)]);
                for (&(r, s), value) in terms {
                    magnitudes[i as usize] +=
                        2.0 * value.to_f64().powi(2) * diagonal[r as usize] * diagonal[s as usize];
                }
            }
        }
        magnitudes
    }

    /// Writes the complement for the flat matrix W into `factor`. `None` if told to stop.
    pub fn assemble(&self, weight: &[T], factor: &mut Factor<T>, control: &Control) -> Option<()> {
        let column_of = |clique: &Clique<T>| {
            let weight = weight[clique.cell.offset];
            let values = clique.values.iter().map(|&half| (half + half) * weight);
            clique
                .members
                .iter()
                .map(|&i| i as usize)
                .zip(values)
                .collect()
        };
        factor.set_dense_columns(self.dense_columns.iter().map(column_of).collect());
        let fill =
            |space: &mut Workspace<T::Lanes>,
             ((panel, target), shares): ((&Panel, &mut Mat<T>), &Vec<_>)| {
                (0..target.ncols()).for_each(|j| target.col_as_slice_mut(j).fill(T::ZERO));
                for (clique, members) in shares.iter().cloned() {
                    let clique: &Clique<T> = &self.cliques[clique];
                    clique.add_to(panel, target, members, clique.cell.of(weight), space);
                }
                (!control.should_stop()).then_some(())
            };
        let mut jobs = factor.storage().zip(&self.shares);
        if self.shares.len() > 1 && self.work * T::COST > PARALLEL_WORK {
            jobs.par_bridge()
                .try_for_each_init(Workspace::default, fill)
        } else {
            let mut space = Workspace::default();
            jobs.try_for_each(|job| fill(&mut space, job))
        }
    }
}
