//! The rules Spectral and Norm in words.

use super::writer::Writer;
use crate::check::norm::{self, Reduction, squared_value};
use crate::check::spectral::{Spectral, Sphere};
use crate::check::{Extended, Field, Goal, Multilinear, Rejection};
use crate::exact::{Rational, Var};
use crate::report::numbers::{complex, exact, tuple};

impl<'a> Writer<'a> {
    pub(super) fn spectral(&mut self, goal: &Goal, rule: &Spectral) {
        let vector = |sphere: &Sphere| {
            let imaginary = |index: usize| {
                sphere
                    .imaginary
                    .get(index)
                    .map_or("0".into(), |&var| self.name(var))
            };
            let coordinate =
                |(index, &var): (usize, &Var)| complex(&self.name(var), &imaginary(index));
            format!(
                "${}$",
                tuple(sphere.real.iter().enumerate().map(coordinate))
            )
        };
        let vectors: Vec<String> = rule.spheres.iter().map(vector).collect();
        let p = self.named("p", &goal.polynomial);
        self.say(format!(
            "The constraints put {} on the unit sphere. Let $f$ be ${p}$ without its constant term, made homogeneous there. \
             Where its degree is odd, the vector gets one more coordinate, which multiplies $f$.",
            vectors.join(" and ")
        ));
        let mut lifted = format!("f - ({})", exact(&(&rule.shift + &rule.plain)));
        for equation in &rule.equations {
            let [real, imaginary] = [Some(equation.real), equation.imaginary].map(|index| {
                index.map_or("0".into(), |index| {
                    self.named("h", &goal.set.equalities[index])
                })
            });
            lifted += &format!(
                " + {}*|{}|^2",
                exact(&equation.penalty),
                complex(&real, &imaginary)
            );
        }
        let lead = format!(
            "Let $m$ list the monomials of degree {} in each vector. The lift of Lovitz and Johnston is a Hermitian matrix $G$ \
             for which, on the spheres,",
            rule.degree
        );
        self.display(lead, vec![format!("mᴴ G m = {lifted}")]);
        self.say(
            "The checker builds $G$ and eliminates it in whole numbers, with every rounding error accounted for. That shows $G$ \
             to be positive semidefinite, and the resulting lower bound on $f$ gives the inequality.",
        );
    }

    pub(super) fn norm(
        &mut self,
        tensor: &Multilinear,
        field: Field,
        upper: &Extended,
        proof: &'a norm::Proof,
    ) -> Result<(), Rejection> {
        if let Some(coordinates) = &proof.vectors {
            self.norm_from_below(tensor, field, coordinates)?;
        }
        let Some((bound, upper)) = proof.bound.as_ref().zip(upper.finite()) else {
            return Ok(());
        };
        let reason = match bound.reduction {
            Reduction::Linear => "A sign or a phase can move into the first vector, so the norm is the greatest real part of the form.".into(),
            Reduction::Squared => "The square of the norm is the greatest squared modulus of the form.".into(),
            Reduction::Contracted(index) => format!(
                "By the inequality of Cauchy and Schwarz, the square of the norm is the greatest squared length of the vector \
                 that is left when all indices but number {} are contracted with unit vectors.",
                index + 1
            ),
            Reduction::Symmetric => "The array is symmetric, so the norm is attained where all the vectors are equal (Banach).".into(),
        };
        let maxima = bound.reduction.maxima(tensor, field, self.context)?;
        let (names, parts) = match field {
            Field::Real => (
                self.coordinates("x", maxima.variables),
                "Let $x$ hold the coordinates of the vectors.",
            ),
            Field::Complex => (
                ["x", "y"]
                    .map(|letter| self.coordinates(letter, maxima.variables / 2))
                    .concat(),
                "Let $x + im*y$ hold the coordinates of the vectors.",
            ),
        };
        let goals = maxima.goals(upper).into_iter().zip(&bound.proofs);
        let lemmas: Vec<String> = goals
            .map(|(goal, proof)| self.lemma_in(names.clone(), goal, proof))
            .collect();
        self.say(format!(
            "{reason} {parts} The upper bound then follows from {}.",
            lemmas.join(" and ")
        ));
        Ok(())
    }

    fn norm_from_below(
        &mut self,
        tensor: &Multilinear,
        field: Field,
        coordinates: &[Rational],
    ) -> Result<(), Rejection> {
        let part = |index: usize| coordinates.get(index).map_or("0".into(), exact);
        let coordinate = |var: Var| {
            complex(
                &part(var as usize),
                &part(var as usize + self.problem.variables.len()),
            )
        };
        let vectors: Vec<String> = tensor
            .groups()
            .into_iter()
            .map(|group| tuple(group.map(coordinate)))
            .collect();
        self.say("The lower bound comes from the vectors");
        vectors
            .into_iter()
            .for_each(|vector| self.formula(vec![vector]));
        let (square, lengths) = squared_value(tensor, field, coordinates, self.context)?;
        let value = self.equals(&square.scaled(&lengths.recip().unwrap_or_default()));
        self.display(
            "Once they are scaled to length 1, the form has",
            vec![format!("|T|^2 {value}")],
        );
        Ok(())
    }
}
