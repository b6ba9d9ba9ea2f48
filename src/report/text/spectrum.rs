//! The table of eigenvalues and eigenvectors.

use crate::check::{Question, Spectrum};
use crate::prove::{Eigenvectors, Multiplicity};
use crate::report::counted;
use crate::report::layout::{abridged, aligned};
use crate::report::numbers::{self, DIGITS};

/// The most eigenvectors that are listed for one eigenvalue. `--json` has them all.
const MOST_VECTORS: usize = 4;

pub fn headline(question: &Question, spectrum: &Spectrum) -> String {
    let noun = match question {
        Question::Eigenvalues(problem) => format!("real {:?}-eigenvalue", problem.kind),
        _ => "real eigenvalue".into(),
    };
    let scope = scope(question);
    match (spectrum.enclosures.len(), spectrum.complete) {
        (0, true) => format!("no {noun}{scope}"),
        (count, true) => format!("{}{scope}, complete", counted(count, &noun)),
        (count, false) => format!("{}{scope}, not proved complete", counted(count, &noun)),
    }
}

/// How the question narrows down the eigenvalues.
fn scope(question: &Question) -> &'static str {
    let Question::Eigenvalues(problem) = question else {
        return "";
    };
    match (
        problem.above.is_some() || problem.below.is_some(),
        !problem.set.is_whole_space(),
    ) {
        (true, true) => " in the range and under the constraints",
        (true, false) => " in the range",
        (false, true) => " under the constraints",
        (false, false) => "",
    }
}

/// What is proved of the table.
pub fn summary(question: &Question, spectrum: &Spectrum) -> String {
    let summary = match (spectrum.enclosures.is_empty(), spectrum.complete) {
        (true, true) => "there is none",
        (true, false) => "no eigenvalue yet",
        (false, true) => "each value below is or encloses an eigenvalue, and there is no other",
        (false, false) => "each value below is or encloses an eigenvalue; there may be others",
    };
    format!("{summary}{}", scope(question))
}

fn multiplicity(multiplicity: Multiplicity) -> String {
    match multiplicity {
        Multiplicity::Unknown => "?".into(),
        Multiplicity::AtLeast(count) => format!(">= {count}"),
        Multiplicity::Exactly(count) => count.to_string(),
        Multiplicity::Infinite => "infinite".into(),
    }
}

/// Each enclosure as `value` or `value ± radius`, with the digits that tell it from its neighbours.
pub fn values(spectrum: &Spectrum) -> Vec<String> {
    let enclosures = &spectrum.enclosures;
    let value = |index: usize| {
        let neighbours = &enclosures[index.saturating_sub(1)..enclosures.len().min(index + 2)];
        let digits = neighbours
            .windows(2)
            .map(|pair| numbers::digits_between(pair[0].lower(), pair[1].upper()));
        match numbers::ball(&enclosures[index], digits.max().unwrap_or(DIGITS)) {
            (center, Some(radius)) => format!("{center} ± {radius}"),
            (value, None) => value,
        }
    };
    (0..enclosures.len()).map(value).collect()
}

pub fn table(spectrum: &Spectrum, eigenvectors: &[Eigenvectors]) -> Vec<String> {
    if spectrum.enclosures.is_empty() {
        return Vec::new();
    }
    let header = [
        "eigenvalue",
        "multiplicity",
        "eigenvectors (estimated, as is their number)",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    let unknown = Eigenvectors::default();
    for (index, value) in values(spectrum).into_iter().enumerate() {
        let found = eigenvectors.get(index).unwrap_or(&unknown);
        let vectors = found
            .vectors
            .iter()
            .map(|vector| numbers::tuple(numbers::coordinates(vector)));
        let mut vectors = abridged(vectors, MOST_VECTORS).into_iter();
        rows.push(vec![
            value,
            multiplicity(found.multiplicity),
            vectors.next().unwrap_or_default(),
        ]);
        rows.extend(vectors.map(|vector| vec![String::new(), String::new(), vector]));
    }
    aligned(&rows)
}
