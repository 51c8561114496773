//! Finding an input on which the code differs, and making sure that the compiled programs would too.

use super::judge::{Judge, STEPS_OF_A_REPLAY, STEPS_OF_A_WITNESS, difference, replay};
use super::judgement::{Judgement, doubtful};
use super::tester::{Rank, Stamina, Tester};
use crate::c::{Call, Ending, Fault, Integers, Manner, Question, Reading, Run, Trial};
use crate::term::Substitution;

/// What an uninitialised cell is tried with: nothing, a truth, a letter and a negative number.
const GARBAGE: [i32; 4] = [0, 1, 97, -3];
const JITTERED_RUNS: u64 = 4;

impl Judge<'_> {
    /// A confirmed difference, or else how many inputs showed none.
    pub fn test(&self, effort: Stamina, hints: Vec<Trial>) -> Result<Call, usize> {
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
                    return Judgement::Differs(
                        self.test(Stamina::SHORT, vec![trial]).ok().or(call),
                    );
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
        self.test(Stamina::LONG, vec![trial]).map_or(reason, |call| Judgement::Differs(Some(call)))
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
            let wrapped =
                self.wrapping().and_then(|own| Some((own, difference(own, &run.trial, manner)?)));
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
        } else if traits.may_not_allocate {
            "no failing input was found, but a proof does not follow an allocation that fails; exclude negative sizes with --pre"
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
