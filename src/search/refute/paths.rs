//! Symbolic execution along the paths of tested inputs, to find inputs for the paths beside them.
//!
//! Nothing here has to be exact: whatever the solver proposes is then run like any other input.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::runner::Runner;
use crate::search::budget;
use crate::smt::{Satisfiability, Smt};
use crate::system::{Equation, Rule, System};
use crate::term::{Op, Substitution, Term, Valuation, Value, Var, match_modulo, value_equalities};
use crate::theory::{calculate, evaluate};

const MOST_QUESTIONS: usize = 120;
const MOST_UNDECIDED: usize = 4;
const MOST_PATHS: usize = 120;
const STEPS_ON_A_PATH: usize = 400;
const MOST_CONDITIONS: usize = 120;
/// A larger calculation is replaced by its value.
const LARGEST_CALCULATION: usize = 150;
const QUESTIONS_FOR_A_RULE: usize = 6;
const STEPS_FOR_A_PROPOSAL: u64 = 100_000;

pub(super) fn explore(system: &System, equation: &Equation, runner: &mut Runner<'_>, smt: &Smt) {
    let stride = (runner.finished.len() / 40).max(1);
    let starts = runner.finished.iter().take(20).chain(runner.finished.iter().step_by(stride));
    let mut pending: VecDeque<Substitution> = starts.cloned().collect();
    let mut explorer = Explorer { smt, asked: FxHashSet::default(), undecided: 0 };
    let mut attention: FxHashMap<*const Rule, usize> = FxHashMap::default();
    for _ in 0..MOST_PATHS {
        let Some(inputs) = pending.pop_front().filter(|_| !runner.is_done()) else { return };
        let mut path = SymbolicRun::new(system, &inputs);
        let general = equation.substitute(&path.shapes);
        let theory = general.constraint.conjuncts().iter().filter(|clause| clause.is_theory());
        path.conditions.extend(theory.cloned());
        let results = path.run(&general.left).zip(path.run(&general.right));
        let mut questions = Vec::new();
        for (rule, depth, condition) in &path.turns {
            let asked = attention.entry(std::ptr::from_ref(*rule)).or_default();
            let question = Term::and(path.conditions[..*depth].iter().chain([condition]).cloned());
            if *asked < QUESTIONS_FOR_A_RULE && !explorer.asked.contains(&question) {
                *asked += 1;
                questions.push(question);
            }
        }
        if let Some((left, right)) = results.filter(|(left, right)| left != right) {
            let differs = differs(&left, &right);
            questions.insert(0, Term::and(path.conditions.iter().cloned().chain([differs])));
        }
        for question in questions {
            let Some(model) = explorer.solve(question).filter(|_| !runner.is_done()) else {
                continue;
            };
            let proposal = path.inputs_for(model);
            if satisfies(system, equation, &proposal, smt) {
                runner.try_one(proposal.clone(), STEPS_FOR_A_PROPOSAL);
                pending.push_front(proposal);
            }
        }
    }
}

fn satisfies(system: &System, equation: &Equation, inputs: &Substitution, smt: &Smt) -> bool {
    let mut evaluator = crate::system::eval::Evaluator::new(system, smt.deadline());
    evaluator.evaluate_with(&equation.constraint, inputs, STEPS_FOR_A_PROPOSAL)
        == Ok(Term::bool(true))
}

/// The condition under which two results differ.
fn differs(a: &Term, b: &Term) -> Term {
    value_equalities(a, b)
        .map_or(Term::bool(true), |equalities| Term::or(equalities.iter().map(Term::negated)))
}

struct Explorer<'a> {
    smt: &'a Smt,
    asked: FxHashSet<Term>,
    undecided: usize,
}

impl Explorer<'_> {
    fn solve(&mut self, question: Term) -> Option<Valuation> {
        let is_spent = self.asked.len() >= MOST_QUESTIONS || self.undecided >= MOST_UNDECIDED;
        if is_spent || !self.asked.insert(question.clone()) {
            return None;
        }
        match self.smt.with_patience(budget::PATH_PATIENCE, || self.smt.satisfy(&question)) {
            Satisfiability::Sat(model) => return Some(model),
            Satisfiability::Unsat => {}
            Satisfiability::Unknown => self.undecided += 1,
        }
        None
    }
}

/// One run, with a variable in the place of each value in its inputs.
struct SymbolicRun<'a> {
    system: &'a System,
    shapes: Substitution,
    values: Valuation,
    conditions: Vec<Term>,
    /// Rules that were not taken: after so many conditions, each would need one more.
    turns: Vec<(&'a Rule, usize, Term)>,
    steps_left: usize,
}

impl<'a> SymbolicRun<'a> {
    fn new(system: &'a System, inputs: &Substitution) -> Self {
        let mut values = Valuation::new();
        let mut shape = |input: &Term| {
            input.rewrite(&mut |part| {
                let value = part.as_value()?;
                let var = Var::internal("input", values.len(), part.sort());
                values.insert(var.clone(), value.clone());
                Some(Term::var(var))
            })
        };
        let shapes = inputs.iter().map(|(var, input)| (var.clone(), shape(input))).collect();
        let (conditions, turns) = (Vec::new(), Vec::new());
        Self { system, shapes, values, conditions, turns, steps_left: STEPS_ON_A_PATH }
    }

    fn inputs_for(&self, model: Valuation) -> Substitution {
        let values = self.values.clone().into_iter().chain(model);
        let values: Substitution = values.map(|(var, value)| (var, Term::value(value))).collect();
        self.shapes.iter().map(|(var, shape)| (var.clone(), shape.substitute(&values))).collect()
    }

    fn run(&mut self, term: &Term) -> Option<Term> {
        if term.is_theory() {
            return self.kept_small(term);
        }
        if term.size() > STEPS_ON_A_PATH * 10 || term.children().len() != term.args().len() {
            return None;
        }
        let args = term.args().iter().map(|arg| self.run(arg)).collect::<Option<_>>()?;
        let term = term.with_args(args);
        if !self.system.is_call(&term) {
            return if term.is_theory() { self.kept_small(&term) } else { Some(term) };
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let reduct = self.step(&term).filter(|_| self.conditions.len() <= MOST_CONDITIONS)?;
        self.run(&reduct)
    }

    fn kept_small(&self, calculation: &Term) -> Option<Term> {
        if calculation.size() > LARGEST_CALCULATION {
            return evaluate(calculation, &self.values).ok().map(Term::value);
        }
        Some(calculate(calculation))
    }

    fn step(&mut self, call: &Term) -> Option<Term> {
        let mut taken = None;
        for rule in self.system.rules_for(call.symbol()?) {
            let Some((condition, reduct)) = application(rule, call) else { continue };
            match evaluate(&condition, &self.values) {
                Ok(Value::Bool(true)) if taken.is_none() => taken = Some((condition, reduct)),
                _ if condition.is_ground() => {}
                _ => self.turns.push((rule, self.conditions.len(), condition)),
            }
        }
        let (condition, reduct) = taken?;
        self.conditions.extend(Some(condition).filter(|condition| !condition.is_ground()));
        Some(reduct)
    }
}

/// When `rule` applies to `call`, and what it gives.
fn application(rule: &Rule, call: &Term) -> Option<(Term, Term)> {
    let (mut matcher, mut deferred) = (Substitution::new(), Vec::new());
    if !match_modulo(&rule.left, call, &mut matcher, &mut deferred) {
        return None;
    }
    for sides in rule.guard.conjuncts().iter().filter_map(|clause| clause.operands(&Op::Eq)) {
        for (name, term) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            if let Some(var) = name.as_var().filter(|var| !matcher.contains_key(var))
                && term.vars().iter().all(|var| matcher.contains_key(var))
            {
                matcher.insert(var.clone(), term.substitute(&matcher));
            }
        }
    }
    for var in rule.fresh_vars() {
        let simplest = Term::value(Value::default_of(&var.sort)?);
        matcher.try_bind(&var, &simplest);
    }
    let equalities =
        deferred.iter().map(|(part, subject)| part.substitute(&matcher).equals(subject));
    let condition = Term::and(equalities.chain([rule.guard.substitute(&matcher)]));
    condition.is_theory().then(|| (calculate(&condition), rule.right.substitute(&matcher)))
}
