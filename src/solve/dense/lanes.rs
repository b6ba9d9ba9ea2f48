//! Eight sums of products side by side, laid out to fill vector registers.

use super::Wide;
use super::wide::two_sum;

pub(crate) const LANES: usize = 8;

/// [`LANES`] numbers of type `T`. Call the arithmetic inside `kernels::vectorized`.
pub(crate) trait Lanes<T>: Copy + Default + Send + Sync {
    fn splat(value: T) -> Self;
    fn get(&self, lane: usize) -> T;
    fn set(&mut self, lane: usize, value: T);
    /// Adds `a * b` in each lane.
    fn accumulate(&mut self, a: &Self, b: &Self);
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct FloatLanes([f64; LANES]);

impl Lanes<f64> for FloatLanes {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }

    #[inline(always)]
    fn accumulate(&mut self, a: &Self, b: &Self) {
        for lane in 0..LANES {
            self.0[lane] += a.0[lane] * b.0[lane];
        }
    }
}

/// Rounding errors gather in the low parts, which are normalised only when a lane is read.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct WideLanes {
    hi: [f64; LANES],
    lo: [f64; LANES],
}

impl Lanes<Wide> for WideLanes {
    #[inline(always)]
    fn splat(value: Wide) -> Self {
        Self {
            hi: [value.hi(); LANES],
            lo: [value.lo(); LANES],
        }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Wide {
        Wide::new(self.hi[lane], self.lo[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Wide) {
        (self.hi[lane], self.lo[lane]) = (value.hi(), value.lo());
    }

    #[inline(always)]
    fn accumulate(&mut self, a: &Self, b: &Self) {
        for lane in 0..LANES {
            let (product, tail) =
                Wide::product_parts((a.hi[lane], a.lo[lane]), (b.hi[lane], b.lo[lane]));
            let (sum, error) = two_sum(self.hi[lane], product);
            self.hi[lane] = sum;
            self.lo[lane] += error + tail;
        }
    }
}
