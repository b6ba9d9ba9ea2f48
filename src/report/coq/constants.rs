//! Irrational constants in Coq. A square root is `sqrt`, an enclosure is a variable of the section,
//! and the sign of a polynomial in them follows by `lra` from the range of each of its monomials.

use super::{File, Obstacle};
use crate::exact::{Constant, FIRST_CONSTANT, Interval, Monomial, Polynomial, Var};

fn within(term: &str, range: &Interval) -> String {
    format!("{} <= {term} <= {}", range.lower(), range.upper())
}

fn number(var: Var) -> Var {
    var - FIRST_CONSTANT + 1
}

impl File<'_> {
    /// The constants, and the tactic `algebra`, which proves identities in them.
    pub(super) fn declarations(&self) -> Vec<String> {
        let (mut lines, mut squares) = (Vec::new(), Vec::new());
        for (var, constant) in self.problem.constants.iter() {
            let (name, number) = (self.name(var), number(var));
            match constant {
                Constant::Sqrt(radicand) => {
                    let whole = radicand.numerator() * radicand.denominator();
                    lines.push(format!(
                        "Lemma square{number} : sqrt {whole} * sqrt {whole} = {whole}."
                    ));
                    lines.push("Proof. apply sqrt_sqrt; lra. Qed.".into());
                    squares.push(format!("square{number}"));
                }
                Constant::Enclosed { interval, .. } => {
                    lines.push(format!("Variable {name} : R."));
                    lines.push(format!(
                        "Hypothesis enclosure{number} : {}.",
                        within(&name, interval)
                    ));
                }
            }
        }
        lines.push(match squares.is_empty() {
            true => "Ltac algebra := field.".into(),
            false => format!("Ltac algebra := field [{}].", squares.join(" ")),
        });
        lines
    }

    /// The lemma that gives the range of a product of constants, and that range.
    fn range(&mut self, product: &Monomial) -> Result<(String, Interval), Obstacle> {
        let factors: Vec<Var> = product
            .powers()
            .iter()
            .flat_map(|&(var, exponent)| vec![var; exponent as usize])
            .collect();
        let mut known: Option<(Monomial, String, Interval)> = None;
        for var in factors {
            let (lemma, range) = self.range_of_constant(var)?;
            known = Some(match known {
                None => (Monomial::variable(var), lemma, range),
                Some((partial, earlier, earlier_range)) => {
                    let range = earlier_range * range;
                    let factors = format!(
                        "{} * {}",
                        self.show(&partial.clone().into()),
                        self.name(var)
                    );
                    let tactics = format!(
                        "assert ({})\nby (apply (product_range _ _ _ _ _ _ _ _ {earlier} {lemma}); lra). lra.",
                        within(&factors, &range)
                    );
                    let partial = &partial * &Monomial::variable(var);
                    let lemma = self.range_lemma(&partial, &range, &tactics);
                    (partial, lemma, range)
                }
            });
        }
        known
            .map(|(_, lemma, range)| (lemma, range))
            .ok_or(Obstacle::Sign)
    }

    fn range_of_constant(&mut self, var: Var) -> Result<(String, Interval), Obstacle> {
        let constant = self.problem.constants.get(var).ok_or(Obstacle::Sign)?;
        let range = constant.enclosure();
        let tactics = match constant {
            Constant::Sqrt(radicand) => {
                let bottom = radicand.denominator();
                let root = format!("sqrt {}", radicand.numerator() * &bottom);
                format!(
                    "assert ({}) by (apply root_range; lra). lra.",
                    within(&root, &range.scaled(&bottom.into()))
                )
            }
            Constant::Enclosed { .. } => format!("exact enclosure{}.", number(var)),
        };
        Ok((
            self.range_lemma(&Monomial::variable(var), &range, &tactics),
            range,
        ))
    }

    fn range_lemma(&mut self, product: &Monomial, range: &Interval, tactics: &str) -> String {
        if let Some(lemma) = self.ranges.get(product) {
            return lemma.clone();
        }
        let lemma = self.lemma(&within(&self.show(&product.clone().into()), range), tactics);
        self.ranges.insert(product.clone(), lemma.clone());
        lemma
    }

    /// A tactic for "0 < value" if `strict`, and else for "0 <= value", where the value is a
    /// polynomial in the constants.
    pub(super) fn sign(&mut self, value: &Polynomial, strict: bool) -> Result<String, Obstacle> {
        let mut tactic = String::new();
        let mut sum = Interval::point(value.coefficient(&Monomial::one()));
        for (product, coefficient) in value.terms().filter(|term| !term.0.is_one()) {
            let (lemma, range) = self.range(product)?;
            tactic += &format!("pose proof {lemma}; ");
            sum = sum + range.scaled(coefficient);
        }
        match sum.lower().is_positive() || (sum.lower().is_zero() && !strict) {
            true => Ok(format!("({tactic}lra)")),
            false => Err(Obstacle::Sign),
        }
    }
}
