//! The eigenvalue equations of every kind in one form: ∇A/m = λ ∇B/k and N(x) = 1 (Cui, Dai and
//! Nie, 2014), where N is B or, if the scale of x is free, ‖x‖².

use std::collections::BTreeMap;

use crate::check::{Context, EigenKind, Eigenproblem, Form, Rejection, Set, System};
use crate::exact::{Monomial, Polynomial, Rational, Var};

#[derive(Clone, Debug)]
pub struct Pencil {
    /// The number n of variables. The eigenvalue is the variable after them.
    pub dimension: Var,
    pub a: Form,
    pub b: Form,
    pub normal: Form,
    pub set: Set,
}

impl Pencil {
    pub fn new(problem: &Eigenproblem, variables: usize) -> Self {
        let Eigenproblem {
            kind, a, b, set, ..
        } = problem.clone();
        let dimension = variables as Var;
        let free = matches!(kind, EigenKind::H | EigenKind::B) && a.order == b.order;
        // Where no constraint sees the scale, B = 1 loses no eigenvector if B is positive.
        let normal = match free && !(set.is_whole_space() && is_plainly_positive(&b, dimension)) {
            true => Form {
                order: 2,
                polynomial: Polynomial::power_sum(0..dimension, 2),
            },
            false => b.clone(),
        };
        Self {
            dimension,
            a,
            b,
            normal,
            set,
        }
    }

    /// The n polynomials α ∂ᵢA/m − λ β ∂ᵢB/k.
    pub fn gradient_equations(
        &self,
        [alpha, beta]: [&Rational; 2],
        context: &Context,
    ) -> Result<Vec<Polynomial>, Rejection> {
        let eigenvalue = Polynomial::term(Monomial::variable(self.dimension), -beta);
        let rows = self.a.contraction(self.dimension, context)?.into_iter();
        let equation = |(a, b): (Polynomial, Polynomial)| {
            Ok(context.multiply(&a, &alpha.clone().into())? + context.multiply(&b, &eigenvalue)?)
        };
        rows.zip(self.b.contraction(self.dimension, context)?)
            .map(equation)
            .collect()
    }

    /// The eigenpairs (x, λ). The equalities are those of the gradients, N − 1, and the problem's.
    pub fn eigenpairs(&self, context: &Context) -> Result<Set, Rejection> {
        let mut equalities = self.gradient_equations([&Rational::ONE; 2], context)?;
        equalities.push(&self.normal.polynomial - Polynomial::one());
        equalities.extend_from_slice(&self.set.equalities);
        Ok(Set {
            inequalities: self.set.inequalities.clone(),
            equalities,
        })
    }

    /// The same, with each square root √r as a further variable c with c ≥ 0 and c² = r.
    pub fn rational_system(&self, context: &Context) -> Result<System, Rejection> {
        let constants = context.constants;
        let roots: Vec<_> = constants
            .iter()
            .filter_map(|(var, _)| Some((var, constants.radicand(var)?)))
            .collect();
        let names: BTreeMap<Var, Var> = roots
            .iter()
            .map(|root| root.0)
            .zip(self.dimension + 1..)
            .collect();
        let rename = |p: &Polynomial| p.renamed(|var| names.get(&var).copied().unwrap_or(var));
        let mut set = self.eigenpairs(context)?;
        for (var, radicand) in roots {
            let root = Polynomial::variable(var);
            set = set
                .and_zero(root.pow(2) - Polynomial::from(radicand.clone()))
                .and_nonnegative(root);
        }
        set.inequalities
            .iter_mut()
            .chain(&mut set.equalities)
            .for_each(|p| *p = rename(p));
        Ok(System::new(self.dimension as usize + 1 + names.len(), set))
    }
}

impl Form {
    /// The vector A xᵐ⁻¹, which is ∇A/m.
    pub fn contraction(
        &self,
        dimension: Var,
        context: &Context,
    ) -> Result<Vec<Polynomial>, Rejection> {
        let terms = self.polynomial.term_count() + 1;
        context.charge_arithmetic(terms.saturating_mul(dimension as usize), 0)?;
        let share = Polynomial::from(Rational::from(self.order).recip().unwrap_or_default());
        (0..dimension)
            .map(|var| context.multiply(&self.polynomial.derivative(var), &share))
            .collect()
    }
}

/// Whether the form is a positive combination of even monomials, among them every xᵢᵐ.
fn is_plainly_positive(form: &Form, dimension: Var) -> bool {
    let Form { order, polynomial } = form;
    let even = |monomial: &Monomial| monomial.powers().iter().all(|power| power.1 % 2 == 0);
    let occurs = |var| {
        !polynomial
            .coefficient(&Monomial::from_powers([(var, *order)]))
            .is_zero()
    };
    polynomial
        .terms()
        .all(|(monomial, value)| even(monomial) && value.is_positive())
        && (0..dimension).all(occurs)
        && !polynomial.has_constants()
}
