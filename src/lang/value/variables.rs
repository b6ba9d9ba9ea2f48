//! The real variables that a script has declared, numbered in that order. A complex variable is
//! two of them: its real part, then its imaginary part.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Array, Scalar, Value, Workspace};
use crate::exact::{FIRST_CONSTANT, Var};
use crate::formats::entry_count;
use crate::lang::error::{Error, Result};
use crate::lang::limits::{MAX_DIMENSION, MAX_VARIABLES, cost};

#[derive(Clone)]
struct Declaration {
    name: String,
    shape: Vec<usize>,
    is_complex: bool,
    range: Range<Var>,
    /// How many declarations of this name there have been, with this one.
    ordinal: usize,
}

#[derive(Clone, Default)]
pub struct Variables {
    declarations: Vec<Declaration>,
    /// How often each name has been declared.
    uses: BTreeMap<String, usize>,
}

impl Variables {
    fn declaration(&self, var: Var) -> &Declaration {
        &self.declarations[self
            .declarations
            .partition_point(|declaration| declaration.range.end <= var)]
    }

    pub fn is_complex(&self, var: Var) -> bool {
        self.declaration(var).is_complex
    }

    pub fn is_real_part(&self, var: Var) -> bool {
        self.is_complex(var) && (var - self.declaration(var).range.start).is_multiple_of(2)
    }

    /// The name, with a prime for each time that it has been declared since.
    pub fn name(&self, var: Var) -> String {
        let Declaration { name, ordinal, .. } = self.declaration(var);
        self.primed_name(var, self.uses[name] - ordinal)
    }

    fn primed_name(&self, var: Var, primes: usize) -> String {
        let Declaration {
            name,
            shape,
            is_complex,
            range,
            ..
        } = self.declaration(var);
        let mut offset = (var - range.start) as usize / if *is_complex { 2 } else { 1 };
        let mut subscripts = String::new();
        for side in shape.iter().rev() {
            subscripts.insert_str(0, &format!("[{}]", offset % side + 1));
            offset /= side;
        }
        let marks = if primes > 3 {
            format!("'{primes}")
        } else {
            "'".repeat(primes)
        };
        let name = format!("{name}{marks}{subscripts}");
        match is_complex {
            false => name,
            true if self.is_real_part(var) => format!("real({name})"),
            true => format!("imag({name})"),
        }
    }

    /// The names of some variables. Of those that share one, the earlier declared get primes.
    pub fn distinct_names(&self, space: &[Var]) -> Vec<String> {
        let starts: BTreeSet<Var> = space
            .iter()
            .map(|&var| self.declaration(var).range.start)
            .collect();
        let (mut uses, mut primes) = (BTreeMap::new(), BTreeMap::new());
        for &start in starts.iter().rev() {
            let later = uses.entry(&self.declaration(start).name).or_insert(0);
            primes.insert(start, *later);
            *later += 1;
        }
        let name = |&var: &Var| self.primed_name(var, primes[&self.declaration(var).range.start]);
        space.iter().map(name).collect()
    }

    /// These variables and the other part of each complex one, in order.
    pub fn with_both_parts(&self, variables: &BTreeSet<Var>) -> Vec<Var> {
        let both = |&var: &Var| match self.is_complex(var) {
            false => var..=var,
            true if self.is_real_part(var) => var..=var + 1,
            true => var - 1..=var,
        };
        variables
            .iter()
            .flat_map(both)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// These variables and the rest of each vector that they are in, in order.
    pub fn whole_vectors(&self, variables: &BTreeSet<Var>) -> Vec<Var> {
        let mut ranges: Vec<_> = variables
            .iter()
            .map(|&var| self.declaration(var).range.clone())
            .collect();
        ranges.dedup();
        ranges.into_iter().flatten().collect()
    }

    /// Whether `value` is all that its declaration made under this name, and if so complex.
    pub(super) fn declared_as(&self, name: &str, shape: &[usize], first: &Scalar) -> Option<bool> {
        let &(var, _) = first
            .polynomial()
            .monomials()
            .next_back()?
            .powers()
            .first()?;
        let declaration = (var < FIRST_CONSTANT).then(|| self.declaration(var))?;
        let is_plain = first.polynomial().degree() == 1 && first.polynomial().term_count() <= 2;
        let is_whole = declaration.name == name && declaration.shape == shape;
        (is_plain && is_whole).then_some(declaration.is_complex)
    }
}

impl Workspace {
    /// A new variable, or an array of them.
    pub fn declare(&mut self, name: &str, shape: Vec<usize>, is_complex: bool) -> Result<Value> {
        let (count, parts) = (entry_count(&shape)?, if is_complex { 2 } else { 1 });
        let start = self
            .variables
            .declarations
            .last()
            .map_or(0, |last| last.range.end);
        let end = start as usize + count * parts;
        if count > MAX_DIMENSION || end > MAX_VARIABLES {
            let limit = if count > MAX_DIMENSION {
                MAX_DIMENSION
            } else {
                MAX_VARIABLES
            };
            return Err(Error::new(format!(
                "the number of variables is past the limit of {limit}"
            )));
        }
        self.budget.spend_on(count + name.len(), 2 * cost::TERM)?;
        let range = start..end as Var;
        let uses = self.variables.uses.entry(name.into());
        let ordinal = *uses.and_modify(|uses| *uses += 1).or_insert(1);
        self.variables.declarations.push(Declaration {
            name: name.into(),
            shape: shape.clone(),
            is_complex,
            range,
            ordinal,
        });
        let array = Array::build(self, shape, &mut |this, offset| {
            let var = start + (offset * parts) as Var;
            let imaginary = if is_complex {
                Scalar::indeterminate(var + 1)
            } else {
                Scalar::ZERO
            };
            this.complex(&Scalar::indeterminate(var), &imaginary)
        })?;
        Ok(array.into_value())
    }

    /// The real variable that a scalar is, or the error for its standing as `what`.
    pub(super) fn real_variable(&self, scalar: &Scalar, what: &str) -> Result<Var> {
        let found = scalar
            .as_indeterminate()
            .filter(|&var| var < FIRST_CONSTANT);
        found.ok_or_else(|| {
            Error::new(format!(
                "{what} must be a real variable, but this is {}",
                self.excerpt(scalar)
            ))
        })
    }

    /// `diff(p, x)`. By a complex variable z it is Wirtinger's, which holds conj(z) fixed.
    pub fn derivative(&mut self, value: &Value, by: &Value) -> Result<Value> {
        let (Value::Array(variables), Ok(polynomial)) = (by, value.scalar("")) else {
            let by = by.scalar("the variable of `diff`")?;
            return self.map(value, &mut |this, entry| this.partial(entry, &by));
        };
        let mut partial =
            |this: &mut Self, offset: usize| this.partial(&polynomial, &variables.entries[offset]);
        Array::build(self, variables.shape.clone(), &mut partial).map(Value::from)
    }

    fn partial(&mut self, scalar: &Scalar, by: &Scalar) -> Result<Scalar> {
        let what = "the second argument of `diff`";
        let (real, imaginary) = self.parts(by)?;
        let x = self.real_variable(&real, what)?;
        self.budget.spend_on(scalar.weight(), cost::TERM)?;
        let along = |var| Scalar::from(scalar.polynomial().derivative(var));
        if imaginary.is_zero() {
            return Ok(along(x));
        }
        // z = x + sy·i with s = ±1, and ∂/∂z = (∂/∂x − s·i ∂/∂y)/2.
        let is_conjugate = imaginary.as_indeterminate().is_none();
        let y = if is_conjugate {
            self.negative(&imaginary)?
        } else {
            imaginary
        };
        if self.real_variable(&y, what)? != x + 1 || !self.variables.is_real_part(x) {
            return Err(Error::new(format!("{what} must be a variable")));
        }
        let across = if is_conjugate {
            along(x + 1)
        } else {
            self.negative(&along(x + 1))?
        };
        let doubled = self.complex(&along(x), &across)?;
        self.times(&doubled, &Scalar::fraction(1, 2))
    }
}
