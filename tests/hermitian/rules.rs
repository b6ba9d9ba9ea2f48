//! The rules Decomposition and Separation, on certificates that are accepted and rejected.

use serde_json::{Value, json};
use tpo::check::hermitian::Fault;
use tpo::check::{Field, Problem, Rejection, identity};
use tpo::exact::{Constant, Constants, FIRST_CONSTANT, Interval, Polynomial, Rational};

use crate::tensors::*;

fn check(problem: &Problem, assertion: Value, proof: Value) -> Result<(), Rejection> {
    let claim = json!({"problem": problem, "assertion": assertion});
    let certificate =
        json!({"format": "tpo-certificate", "version": 1, "claim": claim, "proof": proof});
    tpo::verify(certificate.to_string().as_bytes()).map(|_| ())
}

fn decomposition(terms: Value) -> Value {
    json!({"complete_positivity": {"decomposition": {"terms": terms}}})
}

fn separation(separator: Value, squares: Value) -> Value {
    let proof = json!({"identity": {"squares": squares}});
    json!({"complete_positivity": {"separation": {"separator": separator, "proof": proof}}})
}

fn square(constraints: &[usize], base: Value) -> Value {
    json!({"constraints": constraints, "basis": [base], "factor": {"scale": "1", "rows": [["1"]]}})
}

/// The matrix wwᴴ for w = (1, i).
fn turned(field: Field) -> Problem {
    hcp(
        sum_of_terms(
            &[2],
            &[(Rational::ONE, vec![vec![Gaussian::ONE, Gaussian::I]])],
        ),
        field,
    )
}

#[test]
fn decompositions_of_a_hermitian_tensor() {
    let term = |weight, real: &[&str], imaginary: &[&str]| json!({"weight": weight, "factors": [{"real": real, "imaginary": imaginary}]});
    let right = term("1", &["1", "0"], &["0", "1"]);
    let table = [
        (json!([right]), Ok(())),
        (json!([term("1/4", &["2", "0"], &["0", "2"])]), Ok(())),
        (
            json!([term("1", &["0", "1"], &["1", "0"])]),
            Err(Fault::TooFar),
        ),
        (json!([]), Err(Fault::TooFar)),
        (
            json!([term("1", &["0", "-1"], &["1", "0"])]),
            Err(Fault::NegativeEntry { term: 0 }),
        ),
        (
            json!([term("1", &["0", "1"], &["-1", "0"])]),
            Err(Fault::NegativeEntry { term: 0 }),
        ),
        (
            json!([right, right, term("-1", &["1", "0"], &["0", "1"])]),
            Err(Fault::NegativeWeight { term: 2 }),
        ),
        (
            json!([term("1", &["1", "0", "0"], &["0", "1", "0"])]),
            Err(Fault::WrongShape),
        ),
        (
            json!([term("1", &["1", "0"], &["0"])]),
            Err(Fault::WrongShape),
        ),
        (
            json!([{"weight": "1", "factors": []}]),
            Err(Fault::WrongShape),
        ),
    ];
    for (terms, expected) in table {
        let found = check(
            &turned(Field::Complex),
            json!({"holds": true}),
            decomposition(terms.clone()),
        );
        assert_eq!(found, expected.map_err(Rejection::from), "{terms}");
    }
    let right = decomposition(json!([right]));
    assert_eq!(
        check(&turned(Field::Real), json!({"holds": true}), right.clone()),
        Err(Fault::NotReal { term: 0 }.into())
    );
    assert_eq!(
        check(
            &turned(Field::Complex),
            json!({"holds": false}),
            right.clone()
        ),
        Err(Rejection::Mismatch)
    );
    let copositivity = hcop(real_tensor(&[2], |_, _| 0), Field::Complex);
    assert_eq!(
        check(&copositivity, json!({"holds": true}), right),
        Err(Rejection::Mismatch)
    );
}

#[test]
fn a_distance_is_between_entries() {
    // The form 6·x₁²x₂ has the entry 2, and (3 + 4i)/5 has the size 1.
    let cubic = cp(
        2,
        3,
        serde_json::from_value(json!({"x1^2*x2": "6"})).unwrap(),
    );
    let mut tensor = real_tensor(&[2], |i, j| Rational::new(3 * i64::from(i != j), 5));
    tensor.imaginary[0][1] = Rational::new(4, 5).into();
    tensor.imaginary[1][0] = Rational::new(-4, 5).into();
    let complex = hcp(tensor, Field::Complex);
    let table = [
        (&cubic, "2", Ok(())),
        (&cubic, "199/100", Err(Fault::TooFar)),
        (&cubic, "-2", Err(Fault::NegativeDistance)),
        (&complex, "1", Ok(())),
        (&complex, "99/100", Err(Fault::TooFar)),
    ];
    for (problem, distance, expected) in table {
        let found = check(
            problem,
            json!({"residual": distance}),
            decomposition(json!([])),
        );
        assert_eq!(found, expected.map_err(Rejection::from), "{distance}");
    }
}

#[test]
fn a_proof_may_not_choose_an_enclosed_constant() {
    let within = |lower: i64, upper: i64| {
        let interval = Interval::between(lower.into(), upper.into());
        let form = Polynomial::variable(FIRST_CONSTANT) * sum_of_powers(2, &[vec![1]]);
        Problem {
            constants: Constants(vec![Constant::Enclosed {
                name: "c".into(),
                interval,
            }]),
            ..cp(1, 2, form)
        }
    };
    let weighted =
        |weight: Value| decomposition(json!([{"weight": weight, "factors": [{"real": ["1"]}]}]));
    let (yes, no) = (json!({"holds": true}), json!({"holds": false}));
    let itself = separation(
        json!({"symmetric": {"order": 2, "polynomial": {"x1^2": "1"}}}),
        json!([square(&[], json!({"x1": "1"}))]),
    );
    let table = [
        (within(1, 3), &yes, weighted(json!({"c1": "1"})), Ok(())),
        (
            within(1, 3),
            &yes,
            weighted(json!("2")),
            Err(Fault::TooFar.into()),
        ),
        (
            within(-1, 3),
            &yes,
            weighted(json!({"c1": "1"})),
            Err(Fault::NegativeWeight { term: 0 }.into()),
        ),
        (
            within(1, 3),
            &yes,
            weighted(json!({"x1": "1"})),
            Err(Rejection::OutOfRange("an indeterminate")),
        ),
        (within(-3, -1), &no, itself.clone(), Ok(())),
        (within(-3, 1), &no, itself, Err(Fault::NotSeparated.into())),
    ];
    for (problem, assertion, proof, expected) in table {
        assert_eq!(
            check(&problem, assertion.clone(), proof.clone()),
            expected,
            "{proof}"
        );
    }
}

#[test]
fn separations_of_a_symmetric_tensor() {
    let matrix = |off: i64| cp_matrix(2, |i, j| if i == j { 2 } else { off });
    let form = |order: u32, polynomial: Value| json!({"symmetric": {"order": order, "polynomial": polynomial}});
    let sign = separation(
        form(2, json!({"x1*x2": "1"})),
        json!([square(&[0, 1], json!("1"))]),
    );
    let difference = form(2, json!({"x1^2": "1", "x1*x2": "-2", "x2^2": "1"}));
    let minor = separation(
        difference,
        json!([square(&[], json!({"x1": "1", "x2": "-1"}))]),
    );
    let table = [
        (matrix(-1), sign.clone(), Ok(())),
        (matrix(0), sign.clone(), Err(Fault::NotSeparated.into())),
        (matrix(3), minor.clone(), Ok(())),
        (matrix(2), minor, Err(Fault::NotSeparated.into())),
        (
            matrix(1),
            separation(form(2, json!({"x1*x2": "-1"})), json!([])),
            Err(identity::Fault::SidesDiffer.into()),
        ),
        (
            matrix(1),
            separation(form(1, json!({"x1": "1"})), json!([])),
            Err(Fault::WrongShape.into()),
        ),
        (
            matrix(1),
            separation(
                form(2, json!({"x1^2": "-1", "x1^4": "1", "1": "1"})),
                json!([]),
            ),
            Err(Rejection::BadProblem("a form has a term of another degree")),
        ),
        (turned(Field::Real), sign, Err(Rejection::Mismatch)),
    ];
    for (problem, proof, expected) in table {
        assert_eq!(
            check(&problem, json!({"holds": false}), proof.clone()),
            expected,
            "{proof}"
        );
    }
}

#[test]
fn a_separator_of_real_terms_does_not_separate_complex_ones() {
    let skew = |lower: &str| {
        let imaginary = json!([["0", "1"], [lower, "0"]]);
        separation(
            json!({"hermitian": {"shape": [2], "real": [["0", "0"], ["0", "0"]], "imaginary": imaginary}}),
            json!([]),
        )
    };
    let wide = separation(
        json!({"hermitian": real_tensor(&[1, 2], |_, _| -1)}),
        json!([]),
    );
    let table = [
        (Field::Real, skew("-1"), Ok(())),
        (
            Field::Complex,
            skew("-1"),
            Err(identity::Fault::SidesDiffer.into()),
        ),
        (
            Field::Real,
            skew("0"),
            Err(Rejection::BadProblem("the tensor is not Hermitian")),
        ),
        (Field::Real, wide, Err(Fault::WrongShape.into())),
    ];
    for (field, proof, expected) in table {
        assert_eq!(
            check(&turned(field), json!({"holds": false}), proof.clone()),
            expected,
            "{proof}"
        );
    }
}

#[test]
fn only_partial_wise_symmetry_makes_copositivity_real() {
    // The real form of both tensors is zero or a square, but the first is −4 at ((i, 1), (i, 1)).
    let skew = real_tensor(&[2, 2], |i, j| {
        if i + j != 3 {
            0
        } else if i * j == 0 {
            1
        } else {
            -1
        }
    });
    let symmetric = real_tensor(&[2, 2], |i, j| i64::from(i + j == 0));
    let proof = |squares| json!({"nonnegative": {"identity": {"squares": squares}}});
    let corner = json!([square(&[], json!({"x1*x3": "1"}))]);
    let table = [
        (hcop(skew.clone(), Field::Real), proof(json!([])), Ok(())),
        (
            hcop(skew, Field::Complex),
            proof(json!([])),
            Err(identity::Fault::SidesDiffer.into()),
        ),
        (hcop(symmetric, Field::Complex), proof(corner), Ok(())),
    ];
    for (problem, proof, expected) in table {
        assert_eq!(check(&problem, json!({"holds": true}), proof), expected);
    }
}
