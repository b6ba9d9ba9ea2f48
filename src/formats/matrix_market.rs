//! Matrix Market (Boisvert, Pozo and Remington, 1996): a banner, the size, then either the nonzero
//! entries with their positions or all entries by columns. A symmetric matrix lists one triangle.

use super::array::Filling;
use super::text::records;
use super::{Array, Entry, Error, Result, number};
use crate::exact::Rational;

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Banner {
    has_positions: bool,
    /// How many numbers make up a value: none in a pattern, two if it is complex.
    parts: usize,
    symmetry: Symmetry,
}

pub fn read(text: &str) -> Result<Array> {
    let banner = Banner::read(text).ok_or_else(|| {
        Error::new("expected a first line such as `%%MatrixMarket matrix coordinate real general`")
    })?;
    let mut lines = records(text, &['%']);
    let (line, size) = lines
        .next()
        .ok_or_else(|| Error::new("the size is missing"))?;
    let (mut filling, stated) = banner.size(&size).map_err(|error| error.on_line(line))?;
    let (height, width) = (filling.array.shape[0], filling.array.shape[1]);
    let mut places = (0..width).flat_map(|j| (banner.first_row(j)..height).map(move |i| [i, j]));
    let stated = stated.unwrap_or_else(|| places.clone().count());
    let mut listed = 0;
    for (line, words) in lines {
        listed += 1;
        if listed <= stated {
            let stored = banner.store(&mut filling, &words, places.next(), line);
            stored.map_err(|error| error.on_line(line))?;
        }
    }
    if listed != stated {
        return Err(Error::new(format!(
            "the size calls for {stated} entries, but the file lists {listed}"
        )));
    }
    Ok(filling.array.squeezed())
}

impl Banner {
    fn read(text: &str) -> Option<Self> {
        let line = text.trim_start().lines().next()?.to_lowercase();
        let words: Vec<&str> = line.split_whitespace().collect();
        let ["%%matrixmarket", "matrix", layout, field, symmetry] = words[..] else {
            return None;
        };
        let has_positions = match layout {
            "coordinate" => true,
            "array" => false,
            _ => return None,
        };
        let parts = match field {
            "pattern" if has_positions => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            "hermitian" => Symmetry::Hermitian,
            _ => return None,
        };
        Some(Self {
            has_positions,
            parts,
            symmetry,
        })
    }

    /// The matrix to fill, and the number of entries if the file states it.
    fn size(&self, words: &[&str]) -> Result<(Filling, Option<usize>)> {
        let (height, width, stated) = match (words, self.has_positions) {
            ([height, width, stated], true) => (height, width, Some(number::natural(stated)?)),
            ([height, width], false) => (height, width, None),
            (_, true) => {
                return Err(Error::new(
                    "expected the numbers of rows, columns and entries",
                ));
            }
            (_, false) => return Err(Error::new("expected the numbers of rows and columns")),
        };
        let (height, width) = (number::natural(height)?, number::natural(width)?);
        if self.symmetry != Symmetry::General && height != width {
            return Err(Error::new("a matrix with a symmetry must be square"));
        }
        Ok((Filling::new(vec![height, width])?, stated))
    }

    fn first_row(&self, column: usize) -> usize {
        match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric | Symmetry::Hermitian => column,
            Symmetry::Skew => column + 1,
        }
    }

    /// Stores the entry on one line, at `place` unless the line gives its position.
    fn store(
        &self,
        filling: &mut Filling,
        words: &[&str],
        place: Option<[usize; 2]>,
        line: usize,
    ) -> Result<()> {
        let indices = if self.has_positions { 2 } else { 0 };
        if words.len() != indices + self.parts {
            let (expected, found) = (indices + self.parts, words.len());
            return Err(Error::new(format!(
                "expected {expected} numbers, found {found}"
            )));
        }
        let index = |axis: usize| number::index(words[axis], filling.array.shape[axis]);
        let [i, j] = match place {
            Some(place) if !self.has_positions => place,
            _ => [index(0)?, index(1)?],
        };
        let part = |k: usize, absent| {
            words
                .get(indices + k)
                .map_or(Ok(absent), |w| number::real(w))
        };
        let (re, im) = (part(0, Rational::ONE)?, part(1, Rational::ZERO)?);
        let entry = Entry::new(re.clone(), im.clone());
        let mirrored = match self.symmetry {
            Symmetry::General => return filling.set(&[i, j], entry, line),
            Symmetry::Symmetric => Entry::new(re, im),
            Symmetry::Skew => Entry::new(-re, -im),
            Symmetry::Hermitian => Entry::new(re, -im),
        };
        if i != j {
            filling.set(&[j, i], mirrored, line)?;
        } else if mirrored != entry {
            return Err(Error::new("this diagonal entry breaks the stated symmetry"));
        }
        filling.set(&[i, j], entry, line)
    }
}
