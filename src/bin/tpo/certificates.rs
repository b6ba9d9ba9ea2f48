//! `tpo check` and `tpo explain`.

use std::path::Path;

use tpo::check::{self, Problem};
use tpo::lang::{self, Task};
use tpo::report::{Exit, complain, coq, explain, files, printable, say};
use tpo::{Error, Verified};

use crate::arguments::{Check, Explain};
use crate::{failure, scripts};

/// Says why a file is not accepted, and hands the status on.
fn refuse(path: &Path, reason: &str, exit: Exit) -> Exit {
    complain(&printable(&format!("{}: {reason}", path.display())));
    exit
}

fn verify(path: &Path) -> Result<Verified, Exit> {
    let text = check::read_file(path)
        .map_err(|error| refuse(path, &format!("cannot read it: {error}"), Exit::BadInput))?;
    tpo::verify(&text).map_err(|rejection| {
        let exit = if rejection.is_bad_input() {
            Exit::BadInput
        } else {
            Exit::Refuted
        };
        refuse(path, &format!("rejected: {rejection}"), exit)
    })
}

/// How a problem differs from the questions of a script that are most like it.
fn difference(problem: &Problem, tasks: &[Task]) -> String {
    let word = problem.question.word();
    let alike = || {
        tasks
            .iter()
            .filter(|task| task.problem.question.word() == word)
    };
    match alike().find(|task| task.problem.question == problem.question) {
        Some(task) if task.problem.variables != problem.variables => {
            format!("{} has other variables", task.name)
        }
        Some(task) => format!("{} has other irrational constants", task.name),
        None if alike().next().is_some() => format!("each `{word}` there has other data"),
        None => format!("it has no `{word}`"),
    }
}

pub fn check(arguments: &Check) -> Result<Exit, Error> {
    let mut script = None;
    if let Some(path) = &arguments.against {
        let (parsed, folder) = scripts::read(path)?;
        script = Some((path.display(), lang::tasks(&parsed, folder)?));
    }
    let accept = |path: &Path| {
        let verified = verify(path)?;
        let mut message = format!("{}: verified: {}", path.display(), verified.statement());
        if let Some((script, tasks)) = &script {
            let problem = &verified.claim().problem;
            let Some(task) = tasks.iter().find(|task| *task.problem == *problem) else {
                let difference = difference(problem, tasks);
                let reason =
                    format!("rejected: the claim is about no question of {script}: {difference}");
                return Err(refuse(path, &reason, Exit::Refuted));
            };
            message += &format!("\n  this is the question {} of {script}", task.name);
        }
        Ok(message)
    };
    let mut worst = Exit::Success;
    for path in &arguments.files {
        match accept(path) {
            Ok(message) => say(&printable(&message))?,
            Err(exit) => worst = worst.max(exit),
        }
    }
    Ok(worst)
}

pub fn explain(arguments: &Explain) -> Result<Exit, Error> {
    let verified = match verify(&arguments.file) {
        Ok(verified) => verified,
        Err(exit) => return Ok(exit),
    };
    let name = arguments.file.display();
    let text = if arguments.coq {
        coq::export(&verified)
            .map_err(|reason| failure(format!("{name} cannot be exported to Coq: {reason}")))?
    } else {
        let page = explain::page(&verified)
            .map_err(|reason| failure(format!("{name} cannot be explained: {reason}")))?;
        if arguments.latex {
            page.to_latex()
        } else {
            page.to_text()
        }
    };
    files::write_text(&arguments.output, &text)?;
    Ok(Exit::Success)
}
