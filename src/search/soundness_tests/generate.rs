//! Small random problems, many of them true, nearly true or outside the restrictions.

use fastrand::Rng;
use itertools::Itertools;

fn one_of<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

/// Usually `usual`.
fn mostly<'a>(rng: &mut Rng, usual: &'a str, others: &[&'a str]) -> &'a str {
    if rng.u8(..10) == 0 { one_of(rng, others) } else { usual }
}

fn calculation(rng: &mut Rng, atoms: &[&str]) -> String {
    let atom = |rng: &mut Rng| match rng.u8(..3) {
        0 => rng.u8(..3).to_string(),
        _ => one_of(rng, atoms).to_owned(),
    };
    match rng.u8(..3) {
        0 => atom(rng),
        _ => format!(
            "({} {} {})",
            atom(rng),
            one_of(rng, &["+", "+", "-", "*", "div", "mod"]),
            atom(rng)
        ),
    }
}

/// Rules for `F: Int * Int => Int`. Their guards may overlap or leave a gap, their recursion may
/// not end, and they may draw a fresh value.
fn on_numbers(rng: &mut Rng) -> String {
    let bound = rng.u8(..2);
    let base =
        format!("{}{}", calculation(rng, &["x", "y"]), mostly(rng, "", &[" + rnd", " * rnd"]));
    let next = mostly(rng, "x - 1", &["x", "x + 1", "x - 2", "x div 2"]);
    let call = format!(
        "F({next}, {})",
        if rng.bool() { "y".into() } else { calculation(rng, &["x", "y"]) }
    );
    let step = match rng.u8(..4) {
        0 => format!("{call} + {}", calculation(rng, &["x", "y"])),
        1 => format!("pick({call}, {})", calculation(rng, &["x", "y"])),
        _ => call,
    };
    let (stop, go) = (mostly(rng, "<=", &["<", "="]), mostly(rng, ">", &[">=", "!="]));
    format!("F(x, y) -> {base} [x {stop} {bound}];\nF(x, y) -> {step} [x {go} {bound}];\n")
}

/// Rules for `F: List * Int => Int`.
fn on_lists(rng: &mut Rng) -> String {
    let (base, change) = (calculation(rng, &["y"]), calculation(rng, &["h", "y"]));
    let rest = mostly(rng, "t", &["cons(h, t)", "nil"]);
    let step = match rng.u8(..3) {
        0 => format!("F({rest}, {change})"),
        1 => format!("pick(F({rest}, y), {change})"),
        _ => format!("F({rest}, y) + {change}"),
    };
    let pattern = mostly(rng, "cons(h, t)", &["cons(h, cons(k, t))"]);
    let guard = mostly(rng, "true", &["h >= 0"]);
    format!("F(nil, y) -> {base};\nF({pattern}, y) -> {step} [{guard}];\n")
}

/// Two recursions that are often the same.
fn recursions(rng: &mut Rng) -> String {
    let (sort, family): (&str, fn(&mut Rng) -> String) =
        if rng.u8(..3) == 0 { ("List", on_lists) } else { ("Int", on_numbers) };
    let first = family(rng);
    let second = match rng.u8(..5) {
        0 => family(rng),
        1 | 2 => mutant(&first, rng),
        _ => first.clone(),
    };
    let right = match rng.u8(..8) {
        0 => calculation(rng, &["y"]),
        1 => "g(x, 0) + y".into(),
        2 => format!("g(x, {})", calculation(rng, &["y"])),
        _ => "g(x, y)".into(),
    };
    let constraints: &[&str] = match sort {
        "Int" => &["true", "true", "x >= 0", "x > y", "y = 0", "x < 2", "x = z + 1 /\\ z >= 0"],
        _ => &["true", "true", "y >= 0", "y = 0"],
    };
    format!(
        "SIGNATURE f: {sort} * Int => Int; g: {sort} * Int => Int; pick: Int * Int => Int;
         nil: List; cons: Int * List => List; {}
         RULES\n{}{}pick(x, y) -> x [x {} y];\npick(x, y) -> y [x < y];
         QUERY equivalence f(x, y) -><- {right} [{}]",
        mostly(rng, "", &["undefined: Int;", "other: List;"]),
        first.replace('F', "f"),
        second.replace('F', "g"),
        mostly(rng, ">=", &[">", "!="]),
        one_of(rng, constraints),
    )
}

/// Rules and goals that share the body of a quantifier, so that a variable could match its index.
pub fn quantifiers(rng: &mut Rng) -> String {
    let cell = one_of(rng, &["ite(k = 0, x, y)", "ite(k = 0, x, y)", "x + k"]);
    let target = one_of(rng, &["k", "k", "k + 1", "x - k"]);
    let body = format!("{cell} {} {target}", mostly(rng, "=", &["<=", "!="]));
    let (quantifier, joint, unit) =
        if rng.u8(..6) == 0 { ("exists", "\\/", "false") } else { ("forall", "/\\", "true") };
    let range = |high: &str| format!("({quantifier} k in [0, {high}]. {body})");
    let (short, long, last) = (range("1"), range("z"), body.replace('k', "z"));
    let goal = match rng.u8(..6) {
        0 => format!("upto(x, y, z) -><- {}", mutated_at_times(&long, rng)),
        1 | 2 => format!(
            "flat(x, y) -><- {} [{short}]",
            one_of(rng, &["true", "true", "false", "x = y"])
        ),
        _ => format!(
            "{} -><- {} [{}]",
            one_of(rng, &["all(x, y)", &short, &short]),
            one_of(rng, &["true", "false", "false", "flat(x, y)", "upto(x, y, 1)"]),
            one_of(rng, &["true", "x != y", "x != y", "x >= 0", &short]),
        ),
    };
    format!(
        "SIGNATURE all: Int * Int => Bool; flat: Int * Int => Bool; upto: Int * Int * Int => Bool;
         RULES all(x, y) -> {short};
         flat(x, y) -> true [forall k in [0, 1]. ite(k = 0, x, y) = z];
         flat(x, y) -> false [x != y];
         upto(x, y, z) -> {unit} [z < 0];
         upto(x, y, z) -> {last} {joint} upto(x, y, z - 1) [z >= 0];
         QUERY equivalence {goal}"
    )
}

/// A call among the operands of a connective, with a rule whose repeated variables may put another
/// such connective beside it.
pub fn booleans(rng: &mut Rng) -> String {
    let joint = one_of(rng, &["/\\", "\\/"]);
    let (left, equal) = match rng.u8(..10) {
        0 => ("c(z), z, c(x), x", "z = x /\\ w = t"),
        1 => ("c(z), x, c(z), x", "z = w /\\ x = t"),
        2 => ("c(z), x, c(w), x", "x = t"),
        _ => ("c(z), x, c(x), z", "x = w /\\ z = t"),
    };
    let result =
        |rng: &mut Rng| one_of(rng, &["true", "false", "x", "not x", "x /\\ z", "z \\/ x"]);
    let pair = format!("p {} q", mostly(rng, joint, &["/\\", "\\/", "xor"]));
    let call = format!(
        "f(u, {}, {}, {})",
        mostly(rng, "b", &[&pair, "p"]),
        mostly(rng, "u", &["c(b)", "c(p)"]),
        mostly(rng, &pair, &["b", "true"])
    );
    let others = [format!("{call} {joint} b"), format!("p {joint} b {joint} {call}")];
    format!(
        "SIGNATURE c: Bool => Box; f: Box * Bool * Box * Bool => Bool;
         RULES f({left}) -> {};
         f(c(z), x, c(w), t) -> {} [not ({equal})];
         QUERY equivalence ({}) -><- ({})",
        result(rng),
        result(rng),
        mostly(rng, &format!("b {joint} {call}"), &[&others[0], &others[1]]),
        one_of(rng, &["true", "false", "b", "p", &pair, &format!("b {joint} p")]),
    )
}

/// Rules with fresh variables that no equality defines, and a calculation so large that the checkers
/// give it a name.
fn choices(rng: &mut Rng) -> String {
    let large = (0..26).map(|index| format!("abs(x - {index})")).join(" + ");
    let goal = one_of(
        rng,
        &[
            "half(x + x) -><- x",
            "half(x) -><- x div 2",
            "half(x) + half(x + 1) -><- y [x = y]",
            "even(x) -><- even(x + 1)",
            "even(keep(x)) -><- (x mod 2 = 0)",
            "keep(x) -><- half(y) [y = 2 * x + 1]",
            "pair(half(x), keep(y)) -><- pair(z, y) [x = 2 * z]",
            "first(wide(x)) -><- 1",
        ],
    );
    let wide = if goal.contains("wide") { large.as_str() } else { "x" };
    format!(
        "SIGNATURE half: Int => Int; even: Int => Bool; keep: Int => Int; pair: Int * Int => Pair;
         wide: Int => Pair; first: Pair => Int;
         RULES half(x) -> y [2 * y <= x /\\ x <= 2 * y + {}];
         even(x) -> true [x = 2 * y];
         even(x) -> false [x = 2 * z + 1];
         keep(x) -> {} [y > x /\\ z != y];
         wide(x) -> pair(y, {wide}) [y = 1 + {wide}];
         first(pair(x, y)) -> x;
         QUERY equivalence {}",
        mostly(rng, "1", &["0", "2"]),
        mostly(rng, "x", &["y", "x + z - z"]),
        mutated_at_times(goal, rng),
    )
}

/// Lists over a sort without constructors.
fn elements(rng: &mut Rng) -> String {
    let goal = one_of(
        rng,
        &[
            "join(x, nil) -><- x",
            "join(x, y) -><- join(y, x)",
            "turn(x) -><- x",
            "turn(cons(h, x)) -><- cons(h, turn(x))",
            "cons(h, join(x, y)) -><- cons(k, join(x, y))",
            "cons(h, join(nil, y)) -><- cons(h, y)",
        ],
    );
    format!(
        "SIGNATURE nil: List; cons: Item * List => List; join: List * List => List; turn: List => List;
         RULES join(nil, y) -> y;
         join(cons(h, t), y) -> cons(h, join(t, y));
         turn(nil) -> nil;
         turn(cons(h, t)) -> join(turn(t), cons(h, nil));
         QUERY equivalence {goal}"
    )
}

/// Goals whose cases look like the goal itself, true or not.
pub fn inductions(rng: &mut Rng) -> String {
    if rng.u8(..3) == 0 {
        return recursions(rng);
    }
    let mut side = || {
        one_of(
            rng,
            &[
                "plus(x, y)",
                "plus(y, x)",
                "plus(x, x)",
                "plus(x, s(y))",
                "s(plus(x, y))",
                "swap(x, y)",
                "swap(y, x)",
                "plus(swap(x, y), y)",
                "twice(x)",
                "twice(plus(x, y))",
                "x",
            ],
        )
    };
    format!(
        "SIGNATURE z: Nat; s: Nat => Nat;
        RULES plus(z, y) -> y; plus(s(x), y) -> s(plus(x, y));
        twice(z) -> z; twice(s(x)) -> s(s(twice(x)));
        QUERY equivalence {} -><- {}",
        side(),
        side(),
    )
    .replace(
        "QUERY",
        &format!(
            "swap(z, y) -> {}; swap(s(x), y) -> {};\nQUERY",
            one_of(rng, &["y", "y", "z"]),
            one_of(rng, &["s(swap(y, x))", "swap(y, x)", "swap(x, s(y))", "swap(x, y)"])
        ),
    )
}

/// Functions that end on some numbers only, and whose unfoldings are contradictory on others.
pub fn endless(rng: &mut Rng) -> String {
    let sides = ["f(x)", "g(x)", "f(x + 1)", "g(f(x))", "0", "x", "first(x, g(x))", "0 * f(x)"];
    let results = ["0", "x", "1"];
    let rounds = ["f(x - 1)", "1 + f(x - 1)", "f(x - 2)", "1 + f(x)", "g(x - 1)"];
    format!(
        "RULES first(x, y) -> x;
        f(x) -> {} [x = 0]; f(x) -> {} [x # 0];
        g(x) -> 1 + g(x) [x < 0]; g(x) -> {} [x = 0]; g(x) -> {} [x > 0];
        QUERY equivalence {} -><- {}; first(0, f(g(x))) -><- 0",
        one_of(rng, &results),
        one_of(rng, &rounds),
        one_of(rng, &results),
        one_of(rng, &rounds),
        one_of(rng, &sides[..4]),
        one_of(rng, &sides),
    )
}

pub fn problem(rng: &mut Rng) -> String {
    let text = match rng.u8(..11) {
        0..=3 => recursions(rng),
        4 | 5 => quantifiers(rng),
        6 => booleans(rng),
        7 | 8 => choices(rng),
        _ => elements(rng),
    };
    if rng.bool() { text.lines().map(|line| oddly_named(line, rng)).join("\n") } else { text }
}

/// `statement` with names that rewind might give to variables of its own, or that other statements have.
fn oddly_named(statement: &str, rng: &mut Rng) -> String {
    const VARIABLES: [&str; 11] = ["x", "y", "z", "w", "h", "t", "k", "b", "p", "q", "u"];
    let mut names = [
        "`#0`",
        "`#1`",
        "`#1@x`",
        "`#1@1`",
        "`x@1`",
        "`x y`",
        "x",
        "x'",
        "x''",
        "x2",
        "y'",
        "v",
        "v'",
        "r",
        "w",
        "k",
        "step0",
        "calculation1",
    ];
    rng.shuffle(&mut names);
    let words = statement.chars().chunk_by(|c| c.is_alphanumeric());
    let renamed = words.into_iter().map(|(_, word)| {
        let word: String = word.collect();
        VARIABLES.iter().position(|name| *name == word).map_or(word, |index| names[index].into())
    });
    renamed.collect()
}

fn mutated_at_times(text: &str, rng: &mut Rng) -> String {
    if rng.bool() { mutant(text, rng) } else { text.into() }
}

/// `text` with another bound, constant or operator in one place.
pub fn mutant(text: &str, rng: &mut Rng) -> String {
    const CHANGES: [(&str, &str); 14] = [
        (" <= ", " < "),
        (" < ", " <= "),
        (" >= ", " > "),
        (" > ", " >= "),
        (" = ", " != "),
        (" + ", " - "),
        (" - ", " + "),
        (" * ", " + "),
        (" 0", " 1"),
        (" 1", " 0"),
        (" 1", " 2"),
        (" 2", " 3"),
        ("(0", "(1"),
        ("(1", "(0"),
    ];
    let places = CHANGES
        .iter()
        .flat_map(|(old, new)| text.match_indices(old).map(move |(at, _)| (at, old, new)));
    match rng.choice(places.collect::<Vec<_>>()) {
        Some((at, old, new)) => format!("{}{new}{}", &text[..at], &text[at + old.len()..]),
        None => text.into(),
    }
}
