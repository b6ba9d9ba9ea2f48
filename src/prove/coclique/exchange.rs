//! A large coclique by iterated local search (after Andrade, Resende and Werneck, 2012): force a
//! random vertex in, drop what it conflicts with, and fill up again.

use crate::check::Hypergraph;
use crate::prove::Search;

/// The forced insertions for each vertex.
const ROUNDS_PER_VERTEX: usize = 300;
/// The edges that may be looked at in all, which takes about a second.
const MOST_VISITS: usize = 200_000_000;
/// One in this many losses is kept, so that the search can leave a local optimum.
const KEPT_LOSS: u32 = 50;

struct Coclique<'a> {
    edges: &'a [Vec<usize>],
    /// The edges at each vertex.
    incident: Vec<Vec<usize>>,
    member: Vec<bool>,
    size: usize,
    /// For each edge, its vertices that are not members.
    missing: Vec<usize>,
    visits: usize,
}

/// The largest coclique that is found, increasing.
pub fn large_coclique(graph: &Hypergraph, search: &Search) -> Vec<usize> {
    let n = graph.vertices;
    let mut set = Coclique {
        edges: &graph.edges,
        incident: vec![Vec::new(); n],
        member: vec![false; n],
        size: 0,
        missing: graph.edges.iter().map(Vec::len).collect(),
        visits: 0,
    };
    for (index, edge) in graph.edges.iter().enumerate() {
        edge.iter().for_each(|&v| set.incident[v].push(index));
    }
    let mut by_degree: Vec<usize> = (0..n).collect();
    by_degree.sort_by_key(|&v| set.incident[v].len());
    set.fill(&by_degree, &mut Vec::new());

    let (mut best, mut random) = (set.members(), search.random());
    for _ in 0..ROUNDS_PER_VERTEX * n {
        if set.visits > MOST_VISITS || best.len() == n || search.control.should_stop() {
            break;
        }
        let (vertex, before) = (random.usize(..n), set.size);
        if set.member[vertex] {
            continue;
        }
        let toggled = set.force(vertex, &mut random);
        if set.size > best.len() {
            best = set.members();
        } else if set.size < before && (before < best.len() || random.u32(..KEPT_LOSS) > 0) {
            toggled.iter().for_each(|&v| set.toggle(v));
        }
    }
    best
}

impl Coclique<'_> {
    fn members(&mut self) -> Vec<usize> {
        self.visits += self.member.len();
        (0..self.member.len()).filter(|&v| self.member[v]).collect()
    }

    fn toggle(&mut self, vertex: usize) {
        let change = if self.member[vertex] { -1 } else { 1 };
        self.member[vertex] ^= true;
        self.size = self.size.saturating_add_signed(change);
        for &edge in &self.incident[vertex] {
            self.missing[edge] = self.missing[edge].saturating_add_signed(-change);
        }
        self.visits += self.incident[vertex].len();
    }

    /// Adds each candidate that completes no edge.
    fn fill(&mut self, candidates: &[usize], toggled: &mut Vec<usize>) {
        for &vertex in candidates {
            let edges = &self.incident[vertex];
            let blocking = edges.iter().position(|&edge| self.missing[edge] <= 1);
            self.visits += blocking.unwrap_or(edges.len()) + 1;
            if !self.member[vertex] && blocking.is_none() {
                self.toggle(vertex);
                toggled.push(vertex);
            }
        }
    }

    /// Adds the vertex whatever it costs, and returns every vertex that came or went.
    fn force(&mut self, vertex: usize, random: &mut fastrand::Rng) -> Vec<usize> {
        self.toggle(vertex);
        let (mut toggled, mut freed) = (vec![vertex], Vec::new());
        for edge in self.incident[vertex].clone() {
            if self.missing[edge] == 0 {
                let mut others = self.edges[edge].clone();
                others.retain(|&v| v != vertex);
                let dropped = others[random.usize(..others.len())];
                self.toggle(dropped);
                toggled.push(dropped);
                freed.extend(self.incident[dropped].iter().flat_map(|&e| &self.edges[e]));
            }
        }
        random.shuffle(&mut freed);
        self.fill(&freed, &mut toggled);
        toggled
    }
}
