//! Guessing relations from sampled values.
