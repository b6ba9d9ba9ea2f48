//! Arithmetic on certificate data. Each operation pays for its work first, so that a short
//! certificate cannot ask for a long computation.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Rejection;
use crate::exact::{
    Constants, Interval, MAX_DEGREE, MOST_ROOTS, Monomial, Polynomial, Rational, Var,
};

/// The steps that any certificate may take. A step is roughly a nanosecond.
const BASE_STEPS: u64 = 3_000_000_000;
/// The further steps allowed for each byte of the certificate.
const STEPS_PER_BYTE: u64 = 20_000;
/// The steps to multiply two short terms and add the product to a polynomial.
const TERM_STEPS: u64 = 300;
/// The steps that are charged for each byte of a copy.
const STEPS_PER_BYTE_KEPT: u64 = 6;
/// The most terms that a product may have, which bounds memory.
const MAX_TERMS: usize = 4_000_000;

/// The constants of the problem, and the work that is left.
pub struct Context<'a> {
    pub constants: &'a Constants,
    enclosures: OnceLock<BTreeMap<Var, Interval>>,
    steps: AtomicU64,
}

/// The steps to combine two terms whose numbers have this many bits together.
fn term_steps(bits: u64) -> u64 {
    let words = bits / 64;
    words
        .saturating_mul(words.saturating_add(40))
        .saturating_add(TERM_STEPS)
}

/// The bits of a polynomial's longest term, counting half a word for each factor.
fn longest_term(polynomial: &Polynomial) -> u64 {
    let bits = |(m, value): (&Monomial, &Rational)| value.bits() + 32 * m.powers().len() as u64;
    polynomial.terms().map(bits).max().unwrap_or(0)
}

impl<'a> Context<'a> {
    /// The context for a certificate of so many bytes.
    pub fn new(constants: &'a Constants, bytes: usize) -> Self {
        let steps = (bytes as u64)
            .saturating_mul(STEPS_PER_BYTE)
            .saturating_add(BASE_STEPS);
        Self {
            constants,
            enclosures: OnceLock::new(),
            steps: AtomicU64::new(steps),
        }
    }

    /// Pays for the product of the factors, in steps.
    pub fn charge<const N: usize>(&self, factors: [u64; N]) -> Result<(), Rejection> {
        let cost = factors.into_iter().fold(1, u64::saturating_mul);
        let paid = self
            .steps
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(cost));
        paid.map(|_| ())
            .map_err(|_| Rejection::TooLarge("checking work"))
    }

    /// Pays for `count` rational operations on numbers of `bits` bits.
    pub fn charge_arithmetic(&self, count: usize, bits: u64) -> Result<(), Rejection> {
        self.charge([count as u64, term_steps(bits)])
    }

    /// Pays for keeping a copy of the polynomials, so that the budget bounds memory too.
    pub fn charge_copy<'p>(
        &self,
        polynomials: impl IntoIterator<Item = &'p Polynomial>,
    ) -> Result<(), Rejection> {
        polynomials.into_iter().try_for_each(|polynomial| {
            let bytes = 64 + longest_term(polynomial) / 4;
            self.charge([
                polynomial.term_count() as u64 + 8,
                bytes,
                STEPS_PER_BYTE_KEPT,
            ])
        })
    }

    /// Requires that only the first `variables` variables and the constants occur.
    pub fn within(&self, polynomial: &Polynomial, variables: usize) -> Result<(), Rejection> {
        let known = |var: Var| (var as usize) < variables || self.constants.get(var).is_some();
        let mut powers = polynomial.monomials().flat_map(Monomial::powers);
        require!(
            powers.all(|power| known(power.0)),
            Rejection::OutOfRange("an indeterminate")
        );
        Ok(())
    }

    /// Adds a · b to `sum`. Square roots are left for [`Context::reduce`].
    pub fn add_product(
        &self,
        sum: &mut Polynomial,
        a: &Polynomial,
        b: &Polynomial,
    ) -> Result<(), Rejection> {
        if a.is_zero() || b.is_zero() {
            return Ok(());
        }
        let degree = |p: &Polynomial| {
            p.monomials()
                .next_back()
                .map_or(0, |m| m.degree_in(|_| true))
        };
        require!(
            degree(a) + degree(b) <= 2 * MAX_DEGREE,
            Rejection::TooLarge("degree")
        );
        let pairs = a.term_count().saturating_mul(b.term_count());

        self.charge_arithmetic(pairs, longest_term(a) + longest_term(b))?;
        for (monomial, coefficient) in a.terms() {
            for (factor, value) in b.terms() {
                // Sums of fractions grow, and are paid for at the length that they reach.
                let bits = sum.add_term(monomial * factor, coefficient * value);
                if bits > 1024 {
                    self.charge_arithmetic(1, bits)?;
                }
            }
            require!(sum.term_count() <= MAX_TERMS, Rejection::TooLarge("terms"));
        }
        Ok(())
    }

    /// The same function with no square root raised to a power above 1.
    pub fn reduce(&self, polynomial: Polynomial) -> Result<Polynomial, Rejection> {
        if !polynomial.has_constants() {
            return Ok(polynomial);
        }
        let mut reduced = Polynomial::zero();
        for (monomial, value) in polynomial.into_terms() {
            let growth = |&(var, e): &(Var, u32)| {
                Some(self.constants.radicand(var)?.bits() * u64::from(e / 2))
            };
            self.charge_arithmetic(1, monomial.powers().iter().filter_map(growth).sum())?;
            for (monomial, value) in self
                .constants
                .reduce(Polynomial::term(monomial, value))
                .into_terms()
            {
                self.charge_arithmetic(1, reduced.add_term(monomial, value))?;
            }
        }
        Ok(reduced)
    }

    /// a · b, reduced.
    pub fn multiply(&self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial, Rejection> {
        let mut product = Polynomial::zero();
        self.add_product(&mut product, a, b)?;
        self.reduce(product)
    }

    /// The polynomial with `images[i]` in place of variable i, reduced.
    pub fn substitute(
        &self,
        polynomial: &Polynomial,
        images: &[Polynomial],
    ) -> Result<Polynomial, Rejection> {
        let mut powers: BTreeMap<Var, Vec<Polynomial>> = BTreeMap::new();
        let mut result = Polynomial::zero();
        for (monomial, coefficient) in polynomial.terms() {
            let (variables, constants) = monomial.split();
            let mut term = Polynomial::from(constants);
            for &(var, exponent) in variables.powers() {
                let image = images
                    .get(var as usize)
                    .ok_or(Rejection::OutOfRange("a variable"))?;
                let known = powers.entry(var).or_insert_with(|| vec![Polynomial::one()]);
                while known.len() <= exponent as usize {
                    known.push(self.multiply(&known[known.len() - 1], image)?);
                }
                term = self.multiply(&term, &known[exponent as usize])?;
            }
            self.add_product(&mut result, &term, &coefficient.clone().into())?;
        }
        self.reduce(result)
    }

    /// All values of the polynomial with variable i in `ranges[i]`, at all values of the constants.
    pub fn range(
        &self,
        polynomial: &Polynomial,
        ranges: &[Interval],
    ) -> Result<Interval, Rejection> {
        let enclose = || {
            self.constants
                .iter()
                .map(|(var, constant)| (var, constant.enclosure()))
                .collect()
        };
        let enclosures = self.enclosures.get_or_init(enclose);
        let mut sum = Interval::default();
        for (monomial, coefficient) in polynomial.terms() {
            let mut term = Interval::point(coefficient.clone());
            for &(var, exponent) in monomial.powers() {
                let range = enclosures.get(&var).or(ranges.get(var as usize));
                let range = range.ok_or(Rejection::OutOfRange("a variable"))?;
                self.charge_arithmetic(4, term.bits() + range.bits() * u64::from(exponent))?;
                term = term * range.pow(exponent);
            }
            self.charge_arithmetic(2, sum.bits() + term.bits())?;
            sum = sum + term;
        }
        Ok(sum)
    }

    /// The sign that a polynomial in the constants has at all their values, if that can be shown.
    pub fn sign(&self, value: &Polynomial) -> Result<Option<Ordering>, Rejection> {
        if let Some(rational) = value.as_rational() {
            return Ok(Some(rational.sign()));
        }
        let value = self.reduce(value.clone())?;
        let range = self.range(&value, &[])?;
        if range.lower().sign() == range.upper().sign() {
            return Ok(Some(range.lower().sign()));
        }
        let radicand_bits = |var: Var| self.constants.radicand(var).map(Rational::bits);
        let roots: Option<Vec<u64>> = value
            .indeterminates()
            .into_iter()
            .map(radicand_bits)
            .collect();
        let Some(roots) = roots.filter(|roots| roots.len() <= MOST_ROOTS) else {
            return Ok(None);
        };
        // The exact test squares the value once for each root in it.
        let bits = (longest_term(&value) + roots.iter().sum::<u64>()) << roots.len();
        self.charge_arithmetic(8 * 5_usize.pow(roots.len() as u32), range.bits() + bits)?;
        Ok(self.constants.sign(&value))
    }

    /// Whether a polynomial in the constants is shown to be ≥ 0 at all their values.
    pub fn is_nonnegative(&self, value: &Polynomial) -> Result<bool, Rejection> {
        match self.sign(value)? {
            Some(sign) => Ok(sign.is_ge()),
            None => Ok(!self
                .range(&self.reduce(value.clone())?, &[])?
                .lower()
                .is_negative()),
        }
    }

    /// Whether a polynomial in the constants is shown to be > 0 at all their values.
    pub fn is_positive(&self, value: &Polynomial) -> Result<bool, Rejection> {
        Ok(self.sign(value)?.is_some_and(Ordering::is_gt))
    }
}
