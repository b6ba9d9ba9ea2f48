//! Branch and bound for the cocliques of a graph, with a cover by cliques as the bound (Tomita and
//! Seki, 2003). Its tree is a proof by the rule Supports that k(I + C) − E is copositive: adjacent
//! vertices exclude each other, and at most k cliques are diagonally dominant classes.

use std::cmp::Reverse;

use crate::check::supports::{Step, Supports};
use crate::check::{Hypergraph, Nonnegativity};
use crate::solve::Control;

/// A step takes as much memory as this many indices.
const STEP_SIZE: usize = 4;

pub struct Branching {
    adjacent: Vec<Vec<bool>>,
}

struct Tree<'a> {
    graph: &'a Branching,
    control: &'a Control,
    best: &'a mut Vec<usize>,
    target: usize,
    indices_left: usize,
    chosen: Vec<usize>,
    steps: Vec<Step>,
}

impl Branching {
    pub fn new(graph: &Hypergraph) -> Self {
        let mut adjacent = vec![vec![false; graph.vertices]; graph.vertices];
        for edge in &graph.edges {
            (adjacent[edge[0]][edge[1]], adjacent[edge[1]][edge[0]]) = (true, true);
        }
        Self { adjacent }
    }

    /// A bound k and a proof for λ = k, if about `indices` indices are enough for one. Any larger
    /// coclique that is met replaces `best`, and k is at most the larger of its size and `target`.
    pub fn tree(
        &self,
        best: &mut Vec<usize>,
        target: usize,
        indices: usize,
        control: &Control,
    ) -> Option<(usize, Nonnegativity)> {
        let all: Vec<usize> = (0..self.adjacent.len()).collect();
        let mut tree = Tree {
            graph: self,
            control,
            best,
            target: target.min(self.cliques(all.clone()).len()),
            indices_left: indices,
            chosen: Vec::new(),
            steps: Vec::new(),
        };
        tree.grow(all)?;
        let bound = tree.bound();
        Some((
            bound,
            Nonnegativity::Supports(Supports { steps: tree.steps }),
        ))
    }

    /// A partition into cliques, largest first. Each takes the vertices with the fewest neighbours
    /// left, since those have the fewest other chances.
    fn cliques(&self, mut left: Vec<usize>) -> Vec<Vec<usize>> {
        let mut degrees = vec![0; self.adjacent.len()];
        for &v in &left {
            degrees[v] = left.iter().filter(|&&w| self.adjacent[v][w]).count();
        }
        let mut cliques = Vec::new();
        while !left.is_empty() {
            let (mut clique, mut candidates) = (Vec::new(), left.clone());
            while let Some(&v) = candidates.iter().min_by_key(|&&v| degrees[v]) {
                clique.push(v);
                candidates.retain(|&w| self.adjacent[v][w]);
                left.retain(|&w| w != v);
                for &w in &left {
                    degrees[w] -= usize::from(self.adjacent[v][w]);
                }
            }
            cliques.push(clique);
        }
        cliques.sort_by_key(|clique| Reverse(clique.len()));
        cliques
    }
}

impl Tree<'_> {
    fn bound(&self) -> usize {
        self.target.max(self.best.len())
    }

    /// Bounds the cocliques that hold the chosen vertices, and otherwise only free ones.
    fn grow(&mut self, mut free: Vec<usize>) -> Option<()> {
        if self.chosen.len() > self.best.len() {
            self.best.clone_from(&self.chosen);
            self.best.sort_unstable();
        }
        let mut cliques = self.graph.cliques(free.clone());
        let size = free.len() + STEP_SIZE * (cliques.len() + 2);
        self.indices_left = self.indices_left.checked_sub(size)?;
        while self.chosen.len() + cliques.len() > self.bound() {
            if self.control.should_stop() {
                return None;
            }
            let vertex = cliques.last_mut()?.pop()?;
            cliques.retain(|clique| !clique.is_empty());
            free.retain(|&v| v != vertex);
            let mut beside = free.clone();
            beside.retain(|&v| !self.graph.adjacent[vertex][v]);
            self.steps.push(Step::Branch(vertex));
            self.chosen.push(vertex);
            self.grow(beside)?;
            self.chosen.pop();
        }
        self.steps.push(Step::Classes(cliques));
        Some(())
    }
}
