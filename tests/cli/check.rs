//! `tpo check` and `tpo-check`.

use crate::support::*;

const SCRIPT: &str = "var x, y; mean: prove x^2 + y^2 >= 2*x*y";

fn with_certificate() -> Folder {
    let folder = Folder::new();
    folder.run(SCRIPT).exits(0);
    folder
}

#[test]
fn both_checkers_say_the_same() {
    let folder = with_certificate();
    let text = folder.read("mean.cert.json");
    folder.write("false.json", text.replacen("\"-2\"", "\"-3\"", 1));
    folder.write("cut.json", &text[..text.len() / 2]);
    folder.write("later.json", text.replace("\"version\":1", "\"version\":2"));
    for (files, status, message) in [
        (
            &["mean.cert.json"][..],
            0,
            "mean.cert.json: verified: x^2 - 2*x*y + y^2 >= 0 for all real (x, y)",
        ),
        (
            &["false.json", "mean.cert.json"],
            1,
            "false.json: rejected: ",
        ),
        (&["cut.json", "false.json"], 2, "cut.json: rejected: "),
        (&["later.json"], 2, "its version is 2"),
        (&["missing.json"], 2, "missing.json: cannot read it"),
    ] {
        let inner = folder.tpo(&[&["check"], files].concat()).exits(status);
        let alone = folder.call(CHECKER, files).exits(status);
        assert_eq!((&inner.out, &inner.err), (&alone.out, &alone.err));
        assert!(
            format!("{}{}", inner.out, inner.err).contains(message),
            "{inner:?}"
        );
    }
}

#[test]
fn against_requires_a_question_of_the_script() {
    let folder = with_certificate();
    let against = |script: &str| {
        folder.write("script.tpo", script);
        folder.tpo(&["check", "mean.cert.json", "--against", "script.tpo"])
    };
    let ended = against("var x, y; print 12345; sos x; other: prove (x - y)^2 >= 0 with order = 2")
        .exits(0);
    assert!(
        !ended
            .prints("the question other of script.tpo")
            .out
            .contains("12345")
    );
    for (script, reason) in [
        ("var x, y; prove x^2 + y^2 >= 3*x*y", "other data"),
        ("var x, y; prove x^2 + y^2 > 2*x*y", "other data"),
        (
            "var x, y; prove x^2 + y^2 >= 2*x*y subject to x >= 0",
            "other data",
        ),
        ("var a, b; prove a^2 + b^2 >= 2*a*b", "other variables"),
        ("var x, y; sos (x - y)^2", "no `prove`"),
    ] {
        assert_eq!(against(script).exits(1).complains(reason).out, "");
    }
    against("var x; prove").exits(2).complains("script.tpo:1:");
}

#[test]
fn against_compares_the_constants() {
    let folder = Folder::new();
    folder.run("var x; prove x^2 + pi >= 3").exits(0);
    let against = |script| folder.pipe(&["check", "q1.cert.json", "--against", "-"], script);
    against("var x; prove x^2 + pi >= 3").exits(0);
    against("var x; prove x^2 + exp(1) >= 3")
        .exits(1)
        .complains("other irrational constants");
}
