//! The rules Identity and Refutation in Coq. An identity is multiplied by a whole number that
//! clears its denominators, so that `field` has few to clear.

use super::file::hypotheses;
use super::{File, Obstacle};
use crate::check::identity::{Identity, Squares};
use crate::check::{Goal, Nonnegativity, Set};
use crate::exact::{Polynomial, Rational};
use crate::report::squares::{Square, commensurate, common_denominator};

/// The points that are tried for one at which a multiplier is positive. By the Schwartz–Zippel
/// lemma at least half of them will do.
const POINT_TRIALS: u32 = 64;

fn sum(terms: Vec<String>) -> String {
    if terms.is_empty() {
        "0".into()
    } else {
        terms.join(" + ")
    }
}

impl File<'_> {
    /// Proves the goal, and returns a term for its conclusion among its variables and hypotheses.
    pub(super) fn inequality(
        &mut self,
        goal: &Goal,
        proof: &Nonnegativity,
    ) -> Result<String, Obstacle> {
        let lemma = self.inequality_lemma(goal, proof)?;
        Ok(format!("({lemma} {})", self.arguments(goal)))
    }

    fn inequality_lemma(&mut self, goal: &Goal, proof: &Nonnegativity) -> Result<String, Obstacle> {
        match proof {
            Nonnegativity::Identity(identity) => self.identity(goal, identity),
            Nonnegativity::Refutation(proof) => self.refutation(goal, proof),
            Nonnegativity::Stengle(_) => Err(Obstacle::Rule("Stengle")),
            Nonnegativity::Critical(_) => Err(Obstacle::Rule("Critical")),
            Nonnegativity::Normalize(_) => Err(Obstacle::Rule("Normalize")),
            Nonnegativity::Partition(_) => Err(Obstacle::Rule("Partition")),
            Nonnegativity::Supports(_) => Err(Obstacle::Rule("Supports")),
            Nonnegativity::Spectral(_) => Err(Obstacle::Rule("Spectral")),
        }
    }

    /// The lemma for the goal, from a term for "0 < p".
    fn strictly(&mut self, goal: &Goal, tactics: &str) -> String {
        let weaken = if goal.strict { "" } else { "apply Rlt_le. " };
        self.step(goal, &self.conclusion(goal), &format!("{weaken}{tactics}"))
    }

    fn refutation(&mut self, goal: &Goal, proof: &Nonnegativity) -> Result<String, Obstacle> {
        let refuted = goal.refutation();
        let contradiction = self.inequality(&refuted, proof)?;
        let assumption = &hypotheses(&refuted.set)[goal.set.inequalities.len()];
        Ok(self.strictly(
            goal,
            &format!(
                "refine (by_refutation _ _ _ (fun {assumption} => {contradiction})). algebra."
            ),
        ))
    }

    fn identity(&mut self, goal: &Goal, identity: &Identity) -> Result<String, Obstacle> {
        let has_margin = identity.margin.is_positive();
        let Some(multiplier) = &identity.multiplier else {
            let tactics = self.expansion(identity, &goal.set)?;
            return Ok(match has_margin {
                true => self.strictly(goal, &tactics),
                false => self.step(goal, &self.conclusion(goal), &tactics),
            });
        };
        let multiplier_goal = identity.multiplier_goal(&multiplier.polynomial, goal);
        let factor = self.inequality_lemma(&multiplier_goal, &multiplier.proof)?;
        let sides = [&multiplier.polynomial, &goal.polynomial].map(|side| self.show(side));
        let conclusion = format!(
            "0 {} ({}) * ({})",
            if has_margin { "<" } else { "<=" },
            sides[0],
            sides[1]
        );
        let tactics = self.expansion(identity, &goal.set)?;
        let product = self.step(goal, &conclusion, &tactics);

        let arguments = self.arguments(goal);
        let cancel = |rule: &str| {
            format!("exact ({rule} _ _ ({factor} {arguments}) ({product} {arguments})).")
        };
        let tactics = match (has_margin, multiplier_goal.strict) {
            (true, _) => return Ok(self.strictly(goal, &cancel("cancel_with_margin"))),
            (false, true) => cancel("cancel_positive"),
            (false, false) => {
                self.by_continuity(goal, &multiplier.polynomial, [&factor, &product])?
            }
        };
        Ok(self.step(goal, &self.conclusion(goal), &tactics))
    }

    /// `scale` times the sum of the squares. An irrational weight adds the proof of its sign to
    /// `tactics`.
    fn show_squares(
        &mut self,
        squares: &[Square],
        scale: &Rational,
        tactics: &mut String,
    ) -> Result<String, Obstacle> {
        let mut terms = Vec::new();
        for square in squares {
            let weight = square.weight.scaled(scale);
            let (text, base) = (self.show(&weight), self.show(&square.base));
            if weight.has_constants() {
                let sign = self.sign(&weight, false)?;
                *tactics += &format!(
                    "pose proof {}.\n",
                    self.lemma(&format!("0 <= {text}"), &format!("{sign}."))
                );
                terms.push(format!("({text}) * ({base})^2"));
            } else {
                terms.push(format!("{text} * ({base})^2"));
            }
        }
        Ok(sum(terms))
    }

    /// Tactics that give the left side of the identity the sign of its right side.
    fn expansion(&mut self, identity: &Identity, set: &Set) -> Result<String, Obstacle> {
        let blocks: Result<Vec<_>, _> = identity
            .squares
            .iter()
            .map(|block| commensurate(block, self.context))
            .collect();
        let (blocks, margin) = (blocks?, Polynomial::from(identity.margin.clone()));
        let weights = blocks.iter().flatten().map(|square| &square.weight);
        let cofactors = identity.cofactors.iter().map(|pair| &pair.1);
        let scale = Rational::from(common_denominator(
            weights.chain(cofactors).chain([&margin]),
        ));

        let (mut tactics, mut terms) = (String::new(), Vec::new());
        for (block, squares) in identity.squares.iter().zip(&blocks) {
            let factor = |&index: &usize| format!(" * ({})", self.show(&set.inequalities[index]));
            let factors: String = block.constraints.iter().map(factor).collect();
            terms.push(format!(
                "({}){factors}",
                self.show_squares(squares, &scale, &mut tactics)?
            ));
        }
        for (index, cofactor) in &identity.cofactors {
            terms.push(format!(
                "({}) * ({})",
                self.show(&cofactor.scaled(&scale)),
                self.show(&set.equalities[*index])
            ));
        }
        let (rule, signs) = match margin.is_zero() {
            true => (format!("by_identity {scale}"), "positive"),
            false => (
                format!("by_margin {scale} {}", &identity.margin * &scale),
                "positive | positive",
            ),
        };
        Ok(format!(
            "{tactics}apply ({rule} ({}));\n[algebra | {signs} | nonnegative].",
            sum(terms)
        ))
    }

    /// A point with positive coordinates at which the multiplier is positive, and its value there.
    fn positive_point(
        &mut self,
        multiplier: &Polynomial,
        variables: usize,
    ) -> Result<(Vec<u32>, String), Obstacle> {
        let mut random = fastrand::Rng::with_seed(0);
        for trial in 0..POINT_TRIALS {
            let largest = if trial == 0 {
                1
            } else {
                2 * multiplier.degree() + 2
            };
            let point: Vec<u32> = (0..variables).map(|_| random.u32(1..=largest)).collect();
            let images: Vec<Polynomial> = point.iter().map(|&x| Polynomial::constant(x)).collect();
            let value = self.context.substitute(multiplier, &images)?;
            if self.context.is_positive(&value)? {
                let sign = self.sign(&value, true)?;
                return Ok((
                    point,
                    format!(
                        "apply (positive_as ({})); [algebra | {sign}]",
                        self.show(&value)
                    ),
                ));
            }
        }
        Err(Obstacle::Sign)
    }

    /// Cancels a multiplier on a sign cone, along the segment to a point where it is positive.
    fn by_continuity(
        &mut self,
        goal: &Goal,
        multiplier: &Polynomial,
        [factor, product]: [&str; 2],
    ) -> Result<String, Obstacle> {
        self.needs_limits = true;
        let (target, is_positive) = self.positive_point(multiplier, goal.variables)?;
        let toward = |(end, start): (&u32, String)| format!("toward {end} {start} time");
        let segment: Vec<String> = target
            .iter()
            .zip(self.names(goal.variables))
            .map(toward)
            .collect();
        let [s, p] = [multiplier, &goal.polynomial].map(|side| self.show_at(side, &segment));
        let point: String = segment
            .iter()
            .map(|coordinate| format!(" ({coordinate})"))
            .collect();
        Ok(format!(
            "apply (cancel_by_continuity (fun time => {s}) (fun time => {p})).\n\
             - unfold toward; polynomial.\n\
             - unfold toward; polynomial.\n\
             - rewrite ?toward_end; {is_positive}.\n\
             - rewrite ?toward_start; reflexivity.\n\
             - intros time Htime; split; [apply ({factor}{point}) | apply ({product}{point})]; unfold toward; nra."
        ))
    }

    pub(super) fn sum_of_squares(
        &mut self,
        polynomial: &Polynomial,
        blocks: &[Squares],
    ) -> Result<(), Obstacle> {
        let goal = Goal::new(
            self.problem.variables.len(),
            polynomial.clone(),
            Set::default(),
        );
        let mut squares = Vec::new();
        for block in blocks {
            squares.extend(commensurate(block, self.context)?);
        }
        let scale = Rational::from(common_denominator(
            squares.iter().map(|square| &square.weight),
        ));
        let mut signs = String::new();
        let right = self.show_squares(&squares, &scale, &mut signs)?;
        let identity = format!("{scale} * ({}) = {right}", self.show(polynomial));
        self.conclude("sum_of_squares", &goal, &identity, "algebra.");
        let tactics = format!(
            "{signs}apply (by_identity _ _ _ (sum_of_squares {})); [positive | nonnegative].",
            self.arguments(&goal)
        );
        self.conclude("inequality", &goal, &self.conclusion(&goal), &tactics);
        Ok(())
    }
}
