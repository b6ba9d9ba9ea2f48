//! Exact coordinates for an eigenvector that may be singular. Fixing ratios of its coordinates cuts
//! any continuum down to points. Then one linear form t separates those, and the radical ideal gives
//! each coordinate as a polynomial in t (the shape lemma: Gianni and Mora, 1989).

use std::collections::BTreeMap;

use super::elimination::{Effort, Ideal, Ring};
use super::real::{Sample, Slice, norm};
use super::setting::Setting;
use crate::check::eigen::AlgebraicPoint;
use crate::exact::univariate::Univariate;
use crate::exact::{Interval, Monomial, Polynomial, Rational, Var};
use crate::round::numbers::simplest_near;

/// About a second. The equations are in few variables once the ratios are fixed.
pub const EFFORT: usize = 30_000_000;
/// A ratio that can move this far is free, however flat the equations are.
const FREE_MOVE: f64 = 0.04;

/// Which ratios to fix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ratios {
    /// Also those that look like short fractions. At a very flat point that can be mistaken.
    Guessed,
    Free,
}

impl Setting<'_> {
    /// An exact eigenpair near the sample or on its continuum, with an enclosure of its eigenvalue.
    /// `known` are further polynomials that vanish there.
    pub fn algebraic_near(
        &self,
        sample: &Sample,
        known: &[Polynomial],
        ratios: Ratios,
        fits: &dyn Fn(&Interval) -> bool,
    ) -> Option<(AlgebraicPoint, Interval)> {
        let (moved, mut equations) = self.fix_ratios(sample, ratios)?;
        let inequalities = self
            .pencil
            .rational_system(&self.search.context())
            .ok()?
            .set
            .inequalities;
        equations.extend(
            self.real
                .tight(&moved)
                .into_iter()
                .map(|k| inequalities[k].clone()),
        );
        equations.extend_from_slice(known);
        self.algebraic_on(&equations, EFFORT, fits)
    }

    /// An exact eigenpair that solves the equations, with an eigenvalue whose enclosure `fits`.
    pub fn algebraic_on(
        &self,
        extra: &[Polynomial],
        effort: usize,
        fits: &dyn Fn(&Interval) -> bool,
    ) -> Option<(AlgebraicPoint, Interval)> {
        let context = self.search.context();
        let effort = &mut Effort::new(effort, &self.search.control);
        let system = self.pencil.rational_system(&context).ok()?;
        let equations = system
            .set
            .equalities
            .iter()
            .chain(extra)
            .flat_map(for_all_constants)
            .collect();
        let (modulus, coordinates) = shape(
            equations,
            system.variables as Var,
            &mut self.search.random(),
            effort,
        )?;

        let spread = coordinates
            .iter()
            .flat_map(Univariate::coefficients)
            .map(Rational::binary_exponent)
            .max();
        let growth = modulus.degree() as i64 * modulus.root_bound().binary_exponent();
        let bits = u64::from(self.precision) + (spread?.max(0) + growth) as u64;
        let point = |interval| AlgebraicPoint {
            modulus: modulus.clone(),
            interval,
            coordinates: coordinates.clone(),
        };
        modulus
            .real_roots(bits, effort)?
            .into_iter()
            .map(point)
            .find_map(|point| {
                point
                    .range_of(&coordinates[self.pencil.dimension as usize], &context)
                    .ok()
                    .filter(fits)?;
                let value = point.check(self.pencil, &context).ok()?;
                Some((point, value))
            })
    }

    /// The exact eigenpair in floating point.
    pub fn sample_at(&self, point: &AlgebraicPoint) -> Option<Sample> {
        let context = self.search.context();
        let coordinates = point.coordinates.iter().take(self.real.dimension + 1);
        let floats =
            coordinates.map(|p| Some(point.range_of(p, &context).ok()?.midpoint().to_f64()));
        let mut vector: Vec<f64> = floats.collect::<Option<_>>()?;
        Some(Sample {
            value: vector.pop()?,
            vector,
            error: 0.0,
        })
    }

    /// Moves the sample, at its eigenvalue, to where many ratios xⱼ/x_pivot are short fractions.
    fn fix_ratios(&self, sample: &Sample, ratios: Ratios) -> Option<(Sample, Vec<Polynomial>)> {
        let mut sample = sample.clone();
        let mut order: Vec<usize> = (0..sample.vector.len()).collect();
        order.sort_by(|&a, &b| sample.vector[a].abs().total_cmp(&sample.vector[b].abs()));
        let pivot = order.pop()?;
        let (mut slices, mut equations) = (vec![self.real.at_value(sample.value)], Vec::new());
        for j in order {
            let present = sample.vector[j] / sample.vector[pivot];
            let guesses = [1e-2, 1e-6].map(|error| simplest_near(present, error));
            let moves =
                [2.0, -2.0].map(|side| simplest_near(present + side * FREE_MOVE, FREE_MOVE));
            let bold = [0, 1, -1]
                .map(Rational::from)
                .into_iter()
                .chain(guesses)
                .filter(|_| ratios == Ratios::Guessed);
            for ratio in bold.chain(moves) {
                slices.push(Slice {
                    coefficients: vec![(j, 1.0), (pivot, -ratio.to_f64())],
                    level: 0.0,
                });
                let moved = self.real.slide(&sample, &slices);
                if let Some(moved) = moved
                    .filter(|moved| moved.vector[pivot].abs() > FREE_MOVE * norm(&moved.vector))
                {
                    equations.push(
                        Polynomial::variable(j as Var)
                            - Polynomial::variable(pivot as Var).scaled(&ratio),
                    );
                    sample = moved;
                    break;
                }
                slices.pop();
            }
        }
        Some((sample, equations))
    }
}

/// The equations that make this one hold for all values of the enclosed constants.
fn for_all_constants(equation: &Polynomial) -> Vec<Polynomial> {
    let mut parts: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
    for (monomial, coefficient) in equation.terms() {
        let (variables, constants) = monomial.split();
        parts
            .entry(constants)
            .or_default()
            .add_term(variables, coefficient.clone());
    }
    parts.into_values().collect()
}

/// A squarefree polynomial in t whose roots are the solutions, and each variable in terms of t.
fn shape(
    mut equations: Vec<Polynomial>,
    variables: Var,
    random: &mut fastrand::Rng,
    effort: &mut Effort,
) -> Option<(Univariate, Vec<Univariate>)> {
    let ring = |count: Var| Ring::new((0..count).map(|var| (var, 1)).collect());
    let mut ideal = Ideal::new(ring(variables)?, &equations, effort)
        .filter(|ideal| ideal.is_finite() && !ideal.is_trivial())?;
    // Seidenberg's lemma: an ideal with a squarefree polynomial in each variable is radical.
    let mut richest = (0, 0);
    for var in 0..variables {
        let eliminant = ideal.eliminate(var, &[], effort)?.polynomials.pop()?;
        let squarefree = Univariate::from_polynomial(&eliminant, var)?.squarefree(effort)?;
        richest = richest.max((squarefree.degree(), var));
        if squarefree.degree() < eliminant.degree() as usize {
            equations.push(squarefree.in_variable(var));
            ideal = Ideal::new(ring(variables)?, &equations, effort)?;
        }
    }

    let (all, t): (Vec<Var>, Var) = ((0..variables).collect(), variables);
    let random_form = |spread: i32| {
        all.iter()
            .map(|&var| (Monomial::variable(var), random.i32(-spread..=spread).into()))
            .collect()
    };
    let mut forms = [Polynomial::variable(richest.1)]
        .into_iter()
        .chain([3, 10, 100].into_iter().map(random_form));
    let mut derived = forms
        .find_map(|form: Polynomial| {
            let equations = [&equations[..], &[Polynomial::variable(t) - form]].concat();
            Ideal::new(ring(t + 1)?, &equations, effort)?.eliminate(t, &all, effort)
        })?
        .polynomials;
    let solved = |(relation, &var): (Polynomial, &Var)| {
        let scale = relation.coefficient(&Monomial::variable(var)).recip()?;
        Univariate::from_polynomial(&(Polynomial::variable(var) - relation.scaled(&scale)), t)
    };
    let coordinates = derived
        .split_off(1)
        .into_iter()
        .zip(&all)
        .map(solved)
        .collect::<Option<_>>()?;
    Some((Univariate::from_polynomial(&derived[0], t)?, coordinates))
}
