//! The eigenvalue solvers, on the second-difference matrix, whose spectrum is 2 − 2 cos(jπ/(n + 1)).

use std::f64::consts::PI;
use std::time::Duration;

use tpo::solve::Control;
use tpo::solve::lanczos::{Failure, SparseSymmetric, least_by_blocks, least_eigenvalue};

/// The matrix with `diagonal` on the diagonal and `beside` at distance `reach` from it.
fn banded(side: usize, diagonal: f64, beside: f64, reach: usize) -> SparseSymmetric {
    SparseSymmetric::from_rows(side, |row, out| {
        let neighbours = [
            row.checked_sub(reach),
            Some(row + reach).filter(|&column| column < side),
        ];
        out.extend(
            neighbours
                .into_iter()
                .flatten()
                .map(|column| (column, beside)),
        );
        out.push((row, diagonal));
    })
}

fn cosine(side: usize) -> f64 {
    (PI / (side + 1) as f64).cos()
}

#[test]
fn standard_and_generalised_problems_of_all_small_sizes() {
    let control = Control::default();
    for side in (1..40).chain([300]) {
        let (stiffness, mass) = (banded(side, 2.0, -1.0, 1), banded(side, 4.0, 1.0, 1));
        let standard = least_eigenvalue(&stiffness, None, 1, &control).unwrap();
        assert!(
            (standard - (2.0 - 2.0 * cosine(side))).abs() < 1e-10,
            "side {side}: {standard}"
        );
        let pencil =
            least_eigenvalue(&stiffness, Some(&mass.factor().unwrap()), 2, &control).unwrap();
        let expected = (1.0 - cosine(side)) / (2.0 + cosine(side));
        assert!((pencil - expected).abs() < 1e-10, "side {side}: {pencil}");
    }
}

#[test]
fn shift_and_invert_takes_the_least_over_the_blocks() {
    // The even rows make a block of side 5001, and the odd rows one of side 5000.
    let (matrix, identity) = (
        banded(10_001, 2.0, -1.0, 2),
        SparseSymmetric::identity(10_001),
    );
    let least = least_by_blocks(&matrix, &identity, Some(0.0), 0, &Control::default()).unwrap();
    assert!(
        (least - (2.0 - 2.0 * cosine(5_001))).abs() < 1e-14,
        "{least}"
    );
}

#[test]
fn the_zero_matrix_has_the_eigenvalue_zero() {
    assert_eq!(
        least_eigenvalue(&banded(9, 0.0, 0.0, 1), None, 0, &Control::default()),
        Ok(0.0)
    );
}

#[test]
fn failures_are_reported() {
    let (matrix, identity) = (banded(50, 2.0, -1.0, 1), SparseSymmetric::identity(50));
    let stopped = Control::default().limited_to(Duration::ZERO);
    assert_eq!(
        least_eigenvalue(&matrix, None, 0, &stopped),
        Err(Failure::Stopped)
    );
    let shift_too_high = least_by_blocks(&matrix, &identity, Some(3.0), 0, &Control::default());
    assert_eq!(shift_too_high, Err(Failure::Numerical));
}
