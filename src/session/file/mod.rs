//! Saving and loading. A file is only a claim: loading hands each of its steps to the kernel.

mod atomic;
mod format;
mod layout;
pub mod save;
mod search;

use std::time::Duration;

pub use atomic::is_same_file;

use super::{Error, Rejected, Session, Statement, StepError, notation};
use crate::kernel::checks::Evidence;
use crate::kernel::{Hypothesis, ProofState, Refusal, Status, Step};
use crate::smt::Smt;
use crate::syntax::Source;
use crate::system::Query;
use format::{File, Header, KIND, NEWEST_VERSION, Text};

/// For one query, which may take longer here than on the machine that saved the file.
const PATIENCE: Duration = Duration::from_secs(15);

/// No problem format starts with a brace.
pub fn is_saved_session(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

impl Session {
    pub fn to_json(&self) -> String {
        let steps = self.nodes().enumerate().filter_map(|(id, node)| {
            let mut step = stored(node.step.as_ref()?, self.command(id).to_owned());
            if matches!(node.step, Some(Step::Restrict { .. })) {
                step.evidence = Some(node.state.properties().evidence());
            }
            let (parent, via) = (node.parent?, node.via.to_string());
            Some(format::Node { parent, via, continues: node.continues, step })
        });
        let file = File {
            evidence: self.node(0).state.properties().evidence(),
            steps: steps.collect(),
            current: self.current,
            selected: self.selected + 1,
            search: self.search().map(search::stored),
            ..self.statement().to_file()
        };
        layout::to_text(&file)
    }

    pub fn load(source: &Source, smt: &Smt) -> Result<Self, Error> {
        smt.with_patience(PATIENCE, || Self::replayed(source, smt))
    }

    fn replayed(source: &Source, smt: &Smt) -> Result<Self, Error> {
        let malformed = |fault: String| Error::Malformed { name: source.name.clone(), fault };
        let file = parse(source)?;
        let statement = statement_of(&file);
        let problem = statement
            .read(smt)
            .map_err(|error| malformed(format!("its problem cannot be read\n{error}")))?;
        if matches!(problem.query, Query::Termination | Query::Confluence) && file.steps.is_empty()
        {
            return Err(Error::AboutRules { name: source.name.clone() });
        }
        let root = ProofState::start(problem, Some(&file.evidence), smt)
            .map_err(|refusal| malformed(Error::of_start(&statement, &refusal).to_string()))?;
        let mut session = Self::rooted(statement, root);
        for (id, node) in (1..).zip(file.steps) {
            if node.parent >= id {
                return Err(malformed(format!(
                    "step {id} follows step {}, a later one",
                    node.parent
                )));
            }
            let command = node.step.command.clone();
            let (step, state) =
                replay(node.step, &session.node(node.parent).state, smt).map_err(|cause| {
                    let step = Box::new(Rejected { node: id, command, cause });
                    Error::Replay { name: source.name.clone(), step }
                })?;
            let continues = node.continues && node.parent > 0;
            session.add(node.parent, step, state, node.via.into(), continues);
        }
        if !session.visit(file.current) {
            return Err(malformed(format!("its current step, {}, is missing", file.current)));
        }
        session.select(file.selected.saturating_sub(1));
        if let Some(search) = file.search {
            session.record_search(search::restored(search, &session, smt).map_err(malformed)?);
        }
        Ok(session)
    }
}

impl Statement {
    /// The saved form of a problem that asks about its rules, and so has no proof state.
    fn to_json(&self) -> String {
        layout::to_text(&self.to_file())
    }

    fn to_file(&self) -> File {
        let text = |source: &Source| Text { name: source.name.clone(), text: source.text.clone() };
        File {
            format: KIND.into(),
            version: NEWEST_VERSION,
            problem: text(&self.source),
            goal: self.goal.clone(),
            attachments: self.attachments.iter().map(text).collect(),
            notes: self.notes.clone(),
            evidence: Evidence::default(),
            steps: Vec::new(),
            current: 0,
            selected: 1,
            search: None,
        }
    }

    /// The problem of a saved session, without any of its steps.
    pub fn of_saved(source: &Source) -> Result<Self, Error> {
        Ok(statement_of(&parse(source)?))
    }
}

fn statement_of(file: &File) -> Statement {
    let source = |stored: &Text| Source { name: stored.name.clone(), text: stored.text.clone() };
    Statement {
        source: source(&file.problem),
        goal: file.goal.clone(),
        attachments: file.attachments.iter().map(source).collect(),
        notes: file.notes.clone(),
    }
}

fn parse(source: &Source) -> Result<File, Error> {
    let name = || source.name.clone();
    let malformed =
        |error: serde_json::Error| Error::Malformed { name: name(), fault: error.to_string() };
    let header: Header = serde_json::from_str(&source.text).map_err(malformed)?;
    if header.format != KIND || header.version == 0 {
        let fault = format!("its format is `{}`, version {}", header.format, header.version);
        return Err(Error::Malformed { name: name(), fault });
    }
    if header.version > NEWEST_VERSION {
        return Err(Error::NewerFormat {
            name: name(),
            found: header.version,
            newest: NEWEST_VERSION,
        });
    }
    serde_json::from_str(&source.text).map_err(malformed)
}

fn stored(step: &Step, command: String) -> format::Step {
    let (certificate, evidence) = match step {
        Step::Expand { hypothesis: Hypothesis::Add(certificate), .. }
        | Step::Adopt { certificate, .. } => (certificate.clone(), None),
        Step::Restrict { evidence } => (None, evidence.clone()),
        _ => (None, None),
    };
    format::Step { command, certificate, evidence }
}

fn replay(
    stored: format::Step,
    state: &ProofState,
    smt: &Smt,
) -> Result<(Step, ProofState), StepError> {
    if state.status() != Status::Open {
        return Err(Refusal::Finished.into());
    }
    let step = notation::read(&stored.command, state, 0)?
        .explicit(stored.certificate, stored.evidence)
        .ok_or_else(|| StepError::Unreadable("a saved step must be written in full".into()))?;
    let next = state.apply(&step, smt)?;
    Ok((step, next))
}
