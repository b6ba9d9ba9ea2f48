use serde_json::{Value, json};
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
        "for each value of {c} from 3 to 4:\n  x^2*{c} >= 0 for all real (x, y)"
    );
}

#[test]
fn a_name_cannot_pass_for_a_power_or_another_letter() {
    for (name, shown) in [("x²", "x\\u{b2}"), ("\u{445}", "\\u{445}"), ("α", "α")] {
        let renamed = VALID.replace(r#"["x"]"#, &format!(r#"["{name}"]"#));
        let statement = tpo::verify(renamed.as_bytes()).unwrap().statement();
        assert_eq!(statement, format!("4*{shown}^2 is a sum of squares"));
    }
}

#[test]
fn refuses_what_would_be_copied_or_printed_at_great_length() {
    let long_name = format!(r#"["{}"]"#, "x".repeat(201));
    let long_radicand = format!(r#"["x"],"constants":[{{"sqrt":"{}"}}]"#, "7".repeat(3000));
    for (variables, what) in [
        (long_name, "the length of a name"),
        (long_radicand, "the length of a radicand"),
    ] {
        let text = VALID.replace(r#"["x"]"#, &variables);
        assert_eq!(
            tpo::verify(text.as_bytes()).err(),
            Some(Rejection::TooLarge(what))
        );
    }

    // The conditions of Critical are far longer than the claim, and each refutation copies them.
    let n = 300;
    let sum = |value: &str| Value::from_iter((1..=n).map(|i| (format!("x{i}"), json!(value))));
    let (mut simplex, mut proof) = (sum("1"), json!({"identity": {"squares": []}}));
    simplex["1"] = json!("-1");
    (0..100).for_each(|_| proof = json!({"refutation": proof}));
    let signs = Vec::from_iter((1..=n).map(|i| json!({format!("x{i}"): "1"})));
    let set = json!({"inequalities": signs, "equalities": [simplex]});
    let proof = json!({"nonnegative": {"critical": {"proof": proof}}});
    let mut nested = certificate(prove(sum("3"), false, set), json!({"holds": true}), proof);
    nested["claim"]["problem"]["variables"] = (1..=n).map(|i| format!("v{i}")).collect();
    assert_eq!(verdict(&nested), Err(Rejection::TooLarge("checking work")));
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
fn refuses_a_root_of_huge_order() {
    let form = json!({"order": 4000, "polynomial": {"x1^4000": "1"}});
    let disc =
        json!({"pivot": 0, "center": [["1", "0"]], "radius": "1/100", "inverse": [[["-1", "0"]]]});
    let mut slow = certificate(
        json!({"eigenvalues": {"kind": "h", "a": form, "b": form, "set": {}}}),
        json!({"eigenvalues": {"enclosures": [["0", "2"]], "complete": false}}),
        json!({"eigenvalues": {"precision": 96, "eigenpairs": [{"box": disc}]}}),
    );
    slow["claim"]["problem"]["variables"] = json!(["x"]);
    assert_eq!(verdict(&slow), Err(Rejection::TooLarge("checking work")));
}

#[test]
fn many_enclosures_are_not_charged_as_square_roots() {
    let sum = Value::from_iter((1..=7).map(|i| (format!("c{i}"), json!("1"))));
    let squares = json!([{"weight": sum, "basis": ["1"], "remainder": [[0, 0, "1"]]}]);
    let claim = certificate(
        json!({"sos": {"polynomial": sum}}),
        json!({"holds": true}),
        json!({"squares": squares}),
    );
    let constants =
        (1..=7).map(|i| json!({"enclosed": {"name": format!("a{i}"), "interval": ["0", "1"]}}));
    assert_eq!(verdict(&with_constants(claim, constants.collect())), Ok(()));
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
