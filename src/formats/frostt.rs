//! FROSTT's `.tns`: one entry a line, its indices and then its value. Each index starts at 1, or
//! at 0 if it is 0 somewhere, and runs to the largest value that it takes.

use super::array::Filling;
use super::text::records;
use super::{Array, Error, Result, entry_count, number};

pub fn read(text: &str) -> Result<Array> {
    let lines = || records(text, &['#', '%']);
    let Some((_, first)) = lines().next() else {
        return Err(Error::new("the file holds no entries"));
    };
    let order = first.len() - 1;
    let (mut origins, mut largest) = (vec![1; order], vec![0; order]);
    for (line, words) in lines() {
        let position = position(&words, order).map_err(|error| error.on_line(line))?;
        for (axis, index) in position.into_iter().enumerate() {
            origins[axis] = origins[axis].min(index);
            largest[axis] = largest[axis].max(index);
        }
        entry_count(&largest).map_err(|error| error.on_line(line))?;
    }
    let from_zero = |position: Vec<usize>| {
        position
            .into_iter()
            .zip(&origins)
            .map(|(index, origin)| index - origin)
    };
    let mut filling = Filling::new(from_zero(largest).map(|last| last + 1).collect())?;
    for (line, words) in lines() {
        let position: Vec<usize> = from_zero(position(&words, order)?).collect();
        number::complex(words[order])
            .and_then(|value| filling.set(&position, value, line))
            .map_err(|error| error.on_line(line))?;
    }
    Ok(filling.array)
}

fn position(words: &[&str], order: usize) -> Result<Vec<usize>> {
    if order == 0 {
        return Err(Error::new(
            "expected indices and a value, with spaces between them",
        ));
    }
    if words.len() != order + 1 {
        return Err(Error::new(format!(
            "expected {order} indices and a value, as on the first line, but found {} items",
            words.len()
        )));
    }
    words[..order]
        .iter()
        .map(|word| number::natural(word))
        .collect()
}
