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

/// A Gröbner basis with its history.
pub struct Trace {
    pub ring: Ring,
    pub records: Vec<Record>,
    basis: Vec<Element>,
    pairs: Vec<Pair>,
    /// Marked polynomials in echelon form, by leading term.
    rows: FxHashMap<Term, usize>,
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
            pairs: Vec::new(),
            rows: FxHashMap::default(), sum: Accumulator::default(),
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
                let record = trace.reduce(start, None, None, effort)?;
                trace.insert(record, sugar);
            }
            while let Some(pair) = trace.take_pair(sugar) {
                let [first, second] = pair.elements.map(|index| trace.multiple(index, pair.lcm));
                let record = trace.reduce(Start::Multiple(first), Some(second), None, effort)?;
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

    /// The record of the least polynomial in `variable` alone: the first linear relation among
    /// the normal forms of its powers (Faugère, Gianni, Lazard and Mora, 1993).
    pub fn eliminant(&mut self, variable: Term, effort: &mut Effort) -> Option<usize> {
        self.rows.clear();
        let mut start = Start::Marked(Term::default());
        loop {
            let record = self.reduce(start, None, None, effort)?;
            let (lead, source) = (record.residues.first()?.0, self.records.len());
            self.records.push(record);
            if lead.marked {
                return Some(source);
            }
            self.rows.insert(lead, source);
            start = Start::Multiple(Multiple {
                source,
                factor: variable,
            });
        }
    }

    /// The record that gives `term` as a polynomial in the variable of the last eliminant.
    pub fn express(&mut self, term: Term, effort: &mut Effort) -> Option<usize> {
        let record = self.reduce(Start::Marked(term), None, None, effort)?;
        let found = record.residues.first()?.0.marked;
        self.records.push(record);
        found.then_some(self.records.len() - 1)
    }

    fn multiple(&self, element: usize, lead: Term) -> Multiple {
        let element = &self.basis[element];
        Multiple {
            source: element.record,
            factor: lead / element.lead,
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
        let divides = |element: &Element| element.minimal && element.lead.divides(&term);
        let row = || {
            self.rows.get(&term).map(|&source| Multiple {
                source,
                factor: Term::default(),
            })
        };
        self.basis
            .iter()
            .position(divides)
            .map(|index| self.multiple(index, term))
            .or_else(row)
    }

    /// The normal form of `start`. The leading term is cancelled by `first` if that is given, and
    /// the term `spared` is left alone.
    fn reduce(&mut self,
        start: Start,
        mut first: Option<Multiple>,
        spared: Option<Term>,
        effort: &mut Effort,
    ) -> Option<Record> {
        self.sum.reset();
        let terms = match start {
            Start::Given => Vec::new(),
            Start::Multiple(Multiple { source, factor }) => {
                self.records[source].residues.iter().map(|&(term, residue)| (term * factor, residue)).collect()
            }
            Start::Marked(term) => marked_difference(term, 1, PRIME - 1).to_vec(),
        };
        effort.spend(terms.len())?;
        terms.into_iter().try_for_each(|(term, residue)| self.sum.add_term(term, residue))?;
        let (mut cancelled, mut residues) = (Vec::new(), Vec::new());
        while let Some((term, residue)) = self.sum.pop() {
            match first
                .take()
                .or_else(|| self.reducer(term))
                .filter(|_| spared != Some(term))
            {
                Some(multiple) => {
                    let tail = &self.records[multiple.source].residues[1..];
                    effort.spend(self.sum.add_tail(multiple, tail, PRIME - residue)? + self.basis.len() / 16 + 4)?;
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
            let record = self.reduce(
                Start::Multiple(self.multiple(index, lead)),
                None,
                Some(lead),
                effort,
            )?;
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
