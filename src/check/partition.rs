//! The rule Partition (Chen, Huang and Qi, 2018): a form f is nonnegative on the simplex with the
//! vertices V if y ↦ f(Vy) is nonnegative on the orthant. The checker bisects the standard simplex
//! as the certificate says, and judges that form on each piece.

use serde::{Deserialize, Serialize};

use super::{Context, Goal, Nonnegativity, Rejection, Set};
use crate::exact::{Monomial, Polynomial, Rational, Var};

/// The most terms in the forms of all pieces that wait for their turn, which bounds memory.
const MAX_WAITING_TERMS: usize = 4_000_000;

reasons! {
    Fault {
        WrongGoal => "the goal is neither a form on the orthant nor a polynomial on the simplex",
        WrongMargin => "the margin is negative, is zero for a strict inequality, or is given on the orthant",
        NotAnEdge { step: usize } => "step {step} does not name two different vertices",
        NegativeCoefficient { step: usize } => "a coefficient at step {step} is not shown to be nonnegative",
        BadWeights { step: usize } => "step {step} does not give each vertex a positive weight",
        NotDominant { step: usize } => "the pure powers at step {step} do not outweigh the negative terms",
        WrongLength => "the steps do not form one whole tree",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Partition {
    /// On the simplex, the polynomial is shown to be at least this.
    #[serde(default, skip_serializing_if = "Rational::is_zero")]
    pub margin: Rational,
    /// The tree, each cut followed by its first half and then its second.
    pub steps: Vec<Step>,
}

/// What is done with one piece.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Bisects an edge. Its midpoint replaces the first vertex in the first half, and the second
    /// in the second.
    Cut(Var, Var),
    /// No coefficient is negative.
    Nonnegative,
    /// A positive vector at which no partial derivative of the form's [`z_part`] is negative.
    Dominant(Vec<Rational>),
    /// A proof that the form is nonnegative on the orthant.
    Proof(Box<Nonnegativity>),
}

impl Partition {
    pub fn check(&self, goal: &Goal, context: &Context) -> Result<(), Rejection> {
        let n = goal.variables;
        let root = Self::form(goal, &self.margin, context)?;
        let mut waiting_terms = root.term_count();
        let mut waiting = vec![root];
        for (step, action) in self.steps.iter().enumerate() {
            let form = waiting.pop().ok_or(Fault::WrongLength)?;
            waiting_terms -= form.term_count();
            context.charge_arithmetic(form.term_count(), 0)?;
            match action {
                &Step::Cut(p, q) => {
                    require!(p != q && (p.max(q) as usize) < n, Fault::NotAnEdge { step });
                    for (replaced, other) in [(q, p), (p, q)] {
                        let piece = half(&form, replaced, other, context)?;
                        waiting_terms += piece.term_count();
                        waiting.push(piece);
                    }
                    require!(
                        waiting_terms <= MAX_WAITING_TERMS,
                        Rejection::TooLarge("terms")
                    );
                }
                Step::Nonnegative => {
                    require!(
                        has_nonnegative_coefficients(&form, context)?,
                        Fault::NegativeCoefficient { step }
                    );
                }
                Step::Dominant(weights) => {
                    require!(
                        weights.len() == n && weights.iter().all(Rational::is_positive),
                        Fault::BadWeights { step }
                    );
                    require!(
                        is_dominant(&z_part(&form, context)?, weights, context)?,
                        Fault::NotDominant { step }
                    );
                }
                Step::Proof(proof) => proof.check(&Goal::new(n, form, Set::orthant(n)), context)?,
            }
        }
        require!(waiting.is_empty(), Fault::WrongLength);
        Ok(())
    }

    /// The form that equals the goal's polynomial, less the margin, on the simplex.
    pub fn form(
        goal: &Goal,
        margin: &Rational,
        context: &Context,
    ) -> Result<Polynomial, Rejection> {
        let degree = goal.polynomial.degree().max(1);
        if goal.is_on_orthant() && goal.polynomial.is_form_of(degree) {
            require!(margin.is_zero() && !goal.strict, Fault::WrongMargin);
            return Ok(goal.polynomial.clone());
        }
        require!(goal.is_on_simplex(), Fault::WrongGoal);
        require!(
            margin.is_positive() || (margin.is_zero() && !goal.strict),
            Fault::WrongMargin
        );
        let mut parts = vec![Polynomial::zero(); degree as usize + 1];
        for (monomial, value) in (&goal.polynomial - Polynomial::from(margin.clone())).into_terms()
        {
            parts[monomial.degree() as usize].add_term(monomial, value);
        }
        let sum = Polynomial::power_sum(0..goal.variables as Var, 1);
        let mut form = Polynomial::zero();
        for mut part in parts {
            context.add_product(&mut part, &form, &sum)?;
            form = part;
        }
        Ok(form)
    }
}

/// The form of the piece in which the midpoint of vertices p and q replaces vertex p. It has
/// x_p / 2 in place of x_p, and x_q + x_p / 2 in place of x_q.
pub fn half(form: &Polynomial, p: Var, q: Var, context: &Context) -> Result<Polynomial, Rejection> {
    let mut piece = Polynomial::zero();
    for (monomial, coefficient) in form.terms() {
        let (a, b) = (monomial.exponent(p), monomial.exponent(q));
        let bits = coefficient.bits() + 2 * u64::from(a + b) + 16 * monomial.powers().len() as u64;
        context.charge_arithmetic(b as usize + 1, bits)?;
        let mut value = coefficient * Rational::power_of_two(-i64::from(a));
        for k in 0..=b {
            let others = monomial.powers().iter().filter(|power| power.0 != q);
            let moved = Monomial::from_powers(others.copied().chain([(p, k), (q, b - k)]));
            let next = &value * Rational::from(b - k) / Rational::from(2 * (k + 1));
            let reached = piece.add_term(moved, std::mem::replace(&mut value, next));
            if reached > 2 * bits {
                context.charge_arithmetic(1, reached)?;
            }
        }
        require!(
            piece.term_count() <= MAX_WAITING_TERMS,
            Rejection::TooLarge("terms")
        );
    }
    Ok(piece)
}

pub fn has_nonnegative_coefficients(
    form: &Polynomial,
    context: &Context,
) -> Result<bool, Rejection> {
    if !form.has_constants() {
        return Ok(form.terms().all(|term| term.1.is_positive()));
    }
    let coefficients = form.coefficients();
    coefficients
        .values()
        .try_fold(true, |all, value| Ok(all && context.is_nonnegative(value)?))
}

/// A rational form below the given one on the orthant: each coefficient at its least, without the
/// positive terms in more than one variable.
pub fn z_part(form: &Polynomial, context: &Context) -> Result<Polynomial, Rejection> {
    let mut part = Polynomial::zero();
    for (monomial, coefficient) in form.coefficients() {
        let least = match coefficient.as_rational() {
            Some(value) => value,
            None => context.range(&coefficient, &[])?.lower().clone(),
        };
        if least.is_negative() || monomial.powers().len() == 1 {
            part.add_term(monomial, least);
        }
    }
    Ok(part)
}

/// Whether vᵢ ∂ᵢz(v) ≥ 0 for each i, for a [`z_part`] z of degree m with one weight vᵢ > 0 for each
/// variable. The means' inequality x^α ≤ v^α Σ (αᵢ/m)(xᵢ/vᵢ)ᵐ then gives z(x) ≥ 0 on the orthant.
pub fn is_dominant(
    z: &Polynomial,
    weights: &[Rational],
    context: &Context,
) -> Result<bool, Rejection> {
    let mut slopes = vec![Rational::ZERO; weights.len()];
    for (monomial, coefficient) in z.terms() {
        let mut value = coefficient.clone();
        for &(var, exponent) in monomial.powers() {
            let weight = weights.get(var as usize);
            let weight = weight.ok_or(Rejection::OutOfRange("a variable"))?;
            context.charge_arithmetic(1, value.bits() + weight.bits() * u64::from(exponent))?;
            value *= weight.pow(exponent);
        }
        for &(var, exponent) in monomial.powers() {
            let slope = &mut slopes[var as usize];
            context.charge_arithmetic(1, slope.bits() + value.bits())?;
            *slope += &value * Rational::from(exponent);
        }
    }
    Ok(!slopes.iter().any(Rational::is_negative))
}
