//! The search for a copositive tensor whose inner product with the given one is negative.

use super::{affordable, conclude, solve};
use crate::check::hermitian::{Proof, Separation, Separator};
use crate::check::identity::Identity;
use crate::check::{HermitianTensor, Nonnegativity};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::lang::Method;
use crate::prove::Search;
use crate::relax::Obstacle;
use crate::relax::hermitian::{Level, MomentProblem, Solved, Target};
use crate::round::hermitian::{Gram, Violation, identity, round_separator, separator};
use crate::solve::Phase;
use crate::solve::local::largest;
use crate::solve::sdp::{Backend, Precision};

/// A depth must be this many times the solver's error to leave room for rounding.
const CLEARANCE: f64 = 1000.0;
/// The least depth that Gram matrices in `f64` can prove.
const LEAST_DEPTH: f64 = 1e-13;
/// The most unknowns of a program that is solved again in double-double.
const MAX_WIDE_UNKNOWNS: usize = 150;

pub(super) fn offer(
    search: &Search,
    method: &'static str,
    separator: Separator,
    proof: Nonnegativity,
) -> bool {
    conclude(
        search,
        method,
        Proof::Separation(Box::new(Separation { separator, proof })),
    )
}

/// Real terms give a real tensor that is partial-wise symmetric (Zhou, Wu and Fan, Remark 2.11). If
/// the tensor is not, then a W whose real form is zero separates it. Returns whether it is not.
pub(super) fn by_asymmetry(search: &Search, tensor: &HermitianTensor) -> bool {
    let side = tensor.real.len();
    let zero = vec![vec![Polynomial::zero(); side]; side];
    let sign = |value: &Polynomial| search.constants().sign(value).filter(|sign| sign.is_ne());
    let separator = tensor.asymmetries().find_map(|(i, j)| {
        let (mut real, mut imaginary) = (zero.clone(), zero.clone());
        if let Some(sign) = sign(&tensor.imaginary[i][j]) {
            imaginary[i][j] = Polynomial::constant(-(sign as i64));
            imaginary[j][i] = Polynomial::constant(sign as i64);
        } else {
            let (k, l) = tensor.sorted_place(i, j);
            let sign =
                Polynomial::constant(sign(&(&tensor.real[i][j] - &tensor.real[k][l]))? as i64);
            (real[i][j], real[j][i]) = (-&sign, -&sign);
            (real[k][l], real[l][k]) = (sign.clone(), sign);
        }
        Some(Separator::Hermitian(HermitianTensor {
            shape: tensor.shape.clone(),
            real,
            imaginary,
        }))
    });
    let (method, proof) = (
        search.options().method,
        Nonnegativity::Identity(Identity::default()),
    );
    let method = if method == Method::Moments {
        method.name()
    } else {
        "symmetry"
    };
    let asymmetric = tensor.asymmetries().next().is_some();
    if asymmetric && !separator.is_some_and(|separator| offer(search, method, separator, proof)) {
        search.attempt(
            "symmetry: entries that must be equal differ by less than their enclosures show",
        );
    }
    asymmetric
}

/// Separates by a weight times one square.
pub(super) fn by_square(search: &Search, target: &Target, violation: &Violation) -> bool {
    let space = &target.space;
    let square = Gram::square(&violation.localizer, &violation.direction);
    let form = square.form(space);
    let proof = identity(space, &form, &Polynomial::one(), &[square]);
    let separator = separator(space, &form, &search.problem().question);
    offer(
        search,
        "flattening",
        separator,
        Nonnegativity::Identity(proof),
    )
}

/// Separates by a form that is copositive at this level. Returns whether that succeeded.
pub(super) fn by_level(search: &Search, target: &Target, level: &Level) -> Result<bool, Obstacle> {
    let space = &target.space;
    affordable(space.monomial_count(level))?;
    let (multiplier, localizers) = (level.multiplier(space), level.localizers(space));
    let problem = || MomentProblem {
        space,
        localizers: &localizers,
        objective: Polynomial::zero(),
        equations: target.equations(|monomial| &multiplier * Polynomial::from(monomial.clone())),
        vanishing: Vec::new(),
    };
    let Some(solved) = outside(search, target, problem)? else {
        let steps: u32 = level.0.iter().sum();
        search.attempt(format!("extensions, level {steps}: no separating tensor"));
        return Ok(false);
    };
    let (form, proof) = search.control.timed(Phase::Round, || {
        let (form, bits) = round_separator(target, &solved, &space.positive_form());
        let grams = Gram::all(&localizers, &solved, &Rational::ONE, bits);
        let proof = identity(space, &form, &multiplier, &grams);
        (form, proof)
    });
    let separator = separator(space, &form, &search.problem().question);
    Ok(offer(
        search,
        "extensions",
        separator,
        Nonnegativity::Identity(proof),
    ))
}

/// Finds the least multiple of the frame that, added to the tensor, makes the problem feasible.
/// Returns the solution if that depth is positive. Its dual is then a separating form.
///
/// Unlike the problem itself this one has interior points, so its solution is accurate.
pub(super) fn outside<'a>(
    search: &Search,
    target: &Target,
    problem: impl Fn() -> MomentProblem<'a>,
) -> Result<Option<Solved>, Obstacle> {
    let frame = target.moments_of(&target.frame());
    let largest = largest(&frame) as i64;
    let shifted = || {
        let mut problem = problem();
        let depth = Monomial::variable(target.space.dimension() as Var);
        for ((polynomial, _), &moment) in problem.equations.iter_mut().zip(&frame) {
            polynomial.add_term(depth.clone(), Rational::new(-moment as i64, largest));
        }
        MomentProblem {
            objective: depth.into(),
            ..problem
        }
    };
    let mut solved = solve(search, shifted(), Precision::Double)?;
    let can_widen =
        search.backend == Backend::Builtin && solved.solution.dual.len() <= MAX_WIDE_UNKNOWNS;
    if can_widen && is_near_zero(&solved) {
        solved = solve(search, shifted(), Precision::DoubleDouble)?;
    }
    Ok(Some(solved).filter(is_clearly_positive))
}

pub(super) fn is_near_zero(solved: &Solved) -> bool {
    solved.value().abs() <= (CLEARANCE * solved.solution.error).max(LEAST_DEPTH)
}

pub(super) fn is_clearly_positive(solved: &Solved) -> bool {
    solved.value() > 0.0 && !is_near_zero(solved)
}
