//! The rules Point and Box in words.

use super::writer::{Writer, formulas};
use crate::check::krawczyk::SolutionBox;
use crate::check::point::{Curve, Point};
use crate::check::{Goal, Rejection, Set, Witness};
use crate::exact::{Polynomial, Rational, Var};
use crate::report::numbers::{exact, float};

impl Writer<'_> {
    pub(super) fn counterexample(
        &mut self,
        goal: &Goal,
        witness: &Witness,
    ) -> Result<(), Rejection> {
        self.witness("p", &goal.polynomial, &goal.set, witness)
    }

    /// A point of the set, and the value there of the polynomial, whose symbol has this letter.
    pub(super) fn witness(
        &mut self,
        letter: &'static str,
        polynomial: &Polynomial,
        set: &Set,
        witness: &Witness,
    ) -> Result<(), Rejection> {
        match witness {
            Witness::Point(point) => self.point(letter, polynomial, set, point),
            Witness::Box(solution) => {
                self.solution_box(letter, polynomial, solution);
                Ok(())
            }
        }
    }

    /// `= value`, with its decimal if the exact form hides its size.
    pub(super) fn equals(&self, value: &Polynomial) -> String {
        /// A fraction that is no longer shows its size at a glance.
        const PLAIN_CHARACTERS: usize = 7;
        let text = self.show(value);
        let decimal = self
            .problem
            .constants
            .enclose(value)
            .map(|range| float(range.midpoint().to_f64()));
        match decimal {
            Some(decimal)
                if value.has_constants()
                    || (text.contains('/') && text.len() > PLAIN_CHARACTERS) =>
            {
                format!("= {text} ≈ {decimal}")
            }
            _ => format!("= {text}"),
        }
    }

    fn assignments(&self, values: impl Iterator<Item = String>) -> String {
        let assignments: Vec<String> = self
            .variables
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        assignments.join(", ")
    }

    fn point(
        &mut self,
        letter: &'static str,
        polynomial: &Polynomial,
        set: &Set,
        point: &Point,
    ) -> Result<(), Rejection> {
        if !point.0.is_empty() {
            self.display(
                "At",
                vec![self.assignments(point.0.iter().map(|value| self.show(value)))],
            );
        }
        let value = self.equals(&self.context.substitute(polynomial, &point.0)?);
        let lead = if set.is_whole_space() {
            "exact evaluation gives"
        } else {
            "every constraint holds, and exact evaluation gives"
        };
        let evaluation = format!("{} {value}", self.named(letter, polynomial));
        self.display(lead, vec![evaluation]);
        Ok(())
    }

    fn solution_box(
        &mut self,
        letter: &'static str,
        polynomial: &Polynomial,
        solution: &SolutionBox,
    ) {
        self.say("Take the box with these coordinates.");
        let row = |(var, center): (Var, &Rational)| {
            let radius = if solution.free.contains(&var) {
                exact(&solution.radius)
            } else {
                "0".into()
            };
            formulas([
                self.name(var),
                float(center.to_f64()),
                exact(center),
                radius,
            ])
        };
        let rows: Vec<_> = (0..).zip(&solution.center).map(row).collect();
        self.table(&["variable", "near", "centre", "radius"], rows);
        self.say("Let $F$ be the system");
        for equation in &solution.equations {
            self.formula(vec![format!("{} = 0", self.show(equation))]);
        }
        let value = self.problem.constants.at_midpoints(polynomial);
        let center: Vec<Polynomial> = solution
            .center
            .iter()
            .cloned()
            .map(Polynomial::from)
            .collect();
        let near = self
            .context
            .substitute(&value, &center)
            .ok()
            .and_then(|value| value.as_rational());
        let near = near.map_or(String::new(), |value| {
            format!(", near ${}$,", float(value.to_f64()))
        });
        let p = self.named(letter, polynomial);
        self.say(format!(
            "With the matrix $Y$ of the certificate, $x - Y F(x)$ contracts the box into its interior. So $F$ has a zero \
             in the box (Krawczyk). After multiples of $F$ are taken off, interval arithmetic on the box shows that \
             every constraint holds at that zero, and that the value of ${p}${near} is as claimed."
        ));
    }

    pub(super) fn curve(
        &mut self,
        objective: &Polynomial,
        set: &Set,
        curve: &Curve,
    ) -> Result<(), Rejection> {
        let t = self.fresh("t");
        let along = |polynomial: &Polynomial| {
            polynomial.show(&|var| match var {
                0 => t.clone(),
                1 => format!("(1/{t})"),
                _ => self.problem.name(var),
            })
        };
        let path = self.assignments(curve.0.iter().map(along));
        let value = along(&self.context.substitute(objective, &curve.0)?);
        self.display("Follow the curve", vec![path]);
        if !set.is_whole_space() {
            self.say(format!("On it each equality holds, and each inequality vanishes or has a positive leading term in ${t}$. So it is feasible for all large ${t}$."));
        }
        let equation = format!("{} = {value}", self.named("f", objective));
        self.display(
            format!("As ${t}$ grows, the objective passes every bound, because on the curve"),
            vec![equation],
        );
        Ok(())
    }
}
