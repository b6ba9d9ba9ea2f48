//! Extreme eigenvalues.
