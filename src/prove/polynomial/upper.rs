//! Upper bounds on a minimum: a feasible point with a short value, or a curve to −∞.

use super::points::FEW_VARIABLES;
use crate::check::point::Point;
use crate::check::{Extended, System, Witness};
use crate::exact::{Interval, Polynomial, Rational, Var};
use crate::prove::{Bracket, Search};
use crate::round::curve::Curves;
use crate::round::numbers::{shortest_decimal_in, simplest_near};
use crate::round::refine::{exact_point, value_at};
use crate::round::witness::{Witnesses, approximate, short_points};
use crate::solve::Phase;

/// A bound that takes more bits is rounded to a decimal.
const SHORT_BITS: u64 = 44;
/// A box cannot show a value more closely than this, whatever `tol` is.
const FINEST_BITS: i64 = 110;

impl Search {
    /// Proves and offers the upper bound that a nearly feasible point gives.
    pub fn improve_upper(&self, bracket: &mut Bracket, point: &[f64]) -> bool {
        /// Below this `tol`, double precision does not place the point well enough.
        const FINE_TOLERANCE: f64 = 1e-11;
        if !self.options().certify {
            return false;
        }
        let is_fine = self.options().tol.to_f64() < FINE_TOLERANCE;
        let refined = is_fine
            .then(|| self.refined(&bracket.objective, &bracket.set, point))
            .flatten();
        if self.upper_near(bracket, point, refined) {
            return true;
        }
        // Where the constraints are degenerate, the feasible points may be well away from this one.
        let feasible = System::new(bracket.variables, bracket.set.clone());
        match bracket
            .upper()
            .finite()
            .is_none()
            .then(|| self.witness(&feasible, point))
            .flatten()
        {
            Some(Witness::Box(solution)) => self.upper_near(
                bracket,
                &approximate(&solution.center),
                Some(solution.center),
            ),
            _ => false,
        }
    }

    fn upper_near(
        &self,
        bracket: &mut Bracket,
        point: &[f64],
        refined: Option<Vec<Rational>>,
    ) -> bool {
        let tol = self
            .options()
            .tol
            .clone()
            .max(Rational::power_of_two(-FINEST_BITS));
        let Some(exact) = refined.clone().or_else(|| exact_point(point)) else {
            return false;
        };
        let objective = self.constants().at_midpoints(&bracket.objective);
        let value = value_at(&objective, &exact);
        let room = tol * value.abs().max(Rational::ONE) * Rational::new(1, 100);
        let context = self.context();
        // Near a cusp the floating-point value is below the true one, so a short point that is
        // exactly feasible is kept even if it seems worse.
        let at_short_point = |short: Vec<Rational>| {
            let upper = value_at(&objective, &short);
            let witness = Witness::Point(Point::rational(short));
            let is_better =
                upper.bits() <= SHORT_BITS && Extended::Finite(upper.clone()) < *bracket.upper();
            (is_better && witness.check(&bracket.system(&upper), &context).is_ok())
                .then_some((upper, witness))
        };
        let short = short_points(&exact)
            .take_while(|short| short.iter().all(|x| x.bits() <= SHORT_BITS / 2));
        let short = short.take(if point.len() <= FEW_VARIABLES { 6 } else { 1 });
        let plain = self.control.timed(Phase::Round, || {
            short
                .filter_map(at_short_point)
                .min_by(|a, b| a.0.cmp(&b.0))
        });
        let known = plain
            .as_ref()
            .map(|plain| &plain.0)
            .or(bracket.upper().finite());
        let is_open = known.is_none_or(|upper| *upper > &value + &room);

        let guess = Some(simplest_near(value.to_f64(), 1e-12))
            .filter(|guess| guess.bits() <= 20 && point.len() <= 6);
        let above = |times: i64| {
            let reach = &room * Rational::from(times);
            shortest_decimal_in(&Interval::between(
                &value + &reach * Rational::new(1, 10),
                &value + reach,
            ))
        };
        let attained = |upper: Rational| {
            let system = bracket.system(&upper);
            let witnesses = Witnesses::of(&system, &context, &self.control);
            let exactly = || witnesses.near_exact(refined.as_ref()?);
            Some((
                upper,
                self.control
                    .timed(Phase::Round, || exactly().or_else(|| witnesses.near(point)))?,
            ))
        };
        let uppers = guess.into_iter().chain([1, 25].map(above));
        let found = uppers
            .filter(|upper| is_open && known.is_none_or(|known| upper < known))
            .find_map(attained)
            .or(plain);
        found.is_some_and(|(upper, witness)| bracket.offer_upper(self, upper, witness))
    }

    /// Looks for a curve that shows the objective to be unbounded, and offers it.
    pub(super) fn prove_unbounded(&self, bracket: &mut Bracket, far: &[&Vec<f64>]) -> bool {
        let (variables, context) = (bracket.variables, self.context());
        let curves = Curves {
            variables,
            objective: &bracket.objective,
            set: &bracket.set,
            context: &context,
            control: &self.control,
        };
        let feasible = System::new(variables, bracket.set.clone());
        let norm = Polynomial::power_sum(0..variables as Var, 2);
        let base = self.local_minima(variables, &norm, &bracket.set, &[], far.len().min(2));
        let base = base
            .first()
            .and_then(|base| match self.witness(&feasible, &base.1)? {
                Witness::Point(point) => point
                    .0
                    .iter()
                    .map(Polynomial::as_rational)
                    .collect::<Option<Vec<_>>>(),
                Witness::Box(_) => None,
            });
        let curve = self.control.timed(Phase::Round, || {
            // The random curves are the shorter, where they work.
            let followed = || {
                far.iter()
                    .find_map(|far| curves.towards(far, base.as_deref()))
            };
            curves.at_random(&mut self.random()).or_else(followed)
        });
        if curve.is_some() && !self.options().certify {
            self.warn("the objective seems to be unbounded");
        }
        curve.is_some_and(|curve| bracket.offer_unbounded(self, curve))
    }
}
