//! Small random problems, many of them true, nearly true or outside the restrictions.

use fastrand::Rng;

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
    let (stop, go) = (mostly(rng, "<=", &["<", "="]), mostly(rng, ">", &[">=", "#"]));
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

pub fn problem(rng: &mut Rng) -> String {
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
        mostly(rng, ">=", &[">", "#"]),
        one_of(rng, constraints),
    )
}

/// `text` with another bound, constant or operator in one place.
pub fn mutant(text: &str, rng: &mut Rng) -> String {
    const CHANGES: [(&str, &str); 14] = [
        (" <= ", " < "),
        (" < ", " <= "),
        (" >= ", " > "),
        (" > ", " >= "),
        (" = ", " # "),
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
