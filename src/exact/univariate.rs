//! Polynomials in one variable, and Descartes' rule of signs on an interval (Collins and Akritas,
//! 1976): p has no more roots in (a, b) than (1 + t)ᵈ p((b + at)/(1 + t)) has sign changes.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::{Interval, Monomial, Polynomial, Rational, Var, lcm};

/// A polynomial by its coefficients, constant first. The last one is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<Rational>")]
pub struct Univariate(Vec<Rational>);

impl Univariate {
    /// The same polynomial, if no indeterminate but `var` occurs in it.
    pub fn from_polynomial(polynomial: &Polynomial, var: Var) -> Option<Self> {
        let power = |exponent| Monomial::from_powers([(var, exponent)]);
        let coefficients = (0..=polynomial.degree()).map(|k| polynomial.coefficient(&power(k)));
        let alone = polynomial
            .indeterminates()
            .iter()
            .all(|&other| other == var);
        alone.then(|| coefficients.collect::<Vec<_>>().into())
    }

    pub fn in_variable(&self, var: Var) -> Polynomial {
        let powers = (0..).map(|exponent| Monomial::from_powers([(var, exponent)]));
        powers.zip(self.0.iter().cloned()).collect()
    }

    pub fn coefficients(&self) -> &[Rational] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The degree; 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// A bound on the bit length of the coefficients once their denominators are cleared.
    pub fn bits(&self) -> u64 {
        let denominators: u64 = self.0.iter().map(|c| c.denominator().bits() - 1).sum();
        denominators + self.0.iter().map(Rational::bits).max().unwrap_or(0)
    }

    pub fn sign_at(&self, point: &Rational) -> Ordering {
        let (top, bottom) = (point.numerator(), point.denominator());
        let (mut sum, mut power) = (BigInt::zero(), BigInt::one());
        for coefficient in self.integer_coefficients().iter().rev() {
            sum = sum * &top + coefficient * &power;
            power *= &bottom;
        }
        sum.cmp(&BigInt::ZERO)
    }

    /// A power of two above the size of every root (Fujiwara, 1916).
    pub fn root_bound(&self) -> Rational {
        let mut downwards = self.0.iter().rev();
        let lead = downwards.next().unwrap_or(&Rational::ONE);
        let exponent = |(k, next): (u64, &Rational)| (next / lead).abs().ceil().bits().div_ceil(k);
        let largest = (1..).zip(downwards).map(exponent).max().unwrap_or(0);
        Rational::from(BigInt::one() << (largest + 2))
    }

    /// The coefficients times their common denominator.
    fn integer_coefficients(&self) -> Vec<BigInt> {
        let common = self
            .0
            .iter()
            .fold(BigInt::one(), |common, c| lcm(&common, &c.denominator()));
        self.0
            .iter()
            .map(|c| c.numerator() * (&common / c.denominator()))
            .collect()
    }

    /// A bound on the number of roots strictly inside the interval, of the same parity.
    pub fn sign_changes(&self, interval: &Interval) -> usize {
        // With a = a₁/a₂ and b = b₁/b₂, Horner's scheme gives Σ cᵢ (b₁ + a₁t)ⁱ (b₂ + a₂t)ᵈ⁻ⁱ,
        // which differs from the polynomial in the rule by positive scalings only.
        let (a, b) = (interval.lower(), interval.upper());
        let (top, bottom) = (
            [b.numerator(), a.numerator()],
            [b.denominator(), a.denominator()],
        );
        let times = |p: &[BigInt], [constant, slope]: &[BigInt; 2]| -> Vec<BigInt> {
            let zero = [BigInt::zero()];
            let pairs = p.iter().chain(&zero).zip(zero.iter().chain(p));
            pairs
                .map(|(same, lower)| same * constant + lower * slope)
                .collect()
        };
        let (mut sum, mut power) = (Vec::new(), vec![BigInt::one()]);
        for coefficient in self.integer_coefficients().iter().rev() {
            sum = times(&sum, &top);
            sum.iter_mut()
                .zip(&power)
                .for_each(|(slot, p)| *slot += coefficient * p);
            power = times(&power, &bottom);
        }
        let mut signs: Vec<_> = sum
            .iter()
            .filter(|c| !c.is_zero())
            .map(BigInt::sign)
            .collect();
        signs.dedup();
        signs.len().saturating_sub(1)
    }
}

impl From<Vec<Rational>> for Univariate {
    fn from(mut coefficients: Vec<Rational>) -> Self {
        while coefficients.last().is_some_and(Rational::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }
}
