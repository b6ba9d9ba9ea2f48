//! The semidefinite program of a question, for other solvers.

use super::ladder::check_order;

use crate::check::{Context, Goal, Question, Set};

use crate::lang::{Method, Task};
use crate::prove::BadQuestion;
use crate::relax::lasserre::{Aim, Plan, Relaxation, least_order};
use crate::relax::multipliers::Strengthened;
use crate::solve::Control;
use crate::solve::dense::Wide;
use crate::solve::sdp::Program;

/// The moment relaxation of the question at its `order`, and an offset. The optimum in SDPA's
/// convention plus the offset is the lower bound on the objective; for `maximize`, on minus it.
/// For `copositive` it is the relaxation with multipliers, unless `method = lasserre`.
pub fn export(task: &Task) -> Result<(Program, f64), BadQuestion> {
    let refused = |reason: &dyn std::fmt::Display| {
        BadQuestion(format!("there is no program to export: {reason}"))
    };
    let goal = minimisation(task).map_err(|reason| refused(&reason))?;
    check_order(&goal, task.options.order)?;
    let order = task
        .options
        .order
        .unwrap_or(least_order(&goal.polynomial, &goal.set));
    let method = task.options.method;
    if !matches!(
        method,
        Method::Auto | Method::Lasserre | Method::Multipliers
    ) {
        return Err(refused(&format!(
            "`method = {}` solves no semidefinite relaxation",
            method.name()
        )));
    }
    let is_copositive = matches!(task.problem.question, Question::Copositive(_));
    let goal = match is_copositive || method == Method::Multipliers {
        true => {
            let context = Context::new(&task.problem.constants, 0);
            let program = Strengthened::new(&goal, method != Method::Lasserre, &context);
            program.map_err(|rejection| refused(&rejection))?.goal
        }
        false => goal,
    };
    let plan = Plan::at(order);
    let control = Control::default().limited_to(task.options.timeout);
    let relaxation = Relaxation::new(
        &goal,
        &task.problem.constants,
        &plan,
        Aim::Bound,
        None,
        &control,
    )
    .map_err(|o| refused(&o))?;
    let program = relaxation
        .build(&Default::default(), &control)
        .map_err(|obstacle| refused(&obstacle))?;
    let offset = program
        .offset()
        .ok_or_else(|| refused(&"the equalities contradict each other"))?;
    let (mut sdp, unit) = (program.sdp(), relaxation.unit());
    sdp.rhs
        .iter_mut()
        .for_each(|value| *value *= Wide::from(unit));
    Ok((sdp, offset * unit))
}

/// What the question minimises, and where.
fn minimisation(task: &Task) -> Result<Goal, String> {
    let n = task.problem.variables.len();
    let goal = match &task.problem.question {
        Question::Minimize { objective, set } => Goal::new(n, objective.clone(), set.clone()),
        Question::Maximize { objective, set } => Goal::new(n, -objective, set.clone()),
        Question::Prove {
            polynomial, set, ..
        } => Goal::new(n, polynomial.clone(), set.clone()),
        Question::Sos { polynomial } => Goal::new(n, polynomial.clone(), Set::default()),
        Question::Copositive(form) => Goal::new(n, form.polynomial.clone(), Set::simplex(n)),
        question => {
            return Err(format!(
                "`{}` is not answered by one semidefinite program",
                question.word()
            ));
        }
    };
    Ok(goal)
}
