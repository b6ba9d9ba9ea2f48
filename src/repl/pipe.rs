//! The prompt on piped input: no prompts, no history, and a look at the next line before each input
//! runs, in case that line continues it.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::Repl;
use crate::formats::text::decode;
use crate::lang::{self, MAX_SCRIPT_BYTES};

/// How long to wait for a line that might continue the input. A program at the other end of the
/// pipe may be waiting for the answer before it writes any more.
const PATIENCE: Duration = Duration::from_millis(200);
/// The lines that are read ahead.
const QUEUE: usize = 64;

fn too_long() -> io::Error {
    io::Error::other(format!(
        "an input is past the limit of {MAX_SCRIPT_BYTES} bytes"
    ))
}

/// The next line. UTF-16 cannot be split before it is decoded, so all of it comes at once.
fn next_text(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let is_utf16 = matches!(
        input.fill_buf()?,
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [_, 0, ..] | [0, ..]
    );
    let (mut input, mut bytes) = (input.take(MAX_SCRIPT_BYTES as u64 + 1), Vec::new());
    let count = match is_utf16 {
        true => input.read_to_end(&mut bytes)?,
        false => input.read_until(b'\n', &mut bytes)?,
    };
    match count {
        0 => Ok(None),
        _ if count > MAX_SCRIPT_BYTES => Err(too_long()),
        _ => decode(&bytes)
            .map(Some)
            .map_err(|error| io::Error::other(error.to_string())),
    }
}

fn lines() -> Receiver<io::Result<String>> {
    let (sender, receiver) = mpsc::sync_channel(QUEUE);
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(text) = next_text(&mut input).transpose() {
            match text {
                Ok(text) => text
                    .lines()
                    .try_for_each(|line| sender.send(Ok(line.to_owned())))?,
                Err(error) => return sender.send(Err(error)),
            }
        }
        Ok(())
    });
    receiver
}

pub fn read(repl: &mut Repl) -> io::Result<()> {
    let lines = lines();
    let mut ahead = None;
    while let Some(line) = ahead.take().or_else(|| lines.recv().ok()) {
        let mut input = line?;
        while !input.trim_start().starts_with(':') {
            let is_open = lang::is_incomplete(&input);
            let next = match is_open {
                true => lines.recv().ok(),
                false => lines.recv_timeout(PATIENCE).ok(),
            };
            match next {
                Some(Ok(line)) if is_open || lang::continues(&line) => {
                    input += &format!("\n{line}")
                }
                other => {
                    ahead = other;
                    break;
                }
            }
            if input.len() > MAX_SCRIPT_BYTES {
                return Err(too_long());
            }
        }
        if repl.enter(&input).is_break() {
            break;
        }
    }
    Ok(())
}
