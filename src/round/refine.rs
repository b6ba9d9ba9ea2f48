//! Newton's method with exact residuals and floating-point steps. Each step gains about as many
//! digits as a double holds, without limit (Wilkinson, 1963).

use super::numbers::dyadic;
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::solve::dense::{self, Mat};

const MAX_STEPS: usize = 80;

/// The value of a polynomial that is free of constants.
pub fn value_at(polynomial: &Polynomial, point: &[Rational]) -> Rational {
    let term = |(monomial, coefficient): (&Monomial, &Rational)| {
        monomial
            .powers()
            .iter()
            .fold(coefficient.clone(), |product, &(var, e)| match e {
                1 => product * &point[var as usize],
                _ => product * point[var as usize].pow(e),
            })
    };
    polynomial.terms().map(term).sum()
}

pub fn exact_point(point: &[f64]) -> Option<Vec<Rational>> {
    point.iter().map(|&x| Rational::from_f64(x)).collect()
}

/// The derivatives of the equations by the free variables.
pub fn jacobian(equations: &[Polynomial], point: &[Rational], free: &[Var]) -> Mat<f64> {
    let mut matrix = Mat::zeros(equations.len(), free.len());
    for (i, equation) in equations.iter().enumerate() {
        for var in equation.indeterminates() {
            if let Ok(j) = free.binary_search(&var) {
                matrix[(i, j)] = value_at(&equation.derivative(var), point).to_f64();
            }
        }
    }
    matrix
}

/// Moves the free variables, which are in increasing order, to within about 2^-bits of a zero.
/// Where that fails the point is left wherever the steps stopped shrinking.
pub fn newton(equations: &[Polynomial], point: &mut [Rational], free: &[Var], bits: i64) {
    let (mut last, mut matrix) = (f64::INFINITY, jacobian(equations, point, free));
    for _ in 0..MAX_STEPS {
        let residual: Vec<f64> = equations
            .iter()
            .map(|equation| value_at(equation, point).to_f64())
            .collect();
        let Some(step) = dense::least_squares(matrix.as_ref(), &residual) else {
            return;
        };
        let length = crate::solve::local::largest(&step);
        if length >= last || length < 2_f64.powi(-bits as i32) {
            return;
        }
        for (&var, step) in free.iter().zip(step) {
            let moved = &point[var as usize] - Rational::from_f64(step).unwrap_or_default();
            point[var as usize] = dyadic(&moved, bits + 4);
        }
        // Only slow progress, as at a multiple zero, is worth a new Jacobian.
        if length > 1e-6 * last.min(1.0) {
            matrix = jacobian(equations, point, free);
        }
        last = length;
    }
}

/// The critical point of the objective on {tight = 0} near the start, to about 2^-bits.
pub fn critical_point(
    objective: &Polynomial,
    tight: &[&Polynomial],
    start: &[f64],
    bits: i64,
) -> Option<Vec<Rational>> {
    let n = start.len();
    let mut point = exact_point(start)?;
    let all: Vec<Var> = (0..(n + tight.len()) as Var).collect();
    let constraints: Vec<Polynomial> = tight.iter().copied().cloned().collect();
    let gradient = jacobian(std::slice::from_ref(objective), &point, &all[..n]);
    let gradient: Vec<f64> = (0..n).map(|j| gradient[(0, j)]).collect();
    let multipliers = dense::least_squares(
        jacobian(&constraints, &point, &all[..n]).transpose(),
        &gradient,
    );
    point.extend(exact_point(
        &multipliers.unwrap_or_else(|| vec![0.0; tight.len()]),
    )?);

    let weighted = constraints
        .iter()
        .zip(&all[n..])
        .map(|(c, &var)| c * Polynomial::variable(var));
    let lagrangian = objective - weighted.sum::<Polynomial>();
    let equations: Vec<Polynomial> = all.iter().map(|&var| lagrangian.derivative(var)).collect();
    newton(&equations, &mut point, &all, bits);
    point.truncate(n);
    Some(point)
}
