//! Complete positivity as a truncated moment problem (Zhou, Wu and Fan): a tensor lies in the cone
//! exactly when its entries are moments of a measure on the nonnegative vectors.

mod echelon;
mod fit;
mod localizer;
mod program;
mod space;
mod target;

pub use echelon::Echelon;
pub use fit::{Atom, Fit};
pub use localizer::{Level, Localizer};
pub use program::{MomentProblem, MomentProgram, Solved};
pub use space::{Group, Space};
pub use target::Target;
