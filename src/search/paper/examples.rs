//! Small problems for the tests of tactics, moves and the search.

use crate::kernel::{Line, ProofState, Step};
use crate::smt::{Deadline, Smt};
use crate::syntax::fixtures;

pub const FACTORIAL: &str = "
    factiter(x) -> iter(x, 1, 1);
    iter(x, z, i) -> iter(x, z * i, i + 1) [i <= x];
    iter(x, z, i) -> return(z) [i > x];
    factrec(x) -> return(1) [x <= 1];
    factrec(x) -> mul(x, factrec(x - 1)) [x > 1];
    mul(x, return(y)) -> return(x * y);";

pub const SUM: &str = "
    down(x) -> 0 [x <= 0];
    down(x) -> x + down(x - 1) [x > 0];
    sum(x) -> return(0) [x <= 0];
    sum(x) -> add(x, sum(x - 1)) [x > 0];
    add(x, return(y)) -> return(x + y);
    up(x) -> loop(x, 1, 0);
    loop(x, i, s) -> loop(x, i + 1, s + i) [i <= x];
    loop(x, i, s) -> return(s) [i > x];";

pub const FIBONACCI: &str = "
    fibrec(x) -> return(0) [x <= 0];
    fibrec(1) -> return(1);
    fibrec(x) -> plus(fibrec(x - 1), fibrec(x - 2)) [x >= 2];
    plus(return(x), return(y)) -> return(x + y);
    fibiter(x) -> iter(x, 1, 0, 1);
    iter(x, i, y, z) -> iter(x, i + 1, z, y + z) [x >= i];
    iter(x, i, y, z) -> return(y) [x < i];";

pub const STRLEN: &str = r"
    strlen(s) -> scan(s, 0);
    scan(s, i) -> error [i < 0 \/ i >= size(s)];
    scan(s, i) -> return(i) [0 <= i < size(s) /\ select(s, i) = 0];
    scan(s, i) -> scan(s, i + 1) [0 <= i < size(s) /\ select(s, i) # 0];";
pub const STRLEN_GOAL: &str =
    r"strlen(x) -><- return(n) [0 <= n < size(x) /\ nonzero(x, 0, n - 1) /\ select(x, n) = 0]";

pub const STRCPY: &str = r"
    strcpy(d, s) -> copy(d, s, 0);
    copy(d, s, i) -> error [i < 0 \/ i >= size(s) \/ i >= size(d)];
    copy(d, s, i) -> copy(store(d, i, select(s, i)), s, i + 1)
        [0 <= i < size(s) /\ i < size(d) /\ select(s, i) # 0];
    copy(d, s, i) -> return(store(d, i, 0)) [0 <= i < size(s) /\ i < size(d) /\ select(s, i) = 0];
    agrees(s, n, error) -> false;
    agrees(s, n, return(d)) -> correspond(s, d, 0, n);";
pub const STRCPY_GOAL: &str = r"agrees(x, n, strcpy(y, x)) -><- true
    [0 <= n < size(x) /\ n < size(y) /\ nonzero(x, 0, n - 1) /\ select(x, n) = 0]";

pub const ARRAY_SUM: &str = r"
    forwards(a, n) -> loop(a, n, 0, 0);
    loop(a, n, r, i) -> error [i < n /\ (i < 0 \/ i >= size(a))];
    loop(a, n, r, i) -> loop(a, n, r + select(a, i), i + 1) [i < n /\ 0 <= i < size(a)];
    loop(a, n, r, i) -> return(r) [i >= n];
    backwards(a, k) -> return(0) [k <= 0];
    backwards(a, k) -> error [k > 0 /\ k > size(a)];
    backwards(a, k) -> add(select(a, k - 1), backwards(a, k - 1)) [0 < k <= size(a)];
    add(n, error) -> error;
    add(n, return(r)) -> return(n + r);";
pub const ARRAY_SUM_GOAL: &str = "forwards(a, k) -><- backwards(a, k) [0 <= k <= size(a)]";

/// The example (CR) of §4.3: two recursions with different base cases.
pub const TWO_RECURSIONS: &str = "
    f(n) -> return(n) [n <= 0];
    f(n) -> u(n, f(n - 1)) [n > 0];
    u(n, return(m)) -> return(n + m);
    g(n) -> return(n) [n <= 1];
    g(n) -> v(n, g(n - 1)) [n > 1];
    v(n, return(m)) -> return(n + m);";

pub fn smt() -> Smt {
    Smt::new(Deadline::never())
}

pub fn start(rules: &str, goal: &str, smt: &Smt) -> ProofState {
    let problem = fixtures::problem(&format!("RULES {rules}\nQUERY equivalence {goal}"));
    crate::search::groundwork::start(problem, smt).unwrap()
}

pub fn replay(state: &ProofState, steps: &[Step], smt: &Smt) -> ProofState {
    let mut line = Line::new(state);
    for step in steps {
        line.apply(step.clone(), smt).unwrap();
    }
    line.state().clone()
}

/// The sides of the first goal.
pub fn sides(state: &ProofState) -> String {
    let equation = &state.goals()[0].equation;
    format!("{} = {}", equation.left, equation.right)
}
