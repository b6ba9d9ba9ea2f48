//! A point in the names of the script: `x = 1, z = 2 - im, u = (0, 1/2, 1/2)`.

use crate::check::{Field, Question};
use crate::lang::Task;
use crate::report::layout::abridged;
use crate::report::numbers::{complex, tuple};

/// The most names, and the most entries of one vector, that are shown.
const MOST_ENTRIES: usize = 30;

/// Each variable with its value, the two parts of a complex one rejoined.
fn named(task: &Task, values: Vec<String>) -> Vec<(&str, String)> {
    let names = task.problem.variables.iter().map(String::as_str);
    let mut entries: Vec<_> = names.zip(values).map(Some).collect();
    for &[real, imaginary] in &task.complex_pairs {
        let imaginary = entries[imaginary as usize].take();
        if let (Some((name, value)), Some((_, imaginary))) =
            (&mut entries[real as usize], imaginary)
        {
            let inner = name
                .strip_prefix("real(")
                .and_then(|rest| rest.strip_suffix(')'));
            *name = inner.unwrap_or(name);
            *value = complex(value, &imaginary);
        }
    }
    entries.into_iter().flatten().collect()
}

/// The vector to which a name such as `u[3]` belongs.
fn vector_of(name: &str) -> Option<&str> {
    Some(name.split_once('[')?.0)
}

/// `None` if the values are not those of named variables, as for a graph or a Hermitian tensor.
pub fn assignment(task: &Task, mut values: Vec<String>) -> Option<String> {
    if let Question::Norm {
        field: Field::Complex,
        ..
    } = task.problem.question
    {
        values = values
            .chunks_exact(2)
            .map(|parts| complex(&parts[0], &parts[1]))
            .collect();
    }
    if values.is_empty() || values.len() != task.problem.variables.len() {
        return None;
    }
    let entries = named(task, values);
    let mut parts = Vec::new();
    for run in entries.chunk_by(|a, b| vector_of(a.0) == vector_of(b.0)) {
        let counts_from_one = |vector: &&str| {
            (1..)
                .zip(run)
                .all(|(index, entry)| entry.0 == format!("{vector}[{index}]"))
        };
        match vector_of(run[0].0)
            .filter(counts_from_one)
            .filter(|_| run.len() > 1)
        {
            Some(vector) => {
                let values = run.iter().map(|entry| entry.1.clone());
                parts.push(format!(
                    "{vector} = {}",
                    tuple(abridged(values, MOST_ENTRIES))
                ));
            }
            None => parts.extend(run.iter().map(|(name, value)| format!("{name} = {value}"))),
        }
    }
    Some(abridged(parts, MOST_ENTRIES).join(", "))
}
