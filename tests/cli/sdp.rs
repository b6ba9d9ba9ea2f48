//! `tpo sdp`, `tpo export` and `--solver-command`.

use crate::support::*;

const QUARTIC: &str = "var x; minimize x^4 - 2*x^2 + 5 with order = 2";

#[test]
fn sdp_reports_in_the_convention_of_sdpa() {
    let folder = Folder::new();
    let solve = |program: &str| {
        folder
            .pipe(&["sdp", "-", "--json"], program)
            .exits(0)
            .json()
            .remove(0)
    };
    // Minimise 3x subject to x − 2 ≥ 0.
    let least = solve("1\n1\n1\n3\n0 1 1 1 2\n1 1 1 1 1\n");
    assert_eq!(least["status"], "optimal");
    assert!((least["objective"].as_f64().unwrap() - 6.0).abs() < 1e-6);
    assert_eq!(
        solve("1\n1\n1\n-3\n0 1 1 1 2\n1 1 1 1 1\n")["status"],
        "unbounded"
    );
    assert_eq!(
        solve("1\n1\n-2\n1\n0 1 1 1 2\n1 1 1 1 1\n1 1 2 2 -1\n")["status"],
        "infeasible"
    );

    folder.write("bad.dat-s", "1\n1\n1\n3\n0 1 1 1 two\n");
    folder
        .tpo(&["sdp", "bad.dat-s"])
        .exits(2)
        .complains("bad.dat-s:5:9");
    folder
        .tpo(&["sdp", "missing.dat-s"])
        .exits(2)
        .complains("cannot read missing.dat-s");
}

#[test]
fn an_exported_program_has_the_bound_that_its_comment_promises() {
    let folder = Folder::new();
    for (script, sign, bound) in [
        (QUARTIC, 1.0, 4.0),
        ("var x; sos x; maximize 3 + 2*x - x^2", -1.0, 4.0),
    ] {
        assert_eq!(
            folder
                .tpo(&["export", "-e", script, "--sdpa", "p.dat-s"])
                .exits(0)
                .out,
            ""
        );
        let text = folder.read("p.dat-s");
        let offset = text
            .lines()
            .find_map(|line| line.split_once("offset = "))
            .unwrap()
            .1;
        let objective = folder.tpo(&["sdp", "p.dat-s", "--json"]).exits(0).json()[0]["objective"]
            .as_f64()
            .unwrap();
        assert!(
            (sign * (objective + offset.parse::<f64>().unwrap()) - bound).abs() < 1e-6,
            "{text}"
        );
        assert_eq!(text.contains("-(objective + offset)"), sign < 0.0);
    }
    folder.tpo(&["sdp", "p.dat-s"]).exits(0).prints("optimal");
    folder
        .tpo(&["export", "-e", "var x", "--sdpa", "none"])
        .exits(2)
        .complains("asks no question");
    folder
        .tpo(&["export", "-e", "zeig [[1]]", "--sdpa", "none"])
        .exits(2)
        .complains("<inline>:1:1");
    assert_eq!(folder.list("."), ["p.dat-s"]);
}

#[cfg(unix)]
#[test]
fn sdpa_solves_and_the_result_is_checked_here() {
    if !is_installed("sdpa") {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "my solver",
        format!(
            "touch '{}'; exec sdpa \"$@\"",
            folder.path("called").display()
        ),
    );
    let command = format!("sh '{}'", folder.path("my solver").display());
    folder
        .tpo(&[
            "run",
            "--solver-command",
            &command,
            "--certificates",
            ".",
            "-e",
            QUARTIC,
        ])
        .exits(0)
        .prints("(certified)");
    assert!(folder.path("called").exists());
    folder.call(CHECKER, &["q1.cert.json"]).exits(0);
}

#[test]
fn a_solver_command_that_cannot_run_is_named() {
    let folder = Folder::new();
    let script = "var x, y; prove x^4 + y^4 + 1 >= x*y + x with method = lasserre";
    let run = |command| {
        folder
            .tpo(&["run", "--solver-command", command, "-e", script])
            .exits(2)
    };
    run("./no-such-solver").complains("no-such-solver");
    run("").complains("names no program");
    let with_a_bound_from_a_point = ["run", "--solver-command", "./no-such-solver", "-e", QUARTIC];
    folder
        .tpo(&with_a_bound_from_a_point)
        .exits(2)
        .complains("no-such-solver");
    run("'open").complains("quote");
}

#[test]
fn a_script_cannot_name_a_program() {
    let folder = Folder::new();
    for solver in ["sdpa", "\"touch started\""] {
        folder
            .run(&format!("var x; minimize x^2 with solver = {solver}"))
            .exits(2);
    }
    assert!(folder.list(".").is_empty());
}
