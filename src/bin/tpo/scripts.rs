//! `tpo run`, and where scripts come from.

use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;

use tpo::lang::{self, Script};
use tpo::report::files::{self, CertificateFolder};
use tpo::report::{Console, Exit, Format, complain, plot};
use tpo::{Answer, Error, Session, folder_of};

use crate::arguments::{Run, Source};
use crate::{interrupt_flag, standard_input};

/// The script in a file or on standard input, and the folder in which its `load` looks.
pub fn read(path: &Path) -> Result<(Script, &Path), Error> {
    if path != Path::new("-") {
        return Ok((lang::read(path)?, folder_of(path)));
    }
    let bytes = standard_input(lang::MAX_SCRIPT_BYTES)?;
    Ok((lang::parse_bytes("<stdin>", &bytes)?, Path::new("")))
}

impl Source {
    pub fn read(&self) -> Result<(Script, &Path), Error> {
        match &self.text {
            Some(text) => Ok((lang::parse("<inline>", text)?, Path::new(""))),
            None => read(self.file.as_deref().unwrap_or(Path::new("-"))),
        }
    }
}

fn draw(answers: &[Answer], path: &Path) -> io::Result<()> {
    match plot::draw(answers) {
        Some(picture) => files::write_text(path, &picture)?,
        None => complain(
            "warning: no plot was written: no question gave bounds, eigenvalues or a partition in three variables",
        ),
    }
    Ok(())
}

pub fn run(arguments: Run) -> Result<Exit, Error> {
    let (script, folder) = arguments.source.read()?;
    let certificates = arguments
        .certificates
        .as_deref()
        .map(CertificateFolder::open);
    let format = if arguments.json {
        Format::Json
    } else {
        Format::Text
    };
    let mut console = Console::new(format, certificates.transpose()?);
    if let Some(path) = &arguments.plot {
        files::require_writable(path)?;
        console = console.keeping_answers();
    }
    let interrupt = interrupt_flag();
    let mut session = Session::new().interrupted_by(interrupt.clone());
    if let Some(command) = arguments.solver.command {
        session = session.with_solver_command(command.0);
    }
    if let Err(error) = session.perform(&script, folder, &mut console) {
        return Ok(console.exit.max(error.report()));
    }
    if let Some(path) = &arguments.plot {
        draw(&console.answers, path)?;
    }
    Ok(match interrupt.load(Ordering::Relaxed) {
        true => console.exit.max(Exit::Unsettled),
        false => console.exit,
    })
}
