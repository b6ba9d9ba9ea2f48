//! `tpo export` and `tpo sdp`: semidefinite programs in SDPA's sparse format.

use std::io;
use std::path::Path;
use std::time::Instant;

use tpo::check::Question;
use tpo::formats::sdpa::{self, Verdict};
use tpo::report::{Exit, files, say, with_progress};
use tpo::solve::Control;
use tpo::solve::sdp::{Backend, Program, Settings};
use tpo::{Error, formats, lang, prove};

use crate::arguments::{Export, Sdp};
use crate::{failure, interrupt_flag, standard_input};

/// The largest SDPA file that is read.
const MAX_FILE_BYTES: usize = 1 << 30;

pub fn export(arguments: &Export) -> Result<Exit, Error> {
    let (script, folder) = arguments.source.read()?;
    let task = lang::tasks(&script, folder)?
        .pop()
        .ok_or_else(|| failure("the script asks no question, so there is no program to export"))?;
    let (program, offset) =
        prove::polynomial::export(&task).map_err(|fault| script.error(task.span, fault.0))?;
    let bound = match task.problem.question {
        Question::Maximize { .. } => "-(objective + offset)",
        _ => "objective + offset",
    };
    let comment = format!(
        "The bound of this relaxation is {bound} at the least objective.\noffset = {offset:e}"
    );
    files::write(&arguments.sdpa, |out| sdpa::write(&program, &comment, out))?;
    Ok(Exit::Success)
}

fn read(path: &Path) -> Result<Program, Error> {
    let name = path.display();
    let bytes = match path == Path::new("-") {
        true => Ok(standard_input(MAX_FILE_BYTES)?),
        false => formats::read_file(path, MAX_FILE_BYTES),
    };
    let text = bytes
        .and_then(|bytes| formats::text::decode(&bytes))
        .map_err(|error| failure(format!("cannot read {name}: {error}")))?;
    sdpa::read(&text).map_err(|fault| {
        failure(format!(
            "{name}:{}:{}: {}",
            fault.line, fault.column, fault.message
        ))
    })
}

fn describe(answer: &sdpa::Answer, seconds: f64) -> String {
    let verdict = match answer.status {
        Verdict::Optimal => "optimal",
        Verdict::Infeasible => "infeasible",
        Verdict::Unbounded => "unbounded",
        Verdict::Failed => "failed",
    };
    let mut text = format!("{verdict} (in floating point, not proved)");
    for (label, value) in [
        ("objective", answer.objective),
        ("dual", answer.dual_objective),
    ] {
        text.extend(value.map(|value| format!("\n  {label:9}  {value:.9e}")));
    }
    let (error, iterations) = (answer.error, answer.iterations);
    text + &format!(
        "\n  error      {error:.1e}\n  work       {iterations} iterations, {seconds:.2} s"
    )
}

pub fn solve(arguments: Sdp) -> Result<Exit, Error> {
    let program = read(&arguments.file)?;
    let settings = Settings {
        backend: arguments
            .solver
            .command
            .map_or(Backend::Builtin, |words| Backend::Command(words.0)),
        ..Settings::default()
    };
    let start = Instant::now();
    let answer = with_progress("sdp", |progress| {
        let control = Control::default().interrupted_by(interrupt_flag());
        let control = progress.into_iter().fold(control, Control::reporting_to);
        sdpa::solve(&program, &settings, &control)
    });
    let answer = answer.map_err(|error| failure(error.to_string()))?;
    say(&match arguments.json {
        true => serde_json::to_string(&answer).map_err(io::Error::from)?,
        false => describe(&answer, start.elapsed().as_secs_f64()),
    })?;
    Ok(match answer.status {
        Verdict::Failed => Exit::Unsettled,
        _ => Exit::Success,
    })
}
