//! Graphs and uniform hypergraphs.

use std::sync::Arc;

use super::symmetric::{monomial_at, position_of};
use super::{Scalar, Symmetric, Value, Workspace, position_text};
use crate::check::Hypergraph;
use crate::exact::MAX_DEGREE;
use crate::lang::error::{Error, Result};
use crate::lang::limits::{MAX_DIMENSION, check_terms, cost};

/// The number of vertices in each edge; 2 if there is no edge.
pub fn edge_size(graph: &Hypergraph) -> usize {
    graph.edges.first().map_or(2, Vec::len)
}

/// The graph with these edges, in any order and with repeats.
pub fn with_edges(vertices: usize, mut edges: Vec<Vec<usize>>) -> Result<Arc<Hypergraph>> {
    Value::from(crate::exact::Rational::from(vertices))
        .count("the number of vertices", 1..=MAX_DIMENSION)?;
    for edge in &mut edges {
        let written = position_text(edge);
        edge.sort_unstable();
        if !(2..=MAX_DEGREE as usize).contains(&edge.len()) {
            return Err(Error::new(format!(
                "the edge {written} must have from 2 to {MAX_DEGREE} vertices"
            )));
        }
        if !edge.is_sorted_by(|a, b| a < b) {
            return Err(Error::new(format!("the edge {written} repeats a vertex")));
        }
    }
    edges.sort_unstable();
    edges.dedup();
    Ok(Arc::new(Hypergraph { vertices, edges }))
}

impl Workspace {
    /// `graph(n, edges)`; or without edges a graph as it is, or one from its adjacency matrix.
    pub fn graph(&mut self, first: &Value, edges: Option<&Value>) -> Result<Arc<Hypergraph>> {
        let Some(edges) = edges else {
            return match first {
                Value::Graph(graph) => Ok(graph.clone()),
                Value::Array(_) | Value::Symmetric(_) => self.graph_of_matrix(first),
                _ => Err(first
                    .mismatch("this", "a graph")
                    .with_help("write graph(n, [[1, 2], [2, 3]])")),
            };
        };
        let vertices = first.count("the number of vertices", 1..=MAX_DIMENSION)?;
        let list = self.array(edges, "the list of edges")?;
        if list.shape.len() != 2 && list.shape != [0] {
            return Err(edges.mismatch("the edges", "a list of lists, such as [[1, 2], [2, 3]]"));
        }
        let mut found = Vec::new();
        for edge in self.rows(edges)? {
            self.budget.spend(4 * cost::TERM)?;
            let vertex =
                |vertex: &Value| vertex.count("", 1..=vertices).ok().map(|vertex| vertex - 1);
            let inside: Option<Vec<usize>> = self.rows(&edge)?.iter().map(vertex).collect();
            found.push(inside.ok_or_else(|| {
                Error::new(format!(
                    "the edge {} has a vertex outside 1..{vertices}",
                    self.summary("", &edge)
                ))
            })?);
        }
        with_edges(vertices, found)
    }

    fn graph_of_matrix(&mut self, value: &Value) -> Result<Arc<Hypergraph>> {
        let matrix = self.symmetric(value)?;
        if matrix.order != 2 {
            return Err(value.mismatch("this", "a graph or an adjacency matrix"));
        }
        let mut edges = Vec::new();
        for position in matrix.coefficients.keys().map(position_of) {
            let entry = self.symmetric_entry(&matrix, &position)?;
            if entry != Scalar::ONE || position[0] == position[1] {
                let entry = self.entry_text(&position, &entry);
                return Err(Error::new(format!(
                    "this is not the adjacency matrix of a graph: {entry}"
                )));
            }
            edges.push(position);
        }
        with_edges(matrix.dimension, edges)
    }

    /// An edge of size m has m! entries 1/(m − 1)!, so its coefficient is m.
    pub fn adjacency(&mut self, graph: &Value) -> Result<Value> {
        let graph = self.graph(graph, None)?;
        let size = edge_size(&graph);
        let mut tensor = Symmetric::zero(size as u32, graph.vertices);
        for edge in &graph.edges {
            tensor.add(self, monomial_at(edge), Scalar::fraction(size as i64, 1))?;
        }
        Ok(tensor.into())
    }

    pub fn complement(&mut self, value: &Value) -> Result<Value> {
        let graph = self.graph(value, None)?;
        if edge_size(&graph) != 2 {
            return Err(value.mismatch("the argument of `complement`", "an ordinary graph"));
        }
        let (n, pairs) = (graph.vertices, graph.vertices * (graph.vertices - 1) / 2);
        check_terms(pairs)?;
        self.budget.spend_on(pairs, 2 * cost::TERM)?;
        let all = (0..n).flat_map(|u| (u + 1..n).map(move |v| vec![u, v]));
        with_edges(
            n,
            all.filter(|edge| graph.edges.binary_search(edge).is_err())
                .collect(),
        )
        .map(Value::Graph)
    }
}
