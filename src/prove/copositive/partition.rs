//! Algorithms 1 and 2 of Chen, Huang and Qi (2018): bisect the longest edge of a piece of the
//! simplex until the form is negative at a vertex, or its tensor on every piece lies in a cone.

use super::Decision;
use crate::check::partition::{Partition, Step, half, has_nonnegative_coefficients, z_part};
use crate::check::{Context, Nonnegativity, Rejection};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::lang::PartitionCone;
use crate::prove::Search;
use crate::round::copositive::{Violations, dominant_weights};

pub const METHOD: &str = "partition";
/// The terms that one tree may handle in all, which keeps it within what the checker allows.
pub const MOST_TERMS: usize = 100_000_000;
/// The search goes depth first, as in the paper, and so would never leave a zero of the form. Each
/// pass therefore ends where the edges have been halved about this often.
const HALVINGS: [usize; 5] = [6, 12, 24, 48, 96];

/// Looks for a proof that a form is nonnegative on the orthant.
pub type LeafProver<'a> = dyn Fn(&Polynomial) -> Option<Nonnegativity> + 'a;

/// How a tree is built.
#[derive(Clone, Copy)]
pub struct Bisection<'a> {
    pub cone: PartitionCone,
    /// Cuts only edges that a negative term joins, where the paper cuts the longest of all.
    pub guided: bool,
    /// The terms that may be handled in all.
    pub terms: usize,
    /// Tries to settle a piece that is not in the cone.
    pub leaf: Option<&'a LeafProver<'a>>,
}

/// Why a tree was left unfinished.
enum Halt {
    Negative(Vec<Rational>),
    TooLarge,
    Stopped,
}

impl From<Rejection> for Halt {
    fn from(_: Rejection) -> Self {
        Self::TooLarge
    }
}

struct Tree<'a> {
    search: &'a Search,
    rules: Bisection<'a>,
    variables: usize,
    deepest: usize,
    /// The cuts that lead to the piece in hand, each with the replaced vertex first.
    path: Vec<(Var, Var)>,
    steps: Vec<Step>,
    /// Whether a piece was left because it is too deep.
    has_gap: bool,
}

/// Decides a form on the orthant.
pub fn decide(search: &Search, variables: usize, form: &Polynomial, rules: Bisection) -> Decision {
    let mut tree = Tree {
        search,
        rules,
        variables,
        deepest: 0,
        path: Vec::new(),
        steps: Vec::new(),
        has_gap: false,
    };
    let unit = |i| Vec::from_iter((0..variables).map(|j| if i == j { 0.0 } else { 2.0 }));
    let distances: Vec<Vec<f64>> = (0..variables).map(unit).collect();
    for halvings in HALVINGS {
        (tree.deepest, tree.has_gap) = (halvings * variables, false);
        tree.steps.clear();
        let reason = match tree.grow(form, &distances) {
            Ok(()) if tree.has_gap => continue,
            Ok(()) => {
                let partition = Partition {
                    margin: Rational::ZERO,
                    steps: tree.steps,
                };
                return Decision::Holds {
                    method: METHOD,
                    proof: Nonnegativity::Partition(partition),
                };
            }
            Err(Halt::Negative(x)) => match Violations::new(form, search.constants()).shortened(&x)
            {
                Some(point) => {
                    return Decision::Fails {
                        method: METHOD,
                        point,
                    };
                }
                None => "the sign at a vertex depends on the irrational constants",
            },
            Err(Halt::TooLarge) => "the tree grows too large",
            Err(Halt::Stopped) => "stopped before every piece was settled",
        };
        return Decision::open(search, METHOD, reason);
    }
    let reason = "tiny pieces stay unsettled, so the form seems to have a zero";
    Decision::open(search, METHOD, reason)
}

impl Tree<'_> {
    /// Settles the piece with this form and these squared distances between its vertices.
    fn grow(&mut self, form: &Polynomial, distances: &[Vec<f64>]) -> Result<(), Halt> {
        let context = self.search.context();
        if let Some(vertex) = negative_vertex(form, &context)? {
            return Err(Halt::Negative(self.vertex(vertex)));
        }
        if let Some(leaf) = self.leaf(form, &context)? {
            self.record(leaf);
            return Ok(());
        }
        if self.search.control.should_stop() {
            return Err(Halt::Stopped);
        }
        let edge = self.longest_edge(form, distances);
        let Some((p, q)) = edge.filter(|_| self.path.len() < self.deepest) else {
            self.has_gap = true;
            return Ok(());
        };
        let cost = 2 * (form.term_count() + self.variables.pow(2));
        self.rules.terms = self.rules.terms.checked_sub(cost).ok_or(Halt::TooLarge)?;
        // The paper takes first the half that keeps the vertex of lower index.
        self.record(Step::Cut(q, p));
        for (replaced, other) in [(q, p), (p, q)] {
            self.path.push((replaced, other));
            let piece = half(form, replaced, other, &context)?;
            self.grow(
                &piece,
                &after_cut(distances, replaced as usize, other as usize),
            )?;
            self.path.pop();
        }
        Ok(())
    }

    /// A vertex of the piece in hand, as a point of the standard simplex.
    fn vertex(&self, index: Var) -> Vec<Rational> {
        let mut x = vec![Rational::ZERO; self.variables];
        x[index as usize] = Rational::ONE;
        for &(replaced, other) in self.path.iter().rev() {
            let share = &x[replaced as usize] * Rational::new(1, 2);
            x[other as usize] += &share;
            x[replaced as usize] = share;
        }
        x
    }

    fn record(&mut self, step: Step) {
        if !self.has_gap {
            self.steps.push(step);
        }
    }

    fn leaf(&self, form: &Polynomial, context: &Context) -> Result<Option<Step>, Rejection> {
        if has_nonnegative_coefficients(form, context)? {
            return Ok(Some(Step::Nonnegative));
        }
        if self.rules.cone == PartitionCone::Sos
            && let Some(weights) =
                dominant_weights(&z_part(form, context)?, self.variables, context)
        {
            return Ok(Some(Step::Dominant(weights)));
        }
        let proof = self.rules.leaf.and_then(|prove| prove(form));
        Ok(proof.map(|proof| Step::Proof(Box::new(proof))))
    }

    /// The first of the longest edges that may be cut, lower index first.
    fn longest_edge(&self, form: &Polynomial, distances: &[Vec<f64>]) -> Option<(Var, Var)> {
        let mut longest: Option<(f64, Var, Var)> = None;
        let mut consider = |vertices: &[Var]| {
            for (i, &p) in vertices.iter().enumerate() {
                for &q in &vertices[i + 1..] {
                    let length = distances[p as usize][q as usize];
                    if longest.is_none_or(|longest| length > longest.0) {
                        longest = Some((length, p, q));
                    }
                }
            }
        };
        if self.rules.guided {
            let middle = self.search.constants().at_midpoints(form);
            let mut negative = Vec::from_iter(middle.terms().filter(|term| term.1.is_negative()));
            negative.sort_by_key(|term| term.1);
            for (monomial, _) in negative {
                consider(&Vec::from_iter(
                    monomial.powers().iter().map(|power| power.0),
                ));
            }
        } else {
            consider(&Vec::from_iter(0..self.variables as Var));
        }
        longest.map(|(_, p, q)| (p, q))
    }
}

/// A vertex at which the form is negative. Its value there is the coefficient of a pure power.
fn negative_vertex(form: &Polynomial, context: &Context) -> Result<Option<Var>, Rejection> {
    let is_pure = |m: &Monomial| {
        m.powers()
            .first()
            .is_some_and(|power| power.1 == m.degree())
    };
    let pure = form.terms().filter(|term| is_pure(term.0));
    let pure: Polynomial = pure.map(|(m, value)| (m.clone(), -value)).collect();
    for (power, opposite) in pure.coefficients() {
        if context.is_positive(&opposite)? {
            return Ok(power.powers().first().map(|power| power.0));
        }
    }
    Ok(None)
}

/// The squared distances once the midpoint of p and q replaces p, by Apollonius's theorem.
fn after_cut(distances: &[Vec<f64>], p: usize, q: usize) -> Vec<Vec<f64>> {
    let mut after = distances.to_vec();
    for k in (0..distances.len()).filter(|&k| k != p) {
        let median = (distances[p][k] + distances[q][k]) / 2.0 - distances[p][q] / 4.0;
        (after[p][k], after[k][p]) = (median, median);
    }
    after
}
