//! Curves along which an objective falls without limit. If there is such a path, there is one of
//! Laurent series (Milnor's curve selection lemma, 1968); short ones are guessed and checked.

use super::numbers::simplest_near;
use crate::check::point::{Curve, Fault};
use crate::check::{Context, Rejection, Set};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Rational, Var};
use crate::solve::Control;
use crate::solve::local::largest;

/// The highest power of t in a guess.
const MAX_POWER: i32 = 4;
/// The relative errors within which leading coefficients are made short.
const ERRORS: [f64; 4] = [0.2, 2e-2, 1e-3, 1e-5];
/// How many random curves are tried, over the number of terms in the problem.
const RANDOM_WORK: usize = 20_000;
const MAX_RANDOM_CURVES: usize = 1500;

pub struct Curves<'a> {
    pub variables: usize,
    pub objective: &'a Polynomial,
    pub set: &'a Set,
    pub context: &'a Context<'a>,
    pub control: &'a Control,
}

/// coefficient · t^power.
fn term(coefficient: Rational, power: i32) -> Polynomial {
    Polynomial::term(
        Monomial::from_powers([(Var::from(power < 0), power.unsigned_abs())]),
        coefficient,
    )
}

/// The same function of t, with no term that holds both t and 1/t.
fn simplified(series: Polynomial) -> Polynomial {
    let cancel = |(monomial, value): (Monomial, Rational)| {
        let common = monomial.exponent(0).min(monomial.exponent(1));
        (
            monomial
                .divided_by(&Monomial::from_exponents([common, common]))
                .unwrap_or(monomial),
            value,
        )
    };
    series.into_terms().map(cancel).collect()
}

impl Curves<'_> {
    /// A checked curve in the direction of the point `far`, or from the feasible `base` towards it.
    pub fn towards(&self, far: &[f64], base: Option<&[Rational]>) -> Option<Curve> {
        let size = largest(far);
        let rays = ERRORS.iter().flat_map(|&error| {
            let direction: Vec<Rational> =
                far.iter().map(|x| simplest_near(x / size, error)).collect();
            let offset = |(x, d): (&f64, &Rational)| simplest_near(x - d.to_f64() * size, error);
            let offsets = [
                Some(far.iter().zip(&direction).map(offset).collect()),
                base.map(<[_]>::to_vec),
            ];
            offsets
                .into_iter()
                .flatten()
                .map(move |offsets: Vec<Rational>| {
                    let line = |(a, d): (Rational, &Rational)| term(a, 0) + term(d.clone(), 1);
                    offsets.into_iter().zip(&direction).map(line).collect()
                })
        });
        let arcs = (1..=MAX_POWER).flat_map(|top| {
            let t = size.powf(1.0 / f64::from(top));
            ERRORS.iter().map(move |&error| {
                let leading = |&x: &f64| {
                    let power = (x.abs().ln() / t.ln())
                        .round()
                        .max(f64::from(-2 * MAX_POWER)) as i32;
                    let coefficient = x / t.powi(power);
                    term(
                        simplest_near(coefficient, error * coefficient.abs().max(1e-3)),
                        power,
                    )
                };
                far.iter().map(leading).collect()
            })
        });
        rays.chain(arcs).find_map(|guess| self.mended(guess))
    }

    /// A checked curve among random ones with one short term in each coordinate.
    pub fn at_random(&self, random: &mut fastrand::Rng) -> Option<Curve> {
        const COEFFICIENTS: [(i64, i64); 9] = [
            (0, 1),
            (1, 1),
            (-1, 1),
            (1, 1),
            (-1, 1),
            (2, 1),
            (-2, 1),
            (1, 2),
            (-1, 2),
        ];
        const POWERS: [i32; 9] = [-2, -1, 0, 0, 1, 1, 1, 2, 3];
        let terms: usize = self
            .set
            .constraints()
            .chain([self.objective])
            .map(Polynomial::term_count)
            .sum();
        let mut coordinate = || {
            let (top, bottom) = COEFFICIENTS[random.usize(..COEFFICIENTS.len())];
            term(
                Rational::new(top, bottom),
                POWERS[random.usize(..POWERS.len())],
            )
        };
        (0..MAX_RANDOM_CURVES
            .min(RANDOM_WORK / (terms * (1 + self.set.constraints().count() / 10)).max(1)))
            .find_map(|_| self.mended((0..self.variables).map(|_| coordinate()).collect()))
    }

    /// The guess, after constraints that it violates are solved for variables of their own.
    fn mended(&self, mut guess: Vec<Polynomial>) -> Option<Curve> {
        let mut solved = Vec::new();
        while !self.control.should_stop() {
            let curve = Curve(guess);
            let constraint =
                match curve.check(self.variables, self.objective, self.set, self.context) {
                    Ok(()) => return Some(curve),
                    Err(Rejection::Point(Fault::Violated { condition })) => {
                        self.set.constraints().nth(condition)?
                    }
                    Err(_) => return None,
                };
            guess = curve.0;
            let unsolved = constraint
                .indeterminates()
                .into_iter()
                .rev()
                .filter(|var| *var < FIRST_CONSTANT);
            let (var, solution) = (unsolved.filter(|var| !solved.contains(var)))
                .find_map(|var| Some((var, self.solve_for(var, constraint, &guess)?)))?;
            guess[var as usize] = solution;
            solved.push(var);
        }
        None
    }

    /// −b/a, if the constraint is a·x + b along the curve and a is a single power of t.
    fn solve_for(
        &self,
        var: Var,
        constraint: &Polynomial,
        curve: &[Polynomial],
    ) -> Option<Polynomial> {
        let slope = constraint.derivative(var);
        if slope.indeterminates().contains(&var) {
            return None;
        }
        let along = |p: &Polynomial| self.context.substitute(p, curve).ok().map(simplified);
        let a = along(&slope).filter(|a| a.term_count() == 1 && !a.has_constants())?;
        let b = along(&(constraint - slope * Polynomial::variable(var)))?;
        let (monomial, coefficient) = a.terms().next()?;
        let power = monomial.exponent(1) as i32 - monomial.exponent(0) as i32;
        Some(simplified(b * term(-coefficient.recip()?, power)))
    }
}
