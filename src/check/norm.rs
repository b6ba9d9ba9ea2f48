//! Bounds on the spectral norm of an array, the greatest |T(x₁, …, x_m)| over unit vectors.
//!
//! Any nonzero vectors bound it from below. A bound from above reduces to inequalities on spheres.

use serde::{Deserialize, Serialize};

use super::{Context, Extended, Field, Goal, Multilinear, Nonnegativity, Rejection, Set};
use crate::exact::{Monomial, Polynomial, Rational, Var};

reasons! {
    Fault {
        WrongDimension => "there is not one coordinate for each variable",
        ZeroVector => "one of the vectors is zero",
        NotAttained => "the vectors are not shown to reach the lower bound",
        NegativeBound => "the upper bound is negative",
        NotLinear => "the real norm of a complex array is not the maximum of a linear form",
        NotSymmetric => "the array is not symmetric",
        WrongCount => "there is not one proof for each inequality",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// The coordinates of all the vectors, then over the complex field their imaginary parts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vectors: Option<Vec<Rational>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
}

/// A proof of each of the [`Reduction::goals`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bound {
    pub reduction: Reduction,
    pub proofs: Vec<Nonnegativity>,
}

/// Polynomials whose greatest value on spheres bounds the norm, or its square.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Reduction {
    /// Re T(x₁, …, x_m), since a sign or a phase can move into x₁.
    Linear,
    /// |T(x₁, …, x_m)|².
    Squared,
    /// Σᵢ |T(…, eᵢ, …)|² with eᵢ at this index, by the Cauchy–Schwarz inequality.
    Contracted(usize),
    /// ±T(x, …, x) or |T(z, …, z)|², which is enough for a symmetric array (Banach, 1938).
    Symmetric,
}

/// The greatest value of the polynomials on the set is at least the norm, or its square.
pub struct Maxima {
    /// The variables of the spheres, in order, and over the complex field their imaginary parts.
    pub variables: usize,
    pub polynomials: Vec<Polynomial>,
    pub set: Set,
    pub is_square: bool,
}

impl Proof {
    pub fn check(
        &self,
        tensor: &Multilinear,
        field: Field,
        lower: &Extended,
        upper: &Extended,
        context: &Context,
    ) -> Result<(), Rejection> {
        match (lower, &self.vectors) {
            (_, None) if *lower <= Extended::Finite(Rational::ZERO) => {}
            (Extended::Finite(lower), Some(vectors)) => {
                let (square, lengths) = squared_value(tensor, field, vectors, context)?;
                let needed = context.multiply(&lengths.into(), &lower.pow(2).into())?;
                require!(
                    context.is_nonnegative(&(square - needed))?,
                    Fault::NotAttained
                );
            }
            _ => return Err(Rejection::Mismatch),
        }
        match (upper, &self.bound) {
            (Extended::Infinity, None) => Ok(()),
            (Extended::Finite(upper), Some(Bound { reduction, proofs })) => {
                require!(!upper.is_negative(), Fault::NegativeBound);
                let goals = reduction.maxima(tensor, field, context)?.goals(upper);
                require!(goals.len() == proofs.len(), Fault::WrongCount);
                goals
                    .iter()
                    .zip(proofs)
                    .try_for_each(|(goal, proof)| proof.check(goal, context))
            }
            _ => Err(Rejection::Mismatch),
        }
    }
}

/// |T(x₁, …, x_m)|² as a polynomial in the constants, and Π ‖x_j‖², which is not zero.
pub fn squared_value(
    tensor: &Multilinear,
    field: Field,
    vectors: &[Rational],
    context: &Context,
) -> Result<(Polynomial, Rational), Rejection> {
    let count = tensor.shape.iter().sum::<usize>();
    require!(vectors.len() == count * parts(field), Fault::WrongDimension);
    let point: Vec<Polynomial> = vectors.iter().cloned().map(Polynomial::from).collect();
    let mut lengths = Polynomial::one();
    for group in tensor.groups() {
        let length = context.substitute(&squared_length(group, count, field), &point)?;
        lengths = context.multiply(&lengths, &length)?;
    }
    let lengths = lengths
        .as_rational()
        .filter(Rational::is_positive)
        .ok_or(Fault::ZeroVector)?;
    let coordinate = |var: Var| {
        [0, count].map(|shift| point.get(var as usize + shift).cloned().unwrap_or_default())
    };
    let value = evaluate([&tensor.real, &tensor.imaginary], coordinate, context)?;
    Ok((squared_modulus(&value, context)?, lengths))
}

impl Reduction {
    pub fn maxima(
        self,
        tensor: &Multilinear,
        field: Field,
        context: &Context,
    ) -> Result<Maxima, Rejection> {
        let mut groups = tensor.groups();
        let is_signed = field == Field::Real && tensor.imaginary.is_zero();
        let mut forms = vec![[tensor.real.clone(), tensor.imaginary.clone()]];
        match self {
            Self::Linear => {
                require!(is_signed || field == Field::Complex, Fault::NotLinear);
            }
            Self::Squared => {}
            Self::Contracted(index) => {
                require!(
                    index < groups.len(),
                    Rejection::OutOfRange("an index of the array")
                );
                let dropped = groups.remove(index);
                context.charge([
                    dropped.len() as u64,
                    (tensor.real.term_count() + tensor.imaginary.term_count()) as u64,
                    100,
                ])?;
                let renumber = |var: Var| {
                    if (dropped.end..tensor.variables()).contains(&var) {
                        var - dropped.len() as Var
                    } else {
                        var
                    }
                };
                let slice = |var| {
                    [&tensor.real, &tensor.imaginary]
                        .map(|part| part.derivative(var).renamed(renumber))
                };
                forms = dropped.clone().map(slice).collect();
                groups = groups
                    .into_iter()
                    .map(|group| renumber(group.start)..renumber(group.end - 1) + 1)
                    .collect();
            }
            Self::Symmetric => {
                require!(is_signed || field == Field::Complex, Fault::NotLinear);
                forms = vec![tensor.on_the_diagonal(context)?];
                groups.truncate(1);
            }
        }

        let count = groups.last().map_or(0, |group| group.end);
        let imaginary = |var: Var| {
            if field == Field::Real {
                Polynomial::zero()
            } else {
                Polynomial::variable(var + count)
            }
        };
        let is_square = !(self == Self::Linear || self == Self::Symmetric && is_signed);
        let mut sum = Polynomial::zero();
        for [real_part, imaginary_part] in &forms {
            let value = evaluate(
                [real_part, imaginary_part],
                |var| [Polynomial::variable(var), imaginary(var)],
                context,
            )?;
            sum += &if is_square {
                squared_modulus(&value, context)?
            } else {
                value[0].clone()
            };
        }
        let has_two_signs =
            self == Self::Symmetric && is_signed && tensor.shape.len().is_multiple_of(2);
        let sphere = |group| squared_length(group, count as usize, field) - Polynomial::one();
        Ok(Maxima {
            variables: count as usize * parts(field),
            polynomials: if has_two_signs {
                vec![sum.clone(), -sum]
            } else {
                vec![sum]
            },
            set: Set {
                inequalities: Vec::new(),
                equalities: groups.into_iter().map(sphere).collect(),
            },
            is_square,
        })
    }
}

impl Maxima {
    /// The inequalities that make a nonnegative `upper` a bound on the norm.
    pub fn goals(&self, upper: &Rational) -> Vec<Goal> {
        let ceiling = Polynomial::from(upper.pow(1 + u32::from(self.is_square)));
        let goal = |polynomial| Goal::new(self.variables, &ceiling - polynomial, self.set.clone());
        self.polynomials.iter().map(goal).collect()
    }
}

impl Multilinear {
    fn variables(&self) -> Var {
        self.shape.iter().sum::<usize>() as Var
    }

    /// T(x, …, x), if swapping any two neighbouring arguments leaves T as it is.
    fn on_the_diagonal(&self, context: &Context) -> Result<[Polynomial; 2], Rejection> {
        require!(
            self.shape.iter().all(|&size| size == self.shape[0]),
            Fault::NotSymmetric
        );
        let (size, variables) = (self.shape[0] as Var, self.variables());
        for part in [&self.real, &self.imaginary] {
            context.charge_arithmetic(
                part.term_count() * self.shape.len(),
                64 * self.shape.len() as u64,
            )?;
            for first in 0..self.shape.len() as Var - 1 {
                let swap = |var: Var| match (var / size).checked_sub(first) {
                    Some(0) => var + size,
                    Some(1) => var - size,
                    _ => var,
                };
                require!(part.renamed(swap) == *part, Fault::NotSymmetric);
            }
        }
        Ok([&self.real, &self.imaginary]
            .map(|part| part.renamed(|var| if var < variables { var % size } else { var })))
    }
}

/// The real numbers in one coordinate.
fn parts(field: Field) -> usize {
    1 + usize::from(field == Field::Complex)
}

/// ‖x‖² for a group of variables, whose imaginary parts come `count` later.
fn squared_length(group: std::ops::Range<Var>, count: usize, field: Field) -> Polynomial {
    let shifts = (0..parts(field)).map(|part| (part * count) as Var);
    Polynomial::power_sum(
        shifts.flat_map(|shift| group.start + shift..group.end + shift),
        2,
    )
}

/// A complex polynomial at complex coordinates, all as real and imaginary parts.
fn evaluate(
    form: [&Polynomial; 2],
    coordinate: impl Fn(Var) -> [Polynomial; 2],
    context: &Context,
) -> Result<[Polynomial; 2], Rejection> {
    let mut sum = [Polynomial::zero(), Polynomial::zero()];
    for (part, polynomial) in form.into_iter().enumerate() {
        for (monomial, value) in polynomial.terms() {
            let (variables, constants): (Monomial, Monomial) = monomial.split();
            let mut term = [Polynomial::zero(), Polynomial::zero()];
            term[part] = Polynomial::one();
            for var in variables
                .powers()
                .iter()
                .flat_map(|&(var, exponent)| (0..exponent).map(move |_| var))
            {
                let ([a, b], [c, d]) = (&term, &coordinate(var));
                term = [
                    context.multiply(a, c)? - context.multiply(b, d)?,
                    context.multiply(a, d)? + context.multiply(b, c)?,
                ];
            }
            let coefficient = Polynomial::term(constants, value.clone());
            for (sum, term) in sum.iter_mut().zip(&term) {
                context.add_product(sum, term, &coefficient)?;
            }
        }
    }
    Ok(sum)
}

fn squared_modulus(
    [real, imaginary]: &[Polynomial; 2],
    context: &Context,
) -> Result<Polynomial, Rejection> {
    Ok(context.multiply(real, real)? + context.multiply(imaginary, imaginary)?)
}
