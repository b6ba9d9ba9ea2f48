//! Questions whose answers are known, most from Zhou, Wu and Fan.

use tpo::check::{Assertion, Field, HermitianTensor, Problem};
use tpo::exact::{Constant, Constants, FIRST_CONSTANT, Monomial, Polynomial, Rational};
use tpo::lang::{Method, Options};
use tpo::prove::{Estimate, Status};

use crate::tensors::*;

fn cauchy(shape: [usize; 2]) -> HermitianTensor {
    by_indices(shape, |indices| {
        Rational::new(1, indices.iter().sum::<i64>())
    })
}

/// Examples 4.1 to 4.4, with their verdicts.
fn published() -> [(HermitianTensor, bool); 6] {
    [
        (by_indices([2, 2], |[i, j, k, l]| i + j + k + l), false),
        (cauchy([2, 2]), true),
        (cauchy([3, 2]), true),
        (by_indices([2, 2], |[i, j, k, l]| i * j + k * l), false),
        (by_indices([2, 2], |[i, j, k, l]| i * k + j * l), true),
        (by_indices([2, 3], |[i, j, k, l]| i * k + j * l), true),
    ]
}

fn vector(parts: &[(i64, i64)]) -> Vec<Gaussian> {
    parts.iter().map(|&(x, y)| Gaussian::new(x, y)).collect()
}

#[test]
fn the_published_examples() {
    for (number, (tensor, holds)) in published().into_iter().enumerate() {
        assert_eq!(
            verdict(&ask(hcp(tensor, Field::Complex), Method::Auto)),
            Some(holds),
            "{number}"
        );
    }
}

#[test]
fn the_moment_hierarchy_answers_by_itself() {
    let complex = [(
        Rational::ONE,
        vec![vector(&[(1, 1), (0, 1)]), vector(&[(1, 2), (2, 1)])],
    )];
    let entangled = real_tensor(&[2, 2], |i, j| i64::from(i % 3 == 0 && j % 3 == 0));
    let others = [(sum_of_terms(&[2, 2], &complex), true), (entangled, false)];
    for (number, (tensor, holds)) in published().into_iter().chain(others).enumerate() {
        let outcome = ask(hcp(tensor, Field::Complex), Method::Moments);
        assert_eq!(
            (verdict(&outcome), outcome.findings.method),
            (Some(holds), Some("moments")),
            "{number}"
        );
    }
    let cubic = sum_of_powers(3, &[vec![2, 1, 0], vec![1, 1, 1]]);
    assert_eq!(
        verdict(&ask(cp(3, 3, cubic.clone()), Method::Moments)),
        Some(true)
    );
    assert_eq!(
        verdict(&ask(
            cp(3, 3, cubic - sum_of_powers(3, &[vec![0, 1, 0]])),
            Method::Moments
        )),
        Some(false)
    );
}

/// Neither vector is confined by itself: one entry of each must be chosen before the others follow.
#[test]
fn terms_on_a_curve_in_both_vectors() {
    assert_eq!(
        verdict(&ask(hcp(cauchy([3, 3]), Field::Real), Method::Auto)),
        Some(true)
    );
}

#[test]
fn a_real_tensor_can_need_complex_terms() {
    let rows = [[10, 8, 5, 7], [8, 10, 1, 5], [5, 1, 5, 4], [7, 5, 4, 5]];
    let tensor = real_tensor(&[2, 2], |i, j| rows[i][j]);
    let complex = ask(hcp(tensor.clone(), Field::Complex), Method::Auto);
    assert_eq!(
        (verdict(&complex), decomposition(&complex).terms.len()),
        (Some(true), 2)
    );
    assert_eq!(
        verdict(&ask(hcp(tensor, Field::Real), Method::Auto)),
        Some(false)
    );
}

#[test]
fn long_entries_are_recognised() {
    let vectors = [
        vec![1_000_003, 765_431, 0, 98_765],
        vec![123_457, 999_983, 345_679, 1],
        vec![5, 654_323, 777_781, 888_887],
    ];
    let outcome = ask(cp(4, 3, sum_of_powers(3, &vectors)), Method::Auto);
    let entries = |term: &tpo::check::hermitian::Term| {
        term.factors[0]
            .real
            .iter()
            .map(|x| x.to_i64().unwrap())
            .collect()
    };
    let found: Vec<Vec<i64>> = decomposition(&outcome).terms.iter().map(entries).collect();
    assert!(
        found.len() == 3 && vectors.iter().all(|vector| found.contains(vector)),
        "{found:?}"
    );
}

#[test]
fn scale_does_not_matter() {
    let sizes = [-200, 0, 40, 300, 7].map(Rational::power_of_two);
    for (diagonal, holds) in [(19, false), (25, true)] {
        let row = [diagonal, 11, 1, 1, 11].map(Rational::from);
        let scaled = cp_matrix(5, |i, j| &row[(5 + i - j) % 5] * &sizes[i] * &sizes[j]);
        assert_eq!(verdict(&ask(scaled, Method::Auto)), Some(holds));
    }
}

#[test]
fn the_zero_tensor_has_no_terms() {
    for method in [Method::Auto, Method::Moments] {
        let outcome = ask(hcp(real_tensor(&[2, 2], |_, _| 0), Field::Complex), method);
        assert_eq!(
            (verdict(&outcome), decomposition(&outcome).terms.len()),
            (Some(true), 0)
        );
    }
}

#[test]
fn weights_may_be_irrational() {
    let root = Polynomial::variable(FIRST_CONSTANT);
    let with_root = |form| Problem {
        constants: Constants(vec![Constant::Sqrt(2.into())]),
        ..cp(2, 2, form)
    };
    let mixed = Polynomial::from(Monomial::from_powers([(0, 1), (1, 1)]));
    let table = [
        (&root * sum_of_powers(2, &[vec![1, 2]]), true),
        (
            sum_of_powers(2, &[vec![1, 0], vec![0, 3]]) + &root * mixed.scaled(&4.into()),
            true,
        ),
        (
            sum_of_powers(2, &[vec![1, 0], vec![0, 1]]) + &root * mixed.scaled(&2.into()),
            false,
        ),
    ];
    for (form, holds) in table {
        assert_eq!(verdict(&ask(with_root(form), Method::Auto)), Some(holds));
    }
}

/// (x + (2 + √2)y)⁴ + (x + (2 − √2)y)⁴ has no other decomposition.
#[test]
fn irrational_terms_give_a_distance_and_no_verdict() {
    let coefficients = [2, 16, 72, 160, 136].map(Rational::from);
    let form = (0..=4)
        .map(|k| Monomial::from_exponents([4 - k, k]))
        .zip(coefficients)
        .collect();
    let outcome = ask(cp(2, 4, form), Method::Auto);
    assert_eq!(
        (outcome.status, &outcome.findings.estimate),
        (Status::Partial, &Some(Estimate::Holds(true)))
    );
    let proved = outcome.proved.unwrap();
    assert!(
        matches!(proved.verified.assertion(), Assertion::Residual(distance) if distance.to_f64() < 1e-10)
    );
}

#[test]
fn without_certify_there_is_only_an_estimate() {
    for (method, (tensor, holds)) in [Method::Auto, Method::Moments]
        .into_iter()
        .flat_map(|m| published().map(|case| (m, case)))
    {
        let outcome = ask_with(
            hcp(tensor, Field::Complex),
            Options {
                method,
                certify: false,
                ..Options::default()
            },
        )
        .unwrap();
        assert_eq!(
            (outcome.status, outcome.findings.estimate),
            (Status::Unknown, Some(Estimate::Holds(holds)))
        );
    }
}

#[test]
fn options_that_do_not_fit_are_errors() {
    let error = |options| {
        ask_with(hcp(cauchy([2, 2]), Field::Real), options)
            .unwrap_err()
            .0
    };
    assert!(
        error(Options {
            method: Method::Homotopy,
            ..Options::default()
        })
        .contains("use auto or moments")
    );
    assert!(
        error(Options {
            order: Some(1),
            ..Options::default()
        })
        .contains("the least is 2")
    );
}

#[test]
fn a_huge_tensor_is_refused_with_its_size() {
    let outcome = ask(cp(200, 8, Polynomial::power_sum(0..200, 8)), Method::Auto);
    assert_eq!(outcome.status, Status::Unknown);
    assert!(outcome.findings.attempts[0].contains("distinct entries"));
}

#[test]
fn copositivity_depends_on_the_field() {
    let rows = [[1, 0, 0, 1], [0, 0, -1, 0], [0, -1, 0, 0], [1, 0, 0, 0]];
    for method in [Method::Auto, Method::Moments] {
        for (field, holds) in [(Field::Real, true), (Field::Complex, false)] {
            let outcome = ask(hcop(real_tensor(&[2, 2], |i, j| rows[i][j]), field), method);
            assert_eq!(verdict(&outcome), Some(holds), "{method:?}, {field:?}");
        }
    }
}

/// The matrix of Choi's positive map. It has zeros, and is not a sum of squares.
#[test]
fn the_form_of_choi_and_its_neighbours() {
    let choi = |shift: Rational| {
        let entry = |[i, j, k, l]: [i64; 4]| match (i, j) == (k, l) {
            true => Rational::from(i64::from((i - j).rem_euclid(3) != 2)) + &shift,
            false => Rational::from(-i64::from(i == j && k == l)),
        };
        hcop(by_indices([3, 3], entry), Field::Complex)
    };
    for (shift, holds) in [(1, true), (0, true), (-1, false)] {
        assert_eq!(
            verdict(&ask(choi(Rational::new(shift, 1000)), Method::Auto)),
            Some(holds),
            "{shift}"
        );
    }
}
