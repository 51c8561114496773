//! Saving and loading. A file is only a claim: loading hands each of its steps to the kernel.

mod atomic;
mod format;
mod layout;
pub mod save;
mod search;

use std::collections::BTreeSet;
use std::mem::take;
use std::sync::Arc;

pub use atomic::is_same_file;

use super::notation::{self, Abbreviations, SharedTerms};
use super::{Error, Rejected, Session, Statement, StepError};
use crate::kernel::checks::termination::Certificate;
use crate::kernel::{Groundwork, Hypothesis, ProofState, Refusal, Step};
use crate::smt::Smt;
use crate::syntax::{self, Source};
use crate::system::{Problem, Query, Tested};
use format::{File, Header, KIND, NEWEST_VERSION, Text};

/// No problem format starts with a brace.
pub fn is_saved_session(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

impl Session {
    pub fn to_json(&self) -> String {
        let statement = self.statement();
        let mut file = statement.to_file();
        // Every other name is in the problem's text, or came with a step.
        let mut named = BTreeSet::new();
        let steps = self.nodes().filter_map(|node| node.step.as_ref());
        for step in steps.chain(
            self.search().iter().flat_map(|search| &search.tree.nodes).flat_map(|node| &node.steps),
        ) {
            named.extend(notation::variables(step).into_iter().map(|var| var.name));
            if let Step::Define { rules, .. } = step {
                named.extend(
                    rules.iter().filter_map(|rule| Some(rule.left.symbol()?.name().into())),
                );
            }
        }
        let mut names = Abbreviations::new(|prefix| {
            let texts = statement
                .source
                .files()
                .map(|file| &file.text)
                .chain(&statement.goal)
                .map(String::as_str);
            !texts.chain(named.iter().map(|name| &**name)).any(|text| text.contains(prefix))
        });
        let steps = self.nodes().filter_map(|node| {
            let (parent, via) = (node.parent?, node.via.to_string());
            let step = stored(node.step.as_ref()?, Some(&self.node(parent).state), &mut names);
            Some(format::Taken { parent, via, continues: node.continues, step })
        });
        file.steps = steps.collect();
        file.search = self.search().map(|search| search::stored(search, &mut names));
        let groundwork = Some(self.node(0).state.groundwork().clone());
        let (current, selected) = (self.current, self.selected + 1);
        layout::to_text(&File { groundwork, terms: names.table, current, selected, ..file })
    }
}

/// A session file of any format that has been read, but not yet checked.
pub struct Saved {
    name: String,
    file: File,
}

/// What a file says about the start of its proof.
pub enum Opening {
    Whole(Groundwork),
    /// The termination argument for the rules that the proof ran on, but not which rules those were.
    Format1(Option<Certificate>),
}

/// Brings a step of an older format up to date.
type Migration<'a> = &'a dyn Fn(&ProofState, Step) -> Result<Step, Refusal>;

impl Saved {
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let name = source.name.clone();
        let malformed = |fault: String| Error::Malformed { name: name.clone(), fault };
        let header: Header =
            serde_json::from_str(&source.text).map_err(|e| malformed(e.to_string()))?;
        if header.format != KIND || header.version == 0 {
            return Err(malformed(format!(
                "its format is `{}`, version {}",
                header.format, header.version
            )));
        }
        if header.version > NEWEST_VERSION {
            return Err(Error::NewerFormat { name, found: header.version, newest: NEWEST_VERSION });
        }
        let mut file: File =
            serde_json::from_str(&source.text).map_err(|e| malformed(e.to_string()))?;
        if file.version == 1 {
            let problem = Source::new(&file.problem.name, take(&mut file.problem.text));
            file.problem.text = syntax::with_strict_ite(problem).text;
        }
        match (file.version, &file.evidence, &file.groundwork) {
            (1, None, _) => Err(malformed("missing field `evidence`".into())),
            (2.., _, None) => Err(malformed("missing field `groundwork`".into())),
            _ => Ok(Self { name, file }),
        }
    }

    fn malformed(&self, fault: String) -> Error {
        Error::Malformed { name: self.name.clone(), fault }
    }

    pub fn statement(&self) -> Statement {
        let source = |stored: &Text| Source::new(&stored.name, &stored.text);
        Statement {
            source: Source {
                included: self.file.included.iter().map(source).collect(),
                ..source(&self.file.problem)
            },
            goal: self.file.goal.clone(),
            attachments: self.file.attachments.iter().map(source).collect(),
            // No note may pass for a line of the verdict.
            notes: self.file.notes.iter().map(|note| note.replace(['\n', '\r'], " ")).collect(),
            record: self.file.translation.clone(),
        }
    }

    /// The problem, if it has goals to prove.
    pub fn problem(&self, smt: &Smt) -> Result<Arc<Problem>, Error> {
        let problem = self.statement().read(smt);
        let problem = problem
            .map_err(|error| self.malformed(format!("its problem cannot be read\n{error}")))?;
        if matches!(problem.query, Query::Termination | Query::Confluence)
            && self.file.steps.is_empty()
        {
            return Err(Error::AboutRules { name: self.name.clone() });
        }
        Ok(problem)
    }

    pub fn opening(&self) -> Opening {
        match &self.file.groundwork {
            Some(groundwork) if self.file.version > 1 => Opening::Whole(groundwork.clone()),
            _ => Opening::Format1(
                self.file.evidence.clone().and_then(|evidence| evidence.termination),
            ),
        }
    }

    /// Hands each step of each branch to the kernel, from `root` on.
    pub fn replay(
        mut self,
        root: Result<ProofState, Refusal>,
        tests: Vec<Tested>,
        migrate: Migration,
        smt: &Smt,
    ) -> Result<Session, Error> {
        let statement = self.statement();
        let root = root.map_err(|refusal| {
            self.malformed(Error::of_start(&statement.source.name, &refusal).to_string())
        })?;
        let mut session = Session::new(statement, root, tests);
        let replay = Replay { shared: SharedTerms::new(take(&mut self.file.terms)), migrate, smt };
        for (id, taken) in (1..).zip(take(&mut self.file.steps)) {
            let format::Taken { parent, via, continues, step } = taken;
            if parent >= id {
                return Err(self.malformed(format!("step {id} follows step {parent}, a later one")));
            }
            let command = step.command.clone();
            let (step, state) =
                replay.take(step, &session.node(parent).state).map_err(|cause| {
                    let step = Box::new(Rejected { node: id, command, cause });
                    Error::Replay { name: self.name.clone(), step }
                })?;
            session.add(parent, step, state, via.into(), continues && parent > 0);
        }
        if !session.visit(self.file.current) {
            return Err(
                self.malformed(format!("its current step, {}, is missing", self.file.current))
            );
        }
        session.select(self.file.selected.saturating_sub(1));
        if let Some(search) = self.file.search.take() {
            let search = search::restored(search, &session, &replay);
            session.record_search(search.map_err(|fault| self.malformed(fault))?);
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
            included: self.source.included.iter().map(text).collect(),
            goal: self.goal.clone(),
            attachments: self.attachments.iter().map(text).collect(),
            notes: self.notes.clone(),
            translation: self.record.clone(),
            evidence: None,
            groundwork: Some(Groundwork::default()),
            terms: Vec::new(),
            steps: Vec::new(),
            current: 0,
            selected: 1,
            search: None,
        }
    }

    /// The problem of a saved session, without any of its steps.
    pub fn of_saved(source: &Source) -> Result<Self, Error> {
        Ok(Saved::parse(source)?.statement())
    }
}

fn stored(step: &Step, before: Option<&ProofState>, names: &mut Abbreviations) -> format::Step {
    let (certificate, evidence) = match step {
        Step::Expand { hypothesis: Hypothesis::Add(certificate), .. }
        | Step::Adopt { certificate, .. } => (certificate.clone(), None),
        Step::Measure { certificate, .. } | Step::Partial { certificate } => {
            (Some(certificate.clone()), None)
        }
        Step::Restrict { evidence }
        | Step::Totalize { evidence }
        | Step::Define { evidence, .. }
        | Step::Extend { evidence, .. } => (None, Some(evidence.clone())),
        _ => (None, None),
    };
    format::Step { command: notation::write_saved(step, before, names), certificate, evidence }
}

struct Replay<'a> {
    shared: SharedTerms,
    migrate: Migration<'a>,
    smt: &'a Smt,
}

impl Replay<'_> {
    fn take(
        &self,
        stored: format::Step,
        state: &ProofState,
    ) -> Result<(Step, ProofState), StepError> {
        if !state.is_open() {
            return Err(Refusal::Finished.into());
        }
        let step = notation::read_saved(&stored.command, state, &self.shared)?
            .explicit(stored.certificate, Some(stored.evidence.unwrap_or_default()))
            .ok_or_else(|| StepError::Unreadable("a saved step must be written in full".into()))?;
        let step = (self.migrate)(state, step)?;
        let next = state.apply(&step, self.smt)?;
        Ok((step, next))
    }
}
