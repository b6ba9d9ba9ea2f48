//! Data files in and out. Decimal text is read exactly, and a binary float as the rational
//! that it is.

mod array;
mod binary;
mod dimacs;
mod frostt;
mod matlab;
mod matrix_market;
pub mod number;
mod numpy;
pub mod poema;
pub mod sdpa;
mod table;
pub mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use array::{Array, Entry, MAX_ENTRIES, MAX_ORDER, entry_count, positions, shape_text};

/// The size of the largest data file, also after decompression.
pub const MAX_FILE_BYTES: usize = 128 << 20;

/// Why a file cannot be read. The caller names the file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    fn on_line(self, line: usize) -> Self {
        Self(format!("line {line}: {self}"))
    }
}

type Result<T> = std::result::Result<T, Error>;

/// What a data file holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// A number, vector, matrix or tensor.
    Array(Array),
    /// A graph.
    Graph {
        /// The number of vertices.
        vertices: usize,
        /// Pairs of different vertices, counted from 0.
        edges: Vec<[usize; 2]>,
    },
}

/// The kinds of data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// CSV, or columns of plain text.
    Table,
    /// Matrix Market.
    MatrixMarket,
    /// NumPy's `.npy`.
    Numpy,
    /// MATLAB's `.mat`, versions 5 to 7.
    Matlab,
    /// FROSTT's `.tns`.
    Frostt,
    /// A DIMACS graph.
    Dimacs,
}

impl Format {
    /// The format that the content announces, or else the one that the extension stands for.
    pub fn of(path: &Path, bytes: &[u8]) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let has_line = |start: &str| {
            let head = text::decode(&bytes[..bytes.len().min(4096)]).unwrap_or_default();
            head.lines()
                .any(|line| line.trim_start().starts_with(start))
        };
        Ok(match extension.to_lowercase().as_str() {
            _ if bytes.starts_with(numpy::MAGIC) => Self::Numpy,
            _ if matlab::is_announced(bytes) => Self::Matlab,
            _ if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") => {
                return Err(Error::new(
                    "this is a compressed archive or a workbook; unpack it, or save it as CSV or .npy",
                ));
            }
            _ if has_line("%%MatrixMarket") => Self::MatrixMarket,
            _ if has_line("p edge") || has_line("p col") => Self::Dimacs,
            "npy" => Self::Numpy,
            "mat" if bytes.contains(&0) => Self::Matlab,
            "mtx" | "mm" => Self::MatrixMarket,
            "tns" => Self::Frostt,
            "clq" | "col" | "dimacs" | "mis" => Self::Dimacs,
            _ => Self::Table,
        })
    }

    /// Reads a file's content. `variable` chooses among the arrays of a MATLAB file.
    pub fn read(self, bytes: &[u8], variable: Option<&str>) -> Result<Data> {
        let array = match self {
            Self::Matlab => matlab::read(bytes, variable),
            _ if variable.is_some() => Err(Error::new(
                "only a MATLAB file holds several arrays to choose from by name",
            )),
            Self::Numpy => numpy::read(bytes),
            Self::Table => table::read(&text::decode(bytes)?),
            Self::MatrixMarket => matrix_market::read(&text::decode(bytes)?),
            Self::Frostt => frostt::read(&text::decode(bytes)?),
            Self::Dimacs => return dimacs::read(&text::decode(bytes)?),
        };
        array.map(Data::Array)
    }
}

/// Reads the data file at `path`, whatever its format.
pub fn load(path: &Path, variable: Option<&str>) -> Result<Data> {
    if path.metadata().is_ok_and(|about| !about.is_file()) {
        return Err(Error::new("it is not a regular file"));
    }
    let bytes = read_file(path, MAX_FILE_BYTES)?;
    Format::of(path, &bytes)?.read(&bytes, variable)
}

/// The content of a file of at most `limit` bytes.
pub fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| Error::new(error.to_string()))?;
    match file.metadata() {
        Ok(about) if about.len() > limit as u64 => Err(too_large(limit)),
        _ => read_at_most(file, limit),
    }
}

fn read_at_most(reader: impl Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match reader.take(limit as u64 + 1).read_to_end(&mut bytes) {
        Ok(length) if length > limit => Err(too_large(limit)),
        Ok(_) => Ok(bytes),
        Err(error) => Err(Error::new(error.to_string())),
    }
}

fn too_large(limit: usize) -> Error {
    Error::new(format!(
        "it is larger than the limit of {} MiB",
        limit >> 20
    ))
}
