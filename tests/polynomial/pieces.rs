//! The exact building blocks, each against its defining property.

use std::sync::Arc;

use tpo::exact::{Interval, Polynomial, Rational};
use tpo::relax::chordal::Graph;
use tpo::relax::ideal::Ideal;
use tpo::relax::moments::Moments;
use tpo::relax::pivots::{Pivots, SparseColumn};
use tpo::relax::recipe::{Group, Ideals, Recipe};
use tpo::round::{lattice, numbers};
use tpo::solve::Control;
use tpo::solve::local::{Nested, Terms};

#[test]
fn singular_systems_are_solved_exactly_or_found_inconsistent() {
    let (mut random, control) = (fastrand::Rng::with_seed(1), Control::default());
    for _ in 0..40 {
        let rows = random.usize(2..14);
        // The last row is the sum of the others, so the rank is below the number of rows.
        let mut column = || -> SparseColumn {
            let mut entries: Vec<Rational> = (1..rows)
                .map(|_| Rational::new(random.i32(-3..4), random.i32(1..8)))
                .collect();
            entries.push(entries.iter().sum());
            (0..)
                .zip(entries)
                .filter(|entry| !entry.1.is_zero())
                .collect()
        };
        let columns: Vec<SparseColumn> = (0..2 * rows).map(|_| column()).collect();
        let columns: Vec<&SparseColumn> = columns.iter().collect();
        let combine = |weights: &[(usize, Rational)]| {
            let mut sum = vec![Rational::ZERO; rows];
            for (k, weight) in weights {
                columns[*k]
                    .iter()
                    .for_each(|(row, value)| sum[*row as usize] += value * weight);
            }
            sum
        };
        let mut rhs = combine(&Vec::from_iter(
            (0..columns.len()).map(|k| (k, Rational::new(random.i64(..), 7))),
        ));
        let pivots = Pivots::new(rows, &columns, &control).unwrap();
        assert_eq!(
            combine(&pivots.solve(&columns, &rhs, &control).unwrap()),
            rhs
        );
        rhs[0] += Rational::ONE;
        assert!(!pivots.spans(&rhs) && pivots.solve(&columns, &rhs, &control).is_none());
    }
}

#[test]
fn cofactors_rebuild_what_the_normal_form_drops() {
    let [x, y] = [0, 1].map(Polynomial::variable);
    let equalities = [&x * &x + &y * &y - Polynomial::one(), &x * &y - &y];
    let mut ideal = Ideal::default();
    ideal
        .extend(
            &[(0, &equalities[0]), (1, &equalities[1])],
            &[0, 1],
            5,
            None,
            &Control::default(),
        )
        .unwrap();
    let polynomial = (&x + &y + &y).pow(4);
    let multiples: Polynomial = ideal
        .cofactors(&polynomial)
        .iter()
        .map(|(j, q)| q * &equalities[*j])
        .sum();
    assert_eq!(multiples + ideal.normal_form(&polynomial), polynomial);
    assert!(ideal.normal_form(&y.pow(3)).is_zero());
}

#[test]
fn a_cycle_is_cut_into_triangles() {
    let mut graph = Graph::new(7);
    (0..6).for_each(|v| graph.join(&[v, (v + 1) % 6]));
    let cliques = graph.cliques();
    assert_eq!(
        cliques.iter().map(Vec::len).collect::<Vec<_>>(),
        [1, 3, 3, 3, 3]
    );
    assert!((0..6).all(|v| {
        cliques
            .iter()
            .any(|c| c.contains(&v) && c.contains(&((v + 1) % 6)))
    }));
}

#[test]
fn atoms_come_back_from_their_moments() {
    let atoms: [[f64; 2]; 3] = [[-1.0, 0.5], [0.25, 1.0], [1.0, -0.75]];
    let moments = Moments::dense(2, 2, |m| {
        atoms
            .iter()
            .map(|a| a[0].powi(m.exponent(0) as i32) * a[1].powi(m.exponent(1) as i32))
            .sum()
    });
    let mut found = moments.atoms(0).unwrap();
    found.sort_by(|a, b| a[0].total_cmp(&b[0]));
    assert_eq!(found.len(), 3);
    assert!(
        found
            .concat()
            .iter()
            .zip(atoms.concat())
            .all(|(a, b)| (a - b).abs() < 1e-9)
    );
}

#[test]
fn lattice_reduction_finds_a_minimal_polynomial() {
    let [two, three] = [2, 3].map(|r| Interval::square_root(&r.into(), 100).midpoint());
    let powers = Vec::from_iter((0..5).map(|e| (&two + &three).pow(e)));
    let found = lattice::relations(&[powers], 1e-26, 30.0, &Control::default()).unwrap();
    assert!(
        found == [[1, 0, -10, 0, 1]] || found == [[-1, 0, 10, 0, -1]],
        "{found:?}"
    );
}

#[test]
fn short_numbers() {
    assert_eq!(
        numbers::simplest_near(-std::f64::consts::PI, 1e-6),
        Rational::new(-355, 113)
    );
    let range = Interval::between(Rational::new(1, 3), Rational::new(35, 100));
    assert_eq!(numbers::shortest_decimal_in(&range), Rational::new(34, 100));
}

#[test]
fn an_elimination_is_shared_only_where_its_recipe_is_the_same() {
    let (ideals, square) = (Ideals::default(), Polynomial::variable(0).pow(2));
    let of = |level: i32| {
        let recipe = Recipe {
            groups: vec![Group {
                equalities: vec![(0, &square - Polynomial::constant(level))],
                variables: vec![0],
            }],
            degree: 4,
            symmetry: Default::default(),
            swelling: Default::default(),
        };
        ideals.of(recipe, &Control::default()).unwrap()
    };
    let first = of(2);
    assert_eq!(of(3).normal_form(&square.pow(2)), Polynomial::constant(9));
    assert!(Arc::ptr_eq(&first, &of(2)));
}

#[test]
fn the_nested_form_has_the_value_and_the_gradient_of_the_terms() {
    // 5 + 2y + 3xy + 4xz - x^2 z^3 at (2, 3, -1).
    let nested = Nested::new(&Terms::new(vec![
        (5.0, vec![]),
        (2.0, vec![(1, 1)]),
        (3.0, vec![(0, 1), (1, 1)]),
        (4.0, vec![(0, 1), (2, 1)]),
        (-1.0, vec![(0, 2), (2, 3)]),
    ]));
    assert_eq!(nested.value(&[2.0, 3.0, -1.0]), 25.0);
    assert_eq!(nested.gradient(&[2.0, 3.0, -1.0]), [9.0, 8.0, -4.0]);
}
