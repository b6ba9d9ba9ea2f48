//! Errors in a script, with their place in its text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};

/// How many characters of a long line are shown on each side of the start of an error.
const EXCERPT_RADIUS: usize = 70;

pub type Result<T> = std::result::Result<T, Error>;

/// A range of bytes in the text of a script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes `start..end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

/// The text of a script, and what to call it in messages.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// What is wrong with a script, and where.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    message: String,
    help: Option<String>,
    span: Option<Span>,
    source: Option<Arc<Source>>,
    is_interrupt: bool,
}

impl Error {
    #[cold]
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            ..Details::default()
        }))
    }

    pub(super) fn interrupt() -> Self {
        let mut error = Self::new("interrupted");
        error.0.is_interrupt = true;
        error
    }

    /// Places the error at `span`, unless it has a more exact place already.
    #[cold]
    pub(super) fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Names the text that the span refers to, unless that is known already.
    #[cold]
    pub(super) fn within(mut self, source: &Arc<Source>) -> Self {
        if self.0.span.is_some() {
            self.0.source.get_or_insert_with(|| Arc::clone(source));
        }
        self
    }

    /// Adds a line of advice.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the candidate nearest to `word`, in place of other advice, if one is near.
    pub(super) fn suggesting<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let lowercase = word.to_lowercase();
        let allowed = word
            .chars()
            .count()
            .div_ceil(4)
            .min(word.chars().count() / 2);
        let distance = |other: &str| strsim::osa_distance(&lowercase, &other.to_lowercase());
        let nearest = candidates
            .into_iter()
            .filter(|&other| other != word && other.len().abs_diff(word.len()) <= 2 * allowed)
            .filter(|other| other.len() <= EXCERPT_RADIUS)
            .map(|other| (distance(other), other))
            .min();
        match nearest {
            Some((distance, other)) if distance <= allowed => {
                self.with_help(format!("did you mean `{other}`?"))
            }
            _ => self,
        }
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether evaluation stopped because someone asked it to.
    pub fn is_interrupt(&self) -> bool {
        self.0.is_interrupt
    }

    /// The message with the file, line, column and an excerpt, in ANSI colours if `colour`.
    pub fn render(&self, colour: bool) -> String {
        let Details { message, help, .. } = &*self.0;
        let excerpt = match (&self.0.source, self.0.span) {
            (Some(source), Some(span)) => Excerpt::new(source, span),
            _ => None,
        };
        let label = excerpt.iter().map(|e| Label::primary((), e.marked.clone()));
        let note = help.iter().map(|help| format!("help: {}", printable(help)));
        let diagnostic = Diagnostic::error()
            .with_message(printable(message))
            .with_labels(label.collect())
            .with_notes(note.collect());
        let mut buffer = if colour {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        let (config, excerpt) = (term::Config::default(), excerpt.unwrap_or_default());
        match term::emit_to_write_style(&mut buffer, &config, &excerpt, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().into(),
            Err(_) => format!("error: {}", printable(message)),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}

impl From<crate::formats::Error> for Error {
    fn from(error: crate::formats::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// `text` without the control characters that would steer a terminal.
pub fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' | '\r' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}

/// `text`, cut short if it would swamp a message.
pub fn brief(text: impl fmt::Display) -> String {
    let text = text.to_string();
    match text.char_indices().nth(EXCERPT_RADIUS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// The line on which an error starts, clipped around that place.
#[derive(Default)]
struct Excerpt {
    name: String,
    text: String,
    marked: Range<usize>,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(source: &Source, span: Span) -> Option<Self> {
        let (before, after) = source.text.split_at_checked(span.start)?;
        let left = before.rsplit('\n').next()?;
        let right = after.split('\n').next()?;
        let mut text = match left.char_indices().nth_back(EXCERPT_RADIUS) {
            Some((start, _)) => format!("…{}", printable(&left[start..])),
            None => printable(left),
        };
        let start = text.len();
        let shown = brief(right);
        let marked = shown.get(..span.end.saturating_sub(span.start));
        let end = start + printable(marked.unwrap_or(&shown)).len();
        text.push_str(&printable(&shown));
        Some(Self {
            name: printable(&source.name),
            text,
            marked: start..end,
            line: before.matches('\n').count() + 1,
            column: left.chars().count() + 1,
        })
    }
}

type Found<T> = std::result::Result<T, files::Error>;

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Found<&'a str> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Found<&'a str> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Found<usize> {
        Ok(0)
    }

    fn line_range(&'a self, (): (), _: usize) -> Found<Range<usize>> {
        Ok(0..self.text.len())
    }

    fn line_number(&'a self, (): (), _: usize) -> Found<usize> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Found<usize> {
        Ok(self.column)
    }
}
