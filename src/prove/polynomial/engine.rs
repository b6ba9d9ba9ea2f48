//! One relaxation at a time: its bound in floating point, or an exact identity.

use super::facial::Descent;
use crate::check::identity::Identity;
use crate::check::{Goal, Set};
use crate::exact::{Polynomial, Rational};
use crate::prove::Search;
use crate::relax::Obstacle;
use crate::relax::ideal::Swelling;
use crate::relax::lasserre::{Aim, Plan, Relaxation};
use crate::relax::layout::Size;
use crate::relax::moments::Moments;
use crate::solve::Phase;
use crate::solve::sdp::{self, Backend, Cone, Precision, Program, Settings, Solution, Status};

/// How many times as long a solve takes in double-double.
pub const WIDE_SLOWDOWN: f64 = 40.0;
/// Bounds are solved to this relative error, if double precision gets there.
const BOUND_TOLERANCE: f64 = 1e-9;
/// A solution with a larger relative error says nothing about the bound.
const USELESS_ERROR: f64 = 1e-3;
/// Estimates of time are rough, so a relaxation is refused only if it is this far over.
const HOPELESS: f64 = 3.0;

/// What a relaxation says about a minimum.
#[derive(Clone, Debug)]
pub enum Relaxed {
    Bound {
        value: f64,
        moments: Moments,
    },
    /// The relaxation of the set is empty.
    Empty,
    NoBound,
}

impl Search {
    /// The relaxation's lower bound on the objective, to about a tenth of `tol`.
    pub fn relax(
        &self,
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        plan: &Plan,
    ) -> Result<Relaxed, Obstacle> {
        let goal = Goal::new(variables, objective.clone(), set.clone());
        let relaxation = self.lay_out(&goal, plan, Aim::Bound, None)?;
        Ok(self
            .bound(&relaxation, self.affordable_precision(&relaxation.size))?
            .0)
    }

    /// An exact identity of the plan's shape that proves the goal.
    pub fn identity(&self, goal: &Goal, plan: &Plan) -> Result<Identity, Obstacle> {
        let relaxation = self.lay_out(goal, plan, Aim::Identity, None)?;
        self.identity_from(
            goal,
            &relaxation,
            self.affordable_precision(&relaxation.size),
        )
    }

    /// The relaxation, unless it would not fit the memory or the time.
    pub(super) fn lay_out(
        &self,
        goal: &Goal,
        plan: &Plan,
        aim: Aim,
        center: Option<&[Rational]>,
    ) -> Result<Relaxation, Obstacle> {
        let lay_out = || Relaxation::new(goal, self.constants(), plan, aim, center, &self.control);
        let relaxation = self.control.timed(Phase::Build, lay_out)?;
        let size = relaxation.size;
        if self.backend == Backend::Builtin && plan.cone == Cone::Semidefinite {
            if size.bytes > sdp::available_memory() {
                return Err(Obstacle::TooLarge(format!(
                    "{size}, and need {:.0} GB of memory",
                    size.bytes / 1e9
                )));
            }
            if size.seconds > 1.0 + HOPELESS * self.seconds_left() {
                return Err(Obstacle::TooLarge(format!(
                    "{size}, and take some {:.0} s",
                    size.seconds
                )));
            }
        }
        Ok(relaxation)
    }

    pub(super) fn seconds_left(&self) -> f64 {
        self.control
            .remaining()
            .map_or(f64::INFINITY, |left| left.as_secs_f64())
    }

    pub(super) fn affordable_precision(&self, size: &Size) -> Precision {
        match size.seconds * WIDE_SLOWDOWN < self.seconds_left() / 2.0 {
            true => Precision::DoubleDouble,
            false => Precision::Double,
        }
    }

    /// Only the built-in solver has double-double.
    pub(super) fn can_widen(&self, plan: &Plan, most: Precision) -> bool {
        most == Precision::DoubleDouble
            && self.backend == Backend::Builtin
            && plan.cone == Cone::Semidefinite
    }

    pub(super) fn solve(
        &self,
        program: &Program,
        cone: Cone,
        precision: Precision,
        tolerance: f64,
    ) -> Result<Solution, Obstacle> {
        let settings = Settings {
            precision,
            backend: self.backend.clone(),
            cone,
            tolerance,
            ..Settings::default()
        };
        let solution = self.control.timed(Phase::Solve, || {
            sdp::solve(program, &settings, &self.control)
        });
        match solution.inspect_err(|error| self.solver_failed(error))? {
            Solution {
                status: Status::Stopped,
                ..
            } => Err(Obstacle::Stopped),
            solution => Ok(solution),
        }
    }

    /// The bound of a relaxation, with an estimate of its absolute error.
    pub(super) fn bound(
        &self,
        relaxation: &Relaxation,
        most: Precision,
    ) -> Result<(Relaxed, f64), Obstacle> {
        self.control
            .report(|| format!("solving {}: {}", relaxation.plan, relaxation.size));
        let program = match self.control.timed(Phase::Build, || {
            relaxation.build(&self.ideals, &self.control)
        }) {
            Err(Obstacle::Infeasible) => return Ok((Relaxed::NoBound, 0.0)),
            built => built?,
        };
        let Some(offset) = program.offset() else {
            return Ok((Relaxed::Empty, 0.0));
        };
        let sdp = self.control.timed(Phase::Build, || program.sdp());
        let (unit, cone) = (relaxation.unit(), relaxation.plan.cone);
        let value = |solution: &Solution| {
            unit * (offset - (solution.primal_objective + solution.dual_objective) / 2.0)
        };
        let error =
            |solution: &Solution| unit * solution.error * (1.0 + solution.primal_objective.abs());
        let wanted = |solution: &Solution| {
            0.1 * self.options().tol.to_f64() * value(solution).abs().max(1.0)
        };

        let mut solution = self.solve(&sdp, cone, Precision::Double, BOUND_TOLERANCE)?;
        let is_ray = |solution: &Solution| {
            matches!(
                solution.status,
                Status::PrimalInfeasible | Status::DualInfeasible
            )
        };
        let is_vague = solution.status == Status::Failed || error(&solution) > wanted(&solution);
        if !is_ray(&solution) && is_vague && self.can_widen(&relaxation.plan, most) {
            let tolerance = (1e-3 * self.options().tol.to_f64() / unit).clamp(1e-26, 1e-12);
            let wide = self.solve(&sdp, cone, Precision::DoubleDouble, tolerance)?;
            if is_ray(&wide) || wide.error < solution.error {
                solution = wide;
            }
        }
        match solution.status {
            Status::PrimalInfeasible => Ok((Relaxed::NoBound, 0.0)),
            Status::DualInfeasible => Ok((Relaxed::Empty, 0.0)),
            _ if solution.error > USELESS_ERROR || !value(&solution).is_finite() => {
                Err(Obstacle::NoProof("the solver did not converge"))
            }
            _ => {
                let dual: Vec<f64> = solution.dual.iter().map(|y| y.to_f64()).collect();
                let moments = relaxation.moments(&program, &dual);
                Ok((
                    Relaxed::Bound {
                        value: value(&solution),
                        moments,
                    },
                    error(&solution),
                ))
            }
        }
    }

    /// The identity for a relaxation of the goal, with the proof about its multiplier.
    pub(super) fn identity_from(
        &self,
        goal: &Goal,
        relaxation: &Relaxation,
        most: Precision,
    ) -> Result<Identity, Obstacle> {
        self.control
            .report(|| format!("solving {}: {}", relaxation.plan, relaxation.size));
        let identity = match Descent::run(self, relaxation, most) {
            Err(Obstacle::Swollen) => self.despite_swelling(goal, &relaxation.plan, most)?,
            Err(obstacle @ (Obstacle::NoProof(_) | Obstacle::Infeasible))
                if relaxation.goal != relaxation.model =>
            {
                self.with_constants_as_variables(goal, relaxation, most)
                    .ok_or(obstacle)?
            }
            found => found?,
        };
        self.with_multiplier(identity, goal, &relaxation.plan)
    }

    /// A rounded elimination is quick, but only the exact one can reach a tight identity. That is
    /// left to the last, with double-double.
    fn despite_swelling(
        &self,
        goal: &Goal,
        plan: &Plan,
        most: Precision,
    ) -> Result<Identity, Obstacle> {
        let loose = self.lay_out(goal, plan, Aim::LooseIdentity, None);
        match loose.and_then(|relaxation| Descent::run(self, &relaxation, most)) {
            Err(Obstacle::NoProof(_) | Obstacle::TooLarge(_))
                if most == Precision::DoubleDouble =>
            {
                let mut exact = self.lay_out(goal, plan, Aim::Identity, None)?;
                exact.swelling = Swelling::Endure;
                Descent::run(self, &exact, most)
            }
            result => result,
        }
    }
}
