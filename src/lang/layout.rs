//! The pass before the grammar: decides which line breaks end a statement, matches brackets,
//! and bounds the nesting, so that the recursive parser cannot run out of stack.
//!
//! Its output has the length of its input, so byte offsets carry over.

use super::error::{Error, Result, Span};
use super::limits::MAX_NESTING;

/// A statement goes on after a line that ends in one of these.
const OPERATORS: &str = "+-−–*·×⋅∗/^=<>≥≤≠⩾⩽,:";
const OPEN_WORDS: [&str; 7] = ["for", "in", "if", "then", "else", "subject", "with"];

/// An open bracket.
struct Bracket {
    opening: char,
    at: usize,
    /// Whether it holds statements, whose line breaks count.
    is_block: bool,
    /// The nesting around it.
    depth: usize,
}

#[derive(Default)]
struct Scanner {
    output: String,
    open: Vec<Bracket>,
    /// Open brackets and open `if`s.
    depth: usize,
    /// Whether the last token asks for more.
    dangling: bool,
    /// Where the line breaks since the last token are in `output`.
    breaks: Vec<usize>,
    /// The nesting before those line breaks.
    depth_before_breaks: usize,
}

/// The text with comments, inner line breaks and all other white space as plain spaces.
pub fn flatten(text: &str) -> Result<String> {
    let scanner = Scanner::scan(text)?;
    match scanner.open.last() {
        Some(bracket) => Err(
            Error::new(format!("this `{}` is never closed", bracket.opening))
                .at(Span::new(bracket.at, bracket.at + 1)),
        ),
        None => Ok(scanner.output),
    }
}

/// Whether `text` stops in the middle of a statement, so that a prompt should ask for more.
pub fn is_incomplete(text: &str) -> bool {
    Scanner::scan(text).is_ok_and(|scanner| scanner.dangling || !scanner.open.is_empty())
}

/// Whether `line` belongs to the statement on the line before it.
pub fn continues(line: &str) -> bool {
    matches!(
        leading_word(line.trim_start()),
        "subject" | "with" | "then" | "else"
    )
}

/// The letters, digits and underscores that `text` begins with.
pub fn leading_word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
    &text[..end.unwrap_or(text.len())]
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

impl Scanner {
    fn scan(text: &str) -> Result<Self> {
        let mut scanner = Self::default();
        let (mut at, mut previous) = (0, "");
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            if first == '\n' {
                scanner.line_break();
                at += 1;
            } else if first == '#' || is_blank(first) {
                let length = match first {
                    '#' => rest.find('\n').unwrap_or(rest.len()),
                    _ => first.len_utf8(),
                };
                scanner.output.extend(std::iter::repeat_n(' ', length));
                at += length;
            } else {
                let token =
                    Self::token(rest, first).map_err(|error| error.at(Span::new(at, at + 1)))?;
                scanner
                    .accept(token, previous)
                    .map_err(|error| error.at(Span::new(at, at + token.len())))?;
                at += token.len();
                previous = token;
            }
        }
        Ok(scanner)
    }

    fn token(rest: &str, first: char) -> Result<&str> {
        let length = match first {
            '"' => match rest[1..].find(['"', '\n']) {
                Some(end) if rest[1 + end..].starts_with('"') => end + 2,
                _ => return Err(Error::new("this text has no closing `\"` on its line")),
            },
            '.' if rest.starts_with("..") => 2,
            _ if first.is_alphabetic() || first == '_' => leading_word(rest).len(),
            _ => first.len_utf8(),
        };
        Ok(&rest[..length])
    }

    fn among_statements(&self) -> bool {
        self.open.last().is_none_or(|bracket| bracket.is_block)
    }

    /// Closes the `if`s inside the innermost bracket.
    fn end_expression(&mut self) {
        self.depth = self.open.last().map_or(0, |bracket| bracket.depth + 1);
    }

    fn line_break(&mut self) {
        if self.dangling || !self.among_statements() {
            return self.output.push(' ');
        }
        if self.breaks.is_empty() {
            self.depth_before_breaks = self.depth;
        }
        self.breaks.push(self.output.len());
        self.output.push('\n');
        self.end_expression();
    }

    fn accept(&mut self, token: &str, previous: &str) -> Result<()> {
        let opens_block = token == "{" && self.among_statements() && previous != "=";
        if !self.breaks.is_empty() && (opens_block || continues(token)) {
            self.depth = self.depth_before_breaks;
            for &at in &self.breaks {
                self.output.replace_range(at..=at, " ");
            }
        }
        self.breaks.clear();
        match token {
            "(" | "[" | "{" => {
                self.open.push(Bracket {
                    opening: token.chars().next().unwrap_or_default(),
                    at: self.output.len(),
                    is_block: opens_block,
                    depth: self.depth,
                });
                self.depth += 1;
            }
            ")" | "]" | "}" => self.close(token)?,
            "if" => self.depth += 1,
            "," | ";" => self.end_expression(),
            _ => {}
        }
        if self.depth > MAX_NESTING {
            return Err(too_deep());
        }
        self.dangling = OPEN_WORDS.contains(&token)
            || matches!((previous, token), ("subject", "to") | (_, ".."))
            || token.starts_with(|c| OPERATORS.contains(c));
        self.output.push_str(token);
        Ok(())
    }

    fn close(&mut self, closing: &str) -> Result<()> {
        let Some(bracket) = self.open.pop() else {
            return Err(Error::new(format!("this `{closing}` closes nothing")));
        };
        let expected = match bracket.opening {
            '(' => ")",
            '[' => "]",
            _ => "}",
        };
        if closing != expected {
            return Err(Error::new(format!(
                "expected `{expected}` to close the `{}`, found `{closing}`",
                bracket.opening
            )));
        }
        self.depth = bracket.depth;
        Ok(())
    }
}

/// The refusal of an expression that is nested too deeply.
pub fn too_deep() -> Error {
    Error::new(format!(
        "this is nested more than {MAX_NESTING} deep, which is the limit"
    ))
}
