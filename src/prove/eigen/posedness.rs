//! Problems that have no list of eigenvalues, and why.

use super::algebraic::Ratios;
use super::real::Sample;
use super::setting::{Samples, Setting};
use crate::check::{EigenKind, Eigenproblem};
use crate::exact::{Constants, Monomial, Polynomial, Rational, Var};
use crate::prove::BadQuestion;
use crate::round::numbers::simplest_near;

/// The samples from which the eigenvalue is pushed aside.
const PROBES: usize = 24;
/// Pushes, relative to the size of the eigenvalues, that no input is built around.
const PUSHES: [f64; 2] = [0.013_717, -0.007_919];

/// Requires that D is positive definite and that B is not zero.
pub fn check_forms(
    problem: &Eigenproblem,
    dimension: Var,
    constants: &Constants,
) -> Result<(), BadQuestion> {
    let mut form = constants.at_midpoints(&problem.b.polynomial);
    if problem.kind == EigenKind::B && form.is_zero() {
        return Err(BadQuestion(
            "the eigenvalue problem is ill-posed: B is zero, so the equations do not involve λ"
                .into(),
        ));
    }
    if problem.kind != EigenKind::D {
        return Ok(());
    }
    // Completing squares gives the ratios of successive leading minors.
    for var in 0..dimension {
        let pivot = form.coefficient(&Monomial::from_powers([(var, 2)]));
        if !pivot.is_positive() {
            let (side, sign) = (var + 1, if pivot.is_zero() { "zero" } else { "negative" });
            return Err(BadQuestion(format!(
                "D is not positive definite: the determinant of its leading {side} × {side} block is {sign}; \
                 `beig` takes any symmetric matrix"
            )));
        }
        form -= &form
            .derivative(var)
            .pow(2)
            .scaled(&(Rational::new(1, 4) / pivot));
    }
    Ok(())
}

impl Setting<'_> {
    /// On B = 1 the eigenvalues are critical values, so there can be infinitely many only where A and
    /// B have one order and vanish together.
    pub fn may_be_ill_posed(&self) -> bool {
        self.problem.kind == EigenKind::B && self.pencil.normal != self.pencil.b
    }

    /// Requires finitely many eigenvalues. More show as exact eigenpairs at arbitrary values.
    pub fn check_finiteness(&self, samples: &Samples) -> Result<(), BadQuestion> {
        if !self.may_be_ill_posed() {
            return Ok(());
        }
        let pushed = |sample: &Sample, push: f64| {
            let scale = self.real.value_scale;
            let value = simplest_near(sample.value + push * scale, 1e-7 * scale);
            let moved = self
                .real
                .slide(sample, &[self.real.at_value(value.to_f64())])?;
            let known = Polynomial::variable(self.pencil.dimension) - Polynomial::from(value);
            self.algebraic_near(&moved, &[known], Ratios::Guessed, &|_| true)
        };
        let mut probes = samples
            .others
            .iter()
            .step_by(samples.others.len().div_ceil(PROBES).max(1));
        let Some(sample) =
            probes.find(|sample| PUSHES.iter().all(|&push| pushed(sample, push).is_some()))
        else {
            return Ok(());
        };
        let coordinates: Vec<String> = sample
            .vector
            .iter()
            .map(|x| format!("{:.4}", (x * 1e4).round() / 1e4 + 0.0))
            .collect();
        Err(BadQuestion(format!(
            "the eigenvalue problem is ill-posed: A and B vanish together at eigenvectors such as ({}), \
             and a whole interval of numbers are eigenvalues",
            coordinates.join(", ")
        )))
    }
}
