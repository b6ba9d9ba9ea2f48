//! The partition of the standard simplex in three variables, each piece coloured by its reason.

use super::svg::{Anchor, COLOURS, Panel, Point};
use crate::Answer;
use crate::check::partition::Step;
use crate::check::{Nonnegativity, Proof};
use crate::exact::Rational;
use crate::report::counted;
use crate::report::pieces::pieces;

/// The corners of an equilateral triangle.
const CORNERS: [Point; 3] = [[50.0, 420.0], [470.0, 420.0], [260.0, 56.3]];
const REASONS: [&str; 3] = [
    "no negative coefficient",
    "pure powers dominate",
    "sums of squares",
];

fn place(vertex: Vec<Rational>) -> Point {
    let weighted = |axis: usize| {
        vertex
            .iter()
            .zip(CORNERS)
            .map(|(weight, corner)| weight.to_f64() * corner[axis])
            .sum()
    };
    [weighted(0), weighted(1)]
}

pub fn panel(answer: &Answer) -> Option<Panel> {
    let proof = match &answer.verified()?.certificate().proof {
        Proof::Nonnegative(proof) => proof,
        Proof::Optimum(optimum) => optimum.bound.as_ref()?,
        _ => return None,
    };
    let (Nonnegativity::Partition(partition), names @ [_, _, _]) =
        (proof, &answer.task.problem.variables[..])
    else {
        return None;
    };
    let count = counted(partition.steps.len().div_ceil(2), "piece");
    let mut panel = Panel::new(
        &format!("{}: the simplex in {count}", answer.name()),
        CORNERS[0][1] + 36.0,
    );
    let mut counts = [0; REASONS.len()];
    for piece in pieces(partition, names.len()) {
        let reason = match piece.reason {
            Step::Nonnegative | Step::Cut(..) => 0,
            Step::Dominant(_) => 1,
            Step::Proof(_) => 2,
        };
        counts[reason] += 1;
        panel.polygon(
            &piece.vertices().map(place).collect::<Vec<_>>(),
            COLOURS[reason],
        );
    }
    for ((name, [x, y]), drop) in names.iter().zip(CORNERS).zip([18.0, 18.0, -7.0]) {
        panel.text([x, y + drop], Anchor::Middle, &format!("{name} = 1"));
    }
    for (row, reason) in (0..).zip((0..REASONS.len()).filter(|&reason| counts[reason] > 0)) {
        let [x, y] = [480.0, 90.0 + 22.0 * f64::from(row)];
        panel.polygon(
            &[[x, y], [x + 16.0, y], [x + 8.0, y - 14.0]],
            COLOURS[reason],
        );
        panel.text(
            [x + 24.0, y - 2.0],
            Anchor::Start,
            &format!("{} ({})", REASONS[reason], counts[reason]),
        );
    }
    Some(panel)
}
