//! Decides a matrix by the certificate of Dickinson (2019). An index set grows only by the indices
//! that its vector leaves uncovered, and a set that has no vector holds a counterexample.

use super::Decision;
use crate::check::Nonnegativity;
use crate::check::supports::{Step, Supports};
use crate::exact::{Polynomial, Rational};
use crate::prove::Search;
use crate::round::copositive::{Vectors, Violations};
use crate::solve::Control;

pub const METHOD: &str = "supports";
/// Vectors that take a few hundredths of a second.
pub const FEW_VECTORS: usize = 3_000;
/// The most vectors in a certificate, which keeps it to a few hundred megabytes in memory.
pub const MOST_VECTORS: usize = 150_000;

/// Why the tree was left unfinished.
enum Halt {
    /// The form seems to be negative here.
    Negative(Vec<Rational>),
    TooMany,
    Stopped,
}

struct Tree<'a> {
    vectors: Vectors<'a>,
    control: &'a Control,
    side: usize,
    vectors_left: usize,
    chosen: Vec<usize>,
    steps: Vec<Step>,
}

/// Decides a quadratic form on the orthant with at most `limit` vectors.
pub fn decide(search: &Search, side: usize, form: &Polynomial, limit: usize) -> Decision {
    let vectors = match Vectors::new(form, side, &search.context()) {
        Ok(vectors) => vectors,
        Err(rejection) => return Decision::open(search, METHOD, rejection),
    };
    let mut tree = Tree {
        vectors,
        control: &search.control,
        side,
        vectors_left: limit,
        chosen: Vec::new(),
        steps: Vec::new(),
    };
    match tree.grow((0..side).collect()) {
        Ok(()) => Decision::Holds {
            method: METHOD,
            proof: Nonnegativity::Supports(Supports { steps: tree.steps }),
        },
        Err(Halt::Negative(x)) => match Violations::new(form, search.constants()).shortened(&x) {
            Some(point) => Decision::Fails {
                method: METHOD,
                point,
            },
            None => Decision::open(
                search,
                METHOD,
                "a sign depends on where the irrational constants lie in their enclosures",
            ),
        },
        Err(Halt::TooMany) => Decision::open(
            search,
            METHOD,
            format!("{limit} vectors do not cover every support"),
        ),
        Err(Halt::Stopped) => {
            Decision::open(search, METHOD, "stopped before every support was covered")
        }
    }
}

impl Tree<'_> {
    /// Rules out every set that holds the chosen indices, and otherwise only free ones.
    fn grow(&mut self, mut free: Vec<usize>) -> Result<(), Halt> {
        let (uncovered, last) = match self.chosen.is_empty() {
            true => (free.clone(), Step::Classes(Vec::new())),
            false => {
                self.vectors_left = self.vectors_left.checked_sub(1).ok_or(Halt::TooMany)?;
                if self.control.should_stop() {
                    return Err(Halt::Stopped);
                }
                let cover = self.vectors.cover(&self.chosen, &free);
                let cover = cover.map_err(|x| Halt::Negative(self.spread(x)))?;
                (cover.uncovered, Step::Vector(cover.vector))
            }
        };
        for index in uncovered {
            free.retain(|&other| other != index);
            let mut beside = free.clone();
            beside.retain(|&other| !self.vectors.matrix.excludes(index, other));
            self.steps.push(Step::Branch(index));
            self.chosen.push(index);
            self.grow(beside)?;
            self.chosen.pop();
        }
        self.steps.push(last);
        Ok(())
    }

    /// The point with these entries at the chosen indices.
    fn spread(&self, entries: Vec<Rational>) -> Vec<Rational> {
        let mut point = vec![Rational::ZERO; self.side];
        for (&index, entry) in self.chosen.iter().zip(entries) {
            point[index] = entry;
        }
        point
    }
}
