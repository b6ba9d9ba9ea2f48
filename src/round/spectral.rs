//! A floating-point eigenvalue as data for the rule Spectral.
//!
//! At the eigenvalue itself the lifted matrix is singular, so the bound steps back by a margin and
//! takes the shortest decimal there. The checker factors the matrix, in an order chosen here.

use super::numbers::{dyadic, shortest_decimal_in, simplest_near};
use crate::check::spectral::{self, Equation, Spectral};
use crate::exact::{Interval, Rational, Var};
use crate::relax::spectral::{Eigenvalue, Level, Variant};

/// The weight of the penalties. The bound loses its inverse, and the checker's 62 bits must still
/// resolve the form beside it.
const PENALTY_WEIGHT: f64 = 1e8;
/// The relative margin that covers the error of a converged eigenvalue, with digits to spare.
const MARGIN: f64 = 1e-8;
/// No margin below this can hold, whatever the tolerance asks.
const LEAST_MARGIN: f64 = 1e-14;
/// Each further attempt multiplies the margin by this.
const MARGIN_GROWTH: f64 = 30.0;
/// An eigenvalue this near to a fraction with a denominator of so many bits is probably that one.
const EXACT_ERROR: f64 = 1e-12;
const EXACT_BITS: u64 = 14;
/// The binary places of a point's stereographic coordinates. At a minimum the value's error is the
/// square of theirs.
const POINT_BITS: i64 = 22;
/// A matrix of at most this side keeps its own order.
const SMALL_SIDE: usize = 64;
/// The checker's steps for each term of a lift, where the numbers are a few words long.
const TERM_STEPS: u64 = 500;
/// Square roots are taken to this many bits, and a bound longer than this is shortened.
const ROOT_BITS: u32 = 100;

/// A lower bound on the objective and the proof that is meant for it.
pub struct Candidate {
    pub lower: Rational,
    pub proof: Spectral,
}

/// What is needed to turn an eigenvalue of one level into proofs.
pub struct Rounding<'a> {
    level: &'a Level<'a>,
    eigenvalue: Eigenvalue,
    order: Vec<u32>,
    /// About how many nanoseconds a check takes.
    pub steps: u64,
}

impl<'a> Rounding<'a> {
    /// `None` if the checker would refuse the matrix for its size.
    pub fn new(level: &'a Level<'a>, eigenvalue: Eigenvalue) -> Option<Self> {
        if level.terms() > spectral::MAX_TERMS {
            return None;
        }
        let (mut order, products) = level.elimination_order().ok()?;
        if order.len() <= SMALL_SIDE {
            order.clear();
        }
        Some(Self {
            level,
            eigenvalue,
            order,
            steps: products + TERM_STEPS * level.terms() as u64 / 2,
        })
    }

    /// About how many bytes a proof takes.
    pub fn bytes(&self) -> usize {
        self.order.len() * (self.order.len().max(1).ilog10() as usize + 1)
    }

    /// The bound at a short fraction that the eigenvalue may be. It proves only where the
    /// singular part of the matrix is exactly zero.
    pub fn exact(&self) -> Option<Candidate> {
        let scale = self.level.hierarchy.scale;
        let guess = simplest_near(self.eigenvalue.value * scale, EXACT_ERROR * scale);
        (guess.denominator().bits() <= EXACT_BITS).then(|| self.at(guess))
    }

    /// The bound with a margin that is small beside `tol`, and wider for each later attempt.
    pub fn with_margin(&self, attempt: i32, tol: f64) -> Option<Candidate> {
        let hierarchy = self.level.hierarchy;
        let value = self.eigenvalue.value - self.eigenvalue.give / PENALTY_WEIGHT;
        let allowed =
            tol * hierarchy.bound(value).abs().max(1.0) / (MARGIN_GROWTH * hierarchy.slope());
        let size = value.abs().max(1.0);
        let margin =
            allowed.clamp(LEAST_MARGIN * size, MARGIN * size) * MARGIN_GROWTH.powi(attempt);
        let end = |margins: f64| Rational::from_f64((value - margins * margin) * hierarchy.scale);
        Some(self.at(shortest_decimal_in(&Interval::between(
            end(2.0)?,
            end(1.0)?,
        ))))
    }

    /// A proof of −1 ≥ 0, for a level whose equations leave no subspace.
    pub fn emptiness(&self) -> Spectral {
        Spectral {
            shift: Rational::from(2),
            ..self.proof(1.0)
        }
    }

    fn proof(&self, scale: f64) -> Spectral {
        let hierarchy = self.level.hierarchy;
        let weight = Rational::from_f64(PENALTY_WEIGHT * scale).unwrap_or_default();
        let weighted = |equation: &Equation| Equation {
            penalty: &equation.penalty * &weight,
            ..equation.clone()
        };
        Spectral {
            spheres: hierarchy.spheres.clone(),
            degree: hierarchy.degree(self.level.number),
            equations: self
                .level
                .penalties()
                .map(|penalty| weighted(&penalty.equation))
                .collect(),
            order: self.order.clone(),
            ..Spectral::default()
        }
    }

    /// The candidate whose shift and plain part add up to `value`.
    fn at(&self, mut value: Rational) -> Candidate {
        let hierarchy = self.level.hierarchy;
        let mut proof = self.proof(hierarchy.scale);
        proof.shift = match self.eigenvalue.variant {
            Variant::Pencil => value.clone(),
            Variant::Plain(shift) => {
                Rational::from_f64(shift * hierarchy.scale).unwrap_or_default()
            }
        };
        proof.plain = &value - &proof.shift;
        for (equation, penalty) in proof.equations.iter().zip(self.level.penalties()) {
            value -= &equation.penalty * &penalty.error;
        }
        let stretched = square_root(&hierarchy.stretch).scaled(&value);
        Candidate {
            lower: shortened_down(&hierarchy.constant + stretched.lower()),
            proof,
        }
    }
}

/// A rational point exactly on the spheres, near a floating-point one. Each vector is projected
/// from the pole opposite its largest coordinate, rounded, and projected back, which gives all its
/// coordinates one short denominator.
pub fn point_on_spheres(point: &[f64], spheres: &[Vec<Var>]) -> Option<Vec<Rational>> {
    let mut exact = vec![Rational::ZERO; point.len()];
    for sphere in spheres {
        let indices = || sphere.iter().map(|&var| var as usize);
        let pole = indices().max_by(|&a, &b| point[a].abs().total_cmp(&point[b].abs()))?;
        for index in indices().filter(|&index| index != pole) {
            exact[index] = dyadic(
                &Rational::from_f64(point[index] / (1.0 + point[pole].abs()))?,
                POINT_BITS,
            );
        }
        let square: Rational = indices().map(|index| exact[index].pow(2)).sum();
        let factor = Rational::from(2) / (Rational::ONE + square);
        indices().for_each(|index| exact[index] *= &factor);
        exact[pole] =
            (factor - Rational::ONE) * Rational::from(if point[pole] < 0.0 { -1 } else { 1 });
    }
    Some(exact)
}

/// The square root of a nonnegative number: exact where it is rational, else to 100 bits or so.
pub fn square_root(square: &Rational) -> Interval {
    let root = Rational::new(square.numerator().sqrt(), square.denominator().sqrt());
    if root.pow(2) == *square {
        return Interval::point(root);
    }
    Interval::square_root(
        square,
        ROOT_BITS + (-square.binary_exponent()).max(0) as u32,
    )
}

/// The number if it is short, or else a decimal just below it.
pub fn shortened_down(value: Rational) -> Rational {
    if value.bits() <= ROOT_BITS.into() {
        return value;
    }
    let loss = value.abs() * Rational::new(1, 10_i64.pow(12));
    shortest_decimal_in(&Interval::between(&value - loss, value))
}
