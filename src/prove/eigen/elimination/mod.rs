//! Exact elimination. A Gröbner basis modulo a prime shows which reductions lead to the polynomial
//! that is wanted. Those alone are repeated over the integers, and become a derivation.

mod accumulator;
mod modular;
mod term;

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use crate::check::eigen::Step;
use crate::exact::{Monomial, Polynomial, Rational, Var, gcd};
use crate::relax::pivots::{Pivots, SparseColumn, cleared};
use crate::solve::Control;
use modular::{Dependencies, Multiple, PRIME, Record, Start, Trace, marked_difference};
pub use term::Ring;
use term::Term;

/// A limit on the work, counted in operations on short terms so that it does not depend on the
/// machine.
pub struct Effort<'a> {
    left: usize,
    until_poll: usize,
    control: &'a Control,
}

impl<'a> Effort<'a> {
    /// A few milliseconds of work.
    const POLL_PERIOD: usize = 100_000;

    pub fn new(operations: usize, control: &'a Control) -> Self {
        Self {
            left: operations,
            until_poll: 0,
            control,
        }
    }

    /// `None` once the work must stop.
    pub fn spend(&mut self, operations: usize) -> Option<()> {
        self.left = self.left.checked_sub(operations)?;
        self.until_poll = match self.until_poll.checked_sub(operations) {
            Some(rest) => rest,
            None if self.control.should_stop() => return None,
            None => Self::POLL_PERIOD,
        };
        Some(())
    }
}

/// Terms in decreasing order, with coprime integer coefficients.
type Primitive = Vec<(Term, BigInt)>;

/// The ideal of some equations.
pub struct Ideal {
    trace: Trace,
    /// Each equation in primitive form, and the factor that made it so.
    equations: Vec<(Primitive, Rational)>,
}

/// Members of an ideal, and the steps that lead from its equations to them.
pub struct Derived {
    pub polynomials: Vec<Polynomial>,
    pub steps: Vec<Step>,
}

/// The records over the integers.
struct Replay {
    /// Empty for those that are not needed.
    exact: Vec<Primitive>,
    /// The place of each in the derivation's chain.
    numbers: Vec<usize>,
    steps: Vec<Step>,
}

impl Ideal {
    /// `None` if the equations are not in the ring, or the effort runs out.
    pub fn new(ring: Ring, equations: &[Polynomial], effort: &mut Effort) -> Option<Self> {
        let equations: Vec<_> = equations
            .iter()
            .map(|p| primitive(&ring, p))
            .collect::<Option<_>>()?;
        let residue = |(term, value): &(Term, BigInt)| {
            Some((*term, value.mod_floor(&PRIME.into()).to_u64()?))
        };
        let residues = equations
            .iter()
            .map(|(terms, _)| terms.iter().map(residue).collect());
        let trace = Trace::new(ring, residues.collect::<Option<_>>()?, effort)?;
        Some(Self { trace, equations })
    }

    /// Whether the equations have no complex solution.
    pub fn is_trivial(&self) -> bool {
        self.trace.leads().any(|lead| lead.degree == 0)
    }

    /// Whether the equations have finitely many complex solutions.
    pub fn is_finite(&self) -> bool {
        let leads: Vec<Monomial> = self
            .trace
            .leads()
            .map(|lead| self.trace.ring.unpack(&lead))
            .collect();
        let bounded = |var| {
            leads
                .iter()
                .any(|lead| lead.powers().iter().all(|power| power.0 == var))
        };
        self.trace.ring.variables().all(bounded)
    }

    /// The least polynomial in `var` alone, and then for each of `others` a polynomial that is
    /// linear in it and otherwise in `var` alone.
    pub fn eliminate(&mut self, var: Var, others: &[Var], effort: &mut Effort) -> Option<Derived> {
        let pack = |&var: &Var| self.trace.ring.pack(&Monomial::variable(var));
        let (variable, others) = (
            pack(&var)?,
            others.iter().map(pack).collect::<Option<Vec<_>>>()?,
        );
        let Dependencies {
            powers,
            pivots,
            dependent,
        } = self.trace.dependencies(variable, &others, effort)?;
        let Replay {
            exact,
            numbers,
            mut steps,
        } = self.replay(&dependent, effort)?;

        let on_pivots = |record: usize| -> Vec<Rational> {
            let terms = &exact[record];
            let value = |pivot: &Term| {
                terms
                    .binary_search_by(|term| pivot.cmp(&term.0))
                    .map(|k| terms[k].1.clone())
            };
            pivots
                .iter()
                .map(|pivot| value(pivot).unwrap_or_default().into())
                .collect()
        };
        let columns: Vec<Vec<Rational>> = powers.iter().map(|&power| on_pivots(power)).collect();
        let mut polynomials = Vec::new();
        for &record in &dependent {
            let weights = relation(&columns, &on_pivots(record), effort)?;
            let parts: Vec<(usize, Rational)> = powers
                .iter()
                .copied()
                .chain([record])
                .zip(weights)
                .collect();
            let marked = |(source, weight): &(usize, Rational)| {
                let (term, value) = exact[*source].last()?;
                Some((
                    self.trace.ring.unpack(term),
                    weight * Rational::from(value.clone()),
                ))
            };
            let sum: Polynomial = parts.iter().map(marked).collect::<Option<_>>()?;
            let divisor = content(&sum);
            polynomials.push(sum.scaled(&divisor.recip()?));
            steps.push(Step {
                sum: parts
                    .into_iter()
                    .map(|(source, weight)| (numbers[source], weight.into()))
                    .collect(),
                divisor,
            });
        }
        Some(Derived { polynomials, steps })
    }

    fn replay(&self, wanted: &[usize], effort: &mut Effort) -> Option<Replay> {
        let Trace { ring, records, .. } = &self.trace;
        let given = self.equations.len();
        let needed = ancestors(records, wanted);
        let mut exact: Vec<Primitive> = self.equations.iter().map(|e| e.0.clone()).collect();
        let mut numbers: Vec<usize> = (0..given).collect();
        let mut steps = Vec::new();
        for (record, needed) in records.iter().zip(needed).skip(given) {
            numbers.push(given + steps.len());
            if !needed {
                exact.push(Vec::new());
                continue;
            }
            let Reduction {
                result,
                parts,
                divisor,
            } = repeat(record, &exact, effort)?;
            let mut sum: BTreeMap<usize, Polynomial> = BTreeMap::new();
            for (Multiple { source, factor }, coefficient) in parts {
                let scale = self.equations.get(source).map_or(&Rational::ONE, |e| &e.1);
                let cofactor = sum.entry(numbers[source]).or_default();
                cofactor.add_term(ring.unpack(&factor), Rational::from(coefficient) * scale);
            }
            steps.push(Step {
                sum: sum.into_iter().collect(),
                divisor: divisor.into(),
            });
            exact.push(result);
        }
        Some(Replay {
            exact,
            numbers,
            steps,
        })
    }
}

/// Integers z, the last of them positive, with Σ zₖ · columnₖ + z_last · target = 0.
fn relation(
    columns: &[Vec<Rational>],
    target: &[Rational],
    effort: &mut Effort,
) -> Option<Vec<Rational>> {
    let size = |column: &[Rational]| {
        column
            .iter()
            .filter(|v| !v.is_zero())
            .map(Rational::binary_exponent)
            .max()
            .unwrap_or(0)
    };
    effort.spend(columns.len().pow(2) * (1 + size(target) as usize / 64).pow(2) / 8)?;
    // The solver chooses its pivots in floating point, so the columns are brought to size 1.
    let scales: Vec<Rational> = columns
        .iter()
        .map(|column| Rational::power_of_two(-size(column)))
        .collect();
    let sparse = |(column, scale): (&Vec<Rational>, &Rational)| -> SparseColumn {
        (0..)
            .zip(column)
            .filter(|entry| !entry.1.is_zero())
            .map(|(row, value)| (row, value * scale))
            .collect()
    };
    let sparse: Vec<SparseColumn> = columns.iter().zip(&scales).map(sparse).collect();
    let sparse: Vec<&SparseColumn> = sparse.iter().collect();
    let mut weights = vec![Rational::ZERO; columns.len()];
    for (column, weight) in Pivots::new(target.len(), &sparse, effort.control)?.solve(
        &sparse,
        target,
        effort.control,
    )? {
        weights[column] = -weight * &scales[column];
    }
    weights.push(Rational::ONE);
    Some(
        cleared(weights.iter())
            .1
            .into_iter()
            .map(Rational::from)
            .collect(),
    )
}

/// The positive number by which the polynomial has coprime integer coefficients, or 0.
fn content(polynomial: &Polynomial) -> Rational {
    let (denominator, integers) = cleared(polynomial.terms().map(|term| term.1));
    Rational::new(
        integers
            .iter()
            .fold(BigInt::zero(), |content, value| gcd(&content, value)),
        denominator,
    )
}

fn primitive(ring: &Ring, polynomial: &Polynomial) -> Option<(Primitive, Rational)> {
    let scale = content(polynomial).recip().unwrap_or_default();
    let pack = |(monomial, value): (&Monomial, &Rational)| {
        Some((ring.pack(monomial)?, (value * &scale).numerator()))
    };
    let mut terms: Primitive = polynomial.terms().map(pack).collect::<Option<_>>()?;
    terms.sort_by_key(|term| std::cmp::Reverse(term.0));
    Some((terms, scale))
}

/// For each record, whether one of those wanted rests on it.
fn ancestors(records: &[Record], wanted: &[usize]) -> Vec<bool> {
    let mut needed: Vec<bool> = (0..records.len()).map(|k| wanted.contains(&k)).collect();
    for (index, record) in records.iter().enumerate().rev() {
        if needed[index] {
            record
                .cancelled
                .iter()
                .for_each(|multiple| needed[multiple.source] = true);
            if let Start::Multiple(multiple) = record.start {
                needed[multiple.source] = true;
            }
        }
    }
    needed
}

/// The result is the sum of the parts over the divisor.
struct Reduction {
    result: Primitive,
    parts: Vec<(Multiple, BigInt)>,
    divisor: BigInt,
}

/// Repeats one reduction without fractions. `None` also if the prime was unlucky.
fn repeat(record: &Record, exact: &[Primitive], effort: &mut Effort) -> Option<Reduction> {
    let mut parts = Vec::new();
    let mut sum: FxHashMap<Term, BigInt> = match record.start {
        Start::Given => return None,
        Start::Marked(term) => marked_difference(term, BigInt::one(), -BigInt::one())
            .into_iter()
            .collect(),
        Start::Multiple(multiple) => {
            parts.push((multiple, BigInt::one()));
            exact[multiple.source]
                .iter()
                .map(|(term, value)| (*term * multiple.factor, value.clone()))
                .collect()
        }
    };
    for &multiple in &record.cancelled {
        let ((lead, lead_value), tail) = exact[multiple.source].split_first()?;
        let value = sum.remove(&(*lead * multiple.factor))?;
        effort.spend((tail.len() + 8) * product_cost(&value, lead_value))?;
        let common = gcd(&value, lead_value) * BigInt::from_biguint(lead_value.sign(), One::one());
        let (scale, factor) = (lead_value / &common, -value / &common);
        if !scale.is_one() {
            effort.spend((sum.len() + parts.len()) * product_cost(&factor, &scale))?;
            sum.values_mut()
                .chain(parts.iter_mut().map(|part| &mut part.1))
                .for_each(|value| *value *= &scale);
        }
        for (term, value) in tail {
            *sum.entry(*term * multiple.factor).or_default() += value * &factor;
        }
        parts.push((multiple, factor));
    }
    let mut result: Primitive = sum.into_iter().filter(|term| !term.1.is_zero()).collect();
    result.sort_by_key(|term| std::cmp::Reverse(term.0));
    let content = result
        .iter()
        .fold(BigInt::zero(), |content, term| gcd(&content, &term.1));
    result.iter_mut().for_each(|term| term.1 /= &content);
    (result.first()?.0 == record.residues.first()?.0).then_some(Reduction {
        result,
        parts,
        divisor: content,
    })
}

/// What a product of two integers costs, in operations on short terms.
fn product_cost(a: &BigInt, b: &BigInt) -> usize {
    3 + (a.bits() * b.bits() / (32 * 64 * 64)) as usize
}
