//! Runs scripts.

/// Runs scripts.
pub struct Session;
