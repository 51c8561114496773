//! The strategy of §5 and §6.1.
