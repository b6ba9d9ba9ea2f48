//! The prompt on a terminal: line editing, input of several lines, completion and history.

use std::path::PathBuf;
use std::{env, fs, io};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::commands::{COMMANDS, resolve};
use super::{Repl, help};
use crate::lang;
use crate::report::say;

const PROMPT: &str = "tpo> ";
const HISTORY_ENTRIES: usize = 1000;

type LineEditor = Editor<Assistant, DefaultHistory>;

/// Completes names and decides when an input is whole.
#[derive(Default)]
pub struct Assistant {
    defined: Vec<String>,
    files: FilenameCompleter,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let start = typed
            .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_')
            .len();
        let command = typed.trim_start().strip_prefix(':');
        let mut words: Vec<&str> = match command.map(|command| command.split_once(' ')) {
            Some(None) => COMMANDS.map(|command| command[0]).into(),
            Some(Some((word, _))) if resolve(word) == Some("help") => {
                [&help::TOPICS[..], &lang::vocabulary()].concat()
            }
            None if typed.matches('"').count().is_multiple_of(2) => self
                .defined
                .iter()
                .map(String::as_str)
                .chain(lang::vocabulary())
                .collect(),
            _ => return self.files.complete(line, cursor, context),
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort_unstable();
        words.dedup();
        let candidate = |word: &str| Pair {
            display: word.into(),
            replacement: word.into(),
        };
        Ok((start, words.into_iter().map(candidate).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        Ok(
            match !input.trim_start().starts_with(':') && lang::is_incomplete(input) {
                true => ValidationResult::Incomplete,
                false => ValidationResult::Valid(None),
            },
        )
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}

/// `$XDG_STATE_HOME/tpo/history`, if its folder can be made.
fn history_file() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty());
    let state = chosen
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    fs::create_dir_all(state.join("tpo")).ok()?;
    Some(state.join("tpo/history"))
}

fn broken(error: ReadlineError) -> io::Error {
    io::Error::other(format!("cannot read from the terminal: {error}"))
}

pub fn editor() -> io::Result<LineEditor> {
    let config = Config::builder()
        .max_history_size(HISTORY_ENTRIES)
        .map_err(broken)?
        .auto_add_history(true)
        .completion_type(CompletionType::List);
    Editor::with_config(config.build()).map_err(broken)
}

/// The prompt works without a history, so a failure to read or write one is passed over.
pub fn converse(mut editor: LineEditor, repl: &mut Repl) -> io::Result<()> {
    let history = history_file();
    if let Some(path) = &history {
        let _ = editor.load_history(path);
    }
    say(concat!(
        "tpo ",
        env!("CARGO_PKG_VERSION"),
        ". Type :help for help, and Ctrl-D to leave."
    ))?;
    loop {
        let bindings = repl.state.session.bindings().into_iter();
        editor.set_helper(Some(Assistant {
            defined: bindings.map(|(name, _)| name).collect(),
            ..Assistant::default()
        }));
        let input = match editor.readline(PROMPT) {
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        };
        if let Some(path) = &history {
            let _ = editor.append_history(path);
        }
        if repl.enter(&input).is_break() {
            return Ok(());
        }
    }
}
