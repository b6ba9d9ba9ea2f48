//! Least squares over x ≥ 0.

use tpo::solve::Control;
use tpo::solve::dense::Mat;
use tpo::solve::least_squares::{Residual, descend, nonnegative};
use tpo::solve::local::dot;

#[test]
fn a_linear_solution_meets_the_optimality_conditions() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in [0, 1, 5, 12, 40] {
        let mut vector = || (0..12).map(|_| random.f64() - 0.3).collect::<Vec<_>>();
        let (target, columns) = (vector(), (0..count).map(|_| vector()).collect::<Vec<_>>());
        let (weights, error) = nonnegative(&columns, &target, &Control::default());
        let fitted = |i: usize| weights.iter().map(|&(j, x)| x * columns[j][i]).sum::<f64>();
        let rest: Vec<f64> = (0..12).map(|i| target[i] - fitted(i)).collect();
        assert!((dot(&rest, &rest).sqrt() - error).abs() < 1e-12);
        assert!(columns.iter().all(|column| dot(column, &rest) < 1e-10));
        assert!(
            weights
                .iter()
                .all(|&(j, x)| x > 0.0 && dot(&columns[j], &rest).abs() < 1e-10)
        );
    }
}

/// (x² − 4, y + 1), whose zero with x > 0 has y < 0.
struct PastTheBound;

impl Residual for PastTheBound {
    fn values(&self, x: &[f64]) -> Vec<f64> {
        vec![x[0] * x[0] - 4.0, x[1] + 1.0]
    }

    fn jacobian(&self, x: &[f64]) -> Mat<f64> {
        Mat::from_fn(2, 2, |i, j| [[2.0 * x[0], 0.0], [0.0, 1.0]][i][j])
    }
}

#[test]
fn a_descent_stops_at_the_bound() {
    let mut x = vec![0.5, 3.0];
    let error = descend(&PastTheBound, &mut x, 0.0, &Control::default());
    assert!(
        (x[0] - 2.0).abs() < 1e-7 && x[1] == 0.0 && (error - 1.0).abs() < 1e-12,
        "{x:?}"
    );
}
