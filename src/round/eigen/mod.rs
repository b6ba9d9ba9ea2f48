//! From an approximate eigenvector to a box for Krawczyk's test. Newton's method with exact
//! residuals and a floating-point inverse gains some forty bits in each step (Wilkinson, 1963).

mod gradient;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::check::Context;
use crate::check::eigen::ball::Ball;
use crate::check::eigen::{Disc, DiscSystem, Pencil};
use crate::exact::Rational;
use crate::round::numbers::dyadic;
use crate::solve::homotopy::Lu;
pub use gradient::{Gradient, Target, Values, largest};

/// The arithmetic is this much finer than the radius, for the inverse magnifies its errors.
pub const GUARD_BITS: u32 = 64;
/// The centre is this much finer than the radius.
const CENTER_BITS: u32 = 4;
/// At a singular solution each Newton step is at least half the last. A few such steps are allowed
/// on the way to a regular one.
const SLOW_STEPS: usize = 4;
/// With a smaller inverse and exact entries, convergence leaves no doubt about the test.
const TAME_INVERSE: f64 = 1e4;
/// Boxes must be wider than the enclosures of the constants, so these radii are tried too.
const WIDER_RADII: [u32; 3] = [64, 48, 36];

/// Turns approximate eigenvectors of one pencil into boxes.
pub struct Refiner<'a> {
    pub system: DiscSystem<'a>,
    pub target: Target,
}

impl<'a> Refiner<'a> {
    /// `None` for an order below 2, or if the pencil is too large.
    pub fn new(pencil: &'a Pencil, precision: u32, context: &Context) -> Option<Self> {
        let system = DiscSystem::new(pencil, precision, context).ok()?;
        Some(Self {
            target: Target::new(&system, context.constants)?,
            system,
        })
    }

    /// A box around the regular eigenvector near this one, if there is one.
    pub fn refine(&self, vector: &[Complex64], context: &Context) -> Option<Disc> {
        let pivot = largest(vector);
        let (point, inverse, steepest) = self.converge(vector, pivot, context)?;
        let norm = inverse
            .iter()
            .flatten()
            .map(|entry| entry.l1_norm())
            .fold(0.0, f64::max);
        // Rounding Y by ε moves I − Y F′ by at most ε n² times the largest entry of F′.
        let places = 8 + (steepest * (vector.len() as f64).powi(2)).log2().max(0.0) as i64;
        let round = |part: f64| Some(dyadic(&Rational::from_f64(part)?, places));
        let row = |row: &Vec<Complex64>| {
            row.iter()
                .map(|z| Some([round(z.re)?, round(z.im)?]))
                .collect()
        };
        let inverse: Vec<Vec<_>> = inverse.iter().map(row).collect::<Option<_>>()?;

        let precision = self.system.precision;
        let disc = |bits: u32| {
            let unit = Rational::power_of_two(-i64::from(precision));
            let round = |units: &BigInt| {
                dyadic(
                    &(Rational::from(units.clone()) * &unit),
                    (bits + CENTER_BITS).into(),
                )
            };
            let slot = |k| &point[if k == pivot { vector.len() } else { k }];
            let center = (0..vector.len())
                .map(slot)
                .map(|z| [round(&z.re), round(&z.im)])
                .collect();
            Disc {
                pivot,
                center,
                radius: Rational::power_of_two(-i64::from(bits)),
                inverse: inverse.clone(),
            }
        };
        let exact = context.constants.is_empty();
        let wider = WIDER_RADII.into_iter().filter(|_| !exact);
        let passes =
            |disc: &Disc| exact && norm < TAME_INVERSE || self.system.check(disc, context).is_ok();
        [precision - GUARD_BITS]
            .into_iter()
            .chain(wider)
            .map(disc)
            .find(passes)
    }

    /// The solution (x, μ), the inverse of the Jacobian there, and the Jacobian's largest entry.
    fn converge(
        &self,
        vector: &[Complex64],
        pivot: usize,
        context: &Context,
    ) -> Option<(Vec<Ball>, Vec<Vec<Complex64>>, f64)> {
        let n = vector.len();
        let unit = 2_f64.powi(self.system.precision as i32);
        let in_units = |z: &Ball| Some(Complex64::new(z.re.to_f64()?, z.im.to_f64()?));
        let ball = |z: Complex64| {
            Some(Ball {
                re: BigInt::from_f64(z.re)?,
                im: BigInt::from_f64(z.im)?,
                ..Ball::default()
            })
        };

        let mut start: Vec<Complex64> = vector.iter().map(|z| z / vector[pivot]).collect();
        start[pivot] = Complex64::ONE;
        start.push(self.target.multiplier(&start));
        let mut point: Vec<Ball> = start
            .iter()
            .map(|z| ball(z * unit))
            .collect::<Option<_>>()?;
        let (mut factors, mut last, mut slow) = (Lu::new(n), unit, 0);
        while slow < SLOW_STEPS {
            let floats: Vec<Complex64> = point
                .iter()
                .map(|z| Some(in_units(z)? / unit))
                .collect::<Option<_>>()?;
            let jacobian = self.target.jacobian(&floats[..n], floats[n], pivot);
            factors.factor(&jacobian);
            let residual = self.system.equations.evaluate(&point, context).ok()?;
            let mut update: Vec<Complex64> =
                residual.iter().map(in_units).collect::<Option<_>>()?;
            factors.solve(&mut update);
            for (k, &change) in update.iter().enumerate() {
                let (change, slot) = (ball(change)?, &mut point[if k == pivot { n } else { k }]);
                slot.re -= change.re;
                slot.im -= change.im;
            }
            let size: f64 = update.iter().map(|change| change.l1_norm()).sum();
            if size < 2_f64.powi((GUARD_BITS - 2 * CENTER_BITS) as i32) {
                let steepest = (0..n * n)
                    .map(|k| jacobian(k / n, k % n).l1_norm())
                    .fold(0.0, f64::max);
                return Some((point, factors.inverse(), steepest));
            }
            if size > 16.0 * unit {
                return None;
            }
            slow += usize::from(size > last / 4.0);
            last = size;
        }
        None
    }
}
