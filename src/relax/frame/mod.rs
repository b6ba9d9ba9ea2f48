//! A change of variables x = centre + scale · u that brings coefficients and solutions near 1.
//! Scales are powers of two, so that exact numbers stay short, unless other factors shorten them.

mod disguise;

use std::collections::BTreeMap;

use crate::check::Set;
use crate::exact::{FIRST_CONSTANT, Interval, Monomial, Polynomial, Rational, Var};

/// A scale within this many powers of two of 1 is not worth a longer certificate.
const NEGLIGIBLE_EXPONENT: f64 = 1.5;
/// Holds the exponent at 0 where the coefficients do not determine it, as for a form.
const PULL_TO_ONE: f64 = 0.02;
const BALANCING_SWEEPS: usize = 60;
const MAX_EXPONENT: f64 = 500.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    center: Vec<Rational>,
    scales: Vec<Rational>,
}

impl Frame {
    pub fn identity(variables: usize) -> Self {
        Self {
            center: vec![Rational::ZERO; variables],
            scales: vec![Rational::ONE; variables],
        }
    }

    /// Fits a variable with bounds to them, and balances the coefficients for the others. The
    /// polynomials must be free of constants.
    pub fn fitted(
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        center: Option<&[Rational]>,
    ) -> Self {
        let mut frame = Self::identity(variables);
        let boxes = boxes(set);
        for (&var, range) in &boxes {
            let width = range.width();
            if range.magnitude() > &width * Rational::from(2) {
                frame.center[var as usize] = range.midpoint();
            }
        }
        if let Some(center) = center {
            frame.center = center.to_vec();
        } else if boxes.is_empty() {
            let polynomials: Vec<&Polynomial> = set.constraints().chain([objective]).collect();
            frame = disguise::undone(variables, &polynomials);
        }
        let mut exponents = vec![None; variables];
        for (&var, range) in &boxes {
            let reach = (range - Interval::point(frame.center[var as usize].clone())).magnitude();
            exponents[var as usize] = Some(reach.binary_exponent() as f64);
        }
        let centered: Vec<Polynomial> = set
            .constraints()
            .chain([objective])
            .map(|p| frame.apply(p))
            .collect();
        let rounded = |e: f64| {
            if e.abs() < NEGLIGIBLE_EXPONENT {
                0
            } else {
                e.clamp(-MAX_EXPONENT, MAX_EXPONENT).round() as i64
            }
        };
        for (scale, exponent) in frame.scales.iter_mut().zip(balance(&centered, &exponents)) {
            *scale *= Rational::power_of_two(rounded(exponent));
        }
        frame
    }

    /// The factor by which each variable is stretched.
    pub fn scales(&self) -> &[Rational] {
        &self.scales
    }

    /// p(centre + scale · u).
    pub fn apply(&self, polynomial: &Polynomial) -> Polynomial {
        self.stretch(&self.shift(polynomial, 1), Rational::clone)
    }

    /// The inverse of [`Frame::apply`].
    pub fn undo(&self, polynomial: &Polynomial) -> Polynomial {
        self.shift(
            &self.stretch(polynomial, |factor| Rational::ONE / factor),
            -1,
        )
    }

    /// The point x with the coordinates u.
    pub fn point(&self, u: &[f64]) -> Vec<f64> {
        let axes = self.center.iter().zip(&self.scales).zip(u);
        axes.map(|((center, scale), u)| center.to_f64() + u * scale.to_f64())
            .collect()
    }

    /// The coordinates u of the point x.
    pub fn coordinates(&self, x: &[f64]) -> Vec<f64> {
        let axes = self.center.iter().zip(&self.scales).zip(x);
        axes.map(|((center, scale), x)| (x - center.to_f64()) / scale.to_f64())
            .collect()
    }

    fn stretch(&self, polynomial: &Polynomial, direction: fn(&Rational) -> Rational) -> Polynomial {
        let stretched = |(monomial, value): (&Monomial, &Rational)| {
            let of = |&(var, e): &(Var, u32)| {
                let scale = self
                    .scales
                    .get(var as usize)
                    .filter(|scale| !scale.is_one());
                Some(scale?.pow(e))
            };
            match monomial.powers().iter().filter_map(of).reduce(|a, b| a * b) {
                Some(factor) => (monomial.clone(), value * direction(&factor)),
                None => (monomial.clone(), value.clone()),
            }
        };
        polynomial.terms().map(stretched).collect()
    }

    fn shift(&self, polynomial: &Polynomial, sign: i64) -> Polynomial {
        let moved = |var: Var| {
            self.center
                .get(var as usize)
                .filter(|center| !center.is_zero())
        };
        let shifted = |(monomial, value): (&Monomial, &Rational)| {
            let fixed = monomial
                .powers()
                .iter()
                .copied()
                .filter(|power| moved(power.0).is_none());
            let mut term = Polynomial::term(Monomial::from_powers(fixed), value.clone());
            for &(var, exponent) in monomial.powers() {
                if let Some(center) = moved(var) {
                    let offset = Polynomial::from(center * Rational::from(sign));
                    term = term * (Polynomial::variable(var) + offset).pow(exponent);
                }
            }
            term
        };
        polynomial.terms().map(shifted).sum()
    }
}

/// The variables that linear constraints of their own confine to an interval with interior.
fn boxes(set: &Set) -> BTreeMap<Var, Interval> {
    let mut ends: BTreeMap<Var, [Option<Rational>; 2]> = BTreeMap::new();
    for g in set.inequalities.iter().filter(|g| g.degree() == 1) {
        if let [var @ ..FIRST_CONSTANT] = Vec::from_iter(g.indeterminates())[..] {
            let slope = g.coefficient(&Monomial::variable(var));
            let end = -g.coefficient(&Monomial::one()) / &slope;
            let known = &mut ends.entry(var).or_default()[usize::from(slope.is_negative())];
            if known
                .as_ref()
                .is_none_or(|known| (end > *known) == slope.is_positive())
            {
                *known = Some(end);
            }
        }
    }
    let range = |(var, ends): (Var, [Option<Rational>; 2])| match ends {
        [Some(lower), Some(upper)] if lower < upper => Some((var, Interval::between(lower, upper))),
        _ => None,
    };
    ends.into_iter().filter_map(range).collect()
}

/// The exponents e that make log₂|c| + a·e most alike over the terms c·xᵃ of each polynomial, in
/// the sense of least squares, by coordinate descent. Those that are given stay.
fn balance(polynomials: &[Polynomial], given: &[Option<f64>]) -> Vec<f64> {
    let mut exponents: Vec<f64> = given.iter().map(|e| e.unwrap_or(0.0)).collect();
    let mut sizes: Vec<Vec<f64>> = Vec::new();
    // For each variable and each polynomial that holds it, the pairs (term, exponent).
    let mut uses: Vec<BTreeMap<usize, Vec<(usize, f64)>>> = vec![BTreeMap::new(); given.len()];
    for (k, polynomial) in polynomials.iter().enumerate() {
        sizes.push(
            polynomial
                .terms()
                .map(|term| term.1.binary_exponent() as f64)
                .collect(),
        );
        for (t, monomial) in polynomial.monomials().enumerate() {
            for &(var, power) in monomial.powers() {
                uses[var as usize]
                    .entry(k)
                    .or_default()
                    .push((t, power.into()));
                sizes[k][t] += f64::from(power) * exponents[var as usize];
            }
        }
    }
    let mut totals: Vec<f64> = sizes.iter().map(|sizes| sizes.iter().sum()).collect();
    for _ in 0..BALANCING_SWEEPS {
        for var in (0..given.len()).filter(|&var| given[var].is_none()) {
            let (mut slope, mut curvature) = (PULL_TO_ONE * exponents[var], PULL_TO_ONE);
            for (&k, terms) in &uses[var] {
                let count = sizes[k].len() as f64;
                let sum: f64 = terms.iter().map(|term| term.1).sum();
                slope += terms.iter().map(|&(t, a)| a * sizes[k][t]).sum::<f64>()
                    - sum * totals[k] / count;
                curvature +=
                    terms.iter().map(|term| term.1 * term.1).sum::<f64>() - sum * sum / count;
            }
            let step = -slope / curvature;
            exponents[var] += step;
            for (&k, terms) in &uses[var] {
                for &(t, a) in terms {
                    sizes[k][t] += a * step;
                    totals[k] += a * step;
                }
            }
        }
    }
    exponents
}

/// The power of two that brings the largest coefficient near 1.
pub fn normaliser(polynomial: &Polynomial) -> Rational {
    let largest = polynomial
        .terms()
        .map(|term| term.1.binary_exponent())
        .max();
    Rational::power_of_two(-largest.unwrap_or(0))
}

impl Polynomial {
    /// Without its constant term, which says nothing about the size of a minimiser.
    pub fn varying(&self) -> Self {
        self - Self::from(self.coefficient(&Monomial::one()))
    }
}
