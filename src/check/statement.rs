//! A claim in ordinary notation. It is built from the claim alone, never from the proof.

use num_bigint::BigInt;

use super::{
    Assertion, Claim, EigenKind, Eigenproblem, Extended, Field, HermitianTensor, Problem, Question,
    Set, Spectrum,
};
use crate::exact::{Constant, Polynomial, Rational, Var};

/// Characters beyond ASCII that cannot be taken for another letter, an operator or a blank.
const DISTINCT: &str = "αβγδεϵζηθϑικλμνξπρστυφϕχψωΓΔΘΛΞΠΣΦΨΩ₀₁₂₃₄₅₆₇₈₉…";

/// The statement that the claim makes, on one line or several.
pub fn of(claim: &Claim) -> String {
    let problem = &claim.problem;
    let mut text = String::new();
    for (var, constant) in problem.constants.iter() {
        if let Constant::Enclosed { interval, .. } = constant {
            let (lower, upper) = (number(interval.lower()), number(interval.upper()));
            text += &format!(
                "for each value of {} from {lower} to {upper}:\n  ",
                problem.name(var)
            );
        }
    }
    text += &problem.assert(&claim.assertion);
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        match character.is_ascii() || DISTINCT.contains(character) {
            true => plain.push(character),
            false => plain.extend(character.escape_unicode()),
        }
    }
    plain
}

/// The exact number: as a decimal if it ends within 20 places, else as a fraction and, if that is
/// long, its first digits.
pub fn number(value: &Rational) -> String {
    const PLACES: usize = 20;
    let shifted = value.abs() * Rational::from(BigInt::from(10).pow(PLACES as u32));
    let digits = format!("{:0>1$}", shifted.floor().to_string(), PLACES + 1);
    let (whole, fraction) = digits.split_at(digits.len() - PLACES);
    let sign = if value.is_negative() { "-" } else { "" };
    match value.denominator() < BigInt::from(100) {
        true => value.to_string(),
        false if shifted.is_integer() => {
            format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
        }
        false => format!("{value} ({sign}{whole}.{}…)", &fraction[..12]),
    }
}

fn between(subject: &str, lower: &Extended, upper: &Extended) -> String {
    let show = |bound: &Extended| bound.finite().map_or(bound.to_string(), number);
    match (lower, upper) {
        _ if lower == upper => format!("{subject} = {}", show(lower)),
        (Extended::MinusInfinity, _) => format!("{subject} <= {}", show(upper)),
        (_, Extended::Infinity) => format!("{subject} >= {}", show(lower)),
        _ => format!("{} <= {subject} <= {}", show(lower), show(upper)),
    }
}

impl Problem {
    /// The name of a variable or a constant. Braces mark a name that stands for an enclosure.
    pub fn name(&self, var: Var) -> String {
        match self.constants.get(var) {
            Some(Constant::Sqrt(radicand)) => format!("sqrt({radicand})"),
            Some(Constant::Enclosed { name, .. }) => format!("{{{name}}}"),
            None => self
                .variables
                .get(var as usize)
                .cloned()
                .unwrap_or_else(|| format!("x{}", var + 1)),
        }
    }

    /// A polynomial with the names of this problem.
    pub fn show(&self, polynomial: &Polynomial) -> String {
        polynomial.show(&|var| self.name(var))
    }

    fn conditions(&self, set: &Set) -> String {
        let inequalities = set
            .inequalities
            .iter()
            .map(|g| format!("{} >= 0", self.show(g)));
        let equalities = set
            .equalities
            .iter()
            .map(|h| format!("{} = 0", self.show(h)));
        match set.is_whole_space() {
            true => String::new(),
            false => format!(
                " with {}",
                inequalities
                    .chain(equalities)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        }
    }

    fn domain(&self, set: &Set) -> String {
        format!(
            "real ({}){}",
            self.variables.join(", "),
            self.conditions(set)
        )
    }

    fn assert(&self, assertion: &Assertion) -> String {
        use {Assertion as A, Question as Q};

        let space = self.variables.join(", ");
        let of_cone = |tensor: String, cone: &str| match assertion {
            A::Holds(true) => format!("{tensor} is {cone}"),
            A::Residual(distance) => format!(
                "{tensor} is within {}, entry by entry, of a tensor that is {cone}",
                number(distance)
            ),
            _ => format!("{tensor} is not {cone}"),
        };
        let kind = |field: &Field| {
            if *field == Field::Real {
                "real Hermitian"
            } else {
                "Hermitian"
            }
        };
        match (&self.question, assertion) {
            (
                Q::Minimize { objective, set } | Q::Maximize { objective, set },
                A::Bounds { lower, upper },
            ) => {
                let word = if matches!(self.question, Q::Minimize { .. }) {
                    "inf"
                } else {
                    "sup"
                };
                let bounds = between(&format!("{word} f"), lower, upper);
                format!(
                    "{bounds}, where f = {} ranges over {}",
                    self.show(objective),
                    self.domain(set)
                )
            }
            (
                Q::Prove {
                    polynomial,
                    strict,
                    set,
                },
                A::Holds(holds),
            ) => {
                let relation =
                    [["<", "<="], [">=", ">"]][usize::from(*holds)][usize::from(*strict)];
                let quantifier = if *holds { "all" } else { "some" };
                let inequality = format!("{} {relation} 0", self.show(polynomial));
                match self.variables.is_empty() && set.is_whole_space() {
                    true => inequality,
                    false => format!("{inequality} for {quantifier} {}", self.domain(set)),
                }
            }
            (Q::Sos { polynomial }, _) => of_cone(self.show(polynomial), "a sum of squares"),
            (Q::Copositive(form), _) => of_cone(
                format!("the form {} in ({space})", self.show(&form.polynomial)),
                "copositive",
            ),
            (Q::CompletelyPositive(form), _) => of_cone(
                format!(
                    "the tensor of order {} with the form {} in ({space})",
                    form.order,
                    self.show(&form.polynomial)
                ),
                "completely positive",
            ),
            (Q::HermitianCopositive { tensor, field }, _) => of_cone(
                self.hermitian(tensor),
                &format!("{} copositive", kind(field)),
            ),
            (Q::HermitianCompletelyPositive { tensor, field }, _) => of_cone(
                self.hermitian(tensor),
                &format!("{} completely positive", kind(field)),
            ),
            (Q::Coclique(graph), A::Bounds { lower, upper }) => {
                let from_one = |edge: &Vec<usize>| edge.iter().map(|v| v + 1).collect::<Vec<_>>();
                let edges: Vec<_> = graph.edges.iter().map(from_one).collect();
                let bounds = between("alpha", lower, upper);
                format!(
                    "{bounds}, where alpha is the size of a largest subset of 1..{} that holds none of the edges {edges:?}",
                    graph.vertices
                )
            }
            (Q::Norm { tensor, field }, A::Bounds { lower, upper }) => {
                let field = if *field == Field::Real {
                    "real"
                } else {
                    "complex"
                };
                let mut form = self.show(&tensor.real);
                if !tensor.imaginary.is_zero() {
                    form += &format!(" + im*({})", self.show(&tensor.imaginary));
                }
                let bounds = between("|T|", lower, upper);
                format!(
                    "{bounds}, the {field} spectral norm of the array T of shape {:?} with the multilinear form {form} in ({space})",
                    tensor.shape
                )
            }
            (Q::Eigenvalues(problem), A::Eigenvalues(spectrum)) => self.spectrum(problem, spectrum),
            _ => "nothing: the assertion does not fit the question".into(),
        }
    }

    fn hermitian(&self, tensor: &HermitianTensor) -> String {
        let entry = |(re, im): (&Polynomial, &Polynomial)| match im.is_zero() {
            true => self.show(re),
            false => format!("{} + ({})*im", self.show(re), self.show(im)),
        };
        let row = |(re, im): (&Vec<Polynomial>, &Vec<Polynomial>)| {
            format!(
                "[{}]",
                re.iter().zip(im).map(entry).collect::<Vec<_>>().join(", ")
            )
        };
        let rows: Vec<String> = tensor.real.iter().zip(&tensor.imaginary).map(row).collect();
        format!(
            "the tensor of shape {:?} with the flattening [{}]",
            tensor.shape,
            rows.join(", ")
        )
    }

    fn spectrum(&self, problem: &Eigenproblem, spectrum: &Spectrum) -> String {
        let (a, space) = (&problem.a, self.variables.join(", "));
        let mut text = format!(
            "the real {:?}-eigenvalues of the tensor of order {} with the form {} in ({space})",
            problem.kind,
            a.order,
            self.show(&a.polynomial)
        );
        if matches!(problem.kind, EigenKind::D | EigenKind::B) {
            text += &format!(
                ", against the form {} of order {}",
                self.show(&problem.b.polynomial),
                problem.b.order
            );
        }
        for (word, limit) in [("least", &problem.above), ("most", &problem.below)] {
            text.extend(
                limit
                    .iter()
                    .map(|limit| format!(", at {word} {}", number(limit))),
            );
        }
        if !problem.set.is_whole_space() {
            text += &format!(", for eigenvectors{}", self.conditions(&problem.set));
        }
        text += match (spectrum.complete, spectrum.enclosures.is_empty()) {
            (true, true) => ": there are none",
            (true, false) => ": each of these ranges holds one or more, and there are no others",
            (false, _) => ": each of these ranges holds one or more, and there may be others",
        };
        for enclosure in &spectrum.enclosures {
            let [lower, upper] =
                [enclosure.lower(), enclosure.upper()].map(|end| Extended::Finite(end.clone()));
            text += &format!("\n  {}", between("lambda", &lower, &upper));
        }
        text
    }
}
