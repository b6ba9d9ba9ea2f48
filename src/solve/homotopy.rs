//! Path tracking.
