//! A lexicographic path order on data structures. It ignores arguments of theory sorts.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::pairs::{Change, Pair, Setting};
use crate::system::Rule;
use crate::term::{Name, Symbol, Term, Var};

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct PathOrder {
    /// Other symbols have level 0. The roots of the pairs stand above all, on one level.
    pub levels: BTreeMap<Name, usize>,
    /// Symbols that count as just one of their arguments.
    pub collapsed: BTreeMap<Name, usize>,
    pub right_to_left: bool,
}

/// A term without the parts that the order ignores.
#[derive(Clone, PartialEq, Eq)]
enum Skeleton<'a> {
    Var(&'a Var),
    Node(usize, Vec<Skeleton<'a>>),
}

/// Comparisons made so far, by address. Without them the order takes exponential time.
type Memo<'a> = FxHashMap<(*const Skeleton<'a>, *const Skeleton<'a>), bool>;

impl PathOrder {
    /// `None` unless all pairs, and all rules that can rewrite their arguments, decrease weakly.
    pub fn changes(&self, setting: &Setting, pairs: &[Pair]) -> Option<Vec<Change>> {
        if !self.bounds_open_results(setting) {
            return None;
        }
        let change = |pair: &Pair| {
            let [from, to] = pair.written.as_ref()?;
            compare(&self.node(usize::MAX, from)?, &self.node(usize::MAX, to)?)
        };
        let changes = pairs.iter().map(change).collect::<Option<Vec<Change>>>()?;
        for rule in usable_rules(setting, pairs) {
            compare(&self.shape(&rule.left)?, &self.shape(&rule.right)?)?;
        }
        Some(changes)
    }

    /// An unknown function may give any data, so it must stand above all constructors.
    fn bounds_open_results(&self, Setting { system, .. }: &Setting) -> bool {
        let level = |symbol: &Symbol| self.levels.get(symbol.name()).copied().unwrap_or(0);
        let highest = system.symbols().filter(|s| system.is_constructor(s)).map(level).max();
        let mut open = system.symbols().filter(|s| system.is_open(s) && !s.result().is_theory());
        open.all(|s| level(s) > highest.unwrap_or(0) && !self.collapsed.contains_key(s.name()))
    }

    fn shape<'a>(&self, term: &'a Term) -> Option<Skeleton<'a>> {
        let Some(symbol) = term.symbol() else {
            return term.as_var().map(Skeleton::Var);
        };
        match self.collapsed.get(symbol.name()) {
            Some(place) => self.shape(term.args().get(*place).filter(|a| !a.sort().is_theory())?),
            None => self.node(self.levels.get(symbol.name()).copied().unwrap_or(0), term),
        }
    }

    fn node<'a>(&self, level: usize, term: &'a Term) -> Option<Skeleton<'a>> {
        let mut args = structured(term).map(|arg| self.shape(arg)).collect::<Option<Vec<_>>>()?;
        if self.right_to_left {
            args.reverse();
        }
        Some(Skeleton::Node(level, args))
    }
}

fn structured(term: &Term) -> impl Iterator<Item = &Term> {
    term.args().iter().filter(|arg| !arg.sort().is_theory())
}

/// The rules of the symbols that the order sees in the pairs' right sides, and so on from those.
pub fn usable_rules<'a>(setting: &'a Setting, pairs: &'a [Pair]) -> Vec<&'a Rule> {
    // Leaving the other rules out relies on each term having finitely many reducts.
    let has_choice = |rule: &&Rule| rule.fresh_vars().iter().any(|var| rule.right.mentions(var));
    if setting.rules.iter().any(has_choice) {
        return setting.rules.iter().copied().filter(|r| !r.left.sort().is_theory()).collect();
    }
    let calls = pairs.iter().filter_map(|pair| pair.written.as_ref());
    let mut pending: Vec<&Term> = calls.flat_map(|[_, to]| structured(to)).collect();
    let (mut seen, mut usable) = (BTreeSet::<&Symbol>::new(), Vec::new());
    while let Some(term) = pending.pop() {
        pending.extend(structured(term));
        if term.symbol().is_some_and(|symbol| seen.insert(symbol)) {
            let rules = setting.by_root.get(term.head()).into_iter().flatten();
            pending.extend(rules.clone().map(|rule| &rule.right));
            usable.extend(rules);
        }
    }
    usable
}

fn compare<'a>(left: &Skeleton<'a>, right: &Skeleton<'a>) -> Option<Change> {
    match left == right {
        true => Some(Change::MayStay),
        false => exceeds(left, right, &mut Memo::default()).then_some(Change::Falls),
    }
}

fn exceeds<'a>(left: &Skeleton<'a>, right: &Skeleton<'a>, memo: &mut Memo<'a>) -> bool {
    let Skeleton::Node(level, args) = left else {
        return false;
    };
    let key = (std::ptr::from_ref(left), std::ptr::from_ref(right));
    if let Some(known) = memo.get(&key) {
        return *known;
    }
    let mut holds = args.iter().any(|arg| arg == right || exceeds(arg, right, memo));
    if let (false, Skeleton::Node(other_level, others)) = (holds, right) {
        let starts_higher = match level.cmp(other_level) {
            Ordering::Equal => match args.iter().zip(others).find(|(a, b)| a != b) {
                Some((arg, other)) => exceeds(arg, other, memo),
                None => args.len() > others.len(),
            },
            order => order == Ordering::Greater,
        };
        holds = starts_higher && others.iter().all(|other| exceeds(left, other, memo));
    }
    memo.insert(key, holds);
    holds
}
