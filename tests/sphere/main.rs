//! Optimisation on spheres by eigenvalue hierarchies, and tensor norms.

mod lanczos;
mod questions;
mod rules;
