//! The rule Point in Coq: a point that solves a system, or a curve that goes to infinity.

use std::collections::BTreeMap;

use super::{File, Obstacle, Sense};
use crate::check::point::Curve;
use crate::check::{Set, Witness};
use crate::exact::{Monomial, Polynomial, Var};

/// The first side is at most the second, or below it if `strict`.
pub struct Comparison<'a> {
    pub sides: [&'a Polynomial; 2],
    pub strict: bool,
}

/// `a /\ b /\ c` from its parts, and the tactic that splits it into one bullet for each.
fn conjunction(parts: &[String], split: &str, tactics: &[String]) -> [String; 2] {
    let bullets = tactics.iter().map(|tactic| format!("\n- {tactic}."));
    let nested = (1..parts.len()).fold("idtac".into(), |rest, _| format!("{split}; [ | {rest}]"));
    [
        parts.join(" /\\ "),
        format!("{nested}.{}", bullets.collect::<String>()),
    ]
}

fn exists(point: &[String]) -> String {
    point
        .iter()
        .map(|coordinate| format!("exists ({coordinate}). "))
        .collect()
}

impl File<'_> {
    /// A tactic that applies `rule` to the value of the polynomial at the point, and proves its sign.
    fn evaluation(
        &mut self,
        rule: &str,
        polynomial: &Polynomial,
        point: &[Polynomial],
        strict: bool,
    ) -> Result<String, Obstacle> {
        let value = self.context.substitute(polynomial, point)?;
        let sign = self.sign(&value, strict)?;
        Ok(format!(
            "apply ({rule} ({})); [algebra | {sign}]",
            self.show(&value)
        ))
    }

    /// A tactic for an equation whose left side reduces to this value.
    fn vanishing(value: &Polynomial, tactic: &str) -> Result<String, Obstacle> {
        value.is_zero().then(|| tactic.into()).ok_or(Obstacle::Sign)
    }

    /// The theorem that some point of the set satisfies the comparison.
    pub(super) fn solution(
        &mut self,
        name: &str,
        set: &Set,
        comparison: &Comparison,
        witness: &Witness,
    ) -> Result<(), Obstacle> {
        let Witness::Point(point) = witness else {
            return Err(Obstacle::Rule("Box"));
        };
        let point = &point.0;
        let mut tactics = Vec::new();
        for inequality in &set.inequalities {
            tactics.push(self.evaluation("nonnegative_as", inequality, point, false)?);
        }
        for equality in &set.equalities {
            tactics.push(Self::vanishing(
                &self.context.substitute(equality, point)?,
                "algebra",
            )?);
        }
        let Comparison {
            sides: [less, more],
            strict,
        } = *comparison;
        let (rule, sign) = if strict {
            ("strictly_ordered_as", "<")
        } else {
            ("ordered_as", "<=")
        };
        tactics.push(self.evaluation(rule, &(more - less), point, strict)?);

        let mut parts = self.conditions(set, &[]);
        parts.push(format!("{} {sign} {}", self.show(less), self.show(more)));
        let [body, tactics] = conjunction(&parts, "apply conj", &tactics);
        let coordinates: Vec<String> = point
            .iter()
            .map(|coordinate| self.show(coordinate))
            .collect();
        let statement = self.quantified("exists", point.len(), &body);
        self.theorem(
            name,
            &statement,
            &format!("{}\n{tactics}", exists(&coordinates)),
        );
        Ok(())
    }

    /// The coefficient of each power of `step` = 1/t in the polynomial along the curve.
    fn series(
        &self,
        polynomial: &Polynomial,
        curve: &Curve,
    ) -> Result<BTreeMap<i64, Polynomial>, Obstacle> {
        let mut series: BTreeMap<i64, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in self
            .context
            .substitute(polynomial, &curve.0)?
            .coefficients()
        {
            let power = i64::from(monomial.exponent(1)) - i64::from(monomial.exponent(0));
            *series.entry(power).or_default() += &coefficient;
        }
        series.retain(|_, coefficient| !coefficient.is_zero());
        Ok(series)
    }

    /// A tactic for "the series plus `constant` is positive for small steps". The constant is a term
    /// of Coq, and may be given only if the series starts with a negative power.
    fn eventually_positive(
        &mut self,
        series: &BTreeMap<i64, Polynomial>,
        constant: Option<&str>,
    ) -> Result<String, Obstacle> {
        let (&lowest, leading) = series.first_key_value().ok_or(Obstacle::Sign)?;
        let shift = |(&power, coefficient): (&i64, &Polynomial)| {
            coefficient
                * Polynomial::from(Monomial::from_powers([(0 as Var, (power - lowest) as u32)]))
        };
        let mut shifted = self.show_at(&series.iter().map(shift).sum(), &["step".into()]);
        let (up, down) = (lowest.max(0), (-lowest).max(0));
        shifted.extend(constant.map(|constant| format!(" + ({constant}) * step^{down}")));
        let sign = self.sign(leading, true)?;
        Ok(format!(
            "apply (near_laurent (fun step => {shifted}) {up} {down}); \
             [polynomial | apply (positive_as ({})); [algebra | {sign}] | intros step Hstep; algebra; auto]",
            self.show(leading)
        ))
    }

    /// The theorem that the objective passes every bound on the set.
    pub(super) fn unbounded(
        &mut self,
        sense: Sense,
        objective: &Polynomial,
        set: &Set,
        curve: &Curve,
    ) -> Result<(), Obstacle> {
        const VANISHES: &str = "apply near_always; intros step Hstep";
        self.needs_limits = true;
        let mut tactics = Vec::new();
        for inequality in &set.inequalities {
            tactics.push(match self.series(inequality, curve)? {
                series if series.is_empty() => format!("{VANISHES}; apply Req_le; algebra; lra"),
                series => format!(
                    "apply near_nonnegative; {}",
                    self.eventually_positive(&series, None)?
                ),
            });
        }
        for equality in &set.equalities {
            let value = self
                .series(equality, curve)?
                .into_values()
                .next()
                .unwrap_or_default();
            tactics.push(Self::vanishing(
                &value,
                &format!("{VANISHES}; algebra; lra"),
            )?);
        }
        let [(rising, bound), _] =
            sense.order([(-objective, "bound"), (objective.clone(), "- bound")]);
        let series = self.series(&rising, curve)?;
        tactics.push(format!(
            "apply near_below; {}",
            self.eventually_positive(&series, Some(bound))?
        ));

        let parameters = ["/ step", "step"].map(String::from);
        let point: Vec<String> = curve
            .0
            .iter()
            .map(|coordinate| self.show_at(coordinate, &parameters))
            .collect();
        let conditions_at = |point: &[String]| {
            let passes = sense
                .order([self.show_at(objective, point), "bound".into()])
                .join(" < ");
            conjunction(
                &[self.conditions(set, point), vec![passes]].concat(),
                "apply near_both",
                &tactics,
            )
        };
        let ([body, _], [along, tactics]) = (conditions_at(&[]), conditions_at(&point));
        let lemma = self.lemma(
            &format!("forall bound : R, near (fun step => {along})"),
            &format!("intros bound.\n{tactics}"),
        );
        let statement = format!(
            "forall bound : R, {}",
            self.quantified("exists", point.len(), &body)
        );
        let tactics = format!(
            "intros bound. destruct (near_somewhere _ ({lemma} bound)) as [step Hstep].\n{}exact Hstep.",
            exists(&point)
        );
        self.theorem("unbounded", &statement, &tactics);
        Ok(())
    }
}
