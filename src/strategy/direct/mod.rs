//! Induction on the goal itself, and lemmas about recursive functions.
