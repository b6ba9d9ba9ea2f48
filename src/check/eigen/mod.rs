//! Real eigenvalues. Each enclosure is given an eigenpair. The list is complete when no eigenvalue
//! is left in the rest of the range, which the rules Gaps, Count and Derivation shrink in turn.

mod algebraic;
pub mod ball;
mod count;
mod derivation;
mod disc;
mod essential;
mod gaps;
mod pencil;
mod rest;

use serde::{Deserialize, Serialize};

use super::{Context, Eigenproblem, Rejection, Spectrum};
use crate::exact::{Interval, Rational};
pub use algebraic::AlgebraicPoint;
pub use count::Count;
pub use derivation::{Derivation, Step};
pub use disc::{Disc, DiscSystem, Reading};
pub use gaps::{Gap, JacobianSystem};
pub use pencil::Pencil;
use rest::Rest;

reasons! {
    Fault {
        OutOfOrder => "the enclosures are not disjoint and decreasing",
        WrongShape => "a part of the proof does not have the length that the claim needs",
        NotEnclosed { enclosure: usize } => "enclosure {enclosure} is not shown to hold an eigenvalue",
        NotContracted => "Krawczyk's test fails on a box",
        NoRoot => "the modulus of an algebraic point does not change sign on its interval",
        Violated { condition: usize } => "condition {condition} is not shown to hold at an algebraic point",
        OrderTooLow => "counting needs orders of at least 2",
        Miscounted { found: usize } => "the boxes hold {found} eigenpairs, which is not the Bézout number",
        Repeated => "two boxes are not shown to hold different eigenvectors",
        NeitherRealNorNot { disc: usize } => "box {disc} is shown neither to be real nor not to be",
        NotNormalised { disc: usize } => "box {disc} leaves open whether its eigenvector can be normalised",
        NotEliminated => "the derivation does not end in a nonzero polynomial in the eigenvalue alone",
        RootLeft => "the derived polynomial may have a root outside the enclosures and gaps",
        NotInKernel => "a vector of the kernel does not lead to fewer variables",
        Uncovered => "part of the range is neither enclosed nor shown to be free of eigenvalues",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// The binary places of the arithmetic on boxes.
    pub precision: u32,
    /// One for each enclosure.
    pub eigenpairs: Vec<Eigenpair>,
    /// Present exactly when the list is claimed to be complete.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub completeness: Option<Completeness>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Eigenpair {
    Box(Disc),
    Algebraic(AlgebraicPoint),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Completeness {
    /// Directions along which A is constant. The other fields are about the variables that remain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kernel: Vec<Vec<Rational>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gaps: Vec<Gap>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<Count>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub derivation: Option<Derivation>,
}

impl Proof {
    pub fn check(
        &self,
        problem: &Eigenproblem,
        variables: usize,
        spectrum: &Spectrum,
        context: &Context,
    ) -> Result<(), Rejection> {
        let enclosures = &spectrum.enclosures;
        require!(
            enclosures.is_sorted_by(|a, b| a.lower() > b.upper()),
            Fault::OutOfOrder
        );
        require!(self.eigenpairs.len() == enclosures.len(), Fault::WrongShape);
        require!(
            self.completeness.is_some() == spectrum.complete,
            Rejection::Mismatch
        );
        let pencil = Pencil::new(problem, variables);
        if let Some(completeness) = &self.completeness {
            completeness.check(problem, &pencil, enclosures, self.precision, context)?;
        }

        let mut system = None;
        for (index, (eigenpair, enclosure)) in self.eigenpairs.iter().zip(enclosures).enumerate() {
            let values = match eigenpair {
                Eigenpair::Algebraic(point) => vec![point.check(&pencil, context)?],
                Eigenpair::Box(disc) => {
                    let system = match &mut system {
                        Some(system) => system,
                        empty => empty.insert(DiscSystem::new(&pencil, self.precision, context)?),
                    };
                    system.check(disc, context)?;
                    let readings = system.readings(disc, context)?.into_iter().flatten();
                    readings
                        .filter(|reading| reading.feasible == Some(true))
                        .map(|reading| reading.value)
                        .collect()
                }
            };
            // If the list is complete, an eigenvalue that is in no other enclosure is in this one.
            let belongs = |value: &Interval| match spectrum.complete {
                true => {
                    let mut neighbours = [index.wrapping_sub(1), index + 1]
                        .into_iter()
                        .filter_map(|k| enclosures.get(k));
                    value.overlaps(enclosure) && !neighbours.any(|other| value.overlaps(other))
                }
                false => enclosure.contains(value.lower()) && enclosure.contains(value.upper()),
            };
            let enclosed = values
                .iter()
                .any(|value| problem.admits(value) && belongs(value));
            require!(enclosed, Fault::NotEnclosed { enclosure: index });
        }
        Ok(())
    }
}

impl Completeness {
    fn check(
        &self,
        problem: &Eigenproblem,
        pencil: &Pencil,
        enclosures: &[Interval],
        precision: u32,
        context: &Context,
    ) -> Result<(), Rejection> {
        let mut essential = pencil.clone();
        for direction in &self.kernel {
            essential = essential.restricted(direction, context)?.0;
        }
        // The essential variables tell nothing about the eigenvalue 0.
        for gap in &self.gaps {
            gap.check(if gap.holds_zero() { pencil } else { &essential }, context)?;
        }
        let mut rest = Rest::new(problem, enclosures, &self.gaps);
        require!(
            self.kernel.is_empty() || !rest.meets(&Interval::default()),
            Fault::Uncovered
        );
        if let Some(count) = &self.count {
            rest = rest.within(&count.check(&essential, precision, context)?, context)?;
        }
        match &self.derivation {
            Some(derivation) => derivation.check(&essential, &rest, context),
            None if rest.is_empty() => Ok(()),
            None => Err(Fault::Uncovered.into()),
        }
    }
}

impl Eigenproblem {
    /// Whether the whole interval is in the range that was asked for.
    pub fn admits(&self, value: &Interval) -> bool {
        self.above
            .as_ref()
            .is_none_or(|least| least <= value.lower())
            && self.below.as_ref().is_none_or(|most| value.upper() <= most)
    }
}
