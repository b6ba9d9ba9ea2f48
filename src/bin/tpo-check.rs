//! The stand-alone checker. It shares no code with the search for proofs.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: tpo-check FILE...

Verifies tpo certificates in exact arithmetic and prints each statement proved.
Exit status: 0 all verified, 1 a proof was rejected, 2 a file is unreadable or not a certificate.";

/// Checks one file, and returns its exit status with what to say about it.
fn check(path: &Path) -> (u8, String) {
    let name = path.display();
    match tpo::check::read_file(path).map(|text| tpo::verify(&text)) {
        Ok(Ok(verified)) => (0, format!("{name}: verified: {}", verified.statement())),
        Ok(Err(rejection)) => {
            let status = if rejection.is_bad_input() { 2 } else { 1 };
            (status, format!("{name}: rejected: {rejection}"))
        }
        Err(error) => (2, format!("{name}: cannot read it: {error}")),
    }
}

fn run(arguments: &[OsString]) -> io::Result<u8> {
    match arguments.first().map(|first| first.to_str()) {
        None => return writeln!(io::stderr(), "{USAGE}").map(|()| 2),
        Some(Some("-h" | "--help")) => return writeln!(io::stdout(), "{USAGE}").map(|()| 0),
        Some(Some("-V" | "--version")) => {
            return writeln!(io::stdout(), "tpo-check {}", env!("CARGO_PKG_VERSION")).map(|()| 0);
        }
        Some(_) => {}
    }
    let mut worst = 0;
    for argument in arguments {
        let (status, message) = check(Path::new(argument));
        match status {
            0 => writeln!(io::stdout(), "{message}")?,
            _ => writeln!(io::stderr(), "{message}")?,
        }
        worst = worst.max(status);
    }
    Ok(worst)
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    ExitCode::from(run(&arguments).unwrap_or_else(|error| {
        // If standard error is closed too, the exit status is all that can be said.
        let _ = writeln!(io::stderr(), "tpo-check: cannot write the result: {error}");
        2
    }))
}
