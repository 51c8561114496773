//! A pair of loop heads with the invariant guessed for it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::alignment::Heads;
use super::nest::Focus;
use super::runs::Simulator;
use crate::kernel::ProofState;
use crate::search::guess::{Gauge, Sample, Table};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Op, Position, Side, Sort, Substitution, Term, Var, match_into};
use crate::theory;

/// Guesses from fewer samples than this are mostly accidents.
pub const FEW_SAMPLES: usize = 12;

pub struct Junction {
    pub pair: Heads,
    /// Both sides, with a new variable in each hole. A side that is not run stays as in the goal.
    pub sides: [Term; 2],
    /// The goal's variables, which keep their input values, and then those of the holes.
    pub vars: Vec<Var>,
    pub inputs: BTreeSet<Var>,
    pub samples: Vec<Sample>,
    /// The invariant. Each clause holds in every sample.
    pub clauses: Vec<Term>,
    /// Clauses that came from the paths into and out of this node rather than from its samples.
    pub hints: Vec<Term>,
    /// The quantified clauses that such paths know. Here they may hold of another range.
    pub themes: Vec<Term>,
    pub rejected: FxHashSet<Term>,
}

impl Junction {
    pub fn new(pair: Heads, goal: &Equation, state: &ProofState, runner: &Simulator) -> Self {
        let inputs = goal.vars();
        let mut names = FreshNames::avoiding(&inputs);
        let mut vars: Vec<Var> = inputs.iter().cloned().collect();
        let sides = Side::BOTH.map(|side| {
            let Some(station) = pair[side as usize] else {
                return goal.side(side).clone();
            };
            runner.program.skeleton(
                runner.stations.borrow().skeleton(station),
                &mut |parent, hole| {
                    let parameter = parent.and_then(|(symbol, index)| {
                        state
                            .system()
                            .rules_for(symbol)
                            .find_map(|rule| rule.left.args()[index].as_var())
                    });
                    let like =
                        Var::new(parameter.map_or("result", |var| &var.name), hole.sort().clone());
                    vars.push(state.fresh(&mut names, &like));
                    Term::from(&vars[vars.len() - 1])
                },
            )
        });
        // What the goal assumes of the result of its left side is still so of that side here.
        let conditions = goal.constraint.conjuncts().iter().filter(|clause| {
            pair[0].is_some() && !clause.is_theory() && clause.contains(&goal.left)
        });
        let hints = conditions.map(|clause| clause.replace_all(&goal.left, &sides[0])).collect();
        let (samples, clauses) = (Vec::new(), vec![Term::bool(false)]);
        let (themes, rejected) = Default::default();
        Self { pair, sides, vars, inputs, samples, clauses, hints, themes, rejected }
    }

    pub fn holes(&self) -> &[Var] {
        &self.vars[self.inputs.len()..]
    }

    /// The sides that are not run.
    pub fn waiting_sides(&self) -> impl Iterator<Item = &Term> {
        self.sides.iter().zip(self.pair).filter(|(_, at)| at.is_none()).map(|(side, _)| side)
    }

    /// What the holes stand for in `sides`, which have this node's stations.
    pub fn filling(&self, sides: [Option<&Term>; 2]) -> Substitution {
        let mut filling = Substitution::new();
        for side in (0..2).filter(|side| self.pair[*side].is_some()) {
            sides[side].map(|term| match_into(&self.sides[side], term, &mut filling));
        }
        filling
    }

    /// The sample in which the variables are `terms`, evaluated in `within`.
    pub fn sample(
        &self,
        terms: &Substitution,
        within: &Sample,
        runner: &Simulator,
    ) -> Option<Sample> {
        let evaluated = |var: &Var| {
            Some((var.clone(), runner.result(terms.get(var).unwrap_or(&var.into()), within)?))
        };
        self.vars.iter().map(evaluated).collect::<Option<Substitution>>().map(Sample::new)
    }

    /// The equation to prove here. A hole that equals a variable, or a term over the inputs, is written so.
    pub fn claim(&self) -> Equation {
        let mut merged = Substitution::new();
        for clause in &self.clauses {
            if let Some((hole, other)) = self.as_merger(clause)
                && !merged.contains_key(hole)
                && other.substitute(&merged).as_var() != Some(hole)
            {
                merged.eliminate(hole.clone(), other.substitute(&merged));
            }
        }
        let [left, right] = self.sides.each_ref().map(|side| side.substitute(&merged));
        Equation::new(left, right, self.invariant(&merged))
    }

    pub fn as_merger<'t>(&self, clause: &'t Term) -> Option<(&'t Var, &'t Term)> {
        let [hole, other] = clause.operands(&Op::Eq)? else { return None };
        let is_simple =
            other.as_var().is_some() || other.is_theory() && other.vars().is_subset(&self.inputs);
        Some((hole.as_var().filter(|var| is_simple && !self.inputs.contains(var))?, other))
    }

    /// The invariant for these terms, without the clauses that become `t = t`.
    pub fn invariant(&self, terms: &Substitution) -> Term {
        let is_trivial =
            |clause: &Term| clause.operands(&Op::Eq).is_some_and(|sides| sides[0] == sides[1]);
        Term::and(
            self.clauses.iter().map(|clause| clause.substitute(terms)).filter(|c| !is_trivial(c)),
        )
    }

    /// The outermost calls of the sides that are run: each round makes them cheaper.
    pub fn measure(&self, runner: &Simulator) -> Vec<Position> {
        let claim = Equation::new(self.sides[0].clone(), self.sides[1].clone(), Term::bool(true));
        let is_call = |(at, term): &(Position, &Term)| {
            self.pair[at.side as usize].is_some() && runner.program.system.is_call(term)
        };
        let calls: Vec<Position> = claim.places().filter(is_call).map(|(at, _)| at).collect();
        let is_inside = |at: &Position| {
            calls.iter().any(|c| c != at && c.side == at.side && at.path.starts_with(&c.path))
        };
        calls.iter().filter(|at| !is_inside(at)).cloned().collect()
    }

    /// The rules of the loops that the sides stand at, over this node's variables.
    pub fn rules(&self, runner: &Simulator) -> Vec<Rule> {
        let mut rules = Vec::new();
        for side in (0..2).filter(|side| self.pair[*side].is_some()).map(|side| &self.sides[side]) {
            let Focus::Loop(path) = runner.program.focus(side) else { continue };
            let instances = side
                .at(&path)
                .into_iter()
                .flat_map(|call| runner.program.system.instances_at(call));
            rules.extend(instances.map(|(_, instance)| instance));
        }
        rules
    }

    /// Drops the linear bounds that follow from the other linear clauses.
    pub fn drop_implied_bounds(&mut self, smt: &Smt) {
        let is_simple = |clause: &Term| {
            clause.args().len() == 2
                && clause.args().iter().all(|side| *side.sort() == Sort::Int && is_linear(side))
        };
        for index in (0..self.clauses.len()).rev() {
            let bound = self.clauses[index].clone();
            let others = self.clauses.iter().filter(|other| **other != bound && is_simple(other));
            if is_simple(&bound)
                && bound.operator() != Some(&Op::Eq)
                && smt.implies(&Term::and(others.cloned()), &bound)
            {
                self.clauses.remove(index);
            }
        }
    }

    /// Adds the `hints` that hold in the samples and are new. Returns whether there were any.
    pub fn consider(&mut self, hints: impl IntoIterator<Item = Term>, runner: &Simulator) -> bool {
        let before = self.clauses.len();
        for hint in hints.into_iter().map(|hint| theory::simplify(&hint)) {
            let is_new = !self.rejected.contains(&hint)
                && !self.hints.contains(&hint)
                && !self.clauses.contains(&hint);
            let is_plain = !hint.is_ground() && !runner.program.has_loop(&hint);
            if is_new && is_plain && Table::new(&self.samples, runner).holds(&hint) {
                self.hints.push(hint.clone());
                self.clauses.push(hint);
            }
        }
        self.clauses.len() > before
    }
}

/// Whether `term` is a linear combination of variables and sizes.
pub fn is_linear(term: &Term) -> bool {
    term.subterms().all(|part| match part.operator() {
        Some(Op::Mul) => part.args().iter().any(Term::is_ground),
        Some(op) => matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Size),
        None => part.symbol().is_none(),
    })
}
