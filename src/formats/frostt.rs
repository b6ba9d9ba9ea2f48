//! FROSTT's `.tns`: one entry a line, its indices and then its value. Indices start at 1, or at 0
//! where a 0 occurs, and each runs to the largest that occurs.

use super::array::Filling;
use super::text::records;
use super::{Array, Entry, Error, Result, entry_count, number};

pub fn read(text: &str) -> Result<Array> {
    let lines = || records(text, &['#', '%']);
    let Some((_, first)) = lines().next() else {
        return Err(Error::new("the file holds no entries"));
    };
    let mut largest = vec![0; first.len() - 1];
    let mut origin = 1;
    for (line, words) in lines() {
        let position = position(&words, largest.len()).map_err(|error| error.on_line(line))?;
        for (largest, index) in largest.iter_mut().zip(position) {
            *largest = index.max(*largest);
            origin = origin.min(index);
        }
        entry_count(&largest).map_err(|error| error.on_line(line))?;
    }
    let mut filling = Filling::new(largest.iter().map(|last| last + 1 - origin).collect())?;
    for (line, words) in lines() {
        let mut position = position(&words, largest.len())?;
        position.iter_mut().for_each(|index| *index -= origin);
        let value: Result<Entry> = number::complex(words[largest.len()]);
        value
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
