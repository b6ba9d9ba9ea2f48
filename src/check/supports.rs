//! The rule Supports (Dickinson, 2019). If a symmetric matrix A is not copositive, there is a
//! smallest index set I on which it is not. Then no u supported in I has a positive entry and
//! (Au)ᵢ ≥ 0 for all i in I. The certificate is a tree of cases that leaves no room for I.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Context, Goal, Rejection};
use crate::exact::{Polynomial, Rational};

/// The largest side of a matrix, which bounds memory.
pub const MAX_SIDE: usize = 2_000;
/// The steps to compare two short entries.
const COMPARISON_STEPS: u64 = 10;

reasons! {
    Fault {
        WrongGoal => "the goal is not that a quadratic form is nonnegative on the orthant",
        NotFree { step: usize } => "step {step} branches on an index that is not free",
        BadVector { step: usize } => "the vector of step {step} has the wrong length or no positive entry",
        NotCovered { step: usize, index: usize } => "at step {step}, entry {index} of Au is not shown to be nonnegative",
        BadClasses { step: usize } => "the classes of step {step} are not a partition of the free indices",
        NotDominant { step: usize } => "the classes of step {step} do not give a diagonally dominant matrix",
        WrongLength => "the steps do not form one whole tree",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Supports {
    /// The tree, each branch followed by its first case and then its second.
    pub steps: Vec<Step>,
}

/// What is done with the case that I holds all chosen indices, and otherwise only free ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// First the index is chosen, and those that [`Matrix::excludes`] with it are no longer free.
    /// Then it is left out.
    Branch(usize),
    /// u on the chosen indices, in the order of choice. Au ≥ 0 on them, and also on the free ones
    /// unless uᵀAu < 0: A is semidefinite on every proper subset of I.
    Vector(Vec<Polynomial>),
    /// A partition of the free indices; each chosen index is a class too. The least entries
    /// between classes are a diagonally dominant matrix, once the positive ones off the diagonal
    /// are dropped. So A is copositive on all these indices.
    Classes(Vec<Vec<usize>>),
}

impl Supports {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        require!(goal.is_on_orthant() && !goal.strict, Fault::WrongGoal);
        let matrix = Matrix::of(&goal.polynomial, goal.variables, context)?;
        let mut waiting = vec![(Vec::new(), Vec::from_iter(0..goal.variables))];
        for (step, action) in self.steps.iter().enumerate() {
            let (chosen, mut free) = waiting.pop().ok_or(Fault::WrongLength)?;
            match action {
                &Step::Branch(index) => {
                    context.charge_arithmetic(chosen.len() / 64 + free.len() / 4, matrix.bits)?;
                    let place = free.binary_search(&index);
                    free.remove(place.map_err(|_| Fault::NotFree { step })?);
                    let mut beside = free.clone();
                    beside.retain(|&other| !matrix.excludes(index, other));
                    let with = [&chosen[..], &[index]].concat();
                    waiting.extend([(chosen, free), (with, beside)]);
                }
                Step::Vector(u) => matrix.check_vector(step, u, &chosen, &free, context)?,
                Step::Classes(classes) => {
                    let mut members = classes.concat();
                    members.sort_unstable();
                    require!(
                        members == free && classes.iter().all(|class| !class.is_empty()),
                        Fault::BadClasses { step }
                    );
                    let all = chosen.chunks(1).chain(classes.iter().map(Vec::as_slice));
                    require!(
                        matrix.is_dominant(&all.collect::<Vec<_>>(), context)?,
                        Fault::NotDominant { step }
                    );
                }
            }
        }
        require!(waiting.is_empty(), Fault::WrongLength);
        Ok(())
    }
}

/// The symmetric matrix of a quadratic form. Indices must be below its side.
pub struct Matrix {
    /// Each entry, or a lower bound on it if it is in `irrational`.
    least: Vec<Vec<Rational>>,
    irrational: BTreeMap<(usize, usize), Polynomial>,
    /// The length of the longest number in `least`.
    bits: u64,
}

impl Matrix {
    pub fn of(form: &Polynomial, side: usize, context: &Context) -> Result<Self, Rejection> {
        require!(
            side <= MAX_SIDE,
            Rejection::TooLarge("the side of a matrix")
        );
        context.within(form, side)?;
        context.charge([side as u64, side as u64, COMPARISON_STEPS])?;
        let mut least = vec![vec![Rational::ZERO; side]; side];
        let mut irrational: BTreeMap<(usize, usize), Polynomial> = BTreeMap::new();
        for (monomial, value) in form.terms() {
            let (variables, constants) = monomial.split();
            let (i, j, value) = match *variables.powers() {
                [(i, 2)] => (i as usize, i as usize, value.clone()),
                [(i, 1), (j, 1)] => (i as usize, j as usize, value * Rational::new(1, 2)),
                _ => return Err(Fault::WrongGoal.into()),
            };
            if constants.is_one() {
                (least[i][j], least[j][i]) = (value.clone(), value);
            } else {
                irrational
                    .entry((i, j))
                    .or_default()
                    .add_term(constants, value);
            }
        }
        for (&(i, j), entry) in &mut irrational {
            *entry += &least[i][j].clone().into();
            let bound = context.range(entry, &[])?.lower().clone();
            (least[i][j], least[j][i]) = (bound.clone(), bound);
        }
        let bits = least.iter().flatten().map(Rational::bits).max();
        Ok(Self {
            least,
            irrational,
            bits: bits.unwrap_or(0),
        })
    }

    pub fn entry(&self, i: usize, j: usize) -> Polynomial {
        let irrational = self.irrational.get(&(i.min(j), i.max(j))).cloned();
        irrational.unwrap_or_else(|| self.least[i][j].clone().into())
    }

    /// Whether Aᵢᵢ, Aⱼⱼ and Aᵢⱼ are rational with Aᵢᵢ + Aⱼⱼ ≤ 2Aᵢⱼ. The form is then concave along
    /// eᵢ − eⱼ, so I does not hold both indices.
    pub fn excludes(&self, i: usize, j: usize) -> bool {
        let places = [(i, i), (j, j), (i.min(j), i.max(j))];
        let a = &self.least;
        &a[i][i] - &a[i][j] <= &a[i][j] - &a[j][j]
            && !places.iter().any(|at| self.irrational.contains_key(at))
    }

    /// Entry `row` of Au, for u on the indices of `support`.
    pub fn image(
        &self,
        row: usize,
        u: &[Polynomial],
        support: &[usize],
        context: &Context,
    ) -> Result<Polynomial, Rejection> {
        let mut sum = Polynomial::zero();
        context.charge([u.len() as u64, COMPARISON_STEPS])?;
        for (value, &column) in u.iter().zip(support).filter(|pair| !pair.0.is_zero()) {
            context.add_product(&mut sum, value, &self.entry(row, column))?;
        }
        Ok(sum)
    }

    fn check_vector(
        &self,
        step: usize,
        u: &[Polynomial],
        chosen: &[usize],
        free: &[usize],
        context: &Context,
    ) -> Result<(), Rejection> {
        let mut positive = false;
        for value in u {
            context.within(value, 0)?;
            positive = positive || context.is_positive(value)?;
        }
        require!(
            positive && u.len() == chosen.len(),
            Fault::BadVector { step }
        );
        let covered = |index: usize| {
            let image = self.image(index, u, chosen, context)?;
            require!(
                context.is_nonnegative(&image)?,
                Fault::NotCovered { step, index }
            );
            Ok::<_, Rejection>(image)
        };
        let mut quadratic = Polynomial::zero();
        for (value, &index) in u.iter().zip(chosen) {
            context.add_product(&mut quadratic, value, &covered(index)?)?;
        }
        if context.is_positive(&-quadratic)? {
            return Ok(());
        }
        free.iter().try_for_each(|&index| covered(index).map(drop))
    }

    fn is_dominant(&self, classes: &[&[usize]], context: &Context) -> Result<bool, Rejection> {
        let size = classes.iter().map(|class| class.len() as u64).sum();
        let words = self.bits / 64;
        context.charge([size, size, COMPARISON_STEPS + 100 * words * words])?;
        for (a, rows) in classes.iter().enumerate() {
            let mut excess = Rational::ZERO;
            for (b, columns) in classes.iter().enumerate() {
                let entries = rows
                    .iter()
                    .flat_map(|&i| columns.iter().map(move |&j| &self.least[i][j]));
                if let Some(least) = entries.min().filter(|least| a == b || least.is_negative()) {
                    if excess.bits() > 64 {
                        context.charge_arithmetic(1, excess.bits() + self.bits)?;
                    }
                    excess += least;
                }
            }
            if excess.is_negative() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
