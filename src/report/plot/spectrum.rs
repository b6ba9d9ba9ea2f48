//! Real eigenvalues on a line.

use super::svg::{Anchor, Axis, CHARACTER_WIDTH, COLOURS, FAINT, INK, Panel, WIDTH};
use crate::Answer;
use crate::prove::Estimate;
use crate::report::numbers::float;
use crate::report::text::headline;

const LEFT: f64 = 40.0;
const RIGHT: f64 = WIDTH - 40.0;
const LINE: f64 = 150.0;
/// Labels that would collide climb through this many rows. One that still finds no room is left out.
const LABEL_ROWS: usize = 5;
const LABEL_ROW: f64 = 18.0;
/// An estimate this near an enclosure, relative above 1, is the same eigenvalue.
const SAME: f64 = 1e-6;

/// Each eigenvalue, increasing, and whether it is proved.
fn values(answer: &Answer) -> Option<Vec<(f64, bool)>> {
    let guesses = match &answer.findings().estimate {
        Some(Estimate::Eigenvalues(guesses)) => &guesses[..],
        _ => answer.spectrum().map(|_| &[][..])?,
    };
    let enclosures = answer
        .spectrum()
        .map_or(&[][..], |spectrum| &spectrum.enclosures);
    let mut values: Vec<(f64, bool)> = enclosures
        .iter()
        .map(|enclosure| (enclosure.midpoint().to_f64(), true))
        .collect();
    if !answer.spectrum().is_some_and(|spectrum| spectrum.complete) {
        let is_new = |guess: &&f64| {
            values
                .iter()
                .all(|value| (value.0 - **guess).abs() > SAME * guess.abs().max(1.0))
        };
        let new: Vec<_> = guesses
            .iter()
            .filter(is_new)
            .map(|&guess| (guess, false))
            .collect();
        values.extend(new);
    }
    values.retain(|value| value.0.is_finite());
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(values)
}

pub fn panel(answer: &Answer) -> Option<Panel> {
    let values = values(answer)?;
    let mut panel = Panel::new(
        &format!("{}: {}", answer.name(), headline(answer)),
        LINE + 66.0,
    );
    let axis = Axis::covering(values.iter().map(|value| value.0), [LEFT, RIGHT]);
    panel.line(&[[LEFT, LINE], [RIGHT, LINE]], INK, 1.0);
    for (x, text) in axis.ticks(0.0) {
        panel.line(&[[x, LINE], [x, LINE + 7.0]], INK, 1.0);
        panel.text([x, LINE + 22.0], Anchor::Middle, &text);
    }

    let mut taken = [f64::NEG_INFINITY; LABEL_ROWS];
    let mut labels = Vec::new();
    for &(value, _) in &values {
        let (x, text) = (axis.place(value), float(value));
        let half = CHARACTER_WIDTH * (text.len() + 1) as f64 / 2.0;
        if let Some(row) = taken.iter().position(|&end| end < x - half) {
            taken[row] = x + half;
            let y = LINE - 20.0 - LABEL_ROW * row as f64;
            panel.line(&[[x, LINE], [x, y + 3.0]], FAINT, 1.0);
            labels.push(([x, y], text));
        }
    }
    labels
        .iter()
        .for_each(|(place, text)| panel.text(*place, Anchor::Middle, text));

    let kinds = [
        (true, "proved", COLOURS[0]),
        (false, "estimated", COLOURS[1]),
    ];
    let present = kinds
        .into_iter()
        .filter(|kind| values.iter().any(|value| value.1 == kind.0));
    for (column, (is_proved, text, colour)) in (0..).zip(present) {
        for (value, _) in values.iter().filter(|value| value.1 == is_proved) {
            panel.dot([axis.place(*value), LINE], colour, is_proved);
        }
        let x = LEFT + 100.0 * f64::from(column);
        panel.dot([x + 4.0, LINE + 46.0], colour, is_proved);
        panel.text([x + 14.0, LINE + 50.0], Anchor::Start, text);
    }
    Some(panel)
}
