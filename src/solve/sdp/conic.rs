//! Programs solved by clarabel (Goulart and Chen, 2024).
//!
//! X is written as Σ zₖGₖ with z in a product of clarabel's cones. Clarabel gets the dual problem,
//! in which the numbers ⟨Gₖ, C − Aᵀy⟩ lie in the same cones, and z is its multiplier. Diagonally
//! dominant X need only a linear program, and scaled ones only second-order cones (Ahmadi and
//! Majumdar, 2019).

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use super::estimate::check_memory;
use super::layout::{Cell, Layout};
use super::record::{Claim, judge};
use super::standard::{Point, Standard};
use super::{Cone, Program, Settings, Solution, SolverError};
use crate::solve::Control;
use crate::solve::dense::kernels::{add_scaled, dot, norm};

// Clarabel's semidefinite cone calls BLAS and LAPACK, and leaves it to its user to link them.
#[cfg(feature = "clarabel-sdp")]
#[link(name = "openblas")]
unsafe extern "C" {}

/// Clarabel measures errors in its own way, so it is asked for this share of the tolerance.
const TOLERANCE_MARGIN: f64 = 0.1;

/// Bytes that clarabel needs for each nonzero of its linear system, fill-in included, roughly.
const BYTES_PER_NONZERO: f64 = 100.0;

/// The matrices Gₖ.
struct Generators {
    /// For each place in the lower triangle of a flat vector, the k and the entries of the Gₖ there.
    by_place: Vec<Vec<(usize, f64)>>,
    count: usize,
    cones: Vec<SupportedConeT<f64>>,
}

impl Generators {
    fn new(layout: &Layout, cone: Cone) -> Result<Self, SolverError> {
        let mut generators = Self {
            by_place: vec![Vec::new(); layout.length],
            count: 0,
            cones: Vec::new(),
        };
        for &cell in &layout.cells {
            match cone {
                _ if cell.side == 1 => generators.add_dominant(cell),
                Cone::DiagonallyDominant => generators.add_dominant(cell),
                Cone::ScaledDiagonallyDominant => generators.add_scaled_dominant(cell),
                #[cfg(feature = "clarabel-sdp")]
                Cone::Semidefinite => generators.add_semidefinite(cell),
                #[cfg(not(feature = "clarabel-sdp"))]
                Cone::Semidefinite => return Err(SolverError::ClarabelMissing),
            }
        }
        Ok(generators)
    }

    fn add(&mut self, cell: Cell, entries: &[(usize, usize, f64)]) {
        for &(row, column, value) in entries {
            self.by_place[cell.offset + column * cell.side + row].push((self.count, value));
        }
        self.count += 1;
    }

    /// The extreme rays eᵢeᵢᵀ and (eᵢ ± eⱼ)(eᵢ ± eⱼ)ᵀ (Barker and Carlson, 1975).
    fn add_dominant(&mut self, cell: Cell) {
        for i in 0..cell.side {
            self.add(cell, &[(i, i, 1.0)]);
            for j in 0..i {
                self.add(cell, &[(i, i, 1.0), (j, j, 1.0), (i, j, 1.0)]);
                self.add(cell, &[(i, i, 1.0), (j, j, 1.0), (i, j, -1.0)]);
            }
        }
        self.cones
            .push(SupportedConeT::NonnegativeConeT(cell.side * cell.side));
    }

    /// A sum of semidefinite 2 × 2 matrices, each [t + u, w; w, t − u] with t ≥ ‖(u, w)‖.
    fn add_scaled_dominant(&mut self, cell: Cell) {
        for i in 0..cell.side {
            for j in 0..i {
                self.add(cell, &[(i, i, 1.0), (j, j, 1.0)]);
                self.add(cell, &[(i, i, 1.0), (j, j, -1.0)]);
                self.add(cell, &[(i, j, 1.0)]);
                self.cones.push(SupportedConeT::SecondOrderConeT(3));
            }
        }
    }

    /// An orthonormal basis of the symmetric matrices, in clarabel's order.
    #[cfg(feature = "clarabel-sdp")]
    fn add_semidefinite(&mut self, cell: Cell) {
        for i in 0..cell.side {
            (0..i).for_each(|j| self.add(cell, &[(i, j, std::f64::consts::FRAC_1_SQRT_2)]));
            self.add(cell, &[(i, i, 1.0)]);
        }
        self.cones.push(SupportedConeT::PSDTriangleConeT(cell.side));
    }

    /// The matrix of the ⟨Gₖ, Aᵢ⟩, with a column for each constraint.
    fn pair_constraints(&self, standard: &Standard<'_, f64>) -> CscMatrix<f64> {
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for constraint in &standard.rows {
            let mut column = Vec::new();
            for term in constraint {
                column.extend(
                    self.by_place[term.place]
                        .iter()
                        .map(|&(k, entry)| (k, 2.0 * entry * term.value)),
                );
            }
            column.sort_by_key(|&(k, _)| k);
            for run in column.chunk_by(|a, b| a.0 == b.0) {
                rows.push(run[0].0);
                values.push(run.iter().map(|&(_, value)| value).sum());
            }
            starts.push(rows.len());
        }
        CscMatrix::new(self.count, standard.rows.len(), starts, rows, values)
    }

    /// The ⟨Gₖ, B⟩ for a flat matrix B.
    fn pair(&self, layout: &Layout, flat: &[f64]) -> Vec<f64> {
        let mut pairings = vec![0.0; self.count];
        let on_diagonal: Vec<f64> = layout.identity();
        for ((generators, value), diagonal) in self.by_place.iter().zip(flat).zip(on_diagonal) {
            generators
                .iter()
                .for_each(|&(k, entry)| pairings[k] += (2.0 - diagonal) * entry * value);
        }
        pairings
    }

    /// Σ zₖGₖ.
    fn combine(&self, layout: &Layout, weights: &[f64]) -> Vec<f64> {
        let sum = |generators: &Vec<(usize, f64)>| {
            generators
                .iter()
                .map(|&(k, entry)| weights[k] * entry)
                .sum()
        };
        let mut flat: Vec<f64> = self.by_place.iter().map(sum).collect();
        for cell in &layout.cells {
            super::layout::mirror_lower(&mut flat[cell.entries()], cell.side);
        }
        flat
    }
}

/// The memory that clarabel will need. It holds a dense matrix over all entries of a semidefinite block.
fn memory_bytes(program: &Program, layout: &Layout, cone: Cone) -> f64 {
    let per_cell = |cell: &Cell| match cone {
        Cone::Semidefinite => (cell.side as f64).powi(4) / 8.0,
        _ => 8.0 * (cell.side as f64).powi(2),
    };
    let entries: usize = program.constraints.iter().map(Vec::len).sum();
    BYTES_PER_NONZERO * (layout.cells.iter().map(per_cell).sum::<f64>() + 2.0 * entries as f64)
}

pub(super) fn solve(
    program: &Program,
    layout: &Layout,
    settings: &Settings,
    control: &Control,
) -> Result<Solution, SolverError> {
    if settings.cone == Cone::Semidefinite && !cfg!(feature = "clarabel-sdp") {
        return Err(SolverError::ClarabelMissing);
    }
    check_memory(memory_bytes(program, layout, settings.cone))?;
    let count = program.constraints.len();
    let standard = Standard::<f64>::new(program, layout, &Vec::from_iter(0..count));
    let generators = Generators::new(layout, settings.cone)?;
    let tolerance = settings.tolerance * TOLERANCE_MARGIN;
    let options = DefaultSettings {
        verbose: false,
        max_iter: settings.max_iterations.try_into().unwrap_or(u32::MAX),
        tol_feas: tolerance,
        tol_gap_abs: tolerance / standard.objective_unit().max(1.0),
        tol_gap_rel: tolerance / standard.objective_unit().max(1.0),
        ..DefaultSettings::default()
    };
    let objective: Vec<f64> = standard.rhs.iter().map(|value| -value).collect();
    let (matrix, offset) = (
        generators.pair_constraints(&standard),
        generators.pair(layout, &standard.cost),
    );
    let no_squares = CscMatrix::zeros((count, count));
    let mut solver = DefaultSolver::new(
        &no_squares,
        &objective,
        &matrix,
        &offset,
        &generators.cones,
        options,
    )
    .map_err(|error| SolverError::Clarabel(error.to_string()))?;
    let control = control.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| control.should_stop());
    solver.solve();

    let found = solver.solution;
    let mut point = Point {
        primal: generators.combine(layout, &found.z),
        dual: found.x,
        slack: standard.cost.clone(),
    };
    let (claim, size) = match found.status {
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
            point.dual.fill(0.0);
            (Claim::Ray, f64::INFINITY)
        }
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
            point.primal.fill(0.0);
            point.slack.fill(0.0);
            (Claim::Ray, dot(&standard.rhs, &point.dual))
        }
        SolverStatus::CallbackTerminated => (Claim::Stopped, 1.0),
        _ => (Claim::Optimum, 1.0),
    };
    // S is made to fit y, so its error shows as its distance from clarabel's point in the cone.
    add_scaled(&mut point.slack, -1.0, &standard.combine(&point.dual));
    let mut distance = generators.pair(layout, &point.slack);
    add_scaled(&mut distance, -1.0, &found.s);
    let iterations = found.iterations as usize;
    Ok(judge(
        &standard,
        point,
        claim,
        norm(&distance) / size,
        settings.tolerance,
        iterations,
    ))
}
