//! From a point that nearly solves a system to a proof that it has a solution: a short rational
//! point if one will do, else a box around a zero of the constraints that are tight.

use super::lattice::relations;
use super::numbers::{dyadic, simplest_in};
use super::refine::{exact_point, jacobian, newton, value_at};
use crate::check::krawczyk::SolutionBox;
use crate::check::point::Point;
use crate::check::{Context, Relation, System, Witness};
use crate::exact::{Interval, Monomial, Polynomial, Rational, Var};
use crate::relax::frame::normaliser;
use crate::relax::ideal::Ideal;
use crate::relax::monomials::count;
use crate::solve::Control;
use crate::solve::dense;
use crate::solve::local::{self, dot};

/// How far from the given point short coordinates are looked for, in bits below its size.
const SHORT_BITS: [i64; 10] = [1, 3, 6, 10, 14, 20, 27, 36, 46, 90];
/// The slack that tight inequalities are given in turn, to move the point inside.
const MARGINS: [f64; 4] = [1e-14, 1e-12, 1e-10, 1e-8];
/// A box has radius 2^-RADIUS_BITS, far below any tolerance and far above the enclosures of
/// constants. Its centre is known to `CENTER_BITS`.
const RADIUS_BITS: i64 = 130;
const CENTER_BITS: i64 = 150;
/// A gradient counts as independent of earlier ones if this share of it is orthogonal to them.
const INDEPENDENT: f64 = 1e-6;
/// The most equations in a box, whose inverse Jacobian is dense.
const MAX_EQUATIONS: usize = 1000;
/// The most shifts of an equation that are tried as cofactors of a redundant constraint.
const MAX_SHIFTS: f64 = 3000.0;
/// The evidence that an integer relation needs. A wrong one costs only a failed check.
const LEAST_GAP: f64 = 30.0;
/// The most variables for which coordinates are recognised as algebraic numbers.
const MAX_PINNED: usize = 12;
/// The highest degree of an algebraic coordinate that is recognised.
const MAX_ALGEBRAIC_DEGREE: usize = 6;

/// Short points ever nearer to the given one. The last is that point itself.
pub fn short_points(point: &[Rational]) -> impl Iterator<Item = Vec<Rational>> {
    let size = |x: &Rational| x.abs().max(Rational::ONE);
    let near = move |bits: i64| {
        let short = |x: &Rational| {
            simplest_in(&Interval::around(
                x,
                &(size(x) * Rational::power_of_two(-bits)),
            ))
        };
        point.iter().map(short).collect::<Vec<_>>()
    };
    let mut last = None;
    let points = SHORT_BITS.into_iter().map(near).chain([point.to_vec()]);
    points.filter(move |next| last.replace(next.clone()).as_ref() != Some(next))
}

pub struct Witnesses<'a> {
    system: &'a System,
    context: &'a Context<'a>,
    control: &'a Control,
    /// The conditions, normalised, with numbers for the constants.
    models: Vec<Polynomial>,
    floating: local::Program,
}

impl<'a> Witnesses<'a> {
    pub fn of(system: &'a System, context: &'a Context<'a>, control: &'a Control) -> Self {
        let model = |(condition, _): (&Polynomial, Relation)| {
            let model = context.constants.at_midpoints(condition);
            model.scaled(&normaliser(&model))
        };
        let models: Vec<Polynomial> = system.conditions().map(model).collect();
        let mut inequalities: Vec<_> = models
            .iter()
            .map(|model| context.constants.approximate(model))
            .collect();
        let equalities = inequalities.split_off(models.len() - system.set.equalities.len());
        let floating = local::Program {
            inequalities,
            equalities,
            ..local::Program::default()
        };
        Self {
            system,
            context,
            control,
            models,
            floating,
        }
    }

    /// A checked witness near a point in floating point.
    pub fn near(&self, point: &[f64]) -> Option<Witness> {
        let exact = exact_point(point)?;
        let inside = || {
            MARGINS
                .iter()
                .filter_map(|&margin| exact_point(&self.floating.restore(point, margin)?))
        };
        // Where a constraint has no gradient, descent stops well short of it.
        let restored = || exact_point(&self.floating.restore(point, 0.0)?).filter(|p| *p != exact);
        self.at_short_point(&exact)
            .or_else(|| inside().find_map(|point| self.inside(&point)))
            .or_else(|| self.on_boundary(&exact))
            .or_else(|| self.on_boundary(&restored()?))
    }

    /// The same for a point that is already known to many digits.
    pub fn near_exact(&self, point: &[Rational]) -> Option<Witness> {
        self.at_short_point(point)
            .or_else(|| self.inside(point))
            .or_else(|| self.in_constants(point))
            .or_else(|| self.on_boundary(point))
    }

    /// A point whose coordinates are short rational combinations of 1 and the constants.
    fn in_constants(&self, point: &[Rational]) -> Option<Witness> {
        let constants = self.context.constants;
        if constants.is_empty() || constants.0.len() + point.len() > MAX_PINNED {
            return None;
        }
        let terms: Vec<Polynomial> = constants
            .iter()
            .map(|(var, _)| Polynomial::variable(var))
            .chain([Polynomial::one()])
            .collect();
        let values: Vec<Rational> = terms
            .iter()
            .map(|term| constants.at_midpoints(term).as_rational())
            .collect::<Option<_>>()?;
        let coordinate = |x: &Rational| {
            let found = relations(
                &[[&values[..], std::slice::from_ref(x)].concat()],
                1e-45,
                LEAST_GAP,
                self.control,
            )?;
            let (own, others) = found
                .iter()
                .filter_map(|relation| relation.split_last())
                .find(|relation| *relation.0 != 0)?;
            Some(
                terms
                    .iter()
                    .zip(others)
                    .map(|(term, &c)| term.scaled(&Rational::new(-c, *own)))
                    .sum(),
            )
        };
        self.checked(Witness::Point(Point(
            point.iter().map(coordinate).collect::<Option<_>>()?,
        )))
    }

    /// A checked witness among the origin and random points with small integer coordinates.
    pub fn at_small_integers(&self, tries: usize, random: &mut fastrand::Rng) -> Option<Witness> {
        (0..tries as i32).find_map(|attempt| {
            let reach = (attempt + 39) / 40;
            let point: Vec<i32> = (0..self.system.variables)
                .map(|_| random.i32(-reach..=reach))
                .collect();
            let plausible = self
                .floating
                .is_feasible(&Vec::from_iter(point.iter().copied().map(f64::from)));
            plausible.then(|| {
                self.checked(Witness::Point(Point::rational(
                    point.into_iter().map(Rational::from),
                )))
            })?
        })
    }

    fn checked(&self, witness: Witness) -> Option<Witness> {
        (!self.control.should_stop() && witness.check(self.system, self.context).is_ok())
            .then_some(witness)
    }

    fn at_short_point(&self, point: &[Rational]) -> Option<Witness> {
        let plausible = |point: &Vec<Rational>| self.floating.is_feasible(&approximate(point));
        // Exact evaluation at many unrelated denominators is slow, so those are not tried.
        let cheap =
            |point: &Vec<Rational>| point.len() <= 30 || point.iter().all(|x| x.bits() < 16);
        let mut points = short_points(point).filter(cheap).filter(plausible);
        points.find_map(|point| self.checked(Witness::Point(Point::rational(point))))
    }

    fn equalities(&self) -> std::ops::Range<usize> {
        self.models.len() - self.system.set.equalities.len()..self.models.len()
    }

    /// For a point at which the inequalities hold with room to spare.
    fn inside(&self, point: &[Rational]) -> Option<Witness> {
        match self.equalities().is_empty() {
            true => self.checked(Witness::Point(Point::rational(point.to_vec()))),
            false => self.in_box(point, Vec::new(), self.equalities().collect()),
        }
    }

    /// For a set with no interior there: tight inequalities become equations. If their gradients
    /// vanish or are dependent, equations for single coordinates may still pin the point down.
    fn on_boundary(&self, point: &[Rational]) -> Option<Witness> {
        let floating = approximate(point);
        let is_tight = |&k: &usize| {
            k >= self.system.positive.len()
                && self.floating.inequalities[k].value(&floating).abs() < 1e-11
        };
        let tight: Vec<usize> = self
            .equalities()
            .chain((0..self.equalities().start).filter(is_tight))
            .collect();
        if tight.is_empty() {
            return None;
        }
        let pinned = |point: &[Rational]| {
            [1, MAX_ALGEBRAIC_DEGREE].into_iter().find_map(|degree| {
                let pins: Vec<Polynomial> = (0..)
                    .zip(point)
                    .filter_map(|(var, x)| self.pin(var, x, degree))
                    .collect();
                self.in_box(
                    point,
                    Some(pins).filter(|pins| !pins.is_empty())?,
                    tight.clone(),
                )
            })
        };
        let boxed = self.in_box(point, Vec::new(), tight.clone());
        if point.len() > MAX_PINNED {
            return boxed;
        }
        boxed
            .or_else(|| pinned(point))
            .or_else(|| pinned(&self.singular_point(point, &tight)?))
    }

    /// The point to many digits, if some tight conditions have no gradient there. Newton's method
    /// is slow on those, and quick on their derivatives.
    fn singular_point(&self, point: &[Rational], tight: &[usize]) -> Option<Vec<Rational>> {
        const FLAT: f64 = 1e-3;
        let all: Vec<Var> = (0..point.len() as Var).collect();
        let gradient = |&k: &usize| {
            all.iter()
                .map(|&var| self.models[k].derivative(var))
                .collect::<Vec<_>>()
        };
        let is_flat = |k: &usize| {
            gradient(k)
                .iter()
                .all(|slope| value_at(slope, point).to_f64().abs() < FLAT)
        };
        let flat: Vec<usize> = tight.iter().copied().filter(is_flat).collect();
        let regular = self
            .equalities()
            .filter(|k| !flat.contains(k))
            .map(|k| self.models[k].clone());
        let equations: Vec<Polynomial> = flat.iter().flat_map(gradient).chain(regular).collect();
        let mut refined = Some(point.to_vec()).filter(|_| !flat.is_empty())?;
        newton(&equations, &mut refined, &all, CENTER_BITS);
        Some(refined)
    }

    /// A polynomial in one variable, with short coefficients, that vanishes at the coordinate.
    fn pin(&self, var: Var, value: &Rational, most: usize) -> Option<Polynomial> {
        let accuracy = if value.bits() > 200 { 1e-36 } else { 1e-13 };
        let powers: Vec<Rational> = (0..=most as u32).map(|e| value.pow(e)).collect();
        let relation = |degree: usize| {
            relations(
                &[powers[..=degree].to_vec()],
                accuracy,
                LEAST_GAP,
                self.control,
            )?
            .into_iter()
            .next()
        };
        let term = |(e, c): (u32, i64)| (Monomial::from_powers([(var, e)]), Rational::from(c));
        Some(
            (0..)
                .zip((1..=most).find_map(relation)?)
                .map(term)
                .collect(),
        )
    }

    /// A box for independent equations among `pins` and the `tight` conditions.
    fn in_box(
        &self,
        point: &[Rational],
        pins: Vec<Polynomial>,
        tight: Vec<usize>,
    ) -> Option<Witness> {
        let conditions: Vec<&Polynomial> = self
            .system
            .conditions()
            .map(|condition| condition.0)
            .collect();
        let all: Vec<Var> = (0..point.len() as Var).collect();
        let mut equations: Vec<Polynomial> = pins
            .iter()
            .chain(tight.iter().map(|&k| conditions[k]))
            .cloned()
            .collect();
        let models = |equations: &[Polynomial]| {
            Vec::from_iter(
                equations
                    .iter()
                    .map(|e| self.context.constants.at_midpoints(e)),
            )
        };
        if equations.len() > MAX_EQUATIONS {
            return None;
        }
        let mut center: Vec<Rational> = point.iter().map(|x| dyadic(x, CENTER_BITS)).collect();
        let mut chosen =
            independent_rows(&jacobian(&models(&equations), &center, &all)).into_iter();
        equations.retain(|_| chosen.next() == Some(true));
        let models = models(&equations);

        let order = dense::pivoted_qr(jacobian(&models, &center, &all).as_ref())?.columns;
        let mut free: Vec<Var> = order
            .iter()
            .take(equations.len())
            .map(|&var| var as Var)
            .collect();
        free.sort_unstable();
        newton(&models, &mut center, &free, CENTER_BITS);
        let inverse = dense::inverse(jacobian(&models, &center, &free).as_ref())?;
        let row = |i: usize| exact_point(&Vec::from_iter((0..free.len()).map(|j| inverse[(i, j)])));

        let mut cofactors = vec![Vec::new(); conditions.len()];
        for k in tight {
            cofactors[k] = match equations
                .iter()
                .position(|equation| equation == conditions[k])
            {
                Some(own) => vec![(own, Polynomial::one())],
                None if value_at(&self.models[k], &center).to_f64() > 1e-30 => Vec::new(),
                None => self.reduction(conditions[k], &equations, &all)?,
            };
        }
        let inverse = (0..free.len()).map(row).collect::<Option<_>>()?;
        let radius = Rational::power_of_two(-RADIUS_BITS);
        self.checked(Witness::Box(SolutionBox {
            center,
            radius,
            free,
            equations,
            inverse,
            cofactors,
        }))
    }

    /// Cofactors that reduce a redundant condition by the equations, as far as they go.
    fn reduction(
        &self,
        condition: &Polynomial,
        equations: &[Polynomial],
        variables: &[Var],
    ) -> Option<Vec<(usize, Polynomial)>> {
        let numbered: Vec<(usize, &Polynomial)> = equations.iter().enumerate().collect();
        let lowest = equations.iter().map(Polynomial::degree).min()?;
        let mut cofactors = Vec::new();
        for degree in condition.degree()..=condition.degree() + 2 {
            if count(variables.len(), degree.saturating_sub(lowest)) > MAX_SHIFTS {
                break;
            }
            let mut ideal = Ideal::default();
            ideal.extend(&numbered, variables, degree, None, self.control)?;
            cofactors = ideal.cofactors(condition);
            if ideal.normal_form(condition).is_zero() {
                break;
            }
        }
        Some(cofactors)
    }
}

pub fn approximate(point: &[Rational]) -> Vec<f64> {
    point.iter().map(Rational::to_f64).collect()
}

/// For each row in turn, whether it is independent of those chosen before it.
fn independent_rows(matrix: &dense::Mat<f64>) -> Vec<bool> {
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut choose = |i: usize| {
        let mut row: Vec<f64> = (0..matrix.ncols()).map(|j| matrix[(i, j)]).collect();
        let before = dot(&row, &row).sqrt();
        for direction in &directions {
            let overlap = dot(&row, direction);
            row.iter_mut()
                .zip(direction)
                .for_each(|(x, d)| *x -= overlap * d);
        }
        let length = dot(&row, &row).sqrt();
        let independent = length > INDEPENDENT * before;
        directions.extend(independent.then(|| row.iter().map(|x| x / length).collect()));
        independent
    };
    (0..matrix.nrows()).map(&mut choose).collect()
}
