//! The command `tpo`.

mod arguments;
mod certificates;
mod scripts;
mod sdp;

use std::io::{self, Read};
use std::process::{self, ExitCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tpo::Error;
use tpo::report::Exit;

use arguments::{Arguments, Command};

/// The status with which a shell reports a process that Ctrl-C ended.
const KILLED_BY_INTERRUPT: i32 = 130;

/// A flag that Ctrl-C sets. If it is set already, Ctrl-C ends the process.
fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = flag.clone();
    // Where no handler can be set, Ctrl-C keeps its usual meaning.
    let _ = ctrlc::set_handler(move || {
        if raised.swap(true, Ordering::Relaxed) {
            process::exit(KILLED_BY_INTERRUPT);
        }
    });
    flag
}

/// A failure that has no place in a script.
fn failure(message: impl Into<String>) -> Error {
    io::Error::other(message.into()).into()
}

fn standard_input(limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match io::stdin().take(limit as u64 + 1).read_to_end(&mut bytes) {
        Ok(count) if count <= limit => Ok(bytes),
        Ok(_) => Err(failure(format!(
            "standard input is larger than the limit of {} MiB",
            limit >> 20
        ))),
        Err(error) => Err(failure(format!("cannot read standard input: {error}"))),
    }
}

fn main() -> ExitCode {
    let result: Result<Exit, Error> = match Arguments::read().command {
        None => tpo::repl::run(interrupt_flag),
        Some(Command::Run(arguments)) => scripts::run(arguments),
        Some(Command::Check(arguments)) => certificates::check(&arguments),
        Some(Command::Explain(arguments)) => certificates::explain(&arguments),
        Some(Command::Export(arguments)) => sdp::export(&arguments),
        Some(Command::Sdp(arguments)) => sdp::solve(arguments),
    };
    result.unwrap_or_else(|error| error.report()).into()
}
