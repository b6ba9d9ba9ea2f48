//! A symmetric matrix s·FFᵀ + R is positive semidefinite if s ≥ 0 and R is diagonally dominant
//! with a nonnegative diagonal (Gershgorin, 1931). F may be any matrix.

use serde::{Deserialize, Serialize};

use super::{Context, Rejection};
use crate::exact::{Interval, Rational};

reasons! {
    Fault {
        NegativeScale => "the scale of a factor is negative",
        WrongSide => "a factor has more rows than its matrix",
        NotDominant { row: usize } => "row {row} of the remainder is not diagonally dominant",
    }
}

/// The matrix scale · FFᵀ. Entries of F that are left out, and rows, are zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Factor {
    pub scale: Rational,
    pub rows: Vec<Vec<Rational>>,
}

impl Factor {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The lower triangle of FFᵀ, without the scale, for a matrix of at most this side.
    pub fn products(
        &self,
        side: usize,
        context: &Context,
    ) -> Result<Vec<Vec<Rational>>, Rejection> {
        require!(!self.scale.is_negative(), Fault::NegativeScale);
        require!(self.rows.len() <= side, Fault::WrongSide);
        let count = self.rows.len();
        let entries: usize = self.rows.iter().map(Vec::len).sum();
        context.charge_arithmetic(count.saturating_mul(count), 0)?;
        context.charge([count as u64, entries as u64])?;
        let words: Vec<Option<Vec<i64>>> = self
            .rows
            .iter()
            .map(|row| row.iter().map(Rational::to_i64).collect())
            .collect();
        let in_words = |i: usize, j: usize| {
            let mut pairs = words[i].as_ref()?.iter().zip(words[j].as_ref()?);
            pairs.try_fold(0_i128, |sum, (&a, &b)| {
                sum.checked_add(i128::from(a) * i128::from(b))
            })
        };
        let product =
            |i: usize, j: usize| match in_words(i, j) {
                Some(sum) => Ok(Rational::from(sum)),
                None => self.rows[i].iter().zip(&self.rows[j]).try_fold(
                    Rational::ZERO,
                    |sum, (a, b)| {
                        context.charge_arithmetic(1, sum.bits() + a.bits() + b.bits())?;
                        Ok(sum + a * b)
                    },
                ),
            };
        (0..count)
            .map(|i| (0..=i).map(|j| product(i, j)).collect())
            .collect()
    }

    /// Checks that every symmetric matrix whose entry (i, j), j ≤ i, lies in `entry(i, j)` is
    /// positive semidefinite.
    pub fn check(
        &self,
        side: usize,
        entry: &dyn Fn(usize, usize) -> Result<Interval, Rejection>,
        context: &Context,
    ) -> Result<(), Rejection> {
        context.charge_arithmetic(side.saturating_mul(side), 0)?;
        let products = self.products(side, context)?;
        let mut dominance = Dominance::new(side);
        for (i, j) in (0..side).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let product = products
                .get(i)
                .map(|row| row[j].clone())
                .unwrap_or_default();
            let entry = entry(i, j)?;
            context.charge_arithmetic(1, entry.bits() + product.bits() + self.scale.bits())?;
            dominance.add(
                i,
                j,
                &(entry - Interval::point(product * &self.scale)),
                context,
            )?;
        }
        dominance.check()
    }
}

/// For each row of a symmetric matrix, a lower bound on its diagonal entry less the sizes of the
/// others.
pub struct Dominance(Vec<Rational>);

impl Dominance {
    pub fn new(side: usize) -> Self {
        Self(vec![Rational::ZERO; side])
    }

    /// Adds a value from the range to entry (i, j) and, off the diagonal, to entry (j, i).
    pub fn add(
        &mut self,
        i: usize,
        j: usize,
        range: &Interval,
        context: &Context,
    ) -> Result<(), Rejection> {
        require!(
            i.max(j) < self.0.len(),
            Rejection::OutOfRange("an entry of a matrix")
        );
        context.charge_arithmetic(2, self.0[i].bits().max(self.0[j].bits()) + range.bits())?;
        if i == j {
            self.0[i] += range.lower();
        } else {
            let size = range.magnitude();
            self.0[i] -= &size;
            self.0[j] -= size;
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), Rejection> {
        match self.0.iter().position(Rational::is_negative) {
            Some(row) => Err(Fault::NotDominant { row }.into()),
            None => Ok(()),
        }
    }
}
