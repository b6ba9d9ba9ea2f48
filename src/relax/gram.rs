//! The Gram matrix method (Choi, Lam and Reznick, 1995): target = Σ product · bᵀGb modulo the
//! equalities is one linear equation in the matrices G for each monomial.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Obstacle;
use super::ideal::Ideal;
use super::monomials::as_monomial;
use super::pivots::{Pivots, SparseColumn};
use super::pruning::prune;
use crate::exact::{Monomial, Polynomial, Rational};
use crate::solve::Control;
use crate::solve::sdp::{Block, Entry, Program};

/// One sum of squares.
#[derive(Clone, Debug)]
pub struct GramBlock {
    pub role: Role,
    /// `scale` times the product of the inequalities.
    pub product: Polynomial,
    pub scale: Rational,
    pub basis: Vec<Polynomial>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// The multiplier of the product of these inequalities.
    Product(Vec<usize>),
    /// The constant ε that makes an inequality strict.
    Margin,
}

/// The normal form of product · bᵢ · bⱼ, for i ≤ j. Its unknown is Gᵢᵢ, or 2Gᵢⱼ off the diagonal.
#[derive(Clone, Debug)]
pub struct Column {
    pub block: usize,
    pub i: usize,
    pub j: usize,
    pub entries: SparseColumn,
}

/// The equations for the Gram matrices, in exact numbers.
pub struct GramProgram {
    pub blocks: Vec<GramBlock>,
    pub columns: Vec<Column>,
    pub rhs: Vec<Rational>,
    pub target: Polynomial,
    pub ideal: Arc<Ideal>,
    rows: Rows,
    pivots: Pivots,
    objective: Option<Objective>,
}

/// Maximising γ in target − γ · slope. One row gives γ = offset − Σ cost · unknown, and γ is
/// eliminated from the others.
struct Objective {
    row: u32,
    slope: SparseColumn,
    offset: Rational,
    costs: Vec<Rational>,
}

/// The monomials of the equations, with the normal form of each monomial met so far.
#[derive(Default)]
struct Rows {
    monomials: Vec<Monomial>,
    forms: FxHashMap<Monomial, SparseColumn>,
}

impl Rows {
    fn column(
        &mut self,
        terms: impl Iterator<Item = (Monomial, Rational)>,
        ideal: &Ideal,
    ) -> SparseColumn {
        let mut entries = Vec::new();
        for (monomial, factor) in terms {
            if !self.forms.contains_key(&monomial) {
                let form = if let Some(lowered) = ideal.lowered(&monomial) {
                    let form = self.column(lowered.into_iter(), ideal).into_iter();
                    form.map(|(row, value)| (row, ideal.shortened(value)))
                        .collect()
                } else {
                    self.monomials.push(monomial.clone());
                    vec![(self.monomials.len() as u32 - 1, Rational::ONE)]
                };
                self.forms.insert(monomial.clone(), form);
            }
            entries.extend(
                self.forms[&monomial]
                    .iter()
                    .map(|(row, value)| (*row, value * &factor)),
            );
        }
        merged(entries)
    }

    fn columns(
        &mut self,
        blocks: &[GramBlock],
        ideal: &Ideal,
        control: &Control,
    ) -> Result<Vec<Column>, Obstacle> {
        let mut columns: Vec<Column> = Vec::new();
        for (block, squares) in blocks.iter().enumerate() {
            // Many pairs of monomials have the same product, and its normal form can be long.
            let mut first_with: FxHashMap<Monomial, usize> = FxHashMap::default();
            for (j, right) in squares.basis.iter().enumerate() {
                Obstacle::unless_stopped(control)?;
                let weighted = right * &squares.product;
                for (i, left) in squares.basis[..=j].iter().enumerate() {
                    let pair = as_monomial(left)
                        .zip(as_monomial(right))
                        .filter(|_| !ideal.is_empty());
                    let first =
                        pair.map(|(a, b)| *first_with.entry(a * b).or_insert(columns.len()));
                    let terms = left
                        .terms()
                        .flat_map(|(a, c)| weighted.terms().map(move |(b, d)| (a * b, c * d)));
                    let entries = match first.and_then(|first| columns.get(first)) {
                        Some(earlier) => earlier.entries.clone(),
                        None => self.column(terms, ideal),
                    };
                    columns.push(Column {
                        block,
                        i,
                        j,
                        entries,
                    });
                }
            }
        }
        Ok(columns)
    }
}

fn entries(columns: &[Column]) -> Vec<&SparseColumn> {
    columns.iter().map(|column| &column.entries).collect()
}

fn merged(mut entries: SparseColumn) -> SparseColumn {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += &next.1;
        }
        same
    });
    entries.retain(|entry| !entry.1.is_zero());
    entries
}

fn spread(column: SparseColumn, rows: usize) -> Vec<Rational> {
    let mut dense = vec![Rational::ZERO; rows];
    column
        .into_iter()
        .for_each(|(row, value)| dense[row as usize] = value);
    dense
}

impl GramProgram {
    /// With a slope the program maximises γ in target − γ · slope; without, it has no objective.
    pub fn new(
        mut blocks: Vec<GramBlock>,
        ideal: Arc<Ideal>,
        target: Polynomial,
        slope: Option<&Polynomial>,
        control: &Control,
    ) -> Result<Self, Obstacle> {
        let mut rows = Rows::default();
        let mut rhs = rows.column(target.clone().into_terms(), &ideal);
        let slope = slope.map(|slope| rows.column(slope.clone().into_terms(), &ideal));
        let mut columns = rows.columns(&blocks, &ideal, control)?;
        let count = rows.monomials.len();
        let mut forced = vec![true; count];
        rhs.iter()
            .chain(slope.iter().flatten())
            .for_each(|entry| forced[entry.0 as usize] = false);
        prune(&mut blocks, &mut columns, &forced);

        let objective = slope.and_then(|slope| Objective::eliminate(slope, &mut columns, &mut rhs));
        let rhs = spread(rhs, count);
        let pivots = Pivots::new(count, &entries(&columns), control).ok_or(Obstacle::Stopped)?;
        if !pivots.spans(&rhs) {
            return Err(Obstacle::Infeasible);
        }
        Ok(Self {
            blocks,
            columns,
            rhs,
            target,
            ideal,
            rows,
            pivots,
            objective,
        })
    }

    /// The equations of these very blocks, for [`GramProgram::correction`] alone.
    pub fn for_corrections(
        blocks: Vec<GramBlock>,
        ideal: Ideal,
        control: &Control,
    ) -> Result<Self, Obstacle> {
        let mut rows = Rows::default();
        let columns = rows.columns(&blocks, &ideal, control)?;
        let rhs = vec![Rational::ZERO; rows.monomials.len()];
        let pivots =
            Pivots::new(rhs.len(), &entries(&columns), control).ok_or(Obstacle::Stopped)?;
        let (target, ideal) = (Polynomial::zero(), Arc::new(ideal));
        Ok(Self {
            blocks,
            columns,
            rhs,
            target,
            ideal,
            rows,
            pivots,
            objective: None,
        })
    }

    /// The same identity over smaller bases.
    pub fn restricted(&self, blocks: Vec<GramBlock>, control: &Control) -> Result<Self, Obstacle> {
        Self::new(
            blocks,
            self.ideal.clone(),
            self.target.clone(),
            None,
            control,
        )
    }

    /// γ is this less the objective of [`GramProgram::sdp`]. `None` if the equalities alone
    /// contradict each other.
    pub fn offset(&self) -> Option<f64> {
        self.objective
            .as_ref()
            .map(|objective| objective.offset.to_f64())
    }

    /// The program over the independent equations.
    pub fn sdp(&self) -> Program {
        let entry = |column: &Column, value: &Rational| Entry {
            block: column.block as u32,
            row: column.i as u32,
            column: column.j as u32,
            value: value.to_wide(),
        };
        let mut constraints = vec![Vec::new(); self.rhs.len()];
        for column in &self.columns {
            for (row, value) in &column.entries {
                constraints[*row as usize].push(entry(column, value));
            }
        }
        let costs = self
            .columns
            .iter()
            .zip(self.objective.iter().flat_map(|objective| &objective.costs));
        let rows = self.pivots.rows();
        Program {
            blocks: self
                .blocks
                .iter()
                .map(|block| Block::Semidefinite(block.basis.len()))
                .collect(),
            cost: costs
                .filter(|pair| !pair.1.is_zero())
                .map(|(column, cost)| entry(column, cost))
                .collect(),
            constraints: rows
                .iter()
                .map(|&row| std::mem::take(&mut constraints[row]))
                .collect(),
            rhs: rows.iter().map(|&row| self.rhs[row].to_wide()).collect(),
        }
    }

    /// The functional L with L(slope) = 1 that the dual solution stands for, on every monomial
    /// that the blocks reach.
    pub fn functional(&self, dual: &[f64]) -> FxHashMap<Monomial, f64> {
        let mut values = vec![None; self.rhs.len()];
        for (row, _) in self.columns.iter().flat_map(|column| &column.entries) {
            values[*row as usize] = Some(0.0);
        }
        for (row, y) in self.pivots.rows().into_iter().zip(dual) {
            values[row] = Some(-y);
        }
        if let Some(Objective { row, slope, .. }) = &self.objective {
            let (own, others): (Vec<_>, Vec<_>) = slope.iter().partition(|entry| entry.0 == *row);
            let rest: f64 = others
                .iter()
                .map(|(k, value)| value.to_f64() * values[*k as usize].unwrap_or(0.0))
                .sum();
            values[*row as usize] = own.first().map(|entry| (1.0 - rest) / entry.1.to_f64());
        }
        let known = self
            .rows
            .monomials
            .iter()
            .zip(values)
            .filter_map(|(m, value)| Some((m.clone(), value?)));
        let mut moments = known.collect();
        self.ideal.complete(&mut moments);
        moments
    }

    /// Changes to a few unknowns, as (column, change), that add this to the left sides.
    pub fn correction(
        &self,
        residual: &[Rational],
        control: &Control,
    ) -> Option<Vec<(usize, Rational)>> {
        self.pivots
            .solve(&entries(&self.columns), residual, control)
    }

    /// The right side that a polynomial would give, unless it has a monomial that is not here.
    pub fn coordinates(&self, polynomial: &Polynomial) -> Option<Vec<Rational>> {
        let entry = |(monomial, value)| Some((self.rows.forms.get(&monomial)?.first()?.0, value));
        let column = self
            .ideal
            .normal_form(polynomial)
            .into_terms()
            .map(entry)
            .collect::<Option<_>>()?;
        Some(spread(column, self.rhs.len()))
    }
}

impl Objective {
    fn eliminate(
        slope: SparseColumn,
        columns: &mut [Column],
        rhs: &mut SparseColumn,
    ) -> Option<Self> {
        let (row, pivot) = slope.iter().max_by_key(|entry| entry.1.abs())?.clone();
        let eliminate = |entries: &mut SparseColumn| {
            let Some(share) = entries
                .iter()
                .find(|entry| entry.0 == row)
                .map(|entry| &entry.1 / &pivot)
            else {
                return Rational::ZERO;
            };
            entries.extend(slope.iter().map(|(row, value)| (*row, -value * &share)));
            *entries = merged(std::mem::take(entries));
            share
        };
        let costs = columns
            .iter_mut()
            .map(|column| eliminate(&mut column.entries))
            .collect();
        let offset = eliminate(rhs);
        Some(Self {
            row,
            slope,
            offset,
            costs,
        })
    }
}
