//! `tpo explain --coq`, judged by Coq where it is installed.

use serde_json::{Value, json};

use crate::explain::awkward_names;
use crate::support::*;

/// A question, and the theorem that its file must state.
const THEOREMS: [(&str, &str); 15] = [
    (
        "prove x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 >= 0",
        "inequality : forall x y : R, 0 <= x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1.",
    ),
    (
        "prove x^2 - x + 1/3 > 0",
        "inequality : forall x : R, 0 < x^2 - x + 1/3.",
    ),
    (
        "prove x*y <= 1/4 subject to x + y == 1, x >= 0",
        "forall x y : R, 0 <= x -> x + y - 1 = 0 -> 0 <= -x*y + 1/4.",
    ),
    (
        "prove x^2 + sqrt(2)*x + 1 >= 0",
        "0 <= x^2 + x*(sqrt 2) + 1.",
    ),
    (
        "prove x^2 + pi*x + pi^2/3 + sqrt(3)*sin(1) >= 1",
        "Hypothesis enclosure",
    ),
    ("prove 1 >= 0", "inequality : 0 <= 1."),
    (
        "prove x^3 >= x subject to x >= 0",
        "counterexample : exists x : R, 0 <= x /\\ x^3 - x < 0.",
    ),
    (
        "prove x^2 + sqrt(2)*x > 0",
        "counterexample : exists x : R,",
    ),
    (
        "sos x^4 - 2*x*y + y^2 + x^2",
        "sum_of_squares : forall x y : R,",
    ),
    (
        "minimize x^4 - 2*x^2 subject to x >= 0",
        "upper_bound : exists x : R, 0 <= x /\\ x^4 - 2*x^2 <= -1.",
    ),
    (
        "maximize x + y subject to x^2 + y^2 <= 2",
        "lower_bound : exists x y : R, 0 <= -x^2 - y^2 + 2 /\\ 2 <= x + y.",
    ),
    (
        "minimize x subject to x^3 == 2",
        "upper_bound cannot be exported: it uses the rule Box",
    ),
    (
        "minimize x subject to x^2 <= -1",
        "infeasible : forall x : R, 0 <= -x^2 - 1 -> False.",
    ),
    (
        "minimize x^3 subject to y >= x^2",
        "unbounded : forall bound : R, exists x y : R, 0 <= -x^2 + y /\\ x^3 < bound.",
    ),
    (
        "maximize x subject to x*y == 1",
        "exists x y : R, x*y - 1 = 0 /\\ bound < x.",
    ),
];

fn export(folder: &Folder, name: &str) -> Ended {
    folder.tpo(&["explain", &format!("{name}.cert.json"), "--coq"])
}

/// Has Coq judge the files in one run, each as a module.
fn compile(folder: &Folder, files: &[String]) -> Option<Ended> {
    let module = |(index, file)| format!("Module File{index}.\n{file}End File{index}.\n");
    folder.write(
        "all.v",
        files.iter().enumerate().map(module).collect::<String>(),
    );
    is_installed("coqc").then(|| folder.call("coqc", &["-w", "none", "all.v"]))
}

fn assert_accepted(folder: &Folder, files: &[String]) {
    if let Some(ended) = compile(folder, files) {
        assert_eq!(ended.status, Some(0), "{}", ended.err);
    }
}

#[test]
fn coq_accepts_what_the_search_finds() {
    let folder = Folder::new();
    let mut files = Vec::new();
    for (index, (question, theorem)) in THEOREMS.iter().enumerate() {
        folder.run(&format!("var x, y; p{index}: {question}"));
        let file = export(&folder, &format!("p{index}"))
            .exits(0)
            .prints(theorem)
            .out;
        assert!(!file.contains("Admitted") && !file.contains("Axiom"));
        files.push(file);
    }
    assert_accepted(&folder, &files);
}

#[test]
fn coq_accepts_each_way_to_cancel_a_multiplier() {
    let folder = Folder::new();
    let mut files = Vec::new();
    let mut add = |polynomial: Value, set: Value, proof: Value| {
        let question = json!({"prove": {"polynomial": polynomial, "strict": false, "set": set}});
        let problem =
            json!({"variables": ["x", "y"], "constants": [{"sqrt": "1/2"}], "question": question});
        folder.certificate(
            "made",
            problem,
            json!({"holds": true}),
            json!({"nonnegative": proof}),
        );
        files.push(export(&folder, "made").exits(0).out);
    };
    let times = |multiplier: Value, reason: Value, mut identity: Value| {
        identity["identity"]["multiplier"] = json!({"polynomial": multiplier, "proof": reason});
        identity
    };
    let with_margin = |mut identity: Value| {
        identity["identity"]["margin"] = json!("1");
        identity
    };
    let (x, x_squared) = (json!({"x1": "1"}), json!({"x1^2": "1"}));

    // (x − y)² vanishes on a line, on all of space and on a half-plane.
    for set in [json!({}), json!({"inequalities": [{"x2": "2"}]})] {
        let reason = squares(&[json!({"x1": "1", "x2": "-1"})]);
        let product = squares(&[json!({"x1^2": "1", "x1*x2": "-1"})]);
        add(
            x_squared.clone(),
            set,
            times(
                json!({"x1^2": "1", "x1*x2": "-2", "x2^2": "1"}),
                reason,
                product,
            ),
        );
    }
    // 1 + x² is positive, with a margin in the product and without.
    let (positive, set) = (
        json!({"1": "1", "x1^2": "1"}),
        json!({"equalities": [{"x2": "1"}]}),
    );
    let reason = with_margin(squares(std::slice::from_ref(&x)));
    add(
        x_squared.clone(),
        set.clone(),
        times(
            positive.clone(),
            reason.clone(),
            squares(&[x.clone(), x_squared.clone()]),
        ),
    );
    add(json!("1"), set, times(positive, reason.clone(), reason));
    // −1 = x² + (−x² − 1) refutes x² + 1 ≤ 0.
    let mut empty = squares(&[x]);
    empty["identity"]["squares"]
        .as_array_mut()
        .unwrap()
        .push(json!({"constraints": [0], "basis": ["1"], "remainder": [[0, 0, "1"]]}));
    add(
        json!({"1": "1", "x1^2": "1"}),
        json!({}),
        json!({"refutation": empty}),
    );
    // The square of √(1/2)·x.
    add(
        json!({"x1^2": "1/2"}),
        json!({}),
        squares(&[json!({"x1*c1": "1"})]),
    );
    assert_accepted(&folder, &files);
}

#[test]
fn coq_rejects_a_false_inequality() {
    let folder = Folder::new();
    folder
        .run("var x, y; prove x^2 - 2*x*y + y^2 >= 0")
        .exits(0);
    let file = export(&folder, "q1")
        .exits(0)
        .prints("x^2 - 2*x*y + y^2")
        .out;
    if let Some(ended) = compile(&folder, &[file.replace("- 2*x*y", "- 3*x*y")]) {
        ended.exits(1).complains("not a valid field equation");
    }
}

#[test]
fn names_stay_text_in_coq() {
    let folder = Folder::new();
    awkward_names(&folder);
    let file = export(&folder, "names")
        .exits(0)
        .prints("variable2 is fun.")
        .out;
    assert_accepted(&folder, &[file + "Fail Check cheat.\n"]);
}

#[test]
fn other_rules_cannot_be_exported() {
    let folder = Folder::new();
    for (question, rule) in [
        (format!("sos {MOTZKIN}"), "Functional"),
        ("prove x < 0 subject to x^3 == 2".into(), "Box"),
        (
            "copositive [[1, -1], [-1, 1]] with method = supports".into(),
            "Supports",
        ),
        ("zeig [[1]]".into(), "eigenvalues"),
    ] {
        folder.run(&format!("var x, y; {question}"));
        assert_eq!(
            export(&folder, "q1")
                .exits(2)
                .complains("cannot be exported")
                .complains(rule)
                .out,
            ""
        );
    }
}
