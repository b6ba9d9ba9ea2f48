//! Programs with known answers, and checks of a solution that share no code with the solver.

use std::collections::BTreeMap;

use tpo::solve::Control;
use tpo::solve::dense::{self, Mat};
use tpo::solve::sdp::{self, Block, BlockValue, Entry, Program, Settings, Solution, Wide};

pub fn entry(block: usize, row: usize, column: usize, value: f64) -> Entry {
    Entry {
        block: block as u32,
        row: row as u32,
        column: column as u32,
        value: value.into(),
    }
}

pub fn constrain(program: &mut Program, entries: Vec<Entry>, rhs: f64) {
    program.constraints.push(entries);
    program.rhs.push(rhs.into());
}

pub fn solve(program: &Program, settings: &Settings) -> Solution {
    sdp::solve(program, settings, &Control::default()).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

pub fn inner(entries: &[Entry], blocks: &[BlockValue]) -> Wide {
    let term = |entry: &Entry| {
        let weight = if entry.row == entry.column { 1.0 } else { 2.0 };
        let value = blocks[entry.block as usize].get(entry.row as usize, entry.column as usize);
        entry.value * value * weight.into()
    };
    entries.iter().map(term).sum()
}

pub fn least_eigenvalue(blocks: &[BlockValue]) -> f64 {
    let least = |block: &BlockValue| {
        Some(dense::symmetric_eigen_wide(block.to_wide().as_ref())?.values[0].hi())
    };
    blocks
        .iter()
        .filter_map(least)
        .fold(f64::INFINITY, f64::min)
}

/// The largest entry of A(X) − τb.
pub fn primal_residual(program: &Program, solution: &Solution, tau: f64) -> f64 {
    let residual =
        |(entries, &rhs): (&Vec<Entry>, &Wide)| inner(entries, &solution.primal) - rhs * tau.into();
    program
        .constraints
        .iter()
        .zip(&program.rhs)
        .map(residual)
        .fold(0.0, |most, x| x.hi().abs().max(most))
}

/// The largest entry of Aᵀy + S − τC.
pub fn dual_residual(program: &Program, solution: &Solution, tau: f64) -> f64 {
    let mut sums: Vec<Mat<Wide>> = solution.slack.iter().map(BlockValue::to_wide).collect();
    let weighted = program
        .constraints
        .iter()
        .zip(solution.dual.iter().copied());
    for (entries, weight) in weighted.chain([(&program.cost, Wide::from(-tau))]) {
        for entry in entries {
            sums[entry.block as usize][(entry.row as usize, entry.column as usize)] +=
                entry.value * weight;
        }
    }
    let upper = |sum: &Mat<Wide>| {
        (0..sum.ncols())
            .flat_map(|j| &sum.col_as_slice(j)[..=j])
            .fold(0.0, |most, x| x.hi().abs().max(most))
    };
    sums.iter().map(upper).fold(0.0, f64::max)
}

/// Asserts feasibility on both sides and a closed gap, all to an absolute tolerance.
#[track_caller]
pub fn assert_optimal(program: &Program, solution: &Solution, tolerance: f64) {
    let dual: Wide = program
        .rhs
        .iter()
        .zip(&solution.dual)
        .map(|(&b, &y)| b * y)
        .sum();
    let faults = [
        primal_residual(program, solution, 1.0),
        dual_residual(program, solution, 1.0),
        (inner(&program.cost, &solution.primal) - dual).hi().abs(),
        -least_eigenvalue(&solution.primal),
        -least_eigenvalue(&solution.slack),
    ];
    assert!(
        faults.iter().all(|&fault| fault <= tolerance),
        "{faults:?}, {:?}",
        solution.status
    );
    assert_near(
        solution.dual_objective,
        dual.hi(),
        1e-12 * dual.hi().abs().max(1.0),
    );
}

/// Lovász's theta of an odd cycle, negated. For the pentagon it is √5.
pub fn theta_of_cycle(length: usize) -> Program {
    let pairs = (0..length).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let mut program = Program {
        blocks: vec![Block::Semidefinite(length)],
        cost: pairs.map(|(i, j)| entry(0, i, j, -1.0)).collect(),
        ..Program::default()
    };
    constrain(
        &mut program,
        (0..length).map(|i| entry(0, i, i, 1.0)).collect(),
        1.0,
    );
    constrain(&mut program, vec![entry(0, 0, length - 1, 1.0)], 0.0);
    (1..length).for_each(|i| constrain(&mut program, vec![entry(0, i - 1, i, 1.0)], 0.0));
    program
}

/// X ⪰ 0 with X₀₀ = X₁₁ = 1 and X₀₁ = 2.
pub fn primal_infeasible() -> Program {
    let mut program = Program {
        blocks: vec![Block::Semidefinite(2)],
        ..Program::default()
    };
    constrain(&mut program, vec![entry(0, 0, 0, 1.0)], 1.0);
    constrain(&mut program, vec![entry(0, 1, 1, 1.0)], 1.0);
    constrain(&mut program, vec![entry(0, 0, 1, 1.0)], 4.0);
    program
}

/// Minimise −2X₀₁ with X₀₀ − X₁₁ = 1.
pub fn dual_infeasible() -> Program {
    let cost = vec![entry(0, 0, 1, -1.0)];
    let mut program = Program {
        blocks: vec![Block::Semidefinite(2)],
        cost,
        ..Program::default()
    };
    constrain(
        &mut program,
        vec![entry(0, 0, 0, 1.0), entry(0, 1, 1, -1.0)],
        1.0,
    );
    program
}

/// A random program in small integers, and its optimum. The planted X and S are diagonal with zeros
/// in common, so strict complementarity may fail, and some constraints are sums of others.
pub fn planted(seed: u64) -> (Program, f64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut program = Program::default();
    let (mut places, mut primal) = (Vec::new(), BTreeMap::new());
    for block in 0..random.usize(1..5) {
        let (side, is_full) = (random.usize(1..9), random.u8(..4) > 0);
        program.blocks.push(if is_full {
            Block::Semidefinite(side)
        } else {
            Block::Diagonal(side)
        });
        for j in 0..side {
            places.extend((if is_full { 0 } else { j }..=j).map(|i| (block, i, j)));
            let value = f64::from(random.u8(1..5));
            match random.u8(..5) {
                0 | 1 => drop(primal.insert((block as u32, j as u32, j as u32), value)),
                2 | 3 => program.cost.push(entry(block, j, j, value)),
                _ => {}
            }
        }
    }
    let mut optimum = 0.0;
    for _ in 0..random.usize(1..=places.len()) {
        let entries: Vec<Entry> = if program.constraints.len() > 1 && random.u8(..6) == 0 {
            random
                .choose_multiple(program.constraints.iter(), 2)
                .into_iter()
                .flatten()
                .copied()
                .collect()
        } else {
            let count = random.usize(1..8);
            let chosen = random.choose_multiple(places.iter(), count);
            chosen
                .into_iter()
                .map(|&(block, i, j)| entry(block, i, j, random.i8(-3..4).into()))
                .collect()
        };
        let at_primal =
            |e: &Entry| primal.get(&(e.block, e.row, e.column)).unwrap_or(&0.0) * e.value.hi();
        let (rhs, dual) = (
            entries.iter().map(at_primal).sum(),
            f64::from(random.i8(-2..3)),
        );
        program.cost.extend(entries.iter().map(|&e| Entry {
            value: e.value * dual.into(),
            ..e
        }));
        optimum += rhs * dual;
        constrain(&mut program, entries, rhs);
    }
    (program, optimum)
}

/// A monomial, as the ascending list of its variables.
pub type Monomial = Vec<usize>;

/// The Gram matrices, one for each basis, that sum to the polynomial. There is no objective.
pub fn sum_of_squares(polynomial: &[(f64, Monomial)], bases: &[Vec<Monomial>]) -> Program {
    let mut rows: BTreeMap<Monomial, (Vec<Entry>, f64)> = BTreeMap::new();
    for (coefficient, monomial) in polynomial {
        rows.entry(monomial.clone()).or_default().1 += coefficient;
    }
    for (block, basis) in bases.iter().enumerate() {
        for (i, j) in (0..basis.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            rows.entry(product(&basis[i], &basis[j]))
                .or_default()
                .0
                .push(entry(block, i, j, 1.0));
        }
    }
    let blocks = bases
        .iter()
        .map(|basis| Block::Semidefinite(basis.len()))
        .collect();
    let mut program = Program {
        blocks,
        ..Program::default()
    };
    rows.into_values()
        .for_each(|(entries, rhs)| constrain(&mut program, entries, rhs));
    program
}

/// Frees the constant term and minimises it. The optimum is p(0) minus the best lower bound on p.
pub fn with_free_constant(mut program: Program) -> Program {
    program.cost = program.constraints.remove(0);
    program.rhs.remove(0);
    program
}

pub fn product(a: &[usize], b: &[usize]) -> Monomial {
    let mut product = [a, b].concat();
    product.sort_unstable();
    product
}

pub fn monomials(variables: usize, degree: usize) -> Vec<Monomial> {
    let mut all = vec![Vec::new()];
    for _ in 0..degree {
        all.extend(
            all.clone()
                .iter()
                .flat_map(|m| (0..variables).map(|i| product(m, &[i]))),
        );
        all.sort();
        all.dedup();
    }
    all
}

pub fn motzkin() -> Vec<(f64, Monomial)> {
    vec![
        (1.0, vec![0, 0, 0, 0, 1, 1]),
        (1.0, vec![0, 0, 1, 1, 1, 1]),
        (-3.0, vec![0, 0, 1, 1]),
        (1.0, vec![]),
    ]
}

/// `shift` + Σ (xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)², with a block for each link. Its minimum is `shift`.
pub fn chain(links: usize, shift: f64) -> Program {
    let link = |i| {
        let squares = [
            (1.0, vec![i + 1, i + 1]),
            (-2.0, vec![i, i, i + 1]),
            (1.0, vec![i; 4]),
        ];
        squares
            .into_iter()
            .chain([(1.0, vec![]), (-2.0, vec![i]), (1.0, vec![i, i])])
    };
    let polynomial: Vec<_> = (0..links).flat_map(link).chain([(shift, vec![])]).collect();
    let bases: Vec<_> = (0..links)
        .map(|i| vec![vec![], vec![i], vec![i + 1], vec![i, i]])
        .collect();
    sum_of_squares(&polynomial, &bases)
}
