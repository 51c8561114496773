//! The moves that apply to a goal, ranked.
