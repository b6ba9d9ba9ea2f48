//! A page as a LaTeX document. Every character goes through a fixed table, so no name can become a
//! command.

use super::page::{Block, Page};
use crate::report::layout::wrapped;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath,longtable}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}
% A formula that may break across lines and pages.
\newcommand{\formula}[2]{{\leftskip=#1\hangindent=2em$\displaystyle#2$\par}}
\begin{document}
\raggedright
";
const SOURCE_WIDTH: usize = 100;
/// A longer numeral may break across lines after this many digits, so it cannot sit in a fraction.
const DIGIT_RUN: usize = 24;
/// A longer formula is set as several paragraphs, because TeX holds a paragraph in memory.
const PARAGRAPH_CHARACTERS: usize = 20_000;
/// A table with a longer row is set as a list, whose lines can break.
const ROW_CHARACTERS: usize = 90;

#[rustfmt::skip]
const SYMBOLS: [(char, &str); 55] = [
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ζ', r"\zeta"),
    ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"),
    ('ν', r"\nu"), ('ξ', r"\xi"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('ς', r"\varsigma"),
    ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"), ('ϕ', r"\phi"), ('χ', r"\chi"), ('ψ', r"\psi"),
    ('ω', r"\omega"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"),
    ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('Υ', r"\Upsilon"),
    ('∂', r"\partial"), ('∇', r"\nabla"), ('·', r"\cdot"), ('⊗', r"\otimes"), ('‖', r"\|"), ('∞', r"\infty"),
    ('±', r"\pm"), ('⟨', r"\langle"), ('⟩', r"\rangle"), ('≈', r"\approx"), ('≠', r"\neq"), ('…', r"\dots"),
    ('×', r"\times"), ('ᵀ', r"^{\top}"), ('ᴴ', r"^{*}"), ('|', "|"), ('<', "<"), ('>', ">"), ('_', r"\_"),
];

fn symbol(character: char) -> Option<&'static str> {
    SYMBOLS
        .iter()
        .find(|entry| entry.0 == character)
        .map(|entry| entry.1)
}

/// Running text.
fn text(words: &str) -> String {
    let letter = |character: char| match (character, symbol(character)) {
        (' ' | '.' | ',' | ';' | ':' | '(' | ')' | '\'' | '-' | '+' | '*' | '/' | '=', _) => {
            character.into()
        }
        ('[' | ']', _) => format!("{{{character}}}"),
        ('#', _) => r"\#".into(),
        ('^', _) => r"\^{}".into(),
        ('é', _) => r"\'e".into(),
        (_, Some(command)) => format!(r"\ensuremath{{{command}}}"),
        _ if character.is_ascii_alphanumeric() => character.into(),
        _ => format!("(U+{:04X})", u32::from(character)),
    };
    words.chars().map(letter).collect()
}

/// A letter as itself, and a word in italics.
fn word(name: &str) -> String {
    let mut characters = name.chars();
    match (characters.next(), characters.next()) {
        _ if name == "im" => r"\mathrm{i}".into(),
        _ if name.bytes().all(|byte| byte.is_ascii_digit()) => name.into(),
        (Some(letter), None) if letter.is_ascii_alphabetic() => name.into(),
        (Some(letter), None) if symbol(letter).is_some() => {
            symbol(letter).unwrap_or_default().into()
        }
        _ => format!(r"\textit{{{}}}", text(name)),
    }
}

/// `x1`, `g_2`, `g'_2` and `u[3]` get subscripts.
fn identifier(name: &str) -> String {
    if let Some((vector, index)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        return format!("{{{}}}_{{{}}}", word(vector), word(index));
    }
    let (stem, subscript) = match name.split_once('_') {
        Some((stem, subscript)) if !stem.is_empty() && !subscript.is_empty() => (stem, subscript),
        _ => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    };
    let (stem, primes) = stem.split_at(stem.trim_end_matches('\'').len());
    match subscript {
        "" => format!("{}{primes} ", word(stem)),
        _ => format!("{}{primes}_{{{}}}", word(stem), word(subscript)),
    }
}

fn digits(numeral: &str) -> String {
    let runs = numeral
        .as_bytes()
        .chunks(DIGIT_RUN)
        .map(String::from_utf8_lossy);
    runs.collect::<Vec<_>>().join(r"\allowbreak ")
}

/// Takes from `rest` its longest beginning of such characters.
fn take<'a>(rest: &mut &'a str, belongs: impl Fn(char) -> bool) -> &'a str {
    let (taken, left) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
    *rest = left;
    taken
}

/// Takes `marker` from `rest` if a digit, or a minus and a digit, follows it.
fn take_marker(rest: &mut &str, marker: char) -> bool {
    let follows = |after: &&str| {
        after
            .trim_start_matches('-')
            .starts_with(|c: char| c.is_ascii_digit())
    };
    rest.strip_prefix(marker)
        .filter(follows)
        .map(|after| *rest = after)
        .is_some()
}

fn number(rest: &mut &str) -> String {
    let top = take(rest, |c| c.is_ascii_digit() || c == '.');
    if take_marker(rest, 'e') {
        return format!(
            r"{}\cdot 10^{{{}}}",
            digits(top),
            take(rest, |c| c.is_ascii_digit() || c == '-')
        );
    }
    if !take_marker(rest, '/') {
        return digits(top);
    }
    match take(rest, |c| c.is_ascii_digit()) {
        bottom if top.len().max(bottom.len()) <= DIGIT_RUN => {
            format!(r"\tfrac{{{top}}}{{{bottom}}}")
        }
        bottom => format!(r"({}/\allowbreak {})", digits(top), digits(bottom)),
    }
}

/// Takes what stands before `closer`, and that too.
fn take_until<'a>(rest: &mut &'a str, closer: char) -> &'a str {
    let (inside, after) = rest.split_once(closer).unwrap_or((rest, ""));
    *rest = after;
    inside
}

fn name(rest: &mut &str) -> String {
    let name = take(rest, |c| {
        (c.is_alphanumeric() && !"ᵀᴴ".contains(c)) || "_'[]".contains(c)
    });
    match (name, rest.strip_prefix('(')) {
        ("sqrt", Some(after)) => {
            *rest = after;
            format!(r"\sqrt{{{}}}", mathematics(take_until(rest, ')')))
        }
        ("real", Some(_)) => r"\operatorname{Re}".into(),
        ("imag", Some(_)) => r"\operatorname{Im}".into(),
        ("min" | "max" | "inf" | "sup", _) => format!(r"\operatorname{{{name}}}"),
        _ => format!("{{{}}}", identifier(name).trim_end()),
    }
}

/// Takes one sign of a formula.
fn sign(rest: &mut &str, first: char) -> String {
    *rest = &rest[first.len_utf8()..];
    let is_weak = matches!(first, '<' | '>') && !take(rest, |c| c == '=').is_empty();
    match first {
        '<' if is_weak => r"\le ".into(),
        '>' if is_weak => r"\ge ".into(),
        '*' if rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) => r"\cdot ".into(),
        '*' => r"\,".into(),
        ',' => r",\allowbreak ".into(),
        '^' if rest.starts_with('(') => {
            format!("^{{{}}}", mathematics(&take_until(rest, ')')[1..]))
        }
        '^' => format!("^{{{}}}", word(take(rest, |c| c.is_ascii_alphanumeric()))),
        '{' => match take_until(rest, '}') {
            "pi" => r"{\pi}".into(),
            constant => format!(r"\langle\texttt{{{}}}\rangle ", text(constant)),
        },
        ' ' | '+' | '-' | '=' | '/' | '(' | ')' | '[' | ']' | '.' | ':' => first.into(),
        _ => {
            symbol(first).map_or_else(|| word(&first.to_string()), |command| format!("{command} "))
        }
    }
}

/// A formula in the notation of scripts, for math mode.
fn mathematics(mut rest: &str) -> String {
    let mut result = String::new();
    while let Some(first) = rest.chars().next() {
        result += &match first {
            '0'..='9' => number(&mut rest),
            _ if (first.is_alphabetic() && !"ᵀᴴ".contains(first)) || first == '_' => {
                name(&mut rest)
            }
            _ => sign(&mut rest, first),
        };
    }
    result
}

fn sentence(sentence: &str) -> String {
    let part = |(index, part)| match index % 2 {
        0 => text(part),
        _ => format!("${}$", mathematics(part)),
    };
    sentence.split('$').enumerate().map(part).collect()
}

fn formula(lines: &[String]) -> Vec<String> {
    let paragraphs = lines
        .iter()
        .flat_map(|line| wrapped(line, PARAGRAPH_CHARACTERS, "", ""));
    let set = |(index, line): (usize, String)| match index {
        0 => format!(r"\formula{{2em}}{{{}}}", mathematics(&line)),
        _ => format!(r"\formula{{4em}}{{{{}}{}}}", mathematics(&line)),
    };
    paragraphs.enumerate().map(set).collect()
}

fn table(rows: &[Vec<String>]) -> Vec<String> {
    let row = |cells: &Vec<String>, separator| {
        cells
            .iter()
            .map(|cell| sentence(cell))
            .collect::<Vec<_>>()
            .join(separator)
    };
    if rows
        .iter()
        .any(|cells| cells.concat().chars().count() > ROW_CHARACTERS)
    {
        let item = |cells| {
            format!(
                r"{{\leftskip=2em\hangindent=2em {}\par}}",
                row(cells, r";\quad ")
            )
        };
        return rows.iter().map(item).collect();
    }
    let columns = "l".repeat(rows.first().map_or(1, Vec::len));
    let mut lines = vec![format!(r"\begin{{longtable}}{{{columns}}}")];
    for (index, cells) in rows.iter().enumerate() {
        lines.push(format!(
            r"{} \\[2pt]{}",
            row(cells, " & "),
            if index == 0 { r" \hline" } else { "" }
        ));
    }
    lines.push(r"\end{longtable}".into());
    lines
}

impl Page {
    pub fn to_latex(&self) -> String {
        let mut source = String::from(PREAMBLE);
        for block in &self.0 {
            let lines = match block {
                Block::Heading(title) => vec![format!(r"\subsection*{{{}}}", text(title))],
                Block::Sentence(words) => vec![sentence(words)],
                Block::Formula(lines) => formula(lines),
                Block::Table(rows) => table(rows),
            };
            for line in lines
                .iter()
                .flat_map(|line| wrapped(line, SOURCE_WIDTH, "", "  "))
            {
                source += &format!("\n{line}");
            }
            source.push('\n');
        }
        source + "\n\\end{document}\n"
    }
}
