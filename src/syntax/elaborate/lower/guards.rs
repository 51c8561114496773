//! Rules whose guards have calls.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Lowering, is_connective, variables_of};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::system::{CaseTree, Rule};
use crate::term::{FreshNames, Op, Shape, Symbol, Term, Var};

/// The tests that are tried in search of one `ite` for all guards of a pattern.
const MOST_TESTS: usize = 1000;

impl Lowering<'_> {
    /// Each rule says whether it was made here, and so relies on its `ite` being lazy.
    pub(super) fn without_calls_in_guards(
        &mut self,
        rules: Vec<(Rule, &Span)>,
    ) -> Parsed<Vec<(Rule, bool)>> {
        let conditional = rules.iter().filter(|(rule, _)| !rule.guard.is_theory());
        let tested = conditional.clone().flat_map(|(rule, _)| rule.guard.symbols());
        self.lowered.in_guards = tested.map(|symbol| symbol.stem().into()).collect();
        let roots: FxHashSet<Option<&Symbol>> =
            conditional.map(|(rule, _)| rule.left.symbol()).collect();
        let (mut done, mut found) = (FxHashSet::default(), Vec::new());
        for (rule, span) in &rules {
            let root = rule.left.symbol();
            if !roots.contains(&root) {
                found.push((rule.clone(), false));
            } else if done.insert(root) {
                let own =
                    rules.iter().map(|(rule, _)| rule).filter(|rule| rule.left.symbol() == root);
                let function = root.ok_or_else(|| {
                    Fault::new(span, "a rule with a call in its guard must define a function")
                })?;
                let own = own.collect_vec();
                let (_, tree) = CaseTree::of(function, &own, self.signature).map_err(|why| {
                    Fault::new(span, format!("`{function}` has a call in a guard, but {why}"))
                })?;
                let leaves = tree.leaves();
                // A pattern that was split no longer matches an argument that is stuck.
                let split: usize =
                    leaves.iter().copied().flatten().map(|rule| rule.left.symbols().count()).sum();
                self.lowered.blurs_overlaps |=
                    split != own.iter().map(|rule| rule.left.symbols().count()).sum::<usize>();
                found.extend(
                    leaves.into_iter().flat_map(|case| self.decided(case)).map(|rule| (rule, true)),
                );
            }
        }
        Ok(found)
    }

    /// Rules with guards on values for `rules`, which have one left side.
    fn decided(&mut self, rules: &[Rule]) -> Vec<Rule> {
        let (mut found, conditional): (Vec<Rule>, Vec<Rule>) =
            rules.iter().cloned().partition(|rule| rule.guard.is_theory());
        if conditional.is_empty() {
            return found;
        }
        if let Some(rule) = as_one_rule(rules, &Term::bool(true)) {
            return vec![rule];
        }
        self.lowered.blurs_overlaps = true;
        let on_values = |rule: &Rule| {
            Term::and(rule.guard.conjuncts().iter().filter(|c| c.is_theory()).cloned())
        };
        for entry in conditional.iter().map(on_values).unique() {
            let rest = |rule: &Rule| {
                Term::and(rule.guard.conjuncts().iter().filter(|c| !c.is_theory()).cloned())
            };
            let entering = conditional.iter().filter(|rule| on_values(rule) == entry);
            let entering =
                entering.map(|rule| Rule { guard: rest(rule), ..rule.clone() }).collect_vec();
            match as_one_rule(&entering, &entry) {
                Some(rule) => found.push(rule),
                None => found.extend(self.by_results(&entering, entry)),
            }
        }
        found
    }

    /// A helper gets the results of all calls in the guards, and has a rule for each of `rules`.
    fn by_results(&mut self, rules: &[Rule], entry: Term) -> Vec<Rule> {
        let left = &rules[0].left;
        let calls = rules
            .iter()
            .flat_map(|rule| self.beyond_values(&rule.guard, left))
            .unique()
            .collect_vec();
        // A variable that the first step chooses must stay the same in the second.
        let variables = variables_of([left, &entry]);
        let mut names = FreshNames::avoiding(&rules.iter().flat_map(Rule::vars).collect_vec());
        let mut name = |call: &&Term| {
            let like = Var::new("r", call.sort().clone());
            Term::var(self.signature.fresh_var(&mut names, &like))
        };
        let results = calls.iter().map(&mut name).collect_vec();
        let params = [results.as_slice(), &variables].concat();
        let sort_args = left.symbol().map_or(&[][..], Symbol::sort_args);
        let helper = self.helper(left, &params, sort_args.into(), left.sort(), Shape::Plain);
        let right = Term::app(&helper, calls.iter().copied().chain(&variables).cloned().collect());
        let inner = rules.iter().map(|rule| {
            let guard = rule.guard.rewrite(&mut |part| {
                Some(results[calls.iter().position(|call| *call == part)?].clone())
            });
            Rule { left: Term::app(&helper, params.clone()), guard, ..rule.clone() }
        });
        [Rule::new(left.clone(), right, entry)].into_iter().chain(inner).collect()
    }

    /// The outermost parts of a guard that no calculation gives a value, or that may skip a call.
    fn beyond_values<'t>(&self, term: &'t Term, origin: &Term) -> Vec<&'t Term> {
        let mut later = term.args().iter().skip(1);
        let calculates = match term.operator() {
            Some(Op::Ite) => later.all(Term::is_theory),
            Some(op) if is_connective(op) => !later.any(|arg| self.may_recur_for_ever(arg, origin)),
            Some(op) => !op.is_quantifier(),
            None => false,
        };
        match term.is_theory() {
            true => Vec::new(),
            false if calculates && term.args().iter().all(|arg| arg.sort().is_theory()) => {
                term.args().iter().flat_map(|arg| self.beyond_values(arg, origin)).collect()
            }
            false => vec![term],
        }
    }
}

/// One rule with `ite`, if for each outcome of the tests in the guards exactly one of `rules` applies.
fn as_one_rule(rules: &[Rule], guard: &Term) -> Option<Rule> {
    let first = rules
        .first()
        .filter(|_| rules.iter().all(|rule| rule.guard.vars().is_subset(&rule.left.vars())))?;
    let cases = rules.iter().map(|rule| (rule.guard.clone(), &rule.right)).collect();
    Some(Rule {
        right: decision(cases, &mut { MOST_TESTS })?,
        guard: guard.clone(),
        ..first.clone()
    })
}

fn decision(mut cases: Vec<(Term, &Term)>, tests_left: &mut usize) -> Option<Term> {
    cases.retain(|(guard, _)| outcome_if_any(guard) != Some(false));
    // A rule that applies, or whose guard has no call, must not wait for the calls of others.
    let common = cases.iter().map(|(_, right)| *right).all_equal_value().ok();
    if common.is_some() && cases.iter().any(|(guard, _)| guard.as_bool() == Some(true)) {
        return common.cloned();
    }
    let open = cases.iter().filter(|(guard, _)| guard.as_bool().is_none());
    let (open, _) = open.min_by_key(|(guard, _)| !guard.is_theory())?;
    *tests_left = tests_left.checked_sub(1)?;
    let test = first_test(open);
    let mut branch = |outcome| {
        decision(
            cases.iter().map(|(guard, right)| (settled(guard, test, outcome), *right)).collect(),
            tests_left,
        )
    };
    let (then, otherwise) = (branch(true)?, branch(false)?);
    // A call decides nothing here, but it may still get stuck or run for ever.
    Some(if then == otherwise && test.is_theory() {
        then
    } else {
        Term::op(Op::Ite, vec![test.clone(), then, otherwise])
    })
}

/// The truth of `guard` if its calls end, where that does not depend on their results.
fn outcome_if_any(guard: &Term) -> Option<bool> {
    match (guard.operator(), guard.args()) {
        (Some(Op::Not), [denied]) => outcome_if_any(denied).map(|truth| !truth),
        (Some(op @ (Op::And | Op::Or)), parts) => {
            parts.iter().filter_map(outcome_if_any).find(|truth| *truth == (*op == Op::Or))
        }
        _ => guard.as_bool(),
    }
}

fn first_test(guard: &Term) -> &Term {
    match guard.operator() {
        Some(Op::And | Op::Or | Op::Not | Op::Implies) => {
            guard.args().iter().find(|arg| arg.as_bool().is_none()).map_or(guard, first_test)
        }
        _ => guard,
    }
}

/// `guard`, given the outcome of `test`.
fn settled(guard: &Term, test: &Term, outcome: bool) -> Term {
    let opposite = test.negated();
    let is = |other: &Term| guard == other || mirrored(guard).as_ref() == Some(other);
    if is(test) || is(&opposite) {
        return Term::bool(outcome == is(test));
    }
    let parts = || guard.args().iter().map(|arg| settled(arg, test, outcome)).collect_vec();
    match guard.operator() {
        Some(Op::And) => junction(parts(), false),
        Some(Op::Or) => junction(parts(), true),
        Some(Op::Not) => parts()[0].negated(),
        Some(Op::Implies) => {
            settled(&Term::or([guard.args()[0].negated(), guard.args()[1].clone()]), test, outcome)
        }
        _ => guard.clone(),
    }
}

/// The `or` of `parts` if `decisive` is true, else their `and`. A call before the decisive part stays.
fn junction(mut parts: Vec<Term>, decisive: bool) -> Term {
    let Some(end) = parts.iter().position(|part| part.as_bool() == Some(decisive)) else {
        return if decisive { Term::or(parts) } else { Term::and(parts) };
    };
    parts.truncate(end + 1);
    match parts.iter().all(Term::is_theory) {
        true => Term::bool(decisive),
        false => Term::op(if decisive { Op::Or } else { Op::And }, parts),
    }
}

/// The same comparison, with its sides swapped.
fn mirrored(test: &Term) -> Option<Term> {
    let op = match test.operator()? {
        op @ (Op::Eq | Op::Ne) => op.clone(),
        Op::Lt => Op::Gt,
        Op::Gt => Op::Lt,
        Op::Le => Op::Ge,
        Op::Ge => Op::Le,
        _ => return None,
    };
    Some(Term::binary(op, &test.args()[1], &test.args()[0]))
}
