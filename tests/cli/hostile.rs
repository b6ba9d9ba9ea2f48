//! Scripts and certificates that are built to exhaust the machine, under caps on memory and time.

#![cfg(target_os = "linux")]

use serde_json::json;

use crate::support::*;

/// Two gigabytes of address space, and twenty seconds of processor time.
const CAPS: &str =
    "ulimit -v 2000000; ulimit -t 20; export MALLOC_ARENA_MAX=2 RAYON_NUM_THREADS=2;";

#[test]
fn hostile_scripts_are_refused() {
    let folder = Folder::new();
    for script in [
        "var x, y, z; print (x + y + z)^100000".into(),
        "var x, y, z, w; print (x + y + z + w)^9000".into(),
        "print 10^10^10".into(),
        "print 1e999999999999".into(),
        "var x[10^12]".into(),
        "let f(n) = f(n + 1); print f(0)".into(),
        "print sum(i for i in 1..10^15)".into(),
        "print tensor(0 for i in 1..10^5, j in 1..10^5, k in 1..10^5)".into(),
        "print ones(100, 100000)".into(),
        format!("print {}1", "(".repeat(100_000)),
        format!("print {}", "[".repeat(100_000)),
        format!("print 2{}", "^2".repeat(100_000)),
        "for i in 1..1 {".repeat(100_000),
        format!("print {}", "9".repeat(5_000_000)),
    ] {
        folder.write("script.tpo", &script);
        let ended = folder.shell(&format!("{CAPS} exec \"$0\" run script.tpo"));
        assert_eq!(ended.status, Some(2), "{script:.60}: {:.300}", ended.err);
        assert!(
            ended.err.starts_with("error: ") && ended.err.len() < 2000,
            "{script:.60}: {:.300}",
            ended.err
        );
    }
}

#[test]
fn endless_input_is_refused() {
    for command in ["run -", ""] {
        let ended = Folder::new().shell(&format!("{CAPS} yes | tr -d '\\n' | \"$0\" {command}"));
        ended.exits(2).complains("limit");
    }
}

#[test]
fn hostile_certificates_are_refused() {
    let folder = Folder::new();
    let prove = |polynomial| json!({"variables": ["x"], "question": {"prove": {"polynomial": polynomial, "strict": false, "set": {}}}});
    let (holds, fails) = (json!({"holds": true}), json!({"holds": false}));
    let at = |x: String| json!({"counterexample": {"point": [x]}});
    folder.certificate(
        "exponent",
        prove(json!({"x1^4000000000": "1"})),
        fails.clone(),
        at("2".into()),
    );
    folder.certificate(
        "power",
        prove(json!({"x1^9999": "-1"})),
        fails.clone(),
        at("7".repeat(150_000)),
    );
    folder.certificate(
        "digits",
        prove(json!({"x1": "-1"})),
        fails.clone(),
        at("7".repeat(5_000_000)),
    );
    folder.certificate("zero", prove(json!({"x1": "-1"})), fails, at("1/0".into()));
    folder.certificate(
        "deep",
        prove(json!("1")),
        holds,
        json!({"nonnegative": "here"}),
    );
    let nested = format!(
        "{}0{}",
        "{\"refutation\":".repeat(100_000),
        "}".repeat(100_000)
    );
    folder.write(
        "deep.cert.json",
        folder.read("deep.cert.json").replace("\"here\"", &nested),
    );
    folder.write("brackets.cert.json", "[".repeat(100_000));
    folder.write("binary.cert.json", [0xC3, 0x28, 0x1B, 0xFF]);

    for name in folder.list(".") {
        for command in [
            "\"$1\"",
            "\"$0\" check",
            "\"$0\" explain",
            "\"$0\" explain --coq",
        ] {
            let ended = folder.shell(&format!("{CAPS} exec {command} {name}"));
            assert_eq!(
                ended.status,
                Some(2),
                "{command} {name}: {:.300}",
                ended.err
            );
            assert!(
                ended.err.contains("rejected") && ended.err.len() < 1000 && ended.out.is_empty(),
                "{name}"
            );
        }
    }
}
