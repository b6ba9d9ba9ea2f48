//! Text in columns and lines.

/// The rows with their cells padded into columns, two spaces apart.
pub fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let padded = |(cell, width): (&String, &usize)| {
            cell.clone() + &" ".repeat(width + 2 - cell.chars().count())
        };
        let text: String = row.iter().zip(&widths).map(padded).collect();
        text.trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// The first `most` lines, and one that counts the rest.
pub fn abridged(lines: impl IntoIterator<Item = String>, most: usize) -> Vec<String> {
    let mut lines = lines.into_iter();
    let mut shown: Vec<String> = lines.by_ref().take(most).collect();
    let rest = lines.count();
    if rest > 0 {
        shown.push(format!("and {rest} more"));
    }
    shown
}

/// The text broken at spaces into lines of about `width` characters. The first starts with `first`,
/// and the others with `rest`.
pub fn wrapped(text: &str, width: usize, first: &str, rest: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let (mut line, mut length) = (first.to_owned(), first.chars().count());
    for (index, word) in text.split_ascii_whitespace().enumerate() {
        let size = word.chars().count();
        if index > 0 && length + 1 + size > width {
            lines.push(std::mem::replace(&mut line, rest.to_owned()));
            length = rest.chars().count();
        } else if index > 0 {
            line.push(' ');
            length += 1;
        }
        line += word;
        length += size;
    }
    lines.push(line);
    lines
}
