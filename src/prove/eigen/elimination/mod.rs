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
use crate::exact::{Monomial, Polynomial, Rational, Var, gcd, lcm};
use crate::solve::Control;
use modular::{Multiple, PRIME, Record, Start, Trace, marked_difference};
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
        let ring = self.trace.ring.clone();
        let mut wanted = vec![
            self.trace
                .eliminant(ring.pack(&Monomial::variable(var))?, effort)?,
        ];
        for &other in others {
            wanted.push(
                self.trace
                    .express(ring.pack(&Monomial::variable(other))?, effort)?,
            );
        }
        self.replay(&wanted, effort)
    }

    fn replay(&self, wanted: &[usize], effort: &mut Effort) -> Option<Derived> {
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
            let (result, parts, divisor) = repeat(record, &exact, effort)?;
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
        let unpack =
            |(term, value): &(Term, BigInt)| (ring.unpack(term), Rational::from(value.clone()));
        let polynomials = wanted
            .iter()
            .map(|&k| exact[k].iter().map(unpack).collect())
            .collect();
        Some(Derived { polynomials, steps })
    }
}

fn primitive(ring: &Ring, polynomial: &Polynomial) -> Option<(Primitive, Rational)> {
    let values = || polynomial.terms().map(|term| term.1);
    let common = values().fold(BigInt::one(), |common, value| {
        lcm(&common, &value.denominator())
    });
    let content = values().fold(BigInt::zero(), |content, value| {
        gcd(&content, &value.numerator())
    });
    let scale = Rational::new(common, content.max(BigInt::one()));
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

/// Repeats one reduction without fractions. The result is the sum of the parts over the divisor.
/// `None` also if the prime was unlucky.
fn repeat(
    record: &Record,
    exact: &[Primitive],
    effort: &mut Effort,
) -> Option<(Primitive, Vec<(Multiple, BigInt)>, BigInt)> {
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
    (result.first()?.0 == record.residues.first()?.0).then_some((result, parts, content))
}

/// What a product of two integers costs, in operations on short terms.
fn product_cost(a: &BigInt, b: &BigInt) -> usize {
    3 + (a.bits() * b.bits() / (32 * 64 * 64)) as usize
}
