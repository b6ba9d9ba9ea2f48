//! Exact elimination of equalities: the span of their multiples up to a degree, in echelon form
//! (Macaulay, 1902). Each row remembers how it arose, so the cofactors can be recovered.
//!
//! Exact rows can swell to thousands of digits. They may then be rounded instead, and what that
//! leaves out is put back with the other rounding errors.

mod number;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::monomials::{SignSymmetry, monomials};
use crate::exact::{Monomial, Polynomial, Rational, Var};
use crate::solve::Control;
use number::Number;

/// The work, in products of machine words, after which exact rows count as swollen: about
/// half a second.
const SWOLLEN_WORK: u64 = 10_000_000;

/// What becomes of rows that swell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Swelling {
    #[default]
    Endure,
    Refuse,
    Round,
}

#[derive(Clone, Debug, Default)]
pub struct Ideal {
    rows: Vec<Row>,
    by_lead: FxHashMap<Monomial, usize>,
    swelling: Swelling,
    work: u64,
}

/// lead + tail = scale · (shift · equality − Σ c · row k), over the pairs (k, c) in `used`.
#[derive(Clone, Debug)]
struct Row {
    lead: Monomial,
    tail: Vec<(Monomial, Number)>,
    equality: usize,
    shift: Monomial,
    scale: Number,
    used: Vec<(usize, Number)>,
}

type Terms = BTreeMap<Monomial, Number>;

impl Ideal {
    pub fn new(swelling: Swelling) -> Self {
        Self {
            swelling,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn is_swollen(&self) -> bool {
        self.work > SWOLLEN_WORK
    }

    fn is_rounded(&self) -> bool {
        self.swelling == Swelling::Round && self.is_swollen()
    }

    /// The number as the rows now keep theirs.
    fn kept(&self, number: Number) -> Number {
        if self.is_rounded() {
            number.rounded()
        } else {
            number
        }
    }

    /// The number itself, or a shorter one near it once rows are rounded.
    pub fn shortened(&self, value: Rational) -> Rational {
        if self.is_rounded() {
            Number::Exact(value).rounded().to_rational()
        } else {
            value
        }
    }

    /// Adds the multiples of degree at most `degree` of the numbered equalities, by monomials in
    /// `variables`. With a symmetry, only those that it keeps. Fails if the control stops it, or if
    /// swelling is refused.
    pub fn extend(
        &mut self,
        equalities: &[(usize, &Polynomial)],
        variables: &[Var],
        degree: u32,
        symmetry: Option<&SignSymmetry>,
        control: &Control,
    ) -> Option<()> {
        let mut equalities = equalities.to_vec();
        equalities.sort_by_key(|(_, equality)| equality.degree());
        let mut leads: Vec<&Monomial> = Vec::new();
        let mut multiples = Vec::new();
        for (index, equality) in equalities {
            let (Some(lead), Some(room)) = (
                equality.monomials().next_back(),
                degree.checked_sub(equality.degree()),
            ) else {
                continue;
            };
            for shift in monomials(variables, 0..=room) {
                // A shift that an earlier equality can lower adds nothing to the span.
                let redundant = leads.iter().any(|lead| shift.divided_by(lead).is_some());
                if !redundant && symmetry.is_none_or(|symmetry| symmetry.keeps(&(&shift * lead))) {
                    multiples.push((index, equality, shift));
                }
            }
            leads.push(lead);
        }
        // Degree by degree and with reduced tails, the rows are as short as a Gröbner basis's.
        multiples.sort_by_key(|(_, equality, shift)| equality.degree() + shift.degree());
        for (index, equality, shift) in multiples {
            self.insert(index, equality, shift, control)?;
        }
        Some(())
    }

    fn insert(
        &mut self,
        index: usize,
        equality: &Polynomial,
        shift: Monomial,
        control: &Control,
    ) -> Option<()> {
        let mut terms: Terms = equality
            .terms()
            .map(|(m, c)| (m * &shift, self.kept(Number::Exact(c.clone()))))
            .collect();
        let (mut used, mut remainder) = (Vec::new(), Vec::new());
        while let Some((lead, coefficient)) = terms.pop_last() {
            if control.should_stop() || self.swelling == Swelling::Refuse && self.is_swollen() {
                return None;
            }
            match self.by_lead.get(&lead) {
                Some(&row) => {
                    if !self.is_swollen() {
                        let words = |value: &Number| (value.bits() + coefficient.bits()) / 64;
                        self.work += self.rows[row]
                            .tail
                            .iter()
                            .map(|term| words(&term.1).pow(2))
                            .sum::<u64>();
                        if self.is_rounded() {
                            self.round_rows();
                        }
                    }
                    self.subtract_tail(&mut terms, row, &coefficient);
                    used.push((row, coefficient));
                }
                None => remainder.push((lead, coefficient)),
            }
        }
        let mut remainder = remainder.into_iter();
        if let Some((lead, coefficient)) = remainder.next() {
            let scale = coefficient.inverse();
            let tail = remainder.map(|(m, c)| (m, c.times(&scale))).collect();
            self.by_lead.insert(lead.clone(), self.rows.len());
            self.rows.push(Row {
                lead,
                tail,
                equality: index,
                shift,
                scale,
                used,
            });
        }
        Some(())
    }

    fn round_rows(&mut self) {
        for (_, coefficient) in self.rows.iter_mut().flat_map(|row| &mut row.tail) {
            *coefficient = coefficient.rounded();
        }
    }

    fn subtract_tail(&self, terms: &mut Terms, row: usize, factor: &Number) {
        let factor = factor.negated();
        for (monomial, coefficient) in &self.rows[row].tail {
            let change = factor.times(coefficient);
            let Some(value) = terms.get_mut(monomial) else {
                terms.insert(monomial.clone(), change);
                continue;
            };
            value.add(change);
            if value.is_zero() {
                terms.remove(monomial);
            }
        }
    }

    /// Whether the monomial equals a combination of smaller ones on the set.
    pub fn lowers(&self, monomial: &Monomial) -> bool {
        self.by_lead.contains_key(monomial)
    }

    /// That combination, if there is one. Its monomials may be lowered in turn.
    pub fn lowered(&self, monomial: &Monomial) -> Option<Vec<(Monomial, Rational)>> {
        let tail = &self.rows[*self.by_lead.get(monomial)?].tail;
        Some(
            tail.iter()
                .map(|(m, c)| (m.clone(), -c.to_rational()))
                .collect(),
        )
    }

    /// The remainder, and the multiple of each row that was taken away.
    fn divide(&self, polynomial: &Polynomial) -> (Polynomial, BTreeMap<usize, Number>) {
        let exact = |(m, c): (&Monomial, &Rational)| (m.clone(), Number::Exact(c.clone()));
        let mut terms: Terms = polynomial.terms().map(exact).collect();
        let (mut remainder, mut quotients) = (Vec::new(), BTreeMap::new());
        while let Some((lead, coefficient)) = terms.pop_last() {
            match self.by_lead.get(&lead) {
                Some(&row) => {
                    self.subtract_tail(&mut terms, row, &coefficient);
                    quotients.insert(row, coefficient);
                }
                None => remainder.push((lead, coefficient.to_rational())),
            }
        }
        (remainder.into_iter().collect(), quotients)
    }

    pub fn normal_form(&self, polynomial: &Polynomial) -> Polynomial {
        self.divide(polynomial).0
    }

    /// Pairs (j, q) with polynomial = normal form + Σ q · equality j.
    pub fn cofactors(&self, polynomial: &Polynomial) -> Vec<(usize, Polynomial)> {
        let mut quotients = self.divide(polynomial).1;
        let mut cofactors: BTreeMap<usize, Polynomial> = BTreeMap::new();
        while let Some((row, quotient)) = quotients.pop_last() {
            let row = &self.rows[row];
            let weight = self.kept(quotient).times(&row.scale);
            let taken = weight.negated();
            for (earlier, coefficient) in &row.used {
                let quotient = quotients.entry(*earlier).or_insert(Number::ZERO);
                quotient.add(taken.times(coefficient));
            }
            cofactors
                .entry(row.equality)
                .or_default()
                .add_term(row.shift.clone(), weight.to_rational());
        }
        cofactors
            .into_iter()
            .filter(|pair| !pair.1.is_zero())
            .collect()
    }

    /// Extends a functional that vanishes on the span to the monomials that the span lowers.
    pub fn complete(&self, moments: &mut FxHashMap<Monomial, f64>) {
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by_key(|row| &row.lead);
        for row in rows {
            let tail = row
                .tail
                .iter()
                .map(|(m, c)| Some(c.to_rational().to_f64() * moments.get(m)?));
            if let Some(sum) = tail.sum::<Option<f64>>() {
                moments.insert(row.lead.clone(), -sum);
            }
        }
    }
}
