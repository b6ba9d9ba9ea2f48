//! Certificates that each rule accepts, and those that it rejects, with the reason.

use serde_json::{Value, json};
use tpo::Rejection;
use tpo::check::{coclique, critical, identity, normalize, partition, supports};

use crate::task;

type Row<'a> = (&'a str, Value, Result<(), Rejection>);

fn verify(question: &str, assertion: Value, proof: Value) -> Result<(), Rejection> {
    let problem = task(&format!("var x, y, z\n{question}")).problem;
    let claim = json!({"problem": *problem, "assertion": assertion});
    let text = json!({"format": "tpo-certificate", "version": 1, "claim": claim, "proof": proof});
    tpo::verify(text.to_string().as_bytes()).map(drop)
}

fn assert_table(rule: &str, table: Vec<Row>) {
    for (question, body, expected) in table {
        let proof = json!({"nonnegative": {rule: body}});
        let result = verify(question, json!({"holds": true}), proof);
        assert_eq!(result, expected, "{question} by {body}");
    }
}

fn rejected(fault: impl Into<Rejection>) -> Result<(), Rejection> {
    Err(fault.into())
}

/// The identity: margin + the listed inequalities + Σ cofactor · equality.
fn linear(margin: &str, inequalities: &[usize], cofactors: Value) -> Value {
    let term = |i| json!({"constraints": [i], "basis": ["1"], "remainder": [[0, 0, "1"]]});
    let squares: Vec<Value> = inequalities.iter().map(term).collect();
    json!({"identity": {"margin": margin, "squares": squares, "cofactors": cofactors}})
}

#[test]
fn normalize_needs_a_homogeneous_goal() {
    use normalize::Fault::*;
    let one = linear("1", &[], json!([[0, "1"]]));
    let by = |groups: Value| json!({"groups": groups, "proof": one});
    let (simplex, sphere) = (
        by(json!([{"simplex": [0, 1]}])),
        by(json!([{"sphere": [0, 1]}])),
    );
    let both = json!({
        "groups": [{"sphere": [0]}, {"simplex": [1]}],
        "proof": linear("1", &[], json!([[0, {"x2": "1"}], [1, "1"]])),
    });
    let group = 0;
    #[rustfmt::skip]
    let table = vec![
        ("prove x + y >= 0 subject to x >= 0, y >= 0", simplex.clone(), Ok(())),
        ("prove x^2 + y^2 >= 0", sphere.clone(), Ok(())),
        ("prove x^2*y >= 0 subject to y >= 0", both, Ok(())),
        ("prove x^2 + y^2 > 0", sphere.clone(), rejected(Strict)),
        ("prove x + y >= 0 subject to x >= 0", simplex.clone(), rejected(Unsigned { group })),
        ("prove x + y >= 0 subject to x >= 0, y <= 0", simplex, rejected(Unsigned { group })),
        ("prove 2x^2 + 2y^2 >= 1", sphere.clone(), rejected(NotHomogeneous { group })),
        ("prove x*y >= 0 subject to x >= 2", sphere.clone(), rejected(NotHomogeneous { group })),
        ("prove -1 >= 0 subject to x^2 + y^2 <= 0", sphere, rejected(DegreeZero { group })),
        ("prove x*y >= 0", by(json!([{"sphere": []}])), rejected(BadGroup)),
        ("prove x*y >= 0", by(json!([{"sphere": [0, 0]}])), rejected(BadGroup)),
        ("prove x*y >= 0", by(json!([{"sphere": [0]}, {"sphere": [0]}])), rejected(BadGroup)),
        ("prove x*y >= 0", by(json!([{"sphere": [7]}])), rejected(BadGroup)),
    ];
    assert_table("normalize", table);
}

#[test]
fn critical_needs_exactly_simplices_and_spheres() {
    let by = |proof: Value| json!({"proof": proof});
    // For f = x the multiplier of y is −x, and for f = −x that of x is x − 1.
    let on_edge = by(linear("0", &[0], json!([])));
    let against = by(linear("0", &[3], json!([])));
    // On the circle, the minor of f = x is −y.
    let minor = by(linear("0", &[], json!([[1, "-1"]])));
    let squared = json!({"identity": {
        "squares": [{"basis": [{"x1": "1", "1": "1"}], "remainder": [[0, 0, "1/2"]]}],
        "cofactors": [[0, "-1/2"], [1, {"x2": "-1/2"}]],
    }});
    let wrong_set = || rejected(critical::Fault::WrongSet);
    let differs = || rejected(identity::Fault::SidesDiffer);
    #[rustfmt::skip]
    let table = vec![
        ("prove x >= 0 subject to simplex([x, y])", on_edge.clone(), Ok(())),
        ("prove x + 1 >= 0 subject to sphere([x, y])", by(squared), Ok(())),
        ("prove x >= 0 subject to sphere([x, y])", minor.clone(), differs()),
        ("prove -x >= 0 subject to simplex([x, y])", against, differs()),
        ("prove x >= 0 subject to x >= 0, y >= 0", on_edge.clone(), wrong_set()),
        ("prove x >= 0 subject to x >= 0, x + y == 1", on_edge.clone(), wrong_set()),
        ("prove x >= 0 subject to simplex([x, y]), x <= 1/2", on_edge.clone(), wrong_set()),
        ("prove x >= 0 subject to simplex([x, y]), x == y", on_edge.clone(), wrong_set()),
        ("prove x + z >= 0 subject to simplex([x, y])", on_edge.clone(), wrong_set()),
        ("prove x >= 0 subject to x >= 0, sphere([x, y])", on_edge, wrong_set()),
        ("prove x >= 0 subject to x^2 - y^2 == 1", minor.clone(), wrong_set()),
        ("prove x >= 0 subject to sphere([x, y]), sphere([y, z])", minor.clone(), wrong_set()),
        ("prove x >= 0", minor, wrong_set()),
    ];
    assert_table("critical", table);
}

#[test]
fn critical_derives_the_multipliers_of_a_polynomial_that_is_no_form() {
    let goal = task("var x, y\nprove x^2 - x + 5 >= 0 subject to simplex([x, y])").problem;
    let context = tpo::check::Context::new(&goal.constants, 0);
    let critical = critical::Critical::goal(&goal.goal(&context).unwrap(), &context).unwrap();
    let added: Vec<String> = critical.set.inequalities[2..]
        .iter()
        .map(|g| format!("{g:?}"))
        .collect();
    assert_eq!(
        added,
        ["-x1^2 - x2^2 + 1", "-2*x1^2 + 3*x1 - 1", "-2*x1^2 + x1"]
    );
}

#[test]
fn partition_rebuilds_the_tree() {
    use partition::Fault::*;
    let by = |steps: Value| json!({"steps": steps});
    let halves = json!([{"cut": [0, 1]}, "nonnegative", "nonnegative"]);
    let with = |margin: &str| json!({"margin": margin, "steps": halves});
    let dominant = |weights: Value| by(json!([{"dominant": weights}]));
    let square = json!({"identity": {"squares": [{"basis": [{"x1": "1", "x2": "-1"}], "remainder": [[0, 0, "1"]]}]}});
    let strict = "prove x^2 + y^2 > 1/4 subject to simplex([x, y])";
    #[rustfmt::skip]
    let table = vec![
        ("copositive (x - y)^2", with("0"), Ok(())),
        ("copositive pi*(x - y)^2", with("0"), Ok(())),
        ("copositive (x - y)^2", by(json!([{"proof": square}])), Ok(())),
        ("copositive x^3 + 8y^3 + z^3 - 6x*y*z + x*y^2", dominant(json!(["2", "1", "2"])), Ok(())),
        (strict, with("1/4"), Ok(())),
        (strict, with("0"), rejected(WrongMargin)),
        (strict, with("1/3"), rejected(NegativeCoefficient { step: 1 })),
        ("prove x^2 + y^2 >= 1 subject to simplex([x, y])", with("-1"), rejected(WrongMargin)),
        ("prove x*y > 0 subject to x >= 0, y >= 0", with("1"), rejected(WrongMargin)),
        ("prove x*y >= 0 subject to x >= 0", with("0"), rejected(WrongGoal)),
        ("prove x^2 + y^2 >= x/8 subject to x >= 0, y >= 0", with("0"), rejected(WrongGoal)),
        ("copositive (x - y)^2", by(json!(["nonnegative"])), rejected(NegativeCoefficient { step: 0 })),
        ("copositive y^2 - x*y", with("0"), rejected(NegativeCoefficient { step: 2 })),
        ("copositive y^2 - x*y", by(json!([{"cut": [0, 1]}, "nonnegative"])), rejected(WrongLength)),
        ("copositive x^2 - pi*x*y + y^2", with("0"), rejected(NegativeCoefficient { step: 1 })),
        ("copositive x*y", by(json!(["nonnegative", "nonnegative"])), rejected(WrongLength)),
        ("copositive x*y", by(json!([])), rejected(WrongLength)),
        ("copositive x*y", by(json!([{"cut": [1, 1]}])), rejected(NotAnEdge { step: 0 })),
        ("copositive x*y", by(json!([{"cut": [0, 2]}])), rejected(NotAnEdge { step: 0 })),
        ("copositive x^2 - 3x*y + y^2", dominant(json!(["1", "1"])), rejected(NotDominant { step: 0 })),
        ("copositive x^2 - 3x*y + y^2", dominant(json!(["0", "0"])), rejected(BadWeights { step: 0 })),
        ("copositive x^2 - 3x*y + y^2", dominant(json!(["1"])), rejected(BadWeights { step: 0 })),
        ("copositive 4x*y - x^2 - y^2", dominant(json!(["1", "1"])), rejected(NotDominant { step: 0 })),
        ("copositive x^2 - 3x*y + y^2", by(json!([{"proof": square}])), rejected(identity::Fault::SidesDiffer)),
    ];
    assert_table("partition", table);
}

#[test]
fn supports_leaves_no_index_set_uncovered() {
    use supports::Fault::*;
    let by = |steps: Value| json!({"steps": steps});
    let (one, none) = (json!({"vector": ["1"]}), json!({"classes": []}));
    let pair = |u: Value| {
        by(json!([{"branch": 0}, {"branch": 1}, {"vector": u}, one, {"branch": 1}, one, none]))
    };
    let singly = by(json!([{"branch": 0}, one, {"branch": 1}, one, none]));
    let classes = |classes: Value| by(json!([{"classes": classes}]));
    let indefinite = by(json!([
        {"branch": 0}, {"branch": 1}, {"vector": ["3", "-1"]}, {"classes": [[2]]}, {"classes": [[1], [2]]},
    ]));
    let (square, saddle) = ("copositive (x - y)^2", "copositive x^2 - 3x*y + y^2");
    #[rustfmt::skip]
    let table = vec![
        (square, pair(json!(["1", "1"])), Ok(())),
        (square, classes(json!([[0], [1]])), Ok(())),
        ("copositive (x - sqrt(2)*y)^2", pair(json!([{"c1": "1"}, "1"])), Ok(())),
        ("copositive x^2 + 2x*y + y^2", by(json!([{"branch": 0}, none, {"classes": [[1]]}])), Ok(())),
        ("copositive [[1, 3, 0], [3, 8, -1], [0, -1, 1]]", indefinite.clone(), Ok(())),
        ("copositive [[1, 3, 0], [3, 9, 1], [0, 1, 1]]", indefinite, rejected(NotCovered { step: 2, index: 2 })),
        ("copositive x^2 + x*y + y^2", by(json!([{"branch": 0}, none])), rejected(BadClasses { step: 1 })),
        ("copositive (x - sqrt(2)*y)^2", pair(json!(["141421356", "100000000"])), rejected(NotCovered { step: 2, index: 0 })),
        (saddle, pair(json!(["1", "1"])), rejected(NotCovered { step: 2, index: 0 })),
        (saddle, pair(json!(["-1", "-1"])), rejected(BadVector { step: 2 })),
        (saddle, pair(json!(["0", "0"])), rejected(BadVector { step: 2 })),
        (saddle, pair(json!(["1"])), rejected(BadVector { step: 2 })),
        (saddle, pair(json!([{"x1": "1"}, "1"])), Err(Rejection::OutOfRange("an indeterminate"))),
        (saddle, singly.clone(), rejected(NotCovered { step: 1, index: 1 })),
        (saddle, classes(json!([[0], [1]])), rejected(NotDominant { step: 0 })),
        (saddle, classes(json!([[0, 1]])), rejected(NotDominant { step: 0 })),
        (saddle, classes(json!([[0]])), rejected(BadClasses { step: 0 })),
        (saddle, classes(json!([[0], [0], [1]])), rejected(BadClasses { step: 0 })),
        (saddle, by(json!([{"branch": 0}, {"branch": 0}])), rejected(NotFree { step: 1 })),
        (saddle, by(json!([{"branch": 2}])), rejected(NotFree { step: 0 })),
        (saddle, by(json!([{"branch": 0}])), rejected(WrongLength)),
        ("copositive x^2 - y^2", singly.clone(), rejected(NotCovered { step: 3, index: 1 })),
        ("copositive x^3 + y^3", singly.clone(), rejected(WrongGoal)),
        ("prove x^2 + y^2 > 0 subject to x >= 0, y >= 0", singly.clone(), rejected(WrongGoal)),
        ("prove x*y >= 0 subject to x >= 0", singly, rejected(WrongGoal)),
    ];
    assert_table("supports", table);
}

#[test]
fn coclique_checks_both_ends() {
    use coclique::Fault::*;
    let covered = json!({"supports": {"steps": [{"classes": [[0, 1], [2]]}]}});
    let with = |vertices: Value, multiple: &str| json!({"vertices": vertices, "bound": {"multiple": multiple, "proof": covered}});
    let alone = |vertices: Value| json!({"vertices": vertices});
    let (path, triple) = ("[[1, 2], [2, 3]]", "[[1, 2, 3]]");
    #[rustfmt::skip]
    let table = [
        (path, ["2", "2"], with(json!([0, 2]), "2"), Ok(())),
        (path, ["1", "2"], with(json!([1]), "2999/1000"), Ok(())),
        (triple, ["2", "3"], alone(json!([0, 1])), Ok(())),
        (path, ["2", "2"], with(json!([0, 2]), "3"), rejected(WeakBound)),
        (triple, ["2", "2"], with(json!([0, 2]), "9"), rejected(WeakBound)),
        (path, ["1", "1"], with(json!([1]), "3/2"), rejected(supports::Fault::NotDominant { step: 0 })),
        (path, ["2", "2"], alone(json!([0, 2])), rejected(NoBound)),
        (path, ["3", "3"], alone(json!([0, 2])), rejected(TooFew)),
        (path, ["2", "3"], alone(json!([1, 2])), rejected(HoldsEdge { edge: 1 })),
        (triple, ["3", "3"], alone(json!([0, 1, 2])), rejected(HoldsEdge { edge: 0 })),
        (path, ["3", "3"], alone(json!([0, 0, 2])), rejected(BadVertices)),
        (path, ["3", "3"], alone(json!([0, 2, 3])), rejected(BadVertices)),
        (path, ["3/2", "3"], alone(json!([0, 2])), rejected(NotIntegers)),
        (path, ["2", "inf"], alone(json!([0, 2])), rejected(NotIntegers)),
    ];
    for (edges, [lower, upper], proof, expected) in table {
        let assertion = json!({"bounds": {"lower": lower, "upper": upper}});
        let question = format!("coclique graph(3, {edges})");
        let result = verify(&question, assertion, json!({"coclique": proof}));
        assert_eq!(
            result, expected,
            "{question} in {lower}..{upper} by {proof}"
        );
    }
}
