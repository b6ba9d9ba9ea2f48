//! Hermitian tensors: H[i₁…iₘ j₁…jₘ] is the conjugate of H[j₁…jₘ i₁…iₘ]. With the last
//! index fastest, the array and its flattening have their entries in the same order.

use std::sync::Arc;

use super::{Array, Scalar, Value, Workspace};
use crate::formats::{MAX_ENTRIES, entry_count, positions, shape_text};
use crate::lang::error::{Error, Result};

fn has_two_halves(shape: &[usize]) -> bool {
    let (rows, columns) = shape.split_at(shape.len() / 2);
    rows == columns
}

/// Whether `symmetrize` means the Hermitian part: the array has its shape, and is complex or
/// cannot be symmetric.
pub fn is_meant(array: &Array) -> bool {
    let is_cube = array.shape.iter().all(|&side| side == array.shape[0]);
    has_two_halves(&array.shape) && !(is_cube && array.entries.iter().all(Scalar::is_real))
}

/// Whether the array is a complex square matrix that is not symmetric. Whoever applies one to a
/// vector most likely means z*Mz.
pub fn looks_hermitian(array: &Array) -> bool {
    let mirrored =
        |k: usize| &array.entries[k % array.shape[0] * array.shape[0] + k / array.shape[0]];
    array.shape.len() == 2
        && is_meant(array)
        && array
            .entries
            .iter()
            .enumerate()
            .any(|(k, entry)| entry != mirrored(k))
}

impl Workspace {
    /// The array, its shape as a Hermitian tensor, and the side of its flattening.
    fn reshaped(
        &mut self,
        value: &Value,
        shape: Option<&Value>,
    ) -> Result<(Arc<Array>, Vec<usize>, usize)> {
        let array = self.array(value, "a Hermitian tensor")?;
        let size = shape_text(&array.shape);
        let side = array.entries.len().isqrt();
        if side == 0 {
            return Err(Error::new("the array is empty"));
        }
        let Some(shape) = shape else {
            if !has_two_halves(&array.shape) {
                return Err(Error::new(format!(
                    "a Hermitian tensor has the size n₁×…×nₘ×n₁×…×nₘ, but this has the size {size}"
                )));
            }
            let shape = array.shape.clone();
            return Ok((array, shape, side));
        };
        self.vector(shape, "the shape")?;
        let dimension = |value: &Value| value.count("a dimension", 1..=MAX_ENTRIES);
        let half: Vec<usize> = self
            .rows(shape)?
            .iter()
            .map(dimension)
            .collect::<Result<_>>()?;
        let shape = half.repeat(2);
        let wanted = entry_count(&shape)?.isqrt();
        if half.is_empty() || (array.shape != [wanted, wanted] && array.shape != shape) {
            return Err(Error::new(format!(
                "the shape {half:?} needs a {wanted}×{wanted} flattening, but this has the size {size}"
            )));
        }
        Ok((array, shape, side))
    }

    /// `hermitian(T)` and `hermitian(M, shape)`.
    pub fn hermitian(&mut self, value: &Value, shape: Option<&Value>) -> Result<Array> {
        let (array, shape, side) = self.reshaped(value, shape)?;
        let mut entries = array.entries.clone();
        for (i, j) in (0..side).flat_map(|i| (i..side).map(move |j| (i, j))) {
            let (upper, lower) = (i * side + j, j * side + i);
            let mirrored = self.conjugate(&entries[lower])?;
            let Some(merged) = self.merged(&entries[upper], &mirrored)? else {
                return Err(self.not_hermitian(&array, &shape, upper, lower));
            };
            entries[upper] = if i == j {
                self.parts(&merged)?.0
            } else {
                merged
            };
            entries[lower] = self.conjugate(&entries[upper])?;
        }
        Ok(Array { shape, entries })
    }

    fn not_hermitian(&self, array: &Array, shape: &[usize], upper: usize, lower: usize) -> Error {
        let [first, second] = [upper, lower].map(|offset| {
            self.entry_text(
                &positions(&array.shape).nth(offset).unwrap_or_default(),
                &array.entries[offset],
            )
        });
        let fault = match upper == lower {
            true => format!("{first}, which is on the diagonal and not real"),
            false => format!("{first}, but {second}, which is not its conjugate"),
        };
        let call = match array.shape.len() == 2 || is_meant(array) {
            true => "symmetrize(A)".into(),
            false => format!(
                "symmetrize(A) gives the symmetric part, and symmetrize(A, {:?})",
                &shape[..shape.len() / 2]
            ),
        };
        Error::new(format!("the array is not Hermitian: {fault}"))
            .with_help(format!("{call} gives the Hermitian part"))
    }

    /// (H + H*)/2.
    pub(super) fn hermitian_part(&mut self, value: &Value, shape: Option<&Value>) -> Result<Value> {
        let (array, shape, side) = self.reshaped(value, shape)?;
        let part = Array::build(self, shape, &mut |this, offset| {
            let mirrored = this.conjugate(&array.entries[offset % side * side + offset / side])?;
            let sum = this.plus(&array.entries[offset], &mirrored)?;
            this.times(&sum, &Scalar::fraction(1, 2))
        })?;
        Ok(Value::Hermitian(part.into()))
    }

    /// Σ H[i, k, j, l]·conj(z[i])·conj(w[k])·z[j]·w[l], which for a matrix is z*Hz.
    pub(super) fn hermitian_form(&mut self, array: &Array, given: &[&Value]) -> Result<Scalar> {
        let vectors = self.arguments(given, &array.shape)?;
        let mut all = Vec::new();
        for vector in &vectors {
            let mut entry =
                |this: &mut Self, offset: usize| this.conjugate(&vector.entries[offset]);
            all.push(Arc::new(Array::build(
                self,
                vector.shape.clone(),
                &mut entry,
            )?));
        }
        all.extend(vectors);
        self.multilinear(array, &all)
    }
}
