//! Essential variables. If A is constant along v and B is quadratic, then 0 = v·∇A/m = λ v·∇B/2,
//! so the eigenvectors of every λ ≠ 0 lie in a hyperplane. They stay eigenvectors of the forms
//! restricted to it.

use super::{Fault, Pencil};
use crate::check::{Context, Form, Rejection};
use crate::exact::{Monomial, Polynomial, Rational};

impl Pencil {
    /// The pencil on the hyperplane v·∇B = 0, and the old variables in terms of the new. The
    /// variable that goes is the last one whose coefficient there is largest.
    pub fn restricted(
        &self,
        direction: &[Rational],
        context: &Context,
    ) -> Result<(Self, Vec<Polynomial>), Rejection> {
        require!(
            direction.len() == self.dimension as usize,
            Fault::WrongShape
        );
        require!(self.b.order == 2 && self.dimension > 1, Fault::NotInKernel);
        let along = |form: &Form| -> Result<Polynomial, Rejection> {
            let mut sum = Polynomial::zero();
            for (row, weight) in form
                .contraction(self.dimension, context)?
                .iter()
                .zip(direction)
            {
                context.add_product(&mut sum, row, &weight.clone().into())?;
            }
            Ok(sum)
        };
        let plane = along(&self.b)?;
        require!(
            along(&self.a)?.is_zero() && !plane.has_constants(),
            Fault::NotInKernel
        );

        let slope = |var| plane.coefficient(&Monomial::variable(var));
        let pivot = (0..self.dimension)
            .max_by_key(|&var| slope(var).abs())
            .unwrap_or(0);
        let scale = slope(pivot).recip().ok_or(Fault::NotInKernel)?;
        let solved = Polynomial::variable(pivot) - context.multiply(&plane, &scale.into())?;
        let image = |var| {
            if var == pivot {
                solved.clone()
            } else {
                Polynomial::variable(var)
            }
        };
        let close_up = |var| if var > pivot { var - 1 } else { var };
        let images: Vec<Polynomial> = (0..self.dimension)
            .map(|var| image(var).renamed(close_up))
            .collect();

        let mut smaller = Self {
            dimension: self.dimension - 1,
            ..self.clone()
        };
        let forms =
            [&mut smaller.a, &mut smaller.b, &mut smaller.normal].map(|form| &mut form.polynomial);
        for polynomial in forms
            .into_iter()
            .chain(&mut smaller.set.inequalities)
            .chain(&mut smaller.set.equalities)
        {
            *polynomial = context.substitute(polynomial, &images)?;
        }
        Ok((smaller, images))
    }
}
