//! The language: from the text of a script to the problems that it asks about.
//!
//! `layout` and `parser` turn text into the tree of `syntax`. `interpreter` runs statements, `eval`
//! computes the values of `value`, and `question` turns those into a [`Task`].

mod builtins;
mod error;
mod eval;
mod interpreter;
mod layout;
mod limits;
mod options;
mod parser;
mod question;
mod syntax;
mod task;
mod value;

use std::ops::ControlFlow;
use std::path::Path;
use std::thread::{self, Scope, ScopedJoinHandle};

pub use error::{Error, Span};
pub use interpreter::{Host, Interpreter};
pub use layout::{continues, is_incomplete};
pub use limits::MAX_SCRIPT_BYTES;
pub use syntax::Script;
pub use task::*;

use crate::formats::{self, poema, text};
use error::Result;

/// Reads a script. `name` is what messages call it. Nothing runs yet.
pub fn parse(name: &str, text: &str) -> Result<Script> {
    parse_as(name, text, false)
}

/// Like [`parse`], but an expression alone stands for printing it.
pub fn parse_prompt(name: &str, text: &str) -> Result<Script> {
    parse_as(name, text, true)
}

/// Reads a script or a POEMA problem, in any encoding that [`text::decode`] knows.
pub fn parse_bytes(name: &str, bytes: &[u8]) -> Result<Script> {
    limits::check_script_size(name, bytes.len())?;
    let mut text = text::decode(bytes).map_err(|error| unreadable(name, &error))?;
    if poema::is_json(&text) {
        text = poema::to_script(&text, parser::is_name).map_err(|e| unreadable(name, &e))?;
    }
    parse(name, &text)
}

/// Reads the script or POEMA problem in a file.
pub fn read(path: &Path) -> Result<Script> {
    let name = path.display().to_string();
    let bytes = formats::read_file(path, MAX_SCRIPT_BYTES).map_err(|e| unreadable(&name, &e))?;
    parse_bytes(&name, &bytes)
}

/// Every question of a script. Nothing is solved or printed. `load` looks in `folder`.
pub fn tasks(script: &Script, folder: &Path) -> Result<Vec<Task>> {
    struct Collector(Vec<Task>);
    impl Host for Collector {
        fn print(&mut self, _: &str) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn ask(&mut self, task: Task) -> ControlFlow<()> {
            self.0.push(task);
            ControlFlow::Continue(())
        }
    }
    let mut collector = Collector(Vec::new());
    Interpreter::default().run(script, folder, &mut collector)?;
    Ok(collector.0)
}

/// Keywords, questions, built-in names, options and their values, in order.
pub fn vocabulary() -> Vec<&'static str> {
    let words = syntax::statement_words().chain(syntax::KEYWORDS);
    let mut words: Vec<_> = words
        .chain(builtins::names())
        .chain(options::words())
        .collect();
    words.sort_unstable();
    words.dedup();
    words
}

/// The name, usage and meaning of each built-in function.
pub fn functions() -> Vec<(&'static str, &'static str, &'static str)> {
    let describe = |f: &builtins::Builtin| (f.name(), f.usage, f.meaning);
    builtins::FUNCTIONS.iter().map(describe).collect()
}

fn parse_as(name: &str, text: &str, at_prompt: bool) -> Result<Script> {
    limits::check_script_size(name, text.len())?;
    let work = || parser::script(name, text::normalize(text), at_prompt);
    thread::scope(|scope| join(spawn(scope, work)?))
}

fn unreadable(name: &str, error: &formats::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

/// Starts `work` with the stack that the limits on nesting assume, whatever the caller has.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let builder = thread::Builder::new().stack_size(limits::STACK_BYTES);
    let started = builder.spawn_scoped(scope, work);
    started.map_err(|error| Error::new(format!("cannot start a thread: {error}")))
}

fn join<T>(worker: ScopedJoinHandle<'_, T>) -> T {
    worker
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
