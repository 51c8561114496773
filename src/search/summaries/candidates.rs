//! Clauses that may hold of calls and results: from the rules, from templates and from samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::guesses::{Guesses, SummaryGuess};
use super::samples::Samples;
use crate::kernel::checks::summaries::{Demand, obligations};
use crate::search::budget::summaries::{CARRYING_ROUNDS, MOST_CASES, MOST_CLAUSES};
use crate::search::guess::{self, Column, NoRules, Sample, Table, numbers};
use crate::smt::Smt;
use crate::system::{Equation, System};
use crate::term::{FreshNames, Int, Op, Sort, Substitution, Symbol, Term, Var, match_into};
use crate::theory::simplify;

const DEGREE: usize = 4;

/// How much to guess.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    /// Signs, what the guards suggest, and which constructors a result may have.
    Shapes,
    /// Also comparisons, linear equalities and congruences, for calls and results.
    Bounds,
    /// Also results that depend on a guard.
    Cases,
    Polynomials,
}

pub(super) fn add_calling_conditions(
    draft: &mut Guesses,
    system: &System,
    goals: &[Equation],
    samples: &Samples,
    detail: Detail,
    smt: &Smt,
) {
    let rows = |symbol: &Symbol, entry: &SummaryGuess| {
        rows(&[&entry.call], samples.calls(symbol).map(|(call, _)| vec![call]))
    };
    let mut carried = draft.clone();
    for _ in 0..CARRYING_ROUNDS {
        carry(&mut carried, system, goals, smt);
        for (symbol, entry) in carried.entries() {
            let rows = rows(symbol, entry);
            entry.requires = supported(&Table::new(&rows, &NoRules), entry.requires.clone());
        }
    }
    for (symbol, entry) in draft.entries() {
        let (rows, vars) = (rows(symbol, entry), theory_vars(&[&entry.call]));
        let table = Table::new(&rows, &NoRules);
        let columns = columns(&table, &vars);
        let guards = guards(system, &entry.call);
        let mut clauses: Vec<Term> = guards.iter().flat_map(suggested_by).collect();
        clauses.extend(signs(&vars));
        clauses.append(&mut carried.entry(symbol).requires);
        clauses.extend(guess::congruences(&columns));
        if detail >= Detail::Bounds {
            clauses.extend(comparisons(&vars));
            clauses.extend(laws(&columns, &landmarks(system, symbol), 1));
        }
        entry.requires = supported(&table, clauses);
    }
}

pub(super) fn add_result_conditions(
    draft: &mut Guesses,
    system: &System,
    samples: &Samples,
    detail: Detail,
) {
    for (symbol, SummaryGuess { call, results, .. }) in draft.entries() {
        let landmarks = landmarks(system, symbol);
        let degree = if detail == Detail::Polynomials { DEGREE } else { 1 };
        let has_alternatives = results.len() > 1;
        for (pattern, clauses) in results {
            let finished =
                samples.calls(symbol).filter_map(|(call, result)| Some(vec![call, result?]));
            let (rows, vars) = (rows(&[call, pattern], finished), theory_vars(&[call, pattern]));
            let table = Table::new(&rows, &NoRules);
            let result_vars = pattern.vars();
            let is_on_result = |clause: &Term| !clause.vars().is_disjoint(&result_vars);
            let guesses = |table: &Table| {
                let mut guesses = laws(&columns(table, &vars), &landmarks, degree);
                guesses.extend(signs(&vars).chain(comparisons(&vars)));
                guesses.retain(is_on_result);
                supported(table, guesses)
            };
            clauses.extend(has_alternatives.then(|| Term::bool(false)));
            if detail >= Detail::Bounds {
                clauses.extend(guesses(&table));
            }
            if detail >= Detail::Cases {
                let always = clauses.clone();
                for case in cases(system, call) {
                    let part = table.restricted(&case);
                    let mut found =
                        if part.samples.is_empty() { Vec::new() } else { guesses(&part) };
                    found.retain(|clause| !always.contains(clause));
                    clauses.extend(found.iter().map(|clause| case.implies(clause)));
                    clauses.extend(
                        (has_alternatives && part.samples.is_empty()).then(|| case.negated()),
                    );
                }
            }
            *clauses = supported(&table, std::mem::take(clauses));
        }
    }
}

/// Adds what is known where a call is made, as far as it speaks of the call's arguments.
fn carry(draft: &mut Guesses, system: &System, goals: &[Equation], smt: &Smt) {
    // The clauses may contradict each other, but then they only hide some of the calls.
    let summaries = draft.summaries();
    let Ok((obligations, _)) = obligations(system, &summaries, &summaries, goals, smt) else {
        return;
    };
    for obligation in obligations.iter().filter(|o| o.demand == Demand::Requires) {
        if let Some(entry) = obligation.call.symbol().map(|symbol| draft.entry(symbol)) {
            let known = obligation.given.conjuncts().iter();
            entry
                .requires
                .extend(known.filter_map(|c| in_terms_of(c, &obligation.call, &entry.call)));
        }
    }
}

/// `clause` with the parameters of `general` for the arguments of `call`, if that is all it mentions.
fn in_terms_of(clause: &Term, call: &Term, general: &Term) -> Option<Term> {
    let mut is_complete = true;
    let renamed = clause.rewrite(&mut |part| {
        let place = call.args().iter().position(|arg| arg == part).filter(|_| !part.is_ground());
        is_complete &= place.is_some() || part.as_var().is_none();
        place.map(|place| general.args()[place].clone())
    });
    is_complete.then_some(renamed)
}

/// For each rule of `call`, the part of its guard and its values that speaks of the parameters.
fn guards(system: &System, call: &Term) -> Vec<Term> {
    let rules = call.symbol().into_iter().flat_map(|symbol| system.rules_for(symbol));
    let guards = rules.map(|rule| {
        let values =
            call.args().iter().zip(rule.left.args()).filter(|(_, a)| a.as_value().is_some());
        let clauses =
            rule.guard.conjuncts().iter().filter_map(|c| in_terms_of(c, &rule.left, call));
        Term::and(clauses.chain(values.map(|(parameter, value)| parameter.equals(value))))
    });
    guards.filter(|guard| !guard.is_ground()).unique().collect()
}

/// The conditions on the parameters under which results may follow a law of their own.
fn cases(system: &System, call: &Term) -> Vec<Term> {
    let numbers = call.args().iter().filter(|arg| *arg.sort() == Sort::Int);
    let signs: Vec<Term> = numbers.map(|n| Term::binary(Op::Ge, n, &Term::int(0))).collect();
    let all_signs = Term::and(signs.clone());
    let cases = guards(system, call).into_iter().chain([all_signs]).chain(signs);
    cases.filter(|case| !case.is_ground()).unique().take(MOST_CASES).collect()
}

/// What would make a loop with this guard end or stay inside its bounds.
fn suggested_by(guard: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    for test in guard.subterms().filter(|part| *part.sort() == Sort::Bool && part.is_closed()) {
        match (test.operator(), test.args()) {
            (Some(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge), [a, b])
                if *a.sort() == Sort::Int =>
            {
                found.extend([Op::Le, Op::Ge].map(|op| Term::binary(op, a, b)));
                found.extend([test.clone(), test.negated()]);
                found.extend(sentinels(test));
            }
            (None, _) => found.extend([test.clone(), test.negated()]),
            _ => {}
        }
    }
    found
}

/// For a test of the cell at an index: some cell from there up, or from there down, fails it.
fn sentinels(test: &Term) -> Vec<Term> {
    let reads = test.subterms().filter_map(|part| Some((part, part.operands(&Op::Select)?)));
    let cell = FreshNames::avoiding(&test.vars()).fresh(&Var::new("k", Sort::Int));
    let mut found = Vec::new();
    for (read, [array, index]) in reads.filter_map(|(read, args)| Some((read, args.first_chunk()?)))
    {
        let fails =
            test.replace_all(read, &Term::binary(Op::Select, array, &(&cell).into())).negated();
        let last = Term::binary(Op::Sub, &Term::op(Op::Size, vec![array.clone()]), &Term::int(1));
        found.push(Term::exists(&cell, index.clone(), last, &fails));
        found.push(Term::exists(&cell, Term::int(0), index.clone(), &fails));
    }
    found
}

/// The integers in the rules of `symbol`, and their negations.
fn landmarks(system: &System, symbol: &Symbol) -> BTreeSet<Int> {
    let terms = system.rules_for(symbol).flat_map(|rule| [&rule.right, &rule.guard]);
    let numbers = terms.flat_map(Term::subterms).filter_map(Term::as_int);
    numbers.flat_map(|number| [number.clone(), -number]).collect()
}

/// What the variables of `patterns` stand for in each of `found` that matches.
fn rows<'a>(patterns: &[&Term], found: impl Iterator<Item = Vec<&'a Term>>) -> Vec<Sample> {
    let row = |terms: Vec<&Term>| {
        let mut with = Substitution::new();
        let matches = patterns.iter().zip(terms).all(|(p, term)| match_into(p, term, &mut with));
        matches.then(|| Sample::new(with))
    };
    found.filter_map(row).collect()
}

fn theory_vars(patterns: &[&Term]) -> Vec<Term> {
    let parts = patterns.iter().flat_map(|pattern| pattern.subterms());
    parts.filter(|part| part.as_var().is_some() && part.is_theory()).cloned().collect()
}

/// The clauses that no sample contradicts, without repetitions and tautologies.
fn supported(table: &Table, clauses: Vec<Term>) -> Vec<Term> {
    let simple = clauses.iter().filter(|clause| table.allows(clause)).map(simplify);
    simple.filter(|clause| clause.as_bool() != Some(true)).unique().take(MOST_CLAUSES).collect()
}

fn columns(table: &Table, vars: &[Term]) -> Vec<Column> {
    if table.samples.is_empty() { Vec::new() } else { table.columns(&numbers(vars.to_vec())) }
}

fn signs(vars: &[Term]) -> impl Iterator<Item = Term> {
    let bounds = [(Op::Ge, 0), (Op::Gt, 0), (Op::Le, 0)];
    let signs = itertools::iproduct!(bounds, numbers(vars.to_vec()));
    let truths = vars.iter().filter(|var| *var.sort() == Sort::Bool);
    let truths = truths.flat_map(|var| [var.clone(), var.negated()]);
    signs.map(|((op, limit), n)| Term::binary(op, &n, &Term::int(limit))).chain(truths)
}

/// Samples show only the tightest bound, which may be an accident; these are the usual ones.
fn comparisons(vars: &[Term]) -> Vec<Term> {
    let same_sort = vars.iter().array_combinations().filter(|[a, b]| a.sort() == b.sort());
    let mut found: Vec<Term> = same_sort.map(|[a, b]| b.equals(a)).collect();
    for pair in numbers(vars.to_vec()).iter().permutations(2) {
        let above = Term::binary(Op::Add, pair[1], &Term::int(1));
        found.extend([Op::Le, Op::Lt].map(|op| Term::binary(op, pair[0], pair[1])));
        found.push(Term::binary(Op::Le, pair[0], &above));
    }
    found
}

/// Equalities up to `degree`, and the tightest bounds that lie near zero or a landmark.
fn laws(columns: &[Column], landmarks: &BTreeSet<Int>, degree: usize) -> Vec<Term> {
    let (mut found, free) = guess::linear(columns);
    found.extend(guess::polynomial(&free, degree));
    found.extend(guess::congruences(&free));
    let differences = columns.iter().array_combinations().map(|[a, b]| b.combined(Op::Sub, a));
    let quantities = columns.iter().cloned().chain(differences);
    found.extend(quantities.flat_map(|quantity| guess::range(&quantity, landmarks)));
    found
}
