//! Evaluation that shows the whole term after each step.

use rustc_hash::FxHashSet;

use super::{Evaluator, Unfinished};
use crate::system::Rule;
use crate::term::{Path, Substitution, Term};
use crate::theory::calculate;

const LARGEST_TERM: usize = 20_000;
/// For choosing one rule, or for one calculation.
const STEPS_WITHIN_A_STEP: u64 = 1_000_000;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Trace {
    pub steps: Vec<TraceStep>,
    pub result: Result<Term, Unfinished>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct TraceStep {
    /// `None` for a calculation, or for looking up a table.
    pub rule: Option<Rule>,
    /// Where the term before the step was rewritten.
    pub at: Path,
    /// The term after the step and the calculations that it allows.
    pub term: Term,
}

type Rewrite = (Option<Rule>, Term);

impl Evaluator<'_> {
    /// The first `most_steps` steps that [`evaluate`](Self::evaluate) would take if it reused no result.
    pub fn trace(&mut self, term: &Term, most_steps: usize) -> Trace {
        let mut steps = Vec::new();
        let result = self.follow(term.clone(), most_steps, &mut steps);
        Trace { steps, result }
    }

    /// What a call on constructor terms becomes in one step, with the calculations done.
    pub fn step(&mut self, call: &Term) -> Option<Term> {
        let (_, reduct) = self.rewrite_root(call).ok()??;
        Some(calculate(&reduct))
    }

    fn follow(
        &mut self,
        mut term: Term,
        most_steps: usize,
        steps: &mut Vec<TraceStep>,
    ) -> Result<Term, Unfinished> {
        let mut normal = FxHashSet::default();
        loop {
            if self.deadline.has_passed() {
                return Err(Unfinished::OutOfTime);
            }
            let mut at = Path::new();
            let Some((rule, reduct)) = self.innermost(&term, &mut at, &mut normal)? else {
                let datum = self.program.datum_of(&term)?;
                return self.finish(&datum);
            };
            if steps.len() == most_steps {
                return Err(Unfinished::OutOfSteps);
            }
            term = term.place(&at).expect("the redex was found there").filled(reduct);
            if term.size() > LARGEST_TERM {
                return Err(Unfinished::TooLarge);
            }
            term = calculate(&term);
            steps.push(TraceStep { rule, at, term: term.clone() });
        }
    }

    /// Rewrites the leftmost innermost redex, and leaves its place in `at`.
    fn innermost(
        &mut self,
        term: &Term,
        at: &mut Path,
        normal: &mut FxHashSet<Term>,
    ) -> Result<Option<Rewrite>, Unfinished> {
        if term.as_value().is_some() || normal.contains(term) {
            return Ok(None);
        }
        for (index, child) in term.children().iter().enumerate() {
            at.push(index);
            if let Some(rewrite) = self.innermost(child, at, normal)? {
                return Ok(Some(rewrite));
            }
            at.pop();
        }
        let rewrite = self.rewrite_root(term)?;
        if rewrite.is_none() {
            normal.insert(term.clone());
        }
        Ok(rewrite)
    }

    fn rewrite_root(&mut self, term: &Term) -> Result<Option<Rewrite>, Unfinished> {
        self.begin(&Substitution::new(), STEPS_WITHIN_A_STEP);
        if term.children().len() != term.args().len() {
            let truth = self.normal_form(term, &Substitution::new(), None)?;
            return Ok(Some((None, self.program.term_of(&truth))));
        }
        if term.operator().is_none() && !self.program.system.is_call(term) {
            return Ok(None);
        }
        let root = self.program.root_of(term);
        self.slots =
            term.args().iter().map(|a| self.program.datum_of(a)).collect::<Result<_, _>>()?;
        if let Some(op) = term.operator() {
            let result = self.operation(op, root, self.slots.clone())?;
            if !result.is_stuck() {
                return Ok(Some((None, self.program.term_of(&result))));
            }
        }
        let rules = self.program.rules(root);
        let Some(rule) = self.select(&rules, 0)? else {
            return Ok(self
                .open_result(root, 0)?
                .map(|result| (None, self.program.term_of(&result))));
        };
        Ok(Some((Some(rule.source.clone()), rule.source.right.substitute(&self.bindings(rule, 0)))))
    }
}
