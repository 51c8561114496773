//! The search, Z3, `simplify` and the evaluator agree on random constraints.
//! `REWIND_CASES` sets how many each test tries.

use crate::smt::Work;
use std::ops::Range;

use itertools::Itertools;

use super::random::{Random, constructors};
use super::{denial, search_alone, z3_alone};
use crate::smt::backend::Backend;
use crate::smt::{Claim, Deadline, Smt, Solution, Validity, choice, instances, laws};
use crate::term::{Op, Sort, Term, Valuation, Value, Var};
use crate::theory::{Polynomial, evaluate, simplify};

const PATIENCE: Work = 200_000;

fn seeds() -> Range<u64> {
    0..std::env::var("REWIND_CASES").map_or(56, |cases| cases.parse().expect("a number of cases"))
}

fn values(random: &mut Random, term: &Term) -> Valuation {
    term.vars().into_iter().filter_map(|var| random.value(&var.sort).map(|v| (var, v))).collect()
}

fn claim(given: &Term, shown: &Term) -> Claim {
    Claim { constructors: constructors().into(), ..Claim::new(given, shown) }
}

fn random_claim(random: &mut Random) -> Claim {
    let count = random.rng.usize(1..8);
    let given = Term::and((0..count).map(|i| random.term(&Sort::Bool, 2 + u32::from(i % 3 == 0))));
    claim(&given, &random.term(&Sort::Bool, 3))
}

fn true_version(formula: &Term, model: &Valuation) -> Option<Term> {
    let truth = evaluate(formula, model).ok()?.as_bool()?;
    Some(if truth { formula.clone() } else { formula.negated() })
}

/// Integers are fixed by bounds where they can be, so that equalities do not do all the work.
fn pinned(valuation: &Valuation) -> Term {
    Term::and(valuation.iter().map(|(var, value)| {
        let (var, value) = (Term::from(var), Term::value(value.clone()));
        if *var.sort() == Sort::Int {
            laws::between(&value, &var, &value)
        } else {
            var.equals(&value)
        }
    }))
}

#[test]
fn a_formula_with_a_known_model_is_never_called_unsatisfiable() {
    let mut backend = Backend::default();
    for seed in seeds() {
        let mut random = Random::new(seed);
        let clauses: Vec<Term> = (0..6).map(|_| random.term(&Sort::Bool, 3)).collect();
        let model = values(&mut random, &Term::and(clauses.clone()));
        let formula = Term::and(clauses.iter().filter_map(|clause| true_version(clause, &model)));
        for formula in [formula.clone(), Term::and([formula.clone(), pinned(&model)])] {
            let claim = claim(&formula, &Term::bool(false));
            assert!(!matches!(search_alone(&claim), Solution::Unsat), "search, {seed}: {formula}");
        }
        let formula = Term::and([pinned(&model), formula]);
        for version in [instances::weaken(&formula), formula.clone()] {
            let answer = z3_alone(&mut backend, version, &claim(&formula, &formula), PATIENCE);
            assert!(!matches!(answer, Solution::Unsat), "Z3, {seed}: {formula}");
        }
    }
}

/// With one true case in each clause, the search has to leave many dead ends, and must not skip a
/// case on the strength of a contradiction that depends on another.
#[test]
fn backtracking_does_not_pass_over_a_model() {
    for seed in seeds().step_by(3) {
        let mut random = Random::new(seed);
        let atoms: Vec<Term> = (0..120).map(|i| random.comparison(1 + i % 2)).collect();
        let model = values(&mut random, &Term::and(atoms.clone()));
        let facts = atoms.iter().filter_map(|atom| true_version(atom, &model)).collect_vec();
        let formula = Term::and(facts.chunks(3).map(|facts| {
            let mut cases = facts.iter().map(Term::negated).collect_vec();
            cases[0] = facts[0].clone();
            random.rng.shuffle(&mut cases);
            Term::or(cases)
        }));
        let answer = search_alone(&claim(&formula, &Term::bool(false)));
        assert!(!matches!(answer, Solution::Unsat), "{seed}: {formula}");
    }
}

#[test]
fn the_search_and_z3_never_contradict_each_other() {
    let (mut backend, mut valid, mut settled) = (Backend::default(), 0, 0);
    for seed in seeds() {
        let claim = random_claim(&mut Random::new(seed));
        let formula = denial(&claim);
        // Z3 is told only some of the laws of powers and arrays, so its models may be wrong.
        let is_model = |model: &Valuation| match evaluate(&formula, model) {
            Ok(value) => value == Value::Bool(true),
            Err(_) => !formula.is_theory(),
        };
        let ours = search_alone(&claim);
        match (&ours, z3_alone(&mut backend, formula.clone(), &claim, PATIENCE)) {
            (Solution::Unsat, Solution::Model(model)) => {
                assert!(!is_model(&model), "{seed}: {formula}")
            }
            (Solution::Model(_), Solution::Unsat) => panic!("{seed}: {formula}"),
            _ => {}
        }
        valid += usize::from(matches!(ours, Solution::Unsat));
        settled += usize::from(!matches!(ours, Solution::Unknown));
    }
    let cases = seeds().count();
    assert!(valid > cases / 10 && settled > cases * 3 / 4, "{valid} and {settled} of {cases}");
}

#[test]
fn decisions_agree_with_evaluation() {
    let smt = Smt::new(Deadline::never());
    for seed in seeds() {
        let mut random = Random::new(seed);
        let claim = random_claim(&mut random);
        let formula = denial(&claim);
        let holds = |model: &Valuation| evaluate(&formula, model) == Ok(Value::Bool(true));
        match smt.with_patience(PATIENCE, || smt.decide(&claim)) {
            Validity::Valid => {
                assert!(
                    !(0..50).any(|_| holds(&values(&mut random, &formula))),
                    "{seed}: {formula}"
                );
            }
            Validity::Refuted(model) => {
                assert!(model.keys().eq(&formula.vars()), "{seed}: {formula}");
                assert_eq!(evaluate(&claim.given, &model), Ok(Value::Bool(true)), "{seed}");
            }
            Validity::Unknown(_) => {}
        }
    }
}

#[test]
fn eliminating_a_chosen_variable_keeps_the_meaning() {
    let chosen = Var::new("Int0", Sort::Int);
    for seed in seeds() {
        // Seed 0 picks linear arithmetic, where a small witness exists if any does.
        let mut random = Random::new(0);
        random.rng.seed(seed);
        let shown = Term::and((0..3).map(|_| random.comparison(1)));
        let before = Claim { chosen: vec![chosen.clone()], ..claim(&Term::bool(true), &shown) };
        let after = choice::eliminate(&before);
        for _ in 0..5 {
            let mut model = values(&mut random, &shown);
            let mut can_hold = |formula: &Term| {
                (-80..80).any(|number| {
                    model.insert(chosen.clone(), Value::int(number));
                    evaluate(formula, &model) == Ok(Value::Bool(true))
                })
            };
            assert_eq!(can_hold(&shown), can_hold(&after.shown), "{shown} became {}", after.shown);
        }
    }
}

#[test]
fn simplifying_and_multiplying_out_keep_the_value() {
    for seed in seeds().flat_map(|seed| 4 * seed..4 * seed + 4) {
        let mut random = Random::new(seed);
        let (formula, number) = (random.term(&Sort::Bool, 4), random.term(&Sort::Int, 4));
        let pairs = [
            (&formula, simplify(&formula)),
            (&number, simplify(&number)),
            (&number, Polynomial::of(&number).to_term()),
        ];
        for (term, changed) in pairs {
            for _ in 0..5 {
                let model = values(&mut random, term);
                if let (Ok(before), Ok(after)) =
                    (evaluate(term, &model), evaluate(&changed, &model))
                {
                    assert_eq!(before, after, "{seed}: {term} became {changed}");
                }
            }
        }
        assert!(simplify(&Term::op(Op::Not, vec![formula.clone()])).size() <= formula.size() + 1);
    }
}
