//! Sparse polynomials with rational coefficients, in variables and irrational constants.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::monomial::plain_name;
use super::rational::operator;
use super::{FIRST_CONSTANT, Monomial, Rational, Var};

/// A polynomial. No stored coefficient is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Self::constant(1)
    }

    pub fn constant(value: impl Into<Rational>) -> Self {
        Self::term(Monomial::one(), value.into())
    }

    pub fn variable(var: Var) -> Self {
        Monomial::variable(var).into()
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Self {
        let mut term = Self::zero();
        term.add_term(monomial, coefficient);
        term
    }

    /// Σ xᵢᵏ over the given variables.
    pub fn power_sum(variables: impl IntoIterator<Item = Var>, k: u32) -> Self {
        let power = |var| (Monomial::from_powers([(var, k)]), Rational::ONE);
        variables.into_iter().map(power).collect()
    }

    /// The terms, by increasing monomial.
    pub fn terms(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Monomial, &Rational)> + ExactSizeIterator + Clone {
        self.0.iter()
    }

    pub fn into_terms(self) -> impl DoubleEndedIterator<Item = (Monomial, Rational)> {
        self.0.into_iter()
    }

    pub fn monomials(&self) -> impl DoubleEndedIterator<Item = &Monomial> + Clone {
        self.0.keys()
    }

    pub fn term_count(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    /// The value, if no indeterminate occurs.
    pub fn as_rational(&self) -> Option<Rational> {
        let plain = self.monomials().all(Monomial::is_one);
        plain.then(|| self.coefficient(&Monomial::one()))
    }

    /// The degree in the variables; 0 for the zero polynomial.
    pub fn degree(&self) -> u32 {
        self.monomials().map(Monomial::degree).max().unwrap_or(0)
    }

    /// Whether every term has this degree in the variables.
    pub fn is_form_of(&self, degree: u32) -> bool {
        self.monomials().all(|monomial| monomial.degree() == degree)
    }

    /// The variables and constants that occur.
    pub fn indeterminates(&self) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        found.extend(
            self.monomials()
                .flat_map(|m| m.powers())
                .map(|power| power.0),
        );
        found
    }

    pub fn has_constants(&self) -> bool {
        let mut last_powers = self.monomials().filter_map(|m| m.powers().last());
        last_powers.any(|power| power.0 >= FIRST_CONSTANT)
    }

    /// For each monomial in the variables, its coefficient as a polynomial in the constants.
    pub fn coefficients(&self) -> BTreeMap<Monomial, Self> {
        let mut coefficients: BTreeMap<Monomial, Self> = BTreeMap::new();
        for (monomial, value) in self.terms() {
            let (variables, constants) = monomial.split();
            coefficients
                .entry(variables)
                .or_default()
                .add_term(constants, value.clone());
        }
        coefficients
    }

    /// Adds a term, and returns the bit length of the coefficient that results.
    pub fn add_term(&mut self, monomial: Monomial, coefficient: Rational) -> u64 {
        match self.0.entry(monomial) {
            _ if coefficient.is_zero() => 0,
            Entry::Vacant(slot) => slot.insert(coefficient).bits(),
            Entry::Occupied(mut slot) => {
                *slot.get_mut() += coefficient;
                match slot.get().is_zero() {
                    true => slot.remove().bits(),
                    false => slot.get().bits(),
                }
            }
        }
    }

    /// Adds `coefficient · monomial · other`.
    pub fn add_multiple(&mut self, coefficient: &Rational, monomial: &Monomial, other: &Self) {
        for (factor, value) in other.terms() {
            self.add_term(monomial * factor, coefficient * value);
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.terms()
            .map(|(m, value)| (m.clone(), value * factor))
            .collect()
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        for (monomial, coefficient) in self.terms() {
            product.add_multiple(coefficient, monomial, other);
        }
        product
    }

    pub fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::one(), |power, _| power.times(self))
    }

    pub fn derivative(&self, var: Var) -> Self {
        let divisor = Monomial::variable(var);
        let derive = |(monomial, value): (&Monomial, &Rational)| {
            let lowered = monomial.divided_by(&divisor)?;
            Some((lowered, value * Rational::from(monomial.exponent(var))))
        };
        self.terms().filter_map(derive).collect()
    }

    /// The polynomial with each indeterminate renamed.
    pub fn renamed(&self, rename: impl Fn(Var) -> Var) -> Self {
        let moved =
            |m: &Monomial| Monomial::from_powers(m.powers().iter().map(|p| (rename(p.0), p.1)));
        self.terms()
            .map(|(m, value)| (moved(m), value.clone()))
            .collect()
    }

    /// The polynomial in ordinary notation, highest term first.
    pub fn show(&self, name: &dyn Fn(Var) -> String) -> String {
        let mut text = String::new();
        for (monomial, value) in self.terms().rev() {
            text += match (text.is_empty(), value.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &match value.abs() {
                size if monomial.is_one() => size.to_string(),
                size if size.is_one() => monomial.show(name),
                size => format!("{size}*{}", monomial.show(name)),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Self {
        Self::term(monomial, Rational::ONE)
    }
}

impl From<Rational> for Polynomial {
    fn from(value: Rational) -> Self {
        Self::constant(value)
    }
}

/// Adds up the terms, which may repeat.
impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        Self(terms.into_iter().filter(|term| !term.1.is_zero()).collect())
    }
}

impl AddAssign<&Self> for Polynomial {
    fn add_assign(&mut self, other: &Self) {
        for (monomial, value) in other.terms() {
            self.add_term(monomial.clone(), value.clone());
        }
    }
}

impl SubAssign<&Self> for Polynomial {
    fn sub_assign(&mut self, other: &Self) {
        for (monomial, value) in other.terms() {
            self.add_term(monomial.clone(), -value);
        }
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        self.scaled(&Rational::from(-1))
    }
}

impl Neg for Polynomial {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

operator!(Polynomial, Mul, mul, Polynomial::times);
operator!(Polynomial, Add, add, |a, b| {
    let mut sum = a.clone();
    sum += b;
    sum
});
operator!(Polynomial, Sub, sub, |a, b| {
    let mut difference = a.clone();
    difference -= b;
    difference
});

impl Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.flat_map(Self::into_terms).collect()
    }
}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&plain_name))
    }
}

impl Serialize for Polynomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_rational() {
            Some(value) => value.serialize(serializer),
            None => serializer.collect_map(self.terms().rev()),
        }
    }
}

impl<'de> Deserialize<'de> for Polynomial {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Terms)
    }
}

/// Reads a rational, or an object from monomials to coefficients with no monomial repeated.
struct Terms;

impl<'de> de::Visitor<'de> for Terms {
    type Value = Polynomial;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a polynomial such as {\"x1^2\": \"3/4\"}")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Polynomial, E> {
        text.parse::<Rational>()
            .map(Polynomial::from)
            .map_err(E::custom)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Polynomial, A::Error> {
        let mut terms: BTreeMap<Monomial, Rational> = BTreeMap::new();
        while let Some((monomial, coefficient)) = map.next_entry()? {
            if terms.insert(monomial, coefficient).is_some() {
                return Err(de::Error::custom("a monomial is repeated"));
            }
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Ok(Polynomial(terms))
    }
}
