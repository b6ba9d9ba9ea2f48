//! The rules Partition, Supports and Coclique in words.

use super::writer::{Writer, vector};
use crate::check::partition::{self, Partition};
use crate::check::supports::{self, Supports};
use crate::check::{Extended, Goal, Hypergraph, Rejection, Set, coclique};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::report::counted;
use crate::report::numbers::{exact, tuple};
use crate::report::pieces::{Piece, pieces};

/// Indices as people count them.
fn from_one(indices: &[usize]) -> String {
    tuple(indices.iter().map(|index| (index + 1).to_string()))
}

impl<'a> Writer<'a> {
    pub(super) fn partition(&mut self, goal: &Goal, rule: &'a Partition) -> Result<(), Rejection> {
        let n = goal.variables;
        let form = Partition::form(goal, &rule.margin, self.context)?;
        let f = self.named("p", &form);
        if !goal.is_on_orthant() {
            let less = if rule.margin.is_zero() {
                String::new()
            } else {
                format!(" less ${}$", exact(&rule.margin))
            };
            self.say(format!("On the simplex the polynomial{less} equals the form ${f}$, so it is enough that this form is copositive."));
        }
        if let [partition::Step::Proof(proof)] = &rule.steps[..] {
            let lemma = self.lemma(Goal::new(n, form, Set::orthant(n)), proof);
            self.say(format!("That is {lemma}."));
            return Ok(());
        }
        let count = rule.steps.len().div_ceil(2);
        self.say(format!(
            "The standard simplex is taken in {}, by halving edges. The form is nonnegative on the piece with the vertices $V$ \
             if its value at $V y$, which is a form in $y$, is nonnegative for $y >= 0$ (Chen, Huang and Qi).",
            counted(count, "piece")
        ));
        if rule
            .steps
            .iter()
            .any(|step| matches!(step, partition::Step::Dominant(_)))
        {
            self.say(
                "That form is dominant at a positive vector if, once its positive mixed terms are dropped, no partial derivative \
                 is negative there. The inequality of the means then makes it nonnegative.",
            );
        }
        let mut pieces = pieces(rule, n);
        self.cases(&["vertices", "the form in $y$"], count, |writer| {
            writer.piece(&form, &pieces.next().ok_or(Rejection::Mismatch)?)
        })
    }

    fn piece(&mut self, form: &Polynomial, piece: &Piece<'a>) -> Result<Vec<String>, Rejection> {
        let vertices: Vec<Vec<Rational>> = piece.vertices().collect();
        let reason = match piece.reason {
            partition::Step::Dominant(weights) => format!("is dominant at ${}$", vector(weights)),
            partition::Step::Proof(proof) => {
                let n = vertices.len();
                let image = |i: usize| {
                    (0..n as Var)
                        .map(Monomial::variable)
                        .zip(vertices.iter().map(|vertex| vertex[i].clone()))
                        .collect()
                };
                let moved = self
                    .context
                    .substitute(form, &(0..n).map(image).collect::<Vec<Polynomial>>())?;
                let lemma = self.lemma_in(
                    self.coordinates("y", n),
                    Goal::new(n, moved, Set::orthant(n)),
                    proof,
                );
                format!("is nonnegative by {lemma}")
            }
            partition::Step::Nonnegative | partition::Step::Cut(..) => {
                "has no negative coefficient".into()
            }
        };
        let vertices: Vec<String> = vertices.iter().map(|vertex| vector(vertex)).collect();
        Ok(vec![format!("${}$", vertices.join(", ")), reason])
    }

    pub(super) fn supports(&mut self, rule: &Supports) -> Result<(), Rejection> {
        self.say(
            "Let $A$ be the matrix of the form. Were it not copositive, there would be a smallest index set $I$ on which it is not. \
             No vector $u$ with a positive entry and its support in $I$ could then have $A u >= 0$ on $I$ (Dickinson), and $A$ would \
             be semidefinite on each proper subset of $I$. That rules out some pairs of indices at once.",
        );
        self.say(
            "The cases below cover every $I$. Each names indices that $I$ holds, and indices that it does not. It ends with such a \
             vector on the former, or with classes of the remaining indices between which the least entries of $A$ form a \
             diagonally dominant matrix, once its positive entries off the diagonal are dropped.",
        );
        let (mut steps, mut waiting) = (rule.steps.iter(), vec![(Vec::new(), Vec::new())]);
        self.cases(
            &["in $I$", "not in $I$", "ruled out by"],
            rule.steps.len().div_ceil(2),
            |writer| loop {
                let (step, (inside, outside)) =
                    steps.next().zip(waiting.pop()).ok_or(Rejection::Mismatch)?;
                let reason = match step {
                    &supports::Step::Branch(index) => {
                        let with = |indices: &[usize]| [indices, &[index]].concat();
                        waiting
                            .extend([(inside.clone(), with(&outside)), (with(&inside), outside)]);
                        continue;
                    }
                    supports::Step::Vector(u) => {
                        format!("$u = {}$", tuple(u.iter().map(|entry| writer.show(entry))))
                    }
                    supports::Step::Classes(classes) if classes.is_empty() => {
                        "diagonal dominance".into()
                    }
                    supports::Step::Classes(classes) => {
                        let classes: Vec<String> =
                            classes.iter().map(|class| from_one(class)).collect();
                        format!("the classes ${}$", classes.join(", "))
                    }
                };
                break Ok(vec![
                    format!("${}$", from_one(&inside)),
                    format!("${}$", from_one(&outside)),
                    reason,
                ]);
            },
        )
    }

    pub(super) fn coclique(
        &mut self,
        graph: &Hypergraph,
        upper: &Extended,
        proof: &'a coclique::Proof,
    ) -> Result<(), Rejection> {
        self.display(
            "No edge lies among the vertices",
            vec![from_one(&proof.vertices)],
        );
        let Some(bound) = &proof.bound else {
            self.say("No set has more vertices than the graph.");
            return Ok(());
        };
        let (m, multiple) = (graph.edge_size(), exact(&bound.multiple));
        let goal = graph.goal(&bound.multiple, self.context)?;
        let lemma = self.lemma_in(self.coordinates("x", graph.vertices), goal, &bound.proof);
        let lead = format!(
            "Let $e$ be the sum over the edges of the product of their $x_i$. By {lemma}, for all $x >= 0$,"
        );
        self.display(
            lead,
            vec![format!(
                "{multiple} * (Σ x_i^{m} + {m}*e) - (Σ x_i)^{m} >= 0"
            )],
        );
        self.say(format!(
            "At the indicator vector of $k$ vertices that hold no edge this reads ${multiple}*k - k^{m} >= 0$. So $k <= {upper}$."
        ));
        Ok(())
    }
}
