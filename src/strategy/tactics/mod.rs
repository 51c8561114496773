//! Short, predictable runs of steps.
