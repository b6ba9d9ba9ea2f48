//! Past a limit comes a refusal; within them, large input works.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tpo::lang::{self, Interpreter};

use crate::{Record, assert_errors, printed};

#[test]
fn sizes_are_refused_before_the_work() {
    assert_errors(
        "var x, y, z",
        &[
            (
                "print (x + y + z)^100000",
                "the degree 100000 is past the limit",
            ),
            ("print (x + y + z)^5000", "too much work"),
            ("print x^10000*x", "the degree 10001"),
            ("print pi^100000", "past the limit"),
            ("print 10^10^10", "more digits than the limit"),
            ("print 2^2^2^2^2^2", "past the limit"),
            (
                "print 1e999999999999999999999",
                "more digits than the limit",
            ),
            ("print sqrt(2)^(10^9)", "limit"),
            ("let a = 3\nfor i in 1..100 { let a = a*a }", "limit"),
            ("print exp(exp(100))", "past the limit"),
            ("print sin(10^1000)", "past the limit"),
            ("var u[10^12]", "past the limit"),
            ("var u[10^30]", "past the limit"),
            ("var u[1000, 1000]", "past the limit"),
            ("print sum(1 for i in 1..10^12)", "too much work"),
            ("print sum(1 for i in 1 - 2^63..2^63 - 1)", "too much work"),
            ("for i in 1..10^9 { }", "too much work"),
            ("print 1..10^7", "past the limit"),
            (
                "print tensor(0 for i in 1..10^4, j in 1..10^4)",
                "past the limit",
            ),
            ("print ones(50, 50)", "past the limit"),
            ("print identity(10^6, 2)", "past the limit"),
            ("norm identity(30, 30)", "past the limit"),
            ("print graph(10^9, [])", "past the limit"),
            (
                "let a = 1\nfor i in 1..100 { let a = [a] }",
                "past the limit",
            ),
            (
                "let f(n) = f(n + 1); print f(0)",
                "the recursion is past the limit",
            ),
            (
                "let f(n) = sum(f(n) for i in 1..2, j in 1..2); print f(0)",
                "the recursion",
            ),
            (
                "let f(a) = a\nfor i in 1..10^5 { let g = f; let f(a) = g(a) }",
                "past the limit",
            ),
        ],
    );
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(20_000), close.repeat(20_000))
    };
    let expressions = [
        deep("(((((", "", ""),
        deep("[", "1", "]"),
        deep("2^", "1", ""),
        deep("not ", "true", ""),
        deep("if true then 1 else\n", "1", ""),
        deep("if true then 1\nelse ", "1", ""),
        deep("if\n", "true", " then true else true"),
        deep("", "x", "[1]"),
        format!("sum(1 for {})", deep("i in 1..1, ", "i in 1..1", "")),
    ];
    for expression in expressions {
        assert_errors("", &[(&format!("print {expression}"), "limit")]);
    }
    assert_errors("", &[(&deep("for i in 1..1 {\n", "", "}\n"), "limit")]);
}

#[test]
fn a_mistake_deep_inside_brackets_causes_no_backtracking() {
    for (open, close) in [
        ("f(", ")"),
        ("2(", ")"),
        ("[1, ", "]"),
        ("x[", "]"),
        ("f(1 for i in ", ")"),
        ("{(1): ", "}"),
    ] {
        let script = format!("print ({}1 +{})", open.repeat(200), close.repeat(200));
        assert_errors("", &[(&script, "expected an expression")]);
    }
}

#[test]
fn large_input_within_the_limits_works() {
    assert_eq!(
        printed(&format!("var x; print {}0", "2x - x + ".repeat(50_000))),
        "50000*x"
    );
    assert_eq!(printed(&format!("print {}1", "- ".repeat(100_000))), "1");
    assert_eq!(
        printed(&format!(
            "print {}1{}",
            "(1 + ".repeat(250),
            ")".repeat(250)
        )),
        "251"
    );
    assert_eq!(
        printed("let f(n) = if n == 0 then 0 else 1 + f(n - 1); print f(3000)"),
        "3000"
    );
    assert_eq!(printed("print mod(10^99999, 7)"), "6");
}

#[test]
fn an_interrupt_stops_evaluation() {
    let script = lang::parse("a.tpo", "print sum(i for i in 1..10^7)").unwrap();
    let mut interpreter = Interpreter::default().interrupted_by(Arc::new(AtomicBool::new(true)));
    let error = interpreter
        .run(&script, Path::new("."), &mut Record::default())
        .unwrap_err();
    assert!(error.is_interrupt());
}
