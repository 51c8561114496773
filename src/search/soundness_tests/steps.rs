//! Random steps of every kind. Most are near to what a proof needs, and many must be refused.

use fastrand::Rng;
use itertools::Itertools;

use super::oracle::small_terms;
use crate::kernel::Line;
use crate::kernel::checks::Property;
use crate::kernel::{Hypothesis, Instance, ProofState, Step};
use crate::search::tactics::{self, Want};
use crate::search::{induction, refute, summaries};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Op, Position, Side, Sort, Substitution, Term, Var};

pub fn take_random(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let goal = rng.usize(..state.goals().len());
    let mut dice = Dice { state: &state, equation: &state.goals()[goal].equation, rng };
    let steps = match dice.rng.u8(..12) {
        0 => return tactics::simplify_fully(line, goal, smt),
        1 | 2 => return drop(tactics::close(line, goal, smt)),
        3 if dice.rng.u8(..4) == 0 => summaries::restriction(&state, smt).unwrap_or_default(),
        3..=6 => dice.considered(goal, smt).into_iter().collect(),
        _ => dice.blind(goal).into_iter().collect(),
    };
    for step in steps {
        // A refusal is as good an outcome as any.
        let _ = line.apply(step, smt);
    }
}

struct Dice<'a> {
    state: &'a ProofState,
    equation: &'a Equation,
    rng: &'a mut Rng,
}

impl Dice<'_> {
    /// A step that a tactic completes.
    fn considered(&mut self, goal: usize, smt: &Smt) -> Option<Step> {
        let (state, none) = (self.state, Substitution::new());
        match self.rng.u8(..12) {
            0..=3 => tactics::expansion(state, goal, &self.call()?, Want::IfPossible, smt).ok(),
            4 | 5 => {
                tactics::simplification(state, goal, None, self.rule().as_ref(), &none, smt).ok()
            }
            6 => tactics::tidying(state, goal, smt).ok()?,
            7 => {
                let to = self.rng.choice(tactics::generalizations(state, goal, smt))?;
                Some(Step::Generalize { goal, to, with: none })
            }
            8 => tactics::adoption(state, &self.rule()?, smt).ok(),
            9 if self.rng.u8(..4) == 0 => refute::disproof(state, goal, smt),
            9 => summaries::results(state, smt),
            _ => induction::deduction(state, goal, smt),
        }
    }

    fn blind(&mut self, goal: usize) -> Option<Step> {
        let none = Substitution::new();
        Some(match self.rng.u8(..24) {
            0 | 1 => {
                let rule = self.rule()?;
                let with = self.instantiation(&rule.to_equation());
                Step::Simplify { goal, at: self.call()?, rule, with }
            }
            2 => {
                let (at, term) = self.place();
                Step::Calculate { goal, at, result: self.term(term.sort()) }
            }
            3 => {
                let stale = Hypothesis::Add(self.state.certificate());
                let hypothesis = if self.rng.bool() { stale } else { Hypothesis::Omit };
                Step::Expand { goal, at: self.place().0, hypothesis }
            }
            4 => Step::Delete { goal },
            5 => Step::EqDelete { goal },
            6 => Step::Constructor { goal },
            7 => Step::Postulate { equations: vec![self.variation()] },
            8 => Step::Lemma { equations: vec![self.variation()] },
            9 | 10 => Step::Generalize { goal, to: self.variation(), with: none },
            11 | 12 => Step::Alter { goal, to: self.variation() },
            13 => {
                let original = Some((0, self.inputs(self.state.problem().goals().first()?)));
                Step::Disprove { goal, values: self.inputs(self.equation), original }
            }
            14 => Step::Completeness,
            15 => Step::CaseConstraint { goal, on: self.comparison() },
            16 => Step::CaseVariable { goal, on: self.rng.choice(self.equation.vars())? },
            17 if self.rng.u8(..8) == 0 => Step::Assume {
                property: self.rng.choice([Property::Termination, Property::Confluence])?,
            },
            17 => Step::Restrict { evidence: self.state.properties().evidence().clone() },
            18 => Step::Abstract { goal, at: self.call()? },
            19 | 20 => Step::Induct {
                goal,
                on: [self.call(), self.call()].into_iter().flatten().dedup().collect(),
            },
            21 => {
                let at = self.call()?;
                let name = self.new_var(self.equation.at(&at)?.sort());
                Step::Name { goal, at, name }
            }
            _ => {
                let bounded = self.state.bounded_hypotheses().iter().map(|known| &known.equation);
                let facts =
                    bounded.chain(self.state.theorems().iter().map(|known| &known.equation));
                let instance = |equation: &Equation| {
                    let with =
                        if self.rng.bool() { none.clone() } else { self.instantiation(equation) };
                    Instance { equation: equation.clone(), with }
                };
                let using = facts.map(instance).collect();
                let unfold =
                    self.call().and_then(|at| self.equation.at(&at)).into_iter().cloned().collect();
                Step::Deduce { goal, unfold, using }
            }
        })
    }

    fn place(&mut self) -> (Position, Term) {
        let mut places = self.equation.places().collect_vec();
        let (at, term) = places.swap_remove(self.rng.usize(..places.len()));
        (at, term.clone())
    }

    fn call(&mut self) -> Option<Position> {
        let calls = self.equation.places().filter(|(_, term)| self.state.system().is_call(term));
        self.rng.choice(calls.map(|(at, _)| at).collect_vec())
    }

    /// A rule of R or H, a theorem, or the goal itself.
    fn rule(&mut self) -> Option<Rule> {
        let theorems = self.state.theorems().iter().map(|theorem| &theorem.equation);
        let others =
            theorems.chain([self.equation]).flat_map(|e| Side::BOTH.map(|side| e.oriented(side)));
        let known = self.state.system().rules().iter().chain(self.state.hypotheses()).cloned();
        self.rng.choice(known.chain(others).collect_vec())
    }

    fn new_var(&self, sort: &Sort) -> Var {
        self.state
            .fresh(&mut FreshNames::avoiding(&self.equation.vars()), &Var::new("w", sort.clone()))
    }

    /// A part of the goal, a small constant or a new variable.
    fn term(&mut self, sort: &Sort) -> Term {
        let parts = self.equation.places().map(|(_, term)| term).filter(|term| term.sort() == sort);
        let found = match self.rng.u8(..4) {
            0 => None,
            1 => self.rng.choice(small_terms(self.state.system(), sort, false, 2)),
            _ => self.rng.choice(parts.cloned().collect_vec()),
        };
        found.unwrap_or_else(|| Term::var(self.new_var(sort)))
    }

    fn comparison(&mut self) -> Term {
        let op = [Op::Eq, Op::Ne, Op::Le, Op::Gt][self.rng.usize(..4)].clone();
        Term::binary(op, &self.term(&Sort::Int), &self.term(&Sort::Int))
    }

    fn instantiation(&mut self, equation: &Equation) -> Substitution {
        equation.vars().into_iter().map(|var| (var.clone(), self.term(&var.sort))).collect()
    }

    fn inputs(&mut self, equation: &Equation) -> Substitution {
        let mut input =
            |var: &Var| self.rng.choice(small_terms(self.state.system(), &var.sort, false, 3));
        equation.vars().into_iter().filter_map(|var| Some((var.clone(), input(&var)?))).collect()
    }

    /// The goal, perhaps with one change.
    fn variation(&mut self) -> Equation {
        let equation = self.equation;
        let (at, term) = self.place();
        match self.rng.u8(..6) {
            0 => equation.constrained(self.comparison()),
            1 => {
                let kept = equation.constraint.conjuncts().iter().filter(|_| self.rng.bool());
                Equation { constraint: Term::and(kept.cloned()), ..equation.clone() }
            }
            2 => equation.site(&at).unwrap().filled(self.term(term.sort())),
            3 | 4 => {
                let new = self.term(term.sort());
                equation.map(|part| part.replace_all(&term, &new))
            }
            _ => equation.clone(),
        }
    }
}
