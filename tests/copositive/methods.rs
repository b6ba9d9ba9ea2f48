//! Each method against verdicts and values that are known by other means.

use serde_json::Value;
use tpo::exact::Rational;
use tpo::prove::{Estimate, Status};

use crate::{HORN, answer, bounds, task, try_answer, verdict};

const HILDEBRAND: &str = "let c = sqrt(3)/2
    let A = [[1, -c, 1/2, 1/2, -c], [-c, 1, -c, 1/2, 1/2], [1/2, -c, 1, -c, 1/2],
             [1/2, 1/2, -c, 1, -c], [-c, 1/2, 1/2, -c, 1]]";
const MOTZKIN: &str = "var x, y, z; let M = x^2*y + x*y^2 + z^3 - 3x*y*z";
const CURVE: &str = "var x[4]; let Q = sum(x)^4 - 16(x[1]*x[2] + x[2]*x[3] + x[3]*x[4])^2";

fn assert_verdicts(setup: &str, table: &[(&str, bool)]) {
    for (question, holds) in table {
        let script = format!("{setup}\n{question}");
        assert_eq!(verdict(&script), Some(*holds), "{question}");
    }
}

#[test]
fn matrices_are_decided_on_the_boundary() {
    for method in ["auto", "supports"] {
        for (matrix, holds) in [
            ("H(0)", true),
            ("H(1e-40)", true),
            ("H(-1e-40)", false),
            ("pi*H(0)", true),
            ("1e400*H(0)", true),
            ("1e-400*H(-0.1)", false),
            ("A", true),
            ("A - 1e-40*identity(2, 5)", false),
            ("[[0]]", true),
            ("[[-1]]", false),
            ("[[0, -1e-30], [-1e-30, 1]]", false),
            ("[[2, -sqrt(6)], [-sqrt(6), 3]]", true),
            ("[[sqrt(2), -1], [-1, sqrt(1/2)]]", true),
        ] {
            let script =
                format!("{HORN}\n{HILDEBRAND}\ncopositive {matrix} with method = {method}");
            assert_eq!(verdict(&script), Some(holds), "{matrix} by {method}");
        }
    }
}

#[test]
fn tensors_are_decided_on_the_boundary() {
    assert_verdicts(
        MOTZKIN,
        &[
            ("copositive M", true),
            ("copositive M - 1e-18*x*y*z", false),
            ("copositive (x^2 - 2y^2)^2 + z^4", true),
            ("copositive (x^2 - 2y^2)^2 + z^4 - 1e-60*x^4", false),
            ("copositive (x - 3y)^4 - 1e-30*y^4", false),
            ("copositive (x^2 - 2y^2)^2 + z^2*x^2 - 1e-18*z*x^3", false),
            ("copositive 9*identity(3, 3) - ones(3, 3)", true),
            (
                "copositive 1e12*x^2*y + 1e6*x*y^2 + 1e-18*z^3 - 3.0001x*y*z",
                false,
            ),
            (
                "copositive 1e12*x^2*y + 1e6*x*y^2 + 1e-18*z^3 - 2.99x*y*z",
                true,
            ),
            ("copositive x - y", false),
            ("copositive x + 2y", true),
        ],
    );
    assert_verdicts(
        CURVE,
        &[
            ("copositive Q", true),
            ("copositive Q - 1e-18*x[1]^4", false),
        ],
    );
}

#[test]
fn counterexamples_are_short() {
    let outcome = answer(&format!("{HORN}\ncopositive H(-1e-18)"));
    let point = &outcome.findings.points[0];
    assert!(
        point
            .iter()
            .all(|x| x.fract() == 0.0 && (0.0..=24.0).contains(x)),
        "{point:?}"
    );
}

/// A 3 × 3 matrix with unit diagonal is copositive exactly when its entries are at least −1, and
/// 1 + a + b + c + √(2(1 + a)(1 + b)(1 + c)) ≥ 0 (Hadeler, 1983). The entries here are in quarters.
#[test]
fn supports_agrees_with_hadelers_criterion() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let [a, b, c] = [(); 3].map(|()| random.i64(-5..=5));
        let sum = 4 + a + b + c;
        let holds =
            a.min(b).min(c) >= -4 && (sum >= 0 || (4 + a) * (4 + b) * (4 + c) >= 2 * sum * sum);
        let matrix = format!("[[4, {a}, {b}], [{a}, 4, {c}], [{b}, {c}, 4]]");
        assert_eq!(
            verdict(&format!("copositive {matrix} with method = supports")),
            Some(holds),
            "{matrix}"
        );
    }
}

/// Proofs of true matrices are tried on false ones that differ in one entry.
#[test]
fn no_tree_proves_a_neighbour_that_is_not_copositive() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut tried = 0;
    for round in 0..120 {
        let mut a = [[3; 5]; 5];
        for (i, j) in (0..5).flat_map(|i| (0..i).map(move |j| (i, j))) {
            a[i][j] = random.i32(-2..=4);
            a[j][i] = a[i][j];
        }
        let method = ["supports", "partition, cone = sos, timeout = 1"][round % 2];
        let proved = answer(&format!(
            "copositive {a:?} + identity(2, 5)/7 with method = {method}"
        ))
        .proved;
        let (i, j) = (random.usize(..5), random.usize(..5));
        a[i][j] -= random.i32(1..=3);
        a[j][i] = a[i][j];
        let neighbour = format!("copositive {a:?} + identity(2, 5)/7");
        let Some(proved) = proved.filter(|proved| proved.text.contains("\"holds\":true")) else {
            continue;
        };
        if verdict(&neighbour) == Some(false) {
            let mut forged: Value = serde_json::from_str(&proved.text).unwrap();
            forged["claim"]["problem"] = serde_json::to_value(&*task(&neighbour).problem).unwrap();
            assert!(
                tpo::verify(forged.to_string().as_bytes()).is_err(),
                "{neighbour}"
            );
            tried += 1;
        }
    }
    assert!(tried >= 15, "only {tried} forgeries were tried");
}

#[test]
fn partition_decides_with_both_cones() {
    for cone in ["nonnegative", "sos"] {
        for (form, holds) in [
            ("8.99*identity(3, 3) - ones(3, 3)", false),
            ("9.01*identity(3, 3) - ones(3, 3)", true),
            ("74*identity(4, 4) - ones(4, 4)", true),
            ("M + 0.001*(x + y + z)^3", true),
            ("M - 0.001*(x + y + z)^3", false),
            ("M + sqrt(2)/100*(x + y + z)^3", true),
        ] {
            let script =
                format!("{MOTZKIN}\ncopositive {form} with method = partition, cone = {cone}");
            assert_eq!(verdict(&script), Some(holds), "{form} with {cone}");
        }
    }
}

#[test]
fn partition_ends_at_a_zero_that_its_cone_cannot_reach() {
    let question = "copositive 9*identity(3, 3) - ones(3, 3) with method = partition";
    let outcome = answer(question);
    assert_eq!(
        (outcome.status, outcome.timed_out),
        (Status::Unknown, false)
    );
    assert_eq!(verdict(&format!("{question}, cone = sos")), Some(true));
}

#[test]
fn relaxations_have_the_published_values() {
    for (setup, form, method, order, published) in [
        (HORN, "H(0)", "multipliers", 1, -0.7889),
        (HORN, "H(0)", "multipliers", 2, -0.0472),
        (HILDEBRAND, "A", "multipliers", 2, -0.0153),
        (MOTZKIN, "M", "multipliers", 2, -0.0045),
        (CURVE, "Q", "multipliers", 2, -0.3862),
        (CURVE, "Q", "lasserre", 3, -0.0010),
    ] {
        let outcome = answer(&format!(
            "{setup}\ncopositive {form} with method = {method}, order = {order}"
        ));
        let bound = outcome.findings.relaxation.unwrap();
        assert!(
            (bound - published).abs() < 6e-5,
            "{form} at order {order}: {bound}"
        );
        assert_eq!(outcome.status, Status::Unknown);
    }
}

#[test]
fn multipliers_proves_and_refutes() {
    assert_verdicts(
        MOTZKIN,
        &[
            ("copositive M with method = multipliers", true),
            ("copositive M - 1e-18*z^3 with method = multipliers", false),
            (
                "copositive M + sqrt(2)/100*(x + y + z)^3 with method = multipliers",
                true,
            ),
            ("copositive M + 0.5*(x + y + z)^3 with method = dsos", true),
            ("copositive M - 0.01*z^3 with method = multipliers", false),
            (
                "copositive M + 0.1*(x + y + z)^3 with method = lasserre",
                true,
            ),
            ("copositive M - 0.01*z^3 with method = lasserre", false),
        ],
    );
}

#[test]
fn numbers_alone_prove_nothing() {
    let outcome = answer(&format!("{MOTZKIN}\ncopositive M with certify = false"));
    assert!(outcome.proved.is_none());
    assert_eq!(outcome.findings.estimate, Some(Estimate::Holds(true)));
    assert!(outcome.findings.relaxation.unwrap().abs() < 1e-6);
}

#[test]
fn every_method_bounds_an_optimum_on_the_simplex() {
    let horn = format!("{HORN}; var x[5]; let A = H(-0.1)\nminimize A(x) subject to simplex(x)");
    let mixed = "var x[3]\nmaximize x[1]*x[2] + x[1]/2 - x[3]^2 - 2 subject to simplex(x)";
    for (question, methods, value) in [
        (
            horn.as_str(),
            &["auto", "supports"][..],
            Rational::new(-1, 39),
        ),
        (
            mixed,
            &["auto", "supports", "partition", "multipliers"],
            Rational::new(-23, 16),
        ),
    ] {
        for method in methods {
            let outcome = answer(&format!("{question} with method = {method}"));
            let (lower, upper) = bounds(&outcome);
            assert!(
                lower <= value && value <= upper,
                "{method}: {lower}..{upper}"
            );
            assert_eq!(outcome.status, Status::Certified, "{method}");
        }
    }
}

#[test]
fn a_rational_minimum_of_a_matrix_is_exact() {
    let script = format!(
        "{HORN}; var x[5]; let A = H(-0.1)\nminimize A(x) subject to simplex(x) with method = supports"
    );
    let value = Rational::new(-1, 39);
    assert_eq!(bounds(&answer(&script)), (value.clone(), value));
}

#[test]
fn a_large_singular_gram_matrix_is_copositive() {
    let gram =
        "let B = tensor(mod(i^2*k + k^3*i, 7) - 3 + mod(i, k + 1) for i in 1..30, k in 1..9)";
    assert_verdicts(gram, &[("copositive B*transpose(B)", true)]);
}

#[test]
fn every_method_proves_inequalities_on_the_simplex() {
    for method in ["supports", "partition", "multipliers"] {
        for (claim, holds) in [
            ("x*y < 0.26 subject to simplex([x, y])", true),
            ("x*y < 1/4 subject to simplex([x, y])", false),
            ("x*y <= 0.24 subject to simplex([x, y])", false),
            ("x^2 + y^2 >= x*y subject to y >= 0, 2x >= 0", true),
            ("x^2 + y^2 > x*y subject to x >= 0, y >= 0", false),
        ] {
            let script = format!("var x, y\nprove {claim} with method = {method}");
            assert_eq!(verdict(&script), Some(holds), "{claim} by {method}");
        }
    }
}

#[test]
fn a_method_that_does_not_fit_is_an_error() {
    for (question, cause) in [
        ("copositive M with method = supports", "decides matrices"),
        (
            "copositive M with method = multipliers, order = 1",
            "the least is 2",
        ),
        (
            "minimize M subject to x >= 0 with method = partition",
            "simplex(x)",
        ),
        (
            "prove M + 1 >= 0 subject to [x, y, z] >= 0 with method = multipliers",
            "needs a form",
        ),
    ] {
        let error = try_answer(&format!("{MOTZKIN}\n{question}")).unwrap_err();
        assert!(error.0.contains(cause), "{question}: {error}");
    }
}
