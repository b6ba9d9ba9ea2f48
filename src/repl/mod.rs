//! The prompt. It reads from a terminal or a pipe, and runs each input in one [`Session`].

mod commands;
mod help;
mod pipe;
mod terminal;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::lang::{self, Script};
use crate::report::{Console, Exit};
use crate::{Error, Session};

/// What the inputs so far have left behind.
#[derive(Clone)]
struct State {
    session: Session,
    /// How many entries of the transcript led here.
    inputs: usize,
}

struct Repl {
    state: State,
    /// The inputs that ran, as a script would spell them.
    transcript: Vec<String>,
    /// The last input and the state before it, for a line that turns out to continue it.
    last: Option<(String, State)>,
    console: Console,
    interrupt: Arc<AtomicBool>,
}

impl State {
    fn new(interrupt: &Arc<AtomicBool>) -> Self {
        Self {
            session: Session::new().interrupted_by(interrupt.clone()),
            inputs: 0,
        }
    }
}

impl Repl {
    /// Handles one input. An error is shown and leaves the state as it was; only a closed standard
    /// output ends the prompt.
    fn enter(&mut self, input: &str) -> ControlFlow<()> {
        self.interrupt.store(false, Ordering::Relaxed);
        let text = input.trim();
        let is_free = || (self.state.session.bindings().iter()).all(|(name, _)| name != text);
        let bare = Some(text).filter(|text| ["help", "exit", "quit"].contains(text) && is_free());
        let result = match text.strip_prefix(':').or(bare) {
            Some(command) => self.command(command),
            None => self.evaluate(input).map(ControlFlow::Continue),
        };
        result.unwrap_or_else(|error| {
            self.console.exit = self.console.exit.max(error.report());
            match error {
                Error::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                    ControlFlow::Break(())
                }
                _ => ControlFlow::Continue(()),
            }
        })
    }

    /// A line that starts with `subject to` or `with` asks the last input again, extended by it.
    fn evaluate(&mut self, input: &str) -> Result<(), Error> {
        if input.trim().is_empty() {
            return Ok(());
        }
        let (text, before) = match &self.last {
            Some((last, before)) if lang::continues(input) => {
                (format!("{last}\n{input}"), before.clone())
            }
            _ => (input.to_owned(), self.state.clone()),
        };
        let script = lang::parse_prompt("<prompt>", &text)?;
        self.advance(before.clone(), &script, Path::new(""))?;
        self.last = Some((text, before));
        Ok(())
    }

    /// Runs the script from the given state, and keeps the state that results.
    fn advance(&mut self, mut state: State, script: &Script, folder: &Path) -> Result<(), Error> {
        state.session.perform(script, folder, &mut self.console)?;
        self.transcript.truncate(state.inputs);
        self.transcript.extend(as_statements(script.text()));
        state.inputs = self.transcript.len();
        self.state = state;
        Ok(())
    }
}

/// The input as a file must spell it: there a lone expression needs `print`.
fn as_statements(input: &str) -> Option<String> {
    let input = input.trim_end();
    let mut spellings = [input.to_owned(), format!("print {input}")].into_iter();
    spellings.find(|text| lang::parse("", text).is_ok())
}

/// Runs the prompt until its input ends. `catch_interrupts` gives the flag that stops
/// the input that is running.
///
/// Piped input ends with the exit status that a script would have.
pub fn run(catch_interrupts: impl FnOnce() -> Arc<AtomicBool>) -> Result<Exit, Error> {
    // A new editor takes over the interrupt signal, so it must come first.
    let editor = io::stdin()
        .is_terminal()
        .then(terminal::editor)
        .transpose()?;
    let interrupt = catch_interrupts();
    let mut repl = Repl {
        state: State::new(&interrupt),
        transcript: Vec::new(),
        last: None,
        console: Console::default(),
        interrupt,
    };
    if let Some(editor) = editor {
        terminal::converse(editor, &mut repl)?;
        return Ok(Exit::Success);
    }
    pipe::read(&mut repl)?;
    Ok(repl.console.exit)
}
