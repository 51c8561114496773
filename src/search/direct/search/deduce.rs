//! Closing one case by Deduce, with as few lemmas as can be.

use itertools::Itertools;

use super::{Answer, Prover};
use crate::search::direct::cases::Case;
use crate::search::direct::conjecture::canonical;
use crate::search::direct::facts::{Facts, Gathering, Reach};
use crate::smt::{Claim, Validity};
use crate::system::Equation;
use crate::term::Term;

/// How often a case picks other conjectures after one could not be proved.
const MOST_PICKS: usize = 6;
const MOST_LONE_CONJECTURES: usize = 10;

impl Prover<'_> {
    pub(super) fn is_trivial(&mut self, case: &Case) -> bool {
        let Equation { left, right, constraint } = &case.goal().equation;
        left == right
            || constraint.conjuncts().len() > 1
                && self.ask(self.base.system().claim(constraint, &Term::bool(false)))
                    == Answer::Follows
    }

    fn ask(&mut self, claim: Claim) -> Answer {
        if let Some(answer) = self.answers.get(&claim) {
            return *answer;
        }
        if self.is_spent() {
            return Answer::Undecided;
        }
        let answer = match self.smt.with_patience(self.limits.patience, || self.smt.decide(&claim))
        {
            Validity::Valid => Answer::Follows,
            Validity::Refuted(_) | Validity::Unknown(Some(_)) => Answer::DoesNot,
            Validity::Unknown(None) => Answer::Undecided,
        };
        self.undecided += usize::from(answer == Answer::Undecided);
        self.answers.insert(claim, answer);
        answer
    }

    fn follows(&mut self, case: &Case, facts: &Facts) -> Answer {
        let goal = &case.goal().equation;
        let mut instances: Vec<Equation> =
            facts.using.iter().map(|used| used.equation.substitute(&used.with)).collect();
        // Deduce reads a last instance with the goal's own sides as the way to close it.
        let own = instances.pop_if(|last| (&last.left, &last.right) == (&goal.left, &goal.right));
        let shown = own.map_or_else(|| goal.left.equals(&goal.right), |own| own.constraint);
        let formulas = instances.iter().map(Equation::to_formula);
        let given = Term::and([goal.constraint.clone()].into_iter().chain(formulas));
        self.ask(case.state.deduction(&given, &facts.unfold, &shown))
    }

    /// The facts from theorems, proved lemmas and `assumed`, and whether there was room for all.
    fn gather(&self, case: &Case, assumed: &[&Equation], reach: Reach) -> (Facts, bool) {
        let theorems = self.base.theorems().iter().filter(|theorem| theorem.holds_of_evaluation);
        let known = theorems.map(|t| &t.equation).chain(self.proved.iter().map(|(lemma, _)| lemma));
        let lemmas: Vec<&Equation> = known.chain(assumed.iter().copied()).collect();
        let gathering = Gathering::new(self.recursion, case, &lemmas, reach, self.smt);
        let is_complete = !gathering.is_full();
        (gathering.facts, is_complete)
    }

    /// Facts about what is already known from which the case follows.
    pub fn deduce(&mut self, case: &Case) -> Option<Facts> {
        self.deduce_within(case, usize::MAX)
    }

    pub(super) fn deduce_within(&mut self, case: &Case, most_unfoldings: usize) -> Option<Facts> {
        for reach in Reach::STAGES.into_iter().filter(|reach| reach.unfoldings <= most_unfoldings) {
            let (facts, _) = self.gather(case, &[], reach);
            match self.follows(case, &facts) {
                Answer::Follows => return Some(self.pruned(case, facts, &[])),
                Answer::Undecided => return None,
                Answer::DoesNot => {}
            }
        }
        None
    }

    /// As [`deduce`](Self::deduce), after proving those of `conjectures` that are needed.
    pub(super) fn deduce_with(
        &mut self,
        case: &Case,
        conjectures: &[Equation],
        depth: usize,
    ) -> Option<Facts> {
        for _ in 0..MOST_PICKS {
            let is_open = |conjecture: &&Equation| {
                let key = canonical(conjecture);
                !self.pending.contains(&key)
                    && self
                        .failed
                        .get(&(key.clone(), self.unfolding))
                        .is_none_or(|failed| *failed < depth)
                    && self.proved.iter().all(|(lemma, _)| canonical(lemma) != key)
            };
            let open: Vec<&Equation> = conjectures.iter().filter(is_open).collect();
            let facts = self.assuming(case, &open)?;
            let is_used = |lemma: &&&Equation| facts.using.iter().any(|u| u.equation == ***lemma);
            if open.iter().filter(is_used).all(|lemma| self.add_lemma(lemma, depth)) {
                return Some(facts);
            }
        }
        None
    }

    fn add_lemma(&mut self, lemma: &Equation, depth: usize) -> bool {
        if self.proved.iter().any(|(known, _)| known == lemma) {
            return true;
        }
        let tried =
            self.failed.get(&(canonical(lemma), self.unfolding)).map_or(0, |failed| failed + 1);
        let steps = (tried..=depth).find_map(|depth| self.establish(lemma, depth));
        steps.map(|steps| self.proved.push((lemma.clone(), steps))).is_some()
    }

    /// Facts from which the case follows, with as few of `conjectures` as can be, and the earliest.
    fn assuming(&mut self, case: &Case, conjectures: &[&Equation]) -> Option<Facts> {
        let mut is_crowded = false;
        for reach in
            Reach::STAGES.into_iter().filter(|r| r.unfoldings <= 2 && !conjectures.is_empty())
        {
            let (facts, is_complete) = self.gather(case, conjectures, reach);
            match self.follows(case, &facts) {
                Answer::Follows => return Some(self.pruned(case, facts, conjectures)),
                answer => is_crowded |= answer == Answer::Undecided || !is_complete,
            }
            if is_crowded {
                break;
            }
        }
        let is_worth_it = is_crowded && conjectures.len() > 1;
        // The first generalize the goal, and the last are what is left of the case.
        let lone = conjectures.iter().interleave(conjectures.iter().rev()).unique();
        lone.take(if is_worth_it { MOST_LONE_CONJECTURES } else { 0 })
            .find_map(|conjecture| self.assuming(case, &[conjecture]))
    }

    /// `facts` without the instances of conjectures and proved lemmas that the case can do without.
    fn pruned(&mut self, case: &Case, mut facts: Facts, conjectures: &[&Equation]) -> Facts {
        let proved: Vec<Equation> = self.proved.iter().map(|(lemma, _)| lemma.clone()).collect();
        for lemma in proved.iter().chain(conjectures.iter().copied()).rev() {
            let mut fewer = facts.clone();
            fewer.using.retain(|instance| instance.equation != *lemma);
            if fewer != facts && self.follows(case, &fewer) == Answer::Follows {
                facts = fewer;
            }
        }
        facts
    }
}
