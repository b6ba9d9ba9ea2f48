//! The eigenvalue hierarchies on products of spheres (Lovitz, Johnston).
//!
//! Level L lifts the matrices of the form p and of ‖x‖^2d to degree k = d + L. The least eigenvalue
//! of the pencil (P_k, N_k) is a lower bound on p, and rises to the minimum with L. This covers
//! HSOS, HRSOS and their versions for several spheres.

mod fit;
mod level;
mod matrix;

pub use fit::{Misfit, Spheres};
pub use level::{Eigenvalue, Level, Variant};

use std::borrow::Cow;

use crate::check::spectral::{Basis, Equation, Form, Layout, Objective, Sphere, monomial_count};
use crate::check::{Context, Rejection, Set};
use crate::exact::{Constants, Polynomial, Rational, Var};
use crate::solve::lanczos::SparseSymmetric;
use matrix::FormMatrix;

/// What all levels for one objective share.
pub struct Hierarchy {
    pub spheres: Vec<Sphere>,
    /// The objective is at least `constant + √stretch · scale · λ`, for an eigenvalue λ.
    pub constant: Rational,
    pub stretch: Rational,
    pub scale: f64,
    /// The constraints that the bounds take no account of.
    pub ignored: Vec<Misfit>,
    pub penalties: Vec<Penalty>,
    sizes: Vec<usize>,
    basis: Basis,
    /// 2 if a complex matrix stands as a real one of twice the side.
    copies: usize,
    objective: FormMatrix,
    objective_entries: usize,
    unit: SparseSymmetric,
}

/// An equation q = 0, as the matrix of |q|². Its lifts vanish on the subspace to which the
/// constrained hierarchy restricts the pencil, so a large multiple of them does the restricting.
pub struct Penalty {
    /// Its `penalty` is the weight of |q|² in the matrix.
    pub equation: Equation,
    /// A bound on |q|² over the set, where q has rounded coefficients.
    pub error: Rational,
    /// Whether q involves a real sphere.
    pub is_real: bool,
    basis: Basis,
    matrix: SparseSymmetric,
}

/// The checker's routines with no limit on their work; sizes are limited here instead.
fn unlimited(constants: &Constants) -> Context<'_> {
    Context::new(constants, usize::MAX)
}

impl Hierarchy {
    /// Complex spheres are kept as such if the form is Hermitian and the equations are holomorphic.
    /// Otherwise they count as real spheres of twice the dimension.
    pub fn new(
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        complex_pairs: &[[Var; 2]],
        constants: &Constants,
    ) -> Result<Self, Misfit> {
        let spheres = Spheres::of(objective, set)?;
        if let Some(terms) = spheres.unlike_terms(objective, |degree| degree % 2) {
            return Err(Misfit::NotAForm(terms));
        }
        let context = unlimited(constants);
        let build = |pairs| {
            Self::build(
                spheres.listed(pairs),
                &spheres.others,
                variables,
                objective,
                set,
                &context,
            )
        };
        let is_equality = |misfit: &Misfit| matches!(misfit, Misfit::Equality(_));
        match (!complex_pairs.is_empty()).then(|| build(complex_pairs)) {
            Some(Ok(complex)) if !complex.ignored.iter().any(is_equality) => Ok(complex),
            _ => build(&[]).map_err(|_| Misfit::TooLarge),
        }
    }

    fn build(
        spheres: Vec<Sphere>,
        equalities: &[usize],
        variables: usize,
        objective: &Polynomial,
        set: &Set,
        context: &Context,
    ) -> Result<Self, Rejection> {
        let mut layout = Layout::new(&spheres, variables, set)?;
        let Objective {
            form,
            unit,
            constant,
            stretch,
        } = layout.objective(objective, context)?;

        let mut ignored: Vec<Misfit> = set
            .inequalities
            .iter()
            .cloned()
            .map(Misfit::Inequality)
            .collect();
        let mut squares = Vec::new();
        let mut rest = equalities;
        while let Some((&real, later)) = rest.split_first() {
            let read = |imaginary| squared_equation(real, imaginary, &layout, set, context);
            let square = read(None).or_else(|| read(Some(*later.first()?)));
            rest = &later[usize::from(
                square
                    .as_ref()
                    .is_some_and(|square| square.0.imaginary.is_some()),
            )..];
            match square {
                Some(square) => squares.push(square),
                None => ignored.push(Misfit::Equality(set.equalities[real].clone())),
            }
        }

        let is_complex = |form: &Form| !form.parts[1].is_zero();
        let copies = 1 + usize::from(
            is_complex(&form) || squares.iter().any(|square| is_complex(&square.1)),
        );
        let mut penalties = Vec::new();
        for (mut equation, square, error) in squares {
            let mut matrix = FormMatrix::of(&square.parts, &square.basis, &layout, copies)?;
            equation.penalty = Rational::from_f64(matrix.normalize().recip()).unwrap_or_default();
            let mut involved = spheres
                .iter()
                .zip(square.basis.degrees())
                .filter(|(_, degree)| **degree > 0);
            let is_real = involved.any(|(sphere, _)| sphere.imaginary.is_empty());
            penalties.push(Penalty {
                equation,
                error,
                is_real,
                basis: square.basis,
                matrix: matrix.sparse().into_owned(),
            });
        }
        let mut matrix = FormMatrix::of(&form.parts, &form.basis, &layout, copies)?;
        let unit = FormMatrix::of(
            &[Cow::Owned(unit), Cow::default()],
            &form.basis,
            &layout,
            copies,
        )?;
        Ok(Self {
            constant,
            stretch,
            scale: matrix.normalize(),
            ignored,
            penalties,
            sizes: layout.sizes,
            basis: form.basis,
            copies,
            objective_entries: matrix.entry_count(),
            objective: matrix,
            unit: unit.sparse().into_owned(),
            spheres,
        })
    }

    /// k.
    pub fn degree(&self, level: u32) -> u32 {
        level.saturating_add(self.basis.degrees().iter().copied().max().unwrap_or(0))
    }

    /// The side of the matrices at this level, or `usize::MAX` if it is huge.
    pub fn dimension(&self, level: u32) -> usize {
        let counts = self
            .sizes
            .iter()
            .map(|&size| monomial_count(size, self.degree(level)));
        counts.fold(self.copies, usize::saturating_mul)
    }

    /// Whether the matrices grow with the level, as they do unless every sphere has one coordinate.
    pub fn grows(&self) -> bool {
        self.sizes.iter().any(|&size| size > 1)
    }

    /// Whether N_k is the identity, so that every [`Variant`] gives the same bound.
    pub fn is_orthonormal(&self) -> bool {
        let mut spheres = self.spheres.iter().zip(self.basis.degrees());
        spheres.all(|(sphere, &degree)| degree <= 1 || !sphere.imaginary.is_empty())
    }

    /// The lower bound on the objective that an eigenvalue stands for.
    pub fn bound(&self, eigenvalue: f64) -> f64 {
        self.constant.to_f64() + self.slope() * eigenvalue
    }

    /// How fast the bound rises with the eigenvalue.
    pub fn slope(&self) -> f64 {
        self.stretch.to_f64().sqrt() * self.scale
    }
}

/// The equation with |q|² and its error, if q is a holomorphic form or the conjugate of one.
fn squared_equation(
    real: usize,
    imaginary: Option<usize>,
    layout: &Layout,
    set: &Set,
    context: &Context,
) -> Option<(Equation, Form<'static>, Rational)> {
    let equation = Equation {
        real,
        imaginary,
        penalty: Rational::ONE,
    };
    let (parts, error) = layout.equation(&equation, set, context).ok()?;
    let (_, is_form) = layout.degrees(&parts).ok()?;
    let square = (is_form && layout.is_one_sided(&parts))
        .then(|| layout.squared_modulus(&parts, context))?;
    Some((equation, square.ok()?, error))
}
