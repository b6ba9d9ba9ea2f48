//! Solve, round, and where the solution lies on the boundary, move to its face and solve again.
//! A guess at a face can be wrong, so this is a search with a budget.

use super::points::ZERO_ACCURACY;
use crate::check::identity::Identity;
use crate::prove::Search;
use crate::relax::Obstacle;
use crate::relax::gram::{GramProgram, Role};
use crate::relax::lasserre::Relaxation;
use crate::round::face::{Kernels, face_at_zeros};
use crate::round::identity::Rounding;
use crate::solve::Phase;
use crate::solve::sdp::{Precision, Status};

/// The solves that one relaxation may take.
const MAX_SOLVES: usize = 30;
/// The faces that are tried for one solution.
const MAX_FACES: usize = 3;
/// A solution with a larger relative error shows no kernel.
const USELESS_ERROR: f64 = 1e-4;

/// A ray with a larger error may only mean that the solutions are very large.
const DECISIVE_RAY: f64 = 1e-9;

/// As far as each precision goes: the kernel stands out the more, the smaller the error.
fn tolerance(precision: Precision) -> f64 {
    match precision {
        Precision::Double => 1e-12,
        Precision::DoubleDouble => 1e-27,
    }
}

pub struct Descent<'a> {
    search: &'a Search,
    rounding: Rounding<'a>,
    precisions: &'a [Precision],
    solves_left: usize,
}

impl Descent<'_> {
    /// An identity for the relaxation's s·p, in at most this precision.
    pub fn run(
        search: &Search,
        relaxation: &Relaxation,
        most: Precision,
    ) -> Result<Identity, Obstacle> {
        let (control, context) = (&search.control, &search.context());
        let precisions: &[Precision] = match search.can_widen(&relaxation.plan, most) {
            true => &[Precision::Double, Precision::DoubleDouble],
            false => &[Precision::Double],
        };
        let rounding = Rounding {
            relaxation,
            context,
            control,
        };
        let program = control.timed(Phase::Build, || relaxation.build(&search.ideals, control))?;
        let mut descent = Descent {
            search,
            rounding,
            precisions,
            solves_left: MAX_SOLVES,
        };
        match descent.descend(&program) {
            Err(obstacle @ Obstacle::NoProof(_)) => {
                descent.descend_from_zeros(&program).ok_or(obstacle)
            }
            result => result,
        }
    }

    /// Where no kernel could be read from a solution, polished zeros may give the first face.
    fn descend_from_zeros(&mut self, program: &GramProgram) -> Option<Identity> {
        let control = &self.search.control;
        let zeros = self.search.zeros(&self.rounding.relaxation.model);
        let blocks = control.timed(Phase::Round, || {
            face_at_zeros(&zeros, ZERO_ACCURACY, &program.blocks, control)
        })?;
        let face = control
            .timed(Phase::Build, || program.restricted(blocks, control))
            .ok()?;
        self.solves_left = MAX_SOLVES / 2;
        self.descend(&face).ok()
    }

    fn descend(&mut self, program: &GramProgram) -> Result<Identity, Obstacle> {
        let (control, relaxation) = (&self.search.control, self.rounding.relaxation);
        if relaxation.goal.strict
            && program
                .blocks
                .iter()
                .all(|block| block.role != Role::Margin)
        {
            return Err(Obstacle::Infeasible);
        }
        let sdp = control.timed(Phase::Build, || program.sdp());
        for &precision in self.precisions {
            let Some(left) = self.solves_left.checked_sub(1) else {
                break;
            };
            self.solves_left = left;
            let solution =
                self.search
                    .solve(&sdp, relaxation.plan.cone, precision, tolerance(precision))?;
            control.report(|| {
                let largest = sdp
                    .blocks
                    .iter()
                    .map(|block| block.side())
                    .max()
                    .unwrap_or(0);
                format!(
                    "rounding {}: {} equations, largest block {largest}, error {:.0e}",
                    relaxation.plan,
                    sdp.rhs.len(),
                    solution.error
                )
            });
            let is_ray = solution.status == Status::PrimalInfeasible;
            if is_ray && (solution.error <= DECISIVE_RAY || precision == Precision::DoubleDouble) {
                return Err(Obstacle::Infeasible);
            }
            if is_ray || solution.status == Status::Failed || solution.error > USELESS_ERROR {
                continue;
            }
            if let Some(identity) = control.timed(Phase::Round, || {
                self.rounding.identity(program, &solution.primal)
            }) {
                return Ok(identity);
            }
            let Some(kernels) =
                control.timed(Phase::Round, || Kernels::of(&solution.primal, precision))
            else {
                continue;
            };
            for cut in kernels.cuts().into_iter().take(MAX_FACES) {
                let Some(blocks) =
                    control.timed(Phase::Round, || kernels.face(cut, &program.blocks, control))
                else {
                    continue;
                };
                let face = control.timed(Phase::Build, || program.restricted(blocks, control));
                match face.and_then(|face| self.descend(&face)) {
                    Err(Obstacle::Infeasible | Obstacle::NoProof(_)) => {}
                    settled => return settled,
                }
            }
        }
        Obstacle::unless_stopped(control)?;
        Err(Obstacle::NoProof(
            "the numerical solution could not be made exact",
        ))
    }
}
