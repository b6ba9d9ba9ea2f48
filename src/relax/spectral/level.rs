//! One level of a [`Hierarchy`], and the choice among the ways to its least eigenvalue.

use std::cell::OnceCell;

use super::matrix::{FormMatrix, lift};
use super::{Hierarchy, Penalty, unlimited};
use crate::check::spectral::Basis;
use crate::exact::{Constants, MAX_DEGREE};
use crate::solve::lanczos::{self, Failure, Lift, LiftedOperator, Operator, SparseSymmetric};
use crate::solve::{Control, Phase};

/// The most rows. The vectors, monomials and sparse matrices take about 1 kB for each.
const MAX_DIMENSION: usize = 4_000_000;
/// The most entries in the table of a lift, at 16 bytes each while it is built.
const MAX_TABLE: usize = 100_000_000;
/// The most terms in the assembled matrices together. About a third remain as distinct entries.
const MAX_TERMS: usize = 150_000_000;

/// From this level on, shift-and-invert beats plain Lanczos if the monomials form a line or a plane.
/// In more dimensions the factor fills in too fast.
const HIGH_LEVEL: u32 = 24;
/// A level this many times lower supplies the shift. Its bound is lower, and costs next to nothing.
const LEVEL_RATIO: u32 = 4;

/// The weights of the penalties whose eigenvalues are extrapolated to an infinite weight. The error
/// is the square of their inverses, plus rounding in proportion to them.
const WEIGHTS: [f64; 2] = [1e6, 1e7];

/// Which eigenvalue gives the bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variant {
    /// The greatest γ with P − γN ⪰ 0, as in the paper.
    Pencil,
    /// The greatest c + t with P − cN − tI ⪰ 0, for this c.
    Plain(f64),
}

/// The result of one level, in the units of the normalised form.
#[derive(Clone, Copy, Debug)]
pub struct Eigenvalue {
    pub variant: Variant,
    /// γ or c + t. It is infinite if the equations leave no subspace.
    pub value: f64,
    /// With penalties of weight w in place of the restriction, the value is lower by `give` / w.
    pub give: f64,
}

/// The matrices of one level. Each is built when it is first needed.
pub struct Level<'a> {
    pub hierarchy: &'a Hierarchy,
    pub number: u32,
    lift: Lift,
    unit: SparseSymmetric,
    objective: OnceCell<SparseSymmetric>,
    /// The sum of the lifts of the [`Level::penalties`].
    penalty: Option<SparseSymmetric>,
}

impl Hierarchy {
    /// How many copies of a matrix on `inner` its lift adds up.
    fn maps(&self, inner: &Basis, level: u32) -> usize {
        let sizes = self.sizes.iter().zip(inner.degrees());
        let counts =
            sizes.map(|(&size, degree)| super::monomial_count(size, self.degree(level) - degree));
        counts.fold(1, usize::saturating_mul)
    }

    /// The equations whose degree the level reaches.
    fn penalties_at(&self, level: u32) -> impl Iterator<Item = &Penalty> {
        let reached = move |penalty: &&Penalty| {
            penalty
                .basis
                .degrees()
                .iter()
                .all(|&degree| degree <= self.degree(level))
        };
        self.penalties.iter().filter(reached)
    }

    /// The number of terms in the lifts of the equations, and of a form with so many entries.
    fn terms(&self, entries: usize, level: u32) -> usize {
        let terms = |inner: &Basis, entries: usize| {
            self.maps(inner, level)
                .saturating_mul(entries.max(inner.count()))
        };
        let penalties = self
            .penalties_at(level)
            .map(|penalty| terms(&penalty.basis, penalty.matrix.entry_count()));
        penalties.fold(terms(&self.basis, entries), usize::saturating_add)
    }

    /// Whether the level fits in memory, as far as can be told without building it.
    pub fn admits(&self, level: u32) -> bool {
        self.degree(level) <= MAX_DEGREE
            && self.dimension(level) <= MAX_DIMENSION
            && self
                .maps(&self.basis, level)
                .saturating_mul(self.unit.dimension())
                <= MAX_TABLE
            && self.terms(self.unit.entry_count(), level) <= MAX_TERMS
    }

    /// Builds the tables of a level.
    pub fn level(&self, number: u32, control: &Control) -> Result<Level<'_>, Failure> {
        if !self.admits(number) {
            return Err(Failure::TooLarge);
        }
        control.timed(Phase::Build, || {
            let no_constants = Constants::default();
            let context = unlimited(&no_constants);
            let degrees = vec![self.degree(number); self.sizes.len()];
            let basis =
                Basis::new(&self.sizes, &degrees, &context).map_err(|_| Failure::TooLarge)?;
            let lift_of =
                |inner| lift(&basis, inner, self.copies, &context).map_err(|_| Failure::TooLarge);
            let mut penalty: Option<SparseSymmetric> = None;
            for Penalty { basis, matrix, .. } in self.penalties_at(number) {
                let lifted = lift_of(basis)?.assemble(matrix);
                penalty = Some(penalty.map(|sum| sum.plus(1.0, &lifted)).unwrap_or(lifted));
            }
            let lift = lift_of(&self.basis)?;
            let unit = lift.assemble(&self.unit);
            Ok(Level {
                hierarchy: self,
                number,
                lift,
                unit,
                objective: OnceCell::new(),
                penalty,
            })
        })
    }
}

impl Level<'_> {
    /// The equations that this level takes account of.
    pub fn penalties(&self) -> impl Iterator<Item = &Penalty> {
        self.hierarchy.penalties_at(self.number)
    }

    /// The number of terms that assembling the objective and the equations adds up.
    pub fn terms(&self) -> usize {
        let hierarchy = self.hierarchy;
        hierarchy.terms(
            hierarchy
                .objective_entries
                .max(hierarchy.unit.entry_count()),
            self.number,
        )
    }

    /// An order of the monomials that keeps a Cholesky factor sparse, and the products it takes.
    pub fn elimination_order(&self) -> Result<(Vec<u32>, u64), Failure> {
        let mut pattern = self.assembled()?.plus(1.0, &self.unit);
        if let Some(penalty) = &self.penalty {
            pattern = pattern.plus(1.0, penalty);
        }
        let analysis = pattern.analyse()?;
        let copies = self.hierarchy.copies;
        let first_copies = analysis.order().into_iter().filter(|row| row % copies == 0);
        let products = analysis
            .column_counts()
            .into_iter()
            .map(|count| (count as u64).pow(2) / 2);
        Ok((
            first_copies.map(|row| (row / copies) as u32).collect(),
            products.sum(),
        ))
    }

    pub fn solve(
        &self,
        variant: Variant,
        seed: u64,
        control: &Control,
    ) -> Result<Eigenvalue, Failure> {
        let shift = match variant {
            Variant::Pencil => 0.0,
            Variant::Plain(shift) => shift,
        };
        let least = |weight| Ok(shift + self.least(variant, weight, seed, control)?);
        if self.penalty.is_none() {
            return Ok(Eigenvalue {
                variant,
                value: least(0.0)?,
                give: 0.0,
            });
        }
        let [light, heavy] = WEIGHTS;
        let (low, high) = (least(light)?, least(heavy)?);
        // Without a subspace on which the penalties vanish, the eigenvalue grows with their weight.
        if low > light.cbrt() && high > low * (heavy / light).sqrt() {
            return Ok(Eigenvalue {
                variant,
                value: f64::INFINITY,
                give: 0.0,
            });
        }
        let give = (high - low).max(0.0) / (light.recip() - heavy.recip());
        Ok(Eigenvalue {
            variant,
            value: high + give / heavy,
            give,
        })
    }

    /// The least eigenvalue of the variant, with the penalties at this weight.
    fn least(
        &self,
        variant: Variant,
        weight: f64,
        seed: u64,
        control: &Control,
    ) -> Result<f64, Failure> {
        let penalty = self.penalty.as_ref().filter(|_| weight > 0.0);
        let freedom: usize = self.hierarchy.sizes.iter().map(|size| size - 1).sum();
        if freedom <= 2 && self.number >= HIGH_LEVEL {
            let lower = self.hierarchy.level(self.number / LEVEL_RATIO, control)?;
            let below = lower.least(variant, weight, seed, control)?;
            match self.by_blocks(
                variant,
                penalty.map(|matrix| (weight, matrix)),
                Some(below),
                seed,
                control,
            ) {
                Err(Failure::TooLarge) if penalty.is_none() => {}
                result => return result,
            }
        }
        match (penalty, &self.hierarchy.objective) {
            // Penalties widen the spectrum too far for plain Lanczos.
            (Some(matrix), _) => {
                let below = self.least(variant, 0.0, seed, control)?;
                self.by_blocks(variant, Some((weight, matrix)), Some(below), seed, control)
            }
            (None, FormMatrix::Sparse(_)) => self.by_blocks(variant, None, None, seed, control),
            (None, FormMatrix::Dense(inner)) => control.timed(Phase::Solve, || {
                let objective = LiftedOperator {
                    lift: &self.lift,
                    inner,
                };
                match variant {
                    Variant::Pencil => lanczos::least_eigenvalue(
                        &objective,
                        Some(&self.unit.inverse()?),
                        seed,
                        control,
                    ),
                    Variant::Plain(shift) => lanczos::least_eigenvalue(
                        &Shifted {
                            objective,
                            shift,
                            unit: &self.unit,
                        },
                        None,
                        seed,
                        control,
                    ),
                }
            }),
        }
    }

    fn by_blocks(
        &self,
        variant: Variant,
        penalty: Option<(f64, &SparseSymmetric)>,
        below: Option<f64>,
        seed: u64,
        control: &Control,
    ) -> Result<f64, Failure> {
        let objective = control.timed(Phase::Build, || self.assembled())?;
        control.timed(Phase::Solve, || {
            let penalised = penalty.map(|(weight, matrix)| objective.plus(weight, matrix));
            let matrix = penalised.as_ref().unwrap_or(objective);
            match variant {
                Variant::Pencil => {
                    lanczos::least_by_blocks(matrix, &self.unit, below, seed, control)
                }
                Variant::Plain(shift) => {
                    let identity = SparseSymmetric::identity(self.lift.dimension);
                    lanczos::least_by_blocks(
                        &matrix.plus(-shift, &self.unit),
                        &identity,
                        below,
                        seed,
                        control,
                    )
                }
            }
        })
    }

    fn assembled(&self) -> Result<&SparseSymmetric, Failure> {
        if self.terms() > MAX_TERMS {
            return Err(Failure::TooLarge);
        }
        Ok(self
            .objective
            .get_or_init(|| self.lift.assemble(&self.hierarchy.objective.sparse())))
    }
}

/// P − cN.
struct Shifted<'a> {
    objective: LiftedOperator<'a>,
    shift: f64,
    unit: &'a SparseSymmetric,
}

impl Operator for Shifted<'_> {
    fn dimension(&self) -> usize {
        self.unit.dimension()
    }

    fn apply(&self, vector: &[f64], image: &mut [f64]) {
        self.objective.apply(vector, image);
        for (row, entry) in image.iter_mut().enumerate() {
            *entry -= self.shift
                * self
                    .unit
                    .row(row)
                    .map(|(column, value)| value * vector[column])
                    .sum::<f64>();
        }
    }
}
