//! A proof as a list of blocks, and as plain text. Mathematics is in the notation of scripts: a
//! whole formula or cell, or between dollar signs in a sentence.

use crate::report::layout::{aligned, wrapped};

const WIDTH: usize = 100;
/// Stands for a space at which a line must not break.
const TIE: char = '\u{a0}';

pub(super) enum Block {
    Heading(String),
    Sentence(String),
    /// A formula; each line after the first continues it.
    Formula(Vec<String>),
    /// Cells are like sentences, and the first row names the columns.
    Table(Vec<Vec<String>>),
}

/// A claim with its proof, ready to be written out.
#[derive(Default)]
pub struct Page(pub(super) Vec<Block>);

/// The sentence without its dollar signs. Short formulas are kept on one line.
fn plain(sentence: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 == 1 && part.len() < WIDTH / 2 {
        true => part.replace(' ', &TIE.to_string()),
        false => part.into(),
    };
    sentence.split('$').enumerate().map(part).collect()
}

/// A formula breaks before a sign, not after it.
fn formula(lines: &[String]) -> Vec<String> {
    let broken = |(index, line): (usize, &String)| {
        let tied = line
            .replace("+ ", &format!("+{TIE}"))
            .replace("- ", &format!("-{TIE}"));
        wrapped(
            &tied,
            WIDTH,
            if index == 0 { "      " } else { "        " },
            "            ",
        )
    };
    lines.iter().enumerate().flat_map(broken).collect()
}

impl Page {
    pub fn to_text(&self) -> String {
        let mut lines = Vec::new();
        for block in &self.0 {
            match block {
                Block::Heading(title) if lines.is_empty() => lines.push(title.clone()),
                Block::Heading(title) => lines.push(format!("\n{title}")),
                Block::Sentence(text) => lines.extend(wrapped(&plain(text), WIDTH, "  ", "  ")),
                Block::Formula(parts) => lines.extend(formula(parts)),
                Block::Table(rows) => {
                    let cells = |row: &Vec<String>| row.iter().map(|cell| plain(cell)).collect();
                    let rows: Vec<Vec<String>> = rows.iter().map(cells).collect();
                    lines.extend(aligned(&rows).iter().map(|row| format!("      {row}")));
                }
            }
        }
        lines.join("\n").replace(TIE, " ") + "\n"
    }
}
