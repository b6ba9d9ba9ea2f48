//! Solver commands: SDPA where it is installed, and shell scripts that stand in for one.

use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tpo::solve::Control;
use tpo::solve::sdp::{self, Backend, Block, Program, Settings, Status, Wide};

use crate::programs::*;

fn through(words: &[&str]) -> Settings {
    let backend = Backend::Command(words.iter().map(ToString::to_string).collect());
    Settings {
        backend,
        ..Settings::default()
    }
}

/// Runs `script` with the arguments `-ds $2 -o $4 -p $6`.
fn mock(script: &str) -> Settings {
    through(&["sh", "-c", script, "mock"])
}

/// Minimise x subject to 2x = 1. The scaling for a command leaves these numbers as they are.
fn scalar() -> Program {
    let mut program = Program {
        blocks: vec![Block::Diagonal(1)],
        cost: vec![entry(0, 0, 0, 1.0)],
        ..Program::default()
    };
    constrain(&mut program, vec![entry(0, 0, 0, 2.0)], 1.0);
    program
}

#[test]
fn sdpa_solves_and_refutes() {
    if Command::new("sdpa").arg("--version").output().is_err() {
        eprintln!("skipped: `sdpa` is not installed");
        return;
    }
    let settings = through(&["sdpa", "-numThreads", "1"]);
    let mut program = theta_of_cycle(5);
    program.blocks.extend([
        Block::Semidefinite(0),
        Block::Diagonal(2),
        Block::Semidefinite(1),
    ]);
    program.cost.extend([
        entry(2, 0, 0, 1.0),
        entry(2, 1, 1, 2.0),
        entry(3, 0, 0, 3.0),
    ]);
    constrain(&mut program, Vec::new(), 0.0);
    constrain(
        &mut program,
        vec![
            entry(2, 0, 0, 1.0),
            entry(2, 1, 1, 1.0),
            entry(3, 0, 0, 1.0),
        ],
        10.0,
    );
    let solution = solve(&program, &settings);
    assert_optimal(&program, &solution, 1e-3);
    assert_near(primal_residual(&program, &solution, 1.0), 0.0, 1e-10);
    assert_near(solution.primal_objective, 10.0 - 5f64.sqrt(), 1e-3);
    assert!((1..100).contains(&solution.iterations));
    assert_eq!(
        solve(&primal_infeasible(), &settings).status,
        Status::PrimalInfeasible
    );
    assert_eq!(
        solve(&dual_infeasible(), &settings).status,
        Status::DualInfeasible
    );
}

#[test]
fn all_digits_of_a_result_are_read() {
    let result = "maxIteration = 200\n phase.value = pdOPT\n Iteration = 7\nxVec = \n{-5.0e-01}\n\
                  xMat = \n{\n{+0.0e+00}\n}\nyMat = \n{\n{+5.00000000000000000000000005e-01}\n}\n main loop time = 1";
    let solution = solve(&scalar(), &mock(&format!("echo '{result}' > \"$4\"")));
    assert_eq!((solution.status, solution.iterations), (Status::Optimal, 7));
    assert_near(
        (solution.primal[0].get(0, 0) - Wide::from(0.5)).hi(),
        0.5e-26,
        1e-30,
    );
    assert_eq!(solution.dual, [Wide::from(0.5)]);
}

#[test]
fn a_claim_of_optimality_is_not_taken_on_trust() {
    for value in ["9", "nan"] {
        let script = format!(
            "echo 'phase.value = pdOPT xVec = {{{value}}} xMat = {{{{1}}}} yMat = {{{{9}}}}' > \"$4\""
        );
        assert_eq!(solve(&scalar(), &mock(&script)).status, Status::Failed);
    }
}

#[test]
fn faults_of_the_command_are_named() {
    let cases = [
        (through(&[]), "is empty"),
        (
            through(&["/no/such/solver"]),
            "`/no/such/solver` could not be run",
        ),
        (
            mock("echo out of memory >&2; exit 3"),
            "failed (exit status: 3); its output ends: out of memory",
        ),
        (mock("true"), "wrote no solution"),
        (
            mock("echo 'xVec = {1, 2}' > \"$4\""),
            "wrote 2 numbers for xVec, where 1 belong",
        ),
        (
            mock("echo 'xVec = {1} xMat = {{1}}' > \"$4\""),
            "wrote 0 numbers for yMat",
        ),
        (mock("tail -n 1 \"$6\""), "ends: %+.17e infPrint"),
        (
            through(&["sh", "-c", "sed -n 11p \"$6\"", "sdpa_gmp"]),
            "ends: 200 precision",
        ),
        (
            through(&["sh", "-c", "echo $# $2", "mock", "-p", "a;$b"]),
            "ends: 6 a;$b",
        ),
    ];
    for (settings, expected) in cases {
        let error = sdp::solve(&scalar(), &settings, &Control::default())
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn stopping_kills_the_command_and_removes_its_files() {
    let folder = tempfile::tempdir().unwrap();
    let note = folder.path().join("note");
    let script = "echo $$ \"$2\" > \"$0.new\"; mv \"$0.new\" \"$0\"; exec sleep 600";
    let settings = through(&["sh", "-c", script, note.to_str().unwrap()]);
    let flag = Arc::new(AtomicBool::new(false));
    let control = Control::default().interrupted_by(flag.clone());
    let solver = std::thread::spawn(move || sdp::solve(&scalar(), &settings, &control));
    while !note.exists() && !solver.is_finished() {
        std::thread::sleep(Duration::from_millis(5));
    }
    flag.store(true, Ordering::Relaxed);
    assert_eq!(solver.join().unwrap().unwrap().status, Status::Stopped);
    let note = std::fs::read_to_string(note).unwrap();
    let (process, problem) = note.trim().split_once(' ').unwrap();
    let probe = Command::new("sh")
        .args(["-c", "kill -0 $0", process])
        .output()
        .unwrap();
    assert!(!probe.status.success() && !std::path::Path::new(problem).exists());
}
