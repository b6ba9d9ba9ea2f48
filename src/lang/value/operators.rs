//! What `+`, `*`, `/`, `^` and application mean for each kind of value.

use std::sync::Arc;

use super::arithmetic::{Sum, Term};
use super::hermitian::looks_hermitian;
use super::{Array, Scalar, Value, Workspace};
use crate::lang::error::{Error, Result};

/// A sum of values that is being formed.
#[derive(Default)]
pub struct Total {
    scalars: Sum,
    has_scalars: bool,
    tensors: Option<Value>,
}

impl Total {
    #[inline]
    pub fn add(
        &mut self,
        workspace: &mut Workspace,
        value: Value,
        is_subtracted: bool,
    ) -> Result<()> {
        let Value::Scalar(scalar) = value else {
            return self.add_tensor(workspace, value, is_subtracted);
        };
        self.has_scalars = true;
        self.scalars
            .add(&mut workspace.budget, scalar, is_subtracted)
    }

    fn add_tensor(
        &mut self,
        workspace: &mut Workspace,
        mut value: Value,
        is_subtracted: bool,
    ) -> Result<()> {
        if !value.is_tensor() {
            return Err(value.mismatch("a term of a sum", "a number, a polynomial or an array"));
        }
        if is_subtracted {
            value = workspace.scaled(&value, &Scalar::fraction(-1, 1))?;
        }
        self.tensors = Some(match &self.tensors {
            Some(earlier) => workspace.tensor_sum(earlier, &value)?,
            None => value,
        });
        Ok(())
    }

    #[inline]
    pub fn finish(self, workspace: &mut Workspace) -> Result<Value> {
        match (self.tensors, self.scalars.finish()) {
            (None, scalar) => Ok(scalar.into()),
            (Some(tensor), _) if !self.has_scalars => Ok(tensor),
            (Some(tensor), scalar) => workspace.mixed_sum(&tensor, scalar),
        }
    }
}

/// A product of values that is being formed. Single terms commute with everything, so they are
/// gathered apart from the other factors.
#[derive(Default)]
pub struct Product {
    term: Term,
    others: Option<Value>,
}

impl Product {
    #[inline]
    pub fn multiply(&mut self, workspace: &mut Workspace, factor: Value) -> Result<()> {
        if let Value::Scalar(scalar) = &factor
            && self.term.absorb(&mut workspace.budget, scalar)?
        {
            return Ok(());
        }
        if factor.as_scalar().is_none() && !factor.is_tensor() {
            return Err(factor.mismatch("a factor", "a number, a polynomial or an array"));
        }
        self.others = Some(match &self.others {
            Some(earlier) => workspace.product(earlier, &factor)?,
            None => factor,
        });
        Ok(())
    }

    #[inline]
    pub fn finish(self, workspace: &mut Workspace) -> Result<Value> {
        match (self.others, self.term.finish()) {
            (None, term) => Ok(term.into()),
            (Some(others), term) if term == Scalar::ONE => Ok(others),
            (Some(others), term) => workspace.product(&term.into(), &others),
        }
    }
}

impl Value {
    fn is_tensor(&self) -> bool {
        matches!(
            self,
            Self::Array(_) | Self::Symmetric(_) | Self::Hermitian(_)
        )
    }
}

fn cannot_add(a: &Value, b: &Value) -> Error {
    Error::new(format!("cannot add {} and {}", a.kind(), b.kind()))
}

type Map<'a> = &'a mut dyn FnMut(&mut Workspace, &Scalar) -> Result<Scalar>;

impl Workspace {
    /// Applies a function that is linear over the rationals, so that a symmetric tensor stays one.
    pub fn map(&mut self, value: &Value, function: Map) -> Result<Value> {
        match value {
            Value::Scalar(scalar) => function(self, scalar).map(Value::from),
            Value::Symmetric(tensor) => self.map_coefficients(tensor, function).map(Value::from),
            _ => {
                let array = self.array(value, "an argument that is not a number")?;
                let mut entry =
                    |this: &mut Self, offset: usize| function(this, &array.entries[offset]);
                Array::build(self, array.shape.clone(), &mut entry).map(Value::from)
            }
        }
    }

    /// Applies any function to a scalar, or to each entry of a tensor.
    pub fn map_entries(
        &mut self,
        value: &Value,
        mut function: fn(&mut Self, &Scalar) -> Result<Scalar>,
    ) -> Result<Value> {
        match value {
            Value::Symmetric(tensor) => {
                let array = self.dense(tensor)?.into();
                self.map(&array, &mut function)
            }
            _ => self.map(value, &mut function),
        }
    }

    pub fn conjugated(&mut self, value: &Value) -> Result<Value> {
        let image = self.map(value, &mut Self::conjugate)?;
        Ok(hermitian_if(matches!(value, Value::Hermitian(_)), image))
    }

    fn scaled(&mut self, tensor: &Value, factor: &Scalar) -> Result<Value> {
        let image = self.map(tensor, &mut |this, entry| this.times(entry, factor))?;
        Ok(hermitian_if(
            matches!(tensor, Value::Hermitian(_)) && factor.is_real(),
            image,
        ))
    }

    fn tensor_sum(&mut self, a: &Value, b: &Value) -> Result<Value> {
        if let (Value::Symmetric(left), Value::Symmetric(right)) = (a, b) {
            if (left.order, left.dimension) != (right.order, right.dimension) {
                return Err(cannot_add(a, b));
            }
            return self.symmetric_sum(left, right).map(Value::from);
        }
        let (left, right) = (self.array(a, "a term")?, self.array(b, "a term")?);
        if left.shape != right.shape {
            return Err(cannot_add(a, b));
        }
        let mut entry =
            |this: &mut Self, at: usize| this.plus(&left.entries[at], &right.entries[at]);
        let sum = Array::build(self, left.shape.clone(), &mut entry)?;
        Ok(hermitian_if(
            matches!((a, b), (Value::Hermitian(_), Value::Hermitian(_))),
            sum.into(),
        ))
    }

    /// A scalar goes into a sum of tensors as zero, as a form, or beside a single entry.
    fn mixed_sum(&mut self, tensor: &Value, scalar: Scalar) -> Result<Value> {
        if scalar.is_zero() {
            return Ok(tensor.clone());
        }
        if let Ok(entry) = tensor.scalar("") {
            return self.plus(&entry, &scalar).map(Value::from);
        }
        let (is_constant, scalar) = (scalar.is_constant(), Value::from(scalar));
        if is_constant || !matches!(tensor, Value::Symmetric(_)) {
            return Err(cannot_add(tensor, &scalar));
        }
        let form = Value::Symmetric(self.symmetric(&scalar)?);
        self.tensor_sum(&form, tensor)
    }

    #[inline]
    pub fn product(&mut self, a: &Value, b: &Value) -> Result<Value> {
        match (a, b) {
            (Value::Scalar(a), Value::Scalar(b)) => self.times(a, b).map(Value::from),
            _ => self.tensor_product(a, b),
        }
    }

    fn tensor_product(&mut self, a: &Value, b: &Value) -> Result<Value> {
        match (a, b) {
            (Value::Scalar(factor), tensor) | (tensor, Value::Scalar(factor))
                if tensor.is_tensor() =>
            {
                self.scaled(tensor, factor)
            }
            _ if a.is_tensor() && b.is_tensor() => self.matrix_product(a, b),
            _ => Err(Error::new(format!(
                "cannot multiply {} by {}",
                a.kind(),
                b.kind()
            ))),
        }
    }

    pub fn reciprocal(&mut self, value: &Value) -> Result<Value> {
        self.inverse(&value.scalar("a divisor")?).map(Value::from)
    }

    pub fn raised(&mut self, base: &Value, exponent: &Value) -> Result<Value> {
        match (base.scalar("the base of a power"), base) {
            (Ok(base), _) => self
                .general_power(&base, &exponent.scalar("an exponent")?)
                .map(Value::from),
            (_, Value::Array(array)) if array.shape.len() == 1 => {
                Err(Error::new("a vector has no powers")
                    .with_help("write dot(u, u), or sum(u[i]^2 for i in 1..n)"))
            }
            (Err(error), _) if !base.is_tensor() => Err(error),
            _ => {
                let factors = exponent.count(
                    "the exponent of a matrix",
                    1..=crate::exact::MAX_DEGREE as usize,
                )?;
                (1..factors).try_fold(base.clone(), |power, _| self.matrix_product(&power, base))
            }
        }
    }

    /// A tensor applied to vectors: `A(u)`, `T(u, v, w)` or `H(z, w)`.
    pub fn contraction(&mut self, tensor: &Value, given: &[Value]) -> Result<Value> {
        let given: Vec<&Value> = given.iter().collect();
        let value = match (tensor, &given[..]) {
            (Value::Hermitian(array), _) if 2 * given.len() == array.shape.len() => {
                self.hermitian_form(array, &given)?
            }
            (Value::Symmetric(_), [_]) | (Value::Scalar(_), [Value::Array(_)]) => {
                let tensor = self.symmetric(tensor)?;
                let vector = self.arguments(&given, &[tensor.dimension])?.remove(0);
                self.form_at(&tensor, &vector.entries)?
            }
            (Value::Scalar(_), [Value::Array(_), ..]) => {
                let tensor = Value::Symmetric(self.symmetric(tensor)?);
                self.multilinear_form(&tensor, &given)?
            }
            _ if tensor.is_tensor() => self.multilinear_form(tensor, &given)?,
            _ => {
                return Err(
                    Error::new(format!("{} is not a function or a tensor", tensor.kind()))
                        .with_help("a product needs `*` before the bracket, except after a number"),
                );
            }
        };
        Ok(value.into())
    }

    fn multilinear_form(&mut self, tensor: &Value, given: &[&Value]) -> Result<Scalar> {
        let array: Arc<Array> = self.array(tensor, "a tensor")?;
        let order = array.shape.len();
        if given.iter().any(|value| value.as_scalar().is_some()) {
            return Err(Error::new(format!(
                "{} applies to vectors, not to numbers",
                tensor.kind()
            ))
            .with_help("an entry is written with square brackets, as in A[i, j]"));
        }
        let vectors = match (tensor, given) {
            (_, _) if given.len() == order => self.arguments(given, &array.shape)?,
            (Value::Array(_), &[_]) if looks_hermitian(&array) => {
                return Err(Error::new(
                    "this complex matrix is not symmetric, so it has no form in one vector",
                )
                .with_help(
                    "hermitian(M) conjugates the first vector; M(z, z) conjugates nothing",
                ));
            }
            (Value::Array(_), &[only]) => self.arguments(&vec![only; order], &array.shape)?,
            _ => {
                let fewest = if matches!(tensor, Value::Hermitian(_)) {
                    order / 2
                } else {
                    1
                };
                let (kind, count) = (tensor.kind(), given.len());
                return Err(Error::new(format!(
                    "{kind} takes {fewest} or {order} vectors, but is given {count}"
                )));
            }
        };
        self.multilinear(&array, &vectors)
    }
}

fn hermitian_if(is_hermitian: bool, value: Value) -> Value {
    match value {
        Value::Array(array) if is_hermitian => Value::Hermitian(array),
        other => other,
    }
}
