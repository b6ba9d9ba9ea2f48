//! A polynomial as Σ m · ℓ_m, with monomials m and linear forms ℓ_m: one step of Horner's scheme.
//! A dense form has many terms for each m, and each of them then costs one multiplication.

use super::terms::{Terms, add_monomial_gradient, monomial_value};

#[derive(Default)]
pub struct Nested {
    constant: f64,
    /// For each m, the ends of its pairs in `powers` and of ℓ_m in `linear`.
    ends: Vec<[usize; 2]>,
    powers: Vec<(u32, u32)>,
    linear: Vec<(u32, f64)>,
}

/// The pairs (variable, exponent) of m, and the pairs (variable, coefficient) of ℓ_m.
type Product<'a> = (&'a [(u32, u32)], &'a [(u32, f64)]);

fn linear_value(linear: &[(u32, f64)], x: &[f64]) -> f64 {
    linear.iter().map(|&(var, c)| c * x[var as usize]).sum()
}

impl Nested {
    /// Neighbouring terms share their m if they differ in their last variable alone, as they do in
    /// a lexicographic order.
    pub fn new(terms: &Terms) -> Self {
        let mut this = Self::default();
        let (mut monomial, mut start) = (Vec::new(), 0);
        for (coefficient, powers) in terms.iter() {
            let Some((&(var, exponent), earlier)) = powers.split_last() else {
                this.constant += coefficient;
                continue;
            };
            monomial.clear();
            monomial.extend(earlier);
            monomial.extend((exponent > 1).then_some((var, exponent - 1)));
            if this.powers[start..] == monomial {
                this.ends.pop();
            } else {
                start = this.powers.len();
                this.powers.extend(&monomial);
            }
            this.linear.push((var, coefficient));
            this.ends.push([this.powers.len(), this.linear.len()]);
        }
        this
    }

    fn products(&self) -> impl Iterator<Item = Product<'_>> {
        let mut starts = [0, 0];
        self.ends.iter().map(move |&ends| {
            let starts = std::mem::replace(&mut starts, ends);
            (
                &self.powers[starts[0]..ends[0]],
                &self.linear[starts[1]..ends[1]],
            )
        })
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let value = |(powers, linear): Product| monomial_value(linear_value(linear, x), powers, x);
        self.constant + self.products().map(value).sum::<f64>()
    }

    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let (mut gradient, mut scratch) = (vec![0.0; x.len()], Vec::new());
        for (powers, linear) in self.products() {
            let weight = monomial_value(1.0, powers, x);
            for &(var, coefficient) in linear {
                gradient[var as usize] += weight * coefficient;
            }
            add_monomial_gradient(
                linear_value(linear, x),
                powers,
                x,
                &mut gradient,
                &mut scratch,
            );
        }
        gradient
    }
}
