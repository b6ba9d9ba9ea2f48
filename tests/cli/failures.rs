//! Full disks, closed pipes, unwritable folders and interrupts.

#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::symlink;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::*;

#[test]
fn certificates_survive_a_later_failure() {
    let folder = Folder::new();
    folder
        .run("var x; first: prove x^2 >= 0; print 1/0; second: prove x^2 >= 0")
        .exits(2)
        .prints("first: true");
    assert_eq!(folder.list("."), ["first.cert.json"]);
    folder.call(CHECKER, &["first.cert.json"]).exits(0);
}

#[test]
fn an_unwritable_place_is_reported_before_anything_is_solved() {
    let folder = Folder::new();
    folder.write("file", "");
    for (option, place, message) in [
        (
            "--certificates",
            "file/inner",
            "cannot write certificates to file/inner",
        ),
        (
            "--plot",
            "missing/plot.svg",
            "cannot write missing/plot.svg",
        ),
        ("--plot", ".", "cannot write ."),
    ] {
        let ended = folder.tpo(&["run", option, place, "-e", "var x; minimize x^2"]);
        assert_eq!(ended.exits(2).complains(message).out, "");
    }
}

/// A limit on the size of files fails a write halfway, as a full disk does.
#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("out/q1.cert.json", "old");
    let command = "trap '' XFSZ; ulimit -f 1; exec \"$0\" run --certificates out -e 'var u[60]; sos dot(u, u)'";
    folder
        .shell(command)
        .exits(2)
        .complains("cannot write out/q1.cert.json")
        .prints("a sum of squares");
    assert_eq!(folder.list("out"), ["q1.cert.json"]);
    assert_eq!(folder.read("out/q1.cert.json"), "old");
}

#[test]
fn a_closed_pipe_is_an_error_and_not_a_panic() {
    let folder = Folder::new();
    for arguments in [&["run", "-"][..], &[]] {
        let mut child = folder.start(TPO, arguments);
        drop(child.stdout.take());
        child
            .stdin
            .take()
            .unwrap()
            .write_all(b"print 1\nprint 2\n")
            .unwrap();
        let ended = Ended::of(child)
            .exits(2)
            .complains("cannot write to standard output");
        assert_eq!(ended.err.lines().count(), 1);
    }
}

#[test]
fn a_certificate_stays_in_its_folder() {
    let folder = Folder::new();
    folder.write("precious", "kept");
    folder.write("out/other", "");
    symlink("../precious", folder.path("out/q1.cert.json")).unwrap();
    folder
        .tpo(&[
            "run",
            "--certificates",
            "out",
            "-e",
            "var x; prove x^2 >= 0",
        ])
        .exits(0);
    folder
        .tpo(&[
            "run",
            "--certificates",
            "out",
            "-e",
            "var x; ../up: prove x^2 >= 0",
        ])
        .exits(2);
    assert_eq!(folder.read("precious"), "kept");
    assert_eq!(folder.list("."), ["out", "precious"]);

    let certificates = tpo::report::files::CertificateFolder::open(&folder.path("out")).unwrap();
    for name in ["../up", "a/b", folder.path("absolute").to_str().unwrap()] {
        assert!(certificates.save(name, "").is_err(), "{name}");
    }
}

#[test]
fn an_interrupt_ends_the_script_and_keeps_what_is_proved() {
    let folder = Folder::new();
    let script = "var x; prove x^2 >= 0; for i in 1..90000 { for j in 1..1000 { let a = sum(k for k in 1..1000) } }; prove x^4 >= 0";
    let mut child = folder.start(TPO, &["run", "--json", "--certificates", ".", "-e", script]);
    let mut first = String::new();
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut first)
        .unwrap();
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(Ended::of(child).exits(3).out, "");
    assert_eq!(folder.list("."), ["q1.cert.json"]);
}

struct Interrupter(Arc<AtomicBool>);

impl tpo::Audience for Interrupter {
    fn print(&mut self, _: &str) -> std::io::Result<()> {
        self.0.store(true, Ordering::Relaxed);
        Ok(())
    }

    fn answer(&mut self, _: tpo::Answer) -> std::io::Result<()> {
        self.print("")
    }
}

#[test]
fn an_interrupt_while_a_result_is_shown_is_reported() {
    for text in ["print 1; print 2", "var x; prove x^2 >= 0; prove x >= 0"] {
        let flag = Arc::new(AtomicBool::new(false));
        let script = tpo::lang::parse("", text).unwrap();
        let result = tpo::Session::new().interrupted_by(flag.clone()).perform(
            &script,
            "".as_ref(),
            &mut Interrupter(flag),
        );
        let Err(tpo::Error::Script(error)) = result else {
            panic!("{text}: {result:?}");
        };
        assert!(error.is_interrupt(), "{text}");
    }
}
