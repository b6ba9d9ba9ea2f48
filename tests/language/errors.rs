//! Bad input gets a message that names the cause and the place.

use std::path::Path;

use tpo::lang;

use crate::{assert_errors, run_in};

#[test]
fn an_error_shows_its_line_column_and_excerpt() {
    let error = lang::parse("a.tpo", "var α\nminimize α² + * 2\n").unwrap_err();
    let expected = "\
error: expected an expression, found `*`
  ┌─ a.tpo:2:15
  │
2 │ minimize α² + * 2
  │               ^";
    assert_eq!(error.render(false), expected);
}

#[test]
fn a_long_line_is_clipped_and_control_characters_are_not_echoed() {
    let text = format!("print {}\u{1b}[2J", "1 + ".repeat(1000));
    let shown = lang::parse("a.tpo", &(text + "]")).unwrap_err().to_string();
    assert!(
        shown.contains("a.tpo:1:4007") && shown.len() < 400,
        "{shown}"
    );
    assert!(!shown.contains('\u{1b}'));
}

#[test]
fn syntax_errors_are_in_plain_words() {
    assert_errors(
        "var x, y",
        &[
            ("minimise x", "did you mean `minimize`?"),
            ("a: provee x >= 0", "did you mean `prove`?"),
            ("p = x^2", "write `let p = …`"),
            (
                "minimize x\n + y",
                "end this statement's line with the operator",
            ),
            (
                "minimize x +",
                "expected an expression, found the end of the input",
            ),
            ("minimize", "expected an expression"),
            ("minimize (x + 1", "this `(` is never closed"),
            ("minimize x + 1)", "this `)` closes nothing"),
            ("print [1, 2)", "expected `]`"),
            ("print \"a", "no closing"),
            ("minimize x y", "an operator is missing before `y`"),
            ("minimize x subjct to x >= 0", "did you mean `subject`?"),
            ("minimize x s.t. x >= 0", "constraints follow `subject to`"),
            (
                "minimize x with tol = 1 subject to x >= 0",
                "one `subject to` and then",
            ),
            (
                "minimize x subject to x >= 0 subject to x <= 1",
                "commas separate",
            ),
            ("minimize x subject x >= 0", "expected `to`"),
            ("minimize x subject to x = 1", "an equation is written `==`"),
            ("minimize x, x >= 0", "constraints follow `subject to`"),
            ("print [1 2]", "a comma or an operator is missing"),
            ("print 1.", "a decimal point needs a digit after it"),
            ("print sum(i for i in 1:3)", "a range is written `1..n`"),
            ("print sum(i for i = 1..3)", "expected"),
            ("print if x then 1", "`else`"),
            ("var in", "reserved"),
            ("var for", "reserved"),
            ("let subject = 1", "reserved"),
            ("let p x", "expected `=`"),
            ("let f(a, a) = a", "two parameters"),
            ("for i in 1..3 print i", "`{`"),
            ("for i in 1..3 { x }", "expected a statement"),
            ("print 1..2..5", "no step"),
            ("deig x^2", "a tensor and a matrix"),
            ("sos x^2 subject to x >= 0", "takes no constraints"),
        ],
    );
}

#[test]
fn options_and_methods_are_checked_before_anything_runs() {
    for (options, expected) in [
        ("tolerance = 1", "did you mean `tol`?"),
        ("timout = 1", "did you mean `timeout`?"),
        ("method = laserre", "did you mean `lasserre`?"),
        ("method = homotopy", "does not fit the question `minimize`"),
        ("above = 1", "`minimize` has no option `above`"),
        ("tol = 1, tol = 2", "given twice"),
        ("method = spectral, order = 2", "did you mean `level`?"),
        (
            "method = lasserre, cone = sos",
            "goes with `method = partition`",
        ),
        ("solver = mosek", "unknown solver"),
    ] {
        let error = lang::parse("a.tpo", &format!("minimize 1 with {options}")).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn wrong_values_are_named() {
    assert_errors(
        "var x, y, u[3]; let alpha = 1; let f(a) = a",
        &[
            ("print alpah", "did you mean `alpha`?"),
            ("print 2xy", "did you mean `x*y`?"),
            ("print u2", "did you mean `u[2]`?"),
            ("print z", "declare it with `var z`"),
            ("print transpos(u)", "did you mean `transpose`?"),
            ("print u[0]", "indices start at 1"),
            ("print u[4]", "outside 1..3"),
            ("print u[1, 1]", "too many"),
            ("print u[1/2]", "must be an integer"),
            ("print u(1)", "square brackets"),
            ("print x(y + 1)", "a product needs `*`"),
            ("print f(1, 2)", "`f(a)` is called with 2 arguments"),
            ("print 1/x", "a divisor must be a constant"),
            ("print 1/(1 - 1)", "division by zero"),
            ("print mod(1, 0)", "division by zero"),
            ("print x^-1", "must be 0, 1, 2"),
            ("print x^0.5", "must be 0, 1, 2"),
            ("print 2^x", "an exponent must be a constant"),
            (
                "print u + 1",
                "cannot add a vector of length 3 and the number 1",
            ),
            (
                "print [[1, 2]]*u",
                "cannot multiply a 1×2 matrix by a vector of length 3",
            ),
            ("print [[1, 2], [3]]", "item 1 is [1, 2], but item 2 is [3]"),
            ("print if x > 0 then 1 else 0", "must be a constant"),
            (
                "print tensor(1 for i in 1..2, j in 1..i)",
                "the sizes differ",
            ),
            ("print diff(x, 2x)", "must be a real variable"),
            ("var v[0]", "at least 1"),
            ("minimize x with tol = 0", "must be positive"),
            ("minimize x with order = 1.5", "must be an integer"),
            ("minimize x with certify = 2", "true or false"),
            (
                "zeig x^2 with above = 2, below = 1",
                "no number is above 2 and below 1",
            ),
        ],
    );
}

#[test]
fn questions_check_their_subjects() {
    assert_errors(
        "var x, y, u[2]; complex z",
        &[
            (
                "minimize z",
                "must be real-valued, but has the imaginary part imag(z)",
            ),
            ("minimize x subject to z >= 0", "must be real-valued"),
            ("minimize u", "must be a number or a polynomial"),
            ("minimize x subject to x", "expected a relation"),
            ("minimize x subject to x > 0", "cannot be strict"),
            ("minimize x subject to u >= [1, 2, 3]", "cannot compare"),
            ("prove x", "takes one inequality"),
            ("prove x == x", "an equation"),
            ("prove 0 <= x <= 1", "2 of them"),
            (
                "copositive [[1, 2], [3, 4]]",
                "the entry [1, 2] is 2, but the entry [2, 1] is 3",
            ),
            ("zeig [[1, sin(1)], [sin(2), 4]]", "symmetrize(A)"),
            ("cp [[1, 2, 3], [2, 4, 5]]", "its size is 2×3"),
            (
                "copositive x^3 + y",
                "its term x^3 has degree 3, but y has degree 1",
            ),
            ("copositive [[x, 0], [0, 1]]", "must be a constant"),
            ("copositive [[im, 0], [0, 1]]", "must be real-valued"),
            ("copositive 0", "not a form"),
            ("copositive []", "empty"),
            ("zeig abs2(z)", "real variables"),
            (
                "zeig x^2 subject to y >= 0",
                "`y` is not one of the variables",
            ),
            (
                "deig x^4 + y^4, identity(2, 3)",
                "the dimensions differ: 2 and 3",
            ),
            ("deig x^4, x^4", "D must be a matrix"),
            (
                "print symmetric(2, 2, {(1, 2): 1, (2, 1): 2})",
                "[1, 2] is 1, but the entry [2, 1] is 2",
            ),
            ("print symmetric(2, 2, {(1, 3): 1})", "the entry [1, 3]"),
            (
                "coclique graph(4, [[1, 2], [2, 3, 4]])",
                "item 1 is [1, 2], but item 2 is [2, 3, 4]",
            ),
            (
                "coclique graph(2, [[1, 3]])",
                "the edge [1, 3] has a vertex outside 1..2",
            ),
            ("coclique graph(2, [[1, 1]])", "repeats a vertex"),
            (
                "hcp [[1, im], [im, 1]]",
                "the entry [1, 2] is im, but the entry [2, 1] is im",
            ),
            ("hcop [[im]]", "on the diagonal and not real"),
            (
                "hcp hermitian(ones(2, 5), [2, 3])",
                "needs a 6×6 flattening, but this has the size 5×5",
            ),
            ("rhcp ones(3, 2)", "the size 2×2×2"),
            ("norm \"T\"", "must be an array"),
        ],
    );
}

/// Every function, operator and question meets every kind of value, degenerate ones included.
#[test]
fn any_combination_of_values_gives_a_result_or_a_placed_error() {
    let values = [
        "0",
        "2",
        "(-1/2)",
        "pi",
        "(im*sqrt(2))",
        "x",
        "(x*u[1])",
        "z",
        "u",
        "[]",
        "[[]]",
        "[1]",
        "[[0, 1], [1, 0]]",
        "ones(3, 2)",
        "hermitian([[1]])",
        "graph(1, [])",
        "(x >= 0)",
        "sin",
    ];
    let mut forms: Vec<String> = [
        "A + B", "A*B", "A/B", "A^B", "A[B]", "A(B)", "A(B, B)", "A == B", "[A, B]", "A..B",
    ]
    .map(|expression| format!("print {expression}"))
    .into();
    for (name, usage, _) in lang::functions() {
        forms.push(format!("print {name}(A)"));
        if usage.contains(',') || name == "symmetrize" {
            forms.push(format!("print {name}(A, B)"));
        }
    }
    let questions = [
        "minimize",
        "prove",
        "copositive",
        "coclique",
        "heig",
        "norm",
        "hcp",
    ];
    forms.extend(questions.map(|question| format!("{question} A")));
    forms.extend(
        [
            "deig A, B",
            "zeig A subject to B >= 0",
            "for i in A { print i }",
        ]
        .map(String::from),
    );
    for form in forms {
        let seconds = if form.contains('B') {
            &values[..]
        } else {
            &[""]
        };
        for (a, b) in values
            .iter()
            .flat_map(|a| seconds.iter().map(move |b| (a, b)))
        {
            let script = format!(
                "var x, u[2]; complex z; {}",
                form.replace('A', a).replace('B', b)
            );
            if let Err(error) = run_in(Path::new("."), &script) {
                assert!(
                    error.to_string().contains("test.tpo:1:"),
                    "{script}: {error}"
                );
            }
        }
    }
}

#[test]
fn a_plain_hermitian_matrix_is_not_silently_left_unconjugated() {
    assert_errors(
        "complex z[2]; let Y = [[0, -im], [im, 0]]",
        &[
            ("print Y(z)", "complex matrix is not symmetric"),
            ("zeig Y", "symmetrize(real(A))"),
        ],
    );
}
