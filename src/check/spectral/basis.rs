//! The monomials of one degree in each group of coordinates, and their places in a fixed order.
//!
//! In a group, x_{i₁} ⋯ x_{i_k} with i₁ ≤ … ≤ i_k, counted from 0, has the colexicographic rank
//! Σ_t C(i_t + t − 1, t). The ranks of the groups are digits, and the last group's runs fastest.

use num_bigint::BigInt;

use crate::check::{Context, Rejection};
use crate::exact::{MAX_DEGREE, Monomial, Var};

/// The most monomials in a basis.
const MAX_MONOMIALS: usize = 1 << 25;

/// The monomials of degree `degrees[j]` in group j. The groups are consecutive runs of coordinates.
pub struct Basis {
    sizes: Vec<usize>,
    degrees: Vec<u32>,
    count: usize,
    /// The group of each coordinate i, and for each t the group's stride times C(i + t, t).
    coordinates: Vec<(usize, Vec<usize>)>,
}

/// The number of monomials of that degree in so many coordinates, or `usize::MAX` if it is huge.
pub fn monomial_count(size: usize, degree: u32) -> usize {
    let grow = |count: usize, t: usize| Some(count.checked_mul((size + t).checked_sub(1)?)? / t);
    (1..=degree as usize)
        .try_fold(1, grow)
        .unwrap_or(usize::MAX)
}

impl Basis {
    /// The basis for groups of these positive sizes.
    pub fn new(sizes: &[usize], degrees: &[u32], context: &Context) -> Result<Self, Rejection> {
        require!(
            degrees.iter().all(|&degree| degree <= MAX_DEGREE),
            Rejection::TooLarge("degree")
        );
        let counts: Vec<usize> = sizes
            .iter()
            .zip(degrees)
            .map(|(&n, &k)| monomial_count(n, k))
            .collect();
        let count = counts
            .iter()
            .fold(1, |count: usize, &factor| count.saturating_mul(factor));
        require!(count <= MAX_MONOMIALS, Rejection::TooLarge("monomials"));

        let mut coordinates = Vec::new();
        for (group, (&size, &degree)) in sizes.iter().zip(degrees).enumerate() {
            context.charge([size as u64, u64::from(degree) + 8, 64])?;
            let mut steps = vec![counts[group + 1..].iter().product(); degree as usize + 1];
            coordinates.push((group, steps.clone()));
            for _ in 1..size {
                (1..steps.len()).for_each(|t| steps[t] += steps[t - 1]);
                coordinates.push((group, steps.clone()));
            }
        }
        Ok(Self {
            sizes: sizes.to_vec(),
            degrees: degrees.to_vec(),
            count,
            coordinates,
        })
    }

    /// The number of monomials.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn degrees(&self) -> &[u32] {
        &self.degrees
    }

    /// The basis whose products with `inner` make up this one.
    pub fn quotient(&self, inner: &Self, context: &Context) -> Result<Self, Rejection> {
        let levels = self
            .degrees
            .iter()
            .zip(&inner.degrees)
            .map(|(k, d)| k.checked_sub(*d));
        let levels: Vec<u32> = levels
            .collect::<Option<_>>()
            .ok_or(super::Fault::DegreeTooLow)?;
        Self::new(&self.sizes, &levels, context)
    }

    /// The monomials in order.
    pub fn monomials(&self) -> Vec<Monomial> {
        let groups = (0..self.sizes.len()).map(|group| self.walk(group).collect());
        groups
            .reduce(|outer, inner| products(outer, inner, |a, b| a * b))
            .unwrap_or(vec![Monomial::one()])
    }

    /// For each monomial in order, the product over the groups of its multinomial coefficients.
    pub fn multinomials(&self, context: &Context) -> Result<Vec<BigInt>, Rejection> {
        context.charge([self.count as u64, self.multinomial_bits() + 400])?;
        let of_group = |group: usize| {
            let mut values = vec![BigInt::from(1)];
            for (monomial, next) in self.walk(group).zip(self.walk(group).skip(1)) {
                let (lowest, exponent) = monomial.powers()[0];
                values.push(&values[values.len() - 1] * exponent / next.exponent(lowest + 1));
            }
            values
        };
        let groups = (0..self.sizes.len()).map(of_group);
        Ok(groups.fold(vec![BigInt::from(1)], |outer, inner| {
            products(outer, inner, |a, b| a * b)
        }))
    }

    /// No multinomial has more bits than this.
    pub fn multinomial_bits(&self) -> u64 {
        let bits =
            |(&n, &k): (&usize, &u32)| u64::from(k) * u64::from(n.next_power_of_two().ilog2());
        self.sizes.iter().zip(&self.degrees).map(bits).sum::<u64>() + 1
    }

    /// The monomials of one group. Each step takes the lowest power, moves one of its factors up
    /// by one coordinate, and moves the others down to the first.
    fn walk(&self, group: usize) -> impl Iterator<Item = Monomial> {
        let first = self.sizes[..group].iter().sum::<usize>() as Var;
        let end = first + self.sizes[group] as Var;
        let start = Monomial::from_powers([(first, self.degrees[group])]);
        std::iter::successors(Some(start), move |monomial| {
            let (&(lowest, exponent), rest) = monomial.powers().split_first()?;
            let moved = [(first, exponent - 1), (lowest + 1, 1)];
            (lowest + 1 < end)
                .then(|| Monomial::from_powers(moved.into_iter().chain(rest.iter().copied())))
        })
    }

    /// The rank here of g·a, for each g of the [`Basis::quotient`] and, fastest, each a of `inner`.
    pub fn product_ranks(&self, inner: &Self, context: &Context) -> Result<Vec<u32>, Rejection> {
        let outer = self.quotient(inner, context)?;
        let factors = self
            .sizes
            .iter()
            .zip(&self.degrees)
            .map(|(&n, &k)| u64::from(k).min(2 * n as u64));
        context.charge([
            outer.count as u64 + 2,
            inner.count as u64 + 2,
            20 * factors.sum::<u64>() + 20,
        ])?;
        let mut ranks = Vec::with_capacity(outer.count * inner.count);
        let inner = inner.monomials();
        for g in outer.monomials() {
            ranks.extend(inner.iter().map(|a| {
                let (mut rest, mut place) = (g.powers().iter().peekable(), Place::default());
                for &(coordinate, exponent) in a.powers() {
                    while let Some(power) = rest.next_if(|power| power.0 <= coordinate) {
                        place = self.advance(place, power.0, power.1);
                    }
                    place = self.advance(place, coordinate, exponent);
                }
                rest.fold(place, |place, power| self.advance(place, power.0, power.1))
                    .rank as u32
            }));
        }
        Ok(ranks)
    }

    /// The degree that a partial monomial still lacks in the group of this coordinate.
    pub(super) fn room(&self, place: Place, coordinate: Var) -> u32 {
        let group = self.coordinates[coordinate as usize].0;
        self.degrees[group] - place.degree_in(group)
    }

    /// Multiplies a partial monomial by a power, within its [`Basis::room`], of a coordinate that
    /// is not below its earlier ones.
    pub(super) fn advance(&self, place: Place, coordinate: Var, exponent: u32) -> Place {
        let (group, steps) = &self.coordinates[coordinate as usize];
        let before = place.degree_in(*group);
        let degree = before + exponent;
        Place {
            group: *group,
            degree,
            rank: place.rank + steps[degree as usize] - steps[before as usize],
        }
    }
}

/// The rank of a partial monomial, with the last group that it has reached and its degree there.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    group: usize,
    degree: u32,
    pub(super) rank: usize,
}

impl Place {
    fn degree_in(self, group: usize) -> u32 {
        if self.group == group { self.degree } else { 0 }
    }
}

/// The Kronecker product of two lists.
fn products<T>(outer: Vec<T>, inner: Vec<T>, multiply: fn(&T, &T) -> T) -> Vec<T> {
    outer
        .iter()
        .flat_map(|a| inner.iter().map(move |b| multiply(a, b)))
        .collect()
}
