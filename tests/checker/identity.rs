use serde_json::{Value, json};
use tpo::Rejection;
use tpo::check::identity::Fault;
use tpo::check::semidefinite::Fault as Matrix;

use super::*;

fn holds(question: Value, identity: Value) -> Value {
    certificate(
        question,
        json!({"holds": true}),
        json!({"nonnegative": {"identity": identity}}),
    )
}

fn everywhere(polynomial: Value, identity: Value) -> Value {
    holds(prove(polynomial, false, json!({})), identity)
}

/// s = x², with its proof.
fn x_squared() -> Value {
    json!({"polynomial": {"x1^2": "1"}, "proof": {"identity": {"squares": [square("1", json!({"x1": "1"}))]}}})
}

fn minimum(set: Value, lower: &str, bound: Value) -> Value {
    certificate(
        json!({"minimize": {"objective": {"x1": "1"}, "set": set}}),
        json!({"bounds": {"lower": lower, "upper": "inf"}}),
        json!({"optimum": {"bound": bound}}),
    )
}

/// x ≥ 0 where x² = 0, from −x²ᵏ = cofactor · x².
fn stengle(strict: bool, power: u8, cofactor: Value) -> Value {
    let identity = json!({"identity": {"squares": [], "cofactors": [[0, cofactor]]}});
    certificate(
        prove(
            json!({"x1": "1"}),
            strict,
            json!({"equalities": [{"x1^2": "1"}]}),
        ),
        json!({"holds": true}),
        json!({"nonnegative": {"stengle": {"power": power, "proof": identity}}}),
    )
}

pub fn accepted() -> Vec<(&'static str, Value)> {
    let (x, y) = (json!({"x1": "1"}), json!({"x2": "1"}));
    vec![
        (
            "a square",
            everywhere(
                json!({"x1^2": "1", "x1*x2": "-2", "x2^2": "1"}),
                json!({"squares": [square("1", json!({"x1": "1", "x2": "-1"}))]}),
            ),
        ),
        (
            "a factor and a remainder",
            everywhere(
                json!({"x1^2": "2", "x1*x2": "5", "x2^2": "5"}),
                json!({"squares": [{"basis": [x, y], "factor": {"scale": "1/4", "rows": [["2"], ["4"]]}, "remainder": [[0, 0, "1"], [1, 0, "1/2"], [1, 1, "1"]]}]}),
            ),
        ),
        (
            "a power that vanishes",
            stengle(false, 2, json!({"x1^2": "-1"})),
        ),
        (
            "a margin",
            holds(
                prove(json!({"x1^2": "1", "1": "1"}), true, json!({})),
                json!({"margin": "1", "squares": [square("1", x.clone())]}),
            ),
        ),
        (
            "a product of constraints",
            holds(
                prove(
                    json!({"x1*x2": "1"}),
                    false,
                    json!({"inequalities": [x, y]}),
                ),
                json!({"squares": [{"constraints": [0, 1], "basis": ["1"], "remainder": [[0, 0, "1"]]}]}),
            ),
        ),
        (
            "an equality",
            holds(
                prove(
                    y.clone(),
                    false,
                    json!({"equalities": [{"x2": "1", "x1^2": "-1"}]}),
                ),
                json!({"squares": [square("1", x.clone())], "cofactors": [[0, "1"]]}),
            ),
        ),
        (
            "a multiplier with zeros, on all of space",
            everywhere(
                json!({"x2^2": "1"}),
                json!({"multiplier": x_squared(), "squares": [square("1", json!({"x1*x2": "1"}))]}),
            ),
        ),
        (
            "an empty set",
            minimum(
                json!({"inequalities": [{"x1^2": "-1", "1": "-1"}]}),
                "inf",
                json!({"identity": {"squares": [square("1", x.clone()), {"constraints": [0], "basis": ["1"], "remainder": [[0, 0, "1"]]}]}}),
            ),
        ),
        (
            "a refutation",
            minimum(
                json!({"inequalities": [x]}),
                "-1",
                json!({"refutation": {"identity": {"squares": [
                    {"constraints": [0], "basis": ["1"], "remainder": [[0, 0, "1"]]},
                    {"constraints": [1], "basis": ["1"], "remainder": [[0, 0, "1"]]},
                ]}}}),
            ),
        ),
        (
            "an enclosure in the remainder",
            with_constants(
                everywhere(
                    json!({"x1^2*c1": "1"}),
                    json!({"squares": [{"basis": [x], "remainder": [[0, 0, {"c1": "1"}]]}]}),
                ),
                enclosed("3", "4"),
            ),
        ),
        (
            "a square root in the basis",
            with_constants(
                everywhere(
                    json!({"x1^2": "1", "x1*c1": "-2", "1": "2"}),
                    json!({"squares": [square("1", json!({"x1": "1", "c1": "-1"}))]}),
                ),
                json!([{"sqrt": "2"}]),
            ),
        ),
    ]
}

#[test]
fn accepts_sound_identities() {
    accepts(&accepted());
}

#[test]
fn rejects_unsound_identities() {
    let (x, y) = (json!({"x1": "1"}), json!({"x2": "1"}));
    let minus_x_squared = json!({"x1^2": "-1"});
    let weighted = |weight: Value| json!({"squares": [{"weight": weight, "basis": [x], "remainder": [[0, 0, "1"]]}]});
    rejects(vec![
        (
            "another polynomial",
            everywhere(
                json!({"x1^2": "1", "1": "-1/1000000000000000000000"}),
                json!({"squares": [square("1", x.clone())]}),
            ),
            Fault::SidesDiffer.into(),
        ),
        (
            "a negative diagonal",
            everywhere(
                minus_x_squared.clone(),
                json!({"squares": [square("-1", x.clone())]}),
            ),
            Matrix::NotDominant { row: 0 }.into(),
        ),
        (
            "a zero pivot with a row that is not zero",
            everywhere(
                json!({"x1*x2": "2", "x2^2": "9"}),
                json!({"squares": [{"basis": [x, y], "remainder": [[0, 1, "1"], [1, 1, "9"]]}]}),
            ),
            Matrix::NotDominant { row: 0 }.into(),
        ),
        (
            "an entry split between the triangles",
            everywhere(
                json!({"x1^2": "1", "x1*x2": "4", "x2^2": "1"}),
                json!({"squares": [{"basis": [x, y], "remainder": [[0, 0, "1"], [1, 1, "1"], [0, 1, "1"], [1, 0, "1"]]}]}),
            ),
            Matrix::NotDominant { row: 0 }.into(),
        ),
        (
            "a negative scale",
            everywhere(
                minus_x_squared.clone(),
                json!({"squares": [{"basis": [x], "factor": {"scale": "-1", "rows": [["1"]]}}]}),
            ),
            Matrix::NegativeScale.into(),
        ),
        (
            "a factor that is too long",
            everywhere(
                json!({"x1^2": "1"}),
                json!({"squares": [{"basis": [x], "factor": {"scale": "1", "rows": [["1"], ["1"]]}}]}),
            ),
            Matrix::WrongSide.into(),
        ),
        (
            "a factor whose square passes a machine word",
            everywhere(
                json!({"x1^2": "-85070591730234615921206094816424427517"}),
                json!({"squares": [{"basis": [x], "factor": {"scale": "1", "rows": [["9223372036854775807", "9223372036854775807", "9223372036854775807"]]}}]}),
            ),
            Fault::SidesDiffer.into(),
        ),
        (
            "a negative weight",
            everywhere(minus_x_squared.clone(), weighted(json!("-1"))),
            Fault::NegativeWeight.into(),
        ),
        (
            "a variable as a weight",
            everywhere(json!({"x1^2*x2": "1"}), weighted(y.clone())),
            Rejection::OutOfRange("a variable"),
        ),
        (
            "a strict claim from a power that vanishes",
            stengle(true, 1, json!("-1")),
            tpo::check::stengle::Fault::Strict.into(),
        ),
        (
            "a power with the wrong sign",
            stengle(false, 1, json!("1")),
            Fault::SidesDiffer.into(),
        ),
        (
            "a negative margin",
            everywhere(json!("-1"), json!({"margin": "-1", "squares": []})),
            Fault::NegativeMargin.into(),
        ),
        (
            "a strict claim without a margin",
            holds(
                prove(json!({"x1^2": "1"}), true, json!({})),
                json!({"squares": [square("1", x.clone())]}),
            ),
            Fault::NotStrict.into(),
        ),
        (
            "the zero multiplier",
            everywhere(
                json!("-1"),
                json!({"multiplier": {"polynomial": "0", "proof": {"identity": {"squares": []}}}, "squares": []}),
            ),
            Fault::ZeroMultiplier.into(),
        ),
        (
            "a multiplier that vanishes on the set",
            holds(
                prove(json!("-1"), false, json!({"equalities": [x]})),
                json!({"multiplier": x_squared(), "squares": [], "cofactors": [[0, {"x1": "-1"}]]}),
            ),
            Fault::NotStrict.into(),
        ),
        (
            "a multiplier that vanishes on a cone without interior",
            holds(
                prove(
                    json!("-1"),
                    false,
                    json!({"inequalities": [x, {"x1": "-1"}]}),
                ),
                json!({"multiplier": x_squared(), "squares": [{"constraints": [0, 1], "basis": ["1"], "remainder": [[0, 0, "1"]]}]}),
            ),
            Fault::NotStrict.into(),
        ),
        (
            "a multiplier that is zero for one value of a constant",
            with_constants(
                everywhere(
                    json!("1"),
                    json!({"multiplier": {"polynomial": {"c1^2": "1"}, "proof": {"identity": {"squares": [square("1", json!({"c1": "1"}))]}}}, "squares": [square("1", json!({"c1": "1"}))]}),
                ),
                enclosed("-1", "1"),
            ),
            Fault::ZeroMultiplier.into(),
        ),
        (
            "a multiplier that is zero in the field",
            with_constants(
                everywhere(
                    json!("-1"),
                    json!({"multiplier": {"polynomial": {"c1": "1", "1": "-2"}, "proof": {"identity": {"squares": []}}}, "squares": []}),
                ),
                json!([{"sqrt": "4"}]),
            ),
            Fault::ZeroMultiplier.into(),
        ),
        (
            "a value chosen from an enclosure",
            with_constants(
                everywhere(
                    json!({"x1^2*c1": "1"}),
                    json!({"squares": [{"basis": [x], "remainder": [[0, 0, {"c1": "1"}]]}]}),
                ),
                enclosed("-1", "4"),
            ),
            Matrix::NotDominant { row: 0 }.into(),
        ),
        (
            "an inequality that does not exist",
            everywhere(
                x.clone(),
                json!({"squares": [{"constraints": [0], "basis": ["1"], "remainder": [[0, 0, "1"]]}]}),
            ),
            Rejection::OutOfRange("an inequality"),
        ),
        (
            "an inequality used as an equality",
            holds(
                prove(json!({"x1": "-1"}), false, json!({"inequalities": [x]})),
                json!({"squares": [], "cofactors": [[0, "-1"]]}),
            ),
            Rejection::OutOfRange("an equality"),
        ),
        (
            "an entry outside the matrix",
            everywhere(
                json!("0"),
                json!({"squares": [{"basis": [x], "remainder": [[0, 1, "0"]]}]}),
            ),
            Rejection::OutOfRange("an entry of a matrix"),
        ),
        (
            "an inequality proved for `sos`",
            certificate(
                json!({"sos": {"polynomial": "0"}}),
                json!({"holds": true}),
                json!({"nonnegative": {"identity": {"squares": []}}}),
            ),
            Rejection::Mismatch,
        ),
    ]);
}
