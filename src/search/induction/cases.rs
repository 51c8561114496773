//! Goals in scratch proof states, and the steps that split them.
//!
//! Steps are recorded for goal 0, which is where each case stands once those before it are closed.

use std::rc::Rc;

use itertools::Itertools;

use super::matching::Match;
use super::recursion::Recursion;
use crate::kernel::{Goal, Hypothesis, InductionHypothesis, ProofState, Step};
use crate::search::budget::lemmas::MOST_DESCENTS;
use crate::smt::{Smt, Validity};
use crate::system::Equation;
use crate::term::{Position, Side, Term, Var, match_modulo};

#[derive(Clone)]
pub(super) struct Case {
    pub state: ProofState,
    index: usize,
    /// The steps that lead here, each with the number that its goal really had.
    way: Vec<Rc<Step>>,
}

/// Steps on a case, and the cases that they leave.
pub(super) struct Split {
    pub steps: Vec<Step>,
    pub cases: Vec<Case>,
}

impl Case {
    pub fn at(state: &ProofState, index: usize) -> Option<Self> {
        (index < state.goals().len()).then(|| Self { state: state.clone(), index, way: Vec::new() })
    }

    /// The only goal of a new derivation.
    pub fn opening(state: &ProofState, equation: &Equation, smt: &Smt) -> Option<Self> {
        let step = Step::Lemma { equations: vec![equation.clone()] };
        Some(Self { state: state.apply(&step, smt).ok()?, index: 0, way: vec![Rc::new(step)] })
    }

    pub fn way(&self) -> Vec<Step> {
        self.way.iter().map(|step| Step::clone(step)).collect()
    }

    pub fn goal(&self) -> &Goal {
        &self.state.goals()[self.index]
    }

    /// The innermost induction that this is a case of.
    pub fn hypothesis(&self) -> Option<&InductionHypothesis> {
        Some(&self.state.hypotheses()[self.goal().inductions().next_back()?])
    }

    /// The calls to which hypotheses may be applied, innermost first.
    pub fn smaller_calls(&self) -> Vec<&Term> {
        self.goal().inductions().rev().flat_map(|index| self.calls_below(index)).collect()
    }

    /// Those that take fewer steps than the measure of the hypothesis at `index`.
    pub fn calls_below(&self, index: usize) -> Vec<&Term> {
        let places = self.goal().smaller_terms(index).iter().flat_map(Term::places);
        places.map(|(_, term)| term).filter(|term| self.state.system().is_call(term)).collect()
    }

    /// The matches of the hypothesis at `index` that make its measure smaller than the goal's.
    pub fn descents(&self, index: usize, smt: &Smt) -> Vec<Match> {
        let (system, measure) = (self.state.system(), &self.state.hypotheses()[index].measure);
        let is_on_data = measure.iter().all(|part| part.as_var().is_some());
        let whole = self.goal().smaller_terms(index);
        let smaller = match self.goal().inductions().contains(&index) {
            _ if is_on_data => whole.iter().flat_map(Term::subterms).collect(),
            true => self.calls_below(index),
            false => self.smaller_calls(),
        };
        let descent = |parts: Vec<&Term>| {
            if parts.iter().array_combinations().any(|[a, b]| a.contains(b) || b.contains(a))
                || is_on_data && parts.iter().all(|part| whole.contains(part))
            {
                return None;
            }
            let mut found = Match::default();
            measure.iter().zip(parts).try_for_each(|(measure, part)| {
                match_modulo(measure, part, &mut found.with, &mut found.loose).then_some(())
            })?;
            if found.loose.iter().any(|(_, term)| system.has_call(term)) {
                return None;
            }
            let mut found = found.settled()?;
            let loose =
                found.loose.drain(..).map(|(part, t)| part.substitute(&found.with).equals(&t));
            let equalities = Term::and(loose.collect::<Vec<Term>>());
            let claim = || system.claim(&self.goal().equation.constraint, &equalities);
            (equalities.as_bool() == Some(true) || smt.decide(&claim()) == Validity::Valid)
                .then_some(found)
        };
        let choices = smaller.into_iter().unique().permutations(measure.len());
        choices.take(MOST_DESCENTS).filter_map(descent).collect()
    }

    pub fn position_of(&self, call: &Term) -> Option<Position> {
        self.goal().equation.places().find(|(_, term)| *term == call).map(|(at, _)| at)
    }

    pub fn is_basic(&self, call: &Term) -> bool {
        !call.args().iter().any(|arg| self.state.system().has_call(arg))
    }

    /// Takes a step that leaves one goal.
    fn take(
        &mut self,
        step: impl Fn(usize) -> Step,
        steps: &mut Vec<Step>,
        smt: &Smt,
    ) -> Option<()> {
        let taken = step(self.index);
        self.state = self.state.apply(&taken, smt).ok()?;
        self.way.push(Rc::new(taken));
        steps.push(step(0));
        Some(())
    }

    /// Names the calls inside the call at `at`, so that it becomes basic.
    fn name_arguments(&mut self, at: &Position, steps: &mut Vec<Step>, smt: &Smt) -> Option<()> {
        loop {
            let places = self.goal().equation.at(at)?.places();
            let inner =
                places.iter().rev().skip(1).find(|(_, t)| self.state.system().awaits_evaluation(t));
            let Some((path, call)) = inner else {
                return Some(());
            };
            let at = Position { side: at.side, path: [at.path.as_slice(), path].concat() };
            let like = Var::new("r", call.sort().clone());
            let name = self.state.fresh(&mut self.goal().names(), &like);
            self.take(|goal| Step::Name { goal, at: at.clone(), name: name.clone() }, steps, smt)?;
        }
    }

    pub fn expand(&self, at: &Position, smt: &Smt) -> Option<Split> {
        self.clone().expand_after(at, Vec::new(), smt)
    }

    /// Induction on the steps of the call at `at`, with its first step taken.
    pub fn induct(&self, at: &Position, smt: &Smt) -> Option<Split> {
        let (mut case, mut steps) = (self.clone(), Vec::new());
        case.name_arguments(at, &mut steps, smt)?;
        case.take(|goal| Step::Induct { goal, on: vec![at.clone()] }, &mut steps, smt)?;
        case.expand_after(at, steps, smt)
    }

    /// Induction on the data in `vars`, with a case for each constructor of the first.
    pub fn induct_on_data(&self, vars: Vec<Var>, smt: &Smt) -> Option<Split> {
        let (mut case, mut steps, first) = (self.clone(), Vec::new(), vars.first()?.clone());
        case.take(|goal| Step::InductOnData { goal, on: vars.clone() }, &mut steps, smt)?;
        case.branch(|goal| Step::CaseVariable { goal, on: first.clone() }, steps, smt)
    }

    pub fn split(&self, on: Var, smt: &Smt) -> Option<Split> {
        self.clone().branch(|goal| Step::CaseVariable { goal, on: on.clone() }, Vec::new(), smt)
    }

    fn expand_after(mut self, at: &Position, mut steps: Vec<Step>, smt: &Smt) -> Option<Split> {
        self.name_arguments(at, &mut steps, smt)?;
        let step = |goal| Step::Expand { goal, at: at.clone(), hypothesis: Hypothesis::Omit };
        self.branch(step, steps, smt)
    }

    /// Takes a step that may leave any number of goals.
    fn branch(
        mut self,
        step: impl Fn(usize) -> Step,
        mut steps: Vec<Step>,
        smt: &Smt,
    ) -> Option<Split> {
        let (count, depth) = (self.state.goals().len(), self.state.lemma_depth());
        self.take(step, &mut steps, smt)?;
        let made =
            if self.state.lemma_depth() < depth { 0 } else { self.state.goals().len() + 1 - count };
        let cases = (0..made).map(|offset| Self { index: self.index + offset, ..self.clone() });
        Some(Split { steps, cases: cases.collect() })
    }

    /// A basic call to a helper behind which recursion starts. Taking data apart would make the goal
    /// too special to serve as a hypothesis, so that is a last resort.
    pub fn wrapper(&self, recursion: &Recursion<'_>) -> Option<Position> {
        let has_measure = !self.measures(recursion).is_empty();
        let splits_data = |call: &Term| {
            let mut rules = call.symbol().into_iter().flat_map(|s| recursion.system.rules_for(s));
            rules.any(|rule| {
                let mut pairs = rule.left.args().iter().zip(call.args());
                pairs.any(|(pattern, arg)| pattern.symbol().is_some() && arg.as_var().is_some())
            })
        };
        let is_wrapper = |term: &Term| {
            recursion.hides_a_head(term)
                && self.is_basic(term)
                && !(has_measure && splits_data(term))
        };
        self.goal().equation.places().find(|(_, term)| is_wrapper(term)).map(|(at, _)| at)
    }

    /// A helper through which the measured function calls itself.
    pub fn continuation(&self, recursion: &Recursion<'_>) -> Option<Position> {
        let measure = self.hypothesis()?.measure.first()?;
        let continues =
            |call: &&Term| recursion.is_helper_call(call) && recursion.in_one_cycle(call, measure);
        self.smaller_calls().into_iter().filter(continues).find_map(|call| self.position_of(call))
    }

    /// The calls to try induction on: basic ones first, and of those the ones on plain variables.
    pub fn measures(&self, recursion: &Recursion<'_>) -> Vec<Position> {
        let mut found: Vec<(Position, &Term)> = Vec::new();
        for (at, call) in self.goal().equation.places() {
            if recursion.is_head_call(call) && found.iter().all(|(_, other)| *other != call) {
                found.push((at, call));
            }
        }
        found.sort_by_key(|(at, call)| {
            let fixed = call.args().iter().filter(|arg| arg.as_var().is_none()).count();
            (!self.is_basic(call), fixed, at.side == Side::Right)
        });
        found.into_iter().map(|(at, _)| at).collect()
    }
}
