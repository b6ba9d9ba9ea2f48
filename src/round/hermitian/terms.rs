//! From rational points to the terms of a decomposition. Their weights solve a linear system.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::check::hermitian::{Decomposition, Term, Vector};
use crate::check::{Context, Problem};
use crate::exact::{Interval, Monomial, Polynomial, Rational, gcd};
use crate::relax::hermitian::{Fit, Target};
use crate::relax::pivots::{Pivots, SparseColumn, cleared};
use crate::round::numbers::shortest_decimal_in;
use crate::solve::Control;

/// A weight and a point, in the scaled space of a [`Target`].
pub(super) type Weighted = (Polynomial, Vec<Rational>);

/// Rational points, ready for their weights to be solved for.
pub(super) struct Support {
    points: Vec<Vec<Rational>>,
    /// The moments of each point.
    columns: Vec<SparseColumn>,
    pivots: Pivots,
}

impl Support {
    /// Fails only if the control stops it.
    pub fn new(target: &Target, points: Vec<Vec<Rational>>, control: &Control) -> Option<Self> {
        let column = |point: &Vec<Rational>| {
            let moments = (!control.should_stop()).then(|| target.exact_moments_at(point))?;
            Some(
                (0..)
                    .zip(moments)
                    .filter(|entry| !entry.1.is_zero())
                    .collect(),
            )
        };
        let columns: Vec<SparseColumn> = points.iter().map(column).collect::<Option<_>>()?;
        let pivots = Pivots::new(target.monomials.len(), &Vec::from_iter(&columns), control)?;
        Some(Self {
            points,
            columns,
            pivots,
        })
    }

    /// The weights at which the moments of the points add up to `wanted`, if they are nonnegative.
    /// Each product of constants has a linear system of its own.
    pub fn weigh(
        &self,
        target: &Target,
        wanted: &[Polynomial],
        control: &Control,
    ) -> Option<Vec<Weighted>> {
        let products: BTreeSet<&Monomial> = wanted.iter().flat_map(Polynomial::monomials).collect();
        let mut weights = vec![Polynomial::zero(); self.points.len()];
        for product in products {
            let part: Vec<Rational> = wanted
                .iter()
                .map(|moment| moment.coefficient(product))
                .collect();
            for (j, value) in self
                .pivots
                .solve(&Vec::from_iter(&self.columns), &part, control)?
            {
                weights[j].add_term(product.clone(), value);
            }
        }
        let nonnegative = |weight| target.constants.sign(weight).is_some_and(Ordering::is_ge);
        weights
            .iter()
            .all(nonnegative)
            .then(|| weights.iter().cloned().zip(self.points.clone()).collect())
    }
}

/// The coprime whole numbers in proportion to the given ones, and the factor that gives those back.
pub fn whole_multiple(numbers: &[Rational]) -> (Vec<Rational>, Rational) {
    let (denominator, integers) = cleared(numbers.iter());
    let divisor = integers
        .iter()
        .fold(BigInt::zero(), |divisor, x| gcd(&divisor, x))
        .max(BigInt::one());
    (
        integers.iter().map(|x| (x / &divisor).into()).collect(),
        Rational::new(divisor, denominator),
    )
}

/// The terms in the problem's own scale, with whole numbers in the vectors.
pub(super) fn decomposition(target: &Target, terms: Vec<Weighted>) -> Decomposition {
    let space = &target.space;
    let term = |(weight, point): Weighted| {
        let (mut scale, mut factors) = (target.unit.clone(), Vec::new());
        for group in &space.groups {
            let unscaled =
                |i: usize| &point[i] * Rational::power_of_two(space.scales[i % space.entries()]);
            let coordinates: Vec<Rational> =
                space.coordinates(group).into_iter().map(unscaled).collect();
            let (mut real, factor) = whole_multiple(&coordinates);
            let mut imaginary = real.split_off(group.entries.len());
            if imaginary.iter().all(Rational::is_zero) {
                imaginary.clear();
            }
            scale *= factor.pow(space.degree_in(group));
            factors.push(Vector { real, imaginary });
        }
        Term {
            weight: weight.scaled(&scale),
            factors,
        }
    };
    let used = terms.into_iter().filter(|term| !term.0.is_zero());
    Decomposition {
        terms: used.map(term).collect(),
    }
}

/// The member of the cone that the fit stands for.
pub fn approximate(target: &Target, fit: &Fit) -> Decomposition {
    /// Keeps every digit of a coordinate that is not negligible.
    const BITS: i32 = 60;
    let term = |point: &Vec<f64>| {
        (
            Polynomial::one(),
            point.iter().map(|&x| on_grid(x, BITS)).collect(),
        )
    };
    decomposition(target, fit.points.iter().map(term).collect())
}

/// The nearest multiple of 2^-bits.
pub(super) fn on_grid(value: f64, bits: i32) -> Rational {
    let grid = 2_f64.powi(bits);
    Rational::from_f64((value * grid).round() / grid).unwrap_or_default()
}

/// A short bound on the distance between the sum of the terms and the tensor, entry by entry.
pub fn distance(
    decomposition: &Decomposition,
    problem: &Problem,
    context: &Context,
) -> Option<Rational> {
    let mut largest = Rational::ZERO;
    for parts in decomposition.errors(problem, context).ok()? {
        let size = |part| {
            Some(
                context
                    .range(&context.reduce(part).ok()?, &[])
                    .ok()?
                    .magnitude(),
            )
        };
        largest = largest.max(parts.into_iter().map(size).sum::<Option<Rational>>()?);
    }
    Some(shortest_decimal_in(&Interval::between(
        &largest * Rational::new(11, 10),
        largest,
    )))
}
