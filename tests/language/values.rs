//! What statements do and expressions mean.

use std::path::Path;

use tpo::lang::{self, Interpreter};

use crate::{Record, assert_values, printed};

#[test]
fn numbers_are_exact() {
    assert_values(
        "",
        &[
            ("0.1 + 0.2", "3/10"),
            ("1e-9, 2E+3, .5, 1.5e1", "1/1000000000 2000 1/2 15"),
            ("2^100", "1267650600228229401496703205376"),
            ("9223372036854775807 + 1", "9223372036854775808"),
            ("-2^2, 2^3^2, 2^-2, (-1)^(10^15), 0^0", "-4 512 1/4 1 1"),
            (
                "-2^62 - 2^62, 0 - 2^62 - 2^62, 2^32*2^32",
                "-9223372036854775808 -9223372036854775808 18446744073709551616",
            ),
            ("1 - 2 - 3, 12/2/3, - -1", "-4 2 1"),
            ("floor(-7/2), ceil(-7/2), abs(-3/4)", "-4 -3 3/4"),
            (
                "mod(-7, 3), mod(7, -3), mod(7/2, 1), mod(10^30, 7)",
                "2 -2 1/2 1",
            ),
            (
                "min(3, 1/2, 2), max([1, 5], 2), max(i*(4 - i) for i in 1..4)",
                "1/2 5 4",
            ),
            ("8^(2/3), (1/4)^(-1/2)", "4 2"),
            (
                "(1 + 2im)*(1 - 2im), 1/(1 + im), im^(10^9 + 3)",
                "5 -1/2*im + 1/2 -im",
            ),
            ("abs(3 + 4im), abs2(1 + im), conj(2im)", "5 2 -2*im"),
        ],
    );
}

#[test]
fn polynomials_may_be_pasted() {
    assert_values(
        "var x, y, e, α",
        &[
            (
                "(x - 2y + sqrt(2))^7 - prod(x - 2y + sqrt(2) for i in 1..7)",
                "0",
            ),
            ("(x + 1)^0, (x + 1)^1", "1 x + 1"),
            ("(x + y)**2", "x^2 + 2*x*y + y^2"),
            ("3x − 2(x + y) + 2·y × 1", "x"),
            ("2²^3, 2^3²", "256 512"),
            ("-x², x²y³, x¹⁰, 2⁻¹", "-x^2 x^2*y^3 x^10 1/2"),
            ("1/2x, x^2y, 2^3x, 3 x^2", "1/2*x x^2*y 8*x 3*x^2"),
            ("2e, 2e2, 2e-1, 2e-x, 2α", "2*e 200 1/5 -x + 2*e 2*α"),
            (
                "diff(x^3*y, x), diff(x^2*y, [x, y])",
                "3*x^2*y [2*x*y, x^2]",
            ),
            ("(x + 1)*(x - 1) - x^2", "-1"),
        ],
    );
}

#[test]
fn complex_variables_are_pairs_of_real_ones() {
    assert_values(
        "complex z",
        &[
            ("abs2(z)", "real(z)^2 + imag(z)^2"),
            ("imag(z^2)", "2*real(z)*imag(z)"),
            ("diff(z^2*conj(z), z) - 2*abs2(z)", "0"),
            ("diff(z^2*conj(z), conj(z)) - z^2", "0"),
        ],
    );
}

#[test]
fn sums_and_conditions() {
    assert_values(
        "var u[3]; let n = 4",
        &[
            (
                "sum(10i + j for i in 1..n, j in i+1..n if j != i + 2)",
                "83",
            ),
            (
                "sum(i for i in 1..0), prod(i for i in 1..0), prod(i for i in 1..5)",
                "0 1 120",
            ),
            (
                "sum(u), prod(u), dot(u, [1, 0, 2])",
                "u[1] + u[2] + u[3] u[1]*u[2]*u[3] u[1] + 2*u[3]",
            ),
            ("sum(sum(i*j for j in 1..i) for i in 1..3)", "25"),
            ("sum(n for n in 1..n), n", "10 4"),
            ("sum(i*j for i in 1..3 if i > 1 for j in [1, 10])", "55"),
            ("sum([i, 1] for i in 1..3)", "[6, 3]"),
            ("if 1 < 2 <= 2 then 1 else 1/0", "1"),
            ("if n < 3 and u[n] == 0 or not n == 5 then 1 else 2", "1"),
            ("1 + if false then 1 else 2 + 3", "6"),
            ("1/3 < 0.34, [1, 2] == [1, 3], im != 1", "true false true"),
        ],
    );
}

#[test]
fn arrays() {
    assert_values(
        "var u[2]; let M = [[1, 2], [3, 4]]; let T = tensor(100i + 10j + k for i in 1..2, j in 1..3, k in 1..2)",
        &[
            ("M*M, M^2 - M*M", "[[7, 10], [15, 22]] [[0, 0], [0, 0]]"),
            (
                "M*[1, 1], [1, 1]*M, transpose(M)/2",
                "[3, 7] [4, 6] [[1/2, 3/2], [1, 2]]",
            ),
            ("transpose(u)*M*u - M(u), dot(u, M*u) - M(u, u)", "0 0"),
            ("[1, 2]*transpose([3, 4, 5])", "[[3, 4, 5], [6, 8, 10]]"),
            (
                "T[2, 3, 1], T[1][2], T[2, 2..3, 2], M[1..2, 1]",
                "231 [121, 122] [222, 232] [1, 3]",
            ),
            ("T([1, 0], [0, 1, 1], [0, 2])", "508"),
            (
                "[[i, i + 1] for i in 1..2], [[i for i in 1..2]]",
                "[[1, 2], [2, 3]] [[1, 2]]",
            ),
            ("M + identity(2, 2)", "[[2, 2], [3, 5]]"),
        ],
    );
}

#[test]
fn symmetric_tensors() {
    assert_values(
        "var x, y, t, u[2]; let A = symmetric(3, 2, {(1, 2, 1): 0.5, (2, 2, 2): 1})",
        &[
            ("A(u)", "3/2*u[1]^2*u[2] + u[2]^3"),
            (
                "A[2, 1, 1], A[1, 1, 1], A([1, 0], [0, 1], [1, 0])",
                "1/2 0 1/2",
            ),
            ("ones(4, 2)([x, y]) - (x + y)^4", "0"),
            (
                "ones(20, 4)([1, 1, 1, 1]), identity(8, 1000)[7, 7, 7, 7, 7, 7, 7, 7]",
                "1099511627776 1",
            ),
            ("tensor(x^2*y, [y, x])", "symmetric(3, 2, {(1, 2, 2): 1/3})"),
            ("x^3 + y^3 - identity(3, 2)", "symmetric(3, 2, {})"),
            (
                "(t*identity(2, 2))(u), (x^2*y)([2, 3])",
                "t*u[1]^2 + t*u[2]^2 12",
            ),
            (
                "symmetrize([[1, 2], [4, 0]])",
                "symmetric(2, 2, {(1, 1): 1, (1, 2): 3})",
            ),
            (
                "symmetric(2, 2, {(i, i): i for i in 1..2})*[1, 1]",
                "[1, 2]",
            ),
        ],
    );
}

#[test]
fn hermitian_tensors() {
    assert_values(
        "complex z[2]; let H = hermitian([[1, im], [-im, 2]]); let F = hermitian(tensor(10*min(i, j) + max(i, j) for i in 1..6, j in 1..6), [2, 3])",
        &[
            ("H([1, im]), H(z) - dot(conj(z), H*z)", "1 0"),
            ("F[1, 2, 2, 1], F([0, 1], [1, 0, 0])", "24 44"),
            ("(2H - conj(H))([1, im])", "-3"),
            (
                "symmetrize([[1, 2im], [0, im]])",
                "hermitian([[1, im], [-im, 0]], [2])",
            ),
        ],
    );
}

#[test]
fn graphs() {
    assert_values(
        "let G = graph(3, [[2, 1], [2, 3], [1, 2]])",
        &[
            (
                "G, complement(G)",
                "graph(3, [[1, 2], [2, 3]]) graph(3, [[1, 3]])",
            ),
            (
                "adjacency(G)[2, 1], adjacency(graph(4, [[1, 2, 3, 4]]))[4, 2, 3, 1]",
                "1 1/6",
            ),
            (
                "graph([[0, 1], [1, 0]]), graph(2, [])",
                "graph(2, [[1, 2]]) graph(2, [])",
            ),
        ],
    );
}

#[test]
fn statements_and_scopes() {
    for (script, expected) in [
        (
            "let norm = 2; let sos = 3; let sum = 4; let to = 5\nprint norm + sos + sum + to",
            "14",
        ),
        ("let c = 1; let f(a) = a + c; let c = 5; print f(0)", "1"),
        (
            "let f(n) = if n == 0 then 1 else n*f(n - 1); print f(20)/f(19)",
            "20",
        ),
        (
            "let twice(g, a) = g(g(a)); let s(a) = a^2; print twice(s, 3)",
            "81",
        ),
        (
            "let s = 0; let i = 7\nfor i in 1..3 {\n  let s = s + i # so far\n}\nprint s, i",
            "6 7",
        ),
        (
            "for i in 1..2, j in i..2 if j > 1 { print i, j }",
            "1 2\n2 2",
        ),
        (
            "for v in [[1], [2, 3], \"a # b\"]\n{ print v; }",
            "[1]\n[2, 3]\na # b",
        ),
        (
            "var x; let p = x; var x; print p == p, p - x",
            "true x' - x",
        ),
        (
            "let p = 1 +\n\n  # a comment\n  2 * (3\n  + 4)\nprint p,\n p",
            "15 15",
        ),
        ("let p = if 1 > 2\n  then 1\n  else\n  2\nprint p", "2"),
        ("\u{feff}print\u{a0}1\r\nprint\t2\r", "1\n2"),
        ("# nothing", ""),
    ] {
        assert_eq!(printed(script), expected, "{script}");
    }
}

#[test]
fn a_prompt_knows_when_a_statement_goes_on() {
    for text in [
        "let p = (1",
        "let p = 1 + # more",
        "for i in 1..3 {",
        "minimize x subject to",
        "var x,",
    ] {
        assert!(lang::is_incomplete(text), "{text}");
    }
    for text in [
        "",
        "var to",
        "print 1 # (",
        "print \"(\"",
        "print 1)",
        "for i in 1..3 { }",
    ] {
        assert!(!lang::is_incomplete(text), "{text}");
    }
    assert!(lang::continues("  subject to x >= 0") && !lang::continues("within"));
}

#[test]
fn a_prompt_shows_expressions_and_keeps_state() {
    let (mut interpreter, mut record) = (Interpreter::default(), Record::default());
    let mut enter = |interpreter: &mut Interpreter, text| {
        interpreter.run(
            &lang::parse_prompt("input", text)?,
            Path::new("."),
            &mut record,
        )
    };
    enter(
        &mut interpreter,
        "var x, u[2]; let f(a) = 1/a; let p = x + 1",
    )
    .unwrap();
    let before = interpreter.clone();
    enter(&mut interpreter, "p^2").unwrap();
    let error = enter(&mut interpreter, "let p = 2; f2: prove f(0) >= 0").unwrap_err();
    assert!(error.to_string().contains("let f(a) = 1/a"), "{error}");
    assert_eq!(record.printed, ["x^2 + 2*x + 1"]);
    let expected = [
        ("f", "the function f(a)"),
        ("p", "x + 1"),
        ("u", "a vector of length 2 of real variables"),
        ("x", "a real variable"),
    ];
    assert_eq!(
        before.bindings(),
        expected.map(|(a, b)| (a.to_owned(), b.to_owned()))
    );
}
