//! Positive semidefiniteness of a sparse symmetric matrix S by a Cholesky elimination in integers.
//!
//! The elimination finds an integer matrix F and keeps exact account of what its divisions leave
//! over. If S − F Fᵀ is diagonally dominant with a nonnegative diagonal, then S ⪰ 0 (Gershgorin).

use std::mem::take;

use super::Fault;
use crate::check::{Context, Rejection};

/// The most entries of F, which bounds memory.
const MAX_FILL: usize = 1 << 26;

/// The lower triangle of S as a sum of integers, with a bound on what rounding them down lost.
pub(super) struct Rounded {
    /// The (row, term) pairs of each column. Rows may repeat.
    columns: Vec<Vec<(u32, i128)>>,
    /// For each row, a bound on the absolute values that its diagonal entry must still dominate.
    debts: Vec<i128>,
}

impl Rounded {
    pub(super) fn zero(side: usize) -> Self {
        Self {
            columns: vec![Vec::new(); side],
            debts: vec![0; side],
        }
    }

    /// Adds a number in [floor, floor + 1) at (row, column), with row ≥ column, and at its mirror.
    pub(super) fn add(&mut self, row: usize, column: usize, floor: i128, is_exact: bool) {
        self.columns[column].push((row as u32, floor));
        if !is_exact {
            self.debts[row] += 1;
            self.debts[column] += 1;
        }
    }

    /// The increasing rows of each column of F: its own, and those of each column whose first row
    /// below the diagonal it is. So from any row i on, a column's rows are among those of column i.
    fn patterns(&self, context: &Context) -> Result<Vec<Vec<u32>>, Rejection> {
        let mut patterns: Vec<Vec<u32>> = vec![Vec::new(); self.columns.len()];
        let mut fill = 0;
        for (column, terms) in self.columns.iter().enumerate() {
            let mut rows = take(&mut patterns[column]);
            rows.extend(terms.iter().map(|term| term.0).chain([column as u32]));
            rows.sort();
            rows.dedup();
            rows.shrink_to_fit();
            fill += rows.len();
            require!(fill <= MAX_FILL, Rejection::TooLarge("entries of a factor"));
            context.charge([rows.len() as u64, rows.len() as u64 / 2 + 50])?;
            if let Some(&parent) = rows.get(1) {
                patterns[parent as usize].extend(&rows[1..]);
            }
            patterns[column] = rows;
        }
        Ok(patterns)
    }

    pub(super) fn check(mut self, context: &Context) -> Result<(), Rejection> {
        let patterns = self.patterns(context)?;
        let mut factor: Vec<Vec<i64>> = Vec::new();
        // The (column, position) of the entries of F in each row, and each row's latest position.
        let mut waiting: Vec<Vec<(usize, usize)>> = vec![Vec::new(); patterns.len()];
        let mut positions = vec![0; patterns.len()];

        for (column, rows) in patterns.iter().enumerate() {
            for (position, &row) in rows.iter().enumerate() {
                positions[row as usize] = position;
            }
            let mut sums = vec![0_i128; rows.len()];
            for (row, term) in take(&mut self.columns[column]) {
                let sum = &mut sums[positions[row as usize]];
                *sum = sum.checked_add(term).ok_or(Fault::NotDefinite)?;
            }
            let mut full = Vec::new();
            for (earlier, from) in take(&mut waiting[column]) {
                let (its_rows, values) = (&patterns[earlier][from..], &factor[earlier][from..]);
                if its_rows.len() == rows.len() {
                    full.push(values);
                } else {
                    for (&row, &value) in its_rows.iter().zip(values) {
                        let sum = &mut sums[positions[row as usize]];
                        *sum = less_product(*sum, values[0], value).ok_or(Fault::NotDefinite)?;
                    }
                }
                if let Some(&next) = its_rows.get(1) {
                    waiting[next as usize].push((earlier, from + 1));
                }
            }
            subtract_full_columns(&mut sums, &full).ok_or(Fault::NotDefinite)?;
            factor.push(self.divide(rows, &sums).ok_or(Fault::NotDefinite)?);
            if let Some(&next) = rows.get(1) {
                waiting[next as usize].push((column, 1));
            }
        }
        Ok(())
    }

    /// The next column of F from that of S − F Fᵀ, if the remainders leave its row dominant.
    fn divide(&mut self, rows: &[u32], sums: &[i128]) -> Option<Vec<i64>> {
        let available = sums[0].checked_sub(self.debts[rows[0] as usize])?;
        // Each remainder is below the pivot, so lowering the root by their number pays for them.
        let pivot = (available.checked_isqrt()? - (rows.len() as i128 - 1)).max(0);
        let mut spare = available - pivot * pivot;
        let mut values = vec![i64::try_from(pivot).ok()?];
        for (&row, &sum) in rows.iter().zip(sums).skip(1) {
            let quotient = sum.checked_div(pivot).unwrap_or(0);
            let remainder = (sum - quotient * pivot).checked_abs()?;
            spare = spare.checked_sub(remainder)?;
            let debt = &mut self.debts[row as usize];
            *debt = debt.checked_add(remainder)?;
            values.push(i64::try_from(quotient).ok()?);
        }
        (spare >= 0).then_some(values)
    }
}

fn less_product(sum: i128, a: i64, b: i64) -> Option<i128> {
    sum.checked_sub(i128::from(a) * i128::from(b))
}

/// Subtracts each column times its first entry, for columns as long as `sums`. Dense matrices
/// spend all their time here, and four columns at once save most of the traffic to `sums`.
fn subtract_full_columns(sums: &mut [i128], columns: &[&[i64]]) -> Option<()> {
    let (fours, rest) = columns.as_chunks::<4>();
    for [a, b, c, d] in fours {
        let heads = [a[0], b[0], c[0], d[0]];
        for ((((sum, &a), &b), &c), &d) in sums.iter_mut().zip(*a).zip(*b).zip(*c).zip(*d) {
            let half = less_product(less_product(*sum, heads[0], a)?, heads[1], b)?;
            *sum = less_product(less_product(half, heads[2], c)?, heads[3], d)?;
        }
    }
    for column in rest {
        for (sum, &value) in sums.iter_mut().zip(*column) {
            *sum = less_product(*sum, column[0], value)?;
        }
    }
    Some(())
}
