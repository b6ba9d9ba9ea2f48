//! Functions of constants. A value is exact where that is plain, and otherwise a constant of its
//! own, so that equal expressions cancel.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::constants::{IMAGINARY_UNIT, Origin, PI};
use super::enclosure::shortened;
use super::{Elementary, Scalar, Workspace};
use crate::exact::{Constant, Interval, Monomial, Polynomial, Rational, Var};
use crate::lang::error::{Error, Result};
use crate::lang::limits::cost;

/// Radicands are split into primes up to here. What is left stays under one root.
const LARGEST_TRIAL_DIVISOR: u32 = 4096;

/// Clearing a root from a denominator doubles its terms, so with more the inverse is enclosed.
const MOST_ROOTS_CLEARED: usize = 8;

/// The longest argument that is written out in the name of a constant.
const LONGEST_ARGUMENT: usize = 60;

/// The angles in degrees whose sine is (a√m + b√n)/4, with [a, m, b, n].
const EXACT_SINES: [(i64, [i64; 4]); 9] = [
    (0, [0, 1, 0, 1]),
    (15, [1, 6, -1, 2]),
    (18, [1, 5, -1, 1]),
    (30, [2, 1, 0, 1]),
    (45, [2, 2, 0, 1]),
    (54, [1, 5, 1, 1]),
    (60, [2, 3, 0, 1]),
    (75, [1, 6, 1, 2]),
    (90, [4, 1, 0, 1]),
];

impl Workspace {
    /// The constant that is the value of a function. `enclose` runs only if it is new.
    pub(super) fn enclosed(
        &mut self,
        function: &'static str,
        arguments: &[&Scalar],
        enclose: impl FnOnce(&mut Self) -> Result<Interval>,
    ) -> Result<Scalar> {
        let origin: Origin = (
            function,
            arguments
                .iter()
                .map(|x| x.polynomial().into_owned())
                .collect(),
        );
        self.budget.spend(4 * cost::TERM)?;
        if let Some(var) = self.constants.find(&origin) {
            return Ok(Scalar::indeterminate(var));
        }
        let interval = shortened(&enclose(self)?);
        let shown = |argument: &&Scalar| match self.excerpt(argument) {
            text if text.len() > LONGEST_ARGUMENT || !text.is_ascii() => "...".into(),
            text => text,
        };
        let listed = arguments.iter().map(shown).collect::<Vec<_>>().join(", ");
        let name = match function {
            "1/" if arguments[0].as_indeterminate().is_some() => format!("(1/{listed})"),
            "1/" => format!("(1/({listed}))"),
            _ => format!("{function}({listed})"),
        };
        Ok(Scalar::indeterminate(
            self.constants
                .insert(origin, Constant::Enclosed { name, interval }),
        ))
    }

    fn enclosed_value(&mut self, function: Elementary, x: &Scalar) -> Result<Scalar> {
        self.enclosed(function.name(), &[x], |this| {
            let argument = this.enclosure(x)?;
            this.budget
                .spend(cost::SERIES + (argument.bits() / 32).pow(2))?;
            function.enclose(&argument).map_err(|why| {
                Error::new(format!(
                    "{}({}) has no enclosure: {why}",
                    function.name(),
                    this.excerpt(x)
                ))
            })
        })
    }

    pub fn elementary(&mut self, function: Elementary, x: &Scalar) -> Result<Scalar> {
        use Elementary::*;
        let what = format!("the argument of `{}`", function.name());
        self.require_constant(x, &what)?;
        self.require_real(x, &what)?;
        let leads_negative = x
            .polynomial()
            .terms()
            .next_back()
            .is_some_and(|term| term.1.is_negative());
        match (function, half_turns(x)) {
            (Sin, Some(turns)) => self.sine_of_half_turns(&turns),
            (Cos, Some(turns)) => self.sine_of_half_turns(&(turns + Rational::new(1, 2))),
            (Tan, Some(_)) => match (self.elementary(Sin, x)?, self.elementary(Cos, x)?) {
                (_, cosine) if cosine.is_zero() => Err(Error::new("the tangent has a pole here")),
                (sine, cosine) => self.quotient(&sine, &cosine),
            },
            (Sin | Cos | Tan | Atan, _) if leads_negative => {
                let mirrored = self.negative(x)?;
                let value = self.elementary(function, &mirrored)?;
                if function == Cos {
                    Ok(value)
                } else {
                    self.negative(&value)
                }
            }
            (Atan, _) if x.is_zero() => Ok(Scalar::ZERO),
            (Atan, _) if *x == Scalar::ONE => self.times(&Scalar::pi(), &Scalar::fraction(1, 4)),
            (Exp, _) if x.is_zero() => Ok(Scalar::ONE),
            (Log, _) if *x == Scalar::ONE => Ok(Scalar::ZERO),
            (Log, _) if self.sign(x)?.is_le() => Err(Error::new(format!(
                "{what} must be positive, but is {}",
                self.excerpt(x)
            ))),
            _ => self.enclosed_value(function, x),
        }
    }

    /// sin(π·`turns`), by way of the first quadrant.
    fn sine_of_half_turns(&mut self, turns: &Rational) -> Result<Scalar> {
        self.budget
            .spend(cost::INTERVAL + (turns.bits() / 32).pow(2))?;
        let whole = turns.floor();
        let rest = turns - Rational::from(whole.clone());
        let angle = rest.clone().min(Rational::ONE - rest);
        let degrees = (&angle * Rational::from(180)).to_i64();
        let size = match EXACT_SINES.iter().find(|known| Some(known.0) == degrees) {
            Some(&(_, [a, m, b, n])) => {
                let mut part = |factor, radicand: i64| {
                    let root = self.integer_root(radicand.into())?;
                    self.times(&root, &Scalar::fraction(factor, 4))
                };
                let (first, second) = (part(a, m)?, part(b, n)?);
                self.plus(&first, &second)?
            }
            None => {
                let angle = self.times(&Scalar::pi(), &angle.into())?;
                self.enclosed_value(Elementary::Sin, &angle)?
            }
        };
        if whole.bit(0) {
            self.negative(&size)
        } else {
            Ok(size)
        }
    }

    /// exp(a + bi) = exp(a)·(cos b + i sin b).
    pub fn exponential(&mut self, x: &Scalar) -> Result<Scalar> {
        self.require_constant(x, "the argument of `exp`")?;
        let (real, angle) = self.parts(x)?;
        let size = self.elementary(Elementary::Exp, &real)?;
        let cosine = self.elementary(Elementary::Cos, &angle)?;
        let sine = self.elementary(Elementary::Sin, &angle)?;
        let direction = self.complex(&cosine, &sine)?;
        self.times(&size, &direction)
    }

    pub fn square_root(&mut self, x: &Scalar) -> Result<Scalar> {
        self.require_constant(x, "the argument of `sqrt`")?;
        self.require_real(x, "the argument of `sqrt`")?;
        match (self.sign(x)?, x) {
            (Ordering::Equal, _) => Ok(Scalar::ZERO),
            (Ordering::Less, _) => {
                let size = self.negative(x)?;
                let root = self.square_root(&size)?;
                self.complex(&Scalar::ZERO, &root)
            }
            (_, Scalar::Rational(number)) => {
                let top = self.integer_root(number.numerator())?;
                let bottom = self.integer_root(number.denominator())?;
                self.quotient(&top, &bottom)
            }
            _ => self.enclosed_value(Elementary::Sqrt, x),
        }
    }

    /// The square root of a positive integer, as an integer times the roots of primes.
    fn integer_root(&mut self, mut rest: BigInt) -> Result<Scalar> {
        self.budget.spend(cost::ROOT + (rest.bits() / 16).pow(2))?;
        let (mut whole, mut radicands) = (BigInt::one(), Vec::new());
        for divisor in 2..=LARGEST_TRIAL_DIVISOR {
            if rest < BigInt::from(divisor * divisor) {
                break;
            }
            self.budget.spend(5 + rest.bits() / 64)?;
            let mut is_odd = false;
            while (&rest % divisor).is_zero() {
                rest /= divisor;
                whole *= if is_odd { divisor } else { 1 };
                is_odd = !is_odd;
            }
            radicands.extend(is_odd.then(|| BigInt::from(divisor)));
        }
        match rest.sqrt() {
            root if &root * &root == rest => whole *= root,
            _ => radicands.push(rest),
        }
        let roots = radicands
            .into_iter()
            .map(|radicand| (self.root(radicand.into()), 1));
        Ok(Polynomial::term(Monomial::from_powers(roots), whole.into()).into())
    }

    fn root(&mut self, radicand: Rational) -> Var {
        let origin: Origin = ("root", vec![radicand.clone().into()]);
        let known = self.constants.find(&origin);
        known.unwrap_or_else(|| self.constants.insert(origin, Constant::Sqrt(radicand)))
    }

    pub(super) fn inverse(&mut self, x: &Scalar) -> Result<Scalar> {
        let by_zero = || Error::new("division by zero");
        if let Scalar::Rational(number) = x {
            self.budget.spend(2 + number.bits() / 64)?;
            return number.recip().map(Scalar::from).ok_or_else(by_zero);
        }
        self.require_constant(x, "a divisor").map_err(|error| {
            error.with_help(
                "clear the denominator, or add a variable t with the constraint t*q == 1",
            )
        })?;
        if let Some((monomial, coefficient)) = x.as_term() {
            let mut inverse = self.inverse(&coefficient.clone().into())?;
            for &(var, exponent) in monomial.powers() {
                let factor = self.inverse_of_constant(var)?;
                let factor = self.power(&factor, exponent.into())?;
                inverse = self.times(&inverse, &factor)?;
            }
            return Ok(inverse);
        }
        let vars = x.polynomial().indeterminates();
        let is_algebraic =
            vars.len() <= MOST_ROOTS_CLEARED && vars.iter().all(|&var| self.constants.is_root(var));
        match vars.first() {
            // 1/(a + b√r) = (a − b√r)/(a² − b²r)
            Some(&root) if is_algebraic || root == IMAGINARY_UNIT => {
                let partner = self.reflected(x, root)?;
                match self.times(x, &partner)? {
                    norm if norm.is_zero() => self.enclosed_inverse(x),
                    norm => self.quotient(&partner, &norm),
                }
            }
            _ => self.enclosed_inverse(x),
        }
    }

    fn inverse_of_constant(&mut self, var: Var) -> Result<Scalar> {
        let x = Scalar::indeterminate(var);
        if let Some(radicand) = self.constants.all().radicand(var).cloned() {
            return self.quotient(&x, &radicand.into());
        }
        if let Some(inverse) = self.constants.inverse(var) {
            return Ok(Scalar::indeterminate(inverse));
        }
        let inverse = self.enclosed_inverse(&x)?;
        if let Some(other) = inverse.as_indeterminate() {
            self.constants.pair_as_inverses(var, other);
        }
        Ok(inverse)
    }

    fn enclosed_inverse(&mut self, x: &Scalar) -> Result<Scalar> {
        self.require_real(x, "this divisor")?;
        self.enclosed("1/", &[x], |this| {
            let inverse = this.enclosure(x)?.recip();
            inverse
                .ok_or_else(|| Error::new(format!("the divisor {} may be zero", this.excerpt(x))))
        })
    }

    /// A power with any constant exponent.
    pub(super) fn general_power(&mut self, base: &Scalar, exponent: &Scalar) -> Result<Scalar> {
        if let Some(whole) = exponent.as_rational().and_then(Rational::to_i64) {
            if whole >= 0 {
                return self.power(base, whole.unsigned_abs());
            } else if base.is_constant() {
                let inverse = self.inverse(base)?;
                return self.power(&inverse, whole.unsigned_abs());
            }
        }
        self.require_constant(exponent, "an exponent")?;
        if exponent
            .as_rational()
            .is_some_and(|number| number.is_integer() && number.to_i64().is_none())
        {
            return Err(Error::new("the exponent is past the limit of 2^63 in size"));
        }
        if !base.is_constant() {
            let exponent = self.excerpt(exponent);
            return Err(Error::new(format!(
                "the exponent of a polynomial must be 0, 1, 2, …, but is {exponent}"
            )));
        }
        self.fractional_power(base, exponent)
    }

    fn fractional_power(&mut self, base: &Scalar, exponent: &Scalar) -> Result<Scalar> {
        if let Some((top, bottom)) = exponent.as_rational().and_then(Rational::small_parts) {
            let root = match base.as_rational() {
                _ if bottom == 2 => Some(self.square_root(base)?),
                Some(number) => self.rational_root(number, bottom)?,
                None => None,
            };
            if let Some(root) = root {
                return self.general_power(&root, &Scalar::fraction(top, 1));
            }
        }
        self.require_real(base, "the base of this power")?;
        if self.sign(base)?.is_le() {
            return Err(Error::new(
                "the base of a power with this exponent must be positive",
            ));
        }
        let logarithm = self.elementary(Elementary::Log, base)?;
        let product = self.times(&logarithm, exponent)?;
        self.exponential(&product)
    }

    /// The nonnegative rational whose power `index` is `number`, if there is one.
    fn rational_root(&mut self, number: &Rational, index: i64) -> Result<Option<Scalar>> {
        self.budget
            .spend(cost::ROOT + (number.bits() / 16).pow(2))?;
        let Some(index) = u32::try_from(index).ok().filter(|_| !number.is_negative()) else {
            return Ok(None);
        };
        let root = Rational::new(
            number.numerator().nth_root(index),
            number.denominator().nth_root(index),
        );
        Ok((root.pow(index) == *number).then(|| root.into()))
    }
}

/// The rational r with x = r·π, if there is one.
fn half_turns(x: &Scalar) -> Option<Rational> {
    match x.as_term() {
        Some((monomial, factor)) if monomial.powers() == [(PI, 1)] => Some(factor.clone()),
        _ => x.is_zero().then_some(Rational::ZERO),
    }
}
