//! Claims with known answers, written `given |- shown`.

use std::time::{Duration, Instant};

use super::{denial, search_alone, z3_alone};
use crate::smt::backend::Backend;
use crate::smt::{Claim, Deadline, Smt, Solution, Validity, instances};
use crate::syntax::fixtures;
use crate::term::{Op, Term};
use crate::theory::simplify;

const SYMBOLS: &str = "
    SIGNATURE nil : list; cons : Int * list => list; f : Int => Int; g : Int => list;
      sum : IntArray * Int => Int; made : Int => IntArray; len : list => Int;
    RULES f(x) -> x; g(x) -> nil; sum(a, x) -> x; made(x) -> allocate(x, 0); len(l) -> 0;";

/// Variables whose names begin with `some` are chosen.
fn claim(text: &str) -> Claim {
    let (given, shown) = text.split_once("|-").expect("a turnstile");
    let system = &fixtures::problem(SYMBOLS).system;
    let both = fixtures::term(system, &format!("({given}) => ({shown})"));
    let [given, shown] = both.operands(&Op::Implies).expect("an implication") else { panic!() };
    let chosen = shown.vars().into_iter().filter(|var| var.name.starts_with("some")).collect();
    Claim { chosen, ..system.claim(given, shown) }
}

fn decide(text: &str) -> Validity {
    let smt = Smt::new(Deadline::never());
    smt.with_patience(30_000_000, || smt.decide(&claim(text)))
}

/// Valid by linear arithmetic, arrays, quantifiers and congruence.
const ROUTINE: &[&str] = &[
    "i <= n ∧ j = i + 1 |- j - 1 <= n",
    "x <= y ∧ y <= z ∧ z <= x |- f(x) = f(z)",
    "x >= 0 ∧ x # 0 |- x > 0",
    "2 * x = 2 * y + 1 |- false",
    "3 * x + 5 * y = 1 |- x mod 5 = 2",
    "x mod 2 = 0 ∧ y mod 2 = 1 |- (x + y) mod 2 = 1",
    "x > 0 |- x div 2 < x ∧ x div 0 = 0 ∧ x mod 0 = 0",
    "y = 0 |- x div y = 0",
    "true |- abs(x) >= x ∧ ite(x < y, y, x) >= x",
    "0 <= a ∧ a <= b |- (a + b) div 2 = a + (b - a) div 2",
    "i < 0 ∨ i >= size(a) |- a[i] = 0 ∧ store(a, i, 7) = a",
    "0 <= i ∧ i < size(a) |- store(a, i, v + 0)[i] = v",
    "i # j |- store(store(a, i, 1), j, 2) = store(store(a, j, 2), i, 1)",
    "n > 0 |- push(allocate(n, 5), 5) = allocate(n + 1, 5)",
    "size(a) = size(b) ∧ correspond(a, b, 0, size(a) - 1) |- sum(a, 0) = sum(b, 0)",
    "nonzero(a, 0, i - 1) ∧ a[i] # 0 |- nonzero(a, 0, i)",
    "nonzero(a, 0, i) ∧ i >= 0 |- i < size(a)",
    "correspond(a, b, 0, i - 1) ∧ 0 <= i ∧ i < size(a) |- correspond(store(a, i, b[i] + 0), b, 0, i)",
    "(forall k in [0, i - 1]. a[k] <= m) ∧ a[i] > m |- forall k in [0, i]. a[k] <= a[i]",
    "(forall k in [0, n]. a[k] = b[n - k] + 0) ∧ 0 <= i ∧ i <= n |- b[i] = a[n - i]",
    "(forall k in [0, n]. f(k) > 0) ∧ n > 3 |- exists k in [1, n]. f(k + 1) > 0",
    "size(m[i]) > 0 ∧ m[i][0] = 3 |- i < size(m)",
    "cons(x, l) = cons(y, k) |- x = y ∧ len(l) = len(k)",
    "g(x) = nil ∧ g(y) = cons(1, l) |- x # y",
    "l = cons(cons.1(l), cons.2(l)) |- l # nil",
    "true |- l # cons(x, cons(y, l))",
    "l = cons(x, k) ∧ k = cons(y, g(x)) |- g(x) # l",
    "l = cons(cons.1(l), cons.2(l)) |- cons.2(l) # l",
    "made(x) = store(a, 0, 1) ∧ size(a) > 0 ∧ x = y |- made(y)[0] = 1",
];

/// Valid, and beyond what Z3 can be relied on for.
const ALGEBRAIC: &[&str] = &[
    "2 * s = i * (i + 1) |- 2 * (s + i + 1) = (i + 1) * (i + 2)",
    "6 * s = i * (i + 1) * (2 * i + 1) |- s = (i * (i + 1) * (2 * i + 1)) div 6",
    "2 * s = i * i + i ∧ 4 * t = i * i * (i + 1) * (i + 1) |- t = s * s",
    "p * s - r * q = 1 ∧ a = p * x + r * y ∧ b = q * x + s * y |- x = s * a - r * b",
    "x >= 1 ∧ y >= 1 |- x * y >= 1",
    "x >= y ∧ z >= 0 |- x * z >= y * z",
    "true |- x * x >= 0",
    "y > 0 |- (x - y) mod y = x mod y ∧ (x - y) div y = x div y - 1",
    "0 <= x ∧ x < y |- x mod y = x",
    "true |- (x + k * y - y * y) mod y = x mod y",
    "y > 0 ∧ c = i mod y ∧ c + 1 < y |- c + 1 = (i + 1) mod y",
    "y > 0 ∧ p = q mod y |- (p * x) mod y = (q * x) mod y",
    "y > 0 |- x = y * (x div y) + x mod y ∧ x mod y < y",
    "z * f(n) = r ∧ n > 0 ∧ (n <= 0 ∧ f(n) = 1 ∨ n > 0 ∧ f(n) = n * f(n - 1)) |- z * n * f(n - 1) = r",
    "i >= 0 ∧ p = exp(b, i) |- p * b = exp(b, i + 1)",
    "e > 0 ∧ e mod 2 = 1 |- r * b * exp(b * b, e div 2) = r * exp(b, e)",
    "y mod 2 = 1 ∧ z + x * y = c |- z + x + 2 * x * (y div 2) = c",
    "true |- ((x mod 256) * y + 1) mod 256 = (x * y + 1) mod 256",
    "-128 <= x ∧ x < 127 |- signed(bits8(signed(bits8(x)) + 1)) = x + 1",
];

const FALSE: &[&str] = &[
    "i <= n |- i < n",
    "true |- x div y * y + x mod y = x",
    "true |- (x + k * y) mod y = x",
    "y > 0 |- (x + y) mod (2 * y) = x mod (2 * y)",
    "y > 0 |- (x + y) div y = x div y",
    "y > 0 ∧ z > 0 |- (x mod z) mod y = x mod y",
    "true |- store(a, i, 1)[i] = 1",
    "correspond(a, b, 0, n) ∧ a[0] = 1 |- a = b",
    "nonzero(a, 0, i - 1) ∧ i > 5 |- nonzero(a, 0, i)",
    "(forall k in [0, n]. a[k] < a[k + 1]) ∧ n > 2 |- a[0] > 0",
    "2 * s = i * (i + 1) ∧ i > 2 |- 2 * (s + i) = (i + 1) * (i + 2)",
    "x > 1 ∧ y > 1 |- x * y > x + y",
    "x mod 3 = 1 ∧ x mod 5 = 2 |- x < 0",
    "true |- exp(b, e) > 0",
];

#[test]
fn the_search_proves_the_usual_claims() {
    let claims = ROUTINE.iter().chain(ALGEBRAIC);
    let missed: Vec<_> =
        claims.filter(|text| !matches!(search_alone(&claim(text)), Solution::Unsat)).collect();
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn the_search_refutes_false_claims() {
    let missed: Vec<_> = FALSE
        .iter()
        .filter(|text| !matches!(search_alone(&claim(text)), Solution::Model(_)))
        .collect();
    assert!(missed.is_empty(), "{missed:#?}");
    for text in FALSE {
        assert!(matches!(decide(text), Validity::Refuted(_)), "{text}");
    }
}

#[test]
fn only_constructors_keep_a_value_out_of_itself() {
    assert_eq!(decide("l = cons(len(l), k) ∧ k = cons(len(k), l) |- false"), Validity::Valid);
    for text in ["true |- l # cons(len(l), nil)", "true |- l # cons(x, g(len(l)))"] {
        assert_ne!(decide(text), Validity::Valid, "{text}");
    }
}

#[test]
fn z3_proves_the_routine_claims() {
    let mut backend = Backend::default();
    for claim in ROUTINE.iter().map(|text| claim(text)) {
        let formula = instances::weaken(&denial(&claim));
        let answer = z3_alone(&mut backend, formula, &claim, 30_000_000);
        assert!(matches!(answer, Solution::Unsat), "{claim:?}");
    }
}

#[test]
fn reals_strings_and_bit_vectors_are_decided() {
    let range = "-2147483648 <= x ∧ x <= 2147483647";
    let wrap = |number: &str| format!("(({number} + 2147483648) mod 4294967296 - 2147483648)");
    let and = |other: &str| format!("signed(bvand(bits32(x), bits32({})))", wrap(other));
    let lowest_bit =
        format!("{range} |- {} = {}", and("x - 1"), wrap(&format!("x - {}", and("0 - x"))));
    let in_calls = lowest_bit.replacen("|- ", "|- f(", 1).replacen(" = ", ") = f(", 1) + ")";
    let valid = ["true |- x * 0.5 = x / 2.0 ∧ x / 0.0 = 0.0", "s = \"a\" ∨ s = \"b\" |- s # \"\""];
    for text in valid.into_iter().chain([lowest_bit.as_str(), &in_calls]) {
        assert_eq!(decide(text), Validity::Valid, "{text}");
    }
    let odd = format!("{range} |- {} = 0", and("x - 1"));
    for text in ["x > 0.0 |- x >= 1.0", "s # \"a\" |- s = \"\"", &odd] {
        assert!(matches!(decide(text), Validity::Refuted(_)), "{text}");
    }
}

#[test]
fn a_small_patience_does_not_stop_z3_while_it_eliminates_a_choice() {
    let smt = Smt::new(Deadline::never());
    let thirds = claim("true |- 3 * some = x ∨ 3 * some + 1 = x ∨ 3 * some + 2 = x");
    assert_eq!(smt.with_patience(100, || smt.decide(&thirds)), Validity::Valid);
}

#[test]
fn chosen_variables_need_only_exist() {
    let valid = [
        "true |- some + 1 = x ∧ some < x",
        "x < y |- x <= some ∧ some < y",
        "true |- 2 * some = x ∨ 2 * some = x + 1",
        "true |- some xor x > 0",
        "nonzero(a, 0, n) |- nonzero(some, 0, n)",
    ];
    for text in valid {
        assert_eq!(decide(text), Validity::Valid, "{text}");
    }
    for text in
        ["x < y |- x < some ∧ some < y", "true |- 2 * some = x", "true |- some * some = 2.0"]
    {
        assert_ne!(decide(text), Validity::Valid, "{text}");
    }
}

#[test]
fn a_claim_about_calls_gets_a_guess_and_no_refutation() {
    let Validity::Unknown(Some(guess)) = decide("x > 4 |- f(x) = f(5)") else { panic!() };
    assert!(guess.values().all(|value| value.as_int().is_some_and(|x| *x > 5.into())));
    assert_eq!(guess.len(), 1);
}

#[test]
fn cancelling_ends_a_query_and_the_next_one_is_answered() {
    let hard = claim("x > 0 ∧ y > 0 ∧ z > 0 |- x * x * x + y * y * y # z * z * z");
    let (smt, deadline) = (Smt::new(Deadline::never()), Deadline::after(Duration::from_secs(600)));
    let started = Instant::now();
    let validity = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(300));
            deadline.cancel();
        });
        smt.until(deadline.clone(), || {
            smt.with_patience(crate::smt::Work::MAX, || smt.decide(&hard))
        })
    });
    assert_eq!(validity, Validity::Unknown(None));
    assert!(started.elapsed() < Duration::from_secs(60));
    assert_eq!(smt.decide(&claim("x > 0.0 |- x + x > x")), Validity::Valid);
}

#[test]
fn a_tower_of_powers_is_not_multiplied_out() {
    let tower = (0..12).fold("x".to_owned(), |base, _| format!("exp({base}, 16)"));
    assert_eq!(
        decide(&format!("x = y |- {tower} = {}", tower.replace("(x,", "(y,"))),
        Validity::Valid
    );
}

#[test]
fn recording_keeps_valid_claims_even_from_the_cache() {
    let (smt, valid) = (Smt::new(Deadline::never()), claim("x > 1 |- x > 0"));
    smt.decide(&valid);
    let (_, record) = smt.recording(|| [&valid, &claim("x > 0 |- x > 1")].map(|c| smt.decide(c)));
    assert_eq!(record, [valid]);
}

#[test]
fn simplifying_shortens_and_otherwise_keeps_the_writing() {
    let system = &fixtures::problem(SYMBOLS).system;
    let read = |text: &str| -> Term { fixtures::term(system, text) };
    for (before, after) in [
        ("f(i + 1 + 1)", "f(i + 2)"),
        ("z * (1 + i)", "z * (1 + i)"),
        ("n + 1 - (i + 1)", "n - i"),
        ("i + 1 <= n + 1 ∧ 1 < 2 ∧ i <= n", "i <= n"),
        ("store(a, i, 0)[i + 1] + size(store(a, j, 1))", "a[i + 1] + size(a)"),
        ("store(a, i, 0)[i]", "store(a, i, 0)[i]"),
        ("not(x < y)", "x >= y"),
    ] {
        assert_eq!(simplify(&read(before)), read(after));
    }
}
