//! The maximal cliques of a chordal extension, by minimum-degree elimination (Rose, 1970). A
//! semidefinite matrix with a chordal pattern is a sum of semidefinite ones on these cliques.

use std::collections::BTreeSet;

/// A graph on the vertices 0, 1, ….
pub struct Graph(Vec<BTreeSet<usize>>);

impl Graph {
    pub fn new(vertices: usize) -> Self {
        Self(vec![BTreeSet::new(); vertices])
    }

    /// Joins every two of the vertices.
    pub fn join(&mut self, vertices: &[usize]) {
        for &a in vertices {
            self.0[a].extend(vertices.iter().filter(|&&b| b != a));
        }
    }

    /// Each clique is in increasing order, and every vertex is in some clique.
    pub fn cliques(mut self) -> Vec<Vec<usize>> {
        let mut queue: BTreeSet<(usize, usize)> =
            self.0.iter().map(BTreeSet::len).zip(0..).collect();
        let mut cliques: Vec<Vec<usize>> = Vec::new();
        let mut holders: Vec<Vec<usize>> = vec![Vec::new(); self.0.len()];
        while let Some((degree, vertex)) = queue.pop_first() {
            let neighbours: Vec<usize> = std::mem::take(&mut self.0[vertex]).into_iter().collect();
            let covers = |&k: &usize| {
                neighbours
                    .iter()
                    .all(|v| cliques[k].binary_search(v).is_ok())
            };
            let covered = holders[vertex].iter().any(covers);
            if !covered {
                let mut clique = [&neighbours[..], &[vertex]].concat();
                clique.sort_unstable();
                clique
                    .iter()
                    .for_each(|&member| holders[member].push(cliques.len()));
                cliques.push(clique);
            }
            if degree == queue.len() {
                // The vertex of least degree meets all that are left, so they are one clique.
                break;
            }
            for &neighbour in &neighbours {
                queue.remove(&(self.0[neighbour].len(), neighbour));
                self.0[neighbour].remove(&vertex);
            }
            if !covered {
                self.join(&neighbours);
            }
            queue.extend(
                neighbours
                    .iter()
                    .map(|&neighbour| (self.0[neighbour].len(), neighbour)),
            );
        }
        cliques
    }
}
