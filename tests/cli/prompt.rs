//! The prompt, on piped input and on a terminal.

use std::io::{BufRead, BufReader, Write};

use crate::support::*;

#[test]
fn an_input_may_take_several_lines() {
    let input = "var x\nlet p = (x +\n  1)^2\np\nfor k in 1..2 {\n  print k\n}\nminimize x\n  subject to x >= 3\n  with tol = 1e-3\n";
    let ended = Folder::new()
        .pipe(&[], input)
        .exits(0)
        .prints("x^2 + 2*x + 1 1 2 q1: minimum");
    assert!(
        !ended.out.contains("unbounded") && !ended.out.contains("tpo>"),
        "{}",
        ended.out
    );
}

#[test]
fn an_error_leaves_the_state_as_it_was() {
    let ended = Folder::new().pipe(
        &[],
        "let a = 1\nlet a = 2; let b = 3; print c\na\n:vars\n(1 +",
    );
    let ended = ended.exits(2).complains("`c` is not defined");
    assert_eq!(
        ended.out.split_whitespace().collect::<Vec<_>>(),
        ["1", "a", "1"]
    );
}

#[test]
fn a_saved_session_runs_as_a_script_and_loads_again() {
    let folder = Folder::new();
    let input = "var x\nlet p = x^2\np\nprint nothing\nsquare: prove p >= 0\n:save my session.tpo\n:certificate\n:cert other.json\n:quit\nprint 77\n";
    let ended = folder
        .pipe(&[], input)
        .exits(2)
        .prints("saved square.cert.json");
    assert!(!ended.out.contains("\n77"));
    assert_eq!(
        folder.read("my session.tpo"),
        "var x\nlet p = x^2\nprint p\nsquare: prove p >= 0\n"
    );
    folder
        .tpo(&[
            "check",
            "square.cert.json",
            "other.json",
            "--against",
            "my session.tpo",
        ])
        .exits(0);
    let ended = folder.pipe(
        &[],
        ":load \"my session.tpo\"\n2p\n:explain\n:reset\n:vars\n",
    );
    ended
        .exits(0)
        .prints("square: true")
        .prints("2*x^2 Claim")
        .prints("nothing is defined");
}

#[test]
fn commands_explain_themselves() {
    let folder = Folder::new();
    folder
        .pipe(&[], ":help\n:help questions\n:help options\n:help sqrt\n")
        .exits(0)
        .prints(":load FILE")
        .prints("zeig A")
        .prints("timeout")
        .prints("sqrt(");
    for (input, message) in [
        (":hlep", "did you mean `:help`?"),
        (":help minimise", "did you mean `minimize`?"),
        (":load", "needs a file name"),
        (":load missing.tpo", "cannot read missing.tpo"),
        (":certificate", "no certificate yet"),
        (":vars x", "takes no argument"),
    ] {
        folder.pipe(&[], input).exits(2).complains(message);
    }
}

#[test]
fn piped_input_ends_with_the_status_of_a_script() {
    let folder = Folder::new();
    folder.pipe(&[], "").exits(0);
    assert_eq!(
        folder
            .pipe(&[], "let help = 1\nhelp\nexit\n2\n")
            .exits(0)
            .out,
        "1\n"
    );
    folder.pipe(&[], "var x\nprove x >= 0\n").exits(1);
    let utf16: Vec<u8> = "\u{feff}let a = 2\r\na^3\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(folder.pipe(&[], utf16).exits(0).out, "8\n");
}

#[test]
fn a_program_gets_each_answer_before_it_writes_more() {
    let folder = Folder::new();
    let mut child = folder.start(TPO, &[]);
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in [("1 + 1", "2"), ("2^10", "1024")] {
        writeln!(child.stdin.as_mut().unwrap(), "{question}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    Ended::of(child).exits(0);
}

/// `script` lends the prompt a terminal.
#[cfg(target_os = "linux")]
#[test]
fn on_a_terminal_tab_completes_and_an_interrupt_keeps_the_definitions() {
    if !is_installed("script") {
        return;
    }
    let folder = Folder::new();
    let command = format!("TERM=xterm XDG_STATE_HOME=state exec '{TPO}'");
    let mut child = folder.start("timeout", &["120", "script", "-qec", &command, "/dev/null"]);
    let mut screen = BufReader::new(child.stdout.take().unwrap());
    let endless =
        "print 6*7; for i in 1..90000 { for j in 1..1000 { let a = sum(k for k in 1..1000) } }\r";
    for (awaited, keys) in [
        ("tpo> ", "let remembered = (1000 +\r"),
        ("\n", "1)\r"),
        ("\x1b[?2004h", endless),
        ("42\r\n", "\x03"),
        ("interrupted", ""),
        ("tpo> ", "remem\t\r"),
        ("1001", ""),
        ("tpo> ", "\x04"),
    ] {
        let mut seen = Vec::new();
        while !seen.ends_with(awaited.as_bytes()) {
            let count = screen
                .read_until(*awaited.as_bytes().last().unwrap(), &mut seen)
                .unwrap();
            assert!(
                count > 0,
                "no {awaited:?} in {:?}",
                String::from_utf8_lossy(&seen)
            );
        }
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(keys.as_bytes())
            .unwrap();
    }
    Ended::of(child).exits(0);
    assert!(folder.read("state/tpo/history").ends_with("remembered\n"));
}
