//! The claim of a certificate, with the definitions that its proof uses.

use super::writer::{Writer, formulas};
use crate::check::{
    Assertion, EigenKind, Eigenproblem, Extended, Field, Goal, Hypergraph, Multilinear, Question,
    Rejection, Spectrum,
};
use crate::exact::{Constant, Interval};
use crate::report::numbers::{complex, exact, tuple};
use crate::report::text::verdict;

fn bounds(subject: &str, lower: &Extended, upper: &Extended) -> String {
    let show = |bound: &Extended| match bound {
        Extended::MinusInfinity => "-∞".into(),
        Extended::Finite(value) => exact(value),
        Extended::Infinity => "∞".into(),
    };
    match lower == upper {
        true => format!("{subject} = {}", show(lower)),
        false => format!("{} <= {subject} <= {}", show(lower), show(upper)),
    }
}

/// `a <= subject <= b` exactly, or `subject = a`.
pub fn within(subject: &str, range: &Interval) -> String {
    let [lower, upper] = [range.lower(), range.upper()].map(|end| Extended::Finite(end.clone()));
    bounds(subject, &lower, &upper)
}

impl Writer<'_> {
    pub(super) fn claim(&mut self, assertion: &Assertion) -> Result<(), Rejection> {
        use {Assertion as A, Question as Q};

        let question = &self.problem.question;
        match (question, assertion) {
            (
                Q::Minimize { objective, set } | Q::Maximize { objective, set },
                A::Bounds { lower, upper },
            ) => {
                let word = if matches!(question, Q::Minimize { .. }) {
                    "inf"
                } else {
                    "sup"
                };
                let subject = format!("{word} ({})", self.named("f", objective));
                let lead = format!("Over all {},", self.domain(set));
                self.display(lead, vec![bounds(&subject, lower, upper)]);
            }
            (Q::Prove { .. }, A::Holds(true)) => self.state(&self.problem.goal(self.context)?),
            (Q::Prove { .. }, A::Holds(false)) => self.deny(&self.problem.goal(self.context)?),
            (Q::Sos { polynomial }, &A::Holds(holds)) => {
                let polynomial = self.named("p", polynomial);
                self.say(format!(
                    "The polynomial ${polynomial}$ is {}.",
                    verdict(question, holds)
                ));
            }
            (Q::Copositive(form), &A::Holds(holds)) => {
                let (form, space) = (self.named("p", &form.polynomial), self.space());
                let meaning = if holds {
                    "nonnegative for all"
                } else {
                    "negative for some"
                };
                self.say(format!(
                    "The form ${form}$ is {}: it is {meaning} ${space} >= 0$.",
                    verdict(question, holds)
                ));
            }
            (Q::Coclique(graph), A::Bounds { lower, upper }) => {
                self.claim_coclique(graph, lower, upper)
            }
            (Q::Norm { tensor, field }, A::Bounds { lower, upper }) => {
                self.claim_norm(tensor, *field, lower, upper)
            }
            (Q::Eigenvalues(problem), A::Eigenvalues(spectrum)) => {
                self.claim_spectrum(problem, spectrum)
            }
            _ => self.claim_in_cone(assertion)?,
        }
        for (var, constant) in self.problem.constants.iter() {
            if let Constant::Enclosed { interval, .. } = constant {
                let name = self.problem.name(var);
                self.display(
                    format!("This holds whatever number ${name}$ stands for, as long as"),
                    vec![within(&name, interval)],
                );
            }
        }
        Ok(())
    }

    fn deny(&mut self, goal: &Goal) {
        let lead = format!(
            "The inequality is false: there are {} such that",
            self.domain(&goal.set)
        );
        let violation = format!(
            "{} {} 0",
            self.named("p", &goal.polynomial),
            if goal.strict { "<=" } else { "<" }
        );
        self.display(lead, vec![violation]);
    }

    fn claim_coclique(&mut self, graph: &Hypergraph, lower: &Extended, upper: &Extended) {
        let edges: Vec<String> = graph
            .edges
            .iter()
            .map(|edge| tuple(edge.iter().map(|v| (v + 1).to_string())))
            .collect();
        let lead = format!(
            "Let $α$ be the size of a largest subset of $1, …, {}$ that holds none of the edges",
            graph.vertices
        );
        match edges.is_empty() {
            true => self.say(format!("{lead} of a graph without edges.")),
            false => self.display(lead, vec![edges.join(", ")]),
        }
        self.display("Then", vec![bounds("α", lower, upper)]);
    }

    fn claim_norm(
        &mut self,
        tensor: &Multilinear,
        field: Field,
        lower: &Extended,
        upper: &Extended,
    ) {
        let shape: Vec<String> = tensor.shape.iter().map(usize::to_string).collect();
        let form = complex(&self.show(&tensor.real), &self.show(&tensor.imaginary));
        let lead = format!(
            "Let $T$ be the array of shape ${}$ whose multilinear form in ${}$ is",
            shape.join(" × "),
            self.space()
        );
        self.display(lead, vec![form]);
        let field = if field == Field::Real {
            "real"
        } else {
            "complex"
        };
        let lead = format!(
            "Its spectral norm, the greatest modulus of this form at {field} unit vectors, satisfies"
        );
        self.display(lead, vec![bounds("‖T‖", lower, upper)]);
    }

    fn claim_spectrum(&mut self, problem: &Eigenproblem, spectrum: &Spectrum) {
        let (lambda, space) = (self.fresh("λ"), self.space());
        let forms = [("A", &problem.a), ("B", &problem.b)]
            .map(|(name, form)| format!("{name} = {}", self.show(&form.polynomial)));
        let (m, k) = (problem.a.order, problem.b.order);
        let is_free = matches!(problem.kind, EigenKind::H | EigenKind::B) && m == k;
        let scale = if is_free {
            "of length 1"
        } else {
            "with $B = 1$"
        };
        let lead = format!(
            "Call ${lambda}$ a real {:?}-eigenvalue if $∇A/{m} = {lambda} ∇B/{k}$ for a real vector $({space})$ {scale}, where",
            problem.kind
        );
        let [a, b] = forms;
        self.display(lead, vec![a]);
        self.formula(vec![b]);
        if !problem.set.is_whole_space() {
            let conditions = self.conditions(&problem.set);
            self.say(format!("Only vectors{conditions} count."));
        }
        for (relation, limit) in [(">=", &problem.above), ("<=", &problem.below)] {
            if let Some(limit) = limit {
                self.say(format!(
                    "Only values ${lambda} {relation} {}$ count.",
                    exact(limit)
                ));
            }
        }
        self.say(match (spectrum.enclosures.is_empty(), spectrum.complete) {
            (true, true) => "There is no eigenvalue.",
            (true, false) => "No eigenvalue is asserted.",
            (false, true) => {
                "Each of these ranges holds an eigenvalue, and none lies outside them."
            }
            (false, false) => "Each of these ranges holds an eigenvalue. There may be others.",
        });
        if !spectrum.enclosures.is_empty() {
            let row = |(number, range): (usize, &Interval)| {
                formulas([number.to_string(), within(&lambda, range)])
            };
            self.table(
                &["number", "range"],
                (1..).zip(&spectrum.enclosures).map(row),
            );
        }
    }
}
