//! The rule Count. The equations α∇A = β∇B cut a projective variety of degree
//! Σᵢ (m − 1)ⁱ (k − 1)ⁿ⁻¹⁻ⁱ by n hyperplanes (Cartwright and Sturmfels, 2013, for k = 2). By
//! Bézout's theorem, that many isolated solutions leave room for no other.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::ball::Ball;
use super::{Disc, DiscSystem, Fault, Pencil};
use crate::check::{Context, Rejection};
use crate::exact::Interval;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Count {
    /// A box that is not real also stands for its conjugate.
    pub boxes: Vec<Disc>,
    /// A real vector ℓ for which |ℓ·x|² / ‖x‖² tells the boxes apart.
    pub separator: Vec<i64>,
}

impl Pencil {
    /// The number of complex eigenvectors up to scale in the generic case, unless it overflows.
    pub fn bezout_number(&self) -> Option<usize> {
        let [p, q] = [&self.a, &self.b].map(|form| form.order.saturating_sub(1) as usize);
        (0..self.dimension).try_fold(0, |sum: usize, i| {
            sum.checked_mul(p)?.checked_add(q.checked_pow(i)?)
        })
    }
}

impl Count {
    /// Intervals that hold every eigenvalue between them.
    pub(super) fn check(
        &self,
        pencil: &Pencil,
        precision: u32,
        context: &Context,
    ) -> Result<Vec<Interval>, Rejection> {
        require!(
            pencil.a.order >= 2 && pencil.b.order >= 2,
            Fault::OrderTooLow
        );
        require!(
            self.separator.len() == pencil.dimension as usize,
            Fault::WrongShape
        );
        for (index, disc) in self.boxes.iter().enumerate() {
            require!(
                disc.is_real() || disc.is_not_real(),
                Fault::NeitherRealNorNot { disc: index }
            );
        }
        let found = self
            .boxes
            .iter()
            .map(|disc| if disc.is_real() { 1 } else { 2 })
            .sum();
        require!(
            pencil.bezout_number() == Some(found),
            Fault::Miscounted { found }
        );

        let system = DiscSystem::new(pencil, precision, context)?;
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        for (index, disc) in self.boxes.iter().enumerate() {
            system.check(disc, context)?;
            keys.push(
                disc.key(&self.separator, precision)
                    .ok_or(Fault::Repeated)?,
            );
            if disc.is_real() {
                let readings = system
                    .readings(disc, context)?
                    .ok_or(Fault::NotNormalised { disc: index })?;
                let possible = readings
                    .into_iter()
                    .filter(|reading| reading.feasible != Some(false));
                values.extend(possible.map(|reading| reading.value));
            }
        }
        keys.sort();
        require!(keys.is_sorted_by(|a, b| a[1] < b[0]), Fault::Repeated);
        Ok(values)
    }
}

impl Disc {
    /// Bounds on |ℓ·x|² / ‖x‖² in units of 2^-precision. Neither scaling x nor conjugating it
    /// changes this number.
    pub fn key(&self, separator: &[i64], precision: u32) -> Option<[BigInt; 2]> {
        let mut vector = self.balls(&self.radius, precision);
        vector.pop();
        let weights: Vec<Ball> = separator
            .iter()
            .map(|&weight| Ball::real(&weight.into(), precision))
            .collect();
        let squared_length = |balls: &[Ball]| {
            let conjugates: Vec<Ball> = balls
                .iter()
                .map(|z| Ball {
                    im: -&z.im,
                    ..z.clone()
                })
                .collect();
            let Ball { re, radius, .. } = Ball::dot(balls.iter().zip(&conjugates), precision);
            [&re - &radius, re + radius]
        };
        let [least, most] = squared_length(&[Ball::dot(weights.iter().zip(&vector), precision)]);
        let [shortest, longest] = squared_length(&vector);
        (shortest > BigInt::ZERO).then(|| {
            [
                (least << precision) / longest,
                (most << precision) / shortest + 1,
            ]
        })
    }
}
