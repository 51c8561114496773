//! What a proof or a counterexample about the rules says of the compiled programs.

use itertools::Itertools;

use crate::c::{
    self, Call, Explainer, Fault, Inquiry, Integers, Probe, Question, Reading, Run, Settings,
};
use crate::search::refute::{self, Effort};
use crate::smt::{Deadline, Satisfiability, Smt};
use crate::system::Equation;
use crate::term::{Substitution, Term};

/// Enough inputs to tell "nearly all" from "many".
const SAMPLES: usize = 48;
/// Numbers and sizes up to about these; the larger is for effects that need several digits.
const SCALES: [usize; 2] = [8, 40];
/// For one function on one sample, so that a test stays a small part of a verdict's time.
const STEPS_OF_A_SAMPLE: u64 = 5_000;
/// For a run that a verdict depends on: several times what the search allows itself.
const STEPS_OF_A_WITNESS: u64 = 4_000_000;
/// For a function that is proved to end, but takes long on every input.
const STEPS_OF_A_LONG_RUN: u64 = 50_000_000;
/// Cells enough for most fixed sizes, and a whole number of rows or structs of up to ten.
const ROOMY: [usize; 2] = [2_520, 100_800];
/// A function "nearly always" fails if it returns on at most one in this many inputs.
const RARELY: usize = 10;
/// The least integers that a `float` and a `double` cannot hold.
const INEXACT: [i64; 2] = [(1 << 24) + 1, (1 << 53) + 1];
/// Dividing these by -1 overflows, and the processor traps.
const LOWEST: [i64; 2] = [i32::MIN as i64, i64::MIN];

pub enum Judgement {
    Holds(Vec<Remark>),
    /// The call is missing if it ran too long to be described.
    Differs(Option<Call>),
    /// The answer about the rules is no verdict on the programs.
    Doubtful {
        reason: String,
        call: Option<Call>,
    },
}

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
}

fn doubtful(reason: impl Into<String>, call: Option<Call>) -> Judgement {
    Judgement::Doubtful { reason: reason.into(), call }
}

impl Inquiry {
    fn explainer(&self, integers: Integers, probe: Probe) -> Result<Explainer, c::Error> {
        Explainer::probing(&self.question, &Settings { integers, ..self.settings.clone() }, probe)
    }

    /// Given that the goal is proved.
    pub fn judge_proof(&self, smt: &Smt) -> Judgement {
        let integers = self.settings.integers;
        let own = match self.explainer(integers, Probe::None) {
            Ok(own) => own,
            Err(error) => return doubtful(error.to_string(), None),
        };
        let failures = match self.substance(&own, smt) {
            Ok(remark) => remark,
            Err(vacuous) => return *vacuous,
        };
        let remark = |topic, text: &str, call: Option<Call>| {
            Some(Remark { topic, text: text.into(), call: call? })
        };
        let may_overflow = matches!(integers, Integers::Exact | Integers::Unbounded);
        let at_limits = |probe, limits, applies: bool| {
            let checked = applies.then(|| self.explainer(Integers::Checked, probe).ok())??;
            let runs = checked.runs_with(limits, smt);
            // An overflow is no effect of rounding.
            let counts = |run: &&Run| probe == Probe::None || checked.faults(run).next().is_none();
            runs.iter().filter(counts).find_map(|run| checked.difference(run))
        };
        let overflow = may_overflow.then(|| {
            self.refutation(Integers::Checked, smt)
                .or_else(|| at_limits(Probe::None, LOWEST, own.translation.has_division))
        });
        let tested = |probe, applies: bool| {
            applies.then(|| self.explainer(integers, probe).ok()?.sampled_difference(smt)).flatten()
        };
        let compares_output =
            own.translation.has_output && matches!(self.question, Question::Equivalence(..));
        let remarks = [
            failures,
            remark(Topic::Overflow, "with --ints checked the answer is NO", overflow.flatten()),
            remark(
                Topic::Rounding,
                "with real rounding the answer is NO",
                tested(Probe::Rounding, own.translation.has_reals)
                    .or_else(|| at_limits(Probe::Rounding, INEXACT, own.translation.has_reals)),
            ),
            remark(
                Topic::Output,
                "the functions print different text",
                tested(Probe::Output, compares_output),
            ),
        ];
        Judgement::Holds(remarks.into_iter().flatten().collect())
    }

    /// Why a proof of the goal would say nothing about the programs, if so.
    pub(super) fn vacuity(&self, smt: &Smt) -> Option<String> {
        match self
            .explainer(self.settings.integers, Probe::None)
            .map(|own| self.substance(&own, smt))
        {
            Ok(substance) => match *substance.err()? {
                Judgement::Doubtful { reason, .. } => Some(reason),
                _ => None,
            },
            Err(error) => Some(error.to_string()),
        }
    }

    /// Fails if a proof says nothing about the programs.
    fn substance(&self, own: &Explainer, smt: &Smt) -> Result<Option<Remark>, Box<Judgement>> {
        let remark = self.normal_return(own, smt)?;
        let Some(reader) = &own.translation.skipped_input else { return Ok(remark) };
        let reason = format!("the stub of `{reader}` reads nothing, so the proof covers no input");
        Err(doubtful(reason, None).into())
    }

    /// Fails unless the first function is seen, or proved, to return on some input.
    fn normal_return(&self, own: &Explainer, smt: &Smt) -> Result<Option<Remark>, Box<Judgement>> {
        let name = &self.question.functions()[0].name;
        let always_returns =
            !own.translation.first_can_fail || matches!(self.question, Question::Safety(_));
        if always_returns && self.settings.precondition.is_none() {
            return Ok(None);
        }
        let mut samples = own.samples(&SCALES[..1], smt);
        if samples.is_empty() {
            match smt.satisfy(&own.translation.constraint) {
                Satisfiability::Sat(model) => samples.push(
                    model.into_iter().map(|(var, value)| (var, Term::value(value))).collect(),
                ),
                Satisfiability::Unsat => {
                    return Err(doubtful("no input satisfies the precondition", None).into());
                }
                Satisfiability::Unknown => {
                    return Err(doubtful(
                        "no input was found that satisfies the precondition",
                        None,
                    )
                    .into());
                }
            }
        }
        if always_returns {
            return Ok(None);
        }
        let (runs, long): (Vec<Run>, Vec<&Substitution>) = {
            let mut runner = own.runner(smt.deadline());
            samples
                .iter()
                .map(|inputs| runner.first(inputs, STEPS_OF_A_SAMPLE).ok_or(inputs))
                .partition_result()
        };
        let failed = runs.iter().filter(|run| own.faults(run).next().is_some()).collect_vec();
        let call = failed.first().and_then(|run| own.call(run));
        let is_rare = (samples.len() - failed.len()) * RARELY <= samples.len();
        let returns = |run: Option<Run>| run.is_some_and(|run| own.faults(&run).next().is_none());
        let returns_with_room = |cells| {
            let mut runner = own.runner(smt.deadline());
            let mut failing = failed.iter().take(RARELY / 2);
            failing.all(|run| returns(runner.first(&own.padded(run, cells), STEPS_OF_A_WITNESS)))
        };
        if is_rare && ROOMY.into_iter().any(returns_with_room) {
            return Ok(None);
        }
        let returns_late =
            || {
                returns(long.first().and_then(|inputs| {
                    own.runner(smt.deadline()).first(inputs, STEPS_OF_A_LONG_RUN)
                }))
            };
        let finds_return = |effort| own.finds_return(effort, smt);
        if failed.len() == runs.len()
            && !finds_return(Effort::Quick)
            && !returns_late()
            && !finds_return(Effort::Thorough)
        {
            let reason = match call.as_ref() {
                Some(call) => format!(
                    "no input was found on which `{name}` returns, and the functions may agree only in failing; it {}",
                    call.outcomes[0]
                ),
                None => format!("no input was found on which `{name}` returns"),
            };
            return Err(doubtful(reason, call).into());
        }
        let text = format!(
            "`{name}` fails on {} of {} tested inputs, and there it is enough that both fail",
            failed.len(),
            samples.len()
        );
        Ok(call.filter(|_| is_rare).map(|call| Remark { topic: Topic::Failures, text, call }))
    }

    /// An input on which the only function of a safety question fails, if a short test finds one.
    pub fn failure(&self, smt: &Smt) -> Option<Call> {
        self.refutation(self.settings.integers, smt)
    }

    fn refutation(&self, integers: Integers, smt: &Smt) -> Option<Call> {
        let problem = c::translate(&self.question, &Settings { integers, ..self.settings.clone() })
            .ok()?
            .problem;
        let goal = problem.goals().first().filter(|goal| goal.left != goal.right)?;
        let found = refute::test(&problem.system, goal, Effort::Quick, smt).difference?;
        let explainer = self.explainer(integers, Probe::None).ok()?;
        explainer
            .difference(&explainer.runner(smt.deadline()).all(&found.inputs, STEPS_OF_A_WITNESS)?)
    }

    /// Given that the goal is false for `inputs`.
    pub fn judge_counterexample(&self, inputs: &Substitution, smt: &Smt) -> Judgement {
        let asked = self.settings.integers;
        let replay = |integers, probe| {
            let explainer = self.explainer(integers, probe).ok()?;
            let inputs = if probe == Probe::Rounding {
                explainer.representable(inputs)
            } else {
                inputs.clone()
            };
            let run = explainer.runner(Deadline::never()).all(&inputs, STEPS_OF_A_WITNESS);
            Some((explainer, run))
        };
        let Some((strict, Some(run))) =
            replay(if asked == Integers::Exact { Integers::Checked } else { asked }, Probe::None)
        else {
            return match asked != Integers::Exact && self.reading == Reading::Literal {
                true => Judgement::Differs(None),
                false => doubtful(
                    "an input on which the functions seem to differ could not be confirmed",
                    None,
                ),
            };
        };
        let mut call = strict.call(&run);
        let has = |wanted: &[Fault]| strict.faults(&run).any(|fault| wanted.contains(fault));
        if has(&[Fault::CopiesUnset]) {
            return doubtful(
                "uninitialised memory is copied to a parameter that may overlap others",
                call,
            );
        }
        if asked == Integers::Exact && has(&[Fault::Overflow, Fault::Shift]) {
            // The sanitizer and the plain compiled code must both show the difference.
            let wrapped = replay(Integers::Wrap, Probe::None)
                .and_then(|(explainer, run)| explainer.difference(&run?));
            if wrapped.is_none() || !strict.differs(&run) {
                let reason = "the functions were seen to differ only after a signed overflow, where C promises nothing; \
                              exclude that with --pre, or choose --ints wrap or --ints checked";
                return doubtful(reason, call);
            }
            call = if has(&[Fault::Overflow]) { call } else { wrapped };
        }
        if !strict.differs(&run) {
            return doubtful("the functions agree on the input that refutes the goal", None);
        }
        if strict.translation.has_reals
            && let Some((rounding, Some(run))) = replay(asked, Probe::Rounding)
            && !rounding.differs(&run)
        {
            return match rounding.sampled_difference(smt) {
                Some(other) => Judgement::Differs(Some(other)),
                None => doubtful(
                    "the functions differ on exact reals, but were not seen to with real rounding",
                    call,
                ),
            };
        }
        Judgement::Differs(call)
    }
}

impl Explainer {
    /// That the first function always fails.
    fn futility(&self) -> Equation {
        let own = self.translation.returns.clone().expect("an explainer's errors are located");
        Equation::new(own, Term::bool(false), self.translation.constraint.clone())
    }

    fn finds_return(&self, effort: Effort, smt: &Smt) -> bool {
        refute::test(&self.translation.problem.system, &self.futility(), effort, smt)
            .difference
            .is_some()
    }

    fn samples(&self, scales: &[usize], smt: &Smt) -> Vec<Substitution> {
        let (system, claim) = (&self.translation.problem.system, self.futility());
        // The goal also has the globals that only the second function reads.
        let goal = self.translation.problem.goals().first().unwrap_or(&claim);
        scales.iter().flat_map(|scale| refute::inputs(system, goal, SAMPLES, *scale, smt)).collect()
    }

    /// Runs on small inputs in which one integer is replaced by one of the `limits`.
    fn runs_with(&self, limits: [i64; 2], smt: &Smt) -> Vec<Run> {
        let (samples, mut runner) = (self.samples(&SCALES[..1], smt), self.runner(smt.deadline()));
        let changed = samples.iter().flat_map(|sample| {
            let integers = sample.iter().filter(|(_, value)| value.as_int().is_some());
            integers.cartesian_product(limits).map(|((var, _), limit)| {
                let mut inputs = self.representable(sample);
                inputs.insert(var.clone(), Term::int(limit));
                inputs
            })
        });
        let runs = changed.take(4 * SAMPLES).map(|inputs| runner.all(&inputs, STEPS_OF_A_SAMPLE));
        runs.flatten().collect()
    }

    fn difference(&self, run: &Run) -> Option<Call> {
        self.differs(run).then(|| self.call(run))?
    }

    fn sampled_difference(&self, smt: &Smt) -> Option<Call> {
        let mut runner = self.runner(smt.deadline());
        self.samples(&SCALES, smt).iter().find_map(|inputs| {
            self.difference(&runner.all(&self.representable(inputs), STEPS_OF_A_SAMPLE)?)
        })
    }
}
