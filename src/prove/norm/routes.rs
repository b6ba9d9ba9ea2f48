//! The polynomials on spheres that bound a norm, and what they cost.

use crate::check::norm::{Maxima, Reduction};
use crate::check::spectral::monomial_count;
use crate::check::{Field, Multilinear};
use crate::exact::{Polynomial, Var};
use crate::prove::Search;
use crate::relax::spectral::{Hierarchy, Spheres};
use crate::solve::Phase;

/// For each product of two entries, to write down a contraction and then to check it.
const SECONDS_PER_PRODUCT: f64 = 1e-6;

pub struct Route {
    pub reduction: Reduction,
    pub maxima: Maxima,
}

/// The reductions to try, the most promising first. The paper's is linear over the reals.
pub fn reductions(tensor: &Multilinear, field: Field, as_in_the_paper: bool) -> Vec<Reduction> {
    let is_linear = field == Field::Real && tensor.imaginary.is_zero();
    let whole = if is_linear {
        Reduction::Linear
    } else {
        Reduction::Squared
    };
    let longest = (0..tensor.shape.len())
        .max_by_key(|&index| tensor.shape[index])
        .unwrap_or(0);
    // Contracting lets the vector at that index be complex, which may raise a real norm.
    let contracts = is_linear || field == Field::Complex;
    match (as_in_the_paper, contracts) {
        (true, _) => vec![whole],
        (false, false) => vec![whole, Reduction::Contracted(longest)],
        (false, true) if tensor.shape.len() <= 2 => vec![Reduction::Contracted(longest)],
        (false, true) if is_linear => {
            vec![Reduction::Symmetric, Reduction::Contracted(longest), whole]
        }
        (false, true) => vec![Reduction::Symmetric, Reduction::Contracted(longest)],
    }
}

/// About how long a contraction takes before any bound is proved. The other reductions count as free.
pub fn seconds(reduction: Reduction, tensor: &Multilinear) -> f64 {
    let Reduction::Contracted(index) = reduction else {
        return 0.0;
    };
    let entries = (tensor.real.term_count() + tensor.imaginary.term_count()) as f64;
    SECONDS_PER_PRODUCT * entries * entries / tensor.shape[index] as f64
}

impl Route {
    /// `None` if the reduction does not apply, or has too many terms.
    pub fn new(
        reduction: Reduction,
        tensor: &Multilinear,
        field: Field,
        search: &Search,
    ) -> Option<Self> {
        let maxima = reduction.maxima(tensor, field, &search.context()).ok()?;
        Some(Self { reduction, maxima })
    }

    /// One for each polynomial.
    pub fn hierarchies(&self, field: Field, search: &Search) -> Option<Vec<Hierarchy>> {
        let Maxima {
            variables,
            polynomials,
            set,
            ..
        } = &self.maxima;
        let count = if field == Field::Complex {
            *variables as Var / 2
        } else {
            0
        };
        let pairs: Vec<[Var; 2]> = (0..count).map(|var| [var, var + count]).collect();
        let build = |polynomial: &Polynomial| {
            Hierarchy::new(*variables, &-polynomial, set, &pairs, search.constants()).ok()
        };
        search
            .control
            .timed(Phase::Build, || polynomials.iter().map(build).collect())
    }
}

/// About how many moments the relaxation of this order has, once the spheres' equations and the
/// changes of sign that leave the polynomial alone are used.
pub fn moment_count(maxima: &Maxima, order: u32) -> usize {
    let sizes = Spheres::of(&maxima.polynomials[0], &maxima.set)
        .map_or(Vec::new(), |spheres| spheres.groups);
    let is_even = maxima.polynomials[0].degree().is_multiple_of(2);
    // counts[j] is the number of products of harmonics with the total degree j.
    let mut counts = vec![0_usize; 2 * order as usize + 1];
    counts[0] = 1;
    for size in sizes.iter().map(Vec::len) {
        let harmonics = |degree: u32| {
            monomial_count(size, degree)
                - degree
                    .checked_sub(2)
                    .map_or(0, |lower| monomial_count(size, lower))
        };
        for total in (1..counts.len()).rev() {
            let degrees = (1..=total).filter(|degree| !is_even || degree % 2 == 0);
            let terms = degrees
                .map(|degree| harmonics(degree as u32).saturating_mul(counts[total - degree]));
            counts[total] = terms.fold(counts[total], usize::saturating_add);
        }
    }
    counts.into_iter().fold(0, usize::saturating_add)
}
