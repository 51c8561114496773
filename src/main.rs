//! The `rewind` binary.

fn main() {
    rewind_prover::run()
}
