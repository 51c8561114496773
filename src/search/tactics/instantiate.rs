//! Guesses what the fresh variables of a rule stand for (§6.1.3).

use std::collections::BTreeSet;

use itertools::Itertools;

use super::algebra::{is_same, solve};
use crate::kernel::{Goal, ProofState};
use crate::search::budget::rewriting::MOST_DEFINITIONS_FOLLOWED;
use crate::system::Rule;
use crate::term::{Op, Position, Substitution, Term, Var, match_modulo};

/// What is known so far about one use of a rule.
#[derive(Clone)]
struct Guess<'a> {
    rule: &'a Rule,
    /// The goal's clauses.
    clauses: &'a [Term],
    found: Substitution,
    /// Parts of the rule, each with the term of the goal that it must equal.
    wanted: Vec<(Term, Term)>,
}

/// Terms for the fresh variables of `rule` at `at`, likeliest first; none if it does not match.
///
/// An equation that was proved or assumed is used to make the sides alike, so the guess
/// looks at the other side and prefers variables of the goal. A rule of R keeps its free choices.
pub fn instances(
    state: &ProofState,
    goal: &Goal,
    at: &Position,
    rule: &Rule,
    given: &Substitution,
) -> Vec<Substitution> {
    let clauses = goal.equation.constraint.conjuncts();
    let mut guess = Guess { rule, clauses, found: Substitution::new(), wanted: Vec::new() };
    let matches = |redex| match_modulo(&rule.left, redex, &mut guess.found, &mut guess.wanted);
    if !goal.equation.at(at).is_some_and(matches) {
        return Vec::new();
    }
    let fresh: Vec<Var> =
        rule.vars().into_iter().filter(|v| !guess.found.contains_key(v)).collect();
    if fresh.is_empty() {
        return vec![Substitution::new()];
    }
    guess.found.extend(fresh.iter().filter_map(|var| Some((var.clone(), given.get(var)?.clone()))));

    let mut guesses = Vec::new();
    if state.system().has_rule(rule) {
        guesses.push(guess.solved());
    } else {
        let target = goal.equation.side(at.side.other()).at(&at.path);
        let aimed = target.and_then(|target| guess.aimed_at(target));
        let solved = guess.solved();
        let familiar = solved.clone().by_clauses().by_names(&goal.vars());
        guesses.extend([familiar].into_iter().chain(aimed.map(|g| g.by_names(&goal.vars()))));
        let misses = |guess: &Guess| {
            target.is_none_or(|target| !is_same(&rule.right.substitute(&guess.found), target))
        };
        guesses.sort_by_cached_key(misses);
        guesses.push(solved);
    }
    let complete = |guess: Guess| {
        let mut names = goal.names();
        given.values().flat_map(Term::vars).for_each(|var| names.reserve(&var.name));
        let mut image = |var: &Var| match guess.found.get(var) {
            Some(image) => image.clone(),
            None => Term::var(state.fresh(&mut names, var)),
        };
        fresh.iter().map(|var| (var.clone(), image(var))).collect::<Substitution>()
    };
    guesses.into_iter().map(complete).unique().collect()
}

impl Guess<'_> {
    fn unknowns(&self, pattern: &Term) -> Vec<Var> {
        pattern.vars().into_iter().filter(|var| !self.found.contains_key(var)).collect()
    }

    /// The guess under which the rule's right side becomes `target`.
    fn aimed_at(&self, target: &Term) -> Option<Self> {
        let mut aimed = self.clone();
        match_modulo(&self.rule.right, target, &mut aimed.found, &mut aimed.wanted)
            .then(|| aimed.solved().by_clauses())
    }

    /// Finds the variables that equalities determine: by their form if possible, as that keeps the
    /// goal's own terms, and otherwise by arithmetic.
    fn solved(mut self) -> Self {
        while let Some(found) = self
            .by_form(0)
            .or_else(|| self.by_form(MOST_DEFINITIONS_FOLLOWED))
            .or_else(|| self.by_arithmetic())
        {
            self.found = found;
        }
        self
    }

    /// Latest first, since the definitions of a hypothesis's arguments end its guard.
    fn equalities(&self) -> impl Iterator<Item = (&Term, &Term)> {
        let operands = self.rule.guard.conjuncts().iter().rev().filter_map(|c| c.operands(&Op::Eq));
        operands.map(|sides| (&sides[0], &sides[1]))
    }

    fn by_form(&self, fuel: usize) -> Option<Substitution> {
        let both_ways = self.equalities().flat_map(|(a, b)| [(a, b), (b, a)]);
        let from_guard = both_ways
            .filter(|(_, known)| self.unknowns(known).is_empty())
            .map(|(pattern, known)| (pattern.clone(), known.substitute(&self.found)));
        let pairs = self.wanted.iter().cloned().chain(from_guard);
        pairs.filter(|(pattern, _)| !self.unknowns(pattern).is_empty()).find_map(
            |(pattern, term)| {
                let subject =
                    pattern.as_var().and_then(|var| self.name_of(&term, var)).unwrap_or(term);
                self.matched(&pattern, &subject, self.found.clone(), fuel)
            },
        )
    }

    /// A variable that the goal defines as `term`. For a constant only `like` will do, since
    /// variables that start equal may have nothing else in common.
    fn name_of(&self, term: &Term, like: &Var) -> Option<Term> {
        let defined = self.clauses.iter().flat_map(Term::definitions);
        let names = defined.filter(|(var, known)| {
            *known == term && (*var == like || !term.is_ground() && term.as_var().is_none())
        });
        names.map(|(var, _)| var).max_by_key(|var| *var == like).map(Term::from)
    }

    /// Matching that reads the goal's variables as their definitions where it must.
    fn matched(
        &self,
        pattern: &Term,
        subject: &Term,
        mut found: Substitution,
        fuel: usize,
    ) -> Option<Substitution> {
        if pattern.sort() != subject.sort() {
            return None;
        }
        if pattern.vars().iter().all(|var| found.contains_key(var)) {
            if is_same(&pattern.substitute(&found), subject) {
                return Some(found);
            }
        } else if let Some(var) = pattern.as_var() {
            return found.try_bind(var, subject).is_some().then_some(found);
        } else if pattern.head() == subject.head() && pattern.args().len() == subject.args().len() {
            let pairs = |found, subjects: Vec<&Term>| {
                let mut pairs = pattern.args().iter().zip(subjects);
                pairs.try_fold(found, |found, (p, s)| self.matched(p, s, found, fuel))
            };
            let commutes = matches!(pattern.operator(), Some(Op::Add | Op::Mul | Op::Eq | Op::Ne));
            return pairs(found.clone(), subject.args().iter().collect()).or_else(|| {
                commutes.then(|| pairs(found, subject.args().iter().rev().collect()))?
            });
        }
        let (var, fuel) = (subject.as_var()?, fuel.checked_sub(1)?);
        let mut defined =
            self.clauses.iter().flat_map(Term::definitions).filter(|(v, _)| *v == var);
        defined.find_map(|(_, term)| self.matched(pattern, term, found.clone(), fuel))
    }

    fn by_arithmetic(&self) -> Option<Substitution> {
        let wanted = self.wanted.iter().map(|(pattern, term)| (pattern, None, Some(term)));
        let guarded = self.equalities().map(|(a, b)| (a, Some(b), None));
        wanted.chain(guarded).find_map(|(pattern, other, subject)| {
            let unknowns = [pattern].into_iter().chain(other).flat_map(|part| self.unknowns(part));
            let unknown = unknowns.unique().exactly_one().ok()?;
            // The rule's variables may have the names of the goal's.
            let apart = Var::internal("unknown", 0, &unknown.sort);
            let mut found = self.found.clone();
            found.insert(unknown.clone(), Term::from(&apart));
            let other = other.map(|term| term.substitute(&found)).or(subject.cloned())?;
            let image = solve(&pattern.substitute(&found), &other, &apart)?;
            found.insert(unknown, image);
            Some(found)
        })
    }

    /// Matches the clauses of the guard that have both known and unknown variables with the goal's.
    fn by_clauses(mut self) -> Self {
        for pattern in self.rule.guard.conjuncts() {
            if (1..pattern.vars().len()).contains(&self.unknowns(pattern).len()) {
                // Later clauses speak of later iterations.
                let mut clauses = self.clauses.iter().rev();
                let found = clauses.find_map(|c| self.matched(pattern, c, self.found.clone(), 0));
                if let Some(found) = found {
                    self = Self { found, ..self }.solved();
                }
            }
        }
        self
    }

    /// The remaining variables stand for their namesakes in the goal.
    fn by_names(mut self, in_goal: &BTreeSet<Var>) -> Self {
        for var in self.rule.vars().intersection(in_goal) {
            if !self.found.contains_key(var) {
                self.found.insert(var.clone(), var.into());
                self = self.solved();
            }
        }
        self
    }
}
