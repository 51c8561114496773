//! What short tests show beside a proof.

use itertools::Itertools;

use super::judge::{Judge, SAMPLES, STEPS_OF_A_REPLAY, STEPS_OF_A_SAMPLE, replay};
use super::judgement::{Caveat, Judgement, Remark, doubtful};
use super::tester::{LIMITS, Stamina, Tester};
use super::vacuity::Vacuity;
use crate::c::{
    Call, Ending, Explainer, Fault, Inquiry, Integers, Manner, Output, Purpose, Question, Run,
    Settings, Trial,
};
use crate::term::{Sort, Term};

impl Judge<'_> {
    /// Given that the goal is proved.
    pub fn proof(&self) -> Judgement {
        let failures = match self.substance() {
            Ok(remark) => remark,
            Err(Vacuity { reason, call }) => return doubtful(reason, call.map(|call| *call)),
        };
        let (Inquiry { question, settings, .. }, traits) = (self.inquiry, self.strict.traits());
        let remark = |topic, text: &str, call: Option<Call>| {
            Some(Remark { topic, text: text.into(), call: call? })
        };
        let checked = self.inquiry.with_integers(Integers::Checked);
        let overflows =
            |run: &Run| run.faults().any(|own| matches!(own, Fault::Overflow | Fault::Shift));
        // Nothing else could part these runs from the proof.
        let allocation = (traits.may_not_allocate && !traits.has_math)
            .then(|| self.difference(&self.strict, |run| !overflows(run)))
            .flatten();
        let overflow = match settings.integers {
            Integers::Exact => self.difference(&self.strict, overflows),
            Integers::Unbounded if allocation.is_none() => self
                .inquiry
                .explainer(&checked)
                .ok()
                .and_then(|own| self.difference(&own, |_| true)),
            _ => None,
        };
        let rounding = (traits.has_reals && allocation.is_none()).then(|| {
            let own = Explainer::new(question, &checked, Purpose::RoundedRun).ok()?;
            // An overflow is no effect of rounding.
            self.difference(&own, |run| run.faults().all(|fault| *fault != Fault::Overflow))
        });
        let ignores_output = traits.has_output && !self.strict.compares_output();
        let output = (ignores_output && matches!(question, Question::Equivalence(..))).then(|| {
            let printing = Settings { output: Some(Output::Exact), ..settings.clone() };
            self.difference(&self.inquiry.explainer(&printing).ok()?, |run| {
                run.faults().next().is_none()
            })
        });
        // A proof that compares nothing must not pass without a word on what it leaves out.
        if output.as_ref().is_some_and(Option::is_none) && self.ignores_all_they_do() {
            let reason = "the functions do nothing but print, and output is ignored; \
                compare it with --output exact, or confirm this with --output ignore";
            return doubtful(reason, None);
        }
        let remarks = [
            failures,
            remark(Caveat::Allocation, "this leaves out an allocation that must fail", allocation),
            remark(Caveat::Overflow, "with --ints checked the answer is NO", overflow),
            remark(Caveat::Rounding, "with real rounding the answer is NO", rounding.flatten()),
            remark(Caveat::Output, "the functions print different text", output.flatten()),
        ];
        Judgement::Holds(remarks.into_iter().flatten().collect())
    }

    /// Given that the goal is proved wherever both functions end.
    pub fn partial_proof(&self) -> Judgement {
        let returns = |ending: &Ending| matches!(ending, Ending::Returned(_));
        let mut tester = Tester::new(&self.strict, self.samples(), self.smt);
        if tester.find(Stamina::LONG, |run| run.endings().all(returns).then_some(0)).is_none() {
            let reason = "no input was found on which the code ends without an error, \
                so a proof for such inputs may say nothing";
            return doubtful(reason, None);
        }
        let mut judgement = self.proof();
        if let Judgement::Holds(remarks) = &mut judgement {
            let total =
                self.inquiry.under(Settings { is_partial: false, ..self.inquiry.settings.clone() });
            let repeats = |run: &Run| run.endings().any(|ending| matches!(ending, Ending::Endless));
            let judge = Judge::new(&total, self.smt).ok();
            let call = judge.and_then(|judge| judge.difference(&judge.strict, repeats));
            let text = "without --partial the answer is NO".to_owned();
            let endless = call.map(|call| Remark { topic: Caveat::Endless, text, call });
            remarks.extend(endless.or_else(|| self.unfinished()));
        }
        judgement
    }

    /// A small input on which one function returns, while the other runs on without repeating itself.
    fn unfinished(&self) -> Option<Remark> {
        let lopsided = |trial: &Trial, steps| {
            let manner = Manner { shows_unfinished: true, ..Manner::within(steps) };
            replay(&self.strict, trial, manner).filter(|run| {
                run.endings().any(|ending| matches!(ending, Ending::Returned(_)))
                    && run.endings().any(|ending| matches!(ending, Ending::Unfinished))
            })
        };
        let mut tester = Tester::new(&self.strict, self.samples(), self.smt);
        let mut trials = (0..SAMPLES).map(|round| tester.fresh(round));
        let slow = trials.find(|trial| lopsided(trial, STEPS_OF_A_SAMPLE).is_some())?;
        let call = self.strict.call(&lopsided(&slow, STEPS_OF_A_REPLAY)?)?;
        let text = "on this small input, only one of the two was seen to end".into();
        Some(Remark { topic: Caveat::Unfinished, text, call })
    }

    /// A short test, which also tries each integer parameter at the limits of the types.
    fn difference(&self, explainer: &Explainer, counts: impl Fn(&Run) -> bool) -> Option<Call> {
        let mut tester = Tester::new(explainer, self.samples(), self.smt);
        let at_limits = self.samples().iter().flat_map(|sample| {
            let integers = explainer.parameters().filter(|var| var.sort == Sort::Int);
            integers.cartesian_product(LIMITS).map(|(var, limit)| {
                let mut inputs = sample.clone();
                inputs.insert(var.clone(), Term::int(limit));
                Trial { inputs, ..Trial::default() }
            })
        });
        let rank = |run: &Run| (explainer.differs(run) && counts(run)).then_some(0);
        let found = tester.find(Stamina::SHORT, rank).or_else(|| {
            tester.hints = at_limits.take(Stamina::SHORT.rounds).collect();
            tester.find(Stamina { rounds: tester.hints.len(), ..Stamina::SHORT }, rank)
        });
        explainer.call(&found?)
    }

    fn ignores_all_they_do(&self) -> bool {
        let Inquiry { question, settings, reading } = self.inquiry;
        let prints_alike = || {
            let settings = Settings { output: Some(Output::Exact), ..settings.clone() };
            let printing = Inquiry { question: question.clone(), settings, reading: *reading };
            printing.translate().is_ok_and(|translation| translation.is_trivial())
        };
        settings.output.is_none()
            && self.literal().is_some_and(|literal| !literal.has_results)
            && !prints_alike()
    }
}
