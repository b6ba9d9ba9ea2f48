//! Facial reduction (Borwein and Wolkowicz, 1981) to a rational face.
//!
//! An interior-point method ends at Gram matrices of greatest rank, so their kernel is that of
//! every solution. A rational solution also annihilates the conjugates of the kernel. Its range
//! therefore lies among the rational vectors orthogonal to the kernel, and those are the new basis.

use super::lattice::relations;
use super::refine::value_at;
use crate::exact::{Polynomial, Rational};
use crate::relax::frame::normaliser;
use crate::relax::gram::GramBlock;
use crate::solve::Control;
use crate::solve::dense::{self, Wide};
use crate::solve::sdp::{BlockValue, Precision};

/// Two neighbouring eigenvalues this far apart may be the edge of the kernel.
const LEAST_GAP: f64 = 20.0;
/// No eigenvalue above this share of the largest is taken for zero.
const LARGEST_ZERO: f64 = 1e-3;
/// A fraction p/q within δ of a number is no accident if q²δ is below this.
const SIGNIFICANCE: f64 = 0.02;
/// The largest block that goes to lattice reduction.
const MAX_LATTICE_SIDE: usize = 90;

/// The eigenvalues of one block in increasing order, with their eigenvectors.
struct Spectrum {
    values: Vec<f64>,
    vectors: Vec<Vec<Wide>>,
}

/// Eigenvalues up to `level` are taken for zero, and the next is `gap` times as large.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    level: f64,
    pub gap: f64,
}

/// The spectra of a solution that could not be rounded.
pub struct Kernels {
    spectra: Vec<Spectrum>,
    /// Eigenvalues below this are rounding errors.
    noise: f64,
    largest: f64,
}

impl Kernels {
    pub fn of(primal: &[BlockValue], precision: Precision) -> Option<Self> {
        let spectrum = |block: &BlockValue| {
            let columns = |entry: &dyn Fn(usize, usize) -> Wide| {
                (0..block.side())
                    .map(|k| (0..block.side()).map(|i| entry(i, k)).collect())
                    .collect()
            };
            Some(match precision {
                Precision::Double => {
                    let eigen = dense::symmetric_eigen(block.to_f64().as_ref())?;
                    Spectrum {
                        vectors: columns(&|i, k| eigen.vectors[(i, k)].into()),
                        values: eigen.values,
                    }
                }
                Precision::DoubleDouble => {
                    let eigen = dense::symmetric_eigen_wide(block.to_wide().as_ref())?;
                    let values = eigen.values.iter().map(|value| value.to_f64()).collect();
                    Spectrum {
                        vectors: columns(&|i, k| eigen.vectors[(i, k)]),
                        values,
                    }
                }
            })
        };
        let spectra: Vec<Spectrum> = primal.iter().map(spectrum).collect::<Option<_>>()?;
        let largest = spectra
            .iter()
            .flat_map(|spectrum| &spectrum.values)
            .copied()
            .fold(0.1, f64::max);
        let noise = largest
            * if precision == Precision::Double {
                1e-15
            } else {
                1e-30
            };
        Some(Self {
            spectra,
            noise,
            largest,
        })
    }

    /// The places where the kernel may end, likeliest first.
    pub fn cuts(&self) -> Vec<Cut> {
        let values = self.spectra.iter().flat_map(|spectrum| &spectrum.values);
        let mut values: Vec<f64> = values
            .map(|value| value.max(self.noise))
            .chain([self.largest])
            .collect();
        values.sort_by(f64::total_cmp);
        let mut cuts: Vec<Cut> = values
            .windows(2)
            .map(|pair| Cut {
                level: pair[0],
                gap: pair[1] / pair[0],
            })
            .collect();
        cuts.retain(|cut| cut.gap >= LEAST_GAP && cut.level <= LARGEST_ZERO * self.largest);
        cuts.sort_by(|a, b| b.gap.total_cmp(&a.gap));
        cuts
    }

    /// The blocks on the face that the cut suggests, unless no kernel could be made exact.
    pub fn face(
        &self,
        cut: Cut,
        blocks: &[GramBlock],
        control: &Control,
    ) -> Option<Vec<GramBlock>> {
        let mut blocks = blocks.to_vec();
        let mut reduced = false;
        for (block, spectrum) in blocks.iter_mut().zip(&self.spectra) {
            let dimension = spectrum.values.partition_point(|&value| value <= cut.level);
            if dimension == 0 || control.should_stop() {
                continue;
            }
            let gap = spectrum.values.get(dimension).map_or(cut.gap, |next| {
                next / spectrum.values[dimension - 1].max(self.noise)
            });
            let Some(vectors) = complement(&spectrum.vectors[..dimension], gap, control) else {
                continue;
            };
            restrict(block, vectors);
            reduced = true;
        }
        blocks.retain(|block| !block.basis.is_empty());
        reduced.then_some(blocks)
    }
}

/// A basis of the rational vectors orthogonal to the kernel. Across a gap ρ in the spectrum, the
/// kernel is known to between 1/ρ and 1/√ρ.
fn complement(kernel: &[Vec<Wide>], gap: f64, control: &Control) -> Option<Vec<Vec<Rational>>> {
    let side = kernel[0].len();
    let (rows, pivots) = echelon(kernel);
    let by_fractions = |error: f64| {
        let vector = |free: usize| {
            let mut vector = vec![Rational::ZERO; side];
            vector[free] = Rational::ONE;
            for (row, &pivot) in rows.iter().zip(&pivots) {
                vector[pivot] = -recognise(row[free], error)?;
            }
            Some(vector)
        };
        (0..side)
            .filter(|column| !pivots.contains(column))
            .map(vector)
            .collect::<Option<Vec<_>>>()
    };
    let errors = std::iter::successors(Some(1.0 / gap), |error| Some(error * 10.0));
    let mut errors = errors.take_while(|&error| error <= (100.0 / gap.sqrt()).min(SIGNIFICANCE));
    errors.find_map(by_fractions).or_else(|| {
        let exact = |row: &Vec<Wide>| row.iter().map(|&x| Rational::from_wide(x)).collect();
        by_lattice(
            &rows.iter().map(exact).collect::<Option<Vec<_>>>()?,
            10.0 / gap,
            control,
        )
    })
}

fn by_lattice(
    kernel: &[Vec<Rational>],
    accuracy: f64,
    control: &Control,
) -> Option<Vec<Vec<Rational>>> {
    /// Little evidence is enough, because a wrong face is nearly always inconsistent, which is
    /// quickly seen.
    const LEAST_LATTICE_GAP: f64 = 3.0;
    if kernel[0].len() > MAX_LATTICE_SIDE {
        return None;
    }
    let found = relations(kernel, accuracy, LEAST_LATTICE_GAP, control)?;
    Some(
        found
            .into_iter()
            .map(|vector| vector.into_iter().map(Rational::from).collect())
            .collect(),
    )
}

/// Replaces the basis by these combinations of it.
fn restrict(block: &mut GramBlock, vectors: Vec<Vec<Rational>>) {
    let combine = |vector: Vec<Rational>| {
        let parts = vector
            .iter()
            .zip(&block.basis)
            .filter(|pair| !pair.0.is_zero());
        let polynomial: Polynomial = parts.map(|(c, b)| b.scaled(c)).sum();
        polynomial.scaled(&normaliser(&polynomial))
    };
    block.basis = vectors.into_iter().map(combine).collect();
}

/// The blocks on the face that zeros of the target force, unless they force nothing. Where a
/// block's product is positive, each of its squares must vanish at the zero. The zeros are known to
/// `accuracy`, which can be far beyond any solver.
pub fn face_at_zeros(
    zeros: &[Vec<Rational>],
    accuracy: f64,
    blocks: &[GramBlock],
    control: &Control,
) -> Option<Vec<GramBlock>> {
    let mut blocks = blocks.to_vec();
    let mut reduced = false;
    let is_visible = |value: &Rational| value.to_f64().abs() > accuracy.sqrt();
    for zero in zeros {
        for block in blocks
            .iter_mut()
            .filter(|block| is_visible(&value_at(&block.product, zero)))
        {
            let values: Vec<Rational> = block.basis.iter().map(|b| value_at(b, zero)).collect();
            if let Some(vectors) = values
                .iter()
                .any(is_visible)
                .then(|| by_lattice(&[values], accuracy, control))
                .flatten()
            {
                restrict(block, vectors);
                reduced = true;
            }
        }
    }
    blocks.retain(|block| !block.basis.is_empty());
    reduced.then_some(blocks)
}

/// The reduced echelon form and its pivot columns. Early columns are preferred, which are the
/// monomials of low degree.
fn echelon(vectors: &[Vec<Wide>]) -> (Vec<Vec<Wide>>, Vec<usize>) {
    /// A pivot is at least this share of the largest entry left.
    const THRESHOLD: f64 = 0.4;
    let (mut rows, mut pivots) = (vectors.to_vec(), Vec::new());
    for k in 0..rows.len() {
        let size = |(row, column): (usize, usize)| rows[row][column].to_f64().abs();
        let mut places =
            (0..rows[0].len()).flat_map(|column| (k..rows.len()).map(move |row| (row, column)));
        let largest = places.clone().map(size).fold(0.0, f64::max);
        let (row, column) = places
            .find(|&place| size(place) >= THRESHOLD * largest)
            .unwrap_or((k, 0));
        rows.swap(k, row);
        let pivot: Vec<Wide> = rows[k]
            .iter()
            .map(|&entry| entry / rows[k][column])
            .collect();
        for other in &mut rows {
            let factor = other[column];
            other
                .iter_mut()
                .zip(&pivot)
                .for_each(|(entry, &p)| *entry -= factor * p);
        }
        rows[k] = pivot;
        pivots.push(column);
    }
    (rows, pivots)
}

/// The first convergent within `error` of the value, if it is too close to be an accident.
fn recognise(value: Wide, error: f64) -> Option<Rational> {
    let (mut top, mut bottom, mut rest) = ([0.0, 1.0], [1.0, 0.0], value);
    loop {
        let digit = rest.to_f64().round();
        top = [top[1], digit * top[1] + top[0]];
        bottom = [bottom[1], digit * bottom[1] + bottom[0]];
        let significant = bottom[1] * bottom[1] * error <= SIGNIFICANCE && top[1].abs() < 1e15;
        if !significant {
            return None;
        }
        if (value - Wide::from(top[1]) / Wide::from(bottom[1]))
            .to_f64()
            .abs()
            <= error
        {
            return Some(Rational::new(top[1] as i64, bottom[1] as i64));
        }
        rest = Wide::from(1.0) / (rest - Wide::from(digit));
    }
}
