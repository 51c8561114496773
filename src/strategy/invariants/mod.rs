//! Proofs about loops, from invariants of both sides run together.
