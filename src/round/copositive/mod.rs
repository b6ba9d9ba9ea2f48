//! Exact data for copositivity: short counterexamples, the weights of a dominant form, and the
//! vectors of the rule Supports.

mod floats;
mod vectors;
mod violation;
mod weights;

pub use floats::FloatForm;
pub use vectors::Vectors;
pub use violation::Violations;
pub use weights::dominant_weights;

use num_bigint::BigInt;

use crate::exact::{Rational, gcd, lcm};

/// The positive multiple of the vector whose entries are coprime integers.
fn primitive(vector: &[Rational]) -> Vec<Rational> {
    let common = |of: fn(&BigInt, &BigInt) -> BigInt, start: i32, part: fn(&Rational) -> BigInt| {
        vector
            .iter()
            .fold(BigInt::from(start), |all, entry| of(&all, &part(entry)))
    };
    let divisor = common(gcd, 0, Rational::numerator).max(BigInt::from(1));
    let scale = Rational::new(common(lcm, 1, Rational::denominator), divisor);
    vector.iter().map(|entry| entry * &scale).collect()
}
