//! Machine numbers as the rationals that they are (IEEE 754).

use super::{Error, Result};
use crate::exact::Rational;

#[derive(Clone, Copy)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// How a file stores each number.
#[derive(Clone, Copy)]
pub struct Storage {
    pub kind: Kind,
    /// In bytes: 1, 2, 4 or 8, and at least 2 for a float.
    pub width: usize,
    pub big_endian: bool,
}

/// The unsigned integer in at most eight bytes.
pub fn word(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    match big_endian {
        true => bytes.iter().fold(0, append),
        false => bytes.iter().rev().fold(0, append),
    }
}

impl Storage {
    /// The first `count` numbers in `bytes`.
    pub fn read(self, bytes: &[u8], count: usize) -> Result<Vec<Rational>> {
        let numbers = bytes.chunks_exact(self.width);
        if numbers.len() < count {
            return Err(Error::new(format!(
                "the file is cut short: it holds {} of {count} numbers",
                numbers.len()
            )));
        }
        let read = |(place, bytes)| {
            self.number(word(bytes, self.big_endian)).ok_or_else(|| {
                Error::new(format!("number {place} of the array is NaN or infinite"))
            })
        };
        (1..=count).zip(numbers).map(read).collect()
    }

    fn number(self, word: u64) -> Option<Rational> {
        let unused = 64 - 8 * self.width;
        let signed = (word << unused) as i64 >> unused;
        let (exponent_bits, fraction_bits) = match (self.kind, self.width) {
            (Kind::Signed, _) => return Some(signed.into()),
            (Kind::Unsigned, _) => return Some(word.into()),
            (Kind::Float, 2) => (5, 10),
            (Kind::Float, 4) => (8, 23),
            (Kind::Float, _) => (11, 52),
        };
        let fraction = signed & ((1 << fraction_bits) - 1);
        let infinite = (1 << exponent_bits) - 1;
        let (mantissa, exponent) = match (signed >> fraction_bits) & infinite {
            0 if fraction == 0 => return Some(Rational::ZERO),
            0 => (fraction, 1),
            exponent if exponent == infinite => return None,
            exponent => (fraction | 1 << fraction_bits, exponent),
        };
        let scale = Rational::power_of_two(exponent - infinite / 2 - fraction_bits);
        Some(Rational::from(mantissa * signed.signum()) * scale)
    }
}
