//! Lemmas and hypotheses, with the terms by which their instances are found.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::classes::{Id, NONE};
use super::language::{HeadId, Language, MOST_SLOTS, Pattern};
use super::operators::constant;
use crate::search::induction::recursion::outermost;
use crate::system::{Equation, System};
use crate::term::{Op, Substitution, Term, Var, match_into};

/// A symbol, or one with another as the argument at an index.
pub type Nesting = (HeadId, Option<(usize, HeadId)>);

pub struct Law {
    pub equation: Equation,
    /// What a hypothesis may be used for: the variables of its measure.
    pub fixed: Substitution,
    /// The other variables, by slot.
    pub vars: Vec<Var>,
    pub sides: [Pattern; 2],
    pub premises: Vec<Pattern>,
    pub triggers: Vec<Trigger>,
    /// For a hypothesis, what the goal has for `vars`.
    pub own_instance: Option<Vec<Pattern>>,
}

pub struct Trigger {
    /// Each with the class that it must be in, or `NONE`.
    pub parts: Vec<(Pattern, Id)>,
    /// Whether instances cannot go on making each other.
    pub simplifies: bool,
}

#[derive(Default)]
pub struct Laws {
    pub all: Vec<Law>,
    /// The indices of laws and their triggers, by the head of the first part.
    pub by_head: FxHashMap<HeadId, Vec<(usize, usize)>>,
}

impl Laws {
    /// The lemmas that are instances of `law` are no longer used.
    pub fn add(&mut self, law: Law) {
        let is_instance = |old: &Law| {
            let Equation { left, right, constraint } = &law.equation;
            [[left, right], [right, left]].into_iter().any(|sides| {
                let (mut with, own) = (Substitution::new(), sides.into_iter().chain([constraint]));
                law.fixed.is_empty()
                    && own.zip(old.equation.parts()).all(|(a, b)| match_into(a, b, &mut with))
            })
        };
        let retired = self.all.iter().positions(is_instance).collect_vec();
        for triggers in self.by_head.values_mut().filter(|_| !retired.is_empty()) {
            triggers.retain(|(law, _)| !retired.contains(law));
        }
        for (index, trigger) in law.triggers.iter().enumerate() {
            if let Pattern::Node(head, _) = &trigger.parts[0].0 {
                self.by_head.entry(*head).or_default().push((self.all.len(), index));
            }
        }
        self.all.push(law);
    }
}

/// A term that a trigger may have, with the truth that it then needs.
type Atom<'t> = (&'t Term, Option<bool>);

impl Law {
    pub fn lemma(language: &mut Language, equation: &Equation) -> Option<Self> {
        Self::new(language, equation, Substitution::new(), None)
    }

    /// `own` turns `equation` into the goal.
    pub fn hypothesis(
        language: &mut Language,
        equation: &Equation,
        fixed: Substitution,
        own: &Substitution,
    ) -> Option<Self> {
        Self::new(language, equation, fixed, Some(own))
    }

    fn new(
        language: &mut Language,
        equation: &Equation,
        fixed: Substitution,
        own: Option<&Substitution>,
    ) -> Option<Self> {
        let vars = equation.vars().into_iter().filter(|var| !fixed.contains_key(var)).collect_vec();
        let mut slots = vars.iter().cloned().zip((0..MOST_SLOTS).map(Pattern::Slot)).collect_vec();
        if slots.len() < vars.len() {
            return None;
        }
        for (var, image) in &fixed {
            slots.push((var.clone(), language.pattern(image, &[])?));
        }
        let own_instance = own.and_then(|own| {
            vars.iter().map(|var| language.pattern(&Term::from(var).substitute(own), &[])).collect()
        });
        let system = language.recursion.system;
        let finder = AtomFinder { system, equation, vars: vars.iter().cloned().collect() };
        let mut triggers = Vec::new();
        for atoms in finder.triggers(own.is_some()) {
            let simplifies =
                own.is_none() && matches!(atoms[..], [(only, _)] if finder.simplifies(only));
            let parts = atoms.into_iter().map(|(term, truth)| {
                Some((language.pattern(term, &slots)?, truth.map_or(NONE, constant)))
            });
            triggers.push(Trigger { parts: parts.collect::<Option<_>>()?, simplifies });
        }
        let sides =
            [language.pattern(&equation.left, &slots)?, language.pattern(&equation.right, &slots)?];
        let premises = equation.constraint.conjuncts().iter().map(|c| language.pattern(c, &slots));
        let (equation, premises) = (equation.clone(), premises.collect::<Option<_>>()?);
        Some(Self { equation, fixed, vars, sides, premises, triggers, own_instance })
    }

    /// For each trigger, what a graph must have for it to match.
    pub fn nestings(&self) -> Vec<Vec<Nesting>> {
        fn collect(pattern: &Pattern, found: &mut Vec<Nesting>) {
            let Pattern::Node(head, parts) = pattern else { return };
            found.push((*head, None));
            for (index, part) in parts.iter().enumerate() {
                if let Pattern::Node(inner, _) = part {
                    found.push((*head, Some((index, *inner))));
                }
                collect(part, found);
            }
        }
        let of = |trigger: &Trigger| {
            let mut found = Vec::new();
            trigger.parts.iter().for_each(|(part, _)| collect(part, &mut found));
            found
        };
        self.triggers.iter().map(of).collect()
    }
}

struct AtomFinder<'a> {
    system: &'a System,
    equation: &'a Equation,
    vars: BTreeSet<Var>,
}

impl<'a> AtomFinder<'a> {
    /// The outermost calls in `term`, and its comparisons of data that has none.
    fn atoms(&self, term: &'a Term) -> Vec<&'a Term> {
        let is_atom = |part: &Term| {
            let has_calls = || part.args().iter().any(|arg| self.system.has_call(arg));
            self.system.is_call(part)
                || part.operator() == Some(&Op::Eq) && part.compares_data() && !has_calls()
        };
        outermost(term, &is_atom)
    }

    fn premises(&self) -> Vec<Atom<'a>> {
        let of = |clause: &'a Term| {
            let (atom, truth) =
                clause.operands(&Op::Not).map_or((clause, true), |a| (&a[0], false));
            match self.system.is_call(atom) || atom.operator() == Some(&Op::Le) {
                true => vec![(atom, Some(truth))],
                false => self.atoms(atom).into_iter().map(|atom| (atom, None)).collect(),
            }
        };
        self.equation.constraint.conjuncts().iter().flat_map(of).collect()
    }

    fn triggers(&self, is_hypothesis: bool) -> Vec<Vec<Atom<'a>>> {
        let sides = [&self.equation.left, &self.equation.right];
        let claimed = sides.into_iter().flat_map(|side| self.atoms(side)).unique();
        let (claimed, premises) = (claimed.map(|atom| (atom, None)).collect_vec(), self.premises());
        let covers = |(atom, _): &Atom| atom.vars().is_superset(&self.vars);
        let is_usable = |atom: &Atom| {
            covers(atom)
                && (is_hypothesis || !self.feeds_itself(atom.0))
                && (atom.0.symbol().is_some()
                    || !claimed.iter().any(|c| c.0.symbol().is_some() && covers(c)))
        };
        let single = claimed.iter().chain(&premises).filter(|atom| is_usable(atom));
        // A law leads from the problem's functions to the new ones, and not back.
        let is_own = |atom: &Atom| {
            atom.0
                .symbols()
                .any(|own| self.system.is_defined(own) && !self.system.is_auxiliary(own))
        };
        let has_own = !is_hypothesis && single.clone().any(is_own);
        let mut found =
            single.filter(|atom| !has_own || is_own(atom)).map(|atom| vec![*atom]).collect_vec();
        if self.vars.is_empty() || !found.is_empty() && !is_hypothesis {
            return found;
        }
        let forwards = self.covering(premises.iter().filter(|atom| !covers(atom)));
        let is_decided = |atoms: &Vec<Atom>| atoms.iter().all(|(_, truth)| truth.is_some());
        let is_settled = forwards.as_ref().is_some_and(is_decided) && !is_hypothesis;
        found.extend(forwards);
        for first in claimed.iter().filter(|atom| !is_settled && !covers(atom)).take(2) {
            let (linking, others): (Vec<&Atom>, Vec<&Atom>) =
                premises.iter().partition(|(atom, _)| atom.vars().len() > 1);
            let others =
                linking.into_iter().chain(&claimed).chain(others).filter(|atom| !covers(atom));
            found.extend(self.covering([first].into_iter().chain(others)));
        }
        found
    }

    /// Those of `atoms` that each bring a further variable, if they bring all.
    fn covering<'t>(&self, atoms: impl Iterator<Item = &'t Atom<'a>>) -> Option<Vec<Atom<'a>>>
    where
        'a: 't,
    {
        let mut missing = self.vars.clone();
        let brings_more = |(atom, _): &Atom| {
            let before = missing.len();
            missing.retain(|var| !atom.mentions(var));
            missing.len() < before
        };
        let found = atoms.copied().filter(brings_more).collect_vec();
        missing.is_empty().then_some(found)
    }

    fn parts(&self) -> impl Iterator<Item = &'a Term> {
        self.equation.parts().into_iter().flat_map(Term::subterms)
    }

    /// Whether every instance found by `trigger` has a larger term that `trigger` matches.
    fn feeds_itself(&self, trigger: &Term) -> bool {
        self.parts().any(|part| {
            part.size() > trigger.size() && match_into(trigger, part, &mut Substitution::new())
        })
    }

    fn depth(&self, term: &Term) -> usize {
        let inner = term.args().iter().map(|arg| self.depth(arg)).max().unwrap_or(0);
        inner + usize::from(term.symbol().is_some())
    }

    /// A rough path order: every other call is smaller, and its root is no later in the call graph.
    fn simplifies(&self, trigger: &Term) -> bool {
        let group = |term: &Term| self.system.call_graph().group_of(term.symbol()?);
        let is_below = |call: &Term| {
            let has_smaller_args = || call.args().iter().all(|arg| arg.size() < trigger.size());
            trigger.contains(call)
                || call.size() < trigger.size()
                || self.depth(call) < self.depth(trigger)
                || has_smaller_args()
                    && match call.head() == trigger.head() {
                        true => call
                            .args()
                            .iter()
                            .map(Term::size)
                            .lt(trigger.args().iter().map(Term::size)),
                        false => group(call) < group(trigger),
                    }
        };
        trigger.symbol().is_none()
            || self.parts().filter(|part| self.system.is_call(part)).all(is_below)
            || self.equation.parts().into_iter().flat_map(|part| self.atoms(part)).all(|atom| {
                atom == trigger
                    || atom.args().iter().all(|arg| arg.as_var().is_some())
                        && atom.args().len() < trigger.args().len()
            })
    }
}
