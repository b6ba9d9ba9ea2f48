//! The path tracker on a homotopy whose ends are known.

use std::f64::consts::TAU;
use std::time::Duration;

use num_complex::Complex64;
use tpo::solve::Control;
use tpo::solve::homotopy::{Care, Homotopy, Jet, Lu, track};

/// From z⁵ = 1 to (z − 1)(z − 2)…(z − 5) = 0.
struct Quintic;

impl Homotopy for Quintic {
    type Scratch = ();

    fn equations(&self) -> usize {
        1
    }

    fn scratch(&self) {}

    fn choose_chart(&self, _: &mut [Complex64], free: &mut Vec<usize>) {
        *free = vec![0];
    }

    fn evaluate(&self, point: &[Complex64], s: f64, (): &mut (), jet: &mut Jet) {
        let (z, phase) = (point[0], Complex64::cis(0.7));
        let factor = |(value, slope): (Complex64, Complex64), root: i32| {
            (
                value * (z - f64::from(root)),
                slope * (z - f64::from(root)) + value,
            )
        };
        let (target, slope) = (1..=5).fold((Complex64::ONE, Complex64::ZERO), factor);
        let start = phase * (z.powu(5) - 1.0);
        jet.value[0] = s * start + (1.0 - s) * target;
        jet.slope[0] = start - target;
        jet.jacobian[0] = s * phase * 5.0 * z.powu(4) + (1.0 - s) * slope;
    }
}

fn starts() -> Vec<Vec<Complex64>> {
    (0..5)
        .map(|k| vec![Complex64::cis(TAU * f64::from(k) / 5.0)])
        .collect()
}

#[test]
fn each_path_ends_at_a_root_of_its_own() {
    for care in [Care::Quick, Care::Cautious] {
        let mut ends = track(&Quintic, &starts(), care, &Control::default());
        ends.sort_by(|a, b| a.point[0].re.total_cmp(&b.point[0].re));
        for (end, root) in ends.iter().zip(1..) {
            assert_eq!(end.remaining, 0.0);
            assert!((end.point[0] - f64::from(root)).norm() < 1e-6, "{end:?}");
        }
    }
}

#[test]
fn stopped_paths_do_not_claim_to_have_arrived() {
    let control = Control::default().limited_to(Duration::ZERO);
    assert!(
        track(&Quintic, &starts(), Care::Quick, &control)
            .iter()
            .all(|end| end.remaining == 1.0)
    );
}

#[test]
fn elimination_swaps_rows_past_a_zero_pivot() {
    let matrix = [[0.0, 2.0, 1.0], [1.0, 1.0, 0.0], [4.0, 0.0, 3.0]];
    let entry = |row: usize, column: usize| Complex64::new(1.0, 2.0) * matrix[row][column];
    let mut factors = Lu::new(3);
    factors.factor(entry);
    for (i, row) in factors.inverse().iter().enumerate() {
        for j in 0..3 {
            let product: Complex64 = row.iter().enumerate().map(|(k, y)| y * entry(k, j)).sum();
            assert!((product - f64::from(i == j)).norm() < 1e-14);
        }
    }
}
