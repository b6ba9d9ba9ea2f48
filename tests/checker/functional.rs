use serde_json::{Value, json};
use tpo::Rejection;
use tpo::check::functional::{Fault, square_basis};
use tpo::check::{Context, semidefinite};
use tpo::exact::{Constants, Polynomial};

use super::*;

fn not_sos(polynomial: Value, moments: Value, rows: Value) -> Value {
    certificate(
        json!({"sos": {"polynomial": polynomial}}),
        json!({"holds": false}),
        json!({"functional": {"moments": moments, "factor": {"scale": "1", "rows": rows}}}),
    )
}

fn motzkin() -> Value {
    json!({"x1^4*x2^2": "1", "x1^2*x2^4": "1", "x1^2*x2^2": "-3", "1": "1"})
}

pub fn accepted() -> Vec<(&'static str, Value)> {
    vec![
        (
            "Motzkin",
            not_sos(motzkin(), json!({"x1^2*x2^2": "1"}), json!([])),
        ),
        (
            "odd degree",
            not_sos(
                json!({"x1^3": "1", "1": "1"}),
                json!({"x1^3": "-1"}),
                json!([]),
            ),
        ),
        (
            "evaluation at x = -2",
            not_sos(
                json!({"x1^2": "1", "x1": "3", "1": "1"}),
                json!({"1": "1", "x1": "-2", "x1^2": "4"}),
                json!([["1"], ["-2"]]),
            ),
        ),
    ]
}

#[test]
fn accepts_separating_functionals() {
    accepts(&accepted());
}

#[test]
fn rejects_others() {
    let square = json!({"x1^2": "1", "x1": "2", "1": "1"});
    // (x² − 1)² + 2x² has no term x², and yet a square may hold x.
    let hidden = json!({"x1^4": "1", "x1^3": "2", "x1": "-2", "1": "1"});
    let indefinite = |row| semidefinite::Fault::NotDominant { row }.into();
    rejects(vec![
        (
            "zero on the polynomial",
            not_sos(
                square.clone(),
                json!({"1": "1", "x1": "-1", "x1^2": "1"}),
                json!([["1"], ["-1"]]),
            ),
            Fault::NotNegative.into(),
        ),
        (
            "an indefinite moment matrix",
            not_sos(
                square,
                json!({"1": "1", "x1": "-2", "x1^2": "1"}),
                json!([["1"], ["-2"]]),
            ),
            indefinite(1),
        ),
        (
            "a monomial left out of the basis",
            not_sos(hidden, json!({"x1": "1"}), json!([])),
            indefinite(0),
        ),
        (
            "negative for some values of a constant only",
            with_constants(
                not_sos(json!({"c1": "1"}), json!("1"), json!([])),
                enclosed("-1", "1"),
            ),
            Fault::NotNegative.into(),
        ),
        (
            "a constant as a moment",
            with_constants(
                not_sos(json!({"c1": "1"}), json!({"c1": "-1"}), json!([])),
                enclosed("1", "2"),
            ),
            Rejection::OutOfRange("a moment"),
        ),
    ]);
}

#[test]
fn the_basis_of_motzkin_is_half_its_newton_polytope() {
    let polynomial: Polynomial = serde_json::from_value(motzkin()).unwrap();
    let basis = square_basis(&polynomial, &Context::new(&Constants::default(), 0)).unwrap();
    assert_eq!(format!("{basis:?}"), "[1, x1*x2, x1*x2^2, x1^2*x2]");
}
