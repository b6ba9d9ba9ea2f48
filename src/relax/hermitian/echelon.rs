//! Gaussian elimination on polynomials, with the monomials as the unknowns. Terms that hold an
//! irrational constant belong to the right-hand side.

use std::collections::BTreeMap;

use crate::exact::{Monomial, Polynomial, Rational};

/// Linear equations between monomials, each solved for its largest monomial.
#[derive(Clone, Debug, Default)]
pub struct Echelon {
    /// Each row has coefficient 1 at its key.
    rows: BTreeMap<Monomial, Polynomial>,
}

impl Echelon {
    /// The rows, by increasing leading monomial.
    pub fn rows(&self) -> impl Iterator<Item = &Polynomial> {
        self.rows.values()
    }

    /// Adds `equation = 0`. Returns false if only a right-hand side is left of it, or 1 = 0.
    pub fn insert(&mut self, equation: Polynomial) -> bool {
        let row = self.reduce(equation);
        let Some((leading, coefficient)) = row.terms().rfind(|term| term.0.split().1.is_one())
        else {
            return row.is_zero();
        };
        self.rows
            .insert(leading.clone(), row.scaled(&(Rational::ONE / coefficient)));
        !leading.is_one()
    }

    /// The equal polynomial in which no leading monomial occurs.
    pub fn reduce(&self, mut polynomial: Polynomial) -> Polynomial {
        let largest = |polynomial: &Polynomial| {
            let mut terms = polynomial.terms().rev();
            terms.find_map(|(monomial, value)| Some((-value, self.rows.get(monomial)?)))
        };
        while let Some((factor, row)) = largest(&polynomial) {
            polynomial.add_multiple(&factor, &Monomial::one(), row);
        }
        polynomial
    }

    /// Removes each leading monomial from all other rows, which makes [`Echelon::reduce`] quick.
    pub fn substitute_back(&mut self) {
        for (leading, row) in std::mem::take(&mut self.rows) {
            let row = self.reduce(row);
            self.rows.insert(leading, row);
        }
    }
}
