//! Monomial bases, and their splitting by sign symmetry (Löfberg, 2009).

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::exact::{Monomial, Polynomial, Var};
use crate::solve::local::same_point;

/// The number of monomials in so many variables with degree at most `degree`.
pub fn count(variables: usize, degree: u32) -> f64 {
    (1..=degree)
        .map(|k| (variables as f64 + f64::from(k)) / f64::from(k))
        .product()
}

/// The monomials in the variables with a degree in the range, in increasing order.
pub fn monomials(variables: &[Var], degrees: RangeInclusive<u32>) -> Vec<Monomial> {
    let mut layer = vec![(Monomial::one(), 0)];
    let mut all = Vec::new();
    for degree in 0..=*degrees.end() {
        if degree > 0 {
            let extend = |(monomial, first): (Monomial, usize)| {
                (first..variables.len())
                    .map(move |k| (&monomial * &Monomial::variable(variables[k]), k))
            };
            layer = layer.into_iter().flat_map(extend).collect();
        }
        if degrees.contains(&degree) {
            all.extend(layer.iter().map(|entry| entry.0.clone()));
        }
    }
    all.sort();
    all
}

/// The changes of sign x → ±x that leave a problem as it is. A certificate may be averaged over
/// them, so two monomials meet in a square only if their exponents differ, modulo 2, by a sum of
/// exponents of the problem.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SignSymmetry {
    /// An echelon basis of those sums, as sets of variables, by greatest member.
    span: BTreeMap<Var, Vec<Var>>,
}

fn odd_variables(monomial: &Monomial) -> Vec<Var> {
    let odd = monomial.powers().iter().filter(|power| power.1 % 2 == 1);
    odd.map(|power| power.0).collect()
}

impl SignSymmetry {
    /// The changes of sign that keep each of `invariant`, and each of `equalities` up to sign.
    pub fn of<'a>(
        invariant: impl Iterator<Item = &'a Polynomial>,
        equalities: &[Polynomial],
    ) -> Self {
        let mut symmetry = Self::default();
        for monomial in invariant.flat_map(Polynomial::monomials) {
            symmetry.include(monomial);
        }
        for equality in equalities {
            for (a, b) in equality.monomials().zip(equality.monomials().skip(1)) {
                symmetry.include(&(a * b));
            }
        }
        symmetry
    }

    fn include(&mut self, monomial: &Monomial) {
        let class = self.class(monomial);
        if let Some(&greatest) = class.last() {
            self.span.insert(greatest, class);
        }
    }

    /// Equal for two monomials exactly when every symmetry gives them the same sign.
    pub fn class(&self, monomial: &Monomial) -> Vec<Var> {
        let mut pending = odd_variables(monomial);
        let mut class = Vec::new();
        while let Some(&greatest) = pending.last() {
            let Some(row) = self.span.get(&greatest) else {
                class.extend(pending.pop());
                continue;
            };
            pending = odd_variables(&Monomial::from_powers(
                pending.iter().chain(row).map(|&var| (var, 1)),
            ));
        }
        class.reverse();
        class
    }

    pub fn keeps(&self, monomial: &Monomial) -> bool {
        self.class(monomial).is_empty()
    }

    /// Up to `most` distinct images of the point under the changes of sign, itself first.
    pub fn orbit(&self, point: &[f64], most: usize) -> Vec<Vec<f64>> {
        let mut generators: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
        for var in 0..point.len() {
            for free in self.class(&Monomial::variable(var as Var)) {
                generators.entry(free).or_default().push(var);
            }
        }
        let mut orbit = vec![point.to_vec()];
        for flipped in generators.values() {
            for k in 0..orbit.len() {
                let mut image = orbit[k].clone();
                flipped.iter().for_each(|&var| image[var] = -image[var]);
                if orbit.len() < most && !orbit.iter().any(|known| same_point(known, &image)) {
                    orbit.push(image);
                }
            }
        }
        orbit
    }

    /// The basis, class by class.
    pub fn split(&self, basis: Vec<Monomial>) -> Vec<Vec<Monomial>> {
        let mut classes: BTreeMap<Vec<Var>, Vec<Monomial>> = BTreeMap::new();
        for monomial in basis {
            classes
                .entry(self.class(&monomial))
                .or_default()
                .push(monomial);
        }
        classes.into_values().collect()
    }
}

/// The monomial, if the polynomial is one with the coefficient 1.
pub fn as_monomial(polynomial: &Polynomial) -> Option<&Monomial> {
    let (monomial, coefficient) = polynomial.terms().next()?;
    (polynomial.term_count() == 1 && coefficient.is_one()).then_some(monomial)
}
