//! An eigenpair whose coordinates are polynomials in a real algebraic number t. An equation holds
//! there if the polynomial that defines t divides it. This reaches singular eigenvectors, which no
//! box can hold.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::{Fault, Pencil};
use crate::check::{Context, Rejection, Relation};
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Monomial, Polynomial, Rational, Var, lcm};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlgebraicPoint {
    /// t is a root of this polynomial in the interval.
    pub modulus: Univariate,
    pub interval: Interval,
    /// The eigenvector, the eigenvalue, and each square root of the problem.
    pub coordinates: Vec<Univariate>,
}

impl AlgebraicPoint {
    /// Checks that this is an eigenpair that meets the constraints, and encloses its eigenvalue.
    pub fn check(&self, pencil: &Pencil, context: &Context) -> Result<Interval, Rejection> {
        let system = pencil.rational_system(context)?;
        require!(
            self.coordinates.len() == system.variables,
            Fault::WrongShape
        );
        let sign = |end: &Rational| {
            let length = self.modulus.degree() + 1;
            context
                .charge_arithmetic(length, self.modulus.bits() + length as u64 * end.bits())
                .map(|()| self.modulus.sign_at(end))
        };

        let signs = [sign(self.interval.lower())?, sign(self.interval.upper())?];
        require!(signs[0] != signs[1] || signs[0].is_eq(), Fault::NoRoot);

        let images = self.homogeneous_coordinates(context)?;
        for (condition, (polynomial, relation)) in system.conditions().enumerate() {
            let is_positive = || -> Result<bool, Rejection> {
                let occurring = polynomial.indeterminates();
                let range = |(var, p)| {
                    if occurring.contains(&var) {
                        self.range_of(p, context)
                    } else {
                        Ok(Interval::default())
                    }
                };
                let ranges = (0..)
                    .zip(&self.coordinates)
                    .map(range)
                    .collect::<Result<Vec<_>, _>>()?;
                Ok(context.range(polynomial, &ranges)?.lower().is_positive())
            };
            let homogeneous = homogenized(polynomial, system.variables as Var);
            let holds = relation == Relation::Nonnegative && is_positive()?
                || self.vanishes(&context.substitute(&homogeneous, &images)?, context)?;
            require!(holds, Fault::Violated { condition });
        }
        self.range_of(&self.coordinates[pencil.dimension as usize], context)
    }

    /// The values of a coordinate on the interval: Horner's scheme, rounded outward.
    pub fn range_of(
        &self,
        coordinate: &Univariate,
        context: &Context,
    ) -> Result<Interval, Rejection> {
        let places =
            u32::try_from(self.interval.bits()).map_err(|_| Rejection::TooLarge("an interval"))?;
        let mut range = Interval::default();
        for coefficient in coordinate.coefficients().iter().rev() {
            context.charge_arithmetic(
                8,
                range.bits() + 2 * self.interval.bits() + coefficient.bits(),
            )?;
            if !self.interval.width().is_zero() {
                range = range.rounded_outward(places);
            }
            range = range * &self.interval + Interval::point(coefficient.clone());
        }
        Ok(range)
    }

    /// The coordinates and 1, times their common denominator. Integers multiply much faster.
    fn homogeneous_coordinates(&self, context: &Context) -> Result<Vec<Polynomial>, Rejection> {
        let mut common = BigInt::from(1);
        for coefficient in self.coordinates.iter().flat_map(Univariate::coefficients) {
            context.charge_arithmetic(1, common.bits() + coefficient.bits())?;
            common = lcm(&common, &coefficient.denominator());
        }
        let common = Polynomial::constant(common);
        let coordinates = self
            .coordinates
            .iter()
            .map(|p| p.in_variable(0))
            .chain([Polynomial::one()]);
        coordinates.map(|p| context.multiply(&p, &common)).collect()
    }

    /// Whether the modulus divides the coefficient of every product of enclosed constants.
    fn vanishes(&self, value: &Polynomial, context: &Context) -> Result<bool, Rejection> {
        let mut parts: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in value.terms() {
            let (power, constants) = monomial.split();
            parts
                .entry(constants)
                .or_default()
                .add_term(power, coefficient.clone());
        }
        let modulus = self.modulus.in_variable(0);
        for mut part in parts.into_values() {
            while let Some((top, value)) = { part.terms().next_back() } {
                let lead = modulus.terms().next_back();
                let Some((shift, lead)) =
                    lead.and_then(|lead| Some((top.divided_by(lead.0)?, lead.1)))
                else {
                    return Ok(false);
                };
                let quotient = Polynomial::term(shift, -value / lead);
                context.add_product(&mut part, &quotient, &modulus)?;
            }
        }
        Ok(true)
    }
}

/// The form whose terms are filled up to the highest degree with powers of `var`.
fn homogenized(polynomial: &Polynomial, var: Var) -> Polynomial {
    let degree = polynomial.degree();
    let filled = |monomial: &Monomial| {
        monomial * &Monomial::from_powers([(var, degree - monomial.degree())])
    };
    polynomial
        .terms()
        .map(|(monomial, value)| (filled(monomial), value.clone()))
        .collect()
}
