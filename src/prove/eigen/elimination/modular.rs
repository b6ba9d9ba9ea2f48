//! Buchberger's algorithm (1965) modulo a prime, with the criteria of Gebauer and Möller (1988)
//! and the sugar strategy (Giovini et al., 1991). It records how each polynomial arose, so that
//! only the useful reductions are repeated over the rationals (Traverso, 1988).

use rustc_hash::FxHashMap;

use super::Effort;
use super::accumulator::Accumulator;
use super::term::{Ring, Term};

/// The product of two residues fits a word.
pub const PRIME: u64 = 2_147_483_629;

/// Terms in decreasing order with their residues, the first of which is 1.
pub type Residues = Vec<(Term, u64)>;

/// An earlier polynomial times a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Multiple {
    pub source: usize,
    pub factor: Term,
}

/// What a reduction starts from.
#[derive(Clone, Copy, Debug)]
pub enum Start {
    /// One of the equations, which come first in the trace.
    Given,
    Multiple(Multiple),
    /// m̃ − m for this term m.
    Marked(Term),
}

/// One polynomial of the trace: its start, less multiples that each cancel their leading term.
#[derive(Clone, Debug)]
pub struct Record {
    pub start: Start,
    pub cancelled: Vec<Multiple>,
    pub residues: Residues,
}

#[derive(Clone, Copy)]
struct Element {
    lead: Term,
    record: usize,
    sugar: u32,
    /// Whether no later leading term divides this one.
    minimal: bool,
}

#[derive(Clone, Copy)]
struct Pair {
    sugar: u32,
    lcm: Term,
    elements: [usize; 2],
}

/// Records of marked polynomials whose unmarked parts are linearly dependent.
#[derive(Default)]
pub struct Dependencies {
    /// These are independent, already on the terms in `pivots`.
    pub powers: Vec<usize>,
    pub pivots: Vec<Term>,
    /// Each of these is a combination of the powers.
    pub dependent: Vec<usize>,
}

/// A Gröbner basis with its history.
pub struct Trace {
    pub ring: Ring,
    pub records: Vec<Record>,
    basis: Vec<Element>,
    /// The minimal elements, each with the sieve of its leading term.
    sieves: Vec<(u64, usize)>,
    pairs: Vec<Pair>,

    sum: Accumulator,
}

impl Trace {
    /// `None` if the effort runs out or an exponent overflows.
    pub fn new(ring: Ring, equations: Vec<Residues>, effort: &mut Effort) -> Option<Self> {
        let given = |residues| Record {
            start: Start::Given,
            cancelled: Vec::new(),
            residues: monic(residues),
        };
        let records: Vec<Record> = equations.into_iter().map(given).collect();
        let degree =
            |(source, record): (usize, &Record)| Some((record.residues.first()?.0.degree, source));
        let mut waiting: Vec<(u32, usize)> =
            records.iter().enumerate().filter_map(degree).collect();
        let mut trace = Self {
            ring,
            records,
            basis: Vec::new(),
            sieves: Vec::new(),
            pairs: Vec::new(),

            sum: Accumulator::default(),
        };
        while let Some(sugar) = waiting
            .iter()
            .map(|w| w.0)
            .chain(trace.pairs.iter().map(|p| p.sugar))
            .min()
        {
            for (_, source) in waiting.extract_if(.., |w| w.0 == sugar) {
                let start = Start::Multiple(Multiple {
                    source,
                    factor: Term::default(),
                });
                let record = trace.reduce(start, Self::reducer, effort)?;
                trace.insert(record, sugar);
            }
            while let Some(pair) = trace.take_pair(sugar) {
                let [first, second] = pair.elements.map(|index| trace.multiple(index, pair.lcm));
                let reducer = |trace: &Self, term| {
                    if term == pair.lcm {
                        Some(second)
                    } else {
                        trace.reducer(term)
                    }
                };
                let record = trace.reduce(Start::Multiple(first), reducer, effort)?;
                trace.insert(record, pair.sugar);
            }
            trace.reduce_tails(effort)?;
        }
        Some(trace)
    }

    /// The leading terms of the basis.
    pub fn leads(&self) -> impl Iterator<Item = Term> {
        self.basis
            .iter()
            .filter(|element| element.minimal)
            .map(|element| element.lead)
    }

    /// The normal forms of the powers of `variable`, up to the first that depends on those before
    /// (Faugère, Gianni, Lazard and Mora, 1993), and then those of `others`. `None` unless these
    /// depend on the powers too.
    pub fn dependencies(
        &mut self,
        variable: Term,
        others: &[Term],
        effort: &mut Effort,
    ) -> Option<Dependencies> {
        let mut found = Dependencies::default();
        let mut rows = FxHashMap::default();
        let mut start = Start::Marked(Term::default());
        let last = loop {
            let (source, remainder) = self.normal_form(start, &mut rows, effort)?;
            let Some(pivot) = remainder else { break source };
            found.powers.push(source);
            found.pivots.push(pivot);
            start = Start::Multiple(Multiple {
                source,
                factor: variable,
            });
        };
        found.dependent.push(last);
        for &term in others {
            let (source, None) = self.normal_form(Start::Marked(term), &mut rows, effort)? else {
                return None;
            };
            found.dependent.push(source);
        }
        Some(found)
    }

    /// Records the normal form of a marked polynomial. If its unmarked part is independent of the
    /// echelon `rows`, that becomes a further row, whose leading term is returned.
    fn normal_form(
        &mut self,
        start: Start,
        rows: &mut FxHashMap<Term, usize>,
        effort: &mut Effort,
    ) -> Option<(usize, Option<Term>)> {
        let source = self.records.len();
        let record = self.reduce(start, Self::reducer, effort)?;
        self.records.push(record);
        let whole = |source| Multiple {
            source,
            factor: Term::default(),
        };
        let row = self.reduce(
            Start::Multiple(whole(source)),
            |_, term| rows.get(&term).copied().map(whole),
            effort,
        )?;
        let pivot = row
            .residues
            .first()
            .map(|lead| lead.0)
            .filter(|lead| !lead.marked);
        rows.extend(pivot.map(|pivot| (pivot, source + 1)));
        self.records.push(row);
        Some((source, pivot))
    }

    fn multiple(&self, element: usize, lead: Term) -> Multiple {
        let element = &self.basis[element];
        Multiple {
            source: element.record,
            factor: lead.over(element.lead),
        }
    }

    fn take_pair(&mut self, sugar: u32) -> Option<Pair> {
        let due = self
            .pairs
            .iter()
            .enumerate()
            .filter(|(_, pair)| pair.sugar <= sugar);
        let (index, _) = due.min_by_key(|(_, pair)| (pair.sugar, pair.lcm))?;
        Some(self.pairs.swap_remove(index))
    }

    fn reducer(&self, term: Term) -> Option<Multiple> {
        if term.marked {
            return None;
        }
        let lacking = !self.ring.sieve(&term);
        let divides = |&&(sieve, index): &&(u64, usize)| {
            sieve & lacking == 0 && self.basis[index].lead.divides(&term)
        };
        self.sieves
            .iter()
            .find(divides)
            .map(|&(_, index)| self.multiple(index, term))
    }

    /// Cancels each term of `start` for which `reducer` has a multiple.
    fn reduce(
        &mut self,
        start: Start,
        reducer: impl Fn(&Self, Term) -> Option<Multiple>,
        effort: &mut Effort,
    ) -> Option<Record> {
        self.sum.reset();
        let terms = match start {
            Start::Given => Vec::new(),
            Start::Multiple(Multiple { source, factor }) => self.records[source]
                .residues
                .iter()
                .map(|&(term, residue)| (term * factor, residue))
                .collect(),
            Start::Marked(term) => marked_difference(term, 1, PRIME - 1).to_vec(),
        };
        effort.spend(terms.len())?;
        terms
            .into_iter()
            .try_for_each(|(term, residue)| self.sum.add_term(term, residue))?;
        let (mut cancelled, mut residues) = (Vec::new(), Vec::new());
        while let Some((term, residue)) = self.sum.pop() {
            match reducer(self, term) {
                Some(multiple) => {
                    let tail = &self.records[multiple.source].residues[1..];
                    effort.spend(
                        self.sum.add_tail(multiple, tail, PRIME - residue)?
                            + self.basis.len() / 16
                            + 4,
                    )?;
                    cancelled.push(multiple);
                }
                None => residues.push((term, residue)),
            }
        }
        Some(Record {
            start,
            cancelled,
            residues: monic(residues),
        })
    }

    /// Keeps the basis reduced, which keeps its rational coefficients short.
    fn reduce_tails(&mut self, effort: &mut Effort) -> Option<()> {
        let mut order: Vec<usize> = (0..self.basis.len())
            .filter(|&k| self.basis[k].minimal)
            .collect();
        order.sort_by_key(|&index| self.basis[index].lead);
        for index in order {
            let lead = self.basis[index].lead;
            let reducer = |trace: &Self, term| trace.reducer(term).filter(|_| term != lead);
            let record =
                self.reduce(Start::Multiple(self.multiple(index, lead)), reducer, effort)?;
            if !record.cancelled.is_empty() {
                self.basis[index].record = self.records.len();
                self.records.push(record);
            }
        }
        Some(())
    }

    fn insert(&mut self, record: Record, sugar: u32) {
        let Some(&(lead, _)) = record.residues.first() else {
            return;
        };
        let (basis, index) = (&self.basis, self.basis.len());
        let lcms: Vec<Term> = basis
            .iter()
            .map(|old| self.ring.lcm(&old.lead, &lead))
            .collect();
        self.pairs.retain(|pair| {
            !lead.divides(&pair.lcm) || pair.elements.iter().any(|&old| lcms[old] == pair.lcm)
        });

        let coprime = |old: usize| lcms[old].degree == basis[old].lead.degree + lead.degree;
        let mut partners: Vec<usize> = (0..index).filter(|&old| basis[old].minimal).collect();
        partners.sort_by_key(|&old| (lcms[old], !coprime(old)));
        let mut kept: Vec<Term> = Vec::new();
        for old in partners {
            let lcm = lcms[old];
            if kept.iter().any(|smaller| smaller.divides(&lcm)) {
                continue;
            }
            kept.push(lcm);
            if !coprime(old) {
                let raised = |sugar: u32, lead: Term| sugar + lcm.degree - lead.degree;
                let sugar = raised(sugar, lead).max(raised(basis[old].sugar, basis[old].lead));
                self.pairs.push(Pair {
                    sugar,
                    lcm,
                    elements: [old, index],
                });
            }
        }
        self.basis
            .iter_mut()
            .for_each(|old| old.minimal &= !lead.divides(&old.lead));
        self.sieves.retain(|entry| self.basis[entry.1].minimal);
        self.sieves.push((self.ring.sieve(&lead), index));
        self.basis.push(Element {
            lead,
            record: self.records.len(),
            sugar,
            minimal: true,
        });
        self.records.push(record);
    }
}

/// The terms of m̃ − m.
pub fn marked_difference<T>(term: Term, one: T, minus_one: T) -> [(Term, T); 2] {
    let mut marked = term;
    marked.marked = true;
    [(term, minus_one), (marked, one)]
}

fn monic(mut residues: Residues) -> Residues {
    residues.retain(|term| term.1 != 0);
    let lead = residues.first().map_or(1, |term| term.1);
    // By Fermat's theorem the inverse is the power p − 2.
    let inverse = (0..u64::BITS)
        .rev()
        .fold(1, |power, bit| match (PRIME - 2) >> bit & 1 {
            0 => power * power % PRIME,
            _ => power * power % PRIME * lead % PRIME,
        });
    residues
        .iter_mut()
        .for_each(|term| term.1 = term.1 * inverse % PRIME);
    residues
}
