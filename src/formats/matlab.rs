//! MATLAB's `.mat`, versions 5 to 7 (The MathWorks, *MAT-File Format*): a header, then one tagged
//! element for each variable, which may be compressed. Entries run first index fastest.

use std::borrow::Cow;

use libflate::zlib::Decoder;

use super::binary::{Kind, Storage, word};
use super::text::quoted;
use super::{Array, Entry, Error, MAX_FILE_BYTES, MAX_ORDER, Result, entry_count, read_at_most};
use crate::exact::Rational;

const HEADER_BYTES: usize = 128;
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
const SPARSE_CLASS: u64 = 5;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u64> = SPARSE_CLASS..=15;
const COMPLEX_FLAG: u64 = 0x800;

/// Whether the file has the header of this format.
pub fn is_announced(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB") && matches!(bytes.get(126..HEADER_BYTES), Some(b"IM" | b"MI"))
}

/// Reads the array named `wanted`, or the only one.
pub fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Array> {
    let mut file = Elements::of_file(bytes)?;
    let (mut names, mut chosen, mut room) = (Vec::new(), None, MAX_FILE_BYTES);
    while !file.rest.is_empty() {
        let content = file.variable(&mut room)?;
        let Some(variable) = Variable::open(file.inside(&content))? else {
            continue;
        };
        names.push(quoted(&variable.name));
        if wanted == Some(&variable.name) {
            return variable.array();
        }
        chosen = Some(content);
    }
    names.truncate(20);
    let list = names.join(", ");
    Err(Error::new(match (wanted, chosen) {
        (None, Some(content)) if names.len() == 1 => {
            return Variable::open(file.inside(&content))?
                .ok_or_else(damaged)?
                .array();
        }
        (_, None) => "the file holds no array of numbers".into(),
        (None, _) => format!("the file holds {list}; name one, as in load(\"f.mat\", \"A\")"),
        (Some(name), _) => format!("there is no array of numbers {}, only {list}", quoted(name)),
    }))
}

fn damaged() -> Error {
    Error::new("the MATLAB file is damaged or cut short")
}

/// A run of tagged elements.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn of_file(bytes: &'a [u8]) -> Result<Self> {
        let big_endian = match bytes.get(124..HEADER_BYTES) {
            Some(b"\x00\x01IM") => false,
            Some(b"\x01\x00MI") => true,
            Some(b"\x00\x02IM" | b"\x02\x00MI") => {
                return Err(Error::new(
                    "MATLAB's version 7.3 is not read; save with `-v7`",
                ));
            }
            _ => return Err(Error::new("this is not a MATLAB file; save it with `-v7`")),
        };
        let rest = &bytes[HEADER_BYTES..];
        Ok(Self { rest, big_endian })
    }

    fn inside<'b>(&self, rest: &'b [u8]) -> Elements<'b> {
        let big_endian = self.big_endian;
        Elements { rest, big_endian }
    }

    fn word(&self, bytes: &[u8], at: usize) -> Result<u64> {
        let bytes = bytes.get(at..at + 4).ok_or_else(damaged)?;
        Ok(word(bytes, self.big_endian))
    }

    /// The type and content of the next element. A short one has its length in its type's word.
    fn next(&mut self) -> Result<(u64, &'a [u8])> {
        let tag = self.word(self.rest, 0)?;
        let (start, length) = match tag >> 16 {
            0 => (8, self.word(self.rest, 4)? as usize),
            length => (4, length as usize),
        };
        let content = self.rest[start..].get(..length).ok_or_else(damaged)?;
        let end = match tag {
            COMPRESSED => start + length,
            _ => (start + length).next_multiple_of(8),
        };
        self.rest = self.rest.get(end..).unwrap_or_default();
        Ok((tag & 0xffff, content))
    }

    /// The content of the next variable, which may inflate to at most `room` bytes.
    fn variable(&mut self, room: &mut usize) -> Result<Cow<'a, [u8]>> {
        match self.next()? {
            (MATRIX, content) => Ok(content.into()),
            (COMPRESSED, content) => {
                let decoder = Decoder::new(content).map_err(|_| damaged())?;
                let inflated = read_at_most(decoder, *room)
                    .map_err(|error| Error::new(format!("cannot unpack a variable: {error}")))?;
                *room -= inflated.len();
                match self.inside(&inflated).next()? {
                    (MATRIX, content) => Ok(content.to_vec().into()),
                    _ => Err(damaged()),
                }
            }
            _ => Err(damaged()),
        }
    }

    /// The storage and content of the next element, which holds numbers.
    fn numeric(&mut self) -> Result<(Storage, &'a [u8])> {
        let (tag, content) = self.next()?;
        let (kind, width) = match tag {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        let big_endian = self.big_endian;
        Ok((
            Storage {
                kind,
                width,
                big_endian,
            },
            content,
        ))
    }

    /// The first `most` sizes or indices in the next element, or all if there are fewer.
    fn naturals(&mut self, most: usize) -> Result<Vec<usize>> {
        let (storage, content) = self.numeric()?;
        let natural =
            |bytes| usize::try_from(word(bytes, storage.big_endian)).map_err(|_| damaged());
        content
            .chunks_exact(storage.width)
            .take(most)
            .map(natural)
            .collect()
    }

    fn entries(&mut self, count: usize, is_complex: bool) -> Result<Vec<Entry>> {
        let mut part = || {
            self.numeric()
                .and_then(|(storage, bytes)| storage.read(bytes, count))
        };
        let real = part()?;
        let imaginary = if is_complex { part()? } else { Vec::new() };
        let imaginary = imaginary
            .into_iter()
            .chain(std::iter::repeat(Rational::ZERO));
        Ok(real
            .into_iter()
            .zip(imaginary)
            .map(|(re, im)| Entry::new(re, im))
            .collect())
    }
}

/// An array of numbers whose entries are still to be read.
struct Variable<'a> {
    name: String,
    flags: u64,
    shape: Vec<usize>,
    data: Elements<'a>,
}

impl<'a> Variable<'a> {
    /// `None` for text, cells, structures, objects and MATLAB's own nameless data.
    fn open(mut data: Elements<'a>) -> Result<Option<Self>> {
        let (_, flags) = data.next()?;
        let flags = data.word(flags, 0)?;
        if !NUMERIC_CLASSES.contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let shape = data.naturals(MAX_ORDER + 1)?;
        let name = String::from_utf8_lossy(data.next()?.1).into_owned();
        Ok((!name.is_empty()).then_some(Self {
            name,
            flags,
            shape,
            data,
        }))
    }

    fn array(mut self) -> Result<Array> {
        let count = entry_count(&self.shape)?;
        let is_complex = self.flags & COMPLEX_FLAG != 0;
        let mut array = if self.flags & 0xff == SPARSE_CLASS {
            self.sparse(is_complex)?
        } else {
            Array::from_columns(self.shape, self.data.entries(count, is_complex)?)?
        };
        if array.shape == [1, 1] {
            array.shape.clear();
        }
        Ok(array.squeezed())
    }

    /// Reads compressed columns: the row of each entry, where each column starts, the entries.
    fn sparse(mut self, is_complex: bool) -> Result<Array> {
        let [height, width] = self.shape[..] else {
            return Err(damaged());
        };
        let mut array = Array::zeros(self.shape)?;
        let rows = self.data.naturals(height * width)?;
        let starts = self.data.naturals(width + 1)?;
        let count = starts
            .get(width)
            .copied()
            .filter(|&count| count <= rows.len());
        let entries = self.data.entries(count.ok_or_else(damaged)?, is_complex)?;
        if !starts.is_sorted() || rows[..entries.len()].iter().any(|&row| row >= height) {
            return Err(damaged());
        }
        for column in 0..width {
            for place in starts[column]..starts[column + 1] {
                array.entries[rows[place] * width + column] = entries[place].clone();
            }
        }
        Ok(array)
    }
}
