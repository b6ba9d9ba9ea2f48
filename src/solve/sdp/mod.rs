//! Semidefinite programming.
//!
//! The built-in solver is a primal-dual interior-point method on the homogeneous embedding
//! (`embedding`). Each `step` solves the `newton` equations under the Nesterov–Todd `scaling`, through
//! the `factor` of their `schur` complement.

mod command;
mod conic;
mod embedding;
mod estimate;
mod factor;
mod layout;
mod newton;
mod pattern;
mod program;
mod record;
mod scaling;
mod schur;
mod standard;
mod step;

pub use super::dense::Wide;
pub use estimate::{Estimate, available_memory};
pub use program::{
    Backend, Block, BlockValue, Cone, Entry, Precision, Program, Settings, Solution, SolverError,
    Status,
};

use super::Control;
use layout::Layout;
use pattern::Pattern;

/// From this size a solve moves into the thread pool, from where sharing out work is much cheaper.
const POOLED_FLOPS: f64 = 1e9;

/// Solves `program` and its dual. Failing to converge is a [`Status`], not an error.
pub fn solve(
    program: &Program,
    settings: &Settings,
    control: &Control,
) -> Result<Solution, SolverError> {
    program.validate()?;
    Estimate::dense(&program.blocks, 0, 0, settings.precision).check_memory()?;
    let layout = Layout::new(&program.blocks);
    match (&settings.backend, settings.cone) {
        _ if is_trivial(program, &layout) => solve_here(program, &layout, settings, control),
        (Backend::Builtin, Cone::Semidefinite) => solve_here(program, &layout, settings, control),
        (Backend::Command(command), Cone::Semidefinite) => {
            command::solve(command, program, &layout, settings, control)
        }
        _ => conic::solve(program, &layout, settings, control),
    }
}

/// Whether there is no unknown, or a constraint 0 = b with b ≠ 0. Other solvers refuse such programs.
fn is_trivial(program: &Program, layout: &Layout) -> bool {
    let is_void = |entries: &[Entry]| entries.iter().all(|entry| entry.value == Wide::ZERO);
    let mut constraints = program.constraints.iter().zip(&program.rhs);
    layout.cells.is_empty()
        || constraints.any(|(entries, &rhs)| rhs != Wide::ZERO && is_void(entries))
}

fn solve_here(
    program: &Program,
    layout: &Layout,
    settings: &Settings,
    control: &Control,
) -> Result<Solution, SolverError> {
    let pattern = Pattern::of(program, layout);
    let estimate = Estimate::of_pattern(program, &pattern, settings.precision);
    estimate.check_memory()?;
    let solve = match settings.precision {
        Precision::Double => embedding::solve::<f64>,
        Precision::DoubleDouble => embedding::solve::<Wide>,
    };
    let solve = || solve(program, layout, &pattern, settings, control);
    Ok(if estimate.flops > POOLED_FLOPS {
        rayon::scope(|_| solve())
    } else {
        solve()
    })
}

/// As [`solve`], but if the built-in solver ends in floats with an error above `acceptable`, it tries
/// again in double-double, memory allowing, and returns the better result.
pub fn solve_within(
    program: &Program,
    settings: &Settings,
    acceptable: f64,
    control: &Control,
) -> Result<Solution, SolverError> {
    let first = solve(program, settings, control)?;
    let fell_short =
        matches!(first.status, Status::Inaccurate | Status::Failed) && first.error > acceptable;
    let can_widen = matches!(
        settings,
        Settings {
            precision: Precision::Double,
            backend: Backend::Builtin,
            cone: Cone::Semidefinite,
            ..
        }
    );
    if !(fell_short && can_widen) {
        return Ok(first);
    }
    let settings = Settings {
        precision: Precision::DoubleDouble,
        ..settings.clone()
    };
    Ok(match solve(program, &settings, control) {
        Ok(second) if second.error < first.error => Solution {
            iterations: first.iterations + second.iterations,
            ..second
        },
        _ => first,
    })
}
