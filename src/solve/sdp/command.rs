//! Programs solved by another process that speaks SDPA's files, such as SDPA, SDPA-GMP or SDPARA.
//!
//! It runs, with no shell, as `COMMAND -ds PROBLEM -o RESULT -p PARAMETERS`. In its result, xVec is −y,
//! xMat is S and yMat is X.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::layout::Layout;
use super::record::{Claim, judge};
use super::standard::{Point, Standard};
use super::{Block, Program, Settings, Solution, SolverError, Wide};
use crate::formats::sdpa;
use crate::solve::Control;

/// How often the process and the control are looked at.
const POLL: Duration = Duration::from_millis(2);

/// The lines at the end of a failed command's output that its error quotes.
const QUOTED_LINES: usize = 3;

/// A constraint without entries must have a zero right-hand side.
pub(super) fn solve(
    command: &[String],
    program: &Program,
    layout: &Layout,
    settings: &Settings,
    control: &Control,
) -> Result<Solution, SolverError> {
    // SDPA refuses a constraint that has no entries.
    let mut standard =
        Standard::<Wide>::new(program, layout, &Vec::from_iter(0..program.rhs.len()));
    standard.drop_empty_rows();
    if standard.rows.is_empty() {
        return super::solve_here(program, layout, settings, control);
    }
    let scaled = standard.scaled(program);
    let fail = |fault| SolverError::Command {
        command: command.join(" "),
        fault,
    };
    let (point, claim, iterations) = match run(command, &scaled, settings, control).map_err(fail)? {
        Some(result) => parse(&result, &scaled).map_err(fail)?,
        None => (standard.start(), Claim::Stopped, 0),
    };
    Ok(judge(
        &standard,
        point,
        claim,
        0.0,
        settings.tolerance,
        iterations,
    ))
}

/// The text of the result, or `None` if the control stopped the command.
fn run(
    command: &[String],
    program: &Program,
    settings: &Settings,
    control: &Control,
) -> Result<Option<String>, String> {
    let [name, arguments @ ..] = command else {
        return Err("is empty".into());
    };
    let unwritten = |error: io::Error| format!("could not be given its files: {error}");
    let folder = tempfile::Builder::new()
        .prefix("tpo-")
        .tempdir()
        .map_err(unwritten)?;
    let [problem, result, options, log] =
        ["problem.dat-s", "result.out", "param.sdpa", "log"].map(|name| folder.path().join(name));
    write_problem(program, &problem).map_err(unwritten)?;

    let mut process = Command::new(name);
    process
        .args(arguments)
        .arg("-ds")
        .arg(&problem)
        .arg("-o")
        .arg(&result);
    if !arguments.iter().any(|argument| argument == "-p") {
        fs::write(&options, parameters(command, settings)).map_err(unwritten)?;
        process.arg("-p").arg(&options);
    }
    let output = File::create(&log).map_err(unwritten)?;
    process
        .stdin(Stdio::null())
        .stderr(output.try_clone().map_err(unwritten)?)
        .stdout(output);
    let Some(status) =
        wait(&mut process, control).map_err(|error| format!("could not be run: {error}"))?
    else {
        return Ok(None);
    };
    let text = |path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let result = text(&result);
    if status.success() && result.contains("xVec") {
        return Ok(Some(result));
    }
    let log = text(&log);
    let lines: Vec<&str> = log
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    let ending = lines[lines.len().saturating_sub(QUOTED_LINES)..].join(" / ");
    let fault = if status.success() {
        "wrote no solution".into()
    } else {
        format!("failed ({status})")
    };
    Err(if ending.is_empty() {
        fault
    } else {
        format!("{fault}; its output ends: {ending}")
    })
}

fn write_problem(program: &Program, path: &Path) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    sdpa::write(program, "", &mut file)?;
    file.flush()
}

/// SDPA's parameter file, for data of size one. Without it SDPA prints only four digits.
fn parameters(command: &[String], settings: &Settings) -> String {
    let Settings {
        max_iterations,
        tolerance,
        ..
    } = settings;
    let mut text = format!(
        "{max_iterations} maxIteration\n{tolerance:e} epsilonStar\n1e2 lambdaStar\n1e4 omegaStar\n\
         -1e9 lowerBound\n1e9 upperBound\n0.1 betaStar\n0.2 betaBar\n0.9 gammaStar\n\
         {tolerance:e} epsilonDash\n"
    );
    // SDPA-GMP has one line more, and the formats of GMP's printf.
    let names_gmp = |word: &String| {
        Path::new(word)
            .file_name()
            .is_some_and(|name| name.to_string_lossy().contains("gmp"))
    };
    let format = if command.iter().any(names_gmp) {
        text += "200 precision\n";
        "%+.35Fe"
    } else {
        "%+.17e"
    };
    for part in ["xPrint", "XPrint", "YPrint", "infPrint"] {
        text += &format!("{format} {part}\n");
    }
    text
}

/// Runs the process to its end, or kills it when the control says to stop.
fn wait(process: &mut Command, control: &Control) -> io::Result<Option<ExitStatus>> {
    let mut child = process.spawn()?;
    loop {
        if control.should_stop() {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep(POLL);
    }
}

/// What follows the last `name =` in a result.
fn field<'a>(result: &'a str, name: &str) -> Option<&'a str> {
    let starts_word = |&(at, _): &(usize, &str)| !result[..at].ends_with(char::is_alphabetic);
    result
        .rmatch_indices(name)
        .filter(starts_word)
        .find_map(|(at, _)| result[at + name.len()..].trim_start().strip_prefix('='))
}

/// The `count` numbers in the braces that follow `name =`.
fn numbers(result: &str, name: &str, count: usize) -> Result<Vec<Wide>, String> {
    let words = field(result, name)
        .unwrap_or_default()
        .split(|c: char| c.is_whitespace() || "{},".contains(c));
    let numbers: Vec<Wide> = words
        .filter(|word| !word.is_empty())
        .map_while(|word| word.parse().ok())
        .collect();
    if numbers.len() != count {
        return Err(format!(
            "wrote {} numbers for {name}, where {count} belong",
            numbers.len()
        ));
    }
    Ok(numbers)
}

fn parse(result: &str, program: &Program) -> Result<(Point<Wide>, Claim, usize), String> {
    // SDPA prints blocks as flat vectors hold them, but for the one that stands in for an empty block.
    let printed = |block: &Block| match *block {
        Block::Semidefinite(side) => side * side,
        Block::Diagonal(count) => count,
    };
    let is_real: Vec<bool> = program
        .blocks
        .iter()
        .flat_map(|block| vec![block.side() > 0; printed(block).max(1)])
        .collect();
    let matrix = |name| -> Result<Vec<Wide>, String> {
        let entries = numbers(result, name, is_real.len())?
            .into_iter()
            .zip(&is_real);
        Ok(entries
            .filter_map(|(entry, &real)| real.then_some(entry))
            .collect())
    };
    let dual = numbers(result, "xVec", program.rhs.len())?
        .into_iter()
        .map(|x| -x)
        .collect();
    let point = Point {
        dual,
        slack: matrix("xMat")?,
        primal: matrix("yMat")?,
    };
    let word = |name| {
        field(result, name)
            .and_then(|rest| rest.split_whitespace().next())
            .unwrap_or_default()
    };
    let claim = match word("phase.value") {
        "pdINF" | "pINF_dFEAS" | "pFEAS_dINF" | "pUNBD" | "dUNBD" => Claim::Ray,
        _ => Claim::Optimum,
    };
    Ok((point, claim, word("Iteration").parse().unwrap_or(0)))
}
