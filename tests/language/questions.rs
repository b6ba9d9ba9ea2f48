//! The problems that questions evaluate to.

use std::time::Duration;

use serde_json::{Value, json};
use tpo::exact::Rational;
use tpo::lang::{Method, Options, PartitionCone};

use crate::run;

fn problem(script: &str) -> Value {
    serde_json::to_value(&*run(script).tasks.pop().unwrap().problem).unwrap()
}

#[test]
fn a_problem_holds_only_the_variables_that_it_mentions() {
    let script = "var t, u[3], x\nmaximize x*u[2]\n  subject to 0 <= x <= 1,\n  u[i]^2 == 1 for i in 2..3, x >= x";
    let set = json!({
        "inequalities": [{"x3": "1"}, {"x3": "-1", "1": "1"}],
        "equalities": [{"x1^2": "1", "1": "-1"}, {"x2^2": "1", "1": "-1"}],
    });
    let question = json!({"maximize": {"objective": {"x1*x3": "1"}, "set": set}});
    assert_eq!(
        problem(script),
        json!({"variables": ["u[2]", "u[3]", "x"], "question": question})
    );
}

#[test]
fn constraints_have_several_spellings() {
    let with = |constraints| {
        problem(&format!(
            "var u[2]; let ball(v) = dot(v, v) <= 1; minimize u[1] subject to {constraints}"
        ))
    };
    assert_eq!(with("simplex(u)"), with("u[1] >= 0, 0 ≤ u[2], sum(u) == 1"));
    assert_eq!(with("sphere(u)"), with("u[1]^2 + u[2]^2 == 1"));
    assert_eq!(with("sphere(u[1], u[2])"), with("sphere(u)"));
    assert_eq!(
        with("u >= [1, 2] and ball(u)"),
        with("u[1] >= 1, u[2] >= 2, 1 >= dot(u, u)")
    );
}

#[test]
fn prove_moves_everything_to_the_greater_side() {
    let question =
        json!({"prove": {"polynomial": {"x1": "-1", "1": "2"}, "strict": true, "set": {}}});
    assert_eq!(problem("var x; prove x < 2")["question"], question);
}

#[test]
fn a_complex_equation_is_two_real_ones() {
    let script = "var t; complex w, z[2]; minimize t + real(w) subject to z[2] == im";
    assert_eq!(run(script).tasks[0].complex_pairs, [[1, 2], [3, 4]]);
    let problem = problem(script);
    assert_eq!(
        problem["variables"],
        json!(["t", "real(w)", "imag(w)", "real(z[2])", "imag(z[2])"])
    );
    let equalities = &problem["question"]["minimize"]["set"]["equalities"];
    assert_eq!(*equalities, json!([{"x4": "1"}, {"x5": "1", "1": "-1"}]));
}

#[test]
fn the_space_of_a_form_has_whole_vectors_in_the_order_declared() {
    let variables =
        |question| problem(&format!("var y, u[2], x, t; {question}"))["variables"].clone();
    assert_eq!(
        variables("copositive x*y + u[2]^2"),
        json!(["y", "u[1]", "u[2]", "x"])
    );
    assert_eq!(variables("beig x^2, t^2"), json!(["x", "t"]));
    assert_eq!(variables("zeig tensor(x^2, [x, y])"), json!(["x", "y"]));
    assert_eq!(variables("heig ones(3, 2)"), json!(["x[1]", "x[2]"]));
    assert_eq!(
        variables("zeig ones(3, 2) subject to u[1] >= 0"),
        json!(["u[1]", "u[2]"])
    );
    assert_eq!(
        variables("let p = x; var x; minimize p*x"),
        json!(["x'", "x"])
    );
}

#[test]
fn a_matrix_and_its_form_ask_the_same() {
    assert_eq!(
        problem("cp [[1, 2], [2, 3]]"),
        problem("var x[2]; cp x[1]^2 + 4x[1]*x[2] + 3x[2]^2")
    );
}

#[test]
fn eigenvalue_questions_carry_their_range_and_constraints() {
    let expected = json!({
        "kind": "h",
        "a": {"order": 3, "polynomial": {"x1^2*x2": "1"}},
        "b": {"order": 3, "polynomial": {"x1^3": "1", "x2^3": "1"}},
        "above": "1/5",
        "below": null,
        "set": {"inequalities": [{"x2": "1"}]},
    });
    let problem = problem("var t, x, y; heig x^2*y subject to y >= 0 with above = 0.2");
    assert_eq!(problem["question"]["eigenvalues"], expected);
}

#[test]
fn tensor_questions() {
    let tensor = json!({"shape": [1, 2], "real": {"x1*x2": "3"}, "imaginary": {"x1*x3": "1"}});
    let expected = json!({"norm": {"tensor": tensor, "field": "complex"}});
    assert_eq!(
        problem("norm [[3, im]] with field = complex")["question"],
        expected
    );

    let tensor = json!({
        "shape": [2],
        "real": [["1", "0"], ["0", "2"]],
        "imaginary": [["0", "1"], ["-1", "0"]],
    });
    let expected = json!({"hermitian_copositive": {"tensor": tensor, "field": "real"}});
    assert_eq!(
        problem("rhcop hermitian([[1, im], [-im, 2]])")["question"],
        expected
    );

    let expected = json!({"coclique": {"vertices": 4, "edges": [[0, 1, 2], [1, 2, 3]]}});
    assert_eq!(
        problem("coclique graph(4, [[4, 3, 2], [1, 2, 3]])")["question"],
        expected
    );
}

#[test]
fn questions_are_named_by_position_and_repeats_are_numbered() {
    let record = run("sos 1; for i in 1..3 { norm: sos i }; sos 1; q7: sos 1; sos 1");
    let names: Vec<&str> = record.tasks.iter().map(|task| task.name.as_str()).collect();
    assert_eq!(
        names,
        ["q1", "norm", "norm-2", "norm-3", "q5", "q7", "q7-2"]
    );
}

#[test]
fn options_are_read() {
    let script = "let k = 2\ncopositive [[1]]\n  with cone = sos, tol = 10^-k, certify = false,\n  timeout = 1.5, seed = k";
    let expected = Options {
        method: Method::Partition,
        cone: PartitionCone::Sos,
        tol: Rational::new(1, 100),
        certify: false,
        timeout: Duration::from_millis(1500),
        seed: 2,
        ..Options::default()
    };
    assert_eq!(run(script).tasks[0].options, expected);
}
