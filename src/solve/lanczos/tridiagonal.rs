//! The least eigenvalue of a growing symmetric tridiagonal matrix, by bisection on the signs of
//! the pivots of T − σI, with the residual of its Ritz vector.

/// The projection of an operator on a Krylov space.
#[derive(Default)]
pub(super) struct Tridiagonal {
    /// For each row, the entry left of the diagonal and the diagonal entry.
    rows: Vec<(f64, f64)>,
    /// The spectrum lies within three times this of zero.
    largest_entry: f64,
}

/// Convergence is tested about this many times while the size doubles. A test costs fifty passes.
const TESTS_PER_DOUBLING: usize = 64;

impl Tridiagonal {
    pub(super) fn push(&mut self, coupling: f64, diagonal: f64) {
        self.rows.push((coupling, diagonal));
        self.largest_entry = self.largest_entry.max(coupling).max(diagonal.abs());
    }

    /// The least Ritz value, if its relative residual is within `tolerance`. `coupling` joins the
    /// last row to the one that would come next.
    pub(super) fn converged(&self, coupling: f64, tolerance: f64) -> Option<f64> {
        let size = self.rows.len();
        let allowed = tolerance * self.largest_entry;
        let is_due = size.is_multiple_of(1 + size / TESTS_PER_DOUBLING);
        if size == 0 || !(is_due || coupling <= allowed) {
            return None;
        }
        let value = self.least_eigenvalue();
        (coupling <= allowed || coupling * self.last_component(value) <= allowed).then_some(value)
    }

    fn pivots(&self, shift: f64) -> impl Iterator<Item = f64> {
        self.rows
            .iter()
            .scan(1.0, move |pivot, (coupling, diagonal)| {
                *pivot = diagonal - shift - coupling * coupling / *pivot;
                Some(*pivot)
            })
    }

    /// The greatest shift, to rounding, that leaves every pivot positive.
    fn least_eigenvalue(&self) -> f64 {
        let (mut low, mut high) = (-4.0 * self.largest_entry, self.largest_entry);
        while high - low > 4.0 * f64::EPSILON * self.largest_entry {
            let middle = low.midpoint(high);
            if self.pivots(middle).all(|pivot| pivot > 0.0) {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }

    /// The last entry of the unit eigenvector, by a step of inverse iteration from the first unit
    /// vector, on which every Ritz vector that matters has weight.
    fn last_component(&self, value: f64) -> f64 {
        let pivots: Vec<f64> = self.pivots(value).collect();
        let mut vector = vec![1.0; pivots.len()];
        for row in 1..vector.len() {
            vector[row] = -self.rows[row].0 / pivots[row - 1] * vector[row - 1];
        }
        let mut carried = 0.0;
        for row in (0..vector.len()).rev() {
            vector[row] = (vector[row] - carried) / pivots[row];
            carried = self.rows[row].0 * vector[row];
        }
        let length = super::dot(&vector, &vector).sqrt();
        vector.last().map_or(1.0, |last| last.abs() / length)
    }
}
