//! The eigenvalue equations ∇A/m = μ∇B/k in complex floating point. Only the second derivatives
//! are summed term by term; Euler's identity gives the first from them.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::check::Form;
use crate::check::eigen::DiscSystem;
use crate::exact::{Constants, Rational};

/// The vector A xᵐ⁻¹ and its Jacobian, in floating point, for an order of at least 2.
pub struct Gradient {
    pub degree: u32,
    /// Monomial k + 1 is an earlier monomial times a variable. Monomial 0 is 1.
    monomials: Vec<(usize, usize)>,
    entries: Vec<Entry>,
}

/// An entry of the symmetric Jacobian, on or above the diagonal.
struct Entry {
    row: usize,
    column: usize,
    terms: Vec<(usize, f64)>,
}

/// What a [`Gradient`] evaluates to.
#[derive(Clone, Default)]
pub struct Values {
    monomials: Vec<Complex64>,
    pub vector: Vec<Complex64>,
    pub jacobian: Vec<Complex64>,
}

impl Gradient {
    fn new(form: &Form, size: &Rational, dimension: u32, constants: &Constants) -> Self {
        let scaled = constants
            .at_midpoints(&form.polynomial)
            .scaled(&(Rational::ONE / size / Rational::from(form.order)));
        let (mut monomials, mut entries) = (Vec::new(), Vec::new());
        let mut known = FxHashMap::default();
        for row in 0..dimension {
            let first = scaled.derivative(row);
            for column in row..dimension {
                let mut terms = Vec::new();
                for (monomial, coefficient) in first.derivative(column).into_terms() {
                    let factors = monomial
                        .powers()
                        .iter()
                        .flat_map(|&(var, e)| (0..e).map(move |_| var as usize));
                    let index = factors.fold(0, |parent, var| {
                        *known.entry((parent, var)).or_insert_with(|| {
                            monomials.push((parent, var));
                            monomials.len()
                        })
                    });
                    terms.push((index, coefficient.to_f64()));
                }
                if !terms.is_empty() {
                    entries.push(Entry {
                        row: row as usize,
                        column: column as usize,
                        terms,
                    });
                }
            }
        }
        Self {
            degree: form.order - 1,
            monomials,
            entries,
        }
    }

    pub fn evaluate(&self, x: &[Complex64], values: &mut Values) {
        let n = x.len();
        let Values {
            monomials,
            vector,
            jacobian,
        } = values;
        monomials.resize(self.monomials.len() + 1, Complex64::ONE);
        for (index, &(parent, var)) in self.monomials.iter().enumerate() {
            monomials[index + 1] = monomials[parent] * x[var];
        }
        jacobian.resize(n * n, Complex64::ZERO);
        vector.clear();
        vector.resize(n, Complex64::ZERO);
        let share = 1.0 / f64::from(self.degree);
        for &Entry {
            row,
            column,
            ref terms,
        } in &self.entries
        {
            let entry: Complex64 = terms
                .iter()
                .map(|&(index, value)| monomials[index] * value)
                .sum();
            jacobian[row * n + column] = entry;
            jacobian[column * n + row] = entry;
            vector[row] += entry * share * x[column];
            if row != column {
                vector[column] += entry * share * x[row];
            }
        }
    }
}

/// The equations of a [`DiscSystem`] in floating point.
pub struct Target {
    pub dimension: usize,
    pub a: Gradient,
    pub b: Gradient,
}

impl Target {
    pub fn new(system: &DiscSystem, constants: &Constants) -> Option<Self> {
        let pencil = system.pencil;
        let gradient = |form, size| Gradient::new(form, size, pencil.dimension, constants);
        (pencil.a.order >= 2 && pencil.b.order >= 2).then(|| Self {
            dimension: pencil.dimension as usize,
            a: gradient(&pencil.a, &system.sizes[0]),
            b: gradient(&pencil.b, &system.sizes[1]),
        })
    }

    /// The μ that fits x best.
    pub fn multiplier(&self, x: &[Complex64]) -> Complex64 {
        let [a, b] = self.values(x);
        let against_b = |values: &Values| -> Complex64 {
            values
                .vector
                .iter()
                .zip(&b.vector)
                .map(|(v, b)| v * b.conj())
                .sum()
        };
        against_b(&a) / against_b(&b)
    }

    /// The entries of the Jacobian, with the derivative by μ in the pivot's column.
    pub fn jacobian(
        &self,
        x: &[Complex64],
        mu: Complex64,
        pivot: usize,
    ) -> impl Fn(usize, usize) -> Complex64 + use<> {
        let ([a, b], n) = (self.values(x), self.dimension);
        move |row, column| match column == pivot {
            true => -b.vector[row],
            false => a.jacobian[row * n + column] - mu * b.jacobian[row * n + column],
        }
    }

    fn values(&self, x: &[Complex64]) -> [Values; 2] {
        [&self.a, &self.b].map(|gradient| {
            let mut values = Values::default();
            gradient.evaluate(x, &mut values);
            values
        })
    }
}

/// The index of the largest coordinate.
pub fn largest(point: &[Complex64]) -> usize {
    let by_size = |a: &usize, b: &usize| point[*a].norm_sqr().total_cmp(&point[*b].norm_sqr());
    (0..point.len()).max_by(by_size).unwrap_or(0)
}
