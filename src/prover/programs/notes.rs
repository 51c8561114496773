//! What a proof leaves out: whether it is about anything at all, and what short tests show beside it.

use itertools::Itertools;

use super::judgement::{
    Judge, Judgement, SAMPLES, STEPS_OF_A_REPLAY, STEPS_OF_A_WITNESS, doubtful, replay,
};
use super::tester::{Effort, LIMITS, Tester};
use crate::c::{
    Call, Ending, Explainer, Inquiry, Integers, Manner, Meter, Output, Purpose, Question, Run,
    Settings, Trial,
};
use crate::search::refute;
use crate::smt::Satisfiability;
use crate::system::Equation;
use crate::term::{Sort, Term};

/// For one function on one sample, so that a test stays a small part of a verdict's time.
const STEPS_OF_A_SAMPLE: u64 = 80_000;
/// For a function that is proved to end, but takes long on every input.
const STEPS_OF_A_LONG_RUN: u64 = 800_000_000;
/// Cells enough for most fixed sizes, and a whole number of rows or structs of up to ten.
const ROOMY: [usize; 2] = [2_520, 100_800];
/// A function "nearly always" fails if it returns on at most one in this many inputs.
const RARELY: usize = 10;

/// What a test showed beside a YES.
pub struct Remark {
    pub topic: Topic,
    pub text: String,
    pub call: Call,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Topic {
    Failures,
    Overflow,
    Rounding,
    Output,
    Endless,
    Unfinished,
}

/// Why a proof says nothing about the programs.
pub struct Vacuity {
    pub reason: String,
    call: Option<Box<Call>>,
}

fn vacuous(reason: impl Into<String>) -> Vacuity {
    Vacuity { reason: reason.into(), call: None }
}

impl Judge<'_> {
    /// Given that the goal is proved.
    pub fn proof(&self) -> Judgement {
        let failures = match self.substance() {
            Ok(remark) => remark,
            Err(Vacuity { reason, call }) => return doubtful(reason, call.map(|call| *call)),
        };
        let (Inquiry { question, settings, .. }, traits) = (self.inquiry, self.strict().traits());
        let remark = |topic, text: &str, call: Option<Call>| {
            Some(Remark { topic, text: text.into(), call: call? })
        };
        let checked = self.inquiry.with_integers(Integers::Checked);
        let overflow = match settings.integers {
            Integers::Exact => self.difference(self.strict(), |run| run.faults().next().is_some()),
            Integers::Unbounded => self
                .inquiry
                .explainer(&checked)
                .ok()
                .and_then(|own| self.difference(&own, |_| true)),
            _ => None,
        };
        let rounding = traits.has_reals.then(|| {
            let own = Explainer::new(question, &checked, Purpose::RoundedRun).ok()?;
            // An overflow is no effect of rounding.
            self.difference(&own, |run| {
                run.faults().all(|fault| *fault != crate::c::Fault::Overflow)
            })
        });
        let ignores_output = traits.has_output && !self.strict().compares_output();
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
            remark(Topic::Overflow, "with --ints checked the answer is NO", overflow),
            remark(Topic::Rounding, "with real rounding the answer is NO", rounding.flatten()),
            remark(Topic::Output, "the functions print different text", output.flatten()),
        ];
        Judgement::Holds(remarks.into_iter().flatten().collect())
    }

    /// Given that the goal is proved wherever both functions end.
    pub fn partial_proof(&self) -> Judgement {
        let returns = |ending: &Ending| matches!(ending, Ending::Returned(_));
        let mut tester = Tester::new(self.strict(), self.samples(), self.smt);
        if tester.find(Effort::LONG, |run| run.endings().all(returns).then_some(0)).is_none() {
            let reason = "no input was found on which the code ends without an error, \
                so a proof for such inputs may say nothing";
            return doubtful(reason, None);
        }
        let mut judgement = self.proof();
        if let Judgement::Holds(remarks) = &mut judgement {
            let Inquiry { question, settings, .. } = self.inquiry;
            let total = Inquiry::literal(
                question.clone(),
                Settings { is_partial: false, ..settings.clone() },
            );
            let repeats = |run: &Run| run.endings().any(|ending| matches!(ending, Ending::Endless));
            let judge = Judge::new(&total, self.smt).ok();
            let call = judge.and_then(|judge| judge.difference(judge.strict(), repeats));
            let text = "without --partial the answer is NO".to_owned();
            let endless = call.map(|call| Remark { topic: Topic::Endless, text, call });
            remarks.extend(endless.or_else(|| self.unfinished()));
        }
        judgement
    }

    /// A small input on which one function returns, while the other runs on without repeating itself.
    fn unfinished(&self) -> Option<Remark> {
        let lopsided = |trial: &Trial, steps| {
            let manner = Manner { shows_unfinished: true, ..Manner::within(steps) };
            replay(self.strict(), trial, manner).filter(|run| {
                run.endings().any(|ending| matches!(ending, Ending::Returned(_)))
                    && run.endings().any(|ending| matches!(ending, Ending::Unfinished))
            })
        };
        let mut tester = Tester::new(self.strict(), self.samples(), self.smt);
        let mut trials = (0..SAMPLES).map(|round| tester.fresh(round));
        let slow = trials.find(|trial| lopsided(trial, STEPS_OF_A_SAMPLE).is_some())?;
        let call = self.strict().call(&lopsided(&slow, STEPS_OF_A_REPLAY)?)?;
        let text = "on this small input, only one of the two was seen to end".into();
        Some(Remark { topic: Topic::Unfinished, text, call })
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
        let found = tester.find(Effort::SHORT, rank).or_else(|| {
            tester.hints = at_limits.take(Effort::SHORT.rounds).collect();
            tester.find(Effort { rounds: tester.hints.len(), ..Effort::SHORT }, rank)
        });
        explainer.call(&found?)
    }

    /// Fails if a proof says nothing about the programs.
    pub fn substance(&self) -> Result<Option<Remark>, Vacuity> {
        let remark = self.normal_return()?;
        let Some(reader) = &self.strict().traits().skipped_input else { return Ok(remark) };
        Err(vacuous(format!("the stub of `{reader}` reads nothing, so the proof covers no input")))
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

    /// Fails unless the first function is seen, or proved, to return on some input.
    fn normal_return(&self) -> Result<Option<Remark>, Vacuity> {
        let Inquiry { question, settings, .. } = self.inquiry;
        let literal = self.literal().ok_or_else(|| vacuous("the code cannot be translated"))?;
        let always_returns = !literal.first_can_fail || matches!(question, Question::Safety(_));
        if always_returns && settings.precondition.is_none() {
            return Ok(None);
        }
        let own = self.inquiry.explainer(settings).map_err(|error| vacuous(error.to_string()))?;
        let samples = self.allowed_trials(&own)?;
        if always_returns {
            return Ok(None);
        }
        let first = |trial: &Trial, steps| {
            own.run_first(trial, Manner::within(steps), &mut Meter::new(self.smt.deadline()))
        };
        let returns = |run: Option<Run>| run.is_some_and(|run| run.first_returns());
        let (runs, long): (Vec<Run>, Vec<&Trial>) = samples
            .iter()
            .map(|trial| first(trial, STEPS_OF_A_SAMPLE).ok_or(trial))
            .partition_result();
        let failed = runs.iter().filter(|run| !run.first_returns()).collect_vec();
        let call = failed.first().and_then(|run| own.call(run));
        let is_rare = (samples.len() - failed.len()) * RARELY <= samples.len();
        let returns_with_room = |cells| {
            let mut failing = failed.iter().take(RARELY / 2);
            failing.all(|run| returns(first(&own.padded(&run.trial, cells), STEPS_OF_A_WITNESS)))
        };
        if is_rare && ROOMY.into_iter().any(returns_with_room) {
            return Ok(None);
        }
        let is_seen = || {
            let mut tester = Tester::new(&own, self.samples(), self.smt);
            tester.find(Effort::LONG, |run| run.first_returns().then_some(0)).is_some()
        };
        let name = &question.functions()[0].name;
        let can_return = failed.len() < runs.len()
            || self.needs_own_tests() && is_seen()
            || self.finds_return(refute::Effort::Quick)
            || returns(long.first().and_then(|trial| first(trial, STEPS_OF_A_LONG_RUN)))
            || self.finds_return(refute::Effort::Thorough);
        if !can_return {
            let mut reason = format!("no input was found on which `{name}` returns");
            if let Some(call) = &call {
                reason += &format!(
                    ", and the functions may agree only in failing; it {}",
                    call.outcomes[0]
                );
            }
            return Err(Vacuity { reason, call: call.map(Box::new) });
        }
        let text = format!(
            "`{name}` fails on {} of {} tested inputs, and there it is enough that both fail",
            failed.len(),
            samples.len()
        );
        let is_notable = is_rare && !settings.refines && !own.reads_input();
        Ok(call.filter(|_| is_notable).map(|call| Remark { topic: Topic::Failures, text, call }))
    }

    /// Small inputs that satisfy the precondition: at least one.
    fn allowed_trials(&self, own: &Explainer) -> Result<Vec<Trial>, Vacuity> {
        let samples = self.samples().iter().take(SAMPLES);
        let trials = samples
            .map(|inputs| Trial { inputs: inputs.clone(), ..Trial::default() })
            .collect_vec();
        let goal = self.literal().and_then(|literal| literal.problem.goals().first());
        let has_parameters = own.parameters().next().is_some();
        let Some(goal) = goal.filter(|_| {
            trials.is_empty() || !has_parameters && self.inquiry.settings.precondition.is_some()
        }) else {
            return Ok(trials);
        };
        let allowed = if self.inquiry.settings.refines {
            "is allowed and gives no error"
        } else {
            "satisfies the precondition"
        };
        match self.smt.satisfy(&goal.constraint) {
            Satisfiability::Sat(model) => Ok(vec![own.trial(
                &model.into_iter().map(|(var, value)| (var, Term::value(value))).collect(),
            )]),
            Satisfiability::Unsat => Err(vacuous(format!("no input {allowed}"))),
            Satisfiability::Unknown => Err(vacuous(format!("no input was found that {allowed}"))),
        }
    }

    /// Whether the search on the rules refutes that the first function always fails.
    fn finds_return(&self, effort: refute::Effort) -> bool {
        let Inquiry { question, settings, .. } = self.inquiry;
        let settings = Settings { compared: Vec::new(), refines: false, ..settings.clone() };
        let safety = Inquiry::literal(Question::Safety(question.functions()[0].clone()), settings);
        let (strict, traits) = (self.strict(), self.strict().traits());
        let is_real = strict.has_exact_input() && !traits.has_math && !traits.has_statics;
        let problem = is_real
            .then(|| safety.translate().ok())
            .flatten()
            .map(|translation| translation.problem);
        problem.is_some_and(|problem| {
            let futility = Equation { right: Term::bool(false), ..problem.goals()[0].clone() };
            refute::test(&problem.system, &futility, effort, self.smt).difference.is_some()
        })
    }
}
