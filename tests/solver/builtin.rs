//! The built-in solver on regular, degenerate, infeasible and sparse programs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tpo::solve::Control;
use tpo::solve::sdp::{
    self, Block, Entry, Estimate, Precision, Program, Settings, SolverError, Status, Wide,
};

use crate::programs::*;

fn floats(tolerance: f64) -> Settings {
    Settings {
        tolerance,
        ..Settings::default()
    }
}

fn wide(tolerance: f64) -> Settings {
    Settings {
        precision: Precision::DoubleDouble,
        ..floats(tolerance)
    }
}

#[test]
fn theta_of_the_pentagon_is_the_root_of_five() {
    let program = theta_of_cycle(5);
    for settings in [floats(1e-12), wide(1e-26)] {
        let solution = solve(&program, &settings);
        assert_eq!(solution.status, Status::Optimal);
        assert_optimal(&program, &solution, 10.0 * settings.tolerance);
        let theta = inner(&program.cost, &solution.primal);
        assert_near(
            (theta * theta - 5.0.into()).hi(),
            0.0,
            100.0 * settings.tolerance,
        );
    }
}

#[test]
fn a_block_large_enough_for_threads_matches_the_closed_form() {
    let cosine = (std::f64::consts::PI / 151.0).cos();
    let solution = solve(&theta_of_cycle(151), &Settings::default());
    assert_eq!(solution.status, Status::Optimal);
    assert_near(
        solution.primal_objective,
        -151.0 * cosine / (1.0 + cosine),
        1e-5,
    );
}

#[test]
fn planted_optima_are_found_in_both_precisions() {
    for (settings, seeds, accuracy) in
        [(floats(1e-9), 0..300, 1e-4), (wide(1e-20), 300..400, 1e-11)]
    {
        for seed in seeds {
            let (program, optimum) = planted(seed);
            let solution = solve(&program, &settings);
            let found = (
                solution.status,
                solution.error,
                solution.primal_objective - optimum,
            );
            assert!(
                matches!(found.0, Status::Optimal | Status::Inaccurate),
                "seed {seed}: {found:?}"
            );
            assert!(
                found.2.abs() <= accuracy * optimum.abs().max(1.0),
                "seed {seed}: {found:?}"
            );
        }
    }
}

#[test]
fn a_gram_matrix_without_interior_or_objective_is_found_to_full_accuracy() {
    let times = |square: Monomial| {
        motzkin()
            .into_iter()
            .map(move |(c, m)| (c, product(&m, &square)))
    };
    let polynomial: Vec<_> = [vec![], vec![0, 0], vec![1, 1]]
        .into_iter()
        .flat_map(times)
        .collect();
    let program = sum_of_squares(&polynomial, &[monomials(2, 4)]);
    for settings in [floats(1e-11), wide(1e-24)] {
        let solution = solve(&program, &settings);
        assert_eq!(solution.status, Status::Optimal);
        assert_optimal(&program, &solution, 100.0 * settings.tolerance);
    }
}

#[test]
fn a_degenerate_bound_with_hundreds_of_constraints_reaches_full_accuracy() {
    // Σ (xᵢ² − 1)² has its minimum 0 at 128 points.
    let square = |i| [(1.0, vec![i; 4]), (-2.0, vec![i; 2]), (1.0, vec![])];
    let polynomial: Vec<_> = (0..7).flat_map(square).collect();
    let program = with_free_constant(sum_of_squares(&polynomial, &[monomials(7, 2)]));
    for settings in [floats(1e-11), wide(1e-24)] {
        let solution = solve(&program, &settings);
        assert_optimal(&program, &solution, 100.0 * settings.tolerance);
        assert_near(solution.primal_objective, 7.0, 1e-9);
    }
}

#[test]
fn a_constraint_whose_terms_cancel_does_not_break_the_factorisation() {
    // Graph bisection on a cycle: ⟨J, X⟩ = 0 leaves X no interior, and ⟨J, WJW⟩ is all rounding error.
    let side = 30;
    let mut program = Program {
        blocks: vec![Block::Semidefinite(side)],
        ..Program::default()
    };
    let pairs = (0..side).flat_map(|j| (0..=j).map(move |i| entry(0, i, j, 1.0)));
    constrain(&mut program, pairs.collect(), 0.0);
    for i in 0..side {
        constrain(&mut program, vec![entry(0, i, i, 1.0)], 1.0);
        program.cost.push(if i == 0 {
            entry(0, 0, side - 1, -1.0)
        } else {
            entry(0, i - 1, i, -1.0)
        });
    }
    let solution = solve(&program, &Settings::default());
    assert!(solution.error < 1e-7, "{}", solution.error);
    assert_near(
        solution.dual_objective,
        -60.0 * (std::f64::consts::TAU / 30.0).cos(),
        1e-4,
    );
}

#[test]
fn the_scale_of_the_data_does_not_matter() {
    for (cost, row, rhs) in [
        (1e12, 1e-9, 1.0),
        (1e-12, 1e9, 1e-10),
        (1e100, 1e-100, 1e50),
    ] {
        let mut program = theta_of_cycle(5);
        program
            .cost
            .iter_mut()
            .for_each(|entry| entry.value *= cost.into());
        program.constraints[0]
            .iter_mut()
            .for_each(|entry| entry.value *= row.into());
        program.rhs[0] = (row * rhs).into();
        let solution = solve(&program, &Settings::default());
        assert_eq!(solution.status, Status::Optimal);
        assert_near(solution.dual_objective / (cost * rhs), -5f64.sqrt(), 1e-6);
    }
}

#[test]
fn a_solution_with_entries_of_very_different_sizes_is_found() {
    // x⁴ − 4k³x has its minimum −3k⁴ at k.
    for k in [1e2f64, 1e3, 1e5] {
        let polynomial = [(1.0, vec![0; 4]), (-4.0 * k.powi(3), vec![0])];
        let program = with_free_constant(sum_of_squares(&polynomial, &[monomials(1, 2)]));
        assert_near(
            solve(&program, &Settings::default()).primal_objective / k.powi(4),
            3.0,
            1e-6,
        );
    }
}

#[test]
fn nearly_dependent_constraints_are_both_kept() {
    // x + y = 1 and x + (1 + ε)y = 1 + ε/2 leave only x = y = 1/2.
    for (settings, power) in [(floats(1e-13), -20), (wide(1e-26), -45)] {
        let (cost, small) = (vec![entry(0, 0, 0, 1.0)], 2f64.powi(power));
        let mut program = Program {
            blocks: vec![Block::Diagonal(2)],
            cost,
            ..Program::default()
        };
        constrain(
            &mut program,
            vec![entry(0, 0, 0, 1.0), entry(0, 1, 1, 1.0)],
            1.0,
        );
        constrain(
            &mut program,
            vec![entry(0, 0, 0, 1.0), entry(0, 1, 1, 1.0 + small)],
            1.0 + small / 2.0,
        );
        assert_near(solve(&program, &settings).primal_objective, 0.5, 1e-6);
    }
}

#[test]
fn infeasible_programs_give_rays() {
    let mut contradictory = theta_of_cycle(5);
    let trace = contradictory.constraints[0].clone();
    constrain(&mut contradictory, trace, 1.001);
    let mut void = theta_of_cycle(5);
    constrain(&mut void, Vec::new(), -1e-20);
    let not_squares = sum_of_squares(&motzkin(), &[monomials(2, 3)]);
    for settings in [floats(1e-8), wide(1e-8)] {
        for program in [&primal_infeasible(), &contradictory, &void, &not_squares] {
            let solution = solve(program, &settings);
            assert_eq!(solution.status, Status::PrimalInfeasible);
            let gain: Wide = program
                .rhs
                .iter()
                .zip(&solution.dual)
                .map(|(&b, &y)| b * y)
                .sum();
            assert_near(gain.hi(), 1.0, 1e-9);
            assert_near(dual_residual(program, &solution, 0.0), 0.0, 1e-7);
            assert!(least_eigenvalue(&solution.slack) > -1e-12);
        }
        let program = dual_infeasible();
        let solution = solve(&program, &settings);
        assert_eq!(solution.status, Status::DualInfeasible);
        assert_near(inner(&program.cost, &solution.primal).hi(), -1.0, 1e-12);
        assert_near(primal_residual(&program, &solution, 0.0), 0.0, 1e-7);
        assert!(least_eigenvalue(&solution.primal) > -1e-12);
    }
}

#[test]
fn a_weakly_infeasible_program_gets_an_approximate_ray() {
    let program = with_free_constant(sum_of_squares(&motzkin(), &[monomials(2, 3)]));
    assert_eq!(
        solve(&program, &Settings::default()).status,
        Status::PrimalInfeasible
    );
}

#[test]
fn empty_parts_are_allowed() {
    assert_eq!(
        solve(&Program::default(), &Settings::default()).status,
        Status::Optimal
    );
    let blocks = vec![
        Block::Semidefinite(0),
        Block::Semidefinite(2),
        Block::Diagonal(0),
        Block::Diagonal(1),
    ];
    let mut program = Program {
        blocks,
        cost: vec![entry(1, 0, 0, 1.0)],
        ..Program::default()
    };
    assert_optimal(&program, &solve(&program, &Settings::default()), 1e-7);
    constrain(&mut program, Vec::new(), 0.0);
    constrain(
        &mut program,
        vec![entry(1, 0, 1, 1.0), entry(1, 0, 1, -1.0)],
        0.0,
    );
    assert_optimal(&program, &solve(&program, &Settings::default()), 1e-7);
    program.cost.push(entry(3, 0, 0, -1.0));
    assert_eq!(
        solve(&program, &Settings::default()).status,
        Status::DualInfeasible
    );
}

/// Maximises the t with Gram matrices X + tI: a scalar in most constraints, and a constraint on all blocks.
fn chain_with_margin(links: usize) -> Program {
    let mut program = chain(links, links as f64);
    for constraint in &mut program.constraints {
        let trace = constraint
            .iter()
            .filter(|entry| entry.row == entry.column)
            .count();
        constraint.extend((trace > 0).then(|| entry(links, 0, 0, trace as f64)));
    }
    program.blocks.push(Block::Diagonal(1));
    program.cost = vec![entry(links, 0, 0, -1.0)];
    program
}

#[test]
fn chains_are_solved_with_a_sparse_complement() {
    for settings in [floats(1e-10), wide(1e-22)] {
        let program = with_free_constant(chain(200, 0.0));
        let solution = solve(&program, &settings);
        assert_optimal(&program, &solution, 1e3 * settings.tolerance);
        assert_near(solution.primal_objective, 200.0, 1e-6);

        let program = chain_with_margin(200);
        let solution = solve(&program, &settings);
        assert_optimal(&program, &solution, 1e3 * settings.tolerance);
        // The last link is a perfect square in its leading terms, which leaves no margin.
        assert_near(solution.primal_objective, 0.0, 1e-8);
    }
}

#[test]
fn an_irregular_sparse_complement_is_factored() {
    // Planted programs side by side, tied together by adding a constraint of one to that of another.
    let (mut whole, mut optimum) = (Program::default(), 0.0);
    for (part, value) in (0..80).map(planted) {
        let first = whole.blocks.len() as u32;
        let moved = |entries: &Vec<Entry>| {
            entries
                .iter()
                .map(|&e| Entry {
                    block: e.block + first,
                    ..e
                })
                .collect::<Vec<_>>()
        };
        whole.cost.extend(moved(&part.cost));
        whole.constraints.extend(part.constraints.iter().map(moved));
        whole.rhs.extend(part.rhs);
        whole.blocks.extend(part.blocks);
        optimum += value;
    }
    let (mut random, count) = (fastrand::Rng::with_seed(0), whole.rhs.len());
    for i in (0..count - 1).step_by(20) {
        let other = random.usize(i + 1..count);
        let (entries, rhs) = (whole.constraints[other].clone(), whole.rhs[other]);
        whole.constraints[i].extend(entries);
        whole.rhs[i] += rhs;
    }
    let dense = Estimate::dense(&whole.blocks, count, 0, Precision::Double);
    assert!(whole.estimate(Precision::Double).flops < dense.flops / 5.0);
    let solution = solve(&whole, &floats(1e-10));
    assert_near(primal_residual(&whole, &solution, 1.0), 0.0, 1e-6);
    assert_near(solution.primal_objective / optimum, 1.0, 1e-5);
}

#[test]
fn the_cost_of_a_chain_grows_linearly() {
    let [short, long] =
        [200, 2000].map(|links| chain_with_margin(links).estimate(Precision::Double));
    assert!(long.memory_bytes < 12.0 * short.memory_bytes && long.flops < 12.0 * short.flops);
}

#[test]
fn stopping_returns_the_best_iterate() {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = flag.clone();
    let sink =
        Arc::new(move |line: &str| raised.store(line.contains("iteration 3"), Ordering::Relaxed));
    let control = Control::default().interrupted_by(flag).reporting_to(sink);
    let solution = sdp::solve(&theta_of_cycle(7), &floats(1e-14), &control).unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::Stopped, 3));
    assert!(solution.error < 0.1);
}

#[test]
fn an_unreachable_tolerance_ends_soon_and_double_double_takes_over() {
    let (program, settings) = (theta_of_cycle(7), floats(1e-22));
    let solution = solve(&program, &settings);
    assert_eq!(solution.status, Status::Inaccurate);
    assert!(
        solution.error < 1e-12 && solution.iterations < 30,
        "{solution:?}"
    );
    let widened = sdp::solve_within(&program, &settings, 1e-20, &Control::default()).unwrap();
    assert_optimal(&program, &widened, 1e-20);
}

#[test]
fn faulty_and_oversized_programs_are_refused() {
    let refusal = |block, cost: Entry| {
        let program = Program {
            blocks: vec![block],
            cost: vec![cost],
            ..Program::default()
        };
        sdp::solve(&program, &Settings::default(), &Control::default()).unwrap_err()
    };
    let malformed = |reason: &str| SolverError::Malformed(reason.into());
    let (full, diagonal) = (Block::Semidefinite(2), Block::Diagonal(2));
    assert_eq!(
        refusal(full, entry(0, 0, 2, 1.0)),
        malformed("entry (0, 2) of block 0 does not exist")
    );
    assert_eq!(
        refusal(full, entry(1, 0, 0, 1.0)),
        malformed("entry (0, 0) of block 1 does not exist")
    );
    assert_eq!(
        refusal(diagonal, entry(0, 0, 1, 1.0)),
        malformed("entry (0, 1) of block 0 does not exist")
    );
    assert_eq!(
        refusal(full, entry(0, 0, 0, f64::NAN)),
        malformed("entry (0, 0) of block 0 is not finite")
    );
    let huge = refusal(Block::Semidefinite(usize::MAX), entry(0, 0, 0, 1.0));
    assert!(matches!(huge, SolverError::TooLarge { .. }));
    assert!(
        Estimate::dense(&[full], 10_000_000, 0, Precision::Double)
            .check_memory()
            .is_err()
    );
}
