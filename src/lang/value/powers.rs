//! The latest even powers of polynomials. A prover can use them as hints, as the value of a sum of
//! squares no longer shows its squares.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use crate::exact::{Polynomial, Var};

const REMEMBERED: usize = 400;
/// The most products of terms in a qᵏ that is worth a hint.
const MOST_TERMS: usize = 1_000;

/// Pairs (q, k) for which q²ᵏ was computed.
#[derive(Clone, Default)]
pub struct EvenPowers(VecDeque<(Arc<Polynomial>, u32)>);

impl EvenPowers {
    pub(super) fn note(&mut self, base: &Arc<Polynomial>, exponent: u64) {
        let half = u32::try_from(exponent / 2).unwrap_or(u32::MAX);
        let is_short = base.term_count().saturating_pow(half) <= MOST_TERMS;
        if exponent > 0 && exponent.is_multiple_of(2) && is_short {
            self.0.truncate(REMEMBERED - 1);
            self.0.push_front((base.clone(), half));
        }
    }

    /// The distinct pairs in the variables of `space`, without constants, whose q²ᵏ has at most
    /// this degree.
    pub fn within(&self, space: &[Var], degree: u32) -> Vec<(Polynomial, u32)> {
        let fits = |(base, half): &&(Arc<Polynomial>, u32)| {
            2 * u64::from(base.degree()) * u64::from(*half) <= degree.into()
                && base
                    .indeterminates()
                    .iter()
                    .all(|var| space.binary_search(var).is_ok())
        };
        let distinct: BTreeSet<_> = self.0.iter().filter(fits).collect();
        distinct
            .into_iter()
            .map(|(base, half)| (Polynomial::clone(base), *half))
            .collect()
    }
}
