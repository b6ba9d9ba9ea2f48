//! Polynomials on spheres as Hermitian forms Σ H[a, b] z̄ᵃ zᵇ (Lovitz, Johnston, sections 2 and 6).
//!
//! A coordinate c appears as three indeterminates: x_c, which is real and may join either factor,
//! z̄_c, and z_c. For a real sphere the first keeps the variable's own number, so that a long real
//! form is not copied.

use std::borrow::Cow;

use super::basis::{Basis, Place};
use super::{Equation, Fault, Sphere};
use crate::check::{Context, Rejection, Set};
use crate::exact::{Interval, Monomial, Polynomial, Rational, Var};

const MAX_SPHERES: usize = 64;
/// The error of replacing irrational coefficients is rounded up to this many binary places.
const ERROR_BITS: u32 = 256;

/// The multiples of [`Layout::span`] that are added to a variable to make z̄ and z.
const CONJUGATE: Var = 1;
const HOLOMORPHIC: Var = 2;

/// The real and the imaginary part of a polynomial.
pub type Parts<'a> = [Cow<'a, Polynomial>; 2];

/// A real-valued form of degree `basis.degrees()` in z̄ and of the same degree in z.
pub struct Form<'a> {
    pub basis: Basis,
    pub parts: Parts<'a>,
}

/// A polynomial p on the spheres as a form: p ≥ constant + s · (the least value of the form).
pub struct Objective<'a> {
    pub form: Form<'a>,
    /// The form of the same degrees that is 1 on the spheres.
    pub unit: Polynomial,
    pub constant: Rational,
    /// s², which is 1 unless the degree in some sphere is odd.
    pub stretch: Rational,
}

/// Where each variable lies. Every sphere has one spare variable, which is in use if it is odd.
pub struct Layout<'a> {
    spheres: &'a [Sphere],
    /// The sphere of each variable, and its coordinate there.
    places: Vec<Option<(usize, usize)>>,
    /// The number of coordinates of each sphere.
    pub sizes: Vec<usize>,
}

impl<'a> Layout<'a> {
    /// Requires that the spheres are disjoint and that the set lies on each of them.
    pub fn new(spheres: &'a [Sphere], variables: usize, set: &Set) -> Result<Self, Rejection> {
        require!(spheres.len() <= MAX_SPHERES, Rejection::TooLarge("spheres"));
        let mut places = vec![None; variables];
        for (index, sphere) in spheres.iter().enumerate() {
            let paired = sphere.imaginary.is_empty() || sphere.imaginary.len() == sphere.real.len();
            require!(paired && !sphere.real.is_empty(), Fault::NotASphere);
            for (coordinate, &var) in sphere
                .real
                .iter()
                .enumerate()
                .chain(sphere.imaginary.iter().enumerate())
            {
                let place = places
                    .get_mut(var as usize)
                    .ok_or(Rejection::OutOfRange("a variable"))?;
                require!(
                    place.replace((index, coordinate)).is_none(),
                    Fault::SpheresOverlap
                );
            }
            let variables = sphere.real.iter().chain(&sphere.imaginary).copied();
            let squares = Polynomial::power_sum(variables, 2);
            require!(
                set.equalities.iter().any(|h| is_unit_level(h, &squares)),
                Fault::NotASphere
            );
        }
        let sizes: Vec<usize> = spheres.iter().map(|sphere| sphere.real.len()).collect();
        places.extend(sizes.iter().copied().enumerate().map(Some));
        Ok(Self {
            spheres,
            places,
            sizes,
        })
    }

    fn span(&self) -> Var {
        self.places.len() as Var
    }

    fn spare(&self, sphere: usize) -> Var {
        self.span() - (self.spheres.len() - sphere) as Var
    }

    fn place(&self, var: Var) -> Result<(usize, usize), Rejection> {
        Ok(self.places[(var % self.span()) as usize].ok_or(Fault::OffTheSpheres)?)
    }

    /// Overwrites `degrees` with those of the monomial in each sphere.
    fn read_degrees(&self, monomial: &Monomial, degrees: &mut [u32]) -> Result<(), Rejection> {
        degrees.fill(0);
        for &(var, exponent) in monomial.powers() {
            degrees[self.place(var)?.0] += exponent;
        }
        Ok(())
    }

    /// A rational polynomial, and a bound on its distance from the given one on the spheres.
    fn approximate<'p>(
        &self,
        polynomial: &'p Polynomial,
        context: &Context,
    ) -> Result<(Cow<'p, Polynomial>, Rational), Rejection> {
        if !polynomial.has_constants() {
            return Ok((Cow::Borrowed(polynomial), Rational::ZERO));
        }
        let (mut rational, mut error) = (Polynomial::zero(), Rational::ZERO);
        for (monomial, coefficient) in polynomial.coefficients() {
            monomial
                .powers()
                .iter()
                .try_for_each(|power| self.place(power.0).map(drop))?;
            let range = context.range(&coefficient, &[])?;
            error += Interval::point(range.width())
                .rounded_outward(ERROR_BITS)
                .upper();
            rational.add_term(monomial, range.midpoint());
        }
        Ok((Cow::Owned(rational), error))
    }

    /// The polynomial with x = (z + z̄)/2 and y = −i(z − z̄)/2 on each complex sphere.
    fn complexify<'p>(
        &self,
        polynomial: Cow<'p, Polynomial>,
        context: &Context,
    ) -> Result<Parts<'p>, Rejection> {
        if self
            .spheres
            .iter()
            .all(|sphere| sphere.imaginary.is_empty())
        {
            return Ok([polynomial, Cow::default()]);
        }
        context.charge_arithmetic(self.places.len(), 0)?;
        let mut images: Vec<Polynomial> = (0..self.span()).map(Polynomial::variable).collect();
        let mut is_imaginary = vec![false; images.len()];
        for (&x, &y) in self
            .spheres
            .iter()
            .flat_map(|sphere| sphere.real.iter().zip(&sphere.imaginary))
        {
            let half = |side: Var| {
                Polynomial::term(
                    Monomial::variable(x + side * self.span()),
                    Rational::new(1, 2),
                )
            };
            images[x as usize] = half(HOLOMORPHIC) + half(CONJUGATE);
            images[y as usize] = half(HOLOMORPHIC) - half(CONJUGATE);
            is_imaginary[y as usize] = true;
        }
        let mut parts = [Polynomial::zero(), Polynomial::zero()];
        for (monomial, value) in polynomial.terms() {
            let turns = monomial.degree_in(|var| is_imaginary[var as usize]) as usize % 4;
            parts[turns % 2].add_term(
                monomial.clone(),
                value * Rational::from([1, -1, -1, 1][turns]),
            );
        }
        Ok([
            Cow::Owned(context.substitute(&parts[0], &images)?),
            Cow::Owned(context.substitute(&parts[1], &images)?),
        ])
    }

    /// The squared length on one sphere, over the coordinates that are in use.
    fn length(&self, index: usize) -> Polynomial {
        let sphere = &self.spheres[index];
        let sides = if sphere.imaginary.is_empty() {
            [0, 0]
        } else {
            [CONJUGATE, HOLOMORPHIC]
        };
        let square =
            |&var: &Var| Monomial::from_powers(sides.map(|side| (var + side * self.span(), 1)));
        let spare = Monomial::from_powers([(self.spare(index), 2)]);
        let squares = sphere
            .real
            .iter()
            .map(square)
            .chain([spare])
            .take(self.sizes[index]);
        squares.map(|square| (square, Rational::ONE)).collect()
    }

    /// The polynomial times the power of each squared length that raises its degree from `from`
    /// to `to`.
    fn raise(
        &self,
        mut polynomial: Polynomial,
        from: &[u32],
        to: &[u32],
        context: &Context,
    ) -> Result<Polynomial, Rejection> {
        for (sphere, (low, high)) in from.iter().zip(to).enumerate() {
            require!((high - low).is_multiple_of(2), Fault::MixedParity);
            for _ in 0..(high - low) / 2 {
                polynomial = context.multiply(&polynomial, &self.length(sphere))?;
            }
        }
        Ok(polynomial)
    }

    /// The greatest degree of a term in each sphere, and whether all terms have it.
    pub fn degrees(&self, parts: &Parts) -> Result<(Vec<u32>, bool), Rejection> {
        let count = self.spheres.len();
        let (mut least, mut most, mut degrees) =
            (vec![u32::MAX; count], vec![0; count], vec![0; count]);
        for monomial in parts.iter().flat_map(|part| part.monomials()) {
            self.read_degrees(monomial, &mut degrees)?;
            for (sphere, &degree) in degrees.iter().enumerate() {
                (least[sphere], most[sphere]) =
                    (least[sphere].min(degree), most[sphere].max(degree));
            }
        }
        let is_form = least >= most;
        Ok((most, is_form))
    }

    /// Makes the polynomial a form of even degrees. Where its degree E is odd, the sphere gains a
    /// coordinate t and the form a factor t, and s² gains the factor (E + 1)^(E + 1) / E^E.
    pub fn objective<'p>(
        &mut self,
        polynomial: &'p Polynomial,
        context: &Context,
    ) -> Result<Objective<'p>, Rejection> {
        let (mut rational, error) = self.approximate(polynomial, context)?;
        let constant = rational.coefficient(&Monomial::one());
        if !constant.is_zero() {
            rational.to_mut().add_term(Monomial::one(), -&constant);
        }
        let mut parts = self.complexify(rational, context)?;
        let (degrees, is_form) = self.degrees(&parts)?;
        let odd: Vec<usize> = (0..degrees.len())
            .filter(|&sphere| degrees[sphere] % 2 == 1)
            .collect();
        if !is_form || !odd.is_empty() {
            let spares = Polynomial::from(Monomial::from_powers(
                odd.iter().map(|&sphere| (self.spare(sphere), 1)),
            ));
            let mut own = degrees.clone();
            for part in &mut parts {
                let mut form = Polynomial::zero();
                for (monomial, value) in part.terms() {
                    self.read_degrees(monomial, &mut own)?;
                    let term = Polynomial::term(monomial.clone(), value.clone());
                    context.add_product(
                        &mut form,
                        &self.raise(term, &own, &degrees, context)?,
                        &spares,
                    )?;
                }
                *part = Cow::Owned(form);
            }
        }
        let mut stretch = Rational::ONE;
        for &sphere in &odd {
            let degree = degrees[sphere];
            context.charge_arithmetic(2, stretch.bits() + 32 * u64::from(degree))?;
            stretch *= Rational::new(degree + 1, degree).pow(degree) * Rational::from(degree + 1);
            self.sizes[sphere] += 1;
        }
        let even: Vec<u32> = degrees
            .iter()
            .map(|degree| degree.next_multiple_of(2))
            .collect();
        let form = self.form(parts, &even, context)?;
        let unit = self.raise(Polynomial::one(), &vec![0; even.len()], &even, context)?;
        Ok(Objective {
            form,
            unit,
            constant: constant - error,
            stretch,
        })
    }

    fn form<'p>(
        &self,
        parts: Parts<'p>,
        degrees: &[u32],
        context: &Context,
    ) -> Result<Form<'p>, Rejection> {
        let halves: Vec<u32> = degrees.iter().map(|degree| degree / 2).collect();
        Ok(Form {
            basis: Basis::new(&self.sizes, &halves, context)?,
            parts,
        })
    }

    /// A rational polynomial q in z and z̄ for the equation, and a bound on |q|² over the set.
    pub fn equation(
        &self,
        equation: &Equation,
        set: &Set,
        context: &Context,
    ) -> Result<(Parts<'static>, Rational), Rejection> {
        let zero = Polynomial::zero();
        let equality = |index: usize| {
            set.equalities
                .get(index)
                .ok_or(Rejection::OutOfRange("an equality"))
        };
        let (real, imaginary) = (
            equality(equation.real)?,
            equation.imaginary.map_or(Ok(&zero), equality)?,
        );
        context.charge_arithmetic(real.term_count() + imaginary.term_count() + 1, 0)?;
        let (real, real_error) = self.approximate(real, context)?;
        let (imaginary, imaginary_error) = self.approximate(imaginary, context)?;
        let ([a, b], [c, d]) = (
            self.complexify(real, context)?,
            self.complexify(imaginary, context)?,
        );
        let as_complex = |var: Var| {
            if var < self.span() {
                var + HOLOMORPHIC * self.span()
            } else {
                var
            }
        };
        let parts = [&*a - &*d, &*b + &*c].map(|part| Cow::Owned(part.renamed(as_complex)));
        Ok((parts, real_error.pow(2) + imaginary_error.pow(2)))
    }

    /// Whether only z occurs in an [`Layout::equation`], or only z̄. Then the matrix of |q|² is
    /// positive semidefinite.
    pub fn is_one_sided(&self, parts: &Parts) -> bool {
        let powers = || {
            parts
                .iter()
                .flat_map(|part| part.monomials())
                .flat_map(Monomial::powers)
        };
        [CONJUGATE, HOLOMORPHIC]
            .iter()
            .any(|&side| powers().all(|power| power.0 / self.span() == side))
    }

    /// |q|² for an [`Layout::equation`] q.
    pub fn squared_modulus(
        &self,
        [real, imaginary]: &Parts,
        context: &Context,
    ) -> Result<Form<'static>, Rejection> {
        let swap = |var: Var| {
            var % self.span() + (CONJUGATE + HOLOMORPHIC - var / self.span()) * self.span()
        };
        let (conjugate_real, conjugate_imaginary) = (real.renamed(swap), -imaginary.renamed(swap));
        let product = |a: &Polynomial, b: &Polynomial| context.multiply(a, b);
        let parts = [
            Cow::Owned(product(&conjugate_real, real)? - product(&conjugate_imaginary, imaginary)?),
            Cow::Owned(product(&conjugate_real, imaginary)? + product(&conjugate_imaginary, real)?),
        ];
        let (degrees, _) = self.degrees(&parts)?;
        self.form(parts, &degrees, context)
    }

    /// Calls `visit` for each term of the polynomial with its coefficient and the ranks (a, b) of
    /// all ways to write its monomial as z̄ᵃ zᵇ.
    pub fn split_terms(
        &self,
        polynomial: &Polynomial,
        basis: &Basis,
        mut visit: impl FnMut(&Rational, &[(usize, usize)]) -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        let starts: Vec<usize> = (0..self.sizes.len())
            .map(|sphere| self.sizes[..sphere].iter().sum())
            .collect();
        let degree = 2 * basis.degrees().iter().sum::<u32>();
        let (mut powers, mut pairs) = (Vec::new(), Vec::new());
        for (monomial, value) in polynomial.terms() {
            powers.clear();
            pairs.clear();
            for &(var, exponent) in monomial.powers() {
                let (sphere, coordinate) = self.place(var)?;
                powers.push((
                    (starts[sphere] + coordinate) as Var,
                    exponent,
                    var / self.span(),
                ));
            }
            powers.sort_unstable();
            if monomial.degree() == degree {
                split(basis, &powers, Default::default(), &mut pairs);
            }
            require!(!pairs.is_empty(), Fault::NotHermitian);
            visit(value, &pairs)?;
        }
        Ok(())
    }
}

/// Shares out the (coordinate, exponent, side) triples between two partial monomials.
fn split(
    basis: &Basis,
    powers: &[(Var, u32, Var)],
    [left, right]: [Place; 2],
    pairs: &mut Vec<(usize, usize)>,
) {
    let Some((&(coordinate, exponent, side), rest)) = powers.split_first() else {
        return pairs.push((left.rank, right.rank));
    };
    let least = if side == CONJUGATE {
        exponent
    } else {
        exponent.saturating_sub(basis.room(right, coordinate))
    };
    let most = if side == HOLOMORPHIC {
        0
    } else {
        exponent.min(basis.room(left, coordinate))
    };
    for share in least..=most {
        let places = [
            basis.advance(left, coordinate, share),
            basis.advance(right, coordinate, exponent - share),
        ];
        split(basis, rest, places, pairs);
    }
}

/// Whether h is a nonzero multiple of `squares` − 1.
pub fn is_unit_level(h: &Polynomial, squares: &Polynomial) -> bool {
    let factor = -h.coefficient(&Monomial::one());
    h.term_count() == squares.term_count() + 1
        && !factor.is_zero()
        && squares
            .monomials()
            .all(|square| h.coefficient(square) == factor)
}
