//! The library as a guest in another program.

use std::time::Duration;

use rewind_prover::{Verdict, prove};

#[test]
fn prove_leaves_the_signals_of_its_host_alone() {
    let handlers = || {
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGTSTP].map(|signal| {
            // SAFETY: a null new action only reads the old one, into a value that zeroes are valid for.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                assert_eq!(libc::sigaction(signal, std::ptr::null(), &mut action), 0);
                action.sa_sigaction
            }
        })
    };
    let before = handlers();
    // Reals go to Z3, which has a handler of its own for Ctrl-C.
    for problem in [
        "RULES f(x) -> x + 1 ; QUERY equivalence f(x) -><- 1 + x",
        "RULES f(x) -> x * 2.0 ; QUERY equivalence f(x) > x -><- true [x > 0.5]",
    ] {
        assert_eq!(prove(problem, Duration::from_secs(200)).unwrap().verdict, Verdict::Yes);
    }
    assert_eq!(handlers(), before);
}
