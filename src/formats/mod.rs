//! Data files in and out.

pub mod sdpa;
