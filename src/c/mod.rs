//! C to LCTRS.
