//! Finding a term that can be rewritten for ever. A NO rests on [`Run::start_of_loop`].

use std::collections::VecDeque;

use itertools::Itertools;

use crate::kernel::checks::narrow::{TheoryVariables, compact, narrow, renamed_apart};
use crate::kernel::checks::sorts::Inhabitants;
use crate::kernel::checks::termination::Failure;
use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::pairs::Setting;
use crate::smt::{Claim, Satisfiability, Smt, Validity};
use crate::system::Rule;
use crate::term::{Op, Sort, Substitution, Term, Valuation, Var, match_modulo};

const MOST_RUNS: usize = 2_000;
/// Cycles to test for the rules alone, and with hypotheses, which are tried far more often.
const MOST_CYCLES: [usize; 2] = [16, 3];
const MOST_STRENGTHENINGS: usize = 12;
/// How often a run may come back to its first symbol. Longer runs have hard constraints.
const MOST_ROUNDS: usize = 2;

pub(super) fn find(setting: &Setting, component: &Component) -> Option<Failure> {
    let rules: Vec<&Rule> = setting.rules_of(component).collect();
    let by_root = rules.iter().into_group_map_by(|rule| rule.left.head());
    let first = component.pairs.iter().map(|pair| setting.rules[pair.rules[0]]);
    let mut pending: VecDeque<Run> = first.flat_map(Run::starting_with).collect();
    let mut cycles_left = MOST_CYCLES[usize::from(setting.has_hypotheses())];
    for _ in 0..MOST_RUNS {
        let mut run =
            pending.pop_front().filter(|_| cycles_left > 0 && !setting.smt.out_of_time())?;
        if run.start.head() == run.end.head() {
            (cycles_left, run.rounds) = (cycles_left - 1, run.rounds + 1);
            if let Some(start) = run.start_of_loop(setting) {
                let rules = run.rules.into_iter().unique_by(|rule| std::ptr::from_ref(*rule));
                return Some(Failure::Loop { start, rules: rules.cloned().collect() });
            }
        }
        let next =
            by_root.get(run.end.head()).filter(|_| run.rounds < MOST_ROUNDS).into_iter().flatten();
        let next = next.flat_map(|rule| run.then(rule));
        pending.extend(next.filter(|run| by_root.contains_key(run.end.head())));
    }
    None
}

/// For all values that satisfy `guard`, `rules` rewrite `start` to a term that contains `end`.
struct Run<'a> {
    start: Term,
    end: Term,
    guard: Term,
    rules: Vec<&'a Rule>,
    rounds: usize,
}

impl<'a> Run<'a> {
    fn starting_with(rule: &'a Rule) -> Vec<Self> {
        let start = rule.left.substitute(&renamed_apart(rule.left.vars(), usize::MAX));
        Self { end: start.clone(), start, guard: Term::bool(true), rules: Vec::new(), rounds: 0 }
            .then(rule)
    }

    fn then(&self, rule: &'a Rule) -> Vec<Self> {
        let tag = self.rules.len();
        let renamed = rule.substitute(&renamed_apart(rule.vars(), tag));
        let Some((unifier, mut clauses)) =
            narrow(&renamed.left, &self.end, TheoryVariables::Compared)
        else {
            return Vec::new();
        };
        let mut on_start = unifier.iter().filter(|(var, _)| self.end.mentions(var));
        if !on_start.all(keeps_values) {
            return Vec::new();
        }
        clauses.extend([&self.guard, &renamed.guard].map(|guard| guard.substitute(&unifier)));
        let right = compact(&renamed.right.substitute(&unifier), tag, &mut clauses);
        let (start, guard) = (self.start.substitute(&unifier), Term::and(clauses));
        if !guard.is_theory() || calculates(&rule.left) || right.size() > 2_000 {
            return Vec::new();
        }
        let rules = [self.rules.as_slice(), &[rule]].concat();
        let ends = right.subterms().filter(|part| !part.is_theory() && part.as_var().is_none());
        let run = |end: &Term| Self {
            start: start.clone(),
            end: end.clone(),
            guard: guard.clone(),
            rules: rules.clone(),
            rounds: self.rounds,
        };
        ends.map(run).collect()
    }

    /// A ground instance of `start` from a set of instances that the run never leaves.
    fn start_of_loop(&self, setting: &Setting) -> Option<Term> {
        let (mut again, mut deferred) = (Substitution::new(), Vec::new());
        if !match_modulo(&self.start, &self.end, &mut again, &mut deferred)
            || calculates(&self.start)
        {
            return None;
        }
        let matches = deferred.iter().map(|(part, arg)| part.substitute(&again).equals(arg));
        let matches = Term::and(matches);
        if !matches.is_theory() || !again.iter().all(keeps_values) {
            return None;
        }
        let guard = Term::and([self.guard.clone(), matches]);
        let values = self
            .strengthenings(&again)
            .into_iter()
            .find_map(|extra| recurrent(&Term::and([guard.clone(), extra]), &again, setting.smt))?;
        let start = Inhabitants::of(setting.system).instance(&self.start, &values);
        start.is_ground().then_some(start)
    }

    /// Conditions that may keep the run going: nothing, a side of an inequation, a sign, a standstill.
    fn strengthenings(&self, again: &Substitution) -> Vec<Term> {
        let mut found = vec![Term::bool(true)];
        let unequal = self.guard.subterms().filter_map(|part| part.operands(&Op::Ne));
        for sides in unequal.filter(|sides| *sides[0].sort() == Sort::Int) {
            found.extend([Op::Lt, Op::Gt].map(|op| Term::op(op, sides.to_vec())));
        }
        let steps =
            again.iter().filter(|(var, image)| image.is_theory() && self.guard.mentions(var));
        let steps: Vec<(Term, &Term)> = steps.map(|(var, image)| (var.into(), image)).collect();
        found.push(Term::and(steps.iter().map(|(var, image)| var.equals(image))));
        for (var, image) in
            steps.iter().filter(|(var, new)| *var.sort() == Sort::Int && var != *new)
        {
            found.extend([Op::Le, Op::Ge].map(|op| Term::binary(op, var, image)));
        }
        found.retain(|extra| extra.is_closed());
        found.truncate(MOST_STRENGTHENINGS);
        found
    }
}

/// Values that satisfy `set`, if after `again` it can always be satisfied once more.
fn recurrent(set: &Term, again: &Substitution, smt: &Smt) -> Option<Valuation> {
    let mut next = renamed_apart(set.vars(), usize::MAX - 1);
    next.retain(|var, _| !again.contains_key(var));
    let chosen = next.values().filter_map(Term::as_var).cloned().collect();
    next.extend(again.clone());
    let shown = set.substitute(&next);
    if !shown.is_theory()
        || smt.decide(&Claim { chosen, ..Claim::new(set, &shown) }) != Validity::Valid
    {
        return None;
    }
    match smt.satisfy(set) {
        Satisfiability::Sat(values) => Some(values),
        _ => None,
    }
}

/// Whether `pattern` has a calculation, which values would not match.
fn calculates(pattern: &Term) -> bool {
    pattern.subterms().any(|part| part.operator().is_some() && part.is_theory())
}

/// A run takes its variables of theory sorts to be values, so they must not be sent to calls.
fn keeps_values((var, image): (&Var, &Term)) -> bool {
    !var.sort.is_theory() || image.is_theory()
}
