//! An inquiry's code, ready to be run in each of the ways that a verdict is checked in.

use std::cell::OnceCell;

use crate::c::{
    self, Explainer, Inquiry, Integers, Manner, Mileage, Purpose, Reading, Run, Settings,
    Translation, Trial,
};
use crate::search::refute;
use crate::smt::{Deadline, Smt};
use crate::term::Substitution;

/// Enough inputs to tell "nearly all" from "many".
pub(super) const SAMPLES: usize = 48;
/// Numbers and sizes up to about these; the larger is for effects that need several digits.
const SCALES: [usize; 2] = [8, 40];
/// For one function on one sample, so that a test stays a small part of a verdict's time.
pub(super) const STEPS_OF_A_SAMPLE: u64 = 80_000;
/// For a run that a verdict depends on: several times what the search allows itself.
pub(super) const STEPS_OF_A_WITNESS: u64 = 60_000_000;
/// For running an input again in another way, while others are still being looked for.
pub(super) const STEPS_OF_A_REPLAY: u64 = 2_000_000;

pub struct Judge<'a> {
    pub(super) inquiry: &'a Inquiry,
    pub(super) smt: &'a Smt,
    /// As asked, but an overflow is an error where the answer promises nothing after one.
    pub(super) strict: Explainer,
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

    /// The literal question under other settings.
    pub(super) fn under(&self, settings: Settings) -> Self {
        Self::literal(self.question.clone(), settings)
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

    pub(super) fn literal(&self) -> Option<&Translation> {
        self.literal
            .get_or_init(|| self.inquiry.read_as(Reading::Literal).translate().ok())
            .as_ref()
    }

    pub(super) fn wrapping(&self) -> Option<&Explainer> {
        let settings = || self.inquiry.with_integers(Integers::Wrap);
        self.wrapping.get_or_init(|| self.inquiry.explainer(&settings()).ok()).as_ref()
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
}

/// A verdict must not depend on how little time is left.
pub(super) fn replay(explainer: &Explainer, trial: &Trial, manner: Manner) -> Option<Run> {
    explainer.run(trial, manner, &mut Mileage::new(Deadline::never()))
}

pub(super) fn difference(explainer: &Explainer, trial: &Trial, manner: Manner) -> Option<Run> {
    replay(explainer, trial, manner).filter(|run| explainer.differs(run))
}
