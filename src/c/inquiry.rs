//! A question about C together with the translation in which it is asked.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::{Function, Preprocessing, Question, Reading, Settings, Translation};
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
    question: QuestionKind,
    functions: Vec<Named>,
    settings: Settings,
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum QuestionKind {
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
        Translation::new(&self.question, &self.settings, self.reading)
    }

    /// The files that the translation was made from, each once.
    pub fn sources(&self, translation: &Translation) -> Vec<Source> {
        let own = self.question.functions().into_iter().map(|function| &function.source);
        own.chain(&translation.headers).unique_by(|source| &source.name).cloned().collect()
    }

    pub fn record(&self) -> Record {
        let question = match self.question {
            Question::Equivalence(..) => QuestionKind::Equivalence,
            Question::Safety(_) => QuestionKind::Safety,
            Question::Rules(_) => QuestionKind::Rules,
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
            (QuestionKind::Equivalence, [left, right]) => {
                Question::Equivalence(left.clone(), right.clone())
            }
            (QuestionKind::Safety, [only]) => Question::Safety(only.clone()),
            (QuestionKind::Rules, [only]) => Question::Rules(only.clone()),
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
