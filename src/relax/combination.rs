//! A polynomial as a linear combination of others.

use rustc_hash::FxHashMap;

use super::pivots::{Pivots, SparseColumn};
use crate::exact::{Monomial, Polynomial, Rational};
use crate::solve::Control;

/// Weights w with Σ wₖ · partₖ = target, if there are any.
pub fn combination(
    parts: &[Polynomial],
    target: &Polynomial,
    control: &Control,
) -> Option<Vec<Rational>> {
    let mut rows: FxHashMap<&Monomial, u32> = FxHashMap::default();
    let mut columns: Vec<SparseColumn> = Vec::new();
    for part in parts {
        let entry = |(monomial, value)| {
            let next = rows.len() as u32;
            (
                *rows.entry(monomial).or_insert(next),
                Rational::clone(value),
            )
        };
        columns.push(part.terms().map(entry).collect());
    }
    let mut rhs = vec![Rational::ZERO; rows.len()];
    for (monomial, value) in target.terms() {
        rhs[*rows.get(monomial)? as usize] = value.clone();
    }
    let columns: Vec<&SparseColumn> = columns.iter().collect();
    let mut weights = vec![Rational::ZERO; parts.len()];
    for (column, weight) in
        Pivots::new(rows.len(), &columns, control)?.solve(&columns, &rhs, control)?
    {
        weights[column] = weight;
    }
    Some(weights)
}
