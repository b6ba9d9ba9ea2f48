//! The cones and the back end that go through clarabel.

use tpo::solve::sdp::{Backend, Block, Cone, Program, Settings, Status};

use crate::programs::*;

const DOMINANT_CONES: [Cone; 2] = [Cone::DiagonallyDominant, Cone::ScaledDiagonallyDominant];

fn within(cone: Cone) -> Settings {
    Settings {
        cone,
        ..Settings::default()
    }
}

#[test]
fn each_smaller_cone_gives_its_own_optimum() {
    // Maximise the sum of the entries off the diagonal (1, 4, 9), beside a scalar that is fixed.
    let cost = vec![
        entry(0, 0, 1, -0.5),
        entry(0, 0, 2, -0.5),
        entry(0, 1, 2, -0.5),
        entry(1, 0, 0, 1.0),
    ];
    let blocks = vec![Block::Semidefinite(3), Block::Diagonal(1)];
    let mut program = Program {
        blocks,
        cost,
        ..Program::default()
    };
    (0..3).for_each(|i| {
        constrain(
            &mut program,
            vec![entry(0, i, i, 1.0)],
            ((i + 1) * (i + 1)) as f64,
        )
    });
    constrain(&mut program, vec![entry(1, 0, 0, 2.0)], 2.0);
    // The dual of the scaled cone asks for dᵢdⱼ ≥ 1/4, and d = (1/2, 1/2, 1/2) is beaten by (t, t, 1/4t).
    let scaled = 2.0 * (5.0f64 * 9.0 / 4.0).sqrt();
    for (cone, sum) in [
        (Cone::Semidefinite, 11.0),
        (DOMINANT_CONES[1], scaled),
        (DOMINANT_CONES[0], 5.0),
    ] {
        let solution = solve(&program, &within(cone));
        assert_near(solution.primal_objective, 1.0 - sum, 1e-6);
        assert_near(solution.dual_objective, 1.0 - sum, 1e-6);
        assert_near(primal_residual(&program, &solution, 1.0), 0.0, 1e-6);
        assert_near(dual_residual(&program, &solution, 1.0), 0.0, 1e-6);
        assert!(least_eigenvalue(&solution.primal) > -1e-12);
    }
}

#[test]
fn infeasibility_is_reported_on_either_side() {
    for cone in DOMINANT_CONES {
        assert_eq!(
            solve(&primal_infeasible(), &within(cone)).status,
            Status::PrimalInfeasible
        );
        assert_eq!(
            solve(&dual_infeasible(), &within(cone)).status,
            Status::DualInfeasible
        );
    }
}

#[test]
fn a_program_may_have_no_constraints() {
    let program = Program {
        blocks: vec![Block::Semidefinite(2)],
        cost: vec![entry(0, 0, 0, 1.0)],
        ..Program::default()
    };
    for cone in DOMINANT_CONES {
        assert_near(solve(&program, &within(cone)).primal_objective, 0.0, 1e-7);
    }
}

fn clarabel() -> Settings {
    Settings {
        backend: Backend::Clarabel,
        ..Settings::default()
    }
}

#[test]
#[cfg(not(feature = "clarabel-sdp"))]
fn semidefinite_programs_need_the_feature() {
    let error =
        tpo::solve::sdp::solve(&theta_of_cycle(5), &clarabel(), &Default::default()).unwrap_err();
    assert!(
        error.to_string().contains("--features clarabel-sdp"),
        "{error}"
    );
}

#[test]
#[cfg(feature = "clarabel-sdp")]
fn clarabel_agrees_with_the_builtin_solver() {
    let regular = [
        theta_of_cycle(5),
        theta_of_cycle(11),
        with_free_constant(chain(30, 0.0)),
    ];
    for program in &regular {
        assert_optimal(program, &solve(program, &clarabel()), 1e-5);
    }
    for program in regular
        .into_iter()
        .chain((0..40).map(|seed| planted(seed).0))
    {
        let [ours, theirs] = [Settings::default(), clarabel()]
            .map(|settings| solve(&program, &settings).dual_objective);
        assert_near(ours, theirs, 1e-3 * ours.abs().max(1.0));
    }
    assert_eq!(
        solve(&primal_infeasible(), &clarabel()).status,
        Status::PrimalInfeasible
    );
    assert_eq!(
        solve(&dual_infeasible(), &clarabel()).status,
        Status::DualInfeasible
    );
}
