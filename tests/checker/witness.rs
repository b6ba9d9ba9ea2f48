use serde_json::{Value, json};
use tpo::Rejection;
use tpo::check::{krawczyk, point};

use super::*;

fn refuted(question: Value, witness: Value) -> Value {
    certificate(
        question,
        json!({"holds": false}),
        json!({"counterexample": witness}),
    )
}

fn at(polynomial: Value, strict: bool, set: Value, point: Value) -> Value {
    refuted(prove(polynomial, strict, set), json!({"point": point}))
}

fn unbounded(objective: Value, set: Value, curve: Value) -> Value {
    certificate(
        json!({"minimize": {"objective": objective, "set": set}}),
        json!({"bounds": {"lower": "-inf", "upper": "-inf"}}),
        json!({"optimum": {"curve": curve}}),
    )
}

/// "max x ≥ lower on x² = square", by a box around 1.414 that is changed as asked.
fn root(square: &str, lower: &str, change: Value) -> Value {
    let equation = json!({"x1^2": "1", "1": format!("-{square}").replace("--", "")});
    let mut solution = json!({
        "center": ["707/500", "0"], "radius": "1/1000", "free": [0],
        "equations": [equation], "inverse": [["7/20"]], "cofactors": [[], [[0, "1"]]],
    });
    change
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| solution[key] = value.clone());
    certificate(
        json!({"maximize": {"objective": {"x1": "1"}, "set": {"equalities": [equation]}}}),
        json!({"bounds": {"lower": lower, "upper": "inf"}}),
        json!({"optimum": {"witness": {"box": solution}}}),
    )
}

pub fn accepted() -> Vec<(&'static str, Value)> {
    let hyperbola = json!({"equalities": [{"x1*x2": "1", "1": "-1"}]});
    vec![
        (
            "a negative value",
            at(
                json!({"x1*x2": "1"}),
                false,
                json!({"inequalities": [{"x1": "1"}]}),
                json!(["1", "-1/2"]),
            ),
        ),
        (
            "a zero against a strict claim",
            at(json!({"x1^2": "1"}), true, json!({}), json!(["0", "0"])),
        ),
        (
            "an algebraic point",
            with_constants(
                at(
                    json!({"x1": "-1"}),
                    false,
                    json!({"equalities": [{"x1^2": "1", "1": "-2"}]}),
                    json!([{"c1": "1"}, "0"]),
                ),
                json!([{"sqrt": "2"}]),
            ),
        ),
        (
            "a ray",
            unbounded(
                json!({"x1^3": "1", "x2": "1"}),
                json!({}),
                json!([{"x1": "-1"}, "5"]),
            ),
        ),
        (
            "a hyperbola",
            unbounded(
                json!({"x1": "-1"}),
                hyperbola,
                json!([{"x1": "1"}, {"x2": "1"}]),
            ),
        ),
        ("a box around a root", root("2", "7/5", json!({}))),
    ]
}

#[test]
fn accepts_sound_witnesses() {
    accepts(&accepted());
}

#[test]
fn rejects_unsound_points_and_curves() {
    use point::Fault::*;
    let x = json!({"x1": "1"});
    let minimum = |upper: &str| {
        certificate(
            json!({"minimize": {"objective": x, "set": {"inequalities": [x]}}}),
            json!({"bounds": {"lower": "-inf", "upper": upper}}),
            json!({"optimum": {"witness": {"point": ["0", "0"]}}}),
        )
    };
    rejects(vec![
        (
            "a zero against a weak claim",
            at(json!({"x1^2": "1"}), false, json!({}), json!(["0", "0"])),
            Violated { condition: 0 }.into(),
        ),
        (
            "outside the set",
            at(
                x.clone(),
                false,
                json!({"inequalities": [x]}),
                json!(["-1", "0"]),
            ),
            Violated { condition: 1 }.into(),
        ),
        (
            "nearly on the set",
            at(
                x.clone(),
                false,
                json!({"equalities": [x]}),
                json!(["-1/1000000000000000000000", "0"]),
            ),
            Violated { condition: 1 }.into(),
        ),
        (
            "too few coordinates",
            at(x.clone(), false, json!({}), json!(["-1"])),
            WrongDimension.into(),
        ),
        (
            "a variable as a coordinate",
            at(x.clone(), false, json!({}), json!([{"x2": "1"}, "-1"])),
            Rejection::OutOfRange("an indeterminate"),
        ),
        (
            "negative for some values of a constant only",
            with_constants(
                at(json!({"c1": "1"}), false, json!({}), json!(["0", "0"])),
                enclosed("-1", "1"),
            ),
            Violated { condition: 0 }.into(),
        ),
        (
            "a bound below the value",
            minimum("-1/1000"),
            Violated { condition: 1 }.into(),
        ),
        (
            "a point for an infinite bound",
            minimum("-inf"),
            Rejection::Mismatch,
        ),
        (
            "a curve that rises",
            unbounded(x.clone(), json!({}), json!([{"x1": "1"}, "0"])),
            NotFalling.into(),
        ),
        (
            "a curve that converges",
            unbounded(x.clone(), json!({}), json!([{"x2": "-1", "1": "-1"}, "0"])),
            NotFalling.into(),
        ),
        (
            "t times 1/t",
            unbounded(x.clone(), json!({}), json!([{"x1*x2": "-1"}, "0"])),
            NotFalling.into(),
        ),
        (
            "a curve that leaves the set",
            unbounded(
                x.clone(),
                json!({"inequalities": [{"x1": "1", "1": "1000"}]}),
                json!([{"x1": "-1"}, "0"]),
            ),
            Violated { condition: 0 }.into(),
        ),
        (
            "a curve that only nears an equality",
            unbounded(
                x.clone(),
                json!({"equalities": [{"x2": "1"}]}),
                json!([{"x1": "-1"}, {"x2": "1"}]),
            ),
            Violated { condition: 0 }.into(),
        ),
    ]);
}

#[test]
fn rejects_unsound_boxes() {
    use krawczyk::Fault::*;
    rejects(vec![
        (
            "no real root",
            root("-2", "0", json!({})),
            NotContracted { row: 0 }.into(),
        ),
        (
            "a singular inverse",
            root("-2", "0", json!({"inverse": [["0"]]})),
            NotContracted { row: 0 }.into(),
        ),
        (
            "a box beside the root",
            root("2", "0", json!({"radius": "1/100000"})),
            NotContracted { row: 0 }.into(),
        ),
        (
            "no radius",
            root("2", "0", json!({"radius": "0"})),
            NoRadius.into(),
        ),
        (
            "a bound that holds on part of the box",
            root("2", "14143/10000", json!({})),
            Violated { condition: 0 }.into(),
        ),
        (
            "another equation",
            root("-2", "0", json!({"equations": [{"x1^2": "1", "1": "-2"}]})),
            Violated { condition: 1 }.into(),
        ),
        (
            "an equality that is only small",
            root("2", "0", json!({"cofactors": [[], []]})),
            Violated { condition: 1 }.into(),
        ),
        (
            "more equations than free variables",
            root("2", "0", json!({"free": []})),
            WrongShape.into(),
        ),
        (
            "a variable that is free twice",
            root(
                "2",
                "0",
                json!({"free": [0, 0], "equations": ["0", "0"], "inverse": [["1", "0"], ["0", "1"]]}),
            ),
            WrongShape.into(),
        ),
        (
            "a condition left out",
            root("2", "0", json!({"cofactors": [[]]})),
            WrongShape.into(),
        ),
    ]);
}
