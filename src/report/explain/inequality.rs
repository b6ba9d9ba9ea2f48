//! The rules Identity, Refutation, Stengle, Normalize, Critical and Functional in words.

use std::collections::BTreeMap;

use super::writer::{Writer, formulas};
use crate::check::critical::Critical;
use crate::check::functional::{Functional, square_basis};
use crate::check::identity::{Identity, Multiplier, Squares};
use crate::check::normalize::{Group, Normalize};
use crate::check::stengle::Stengle;
use crate::check::{Goal, Nonnegativity, Rejection, Set};
use crate::exact::Polynomial;
use crate::report::numbers::{exact, factor};
use crate::report::squares::{Square, shortest};

/// An equation up to this length takes one line, and a longer one a line for each term.
const LINE_CHARACTERS: usize = 72;

/// The lines of `left = a + b + …`.
fn equation(left: &str, terms: Vec<String>) -> Vec<String> {
    let signs = ["="].into_iter().chain(std::iter::repeat("+"));
    let mut lines = vec![left.to_owned()];
    lines.extend(
        signs
            .zip(&terms)
            .map(|(sign, term)| format!("{sign} {term}")),
    );
    match lines.iter().map(String::len).sum::<usize>() {
        _ if terms.is_empty() => vec![format!("{left} = 0")],
        ..=LINE_CHARACTERS => vec![lines.join(" ")],
        _ => lines,
    }
}

impl<'a> Writer<'a> {
    pub(super) fn inequality(
        &mut self,
        goal: &Goal,
        proof: &'a Nonnegativity,
    ) -> Result<(), Rejection> {
        match proof {
            Nonnegativity::Identity(identity) => self.identity(goal, identity),
            Nonnegativity::Refutation(proof) => {
                let (lemma, p) = (
                    self.lemma(goal.refutation(), proof),
                    self.named("p", &goal.polynomial),
                );
                self.say(format!("By {lemma}, no such point has ${p} <= 0$."));
                Ok(())
            }
            Nonnegativity::Stengle(rule) => {
                let lemma = self.lemma(Stengle::goal(goal, rule.power, self.context)?, &rule.proof);
                let (p, power) = (self.named("p", &goal.polynomial), 2 * u32::from(rule.power));
                self.say(format!("By {lemma}, ${p} <= 0$ implies $({p})^{power} <= 0$ at such a point, so ${p}$ is not negative there."));
                Ok(())
            }
            Nonnegativity::Normalize(rule) => {
                self.normalize(goal, rule);
                Ok(())
            }
            Nonnegativity::Critical(rule) => self.critical(goal, rule),
            Nonnegativity::Partition(rule) => self.partition(goal, rule),
            Nonnegativity::Supports(rule) => self.supports(rule),
            Nonnegativity::Spectral(rule) => {
                self.spectral(goal, rule);
                Ok(())
            }
        }
    }

    fn show_square(&self, square: &Square) -> String {
        let (weight, base) = (factor(&self.show(&square.weight)), self.show(&square.base));
        let base = if base.contains([' ', '*', '^']) {
            format!("({base})")
        } else {
            base
        };
        match (weight.as_str(), base.as_str()) {
            (_, "1") => weight,
            ("1", _) => format!("{base}^2"),
            _ => format!("{weight}*{base}^2"),
        }
    }

    /// The squares that multiply each product of inequalities.
    fn squares(&self, blocks: &[Squares]) -> Result<BTreeMap<Vec<usize>, Vec<String>>, Rejection> {
        let mut sums: BTreeMap<Vec<usize>, Vec<String>> = BTreeMap::new();
        for block in blocks {
            for square in shortest(block, self.context)? {
                sums.entry(block.constraints.clone())
                    .or_default()
                    .push(self.show_square(&square));
            }
        }
        Ok(sums)
    }

    fn say_weights_are_nonnegative(&mut self) {
        if !self.problem.constants.is_empty() {
            self.say("Interval arithmetic on the constants shows that no weight of a square is negative.");
        }
    }

    pub(super) fn sum_of_squares(
        &mut self,
        polynomial: &Polynomial,
        blocks: &[Squares],
    ) -> Result<(), Rejection> {
        let squares = self.squares(blocks)?.into_values().flatten().collect();
        let identity = equation(&self.named("p", polynomial), squares);
        self.display("Expanding the squares shows that", identity);
        self.say_weights_are_nonnegative();
        Ok(())
    }

    /// The terms of the right side, and the definition of each long sum of squares among them.
    fn right_side(
        &mut self,
        identity: &Identity,
        set: &Set,
    ) -> Result<(Vec<String>, Vec<Vec<String>>), Rejection> {
        let mut terms = Vec::from_iter(
            identity
                .margin
                .is_positive()
                .then(|| exact(&identity.margin)),
        );
        let mut definitions = Vec::new();
        for (constraints, mut squares) in self.squares(&identity.squares)? {
            if constraints.is_empty() {
                terms.append(&mut squares);
                continue;
            }
            let mut factors = match &squares[..] {
                [only] if only == "1" => Vec::new(),
                [_] => squares,
                _ => {
                    let symbol = self.symbol("σ");
                    definitions.push(equation(&symbol, squares));
                    vec![symbol]
                }
            };
            factors.extend(
                constraints
                    .iter()
                    .map(|&index| factor(&self.named("g", &set.inequalities[index]))),
            );
            terms.push(factors.join(" * "));
        }
        for (index, cofactor) in &identity.cofactors {
            let factors = [("q", cofactor), ("h", &set.equalities[*index])];
            terms.push(
                factors
                    .map(|(letter, polynomial)| factor(&self.named(letter, polynomial)))
                    .join(" * "),
            );
        }
        Ok((terms, definitions))
    }

    fn identity(&mut self, goal: &Goal, identity: &'a Identity) -> Result<(), Rejection> {
        let mut left = self.named("p", &goal.polynomial);
        if let Some(multiplier) = &identity.multiplier {
            left = format!(
                "{} * {}",
                factor(&self.named("s", &multiplier.polynomial)),
                factor(&left)
            );
        }
        let (terms, definitions) = self.right_side(identity, &goal.set)?;
        self.display("Expanding both sides shows that", equation(&left, terms));
        if !definitions.is_empty() {
            self.say("The sums of squares in it are");
        }
        definitions
            .into_iter()
            .for_each(|definition| self.formula(definition));
        self.say_weights_are_nonnegative();

        let place = if goal.set.is_whole_space() {
            "everywhere"
        } else {
            "wherever the constraints hold"
        };
        let sign = if identity.margin.is_positive() {
            "positive"
        } else {
            "nonnegative"
        };
        let ending = match &identity.multiplier {
            Some(multiplier) => self.cancellation(goal, identity, multiplier),
            None if goal.polynomial == Polynomial::constant(-1) => {
                " The left side is not, so they hold nowhere.".into()
            }
            None => String::new(),
        };
        self.say(format!("The right side is {sign} {place}.{ending}"));
        Ok(())
    }

    /// Why the multiplier may be cancelled.
    fn cancellation(
        &mut self,
        goal: &Goal,
        identity: &Identity,
        multiplier: &'a Multiplier,
    ) -> String {
        let needed = identity.multiplier_goal(&multiplier.polynomial, goal);
        let sign = if needed.strict {
            "positive"
        } else {
            "nonnegative"
        };
        let reason = match needed.strict || identity.margin.is_positive() {
            true => "so the other factor has the sign of the right side",
            false => {
                "and it is not the zero polynomial. So the other factor is nonnegative on a dense subset, and by continuity on the whole"
            }
        };
        let (s, lemma) = (
            self.named("s", &multiplier.polynomial),
            self.lemma(needed, &multiplier.proof),
        );
        format!(" By {lemma} the factor ${s}$ is {sign} there, {reason}.")
    }

    fn normalize(&mut self, goal: &Goal, rule: &'a Normalize) {
        let names = |group: &Group| {
            let names: Vec<String> = group
                .variables()
                .iter()
                .map(|&var| self.name(var))
                .collect();
            format!("${}$", names.join(", "))
        };
        let groups: Vec<String> = rule.groups.iter().map(names).collect();
        let lemma = self.lemma(Normalize::goal(goal, &rule.groups), &rule.proof);
        self.say(format!(
            "The polynomial and the constraints are homogeneous in {}. Scaling such a group by a positive number \
             keeps every sign, and the polynomial vanishes where a group does. So it is enough to take each group \
             at length 1, as {lemma} does.",
            groups.join(", and in ")
        ));
    }

    fn critical(&mut self, goal: &Goal, rule: &'a Critical) -> Result<(), Rejection> {
        self.say("The set is a product of simplices and spheres, so the polynomial $p$ attains its minimum there, at a point that meets the first-order conditions.");
        let factors = goal.factors().unwrap_or_default();
        if factors
            .iter()
            .any(|group| matches!(group, Group::Simplex(_)))
        {
            self.say("On a simplex they are $∂_i p - x·∇p >= 0$ and $x_i (∂_i p - x·∇p) = 0$; also $‖x‖^2 <= 1$.");
        }
        if factors
            .iter()
            .any(|group| matches!(group, Group::Sphere(_)))
        {
            self.say("On a sphere they are $x_i ∂_j p - x_j ∂_i p = 0$.");
        }
        let lemma = self.lemma(Critical::goal(goal, self.context)?, &rule.proof);
        self.say(format!("{lemma} gives the inequality at all such points."));
        Ok(())
    }

    pub(super) fn functional(
        &mut self,
        polynomial: &Polynomial,
        functional: &Functional,
    ) -> Result<(), Rejection> {
        let basis = square_basis(polynomial, self.context)?;
        let monomials: Vec<String> = basis
            .iter()
            .map(|monomial| self.show(&monomial.clone().into()))
            .collect();
        let lead = "Were it a sum of squares $Σ q^2$, each $q$ would lie in half its Newton polytope (Reznick), and so be";
        match monomials.is_empty() {
            true => self.say(format!("{lead} zero.")),
            false => self.display(
                format!("{lead} a combination of"),
                vec![monomials.join(", ")],
            ),
        }
        self.say("Let $L$ be the linear functional with these values, and with 0 on every other monomial.");
        let moments = &functional.moments;
        let rows: Vec<_> = moments
            .terms()
            .map(|(m, value)| formulas([self.show(&m.clone().into()), exact(value)]))
            .collect();
        self.table(&["monomial", "$L$"], rows);
        let paired = |(monomial, coefficient): (_, Polynomial)| {
            coefficient.scaled(&moments.coefficient(&monomial))
        };
        let value = self.show(&polynomial.coefficients().into_iter().map(paired).sum());
        let p = self.named("p", polynomial);
        let lead = "The matrix of the values $L(a b)$, for $a$ and $b$ among the monomials of such a $q$, is positive semidefinite: \
                    less a product $F Fᵀ$ from the certificate it is diagonally dominant. So $L(q^2) >= 0$. But";
        self.display(lead, vec![format!("L({p}) = {value} < 0")]);
        Ok(())
    }
}
