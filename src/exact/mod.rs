//! Exact arithmetic. Trusted: no floating point and no `unsafe`.

#![deny(clippy::float_arithmetic)]
#![forbid(unsafe_code)]

mod constants;
mod integer;
mod interval;
mod monomial;
mod polynomial;
mod rational;
pub mod univariate;

pub use constants::{Constant, Constants, MOST_ROOTS};
pub use integer::{gcd, lcm};
pub use interval::Interval;
pub use monomial::{FIRST_CONSTANT, MAX_DEGREE, Monomial, Var};
pub use polynomial::Polynomial;
pub use rational::{MAX_DIGITS, Rational};
