//! The programs `tpo` and `tpo-check`, run as a user runs them.

#![cfg(feature = "prover")]

mod check;
mod coq;
mod explain;
mod failures;
mod hostile;
mod numbers;
mod plot;
mod prompt;
mod run;
mod sdp;
mod shipped;
mod support;
