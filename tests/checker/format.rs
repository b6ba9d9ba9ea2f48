use serde_json::json;
use tpo::Rejection;

use super::*;

const VALID: &str = r#"{"format":"tpo-certificate","version":1,"claim":{"problem":{"variables":["x"],"question":{"sos":{"polynomial":{"x1^2":"4"}}}},"assertion":{"holds":true}},"proof":{"squares":[{"basis":[{"x1":"2"}],"remainder":[[0,0,"1"]]}]}}"#;

#[test]
fn states_what_is_proved() {
    assert_eq!(
        tpo::verify(VALID.as_bytes()).unwrap().statement(),
        "4*x^2 is a sum of squares"
    );
    let statement = |name: &str| {
        let table = [identity::accepted(), witness::accepted()].concat();
        let certificate = &table.iter().find(|row| row.0 == name).unwrap().1;
        tpo::verify(certificate.to_string().as_bytes())
            .unwrap()
            .statement()
    };
    assert_eq!(statement("a margin"), "x^2 + 1 > 0 for all real (x, y)");
    assert_eq!(
        statement("a negative value"),
        "x*y < 0 for some real (x, y) with x >= 0"
    );
    assert_eq!(
        statement("a box around a root"),
        "sup f >= 7/5, where f = x ranges over real (x, y) with x^2 - 2 = 0"
    );
    assert_eq!(
        statement("an enclosure in the remainder"),
        "x^2*{c} >= 0 for all real (x, y)\n  for every value of {c} from 3 to 4"
    );
}

#[test]
fn refuses_malformed_text() {
    let nested = format!(
        "{}{}",
        r#"{"refutation":"#.repeat(100_000),
        "}".repeat(100_000)
    );
    let digits = format!("\"{}\"", "9".repeat(200_001));
    for (from, to, reason) in [
        ("tpo-certificate", "other", "the format is not"),
        (
            r#""version":1"#,
            r#""version":2,"new":0"#,
            "its version is 2",
        ),
        (
            r#""version":1"#,
            r#""version":1,"version":1"#,
            "duplicate field",
        ),
        (r#""basis""#, r#""note":0,"basis""#, "unknown field `note`"),
        (
            r#"{"x1^2":"4"}"#,
            r#"{"x1^2":"-4","x1*x1":"4"}"#,
            "a monomial is repeated",
        ),
        (r#""4""#, r#""4/0""#, "a denominator is zero"),
        (r#""4""#, r#""4/-1""#, "expected a rational"),
        (r#""4""#, "4.0", "invalid type"),
        (r#""4""#, &digits, "at most 200000 digits"),
        ("x1^2", "x1^1000000000", "degree above 10000"),
        ("x1^2", "x0^2", "expected a monomial"),
        (
            r#"{"squares":"#,
            &format!(r#"{{"nonnegative":{nested},"squares":"#),
            "recursion limit",
        ),
        ("]]}]}}", "]]}]}} {}", "trailing characters"),
    ] {
        match tpo::verify(VALID.replace(from, to).as_bytes()) {
            Err(Rejection::Malformed(message)) => {
                assert!(message.contains(reason), "{reason}: {message}")
            }
            other => panic!("{reason}: {other:?}"),
        }
    }
}

#[test]
fn refuses_ill_formed_problems() {
    for (from, to, reason) in [
        ("x1^2", "x2^2", Rejection::OutOfRange("an indeterminate")),
        ("x1^2", "c1", Rejection::OutOfRange("an indeterminate")),
        (
            r#"["x"]"#,
            r#"["x","x"]"#,
            Rejection::BadProblem("two variables have one name"),
        ),
        (
            r#"["x"]"#,
            r#"["x^2 - 1*x"]"#,
            Rejection::BadProblem("a variable's name is not an identifier"),
        ),
        (
            r#"["x"]"#,
            r#"["x"],"constants":[{"sqrt":"-1"}]"#,
            Rejection::BadProblem("a radicand is not positive"),
        ),
    ] {
        assert_eq!(
            tpo::verify(VALID.replace(from, to).as_bytes()).err(),
            Some(reason)
        );
    }
}

#[test]
fn refuses_a_short_certificate_that_asks_for_much_work() {
    let huge = certificate(
        prove(json!({"x1^10000": "-1"}), false, json!({})),
        json!({"holds": false}),
        json!({"counterexample": {"point": ["9".repeat(5000), "0"]}}),
    );
    assert_eq!(verdict(&huge), Err(Rejection::TooLarge("checking work")));
}

#[test]
fn reads_what_other_systems_save() {
    let pretty = VALID
        .replace(',', ",\r\n\u{a0}")
        .replace("[0,\r\n\u{a0}0", "[0,0");
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{pretty}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    for text in [
        format!("\u{feff}{pretty}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ] {
        assert_eq!(
            tpo::verify(&text).unwrap().statement(),
            "4*x^2 is a sum of squares"
        );
    }
}
