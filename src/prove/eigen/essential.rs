//! The essential variables of a form (Carlini, 2006): it is constant along v exactly when
//! Σ vᵢ ∂ᵢA = 0. Dropping such directions removes a continuum or a singular point at λ = 0.

use num_complex::Complex64;

use crate::check::Context;
use crate::check::eigen::Pencil;
use crate::exact::{Monomial, Polynomial, Rational};

/// A pencil in as few variables as hold its nonzero eigenvalues.
pub struct Essential {
    pub pencil: Pencil,
    /// The directions dropped, each in the variables that were left by then.
    pub kernel: Vec<Vec<Rational>>,
    /// The original variables as linear forms in the essential ones.
    images: Vec<Polynomial>,
}

impl Essential {
    pub fn new(pencil: &Pencil, context: &Context) -> Self {
        let images = (0..pencil.dimension).map(Polynomial::variable).collect();
        let mut essential = Self {
            pencil: pencil.clone(),
            kernel: Vec::new(),
            images,
        };
        while let Some(smaller) = essential.smaller(context) {
            essential = smaller;
        }
        essential
    }

    fn smaller(&self, context: &Context) -> Option<Self> {
        let direction = (self.pencil.b.order == 2).then(|| flat_direction(&self.pencil))??;
        let (pencil, step) = self.pencil.restricted(&direction, context).ok()?;
        let images = self
            .images
            .iter()
            .map(|image| context.substitute(image, &step).ok())
            .collect::<Option<_>>()?;
        Some(Self {
            pencil,
            kernel: [&self.kernel[..], &[direction]].concat(),
            images,
        })
    }

    /// A vector of the essential variables in the original ones.
    pub fn lift(&self, vector: &[Complex64]) -> Vec<Complex64> {
        let term = |(monomial, value): (&Monomial, &Rational)| {
            vector[monomial.powers()[0].0 as usize] * value.to_f64()
        };
        self.images
            .iter()
            .map(|image| image.terms().map(term).sum())
            .collect()
    }
}

/// The first linear relation among the partial derivatives of A.
fn flat_direction(pencil: &Pencil) -> Option<Vec<Rational>> {
    // Rows in echelon form, each with the combination of derivatives that it is.
    let mut rows: Vec<(Polynomial, Polynomial)> = Vec::new();
    for var in 0..pencil.dimension {
        let (mut row, mut combination) = (
            pencil.a.polynomial.derivative(var),
            Polynomial::variable(var),
        );
        for (earlier, its_combination) in &rows {
            let (lead, value) = earlier.terms().next_back()?;
            let factor = -row.coefficient(lead) / value;
            if !factor.is_zero() {
                row.add_multiple(&factor, &Monomial::one(), earlier);
                combination.add_multiple(&factor, &Monomial::one(), its_combination);
            }
        }
        if row.is_zero() {
            return Some(
                (0..pencil.dimension)
                    .map(|var| combination.coefficient(&Monomial::variable(var)))
                    .collect(),
            );
        }
        rows.push((row, combination));
    }
    None
}
