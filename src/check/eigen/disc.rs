//! Krawczyk's test (1969) for a complex eigenpair. With one coordinate of x set to 1, the n
//! equations F = ∇A/m − μ∇B/k have n unknowns z. If z ↦ z − Y F(z) contracts a polydisc into
//! itself, the polydisc holds exactly one solution, and that one is regular.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::ball::{Ball, Table};
use super::{Fault, Pencil};
use crate::check::{Context, Form, Rejection};
use crate::exact::{Interval, Polynomial, Rational};

/// Enough for any tolerance that makes sense, and small enough to shift by.
const MAX_PRECISION: u32 = 1 << 16;

/// A box of complex discs. Complex numbers are pairs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Disc {
    /// The coordinate of x that is 1. Its place in the centre holds μ.
    pub pivot: usize,
    pub center: Vec<[Rational; 2]>,
    pub radius: Rational,
    /// Y.
    pub inverse: Vec<Vec<[Rational; 2]>>,
}

impl Disc {
    /// A box that is its own conjugate holds a solution that is, too.
    pub fn is_real(&self) -> bool {
        self.center.iter().all(|[_, im]| im.is_zero())
    }

    /// Whether the box misses its conjugate.
    pub fn is_not_real(&self) -> bool {
        self.center.iter().any(|[_, im]| im.abs() > self.radius)
    }

    /// The balls of x, followed by that of μ.
    pub fn balls(&self, radius: &Rational, precision: u32) -> Vec<Ball> {
        let mut balls: Vec<Ball> = self
            .center
            .iter()
            .map(|[re, im]| Ball::new([re, im], radius, precision))
            .collect();
        balls.push(Ball::real(&Rational::ONE, precision));
        balls.swap(self.pivot.min(self.center.len()), self.center.len());
        balls
    }
}

/// One normalised eigenvector in a real box.
#[derive(Clone, Debug)]
pub struct Reading {
    pub vector: Vec<Interval>,
    pub value: Interval,
    /// Whether it meets the constraints, if the box decides that.
    pub feasible: Option<bool>,
}

/// The equations of a pencil, with each form divided by its largest coefficient.
pub struct DiscSystem<'a> {
    pub pencil: &'a Pencil,
    pub precision: u32,
    pub equations: Table,
    /// The derivatives of each equation by x and μ.
    jacobian: Table,
    normal: Table,
    /// The largest coefficients of A, B and N.
    pub sizes: [Rational; 3],
}

impl<'a> DiscSystem<'a> {
    pub fn new(pencil: &'a Pencil, precision: u32, context: &Context) -> Result<Self, Rejection> {
        require!(precision <= MAX_PRECISION, Rejection::TooLarge("precision"));
        let sizes = [
            size(&pencil.a, context)?,
            size(&pencil.b, context)?,
            size(&pencil.normal, context)?,
        ];
        let [alpha, beta, nu] = sizes
            .each_ref()
            .map(|size| size.recip().unwrap_or_default());
        let equations = pencil.gradient_equations([&alpha, &beta], context)?;
        let terms: usize = equations
            .iter()
            .map(|equation| equation.term_count() + 1)
            .sum();
        context.charge_arithmetic(terms.saturating_mul(equations.len() + 1), 0)?;
        let derivatives = equations
            .iter()
            .flat_map(|p| (0..=pencil.dimension).map(|var| p.derivative(var)));
        let jacobian = Table::new(
            &derivatives.collect::<Vec<Polynomial>>(),
            precision,
            context,
        )?;
        let normal = Table::new(
            &[context.multiply(&pencil.normal.polynomial, &nu.into())?],
            precision,
            context,
        )?;
        let equations = Table::new(&equations, precision, context)?;
        Ok(Self {
            pencil,
            precision,
            equations,
            jacobian,
            normal,
            sizes,
        })
    }

    /// |Y F(centre)|ᵢ + radius · Σⱼ |I − Y F′(box)|ᵢⱼ < radius in every row i.
    pub fn check(&self, disc: &Disc, context: &Context) -> Result<(), Rejection> {
        let (n, precision) = (self.pencil.dimension as usize, self.precision);
        let square = disc.inverse.len() == n && disc.inverse.iter().all(|row| row.len() == n);
        require!(
            disc.pivot < n && disc.center.len() == n && square,
            Fault::WrongShape
        );
        require!(disc.radius.is_positive(), Fault::NotContracted);
        let numbers = disc.inverse.iter().flatten().chain(&disc.center).flatten();
        let bits = numbers.map(Rational::bits).max().unwrap_or(0)
            + disc.radius.bits()
            + u64::from(precision);
        context.charge_arithmetic(n * n, bits)?;

        let residual = self
            .equations
            .evaluate(&disc.balls(&Rational::ZERO, precision), context)?;
        let jacobian = self
            .jacobian
            .evaluate(&disc.balls(&disc.radius, precision), context)?;
        let longest = residual
            .iter()
            .chain(&jacobian)
            .map(|entry| entry.magnitude().bits())
            .max()
            .unwrap_or(0);
        context.charge_arithmetic((n * n).saturating_mul(n + 1), bits + longest)?;
        let one = BigInt::from(1) << precision;
        for (i, row) in disc.inverse.iter().enumerate() {
            let row: Vec<Ball> = row
                .iter()
                .map(|[re, im]| Ball::new([re, im], &Rational::ZERO, precision))
                .collect();
            let mut slack = one.clone();
            for j in 0..n {
                let column = jacobian
                    .iter()
                    .skip(if j == disc.pivot { n } else { j })
                    .step_by(n + 1);
                let mut entry = Ball::dot(row.iter().zip(column), precision);
                if i == j {
                    entry.re -= &one;
                }
                slack -= entry.magnitude();
            }
            let step = Ball::dot(row.iter().zip(&residual), precision).magnitude();
            require!(
                Rational::from(step) < Rational::from(slack) * &disc.radius,
                Fault::NotContracted
            );
        }
        Ok(())
    }

    /// The eigenvectors s·x with N(s·x) = 1 in a box that has passed the test. Their eigenvalues
    /// are μ sᵐ⁻ᵏ. `None` if the box is not real, or leaves the sign of N open.
    pub fn readings(
        &self,
        disc: &Disc,
        context: &Context,
    ) -> Result<Option<Vec<Reading>>, Rejection> {
        let Pencil { a, b, normal, .. } = self.pencil;
        let [size_a, size_b, size_normal] = &self.sizes;
        let balls = disc.balls(&disc.radius, self.precision);
        let levels = self.normal.evaluate(&balls, context)?;
        let level = levels
            .first()
            .and_then(|level| level.interval(self.precision).scaled(size_normal).recip());
        let mut direction: Vec<Interval> = balls
            .iter()
            .map(|ball| ball.interval(self.precision))
            .collect();
        let (Some(level), Some(mu), true) = (level, direction.pop(), disc.is_real()) else {
            return Ok(None);
        };
        let root = root_of_magnitude(&level, normal.order, self.precision, context)?;
        let scales = match (normal.order % 2, level.lower().is_positive()) {
            (0, true) => vec![-&root, root],
            (0, false) => vec![],
            (_, true) => vec![root],
            (_, false) => vec![-&root],
        };
        let mut readings = Vec::new();
        for scale in scales {
            let Some(base) = (if a.order < b.order {
                scale.recip()
            } else {
                Some(scale.clone())
            }) else {
                return Ok(None);
            };
            let exponent = a.order.abs_diff(b.order);
            let bits =
                base.bits() * u64::from(exponent + 1) + mu.bits() + size_a.bits() + size_b.bits();
            context.charge_arithmetic(4 * direction.len(), bits)?;
            let value = (&mu * base.pow(exponent)).scaled(&(size_a / size_b));
            let vector: Vec<Interval> = direction.iter().map(|x| x * &scale).collect();
            readings.push(Reading {
                feasible: self.feasibility(&vector, context)?,
                vector,
                value,
            });
        }
        Ok(Some(readings))
    }

    fn feasibility(
        &self,
        vector: &[Interval],
        context: &Context,
    ) -> Result<Option<bool>, Rejection> {
        let set = &self.pencil.set;
        let mut verdict = Some(true);
        for (index, constraint) in set.constraints().enumerate() {
            context.charge_arithmetic(1, 0)?;
            let range = context.range(constraint, vector)?;
            let equality = index >= set.inequalities.len();
            if range.upper().is_negative() || equality && range.lower().is_positive() {
                return Ok(Some(false));
            }
            if range.lower().is_negative() || equality && range.upper().is_positive() {
                verdict = None;
            }
        }
        Ok(verdict)
    }
}

/// A power of two near the largest coefficient of the form, or 1 if there is none.
fn size(form: &Form, context: &Context) -> Result<Rational, Rejection> {
    let mut largest = Rational::ZERO;
    for coefficient in form.polynomial.coefficients().values() {
        largest = largest.max(context.range(coefficient, &[])?.magnitude());
    }
    let exponent = largest.numerator().bits() as i64 - largest.denominator().bits() as i64;
    Ok(Rational::power_of_two(if largest.is_zero() {
        0
    } else {
        exponent
    }))
}

/// Encloses |v|^(1/k) for all v in an interval without zero, to at least `precision` digits.
fn root_of_magnitude(
    values: &Interval,
    k: u32,
    precision: u32,
    context: &Context,
) -> Result<Interval, Rejection> {
    let smallness = values.magnitude().recip().unwrap_or_default().ceil().bits();
    let places = u64::from(precision) + smallness;
    // From a poor first guess, Newton's method takes about k steps to a k-th root.
    context.charge_arithmetic(64 + k as usize, values.bits() + places * u64::from(k))?;
    let unit = BigInt::from(1) << places;
    let floor = |value: &Rational| {
        ((value.abs().numerator() << (places * u64::from(k))) / value.denominator()).nth_root(k)
    };
    let (first, second) = (floor(values.lower()), floor(values.upper()));
    let (least, most) = if first <= second {
        (first, second)
    } else {
        (second, first)
    };
    Ok(Interval::between(
        Rational::new(least, unit.clone()),
        Rational::new(most + 1, unit),
    ))
}
