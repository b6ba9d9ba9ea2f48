//! SDPA sparse files.

use tpo::formats::sdpa::{self, Verdict};
use tpo::solve::sdp::{Block, Program, Settings, Wide};

use crate::programs::*;

/// Minimise x + y subject to [x 1; 1 y] ⪰ 0 and x ≥ 2.
const SAMPLE: &str = "\u{feff}\" A title\r\n* A remark\r\n 2 = mDIM\r\n 2 =nBLOCK\r\n (2, -1) = bLOCKsTRUCT\r\n\
                      {+1.0,\r\n 1.0D0}\r\n\r\n0 1 2 1 -1\r\n0 2 1 1 2 * a bound\r\n1 1 1 1 1\r\n1 2 1 1 1\r\n2\t1\t2\t2\t.1e1";

fn answer(text: &str) -> sdpa::Answer {
    sdpa::solve(
        &sdpa::read(text).unwrap(),
        &Settings::default(),
        &Default::default(),
    )
    .unwrap()
}

fn written(program: &Program) -> String {
    let mut bytes = Vec::new();
    sdpa::write(program, "two\nlines", &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn answers_follow_the_sign_convention_of_the_format() {
    assert_eq!(
        sdpa::read(SAMPLE).unwrap().blocks,
        [Block::Semidefinite(2), Block::Diagonal(1)]
    );
    let optimal = answer(SAMPLE);
    assert_eq!(optimal.status, Verdict::Optimal);
    assert_near(optimal.objective.unwrap(), 2.5, 1e-7);
    // x ≥ 1 and −x ≥ 0; then the least −x with x ≥ 0.
    let infeasible = answer("1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1");
    assert_eq!(
        (infeasible.status, infeasible.objective),
        (Verdict::Infeasible, None)
    );
    let unbounded = serde_json::to_value(answer("1\n1\n1\n-1\n1 1 1 1 1")).unwrap();
    assert_eq!(unbounded["status"], "unbounded");
}

#[test]
fn writing_merges_repeats_and_keeps_the_digits() {
    let third = Wide::ONE / Wide::from(3.0);
    let program = Program {
        blocks: vec![Block::Semidefinite(2), Block::Diagonal(3)],
        cost: vec![
            entry(0, 0, 1, 1.0),
            entry(1, 2, 2, -0.25),
            entry(0, 0, 1, 2.0),
        ],
        constraints: vec![vec![
            entry(0, 0, 0, 1.0),
            entry(0, 1, 1, 7.0),
            entry(0, 0, 0, -1.0),
        ]],
        rhs: vec![third],
    };
    let text = written(&program);
    let thirds = format!("3.{}e-1", "3".repeat(29));
    assert_eq!(
        text,
        format!("* two\n* lines\n1\n2\n2 -3\n{thirds}\n0 1 1 2 -3\n0 2 3 3 2.5e-1\n1 1 2 2 7\n")
    );
    assert_eq!(written(&sdpa::read(&text).unwrap()), text);
    assert!(sdpa::read(&written(&Program::default())).is_ok());
}

#[test]
fn faults_are_located() {
    let cases = [
        (
            "",
            "line 1, column 1: expected the number of constraints, but the file ends",
        ),
        (
            "hello",
            "line 1, column 1: expected the number of constraints, found `hello`",
        ),
        (
            "99999999999",
            "line 1, column 1: the number of constraints must be from 0 to 10000000, not 99999999999",
        ),
        (
            "1\n0",
            "line 2, column 1: the number of blocks must be from 1 to 10000000, not 0",
        ),
        (
            "1\n2\n3 0",
            "line 3, column 3: the side of a block must be from 1 to 10000000, not 0",
        ),
        (
            "1\n1\n2 2\n1",
            "line 3, column 3: unexpected number after the last block size",
        ),
        (
            "2\n1\n2\n1",
            "line 4, column 2: expected a finite coefficient of the objective, but the file ends",
        ),
        (
            "2\n1\n2\n1\n0 1 1 1 1",
            "line 5, column 3: unexpected number after the last coefficient of the objective",
        ),
        (
            "1\n1\n2\n1\n2 1 1 1 1",
            "line 5, column 1: the number of a matrix must be from 0 to 1, not 2",
        ),
        (
            "1\n1\n2\n1\n1 2 1 1 1",
            "line 5, column 3: the number of a block must be from 1 to 1, not 2",
        ),
        (
            "1\n1\n2\n1\n1 1 0 1 1",
            "line 5, column 5: the row must be from 1 to 2, not 0",
        ),
        (
            "1\n1\n2\n1\n1 1 1 1.5 1",
            "line 5, column 7: expected the column, found `1.5`",
        ),
        (
            "1\n1\n-2\n1\n1 1 1 2 1",
            "line 5, column 7: block 1 is diagonal, but this entry is not",
        ),
        (
            "1\n1\n2\n1\n1 1 1 1 1e999",
            "line 5, column 9: expected a finite value, found `1e999`",
        ),
        (
            "1\n1\n2\n1\n1 1 1 1\n1",
            "line 5, column 8: expected a finite value, but the line ends",
        ),
        (
            "1\n1\n2\n1\n1 1 1 1 1,5",
            "line 5, column 11: unexpected number after the five fields of an entry",
        ),
        (
            "1\n1\n2\n1\n1 1 1 2 1\n1 1 2 1 1",
            "line 6, column 1: this entry, or its mirror image, was already given on line 5",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(sdpa::read(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_damaged_file_is_refused_or_solved() {
    let pieces = [
        "",
        "0",
        "-",
        "7",
        " ",
        "\n",
        "e308",
        "e-320",
        "e99999999999",
        "é",
        "=",
        "*",
        "nan",
        "-1",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut solved = 0;
    for _ in 0..3000 {
        let mut parts: Vec<String> = SAMPLE.chars().map(String::from).collect();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..parts.len());
            parts[place] = format!(
                "{}{}",
                if random.bool() { &parts[place] } else { "" },
                random.choice(pieces).unwrap()
            );
        }
        let text = parts.concat();
        match sdpa::read(&text) {
            Ok(program) if program.blocks.iter().all(|block| block.side() < 10) => {
                let answer =
                    sdpa::solve(&program, &Settings::default(), &Default::default()).unwrap();
                assert!(
                    answer.objective.is_none_or(|objective| !objective.is_nan()),
                    "{text}"
                );
                solved += 1;
            }
            Ok(program) => assert_eq!(program.validate(), Ok(())),
            Err(error) => assert!(error.line <= text.lines().count(), "{text}"),
        }
    }
    assert!(solved > 100);
}
