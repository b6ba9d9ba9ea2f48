//! Dense linear algebra and double-double numbers.

use std::f64::consts::PI;

use tpo::solve::dense::{self, Mat, Wide};

use crate::programs::assert_near;

fn random(rows: usize, columns: usize) -> Mat<f64> {
    let mut random = fastrand::Rng::with_seed((rows * 100 + columns) as u64);
    Mat::from_fn(rows, columns, |_, _| random.f64() - 0.5)
}

/// The second difference, with the eigenvalues 2 − 2 cos(kπ / (side + 1)), in a shuffled basis.
fn difference(side: usize) -> Mat<f64> {
    let mut order: Vec<usize> = (0..side).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    Mat::from_fn(side, side, |i, j| {
        [2.0, -1.0, 0.0][order[i].abs_diff(order[j]).min(2)]
    })
}

#[track_caller]
fn assert_close(a: &Mat<f64>, b: &Mat<f64>) {
    assert_eq!(a.shape(), b.shape());
    for j in 0..a.ncols() {
        (0..a.nrows()).for_each(|i| assert_near(a[(i, j)], b[(i, j)], 1e-10));
    }
}

fn weighted_product(left: &Mat<f64>, weights: &[f64], right: &Mat<f64>) -> Mat<f64> {
    let entry = |i, j| {
        weights
            .iter()
            .enumerate()
            .map(|(k, weight)| left[(i, k)] * weight * right[(j, k)])
            .sum()
    };
    Mat::from_fn(left.nrows(), right.nrows(), entry)
}

#[test]
fn eigenvalues_ascend_and_match_the_closed_form() {
    for side in [1, 2, 9, 70] {
        let a = difference(side);
        let eigen = dense::symmetric_eigen(a.as_ref()).unwrap();
        let values = dense::symmetric_eigenvalues(a.as_ref()).unwrap();
        for (k, (first, second)) in eigen.values.iter().zip(values).enumerate() {
            let expected = 2.0 - 2.0 * ((k + 1) as f64 * PI / (side + 1) as f64).cos();
            assert_near(*first, expected, 1e-13);
            assert_near(second, expected, 1e-13);
        }
        assert_close(
            &weighted_product(&eigen.vectors, &eigen.values, &eigen.vectors),
            &a,
        );
    }
    assert_eq!(
        dense::symmetric_eigenvalues(Mat::zeros(3, 3).as_ref()),
        Some(vec![0.0; 3])
    );
}

#[test]
fn double_double_factorisations_resolve_the_hilbert_matrix() {
    let side = 19;
    let hilbert = Mat::from_fn(side, side, |i, j| {
        Wide::ONE / Wide::from((i + j + 1) as f64)
    });
    let eigen = dense::symmetric_eigen_wide(hilbert.as_ref()).unwrap();
    assert!(
        eigen.values[0] > Wide::ZERO && eigen.values[0].hi() < 1e-26 && eigen.values.is_sorted()
    );
    let image = dense::matmul_wide(hilbert.as_ref(), eigen.vectors.as_ref());
    let factor = dense::cholesky_wide(hilbert.as_ref()).unwrap();
    let square = dense::matmul_wide(factor.as_ref(), factor.transpose());
    for (i, j) in (0..side).flat_map(|i| (0..side).map(move |j| (i, j))) {
        assert_near(
            (image[(i, j)] - eigen.vectors[(i, j)] * eigen.values[j]).hi(),
            0.0,
            1e-29,
        );
        assert_near((square[(i, j)] - hilbert[(i, j)]).hi(), 0.0, 1e-30);
    }
    // The corner of the inverse is the square of the side.
    let first: Vec<Wide> = (0..side)
        .map(|i| f64::from(u8::from(i == 0)).into())
        .collect();
    assert_near(
        dense::cholesky_solve_wide(factor.as_ref(), &first)[0].hi(),
        361.0,
        1e-3,
    );
    assert!(
        dense::cholesky(Mat::from_fn(side, side, |i, j| hilbert[(i, j)].hi()).as_ref()).is_none()
    );
}

#[test]
fn square_systems_are_solved() {
    let (a, positive) = (random(40, 40), difference(40));
    assert_close(
        &dense::matmul(a.as_ref(), dense::inverse(a.as_ref()).unwrap().as_ref()),
        &Mat::identity(40, 40),
    );
    let by_lu = dense::solve(positive.as_ref(), &[1.0; 40]).unwrap();
    let by_cholesky = dense::cholesky_solve(
        dense::cholesky(positive.as_ref()).unwrap().as_ref(),
        &[1.0; 40],
    );
    by_lu
        .iter()
        .zip(by_cholesky)
        .for_each(|(&x, y)| assert_near(x, y, 1e-9));
    // The solution is k(41 − k)/2.
    assert_near(by_lu.into_iter().fold(0.0, f64::max), 210.0, 1e-9);
    assert!(dense::solve(Mat::zeros(2, 2).as_ref(), &[1.0, 1.0]).is_none());
}

#[test]
fn rectangular_factorisations_multiply_back() {
    let rank_one = Mat::from_fn(4, 3, |i, j| (i * j) as f64);
    for a in [
        random(7, 3),
        random(3, 7),
        random(50, 40),
        random(1, 1),
        rank_one,
        Mat::zeros(2, 3),
    ] {
        for svd in [
            dense::svd(a.as_ref()).unwrap(),
            dense::full_svd(a.as_ref()).unwrap(),
        ] {
            assert!(svd.values.iter().rev().is_sorted());
            assert_close(&weighted_product(&svd.u, &svd.values, &svd.v), &a);
        }
        let qr = dense::pivoted_qr(a.as_ref()).unwrap();
        let permuted = Mat::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, qr.columns[j])]);
        assert_close(&dense::matmul(qr.q.as_ref(), qr.r.as_ref()), &permuted);
        assert_close(
            &dense::matmul(qr.q.transpose(), qr.q.as_ref()),
            &Mat::identity(qr.r.nrows(), qr.r.nrows()),
        );
    }
}

#[test]
fn least_squares_picks_the_shortest_solution() {
    let x =
        dense::least_squares(Mat::from_fn(3, 2, |_, _| 1.0).as_ref(), &[1.0, 2.0, 6.0]).unwrap();
    x.into_iter().for_each(|x| assert_near(x, 1.5, 1e-13));
}

#[test]
fn unusable_matrices_give_none() {
    for a in [
        Mat::zeros(0, 0),
        Mat::from_fn(2, 2, |_, _| f64::NAN),
        Mat::from_fn(2, 2, |_, _| f64::INFINITY),
    ] {
        let a = a.as_ref();
        assert!(dense::symmetric_eigen(a).is_none() && dense::symmetric_eigenvalues(a).is_none());
        assert!(dense::cholesky(a).is_none() && dense::inverse(a).is_none());
        assert!(dense::svd(a).is_none() && dense::pivoted_qr(a).is_none());
    }
}

#[test]
fn double_double_arithmetic_and_text_keep_thirty_digits() {
    let root = Wide::from(2.0).sqrt();
    assert_eq!(root.to_string(), "1.41421356237309504880168872421e0");
    let parsed: Wide = "0.00141421356237309504880168872420969807856967e3"
        .parse()
        .unwrap();
    assert_near((parsed - root).hi(), 0.0, 1e-30);
    assert!(Wide::new(1.0, 1e-30) > Wide::ONE && -root < Wide::ZERO);
    for text in [
        "1e-1",
        "-9.99999999999999999999e22",
        "1e22",
        "-7",
        "0",
        "1.5e-200",
        "1e300",
    ] {
        assert_eq!(text.parse::<Wide>().unwrap().to_string(), text);
    }
}
