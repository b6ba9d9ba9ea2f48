//! The Coq file while it is written: its names, its lemmas, and the library that they need.

use std::collections::BTreeMap;

use crate::check::{Context, Goal, Problem, Set};
use crate::exact::{Constant, FIRST_CONSTANT, Monomial, Polynomial, Var};
use crate::report::layout::wrapped;

const WIDTH: usize = 100;

pub struct File<'a> {
    pub problem: &'a Problem,
    pub context: &'a Context<'a>,
    /// For each product of constants whose range is proved, the lemma that gives it.
    pub ranges: BTreeMap<Monomial, String>,
    pub needs_limits: bool,
    lemmas: Vec<String>,
    theorems: Vec<String>,
    omissions: Vec<String>,
}

/// `x` and `x1` stay, and `u[3]` becomes `u_3`. Nothing else is sure to be free in Coq.
fn identifier(name: &str) -> Option<String> {
    let is_plain = |name: &str| {
        let rest = name.strip_prefix(|c: char| c.is_ascii_lowercase());
        rest.is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let Some((vector, index)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) else {
        return is_plain(name).then(|| name.into());
    };
    (is_plain(vector) && index.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| format!("{vector}_{index}"))
}

/// A comment that no name can close. Names hold no quotation marks.
fn comment(text: &str) -> String {
    format!("(* {} *)", text.replace('*', " * "))
}

/// The names of the hypotheses that the constraints become.
pub fn hypotheses(set: &Set) -> Vec<String> {
    let inequalities = (1..=set.inequalities.len()).map(|i| format!("G{i}"));
    inequalities
        .chain((1..=set.equalities.len()).map(|j| format!("H{j}")))
        .collect()
}

fn paragraph(head: String, tactics: &str) -> String {
    let lines = tactics
        .lines()
        .flat_map(|line| wrapped(line, WIDTH, "  ", "    "));
    let statement = wrapped(&head, WIDTH, "", "  ").join("\n");
    format!(
        "{statement}\nProof.\n{}\nQed.",
        lines.collect::<Vec<_>>().join("\n")
    )
}

impl<'a> File<'a> {
    pub fn new(problem: &'a Problem, context: &'a Context<'a>) -> Self {
        Self {
            problem,
            context,
            ranges: BTreeMap::new(),
            needs_limits: false,
            lemmas: Vec::new(),
            theorems: Vec::new(),
            omissions: Vec::new(),
        }
    }

    pub fn name(&self, var: Var) -> String {
        match self.problem.constants.get(var) {
            Some(Constant::Sqrt(radicand)) if radicand.is_integer() => format!("(sqrt {radicand})"),
            // `field` rewrites only with equations between whole polynomials.
            Some(Constant::Sqrt(radicand)) => {
                let (top, bottom) = (radicand.numerator(), radicand.denominator());
                format!("(sqrt {} / {bottom})", top * &bottom)
            }
            Some(Constant::Enclosed { .. }) => format!("constant{}", var - FIRST_CONSTANT + 1),
            None => identifier(&self.problem.name(var))
                .unwrap_or_else(|| format!("variable{}", var + 1)),
        }
    }

    pub fn names(&self, variables: usize) -> Vec<String> {
        (0..variables as Var).map(|var| self.name(var)).collect()
    }

    pub fn show(&self, polynomial: &Polynomial) -> String {
        polynomial.show(&|var| self.name(var))
    }

    /// The polynomial with these terms in place of the variables.
    pub fn show_at(&self, polynomial: &Polynomial, point: &[String]) -> String {
        polynomial.show(&|var| {
            point
                .get(var as usize)
                .map_or_else(|| self.name(var), |term| format!("({term})"))
        })
    }

    /// The constraints at a point, or in the variables if it is empty.
    pub fn conditions(&self, set: &Set, point: &[String]) -> Vec<String> {
        let inequalities = set
            .inequalities
            .iter()
            .map(|g| format!("0 <= {}", self.show_at(g, point)));
        let equalities = set
            .equalities
            .iter()
            .map(|h| format!("{} = 0", self.show_at(h, point)));
        inequalities.chain(equalities).collect()
    }

    pub fn conclusion(&self, goal: &Goal) -> String {
        format!(
            "0 {} {}",
            if goal.strict { "<" } else { "<=" },
            self.show(&goal.polynomial)
        )
    }

    pub fn quantified(&self, quantifier: &str, variables: usize, body: &str) -> String {
        match variables {
            0 => body.into(),
            _ => format!(
                "{quantifier} {} : R, {body}",
                self.names(variables).join(" ")
            ),
        }
    }

    /// The variables and the hypotheses of a goal, as they are introduced and handed on.
    pub fn arguments(&self, goal: &Goal) -> String {
        [self.names(goal.variables), hypotheses(&goal.set)]
            .concat()
            .join(" ")
    }

    /// The statement "the conclusion holds on the goal's set", and its tactics.
    fn on_the_set(&self, goal: &Goal, conclusion: &str, tactics: &str) -> [String; 2] {
        let body = [self.conditions(&goal.set, &[]), vec![conclusion.into()]]
            .concat()
            .join(" -> ");
        let tactics = match self.arguments(goal) {
            arguments if arguments.is_empty() => tactics.into(),
            arguments => format!("intros {arguments}.\n{tactics}"),
        };
        [self.quantified("forall", goal.variables, &body), tactics]
    }

    /// Adds a lemma, and returns its name.
    pub fn lemma(&mut self, statement: &str, tactics: &str) -> String {
        let name = format!("step{}", self.lemmas.len() + 1);
        self.lemmas
            .push(paragraph(format!("Lemma {name} : {statement}."), tactics));
        name
    }

    /// Adds the lemma that the conclusion holds on the goal's set, and returns its name.
    pub fn step(&mut self, goal: &Goal, conclusion: &str, tactics: &str) -> String {
        let [statement, tactics] = self.on_the_set(goal, conclusion, tactics);
        self.lemma(&statement, &tactics)
    }

    pub fn theorem(&mut self, name: &str, statement: &str, tactics: &str) {
        self.theorems
            .push(paragraph(format!("Theorem {name} : {statement}."), tactics));
    }

    /// Adds the theorem that the conclusion holds on the goal's set.
    pub fn conclude(&mut self, name: &str, goal: &Goal, conclusion: &str, tactics: &str) {
        let [statement, tactics] = self.on_the_set(goal, conclusion, tactics);
        self.theorem(name, &statement, &tactics);
    }

    /// Says at the top of the file that a part of the claim is left out.
    pub fn omit(&mut self, note: &str) {
        self.omissions.push(comment(note));
    }

    /// What each name that differs from the certificate's stands for.
    fn legend(&self) -> Vec<String> {
        let renamed = (0..)
            .zip(&self.problem.variables)
            .filter(|(_, name)| identifier(name).is_none());
        let variables =
            renamed.map(|(var, name)| comment(&format!("{} is {name}.", self.name(var))));
        let constants =
            self.problem
                .constants
                .iter()
                .filter_map(|(var, constant)| match constant {
                    Constant::Enclosed { name, .. } => Some(comment(&format!(
                        "{} is any number in an enclosure of {name}.",
                        self.name(var)
                    ))),
                    Constant::Sqrt(_) => None,
                });
        variables.chain(constants).collect()
    }

    pub fn finish(self) -> String {
        let library = [
            (true, include_str!("signs.v")),
            (!self.ranges.is_empty(), include_str!("ranges.v")),
            (self.needs_limits, include_str!("limits.v")),
        ];
        let mut parts = vec![comment(
            "Written by tpo from a certificate. The theorems are at the end.",
        )];
        parts.extend(self.omissions.iter().cloned());
        parts.push("Require Import Reals Lra Psatz.\nLocal Open Scope R_scope.".into());
        parts.extend(
            library
                .iter()
                .filter(|part| part.0)
                .map(|part| part.1.trim_end().into()),
        );
        parts.push("Section Certificate.".into());
        parts.extend([self.legend(), self.declarations()].map(|lines| lines.join("\n")));
        parts.extend(self.lemmas.into_iter().chain(self.theorems));
        parts.push("End Certificate.\n".into());
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }
}
