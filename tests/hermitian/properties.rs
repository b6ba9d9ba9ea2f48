//! Random members of the cones never get "no", and tensors pushed out of them never get "yes".

use fastrand::Rng;
use tpo::check::Field;
use tpo::exact::Rational;
use tpo::lang::Method;
use tpo::prove::Status;

use crate::tensors::*;

const SHAPES: [&[usize]; 6] = [&[3], &[2, 2], &[3, 2], &[1, 3], &[3, 3], &[2, 2, 2]];

fn random_terms(
    random: &mut Rng,
    shape: &[usize],
    count: usize,
    field: Field,
) -> Vec<(Rational, Vec<Vec<Gaussian>>)> {
    let most = if field == Field::Complex { 4 } else { 0 };
    let mut vector = |&size: &usize| {
        (0..size)
            .map(|_| Gaussian::new(random.i64(0..=4), random.i64(0..=most)))
            .collect()
    };
    (0..count)
        .map(|_| (Rational::ONE, shape.iter().map(&mut vector).collect()))
        .collect()
}

#[test]
fn sums_of_random_terms_are_never_refuted() {
    let mut random = Rng::with_seed(7);
    for (shape, field) in SHAPES
        .into_iter()
        .flat_map(|shape| [(shape, Field::Real), (shape, Field::Complex)])
    {
        for count in [1, 2, 3, 60] {
            let outcome = ask(
                hcp(
                    sum_of_terms(shape, &random_terms(&mut random, shape, count, field)),
                    field,
                ),
                Method::Auto,
            );
            let label = format!("{count} terms of shape {shape:?}, {field:?}");
            assert_ne!(verdict(&outcome), Some(false), "{label}");
            assert_ne!(outcome.status, Status::Unknown, "{label}");
            // Three terms can lie on a curve whose rational points are hard to find.
            assert!(count == 3 || verdict(&outcome) == Some(true), "{label}");
        }
    }
}

#[test]
fn sums_of_random_powers_are_decomposed() {
    let mut random = Rng::with_seed(8);
    for (dimension, order) in [(1, 3), (4, 1), (3, 2), (6, 2), (3, 3), (4, 3), (3, 4)] {
        for count in [1, 2, 3, 30] {
            let vectors: Vec<Vec<i64>> = (0..count)
                .map(|_| (0..dimension).map(|_| random.i64(0..=5)).collect())
                .collect();
            let outcome = ask(
                cp(dimension, order, sum_of_powers(order, &vectors)),
                Method::Auto,
            );
            assert_eq!(verdict(&outcome), Some(true), "order {order}, {vectors:?}");
        }
    }
}

/// A flattening of low rank has a kernel, on which minus any share of the identity is negative.
#[test]
fn perturbed_sums_are_never_decomposed() {
    let mut random = Rng::with_seed(9);
    for (shape, field) in SHAPES
        .into_iter()
        .flat_map(|shape| [(shape, Field::Real), (shape, Field::Complex)])
    {
        for bits in [1, 20, 80] {
            let mut tensor = sum_of_terms(shape, &random_terms(&mut random, shape, 2, field));
            for (i, row) in tensor.real.iter_mut().enumerate() {
                row[i] -= &Rational::power_of_two(-bits).into();
            }
            let outcome = ask(hcp(tensor, field), Method::Auto);
            assert_eq!(
                verdict(&outcome),
                Some(false),
                "shape {shape:?}, {field:?}, 2^-{bits}"
            );
        }
    }
}

/// Horn's matrix has inner product 5·(d − 2a + 2b) with the circulant (d, a, b, b, a). These
/// circulants are positive definite with positive entries, so no flattening shows it.
#[test]
fn matrices_pushed_across_the_face_of_horn_are_never_decomposed() {
    for bits in [1, 10, 30] {
        let row = [
            Rational::from(20) - Rational::power_of_two(-bits),
            11.into(),
            1.into(),
            1.into(),
            11.into(),
        ];
        let outcome = ask(
            cp_matrix(5, |i, j| row[(5 + i - j) % 5].clone()),
            Method::Auto,
        );
        assert_ne!(verdict(&outcome), Some(true), "2^-{bits}");
        assert!(bits == 30 || verdict(&outcome) == Some(false), "2^-{bits}");
    }
}
