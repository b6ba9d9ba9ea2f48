//! Pictures of answers in SVG: bounds against order or level, a spectrum, a partition of a triangle.

mod bounds;
mod partition;
mod spectrum;
mod svg;

use crate::Answer;

/// One picture with a panel for each thing that can be drawn, unless there is none. Questions about
/// the same problem share their panel of bounds.
pub fn draw(answers: &[Answer]) -> Option<String> {
    let mut panels = Vec::new();
    for (index, answer) in answers.iter().enumerate() {
        let is_alike = |other: &&Answer| other.task.problem == answer.task.problem;
        panels.extend(spectrum::panel(answer));
        panels.extend(partition::panel(answer));
        if !answers[..index].iter().any(|earlier| is_alike(&earlier)) {
            let alike: Vec<&Answer> = answers[index..].iter().filter(is_alike).collect();
            panels.extend(bounds::panel(&alike));
        }
    }
    (!panels.is_empty()).then(|| svg::document(&panels))
}
