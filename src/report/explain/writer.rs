//! The page while it is written: its symbols, and the lemmas that are still owed.

use std::collections::{HashMap, VecDeque};

use super::page::{Block, Page};
use crate::check::{Context, Goal, Nonnegativity, Problem, Rejection, Set};
use crate::exact::{Polynomial, Rational, Var};
use crate::report::numbers::{exact, tuple};

/// A longer polynomial gets a symbol.
const INLINE_CHARACTERS: usize = 48;
/// A longer list of variables is given by its ends.
const LISTED_VARIABLES: usize = 8;
/// The most rows of a table of cases. The certificate has the rest.
const MOST_ROWS: usize = 200;

struct Lemma<'a> {
    variables: Vec<String>,
    goal: Goal,
    proof: &'a Nonnegativity,
}

pub struct Writer<'a> {
    pub problem: &'a Problem,
    pub context: &'a Context<'a>,
    /// The names of the variables of the goal in hand.
    pub variables: Vec<String>,
    page: Page,
    symbols: HashMap<String, String>,
    counts: HashMap<&'static str, usize>,
    /// Definitions that follow the next sentence or formula.
    undefined: Vec<String>,
    owed: VecDeque<Lemma<'a>>,
    lemmas: usize,
}

pub fn vector(entries: &[Rational]) -> String {
    tuple(entries.iter().map(exact))
}

/// Cells of mathematics.
pub fn formulas<const N: usize>(cells: [String; N]) -> Vec<String> {
    cells.map(|cell| format!("${cell}$")).into()
}

impl<'a> Writer<'a> {
    pub fn new(problem: &'a Problem, context: &'a Context<'a>) -> Self {
        Self {
            problem,
            context,
            variables: problem.variables.clone(),
            page: Page::default(),
            symbols: HashMap::new(),
            counts: HashMap::new(),
            undefined: Vec::new(),
            owed: VecDeque::new(),
            lemmas: 0,
        }
    }

    pub fn heading(&mut self, title: impl Into<String>) {
        self.page.0.push(Block::Heading(title.into()));
    }

    fn push(&mut self, block: Block) {
        self.page.0.push(block);
        if !self.undefined.is_empty() {
            self.page.0.push(Block::Sentence("Here".into()));
            self.page.0.extend(
                self.undefined
                    .drain(..)
                    .map(|definition| Block::Formula(vec![definition])),
            );
        }
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.push(Block::Sentence(sentence.into()));
    }

    /// A sentence that leads into a formula.
    pub fn display(&mut self, lead: impl Into<String>, lines: Vec<String>) {
        self.page.0.push(Block::Sentence(lead.into()));
        self.push(Block::Formula(lines));
    }

    pub fn formula(&mut self, lines: Vec<String>) {
        self.push(Block::Formula(lines));
    }

    /// A table with all its rows.
    pub fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let header = header.iter().map(|&title| title.into()).collect();
        self.push(Block::Table([header].into_iter().chain(rows).collect()));
    }

    /// A table of the first of `count` cases, which only a machine would go through to the end.
    pub fn cases(
        &mut self,
        header: &[&str],
        count: usize,
        mut row: impl FnMut(&mut Self) -> Result<Vec<String>, Rejection>,
    ) -> Result<(), Rejection> {
        let rows: Result<Vec<_>, _> = (0..count.min(MOST_ROWS)).map(|_| row(self)).collect();
        self.table(header, rows?);
        if count > MOST_ROWS {
            self.say(format!(
                "The certificate holds the other {}.",
                count - MOST_ROWS
            ));
        }
        Ok(())
    }

    /// The letter, with as many primes as keep it apart from the problem's variables.
    pub fn fresh(&self, letter: &str) -> String {
        let mut symbol = letter.to_owned();
        let clashes = |symbol: &str, name: &String| {
            name.strip_prefix(symbol)
                .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
        };
        while self
            .problem
            .variables
            .iter()
            .any(|name| clashes(&symbol, name))
        {
            symbol.push('\'');
        }
        symbol
    }

    /// Fresh names `letter_1`, `letter_2`, ….
    pub fn coordinates(&self, letter: &str, count: usize) -> Vec<String> {
        let letter = self.fresh(letter);
        (1..=count)
            .map(|index| format!("{letter}_{index}"))
            .collect()
    }

    /// The next unused symbol with this letter.
    pub fn symbol(&mut self, letter: &'static str) -> String {
        let stem = self.fresh(letter);
        let count = self.counts.entry(letter).or_default();
        *count += 1;
        format!("{stem}_{count}")
    }

    pub fn name(&self, var: Var) -> String {
        self.variables
            .get(var as usize)
            .cloned()
            .unwrap_or_else(|| self.problem.name(var))
    }

    pub fn show(&self, polynomial: &Polynomial) -> String {
        match polynomial.as_rational() {
            Some(value) => exact(&value),
            None => polynomial.show(&|var| self.name(var)),
        }
    }

    /// The polynomial if it is short, and else a symbol that is defined at its first use.
    pub fn named(&mut self, letter: &'static str, polynomial: &Polynomial) -> String {
        let text = self.show(polynomial);
        if text.chars().count() <= INLINE_CHARACTERS {
            return text;
        }
        if let Some(symbol) = self.symbols.get(&text) {
            return symbol.clone();
        }
        let symbol = self.symbol(letter);
        self.undefined.push(format!("{symbol} = {text}"));
        self.symbols.insert(text, symbol.clone());
        symbol
    }

    /// `x, y, z`.
    pub fn space(&self) -> String {
        match &self.variables[..] {
            [first, .., last] if self.variables.len() > LISTED_VARIABLES => {
                format!("{first}, …, {last}")
            }
            all => all.join(", "),
        }
    }

    /// " with g >= 0, h = 0", or nothing on all of space.
    pub fn conditions(&mut self, set: &Set) -> String {
        let mut conditions = Vec::new();
        for (letter, relation, constraints) in
            [("g", ">=", &set.inequalities), ("h", "=", &set.equalities)]
        {
            conditions.extend(
                constraints
                    .iter()
                    .map(|p| format!("${} {relation} 0$", self.named(letter, p))),
            );
        }
        match conditions.is_empty() {
            true => String::new(),
            false => format!(" with {}", conditions.join(", ")),
        }
    }

    /// "real x, y with g >= 0".
    pub fn domain(&mut self, set: &Set) -> String {
        let space = self.space();
        match *set == Set::orthant(self.variables.len()) {
            _ if space.is_empty() => format!("points{}", self.conditions(set)),
            true => format!("real ${space} >= 0$"),
            false => format!("real ${space}${}", self.conditions(set)),
        }
    }

    pub fn state(&mut self, goal: &Goal) {
        let domain = self.domain(&goal.set);
        if goal.polynomial == Polynomial::constant(-1) {
            return self.say(format!("There are no {domain}."));
        }
        let inequality = format!(
            "{} {} 0",
            self.named("p", &goal.polynomial),
            if goal.strict { ">" } else { ">=" }
        );
        self.display(format!("For all {domain},"), vec![inequality]);
    }

    /// Promises a proof of the goal in the present variables, and returns the name to cite it by.
    pub fn lemma(&mut self, goal: Goal, proof: &'a Nonnegativity) -> String {
        let variables = self.variables.clone();
        self.owed.push_back(Lemma {
            variables,
            goal,
            proof,
        });
        self.lemmas += 1;
        format!("Lemma {}", self.lemmas)
    }

    /// As [`Writer::lemma`], in variables of its own.
    pub fn lemma_in(
        &mut self,
        variables: Vec<String>,
        goal: Goal,
        proof: &'a Nonnegativity,
    ) -> String {
        let outer = std::mem::replace(&mut self.variables, variables);
        let name = self.lemma(goal, proof);
        self.variables = outer;
        name
    }

    /// Writes the lemmas, and those that they cite.
    pub fn finish(mut self) -> Result<Page, Rejection> {
        while let Some(Lemma {
            variables,
            goal,
            proof,
        }) = self.owed.pop_front()
        {
            self.heading(format!("Lemma {}", self.lemmas - self.owed.len()));
            self.variables = variables;
            self.state(&goal);
            self.heading("Proof");
            self.inequality(&goal, proof)?;
        }
        Ok(self.page)
    }
}
