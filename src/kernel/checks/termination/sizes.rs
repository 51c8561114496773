//! Bounds on the sizes of results, and the pairs that know them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::graph::{Component, components};
use super::measure::Measure;
use super::pairs::{Pair, Setting};
use crate::kernel::checks::summaries::{Demand, Obligation, ResultCase, Summary, obligations};
use crate::kernel::checks::{general_call, is_total};
use crate::system::System;
use crate::term::{Name, Op, Sort, Substitution, Symbol, Term, Var};

/// One of these is at least 0. They measure a call with its result as one more argument.
pub type Bound = Vec<Measure>;

/// The symbols whose calls are not followed, each with what holds whenever such a call ends.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Sizes(pub BTreeMap<Name, Vec<Bound>>);

impl Sizes {
    /// A pair for each way from one of these symbols to the next among those that `component` leads to
    /// and from, if the bounds hold.
    pub fn pairs(&self, setting: &Setting, component: &Component) -> Option<Vec<Pair>> {
        let group = self.group(setting, component)?;
        let mut pairs = Vec::new();
        for (name, bounds) in &self.0 {
            let symbol = setting.system.symbol(name)?;
            if !bounds.is_empty() || group.contains(symbol) {
                let paths = self.paths(setting, symbol)?;
                if !paths.iter().all(|path| self.is_kept_on(path, setting)) {
                    return None;
                }
                pairs.extend(self.pairs_among(&paths, group, setting)?);
            }
        }
        Some(pairs)
    }

    /// The mutually recursive symbols of `component`, if every endless evaluation among them is a run
    /// of calls on constructor terms that keeps passing the symbols that are not followed.
    pub fn group<'a>(&self, setting: &Setting<'a>, component: &Component) -> Option<&'a [Symbol]> {
        let (system, graph) = (setting.system, setting.system.call_graph());
        let group = &graph.groups()[graph.group_of(component.pairs.first()?.source())?];
        let is_followed =
            |symbol: &Symbol| group.contains(symbol) && !self.0.contains_key(symbol.name());
        let mut followed =
            setting.pairs_where(|rule, _| rule.left.symbol().is_some_and(is_followed)).ok()?;
        followed.retain(|pair| is_followed(pair.target()));
        let is_covered = setting.is_innermost()
            && !group.iter().any(|symbol| system.is_open(symbol))
            && components(followed).is_empty()
            && system.has_pure_theories()
            && is_total(system, setting.smt);
        is_covered.then_some(group)
    }

    /// The ways from a call of `symbol` to its result, and to each call that is not followed.
    pub fn paths<'a>(&self, setting: &Setting<'a>, symbol: &Symbol) -> Option<Vec<Obligation<'a>>> {
        let system = setting.system;
        let giving_anything = |symbol: &Symbol| {
            let pattern = Term::var(Var::internal("result", 0, symbol.result()));
            (system.is_defined(symbol) && !system.is_open(symbol)).then(|| Summary {
                call: general_call(system, symbol),
                requires: Term::bool(true),
                results: vec![ResultCase { pattern, holds: Term::bool(true) }],
            })
        };
        let all = self.0.keys().map(|name| giving_anything(system.symbol(name)?));
        let all: Vec<Summary> = all.collect::<Option<_>>()?;
        Some(obligations(system, &all, &[giving_anything(symbol)?], &[], setting.smt).ok()?.0)
    }

    /// Whether the result that `path` gives, if it gives one, is within its bounds.
    pub fn is_kept_on(&self, path: &Obligation, setting: &Setting) -> bool {
        let Demand::Gives(result) = &path.demand else {
            return true;
        };
        let claim =
            self.known(path, setting.system).zip(self.of(&path.call, result, setting.system));
        claim.is_some_and(|(known, bounds)| setting.smt.implies(&known, &bounds))
    }

    /// The `paths` that lead from one call of `group` to another.
    pub fn pairs_among(
        &self,
        paths: &[Obligation],
        group: &[Symbol],
        setting: &Setting,
    ) -> Option<Vec<Pair>> {
        let is_among = |call: &Term| call.symbol().is_some_and(|symbol| group.contains(symbol));
        let is_step = |path: &&Obligation| {
            path.demand == Demand::Requires && is_among(&path.origin) && is_among(&path.call)
        };
        let pair = |path: &Obligation| {
            let path = with_plain_variables(path);
            let rule = setting.rules.iter().position(|rule| Some(*rule) == path.rule)?;
            let guard = self.known(&path, setting.system)?;
            Some(Pair { from: path.origin, to: path.call, guard, written: None, rules: vec![rule] })
        };
        paths.iter().filter(is_step).map(pair).collect()
    }

    /// The guards on `path`, and the bounds of the calls that have ended on it.
    pub fn known(&self, path: &Obligation, system: &System) -> Option<Term> {
        let bounds = path.ended.iter().map(|[call, result]| self.of(call, result, system));
        let clauses = [Some(path.given.clone())].into_iter().chain(bounds);
        Some(Term::and(clauses.collect::<Option<Vec<Term>>>()?))
    }

    fn of(&self, call: &Term, result: &Term, system: &System) -> Option<Term> {
        let (bounds, ended) = (self.0.get(call.symbol()?.name())?, with_result(call, result));
        let bounds = bounds.iter().map(|bound| instance(bound, &ended, system));
        Some(Term::and(bounds.collect::<Option<Vec<Term>>>()?))
    }
}

/// What a bound measures.
pub fn with_result(call: &Term, result: &Term) -> Term {
    let args = [call.args(), std::slice::from_ref(result)].concat();
    let params = args.iter().map(|arg| arg.sort().clone()).collect();
    Term::app(&Symbol::new("", params, Sort::Bool), args)
}

/// What `bound` says of a call [with its result](with_result). `None` if the sorts do not fit.
pub fn instance(bound: &Bound, ended: &Term, system: &System) -> Option<Term> {
    let case = |measure: &Measure| {
        Term::try_op(Op::Ge, vec![measure.of(ended, system)?, Term::int(0)]).filter(Term::is_theory)
    };
    Some(Term::or(bound.iter().map(case).collect::<Option<Vec<Term>>>()?))
}

/// Joining pairs renames variables in the way that evaluation has, and must not meet those.
fn with_plain_variables<'a>(path: &Obligation<'a>) -> Obligation<'a> {
    let parts =
        [&path.origin, &path.call, &path.given].into_iter().chain(path.ended.iter().flatten());
    let vars: BTreeSet<Var> = parts.flat_map(Term::vars).collect();
    let plain =
        |(index, var): (usize, Var)| (var.clone(), Term::var(Var::internal("v", index, &var.sort)));
    let renaming: Substitution = vars.into_iter().enumerate().map(plain).collect();
    let renamed = |term: &Term| term.substitute(&renaming);
    Obligation {
        origin: renamed(&path.origin),
        call: renamed(&path.call),
        given: renamed(&path.given),
        ended: path.ended.iter().map(|parts| parts.each_ref().map(renamed)).collect(),
        ..path.clone()
    }
}
