//! A scratch folder to run the programs in, and what they leave behind.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const TPO: &str = env!("CARGO_BIN_EXE_tpo");
pub const CHECKER: &str = env!("CARGO_BIN_EXE_tpo-check");
pub const MOTZKIN: &str = "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1";

#[derive(Debug)]
pub struct Ended {
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ended {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        assert!(!self.err.contains("panicked"), "{}", self.err);
        self
    }

    /// Standard output holds the text, whatever the spaces and line breaks.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(
            squeezed(&self.out).contains(text),
            "no {text:?} in\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in\n{}", self.err);
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn start(&self, program: &str, arguments: &[&str]) -> Child {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub fn call(&self, program: &str, arguments: &[&str]) -> Ended {
        Ended::of(self.start(program, arguments))
    }

    pub fn tpo(&self, arguments: &[&str]) -> Ended {
        self.call(TPO, arguments)
    }

    /// Runs `tpo` on a short standard input.
    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ended {
        let mut child = self.start(TPO, arguments);
        child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_ref())
            .unwrap();
        Ended::of(child)
    }

    /// Runs a script, and saves its certificates in the folder itself.
    pub fn run(&self, script: &str) -> Ended {
        self.tpo(&["run", "--certificates", ".", "-e", script])
    }

    /// Runs a shell command in which `"$0"` is `tpo` and `"$1"` is `tpo-check`.
    pub fn shell(&self, command: &str) -> Ended {
        self.call("sh", &["-c", command, TPO, CHECKER])
    }

    /// Writes a certificate that the search would not find.
    pub fn certificate(&self, name: &str, problem: Value, assertion: Value, proof: Value) {
        let claim = json!({"problem": problem, "assertion": assertion});
        let certificate =
            json!({"format": "tpo-certificate", "version": 1, "claim": claim, "proof": proof});
        self.write(&format!("{name}.cert.json"), certificate.to_string());
    }
}

/// Whether the program is installed. Under CI it must be.
pub fn is_installed(program: &str) -> bool {
    let found = Command::new(program)
        .arg("--version")
        .stdin(Stdio::null())
        .output()
        .is_ok();
    assert!(
        found || std::env::var_os("CI").is_none(),
        "`{program}` is not installed"
    );
    if !found {
        eprintln!("skipped: `{program}` is not installed");
    }
    found
}

/// The proof of an identity whose right side is the sum of the squares of the basis.
pub fn squares(basis: &[Value]) -> Value {
    let diagonal: Vec<Value> = (0..basis.len()).map(|i| json!([i, i, "1"])).collect();
    json!({"identity": {"squares": [{"basis": basis, "remainder": diagonal}]}})
}
