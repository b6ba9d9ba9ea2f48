//! Complete positivity and Hermitian copositivity.

mod answers;
mod least_squares;
mod properties;
mod rules;
mod tensors;
