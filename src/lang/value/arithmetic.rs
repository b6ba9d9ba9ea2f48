//! Arithmetic on scalars, within the limits on digits, degree, terms and work.

use std::collections::btree_map::{BTreeMap, Entry};

use super::constants::IMAGINARY_UNIT;
use super::scalar::term_weight;
use super::{Scalar, Workspace};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Rational, Var};
use crate::lang::error::{Error, Result};
use crate::lang::limits::{Budget, check_bits, check_degree, check_terms, cost, monomial_count};

impl Budget {
    /// One operation on two rationals. Long ones cost a greatest common divisor.
    fn combine(
        &mut self,
        a: &Rational,
        b: &Rational,
        operation: fn(&Rational, &Rational) -> Rational,
    ) -> Result<Rational> {
        let (m, n) = (a.bits() / 64, b.bits() / 64);
        self.spend(if m + n == 0 {
            5
        } else {
            60 + 8 * (m + n) + m * n / 2
        })?;
        let result = operation(a, b);
        check_bits(result.bits())?;
        Ok(result)
    }

    #[inline]
    pub(super) fn plus(&mut self, a: &Rational, b: &Rational) -> Result<Rational> {
        match a
            .to_i64()
            .zip(b.to_i64())
            .and_then(|(a, b)| a.checked_add(b))
        {
            Some(sum) => self.spend(1).map(|()| sum.into()),
            None => self.combine(a, b, |a, b| a + b),
        }
    }

    #[inline]
    pub(super) fn times(&mut self, a: &Rational, b: &Rational) -> Result<Rational> {
        match a
            .to_i64()
            .zip(b.to_i64())
            .and_then(|(a, b)| a.checked_mul(b))
        {
            Some(product) => self.spend(1).map(|()| product.into()),
            None if a.is_one() => self.spend(1 + b.bits() / 64).map(|()| b.clone()),
            None if b.is_one() => self.spend(1 + a.bits() / 64).map(|()| a.clone()),
            None => self.combine(a, b, |a, b| a * b),
        }
    }

    fn power(&mut self, base: &Rational, exponent: u64) -> Result<Rational> {
        let small = u32::try_from(exponent).ok();
        if let Some(power) = base
            .to_i64()
            .zip(small)
            .and_then(|(base, k)| base.checked_pow(k))
        {
            return Ok(power.into());
        }
        if base.is_zero() || base.abs().is_one() {
            return Ok(if exponent % 2 == 1 {
                base.clone()
            } else {
                base.abs()
            });
        }
        // A number of b bits is at least 2^(b - 1), and there are two of them.
        let least_bits = (base.bits() - 2).saturating_mul(exponent);
        check_bits(least_bits)?;
        self.spend(100 + least_bits)?;
        let power = base.pow(exponent as u32);
        check_bits(power.bits())?;
        Ok(power)
    }
}

/// A sum of scalars that is being formed.
#[derive(Default)]
pub struct Sum {
    constant: Rational,
    terms: BTreeMap<Monomial, Rational>,
    weight: usize,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, budget: &mut Budget, scalar: Scalar, is_subtracted: bool) -> Result<()> {
        match scalar {
            Scalar::Rational(number) => {
                let number = if is_subtracted { -number } else { number };
                self.constant = budget.plus(&self.constant, &number)?;
                Ok(())
            }
            Scalar::Polynomial(polynomial) => {
                let mut terms = std::sync::Arc::unwrap_or_clone(polynomial).into_terms();
                terms.try_for_each(|(m, c)| {
                    self.add_term(budget, m, if is_subtracted { -c } else { c })
                })
            }
        }
    }

    pub fn add_term(
        &mut self,
        budget: &mut Budget,
        monomial: Monomial,
        coefficient: Rational,
    ) -> Result<()> {
        let weight = term_weight(&monomial, &coefficient);
        budget.spend_on(weight, cost::TERM)?;
        match self.terms.entry(monomial) {
            Entry::Vacant(slot) => {
                slot.insert(coefficient);
                self.weight += weight;
            }
            Entry::Occupied(mut slot) => {
                let sum = budget.plus(slot.get(), &coefficient)?;
                self.weight += term_weight(slot.key(), &sum);
                self.weight -= term_weight(slot.key(), slot.get());
                slot.insert(sum);
            }
        }
        check_terms(self.weight)
    }

    #[inline]
    pub fn finish(self) -> Scalar {
        if self.terms.is_empty() {
            return self.constant.into();
        }
        let mut polynomial: Polynomial = self.terms.into_iter().collect();
        polynomial.add_term(Monomial::one(), self.constant);
        polynomial.into()
    }
}

/// A product of single terms in the variables. It builds no polynomial until it is complete.
pub struct Term {
    coefficient: Rational,
    powers: Vec<(Var, u32)>,
    degree: u64,
}

impl Default for Term {
    fn default() -> Self {
        Self {
            coefficient: Rational::ONE,
            powers: Vec::new(),
            degree: 0,
        }
    }
}

impl Term {
    /// Multiplies by `factor` if it is such a term, and says whether it is.
    #[inline]
    pub fn absorb(&mut self, budget: &mut Budget, factor: &Scalar) -> Result<bool> {
        let coefficient = match (factor, factor.as_term()) {
            (Scalar::Rational(number), _) => number,
            (_, Some((monomial, coefficient)))
                if monomial
                    .powers()
                    .iter()
                    .all(|power| power.0 < FIRST_CONSTANT) =>
            {
                budget.spend_on(2 + monomial.powers().len(), 4)?;
                self.degree += total_degree(monomial);
                check_degree(self.degree)?;
                self.powers.extend_from_slice(monomial.powers());
                coefficient
            }
            _ => return Ok(false),
        };
        self.coefficient = budget.times(&self.coefficient, coefficient)?;
        Ok(true)
    }

    #[inline]
    pub fn finish(self) -> Scalar {
        match self.powers.is_empty() {
            true => self.coefficient.into(),
            false => Polynomial::term(Monomial::from_powers(self.powers), self.coefficient).into(),
        }
    }
}

fn total_degree(monomial: &Monomial) -> u64 {
    monomial.degree_in(|_| true).into()
}

impl Workspace {
    /// Pays for one pass over a scalar, and returns its weight.
    pub fn weigh(&mut self, scalar: &Scalar) -> Result<usize> {
        let weight = scalar.weight();
        self.budget.spend_on(weight, 2)?;
        Ok(weight)
    }

    pub(super) fn sum(
        &mut self,
        terms: impl IntoIterator<Item = (Scalar, bool)>,
    ) -> Result<Scalar> {
        let mut sum = Sum::default();
        for (term, is_subtracted) in terms {
            sum.add(&mut self.budget, term, is_subtracted)?;
        }
        Ok(sum.finish())
    }

    pub(super) fn plus(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.sum([(a.clone(), false), (b.clone(), false)])
    }

    pub(super) fn minus(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.sum([(a.clone(), false), (b.clone(), true)])
    }

    pub(super) fn negative(&mut self, a: &Scalar) -> Result<Scalar> {
        self.minus(&Scalar::ZERO, a)
    }

    #[inline]
    pub(super) fn times(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        match (a, b) {
            (Scalar::Rational(a), Scalar::Rational(b)) => Ok(self.budget.times(a, b)?.into()),
            _ => self.polynomial_product(a, b),
        }
    }

    fn polynomial_product(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        let one = Monomial::one();
        let [left, right] =
            [a, b].map(|x| x.as_rational().map(|c| (&one, c)).or_else(|| x.as_term()));
        if let (Some(left), Some(right)) = (left, right) {
            let (monomial, coefficient) = self.term_product(left, right)?;
            return Ok(Polynomial::term(monomial, coefficient).into());
        }
        let (a, b) = (a.polynomial(), b.polynomial());
        let pairs = a.term_count() as u64 * b.term_count() as u64;
        self.budget.foresee(pairs * cost::TERM)?;
        let mut sum = Sum::default();
        for left in a.terms().rev() {
            for right in b.terms().rev() {
                let (monomial, coefficient) = self.term_product(left, right)?;
                sum.add_term(&mut self.budget, monomial, coefficient)?;
            }
        }
        Ok(sum.finish())
    }

    fn term_product(
        &mut self,
        a: (&Monomial, &Rational),
        b: (&Monomial, &Rational),
    ) -> Result<(Monomial, Rational)> {
        self.budget
            .spend_on(4 + a.0.powers().len() + b.0.powers().len(), 2)?;
        let (monomial, coefficient) = (a.0 * b.0, self.budget.times(a.1, b.1)?);
        let (monomial, coefficient) = match self.constants.simplify(&monomial) {
            Some((monomial, factor)) => (monomial, self.budget.times(&coefficient, &factor)?),
            None => (monomial, coefficient),
        };
        check_degree(total_degree(&monomial))?;
        Ok((monomial, coefficient))
    }

    pub(super) fn quotient(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        let inverse = self.inverse(b)?;
        self.times(a, &inverse)
    }

    pub(super) fn power(&mut self, base: &Scalar, exponent: u64) -> Result<Scalar> {
        let polynomial = match base {
            Scalar::Rational(number) => return Ok(self.budget.power(number, exponent)?.into()),
            Scalar::Polynomial(polynomial) => polynomial,
        };
        self.weigh(base)?;
        let degree = u64::from(polynomial.degree());
        check_degree(degree.saturating_mul(exponent))?;
        if degree > 0 {
            self.even_powers.note(polynomial, exponent);
        }
        if degree == 0 || polynomial.term_count() == 1 {
            return self.power_by_squaring(base, exponent);
        }
        let (terms, k) = (polynomial.term_count(), exponent as usize);
        let variables = polynomial.indeterminates().len();
        let by_degree = monomial_count(variables + 1, k * degree as usize);
        let most_terms = monomial_count(terms, k).min(by_degree) as u64;
        // Each coefficient gains about a bit with each factor.
        let each = cost::TERM * (1 + exponent / 64);
        self.budget.foresee(most_terms.saturating_mul(each))?;
        self.binomial_power(polynomial, exponent)
    }

    /// (t + r)ᵏ = Σ C(k, j)·tᵏ⁻ʲ·rʲ for the leading term t. The powers of r have far fewer terms
    /// than those of t + r.
    fn binomial_power(&mut self, base: &Polynomial, k: u64) -> Result<Scalar> {
        let mut terms = base.terms().rev().map(|(m, c)| (m.clone(), c.clone()));
        let lead = Scalar::from(terms.by_ref().take(1).collect::<Polynomial>());
        let rest = Scalar::from(terms.collect::<Polynomial>());
        let (mut sum, mut binomial, mut rest_power) = (Sum::default(), Rational::ONE, Scalar::ONE);
        for j in 0..=k {
            if j > 0 {
                let ratio = Rational::from(k + 1 - j) / Rational::from(j);
                binomial = self.budget.times(&binomial, &ratio)?;
                rest_power = self.times(&rest, &rest_power)?;
            }
            let lead_power = self.power_by_squaring(&lead, k - j)?;
            let factor = self.times(&lead_power, &binomial.clone().into())?;
            let part = self.times(&factor, &rest_power)?;
            sum.add(&mut self.budget, part, false)?;
        }
        Ok(sum.finish())
    }

    fn power_by_squaring(&mut self, base: &Scalar, exponent: u64) -> Result<Scalar> {
        if exponent <= 1 {
            return Ok(if exponent == 0 {
                Scalar::ONE
            } else {
                base.clone()
            });
        }
        let root = self.power_by_squaring(base, exponent / 2)?;
        let square = self.times(&root, &root)?;
        if exponent % 2 == 1 {
            self.times(&square, base)
        } else {
            Ok(square)
        }
    }

    /// The a and b with `scalar` = a + b·`root`, for a square root.
    pub(super) fn split(&mut self, scalar: &Scalar, root: Var) -> Result<(Scalar, Scalar)> {
        self.weigh(scalar)?;
        if scalar.has_only(|var| var != root) {
            return Ok((scalar.clone(), Scalar::ZERO));
        }
        let polynomial = scalar.polynomial();
        self.budget.spend_on(polynomial.term_count(), cost::TERM)?;
        let without = polynomial.terms().filter(|term| term.0.exponent(root) == 0);
        let without: Polynomial = without.map(|(m, c)| (m.clone(), c.clone())).collect();
        Ok((without.into(), polynomial.derivative(root).into()))
    }

    /// The scalar with the sign of a square root changed.
    pub(super) fn reflected(&mut self, scalar: &Scalar, root: Var) -> Result<Scalar> {
        let (a, b) = self.split(scalar, root)?;
        if b.is_zero() {
            return Ok(a);
        }
        let surd = self.times(&b, &Scalar::indeterminate(root))?;
        self.minus(&a, &surd)
    }

    /// The real and the imaginary part.
    pub fn parts(&mut self, scalar: &Scalar) -> Result<(Scalar, Scalar)> {
        self.split(scalar, IMAGINARY_UNIT)
    }

    pub(super) fn complex(&mut self, real: &Scalar, imaginary: &Scalar) -> Result<Scalar> {
        if imaginary.is_zero() {
            return Ok(real.clone());
        }
        let imaginary = self.times(imaginary, &Scalar::imaginary_unit())?;
        self.plus(real, &imaginary)
    }

    pub(super) fn conjugate(&mut self, scalar: &Scalar) -> Result<Scalar> {
        self.reflected(scalar, IMAGINARY_UNIT)
    }

    pub fn squared_modulus(&mut self, scalar: &Scalar) -> Result<Scalar> {
        let (real, imaginary) = self.parts(scalar)?;
        let squares = [
            self.times(&real, &real)?,
            self.times(&imaginary, &imaginary)?,
        ];
        self.sum(squares.map(|square| (square, false)))
    }

    pub fn require_real(&mut self, scalar: &Scalar, what: &str) -> Result<()> {
        let (_, imaginary) = self.parts(scalar)?;
        if imaginary.is_zero() {
            return Ok(());
        }
        let part = self.excerpt(&imaginary);
        Err(Error::new(format!(
            "{what} must be real-valued, but has the imaginary part {part}"
        ))
        .with_help("real(…), imag(…) and abs2(…) are real"))
    }

    pub fn require_constant(&mut self, scalar: &Scalar, what: &str) -> Result<()> {
        self.weigh(scalar)?;
        if scalar.is_constant() {
            return Ok(());
        }
        Err(Error::new(format!(
            "{what} must be a constant, but {} has variables",
            self.excerpt(scalar)
        )))
    }
}
