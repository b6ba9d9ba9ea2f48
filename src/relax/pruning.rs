//! Facial reduction by inspection (Permenter and Parrilo, 2018). If an equation sets a sum of
//! diagonal entries of one sign to zero, their basis elements cannot occur. Without constraints,
//! this leaves no monomial outside half the Newton polytope.

use super::gram::{Column, GramBlock};

/// Removes those basis elements, with their columns, and the blocks that are left empty.
pub fn prune(blocks: &mut Vec<GramBlock>, columns: &mut Vec<Column>, has_zero_rhs: &[bool]) {
    let mut alive: Vec<Vec<bool>> = blocks
        .iter()
        .map(|block| vec![true; block.basis.len()])
        .collect();
    loop {
        // Whether each equation has a term that can be positive, and one that can be negative.
        let mut signs = vec![[false; 2]; has_zero_rhs.len()];
        for column in columns.iter() {
            for (row, value) in &column.entries {
                signs[*row as usize][0] |= column.i != column.j || value.is_positive();
                signs[*row as usize][1] |= column.i != column.j || value.is_negative();
            }
        }
        let one_sided = |row: usize| has_zero_rhs[row] && signs[row] != [true; 2];
        for column in columns.iter().filter(|column| column.i == column.j) {
            alive[column.block][column.i] &= !column
                .entries
                .iter()
                .any(|entry| one_sided(entry.0 as usize));
        }
        let before = columns.len();
        columns.retain(|column| alive[column.block][column.i] && alive[column.block][column.j]);
        if columns.len() == before {
            break;
        }
    }

    let places = |alive: &mut dyn Iterator<Item = bool>| -> Vec<usize> {
        alive
            .scan(0, |next, kept| {
                Some(std::mem::replace(next, *next + usize::from(kept)))
            })
            .collect()
    };
    let block_places = places(&mut alive.iter().map(|flags| flags.contains(&true)));
    let basis_places: Vec<Vec<usize>> = alive
        .iter()
        .map(|flags| places(&mut flags.iter().copied()))
        .collect();
    for column in columns {
        let within = &basis_places[column.block];
        (column.block, column.i, column.j) = (
            block_places[column.block],
            within[column.i],
            within[column.j],
        );
    }
    for (block, flags) in blocks.iter_mut().zip(&alive) {
        let mut flags = flags.iter();
        block.basis.retain(|_| flags.next() == Some(&true));
    }
    blocks.retain(|block| !block.basis.is_empty());
}
