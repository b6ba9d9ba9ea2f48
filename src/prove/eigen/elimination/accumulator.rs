//! Sums of multiples of polynomials modulo the prime. Reductions of one degree subtract the same
//! multiples again and again (Faugère, 1999), so the columns of each are looked up only once.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::modular::{Multiple, PRIME};
use super::term::Term;

/// The columns that are remembered, at four bytes each.
const MOST_REMEMBERED: usize = 100_000_000;
/// Looking up a column costs about this many additions in a known one.
const LOOKUP_COST: usize = 8;

/// A sum that gives up its terms in decreasing order.
#[derive(Default)]
pub struct Accumulator {
    columns: FxHashMap<Term, u32>,
    terms: Vec<Term>,
    /// Zero for the columns that are not in `order`, and otherwise from 1 to `PRIME`².
    sums: Vec<u64>,
    order: BinaryHeap<(Term, u32)>,
    remembered: FxHashMap<Multiple, Vec<u32>>,
    remembered_size: usize,
}

impl Accumulator {
    /// Empties the sum. Forgets the columns too, if they take much room.
    pub fn reset(&mut self) {
        while self.pop().is_some() {}
        if self.remembered_size + 32 * self.terms.len() > MOST_REMEMBERED {
            *self = Self::default();
        }
    }

    /// Adds a term with a residue that is not zero.
    pub fn add_term(&mut self, term: Term, residue: u64) -> Option<()> {
        let column = self.column(term)?;
        Self::add_at(
            &mut self.sums,
            &mut self.order,
            &self.terms,
            column,
            residue,
        );
        Some(())
    }

    /// Adds `scale` times the multiple of the polynomial whose terms after the first are `tail`.
    /// Returns the cost in lookups, or `None` if an exponent overflows.
    pub fn add_tail(
        &mut self,
        multiple: Multiple,
        tail: &[(Term, u64)],
        scale: u64,
    ) -> Option<usize> {
        let mut cost = 1 + tail.len() / LOOKUP_COST;
        if !self.remembered.contains_key(&multiple) {
            let columns = tail
                .iter()
                .map(|term| self.column(term.0 * multiple.factor))
                .collect::<Option<_>>()?;
            self.remembered.insert(multiple, columns);
            self.remembered_size += tail.len() + 32;
            cost += tail.len();
        }
        for (&column, term) in self.remembered[&multiple].iter().zip(tail) {
            Self::add_at(
                &mut self.sums,
                &mut self.order,
                &self.terms,
                column,
                term.1 * scale,
            );
        }
        Some(cost)
    }

    pub fn pop(&mut self) -> Option<(Term, u64)> {
        loop {
            let (term, column) = self.order.pop()?;
            if let residue @ 1.. = std::mem::take(&mut self.sums[column as usize]) % PRIME {
                return Some((term, residue));
            }
        }
    }

    fn add_at(
        sums: &mut [u64],
        order: &mut BinaryHeap<(Term, u32)>,
        terms: &[Term],
        column: u32,
        value: u64,
    ) {
        let slot = &mut sums[column as usize];
        if *slot == 0 {
            order.push((terms[column as usize], column));
        }
        let sum = *slot + value;
        *slot = sum - u64::from(sum > PRIME * PRIME) * (PRIME * PRIME);
    }

    fn column(&mut self, term: Term) -> Option<u32> {
        match self.columns.entry(term) {
            Entry::Occupied(known) => Some(*known.get()),
            Entry::Vacant(_) if term.overflows() => None,
            Entry::Vacant(slot) => {
                self.terms.push(term);
                self.sums.push(0);
                Some(*slot.insert(self.terms.len() as u32 - 1))
            }
        }
    }
}
