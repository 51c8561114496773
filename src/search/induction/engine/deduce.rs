//! Closing one case by Deduce, with as few lemmas as can be.

use itertools::Itertools;

use super::{Engine, Support};
use crate::search::budget;
use crate::search::induction::cases::Case;
use crate::search::induction::facts::{Depth, Facts, Gathering};
use crate::search::induction::pool::{Conjecture, canonical};
use crate::search::induction::stuck::Shortfall;
use crate::smt::{Claim, Validity};
use crate::system::Equation;
use crate::term::Term;

impl Engine<'_> {
    pub(super) fn is_trivial(&mut self, case: &Case) -> bool {
        let Equation { left, right, constraint } = &case.goal().equation;
        left == right
            || constraint.conjuncts().len() > 1
                && self.ask(self.base.system().claim(constraint, &Term::bool(false)))
                    == Support::Follows
    }

    fn ask(&mut self, claim: Claim) -> Support {
        if let Some(answer) = self.answers.get(&claim) {
            return answer.clone();
        }
        if self.is_spent() {
            return Support::Undecided;
        }
        let answer = match self.smt.with_patience(self.limits.patience, || self.smt.decide(&claim))
        {
            Validity::Valid => Support::Follows,
            Validity::Refuted(model) | Validity::Unknown(Some(model)) => {
                Support::DoesNot(model.into())
            }
            Validity::Unknown(None) => Support::Undecided,
        };
        self.undecided += usize::from(answer == Support::Undecided);
        self.answers.insert(claim, answer.clone());
        answer
    }

    pub(super) fn follows(&mut self, case: &Case, facts: &Facts) -> Support {
        self.ask(facts.claim(&case.state, &case.goal().equation))
    }

    /// The latest facts that were not enough for the goal at `goal`.
    pub fn shortfall(&self, goal: usize) -> Shortfall {
        let (facts, model) = self.shortfall.clone().unzip();
        Shortfall {
            refused: None,
            tried: facts.map(|facts| facts.into_step(goal)),
            countermodel: model.as_deref().cloned(),
        }
    }

    /// The facts from theorems, proved lemmas and `assumed`, and whether there was room for all.
    fn gather(&self, case: &Case, assumed: &[&Equation], reach: Depth) -> (Facts, bool) {
        let theorems = self.base.theorems().iter().filter(|theorem| theorem.holds_of_evaluation);
        let known = theorems.flat_map(|theorem| theorem.forms()).chain(self.record.pool.lemmas());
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
        if self.base.theorems().len() > budget::lemmas::FEW_THEOREMS {
            let facts = Gathering::new(self.recursion, case, &[], Depth::STAGES[0], self.smt).facts;
            if self.follows(case, &facts) == Support::Follows {
                return Some(facts);
            }
        }
        for reach in Depth::STAGES.into_iter().filter(|reach| reach.unfoldings <= most_unfoldings) {
            let (facts, _) = self.gather(case, &[], reach);
            match self.follows(case, &facts) {
                Support::Follows => return Some(self.pruned(case, facts, &[])),
                Support::Undecided => return None,
                Support::DoesNot(model) => self.shortfall = Some((facts, model)),
            }
        }
        None
    }

    /// As [`deduce`](Self::deduce), after proving the conjectures that are needed. Fails with the first
    /// ones that would have done, and that it could not prove.
    pub(super) fn deduce_with(
        &mut self,
        case: &Case,
        own: Vec<Conjecture>,
        depth: usize,
    ) -> Result<Facts, Vec<Conjecture>> {
        let conjectures = self.record.pool.offer(self.preferred.iter().cloned().chain(own));
        let mut wanted = Vec::new();
        for _ in 0..budget::lemmas::PICKS {
            let is_open = |conjecture: &&Equation| {
                let key = canonical(conjecture);
                !self.pending.contains(&key)
                    && self
                        .failed
                        .get(&(key.clone(), self.unfolding))
                        .is_none_or(|failed| *failed < depth)
                    && self.record.pool.lemmas().all(|lemma| canonical(lemma) != key)
            };
            let open: Vec<&Equation> = conjectures.iter().filter(is_open).collect();
            let Some(facts) = self.assuming(case, &open) else { break };
            let is_used = |lemma: &&Equation| facts.using.iter().any(|u| u.equation == **lemma);
            let used = open.into_iter().filter(is_used).collect_vec();
            let Some(unproved) = used.iter().position(|lemma| !self.add_lemma(lemma, depth)) else {
                return Ok(facts);
            };
            if wanted.is_empty() {
                let sourced = |lemma: &&Equation| self.record.pool.find(lemma).cloned();
                wanted.extend(used[unproved..].iter().filter_map(sourced));
            }
        }
        Err(wanted)
    }

    pub(super) fn add_lemma(&mut self, lemma: &Equation, depth: usize) -> bool {
        if self.record.pool.lemmas().any(|known| known == lemma) {
            return true;
        }
        let tried =
            self.failed.get(&(canonical(lemma), self.unfolding)).map_or(0, |failed| failed + 1);
        let steps = (tried..=depth).find_map(|depth| self.establish(lemma, depth));
        steps.map(|steps| self.record.pool.proved.push((lemma.clone(), steps))).is_some()
    }

    /// Facts from which the case follows, with as few of `conjectures` as can be, and the earliest.
    pub(super) fn assuming(&mut self, case: &Case, conjectures: &[&Equation]) -> Option<Facts> {
        let mut is_crowded = false;
        for reach in
            Depth::STAGES.into_iter().filter(|r| r.unfoldings <= 2 && !conjectures.is_empty())
        {
            let (facts, is_complete) = self.gather(case, conjectures, reach);
            match self.follows(case, &facts) {
                Support::Follows => return Some(self.pruned(case, facts, conjectures)),
                answer => is_crowded |= answer == Support::Undecided || !is_complete,
            }
            if is_crowded {
                break;
            }
        }
        let is_worth_it = is_crowded && conjectures.len() > 1;
        // The first generalize the goal, and the last are what is left of the case.
        let lone = conjectures.iter().interleave(conjectures.iter().rev()).unique();
        lone.take(if is_worth_it { budget::lemmas::LONE_CONJECTURES } else { 0 })
            .find_map(|conjecture| self.assuming(case, &[conjecture]))
    }

    /// `facts` without the instances of conjectures and proved lemmas that the case can do without.
    fn pruned(&mut self, case: &Case, mut facts: Facts, conjectures: &[&Equation]) -> Facts {
        let proved: Vec<Equation> = self.record.pool.lemmas().cloned().collect();
        for lemma in proved.iter().chain(conjectures.iter().copied()).rev() {
            let mut fewer = facts.clone();
            fewer.using.retain(|instance| instance.equation != *lemma);
            if fewer != facts && self.follows(case, &fewer) == Support::Follows {
                facts = fewer;
            }
        }
        facts
    }
}
