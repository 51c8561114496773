//! Whether a proof is about anything at all.

use itertools::Itertools;

use super::judge::{Judge, SAMPLES, STEPS_OF_A_SAMPLE, STEPS_OF_A_WITNESS};
use super::judgement::{Caveat, Remark};
use super::tester::{Stamina, Tester};
use crate::c::{Call, Explainer, Inquiry, Manner, Mileage, Question, Run, Settings, Trial};
use crate::search::refute;
use crate::smt::Satisfiability;
use crate::system::Equation;
use crate::term::Term;

/// For a function that is proved to end, but takes long on every input.
const STEPS_OF_A_LONG_RUN: u64 = 800_000_000;
/// Cells enough for most fixed sizes, and a whole number of rows or structs of up to ten.
const ROOMY: [usize; 2] = [2_520, 100_800];
/// A function "nearly always" fails if it returns on at most one in this many inputs.
const RARELY: usize = 10;

/// Why a proof says nothing about the programs.
pub struct Vacuity {
    pub reason: String,
    pub call: Option<Box<Call>>,
}

fn vacuous(reason: impl Into<String>) -> Vacuity {
    Vacuity { reason: reason.into(), call: None }
}

impl Judge<'_> {
    /// Fails if a proof says nothing about the programs.
    pub fn substance(&self) -> Result<Option<Remark>, Vacuity> {
        let remark = self.normal_return()?;
        let Some(reader) = &self.strict.traits().skipped_input else { return Ok(remark) };
        Err(vacuous(format!("the stub of `{reader}` reads nothing, so the proof covers no input")))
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
            own.run_first(trial, Manner::within(steps), &mut Mileage::new(self.smt.deadline()))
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
            tester.find(Stamina::LONG, |run| run.first_returns().then_some(0)).is_some()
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
        Ok(call.filter(|_| is_notable).map(|call| Remark { topic: Caveat::Failures, text, call }))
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
        let (strict, traits) = (&self.strict, self.strict.traits());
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
