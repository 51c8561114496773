//! A question about C together with the translation in which it is asked.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::lower::Probe;
use super::rules::Errors;
use super::{Function, Preprocessing, Question, Reading, Settings, Translation, build};
use crate::search::refute::{self, Effort};
use crate::smt::Smt;
use crate::syntax::Source;

#[derive(Clone, Debug)]
pub struct Inquiry {
    pub question: Question,
    pub settings: Settings,
    pub reading: Reading,
}

/// An inquiry without the texts of its files, for a saved session.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Record {
    question: Kind,
    functions: Vec<Named>,
    settings: Settings,
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Equivalence,
    Safety,
    Rules,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
struct Named {
    file: String,
    name: String,
}

impl Inquiry {
    pub fn literal(question: Question, settings: Settings) -> Self {
        Self { question, settings, reading: Reading::Literal }
    }

    pub fn read_as(&self, reading: Reading) -> Self {
        Self { reading, ..self.clone() }
    }

    pub fn translate(&self) -> Result<Translation> {
        build(&self.question, &self.settings, self.reading, Errors::Alike, Probe::None)
    }

    /// The reading to try first: the general one, if it is another and a short test does not refute it.
    pub fn easiest(&self, smt: &Smt) -> Result<(Self, Translation)> {
        let (literal, general) = (self.read_as(Reading::Literal), self.read_as(Reading::General));
        let close = literal.translate()?;
        let is_trivial =
            |translation: &Translation| translation.starts.first() == translation.starts.get(1);
        let is_promising = |loose: &Translation| {
            let (system, goals) = (&loose.problem.system, loose.problem.goals());
            let is_same =
                goals == close.problem.goals() && system.rules() == close.problem.system.rules();
            let holds = |goal| refute::test(system, goal, Effort::Quick, smt).difference.is_none();
            !is_same && (is_trivial(loose) || goals.iter().all(holds))
        };
        let loose = (!is_trivial(&close)).then(|| general.translate().ok()).flatten();
        Ok(match loose.filter(is_promising) {
            Some(loose) => (general, loose),
            None => (literal, close),
        })
    }

    /// The files that the translation was made from, each once.
    pub fn sources(&self, translation: &Translation) -> Vec<Source> {
        let own = self.question.functions().into_iter().map(|function| &function.source);
        own.chain(&translation.headers).unique_by(|source| &source.name).cloned().collect()
    }

    pub fn record(&self) -> Record {
        let question = match self.question {
            Question::Equivalence(..) => Kind::Equivalence,
            Question::Safety(_) => Kind::Safety,
            Question::Rules(_) => Kind::Rules,
        };
        let named = |function: &Function| Named {
            file: function.source.name.clone(),
            name: function.name.clone(),
        };
        let functions = self.question.functions().into_iter().map(named).collect();
        let mut settings = self.settings.clone();
        (settings.preprocessing.headers, settings.preprocessing.off_limits) = (None, Vec::new());
        Record { question, functions, settings, reading: self.reading }
    }
}

impl Record {
    /// The inquiry about `sources`. It never looks at the disk.
    pub fn inquiry(&self, sources: &[Source]) -> Result<Inquiry> {
        let function = |Named { file, name }: &Named| {
            let source = sources.iter().find(|source| source.name == *file);
            let source = source
                .ok_or_else(|| Error::at(0, "the session does not hold this file").in_file(file))?;
            Ok(Function { source: source.clone(), name: name.clone() })
        };
        let functions: Vec<Function> = self.functions.iter().map(function).try_collect()?;
        let question = match (self.question, &functions[..]) {
            (Kind::Equivalence, [left, right]) => {
                Question::Equivalence(left.clone(), right.clone())
            }
            (Kind::Safety, [only]) => Question::Safety(only.clone()),
            (Kind::Rules, [only]) => Question::Rules(only.clone()),
            _ => {
                return Err(
                    Error::at(0, "it names the wrong number of functions").in_file("the session")
                );
            }
        };
        let preprocessing = Preprocessing {
            headers: Some(sources.to_vec()),
            ..self.settings.preprocessing.clone()
        };
        Ok(Inquiry {
            question,
            settings: Settings { preprocessing, ..self.settings.clone() },
            reading: self.reading,
        })
    }
}
