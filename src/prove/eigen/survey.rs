//! All complex eigenvectors by path tracking. The regular ones get boxes; if those reach the Bézout
//! number, they are a proof by Count.

use num_bigint::BigInt;
use num_complex::Complex64;
use rayon::prelude::*;

use super::paths::Paths;
use crate::check::eigen::{Count, Disc};
use crate::prove::Search;
use crate::round::eigen::Refiner;
use crate::solve::Phase;
use crate::solve::homotopy::{Care, Endpoint, track};

/// The most entries of all the boxes' inverses. Each takes some 200 bytes while it is checked.
const MOST_ENTRIES: usize = 10_000_000;
/// A path that stalls before s is this small has failed. Later, it is near a singular solution.
const ENDGAME: f64 = 1e-4;
/// Start systems to try. A fresh one avoids whatever the last one's paths came too close to.
const ROUNDS: usize = 3;

/// What the paths led to.
pub struct Survey {
    /// Distinct regular eigenvectors, one of each conjugate pair.
    pub count: Count,
    /// Whether they are all the eigenvectors.
    pub is_complete: bool,
    /// The ends of the other paths.
    pub singular: Vec<Vec<Complex64>>,
}

/// A box, its place in the order that tells boxes apart, and the paths that led to it.
struct Arrival {
    key: [BigInt; 2],
    disc: Disc,
    paths: Vec<usize>,
}

fn solutions(disc: &Disc) -> usize {
    if disc.is_real() { 1 } else { 2 }
}

/// Tracks every path, unless there are too many.
pub fn survey(refiner: &Refiner, search: &Search) -> Option<Survey> {
    let n = refiner.target.dimension;
    let bezout = refiner.system.pencil.bezout_number();
    let Some(total) = bezout.filter(|total| total.saturating_mul(n * n) <= MOST_ENTRIES) else {
        let paths = bezout.map_or("more than 10^19".into(), |total| total.to_string());
        search.attempt(format!(
            "homotopy: {paths} paths in {n} variables would not fit in memory"
        ));
        search.advise("use fewer variables, or find only the extreme eigenvalues with `maximize` and `minimize` on the sphere");
        return None;
    };
    let mut random = search.random();
    let separator: Vec<i64> = (0..n).map(|_| random.i64(-(1 << 30)..1 << 30)).collect();
    let mut arrivals: Vec<Arrival> = Vec::new();
    let mut singular = Vec::new();
    let found = |arrivals: &[Arrival]| {
        arrivals
            .iter()
            .map(|arrival| solutions(&arrival.disc))
            .sum::<usize>()
    };

    'rounds: for _ in 0..ROUNDS {
        let paths = Paths::new(&refiner.target, &mut random);
        let mut starts = paths.starts();
        for care in [Care::Quick, Care::Cautious] {
            search
                .control
                .report(|| format!("homotopy: tracking {} paths", starts.len()));
            let ends = search.control.timed(Phase::Solve, || {
                track(&paths, &starts, care, &search.control)
            });
            let discs = search
                .control
                .timed(Phase::Round, || boxes(refiner, &ends, &separator, search));
            let mut doubtful = Vec::new();
            arrivals
                .iter_mut()
                .for_each(|arrival| arrival.paths.clear());
            for (path, (end, disc)) in ends.into_iter().zip(discs).enumerate() {
                match disc {
                    Some((key, disc)) => arrivals.push(Arrival {
                        key,
                        disc,
                        paths: vec![path],
                    }),
                    None if end.remaining < ENDGAME => singular.push(end.point[..n].to_vec()),
                    None => doubtful.push(path),
                }
            }
            merge(&mut arrivals);
            if found(&arrivals) >= total || search.control.should_stop() {
                break 'rounds;
            }
            let crowded = arrivals
                .iter()
                .filter(|arrival| arrival.paths.len() > solutions(&arrival.disc));
            doubtful.extend(crowded.flat_map(|arrival| &arrival.paths));
            starts = doubtful.iter().map(|&path| starts[path].clone()).collect();
        }
        if !singular.is_empty() {
            break;
        }
    }

    let regular = found(&arrivals);
    if regular < total {
        search.attempt(format!(
            "homotopy: {regular} of {total} paths led to distinct regular eigenvectors"
        ));
    }
    let boxes = arrivals.into_iter().map(|arrival| arrival.disc).collect();
    Some(Survey {
        count: Count { boxes, separator },
        is_complete: regular == total,
        singular,
    })
}

fn boxes(
    refiner: &Refiner,
    ends: &[Endpoint],
    separator: &[i64],
    search: &Search,
) -> Vec<Option<([BigInt; 2], Disc)>> {
    let enclose = |end: &Endpoint| {
        if end.remaining >= ENDGAME || search.control.should_stop() {
            return None;
        }
        let disc = refiner.refine(&end.point[..separator.len()], &search.context())?;
        let key = disc.key(separator, refiner.system.precision)?;
        (disc.is_real() || disc.is_not_real()).then_some((key, disc))
    };
    ends.par_iter().map(enclose).collect()
}

/// Keeps one box of those that hold the same eigenvector or its conjugate.
fn merge(arrivals: &mut Vec<Arrival>) {
    arrivals.sort_by(|a, b| a.key.cmp(&b.key));
    arrivals.dedup_by(|next, kept| {
        let same = next.key[0] <= kept.key[1];
        if same {
            kept.paths.append(&mut next.paths);
        }
        same
    });
}
