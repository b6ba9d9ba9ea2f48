//! The syntax tree. Names are resolved as far as the text allows: a parameter or an index is a slot,
//! and any other name is an entry in the list of its [`Formula`].

use std::sync::Arc;

use super::error::{Error, Source, Span};
use super::options::Settings;
use crate::exact::Rational;

/// The words with a meaning inside a statement. The first seven are reserved.
pub const KEYWORDS: [&str; 11] = [
    "for", "in", "if", "then", "else", "subject", "with", "to", "and", "or", "not",
];

/// The words that a statement can start with.
pub fn statement_words() -> impl Iterator<Item = &'static str> {
    let questions = Verb::ALL.into_iter().map(|(word, _)| word);
    ["var", "complex", "let", "for", "print"]
        .into_iter()
        .chain(questions)
}

/// A script without syntax errors.
#[derive(Debug)]
pub struct Script {
    pub(super) source: Arc<Source>,
    pub(super) statements: Vec<Statement>,
}

impl Script {
    /// The text, which spans refer to.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// An error at a place in this script.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::new(message).at(span).within(&self.source)
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub span: Span,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    /// Variables, each with the length of each of its indices.
    Declare {
        is_complex: bool,
        variables: Vec<(Name, Vec<Formula>)>,
    },
    Let(Name, Formula),
    Define(Arc<Definition>),
    For(Vec<Clause>, Vec<Statement>),
    Print(Vec<Formula>),
    Ask(Box<Question>),
}

/// `name in range if filter` in a `for` statement.
#[derive(Debug)]
pub struct Clause {
    pub name: Name,
    pub range: Formula,
    pub filter: Option<Formula>,
}

/// A function. Its parameters are the first slots of its body.
#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Formula,
}

#[derive(Debug)]
pub struct Question {
    pub label: Option<String>,
    pub verb: Verb,
    pub subjects: Vec<Formula>,
    pub constraints: Vec<Formula>,
    pub settings: Settings,
}

/// The word that asks a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Minimize,
    Maximize,
    Prove,
    Sos,
    Copositive,
    Coclique,
    Zeig,
    Heig,
    Deig,
    Beig,
    Norm,
    Hcop,
    Rhcop,
    Cp,
    Hcp,
    Rhcp,
}

impl Verb {
    /// In the order of the variants.
    pub const ALL: [(&str, Self); 16] = [
        ("minimize", Self::Minimize),
        ("maximize", Self::Maximize),
        ("prove", Self::Prove),
        ("sos", Self::Sos),
        ("copositive", Self::Copositive),
        ("coclique", Self::Coclique),
        ("zeig", Self::Zeig),
        ("heig", Self::Heig),
        ("deig", Self::Deig),
        ("beig", Self::Beig),
        ("norm", Self::Norm),
        ("hcop", Self::Hcop),
        ("rhcop", Self::Rhcop),
        ("cp", Self::Cp),
        ("hcp", Self::Hcp),
        ("rhcp", Self::Rhcp),
    ];

    pub fn word(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub fn is_about_eigenvalues(self) -> bool {
        matches!(self, Self::Zeig | Self::Heig | Self::Deig | Self::Beig)
    }

    pub fn takes_constraints(self) -> bool {
        self.is_about_eigenvalues() || matches!(self, Self::Minimize | Self::Maximize | Self::Prove)
    }
}

/// An expression with all that its evaluation needs.
#[derive(Debug)]
pub struct Formula {
    pub expression: Expression,
    /// The names that it does not bind itself, each where it first occurs.
    pub names: Vec<Name>,
    pub slots: usize,
}

#[derive(Debug)]
pub struct Expression {
    pub span: Span,
    pub node: Node,
}

#[derive(Debug)]
pub enum Node {
    Number(Rational),
    Text(Arc<str>),
    Slot(usize),
    Name(usize),
    /// The function whose body this is.
    Itself,
    Negation(Box<Expression>),
    /// Two or more terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expression)>),
    /// Two or more factors, each with whether it divides.
    Product(Vec<(bool, Expression)>),
    Power(Box<[Expression; 2]>),
    Range(Box<[Expression; 2]>),
    Comparison(Box<Expression>, Vec<(Comparator, Expression)>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Not(Box<Expression>),
    /// The condition and the two branches.
    If(Box<[Expression; 3]>),
    Call(Box<Expression>, Vec<Expression>),
    Index(Box<Expression>, Vec<Expression>),
    Array(Vec<Expression>),
    /// `e for i in …`, whose value is the array of the values of `e`.
    Comprehension(Box<Each>),
    /// A constraint with `for`.
    All(Box<Each>),
    /// `{(1, 2): e, …}`: positions with their values.
    Entries(Vec<(Vec<Expression>, Each)>),
}

/// An expression for each value of some indices.
#[derive(Debug)]
pub struct Each {
    pub body: Expression,
    pub generators: Vec<Generator>,
}

#[derive(Debug)]
pub struct Generator {
    pub slot: usize,
    pub range: Expression,
    pub filter: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparator {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}
