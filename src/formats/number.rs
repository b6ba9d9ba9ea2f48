//! Numerals, read exactly.

use num_bigint::BigInt;

use super::text::quoted;
use super::{Entry, Error, Result};
use crate::exact::Rational;

/// The most digits of a number, those of its denominator included.
pub const MAX_DIGITS: usize = 100_000;

/// The largest power of ten in a data file. It is past that of every floating-point type in
/// common use, and keeps a small file from filling the memory.
const MAX_DATA_EXPONENT: usize = 400;

const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

fn not_a_number(text: &str) -> Error {
    Error::new(format!("{} is not a finite number", quoted(text)))
}

/// Whether the numeral is negative, and what follows its sign.
fn unsigned(text: &str) -> (bool, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads `-12`, `0.5`, `.5`, `5.`, `1e-9` or Fortran's `1D-9`.
pub fn decimal(text: &str) -> Result<Rational> {
    scientific(text, MAX_DIGITS)
}

fn scientific(text: &str, max_exponent: usize) -> Result<Rational> {
    let (negative, size) = unsigned(text);
    let (mantissa, exponent) = size.split_once(['e', 'E', 'd', 'D']).unwrap_or((size, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shrinks, exponent) = unsigned(exponent);
    let digits = [whole, fraction].concat();
    if !is_digits(&digits) || !is_digits(exponent) {
        return Err(not_a_number(text));
    }
    let exponent: usize = exponent.parse().unwrap_or(usize::MAX);
    if exponent.saturating_add(digits.len()) > MAX_DIGITS {
        return Err(Error::new(format!(
            "{} has more digits than the limit of {MAX_DIGITS}",
            quoted(text)
        )));
    }
    if exponent > max_exponent {
        return Err(Error::new(format!(
            "the exponent of {} is past the limit of {max_exponent}",
            quoted(text)
        )));
    }
    let size = match digits.parse::<i64>() {
        Ok(word) => Rational::from(word),
        Err(_) => digits
            .parse::<BigInt>()
            .map_err(|_| not_a_number(text))?
            .into(),
    };
    let shift = if shrinks { -1 } else { 1 } * exponent as i32 - fraction.len() as i32;
    let power = match 10_i64.checked_pow(shift.unsigned_abs()) {
        Some(word) => Rational::from(word),
        None => Rational::from(10).pow(shift.unsigned_abs()),
    };
    let size = if shift < 0 {
        size / power
    } else {
        size * power
    };
    Ok(if negative { -size } else { size })
}

/// Reads a decimal or a quotient of two.
pub(super) fn real(text: &str) -> Result<Rational> {
    let read = |part| scientific(part, MAX_DATA_EXPONENT);
    let Some((top, bottom)) = text.split_once('/') else {
        return read(text);
    };
    let quotient = read(top)
        .ok()
        .zip(read(bottom).ok().and_then(|b| b.recip()));
    quotient
        .map(|(top, inverse)| top * inverse)
        .ok_or_else(|| not_a_number(text))
}

/// Reads a real number, `1+2i`, `-3i` or NumPy's `(1+2j)`.
pub(super) fn complex(text: &str) -> Result<Entry> {
    let inner = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let Some(parts) = inner.unwrap_or(text).strip_suffix(['i', 'j']) else {
        return Ok(Entry::new(real(text)?, Rational::ZERO));
    };
    let mut signs = parts.rmatch_indices(|c| c == '+' || MINUS_SIGNS.contains(&c));
    let split = signs.find(|&(at, _)| at > 0 && !parts[..at].ends_with(['e', 'E', '+']));
    let (re, im) = split.map_or(("0", parts), |(at, _)| parts.split_at(at));
    let im = im
        .replacen("+-", "-", 1)
        .replacen("+ ", "+", 1)
        .replacen("- ", "-", 1);
    let im = if matches!(&*im, "+" | "-") {
        im + "1"
    } else {
        im
    };
    match (real(re.trim_end()), real(&im)) {
        (Ok(re), Ok(im)) => Ok(Entry::new(re, im)),
        _ => Err(not_a_number(text)),
    }
}

/// Reads a count or an index, which some programs write as `3.0` or `3e+00`.
pub(super) fn natural(text: &str) -> Result<usize> {
    let by_value = || usize::try_from(real(text).ok()?.to_i64()?).ok();
    let number = text.parse().ok().or_else(by_value);
    number.ok_or_else(|| Error::new(format!("{} is not a count or an index", quoted(text))))
}

/// Reads an index from 1 to `count`, and counts it from 0.
pub(super) fn index(text: &str, count: usize) -> Result<usize> {
    match natural(text)? {
        index if (1..=count).contains(&index) => Ok(index - 1),
        index => Err(Error::new(format!(
            "the index {index} is outside 1..{count}"
        ))),
    }
}
