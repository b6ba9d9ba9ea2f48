//! The dense array that every reader fills, and the limits on its size.

use std::collections::hash_map;

use num_complex::Complex;
use rustc_hash::FxHashMap;

use super::{Error, Result};
use crate::exact::Rational;

/// The most entries of an array.
pub const MAX_ENTRIES: usize = 5_000_000;

/// The most indices of an array.
pub const MAX_ORDER: usize = 64;

/// A complex rational.
pub type Entry = Complex<Rational>;

/// An array of exact numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    /// The range of each index. A lone number has none.
    pub shape: Vec<usize>,
    /// The entries, last index fastest.
    pub entries: Vec<Entry>,
}

/// A shape as people write it: `2×3`.
pub fn shape_text(shape: &[usize]) -> String {
    let sides: Vec<String> = shape.iter().map(usize::to_string).collect();
    sides.join("×")
}

/// The number of entries of an array of this shape, if it is within the limits.
pub fn entry_count(shape: &[usize]) -> Result<usize> {
    if shape.len() > MAX_ORDER {
        return Err(Error::new(format!(
            "an array with {} indices is past the limit of {MAX_ORDER}",
            shape.len()
        )));
    }
    let times = |count: usize, &side: &usize| count.saturating_mul(side.max(1));
    match shape.iter().fold(1, times) {
        ..=MAX_ENTRIES => Ok(shape.iter().product()),
        _ => Err(Error::new(format!(
            "an array of size {} is past the limit of {MAX_ENTRIES} entries",
            shape_text(shape)
        ))),
    }
}

/// Every position in an array of this shape, counted from 0, last index fastest.
pub fn positions(shape: &[usize]) -> impl Iterator<Item = Vec<usize>> + '_ {
    let first = (!shape.contains(&0)).then(|| vec![0; shape.len()]);
    std::iter::successors(first, move |position| {
        let axis = (0..shape.len()).rfind(|&axis| position[axis] + 1 < shape[axis])?;
        let mut next = position.clone();
        next[axis] += 1;
        next[axis + 1..].fill(0);
        Some(next)
    })
}

impl Array {
    pub(super) fn zeros(shape: Vec<usize>) -> Result<Self> {
        match entry_count(&shape)? {
            0 => Err(Error::new("the array is empty")),
            count => Ok(Self {
                shape,
                entries: vec![Entry::default(); count],
            }),
        }
    }

    /// The array with these entries, which fill the shape with the first index fastest.
    pub(super) fn from_columns(shape: Vec<usize>, entries: Vec<Entry>) -> Result<Self> {
        let reversed: Vec<usize> = shape.iter().rev().copied().collect();
        let mut array = Self::zeros(shape)?;
        for (mut position, entry) in positions(&reversed).zip(entries) {
            position.reverse();
            let offset = array.offset(&position);
            array.entries[offset] = entry;
        }
        Ok(array)
    }

    pub(super) fn offset(&self, position: &[usize]) -> usize {
        let axes = position.iter().zip(&self.shape);
        axes.fold(0, |offset, (index, side)| offset * side + index)
    }

    /// A single row or column as a vector, for formats that have only matrices.
    pub(super) fn squeezed(mut self) -> Self {
        if let [1, length @ (2..)] | [length @ (2..), 1] = self.shape[..] {
            self.shape = vec![length];
        }
        self
    }
}

/// An array that a text file fills entry by entry.
pub(super) struct Filling {
    pub array: Array,
    /// The line that set each offset.
    lines: FxHashMap<usize, usize>,
}

impl Filling {
    pub fn new(shape: Vec<usize>) -> Result<Self> {
        Ok(Self {
            array: Array::zeros(shape)?,
            lines: FxHashMap::default(),
        })
    }

    /// Sets an entry within the shape. Programs disagree on whether repeated entries add up,
    /// so those are refused.
    pub fn set(&mut self, position: &[usize], entry: Entry, line: usize) -> Result<()> {
        let offset = self.array.offset(position);
        match self.lines.entry(offset) {
            hash_map::Entry::Occupied(first) => Err(Error::new(format!(
                "this entry is already set by line {}; keep one line, with the value meant",
                first.get()
            ))),
            hash_map::Entry::Vacant(slot) => {
                slot.insert(line);
                self.array.entries[offset] = entry;
                Ok(())
            }
        }
    }
}
