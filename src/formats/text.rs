//! The one decoder of text, for scripts and data: whatever Windows or a spreadsheet saved comes
//! out as UTF-8 with `\n` line ends and plain spaces.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, Result};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| Error::new(format!("the text is not valid {}", encoding.name())))?;
    if text.contains('\0') {
        return Err(Error::new(
            "this is not text in UTF-8 or UTF-16: it holds zero bytes",
        ));
    }
    Ok(normalize(&text))
}

/// Gives decoded text `\n` line ends and plain spaces, and drops invisible marks.
pub fn normalize(text: &str) -> String {
    let plain = |c: char| match c {
        '\r' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => None,
        '\n' | '\t' => Some(c),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    };
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n");
    text.chars().filter_map(plain).collect()
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first: usize| {
        bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    if zeros(1) > bytes.len() / 4 {
        UTF_16LE
    } else if zeros(0) > bytes.len() / 4 {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// The words of each line that has any, with its number. `comments` are what starts a comment.
pub(super) fn records<'a>(
    text: &'a str,
    comments: &'a [char],
) -> impl Iterator<Item = (usize, Vec<&'a str>)> {
    let words = move |line: &'a str| {
        let content = line.split(comments).next().unwrap_or_default();
        content.split_whitespace().collect::<Vec<_>>()
    };
    (1..)
        .zip(text.lines().map(words))
        .filter(|record| !record.1.is_empty())
}

/// A piece of a file in backquotes, cut short if it would swamp a message.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
