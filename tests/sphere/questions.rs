//! Whole questions, against eigenvalues and optima that were computed independently.

use std::path::Path;

use tpo::check::{Assertion, Extended};
use tpo::lang;
use tpo::prove::{self, BadQuestion, Estimate, Outcome, Status};
use tpo::solve::Control;
use tpo::solve::sdp::Backend;

const MOTZKIN: &str =
    "var x[3]; let p = x[1]^4*x[2]^2 + x[1]^2*x[2]^4 - 3*x[1]^2*x[2]^2*x[3]^2 + x[3]^6";
const ARRAY: &str = "[[[2, -1, 0], [1, 3, -2], [0, 1, 1]], [[-1, 0, 2], [2, -2, 1], [3, 0, -1]], [[1, 2, -3], [0, 1, 2], [-2, 1, 0]]]";

fn try_ask(script: &str) -> Result<Outcome, BadQuestion> {
    let tasks = lang::tasks(&lang::parse("test", script).unwrap(), Path::new(".")).unwrap();
    prove::answer(&tasks[0], &Control::default(), &Backend::default())
}

fn ask(script: &str) -> Outcome {
    try_ask(script).unwrap()
}

fn assertion(outcome: &Outcome) -> Option<&Assertion> {
    outcome
        .proved
        .as_ref()
        .map(|proved| proved.verified.assertion())
}

fn bounds(outcome: &Outcome) -> [f64; 2] {
    let Some(Assertion::Bounds { lower, upper }) = assertion(outcome) else {
        panic!("no bounds: {:?}", outcome.findings);
    };
    [lower, upper].map(|end| match end {
        Extended::MinusInfinity => f64::NEG_INFINITY,
        Extended::Finite(value) => value.to_f64(),
        Extended::Infinity => f64::INFINITY,
    })
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-6 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

/// The level gives this eigenvalue, which is proved, and a point attains the minimum.
#[track_caller]
fn assert_level(question: &str, level: u32, eigenvalue: f64, minimum: f64) {
    let outcome = ask(&format!(
        "{question} with method = spectral, level = {level}"
    ));
    assert_near(outcome.findings.relaxation.unwrap(), eigenvalue);
    assert_near(bounds(&outcome)[0], eigenvalue);
    assert_near(bounds(&outcome)[1], minimum);
    assert_eq!(
        (outcome.findings.method, outcome.findings.level),
        (Some("spectral"), Some(level))
    );
}

#[track_caller]
fn assert_settled(script: &str, value: f64) {
    let outcome = ask(script);
    assert_eq!(outcome.status, Status::Certified, "{:?}", outcome.findings);
    let [lower, upper] = bounds(&outcome);
    assert!(
        lower - 1e-9 <= value && value <= upper + 1e-9,
        "{value} is outside {lower}..{upper}"
    );
}

fn dense_quartic(size: usize) -> String {
    format!(
        "var x[{size}]
         let c(i, j, k, l) = (mod((i + 2*j)^2*(k + 3) + (j + 5*l)^3 + 7*i*k*l, 199) - 99)/100
         minimize sum(c(i, j, k, l)*x[i]*x[j]*x[k]*x[l] for i in 1..{size}, j in i..{size}, k in j..{size}, l in k..{size}) subject to sphere(x)"
    )
}

#[test]
fn motzkin_by_lanczos_and_by_shift_and_invert() {
    for (level, eigenvalue) in [
        (0, -0.5),
        (1, -0.2006485495),
        (10, -0.0188977682),
        (50, -0.0034451941),
    ] {
        assert_level(
            &format!("{MOTZKIN}; minimize p subject to sphere(x)"),
            level,
            eigenvalue,
            0.0,
        );
    }
}

#[test]
fn a_dense_quartic_without_assembly() {
    let outcome = ask(&format!("{} with level = 2", dense_quartic(10)));
    assert_near(bounds(&outcome)[0], -1.5303171392);
}

#[test]
fn a_long_form_is_bounded_above_at_a_rational_point() {
    let outcome = ask(&format!("{} with level = 0", dense_quartic(14)));
    let Some(Estimate::Number(estimate)) = outcome.findings.estimate else {
        panic!("no estimate");
    };
    assert_near(bounds(&outcome)[1], estimate);
    assert!(
        outcome
            .proved
            .unwrap()
            .text
            .contains(r#""witness":{"point""#)
    );
}

#[test]
fn a_maximum_with_a_constant() {
    let outcome = ask(&format!(
        "{MOTZKIN}; maximize 2 - 1000*p subject to sphere(x) with level = 1"
    ));
    assert_near(outcome.findings.relaxation.unwrap(), 202.6485495);
    assert_near(bounds(&outcome)[0], 2.0);
    assert_near(bounds(&outcome)[1], 202.6485495);
}

#[test]
fn chois_form_on_two_spheres() {
    let choi = "var x[3], y[3]; let n(i) = mod(i, 3) + 1
        minimize sum(x[i]^2*y[i]^2 + 2*x[i]^2*y[n(i)]^2 - 2*x[i]*x[n(i)]*y[i]*y[n(i)] for i in 1..3) subject to sphere(x), sphere(y)";
    assert_level(choi, 0, 1.0 - 1.25_f64.sqrt(), 0.0);
    assert_level(choi, 2, -0.0522206159, 0.0);
}

#[test]
fn odd_degree() {
    let cubic = "var x, y, z; minimize x^3 - 2*x*y^2 + 3*x*y*z + y^2*z - z^3/2 + 2*x^2*z subject to x^2 + y^2 + z^2 == 1";
    assert_level(cubic, 2, -1.8474631799, -1.4923000402);
    assert_level(
        "var x[2]; minimize 3*x[1] + 4*x[2] subject to sphere(x)",
        0,
        -5.0,
        -5.0,
    );
}

#[test]
fn a_constant_form_is_bounded_exactly() {
    let outcome = ask("var x[2]; minimize dot(x, x)^2/3 subject to sphere(x) with level = 5");
    assert_eq!(bounds(&outcome)[0], 1.0 / 3.0);
}

#[test]
fn complex_spheres() {
    let over = |objective: &str| {
        format!("complex z[2]; var x[2]; minimize {objective} subject to sphere(z), sphere(x)")
    };
    let half_root = -(0.5_f64.sqrt());
    assert_level(
        &over("real((1 + im)*conj(z[1])*z[2])"),
        3,
        half_root,
        half_root,
    );
    assert_level(
        &over("imag(conj(z[1])*z[2])*(x[1]^2 - 2*x[2]^2)"),
        1,
        -1.0,
        -1.0,
    );
    assert_level(&over("real(z[1]^2)"), 0, -1.0, -1.0);
}

#[test]
fn holomorphic_equations() {
    let question = "complex z[3]; minimize real(z[1]*conj(z[3])) subject to sphere(z), z[1]^2 + z[2]^2 - z[1]*z[3]/2 == 0";
    for (level, eigenvalue) in [(0, -0.5), (1, -0.3653589736), (10, -0.3004678879)] {
        assert_level(question, level, eigenvalue, -0.3004422096);
    }
    let line = "complex z[2]; minimize abs2(z[1]) subject to sphere(z), z[1] == (1 + im)*z[2]";
    assert_level(line, 0, 2.0 / 3.0, 2.0 / 3.0);
}

#[test]
fn equations_with_no_solution() {
    let set = "subject to sphere(z), z[1]*z[2] == 0, z[1]^2 == z[2]^2 with method = spectral";
    assert_eq!(
        bounds(&ask(&format!("complex z[2]; minimize abs2(z[1]) {set}"))),
        [f64::INFINITY; 2]
    );
    assert_eq!(
        assertion(&ask(&format!("complex z[2]; prove abs2(z[1]) >= 70 {set}"))),
        Some(&Assertion::Holds(true))
    );
}

/// The example of Proposition 7.2: the real minimum is 0, and the complex one −0.29361872.
#[test]
fn real_equations_get_a_warning() {
    let outcome = ask(
        "var x, y, z; minimize x*z subject to x^2 + y^2 + z^2 == 1, x^2 + y^2 == x*z/sqrt(3) with level = 100",
    );
    assert!((0.0..1e-5).contains(&(-0.29361872 - bounds(&outcome)[0])));
    assert!(
        outcome
            .findings
            .warnings
            .iter()
            .any(|warning| warning.contains("Proposition 7.2"))
    );
}

#[test]
fn irrational_coefficients() {
    let least = -(2.0 + std::f64::consts::PI.powi(2) / 4.0).sqrt();
    assert_level(
        "var x[2]; minimize sqrt(2)*(x[1]^2 - x[2]^2) + pi*x[1]*x[2] subject to sphere(x)",
        2,
        least,
        least,
    );
}

#[test]
fn inequalities_are_proved_or_refuted() {
    for (claim, holds) in [("p > -1/50", true), ("p >= 1/50", false)] {
        let outcome = ask(&format!(
            "{MOTZKIN}; prove {claim} subject to sphere(x) with method = spectral"
        ));
        assert_eq!(
            assertion(&outcome),
            Some(&Assertion::Holds(holds)),
            "{claim}"
        );
    }
    let too_low = ask(&format!(
        "{MOTZKIN}; prove p > -1/50 subject to sphere(x) with level = 1"
    ));
    assert_eq!(too_low.status, Status::Unknown);
}

#[test]
fn the_climb_ends_when_the_bounds_meet() {
    assert_settled(
        &format!("{MOTZKIN}; minimize p subject to sphere(x) with method = spectral, tol = 0.01"),
        0.0,
    );
}

/// At level 0 the paper's bound on this form is −1/2.
#[test]
fn auto_improves_on_the_papers_bound_with_the_plain_one() {
    let script = format!("{MOTZKIN}; minimize p subject to sphere(x)");
    let mut task = lang::tasks(&lang::parse("test", &script).unwrap(), Path::new("."))
        .unwrap()
        .remove(0);
    task.options.level = Some(0);
    let outcome = prove::answer(&task, &Control::default(), &Backend::default()).unwrap();
    assert_near(bounds(&outcome)[0], outcome.findings.relaxation.unwrap());
    assert!(
        (-0.49..0.0).contains(&bounds(&outcome)[0]),
        "{:?}",
        bounds(&outcome)
    );
}

#[test]
fn a_bound_past_the_checkers_reach_is_called_unproved() {
    let outcome = ask(&format!("{} with level = 5", dense_quartic(10)));
    assert!((-1.5303..-1.3516).contains(&outcome.findings.relaxation.unwrap()));
    assert_eq!(bounds(&outcome)[0], f64::NEG_INFINITY);
    assert!(
        outcome
            .findings
            .warnings
            .iter()
            .any(|warning| warning.contains("unproved"))
    );
}

#[test]
fn a_level_past_the_memory_is_refused_with_its_size() {
    let outcome = ask(&format!(
        "{MOTZKIN}; minimize p subject to sphere(x) with level = 4997"
    ));
    assert_eq!(outcome.findings.relaxation, None);
    assert!(
        outcome
            .findings
            .attempts
            .iter()
            .any(|line| line.contains("12507501 rows"))
    );
}

#[test]
fn misfits_say_what_is_needed() {
    for (question, message) in [
        ("x^4 + y^4", "x is on none"),
        ("x*z subject to x^2 + y^2 == 1", "z is on none"),
        ("x^2 subject to x^2 + y^2 == 4", "x is on none"),
        (
            "x^4 + y^2 subject to x^2 + y^2 == 1",
            "the terms x^4 and y^2 differ",
        ),
        ("x*y subject to x^2 + y^2 == 1, x >= 0", "is an inequality"),
        ("x*y subject to x^2 + y^2 == 1, x == 1/2", "is neither"),
    ] {
        let error = try_ask(&format!(
            "var x, y, z; minimize {question} with method = spectral"
        ))
        .unwrap_err();
        assert!(error.0.contains(message), "{question}: {error}");
    }
}

#[test]
fn the_papers_bound_on_the_norm() {
    for (level, bound) in [(0, 69_f64.sqrt()), (1, 5.792641686)] {
        let outcome = ask(&format!("norm {ARRAY} with level = {level}"));
        assert_near(outcome.findings.relaxation.unwrap(), bound);
        assert_near(bounds(&outcome)[0], 4.9958182868);
        assert_near(bounds(&outcome)[1], bound);
    }
}

#[test]
fn a_large_array_gets_a_rough_bound_before_it_is_contracted() {
    let ones = "tensor(1 for i in 1..19, j in 1..19, k in 1..20)";
    let outcome = ask(&format!("norm {ones} with tol = 0.99"));
    let (norm, [lower, upper]) = (7220_f64.sqrt(), bounds(&outcome));
    assert!(norm - 1e-6 < lower && lower <= norm && norm <= upper);
    assert!(outcome.proved.unwrap().text.contains("\"linear\""));
}

#[test]
fn norms_are_settled() {
    for (question, norm) in [
        (ARRAY, 4.9958182868),
        ("[3, 4]", 5.0),
        ("[[0, 0], [0, 0]]", 0.0),
        ("[[1, 1], [0, 1]]", 0.5 + 1.25_f64.sqrt()),
        ("[[[2], [0]], [[0], [-3]]]", 3.0),
        ("[[3, 4*im], [0, 0]] with field = complex", 5.0),
        ("[[[1, 0], [0, -1]], [[0, -1], [-1, 0]]]", 1.0),
        (
            "[[[1, 0], [0, -1]], [[0, -1], [-1, 0]]] with field = complex",
            2_f64.sqrt(),
        ),
        (
            "[[[0, 1], [1, 0]], [[1, 0], [0, 0]]]/sqrt(3) with field = complex",
            2.0 / 3.0,
        ),
        ("symmetric(4, 2, {(1, 1, 1, 1): 1, (2, 2, 2, 2): -2})", 2.0),
    ] {
        assert_settled(&format!("norm {question}"), norm);
    }
}
