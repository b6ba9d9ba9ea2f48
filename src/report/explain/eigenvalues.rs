//! The rules for real eigenvalues in words: an eigenpair in each enclosure, and why none is missing.

use super::writer::{Writer, formulas, vector};
use crate::check::eigen::{
    AlgebraicPoint, Completeness, Count, Derivation, Disc, Eigenpair, Gap, JacobianSystem, Pencil,
    Proof,
};
use crate::check::{Eigenproblem, Rejection};
use crate::exact::Rational;
use crate::exact::univariate::Univariate;
use crate::report::counted;
use crate::report::numbers::{Rounding, decimal, exact, float, tuple};

use super::claim::within;

impl<'a> Writer<'a> {
    pub(super) fn eigenvalues(
        &mut self,
        problem: &Eigenproblem,
        proof: &'a Proof,
    ) -> Result<(), Rejection> {
        let numbered = || (1_usize..).zip(&proof.eigenpairs);
        let box_row = |(number, pair): (usize, &Eigenpair)| match pair {
            Eigenpair::Box(disc) => Some(formulas([
                number.to_string(),
                direction(disc),
                decimal(&disc.radius, 1, Rounding::Up),
            ])),
            Eigenpair::Algebraic(_) => None,
        };
        let boxes: Vec<_> = numbered().filter_map(box_row).collect();
        if !boxes.is_empty() {
            self.say(
                "Set one coordinate of the eigenvector to 1. Krawczyk's test shows that each of these boxes holds exactly one \
                 solution of the eigenvalue equations, and that it is real. Its eigenvalue lies in the range of that number.",
            );
            self.table(&["number", "the centre is near", "radius"], boxes);
        }
        for (number, pair) in numbered() {
            if let Eigenpair::Algebraic(point) = pair {
                self.algebraic_point(number, point);
            }
        }
        let pencil = Pencil::new(problem, self.variables.len());
        proof
            .completeness
            .iter()
            .try_for_each(|completeness| self.completeness(&pencil, completeness))
    }

    fn algebraic_point(&mut self, number: usize, point: &AlgebraicPoint) {
        let t = self.fresh("t");
        let show = |polynomial: &Univariate| polynomial.in_variable(0).show(&|_| t.clone());
        let (eigenvector, rest) = point
            .coordinates
            .split_at(self.variables.len().min(point.coordinates.len()));
        let eigenvalue = rest.first().map(show).unwrap_or_default();
        let pair = format!(
            "{} = {eigenvalue}, ({}) = {}",
            self.fresh("λ"),
            self.space(),
            tuple(eigenvector.iter().map(show))
        );
        let lead = match point
            .coordinates
            .iter()
            .all(|coordinate| coordinate.degree() == 0)
        {
            true => format!("Range {number} holds the eigenpair"),
            false => format!(
                "Let ${t}$ be a root of ${}$ with ${}$. Modulo this polynomial the equations hold, so range {number} holds the eigenpair",
                show(&point.modulus),
                within(&t, &point.interval)
            ),
        };
        self.display(lead, vec![pair]);
    }

    /// The names of a pencil's variables, and then of its eigenvalue.
    fn names_in(&self, pencil: &Pencil) -> Vec<String> {
        let mut names = match pencil.dimension as usize == self.variables.len() {
            true => self.variables.clone(),
            false => self.coordinates("y", pencil.dimension as usize),
        };
        names.push(self.fresh("λ"));
        names
    }

    fn completeness(
        &mut self,
        pencil: &Pencil,
        completeness: &'a Completeness,
    ) -> Result<(), Rejection> {
        self.say("It remains to show that no eigenvalue is missing.");
        let mut essential = pencil.clone();
        for direction in &completeness.kernel {
            essential = essential.restricted(direction, self.context)?.0;
        }
        if !completeness.kernel.is_empty() {
            let directions: Vec<String> = completeness
                .kernel
                .iter()
                .map(|direction| vector(direction))
                .collect();
            let lead = format!(
                "If $A$ is constant along $v$, every eigenvector of an eigenvalue other than 0 has $v·∇B = 0$, which removes a \
                 variable. This leaves {} $y$, after it is done in turn for",
                counted(essential.dimension as usize, "variable")
            );
            self.display(lead, vec![directions.join(", ")]);
        }
        for gap in &completeness.gaps {
            self.gap(if gap.holds_zero() { pencil } else { &essential }, gap)?;
        }
        if let Some(count) = &completeness.count {
            self.count(&essential, count);
        }
        if let Some(derivation) = &completeness.derivation {
            self.derivation(&essential, derivation)?;
        }
        Ok(())
    }

    fn gap(&mut self, pencil: &Pencil, gap: &'a Gap) -> Result<(), Rejection> {
        let system = JacobianSystem::new(pencil, self.context)?;
        let mut names = self.names_in(pencil);
        names.truncate(system.variables);
        let lemma = self.lemma_in(
            names,
            system.goal(gap.lower.as_ref(), gap.upper.as_ref()),
            &gap.proof,
        );
        let end =
            |end: &Option<Rational>, infinite: &str| end.as_ref().map_or(infinite.into(), exact);
        self.say(format!(
            "No eigenvalue lies from ${}$ to ${}$, by {lemma}, whose equalities hold at every eigenpair.",
            end(&gap.lower, "-∞"),
            end(&gap.upper, "∞")
        ));
        Ok(())
    }

    fn count(&mut self, pencil: &Pencil, count: &Count) {
        let real = count.boxes.iter().filter(|disc| disc.is_real()).count();
        self.say(format!(
            "The certificate has {} around real eigenvectors, and {} around pairs of conjugate ones. Each passes Krawczyk's test, \
             and no two hold the same eigenvector up to scale. Together they reach the Bézout number {}, which leaves no room for \
             another solution. The eigenvalues of the real ones are all accounted for.",
            counted(real, "polydisc"),
            count.boxes.len() - real,
            pencil.bezout_number().unwrap_or_default()
        ));
    }

    fn derivation(&mut self, pencil: &Pencil, derivation: &Derivation) -> Result<(), Rejection> {
        let eliminant = derivation.eliminant(pencil, self.context)?.in_variable(0);
        self.say(format!(
            "Combinations of the eigenvalue equations vanish at every eigenpair. In {}, the certificate derives that \
             every eigenvalue is a root of",
            counted(derivation.steps.len(), "step")
        ));
        let lambda = self.fresh("λ");
        self.formula(vec![eliminant.show(&|_| lambda.clone())]);
        self.say("By Descartes' rule of signs, it has no real root in the part of the range that is left.");
        Ok(())
    }
}

/// The centre of a real box as an eigenvector. The place of the pivot holds the eigenvalue.
fn direction(disc: &Disc) -> String {
    let coordinate = |(index, [real, _]): (usize, &[Rational; 2])| {
        if index == disc.pivot {
            "1".into()
        } else {
            float(real.to_f64())
        }
    };
    tuple(disc.center.iter().enumerate().map(coordinate))
}
