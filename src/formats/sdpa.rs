//! SDPA's sparse format: minimise c·x subject to Σ xᵢFᵢ − F₀ ⪰ 0.
//!
//! That is the dual of the [`Program`] with C = −F₀, Aᵢ = Fᵢ and b = c, where y = −x.

use std::io::{self, Write};

use crate::solve::Control;
use crate::solve::sdp::{self, Block, Entry, Program, Settings, SolverError, Status, Wide};

const MAX_CONSTRAINTS: usize = 10_000_000;
const MAX_BLOCKS: usize = 10_000_000;
const MAX_SIDE: usize = 10_000_000;

/// The characters of a faulty word that a message quotes.
const QUOTED_LENGTH: usize = 40;

/// A solve that ends short of the tolerance still counts as optimal up to this error.
const ACCEPTABLE_ERROR: f64 = 1e-6;

/// A fault in a file, at a line and a column that count from one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct ReadError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | '(' | ')' | '{' | '}' | '\u{feff}')
}

/// The words of a file, line by line, without its comments.
struct Words<'a> {
    lines: std::str::Lines<'a>,
    line: &'a str,
    line_number: usize,
    /// The bytes of `line` that the last word took.
    word: std::ops::Range<usize>,
}

impl<'a> Words<'a> {
    fn fault(&self, message: String) -> ReadError {
        let column = self.line[..self.word.start].chars().count() + 1;
        ReadError {
            line: self.line_number.max(1),
            column,
            message,
        }
    }

    /// Moves to the next line that holds data, and says whether there is one.
    fn next_line(&mut self) -> bool {
        for line in self.lines.by_ref() {
            (self.line, self.line_number, self.word) = (line, self.line_number + 1, 0..0);
            let data = line.trim_start_matches(is_blank);
            if !data.is_empty() && !data.starts_with(['"', '*']) {
                return true;
            }
        }
        self.word = self.line.len()..self.line.len();
        false
    }

    fn in_line(&mut self) -> Option<&'a str> {
        let rest = self.line[self.word.end..].trim_start_matches(is_blank);
        let start = self.line.len() - rest.len();
        let word = rest
            .split(|c| is_blank(c) || matches!(c, '=' | '"' | '*'))
            .next()?;
        self.word = start..start + word.len();
        (!word.is_empty()).then_some(word)
    }

    /// The next word, which may lie on a later line if `wraps`, as `parse` reads it.
    fn expect<T>(
        &mut self,
        wanted: &str,
        wraps: bool,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, ReadError> {
        loop {
            if let Some(word) = self.in_line() {
                return parse(word).ok_or_else(|| {
                    let quoted: String = word.chars().take(QUOTED_LENGTH).collect();
                    self.fault(format!(
                        "expected {wanted}, found `{}`",
                        quoted.escape_debug()
                    ))
                });
            }
            if !(wraps && self.next_line()) {
                let ended = if wraps { "file" } else { "line" };
                return Err(self.fault(format!("expected {wanted}, but the {ended} ends")));
            }
        }
    }

    fn index(
        &mut self,
        wanted: &str,
        wraps: bool,
        range: std::ops::RangeInclusive<usize>,
    ) -> Result<usize, ReadError> {
        let index: i128 = self.expect(wanted, wraps, |word| word.parse().ok())?;
        usize::try_from(index)
            .ok()
            .filter(|index| range.contains(index))
            .ok_or_else(|| {
                self.fault(format!(
                    "{wanted} must be from {} to {}, not {index}",
                    range.start(),
                    range.end()
                ))
            })
    }

    fn number(&mut self, wanted: &str, wraps: bool) -> Result<Wide, ReadError> {
        // Fortran writes the exponent of a double with a D.
        let parse = |word: &str| {
            word.parse()
                .or_else(|_| word.replace(['d', 'D'], "e").parse())
                .ok()
        };
        self.expect(wanted, wraps, |word| {
            parse(word).filter(|value: &Wide| value.is_finite())
        })
    }

    /// Skips the rest of the line, which may be a remark such as `= mDIM` but not a further number.
    fn end_line(&mut self, after: &str) -> Result<(), ReadError> {
        if self
            .in_line()
            .is_some_and(|word| word.parse::<f64>().is_ok())
        {
            return Err(self.fault(format!("unexpected number after {after}")));
        }
        self.word = self.line.len()..self.line.len();
        Ok(())
    }

    fn block(&mut self) -> Result<Block, ReadError> {
        let size: i128 = self.expect("the size of a block", true, |word| word.parse().ok())?;
        match usize::try_from(size.unsigned_abs()) {
            Ok(side @ 1..=MAX_SIDE) if size < 0 => Ok(Block::Diagonal(side)),
            Ok(side @ 1..=MAX_SIDE) => Ok(Block::Semidefinite(side)),
            _ => Err(self.fault(format!(
                "the side of a block must be from 1 to {MAX_SIDE}, not {size}"
            ))),
        }
    }

    /// The number of a matrix, and one of its entries.
    fn entry(&mut self, program: &Program) -> Result<(usize, Entry), ReadError> {
        let matrix = self.index("the number of a matrix", false, 0..=program.rhs.len())?;
        let block = self.index("the number of a block", false, 1..=program.blocks.len())? - 1;
        let shape = program.blocks[block];
        let row = self.index("the row", false, 1..=shape.side())? as u32 - 1;
        let column = self.index("the column", false, 1..=shape.side())? as u32 - 1;
        if matches!(shape, Block::Diagonal(_)) && row != column {
            return Err(self.fault(format!(
                "block {} is diagonal, but this entry is not",
                block + 1
            )));
        }
        let value = self.number("a finite value", false)?;
        self.end_line("the five fields of an entry")?;
        Ok((
            matrix,
            Entry {
                block: block as u32,
                row: row.min(column),
                column: row.max(column),
                value,
            },
        ))
    }
}

/// Reads a file. An entry may lie in either triangle, but must not be given twice.
pub fn read(text: &str) -> Result<Program, ReadError> {
    let mut words = Words {
        lines: text.lines(),
        line: "",
        line_number: 0,
        word: 0..0,
    };
    let count = words.index("the number of constraints", true, 0..=MAX_CONSTRAINTS)?;
    words.end_line("the number of constraints")?;
    let blocks = words.index("the number of blocks", true, 1..=MAX_BLOCKS)?;
    words.end_line("the number of blocks")?;
    let blocks = (0..blocks)
        .map(|_| words.block())
        .collect::<Result<_, _>>()?;
    words.end_line("the last block size")?;
    let rhs = (0..count).map(|_| words.number("a finite coefficient of the objective", true));
    let rhs = rhs.collect::<Result<_, _>>()?;
    words.end_line("the last coefficient of the objective")?;

    let mut program = Program {
        blocks,
        cost: Vec::new(),
        constraints: vec![Vec::new(); count],
        rhs,
    };
    let mut places = Vec::new();
    while words.next_line() {
        let (matrix, entry) = words.entry(&program)?;
        places.push(((matrix, place(&entry)), words.line_number));
        match matrix.checked_sub(1) {
            Some(i) => program.constraints[i].push(entry),
            None => program.cost.push(Entry {
                value: -entry.value,
                ..entry
            }),
        }
    }
    places.sort_unstable();
    match places.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(&[(_, first), (_, line)]) => {
            let message =
                format!("this entry, or its mirror image, was already given on line {first}");
            Err(ReadError {
                line,
                column: 1,
                message,
            })
        }
        _ => Ok(program),
    }
}

fn place(entry: &Entry) -> (u32, u32, u32) {
    (
        entry.block,
        entry.row.min(entry.column),
        entry.row.max(entry.column),
    )
}

/// Writes a valid program with 30 digits, below a comment for each line of `comment`.
/// The format has no empty blocks, so each of those is written as an unused block of side one.
pub fn write(program: &Program, comment: &str, out: &mut dyn Write) -> io::Result<()> {
    comment
        .lines()
        .try_for_each(|line| writeln!(out, "* {line}"))?;
    writeln!(
        out,
        "{}\n{}",
        program.rhs.len(),
        program.blocks.len().max(1)
    )?;
    let size = |block: &Block| match *block {
        Block::Semidefinite(side) => side.max(1).to_string(),
        Block::Diagonal(side) => format!("-{}", side.max(1)),
    };
    let sizes: Vec<String> = program.blocks.iter().map(size).collect();
    writeln!(
        out,
        "{}",
        if sizes.is_empty() {
            "1".into()
        } else {
            sizes.join(" ")
        }
    )?;
    writeln!(
        out,
        "{}",
        program
            .rhs
            .iter()
            .map(Wide::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    )?;
    for (matrix, entries) in std::iter::once(&program.cost)
        .chain(&program.constraints)
        .enumerate()
    {
        let mut entries = entries.clone();
        entries.sort_by_key(place);
        for run in entries.chunk_by(|a, b| place(a) == place(b)) {
            let sum: Wide = run.iter().map(|entry| entry.value).sum();
            let (block, row, column) = place(&run[0]);
            if sum != Wide::ZERO {
                let value = if matrix == 0 { -sum } else { sum };
                writeln!(
                    out,
                    "{matrix} {} {} {} {value}",
                    block + 1,
                    row + 1,
                    column + 1
                )?;
            }
        }
    }
    Ok(())
}

/// What became of SDPA's minimisation over x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Optimal,
    Infeasible,
    /// There is a direction along which the objective falls for ever.
    Unbounded,
    Failed,
}

/// The result of a solve in SDPA's sign convention. Its JSON is that of `tpo sdp --json`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Answer {
    pub status: Verdict,
    /// c·x, if the status is optimal.
    pub objective: Option<f64>,
    /// ⟨F₀, Y⟩, if the status is optimal.
    pub dual_objective: Option<f64>,
    /// See [`sdp::Solution::error`].
    pub error: f64,
    pub iterations: usize,
}

/// Solves a program from [`read`]. If floats fall well short, it tries again in double-double.
pub fn solve(
    program: &Program,
    settings: &Settings,
    control: &Control,
) -> Result<Answer, SolverError> {
    let acceptable = ACCEPTABLE_ERROR.max(settings.tolerance);
    let solution = sdp::solve_within(program, settings, acceptable, control)?;
    let status = match solution.status {
        Status::Optimal => Verdict::Optimal,
        Status::Inaccurate if solution.error <= acceptable => Verdict::Optimal,
        Status::DualInfeasible => Verdict::Infeasible,
        Status::PrimalInfeasible => Verdict::Unbounded,
        Status::Inaccurate | Status::Stopped | Status::Failed => Verdict::Failed,
    };
    let turned = |objective: f64| (status == Verdict::Optimal).then_some(0.0 - objective);
    Ok(Answer {
        status,
        objective: turned(solution.dual_objective),
        dual_objective: turned(solution.primal_objective),
        error: solution.error,
        iterations: solution.iterations,
    })
}
