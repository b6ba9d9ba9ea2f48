//! `minimize`, `maximize`, `prove` and `sos`, and the engine that other questions use for their
//! polynomial goals. The engine is a set of methods on [`Search`](super::Search).

mod counterexample;
mod engine;
mod export;
mod facial;
mod inequality;
mod ladder;
mod lifting;
mod minima;
mod multiplier;
mod optimum;
mod points;
mod rung;
mod squares;
mod upper;
mod written;

pub use engine::Relaxed;
pub use export::export;
pub use inequality::{Effort, inequality};
pub use ladder::cone_of;
pub use optimum::optimum;
pub use squares::sum_of_squares;

pub use crate::relax::Obstacle;
