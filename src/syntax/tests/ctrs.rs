use itertools::Itertools;

use super::{on_large_stack, reading, refuses, rules};
use crate::syntax::{Exercise, Source, fixtures, write_problem};
use crate::system::Query;

const SUM: &str = "THEORY ints ;\nLOGIC QF_LIA ;\nSOLVER internal ;\n/* für /* n */ */\nSIGNATURE\n  sum : Int => Int ;\nRULES\n  sum(n) -> 0 [n <= 0] ;\n  sum(n) -> n + sum(n - 1) [n > 0] ;\nQUERY equivalence sum(n) -><- n [n = 1]\n";

fn signature(text: &str) -> String {
    let written = write_problem(&fixtures::problem(text));
    written.lines().skip(1).take_while(|line| !line.is_empty()).map(str::trim).join(" ")
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let variants: [Vec<u8>; 13] = [
        SUM.replace('\n', "\r\n").into(),
        SUM.replace('\n', "\r").into(),
        format!("\u{feff}{SUM}").into(),
        utf16(&format!("\u{feff}{SUM}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{SUM}"), u16::to_be_bytes),
        utf16(SUM, u16::to_le_bytes),
        SUM.chars().map(|c| c as u8).collect(),
        SUM.replace(' ', "\t").into(),
        SUM.replace(' ', "\u{a0}").into(),
        SUM.replace('-', "−").into(),
        SUM.replace("] ;\nQUERY", "]\nQUERY").into(),
        SUM.to_lowercase().replace(": int => int", ": Int => Int").into(),
        SUM.replace(" [", "[").replace(" ;", ";").replace(" - ", "-").into(),
    ];
    let expected = write_problem(&fixtures::problem(SUM));
    for bytes in variants {
        let source = Source::decode("f".into(), &bytes).unwrap();
        assert_eq!(write_problem(&fixtures::problem(&source.text)), expected);
    }
}

#[test]
fn ctrls_own_notations() {
    let text =
        "THEORY arrays\nSIGNATURE f, g ; f : Int => Int ; unused, !INTEGER, !ARRAY!Int, size,
        + : Int * Int => Int (l-infix 100) ; ++ : L * L => L (r-infix 90) ; e : L ; is-e : L => Bool
        RULES f(-1) -> g(y) <-- [y > 0], [y < size({})] ; e ++ x ++ y -> y ; is-e(e) -> true ;
        NON-STANDARD IRREGULAR QUERY user-equivalence f(x) -><- 0 [x > 0], g(x) -><- 1 ;
        The proof isn't \"hard.\nEND OF FILE\n/* f(x) -><- 2";
    let expected =
        ["f(-1) -> g(y) [y > 0 /\\ y < size([])]", "`++`(e, `++`(x, y)) -> y", "`is-e`(e) -> true"];
    assert_eq!(rules(text), expected);
    assert_eq!(fixtures::problem(text).goals().len(), 2);
    assert_eq!(fixtures::problem("RULES f(x) -> x; QUERY termination").query, Query::Termination);
    let restricted = "RULES f(x) -> x; CONTEXT-SENSITIVE f : 1; QUERY confluence";
    assert!(fixtures::problem(restricted).unsupported.is_some());
}

#[test]
fn sorts_and_constants_are_inferred() {
    for (text, expected) in [
        ("RULES f(x) -> x;", "f : Int => Int ;"),
        ("RULES f(x, a) -> 0.5 [a[x]];", "f : Int * BoolArray => Real ;"),
        ("RULES f(x) -> g(rnd); g(x) -> x + 1;", "f : Int => Int ; g : Int => Int ;"),
        (
            "RULES f(x) -> error [x < 0]; f(x) -> ok(x) [x >= 0];",
            "error : Data ; f : Int => Data ; ok : Int => Data ;",
        ),
        (
            "RULES app(nil, ys) -> ys; app(cons(x, xs), ys) -> cons(x, app(xs, ys));",
            "app : Data * Data => Data ; cons : Int * Data => Data ; nil : Data ;",
        ),
        ("RULES size(leaf()) -> 1;", "leaf : Data ; `size` : Data => Int ;"),
        ("RULES sum(sum) -> sum + 1;", "sum : Int => Int ;"),
        ("SIGNATURE nil : L; RULES length(nil) -> 0;", "length : L => Int ; nil : L ;"),
        (
            "SIGNATURE empty : String; RULES first(empty) -> 0;",
            "empty : `String` ; first : `String` => Int ;",
        ),
    ] {
        assert_eq!(signature(text), expected, "{text}");
    }
    let warnings = reading("f", "RULES f(x) -> error [x < 0];").unwrap().warnings;
    assert!(warnings[0].starts_with("f:1:15: read as constants, not variables: `error`"));
}

#[test]
fn labels_and_exercises() {
    let text = "RULES base: f(x) -> 0 @ \"a.c\":3; QUERY equivalence f(x) ≈ 0
        EXERCISE text \"Prove\n  it.\"; hint \"One\"; hint \"Two\"; allow simplify, eq-delete;";
    let read = reading("f", text).unwrap();
    assert!(write_problem(&read.problem).contains("base: f(x) -> 0 @ \"a.c\":3 ;"));
    let (hints, allowed) =
        (["One", "Two"].map(String::from), ["simplify", "eq-delete"].map(String::from));
    let brief = crate::syntax::Brief { text: "Prove\nit.".into(), hints: hints.into() };
    let expected = Exercise { brief, parts: Vec::new(), allowed: Some(allowed.into()) };
    assert_eq!(read.exercise, Some(expected));
}

#[test]
fn a_sheet_speaks_only_of_its_own_goals() {
    let sheet = |name: &str| {
        let goals = "RULES f(x) -> 0; QUERY equivalence first: f(x) = 0; second: f(1) = 0";
        reading("f", &format!("{goals}\nEXERCISE text \"All\"; for {name} hint \"One\";"))
    };
    let exercise = sheet("second").unwrap().exercise.unwrap();
    assert_eq!((exercise.brief.hints.len(), exercise.parts[0].1.hints.len()), (0, 1));
    assert!(sheet("secnod").err().unwrap().to_string().contains("no goal is named `secnod`"));
}

#[test]
fn an_error_shows_the_line_and_marks_the_place() {
    let error = reading("sum.ctrs", &SUM.replace("+ sum", "+ smu")).err().unwrap();
    let expected = "error: unknown symbol `smu`
 --> sum.ctrs:9:17
  |
9 |   sum(n) -> n + smu(n - 1) [n > 0] ;
  |                 ^^^
  |
  = help: did you mean `sum`?";
    assert_eq!(error.to_string(), expected);
    let error = reading("\u{1b}[2J", "RULES f(x) -> \u{1b}[2J").err().unwrap();
    assert!(!error.to_string().contains('\u{1b}'));
}

#[test]
fn mistakes_are_named() {
    refuses(&[
        ("", "expected `RULES`"),
        ("RULSE f(x) -> x;", "did you mean `RULES`?"),
        ("RULES f(x) -> x; QEURY termination", "did you mean `QUERY`?"),
        ("RULES f(x) -> x\n g(x) -> x;", "1:16: expected `;` after this rule"),
        ("RULES f(x -> x;", "expected `,` or `)`, found `->`"),
        ("RULES f(x) -> 2x;", "a product needs its `*`"),
        ("RULES f(x) -> x; /* a", "never closed"),
        ("RULES f(x) -> f(x, 1);", "`f` takes 1 argument, not 2"),
        ("RULES f(x) -> x + 1 [x];", "expected sort Bool, found a number"),
        ("RULES f(a) -> store(a, 0, a);", "the sort of its own cells"),
        ("RULES f(x) -> 256 + 0u8;", "does not fit sort Bits8"),
        ("RULES f(x) -> 1u8 < x;", "`<` does not accept Bits8 and Bits8"),
        ("RULES fact(x) -> x * fatc(x - 1);", "did you mean `fact`?"),
        ("RULES f(x) -> 0 [f(y) > 0];", "`y` is not on the left side"),
        ("RULES f(ok(x) = ok(1)) -> 0;", "cannot compare"),
        ("RULES 0 -> 1;", "cannot be a value"),
        ("SIGNATURE f : Int => Int; RULES x -> 1;", "cannot be a variable"),
        ("SIGNATURE nil : L; f : L => L; RULES f(x) -> nill;", "did you mean `nil`?"),
        ("SIGNATURE fact : Int => Int; RULES fatc(x) -> 1;", "did you mean `fact`?"),
        ("SIGNATURE f : Int => Int; RULES f(x) -> f;", "`f` needs its arguments"),
        ("SIGNATURE f : Int => Int; f : Bool => Int;", "declared again"),
        ("SIGNATURE f : Itn => Int; RULES f(x) -> x + 1;", "did you mean `Int`?"),
        ("RULES f(x) -> x; QUERY equivalance f(x) ≈ x", "did you mean `equivalence`?"),
        ("RULES fib(x) -> x; QUERY do-simplify [fbi] and equivalence x ≈ x", "did you mean `fib`?"),
    ]);
}

#[test]
fn no_goal_or_constraint_is_dropped_as_prose() {
    refuses(&[
        ("RULES f(x) -> x; QUERY equivalence f(x) ≈ x\n x ≈ 0", "expected `;` after this goal"),
        ("RULES f(x) -> x; QUERY equivalence f(x) ≈ x; f(x) + 0", "expected sort Bool"),
        ("RULES f(x) -> x; QUERY equivalence f(x) = x; Some prose.", "expected `;`"),
        ("RULES f(x) -> x; QUERY equivalence f(x) ≈ x x > 0", "expected `;`"),
        ("RULES f(x) -> x; QUERY equivalence f(x) ≈ x; [x > 0]", "expected sort Bool"),
        ("RULES f(x) -> x; QUERY equivalence f(x) ≈ x\nRULSE\nf(x) -> 0;", "expected `;`"),
        (
            "RULES f(x) -> x; QUERY equivalence f(x) ≈ x\nSee below.\nRULES f(x) -> 0;",
            "expected `;`",
        ),
        ("RULES f(x) -> x; QUERY termination\nf(x) -> f(x);", "expected a section"),
        ("RULES f(x) -> x; QUERY termination QUERY confluence", "only one query"),
    ]);
}

#[test]
fn absurd_sizes_are_refused() {
    on_large_stack(|| {
        let rule = |right: String| format!("RULES f(x) -> {right};");
        let nested = |depth| rule(format!("{}x{}", "f(".repeat(depth), ")".repeat(depth)));
        assert_eq!(fixtures::problem(&nested(9000)).written.rules()[0].right.size(), 9001);
        let doubling = (0..40).fold("x".to_string(), |inner, _| format!("(b = {inner} = b)"));
        let macros =
            (0..40).map(|i| format!("(define-fun m{} () Int (+ m{i} m{i}))", i + 1)).join("");
        refuses(&[
            (&nested(100_000), "nested more than 10000 deep"),
            (&rule("(".repeat(100_000)), "nested more than"),
            (&rule("-".repeat(100_000)), "nested more than"),
            (&rule("x+".repeat(100_000)), "nested more than"),
            (&rule("9".repeat(200_000)), "100000 digits"),
            (&rule(doubling), "parts"),
            (&"(".repeat(100_000), "nested more than"),
            ("(format LCTRS) (define-fun m () Int m) (rule (f x) m)", "nested more than"),
            (&format!("(format LCTRS) {macros} (rule (f x) m40)"), "too large"),
        ]);
        assert!(Source::decode("f".into(), &vec![b' '; Source::MAX_BYTES + 1]).is_err());
        assert!(Source::decode("f".into(), b"\x7fELF\0\0").is_err());
    });
}
