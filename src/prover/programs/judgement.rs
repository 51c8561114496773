//! What a proof or a counterexample about the rules says of the compiled programs.

use std::cell::OnceCell;

use super::notes::Remark;
use super::tester::{Effort, Rank, Tester};
use crate::c::{
    self, Call, Ending, Explainer, Fault, Inquiry, Integers, Manner, Meter, Purpose, Question,
    Reading, Run, Settings, Translation, Trial,
};
use crate::search::refute;
use crate::smt::{Deadline, Smt};
use crate::term::Substitution;

/// Enough inputs to tell "nearly all" from "many".
pub(super) const SAMPLES: usize = 48;
/// Numbers and sizes up to about these; the larger is for effects that need several digits.
const SCALES: [usize; 2] = [8, 40];
/// For a run that a verdict depends on: several times what the search allows itself.
pub(super) const STEPS_OF_A_WITNESS: u64 = 60_000_000;
/// For running an input again in another way, while others are still being looked for.
pub(super) const STEPS_OF_A_REPLAY: u64 = 2_000_000;
/// What an uninitialised cell is tried with: nothing, a truth, a letter and a negative number.
const GARBAGE: [i32; 4] = [0, 1, 97, -3];
const JITTERED_RUNS: u64 = 4;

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

pub(super) fn doubtful(reason: impl Into<String>, call: Option<Call>) -> Judgement {
    Judgement::Doubtful { reason: reason.into(), call }
}

/// An inquiry's code, ready to be run.
pub struct Judge<'a> {
    pub(super) inquiry: &'a Inquiry,
    pub(super) smt: &'a Smt,
    /// As asked, but an overflow is an error where the answer promises nothing after one.
    strict: Explainer,
    wrapping: OnceCell<Option<Explainer>>,
    rounding: OnceCell<Option<Explainer>>,
    literal: OnceCell<Option<Translation>>,
    samples: OnceCell<Vec<Substitution>>,
}

impl Inquiry {
    /// The values of `<math.h>` are known only as the machine rounds them.
    pub(super) fn explainer(&self, settings: &Settings) -> Result<Explainer, c::Error> {
        let exact = Explainer::new(&self.question, settings, Purpose::Run)?;
        match exact.traits().has_math {
            true => Explainer::new(&self.question, settings, Purpose::RoundedRun),
            false => Ok(exact),
        }
    }

    pub(super) fn with_integers(&self, integers: Integers) -> Settings {
        Settings { integers, ..self.settings.clone() }
    }
}

impl<'a> Judge<'a> {
    pub fn new(inquiry: &'a Inquiry, smt: &'a Smt) -> Result<Self, c::Error> {
        let asked = inquiry.settings.integers;
        let integers = if asked == Integers::Exact { Integers::Checked } else { asked };
        let mut strict = inquiry.explainer(&inquiry.with_integers(integers))?;
        if asked == Integers::Exact {
            strict.outlast_overflow();
        }
        let (wrapping, rounding, literal, samples) = Default::default();
        Ok(Self { inquiry, smt, strict, wrapping, rounding, literal, samples })
    }

    pub(super) fn strict(&self) -> &Explainer {
        &self.strict
    }

    pub(super) fn literal(&self) -> Option<&Translation> {
        self.literal
            .get_or_init(|| self.inquiry.read_as(Reading::Literal).translate().ok())
            .as_ref()
    }

    pub(super) fn rounding(&self) -> Option<&Explainer> {
        let Inquiry { question, settings, .. } = self.inquiry;
        self.rounding
            .get_or_init(|| Explainer::new(question, settings, Purpose::RoundedRun).ok())
            .as_ref()
    }

    /// Values for the parameters that the precondition allows, the small ones first.
    pub(super) fn samples(&self) -> &[Substitution] {
        self.samples.get_or_init(|| {
            let has_parameters = self.strict.parameters().next().is_some();
            let Some(problem) = has_parameters.then(|| Some(&self.literal()?.problem)).flatten()
            else {
                return vec![Substitution::new()];
            };
            let draw =
                |(goal, scale)| refute::inputs(&problem.system, goal, SAMPLES, scale, self.smt);
            let drawn = itertools::iproduct!(problem.goals(), SCALES).flat_map(draw);
            drawn.map(|inputs| self.strict.trial(&inputs).inputs).collect()
        })
    }

    /// Whether the search on the rules is blind to some differences, or slow to find them.
    pub fn needs_own_tests(&self) -> bool {
        let traits = self.strict.traits();
        let has_streams = self.strict.reads_input() || self.strict.compares_output();
        has_streams || traits.has_math || traits.has_pure || traits.has_statics
    }

    /// A confirmed difference, or else how many inputs showed none.
    pub fn test(&self, effort: Effort, hints: Vec<Trial>) -> Result<Call, usize> {
        let mut tester = Tester::new(&self.strict, self.samples(), self.smt);
        tester.hints = hints;
        let steps = STEPS_OF_A_REPLAY;
        let rank = |run: &Run| {
            (self.strict.differs(run) && self.confirmed(run, steps).is_ok()).then(|| rank_of(run))
        };
        let found = tester.find(effort, rank);
        found.and_then(|run| self.confirmed(&run, steps).ok()?).ok_or(tester.agreeing)
    }

    /// Given that the goal is false for `inputs`.
    pub fn counterexample(&self, inputs: &Substitution) -> Judgement {
        let trial = self.strict.trial(inputs);
        let reason = match replay(&self.strict, &trial, Manner::within(STEPS_OF_A_WITNESS)) {
            Some(run) => match self.confirmed(&run, STEPS_OF_A_WITNESS) {
                // Its text may still be long, or odd.
                Ok(call) if self.strict.reads_input() => {
                    return Judgement::Differs(self.test(Effort::SHORT, vec![trial]).ok().or(call));
                }
                Ok(call) => return Judgement::Differs(call),
                Err(reason) => doubtful(
                    reason,
                    self.strict.differs(&run).then(|| self.strict.call(&run)).flatten(),
                ),
            },
            None if self.is_exact_on_rules() => return Judgement::Differs(None),
            None if self.strict.traits().has_math => doubtful(
                "no failing input was found on which <math.h> gives no infinity or NaN",
                None,
            ),
            None => doubtful(
                "an input on which the functions seem to differ could not be confirmed",
                None,
            ),
        };
        self.test(Effort::LONG, vec![trial]).map_or(reason, |call| Judgement::Differs(Some(call)))
    }

    fn is_exact_on_rules(&self) -> bool {
        self.inquiry.settings.integers != Integers::Exact
            && self.inquiry.reading == Reading::Literal
            && !self.needs_own_tests()
    }

    /// The run in words if the compiled programs would show its difference too, or else why not.
    fn confirmed(&self, run: &Run, steps: u64) -> Result<Option<Call>, String> {
        let (strict, manner) = (&self.strict, Manner::within(steps));
        if let Some(event) = run.faults().find(|fault| fault.is_unmodelled()) {
            return Err(format!("{event}, which is not modelled"));
        }
        let has = |wanted: Fault| run.faults().any(|fault| *fault == wanted);
        let mut shown = (strict, run.clone());
        if self.inquiry.settings.integers == Integers::Exact
            && (has(Fault::Overflow) || has(Fault::Shift))
        {
            // The sanitizer and the plain compiled code must both show the difference.
            let wrapping = self.wrapping.get_or_init(|| {
                self.inquiry.explainer(&self.inquiry.with_integers(Integers::Wrap)).ok()
            });
            let wrapped =
                wrapping.as_ref().and_then(|own| Some((own, difference(own, &run.trial, manner)?)));
            let wrapped = wrapped.filter(|_| strict.differs(run)).ok_or(
                "the functions were seen to differ only after a signed overflow, where C promises nothing; \
                 exclude that with --pre, or choose --ints wrap or --ints checked",
            )?;
            shown = if has(Fault::Overflow) { shown } else { wrapped };
        }
        if !strict.differs(run) {
            return Err(self.why_no_difference().into());
        }
        let is_comparison = matches!(self.inquiry.question, Question::Equivalence(..));
        if strict.traits().is_program && is_comparison && run.faults().any(Fault::is_silent) {
            let shows = |garbage| {
                difference(strict, &run.trial, Manner { garbage: Some(garbage), ..manner })
            };
            let unseen = "one program has an error, but that was not seen to change what it does";
            GARBAGE.into_iter().find_map(shows).ok_or(unseen)?;
        }
        if strict.traits().has_math {
            let jittered = (0..JITTERED_RUNS)
                .map(|seed| replay(strict, &run.trial, Manner { jitter: Some(seed), ..manner }));
            let is_clear = jittered
                .collect::<Option<Vec<Run>>>()
                .is_some_and(|others| strict.differs_clearly(run, &others));
            is_clear
                .then_some(())
                .ok_or("the functions were not seen to differ by more than rounding")?;
        } else if strict.traits().has_reals
            && let Some(rounding) = self.rounding()
            && difference(rounding, &run.trial, manner).is_none()
        {
            return Err(
                "the functions differ on exact reals, but were not seen to with real rounding"
                    .into(),
            );
        }
        Ok(shown.0.call(&shown.1))
    }

    /// Why the rules can differ where the code does not.
    fn why_no_difference(&self) -> &'static str {
        let traits = self.strict.traits();
        if traits.has_math {
            "no failing input was found, and a proof would have to know more about <math.h>"
        } else if traits.has_statics {
            "no failing calls were found, and a proof would have to know which values the static locals can have"
        } else if !self.strict.has_exact_input() {
            "no failing input was found, but the two read or print in ways that a proof cannot match up"
        } else if self.strict.compares_output() {
            "no failing input was found, but the two print numbers in ways that a proof cannot match up"
        } else {
            "the functions agree on the input that refutes the goal"
        }
    }
}

/// A wrong result says more than an error, and one of the reference says least.
fn rank_of(run: &Run) -> Rank {
    match run.endings().last() {
        _ if !run.first_returns() && run.endings().count() > 1 => 3,
        Some(Ending::Endless) => 2,
        Some(Ending::Failed(_)) if run.endings().count() > 1 => 1,
        _ => 0,
    }
}

/// A verdict must not depend on how little time is left.
pub(super) fn replay(explainer: &Explainer, trial: &Trial, manner: Manner) -> Option<Run> {
    explainer.run(trial, manner, &mut Meter::new(Deadline::never()))
}

fn difference(explainer: &Explainer, trial: &Trial, manner: Manner) -> Option<Run> {
    replay(explainer, trial, manner).filter(|run| explainer.differs(run))
}
