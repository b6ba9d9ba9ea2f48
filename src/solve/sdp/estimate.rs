//! What solving a program will cost, and whether this machine has the memory.

use super::layout::Layout;
use super::pattern::{Pattern, dense_size, dense_work};
use super::{Block, Precision, Program, SolverError, Wide};
use crate::solve::dense::Real;

/// The block matrices that are alive at once during a step, conjugate directions included.
const LIVE_MATRICES: f64 = 70.0;

/// The work of one iteration on the blocks, in products of block matrices.
const PRODUCTS_PER_ITERATION: f64 = 40.0;

/// Bytes for each entry of the program and its two rearrangements, beside the values in those.
const BYTES_PER_ENTRY: f64 = 64.0;

/// Bytes of bookkeeping for each cell.
const BYTES_PER_CELL: f64 = 600.0;

/// The iterations that a typical program takes in each precision.
const TYPICAL_ITERATIONS: (f64, f64) = (15.0, 35.0);

/// A program this small fits anywhere, and the system need not be asked.
const SURELY_FITS: f64 = 1e8;

/// The memory taken to be free where the system does not say.
const ASSUMED_MEMORY: f64 = 8e9;

/// The rough cost of a solve with the built-in back end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub memory_bytes: f64,
    /// Float operations in a whole solve. One core does some 10¹⁰ in a second.
    pub flops: f64,
}

impl Estimate {
    /// For a program that is not built yet, whose constraints have `entries` entries in all, and all
    /// meet each other. It is too high for many small blocks that each meet few constraints.
    pub fn dense(
        blocks: &[Block],
        constraints: usize,
        entries: usize,
        precision: Precision,
    ) -> Self {
        let count = constraints as f64;
        let work = dense_work(count) + count * entries as f64;
        Self::from_parts(blocks, dense_size(count), work, entries, precision)
    }

    pub(super) fn of_pattern(program: &Program, pattern: &Pattern, precision: Precision) -> Self {
        let entries = program.constraints.iter().map(Vec::len).sum();
        let neighbours = pattern.size() / program.constraints.len().max(1) as f64;
        let work = pattern.work() + 2.0 * neighbours * entries as f64;
        Self::from_parts(&program.blocks, pattern.size(), work, entries, precision)
    }

    fn from_parts(
        blocks: &[Block],
        factor_size: f64,
        factor_work: f64,
        entries: usize,
        precision: Precision,
    ) -> Self {
        let (bytes, cost) = match precision {
            Precision::Double => (size_of::<f64>() as f64, TYPICAL_ITERATIONS.0),
            Precision::DoubleDouble => {
                (size_of::<Wide>() as f64, TYPICAL_ITERATIONS.1 * Wide::COST)
            }
        };
        let total = |power| -> f64 {
            let term = |block: &Block| match *block {
                Block::Semidefinite(side) => (side as f64).powi(power),
                Block::Diagonal(count) => count as f64,
            };
            blocks.iter().map(term).sum()
        };
        let numbers = factor_size + LIVE_MATRICES * total(2) + 2.0 * entries as f64;
        Self {
            memory_bytes: bytes * numbers
                + BYTES_PER_ENTRY * entries as f64
                + BYTES_PER_CELL * total(0),
            flops: 2.0 * cost * (factor_work + PRODUCTS_PER_ITERATION * total(3)),
        }
    }

    /// Fails if the memory is more than is free.
    pub fn check_memory(self) -> Result<(), SolverError> {
        check_memory(self.memory_bytes)
    }
}

impl Program {
    /// The cost of solving this valid program, with the sparsity of its Schur complement allowed for.
    pub fn estimate(&self, precision: Precision) -> Estimate {
        let blocks_alone = Estimate::dense(&self.blocks, 0, 0, precision);
        if blocks_alone.check_memory().is_err() {
            return blocks_alone;
        }
        Estimate::of_pattern(
            self,
            &Pattern::of(self, &Layout::new(&self.blocks)),
            precision,
        )
    }

    /// The memory of [`Self::estimate`].
    pub fn memory_bytes(&self, precision: Precision) -> f64 {
        self.estimate(precision).memory_bytes
    }
}

pub(super) fn check_memory(bytes: f64) -> Result<(), SolverError> {
    let available = if bytes < SURELY_FITS {
        SURELY_FITS
    } else {
        available_memory()
    };
    if bytes <= available {
        return Ok(());
    }
    Err(SolverError::TooLarge {
        needed_megabytes: (bytes / 1e6) as u64,
        available_megabytes: (available / 1e6) as u64,
    })
}

/// The bytes that this process may still use: the least of the system's free memory, the limit of
/// its control group, and what is left of its address space.
pub fn available_memory() -> f64 {
    let number = |path: &str, label: &str| -> Option<f64> {
        let text = std::fs::read_to_string(path).ok()?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    let free = number("/proc/meminfo", "MemAvailable:").map_or(ASSUMED_MEMORY, |kb| kb * 1024.0);
    let mapped = number("/proc/self/status", "VmSize:").unwrap_or(0.0) * 1024.0;
    let limits = [
        number("/sys/fs/cgroup/memory.max", ""),
        number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        number("/proc/self/limits", "Max address space").map(|limit| limit - mapped),
    ];
    limits.into_iter().flatten().fold(free, f64::min)
}
