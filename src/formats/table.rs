//! CSV and plain text tables, as people and spreadsheets save them. Titles, headers, row labels
//! and empty rows are left out. Whatever could be read in two ways is refused.

use super::text::quoted;
use super::{Array, Entry, Error, MAX_ENTRIES, Result, number};

/// What programs write where a number is missing. A row of these is no header.
const MISSING: [&str; 7] = ["nan", "na", "n/a", "inf", "infinity", "null", "none"];

/// How a formula starts. It is a number that cannot be read, and no name.
const FORMULAS: [&str; 8] = ["=", "sqrt(", "exp(", "log(", "sin(", "cos(", "tan(", "pi/"];

struct Row {
    line: usize,
    cells: Vec<String>,
    /// How many empty cells were cut from its end.
    padding: usize,
}

pub fn read(text: &str) -> Result<Array> {
    let lines: Vec<&str> = text.lines().map(without_comment).collect();
    let separator = separator(&lines);
    let mut rows = split(&lines, separator)?;
    drop_margin(&mut rows);
    drop_headings(&mut rows, &lines)?;
    let Some(first) = rows.first() else {
        return Err(Error::new("the file holds no table of numbers"));
    };
    let (width, decimal_comma) = (first.cells.len(), has_decimal_commas(&rows, separator)?);
    let mut entries = Vec::new();
    for Row { line, cells, .. } in &rows {
        for (column, cell) in (1..).zip(cells) {
            let entry = entry(cell, decimal_comma);
            entries
                .push(entry.map_err(|e| Error::new(format!("line {line}, column {column}: {e}")))?);
        }
        if cells.len() != width {
            let (found, first) = (cells.len(), first.line);
            let message = format!("the row has length {found}, but on line {first} it is {width}");
            return Err(Error::new(message).on_line(*line));
        }
    }
    let shape = vec![rows.len(), width];
    Ok(Array { shape, entries }.squeezed())
}

/// A spreadsheet's error values, such as `#DIV/0!` and `####`, are not comments.
fn without_comment(line: &str) -> &str {
    const ERRORS: [&str; 7] = ["#DIV/0", "#N/A", "#NAME", "#NULL", "#NUM", "#REF", "#VALUE"];
    let content = line.trim_start();
    let is_comment = content.starts_with(['#', '%']) || content.starts_with("//");
    let is_overflow = content.starts_with("###")
        && content
            .trim_start_matches('#')
            .starts_with([',', ';', '\t']);
    match is_comment && !is_overflow && !ERRORS.iter().any(|error| content.starts_with(error)) {
        true => "",
        false => line,
    }
}

/// The separator that the first line names, or that most lines with a digit have; `None` for spaces.
fn separator(lines: &[&str]) -> Option<u8> {
    const SAMPLE: usize = 100;
    let named = lines
        .first()
        .and_then(|line| line.trim_end().strip_prefix("sep="));
    if let Some(&[separator @ (b',' | b';' | b'|')]) = named.map(str::as_bytes) {
        return Some(separator);
    }
    let data = lines
        .iter()
        .rev()
        .filter(|line| line.contains(|c: char| c.is_ascii_digit()));
    let votes: Vec<Option<u8>> = data.take(SAMPLE).map(|line| separator_in(line)).collect();
    let count = |choice: &Option<u8>| votes.iter().filter(|&vote| vote == choice).count();
    // The last of equals wins.
    [None, Some(b','), Some(b'\t'), Some(b'|'), Some(b';')]
        .into_iter()
        .max_by_key(count)?
}

fn separator_in(line: &str) -> Option<u8> {
    let unquoted: String = line.trim().split('"').step_by(2).collect();
    let is_padding = unquoted.contains(",\t") || unquoted.contains("\t,");
    let has_spaces = unquoted.split('\t').any(|cell| cell.trim().contains(' '));
    let found = |&separator: &u8| match separator {
        b'\t' => unquoted.contains('\t') && !is_padding && !has_spaces,
        _ => unquoted.contains(char::from(separator)),
    };
    [b';', b'|', b'\t', b','].into_iter().find(found)
}

/// The rows that hold anything, without empty cells at their ends.
fn split(lines: &[&str], separator: Option<u8>) -> Result<Vec<Row>> {
    let (mut rows, mut count) = (Vec::new(), 0);
    let mut keep = |line: usize, cells: &mut dyn Iterator<Item = &str>| {
        let plain = |cell: &str| {
            let cell = cell.trim().trim_matches('"').trim();
            match separator != Some(b',') && has_spaced_thousands(cell) {
                true => cell.replace(' ', ""),
                false => cell.to_owned(),
            }
        };
        let mut cells: Vec<String> = cells.take(MAX_ENTRIES + 1).map(plain).collect();
        count += cells.len();
        let padding = cells
            .iter()
            .rev()
            .take_while(|cell| cell.is_empty())
            .count();
        cells.truncate(cells.len() - padding);
        if !cells.is_empty() {
            rows.push(Row {
                line,
                cells,
                padding,
            });
        }
        match count {
            ..=MAX_ENTRIES => Ok(()),
            _ => Err(Error::new(format!(
                "the table is past the limit of {MAX_ENTRIES} cells"
            ))),
        }
    };
    let Some(separator) = separator else {
        for (line, text) in (1..).zip(lines) {
            keep(line, &mut text.split_whitespace())?;
        }
        return Ok(rows);
    };
    // The reader skips empty lines without counting them for the record that follows.
    let text = lines.join(" \n");
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    for record in builder.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| Error::new(error.to_string()))?;
        let line = record
            .position()
            .map_or(0, |position| position.line() as usize);
        keep(line, &mut record.iter())?;
    }
    Ok(rows)
}

/// Whether a cell is written like `-1 250 000,5`.
fn has_spaced_thousands(cell: &str) -> bool {
    let whole = cell
        .trim_start_matches(['-', '+', '−'])
        .split(['.', ','])
        .next();
    let Some((head, rest)) = whole.and_then(|whole| whole.split_once(' ')) else {
        return false;
    };
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&head.len())
        && is_digits(head)
        && rest
            .split(' ')
            .all(|group| group.len() == 3 && is_digits(group))
}

/// Drops the empty columns to the left of the table.
fn drop_margin(rows: &mut [Row]) {
    let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let data = rows
        .iter()
        .filter(|row| row.cells.iter().any(|cell| is_number(cell)));
    let margin = data.map(indent).min().unwrap_or(0);
    for row in rows {
        row.cells.drain(..margin.min(indent(row)));
    }
}

fn is_number(cell: &str) -> bool {
    entry(cell, true).is_ok()
}

/// Whether a cell is a name, as against a number, a mistyped number or a missing one.
fn is_name(cell: &str) -> bool {
    let word = cell.trim_start_matches(['-', '+']).to_lowercase();
    let letters = word.chars().filter(|c| c.is_alphabetic()).count();
    let is_wordy = word.starts_with(char::is_alphabetic) || letters > 2 && !is_number(cell);
    let is_formula = word == "pi" || FORMULAS.iter().any(|start| word.starts_with(start));
    is_wordy && !is_formula && !word.starts_with('#') && !MISSING.contains(&word.as_str())
}

/// Drops titles and headers above the numbers, and a column of labels to their left.
fn drop_headings(rows: &mut Vec<Row>, lines: &[&str]) -> Result<()> {
    let width = rows.last().map_or(0, |row| row.cells.len());
    let is_heading = |Row { cells, .. }: &&Row| {
        let names = cells.iter().filter(|cell| is_name(cell)).count();
        let has_numbers = cells.iter().any(|cell| is_number(cell));
        let is_title = names > 1 || (cells.len() != width && is_name(&cells[0]));
        names > 0 && (!has_numbers || is_title)
    };
    let mut headings = rows.iter().take_while(is_heading).count();
    // pandas and R leave the corner empty, and number the rows (and columns) that have no names.
    let has_corner = |row: &Row| row.cells.len() == width && row.cells[0].is_empty();
    if rows
        .get(headings)
        .is_some_and(|row| has_corner(row) && counts(row.cells[1..].iter()))
    {
        headings += 1;
    }
    let header = rows.drain(..headings).next_back();
    if let (Some(header), Some(last)) = (&header, rows.last())
        && (width + 1..=width + last.padding).contains(&header.cells.len())
    {
        let name = quoted(&header.cells[header.cells.len() - 1]);
        return Err(Error::new(format!("the column {name} is empty")).on_line(last.line));
    }
    let labels = || rows.iter().map(|row| &row.cells[0]);
    // R's `write.table` has no corner at all, but puts the labels alone in quotes.
    let is_quoted = |row: &Row| {
        let line = lines
            .get(row.line.wrapping_sub(1))
            .map_or("", |line| line.trim());
        line.starts_with('"') && !line.ends_with('"')
    };
    let lacks_corner = |row: &Row| row.cells.len() + 1 == width && rows.iter().all(is_quoted);
    let cornered = header.filter(|header| has_corner(header) || lacks_corner(header));
    let are_names = (rows.len() > 1 || cornered.is_some()) && labels().all(|label| is_name(label));
    if width > 1 && (are_names || cornered.is_some() && counts(labels())) {
        rows.iter_mut().for_each(|row| drop(row.cells.remove(0)));
    } else if let Some(header) = cornered {
        let message = "the first column has no heading, so it could hold row labels or data; name it or remove it";
        return Err(Error::new(message).on_line(header.line));
    }
    Ok(())
}

/// Whether the cells count up from 0 or from 1.
fn counts<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    (0..=1).any(|start: u32| {
        (start..)
            .zip(cells.clone())
            .all(|(n, cell)| cell.parse() == Ok(f64::from(n)))
    })
}

/// Whether commas inside cells are decimal commas. They might also group thousands.
fn has_decimal_commas(rows: &[Row], separator: Option<u8>) -> Result<bool> {
    let holding = |mark: char| {
        let cells = rows
            .iter()
            .flat_map(|row| row.cells.iter().map(|cell| (row.line, cell)));
        cells.filter(move |(_, cell)| cell.contains(mark))
    };
    let Some((line, cell)) = holding(',').next() else {
        return Ok(false);
    };
    let could_group = |cell: &str| {
        let (head, tail) = cell
            .trim_start_matches(['-', '+', '−'])
            .split_once(',')
            .unwrap_or_default();
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
    };
    let problem = if let Some((other, point)) = holding('.').next() {
        format!(
            "has a comma, but {} on line {other} has a point",
            quoted(point)
        )
    } else if separator.is_none() && rows.iter().all(|row| row.cells.len() == 1) {
        "could be one number or two".into()
    } else if separator != Some(b';') && holding(',').all(|(_, cell)| could_group(cell)) {
        "could have a decimal comma or a thousands separator".into()
    } else {
        return Ok(true);
    };
    let advice = "write numbers with a decimal point and no thousands separators";
    Err(Error::new(format!("{} {problem}; {advice}", quoted(cell))).on_line(line))
}

fn entry(cell: &str, decimal_comma: bool) -> Result<Entry> {
    match cell {
        "" => Err(Error::new("the cell is empty; write 0 if that is meant")),
        _ if decimal_comma => {
            number::complex(&cell.replace(',', ".")).or_else(|_| number::complex(cell))
        }
        _ => number::complex(cell),
    }
}
