//! The rule Box (Krawczyk, 1969): if x ↦ x − Y f(x) maps a box into its interior and contracts it,
//! then Y is regular and f has a zero in the box. The system is then judged at that zero.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Context, Rejection, Relation, System};
use crate::exact::{Interval, Polynomial, Rational, Var};

reasons! {
    Fault {
        WrongShape => "the centre, the equations, the inverse and the cofactors do not fit together",
        NoRadius => "the radius is not positive",
        NotContracted { row: usize } => "Krawczyk's test fails in row {row}",
        Violated { condition: usize } => "condition {condition} is not shown to hold at the zero",
    }
}

/// The variables in `free` range within `radius` of the centre. The others are fixed at it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolutionBox {
    pub center: Vec<Rational>,
    pub radius: Rational,
    /// Increasing.
    pub free: Vec<Var>,
    /// f: any polynomials, one for each free variable.
    pub equations: Vec<Polynomial>,
    /// Y.
    pub inverse: Vec<Vec<Rational>>,
    /// For each condition of the system, pairs (k, q): the multiples q·f_k to subtract from it.
    pub cofactors: Vec<Vec<(usize, Polynomial)>>,
}

impl SolutionBox {
    /// The range of each variable.
    pub fn ranges(&self) -> Vec<Interval> {
        let range = |(var, center): (Var, &Rational)| match self.free.binary_search(&var) {
            Ok(_) => Interval::around(center, &self.radius),
            Err(_) => Interval::point(center.clone()),
        };
        (0..).zip(&self.center).map(range).collect()
    }

    pub fn check(&self, system: &System, context: &Context) -> Result<(), Rejection> {
        let size = self.free.len();
        let fits = self.center.len() == system.variables
            && self.free.is_sorted_by(|a, b| a < b)
            && self
                .free
                .iter()
                .all(|&var| (var as usize) < system.variables)
            && self.equations.len() == size
            && self.inverse.len() == size
            && self.inverse.iter().all(|row| row.len() == size)
            && self.cofactors.len() == system.conditions().count();
        require!(fits, Fault::WrongShape);
        require!(self.radius.is_positive(), Fault::NoRadius);
        context.charge_arithmetic(size, self.radius.bits())?;
        let ranges = self.ranges();
        self.check_contraction(&ranges, context)?;

        for (condition, (polynomial, relation)) in system.conditions().enumerate() {
            let mut rest = polynomial.clone();
            for (index, cofactor) in &self.cofactors[condition] {
                let equation = self
                    .equations
                    .get(*index)
                    .ok_or(Rejection::OutOfRange("an equation"))?;
                context.within(cofactor, system.variables)?;
                context.add_product(&mut rest, &-cofactor, equation)?;
            }
            let range = context.range(&context.reduce(rest)?, &ranges)?;
            let holds = match relation {
                Relation::Positive => range.lower().is_positive(),
                Relation::Nonnegative => !range.lower().is_negative(),
                Relation::Zero => range.magnitude().is_zero(),
            };
            require!(holds, Fault::Violated { condition });
        }
        Ok(())
    }

    /// |Y f(centre)|ᵢ + radius · Σⱼ |I − Y f′(box)|ᵢⱼ < radius in every row i.
    fn check_contraction(&self, ranges: &[Interval], context: &Context) -> Result<(), Rejection> {
        let center: Vec<Interval> = self.center.iter().cloned().map(Interval::point).collect();
        // For each equation, its value at the centre (under `None`) and its partial derivatives.
        let mut linearised: Vec<Vec<(Option<Var>, Interval)>> = Vec::new();
        for equation in &self.equations {
            let mut row = vec![(None, context.range(equation, &center)?)];
            for var in equation.indeterminates() {
                if self.free.binary_search(&var).is_ok() {
                    context.charge([equation.term_count() as u64, 20])?;
                    row.push((Some(var), context.range(&equation.derivative(var), ranges)?));
                }
            }
            linearised.push(row);
        }
        for (row, weights) in self.inverse.iter().enumerate() {
            let minus_one = Interval::point(Rational::from(-1));
            let mut sums = BTreeMap::from([(Some(self.free[row]), minus_one)]);
            for (weight, entries) in weights
                .iter()
                .zip(&linearised)
                .filter(|pair| !pair.0.is_zero())
            {
                for (column, entry) in entries {
                    let sum = sums.entry(*column).or_default();
                    context.charge_arithmetic(4, sum.bits() + entry.bits() + weight.bits())?;
                    *sum = &*sum + entry.scaled(weight);
                }
            }
            let mut reach = Rational::ZERO;
            for (column, sum) in sums {
                context.charge_arithmetic(2, reach.bits() + sum.bits() + self.radius.bits())?;
                reach += sum.magnitude() * column.map_or(&Rational::ONE, |_| &self.radius);
            }
            require!(reach < self.radius, Fault::NotContracted { row });
        }
        Ok(())
    }
}
