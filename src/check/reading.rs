//! From bytes to a [`Certificate`]: size limit, text encoding, version.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::Deserialize;

use super::{Certificate, FORMAT, Rejection, VERSION};

/// The largest certificate that is read.
pub const MAX_CERTIFICATE_BYTES: usize = 1 << 30;

/// The bytes of a certificate file. A file past the limit is refused unread.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let limit = MAX_CERTIFICATE_BYTES as u64;
    let file = File::open(path)?;
    if file.metadata()?.len() > limit {
        return Err(io::Error::other(Rejection::TooLarge("certificate size")));
    }
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// UTF-8 or UTF-16, with or without a byte-order mark. A non-breaking space counts as a space.
fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else {
            return None;
        };
        let units = pairs.iter().copied().map(unit);
        char::decode_utf16(units)
            .collect::<Result<String, _>>()
            .ok()
            .map(Cow::Owned)
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => Cow::Borrowed(str::from_utf8(rest).ok()?),
    };
    Some(match text.contains('\u{a0}') {
        true => text.replace('\u{a0}', " ").into(),
        false => text,
    })
}

/// The fields that every version has.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

fn check_header(format: &str, version: u32) -> Result<(), Rejection> {
    require!(
        format == FORMAT,
        Rejection::Malformed(format!("the format is not \"{FORMAT}\""))
    );
    require!(
        version == VERSION,
        Rejection::Malformed(format!(
            "its version is {version}, and this checker reads {VERSION}"
        ))
    );
    Ok(())
}

pub(super) fn parse(bytes: &[u8]) -> Result<Certificate, Rejection> {
    require!(
        bytes.len() <= MAX_CERTIFICATE_BYTES,
        Rejection::TooLarge("certificate size")
    );
    let text = decode(bytes).ok_or(Rejection::Malformed(
        "the text is not UTF-8 or UTF-16".into(),
    ))?;
    match serde_json::from_str::<Certificate>(&text) {
        Ok(certificate) => {
            check_header(&certificate.format, certificate.version).map(|()| certificate)
        }
        Err(error) => {
            if let Ok(header) = serde_json::from_str::<Header>(&text) {
                check_header(&header.format, header.version)?;
            }
            // The message quotes the input, which must not reach a terminal as control codes.
            let place = format!(" at line {} column {}", error.line(), error.column());
            let message = error.to_string();
            let reason = message.trim_end_matches(&place).chars().take(300);
            let printable: String = reason
                .map(|c| if c.is_control() { '?' } else { c })
                .collect();
            Err(Rejection::Malformed(printable + &place))
        }
    }
}
