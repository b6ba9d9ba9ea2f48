//! NumPy's `.npy`: a header that gives the type, shape and order, then the bare numbers.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::binary::{Kind, Storage, word};
use super::{Array, Entry, Error, Result, entry_count};
use crate::exact::Rational;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself reads no longer header unless it is told to.
const MAX_HEADER_BYTES: u64 = 10_000;

pub fn read(bytes: &[u8]) -> Result<Array> {
    screen_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data).map_err(|_| damaged())?;
    let (storage, is_complex) = storage(&header.dtype())?;
    let side = |&side: &u64| usize::try_from(side).unwrap_or(usize::MAX);
    let shape: Vec<usize> = header.shape().iter().map(side).collect();
    let count = entry_count(&shape)?;
    let entries = if is_complex {
        let parts = storage.read(data, 2 * count)?;
        let entry = |pair: &[Rational]| Entry::new(pair[0].clone(), pair[1].clone());
        parts.chunks_exact(2).map(entry).collect()
    } else {
        let entry = |real| Entry::new(real, Rational::ZERO);
        storage.read(data, count)?.into_iter().map(entry).collect()
    };
    match header.order() {
        Order::C if count > 0 => Ok(Array { shape, entries }),
        _ => Array::from_columns(shape, entries),
    }
}

fn damaged() -> Error {
    Error::new("this is not a NumPy .npy file, or its header is damaged")
}

fn not_numbers() -> Error {
    Error::new("the array must hold integers, or real or complex floats of at most 64 bits")
}

/// Lets only the header of a plain array of modest size through to `npyz`, which trusts the
/// length, the nesting and the shape that it finds.
fn screen_header(bytes: &[u8]) -> Result<()> {
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let length = word(bytes.get(8..start).ok_or_else(damaged)?, false);
    if !bytes.starts_with(MAGIC) || length > MAX_HEADER_BYTES {
        return Err(damaged());
    }
    let header = bytes
        .get(start..start + length as usize)
        .ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header);
    if header.matches(['{', '(', '[']).count() > 2 {
        return Err(not_numbers());
    }
    let sides = header.split(['(', ')']).nth(1).ok_or_else(damaged)?;
    let sides = sides
        .split(',')
        .map(str::trim)
        .filter(|side| !side.is_empty());
    let shape: Option<Vec<usize>> = sides.map(|side| side.parse().ok()).collect();
    entry_count(&shape.ok_or_else(damaged)?).map(drop)
}

/// How the numbers are stored, and whether they come in pairs.
fn storage(dtype: &DType) -> Result<(Storage, bool)> {
    let DType::Plain(plain) = dtype else {
        return Err(not_numbers());
    };
    let (kind, width) = match (plain.type_char(), plain.size_field()) {
        (TypeChar::Int, width @ (1 | 2 | 4 | 8)) => (Kind::Signed, width),
        (TypeChar::Uint | TypeChar::Bool, width @ (1 | 2 | 4 | 8)) => (Kind::Unsigned, width),
        (TypeChar::Float, width @ (2 | 4 | 8)) => (Kind::Float, width),
        (TypeChar::Complex, width @ (8 | 16)) => (Kind::Float, width / 2),
        _ => return Err(not_numbers()),
    };
    let storage = Storage {
        kind,
        width: width as usize,
        big_endian: plain.endianness() == Endianness::Big,
    };
    Ok((storage, plain.type_char() == TypeChar::Complex))
}
