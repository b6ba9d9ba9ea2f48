//! Numbers and polynomials. The imaginary unit is one more constant, the square root of −1, so
//! one real polynomial holds both parts of a complex one.

use std::borrow::Cow;
use std::sync::Arc;

use super::constants::{IMAGINARY_UNIT, PI};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Rational, Var};

/// The memory that a polynomial takes before its first term, in terms.
const POLYNOMIAL_OVERHEAD: usize = 4;

#[derive(Clone, PartialEq, Eq)]
pub enum Scalar {
    Rational(Rational),
    /// Never a rational, and with every square of a square root multiplied out.
    Polynomial(Arc<Polynomial>),
}

impl From<Rational> for Scalar {
    fn from(number: Rational) -> Self {
        Self::Rational(number)
    }
}

impl From<Polynomial> for Scalar {
    fn from(polynomial: Polynomial) -> Self {
        match polynomial.as_rational() {
            Some(number) => Self::Rational(number),
            None => Self::Polynomial(Arc::new(polynomial)),
        }
    }
}

impl Default for Scalar {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Scalar {
    pub const ZERO: Self = Self::Rational(Rational::ZERO);
    pub const ONE: Self = Self::Rational(Rational::ONE);

    pub fn fraction(numerator: i64, denominator: i64) -> Self {
        (Rational::from(numerator) / Rational::from(denominator)).into()
    }

    pub fn indeterminate(var: Var) -> Self {
        Polynomial::variable(var).into()
    }

    pub fn pi() -> Self {
        Self::indeterminate(PI)
    }

    pub fn imaginary_unit() -> Self {
        Self::indeterminate(IMAGINARY_UNIT)
    }

    pub fn as_rational(&self) -> Option<&Rational> {
        match self {
            Self::Rational(number) => Some(number),
            Self::Polynomial(_) => None,
        }
    }

    pub fn polynomial(&self) -> Cow<'_, Polynomial> {
        match self {
            Self::Rational(number) => Cow::Owned(number.clone().into()),
            Self::Polynomial(polynomial) => Cow::Borrowed(polynomial),
        }
    }

    /// The only term, unless this is a rational or has several.
    pub fn as_term(&self) -> Option<(&Monomial, &Rational)> {
        match self {
            Self::Polynomial(polynomial) if polynomial.term_count() == 1 => {
                polynomial.terms().next()
            }
            _ => None,
        }
    }

    /// The indeterminate that this is, if it is nothing more.
    pub fn as_indeterminate(&self) -> Option<Var> {
        let (monomial, coefficient) = self.as_term()?;
        match monomial.powers() {
            &[(var, 1)] if coefficient.is_one() => Some(var),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// Whether every indeterminate that occurs passes the test.
    pub fn has_only(&self, test: impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Rational(_) => true,
            Self::Polynomial(p) => p
                .monomials()
                .flat_map(Monomial::powers)
                .all(|power| test(power.0)),
        }
    }

    pub fn is_constant(&self) -> bool {
        self.has_only(|var| var >= FIRST_CONSTANT)
    }

    pub fn is_real(&self) -> bool {
        self.has_only(|var| var != IMAGINARY_UNIT)
    }

    /// The memory that this takes, in terms of ordinary size.
    pub fn weight(&self) -> usize {
        match self {
            Self::Rational(number) => term_weight(&Monomial::one(), number),
            Self::Polynomial(polynomial) => {
                let terms = polynomial
                    .terms()
                    .map(|(monomial, value)| term_weight(monomial, value));
                POLYNOMIAL_OVERHEAD + terms.sum::<usize>()
            }
        }
    }
}

/// About the memory of a term, in hundreds of bytes.
pub fn term_weight(monomial: &Monomial, coefficient: &Rational) -> usize {
    1 + monomial.powers().len() / 12 + coefficient.bits() as usize / 512
}
