//! The simplices into which a partition cuts the standard one.

use std::collections::BTreeMap;

use crate::check::partition::{Partition, Step};
use crate::exact::Rational;

/// A leaf of the tree.
pub struct Piece<'a> {
    /// The vertices that are not those of the standard simplex, by their places.
    moved: BTreeMap<usize, Vec<Rational>>,
    variables: usize,
    pub reason: &'a Step,
}

impl Piece<'_> {
    fn vertex(&self, place: usize) -> Vec<Rational> {
        let unit = || {
            (0..self.variables)
                .map(|i| Rational::from(i32::from(i == place)))
                .collect()
        };
        self.moved.get(&place).cloned().unwrap_or_else(unit)
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vec<Rational>> {
        (0..self.variables).map(|place| self.vertex(place))
    }
}

/// The leaves of a partition that the checker accepted, in its order.
pub fn pieces(partition: &Partition, variables: usize) -> impl Iterator<Item = Piece<'_>> {
    let mut waiting = vec![BTreeMap::new()];
    partition.steps.iter().filter_map(move |reason| {
        let piece = Piece {
            moved: waiting.pop()?,
            variables,
            reason,
        };
        let &Step::Cut(first, second) = reason else {
            return Some(piece);
        };
        let ends = [second as usize, first as usize];
        let [a, b] = ends.map(|end| piece.vertex(end));
        let midpoint: Vec<Rational> = a
            .iter()
            .zip(&b)
            .map(|(a, b)| (a + b) * Rational::new(1, 2))
            .collect();
        for replaced in ends {
            let mut half = piece.moved.clone();
            half.insert(replaced, midpoint.clone());
            waiting.push(half);
        }
        None
    })
}
