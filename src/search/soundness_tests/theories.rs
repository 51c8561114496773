//! Random problems with polymorphism, function arguments, unknown symbols, conditions and partial functions.

use fastrand::Rng;
use itertools::Itertools;

const LISTS: &str = "DATA List(a) = nil | cons(a, List(a));
    UNKNOWN op : Int * Int => Int; seed : Int; other : List(Int) => List(Int);
    RULES app(nil, ys) -> ys; app(cons(x, xs), ys) -> cons(x, app(xs, ys));
    len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs);
    map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));
    add(x, y) -> x + y; both(f, g, x) -> f(g(x));
    has(x, nil) -> false; has(x, cons(y, ys)) -> x = y \\/ has(x, ys);
    keep(p, nil) -> nil;";

const KEEPS: [&str; 3] = [
    "keep(p, cons(x, xs)) -> ite(p(x), cons(x, keep(p, xs)), keep(p, xs));",
    "keep(p, cons(x, xs)) -> cons(x, keep(p, xs)) [p(x)]; keep(p, cons(x, xs)) -> keep(p, xs) [not p(x)];",
    "keep(p, cons(x, xs)) -> ite(p(x) /\\ len(xs) < 1, cons(x, xs), keep(p, xs));",
];

const LAST: &str = "last(cons(x, nil)) -> x; last(cons(x, cons(y, ys))) -> last(cons(y, ys));";

/// Any two terms of a row can be the sides of a goal.
const SIDES: [&[&str]; 5] = [
    &[
        "xs",
        "app(xs, nil)",
        "app(xs, ys)",
        "app(ys, xs)",
        "keep(p, xs)",
        "keep(p, keep(p, xs))",
        "map(f, xs)",
    ],
    &[
        "map(f, map(g, xs))",
        "map(both(f, g), xs)",
        "map(both(g, f), xs)",
        "map(add(0), xs)",
        "other(xs)",
        "xs",
    ],
    &[
        "len(xs)",
        "len(map(f, xs))",
        "len(keep(p, xs))",
        "len(app(xs, ys)) - len(ys)",
        "len(other(xs))",
        "0",
    ],
    &[
        "op(x, y)",
        "op(y, x)",
        "op(x, seed)",
        "both(op(x), add(0), y)",
        "ite(x = y, op(y, x), op(x, y))",
    ],
    &[
        "has(x, keep(p, xs))",
        "(has(x, xs) /\\ p(x))",
        "has(x, app(xs, cons(x, nil)))",
        "(f(x) = g(x))",
        "true",
    ],
];
const PARTIAL_SIDES: [&str; 6] = [
    "last(xs) - last(xs)",
    "0",
    "x",
    "last(cons(x, nil))",
    "last(app(xs, cons(x, nil)))",
    "last(cons(0, xs)) * 0",
];
const CONDITIONS: [&str; 6] = ["true", "true", "true", "len(xs) > 0", "xs = ys", "not has(x, xs)"];

fn goal(sides: &[&str], rng: &mut Rng) -> String {
    let [left, right] = [(); 2].map(|()| sides[rng.usize(..sides.len())]);
    format!("{left} = {right} [{}]", CONDITIONS[rng.usize(..CONDITIONS.len())])
}

pub fn problem(rng: &mut Rng) -> String {
    let keep = KEEPS[rng.usize(..KEEPS.len())];
    if rng.u8(..3) == 0 {
        return format!("{LISTS} {keep} {LAST}\nQUERY equivalence {}", goal(&PARTIAL_SIDES, rng));
    }
    let goals = (0..rng.usize(1..3)).map(|_| goal(SIDES[rng.usize(..SIDES.len())], rng)).join("; ");
    format!("{LISTS} {keep}\nQUERY equivalence {goals}")
}
