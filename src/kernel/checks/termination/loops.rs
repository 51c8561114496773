//! Checking that a term can be rewritten for ever.

use std::collections::BTreeSet;

use super::bounds::tidied;
use super::pairs::Setting;
use crate::kernel::checks::narrow::{TheoryVariables, compact, narrow, renamed_apart};
use crate::smt::{Claim, Satisfiability, Validity};
use crate::system::{Inhabitants, Rule, Runs};
use crate::term::{Substitution, Term, Var, match_modulo};
use crate::theory::calculate;

const LARGEST_TERM: usize = 20_000;

/// For all values that satisfy `guard`, `rules` rewrite `start` to a term that contains `end`. Only
/// steps by rules make one.
#[derive(Clone)]
pub struct Run {
    start: Term,
    end: Term,
    guard: Term,
    /// Indices into the setting.
    rules: BTreeSet<usize>,
}

/// A run that comes back to where it started, with the way there.
pub struct Witness {
    /// Needed if there is an entry point.
    pub stem: Option<Run>,
    pub cycle: Run,
    /// On the variables of `cycle`: wherever this and its guard hold, they can hold in the next round.
    pub condition: Term,
}

/// The ground term `start` can be rewritten for ever, in the end by `rules`. Only [`check`] makes one.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Loop {
    start: Term,
    /// The call at which the rounds begin, if that is another.
    reached: Option<Term>,
    rules: Vec<Rule>,
}

impl Loop {
    pub fn start(&self) -> &Term {
        &self.start
    }

    pub fn reached(&self) -> Option<&Term> {
        self.reached.as_ref()
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }
}

impl Run {
    /// No step yet.
    pub fn at(term: &Term) -> Self {
        let start = term.substitute(&renamed_apart(term.vars(), 0));
        Self { end: start.clone(), start, guard: Term::bool(true), rules: BTreeSet::new() }
    }

    pub fn start(&self) -> &Term {
        &self.start
    }

    pub fn end(&self) -> &Term {
        &self.end
    }

    /// One more step, by the rule with this index: a run for each call that it makes.
    pub fn then(&self, setting: &Setting, index: usize) -> Vec<Self> {
        let rule = setting.rules[index];
        let rule = rule.substitute(&renamed_apart(rule.vars(), 1));
        let Some((unifier, mut clauses)) = self.meeting(&rule.left) else {
            return Vec::new();
        };
        clauses.push(rule.guard.substitute(&unifier));
        let right = compact(&rule.right.substitute(&unifier), 2, &mut clauses);
        let (start, guard) = (self.start.substitute(&unifier), Term::and(clauses));
        if !guard.is_theory() || right.size() > LARGEST_TERM {
            return Vec::new();
        }
        let rules: BTreeSet<usize> = self.rules.iter().copied().chain([index]).collect();
        let calls = right.subterms().filter(|part| setting.by_root.contains_key(part.head()));
        let run = |end: &Term| {
            let [start, end, guard] = tidied(&start, end, &guard)?;
            Some(Self { start, end, guard, rules: rules.clone() })
        };
        calls.filter(|call| !call.is_theory() && call.is_closed()).filter_map(run).collect()
    }

    /// How `end` can be an instance of `pattern`, and all that must hold then.
    fn meeting(&self, pattern: &Term) -> Option<(Substitution, Vec<Term>)> {
        let (unifier, mut clauses) = narrow(pattern, &self.end, TheoryVariables::Compared)?;
        let own = self.end.vars();
        let mut on_end = unifier.iter().filter(|(var, _)| own.contains(var));
        clauses.push(self.guard.substitute(&unifier));
        (on_end.all(keeps_values) && !calculates(pattern)).then_some((unifier.clone(), clauses))
    }

    /// The substitution that turns `start` into `end`, and the guard under which it does.
    pub fn round(&self) -> Option<(Substitution, Term)> {
        let (mut again, mut deferred) = (Substitution::new(), Vec::new());
        if !match_modulo(&self.start, &self.end, &mut again, &mut deferred)
            || calculates(&self.start)
        {
            return None;
        }
        let matches = deferred.iter().map(|(part, arg)| part.substitute(&again).equals(arg));
        let guard = Term::and([self.guard.clone()].into_iter().chain(matches));
        (guard.is_theory() && again.iter().all(keeps_values)).then_some((again, guard))
    }
}

pub fn check(setting: &Setting, runs: &Runs, witness: &Witness) -> Option<Loop> {
    let Witness { stem, cycle, condition } = witness;
    // This also refuses a cycle without a step.
    if cycle.rules.is_subset(&runs.relative) {
        return None;
    }
    let (again, guard) = cycle.round()?;
    let set = Term::and([guard, condition.clone()]);
    if !is_recurrent(setting, &set, &again) {
        return None;
    }
    let stem = stem.clone().unwrap_or_else(|| Run::at(&cycle.start));
    let apart = renamed_apart(&cycle.start.vars() | &set.vars(), 1);
    let (unifier, mut clauses) = stem.meeting(&cycle.start.substitute(&apart))?;
    clauses.push(set.substitute(&apart).substitute(&unifier));
    let wanted = Some(Term::and(clauses)).filter(|_| unifier.iter().all(keeps_values))?;
    let Satisfiability::Sat(values) = setting.smt.satisfy(&wanted) else {
        return None;
    };
    let inhabitants = Inhabitants::of(setting.system);
    let [start, reached] = [&stem.start, &stem.end]
        .map(|call| calculate(&inhabitants.instance(&call.substitute(&unifier), &values)));
    let is_entered = runs.entrypoint.as_ref().is_none_or(|entry| {
        start.symbol() == Some(entry)
            && !start.args().iter().any(|arg| setting.system.has_call(arg))
    });
    let rules = cycle.rules.iter().map(|index| setting.rules[*index].clone()).collect();
    let reached = (reached != start).then_some(reached);
    (start.is_ground() && is_entered).then_some(Loop { start, reached, rules })
}

/// Whether, after `again`, `set` can always be satisfied once more.
pub fn is_recurrent(setting: &Setting, set: &Term, again: &Substitution) -> bool {
    let mut next = renamed_apart(set.vars(), 3);
    next.retain(|var, _| !again.contains_key(var));
    let chosen: Vec<Var> = next.values().filter_map(Term::as_var).cloned().collect();
    let is_apart = chosen.iter().all(|var| !set.mentions(var));
    next.extend(again.clone());
    let shown = set.substitute(&next);
    is_apart
        && shown.is_theory()
        && setting.smt.decide(&Claim { chosen, ..Claim::new(set, &shown) }) == Validity::Valid
}

/// Whether `pattern` has a calculation, which values would not match.
fn calculates(pattern: &Term) -> bool {
    pattern.subterms().any(|part| part.operator().is_some() && part.is_theory())
}

/// A run takes its variables of theory sorts to be values, so they must not be sent to calls.
fn keeps_values((var, image): (&Var, &Term)) -> bool {
    !var.sort.is_theory() || image.is_theory()
}
