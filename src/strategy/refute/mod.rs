//! Testing equations, and counterexamples.
