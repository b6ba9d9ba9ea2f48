//! Coclique numbers against exhaustive search and known values.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tpo::exact::Rational;
use tpo::prove::{self, Status};
use tpo::solve::Control;
use tpo::solve::sdp::Backend;

use crate::{answer, bounds, task};

fn script(vertices: usize, edges: &[Vec<usize>]) -> String {
    format!("coclique graph({vertices}, {edges:?})")
}

fn exhaustive(vertices: usize, edges: &[Vec<usize>]) -> Rational {
    let masks: Vec<u32> = edges
        .iter()
        .map(|e| e.iter().map(|v| 1 << (v - 1)).sum())
        .collect();
    let cocliques = (0..1_u32 << vertices).filter(|set| masks.iter().all(|edge| edge & !set != 0));
    cocliques.map(u32::count_ones).max().unwrap().into()
}

fn pairs(vertices: usize) -> impl Iterator<Item = Vec<usize>> {
    (1..=vertices).flat_map(move |i| (i + 1..=vertices).map(move |j| vec![i, j]))
}

#[test]
fn random_graphs_are_settled() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..40 {
        let (n, density) = (1 + round % 14, random.f64());
        let edges: Vec<_> = pairs(n).filter(|_| random.f64() < density).collect();
        let value = exhaustive(n, &edges);
        assert_eq!(
            bounds(&answer(&script(n, &edges))),
            (value.clone(), value),
            "{edges:?}"
        );
    }
}

/// The largest family of pairs from 9 points in which every two meet has 8 members (Erdős, Ko and
/// Rado, 1961).
#[test]
fn a_kneser_graph_is_settled() {
    let sets: Vec<_> = pairs(9).collect();
    let disjoint = |e: &Vec<usize>| sets[e[0] - 1].iter().all(|v| !sets[e[1] - 1].contains(v));
    let edges: Vec<_> = pairs(sets.len()).filter(disjoint).collect();
    assert_eq!(
        bounds(&answer(&script(sets.len(), &edges))),
        (8.into(), 8.into())
    );
}

#[test]
fn every_method_settles_the_pentagon() {
    let pentagon = "coclique graph(5, [[1, 2], [2, 3], [3, 4], [4, 5], [1, 5]])";
    for method in ["supports", "partition", "multipliers", "lasserre"] {
        let outcome = answer(&format!("{pentagon} with method = {method}"));
        assert_eq!(bounds(&outcome), (2.into(), 2.into()), "{method}");
        assert_eq!(outcome.findings.method, Some(method));
    }
}

#[test]
fn hyperpaths_lose_every_third_vertex() {
    for n in 3..=10 {
        let edges: Vec<_> = (1..=n - 2).map(|i| vec![i, i + 1, i + 2]).collect();
        let value = Rational::from(n - n / 3);
        assert_eq!(bounds(&answer(&script(n, &edges))), (value.clone(), value));
    }
}

/// Each of nine disjoint edges adds 2 to the coclique number, and 3/√2 to the bound. The proof of
/// the bound 19 is a large program, so the search is interrupted when it gets there.
#[test]
fn a_bound_that_is_not_tight_gives_both_ends() {
    let edges: Vec<_> = (0..9)
        .map(|k| vec![3 * k + 1, 3 * k + 2, 3 * k + 3])
        .collect();
    let stop = Arc::new(AtomicBool::new(false));
    let control = Control::default().interrupted_by(stop.clone());
    let control = control.reporting_to(Arc::new(move |line: &str| {
        stop.fetch_or(line.contains("no counterexample"), Ordering::Relaxed);
    }));
    let outcome = prove::answer(&task(&script(27, &edges)), &control, &Backend::Builtin).unwrap();
    assert_eq!(outcome.status, Status::Partial);
    assert_eq!(bounds(&outcome), (18.into(), 27.into()));
    let details = &outcome.findings.details;
    assert!(
        details.iter().any(|detail| detail.1.contains("not tight")),
        "{details:?}"
    );
}
