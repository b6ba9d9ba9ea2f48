//! Dense arrays: building, indexing and linear algebra.

use std::sync::Arc;

use super::arithmetic::Sum;
use super::{Scalar, Value, Workspace};
use crate::formats::{entry_count, positions};
use crate::lang::error::{Error, Result};
use crate::lang::limits::{check_terms, cost};

/// An array of scalars, last index fastest.
#[derive(Clone)]
pub struct Array {
    pub shape: Vec<usize>,
    pub entries: Vec<Scalar>,
}

impl Array {
    /// The array with `entry(offset)` at each offset.
    pub(super) fn build(
        workspace: &mut Workspace,
        shape: Vec<usize>,
        entry: &mut dyn FnMut(&mut Workspace, usize) -> Result<Scalar>,
    ) -> Result<Self> {
        let (mut entries, mut weight) = (Vec::new(), 0);
        workspace.budget.spend(cost::TERM)?;
        for offset in 0..entry_count(&shape)? {
            let entry = entry(workspace, offset)?;
            weight += workspace.weigh(&entry)?;
            check_terms(weight)?;
            entries.push(entry);
        }
        Ok(Self { shape, entries })
    }

    /// The part whose first index is `index`.
    fn row(&self, index: usize) -> Value {
        let length = self.entries.len() / self.shape[0];
        let entries = self.entries[index * length..][..length].to_vec();
        Self {
            shape: self.shape[1..].to_vec(),
            entries,
        }
        .into_value()
    }

    /// The array as a value, which is a scalar if it has no index.
    pub(super) fn into_value(mut self) -> Value {
        if self.shape.is_empty() {
            self.entries.remove(0).into()
        } else {
            self.into()
        }
    }
}

/// An array that is being stacked from its rows.
#[derive(Default)]
pub struct Rows {
    /// The first row, and its shape.
    first: Option<(Value, Vec<usize>)>,
    count: usize,
    entries: Vec<Scalar>,
    weight: usize,
}

impl Rows {
    pub fn push(&mut self, workspace: &mut Workspace, row: &Value) -> Result<()> {
        let array;
        let (shape, entries) = match row {
            Value::Scalar(scalar) => (&[][..], std::slice::from_ref(scalar)),
            _ => {
                array = workspace.array(row, "an item that is not a number")?;
                (&array.shape[..], &array.entries[..])
            }
        };
        let (first, wanted) = self
            .first
            .get_or_insert_with(|| (row.clone(), shape.to_vec()));
        self.count += 1;
        if wanted != shape {
            let (first, other) = (workspace.summary("", first), workspace.summary("", row));
            return Err(Error::new(format!(
                "the sizes differ: item 1 is {first}, but item {} is {other}",
                self.count
            ))
            .with_help(
                "the rows of an array, like the edges of a uniform hypergraph, all have one size",
            ));
        }
        for entry in entries {
            self.weight += workspace.weigh(entry)?;
        }
        check_terms(self.weight)?;
        self.entries.extend_from_slice(entries);
        Ok(())
    }

    pub fn finish(self) -> Result<Value> {
        let mut shape = vec![self.count];
        shape.extend(self.first.into_iter().flat_map(|first| first.1));
        entry_count(&shape)?;
        Ok(Array {
            shape,
            entries: self.entries,
        }
        .into())
    }
}

/// An index into a side of that length, counted from 0.
fn place(index: &Value, side: usize) -> Result<usize> {
    let index = index.integer("an index")?;
    match usize::try_from(index) {
        Ok(place) if (1..=side).contains(&place) => Ok(place - 1),
        Ok(0) => {
            Err(Error::new(format!("the index 0 is outside 1..{side}"))
                .with_help("indices start at 1"))
        }
        _ => Err(Error::new(format!(
            "the index {index} is outside 1..{side}"
        ))),
    }
}

impl Workspace {
    /// Any tensor as a dense array.
    pub fn array(&mut self, value: &Value, what: &str) -> Result<Arc<Array>> {
        match value {
            Value::Array(array) | Value::Hermitian(array) => Ok(array.clone()),
            Value::Symmetric(tensor) => self.dense(tensor).map(Arc::new),
            _ => Err(value.mismatch(what, "an array")),
        }
    }

    pub(super) fn vector(&mut self, value: &Value, what: &str) -> Result<Arc<Array>> {
        let array = self
            .array(value, what)
            .ok()
            .filter(|array| array.shape.len() == 1);
        array.ok_or_else(|| value.mismatch(what, "a vector"))
    }

    /// The arguments that are scalars, and the entries of the others.
    pub(super) fn entries_of(&mut self, arguments: &[Value]) -> Result<Vec<Scalar>> {
        let mut entries = Vec::new();
        for argument in arguments {
            match argument {
                Value::Scalar(scalar) => entries.push(scalar.clone()),
                _ => entries.extend_from_slice(&self.array(argument, "the argument")?.entries),
            }
            check_terms(entries.len())?;
        }
        self.budget.spend_on(entries.len(), cost::ITERATION)?;
        Ok(entries)
    }

    pub fn stack(&mut self, items: impl Iterator<Item = Value>) -> Result<Value> {
        let mut rows = Rows::default();
        for item in items {
            rows.push(self, &item)?;
        }
        rows.finish()
    }

    /// The items of an array, for an index to run over.
    pub fn rows(&mut self, value: &Value) -> Result<Vec<Value>> {
        let array = self
            .array(value, "what an index runs over")
            .map_err(|error| match value {
                Value::Scalar(_) => error.with_help("write a range, as in `1..n`"),
                _ => error,
            })?;
        self.budget
            .spend_on(array.entries.len() + array.shape[0], cost::ITERATION)?;
        Ok((0..array.shape[0]).map(|index| array.row(index)).collect())
    }

    pub fn index(&mut self, value: &Value, indices: &[Value]) -> Result<Value> {
        let is_plain = |order: usize| {
            order == indices.len() && indices.iter().all(|i| i.as_scalar().is_some())
        };
        match value {
            Value::Array(array) | Value::Hermitian(array) if is_plain(array.shape.len()) => {
                let step = |offset: usize, (index, &side): (_, &usize)| {
                    Ok(offset * side + place(index, side)?)
                };
                let offset: Result<usize> = indices.iter().zip(&array.shape).try_fold(0, step);
                Ok(array.entries[offset?].clone().into())
            }
            Value::Symmetric(tensor) if is_plain(tensor.order as usize) => {
                let position = indices.iter().map(|index| place(index, tensor.dimension));
                self.symmetric_entry(tensor, &position.collect::<Result<Vec<_>>>()?)
                    .map(Value::from)
            }
            _ => self.slice(value, indices),
        }
    }

    /// Indexing in general: an index may be a vector of indices, and later ones may be left out.
    fn slice(&mut self, value: &Value, indices: &[Value]) -> Result<Value> {
        let array = self.array(value, "what is indexed")?;
        if indices.len() > array.shape.len() {
            return Err(Error::new(format!(
                "{} indices are too many for {}",
                indices.len(),
                value.kind()
            )));
        }
        let (mut shape, mut choices) = (Vec::new(), Vec::<Vec<usize>>::new());
        for (index, &side) in indices.iter().zip(&array.shape) {
            let chosen = match index {
                Value::Scalar(_) => vec![index.clone()],
                _ => self
                    .vector(index, "an index that is not a number")
                    .and_then(|_| self.rows(index))?,
            };
            shape.extend(index.as_scalar().is_none().then_some(chosen.len()));
            choices.push(
                chosen
                    .iter()
                    .map(|index| place(index, side))
                    .collect::<Result<_>>()?,
            );
        }
        let rest = &array.shape[indices.len()..];
        shape.extend(rest);
        let block: usize = rest.iter().product();
        let part = Array::build(self, shape, &mut |_, offset| {
            let (mut outer, mut source, mut stride) = (offset / block, offset % block, block);
            for (chosen, side) in choices.iter().zip(&array.shape).rev() {
                source += stride * chosen[outer % chosen.len()];
                (outer, stride) = (outer / chosen.len(), stride * side);
            }
            Ok(array.entries[source].clone())
        })?;
        Ok(part.into_value())
    }

    /// Σ aₖ·bₖ.
    fn inner<'a>(
        &mut self,
        pairs: impl Iterator<Item = (&'a Scalar, &'a Scalar)>,
    ) -> Result<Scalar> {
        let mut sum = Sum::default();
        for (a, b) in pairs {
            let product = self.times(a, b)?;
            sum.add(&mut self.budget, product, false)?;
        }
        Ok(sum.finish())
    }

    pub fn dot(&mut self, a: &Value, b: &Value) -> Result<Value> {
        let (left, right) = (
            self.array(a, "an argument of `dot`")?,
            self.array(b, "an argument of `dot`")?,
        );
        if left.shape != right.shape {
            return Err(Error::new(format!(
                "`dot` needs equal sizes, but has {} and {}",
                a.kind(),
                b.kind()
            )));
        }
        self.inner(left.entries.iter().zip(&right.entries))
            .map(Value::from)
    }

    /// A vector is a row on the left and a column on the right; but times a row it is a column.
    pub(super) fn matrix_product(&mut self, a: &Value, b: &Value) -> Result<Value> {
        let (left, right) = (self.array(a, "a factor")?, self.array(b, "a factor")?);
        let (shape, inner, width) = match (&left.shape[..], &right.shape[..]) {
            (&[m, k], &[l, n]) if k == l => (vec![m, n], k, n),
            (&[m, k], &[l]) if k == l => (vec![m], k, 1),
            (&[k], &[l, n]) if k == l => (vec![n], k, n),
            (&[k], &[l]) if k == l => (vec![], k, 1),
            (&[m], &[1, n]) => (vec![m, n], 1, n),
            _ => {
                return Err(Error::new(format!(
                    "cannot multiply {} by {}",
                    a.kind(),
                    b.kind()
                )));
            }
        };
        self.budget
            .foresee(2 * entry_count(&shape)? as u64 * inner as u64)?;
        let product = Array::build(self, shape, &mut |this, offset| {
            let row = &left.entries[offset / width * inner..][..inner];
            this.inner(
                row.iter()
                    .zip(right.entries.iter().skip(offset % width).step_by(width)),
            )
        })?;
        Ok(product.into_value())
    }

    pub fn transpose(&mut self, value: &Value) -> Result<Value> {
        let array = self.array(value, "the argument of `transpose`")?;
        let (height, width) = match array.shape[..] {
            [height, width] => (height, width),
            [length] => (length, 1),
            _ => return Err(value.mismatch("the argument of `transpose`", "a matrix or a vector")),
        };
        let mut entry =
            |_: &mut Self, at: usize| Ok(array.entries[at % height * width + at / height].clone());
        Array::build(self, vec![width, height], &mut entry).map(Value::from)
    }

    pub fn sum_of_entries(&mut self, value: &Value) -> Result<Value> {
        let array = self.array(value, "the argument of `sum`")?;
        self.sum(array.entries.iter().map(|entry| (entry.clone(), false)))
            .map(Value::from)
    }

    pub fn product_of_entries(&mut self, value: &Value) -> Result<Value> {
        let array = self.array(value, "the argument of `prod`")?;
        let product = array
            .entries
            .iter()
            .try_fold(Scalar::ONE, |product, entry| self.times(&product, entry));
        product.map(Value::from)
    }

    /// The vectors that a tensor is applied to, which must have these lengths.
    pub(super) fn arguments(
        &mut self,
        given: &[&Value],
        lengths: &[usize],
    ) -> Result<Vec<Arc<Array>>> {
        let vector = |(&value, &length): (&&Value, &usize)| match self
            .vector(value, "the argument of a tensor")?
        {
            vector if vector.shape == [length] => Ok(vector),
            _ => Err(value.mismatch(
                "this argument of the tensor",
                &format!("a vector of length {length}"),
            )),
        };
        given.iter().zip(lengths).map(vector).collect()
    }

    /// Σ T[i, j, …]·u[i]·v[j]·…, one index at a time from the last.
    pub(super) fn multilinear(&mut self, array: &Array, vectors: &[Arc<Array>]) -> Result<Scalar> {
        let Some((last, others)) = vectors.split_last() else {
            return Ok(array.entries[0].clone());
        };
        let length = last.entries.len();
        let rest = Array::build(
            self,
            array.shape[..others.len()].to_vec(),
            &mut |this, offset| {
                this.inner(
                    array.entries[offset * length..][..length]
                        .iter()
                        .zip(&last.entries),
                )
            },
        )?;
        self.multilinear(&rest, others)
    }
}

impl Array {
    /// Each entry with its position.
    pub(super) fn indexed(&self) -> impl Iterator<Item = (Vec<usize>, &Scalar)> {
        positions(&self.shape).zip(&self.entries)
    }
}
