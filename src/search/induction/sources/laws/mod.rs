//! Conjectures about the runs of recursive functions: fitted laws, and generalizations of a goal.

mod describe;
mod family;
mod generalize;
mod remainder;

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::is_plausible;
use crate::search::budget::lemmas::{
    CONFIRMING_TESTS, LARGEST_CONJECTURE, MOST_CALLS_DESCRIBED, STEPS_OF_A_TERM,
};
use crate::search::induction::cases::Case;
use crate::search::induction::facts::{Depth, Gathering};
use crate::search::induction::pool::{Conjecture, Inspiration, canonical};
use crate::search::induction::recursion::Recursion;
use crate::search::refute;
use crate::smt::Smt;
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Op, Side, Sort, Substitution, Term};
use crate::theory::simplify;

const LARGE_SCALE: usize = 300;

pub struct Guesser<'a> {
    system: &'a System,
    recursion: &'a Recursion<'a>,
    smt: &'a Smt,
    evaluator: Evaluator<'a>,
    verdicts: FxHashMap<Equation, bool>,
    about: FxHashMap<Equation, Rc<[Conjecture]>>,
    /// The closed forms of calls with constant arguments.
    rows: FxHashMap<Term, Vec<Equation>>,
}

impl<'a> Guesser<'a> {
    pub fn new(system: &'a System, recursion: &'a Recursion<'a>, smt: &'a Smt) -> Self {
        Self {
            evaluator: Evaluator::new(system, smt.deadline()),
            verdicts: FxHashMap::default(),
            about: FxHashMap::default(),
            rows: FxHashMap::default(),
            system,
            recursion,
            smt,
        }
    }

    /// Conjectures about the calls in `equation`, and more general forms of it.
    pub fn about(&mut self, equation: &Equation) -> Rc<[Conjecture]> {
        if let Some(known) = self.about.get(equation) {
            return known.clone();
        }
        let plain = equation.map(|part| self.recursion.plain_form(part));
        let calls = plain.places().map(|(_, term)| term).filter(|t| self.recursion.is_head_call(t));
        let calls: Vec<&Term> = calls.unique().take(MOST_CALLS_DESCRIBED).collect();
        let families = self.families(&plain, &calls);
        let mut found =
            Inspiration::Generalization.of(self.generalizations(&plain, &families)).collect_vec();
        for family in &families {
            found.extend(Inspiration::Description.of(self.descriptions(&plain, family, &families)));
        }
        found.retain(|new| canonical(&new.equation) != canonical(&plain));
        let found: Rc<[Conjecture]> = found.into();
        self.about.insert(equation.clone(), found.clone());
        found
    }

    /// What is left of a case once a hypothesis has been used, and laws for its calls on constants.
    pub fn for_case(&mut self, case: &Case) -> Vec<Conjecture> {
        let mut found = Vec::new();
        if !case.goal().is_in_induction() {
            return found;
        }
        let gathering = Gathering::new(self.recursion, case, &[], Depth::STAGES[0], self.smt);
        let goal = case.goal().equation.map(|part| self.recursion.plain_form(part));
        let calls = goal.places().map(|(_, term)| term).filter(|t| self.recursion.is_head_call(t));
        for call in calls.unique().take(MOST_CALLS_DESCRIBED).collect_vec() {
            found.extend(Inspiration::Description.of(self.at_constants(call)));
        }
        let instances = gathering.facts.instances();
        let instances =
            instances.map(|used| used.map(|t| self.recursion.plain_form(t))).collect_vec();
        for from in Side::BOTH {
            let rules = instances.iter().filter(|used| self.system.has_call(used.side(from)));
            let rewrite = |side: &Term| {
                let matching = |part: &Term| rules.clone().find(|used| used.side(from) == part);
                simplify(
                    &side.rewrite(&mut |part| Some(matching(part)?.side(from.other()).clone())),
                )
            };
            let rest = goal.map(rewrite);
            if rest != goal {
                let rest = self.without_names(&rest).map(|part| self.recursion.plain_form(part));
                found.extend(Inspiration::Generalization.of(self.restatement(&rest)));
            }
        }
        found
    }

    /// `equation` with the fields of a call's result for the variables that its constraint gives them.
    fn without_names(&self, equation: &Equation) -> Equation {
        let mut equation = equation.clone();
        for index in (0..equation.constraint.conjuncts().len()).rev() {
            let clause = equation.constraint.conjuncts().get(index);
            let Some([named, call]) = clause.and_then(|clause| clause.operands(&Op::Eq)) else {
                continue;
            };
            let Some(constructor) = named.symbol().filter(|s| self.system.is_constructor(s)) else {
                continue;
            };
            let field = |(index, name): (usize, &Term)| {
                let var = name.as_var().filter(|var| !call.mentions(var))?;
                Some((
                    var.clone(),
                    Term::op(Op::Field(constructor.clone(), index), vec![call.clone()]),
                ))
            };
            equation =
                equation.substitute(&named.args().iter().enumerate().filter_map(field).collect());
        }
        equation
    }

    fn is_plausible(&mut self, equation: &Equation) -> bool {
        let size: usize = equation.parts().iter().map(|part| part.size()).sum();
        if equation.left == equation.right || size > LARGEST_CONJECTURE {
            return false;
        }
        *self
            .verdicts
            .entry(canonical(equation))
            .or_insert_with(|| is_plausible(self.system, equation, self.smt))
    }

    /// `equation` without the clauses that testing finds no need for. `None` if it is false.
    fn weakened(&mut self, equation: &Equation) -> Option<Equation> {
        if !self.is_plausible(equation) {
            return None;
        }
        let mut weakest = equation.clone();
        for clause in equation.constraint.conjuncts().iter().rev() {
            let others = weakest.constraint.conjuncts().iter().filter(|other| *other != clause);
            let weaker = Equation { constraint: Term::and(others.cloned()), ..weakest.clone() };
            if self.is_plausible(&weaker) {
                weakest = weaker;
            }
        }
        // A quick test can miss the few inputs that a clause was there for.
        Some(if weakest == *equation || self.survives(&weakest) {
            weakest
        } else {
            equation.clone()
        })
    }

    fn survives(&mut self, equation: &Equation) -> bool {
        let Equation { left, right, constraint } = equation;
        self.inputs(&[left, right], constraint, CONFIRMING_TESTS, 10).iter().all(|inputs| {
            self.value(left, inputs).zip(self.value(right, inputs)).is_none_or(|(a, b)| a == b)
        })
    }

    fn value(&mut self, term: &Term, inputs: &Substitution) -> Option<Term> {
        self.evaluator.evaluate_with(term, inputs, STEPS_OF_A_TERM).ok()
    }

    /// Inputs for the variables of `terms` and `constraint` that satisfy `constraint`.
    fn inputs(
        &self,
        terms: &[&Term],
        constraint: &Term,
        count: usize,
        scale: usize,
    ) -> Vec<Substitution> {
        let mentions = Term::and(terms.iter().map(|term| term.equals(term)));
        let equation = Equation::new(mentions, Term::bool(true), constraint.clone());
        let draw = |count, scale| refute::inputs(self.system, &equation, count, scale, self.smt);
        // A function that divides its argument hardly recurses on small numbers.
        let symbols = self.system.call_graph().reachable(equation.left.symbols());
        let rules = symbols.iter().flat_map(|symbol| self.system.rules_for(symbol));
        let mut parts =
            rules.flat_map(|rule| rule.right.subterms()).chain(equation.left.subterms());
        let divides = parts.any(|part| part.operator() == Some(&Op::Div));
        if divides && equation.vars().iter().all(|var| matches!(var.sort, Sort::Int | Sort::Bool)) {
            return [draw(count - count / 3, scale), draw(count / 3, LARGE_SCALE)].concat();
        }
        draw(count, scale)
    }
}
