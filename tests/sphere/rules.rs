//! Accepted and rejected certificates of the rules Spectral and Norm.

use serde_json::{Value, json};
use tpo::check::norm::Fault as NormFault;
use tpo::check::spectral::Fault;
use tpo::check::{Rejection, verify};

type Verdict = Result<(), Rejection>;

fn verdict(
    variables: usize,
    constants: Value,
    question: Value,
    assertion: Value,
    proof: Value,
) -> Verdict {
    let names: Vec<String> = (1..=variables).map(|index| format!("v{index}")).collect();
    let problem = json!({"variables": names, "constants": constants, "question": question});
    let claim = json!({"problem": problem, "assertion": assertion});
    let certificate =
        json!({"format": "tpo-certificate", "version": 1, "claim": claim, "proof": proof});
    verify(certificate.to_string().as_bytes()).map(drop)
}

/// The claim that a polynomial is at least `lower` on a set, with a proof by the rule Spectral.
#[derive(Clone)]
struct Case {
    polynomial: Value,
    equalities: Value,
    constants: Value,
    lower: &'static str,
    strict: bool,
    proof: Value,
}

impl Case {
    fn new(polynomial: Value, equalities: Value, lower: &'static str, proof: Value) -> Self {
        Self {
            polynomial,
            equalities,
            constants: json!([]),
            lower,
            strict: false,
            proof,
        }
    }

    fn with(&self, field: &str, value: Value) -> Self {
        let mut changed = self.clone();
        changed.proof[field] = value;
        changed
    }

    fn claiming(&self, lower: &'static str) -> Self {
        Self {
            lower,
            ..self.clone()
        }
    }

    /// The same proof with the bound and the shift both moved to `lower`.
    fn moved_to(&self, lower: &'static str) -> Self {
        self.claiming(lower).with("shift", json!(lower))
    }

    fn on(&self, equalities: Value) -> Self {
        Self {
            equalities,
            ..self.clone()
        }
    }

    fn verdict(&self) -> Verdict {
        let mut polynomial = self.polynomial.clone();
        polynomial["1"] = json!(
            self.lower
                .strip_prefix('-')
                .map_or(format!("-{}", self.lower), String::from)
        );
        let question = json!({"prove": {"polynomial": polynomial, "strict": self.strict, "set": {"equalities": self.equalities}}});
        let proof = json!({"nonnegative": {"spectral": self.proof}});
        verdict(
            4,
            self.constants.clone(),
            question,
            json!({"holds": true}),
            proof,
        )
    }
}

fn assert_table(table: Vec<(&str, Verdict, Verdict)>) {
    for (name, found, expected) in table {
        assert_eq!(found, expected, "{name}");
    }
}

fn fault(fault: impl Into<Rejection>) -> Verdict {
    Err(fault.into())
}

fn circle() -> Value {
    json!({"x1^2": "1", "x2^2": "1", "1": "-1"})
}

fn sphere() -> Value {
    json!({"x1^2": "1", "x2^2": "1", "x3^2": "1", "1": "-1"})
}

/// Level 1 gives −0.2006485….
fn motzkin() -> Case {
    let form = json!({"x1^4*x2^2": "1", "x1^2*x2^4": "1", "x1^2*x2^2*x3^2": "-3", "x3^6": "1"});
    let proof = json!({"spheres": [{"real": [0, 1, 2]}], "degree": 4, "shift": "-20065/100000"});
    Case::new(form, json!([sphere()]), "-20065/100000", proof)
}

#[test]
fn real_forms() {
    let good = motzkin();
    let reversed: Vec<u32> = (0..15).rev().collect();
    let mut repeated = reversed.clone();
    repeated[0] = 0;
    let spheres = |spheres: Value| good.with("spheres", spheres).verdict();
    let scaled = json!([{"x1^2": "-2", "x2^2": "-2", "x3^2": "-2", "1": "2"}]);
    let larger = json!([{"x1^2": "1", "x2^2": "1", "x3^2": "1", "1": "-4"}]);
    let hyperboloid = json!([{"x1^2": "1", "x2^2": "1", "x3^2": "-1", "1": "-1"}]);
    let mixed = Case {
        polynomial: json!({"x1^2": "1", "x2": "1"}),
        ..motzkin()
    };
    assert_table(vec![
        ("just below the eigenvalue", good.verdict(), Ok(())),
        (
            "another order",
            good.with("order", json!(reversed)).verdict(),
            Ok(()),
        ),
        (
            "a multiple of the sphere",
            good.on(scaled).verdict(),
            Ok(()),
        ),
        (
            "just above the eigenvalue",
            good.moved_to("-20064/100000").verdict(),
            fault(Fault::NotDefinite),
        ),
        (
            "a lower level",
            good.with("degree", json!(3)).verdict(),
            fault(Fault::NotDefinite),
        ),
        (
            "below level 0",
            good.with("degree", json!(2)).verdict(),
            fault(Fault::DegreeTooLow),
        ),
        (
            "a claim above the shift",
            good.claiming("-1/5").verdict(),
            fault(Fault::BoundTooWeak),
        ),
        (
            "a plain part that is not paid for",
            good.with("plain", json!("1/10")).verdict(),
            fault(Fault::NotDefinite),
        ),
        (
            "strict without a margin",
            Case {
                strict: true,
                ..motzkin()
            }
            .verdict(),
            fault(Fault::BoundTooWeak),
        ),
        (
            "strict with one",
            Case {
                strict: true,
                ..good.claiming("-1/4")
            }
            .verdict(),
            Ok(()),
        ),
        (
            "a repeated row",
            good.with("order", json!(repeated)).verdict(),
            fault(Fault::NotAnOrder),
        ),
        (
            "a missing row",
            good.with("order", json!(reversed[1..])).verdict(),
            fault(Fault::NotAnOrder),
        ),
        (
            "no sphere in the set",
            good.on(json!([])).verdict(),
            fault(Fault::NotASphere),
        ),
        (
            "a larger sphere",
            good.on(larger).verdict(),
            fault(Fault::NotASphere),
        ),
        (
            "a hyperboloid",
            good.on(hyperboloid).verdict(),
            fault(Fault::NotASphere),
        ),
        (
            "a free variable",
            good.on(json!([circle()]))
                .with("spheres", json!([{"real": [0, 1]}]))
                .verdict(),
            fault(Fault::OffTheSpheres),
        ),
        (
            "a sphere twice",
            spheres(json!([{"real": [0, 1, 2]}, {"real": [0, 1, 2]}])),
            fault(Fault::SpheresOverlap),
        ),
        (
            "an unpaired part",
            spheres(json!([{"real": [0, 1], "imaginary": [2]}])),
            fault(Fault::NotASphere),
        ),
        (
            "an unknown variable",
            spheres(json!([{"real": [0, 1, 4]}])),
            fault(Rejection::OutOfRange("a variable")),
        ),
        ("mixed parity", mixed.verdict(), fault(Fault::MixedParity)),
        (
            "a huge degree",
            good.with("degree", json!(u32::MAX)).verdict(),
            fault(Rejection::TooLarge("degree")),
        ),
        (
            "a huge basis",
            good.with("degree", json!(9_000)).verdict(),
            fault(Rejection::TooLarge("monomials")),
        ),
        (
            "a huge lift",
            good.with("degree", json!(3_000)).verdict(),
            fault(Rejection::TooLarge("entries of a lifted matrix")),
        ),
    ]);
}

#[test]
fn singular_matrices() {
    let proof = json!({"spheres": [{"real": [0, 1]}], "degree": 3, "shift": "1/3"});
    let constant = Case::new(
        json!({"x1^4": "1/3", "x1^2*x2^2": "2/3", "x2^4": "1/3"}),
        json!([circle()]),
        "1/3",
        proof,
    );
    let hollow = Case {
        polynomial: json!({"x1*x2": format!("1/1{}", "0".repeat(90)), "x2^2": "1"}),
        ..constant.moved_to("0")
    };
    assert_table(vec![
        ("the zero matrix", constant.verdict(), Ok(())),
        (
            "a zero pivot with a tiny entry beside it",
            hollow.with("degree", json!(1)).verdict(),
            fault(Fault::NotDefinite),
        ),
    ]);
}

/// x₁ on the circle has the minimum −1, and t·x₁ on the sphere has −1/2.
#[test]
fn odd_degree() {
    let proof = json!({"spheres": [{"real": [0, 1]}], "degree": 1, "shift": "-501/1000"});
    let linear = Case::new(json!({"x1": "1"}), json!([circle()]), "-1002/1000", proof);
    assert_table(vec![
        ("stretched by 2", linear.verdict(), Ok(())),
        (
            "stretched by less",
            linear.claiming("-1001/1000").verdict(),
            fault(Fault::BoundTooWeak),
        ),
        (
            "the right square with the wrong sign",
            linear.claiming("2").verdict(),
            fault(Fault::BoundTooWeak),
        ),
        (
            "above the eigenvalue",
            linear.with("shift", json!("-499/1000")).verdict(),
            fault(Fault::NotDefinite),
        ),
    ]);
}

/// With z = (x₁ + i x₃, x₂ + i x₄), Im(z̄₁z₂) + Re(z̄₁z₂) has the minimum −1/√2.
#[test]
fn hermitian_forms() {
    let sphere = json!([{"x1^2": "1", "x2^2": "1", "x3^2": "1", "x4^2": "1", "1": "-1"}]);
    let form = json!({"x1*x4": "1", "x2*x3": "-1", "x1*x2": "1", "x3*x4": "1"});
    let proof = json!({"spheres": [{"real": [0, 1], "imaginary": [2, 3]}], "degree": 2, "shift": "-7072/10000"});
    let good = Case::new(form, sphere, "-7072/10000", proof);
    let holomorphic = Case {
        polynomial: json!({"x1^2": "1", "x3^2": "-1"}),
        ..good.clone()
    };
    assert_table(vec![
        ("below the minimum", good.verdict(), Ok(())),
        (
            "the imaginary part counts",
            good.moved_to("-7071/10000").verdict(),
            fault(Fault::NotDefinite),
        ),
        (
            "Re z₁² is not Hermitian",
            holomorphic.verdict(),
            fault(Fault::NotHermitian),
        ),
    ]);
}

/// −x₁² on the circle with x₁ = x₂ has the minimum −1/2.
#[test]
fn equations() {
    let penalty = |weight: &str| json!([{"real": 1, "penalty": weight}]);
    let proof = json!({"spheres": [{"real": [0, 1]}], "degree": 1, "shift": "-501/1000", "equations": penalty("1000")});
    let good = Case::new(
        json!({"x1^2": "-1"}),
        json!([circle(), {"x1": "1", "x2": "-1"}]),
        "-501/1000",
        proof,
    );
    let enclosed = |interval: Value| Case {
        constants: json!([{"enclosed": {"name": "c", "interval": interval}}]),
        ..good
            .on(json!([circle(), {"x1": "1", "x2*c1": "-1"}]))
            .claiming("-502/1000")
    };
    assert_table(vec![
        ("a heavy penalty", good.verdict(), Ok(())),
        (
            "a light one",
            good.with("equations", penalty("1")).verdict(),
            fault(Fault::NotDefinite),
        ),
        (
            "a negative one",
            good.with("equations", penalty("-1")).verdict(),
            fault(Fault::NegativePenalty),
        ),
        (
            "no such equality",
            good.on(json!([circle()])).verdict(),
            fault(Rejection::OutOfRange("an equality")),
        ),
        (
            "not homogeneous",
            good.on(json!([circle(), {"x1": "1", "1": "-1"}])).verdict(),
            fault(Fault::NotHermitian),
        ),
        (
            "a narrow enclosure",
            enclosed(json!(["9999/10000", "10001/10000"])).verdict(),
            Ok(()),
        ),
        (
            "a wide enclosure",
            enclosed(json!(["0", "2"])).verdict(),
            fault(Fault::BoundTooWeak),
        ),
    ]);
}

#[test]
fn equations_cannot_fill_the_memory() {
    let equations = |penalty: &str| json!(vec![json!({"real": 1, "penalty": penalty}); 2_000]);
    let repeated = |penalty| {
        motzkin()
            .on(json!([sphere(), {"x1": "1"}]))
            .with("equations", equations(penalty))
    };
    assert_table(vec![
        (
            "those without weight are skipped",
            repeated("0").verdict(),
            Ok(()),
        ),
        (
            "the others are counted",
            repeated("1").with("degree", json!(9_000)).verdict(),
            fault(Rejection::TooLarge("equations")),
        ),
    ]);
}

#[test]
fn enclosed_coefficients_are_universal() {
    let proof = json!({"spheres": [{"real": [0, 1]}], "degree": 1, "shift": "0"});
    let case = |polynomial: Value, lower| Case {
        constants: json!([{"enclosed": {"name": "c", "interval": ["-1/10", "1/10"]}}]),
        ..Case::new(polynomial, json!([circle()]), lower, proof.clone())
    };
    assert_table(vec![
        (
            "the width is paid for",
            case(json!({"x1^2*c1": "1"}), "-1/4").verdict(),
            Ok(()),
        ),
        (
            "true only at the midpoint",
            case(json!({"x1^2*c1": "1"}), "-1/20").verdict(),
            fault(Fault::BoundTooWeak),
        ),
        (
            "a free variable with the midpoint 0",
            case(json!({"x3^2*c1": "1"}), "-1").verdict(),
            fault(Fault::OffTheSpheres),
        ),
    ]);
}

/// The 2 × 2 matrix with these real and imaginary parts, as a form in (x₁, x₂) and (x₃, x₄).
fn norm(parts: [Value; 2], field: &str, [lower, upper]: [&str; 2], proof: Value) -> Verdict {
    let tensor = json!({"shape": [2, 2], "real": parts[0], "imaginary": parts[1]});
    let bounds = json!({"bounds": {"lower": lower, "upper": upper}});
    verdict(
        4,
        json!([]),
        json!({"norm": {"tensor": tensor, "field": field}}),
        bounds,
        json!({"norm": proof}),
    )
}

#[test]
fn norms_from_below() {
    // [[3, 4i], [0, 0]] has the real norm 4 and the complex norm 5.
    let below = |field, lower, vectors: &[&str]| {
        norm(
            [json!({"x1*x3": "3"}), json!({"x1*x4": "4"})],
            field,
            [lower, "inf"],
            json!({"vectors": vectors}),
        )
    };
    assert_table(vec![
        (
            "attained",
            below("real", "4", &["2", "0", "0", "7"]),
            Ok(()),
        ),
        (
            "long vectors gain nothing",
            below("real", "401/100", &["2", "0", "0", "7"]),
            fault(NormFault::NotAttained),
        ),
        (
            "a zero vector",
            below("real", "9", &["0", "0", "0", "1"]),
            fault(NormFault::ZeroVector),
        ),
        (
            "complex vectors",
            below("complex", "5", &["1", "0", "3", "0", "0", "0", "0", "-4"]),
            Ok(()),
        ),
        (
            "their conjugates",
            below("complex", "5", &["1", "0", "3", "0", "0", "0", "0", "4"]),
            fault(NormFault::NotAttained),
        ),
        (
            "complex vectors for the real norm",
            below("real", "5", &["1", "0", "3", "0", "0", "0", "0", "-4"]),
            fault(NormFault::WrongDimension),
        ),
        (
            "no vectors",
            norm([json!({}), json!({})], "real", ["1", "inf"], json!({})),
            fault(Rejection::Mismatch),
        ),
    ]);
}

#[test]
fn norms_from_above() {
    let spectral = |spheres: &Value, shift: &str| json!({"spectral": {"spheres": spheres, "degree": 1, "shift": shift}});
    let above = |parts: [Value; 2], upper, reduction: Value, proofs: &[Value]| {
        norm(
            parts,
            "real",
            ["0", upper],
            json!({"bound": {"reduction": reduction, "proofs": proofs}}),
        )
    };
    let one = json!([{"real": [0, 1]}]);
    // diag(1, −2) has the norm 2.
    let diagonal = || [json!({"x1*x3": "1", "x2*x4": "-2"}), json!({})];
    let contracted = |upper, index: usize, shift| {
        above(
            diagonal(),
            upper,
            json!({"contracted": index}),
            &[spectral(&one, shift)],
        )
    };
    let symmetric = |parts, upper, shifts: &[&str]| {
        let proofs: Vec<Value> = shifts.iter().map(|shift| spectral(&one, shift)).collect();
        above(parts, upper, json!("symmetric"), &proofs)
    };
    let skew = [json!({"x1*x4": "1", "x2*x3": "-1"}), json!({})];
    let imaginary = [json!({}), json!({"x1*x3": "1"})];
    assert_table(vec![
        (
            "the first index contracted",
            contracted("2", 0, "-4"),
            Ok(()),
        ),
        ("the last", contracted("2", 1, "-4"), Ok(())),
        (
            "no such index",
            contracted("2", 2, "-4"),
            fault(Rejection::OutOfRange("an index of the array")),
        ),
        (
            "too small",
            contracted("19/10", 0, "-361/100"),
            fault(Fault::NotDefinite),
        ),
        (
            "a negative root",
            contracted("-2", 0, "-4"),
            fault(NormFault::NegativeBound),
        ),
        (
            "both signs",
            symmetric(diagonal(), "2", &["-2", "-2"]),
            Ok(()),
        ),
        (
            "one sign",
            symmetric(diagonal(), "1", &["-1"]),
            fault(NormFault::WrongCount),
        ),
        (
            "a skew matrix vanishes on the diagonal",
            symmetric(skew, "0", &["0", "0"]),
            fault(NormFault::NotSymmetric),
        ),
        (
            "the real part of an imaginary array",
            above(
                imaginary,
                "0",
                json!("linear"),
                &[spectral(&json!([]), "0")],
            ),
            fault(NormFault::NotLinear),
        ),
    ]);
}
