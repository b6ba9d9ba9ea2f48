//! Says what is wrong with text that the grammar refuses, in the words of someone who wrote it.

use pest::error::{ErrorVariant, InputLocation};

use super::Rule;
use crate::lang::error::{Error, Span, brief};
use crate::lang::layout::leading_word;
use crate::lang::syntax::{KEYWORDS, Verb, statement_words};

/// The error for a failure to parse `text`, which has been through the layout pass.
pub fn explain(text: &str, failure: &pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = failure.location;
    let ErrorVariant::ParsingError { positives, .. } = &failure.variant else {
        return Error::new("this is nested too deeply").at(Span::new(at, at));
    };
    let (before, rest) = text.split_at(at);
    let token = token(rest);
    let (found, place) = match token {
        "" => ("the end of the input".into(), before.trim_end().len()),
        "\n" => ("the end of the line".into(), before.trim_end().len()),
        _ => (format!("`{}`", brief(token)), at),
    };
    let error = if positives
        .iter()
        .any(|rule| matches!(rule, Rule::declaration | Rule::script))
    {
        not_a_statement(&found, token, &rest[token.len()..])
    } else if positives == &[Rule::question_word] {
        let error = Error::new(format!(
            "expected a question such as `prove`, found {found}"
        ));
        error.suggesting(token, Verb::ALL.map(|verb| verb.0))
    } else {
        let error = Error::new(format!(
            "expected {}, found {found}",
            expectation(positives)
        ));
        advise_on_symbol(advise(error, token), before, rest, positives)
    };
    error.at(Span::new(place, place + token.trim().len()))
}

fn token(rest: &str) -> &str {
    match leading_word(rest) {
        "" => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
        word => word,
    }
}

fn not_a_statement(found: &str, token: &str, after: &str) -> Error {
    let error = Error::new(format!("expected a statement, found {found}"));
    let is_assignment = after.trim_start().starts_with('=') || after.trim_start().starts_with(":=");
    match token {
        "+" | "-" | "−" | "*" | "/" | "," => {
            error.with_help("to go on to the next line, end this statement's line with the operator")
        }
        "%" => error.with_help("a comment starts with `#`"),
        _ if is_assignment => error.with_help(format!("write `let {} = …`", brief(token))),
        "min" => error.with_help("did you mean `minimize`?"),
        "max" => error.with_help("did you mean `maximize`?"),
        _ => error
            .with_help("a statement starts with var, complex, let, for, print, or a question such as minimize or prove")
            .suggesting(token, statement_words()),
    }
}

fn expectation(rules: &[Rule]) -> String {
    use Rule::*;
    let is_after_operand = rules.contains(&times);
    let describe = |rule: &Rule| {
        Some(match rule {
            times => "an operator",
            expression | subjects | constraint | number => "an expression",
            declared => "the name of a variable",
            option => "an option such as `tol = 1e-9`",
            generator | generators => "an index and its range, such as `i in 1..n`",
            name if !is_after_operand && !rules.contains(&number) => "a name",
            entry | position => "an entry such as `(1, 1, 2): 0.5`",
            assign => "`=`",
            colon => "`:`",
            block => "`{`",
            in_word => "`in`",
            to_word => "`to`",
            then_word => "`then`",
            else_word => "`else`",
            close => "a closing bracket",
            EOI => "the end of the statement",
            _ => return None,
        })
    };
    let mut wanted: Vec<&str> = rules.iter().filter_map(describe).collect();
    wanted.sort_by_key(|&words| (words != "an operator", words != "an expression", words));
    wanted.dedup();
    if wanted.is_empty() {
        "something else".into()
    } else {
        wanted.join(" or ")
    }
}

fn advise_on_symbol(error: Error, before: &str, rest: &str, expected: &[Rule]) -> Error {
    let starts = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
    let is_reserved = KEYWORDS[..7].contains(&token(rest));
    let help = match expected.contains(&Rule::times) {
        _ if starts(&["%", "//"]) || (starts(&["/"]) && before.ends_with('/')) => {
            "a comment starts with `#`, and a remainder is mod(a, b)"
        }
        _ if starts(&["'", "“", "”", "‘", "’"]) => {
            "text goes between plain `\"`, and a transpose is transpose(A)"
        }
        _ if starts(&["√"]) => "write sqrt(…)",
        _ if starts(&["|"]) => {
            "write abs(c) for a constant, abs2(z) for a squared modulus, or `or`"
        }
        true if starts(&["=<"]) => "write `<=`",
        true if starts(&["=>"]) => "write `>=`",
        true if starts(&["="]) => "an equation is written `==`, and options follow `with`",
        true if starts(&["&"]) => "join conditions with `and`, and constraints with a comma",
        true if starts(&[":"]) => "a range is written `1..n`",
        true if starts(&["."]) && before.ends_with(" s") => "constraints follow `subject to`",
        true if starts(&["."]) => "a decimal point needs a digit after it",
        true if starts(&[";"]) => "a matrix is written by rows: [[1, 2], [3, 4]]",
        true if rest.starts_with(|c: char| c.is_ascii_digit()) => {
            "a comma or an operator is missing"
        }
        false if is_reserved => "this word is reserved, so it cannot be a name",
        _ => return error,
    };
    error.with_help(help)
}

/// Offers the keyword that an unexpected word may stand for.
pub fn advise(error: Error, word: &str) -> Error {
    match word {
        "st" | "such" | "where" | "subjectto" | "subject_to" => {
            error.with_help("constraints follow `subject to`")
        }
        "subject" | "with" => error.with_help(
            "a question has one `subject to` and then one `with`; commas separate their items",
        ),
        _ if word.chars().count() > 2 => error.suggesting(word, KEYWORDS),
        _ => error,
    }
}
