//! `tpo run`: its text, its JSON, its certificates and its exit status.

use serde_json::{Value, json};
use tpo::exact::Rational;
use tpo::{Session, Status};

use crate::support::*;

fn answer(script: &str) -> Value {
    Folder::new()
        .tpo(&["run", "--json", "-e", script])
        .json()
        .remove(0)
}

#[test]
fn the_exit_status_is_the_first_that_applies() {
    let (holds, fails, open) = (
        "prove x^2 >= 0",
        "prove x^2 >= 1",
        "minimize x^2 with certify = false",
    );
    for (questions, status) in [
        (vec![], 0),
        (vec![holds], 0),
        (vec!["sos -x^2", "copositive [[-1]]"], 0),
        (vec![open, holds], 3),
        (vec![open, fails, holds], 1),
        (vec![fails, open, "prove y >= 0"], 2),
    ] {
        Folder::new()
            .run(&format!("var x\n{}", questions.join("\n")))
            .exits(status);
    }
}

#[test]
fn usage_errors_exit_with_2() {
    let folder = Folder::new();
    for arguments in [
        &["run"][..],
        &["run", "a", "-e", "b"],
        &["check"],
        &["solve"],
        &["explain", "a", "--latex", "--coq"],
        &["export", "a"],
    ] {
        folder.tpo(arguments).exits(2).complains("--help");
    }
    folder
        .tpo(&["run", "missing.tpo"])
        .exits(2)
        .complains("cannot read missing.tpo");
    for (file, hint) in [
        ("a.tpo", "tpo run a.tpo"),
        ("a.cert.json", "tpo check a.cert.json"),
    ] {
        folder.tpo(&[file]).exits(2).complains(hint);
    }
    folder.tpo(&["--help"]).exits(0).prints("Exit status");
    folder
        .tpo(&["--version"])
        .exits(0)
        .prints(env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_script_comes_from_a_file_a_pipe_or_the_command_line() {
    let folder = Folder::new();
    folder.write("inner/a.csv", "1,2\n3,4\n");
    folder.write("inner/script.tpo", "print load(\"a.csv\")[2, 1]");
    assert_eq!(folder.tpo(&["run", "inner/script.tpo"]).exits(0).out, "3\n");
    assert_eq!(
        folder
            .pipe(&["run", "-"], "\u{feff}print 1 + 2\r\n")
            .exits(0)
            .out,
        "3\n"
    );
    assert_eq!(folder.tpo(&["run", "-e", "print 6/2"]).exits(0).out, "3\n");
}

#[test]
fn a_syntax_error_is_reported_before_anything_is_solved() {
    let folder = Folder::new();
    folder.write("script.tpo", "var x\nprove x^2 >= 0\nminimise x^2\n");
    let ended = folder
        .tpo(&["run", "script.tpo", "--certificates", "out"])
        .exits(2);
    let ended = ended
        .complains("script.tpo:3:1")
        .complains("minimise x^2")
        .complains("did you mean `minimize`");
    assert_eq!(ended.out, "");
    assert_eq!(folder.list("."), ["script.tpo"]);
}

#[test]
fn a_method_that_does_not_fit_is_reported_at_its_question() {
    let ended = Folder::new().run("var x\nminimize x^3 + x with method = spectral");
    ended.exits(2).complains("<inline>:2:1");
}

#[test]
fn json_has_one_object_for_each_question_and_print_stays_out_of_it() {
    let folder = Folder::new();
    let script =
        "var x; print 42; for k in 1..2 { square: prove k*x^2 >= 0 }; minimize (x - 1/3)^2 - 3/4";
    let ended = folder
        .tpo(&["run", "--json", "--certificates", "a/b", "-e", script])
        .exits(0);
    assert_eq!(ended.err, "42\n");
    let answers = ended.json();
    let names: Vec<&Value> = answers.iter().map(|answer| &answer["name"]).collect();
    assert_eq!(names, ["square", "square-2", "q3"]);
    assert_eq!(
        folder.list("a/b"),
        ["q3.cert.json", "square-2.cert.json", "square.cert.json"]
    );

    let (proof, minimum) = (&answers[0], &answers[2]);
    assert_eq!(
        [&proof["question"], &proof["status"], &proof["certificate"]],
        ["prove", "certified", "a/b/square.cert.json"]
    );
    assert_eq!(
        [&proof["holds"], &proof["lower"], &proof["attempts"]],
        [&json!(true), &Value::Null, &Value::Null]
    );
    let bound = |side: &str| minimum[side].as_str().unwrap().parse::<Rational>().unwrap();
    assert!(bound("lower") <= Rational::new(-3, 4) && Rational::new(-3, 4) <= bound("upper"));
    assert!((minimum["points"][0][0].as_f64().unwrap() - 1.0 / 3.0).abs() < 1e-6);
    assert!(
        minimum["seconds"].is_f64()
            && minimum["timings"]["check"].is_f64()
            && minimum["method"].is_string()
    );
}

#[test]
fn infinite_bounds_are_strings() {
    for (question, bound, verdict) in [
        ("minimize x subject to x^2 <= -1", "inf", "infeasible"),
        ("maximize x subject to x^2 <= -1", "-inf", "infeasible"),
        ("minimize x^3", "-inf", "unbounded below"),
        ("maximize x^3", "inf", "unbounded above"),
    ] {
        let script = format!("var x; {question}");
        let found = answer(&script);
        assert_eq!(
            [&found["lower"], &found["upper"]],
            [bound, bound],
            "{question}"
        );
        Folder::new()
            .run(&script)
            .exits(0)
            .prints(&format!("q1: {verdict} (certified)"));
    }
}

#[test]
fn nothing_is_proved_without_a_certificate() {
    let script = "var x; minimize x^4 - 2*x^2 with certify = false";
    let found = answer(script);
    assert_eq!(found["status"], "unknown");
    for field in [
        "holds",
        "lower",
        "upper",
        "eigenvalues",
        "complete",
        "residual",
        "certificate",
    ] {
        assert!(found[field].is_null(), "{field}");
    }
    assert!((found["estimate"].as_f64().unwrap() + 1.0).abs() < 1e-6);
    let folder = Folder::new();
    let ended = folder
        .run(script)
        .exits(3)
        .prints("nothing is proved (unknown) estimated minimum ≈ -1");
    assert!(!ended.out.contains("  proved"), "{}", ended.out);
    assert!(folder.list(".").is_empty());
}

#[test]
fn an_open_question_says_what_was_tried_and_what_to_try() {
    let script = format!("var x, y; minimize {MOTZKIN} with method = lasserre, order = 3");
    Folder::new()
        .run(&script)
        .exits(3)
        .prints("not settled")
        .prints("tried")
        .prints("try next");
    let found = answer(&script);
    assert!(
        found["attempts"][0].is_string() && found["advice"][0].is_string(),
        "{found}"
    );
}

#[test]
fn a_claim_without_variables_has_no_quantifier() {
    let ended = Folder::new().run("prove sqrt(2) > 1");
    ended.exits(0).prints("proved sqrt(2) - 1 > 0 method");
}

#[test]
fn points_are_shown_in_the_names_of_the_script() {
    let script = "var t, u[2]; complex z; minimize (t - 1)^2 + (u[1] - 2)^2 + (u[2] + 3)^2 + abs2(z - 4 + 5*im)";
    Folder::new()
        .run(script)
        .exits(0)
        .prints("minimiser t = 1, u = (2, -3), z = 4 - 5*im");
    Folder::new()
        .run("var x; prove (3*x - 1)^2 > 0")
        .exits(1)
        .prints("q1: false (certified)")
        .prints("it fails at x = 1/3");
}

#[test]
fn the_vectors_of_a_complex_norm_are_complex() {
    let ended = Folder::new().run("norm [[1, im], [0, 1]] with field = complex");
    ended
        .exits(0)
        .prints("norm ≈ 1.618034")
        .prints("maximiser u1 = (")
        .prints("*im");
}

#[test]
fn an_empty_spectrum_says_where_it_was_sought() {
    Folder::new()
        .run("zeig [[1, 0], [0, 2]] with above = 5")
        .exits(0)
        .prints("no real Z-eigenvalue in the range");
}

#[test]
fn eigenvalues_come_as_a_table() {
    let script = "zeig [[2, 0, 0], [0, 1, 1], [0, 1, -1]]";
    let ended = Folder::new()
        .run(script)
        .exits(0)
        .prints("3 real Z-eigenvalues, complete (certified)");
    ended
        .prints("2 1 (1, 0, 0) 1.414213562 ± 4e-10 1")
        .prints("-1.414213562 ± 4e-10");
    let found = answer(script);
    assert_eq!(found["complete"], true);
    let greatest = &found["eigenvalues"][0];
    assert_eq!([&greatest["lower"], &greatest["upper"]], ["2", "2"]);
    assert_eq!(greatest["multiplicity"], 1);
    assert!((greatest["vectors"][0][0].as_f64().unwrap().abs() - 1.0).abs() < 1e-12);
    Folder::new()
        .run("zeig [[1, 0], [0, 1]]")
        .exits(0)
        .prints("1 infinite");
}

#[test]
fn a_decomposition_shows_its_exact_terms() {
    let script = "cp [[1/3, 2/3], [2/3, 4/3]]";
    Folder::new()
        .run(script)
        .exits(0)
        .prints("completely positive (certified)")
        .prints("1/3 × (1, 2)");
    let term = &answer(script)["terms"][0];
    let (weight, first) = (
        term["weight"].as_f64().unwrap(),
        term["factors"][0][0].as_f64().unwrap(),
    );
    assert!((weight * first * first - 1.0 / 3.0).abs() < 1e-9, "{term}");
}

#[test]
fn a_session_keeps_its_names_and_forgets_a_script_that_fails() {
    let mut session = Session::new();
    session.run("var x; let c = 1").unwrap();
    let error = session.run("let c = 2; let d = 3; print e").unwrap_err();
    assert!(error.to_string().contains("`e` is not defined"), "{error}");
    let answers = session.run("least: minimize x^2 + c").unwrap();
    assert_eq!(
        (answers[0].name(), answers[0].status()),
        ("least", Status::Certified)
    );
    assert_eq!(answers[0].bounds().unwrap().1.to_string(), "1");
    assert!(session.run("print d").is_err());
}
