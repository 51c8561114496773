//! The code of a question as assignments and checks, from which both rules and runs are made.

use super::error::{Error, Result};
use super::lower::{Lowered, Outline, Purpose, Units};
use super::memory::{self, Interface, Results};
use super::{Output, Question, Reading, Settings};

/// One lowering finds the formats, and the next what those read and print.
const MOST_LOWERINGS: usize = 5;

impl Settings {
    /// With the default for the output filled in.
    pub(super) fn for_question(&self, question: &Question) -> Self {
        let is_listed = self.compared.iter().any(|item| item.trim() == "output");
        let output = match question {
            Question::Safety(_) => Output::Ignore,
            _ if question.is_about_main() || is_listed => self.output.unwrap_or(Output::Exact),
            _ => self.output.unwrap_or(Output::Ignore),
        };
        Self { output: Some(output), ..self.clone() }
    }
}

pub(super) fn plain_code(
    question: &Question,
    settings: &Settings,
    purpose: Purpose,
) -> Result<(Lowered, Interface)> {
    let (units, mut outline) =
        (Units::read(question, &settings.preprocessing)?, Outline::default());
    let is_safety = matches!(question, Question::Safety(_));
    let (reading, results) = match purpose {
        Purpose::Proof(reading) if is_safety => (reading, Results::Ignored),
        Purpose::Proof(reading) => (reading, Results::Compared),
        _ if is_safety && settings.postcondition.is_none() => (Reading::Literal, Results::Ignored),
        _ => (Reading::Literal, Results::Shown),
    };
    for _ in 0..MOST_LOWERINGS {
        let mut lowered = units.lower(settings, purpose, &outline)?;
        let next = memory::outline(&lowered, &outline, settings.aliasing);
        if next == outline {
            let interface = memory::eliminate(&mut lowered, settings, reading, results)?;
            return Ok((lowered, interface));
        }
        outline = next;
    }
    let file = &question.functions()[0].source.name;
    Err(Error::unsupported(0, "this use of formats that are no literals").in_file(file))
}
