//! What determines the [`Ideal`] of a relaxation, so that a costly elimination is done once for
//! all the relaxations of a question that share it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::Obstacle;
use super::ideal::{Ideal, Swelling};
use super::monomials::{SignSymmetry, count};
use crate::exact::{Polynomial, Var};
use crate::solve::Control;

/// The most multiples of equalities that are eliminated.
const MAX_MULTIPLES: f64 = 2e6;
/// Enough for the orders through which one hierarchy climbs.
const REMEMBERED: usize = 6;

/// Numbered equalities, and the variables by whose monomials they are multiplied.
#[derive(PartialEq)]
pub struct Group {
    pub equalities: Vec<(usize, Polynomial)>,
    pub variables: Vec<Var>,
}

#[derive(PartialEq)]
pub struct Recipe {
    pub groups: Vec<Group>,
    pub degree: u32,
    pub symmetry: SignSymmetry,
    pub swelling: Swelling,
}

impl Recipe {
    pub fn ideal(&self, control: &Control) -> Result<Ideal, Obstacle> {
        let mut ideal = Ideal::new(self.swelling);
        for Group {
            equalities,
            variables,
        } in &self.groups
        {
            let shifts = |(_, h): &(usize, Polynomial)| {
                count(variables.len(), self.degree.saturating_sub(h.degree()))
            };
            let multiples: f64 = equalities.iter().map(shifts).sum();
            if multiples > MAX_MULTIPLES {
                return Err(Obstacle::TooLarge(format!(
                    "{multiples:.1e} multiples of the equalities"
                )));
            }
            let numbered: Vec<_> = equalities.iter().map(|(j, h)| (*j, h)).collect();
            let symmetry = Some(&self.symmetry);
            if ideal
                .extend(&numbered, variables, self.degree, symmetry, control)
                .is_none()
            {
                Obstacle::unless_stopped(control)?;
                return Err(Obstacle::Swollen);
            }
        }
        Ok(ideal)
    }
}

/// The latest eliminations that ran to their end, or to a refusal to swell.
#[derive(Default)]
pub struct Ideals(Mutex<VecDeque<(Recipe, Option<Arc<Ideal>>)>>);

impl Ideals {
    pub fn of(&self, recipe: Recipe, control: &Control) -> Result<Arc<Ideal>, Obstacle> {
        let latest = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = latest().iter().find(|entry| entry.0 == recipe) {
            return known.clone().ok_or(Obstacle::Swollen);
        }
        let ideal = match recipe.ideal(control) {
            Ok(ideal) => Some(Arc::new(ideal)),
            Err(Obstacle::Swollen) => None,
            Err(obstacle) => return Err(obstacle),
        };
        let mut latest = latest();
        latest.truncate(REMEMBERED - 1);
        latest.push_front((recipe, ideal.clone()));
        ideal.ok_or(Obstacle::Swollen)
    }
}
