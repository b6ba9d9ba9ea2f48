//! The texts of `:help`.

use super::commands::{COMMANDS, misuse, suggestion};
use crate::report::layout::aligned;
use crate::{Error, lang};

pub const TOPICS: [&str; 3] = ["questions", "options", "functions"];

/// A name, its usage and its meaning.
type Entry = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const STATEMENTS: [Entry; 7] = [
    ("var", "var x, y, u[3]", "real variables"),
    ("complex", "complex z[2]", "complex variables"),
    ("let", "let p = x^4 - 3x*y + y^4", "a value; `let f(a) = a^2` is a function"),
    ("print", "print p", "show a value; here `p` alone does too"),
    ("prove", "name: prove p >= -2", "a question, with a name if you like"),
    ("subject", "minimize p subject to x >= 1 with tol = 1e-9", "constraints and options"),
    ("for", "for k in 1..3 { maximize x - k*p }", "repeat statements"),
];

#[rustfmt::skip]
const QUESTIONS: [Entry; 16] = [
    ("minimize", "minimize p", "bounds on the minimum, or infeasible, or unbounded"),
    ("maximize", "maximize p", "the same for the maximum"),
    ("prove", "prove p >= q", "a proof or a counterexample; also <=, > and <"),
    ("sos", "sos p", "whether p is a sum of squares"),
    ("copositive", "copositive A", "whether the form of A is nonnegative on nonnegative vectors"),
    ("coclique", "coclique G", "the size of a largest vertex set that holds no edge"),
    ("zeig", "zeig A", "all real Z-eigenvalues"),
    ("heig", "heig A", "all real H-eigenvalues"),
    ("deig", "deig A, D", "all real eigenvalues against a positive definite matrix"),
    ("beig", "beig A, B", "all real eigenvalues against a symmetric tensor"),
    ("norm", "norm T", "bounds on the spectral norm of an array"),
    ("cp", "cp A", "whether a symmetric tensor is completely positive"),
    ("hcp", "hcp H", "whether a Hermitian tensor is completely positive"),
    ("rhcp", "rhcp H", "the same with real factors"),
    ("hcop", "hcop H", "whether a Hermitian tensor is copositive"),
    ("rhcop", "rhcop H", "the same on real vectors"),
];

#[rustfmt::skip]
const OPTIONS: [Entry; 12] = [
    ("tol", "tol = 1e-6", "how close the bounds must be; relative above 1"),
    ("method", "method = auto", "or lasserre, dsos, sdsos, multipliers, partition, supports, jacobian, homotopy, spectral, moments"),
    ("order", "order = 3", "solve just this order of the relaxation"),
    ("level", "level = 5", "solve just this level of `spectral`"),
    ("cone", "cone = nonnegative", "or sos: what settles a leaf of `partition`"),
    ("field", "field = real", "or complex: the field of `norm`"),
    ("above", "above = 0", "only eigenvalues from here up"),
    ("below", "below = 1", "only eigenvalues from here down"),
    ("certify", "certify = false", "numbers only, and no proof"),
    ("timeout", "timeout = 100", "seconds, after which the best proved result is returned"),
    ("solver", "solver = clarabel", "the back end for semidefinite programs"),
    ("seed", "seed = 0", "the seed of every random choice"),
];

fn indented(rows: &[Vec<String>]) -> String {
    format!("  {}", aligned(rows).join("\n  "))
}

fn listed(entries: &[Entry]) -> String {
    let row = |&(_, usage, meaning): &Entry| vec![usage.to_owned(), meaning.to_owned()];
    indented(&entries.iter().map(row).collect::<Vec<_>>())
}

fn overview() -> String {
    let row = |[name, argument, meaning]: [&str; 3]| {
        vec![format!(":{name} {argument}"), meaning.to_owned()]
    };
    format!(
        "Statements\n{}\nCommands\n{}\nTab completes a name. Ctrl-C stops the running question and keeps all definitions.",
        listed(&STATEMENTS),
        indented(&COMMANDS.map(row))
    )
}

pub fn on(topic: &str) -> Result<String, Error> {
    let functions = lang::functions();
    let entries = [&QUESTIONS[..], &OPTIONS, &functions, &STATEMENTS].concat();
    match topic {
        "" => Ok(overview()),
        "questions" => Ok(listed(&QUESTIONS)),
        "options" => Ok(listed(&OPTIONS)),
        "functions" => Ok(listed(&functions)),
        name => match entries.iter().find(|entry| entry.0 == name) {
            Some(entry) => Ok(listed(&[*entry])),
            None => {
                let hint = suggestion(name, entries.iter().map(|entry| entry.0).chain(TOPICS), "");
                Err(misuse(format!("there is no help on `{name}`{hint}")))
            }
        },
    }
}
