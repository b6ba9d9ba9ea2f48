//! What people see: answers as text and JSON, proofs as prose, LaTeX and Coq, and plots.

mod console;
pub mod coq;
pub mod explain;
pub mod files;
mod json;
pub mod layout;
pub mod numbers;
mod pieces;
pub mod plot;
mod progress;
mod squares;
mod text;

pub use console::{Console, Exit, Format, complain, say};
pub use progress::with_progress;

/// The text with each control character but the line feed replaced, so that it cannot steer a
/// terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// "1 term", "2 terms".
fn counted(count: usize, noun: &str) -> String {
    match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
