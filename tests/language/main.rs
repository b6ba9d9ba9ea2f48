//! The language and the files that it loads. Nothing is solved here.

mod constants;
mod errors;
mod files;
mod limits;
mod questions;
mod values;

use std::ops::ControlFlow;
use std::path::Path;

use tpo::lang::{self, Error, Host, Interpreter, Task};

/// All that a script printed and asked.
#[derive(Default)]
struct Record {
    printed: Vec<String>,
    tasks: Vec<Task>,
}

impl Host for Record {
    fn print(&mut self, text: &str) -> ControlFlow<()> {
        self.printed.push(text.into());
        ControlFlow::Continue(())
    }

    fn ask(&mut self, task: Task) -> ControlFlow<()> {
        self.tasks.push(task);
        ControlFlow::Continue(())
    }
}

fn run_in(folder: &Path, text: &str) -> Result<Record, Error> {
    let mut record = Record::default();
    Interpreter::default().run(&lang::parse("test.tpo", text)?, folder, &mut record)?;
    Ok(record)
}

fn run(text: &str) -> Record {
    run_in(Path::new("."), text).unwrap_or_else(|error| panic!("{error}"))
}

fn printed(text: &str) -> String {
    run(text).printed.join("\n")
}

/// Asserts what each expression prints after the statements `setup`.
fn assert_values(setup: &str, table: &[(&str, &str)]) {
    let wrong = table.iter().filter_map(|&(expression, expected)| {
        let shown = match run_in(Path::new("."), &format!("{setup}\nprint {expression}")) {
            Ok(record) => record.printed.join("\n"),
            Err(error) => error.to_string(),
        };
        (shown != expected).then(|| format!("{expression}: expected {expected}, got {shown}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Asserts that each script, after the statements `setup`, fails with these words in its message.
fn assert_errors(setup: &str, table: &[(&str, &str)]) {
    let wrong = table.iter().filter_map(|&(script, expected)| {
        let Err(error) = run_in(Path::new("."), &format!("{setup}\n{script}")) else {
            return Some(format!("{script:.80}: accepted"));
        };
        let shown = error.to_string();
        let is_right = shown.contains(expected) && shown.contains("test.tpo:");
        (!is_right).then(|| format!("expected {expected}, got {shown}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
