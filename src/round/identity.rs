//! Rounding and projection (Peyrl and Parrilo, 2008): round the Gram matrices to a grid, then put
//! the residual back exactly. The result stays semidefinite if the solution is interior.

use std::collections::BTreeMap;

use super::gram::{Matrix, explicit_squares, factored_squares, least_eigenvalue};
use super::numbers::nearest_integer;
use crate::check::identity::{Identity, Squares};
use crate::check::{Context, Goal};
use crate::exact::{Monomial, Polynomial, Rational};
use crate::relax::gram::{Column, GramProgram, Role};
use crate::relax::ideal::{Ideal, Swelling};
use crate::relax::lasserre::{Relaxation, rational_model};
use crate::solve::Control;
use crate::solve::dense::Wide;
use crate::solve::sdp::BlockValue;

/// Programs up to this many unknowns first try coarse grids, which give squares that can be read.
const SMALL_PROGRAM: usize = 500;
/// Those grids, in bits.
const COARSE_GRIDS: [i64; 5] = [2, 4, 6, 9, 12];
/// The bits added to the grid that the least eigenvalue calls for, in case the projection
/// magnifies the rounding errors.
const EXTRA_BITS: [i64; 3] = [0, 10, 26];
/// Blocks up to this side are always written as explicit squares.
const EXPLICIT_SIDE: usize = 2;

/// Rounds solutions of the Gram programs of one relaxation.
pub struct Rounding<'a> {
    pub relaxation: &'a Relaxation,
    pub context: &'a Context<'a>,
    pub control: &'a Control,
}

impl Rounding<'_> {
    /// An identity for s·p, in the variables of the problem, without the proof about s.
    pub fn identity(&self, program: &GramProgram, primal: &[BlockValue]) -> Option<Identity> {
        let coarse = program.columns.len() <= SMALL_PROGRAM && !self.relaxation.is_approximate();
        let coarse = COARSE_GRIDS
            .iter()
            .filter(|_| coarse)
            .map(|&bits| (bits, true));
        let needed = std::cell::LazyCell::new(|| needed_bits(program, primal));
        let fine = EXTRA_BITS
            .iter()
            .filter_map(|extra| Some(((*needed)? + extra, false)));
        let mut identity = coarse.chain(fine).find_map(|(bits, explicit)| {
            self.squares(program, &self.project(program, primal, bits)?, explicit)
        })?;

        let Relaxation { model, frame, .. } = self.relaxation;
        self.add_cofactors(&mut identity, model, &program.ideal)?;
        if self.relaxation.is_approximate() {
            self.absorb_residual(&mut identity, program)?;
        }
        identity.squares.retain(|squares| !squares.basis.is_empty());
        let bases = identity
            .squares
            .iter_mut()
            .flat_map(|squares| &mut squares.basis);
        bases
            .chain(identity.cofactors.iter_mut().map(|pair| &mut pair.1))
            .for_each(|p| *p = frame.undo(p));
        Some(identity)
    }

    /// Exact solutions of the equations, near the given ones.
    fn project(
        &self,
        program: &GramProgram,
        primal: &[BlockValue],
        bits: i64,
    ) -> Option<Vec<Matrix>> {
        let (up, down) = (
            Wide::from(2_f64.powi(bits as i32)),
            Rational::power_of_two(-bits),
        );
        let round = |column: &Column| {
            let value = Rational::from_wide(unknown(column, primal) * up)?;
            Some(Rational::from(nearest_integer(&value)) * &down)
        };
        let mut unknowns: Vec<Rational> =
            program.columns.iter().map(round).collect::<Option<_>>()?;
        let mut residual = program.rhs.clone();
        for (column, unknown) in program.columns.iter().zip(&unknowns) {
            column
                .entries
                .iter()
                .for_each(|(row, value)| residual[*row as usize] -= value * unknown);
        }
        for (column, change) in program.correction(&residual, self.control)? {
            unknowns[column] += change;
        }
        let zeros = |side: usize| vec![vec![Rational::ZERO; side]; side];
        let mut matrices: Vec<Matrix> = program
            .blocks
            .iter()
            .map(|block| zeros(block.basis.len()))
            .collect();
        let units: Vec<Rational> = program
            .blocks
            .iter()
            .map(|block| &block.scale / &self.relaxation.scale)
            .collect();
        for (column, unknown) in program.columns.iter().zip(unknowns) {
            let entry = unknown * share(column) * &units[column.block];
            matrices[column.block][column.j][column.i] = entry.clone();
            matrices[column.block][column.i][column.j] = entry;
        }
        Some(matrices)
    }

    /// One entry of `squares` for each block, unless a matrix is not semidefinite.
    fn squares(
        &self,
        program: &GramProgram,
        matrices: &[Matrix],
        explicit: bool,
    ) -> Option<Identity> {
        let mut identity = Identity::default();
        for (block, matrix) in program.blocks.iter().zip(matrices) {
            let Role::Product(constraints) = &block.role else {
                identity.margin = matrix[0][0].clone() * block.basis[0].as_rational()?.pow(2);
                identity.squares.push(Squares::default());
                continue;
            };
            let squares = match explicit
                || matrix.len() <= EXPLICIT_SIDE && !self.relaxation.is_approximate()
            {
                true => explicit_squares(matrix, &block.basis)?,
                false => factored_squares(matrix, &block.basis)?,
            };
            identity.squares.push(Squares {
                constraints: constraints.clone(),
                ..squares
            });
        }
        (identity.margin.is_positive() == self.relaxation.goal.strict).then_some(identity)
    }

    /// Cancels the part of the residual that lies in the ideal.
    fn add_cofactors(&self, identity: &mut Identity, goal: &Goal, ideal: &Ideal) -> Option<()> {
        if goal.set.equalities.is_empty() {
            return Some(());
        }
        for (constants, part) in by_constants(&-identity.residual(goal, self.context).ok()?) {
            let weight = Polynomial::from(constants);
            identity.cofactors.extend(
                ideal
                    .cofactors(&part)
                    .into_iter()
                    .map(|(j, q)| (j, q * &weight)),
            );
        }
        Some(())
    }

    /// Turns an identity for the model, or one that a rounded elimination left slightly wrong, into
    /// an exact one for all values of the constants.
    ///
    /// What is missing is Σ κ·r over monomials κ in the constants. With a number k near each κ, it
    /// is Σ (κ − k)·r + Σ k·r, and every part is tiny. So the remainders can take them.
    fn absorb_residual(&self, identity: &mut Identity, program: &GramProgram) -> Option<()> {
        let Relaxation { goal, .. } = self.relaxation;
        let plain = |role: &Role| matches!(role, Role::Product(list) if list.iter().all(|&i| !goal.set.inequalities[i].has_constants()));
        let places: Vec<usize> = (0..program.blocks.len())
            .filter(|&k| plain(&program.blocks[k].role))
            .collect();
        let blocks = places.iter().map(|&k| program.blocks[k].clone()).collect();
        let is_exact = |j: usize| {
            self.relaxation.swelling != Swelling::Round && !goal.set.equalities[j].has_constants()
        };
        let ideal = self.relaxation.recipe(is_exact).ideal(self.control).ok()?;
        let absorber = GramProgram::for_corrections(blocks, ideal, self.control).ok()?;

        let mut parts = vec![(Polynomial::one(), Polynomial::zero())];
        for (constants, part) in by_constants(&-identity.residual(goal, self.context).ok()?) {
            let constants = Polynomial::from(constants);
            let near = rational_model(&constants, self.context.constants);
            parts[0].1 += &(&near * &part);
            parts.push((constants - near, part));
        }
        for (weight, part) in parts.iter().filter(|part| !part.0.is_zero()) {
            for (column, change) in
                absorber.correction(&absorber.coordinates(part)?, self.control)?
            {
                let column = &absorber.columns[column];
                let entry =
                    weight.scaled(&(change * share(column) * &absorber.blocks[column.block].scale));
                if !entry.is_zero() {
                    identity.squares[places[column.block]]
                        .remainder
                        .push((column.j, column.i, entry));
                }
            }
        }
        self.add_cofactors(identity, goal, &absorber.ideal)?;
        // A solution that is barely interior has no room even for this.
        identity.check(goal, self.context).ok()
    }
}

/// The entry of the Gram matrix for 1 of the column's unknown.
fn share(column: &Column) -> Rational {
    if column.i == column.j {
        Rational::ONE
    } else {
        Rational::new(1, 2)
    }
}

fn unknown(column: &Column, primal: &[BlockValue]) -> Wide {
    let entry = primal[column.block].get(column.i, column.j);
    if column.i == column.j {
        entry
    } else {
        entry + entry
    }
}

/// A grid fine enough for the least eigenvalue, unless that is lost in the solver's residual.
fn needed_bits(program: &GramProgram, primal: &[BlockValue]) -> Option<i64> {
    let mut residual: Vec<Wide> = program.rhs.iter().map(Rational::to_wide).collect();
    for column in &program.columns {
        let unknown = unknown(column, primal);
        for (row, value) in &column.entries {
            residual[*row as usize] -= value.to_wide() * unknown;
        }
    }
    let error = residual
        .iter()
        .map(|entry| entry.to_f64().abs())
        .fold(0.0, f64::max);
    primal.iter().try_fold(0, |bits: i64, block| {
        let least = least_eigenvalue(&block.to_wide()).filter(|&least| least > error)?;
        Some(bits.max((16.0 * block.side() as f64 / least).log2().ceil() as i64))
    })
}

/// For each monomial in the constants, its coefficient as a polynomial in the variables.
fn by_constants(polynomial: &Polynomial) -> BTreeMap<Monomial, Polynomial> {
    let mut parts: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
    for (monomial, value) in polynomial.terms() {
        let (variables, constants) = monomial.split();
        parts
            .entry(constants)
            .or_default()
            .add_term(variables, value.clone());
    }
    parts
}
