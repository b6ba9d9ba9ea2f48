//! The commands of the prompt, which start with a colon.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::{Repl, State, help};
use crate::report::layout::aligned;
use crate::report::{explain, files, printable, say};
use crate::{Answer, Error, folder_of, lang};

/// Each command, its argument and its meaning.
pub const COMMANDS: [[&str; 3]; 8] = [
    [
        "help",
        "[TOPIC]",
        "questions, options, functions, or one name among them",
    ],
    ["vars", "", "list what is defined"],
    ["load", "FILE", "run a script in this session"],
    ["save", "FILE", "write the inputs that ran as a script"],
    [
        "certificate",
        "[FILE]",
        "save the last certificate, by default as NAME.cert.json",
    ],
    ["explain", "", "show the last certificate as a proof"],
    ["reset", "", "forget all definitions"],
    ["quit", "", "leave, as Ctrl-D does"],
];

pub fn misuse(message: String) -> Error {
    io::Error::other(message).into()
}

/// "; did you mean …?", if a known word is close to this one.
pub fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>, prefix: &str) -> String {
    /// One slip in a short word, or two in a long one.
    const LEAST_LIKENESS: f64 = 0.6;
    let scored = known.map(|known| (strsim::normalized_damerau_levenshtein(word, known), known));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, known)) if likeness >= LEAST_LIKENESS => {
            format!("; did you mean `{prefix}{known}`?")
        }
        _ => String::new(),
    }
}

/// The command that a word names or begins.
pub fn resolve(word: &str) -> Option<&'static str> {
    let word = match word {
        "?" => "help",
        "exit" => "quit",
        _ => word,
    };
    COMMANDS
        .iter()
        .map(|command| command[0])
        .find(|name| name.starts_with(word))
}

/// A file name as it is typed: perhaps in quotes, perhaps from `~/`.
fn path(argument: &str) -> PathBuf {
    let name = argument.trim_matches(['"', '\'']);
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    }
}

fn save(path: &Path, text: &str) -> Result<(), Error> {
    files::write_text(path, text)?;
    Ok(say(&printable(&format!("saved {}", path.display())))?)
}

impl Repl {
    pub(super) fn command(&mut self, line: &str) -> Result<ControlFlow<()>, Error> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (resolve(word), argument.trim()) {
            (Some("help"), topic) => say(&help::on(topic)?)?,
            (Some("vars"), "") => self.list_bindings()?,
            (Some(name @ ("load" | "save")), "") => {
                return Err(misuse(format!("`:{name}` needs a file name")));
            }
            (Some("load"), file) => self.load(&path(file))?,
            (Some("save"), file) if !file.ends_with(".cert.json") => {
                save(
                    &path(file),
                    &(self.transcript[..self.state.inputs].join("\n") + "\n"),
                )?;
            }
            (Some("certificate" | "save"), file) => self.save_certificate(file)?,
            (Some("explain"), "") => self.explain()?,
            (Some("reset"), "") => (self.state, self.last) = (State::new(&self.interrupt), None),
            (Some("quit"), "") => return Ok(ControlFlow::Break(())),
            (Some(name), _) => return Err(misuse(format!("`:{name}` takes no argument"))),
            (None, _) => {
                let hint = suggestion(word, COMMANDS.iter().map(|command| command[0]), ":");
                return Err(misuse(format!(
                    "there is no command `:{word}` (`:help` lists them){hint}"
                )));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn list_bindings(&self) -> io::Result<()> {
        let bindings = self.state.session.bindings().into_iter();
        let rows: Vec<Vec<String>> = bindings.map(|(name, value)| vec![name, value]).collect();
        match rows.is_empty() {
            true => say("nothing is defined"),
            false => say(&printable(&aligned(&rows).join("\n"))),
        }
    }

    fn load(&mut self, path: &Path) -> Result<(), Error> {
        self.advance(self.state.clone(), &lang::read(path)?, folder_of(path))?;
        self.last = None;
        Ok(())
    }

    /// A part of the last answer that proved something.
    fn last_proved<'a, T>(&'a self, part: impl Fn(&'a Answer) -> Option<T>) -> Result<T, Error> {
        let found = self.console.answers.last().and_then(part);
        found.ok_or_else(|| misuse("there is no certificate yet: nothing has been proved".into()))
    }

    fn save_certificate(&self, file: &str) -> Result<(), Error> {
        let (name, text) =
            self.last_proved(|answer| Some((answer.name(), answer.certificate()?)))?;
        match file {
            "" => save(Path::new(&format!("{name}.cert.json")), text),
            _ => save(&path(file), text),
        }
    }

    fn explain(&self) -> Result<(), Error> {
        let page = explain::page(self.last_proved(Answer::verified)?);
        let page = page.map_err(|reason| misuse(format!("it cannot be explained: {reason}")))?;
        Ok(say(page.to_text().trim_end())?)
    }
}
