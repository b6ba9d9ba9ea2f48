//! The coclique number of an m-uniform hypergraph: a vertex set from below, and from above the
//! least k for which λ(I + C) − E is copositive with λ just under (k + 1)ᵐ⁻¹ (Chen, Huang and Qi,
//! 2018). For a graph that k is the coclique number (Motzkin and Straus, 1965).

mod branching;
mod exchange;

use crate::check::coclique::{Bound, Proof};
use crate::check::supports::MAX_SIDE;
use crate::check::{self, Assertion, Extended, Hypergraph, Question};
use crate::exact::Rational;
use crate::lang::{Method, Task};
use crate::prove::copositive::{self, Decision};
use crate::prove::polynomial::Effort;
use crate::prove::{BadQuestion, Estimate, Search};
use crate::round::copositive::Violations;
use branching::Branching;

/// The most terms of λ(I + C) − E that are written out, outside the branching on a graph.
const MOST_TERMS: f64 = 200_000.0;
/// The indices in a tree of cases that takes about a second, and in the largest one.
const FEW_INDICES: usize = 1_000_000;
const MOST_INDICES: usize = 12_000_000;
/// The largest graph whose semidefinite bound fits in the default timeout.
const MOST_SEMIDEFINITE_VERTICES: usize = 130;
/// λ is this fraction of 1 below (k + 1)ᵐ⁻¹, so the form has nearly all the room there is.
const MULTIPLE_GAP: u32 = 1000;

/// The best bounds so far.
struct Bounds<'a> {
    search: &'a Search,
    graph: &'a Hypergraph,
    proof: Proof,
    upper: usize,
    method: &'static str,
}

pub fn answer(task: &Task, search: &Search) -> Result<(), BadQuestion> {
    let Question::Coclique(graph) = &task.problem.question else {
        return Err(BadQuestion("this is not a coclique question".into()));
    };
    let method = match task.options.order {
        Some(_) => copositive::method_of(search),
        None => task.options.method,
    };
    copositive::validate(search, method, graph.edge_size())?;
    let mut bounds = Bounds {
        search,
        graph,
        proof: Proof {
            vertices: exchange::large_coclique(graph, search),
            bound: None,
        },
        upper: graph.vertices,
        method: "local search",
    };
    bounds.offer();
    let branches = graph.edge_size() == 2 && graph.vertices <= MAX_SIDE;
    match method {
        Method::Auto | Method::Supports if branches => bounds.branch(method),
        _ => bounds.ascend(method),
    }
    Ok(())
}

impl Bounds<'_> {
    fn lower(&self) -> usize {
        self.proof.vertices.len()
    }

    fn is_over(&self) -> bool {
        self.lower() == self.upper || self.search.control.should_stop()
    }

    fn offer(&self) -> bool {
        let count = |count: usize| Extended::Finite(count.into());
        let (lower, upper) = (count(self.lower()), count(self.upper));
        let mut indicator = vec![0.0; self.graph.vertices];
        self.proof.vertices.iter().for_each(|&v| indicator[v] = 1.0);
        self.search.record(|findings| {
            findings.method = Some(self.method);
            findings.estimate = Some(Estimate::Number(self.lower() as f64));
            findings.points = vec![indicator];
        });
        let names = Vec::from_iter(self.proof.vertices.iter().map(|v| (v + 1).to_string()));
        self.detail("vertices", format!("{{{}}}", names.join(", ")));
        let proof = check::Proof::Coclique(self.proof.clone());
        self.search
            .offer(self.method, Assertion::Bounds { lower, upper }, proof)
    }

    fn detail(&self, label: &str, text: String) {
        self.search.record(|findings| {
            findings.details.retain(|detail| detail.0 != label);
            findings.details.push((label.into(), text));
        });
    }

    fn offer_upper(&mut self, method: &'static str, upper: usize, bound: Bound) {
        if upper >= self.upper {
            return;
        }
        let before = (self.method, self.upper, self.proof.bound.replace(bound));
        (self.method, self.upper) = (method, upper);
        if !self.offer() && self.search.options().certify {
            (self.method, self.upper, self.proof.bound) = before;
        }
    }

    /// For a graph: a small tree of cases, the semidefinite bound, and then ever larger trees.
    fn branch(&mut self, method: Method) {
        let branching = Branching::new(self.graph);
        if self.is_over() || self.try_tree(&branching, 0, FEW_INDICES) {
            return;
        }
        self.try_tree(&branching, self.upper - 1, FEW_INDICES);
        if method == Method::Auto && self.graph.vertices <= MOST_SEMIDEFINITE_VERTICES {
            self.try_semidefinite();
        }
        while !self.is_over() {
            let target = self.lower() + (self.upper - self.lower() - 1) * 3 / 4;
            if !self.try_tree(&branching, target, MOST_INDICES) {
                let line = format!("supports: the cases for the bound {target} are too many");
                return self.search.attempt(line);
            }
        }
    }

    /// Whether a tree of this size shows that no coclique is larger than `target` or the best one.
    fn try_tree(&mut self, branching: &Branching, target: usize, indices: usize) -> bool {
        let (known, before) = (self.lower(), self.upper);
        let tree = branching.tree(
            &mut self.proof.vertices,
            target,
            indices,
            &self.search.control,
        );
        if let Some((upper, proof)) = tree {
            self.offer_upper(
                "supports",
                upper,
                Bound {
                    multiple: upper.into(),
                    proof,
                },
            );
        }
        if self.upper == before && self.lower() > known {
            self.offer();
        }
        self.upper < before
    }

    /// Bisects on the bound that λ(I + C) − E = semidefinite + nonnegative proves (Schrijver, 1979).
    fn try_semidefinite(&mut self) {
        let search = &self.search.share(0.5);
        let (mut least, mut target) = (self.lower(), self.lower());
        while least < self.upper && !search.control.should_stop() {
            let multiple = self.multiple(target);
            let goal = self.graph.goal(&multiple, &search.context());
            match goal
                .ok()
                .and_then(|goal| copositive::identity(search, &goal, None))
            {
                Some(proof) => self.offer_upper("lasserre", target, Bound { multiple, proof }),
                None => least = target + 1,
            }
            if self.upper > target && least <= target {
                return;
            }
            target = (least + self.upper - 1) / 2;
        }
    }

    /// Raises the bound from the size of the best coclique until the method proves it.
    fn ascend(&mut self, method: Method) {
        let (n, m) = (self.graph.vertices, self.graph.edge_size());
        let terms = copositive::monomial_count(n, m);
        if terms > MOST_TERMS && !self.is_over() {
            return self.search.attempt(format!(
                "λ(I + C) − E has {terms:.3e} terms, and at most {MOST_TERMS} are written out"
            ));
        }
        let mut target = self.lower();
        while target < self.upper && !self.is_over() {
            let multiple = self.multiple(target);
            let Ok(goal) = self.graph.goal(&multiple, &self.search.context()) else {
                return;
            };
            let search = &self.search.share(0.6);
            let decision = copositive::decide_goal(search, &goal, method, Effort::Full);
            self.restate_relaxation(&multiple);
            match decision {
                Decision::Holds { method, proof } => {
                    return self.offer_upper(method, target, Bound { multiple, proof });
                }
                Decision::Fails { point, .. } => target = self.not_tight(&point).max(target + 1),
                Decision::Open => target += (self.upper - target).div_ceil(3),
            }
        }
    }

    fn multiple(&self, upper: usize) -> Rational {
        Rational::from(upper + 1).pow(self.graph.edge_size() - 1) - Rational::new(1, MULTIPLE_GAP)
    }

    /// Says that this point keeps the bound above the best coclique, and returns the least bound
    /// that it allows.
    fn not_tight(&self, point: &[Rational]) -> usize {
        let (m, form) = (self.graph.edge_size(), self.graph.form());
        let value = Violations::new(&form, self.search.constants()).value(point);
        let ratio = (point.iter().sum::<Rational>().pow(m) / value).to_f64();
        let least = (ratio.powf(1.0 / f64::from(m - 1)) - 1e-9).floor() as usize;
        let text = format!(
            "λ(I + C) − E is not copositive for λ < {ratio:.4}, so the bound is not tight for the \
             {} vertices found",
            self.lower()
        );
        self.detail("bound", text);
        least
    }

    /// Turns the bound on the least value of λ(I + C) − E into one on the coclique number.
    fn restate_relaxation(&self, multiple: &Rational) {
        let exponent = 1.0 / f64::from(self.graph.edge_size() - 1);
        let restated = |bound: f64| (multiple.to_f64() / (bound + 1.0)).powf(exponent);
        self.search.record(|findings| {
            let stages = std::mem::take(&mut findings.stages);
            let last = stages.last().map(|stage| restated(stage.bound));
            findings.relaxation = last.filter(|bound| bound.is_finite());
        });
    }
}
