//! From moments to points. If rank Mₜ = rank Mₜ₋₁ the moments are those of finitely many atoms
//! (Curto and Fialkow, 1996), which are the joint eigenvalues of the matrices of multiplication by
//! each variable (Henrion and Lasserre, 2005).

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::monomials::{SignSymmetry, count, monomials};
use crate::exact::{Monomial, Var};
use crate::solve::dense::{self, Mat};

/// Eigenvalues of a moment matrix below this share of the largest count as zero. A solve to 1e-8
/// leaves some near the square root of that.
const RANK_TOLERANCE: f64 = 2e-5;
/// The largest moment matrix that is searched for atoms.
const MAX_SIDE: f64 = 700.0;
/// The most points that are offered as guesses.
const MAX_GUESSES: usize = 64;

/// The values of a linear functional on monomials, in the coordinates of a frame.
#[derive(Clone, Debug)]
pub struct Moments {
    variables: usize,
    order: u32,
    values: FxHashMap<Monomial, f64>,
    frame: Frame,
    /// Moments that a symmetry does not keep are zero.
    symmetry: Option<SignSymmetry>,
}

impl Moments {
    /// All moments up to twice the order.
    pub fn dense(variables: usize, order: u32, moment: impl Fn(&Monomial) -> f64) -> Self {
        let all = monomials(&Vec::from_iter(0..variables as Var), 0..=2 * order);
        let values = all
            .into_iter()
            .map(|m| (moment(&m), m))
            .map(|(value, m)| (m, value))
            .collect();
        Self {
            variables,
            order,
            values,
            frame: Frame::identity(variables),
            symmetry: None,
        }
    }

    pub(super) fn sparse(
        variables: usize,
        order: u32,
        values: FxHashMap<Monomial, f64>,
        frame: Frame,
        symmetry: SignSymmetry,
    ) -> Self {
        Self {
            variables,
            order,
            values,
            frame,
            symmetry: Some(symmetry),
        }
    }

    /// The moment in the coordinates of the frame.
    pub fn framed(&self, monomial: &Monomial) -> Option<f64> {
        let vanishes = || {
            self.symmetry
                .as_ref()
                .is_some_and(|symmetry| !symmetry.keeps(monomial))
        };
        self.values
            .get(monomial)
            .copied()
            .or_else(|| vanishes().then_some(0.0))
    }

    /// The moment, if the relaxation determines it.
    pub fn get(&self, monomial: &Monomial) -> Option<f64> {
        let image = self.frame.apply(&monomial.clone().into());
        image
            .terms()
            .map(|(m, c)| Some(c.to_f64() * self.framed(m)?))
            .sum()
    }

    /// The expected value of a product of variables, or 0 if it is not known.
    fn expectation(&self, factors: &[usize]) -> f64 {
        let mass = self
            .framed(&Monomial::one())
            .filter(|&mass| mass > 0.0)
            .unwrap_or(1.0);
        let monomial = Monomial::from_powers(factors.iter().map(|&var| (var as Var, 1)));
        self.framed(&monomial).unwrap_or(0.0) / mass
    }

    pub fn mean(&self) -> Vec<f64> {
        self.frame.point(
            &(0..self.variables)
                .map(|var| self.expectation(&[var]))
                .collect::<Vec<_>>(),
        )
    }

    /// The atoms, if some truncation is flat.
    pub fn atoms(&self, seed: u64) -> Option<Vec<Vec<f64>>> {
        let ranks: Vec<usize> = (0..=self.order)
            .map_while(|degree| Some(self.range(degree)?.1.ncols()))
            .collect();
        let flat = ranks.windows(2).position(|pair| pair[0] == pair[1])?;
        self.eigenpoints(flat as u32, seed)
    }

    /// Points from which a local search may reach a minimiser, flat or not.
    pub fn guesses(&self, seed: u64) -> Vec<Vec<f64>> {
        let mut guesses = self.atoms(seed).unwrap_or_else(|| {
            let points = (1..self.order)
                .rev()
                .find_map(|degree| self.eigenpoints(degree, seed));
            [self.mean(), self.one_mode()]
                .into_iter()
                .chain(points.into_iter().flatten())
                .collect()
        });
        guesses.retain(|point| point.iter().all(|x| x.is_finite()));
        guesses.truncate(MAX_GUESSES);
        guesses
    }

    /// One of two atoms that lie opposite about the mean, from the second moments that are known.
    fn one_mode(&self) -> Vec<f64> {
        let covariance = |a: usize, b: usize| {
            self.expectation(&[a, b]) - self.expectation(&[a]) * self.expectation(&[b])
        };
        let mut earlier = vec![Vec::new(); self.variables];
        for monomial in self.values.keys() {
            if let &[(a, 1), (b, 1)] = monomial.powers() {
                earlier[b as usize].push(a as usize);
            }
        }
        let mut offsets: Vec<f64> = Vec::new();
        for (var, earlier) in earlier.iter().enumerate() {
            let pull: f64 = earlier
                .iter()
                .map(|&other| offsets[other] * covariance(other, var))
                .sum();
            offsets
                .push(covariance(var, var).max(0.0).sqrt() * if pull < 0.0 { -1.0 } else { 1.0 });
        }
        let point = offsets
            .iter()
            .enumerate()
            .map(|(var, offset)| self.expectation(&[var]) + offset);
        self.frame.point(&point.collect::<Vec<_>>())
    }

    /// The matrix of L(shift · a · b) over the basis.
    fn matrix(&self, basis: &[Monomial], shift: &Monomial) -> Option<Mat<f64>> {
        let mut matrix = Mat::zeros(basis.len(), basis.len());
        for (i, a) in basis.iter().enumerate() {
            let a = a * shift;
            for (j, b) in basis[..=i].iter().enumerate() {
                matrix[(i, j)] = self.framed(&(&a * b))?;
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        Some(matrix)
    }

    /// The monomials up to the degree, and W with WᵀMW = I on the range of their moment matrix M.
    fn range(&self, degree: u32) -> Option<(Vec<Monomial>, Mat<f64>)> {
        if count(self.variables, degree) > MAX_SIDE {
            return None;
        }
        let basis = monomials(&Vec::from_iter(0..self.variables as Var), 0..=degree);
        let eigen = dense::symmetric_eigen(self.matrix(&basis, &Monomial::one())?.as_ref())?;
        let threshold = eigen.values.last()?.max(0.0) * RANK_TOLERANCE;
        let first = eigen.values.partition_point(|&value| value <= threshold);
        let entry =
            |i: usize, k: usize| eigen.vectors[(i, first + k)] / eigen.values[first + k].sqrt();
        let whitening = Mat::from_fn(basis.len(), basis.len() - first, entry);
        Some((basis, whitening))
    }

    /// The values of each variable on the eigenvectors of a random combination of the matrices of
    /// multiplication, which commute if the truncation is flat.
    fn eigenpoints(&self, degree: u32, seed: u64) -> Option<Vec<Vec<f64>>> {
        let (basis, whitening) = self.range(degree)?;
        let congruent = |matrix: &Mat<f64>, by: &Mat<f64>| {
            dense::matmul(
                by.transpose(),
                dense::matmul(matrix.as_ref(), by.as_ref()).as_ref(),
            )
        };
        let multiplication = |var: Var| {
            Some(congruent(
                &self.matrix(&basis, &Monomial::variable(var))?,
                &whitening,
            ))
        };
        let matrices: Vec<Mat<f64>> = (0..self.variables as Var)
            .map(multiplication)
            .collect::<Option<_>>()?;
        let mut random = fastrand::Rng::with_seed(seed);
        let weights: Vec<f64> = matrices.iter().map(|_| random.f64() + 0.1).collect();
        let rank = whitening.ncols();
        let mixed = Mat::from_fn(rank, rank, |i, j| {
            matrices
                .iter()
                .zip(&weights)
                .map(|(m, w)| w * m[(i, j)])
                .sum()
        });
        let vectors = dense::symmetric_eigen(mixed.as_ref())?.vectors;
        let diagonal: Vec<Mat<f64>> = matrices
            .iter()
            .map(|matrix| congruent(matrix, &vectors))
            .collect();
        let atom = |k: usize| {
            self.frame.point(
                &diagonal
                    .iter()
                    .map(|matrix| matrix[(k, k)])
                    .collect::<Vec<_>>(),
            )
        };
        Some((0..rank).map(atom).collect())
    }
}
