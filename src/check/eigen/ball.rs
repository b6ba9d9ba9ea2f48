//! Complex discs in fixed point (Gargantini and Henrici, 1971). Each operation encloses all its
//! results, and none takes a greatest common divisor.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::check::{Context, Rejection};
use crate::exact::{Interval, Polynomial, Rational, Var};

/// The numbers within `radius` of `re + i·im`, all three in units of 2^-precision.
#[derive(Clone, Debug, Default)]
pub struct Ball {
    pub re: BigInt,
    pub im: BigInt,
    pub radius: BigInt,
}

impl Ball {
    /// A ball around the numbers within `radius` of the centre.
    pub fn new([re, im]: [&Rational; 2], radius: &Rational, precision: u32) -> Self {
        let units = |value: &Rational| (value.numerator() << precision) / value.denominator();
        // Each of the three quotients is off by less than one unit.
        Self {
            re: units(re),
            im: units(im),
            radius: units(radius).abs() + 3,
        }
    }

    pub fn real(value: &Rational, precision: u32) -> Self {
        Self::new([value, &Rational::ZERO], &Rational::ZERO, precision)
    }

    /// A bound on the absolute values, in units.
    pub fn magnitude(&self) -> BigInt {
        self.re.abs() + self.im.abs() + &self.radius
    }

    /// The real parts.
    pub fn interval(&self, precision: u32) -> Interval {
        let range = Interval::around(&self.re.clone().into(), &self.radius.clone().into());
        range.scaled(&Rational::power_of_two(-i64::from(precision)))
    }

    /// Σ a·b over the pairs.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>, precision: u32) -> Self {
        let mut sum = Self::default();
        for (a, b) in pairs {
            sum.re += &a.re * &b.re - &a.im * &b.im;
            sum.im += &a.re * &b.im + &a.im * &b.re;
            sum.radius += a.magnitude() * &b.radius + b.magnitude() * &a.radius;
        }
        sum.rounded(precision)
    }

    /// From units of 2^-2·precision to units of 2^-precision.
    fn rounded(self, precision: u32) -> Self {
        Self {
            re: self.re >> precision,
            im: self.im >> precision,
            radius: (self.radius >> precision) + 3,
        }
    }
}

/// Polynomials with real coefficients, laid out to be evaluated on many balls.
pub struct Table {
    precision: u32,
    degree: u32,
    /// Monomial k + 1 is an earlier monomial times a variable. Monomial 0 is 1.
    monomials: Vec<(usize, Var)>,
    rows: Vec<Row>,
}

#[derive(Default)]
struct Row {
    /// Monomials with the midpoints of their coefficients.
    terms: Vec<(usize, BigInt)>,
    /// The sums of the coefficients' magnitudes and of their radii.
    magnitude: BigInt,
    radius: BigInt,
}

impl Table {
    pub fn new(
        polynomials: &[Polynomial],
        precision: u32,
        context: &Context,
    ) -> Result<Self, Rejection> {
        let mut table = Self {
            precision,
            degree: 0,
            monomials: Vec::new(),
            rows: Vec::new(),
        };
        let mut known: BTreeMap<(usize, Var), usize> = BTreeMap::new();
        for polynomial in polynomials {
            table.degree = table.degree.max(polynomial.degree());
            let mut row = Row::default();
            for (monomial, coefficient) in polynomial.coefficients() {
                let range = context.range(&coefficient, &[])?;
                context.charge_arithmetic(
                    monomial.degree() as usize + 4,
                    range.bits() + u64::from(precision),
                )?;
                let factors = monomial
                    .powers()
                    .iter()
                    .flat_map(|&(var, e)| (0..e).map(move |_| var));
                let index = factors.fold(0, |parent, var| {
                    *known.entry((parent, var)).or_insert_with(|| {
                        table.monomials.push((parent, var));
                        table.monomials.len()
                    })
                });
                let ball = Ball::new(
                    [&range.midpoint(), &Rational::ZERO],
                    &range.width(),
                    precision,
                );
                row.magnitude += ball.magnitude();
                row.radius += ball.radius;
                row.terms.push((index, ball.re));
            }
            table.rows.push(row);
        }
        Ok(table)
    }

    /// All values of each polynomial with variable i in `point[i]`.
    pub fn evaluate(&self, point: &[Ball], context: &Context) -> Result<Vec<Ball>, Rejection> {
        let precision = u64::from(self.precision);
        let growth = point
            .iter()
            .map(|z| z.magnitude().bits().saturating_sub(precision))
            .max()
            .unwrap_or(0);
        let longest = self
            .rows
            .iter()
            .map(|row| row.magnitude.bits())
            .max()
            .unwrap_or(0);
        let products = self
            .rows
            .iter()
            .map(|row| row.terms.len() + 1)
            .sum::<usize>()
            + 3 * self.monomials.len();
        context.charge_arithmetic(
            products + point.len(),
            precision + longest + growth * u64::from(self.degree),
        )?;

        let mut values = vec![Ball::real(&Rational::ONE, self.precision)];
        for &(parent, var) in &self.monomials {
            let factor = point
                .get(var as usize)
                .ok_or(Rejection::OutOfRange("a variable"))?;
            values.push(Ball::dot([(&values[parent], factor)], self.precision));
        }
        let magnitude = values.iter().map(Ball::magnitude).max().unwrap_or_default();
        let radius = values
            .iter()
            .map(|value| &value.radius)
            .max()
            .unwrap_or(&BigInt::ZERO)
            .clone();
        let sum = |row: &Row| {
            let mut sum = Ball {
                radius: &row.magnitude * &radius + &row.radius * &magnitude,
                ..Ball::default()
            };
            for (index, coefficient) in &row.terms {
                let value = &values[*index];
                sum.re += coefficient * &value.re;
                if !value.im.is_zero() {
                    sum.im += coefficient * &value.im;
                }
            }
            sum.rounded(self.precision)
        };
        Ok(self.rows.iter().map(sum).collect())
    }
}
