//! Runs from an entry point. The kernel's tests cover the search on all terms.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use petgraph::algo::is_cyclic_directed;
use petgraph::graphmap::DiGraphMap;

use super::{entry, strict_loop};
use crate::kernel::checks::termination::Failure;
use crate::kernel::checks::termination::loops::{self, Run, Witness};
use crate::kernel::checks::termination::pairs::Setting;
use crate::kernel::checks::termination::reach::{self, EntryCertificate};
use crate::smt::{Deadline, Smt};
use crate::syntax::fixtures;
use crate::system::{Runs, System};
use crate::term::{Op, Sort, Term, Valuation, Value, Var};
use crate::theory::{calculate, evaluate};

fn system(rules: &str) -> std::sync::Arc<System> {
    fixtures::problem(&format!("RULES {rules}")).written.clone()
}

fn from_start(system: &System) -> Runs {
    Runs { entrypoint: system.symbol("start").cloned(), ..Runs::default() }
}

fn decide(system: &System) -> Result<EntryCertificate, Failure> {
    let (smt, start) = (Smt::new(Deadline::never()), system.symbol("start").unwrap());
    let certificate = entry::find(system, &from_start(system), start, &smt)?;
    assert_eq!(reach::check(system, start, &certificate, &smt), Ok(()));
    Ok(certificate)
}

#[test]
fn only_the_calls_that_are_reached_must_end() {
    for rules in [
        "start(x) -> 0 ; f(x) -> f(x) ;",
        "start(x) -> f(x) [x >= 0] ; f(x) -> f(x - 1) [x # 0] ;",
        "start(x) -> f(x, 2) ; f(x, d) -> f(y, e) [x > 0 /\\ y = x - d /\\ e = d + 1] ;",
        "start(n) -> f(0, 0, n) ; f(i, j, n) -> f(i + 1, j + 1, n) [i < n] ;
         f(i, j, n) -> f(i, j, n) [i > j] ;",
        "start(x, y, z) -> f(x, y, z) ; f(x, y, z) -> f(x + y, y + z, z - 1) [x > 0] ;",
    ] {
        assert_eq!(decide(&system(rules)).err(), None, "{rules}");
    }
}

#[test]
fn copies_of_a_nested_call_may_give_different_values() {
    let rest = "f(x) -> g(x, x) ; g(0, 1) -> start(0) ; coin(x) -> 0 ; coin(x) -> 1 ;";
    assert!(decide(&system(&format!("start(x) -> f(x) ; {rest}"))).is_ok());
    assert!(decide(&system(&format!("start(x) -> f(coin(x)) ; {rest}"))).is_err());
}

#[test]
fn a_loop_comes_with_the_way_to_it() {
    for (rules, start) in [
        ("start(x) -> f(x - 7) ; f(x) -> f(x) [x = 3] ;", "start(10)"),
        (
            "start(x) -> f(0) [x = 1] ; f(i) -> f(i + 1) [i < 90] ; f(i) -> f(i) [i = 90] ;",
            "start(1)",
        ),
        ("start(x) -> f(x, 1) [x = 2] ; f(x, d) -> f(x + d, d + 1) [x > 0] ;", "start(2)"),
        ("start(x) -> 1 + f(x) [x = 4] ; f(x) -> f(y) [y > x] ;", "start(4)"),
    ] {
        let Err(Failure::Loop(found)) = decide(&system(rules)) else {
            panic!("no loop is found in {rules}");
        };
        assert_eq!(found.start().to_string(), start);
    }
}

#[test]
fn wrong_invariants_are_refused() {
    let system = system("start(x) -> f(x) [x >= 0] ; f(x) -> f(x - 1) [x # 0] ;");
    let [start, f] = ["start", "f"].map(|name| system.symbol(name).unwrap());
    let (found, smt) = (decide(&system).unwrap(), Smt::new(Deadline::never()));
    let at_least = |term: &Term, low| Term::binary(Op::Ge, term, &Term::int(low));
    let [x, stranger] = [reach::general(f).args()[0].clone(), Term::var(Var::new("y", Sort::Int))];
    for (symbol, condition) in [
        (f, Some(at_least(&x, 1))),
        (f, Some(Term::and([at_least(&x, 0), at_least(&stranger, 0)]))),
        (f, None),
        (start, Some(at_least(&x, 0))),
        (start, None),
    ] {
        let mut forged = found.clone();
        forged.invariants.remove(symbol);
        forged.invariants.extend(condition.map(|condition| (symbol.clone(), condition)));
        assert_eq!(reach::check(&system, start, &forged, &smt), Err(Failure::UnknownReach));
    }
    let mut too_weak = found;
    too_weak.invariants.insert(f.clone(), Term::bool(true));
    assert!(matches!(reach::check(&system, start, &too_weak, &smt), Err(Failure::Cycle(_))));
}

#[test]
fn wrong_loops_are_refused() {
    let system = system("start(x) -> f(x) [x > 5] ; f(x) -> f(x - 1) [x # 0] ; g(x) -> f(x) ;");
    let smt = Smt::new(Deadline::never());
    let setting = Setting::new(&system, &[], None, &smt).unwrap();
    let step = |index: usize| Run::at(&system.rules()[index].left).then(&setting, index).remove(0);
    let negative = Term::binary(Op::Lt, &step(1).start().args()[0], &Term::int(0));
    let accepts = |runs: &Runs, stem, cycle, condition: &Term| {
        loops::check(&setting, runs, &Witness { stem, cycle, condition: condition.clone() })
            .is_some()
    };
    let (any, entered, always) = (Runs::default(), from_start(&system), Term::bool(true));
    assert!(accepts(&any, None, step(1), &negative));
    assert!(accepts(&any, Some(step(2)), step(1), &negative));
    assert!(!accepts(&any, None, step(1), &always));
    assert!(!accepts(&any, None, step(1), &Term::bool(false)));
    assert!(!accepts(&any, None, Run::at(&system.rules()[1].left), &always));
    assert!(!accepts(&Runs { relative: [1].into(), ..any }, None, step(1), &negative));
    for stem in [None, Some(step(0)), Some(step(2))] {
        assert!(!accepts(&entered, stem, step(1), &negative));
    }
}

#[test]
fn a_loop_needs_a_rule_that_is_not_relative() {
    let system = system("c(x) -> c(x) ; f(x) -> g(x) ; g(x) -> f(x) ;");
    let has_loop = |relative: &[usize]| {
        let runs = Runs { relative: relative.iter().copied().collect(), ..Runs::default() };
        strict_loop(&system, &runs, &Smt::new(Deadline::never())).is_some()
    };
    assert!(has_loop(&[0, 1]));
    assert!(!has_loop(&[0, 1, 2]));
}

/// The guards of the random systems keep their variables in this range.
const RANGE: std::ops::RangeInclusive<i32> = -2..=3;

fn random_rule(random: &mut fastrand::Rng, from: &str) -> String {
    let to = ["f", "g", "h"][random.usize(..3)];
    let clauses = random.usize(1..=3);
    let relations =
        (0..clauses).map(|_| ["<", "<=", "=", ">", "#"][random.usize(..5)]).collect_vec();
    let mut amount = || {
        let summand = ["x", "y", "x", "y", "z", "2 * z", "2 * x", "x - y", "-x", "0"];
        format!("{} + {}", summand[random.usize(..summand.len())], random.i32(-1..=1))
    };
    let tests =
        relations.iter().map(|sign| format!("{} {sign} {}", amount(), amount())).collect_vec();
    let ranges =
        ["x", "y", "z"].map(|var| format!("{} <= {var} <= {}", RANGE.start(), RANGE.end()));
    let guard = tests.into_iter().chain(ranges).join(" /\\ ");
    format!("{from}(x, y) -> {to}({}, {}) [{guard}] ;", amount(), amount())
}

/// Whether the graph of all steps has a cycle that one of `starts` leads to.
fn has_endless_run(system: &System, starts: impl Fn(&Term) -> bool) -> bool {
    let mut steps: BTreeMap<Term, BTreeSet<Term>> = BTreeMap::new();
    for (rule, x, y, z) in iproduct!(system.rules(), RANGE, RANGE, RANGE) {
        let values = [("x", x), ("y", y), ("z", z)];
        let values: Valuation = values
            .into_iter()
            .map(|(name, n)| (Var::new(name, Sort::Int), Value::int(n)))
            .collect();
        let ground = |term: &Term| {
            calculate(&term.rewrite(&mut |part| Some(Term::value(values[part.as_var()?].clone()))))
        };
        if evaluate(&rule.guard, &values) == Ok(Value::Bool(true)) {
            steps.entry(ground(&rule.left)).or_default().insert(ground(&rule.right));
        }
    }
    let mut pending = steps.keys().filter(|call| starts(call)).collect_vec();
    let mut reached = DiGraphMap::<&Term, ()>::new();
    while let Some(call) = pending.pop() {
        let next = steps.get(call).into_iter().flatten();
        pending.extend(next.filter(|next| reached.add_edge(call, next, ()).is_none()));
    }
    is_cyclic_directed(&reached)
}

#[test]
fn verdicts_agree_with_the_graph_of_all_steps() {
    let systems = std::env::var("REWIND_CASES").map_or(150, |count| count.parse().unwrap());
    let (mut ending, mut endless) = (0, 0);
    for seed in 0..systems {
        let mut random = fastrand::Rng::with_seed(seed);
        let sources = ["start", "f", "f", "g", "g", "h"];
        let rules = sources.map(|from| random_rule(&mut random, from)).join("\n");
        let system = system(&rules);
        match decide(&system) {
            Ok(_) => {
                let is_start = |call: &Term| call.symbol() == system.symbol("start");
                assert!(!has_endless_run(&system, is_start), "{rules}");
                ending += 1;
            }
            Err(Failure::Loop(found)) => {
                assert!(has_endless_run(&system, |call| call == found.start()), "{rules}");
                endless += 1;
            }
            Err(_) => {}
        }
    }
    assert!(ending >= systems / 4 && endless >= systems / 20, "{ending} and {endless}");
}
