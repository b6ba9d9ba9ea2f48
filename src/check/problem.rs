//! The questions, as data. A claim carries its whole problem, so it needs no script.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Context, Goal, Rejection, Set, hermitian};
use crate::exact::{Constant, Constants, MAX_DEGREE, Polynomial, Rational, Var};

/// The most variables, vertices or entries along one index.
const MAX_DIMENSION: usize = 1_000_000;

/// The longest name in bytes, and the longest radicand in bits. Each is printed in every term.
const MAX_NAME: usize = 200;
const MAX_RADICAND: u64 = 2048;

/// A question with the names of its real variables and its irrational constants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    pub variables: Vec<String>,
    #[serde(default, skip_serializing_if = "Constants::is_empty")]
    pub constants: Constants,
    pub question: Question,
}

/// What is asked. Polynomials are in the variables and constants of the [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Question {
    Minimize {
        objective: Polynomial,
        set: Set,
    },
    Maximize {
        objective: Polynomial,
        set: Set,
    },
    /// Whether the polynomial is ≥ 0 on the set, or > 0 if `strict`.
    Prove {
        polynomial: Polynomial,
        strict: bool,
        set: Set,
    },
    Sos {
        polynomial: Polynomial,
    },
    Copositive(Form),
    /// The problem has no variables.
    Coclique(Hypergraph),
    Eigenvalues(Eigenproblem),
    Norm {
        tensor: Multilinear,
        field: Field,
    },
    /// `hcop` over the complex field and `rhcop` over the real one. The problem has no variables.
    HermitianCopositive {
        tensor: HermitianTensor,
        field: Field,
    },
    /// `hcp` over the complex field and `rhcp` over the real one. The problem has no variables.
    HermitianCompletelyPositive {
        tensor: HermitianTensor,
        field: Field,
    },
    CompletelyPositive(Form),
}

/// A symmetric tensor A, as the form A xᵐ in all the variables of the problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    pub order: u32,
    pub polynomial: Polynomial,
}

/// A uniform hypergraph. Vertices count from 0; edges are increasing lists in increasing order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hypergraph {
    pub vertices: usize,
    pub edges: Vec<Vec<usize>>,
}

/// A xᵐ⁻¹ = λ B xᵏ⁻¹ for real x ≠ 0, with B xᵏ = 1 unless the kind leaves the scale free.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eigenproblem {
    pub kind: EigenKind,
    pub a: Form,
    /// Σ xᵢ² for Z, Σ xᵢᵐ for H, and xᵀDx for D.
    pub b: Form,
    pub above: Option<Rational>,
    pub below: Option<Rational>,
    pub set: Set,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EigenKind {
    Z,
    H,
    D,
    B,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Field {
    #[default]
    Real,
    Complex,
}

/// An array T, as the real and imaginary parts of the multilinear form T(u, v, …). The variables
/// of the problem are those of u, then those of v, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Multilinear {
    pub shape: Vec<usize>,
    pub real: Polynomial,
    pub imaginary: Polynomial,
}

/// A Hermitian tensor by the rows of its flattening, last index fastest. Entries are polynomials
/// in the constants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HermitianTensor {
    pub shape: Vec<usize>,
    pub real: Vec<Vec<Polynomial>>,
    pub imaginary: Vec<Vec<Polynomial>>,
}

impl Question {
    /// The word that asks this question in a script.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Minimize { .. } => "minimize",
            Self::Maximize { .. } => "maximize",
            Self::Prove { .. } => "prove",
            Self::Sos { .. } => "sos",
            Self::Copositive(_) => "copositive",
            Self::Coclique(_) => "coclique",
            Self::Eigenvalues(problem) => match problem.kind {
                EigenKind::Z => "zeig",
                EigenKind::H => "heig",
                EigenKind::D => "deig",
                EigenKind::B => "beig",
            },
            Self::Norm { .. } => "norm",
            Self::HermitianCopositive {
                field: Field::Complex,
                ..
            } => "hcop",
            Self::HermitianCopositive { .. } => "rhcop",
            Self::HermitianCompletelyPositive {
                field: Field::Complex,
                ..
            } => "hcp",
            Self::HermitianCompletelyPositive { .. } => "rhcp",
            Self::CompletelyPositive(_) => "cp",
        }
    }
}

impl Problem {
    /// The inequality that `prove`, `copositive`, `hcop` and `rhcop` ask about.
    pub fn goal(&self, context: &Context) -> Result<Goal, Rejection> {
        let variables = self.variables.len();
        match &self.question {
            Question::Prove {
                polynomial,
                strict,
                set,
            } => Ok(Goal {
                strict: *strict,
                ..Goal::new(variables, polynomial.clone(), set.clone())
            }),
            Question::Copositive(form) => Ok(Goal::new(
                variables,
                form.polynomial.clone(),
                Set::orthant(variables),
            )),
            Question::HermitianCopositive { tensor, field } => {
                hermitian::copositivity_goal(tensor, *field, context)
            }
            _ => Err(Rejection::Mismatch),
        }
    }

    /// Checks everything that the rules take for granted about a problem.
    pub(super) fn validate(&self, context: &Context) -> Result<(), Rejection> {
        self.validate_names()?;
        let n = self.variables.len();
        require!(n <= MAX_DIMENSION, Rejection::TooLarge("variables"));
        let within = |polynomial: &Polynomial, set: &Set| {
            set.constraints()
                .chain([polynomial])
                .try_for_each(|p| context.within(p, n))
        };
        match &self.question {
            Question::Minimize { objective, set } | Question::Maximize { objective, set } => {
                within(objective, set)
            }
            Question::Prove {
                polynomial, set, ..
            } => within(polynomial, set),
            Question::Sos { polynomial } => context.within(polynomial, n),
            Question::Copositive(form) | Question::CompletelyPositive(form) => {
                form.validate(n, context)
            }
            Question::Coclique(graph) => graph.validate(),
            Question::Eigenvalues(problem) => {
                within(&Polynomial::zero(), &problem.set)?;
                problem.validate(n, context)
            }
            Question::Norm { tensor, .. } => tensor.validate(n, context),
            Question::HermitianCopositive { tensor, .. }
            | Question::HermitianCompletelyPositive { tensor, .. } => tensor.validate(context),
        }
    }

    /// Names must not be able to pass for other parts of the printed statement.
    fn validate_names(&self) -> Result<(), Rejection> {
        let identifier = |text: &str| {
            text.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && text
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_'[]".contains(c))
        };
        let variable = |name: &str| {
            let part = name.strip_prefix("real(").or(name.strip_prefix("imag("));
            identifier(part.and_then(|rest| rest.strip_suffix(')')).unwrap_or(name))
        };
        let mut seen = BTreeSet::new();
        for name in &self.variables {
            require!(
                name.len() <= MAX_NAME,
                Rejection::TooLarge("the length of a name")
            );
            require!(
                variable(name),
                Rejection::BadProblem("a variable's name is not an identifier")
            );
            require!(
                seen.insert(name),
                Rejection::BadProblem("two variables have one name")
            );
        }
        seen.clear();
        for (_, constant) in self.constants.iter() {
            match constant {
                Constant::Sqrt(radicand) => {
                    require!(
                        radicand.bits() <= MAX_RADICAND,
                        Rejection::TooLarge("the length of a radicand")
                    );
                    require!(
                        radicand.is_positive(),
                        Rejection::BadProblem("a radicand is not positive")
                    );
                }
                Constant::Enclosed { name, .. } => {
                    require!(
                        name.len() <= MAX_NAME,
                        Rejection::TooLarge("the length of a name")
                    );
                    let plain = |c: char| c.is_alphanumeric() || " _.,+-*/^()[]#".contains(c);
                    require!(
                        name.chars().all(plain),
                        Rejection::BadProblem("a constant's name is not a formula")
                    );
                    require!(
                        seen.insert(name),
                        Rejection::BadProblem("two constants have one name")
                    );
                }
            }
        }
        Ok(())
    }
}

impl Form {
    fn validate(&self, variables: usize, context: &Context) -> Result<(), Rejection> {
        require!(
            variables > 0,
            Rejection::BadProblem("a tensor has dimension 0")
        );
        require!(
            (1..=MAX_DEGREE).contains(&self.order),
            Rejection::OutOfRange("an order")
        );
        require!(
            self.polynomial.is_form_of(self.order),
            Rejection::BadProblem("a form has a term of another degree")
        );
        context.within(&self.polynomial, variables)
    }
}

impl Hypergraph {
    fn validate(&self) -> Result<(), Rejection> {
        require!(
            self.vertices > 0,
            Rejection::OutOfRange("the number of vertices")
        );
        require!(
            self.vertices <= MAX_DIMENSION,
            Rejection::TooLarge("vertices")
        );
        require!(
            self.edges.is_sorted_by(|a, b| a < b),
            Rejection::BadProblem("the edges are not in increasing order")
        );
        for edge in &self.edges {
            let uniform = edge.len() >= 2 && edge.len() == self.edges[0].len();
            require!(
                uniform,
                Rejection::BadProblem("the edges are not of one size, at least 2")
            );
            require!(
                edge.len() <= MAX_DEGREE as usize,
                Rejection::TooLarge("degree")
            );
            require!(
                edge.is_sorted_by(|a, b| a < b),
                Rejection::BadProblem("an edge is not increasing")
            );
            require!(
                edge.iter().all(|&v| v < self.vertices),
                Rejection::OutOfRange("a vertex")
            );
        }
        Ok(())
    }
}

impl Eigenproblem {
    fn validate(&self, variables: usize, context: &Context) -> Result<(), Rejection> {
        self.a.validate(variables, context)?;
        self.b.validate(variables, context)?;
        let power_sum = |k: u32| Polynomial::power_sum(0..variables as Var, k);
        let fits = match self.kind {
            EigenKind::Z => self.b.polynomial == power_sum(2),
            EigenKind::H => self.b.polynomial == power_sum(self.a.order),
            EigenKind::D => self.b.order == 2,
            EigenKind::B => true,
        };
        require!(
            fits,
            Rejection::BadProblem("B does not fit the kind of eigenvalue")
        );
        Ok(())
    }
}

fn validate_shape(shape: &[usize]) -> Result<(), Rejection> {
    require!(
        (1..=64).contains(&shape.len()),
        Rejection::OutOfRange("the number of indices")
    );
    require!(
        shape.iter().all(|n| (1..=MAX_DIMENSION).contains(n)),
        Rejection::OutOfRange("a dimension")
    );
    Ok(())
}

impl Multilinear {
    /// The variables of each argument.
    pub fn groups(&self) -> Vec<std::ops::Range<Var>> {
        let next = |start: &mut Var, &size: &usize| {
            *start += size as Var;
            Some(*start - size as Var..*start)
        };
        self.shape.iter().scan(0, next).collect()
    }

    fn validate(&self, variables: usize, context: &Context) -> Result<(), Rejection> {
        validate_shape(&self.shape)?;
        require!(
            self.shape.iter().sum::<usize>() == variables,
            Rejection::BadProblem("the shape does not fit the variables")
        );
        let groups = self.groups();
        for part in [&self.real, &self.imaginary] {
            context.within(part, variables)?;
            for monomial in part.monomials() {
                let linear = groups
                    .iter()
                    .all(|group| monomial.degree_in(|var| group.contains(&var)) == 1);
                require!(linear, Rejection::BadProblem("a form is not multilinear"));
            }
        }
        Ok(())
    }
}

impl HermitianTensor {
    fn validate(&self, context: &Context) -> Result<(), Rejection> {
        validate_shape(&self.shape)?;
        let side = self
            .shape
            .iter()
            .fold(1, |side: usize, &n| side.saturating_mul(n));
        for part in [&self.real, &self.imaginary] {
            let square = part.len() == side && part.iter().all(|row| row.len() == side);
            require!(
                square,
                Rejection::BadProblem("the flattening does not fit the shape")
            );
            part.iter()
                .flatten()
                .try_for_each(|entry| context.within(entry, 0))?;
        }
        for (i, j) in (0..side).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let hermitian = self.real[i][j] == self.real[j][i]
                && self.imaginary[i][j] == -&self.imaginary[j][i];
            require!(
                hermitian,
                Rejection::BadProblem("the tensor is not Hermitian")
            );
        }
        Ok(())
    }
}
