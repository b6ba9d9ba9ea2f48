//! What depends on the order of real constants. What an enclosure cannot decide is an error.

use std::cmp::Ordering;

use super::{Scalar, Value, Workspace};
use crate::exact::{Interval, Rational, Var};
use crate::lang::error::{Error, Result};
use crate::lang::limits::cost;

/// Exact sign tests square once for each root, which multiplies the work by about this much.
const SIGN_TEST_FACTOR: u64 = 1000;

impl Workspace {
    /// All values of a real constant.
    pub(super) fn enclosure(&mut self, x: &Scalar) -> Result<Interval> {
        self.require_constant(x, "this value")?;
        self.require_real(x, "this value")?;
        let (polynomial, constants) = (x.polynomial(), self.constants.all());
        for (monomial, coefficient) in polynomial.terms() {
            let bits = |&(var, exponent): &(Var, u32)| {
                u64::from(exponent) * constants.get(var).map_or(0, |c| c.enclosure().bits())
            };
            let words = (coefficient.bits() + monomial.powers().iter().map(bits).sum::<u64>()) / 64;
            self.budget
                .spend(words.saturating_mul(words).saturating_add(cost::INTERVAL))?;
        }
        Ok(constants.enclose(&polynomial).unwrap_or_default())
    }

    fn known_sign(&mut self, x: &Scalar) -> Result<Option<Ordering>> {
        if let Scalar::Rational(number) = x {
            return Ok(Some(number.sign()));
        }
        let range = self.enclosure(x)?;
        if range.lower().sign() == range.upper().sign() {
            return Ok(Some(range.lower().sign()));
        }
        if !x.has_only(|var| self.constants.is_root(var)) {
            return Ok(None);
        }
        self.budget
            .spend_on(x.weight(), SIGN_TEST_FACTOR * cost::INTERVAL)?;
        Ok(self.constants.all().sign(&x.polynomial()))
    }

    pub(super) fn sign(&mut self, x: &Scalar) -> Result<Ordering> {
        self.known_sign(x)?.ok_or_else(|| {
            Error::new(format!(
                "cannot decide the sign of {}: its enclosure holds 0",
                self.excerpt(x)
            ))
        })
    }

    pub fn modulus(&mut self, x: &Scalar) -> Result<Scalar> {
        let help = "bound it by a new variable t with -t <= p <= t, or use abs2";
        self.require_constant(x, "the argument of `abs`")
            .map_err(|error| error.with_help(help))?;
        if !x.is_real() {
            let square = self.squared_modulus(x)?;
            return self.square_root(&square);
        }
        if self.sign(x)?.is_lt() {
            self.negative(x)
        } else {
            Ok(x.clone())
        }
    }

    pub fn floor(&mut self, x: &Scalar) -> Result<Scalar> {
        if let Some((top, bottom)) = x.as_rational().and_then(Rational::small_parts) {
            return Ok(Rational::from(top.div_euclid(bottom)).into());
        }
        self.require_constant(x, "the argument of `floor`, `ceil` or `mod`")?;
        let range = self.enclosure(x)?;
        let (lowest, highest) = (range.lower().floor(), range.upper().floor());
        let candidate = Scalar::from(Rational::from(highest.clone()));
        let excess = self.minus(x, &candidate)?;
        match self.known_sign(&excess)? {
            _ if lowest == highest => Ok(candidate),
            Some(Ordering::Greater | Ordering::Equal) => Ok(candidate),
            Some(Ordering::Less) if &lowest + 1 == highest => Ok(Rational::from(lowest).into()),
            _ => Err(Error::new(format!(
                "cannot decide the floor of {}: its enclosure holds an integer",
                self.excerpt(x)
            ))),
        }
    }

    pub fn ceiling(&mut self, x: &Scalar) -> Result<Scalar> {
        let mirrored = self.negative(x)?;
        let floor = self.floor(&mirrored)?;
        self.negative(&floor)
    }

    pub fn remainder(&mut self, a: &Value, b: &Value) -> Result<Value> {
        if let (Some(a), Some(b @ 1..)) = (a.as_word(), b.as_word()) {
            return Ok(Rational::from(a.rem_euclid(b)).into());
        }
        let (a, b) = (
            a.scalar("an argument of `mod`")?,
            b.scalar("an argument of `mod`")?,
        );
        let quotient = self.quotient(&a, &b)?;
        let whole = self.floor(&quotient)?;
        let multiple = self.times(&whole, &b)?;
        self.minus(&a, &multiple).map(Value::from)
    }

    /// The entry of the arguments that no other is `beyond`.
    pub fn extreme(&mut self, arguments: &[Value], beyond: Ordering) -> Result<Value> {
        let mut best: Option<Scalar> = None;
        for entry in self.entries_of(arguments)? {
            self.require_constant(&entry, "an argument of `min` or `max`")?;
            self.require_real(&entry, "an argument of `min` or `max`")?;
            let lead = best
                .as_ref()
                .map(|best| self.minus(&entry, best))
                .transpose()?;
            if lead.map_or(Ok(beyond), |lead| self.sign(&lead))? == beyond {
                best = Some(entry);
            }
        }
        best.map(Value::from)
            .ok_or_else(|| Error::new("there is nothing to choose from"))
    }

    /// One scalar for two that count as equal: the same, or enclosures that overlap. Those give
    /// way to their hull.
    pub(super) fn merged(&mut self, a: &Scalar, b: &Scalar) -> Result<Option<Scalar>> {
        self.weigh(a)?;
        if a == b {
            return Ok(Some(a.clone()));
        }
        if !a.is_constant() || !b.is_constant() {
            return Ok(None);
        }
        if !a.is_real() || !b.is_real() {
            let ((a_real, a_imaginary), (b_real, b_imaginary)) = (self.parts(a)?, self.parts(b)?);
            let parts = self
                .merged(&a_real, &b_real)?
                .zip(self.merged(&a_imaginary, &b_imaginary)?);
            return parts
                .map(|(real, imaginary)| self.complex(&real, &imaginary))
                .transpose();
        }
        let difference = self.minus(a, b)?;
        let is_exact = difference.has_only(|var| self.constants.is_root(var));
        if is_exact {
            return Ok(self.sign(&difference)?.is_eq().then(|| a.clone()));
        }
        let (first, second) = (self.enclosure(a)?, self.enclosure(b)?);
        let hull = first.overlaps(&second).then(|| first.hull(&second));
        hull.map(|hull| self.enclosed("hull", &[a, b], |_| Ok(hull)))
            .transpose()
    }
}
