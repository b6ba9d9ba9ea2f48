use std::f64::consts::{PI, SQRT_2};

use super::*;

const INFINITY: f64 = f64::INFINITY;

#[test]
fn classic_test_functions() {
    optima(&[
        ("minimize (1 - x)^2 + 100*(y - x^2)^2", 0.0),
        (
            "minimize 4x^2 + x*y - 4y^2 - 2.1x^4 + 4y^4 + x^6/3",
            -1.0316284534898774,
        ),
        (
            "minimize (1.5 - x + x*y)^2 + (2.25 - x + x*y^2)^2 + (2.625 - x + x*y^3)^2",
            0.0,
        ),
        (
            "minimize (1+(x+y+1)^2*(19-14x+3x^2-14y+6x*y+3y^2))*(30+(2x-3y)^2*(18-32x+12x^2+48y-36x*y+27y^2))",
            3.0,
        ),
        ("minimize x^4*y^2 + x^2*y^4 - 3x^2*y^2 + 1", 0.0),
        ("minimize x^2 + (x*y - 1)^2", 0.0),
    ]);
}

#[test]
fn constraints_of_every_shape() {
    optima(&[
        ("minimize x + y subject to x^2 + y^2 == 3", -6_f64.sqrt()),
        (
            "minimize x + y subject to x^2 + y^2 == 3, 2x^2 + 2y^2 == 6",
            -6_f64.sqrt(),
        ),
        ("minimize x + y subject to x^2 + y^2 <= 0", 0.0),
        ("minimize x subject to x^3 >= y^2", 0.0),
        ("minimize 1 - x^2 subject to (1 - x^2)^3 >= 0", 0.0),
        ("minimize x subject to (x^2 - 2)^2 <= 0", -SQRT_2),
        (
            "minimize x + y subject to (x^2 - 2)^2 + (y - 1)^2 == 0",
            1.0 - SQRT_2,
        ),
        (
            "minimize -x - 2y subject to x*y == 0, 0 <= x <= 1, 0 <= y <= 1",
            -2.0,
        ),
        ("minimize x subject to x >= 0, x^2 >= 1", 1.0),
        ("minimize z subject to z*(1 + x^2) == 1 + 9x^2", 1.0),
        (
            "maximize sum((1 - u[i]*u[mod(i, 5) + 1])/2 for i in 1..5) subject to tensor(u[i]^2 for i in 1..5) == 1",
            4.0,
        ),
        (
            "complex c; minimize real(c^2) + imag(c) subject to abs2(c) <= 1",
            -2.0,
        ),
    ]);
}

#[test]
fn the_minimiser_that_is_shown_agrees_with_the_bounds() {
    for set in ["x^3 == y^2", "x^2 <= 0", "x*y >= 1, y >= 0"] {
        let points = ask(&format!("minimize x subject to {set}")).findings.points;
        assert!(
            !points.is_empty() && points.iter().all(|point| point[0].abs() < 2e-6),
            "{set}: {points:?}"
        );
    }
}

#[test]
fn an_unbounded_problem_has_no_minimiser() {
    assert!(ask("minimize (y - x^2)^2 - x").findings.points.is_empty());
}

#[test]
fn equalities_whose_exact_elimination_swells() {
    // Each equality vanishes at the origin, and its coefficients have forty digits.
    let quadric = "sum((mod(3^(99 + i + 7j + 50k), 10^40)/10^40 - 1/2)*v[i]*v[j] for i in 1..6, j in i..6) == v[k]";
    optima(&[(
        &format!(
            "var v[6]; minimize dot(v, v)^2 + dot(v, v) + 1e-5/3 subject to {quadric} for k in 1..4 with timeout = 40"
        ),
        1e-5 / 3.0,
    )]);
}

#[test]
fn an_infimum_that_is_not_attained() {
    optima(&[
        ("minimize y subject to x*y == 1, x >= 0", 0.0),
        ("minimize y subject to x*y >= 1, x >= 0", 0.0),
        ("maximize x subject to x*(1 + y^2) == y^2", 1.0),
    ]);
}

#[test]
fn scales_far_from_one() {
    optima(&[
        (
            "minimize (x/1000 - 5)^4 + (1000y + 2)^2 + (x/1000 - 5)^2 + 7",
            7.0,
        ),
        ("minimize (x - 1000)^4 + (y + 2000)^2 + 3", 3.0),
        (
            "maximize x*y subject to 1000 <= x <= 1001, 0 <= y <= 1e-3",
            1.001,
        ),
    ]);
}

#[test]
fn irrational_constants() {
    optima(&[
        ("minimize x^2 - pi*x + sqrt(2)", SQRT_2 - PI * PI / 4.0),
        (
            "minimize x + y subject to x^2 + y^2 <= pi",
            -(2.0 * PI).sqrt(),
        ),
        ("minimize x subject to x^2 + sqrt(2)*y^2 == pi", -PI.sqrt()),
    ]);
}

#[test]
fn constraints_that_are_dependent_through_a_constant_stay_consistent() {
    let outcome = ask(
        "minimize x^2 subject to x == sqrt(3), -3x == -3*sqrt(3) with order = 1, certify = false",
    );
    assert!((outcome.findings.relaxation.unwrap() - 3.0).abs() < 1e-7);
}

#[test]
fn infeasible_and_unbounded() {
    optima(&[
        ("minimize x subject to x^2 + y^2 <= 1, x*y >= 0.6", INFINITY),
        ("minimize x subject to x == 1, x == 2", INFINITY),
        (
            "minimize x subject to x >= 1, y >= 1, x + y <= 1.9999999",
            INFINITY,
        ),
        ("maximize x subject to x^2 + 1 == 0", -INFINITY),
        ("minimize x^2 + y^2 - x*y^2 - 3/2*x^2*y", -INFINITY),
        ("minimize (y - x^2)^2 - x", -INFINITY),
        ("maximize x subject to x*y == 1, y >= 0", INFINITY),
        ("maximize y subject to y == x^2 + 1", INFINITY),
    ]);
}

#[test]
fn short_optima_are_exact() {
    assert_eq!(bounds(&ask("minimize x^2 - 4x")), [-4.0, -4.0]);
    assert_eq!(bounds(&ask("minimize x^4 - x^2")), [-0.25, -0.25]);
}

#[test]
fn a_tolerance_beyond_double_precision() {
    optima(&[(
        "minimize x + y subject to x^2 + y^2 == 3 with tol = 1e-18",
        -6_f64.sqrt(),
    )]);
}

#[test]
fn a_tolerance_out_of_reach_still_gets_a_lower_bound() {
    let [lower, upper] = bounds(&ask(
        "minimize x subject to x^2 == 2 with tol = 1e-60, order = 1",
    ));
    assert!(-SQRT_2 - 1e-8 < lower && lower <= upper && upper < -SQRT_2 + 1e-8);
}

#[test]
fn all_four_minimisers_of_himmelblau() {
    let points = ask("minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2")
        .findings
        .points;
    let known = [
        [3.584428, -1.848126],
        [3.0, 2.0],
        [-2.805118, 3.131312],
        [-3.779310, -3.283186],
    ];
    assert_eq!(points.len(), 4);
    for (point, known) in points.iter().zip(known) {
        assert!(
            (point[0] - known[0]).abs() < 1e-5 && (point[1] - known[1]).abs() < 1e-5,
            "{point:?}"
        );
    }
}

#[test]
fn minimisers_come_with_their_mirror_images() {
    let outcome = ask("minimize x^4 + 2y^4 + 3z^4 subject to x^2 + y^2 + z^2 == 1");
    assert_eq!(outcome.findings.points.len(), 8);
}

#[test]
fn a_given_order_proves_its_own_bound() {
    // The Goemans–Williamson bound on the largest cut of a pentagon.
    let relaxed = 2.5 * (1.0 + (PI / 5.0).cos());
    let cut = "maximize sum((1 - u[i]*u[mod(i, 5) + 1])/2 for i in 1..5) subject to tensor(u[i]^2 for i in 1..5) == 1 with order = 1";
    let outcome = ask(cut);
    assert_eq!(outcome.status, Status::Partial);
    assert!((outcome.findings.relaxation.unwrap() - relaxed).abs() < 1e-7);
    let [lower, upper] = bounds(&outcome);
    assert!(lower == 4.0 && relaxed <= upper && upper < relaxed + 1e-5);

    let numbers = ask(&format!("{cut}, certify = false"));
    assert!(
        numbers.proved.is_none() && (numbers.findings.relaxation.unwrap() - relaxed).abs() < 1e-7
    );
}

#[test]
fn sparsity_reaches_many_variables() {
    optima(&[
        (
            "var v[150]; minimize sum((v[i]^2 - 1)^2 for i in 1..150) + sum((v[i] - v[i+1])^2 for i in 1..149) + 2",
            2.0,
        ),
        (
            "var v[40]; minimize sum(100(v[i+1] - v[i]^2)^2 + (1 - v[i])^2 for i in 1..39)",
            0.0,
        ),
    ]);
}

#[test]
fn a_relaxation_that_cannot_fit_is_refused_with_its_size() {
    let outcome = ask(
        "var v[60]; minimize sum(v[i]^10 for i in 1..60) subject to sphere(v) with method = lasserre",
    );
    assert_eq!(bounds(&outcome)[0], -INFINITY);
    assert!(
        outcome
            .findings
            .attempts
            .iter()
            .any(|line| line.contains("not built") && line.contains("side 8.260e6")),
        "{:?}",
        outcome.findings
    );
    assert!(!outcome.findings.advice.is_empty());
}

#[test]
fn the_exported_program_has_the_bound_of_the_relaxation() {
    use tpo::solve::sdp;
    let horn = "[[1,-1,1,1,-1],[-1,1,-1,1,1],[1,-1,1,-1,1],[1,1,-1,1,-1],[-1,1,1,-1,1]]";
    for (question, bound) in [
        ("var x; minimize 1000x^4 - 2000x^2 + 7".to_string(), -993.0),
        // Nie, Yang and Zhang, Table 1.
        (format!("copositive {horn} with order = 2"), -0.0472136),
    ] {
        let script = tpo::lang::parse("test", &question).unwrap();
        let task = tpo::lang::tasks(&script, ".".as_ref()).unwrap().remove(0);
        let (program, offset) = prove::polynomial::export(&task).unwrap();
        let solution = sdp::solve(&program, &Default::default(), &Control::default()).unwrap();
        let error = offset - solution.primal_objective - bound;
        assert!(
            error.abs() < 1e-6 * bound.abs().max(1.0),
            "{question}: {error}"
        );
    }
}
