//! One eigenvalue problem in the forms that the routes share, and the real eigenpairs that they
//! start from.

use num_complex::Complex64;
use rayon::prelude::*;

use super::essential::Essential;
use super::real::{RealSystem, Sample};
use super::survey::Survey;
use crate::check::Eigenproblem;
use crate::check::eigen::{Pencil, Reading};
use crate::exact::Rational;
use crate::prove::Search;
use crate::round::eigen::{GUARD_BITS, Refiner};
use crate::solve::Phase;

/// Boxes are this many bits narrower than 1, `tol` and the size of the eigenvalues. That keeps
/// apart all eigenvalues that differ in their first eighteen digits.
const SPARE_BITS: i64 = 80;
/// Residuals in units of the last place must fit a float.
const MOST_PRECISION: i64 = 960;
/// The most ends of singular paths from which a real eigenvector is sought.
const MOST_SINGULAR: usize = 600;
/// Searches from random directions for each variable. They find the real points of continua.
const RANDOM_STARTS: usize = 40;

pub struct Setting<'a> {
    pub search: &'a Search,
    pub problem: &'a Eigenproblem,
    pub pencil: &'a Pencil,
    pub essential: &'a Essential,
    pub real: RealSystem,
    /// The binary places of the arithmetic on boxes.
    pub precision: u32,
    /// For the problem's own variables.
    pub refiner: Option<Refiner<'a>>,
}

/// Real eigenpairs, as far as floating point finds them.
#[derive(Default)]
pub struct Samples {
    /// Those in the boxes of a survey, with the original variables in the samples.
    pub regular: Vec<(Sample, Reading)>,
    pub others: Vec<Sample>,
    /// Whether the end of every path was examined.
    pub is_exhaustive: bool,
}

impl<'a> Setting<'a> {
    pub fn new(
        search: &'a Search,
        problem: &'a Eigenproblem,
        pencil: &'a Pencil,
        essential: &'a Essential,
    ) -> Option<Self> {
        let context = search.context();
        let real = RealSystem::new(pencil, &context).ok()?;
        let fineness = (-search.options().tol.binary_exponent() - 50).max(0);
        let bits = SPARE_BITS + fineness + real.value_scale.log2().clamp(0.0, 1e3) as i64;
        let precision = (bits + i64::from(GUARD_BITS)).min(MOST_PRECISION) as u32;
        let refiner = Refiner::new(pencil, precision, &context);
        Some(Self {
            search,
            problem,
            pencil,
            essential,
            real,
            precision,
            refiner,
        })
    }

    /// The real eigenpairs in the survey's boxes, and those that local searches reach wherever the
    /// boxes leave room for more.
    pub fn samples(&self, surveyed: Option<(&Refiner, &Survey)>) -> Samples {
        let mut samples = Samples::default();
        let mut starts: Vec<Vec<Complex64>> = Vec::new();
        if let Some((refiner, survey)) = surveyed {
            let real = survey.count.boxes.par_iter().filter(|disc| disc.is_real());
            let readings = real
                .filter_map(|disc| refiner.system.readings(disc, &self.search.context()).ok()?)
                .flatten();
            let possible = readings.filter(|reading| reading.feasible != Some(false));
            samples.regular = possible
                .map(|reading| (self.sample_of(&reading), reading))
                .collect();
            let stride = survey.singular.len().div_ceil(MOST_SINGULAR).max(1);
            starts.extend(
                survey
                    .singular
                    .iter()
                    .step_by(stride)
                    .map(|end| self.essential.lift(end)),
            );
            samples.is_exhaustive = stride == 1 && !self.search.control.should_stop();
        }
        let flat = self.essential.kernel.first();
        starts.extend(flat.map(|direction| {
            direction
                .iter()
                .map(|v| Rational::to_f64(v).into())
                .collect()
        }));
        if !surveyed.is_some_and(|(_, survey)| survey.is_complete)
            || flat.is_some() && !self.pencil.set.is_whole_space()
        {
            let (n, mut random) = (self.real.dimension, self.search.random());
            starts.extend(
                (0..RANDOM_STARTS * n)
                    .map(|_| (0..n).map(|_| (2.0 * random.f64() - 1.0).into()).collect()),
            );
        }

        // Constraints can tell x from −x, so there the searches start from both.
        let signs: &[f64] = if self.pencil.set.is_whole_space() {
            &[1.0]
        } else {
            &[1.0, -1.0]
        };
        let descend = |start: &Vec<Complex64>| {
            let live = signs.iter().filter(|_| !self.search.control.should_stop());
            let found = live.filter_map(|&sign| self.real.descend_complex(start, sign));
            found
                .flat_map(|sample| self.real.mirror(&sample).into_iter().chain([sample]))
                .collect::<Vec<_>>()
        };
        samples.others = self.search.control.timed(Phase::Solve, || {
            starts.par_iter().flat_map_iter(descend).collect()
        });
        samples
    }

    fn sample_of(&self, reading: &Reading) -> Sample {
        let value = reading.value.midpoint().to_f64();
        let vector: Vec<Complex64> = reading
            .vector
            .iter()
            .map(|x| x.lower().to_f64().into())
            .collect();
        Sample {
            vector: self.essential.lift(&vector).iter().map(|z| z.re).collect(),
            value,
            error: 4.0 * f64::EPSILON * value.abs().max(self.real.value_scale),
        }
    }
}
