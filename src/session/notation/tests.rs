use super::*;
use crate::session::tests::open;

const PROBLEM: &str = "
    SIGNATURE nil : list ; cons : Int * list => list ; len : list => Int ; pick : Bool * IntArray => Int ;
    RULES len(nil) -> 0 ; step: len(cons(x, xs)) -> 1 + len(xs) ; pick(b, a) -> y [y = a[0]] ;
    QUERY equivalence len(xs) + with -><- pick(b, a) [by > 0]";

fn written(command: &str) -> Result<String, String> {
    let session = open(PROBLEM);
    let draft = read(command, session.state(), 0).map_err(|error| error.to_string())?;
    Ok(write(&draft.explicit(None, None).ok_or("not explicit")?, Some(session.state())))
}

#[test]
fn every_kind_of_step_reads_back_as_it_is_written() {
    let commands = [
        "simplify r by pick(b, a) -> y [y = a[0]] with y := a[0]",
        "simplify l.1 by len(cons(with, by)) -> 1 + len(by)",
        "calculate l.2 to with + 0",
        "expand l.1 with hypothesis",
        "2: expand l.1 without hypothesis",
        "delete",
        "eq-delete",
        "constructor",
        "postulate len(xs) -><- 0; (p:Real) -><- (q:Real) [p = q]",
        "generalize len(xs) + with -><- pick(b, a) [k > with] with k := by",
        "disprove with a := [1,0], xs := cons(-1, nil) refuting 1 with b := true, by := 1",
        "disprove refuting nothing",
        "completeness",
        "case with > by",
        "case [b]",
        "case xs",
        "alter len(xs) + with -><- pick(b, a) [forall k in [0, by]. |a[k]| > 0]",
        "assume quasi-reductivity",
        "summarize len(xs) gives r [r >= 0]; pick(b, a) requires size(a) > 0 gives r [r = a[0]] gives s",
        "summarize nothing",
        "abstract l.1",
        "lemma len(xs) -><- n [n = len(xs)]",
        "adopt n -> len(xs) [n = len(xs)]",
        "induct l.1 r",
        "name l.1 as n",
        "deduce directly",
        "deduce unfolding len(xs), pick(b, a) using len(ys) >= 0 -><- true with ys := cons.2(xs); a -><- a",
    ];
    for command in commands {
        assert_eq!(written(command).as_deref(), Ok(command));
    }
}

#[test]
fn names_and_numbers_are_recorded_as_the_rule_itself() {
    for command in ["simplify l.1 by step", "1: simplify  l.1  by  R2"] {
        assert_eq!(written(command).unwrap(), "simplify l.1 by len(cons(x, xs)) -> 1 + len(xs)");
    }
    assert_eq!(written("alter [0 < by]").unwrap(), "alter len(xs) + with -><- pick(b, a) [0 < by]");
}

#[test]
fn a_malformed_command_says_what_was_expected() {
    let cases = [
        ("expand", "expected a position"),
        ("expand left", "`left` is no position"),
        ("expand l.0", "count from 1"),
        ("expand l please", "`with hypothesis`"),
        ("0: delete", "count from 1"),
        ("delete now", "takes no arguments"),
        ("3: case xs", "no goal 3"),
        ("calculate l.7 to 1", "no subterm at l.7"),
        ("simplify l by H1", "there is no rule `H1`"),
        ("simplify r by R3 with z := 1", "`z` is not one of a, b, y"),
        ("assume everything", "expected one of termination"),
        ("postulate lem(xs) -><- 0", "len"),
    ];
    for (command, complaint) in cases {
        let message = written(command).unwrap_err();
        assert!(message.contains(complaint), "{command}: {message}");
    }
}
