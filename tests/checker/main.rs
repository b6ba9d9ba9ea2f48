//! The core rules, each as a table of accepted and rejected certificates, and mutation of valid
//! ones. Certificates are written by hand, so nothing here depends on the search.

mod arithmetic;
mod format;
mod functional;
mod identity;
mod mutation;
mod witness;

use serde_json::{Value, json};
use tpo::Rejection;

/// A certificate in the variables x and y.
fn certificate(question: Value, assertion: Value, proof: Value) -> Value {
    json!({
        "format": "tpo-certificate",
        "version": 1,
        "claim": {"problem": {"variables": ["x", "y"], "question": question}, "assertion": assertion},
        "proof": proof,
    })
}

fn with_constants(mut certificate: Value, constants: Value) -> Value {
    certificate["claim"]["problem"]["constants"] = constants;
    certificate
}

/// One constant, somewhere between the two ends.
fn enclosed(lower: &str, upper: &str) -> Value {
    json!([{"enclosed": {"name": "c", "interval": [lower, upper]}}])
}

fn prove(polynomial: Value, strict: bool, set: Value) -> Value {
    json!({"prove": {"polynomial": polynomial, "strict": strict, "set": set}})
}

/// weight · root².
fn square(weight: &str, root: Value) -> Value {
    json!({"basis": [root], "remainder": [[0, 0, weight]]})
}

fn verdict(certificate: &Value) -> Result<(), Rejection> {
    tpo::verify(certificate.to_string().as_bytes()).map(|_| ())
}

#[track_caller]
fn accepts(table: &[(&str, Value)]) {
    for (name, certificate) in table {
        assert_eq!(verdict(certificate), Ok(()), "{name}");
    }
}

#[track_caller]
fn rejects(table: Vec<(&str, Value, Rejection)>) {
    for (name, certificate, reason) in table {
        assert_eq!(verdict(&certificate), Err(reason), "{name}");
    }
}
