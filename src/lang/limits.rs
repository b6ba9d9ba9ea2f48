//! The limits on a script. They lie well above real use, and past them comes a refusal rather
//! than a hang or a crash. `docs/language.md` lists them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, Result};
use crate::exact::MAX_DEGREE;
use crate::formats::number::MAX_DIGITS;

/// The size of the largest script.
pub const MAX_SCRIPT_BYTES: usize = 16 << 20;

/// How deep brackets, blocks, conditions and powers may nest in the text.
pub const MAX_NESTING: usize = 256;

/// How deep operations may nest while they are evaluated, those in function calls included.
pub const MAX_DEPTH: usize = 10_000;

/// Holds [`MAX_DEPTH`] levels of evaluation several times over, also without optimisation.
pub const STACK_BYTES: usize = 64 << 20;

/// The bits in [`MAX_DIGITS`] decimal digits, and one for a denominator of 1.
pub const MAX_BITS: u64 = (MAX_DIGITS as u64 * 3_321_929).div_ceil(1_000_000) + 1;

/// The most terms of a polynomial, or of all entries of an array. A dense quartic form in 100
/// variables has 4.4 million. A term that takes the memory of several counts as several.
pub const MAX_TERMS: usize = 5_000_000;

/// The most variables in one declaration, and the largest dimension of a tensor or graph.
pub const MAX_DIMENSION: usize = 200_000;

/// The most variables of all declarations together.
pub const MAX_VARIABLES: usize = 100_000_000;

/// The most questions in one run of a script.
pub const MAX_QUESTIONS: usize = 100_000;

/// The longest name of a question, which becomes part of a file's name.
pub const MAX_LABEL_BYTES: usize = 200;

/// The most steps that one statement may take. A step is about one operation on small integers.
pub const MAX_STEPS: u64 = 1_000_000_000;

/// What things cost in steps, by the time they take.
pub mod cost {
    pub const ITERATION: u64 = 10;
    pub const CALL: u64 = 20;
    pub const TERM: u64 = 40;
    pub const STATEMENT: u64 = 200;
    pub const PRINT: u64 = 5_000;
    pub const INTERVAL: u64 = 2_000;
    pub const ROOT: u64 = 1_000;
    pub const SERIES: u64 = 100_000;
    pub const FILE: u64 = 100_000;
}

/// How many steps pass between two looks at the interrupt flag.
const POLL_STEPS: u64 = 1 << 16;

/// The steps that a statement has taken, and the flag that stops it early.
#[derive(Clone, Default)]
pub struct Budget {
    spent: u64,
    next_poll: u64,
    pub interrupt: Arc<AtomicBool>,
}

impl Budget {
    pub fn renew(&mut self) {
        (self.spent, self.next_poll) = (0, 0);
    }

    /// Pays for work before it is done.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent < self.next_poll {
            Ok(())
        } else {
            self.poll()
        }
    }

    /// Pays for `count` things at `each` steps.
    pub fn spend_on(&mut self, count: usize, each: u64) -> Result<()> {
        self.spend(each.saturating_mul(count as u64))
    }

    #[cold]
    fn poll(&mut self) -> Result<()> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Error::interrupt());
        }
        self.foresee(0)?;
        self.next_poll = self.spent + POLL_STEPS;
        Ok(())
    }

    /// Refuses at once work that would use up the budget later.
    pub fn foresee(&self, steps: u64) -> Result<()> {
        if self.spent.saturating_add(steps) <= MAX_STEPS {
            return Ok(());
        }
        Err(Error::new(format!(
            "this is too much work: it is past the limit of {MAX_STEPS} steps for one statement"
        )))
    }
}

pub fn check_script_size(name: &str, bytes: usize) -> Result<()> {
    if bytes <= MAX_SCRIPT_BYTES {
        return Ok(());
    }
    let limit = MAX_SCRIPT_BYTES >> 20;
    Err(Error::new(format!(
        "{name} is larger than the limit of {limit} MiB for a script"
    ))
    .with_help("keep large data in a file of its own, and `load` it"))
}

pub fn check_bits(bits: u64) -> Result<()> {
    if bits <= MAX_BITS {
        return Ok(());
    }
    Err(Error::new(format!(
        "this number has more digits than the limit of {MAX_DIGITS}"
    )))
}

pub fn check_degree(degree: u64) -> Result<()> {
    if degree <= MAX_DEGREE.into() {
        return Ok(());
    }
    Err(Error::new(format!(
        "the degree {degree} is past the limit of {MAX_DEGREE}"
    )))
}

pub fn check_terms(terms: usize) -> Result<()> {
    if terms <= MAX_TERMS {
        return Ok(());
    }
    Err(Error::new(format!(
        "this value is too large: it is past the limit of {MAX_TERMS} terms"
    )))
}

/// How many monomials of a degree there are in some variables, or `usize::MAX` if that is more.
pub fn monomial_count(variables: usize, degree: usize) -> usize {
    let others = variables.saturating_sub(1);
    let (few, many) = (others.min(degree), others.max(degree));
    let next = |count: usize, k: usize| Some(count.checked_mul(many.checked_add(k)?)? / k);
    (1..=few).try_fold(1, next).unwrap_or(usize::MAX)
}
