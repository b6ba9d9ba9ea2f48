//! Valid certificates are changed at random and their proofs swapped. Whenever the checker accepts
//! the result, an oracle that shares no rule with it looks for evidence against the claim.

use serde_json::{Value, json};
use tpo::check::{Assertion, Claim, Extended, Question, Set};
use tpo::exact::{FIRST_CONSTANT, Polynomial};

use super::*;

const ROUNDS: usize = 30_000;
const SLACK: f64 = 1e-9;

fn places(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Object(map) => map
            .iter()
            .for_each(|(key, v)| places(v, format!("{path}/{key}"), found)),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(i, v)| places(v, format!("{path}/{i}"), found)),
        _ => {}
    }
    found.push(path);
}

fn mutate(certificate: &mut Value, donor: &Value, random: &mut fastrand::Rng) {
    let mut found = Vec::new();
    ["claim", "proof"]
        .iter()
        .for_each(|part| places(&certificate[part], format!("/{part}"), &mut found));
    let place = random.choice(found).unwrap();
    let target = certificate.pointer_mut(&place).unwrap();
    let numbers = [
        "0", "1", "-1", "2", "-2", "1/2", "-1/2", "5", "-5", "inf", "-inf",
    ];
    match (target, donor.pointer(&place)) {
        (target, Some(other)) if random.u8(..4) == 0 => *target = other.clone(),
        (Value::Bool(flag), _) => *flag = !*flag,
        (target @ Value::String(_), _) => *target = json!(random.choice(numbers)),
        (target @ Value::Number(_), _) => *target = json!(random.u8(..3)),
        (Value::Array(items), _) if !items.is_empty() => match random.bool() {
            true => drop(items.remove(random.usize(..items.len()))),
            false => items.push(items[0].clone()),
        },
        (Value::Object(map), _) if !map.is_empty() => {
            let key = random
                .choice(map.keys().cloned().collect::<Vec<_>>())
                .unwrap();
            let value = map.remove(&key).unwrap();
            let other = random
                .choice(["x1", "x2", "x1^2", "x1*x2", "1", "minimize", "maximize"])
                .unwrap();
            map.extend(random.bool().then(|| (other.to_string(), value)));
        }
        _ => {}
    }
}

/// Whether sampling shows the claim to be false. Existence claims are judged on a grid that holds
/// every point that the mutations can write.
fn is_contradicted(claim: &Claim, constant: f64) -> bool {
    let value = |p: &Polynomial, point: [f64; 2]| -> f64 {
        let factor = |&(var, e): &(u32, u32)| {
            if var >= FIRST_CONSTANT {
                constant
            } else {
                point[var as usize]
            }
            .powi(e as i32)
        };
        p.terms()
            .map(|(m, c)| c.to_f64() * m.powers().iter().map(factor).product::<f64>())
            .sum()
    };
    let short = [0.5, 1.0, 2.0, 5.0];
    let units = [1.0, constant, 1024.0, 1.0 / 1024.0];
    let sizes = units.iter().flat_map(|unit| short.map(|c| c * unit));
    let sizes = sizes.chain(short.map(f64::sqrt)).chain([0.0]);
    let axis: Vec<f64> = sizes.flat_map(|x| [x, -x]).collect();
    let values = |p: &Polynomial, set: &Set| -> Vec<f64> {
        let grid = axis.iter().flat_map(|&x| axis.iter().map(move |&y| [x, y]));
        let inside = |&point: &[f64; 2]| {
            set.inequalities.iter().all(|g| value(g, point) >= -SLACK)
                && set
                    .equalities
                    .iter()
                    .all(|h| value(h, point).abs() <= SLACK)
        };
        grid.filter(inside).map(|point| value(p, point)).collect()
    };
    let least =
        |p: &Polynomial, set: &Set| values(p, set).into_iter().fold(f64::INFINITY, f64::min);
    let outside = |least: f64, lower: &Extended, upper: &Extended| {
        let end = |bound: &Extended, infinite: f64| match bound {
            Extended::Finite(bound) => bound.to_f64(),
            Extended::Infinity => f64::INFINITY,
            Extended::MinusInfinity => infinite,
        };
        least < end(lower, f64::NEG_INFINITY) - SLACK || least > end(upper, -100.0) + SLACK
    };
    match (&claim.problem.question, &claim.assertion) {
        (
            Question::Prove {
                polynomial,
                strict,
                set,
            },
            Assertion::Holds(holds),
        ) => {
            let least = least(polynomial, set);
            *holds
                != if *strict {
                    least > SLACK
                } else {
                    least >= -SLACK
                }
        }
        (Question::Sos { polynomial }, Assertion::Holds(true)) => {
            least(polynomial, &Set::default()) < -SLACK
        }
        // In one variable, every nonnegative polynomial is a sum of squares.
        (Question::Sos { polynomial }, _) => {
            polynomial.indeterminates().len() <= 1 && least(polynomial, &Set::default()) >= 0.0
        }
        (Question::Minimize { objective, set }, Assertion::Bounds { lower, upper }) => {
            outside(least(objective, set), lower, upper)
        }
        (Question::Maximize { objective, set }, Assertion::Bounds { lower, upper }) => {
            outside(least(&-objective, set), &-upper, &-lower)
        }
        _ => true,
    }
}

#[test]
fn no_false_claim_survives_mutation() {
    let valid = [
        identity::accepted(),
        witness::accepted(),
        functional::accepted(),
    ]
    .concat();
    let mut random = fastrand::Rng::with_seed(7);
    let (mut accepted, mut judged_unsound) = (0, 0);
    for _ in 0..ROUNDS {
        let [original, donor] = [(); 2].map(|()| &valid[random.usize(..valid.len())].1);
        let mut certificate = original.clone();
        if random.u8(..8) == 0 {
            certificate["proof"] = donor["proof"].clone();
        }
        (0..random.usize(1..4)).for_each(|_| mutate(&mut certificate, donor, &mut random));
        match tpo::verify(certificate.to_string().as_bytes()) {
            Ok(verified) if certificate != *original => {
                accepted += 1;
                let range = verified
                    .claim()
                    .problem
                    .constants
                    .0
                    .first()
                    .map(|c| c.enclosure())
                    .unwrap_or_default();
                for constant in [range.lower().to_f64(), range.upper().to_f64()] {
                    assert!(
                        !is_contradicted(verified.claim(), constant),
                        "{certificate}"
                    );
                }
            }
            Err(rejection) if !rejection.is_bad_input() => judged_unsound += 1,
            _ => {}
        }
    }
    assert!(
        accepted > 300 && judged_unsound > 3000,
        "{accepted} accepted, {judged_unsound} rejected by a rule"
    );
}
