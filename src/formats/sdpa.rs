//! The SDPA sparse format.
