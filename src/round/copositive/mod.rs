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

use crate::exact::{Rational, gcd};
use crate::relax::pivots::cleared;

/// The positive multiple of the vector whose entries are coprime integers.
fn primitive(vector: &[Rational]) -> Vec<Rational> {
    let integers = cleared(vector.iter()).1;
    let divisor = integers.iter().fold(BigInt::ZERO, |all, x| gcd(&all, x));
    let divisor = divisor.max(BigInt::from(1));
    integers.iter().map(|x| (x / &divisor).into()).collect()
}
