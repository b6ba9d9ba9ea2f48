//! Whole questions, against closed forms.

use tpo::exact::Rational;
use tpo::prove::Multiplicity::{Exactly, Infinite};
use tpo::prove::{Estimate, Multiplicity, Outcome, Status};

use crate::{ask, assert_all, assert_encloses, spectrum, try_ask};

const DIAGONAL: &str = "zeig x^4 + 2*y^4 + 3*z^4";

/// The Z-eigenvalues of Σ aᵢxᵢ⁴ with positive aᵢ: 1 / Σ (1/aᵢ) over each nonempty set of indices.
fn diagonal_values(entries: &[f64]) -> Vec<f64> {
    let value = |set: u32| {
        1.0 / (0..)
            .zip(entries)
            .filter(|(i, _)| set >> i & 1 == 1)
            .map(|(_, a)| 1.0 / a)
            .sum::<f64>()
    };
    let mut values: Vec<f64> = (1..1 << entries.len()).map(value).collect();
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

fn multiplicities(outcome: &Outcome) -> Vec<Multiplicity> {
    outcome
        .findings
        .eigenvectors
        .iter()
        .map(|found| found.multiplicity)
        .collect()
}

fn exact_values(outcome: &Outcome) -> Vec<String> {
    let points = spectrum(outcome)
        .enclosures
        .iter()
        .filter(|enclosure| enclosure.width().is_zero());
    points.map(|point| point.lower().to_string()).collect()
}

#[test]
fn rational_eigenvalues_are_exact_and_their_vectors_are_counted() {
    let outcome = assert_all(DIAGONAL, &diagonal_values(&[1.0, 2.0, 3.0]));
    assert_eq!(
        exact_values(&outcome),
        ["3", "2", "6/5", "1", "3/4", "2/3", "6/11"]
    );
    assert_eq!(multiplicities(&outcome), [1, 1, 2, 1, 2, 2, 4].map(Exactly));
    for vector in &outcome.findings.eigenvectors[6].vectors {
        for (x, entry) in vector.iter().zip([1.0, 2.0, 3.0]) {
            assert!((entry * x * x - 6.0 / 11.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_reflection_keeps_the_z_eigenvalues() {
    let mut random = fastrand::Rng::with_seed(5);
    for seed in 0..4 {
        let entries = [(); 4].map(|()| f64::from(random.u32(100..1000)));
        let normal = [(); 4].map(|()| random.i32(1..9));
        let script = format!(
            "var u[4]; let a = {entries:?}; let v = {normal:?}
             zeig sum(a[i]*(u[i] - 2*v[i]*dot(v, u)/dot(v, v))^4 for i in 1..4) with method = homotopy, seed = {seed}"
        );
        assert_all(&script, &diagonal_values(&entries));
    }
}

#[test]
fn entries_of_any_size_are_scaled() {
    for scale in [1e-30, 1e30] {
        let values = diagonal_values(&[scale, 2.0 * scale]);
        assert_all(&format!("zeig {scale:e}*(x^4 + 2*y^4)"), &values);
        assert_all(
            &format!("zeig {scale:e}*(2*x^3 + 3*x*y^2)"),
            &[2.0 * scale, -2.0 * scale],
        );
    }
    assert_all("zeig x^4 + 1e9*y^4", &diagonal_values(&[1.0, 1e9]));
    assert_all(
        "deig x^4 + 2*y^4, [[1e6, 0], [0, 1e6]]",
        &diagonal_values(&[1e-12, 2e-12]),
    );
}

#[test]
fn close_eigenvalues_stay_apart() {
    let outcome = ask("zeig x^3 + (1 + 1e-13)*y^3 with method = homotopy");
    assert_eq!(
        (outcome.status, spectrum(&outcome).enclosures.len()),
        (Status::Certified, 6)
    );
}

#[test]
fn eigenvectors_that_doubles_cannot_place_come_from_the_proof() {
    let outcome = ask("zeig [[1, 1e-12], [1e-12, 1]]");
    assert_eq!(multiplicities(&outcome), [Multiplicity::AtLeast(1); 2]);
    for (row, product) in outcome.findings.eigenvectors.iter().zip([0.5, -0.5]) {
        assert!((row.vectors[0][0] * row.vectors[0][1] - product).abs() < 1e-12);
    }
}

#[test]
fn tensors_next_to_degenerate_ones_keep_every_eigenvalue() {
    let shifted: Vec<f64> = diagonal_values(&[1e-9, 2e-9, 3e-9])
        .iter()
        .map(|value| 1.0 + value)
        .collect();
    assert_all(
        "zeig (x^2 + y^2 + z^2)^2 + 1e-9*(x^4 + 2*y^4 + 3*z^4)",
        &shifted,
    );
    assert_all(
        "heig x^4 + (1 + 1e-10)*y^4 + 2*z^4",
        &[2.0, 1.0 + 1e-10, 1.0],
    );
}

#[test]
fn enclosures_meet_a_tiny_tolerance() {
    let outcome = assert_all(
        "zeig x^3 + y^3 with tol = 1e-60, above = 0.5, below = 0.8",
        &[0.5_f64.sqrt()],
    );
    assert!(
        spectrum(&outcome).enclosures[0]
            .pow(2)
            .contains(&Rational::new(1, 2))
    );
}

#[test]
fn every_kind_has_its_normalisation() {
    assert_all(
        "deig x^4 + 2*y^4, [[2, 0], [0, 1]]",
        &diagonal_values(&[0.25, 2.0]),
    );
    assert_all("heig 3*x^3 - 3*x^2*y + 3*x*y^2 - y^3", &[]);
    assert_all("beig x^2 + 2*y^2, x^2 - y^2", &[1.0, -2.0]);
    // On x² − y² = 1 the y-axis has no point, and the other eigenvectors have x² = −2y².
    assert_all("beig x^4 + 2*y^4, x^2 - y^2", &[1.0]);
    assert_all("beig x^2 + y^2, x^4 + y^4", &[2_f64.sqrt(), 1.0]);
    assert_all("beig x^2 + y^2, x^3 + y^3", &[2_f64.cbrt(), 1.0]);
    assert_all("beig x^4 + y^4, -x^2 - y^2", &[]);
    assert_all("beig x^2 + y^2, x^2", &[1.0]);
    assert_all("zeig 3*x + 4*y", &[5.0, -5.0]);
    assert_all("zeig 7*x^3", &[7.0, -7.0]);
}

#[test]
fn singular_eigenvectors_are_not_lost() {
    let outcome = assert_all("zeig 2*x^3 + 3*x*y^2 + 3*x*z^2", &[2.0, -2.0]);
    assert_eq!(outcome.findings.method, Some("elimination"));
    assert_eq!(multiplicities(&outcome), [Exactly(1); 2]);
    assert_all("heig 2*x^4 + 3*y^4 + 5*z^4", &[5.0, 3.0, 2.0]);
    // B vanishes at the double eigenvector (1, −1).
    let root = 12_f64.sqrt();
    assert_all(
        "heig -4*x^3 + 3*x^2*y + 6*x*y^2 - y^3",
        &[root - 1.0, -4.0, -root - 1.0],
    );
}

#[test]
fn continua_are_told_from_points() {
    let outcome = assert_all(
        "var u[6]; zeig sum((u[i] - u[j])^4 for i in 1..6, j in i+1..6)",
        &[7.2, 6.0, 4.5, 4.0, 0.0],
    );
    assert_eq!(
        multiplicities(&outcome),
        [Exactly(6), Exactly(15), Infinite, Exactly(10), Exactly(1)]
    );
    assert_eq!(
        multiplicities(&assert_all("zeig 0*ones(4, 3)", &[0.0])),
        [Infinite]
    );
    assert_eq!(
        multiplicities(&assert_all("zeig (x^2 + y^2 + z^2)^2", &[1.0])),
        [Infinite]
    );
    // Circles at an irrational height.
    let height = 2.0 / 27_f64.sqrt();
    let outcome = assert_all("zeig x*(y^2 + z^2)", &[height, 0.0, -height]);
    assert_eq!(multiplicities(&outcome), [Infinite, Exactly(1), Infinite]);
}

#[test]
fn essential_variables_add_the_eigenvalue_zero() {
    let outcome = assert_all("var u[12]; zeig sum(u)^4", &[144.0, 0.0]);
    assert_eq!(multiplicities(&outcome), [Exactly(1), Infinite]);
    assert_all("deig (x + y)^4, [[1, 0], [0, 3]]", &[16.0 / 9.0, 0.0]);
    assert_all("zeig (x + y)^4 subject to x >= 0, y >= 0", &[4.0]);
    assert_all("zeig (x + y)^4 with above = 1", &[4.0]);
}

#[test]
fn a_real_root_without_a_real_eigenvector_is_excluded() {
    assert_all(
        "heig x^4*y^2 + x^2*y^4 + z^6 - 3*x^2*y^2*z^2",
        &[1.0, 0.055_540_442_744_834_6, 0.0],
    );
}

#[test]
fn ranges_are_closed() {
    assert_all(
        &format!("{DIAGONAL} with above = 1, below = 2"),
        &[2.0, 1.2, 1.0],
    );
    assert_all(&format!("{DIAGONAL} with above = 6/5, below = 6/5"), &[1.2]);
    assert_all(&format!("{DIAGONAL} with above = 3.1"), &[]);
    assert_all("zeig 2*x^3 + 3*x*y^2 with below = -2", &[-2.0]);
}

#[test]
fn constraints_see_both_signs_of_the_normalised_vector() {
    assert_all(
        &format!("{DIAGONAL} subject to x <= -0.1"),
        &[1.0, 0.75, 2.0 / 3.0, 6.0 / 11.0],
    );
    assert_all(
        &format!("{DIAGONAL} subject to x >= 0, y >= 0, z >= 0"),
        &diagonal_values(&[1.0, 2.0, 3.0]),
    );
    assert_all(
        &format!("{DIAGONAL} subject to z == 0"),
        &diagonal_values(&[1.0, 2.0]),
    );
    assert_all("zeig x^3 + 2*y^3 subject to x <= -0.95", &[-1.0]);
    assert_all("zeig 2*x^3 + 3*x*y^2 + 3*x*z^2 subject to x >= 0", &[2.0]);
    assert_all(
        "zeig (x^2 + y^2 + z^2)^2 subject to x >= 0.7, y >= 0.7",
        &[1.0],
    );
    // The unit vector has x = 0.707…, and the one with x⁴ + y⁴ = 1 has x = 0.840….
    assert_all(
        "heig x^4 + y^4 + 6*x^2*y^2 subject to 0.7 <= x <= 0.8",
        &[4.0],
    );
}

#[test]
fn square_roots_are_exact_and_other_constants_are_enclosed() {
    let root = 2_f64.sqrt();
    assert_all("zeig x^4 + sqrt(2)*y^4", &diagonal_values(&[1.0, root]));
    assert_all("zeig sqrt(2)*(x^2 + y^2)^2", &[root]);
    assert_all(
        "zeig pi*x^4 + log(2)*y^4",
        &diagonal_values(&[std::f64::consts::PI, 2_f64.ln()]),
    );
}

#[test]
fn a_continuum_with_enclosed_entries_is_estimated() {
    let outcome = ask("zeig (sin(1)*x + cos(1)*y + log(2)*z)^4");
    let largest = (1.0 + 2_f64.ln().powi(2)).powi(2);
    assert_eq!(outcome.status, Status::Partial);
    assert!(!spectrum(&outcome).complete);
    assert!((spectrum(&outcome).enclosures[0].midpoint().to_f64() - largest).abs() < 1e-12);
    assert!(
        matches!(&outcome.findings.estimate, Some(Estimate::Eigenvalues(values)) if values.len() == 2 && values[1] == 0.0)
    );
}

#[test]
fn homotopy_alone_does_not_claim_what_it_cannot_count() {
    let outcome = ask("zeig 2*x^3 + 3*x*y^2 with method = homotopy");
    assert_eq!(outcome.status, Status::Partial);
    assert_encloses(&outcome, &[2.0, -2.0]);
}

#[test]
fn without_certification_there_is_only_an_estimate() {
    let outcome = ask("zeig x^4 + 3*y^4 with certify = false");
    assert_eq!(outcome.status, Status::Unknown);
    assert_eq!(
        outcome.findings.estimate,
        Some(Estimate::Eigenvalues(vec![3.0, 1.0, 0.75]))
    );
}

#[test]
fn the_jacobian_method_proves_each_gap() {
    let by_jacobian = |question: &str, values: &[f64]| {
        let outcome = assert_all(&format!("{question} method = jacobian, tol = 1e-3"), values);
        assert_eq!(outcome.findings.method, Some("jacobian"));
        multiplicities(&outcome)
    };
    assert_eq!(
        by_jacobian("zeig 3*x^4 + y^4 with", &[3.0, 1.0, 0.75]),
        [1, 1, 2].map(Exactly)
    );
    // The first δ reaches past the second eigenvalue.
    by_jacobian("zeig x^4 + 1.01*y^4 with above = 0.9,", &[1.01, 1.0]);
    assert_eq!(
        by_jacobian("zeig x^2 + y^2 + 3*z^2 with", &[3.0, 1.0]),
        [Exactly(1), Infinite]
    );
    by_jacobian("heig x^4 + y^4 + 6*x^2*y^2 with", &[4.0, 1.0]);
    by_jacobian("beig x^2 + 2*y^2, x^2 - y^2 with", &[1.0, -2.0]);
    by_jacobian("zeig 3*x^4 + y^4 subject to x >= 0.1 with", &[3.0, 0.75]);
}

#[test]
fn the_jacobian_method_tells_apart_what_tol_asks_for() {
    let question = "zeig x^3 + 1.000001*y^3 with method = jacobian, above = 0.9";
    assert_all(&format!("{question}, tol = 1e-7"), &[1.000001, 1.0]);
    let advice = ask(&format!("{question}, tol = 1e-3")).findings.advice;
    assert!(advice[0].contains("a smaller tol"), "{advice:?}");
}

#[test]
fn a_question_without_an_answer_says_why() {
    let cases = [
        ("deig x^4 + y^4, [[1, 2], [2, 1]]", "not positive definite"),
        ("deig x^4 + y^4, [[1, 1], [1, 1]]", "2 × 2 block is zero"),
        ("beig x^4 + y^4, 0*ones(4, 2)", "B is zero"),
        ("beig (x + y)^2, 2*(x + y)^2", "A and B vanish together"),
        // A singular pencil: the eigenvector (0, λ, 1) moves with λ.
        ("beig x*y, x*z", "A and B vanish together"),
        ("zeig x + y with method = homotopy", "order at least 2"),
        (
            "zeig x^4 + y^4 with method = jacobian, order = 1",
            "order of at least 2",
        ),
    ];
    for (question, reason) in cases {
        let error = try_ask(question).expect_err(question).0;
        assert!(error.contains(reason), "{question}: {error}");
    }
}
