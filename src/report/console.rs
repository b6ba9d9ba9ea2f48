//! Results on standard output, complaints on standard error, and the exit status that sums them up.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use super::files::{CertificateFolder, failed};
use super::{json, printable, text, with_progress};
use crate::check::Question;
use crate::solve::control::Progress;
use crate::{Answer, Audience, Error, Status};

/// How a command ends. Of several, the greatest applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    #[default]
    Success,
    Unsettled,
    /// A `prove` was refuted or a certificate rejected.
    Refuted,
    BadInput,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Success => 0,
            Exit::Refuted => 1,
            Exit::BadInput => 2,
            Exit::Unsettled => 3,
        })
    }
}

impl Exit {
    fn of(answer: &Answer) -> Self {
        let is_prove = matches!(answer.task.problem.question, Question::Prove { .. });
        match answer.status() {
            _ if is_prove && answer.holds() == Some(false) => Self::Refuted,
            Status::Certified => Self::Success,
            _ => Self::Unsettled,
        }
    }
}

fn takes_colour(stream: &impl IsTerminal) -> bool {
    let setting = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && setting("NO_COLOR").is_empty() && setting("TERM") != "dumb"
}

/// Writes a line to standard output.
pub fn say(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{text}")
        .and_then(|()| out.flush())
        .map_err(|error| failed("write to standard output", error))
}

/// Writes a line to standard error. If that is closed, the exit status is all that can be said.
pub fn complain(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

impl Error {
    /// Shows the error on standard error, and returns the exit status that it calls for.
    #[doc(hidden)]
    pub fn report(&self) -> Exit {
        match self {
            Self::Script(error) if error.is_interrupt() => {
                complain("interrupted");
                return Exit::Unsettled;
            }
            Self::Script(error) => complain(&error.render(takes_colour(&io::stderr()))),
            Self::Output(error) => complain(&printable(&format!("error: {error}"))),
        }
        Exit::BadInput
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// Prints each answer and saves its certificate, as the question ends.
#[derive(Default)]
pub struct Console {
    format: Format,
    folder: Option<CertificateFolder>,
    keeps_all: bool,
    /// The latest answer that has a certificate or, after [`Console::keeping_answers`], all.
    pub answers: Vec<Answer>,
    pub exit: Exit,
}

impl Console {
    pub fn new(format: Format, folder: Option<CertificateFolder>) -> Self {
        Self {
            format,
            folder,
            ..Self::default()
        }
    }

    pub fn keeping_answers(mut self) -> Self {
        self.keeps_all = true;
        self
    }
}

impl Audience for Console {
    fn print(&mut self, text: &str) -> io::Result<()> {
        match self.format {
            Format::Text => say(&printable(text))?,
            Format::Json => complain(&printable(text)),
        }
        Ok(())
    }

    fn wait_for<T>(&mut self, name: &str, work: impl FnOnce(Option<Progress>) -> T) -> T {
        with_progress(name, work)
    }

    /// An answer whose certificate cannot be saved is still shown.
    fn answer(&mut self, answer: Answer) -> io::Result<()> {
        let stored = self.folder.as_ref().zip(answer.certificate());
        let saved = stored.map(|(folder, text)| folder.save(answer.name(), text));
        let path = saved.as_ref().and_then(|saved| saved.as_deref().ok());
        say(&match self.format {
            Format::Text => text::render(&answer, path, takes_colour(&io::stdout())),
            Format::Json => json::render(&answer, path),
        })?;
        self.exit = self.exit.max(Exit::of(&answer));
        if self.keeps_all {
            self.answers.push(answer);
        } else if answer.verified().is_some() {
            self.answers = vec![answer];
        }
        saved.transpose().map(drop)
    }
}
