//! Random steps of every kind. Most are near to what a proof needs, and many must be refused.

use fastrand::Rng;
use itertools::Itertools;

use super::instances::small_terms;
use crate::kernel::Line;
use crate::kernel::checks::summaries::{ResultCase, Summary};
use crate::kernel::checks::{Property, general_call};
use crate::kernel::{Hypothesis, Instance, ProofState, Step};
use crate::search::tactics::{self, Want};
use crate::search::{groundwork, induction, refute, summaries};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{
    FreshNames, Op, Position, Side, Sort, Specialiser, Substitution, Symbol, Term, Var,
};

pub fn take_random(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let goal = rng.usize(..state.goals().len());
    let mut dice = Dice { state: &state, equation: &state.goals()[goal].equation, rng };
    let steps = match dice.rng.u8(..12) {
        0 => return simplify(line, goal, smt),
        7 | 8 if state.system().generics().is_some() => {
            dice.larger_rules(smt).into_iter().collect()
        }
        1 | 2 => return drop(tactics::close(line, goal, smt)),
        3 if dice.rng.u8(..4) == 0 => dice.restriction(smt),
        4 if dice.rng.u8(..3) == 0 => return dice.digress(line, smt),
        9 if dice.rng.u8(..3) == 0 => dice.definition(smt).into_iter().collect(),
        3..=6 => dice.considered(goal, smt).into_iter().collect(),
        _ => dice.blind(goal).into_iter().collect(),
    };
    for step in steps {
        // A refusal is as good an outcome as any.
        let _ = line.apply(step, smt);
    }
}

/// One of the steps that match or unify, on the first goal.
pub fn take_opening(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let mut dice = Dice { state: &state, equation: &state.goals()[0].equation, rng };
    let (goal, with, hypothesis) = (0, Substitution::new(), Hypothesis::Omit);
    let step = match dice.rng.u8(..3) {
        0 => dice.simplification(goal),
        1 => dice.loosened().map(|to| Step::Generalize { goal, to, with }),
        _ => dice.call().map(|at| Step::Expand { goal, at, hypothesis }),
    };
    let _ = step.map(|step| line.apply(step, smt));
}

/// A step of an induction that takes every use of H that the kernel allows, in any direction.
pub fn take_inductive(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let (goal, none) = (rng.usize(..state.goals().len()), Substitution::new());
    let mut dice = Dice { state: &state, equation: &state.goals()[goal].equation, rng };
    let assumed = dice.rng.choice(state.hypotheses());
    let step = match (dice.rng.u8(..12), assumed) {
        (0 | 1, _) | (_, None) => dice.call().and_then(|at| match dice.rng.u8(..4) {
            0 => tactics::expansion(&state, goal, &at, Want::Hypothesis, smt).ok(),
            _ => Some(Step::Expand { goal, at, hypothesis: Hypothesis::Add(None) }),
        }),
        (2, _) => dice.call().map(|at| Step::Induct { goal, on: vec![at] }),
        (3, _) if dice.rng.bool() => Some(Step::Postulate { equations: vec![dice.variation()] }),
        (3, _) => Some(Step::Generalize { goal, to: dice.variation(), with: none }),
        (4, _) => return simplify(line, goal, smt),
        (5, _) => induction::deduction(&state, goal, smt).ok(),
        (6, Some(known)) => {
            let with = if dice.rng.bool() { none } else { dice.instantiation(&known.equation) };
            let using = vec![Instance { equation: known.equation.clone(), with }];
            let unfold = known.measure.iter().filter(|_| dice.rng.bool()).cloned().collect();
            Some(Step::Deduce { goal, unfold, using })
        }
        (_, Some(known)) => {
            let rule = known.equation.oriented(Side::BOTH[dice.rng.usize(..2)]);
            tactics::simplification(&state, goal, None, Some(&rule), &none, smt).ok()
        }
    };
    if step.is_some_and(|step| line.apply(step, smt).is_ok()) {
        let _ = tactics::close(line, goal, smt);
    }
}

/// A step of an induction on data, which tries hypotheses on any parts of the goal.
pub fn take_structural(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let goal = rng.usize(..state.goals().len());
    let mut dice = Dice { state: &state, equation: &state.goals()[goal].equation, rng };
    let step = match (dice.rng.u8(..12), dice.rng.choice(state.hypotheses())) {
        (0, _) | (_, None) => Some(Step::InductOnData { goal, on: dice.data() }),
        (1, _) => return take_inductive(line, rng, smt),
        (2 | 3, _) => dice.data().pop().map(|on| Step::CaseVariable { goal, on }),
        (4, _) => return simplify(line, goal, smt),
        (_, Some(known)) => {
            let (equation, goal_vars) = (known.equation.clone(), dice.equation.vars());
            let mut with = dice.instantiation(&equation);
            with.retain(|var, _| !goal_vars.contains(var) || dice.rng.u8(..3) == 0);
            let parts = dice.equation.parts().into_iter().flat_map(Term::subterms);
            let unfold = parts.filter(|part| state.system().is_call(part)).cloned().collect();
            Some(Step::Deduce { goal, unfold, using: vec![Instance { equation, with }] })
        }
    };
    let _ = step.map(|step| line.apply(step, smt));
}

/// A deduction from the unfoldings of any calls, and from any instances of what is known.
pub fn take_reckless(line: &mut Line, rng: &mut Rng, smt: &Smt) {
    let state = line.state().clone();
    let goal = rng.usize(..state.goals().len());
    let mut dice = Dice { state: &state, equation: &state.goals()[goal].equation, rng };
    let Some(Step::Deduce { using, .. }) =
        (0..32).filter_map(|_| dice.blind(goal)).find(|step| matches!(step, Step::Deduce { .. }))
    else {
        return;
    };
    let functions = state.system().symbols().filter(|symbol| state.system().is_defined(symbol));
    let call =
        |root: &Symbol| Term::app(root, root.params().iter().map(|s| dice.term(s)).collect());
    let unfold = functions.flat_map(|root| [root; 2]).map(call).collect();
    let _ = line.apply(Step::Deduce { goal, unfold, using }, smt);
}

/// Only a few steps, as the rules need not terminate.
fn simplify(line: &mut Line, goal: usize, smt: &Smt) {
    let none = Substitution::new();
    let _ = (0..4).try_for_each(|_| {
        line.apply(tactics::simplification(line.state(), goal, None, None, &none, smt)?, smt)
    });
}

struct Dice<'a> {
    state: &'a ProofState,
    equation: &'a Equation,
    rng: &'a mut Rng,
}

impl Dice<'_> {
    fn restriction(&mut self, smt: &Smt) -> Vec<Step> {
        match groundwork::restriction(self.state, None, smt) {
            Ok(step) => vec![step],
            Err(_) => summaries::restriction(self.state, smt).unwrap_or_default(),
        }
    }

    /// Totalization, or else Extension by a function at other sorts.
    fn larger_rules(&mut self, smt: &Smt) -> Option<Step> {
        groundwork::totalization(self.state, smt).ok().or_else(|| {
            let (_, general) = self.rng.choice(self.state.system().generics()?.symbols())?;
            let sorts = vec![self.rng.choice([Sort::Int, Sort::Bool])?; general.sort_args().len()];
            let instance = Specialiser::towards(general, &sorts).symbol(general);
            groundwork::extension(self.state, vec![instance], smt).ok()
        })
    }

    /// One or two variables of the goal that hold data, if it has any.
    fn data(&mut self) -> Vec<Var> {
        let mut vars = self.equation.vars().into_iter().collect_vec();
        vars.retain(|var| self.state.system().is_data(&var.sort));
        self.rng.shuffle(&mut vars);
        vars.truncate(self.rng.usize(1..3));
        vars
    }

    /// A copy of a function of the goal, perhaps with a rule lost, doubled or made to loop.
    fn definition(&mut self, smt: &Smt) -> Option<Step> {
        let (system, old) = (self.state.system(), self.equation.at(&self.call()?)?.symbol()?);
        let name = format!("copy{}", system.rules().len());
        let new = Symbol::new(&name, old.params().into(), old.result().clone());
        let mut rules = system.rules_for(old).cloned().collect_vec();
        let odd = self.rng.choice(&rules)?.clone();
        match self.rng.u8(..8) {
            0 => rules.retain(|rule| *rule != odd),
            1 => rules.push(Rule { right: odd.left.clone(), ..odd }),
            2 => rules.push(Rule { right: self.term(old.result()), ..odd }),
            _ => {}
        }
        fn renamed(term: &Term, old: &Symbol, new: &Symbol) -> Term {
            let term = term.map_args(|arg| renamed(arg, old, new));
            if term.symbol() == Some(old) { Term::app(new, term.args().into()) } else { term }
        }
        let copy = |rule: &Rule| rule.to_equation().map(|part| renamed(part, old, &new));
        let rules = rules.iter().map(|rule| copy(rule).oriented(Side::Left)).collect();
        groundwork::definition(self.state, rules, smt).ok()
    }

    /// States a rule as an equation, proves that if it is easy, and takes the step that this allows.
    fn digress(&mut self, line: &mut Line, smt: &Smt) {
        let Some(rule) = self.rule() else { return };
        let (equations, is_lemma) = (vec![rule.to_equation()], self.rng.bool());
        let opening =
            if is_lemma { Step::Lemma { equations } } else { Step::Postulate { equations } };
        if line.apply(opening, smt).is_err() {
            return;
        }
        simplify(line, 0, smt);
        if tactics::close(line, 0, smt).is_ok() {
            let sequel = if is_lemma {
                tactics::adoption(line.state(), &rule, smt)
            } else {
                Ok(Step::Completeness)
            };
            let _ = sequel.and_then(|step| line.apply(step, smt));
        }
    }

    /// A step that a tactic completes.
    fn considered(&mut self, goal: usize, smt: &Smt) -> Option<Step> {
        let (state, none) = (self.state, Substitution::new());
        if state.apply(&Step::Constructor { goal }, smt).is_ok() && self.rng.bool() {
            return Some(Step::Constructor { goal });
        }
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
            9 if self.rng.u8(..4) == 0 => summaries::results(state, smt),
            9 => refute::disproof(state, goal, smt),
            _ => induction::deduction(state, goal, smt).ok(),
        }
    }

    fn blind(&mut self, goal: usize) -> Option<Step> {
        let none = Substitution::new();
        Some(match self.rng.u8(..32) {
            0 | 1 | 24 | 25 => self.simplification(goal)?,
            26 | 27 => Step::Generalize { goal, to: self.loosened()?, with: none },
            28 | 29 => Step::Summarize { summaries: vec![self.summary()?] },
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
            9 => Step::Generalize { goal, to: self.variation(), with: none },
            10 => {
                let to = self.variation();
                Step::Generalize { goal, with: self.instantiation(&to), to }
            }
            11 | 12 => Step::Alter { goal, to: self.variation() },
            13 => {
                let original = Some((0, self.inputs(self.state.problem().goals().first()?)));
                Step::Disprove { goal, values: self.inputs(self.equation), original }
            }
            14 => Step::Completeness,
            15 | 30 => Step::CaseConstraint { goal, on: self.comparison() },
            16 | 31 => Step::CaseVariable { goal, on: self.rng.choice(self.equation.vars())? },
            17 if self.rng.u8(..4) > 0 => Step::Assume {
                property: self.rng.choice([Property::Termination, Property::Confluence])?,
            },
            17 if self.rng.bool() => Step::Measure {
                ranks: Vec::new(),
                certificate: self.state.certificate().unwrap_or_default(),
            },
            17 => Step::Restrict { evidence: self.state.properties().evidence().clone() },
            18 => Step::Abstract { goal, at: self.call()? },
            19 if !self.data().is_empty() => Step::InductOnData { goal, on: self.data() },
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
                let assumed = self.state.hypotheses().iter().map(|known| &known.equation);
                let facts =
                    assumed.chain(self.state.theorems().iter().map(|known| &known.equation));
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

    /// Mostly by a rule of the call's symbol, with its fresh variables left to the solver.
    fn simplification(&mut self, goal: usize) -> Option<Step> {
        let at = self.call()?;
        let own = self.state.system().rules_for(self.equation.at(&at)?.symbol()?);
        let own = self.rng.choice(own.cloned().collect_vec());
        let rule = if self.rng.u8(..4) == 0 { self.rule() } else { own }?;
        let with = if self.rng.u8(..3) == 0 {
            self.instantiation(&rule.to_equation())
        } else {
            FreshNames::avoiding(&self.equation.vars()).renaming(&rule.fresh_vars())
        };
        Some(Step::Simplify { goal, at, rule, with })
    }

    /// A guess at what a function of the goal gives.
    fn summary(&mut self) -> Option<Summary> {
        let system = self.state.system();
        let call = general_call(system, self.equation.at(&self.call()?)?.symbol()?);
        let mut names = FreshNames::avoiding(&call.vars());
        let mut result = |sort: &Sort| Term::var(names.fresh(&Var::new("r", sort.clone())));
        let pattern = match self.rng.choice(system.constructors_of(call.sort())) {
            Some(root) => Term::app(root, root.params().iter().map(result).collect()),
            None => result(call.sort()),
        };
        let parts = pattern.subterms().filter(|part| part.is_theory());
        let holds = self.rng.choice(parts.collect_vec()).map_or(Term::bool(true), |part| {
            let others = small_terms(system, part.sort(), true, 2).into_iter();
            let others =
                others.chain(call.args().iter().filter(|a| a.sort() == part.sort()).cloned());
            let other = self.rng.choice(others.collect_vec()).expect("a theory sort has values");
            let op = self.rng.choice([Op::Eq, Op::Le, Op::Ge]).expect("there are three");
            Term::try_op(op, vec![part.clone(), other]).unwrap_or(Term::bool(true))
        });
        Some(Summary {
            call,
            requires: Term::bool(true),
            results: vec![ResultCase { pattern, holds }],
        })
    }

    /// The goal with a new variable for a part of it, which may mention the index of a quantifier.
    fn loosened(&mut self) -> Option<Equation> {
        let parts = self.equation.parts().into_iter().flat_map(Term::subterms);
        let (closed, open): (Vec<&Term>, Vec<&Term>) = parts.partition(|part| part.is_closed());
        let old = self.rng.choice(if open.is_empty() { closed } else { open })?;
        let new = Term::var(self.new_var(old.sort()));
        let mut replace = |part: &Term| (part == old && self.rng.u8(..3) > 0).then(|| new.clone());
        Some(self.equation.map(|part| part.rewrite(&mut replace)))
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
        let theorems = self.state.theorems().iter().flat_map(|theorem| theorem.forms());
        let assumed = self.state.hypotheses().iter().map(|known| &known.equation);
        let others = theorems
            .chain(assumed)
            .chain([self.equation])
            .flat_map(|e| Side::BOTH.map(|side| e.oriented(side)));
        let known =
            self.state.system().rules().iter().chain(self.state.oriented_hypotheses()).cloned();
        self.rng.choice(known.chain(others).collect_vec())
    }

    fn new_var(&mut self, sort: &Sort) -> Var {
        let like = Var::new(["w", "v", "x", "#1"][self.rng.usize(..4)], sort.clone());
        self.state.fresh(&mut FreshNames::avoiding(&self.equation.vars()), &like)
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
        match self.rng.u8(..7) {
            6 => self.loosened().unwrap_or_else(|| equation.clone()),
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
