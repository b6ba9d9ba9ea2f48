//! The bound of each relaxation against its order or level, beside the bounds that are proved.

use std::collections::BTreeMap;

use super::svg::{Anchor, Axis, COLOURS, FAINT, INK, Panel, Point, WIDTH};
use crate::Answer;
use crate::check::Question;
use crate::exact::Rational;
use crate::report::numbers::{DIGITS, Rounding, bound};
use crate::report::text::subject;

const LEFT: f64 = 84.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 304.0;
const LEGEND_ROW: f64 = 18.0;
/// A solver's bound is off by about this much, which the axis must not magnify.
const NOISE: f64 = 1e-7;
/// More dots than this would hide their line.
const MOST_DOTS: usize = 60;

/// For each method, the bound at each step.
fn series(answers: &[&Answer]) -> BTreeMap<&'static str, BTreeMap<u32, f64>> {
    let mut series: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
    for findings in answers.iter().map(|answer| answer.findings()) {
        for stage in findings
            .stages
            .iter()
            .filter(|stage| stage.bound.is_finite())
        {
            series
                .entry(findings.method.unwrap_or("relaxation"))
                .or_default()
                .insert(stage.step, stage.bound);
        }
    }
    series
}

/// The best proved bounds, each with its line in the legend.
fn proved(answers: &[&Answer]) -> Vec<(f64, String)> {
    let bounds = || answers.iter().filter_map(|answer| answer.bounds());
    let lower = bounds().filter_map(|pair| pair.0.finite()).max();
    let upper = bounds().filter_map(|pair| pair.1.finite()).min();
    let entry = |(value, side, rounding): (Option<&Rational>, &str, Rounding)| {
        Some((
            value?.to_f64(),
            format!("proved {side} bound {}", bound(value?, DIGITS, rounding)),
        ))
    };
    let sides = [
        (upper, "upper", Rounding::Up),
        (lower, "lower", Rounding::Down),
    ];
    sides
        .into_iter()
        .filter_map(entry)
        .filter(|entry| entry.0.is_finite())
        .collect()
}

fn frame(panel: &mut Panel, across: Option<(&Axis, &str)>, up: &Axis) {
    for (y, text) in up.ticks(0.0) {
        panel.line(&[[LEFT, y], [RIGHT, y]], FAINT, 1.0);
        panel.text([LEFT - 8.0, y + 4.0], Anchor::End, &text);
    }
    panel.line(&[[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]], INK, 1.0);
    let Some((across, label)) = across else {
        return;
    };
    for (x, text) in across.ticks(1.0) {
        panel.line(&[[x, BOTTOM], [x, BOTTOM + 5.0]], INK, 1.0);
        panel.text([x, BOTTOM + 19.0], Anchor::Middle, &text);
    }
    panel.text([(LEFT + RIGHT) / 2.0, BOTTOM + 36.0], Anchor::Middle, label);
}

/// The panel for answers about one problem, if they have any bound.
pub fn panel(answers: &[&Answer]) -> Option<Panel> {
    let (first, last) = (answers.first()?, answers.last()?);
    let (series, proved) = (series(answers), proved(answers));
    let rows = series.len() + proved.len();
    if rows == 0 || matches!(first.task.problem.question, Question::Eigenvalues(_)) {
        return None;
    }
    let names = if answers.len() == 1 {
        first.name().into()
    } else {
        format!("{} … {}", first.name(), last.name())
    };
    let title = format!(
        "{names}: bounds on the {}",
        subject(&first.task.problem.question)
    );
    let mut panel = Panel::new(&title, BOTTOM + 60.0 + LEGEND_ROW * rows as f64);

    let stages = || series.values().flatten();
    let across = Axis::covering(
        stages().flat_map(|stage| [-0.25, 0.25].map(|room| f64::from(*stage.0) + room)),
        [LEFT, RIGHT],
    );
    let values = stages()
        .map(|stage| *stage.1)
        .chain(proved.iter().map(|entry| entry.0));
    let up = Axis::covering(
        values.flat_map(|value| [value - NOISE, value + NOISE]),
        [BOTTOM, TOP],
    );
    let uses = |has: fn(&Answer) -> bool| answers.iter().any(|answer| has(answer));
    let label = match (
        uses(|answer| answer.findings().level.is_some()),
        uses(|answer| answer.findings().order.is_some()),
    ) {
        (true, true) => "order or level",
        (true, false) => "level",
        (false, _) => "order",
    };
    frame(
        &mut panel,
        (!series.is_empty()).then_some((&across, label)),
        &up,
    );

    let mut legend = (0..).map(|row| BOTTOM + 54.0 + LEGEND_ROW * f64::from(row));
    for ((value, text), colour) in proved.iter().zip([INK, "#888888"]) {
        let (y, row) = (up.place(*value), legend.next()?);
        panel.dashes(&[[LEFT, y], [RIGHT, y]], colour);
        panel.dashes(&[[LEFT, row], [LEFT + 26.0, row]], colour);
        panel.text([LEFT + 34.0, row + 4.0], Anchor::Start, text);
    }
    for ((method, stages), colour) in series.iter().zip(COLOURS.into_iter().cycle()) {
        let points: Vec<Point> = stages
            .iter()
            .map(|(&step, &value)| [across.place(step.into()), up.place(value)])
            .collect();
        let row = legend.next()?;
        panel.line(&points, colour, 2.0);
        panel.line(&[[LEFT, row], [LEFT + 26.0, row]], colour, 2.0);
        if points.len() <= MOST_DOTS {
            points
                .iter()
                .chain([&[LEFT + 13.0, row]])
                .for_each(|&point| panel.dot(point, colour, false));
        }
        panel.text(
            [LEFT + 34.0, row + 4.0],
            Anchor::Start,
            &format!("{method}, in floating point"),
        );
    }
    Some(panel)
}
