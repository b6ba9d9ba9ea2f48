//! Exact solutions of sparse linear systems of any rank, by p-adic lifting (Dixon, 1982).
//!
//! One elimination runs modulo a prime, which tells what is zero, and in floating point, which
//! tells what is large. So the pivots are both independent and well conditioned.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::exact::{Rational, lcm};
use crate::solve::Control;

/// Pairs (row, value) with distinct rows.
pub type SparseColumn = Vec<(u32, Rational)>;

const PRIME: u64 = (1 << 61) - 1;
/// A column becomes a pivot in the first pass in which this share of it survives elimination.
const PASSES: [f64; 4] = [0.2, 1e-2, 1e-5, 0.0];
/// Solutions longer than half this many words are given up.
const MAX_LIFTS: usize = 8192;

fn fold(value: u64) -> u64 {
    if value >= PRIME { value - PRIME } else { value }
}

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    fold((product as u64 & PRIME) + (product >> 61) as u64)
}

fn minus(a: u64, b: u64) -> u64 {
    fold(a + PRIME - b)
}

fn inverse(a: u64) -> u64 {
    let solution = i128::from(a).extended_gcd(&PRIME.into());
    solution.x.rem_euclid(PRIME.into()) as u64
}

fn residue(integer: &BigInt) -> u64 {
    let size = (integer.magnitude() % PRIME).to_u64().unwrap_or(0);
    if integer.is_negative() {
        minus(0, size)
    } else {
        size
    }
}

fn rational_residue(value: &Rational) -> u64 {
    match value.to_i64() {
        Some(integer) => integer.rem_euclid(PRIME as i64) as u64,
        None => times(
            residue(&value.numerator()),
            inverse(residue(&value.denominator())),
        ),
    }
}

/// An entry modulo the prime and in floating point.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    residue: u64,
    value: f64,
}

/// column = head · (unit vector of `row` + `rest`) + Σ c · (that vector of pivot k), over `used`.
struct Pivot {
    column: usize,
    row: u32,
    head_inverse: u64,
    rest: Vec<Entry>,
    used: Vec<(u32, u64)>,
}

/// A largest set of independent columns, with as many independent rows.
pub struct Pivots {
    pivots: Vec<Pivot>,
    pivot_of_row: Vec<Option<u32>>,
}

/// A dense column that is all zero between eliminations.
struct Scratch {
    entries: Vec<(u64, f64)>,
    touched: Vec<bool>,
    operations: usize,
}

impl Pivots {
    /// Fails only if the control stops it.
    pub fn new(rows: usize, columns: &[&SparseColumn], control: &Control) -> Option<Self> {
        let mut this = Self {
            pivots: Vec::new(),
            pivot_of_row: vec![None; rows],
        };
        let mut scratch = Scratch {
            entries: vec![(0, 0.0); rows],
            touched: vec![false; rows],
            operations: 0,
        };
        let mut waiting: Vec<usize> = (0..columns.len()).collect();
        waiting.sort_by_key(|&column| columns[column].len());
        let mut random = fastrand::Rng::with_seed(1);
        let mut annihilator = this.annihilator(&mut random);
        let (mut stored, mut wasted) = (rows, 0);
        for share in PASSES {
            for (count, column) in std::mem::take(&mut waiting).into_iter().enumerate() {
                if this.pivots.len() == rows {
                    return Some(this);
                }
                if count % 64 == 0 && control.should_stop() {
                    return None;
                }
                let entry = |(row, value): &(u32, Rational)| Entry {
                    row: *row,
                    residue: rational_residue(value),
                    value: value.to_f64(),
                };
                let entries: Vec<Entry> = columns[column].iter().map(entry).collect();
                if pair(&annihilator, &entries) == 0 {
                    continue;
                }
                let (rest, used) = this.eliminate(&entries, &mut scratch);
                let largest =
                    |entries: &[Entry]| entries.iter().map(|e| e.value.abs()).fold(0.0, f64::max);
                if rest.is_empty() {
                    wasted += scratch.operations;
                } else if largest(&rest) < share * largest(&entries) {
                    waiting.push(column);
                } else {
                    stored += rest.len();
                    this.push(column, rest, used);
                }
                if wasted > stored {
                    (annihilator, wasted) = (this.annihilator(&mut random), 0);
                }
            }
        }
        Some(this)
    }

    /// A random row vector that is orthogonal to the pivot columns. A column is, almost surely, in
    /// their span if it is orthogonal to this too, and that is quicker to test.
    fn annihilator(&self, random: &mut fastrand::Rng) -> Vec<u64> {
        let mut vector: Vec<u64> = self
            .pivot_of_row
            .iter()
            .map(|_| random.u64(1..PRIME))
            .collect();
        for pivot in self.pivots.iter().rev() {
            vector[pivot.row as usize] = minus(0, pair(&vector, &pivot.rest));
        }
        vector
    }

    /// What is left of the column outside the pivot rows, and the pivots that were used.
    fn eliminate(&self, column: &[Entry], scratch: &mut Scratch) -> (Vec<Entry>, Vec<(u32, u64)>) {
        let (mut due, mut free_rows, mut used) = (BinaryHeap::new(), Vec::new(), Vec::new());
        let (mut source, mut factor) = (column, (PRIME - 1, -1.0));
        scratch.operations = 0;
        loop {
            scratch.operations += source.len();
            for entry in source {
                let row = entry.row as usize;
                let (residue, value) = &mut scratch.entries[row];
                *residue = minus(*residue, times(factor.0, entry.residue));
                *value -= factor.1 * entry.value;
                if !std::mem::replace(&mut scratch.touched[row], true) {
                    match self.pivot_of_row[row] {
                        Some(pivot) => due.push(Reverse(pivot)),
                        None => free_rows.push(entry.row),
                    }
                }
            }
            let Some(Reverse(next)) = due.pop() else {
                break;
            };
            let pivot = &self.pivots[next as usize];
            factor = scratch.take(pivot.row);
            source = if factor.0 == 0 { &[] } else { &pivot.rest };
            used.extend((factor.0 != 0).then_some((next, factor.0)));
        }
        let take = |row: u32| {
            let (residue, value) = scratch.take(row);
            (residue != 0).then_some(Entry {
                row,
                residue,
                value,
            })
        };
        (free_rows.into_iter().filter_map(take).collect(), used)
    }

    fn push(&mut self, column: usize, mut rest: Vec<Entry>, used: Vec<(u32, u64)>) {
        let best =
            (0..rest.len()).max_by(|&a, &b| rest[a].value.abs().total_cmp(&rest[b].value.abs()));
        let head = rest.swap_remove(best.unwrap_or(0));
        let head_inverse = inverse(head.residue);
        for entry in &mut rest {
            entry.residue = times(entry.residue, head_inverse);
            entry.value = if head.value == 0.0 {
                0.0
            } else {
                entry.value / head.value
            };
        }
        self.pivot_of_row[head.row as usize] = Some(self.pivots.len() as u32);
        self.pivots.push(Pivot {
            column,
            row: head.row,
            head_inverse,
            rest,
            used,
        });
    }

    /// The independent rows, in increasing order. The others follow from them.
    pub fn rows(&self) -> Vec<usize> {
        (0..self.pivot_of_row.len())
            .filter(|&row| self.pivot_of_row[row].is_some())
            .collect()
    }

    /// Whether the system has a solution, almost surely.
    pub fn spans(&self, rhs: &[Rational]) -> bool {
        self.solve_modulo(rhs.iter().map(rational_residue).collect())
            .is_some()
    }

    fn solve_modulo(&self, mut rhs: Vec<u64>) -> Option<Vec<u64>> {
        let mut solution = Vec::with_capacity(self.pivots.len());
        for pivot in &self.pivots {
            let factor = std::mem::take(&mut rhs[pivot.row as usize]);
            for entry in &pivot.rest {
                let target = &mut rhs[entry.row as usize];
                *target = minus(*target, times(factor, entry.residue));
            }
            solution.push(factor);
        }
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            solution[k] = times(solution[k], pivot.head_inverse);
            for &(earlier, factor) in &pivot.used {
                solution[earlier as usize] =
                    minus(solution[earlier as usize], times(factor, solution[k]));
            }
        }
        rhs.iter().all(|&left| left == 0).then_some(solution)
    }

    /// Pairs (column, z) over the pivot columns with Σ z · column = rhs, exactly.
    pub fn solve(
        &self,
        columns: &[&SparseColumn],
        rhs: &[Rational],
        control: &Control,
    ) -> Option<Vec<(usize, Rational)>> {
        let (rhs_scale, target) = cleared(rhs.iter());
        let integer_columns: Vec<_> = (self.pivots.iter())
            .map(|pivot| cleared(columns[pivot.column].iter().map(|entry| &entry.1)))
            .collect();
        let unscale: Vec<u64> = integer_columns
            .iter()
            .map(|column| inverse(residue(&column.0)))
            .collect();
        let subtract = |from: &mut [BigInt], weights: &[BigInt]| {
            for ((pivot, (_, values)), weight) in
                self.pivots.iter().zip(&integer_columns).zip(weights)
            {
                for ((row, _), value) in columns[pivot.column].iter().zip(values) {
                    from[*row as usize] -= value * weight;
                }
            }
        };

        let mut residual = target.clone();
        let (mut modulus, mut expansion) = (BigInt::one(), vec![BigInt::zero(); self.pivots.len()]);
        for lift in 1..=MAX_LIFTS {
            if control.should_stop() {
                break;
            }
            let digits = self.solve_modulo(residual.iter().map(residue).collect())?;
            let digits: Vec<BigInt> = digits
                .iter()
                .zip(&unscale)
                .map(|(&z, &u)| times(z, u).into())
                .collect();
            subtract(&mut residual, &digits);
            residual.iter_mut().for_each(|entry| *entry /= PRIME);
            expansion
                .iter_mut()
                .zip(&digits)
                .for_each(|(sum, digit)| *sum += &modulus * digit);
            modulus *= PRIME;
            if !lift.is_power_of_two() {
                continue;
            }
            let Some((denominator, numerators)) = reconstruct(&expansion, &modulus) else {
                continue;
            };
            let mut error: Vec<BigInt> = target.iter().map(|entry| entry * &denominator).collect();
            subtract(&mut error, &numerators);
            if error.iter().all(Zero::is_zero) {
                let denominator = denominator * rhs_scale;
                let parts = self.pivots.iter().zip(&integer_columns).zip(numerators);
                let value = |((pivot, (scale, _)), z): ((&Pivot, &(BigInt, _)), BigInt)| {
                    (pivot.column, Rational::new(z * scale, denominator.clone()))
                };
                return Some(parts.map(value).collect());
            }
        }
        None
    }
}

impl Scratch {
    fn take(&mut self, row: u32) -> (u64, f64) {
        self.touched[row as usize] = false;
        std::mem::take(&mut self.entries[row as usize])
    }
}

fn pair(vector: &[u64], entries: &[Entry]) -> u64 {
    entries.iter().fold(0, |sum, entry| {
        fold(sum + times(vector[entry.row as usize], entry.residue))
    })
}

/// The least common denominator, and the values times it.
pub fn cleared<'a>(values: impl Iterator<Item = &'a Rational> + Clone) -> (BigInt, Vec<BigInt>) {
    let scale = values.clone().fold(BigInt::one(), |scale, value| {
        lcm(&scale, &value.denominator())
    });
    let integers = values
        .map(|value| value.numerator() * (&scale / value.denominator()))
        .collect();
    (scale, integers)
}

/// A common denominator and numerators, all below √modulus, for the residues (Wang, 1981).
fn reconstruct(residues: &[BigInt], modulus: &BigInt) -> Option<(BigInt, Vec<BigInt>)> {
    let limit = (modulus.bits() / 2).saturating_sub(8);
    let centered = |value: BigInt| {
        let value = value % modulus;
        if value.bits() > limit {
            value - modulus
        } else {
            value
        }
    };
    let mut denominator = BigInt::one();
    for residue in residues {
        let value = centered(residue * &denominator);
        let (mut remainders, mut factors) = (
            (modulus.clone(), value.mod_floor(modulus)),
            (BigInt::zero(), BigInt::one()),
        );
        while value.bits() > limit && remainders.1.bits() > limit {
            let (quotient, remainder) = remainders.0.div_rem(&remainders.1);
            remainders = (remainders.1, remainder);
            factors = (factors.1.clone(), factors.0 - quotient * factors.1);
        }
        denominator *= factors.1.abs();
        if denominator.bits() > limit {
            return None;
        }
    }
    let numerators = residues
        .iter()
        .map(|residue| centered(residue * &denominator))
        .collect();
    Some((denominator, numerators))
}
