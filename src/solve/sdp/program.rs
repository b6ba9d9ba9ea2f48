//! Semidefinite programs, what a caller may ask of the solver, and what comes back.

use std::ops::Range;

use crate::solve::dense::{Mat, Wide};

/// One diagonal block of the matrix variable, with its side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    Semidefinite(usize),
    /// Nonnegative numbers, on the diagonal of a matrix that is otherwise zero.
    Diagonal(usize),
}

impl Block {
    pub fn side(self) -> usize {
        match self {
            Self::Semidefinite(side) | Self::Diagonal(side) => side,
        }
    }
}

/// An entry of a symmetric block matrix, counted from zero, with `row <= column`. It stands for its
/// mirror image too, so off the diagonal it counts twice in an inner product. Repeats add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub block: u32,
    pub row: u32,
    pub column: u32,
    pub value: Wide,
}

/// Minimise ⟨C, X⟩ subject to ⟨Aᵢ, X⟩ = bᵢ and X ⪰ 0.
/// The dual is to maximise b·y subject to S = C − Σ yᵢAᵢ ⪰ 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub blocks: Vec<Block>,
    pub cost: Vec<Entry>,
    pub constraints: Vec<Vec<Entry>>,
    pub rhs: Vec<Wide>,
}

impl Program {
    /// Checks that the sizes agree, and that every entry is finite and lies in its block.
    pub fn validate(&self) -> Result<(), SolverError> {
        let malformed = |reason| Err(SolverError::Malformed(reason));
        if self.constraints.len() != self.rhs.len() {
            let (rows, values) = (self.constraints.len(), self.rhs.len());
            return malformed(format!("{rows} constraints have {values} right-hand sides"));
        }
        if let Some(i) = self.rhs.iter().position(|value| !value.is_finite()) {
            return malformed(format!(
                "the right-hand side of constraint {i} is not finite"
            ));
        }
        for entry in self.cost.iter().chain(self.constraints.iter().flatten()) {
            let Entry {
                block,
                row,
                column,
                value,
            } = *entry;
            let fits = match self.blocks.get(block as usize) {
                Some(&Block::Semidefinite(side)) => (row.max(column) as usize) < side,
                Some(&Block::Diagonal(side)) => row == column && (row as usize) < side,
                None => false,
            };
            if !fits || !value.is_finite() {
                let fault = if fits {
                    "is not finite"
                } else {
                    "does not exist"
                };
                return malformed(format!("entry ({row}, {column}) of block {block} {fault}"));
            }
        }
        Ok(())
    }
}

/// The arithmetic of the built-in solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    #[default]
    Double,
    DoubleDouble,
}

/// Who solves the program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    #[default]
    Builtin,
    /// Needs the cargo feature `clarabel-sdp`.
    Clarabel,
    /// A program that takes SDPA's arguments and files, with its own first arguments.
    Command(Vec<String>),
}

/// The cone to which each semidefinite block of X is restricted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cone {
    #[default]
    Semidefinite,
    DiagonallyDominant,
    ScaledDiagonallyDominant,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub precision: Precision,
    pub backend: Backend,
    pub cone: Cone,
    /// The [`Solution::error`] at which to stop.
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            precision: Precision::default(),
            backend: Backend::default(),
            cone: Cone::default(),
            tolerance: 1e-8,
            max_iterations: 200,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// Progress ended above the tolerance. The solution is the best iterate: judge it by its error.
    Inaccurate,
    /// y and S are a ray: b·y = 1 and S = −Σ yᵢAᵢ ⪰ 0.
    PrimalInfeasible,
    /// X is a ray: ⟨C, X⟩ = −1, ⟨Aᵢ, X⟩ = 0 and X ⪰ 0.
    DualInfeasible,
    /// The control asked to stop. The solution is the best iterate.
    Stopped,
    /// Nothing of use was found.
    Failed,
}

/// The value of one block.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockValue {
    block: Block,
    /// The lower triangle by rows, or the diagonal alone.
    entries: Vec<Wide>,
}

impl BlockValue {
    /// The block with `entry(i, j)` at each of its places with `i <= j`.
    pub fn from_fn(block: Block, mut entry: impl FnMut(usize, usize) -> Wide) -> Self {
        let rows = |j| -> Range<usize> {
            match block {
                Block::Semidefinite(_) => 0..j + 1,
                Block::Diagonal(_) => j..j + 1,
            }
        };
        let places = (0..block.side()).flat_map(|j| rows(j).map(move |i| (i, j)));
        Self {
            block,
            entries: places.map(|(i, j)| entry(i, j)).collect(),
        }
    }

    pub fn side(&self) -> usize {
        self.block.side()
    }

    /// The entry in row `i` and column `j`, in either triangle.
    pub fn get(&self, i: usize, j: usize) -> Wide {
        let (i, j) = (i.min(j), i.max(j));
        match self.block {
            Block::Semidefinite(_) => self.entries[j * (j + 1) / 2 + i],
            Block::Diagonal(_) if i == j => self.entries[i],
            Block::Diagonal(_) => Wide::ZERO,
        }
    }

    pub fn to_f64(&self) -> Mat<f64> {
        Mat::from_fn(self.side(), self.side(), |i, j| self.get(i, j).to_f64())
    }

    pub fn to_wide(&self) -> Mat<Wide> {
        Mat::from_fn(self.side(), self.side(), |i, j| self.get(i, j))
    }
}

/// Whatever the status, there is a value for every block and every constraint.
#[derive(Clone, Debug)]
pub struct Solution {
    pub status: Status,
    /// X.
    pub primal: Vec<BlockValue>,
    /// S.
    pub slack: Vec<BlockValue>,
    /// y.
    pub dual: Vec<Wide>,
    /// ⟨C, X⟩.
    pub primal_objective: f64,
    /// b·y.
    pub dual_objective: f64,
    /// The worst of the relative residuals and the relative gap; for a ray, its relative residual.
    pub error: f64,
    pub iterations: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolverError {
    #[error("the semidefinite program is malformed: {0}")]
    Malformed(String),
    #[error(
        "solving this semidefinite program needs about {needed_megabytes} MB of memory, and \
         {available_megabytes} MB are available; use a smaller relaxation or a larger machine"
    )]
    TooLarge {
        needed_megabytes: u64,
        available_megabytes: u64,
    },
    #[error(
        "this build cannot solve semidefinite programs with clarabel; install OpenBLAS and \
         build with `--features clarabel-sdp`"
    )]
    ClarabelMissing,
    #[error("clarabel refused the program: {0}")]
    Clarabel(String),
    #[error("the solver command `{command}` {fault}")]
    Command { command: String, fault: String },
}
