//! DIMACS graphs: `c` comments, one line `p edge VERTICES EDGES`, then a line `e U V` for each edge.

use super::text::{quoted, records};
use super::{Data, Error, Result, number};

#[derive(Default)]
struct Reader {
    /// The numbers of vertices and edges that the `p` line states.
    size: Option<(usize, usize)>,
    edges: Vec<[usize; 2]>,
}

pub fn read(text: &str) -> Result<Data> {
    let mut reader = Reader::default();
    for (line, words) in records(text, &['#', '%']) {
        reader.line(&words).map_err(|error| error.on_line(line))?;
    }
    let Reader { size, mut edges } = reader;
    let (vertices, stated) = size.ok_or_else(|| Error::new("the line `p edge N M` is missing"))?;
    let listed = edges.len();
    edges.sort_unstable();
    edges.dedup();
    // Published files list each edge once or twice, and count it either way.
    if ![listed, edges.len(), 2 * edges.len()].contains(&stated) {
        return Err(Error::new(format!(
            "the `p` line announces {stated} edges, but the file lists {listed}"
        )));
    }
    Ok(Data::Graph { vertices, edges })
}

impl Reader {
    fn line(&mut self, words: &[&str]) -> Result<()> {
        match (words, self.size) {
            // An `n` line weighs a vertex.
            ([first, ..], _) if first.starts_with(['c', 'C']) || *first == "n" => {}
            (["p", "edge" | "edges" | "col" | "clq", vertices, edges], None) => {
                self.size = Some((number::natural(vertices)?, number::natural(edges)?));
            }
            (["e", u, v] | ["e", u, v, _], Some((vertices, _))) => {
                let (u, v) = (number::index(u, vertices)?, number::index(v, vertices)?);
                if u == v {
                    return Err(Error::new(format!("vertex {} is joined to itself", u + 1)));
                }
                self.edges.push([u.min(v), u.max(v)]);
            }
            (_, size) => {
                let expected = if size.is_none() {
                    "p edge N M"
                } else {
                    "e U V"
                };
                let found = quoted(&words.join(" "));
                return Err(Error::new(format!("expected `{expected}`, found {found}")));
            }
        }
        Ok(())
    }
}
