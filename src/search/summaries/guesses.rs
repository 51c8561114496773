//! Guessed summaries, and cutting them down to those that hold together.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::checks::general_call;
use crate::kernel::checks::summaries::{Demand, Obligation, ResultCase, Summary, obligations};
use crate::search::guess::{Dropped, weaken};
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Equation, System};
use crate::term::{FreshNames, Op, Substitution, Symbol, Term, Value, Var, match_into};
use crate::theory::evaluate;

/// Each condition is a list of clauses, the most welcome first.
#[derive(Clone)]
pub(super) struct Guesses(BTreeMap<Symbol, SummaryGuess>);

#[derive(Clone)]
pub(super) struct SummaryGuess {
    pub call: Term,
    pub requires: Vec<Term>,
    /// A pattern for each constructor of the result's sort, or a variable for a theory sort.
    pub results: Vec<(Term, Vec<Term>)>,
}

impl Guesses {
    /// Summaries of `heads` that demand and promise nothing.
    pub fn new(system: &System, heads: &BTreeSet<Symbol>) -> Self {
        let entry = |head: &Symbol| {
            let call = general_call(system, head);
            let names = FreshNames::avoiding(&call.vars());
            let fresh = |names: &mut FreshNames, sort: &_| {
                Term::var(system.fresh_var(names, &Var::new("r", Clone::clone(sort))))
            };
            let pattern = |constructor: &Symbol| {
                let mut names = names.clone();
                let fields = constructor.params().iter().map(|sort| fresh(&mut names, sort));
                Term::app(constructor, fields.collect())
            };
            let patterns = match head.result().is_theory() {
                true => vec![fresh(&mut names.clone(), head.result())],
                false => system.constructors_of(head.result()).iter().map(pattern).collect(),
            };
            let results = patterns.into_iter().map(|pattern| (pattern, Vec::new())).collect();
            (head.clone(), SummaryGuess { call, requires: Vec::new(), results })
        };
        Self(heads.iter().map(entry).collect())
    }

    pub fn entry(&mut self, head: &Symbol) -> &mut SummaryGuess {
        self.0.get_mut(head).expect("the symbol is one of the draft's")
    }

    pub fn entries(&mut self) -> impl Iterator<Item = (&Symbol, &mut SummaryGuess)> {
        self.0.iter_mut()
    }

    pub fn summaries(&self) -> Vec<Summary> {
        let condition = |clauses: &[Term]| match clauses.contains(&Term::bool(false)) {
            true => Term::bool(false),
            false => Term::and(clauses.iter().cloned()),
        };
        let summary = |entry: &SummaryGuess| {
            let cases = entry.results.iter().map(|(pattern, clauses)| ResultCase {
                pattern: pattern.clone(),
                holds: condition(clauses),
            });
            let results = cases.filter(|case| case.holds.as_bool() != Some(false)).collect();
            Summary { call: entry.call.clone(), requires: condition(&entry.requires), results }
        };
        self.0.values().map(summary).collect()
    }

    pub fn restricts_results(&self) -> bool {
        self.0.values().flat_map(|entry| &entry.results).any(|(_, clauses)| !clauses.is_empty())
    }

    /// Drops clauses until the rest hold at all calls that `goals` and the summarised calls lead to.
    pub fn inductive(mut self, system: &System, goals: &[Equation], smt: &Smt) -> Option<Self> {
        loop {
            let (summaries, size) = (self.summaries(), self.size());
            for obligation in obligations(system, &summaries, &summaries, goals, smt).ok()?.0 {
                self.meet(&obligation, smt);
            }
            if smt.must_stop() || self.size() == size {
                return (!smt.must_stop()).then_some(self);
            }
        }
    }

    fn meet(&mut self, Obligation { given, call, demand, .. }: &Obligation, smt: &Smt) {
        let Some(entry) = call.symbol().and_then(|symbol| self.0.get_mut(symbol)) else {
            return;
        };
        let mut arguments = Substitution::new();
        match_into(&entry.call, call, &mut arguments);
        match demand {
            Demand::HasRule => {}
            Demand::Requires => keep_implied(&mut entry.requires, given, &arguments, smt),
            Demand::Gives(result) => {
                for (pattern, clauses) in &mut entry.results {
                    let mut all = arguments.clone();
                    if match_into(pattern, result, &mut all) || result.as_var().is_some() {
                        keep_implied(clauses, given, &all, smt);
                    }
                }
            }
        }
    }

    /// Calling conditions come first.
    fn conditions(&mut self) -> impl Iterator<Item = &mut Vec<Term>> {
        let entries = self.0.values_mut().map(|entry| (&mut entry.requires, &mut entry.results));
        let (requires, results): (Vec<_>, Vec<_>) = entries.unzip();
        requires.into_iter().chain(results.into_iter().flatten().map(|(_, clauses)| clauses))
    }

    fn size(&mut self) -> usize {
        self.conditions().map(|clauses| clauses.len()).sum()
    }

    /// The same conditions without the clauses that follow from the others.
    pub fn without_consequences(mut self, smt: &Smt) -> Self {
        for clauses in self.conditions() {
            for index in (0..clauses.len()).rev() {
                let clause = clauses.remove(index);
                // Non-linear premises are slow to use, so what follows from them is worth saying.
                let is_usable = |other: &&Term| is_linear(other) || !is_linear(&clause);
                if !smt.implies(&Term::and(clauses.iter().filter(is_usable).cloned()), &clause) {
                    clauses.insert(index, clause);
                }
            }
        }
        self
    }

    /// Drops groups of clauses, halving a group that is needed. `accept` is asked at most `budget`
    /// times whether a smaller draft will do, and may make it smaller still.
    pub fn trimmed(mut self, budget: usize, accept: impl Fn(Self) -> Option<Self>) -> Self {
        let heads = self.0.len();
        let numbered = self.conditions().enumerate().flat_map(|(condition, clauses)| {
            clauses.iter().enumerate().map(move |(rank, clause)| (rank, condition, clause.clone()))
        });
        let (mut requires, results): (Vec<_>, Vec<_>) =
            numbered.partition(|(_, condition, _)| *condition < heads);
        requires.sort();
        let mut pending = vec![requires.as_slice(), results.as_slice()];
        let mut attempts = 0;
        while attempts < budget
            && let Some(group) = pending.pop()
        {
            let mut fewer = self.clone();
            for (index, clauses) in fewer.conditions().enumerate() {
                clauses
                    .retain(|c| !group.iter().any(|(_, at, clause)| (*at, clause) == (index, c)));
            }
            if fewer.size() == self.size() {
                continue;
            }
            attempts += 1;
            match accept(fewer) {
                Some(smaller) => self = smaller,
                None if group.len() > 1 && group[0].1 < heads => {
                    pending.extend(<[_; 2]>::from(group.split_at(group.len() / 2)));
                }
                None => {}
            }
        }
        self
    }
}

fn is_linear(clause: &Term) -> bool {
    let mut products = clause.subterms().filter_map(|part| part.operands(&Op::Mul));
    products.all(|factors| factors.iter().any(Term::is_ground))
}

/// Keeps the clauses whose instances follow from `given`.
fn keep_implied(clauses: &mut Vec<Term>, given: &Term, instance: &Substitution, smt: &Smt) {
    while !clauses.is_empty() && !smt.must_stop() {
        let all = Term::and(clauses.iter().map(|clause| clause.substitute(instance)));
        let model = match smt.decide(&Claim::new(given, &all)) {
            Validity::Valid => return,
            Validity::Refuted(model) => Some(model),
            Validity::Unknown(model) => model,
        };
        let is_refuted = |clause: &Term| {
            let value = |model| evaluate(&clause.substitute(instance), model);
            model.as_ref().map(value) == Some(Ok(Value::Bool(false)))
        };
        let follows = |clause: &Term| smt.implies(given, &clause.substitute(instance));
        if let Dropped::Unproved(_) = weaken(clauses, is_refuted, follows) {
            return;
        }
    }
}
