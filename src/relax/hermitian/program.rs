//! A generalised moment problem (Lasserre, 2008): minimise L(f) over the functionals L with
//! L(pₑ) = vₑ whose localising matrices are positive semidefinite. Its dual is f − Σ yₑpₑ = σ, with
//! σ a sum of localisers paired with Gram matrices.
//!
//! The equations are solved exactly, and the moments that stay free are the unknowns of the SDP.

use std::collections::BTreeMap;

use super::{Echelon, Localizer, Space};
use crate::exact::{FIRST_CONSTANT, Monomial, Polynomial, Rational, Var};
use crate::solve::dense::{Mat, Wide};
use crate::solve::sdp::{Block, Entry, Program, Solution};

pub struct MomentProblem<'a> {
    /// The space of the forms below.
    pub space: &'a Space,
    pub localizers: &'a [Localizer],
    pub objective: Polynomial,
    /// Pairs (pₑ, vₑ), which must not contradict each other or `vanishing`.
    pub equations: Vec<(Polynomial, Rational)>,
    /// Polynomials with L = 0 whose multipliers are not wanted.
    pub vanishing: Vec<Polynomial>,
}

pub struct MomentProgram {
    pub program: Program,
    /// The equations, with constant number e in place of vₑ.
    echelon: Echelon,
    values: Vec<Wide>,
    /// The free moments, with their numbers in the program.
    unknowns: BTreeMap<Monomial, usize>,
    /// For each equation, the matrix that vₑ multiplies.
    data: Vec<Vec<Entry>>,
    objective: Polynomial,
}

/// A solution of a [`MomentProgram`].
pub struct Solved {
    pub program: MomentProgram,
    pub solution: Solution,
}

fn equation_number(monomial: &Monomial) -> Option<usize> {
    Some(monomial.powers().first()?.0.checked_sub(FIRST_CONSTANT)? as usize)
}

impl MomentProgram {
    pub fn new(problem: MomentProblem) -> Self {
        let mut built = Self {
            program: Program::default(),
            echelon: Echelon::default(),
            values: problem
                .equations
                .iter()
                .map(|equation| equation.1.to_wide())
                .collect(),
            unknowns: BTreeMap::new(),
            data: vec![Vec::new(); problem.equations.len()],
            objective: problem.objective,
        };
        let equations = (FIRST_CONSTANT..).zip(problem.equations);
        let equations = equations.map(|(value, (p, _))| p - Polynomial::variable(value));
        for equation in problem.vanishing.into_iter().chain(equations) {
            built.echelon.insert(equation);
        }
        built.echelon.substitute_back();
        for localizer in problem.localizers {
            built.add_block(localizer, problem.space);
        }
        for (monomial, coefficient) in built.echelon.reduce(built.objective.clone()).terms() {
            if let Some(&unknown) = built.unknowns.get(monomial) {
                built.program.rhs[unknown] = -coefficient.to_wide();
            }
        }
        built
    }

    fn add_block(&mut self, localizer: &Localizer, space: &Space) {
        let (block, side) = (self.program.blocks.len() as u32, localizer.side(space));
        self.program.blocks.push(Block::Semidefinite(side));
        for (i, j) in (0..side).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let entry = |value| Entry {
                block,
                row: i as u32,
                column: j as u32,
                value,
            };
            let mut known = Wide::ZERO;
            for (monomial, coefficient) in self
                .echelon
                .reduce(localizer.entry(space, i, j))
                .into_terms()
            {
                let coefficient = coefficient.to_wide();
                if let Some(equation) = equation_number(&monomial) {
                    known += coefficient * self.values[equation];
                    self.data[equation].push(entry(coefficient));
                } else {
                    let unknown = self.unknown(monomial);
                    self.program.constraints[unknown].push(entry(-coefficient));
                }
            }
            if known != Wide::ZERO {
                self.program.cost.push(entry(known));
            }
        }
    }

    fn unknown(&mut self, monomial: Monomial) -> usize {
        *self.unknowns.entry(monomial).or_insert_with(|| {
            self.program.constraints.push(Vec::new());
            self.program.rhs.push(Wide::ZERO);
            self.program.rhs.len() - 1
        })
    }
}

impl Solved {
    /// L of a polynomial.
    pub fn moment(&self, polynomial: Polynomial) -> f64 {
        let MomentProgram {
            echelon,
            values,
            unknowns,
            ..
        } = &self.program;
        let term = |(monomial, coefficient): (Monomial, Rational)| {
            let moment = match equation_number(&monomial) {
                Some(equation) => values[equation],
                None => self.solution.dual[*unknowns.get(&monomial)?],
            };
            Some(moment * coefficient.to_wide())
        };
        echelon
            .reduce(polynomial)
            .into_terms()
            .filter_map(term)
            .sum::<Wide>()
            .to_f64()
    }

    /// L(f).
    pub fn value(&self) -> f64 {
        self.moment(self.program.objective.clone())
    }

    /// The Gram matrix of each localiser.
    pub fn grams(&self) -> Vec<Mat<f64>> {
        self.solution
            .primal
            .iter()
            .map(|block| block.to_f64())
            .collect()
    }

    /// The coefficient of each pₑ in σ − f.
    pub fn coefficients(&self) -> Vec<f64> {
        let term = |entry: &Entry| {
            let gram = &self.solution.primal[entry.block as usize];
            let term = gram.get(entry.row as usize, entry.column as usize) * entry.value;
            if entry.row == entry.column {
                term
            } else {
                term + term
            }
        };
        let objective = self.program.echelon.reduce(self.program.objective.clone());
        let coefficient = |(matrix, value): (&Vec<Entry>, Var)| {
            let own = objective.coefficient(&Monomial::variable(value)).to_wide();
            (matrix.iter().map(term).sum::<Wide>() - own).to_f64()
        };
        self.program
            .data
            .iter()
            .zip(FIRST_CONSTANT..)
            .map(coefficient)
            .collect()
    }
}
