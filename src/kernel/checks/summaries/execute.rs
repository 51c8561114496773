//! Symbolic innermost evaluation from one summarised call to the next.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Rejection, Summary};
use crate::kernel::checks::coverage::is_beyond_rewriting;
use crate::kernel::checks::narrow::{TheoryVariables, compact, narrow, renamed_apart, tagged};
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{Substitution, Symbol, Term, Var};

/// Rule applications and result cases in one check, beyond one for each rule.
const MOST_STEPS: usize = 20_000;

/// What must hold of `call`, whose arguments are data, for all values that satisfy `given`.
#[derive(Clone, Debug)]
pub struct Obligation<'a> {
    pub given: Term,
    pub call: Term,
    pub demand: Demand,
    /// The rule that makes the call or gives the result, if one does.
    pub rule: Option<&'a Rule>,
    /// The call or the side of a goal whose evaluation has come here.
    pub origin: Term,
    /// The summarised calls that have ended on the way, each with its result.
    pub ended: Vec<[Term; 2]>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Demand {
    /// The call meets its calling condition.
    Requires,
    /// Some rule applies to the call.
    HasRule,
    /// The summary of the call allows this result.
    Gives(Term),
}

/// What it takes for `proved` to hold and for `goals` to make only calls that meet their conditions,
/// if all inner calls keep to `assumed`. Also the rules that may be used on the way.
///
/// The system must be a constructor system with pure theories, and the summaries well formed.
pub fn obligations<'a>(
    system: &'a System,
    assumed: &[Summary],
    proved: &[Summary],
    goals: &[Equation],
    smt: &Smt,
) -> Result<(Vec<Obligation<'a>>, Vec<&'a Rule>), Rejection> {
    let summaries = assumed.iter().filter_map(|s| Some((s.call.symbol()?, s))).collect();
    let (active, found, used) = Default::default();
    let mut run = Execution { system, summaries, smt, steps: 0, tag: 0, active, found, used };
    for summary in proved {
        let start = [&summary.call, &summary.requires];
        let [call, requires] = run.start(start);
        for (path, result, rule) in run.unfold(&call, Way::new(&call, requires), None)? {
            let demand = Demand::Gives(path.resolved(&result));
            run.demand(demand, &call, &path, Some(rule));
        }
    }
    for goal in goals {
        let given =
            Term::and(goal.constraint.conjuncts().iter().filter(|c| c.is_theory()).cloned());
        for side in goal.parts() {
            if is_beyond_rewriting(side) {
                return Err(Rejection::NotFunctional);
            }
            let [side, given] = run.start([side, &given]);
            run.evaluate(&side, Way::new(&side, given), None)?;
        }
    }
    Ok((run.found, run.used.into_values().collect()))
}

/// What is known on one way through the rules.
#[derive(Clone)]
struct Way {
    condition: Term,
    /// The shapes that patterns have given to variables of user sorts.
    shapes: Substitution,
    origin: Term,
    ended: Vec<[Term; 2]>,
}

impl Way {
    fn new(origin: &Term, condition: Term) -> Self {
        Self { condition, shapes: Substitution::new(), origin: origin.clone(), ended: Vec::new() }
    }

    fn resolved(&self, data: &Term) -> Term {
        if self.shapes.is_empty() { data.clone() } else { data.substitute(&self.shapes) }
    }

    fn assuming(&self, clauses: impl IntoIterator<Item = Term>) -> Self {
        let condition = Term::and([self.condition.clone()].into_iter().chain(clauses));
        Self { condition, ..self.clone() }
    }
}

struct Execution<'a, 'b> {
    system: &'a System,
    summaries: FxHashMap<&'b Symbol, &'b Summary>,
    smt: &'b Smt,
    steps: usize,
    /// Sets the variables of each step apart from all earlier ones since the last start.
    tag: usize,
    /// The symbols without a summary whose calls are being evaluated.
    active: FxHashSet<Symbol>,
    found: Vec<Obligation<'a>>,
    used: BTreeMap<*const Rule, &'a Rule>,
}

impl<'a> Execution<'a, '_> {
    /// Starting the tags afresh makes equal work give equal claims, which the solver has cached.
    fn start(&mut self, terms: [&Term; 2]) -> [Term; 2] {
        self.tag = 0;
        let renaming = renamed_apart(&terms[0].vars() | &terms[1].vars(), 0);
        terms.map(|term| term.substitute(&renaming))
    }

    fn next_tag(&mut self) -> Result<usize, Rejection> {
        (self.steps, self.tag) = (self.steps + 1, self.tag + 1);
        if self.smt.must_stop() {
            return Err(Rejection::OutOfTime);
        }
        let is_in_budget = self.steps <= MOST_STEPS + self.system.rules().len();
        is_in_budget.then_some(self.tag).ok_or(Rejection::TooManyPaths)
    }

    fn demand(&mut self, demand: Demand, call: &Term, path: &Way, rule: Option<&'a Rule>) {
        let (given, call) = (path.condition.clone(), path.resolved(call));
        let ended = path.ended.iter().map(|parts| parts.each_ref().map(|part| path.resolved(part)));
        let (origin, ended) = (path.resolved(&path.origin), ended.collect());
        self.found.push(Obligation { given, call, demand, rule, origin, ended });
    }

    /// The data that `term` may evaluate to, on each extension of `path`.
    fn evaluate(
        &mut self,
        term: &Term,
        path: Way,
        rule: Option<&'a Rule>,
    ) -> Result<Vec<(Way, Term)>, Rejection> {
        if !self.system.has_call(term) {
            return Ok(vec![(path, term.clone())]);
        }
        let mut partial = vec![(path, Vec::new())];
        for arg in term.args() {
            let mut longer = Vec::new();
            for (path, args) in partial {
                let results = self.evaluate(arg, path, rule)?.into_iter();
                longer.extend(
                    results.map(|(path, data)| (path, [args.as_slice(), &[data]].concat())),
                );
            }
            partial = longer;
        }
        let mut results = Vec::new();
        for (path, args) in partial {
            let term = path.resolved(&term.with_args(args));
            if self.system.is_open_call(&term) || term.compares_data() {
                let any = Var::internal("result", 0, term.sort());
                results.push((path, tagged(&any, self.next_tag()?)));
                continue;
            }
            match term.symbol().filter(|symbol| self.system.is_defined(symbol)) {
                Some(symbol) => results.extend(self.call(symbol, &term, path, rule)?),
                None => results.push((path, term)),
            }
        }
        Ok(results)
    }

    fn call(
        &mut self,
        symbol: &Symbol,
        call: &Term,
        path: Way,
        rule: Option<&'a Rule>,
    ) -> Result<Vec<(Way, Term)>, Rejection> {
        if let Some(summary) = self.summaries.get(symbol).copied() {
            self.demand(Demand::Requires, call, &path, rule);
            let tag = self.next_tag()?;
            let results = summary.results_of(call, |var| tagged(var, tag)).into_iter();
            let outcome = |(data, holds): (Term, Term)| {
                let mut path = path.assuming([holds]);
                path.ended.push([call.clone(), data.clone()]);
                (path, data)
            };
            return Ok(results.map(outcome).collect());
        }
        if !self.active.insert(symbol.clone()) {
            return Err(Rejection::Unsummarised(symbol.clone()));
        }
        let results = self.unfold(call, path, rule)?;
        self.active.remove(symbol);
        Ok(results.into_iter().map(|(path, data, _)| (path, data)).collect())
    }

    /// The results of `call` by each rule that may apply to it.
    fn unfold(
        &mut self,
        call: &Term,
        path: Way,
        caller: Option<&'a Rule>,
    ) -> Result<Vec<(Way, Term, &'a Rule)>, Rejection> {
        self.demand(Demand::HasRule, call, &path, caller);
        let (system, mut results) = (self.system, Vec::new());
        for rule in call.symbol().into_iter().flat_map(|symbol| system.rules_for(symbol)) {
            let tag = self.next_tag()?;
            let renamed = rule.substitute(&renamed_apart(rule.vars(), tag));
            let Some((unifier, mut clauses)) =
                narrow(&renamed.left, call, TheoryVariables::Compared)
            else {
                continue;
            };
            clauses.push(renamed.guard.substitute(&unifier));
            let is_tested = clauses.iter().any(|clause| !clause.conjuncts().is_empty());
            let right = compact(&renamed.right.substitute(&unifier), tag, &mut clauses);
            let mut path = path.assuming(clauses);
            if is_tested && self.smt.implies(&path.condition, &Term::bool(false)) {
                continue;
            }
            let mut shapes = unifier;
            shapes.retain(|var, _| call.mentions(var));
            path.shapes.compose(&shapes);
            self.used.insert(rule, rule);
            let outcomes = self.evaluate(&right, path, Some(rule))?.into_iter();
            results.extend(outcomes.map(|(path, data)| (path, data, rule)));
        }
        Ok(results)
    }
}
