//! The optimiser of App. A.1.
