//! Choosing the unfoldings and instances for a Deduce step.

mod instances;
mod unfold;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Case;
use super::matching::Views;
use super::recursion::Recursion;
use crate::kernel::{Instance, ProofState, Step};
use crate::search::budget::lemmas::{FACTS_PER_UNFOLDING, GATHERING_ROUNDS, LARGEST_CALL};
use crate::smt::{Claim, Smt};
use crate::system::Equation;
use crate::term::{Op, Sort, Term};
use crate::theory::{Polynomial, simplify};

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Facts {
    pub unfold: Vec<Term>,
    pub using: Vec<Instance>,
}

impl Facts {
    pub fn into_step(self, goal: usize) -> Step {
        Step::Deduce { goal, unfold: self.unfold, using: self.using }
    }

    pub fn add_unfolding(&mut self, call: Term) {
        self.unfold.extend((!self.unfold.contains(&call)).then_some(call));
    }

    pub fn add_instance(&mut self, instance: Instance) {
        self.using.extend((!self.using.contains(&instance)).then_some(instance));
    }

    pub fn extend(&mut self, other: Self) {
        other.unfold.into_iter().for_each(|call| self.add_unfolding(call));
        other.using.into_iter().for_each(|instance| self.add_instance(instance));
    }

    pub fn instances(&self) -> impl Iterator<Item = Equation> {
        self.using.iter().map(|used| used.equation.substitute(&used.with))
    }

    /// The claim that `goal` follows from these.
    pub fn claim(&self, state: &ProofState, goal: &Equation) -> Claim {
        let mut instances: Vec<Equation> = self.instances().collect();
        // Deduce reads a last instance with the goal's own sides as the way to close it.
        let own = instances.pop_if(|last| (&last.left, &last.right) == (&goal.left, &goal.right));
        let shown = own.map_or_else(|| goal.left.equals(&goal.right), |own| state.premises(&own));
        let formulas = instances.iter().map(|fact| state.statement(fact));
        let given = Term::and([state.premises(goal)].into_iter().chain(formulas));
        state.deduction(&given, &self.unfold, &shown)
    }

    /// The unfoldings are counted first.
    pub fn without(&self, index: usize) -> Self {
        let mut fewer = self.clone();
        match index.checked_sub(self.unfold.len()) {
            Some(index) => drop(fewer.using.remove(index)),
            None => drop(fewer.unfold.remove(index)),
        }
        fewer
    }

    pub fn len(&self) -> usize {
        self.unfold.len() + self.using.len()
    }
}

/// `term` with one spelling for each polynomial.
fn normal(term: &Term) -> Term {
    fn respelt(term: &Term) -> Term {
        let term = term.map_args(respelt);
        let is_polynomial = matches!(term.operator(), Some(Op::Add | Op::Sub | Op::Mul));
        if !is_polynomial || *term.sort() != Sort::Int {
            return term;
        }
        Some(Polynomial::of(&term).to_term())
            .filter(|new| new.size() <= term.size())
            .unwrap_or(term)
    }
    respelt(&simplify(term))
}

/// How far facts are sought. Helpers and recursion on known constructors are always followed.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    /// Of guarded recursion, one inside another.
    pub unfoldings: usize,
    /// Of lemmas, each for a call that the one before brings in.
    pub instances: usize,
}

impl Depth {
    /// From few facts to many. The solver is the surer the fewer it gets.
    pub const STAGES: [Self; 4] = [
        Self { unfoldings: 1, instances: 1 },
        Self { unfoldings: 1, instances: 2 },
        Self { unfoldings: 2, instances: 3 },
        Self { unfoldings: 3, instances: 3 },
    ];
}

/// How far a call is from the goal's own.
#[derive(Clone, Copy, Default)]
struct Age {
    unfoldings: usize,
    instances: usize,
    /// Whether the call comes from an instance of a hypothesis.
    is_assumed: bool,
}

/// The calls that a goal leads to, and the facts about them.
pub(super) struct Gathering<'a> {
    recursion: &'a Recursion<'a>,
    case: &'a Case,
    reach: Depth,
    calls: Vec<Term>,
    ages: FxHashMap<Term, Age>,
    views: Views,
    pub facts: Facts,
    instantiated: FxHashSet<Equation>,
    has_grown: bool,
    /// Whether a hypothesis fits one of the smaller calls.
    pub has_descended: bool,
}

impl<'a> Gathering<'a> {
    pub fn new(
        recursion: &'a Recursion<'a>,
        case: &'a Case,
        lemmas: &[&Equation],
        reach: Depth,
        smt: &Smt,
    ) -> Self {
        let mut this = Self {
            calls: Vec::new(),
            ages: FxHashMap::default(),
            views: Views::default(),
            facts: Facts::default(),
            instantiated: FxHashSet::default(),
            has_grown: false,
            has_descended: false,
            recursion,
            case,
            reach,
        };
        let equation = case.goal().equation.map(normal);
        // The smaller calls come from one unfolding already.
        let once = Age { unfoldings: 1, ..Age::default() };
        let smaller = case.smaller_calls().into_iter().filter(|call| recursion.is_head_call(call));
        smaller.for_each(|call| this.add(&normal(call), once));
        equation.parts().into_iter().for_each(|part| this.add(part, Age::default()));
        for sides in equation.constraint.conjuncts().iter().filter_map(|c| c.operands(&Op::Eq)) {
            this.equate(&sides[0], &sides[1]);
        }
        let mut lemmas = lemmas.to_vec();
        let mut descents = Vec::new();
        let hypotheses = case.state.hypotheses().iter().enumerate();
        for (index, hypothesis) in hypotheses.filter(|(_, known)| !known.is_adopted()) {
            if case.state.is_independent(index, case.goal()) {
                lemmas.push(&hypothesis.equation);
            } else {
                let found = case.descents(index, smt).into_iter();
                descents.extend(found.map(|found| (&hypothesis.equation, found)));
            }
        }
        this.has_descended = !descents.is_empty();
        for _ in 0..GATHERING_ROUNDS {
            this.has_grown = false;
            this.unfold_all();
            for (equation, start) in &descents {
                for found in this.closest(equation, start.clone()) {
                    this.instantiate(equation, found.with, Age { is_assumed: true, ..once });
                }
            }
            this.unfold_all();
            let known = this.calls.len();
            lemmas.iter().for_each(|lemma| this.apply_lemma(lemma, known));
            if !this.has_grown || this.is_full() {
                break;
            }
        }
        this
    }

    pub fn is_full(&self) -> bool {
        self.facts.len() >= FACTS_PER_UNFOLDING * self.reach.unfoldings
    }

    fn add(&mut self, term: &Term, age: Age) {
        if term.is_theory() || self.ages.contains_key(term) {
            return;
        }
        term.children().iter().for_each(|child| self.add(child, age));
        if self.recursion.system.is_call(term) && term.size() <= LARGEST_CALL {
            self.ages.insert(term.clone(), age);
            self.calls.push(term.clone());
            self.has_grown = true;
        }
    }

    fn equate(&mut self, a: &Term, b: &Term) {
        for (term, view) in [(a, b), (b, a)] {
            if term.as_var().is_some() || self.recursion.system.is_call(term) {
                self.has_grown |= self.views.add(term, view);
            }
        }
    }

    fn is_call(&self, term: &Term) -> bool {
        self.recursion.system.is_call(term)
    }
}
