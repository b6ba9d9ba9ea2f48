//! Polynomials in floating point, with their first and second derivatives.

use crate::solve::dense::Mat;

/// Coefficients, each with its pairs (variable, exponent).
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// Each coefficient with the end of its pairs in `powers`.
    terms: Vec<(f64, usize)>,
    powers: Vec<(u32, u32)>,
}

fn power(x: f64, exponent: u32) -> f64 {
    match exponent {
        0 => 1.0,
        1 => x,
        2 => x * x,
        3 => x * x * x,
        _ => x.powi(exponent as i32),
    }
}

pub(super) fn monomial_value(coefficient: f64, powers: &[(u32, u32)], x: &[f64]) -> f64 {
    let times = |product: f64, &(var, e): &(u32, u32)| product * power(x[var as usize], e);
    powers.iter().fold(coefficient, times)
}

/// `before` is scratch space, for the products of the earlier factors.
pub(super) fn add_monomial_gradient(
    coefficient: f64,
    powers: &[(u32, u32)],
    x: &[f64],
    gradient: &mut [f64],
    before: &mut Vec<f64>,
) {
    before.clear();
    let mut product = coefficient;
    for &(var, e) in powers {
        before.push(product);
        product *= power(x[var as usize], e);
    }
    let mut after = 1.0;
    for (&(var, e), before) in powers.iter().zip(&*before).rev() {
        let lowered = after * power(x[var as usize], e - 1);
        gradient[var as usize] += before * f64::from(e) * lowered;
        after = lowered * x[var as usize];
    }
}

impl Terms {
    pub fn new(terms: Vec<(f64, Vec<(u32, u32)>)>) -> Self {
        let mut this = Self::default();
        for (coefficient, powers) in terms {
            this.powers.extend(powers);
            this.terms.push((coefficient, this.powers.len()));
        }
        this
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (f64, &[(u32, u32)])> {
        let mut start = 0;
        self.terms
            .iter()
            .map(move |&(c, end)| (c, &self.powers[std::mem::replace(&mut start, end)..end]))
    }

    /// The work of one evaluation, in multiplications.
    pub fn work(&self) -> usize {
        self.terms.len() + self.powers.len()
    }

    fn values<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.iter().map(|(c, powers)| monomial_value(c, powers, x))
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.values(x).sum()
    }

    /// The sum of the sizes of the terms, which bounds the rounding error of the value.
    pub fn magnitude(&self, x: &[f64]) -> f64 {
        self.values(x).map(f64::abs).sum()
    }

    /// Adds `weight` times the gradient.
    pub fn add_gradient(&self, x: &[f64], weight: f64, gradient: &mut [f64]) {
        let mut scratch = Vec::new();
        for (coefficient, powers) in self.iter() {
            add_monomial_gradient(coefficient * weight, powers, x, gradient, &mut scratch);
        }
    }

    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        self.add_gradient(x, 1.0, &mut gradient);
        gradient
    }

    /// Adds `weight` times the Hessian to the leading rows and columns.
    pub fn add_hessian(&self, x: &[f64], weight: f64, hessian: &mut Mat<f64>) {
        for (coefficient, powers) in self.iter() {
            for (a, b) in (0..powers.len()).flat_map(|a| (0..powers.len()).map(move |b| (a, b))) {
                let factor = |(k, &(var, e)): (usize, &(u32, u32))| match u32::from(k == a)
                    + u32::from(k == b)
                {
                    0 => power(x[var as usize], e),
                    1 => f64::from(e) * power(x[var as usize], e - 1),
                    _ => {
                        f64::from(e)
                            * f64::from(e - 1)
                            * power(x[var as usize], e.saturating_sub(2))
                    }
                };
                let product: f64 = powers.iter().enumerate().map(factor).product();
                hessian[(powers[a].0 as usize, powers[b].0 as usize)] +=
                    weight * coefficient * product;
            }
        }
    }
}
