//! Turning what the person chose into a session. This runs on a worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use itertools::Itertools;

use super::tutorial::{Course, LESSONS};
use super::watch::last_change;
use crate::prover;
use crate::session::{Error, Session, Statement, is_saved_session};
use crate::smt::Smt;
use crate::syntax::{self, Source};
use crate::system::Problem;
use crate::ui::autosave::Recent;
use crate::ui::{file_name, modified};

#[derive(Clone)]
pub enum OpenRequest {
    File {
        path: PathBuf,
        goal: Option<String>,
    },
    /// A built-in problem, or a file that has been read and given a goal.
    Statement(Box<Statement>, Box<Provenance>),
    Session(Box<Session>),
    Recent(Recent),
    Lesson(usize),
}

/// Where a session came from.
#[derive(Clone, Default)]
pub struct Provenance {
    pub title: String,
    /// The problem or saved session that was opened.
    pub file: Option<PathBuf>,
    /// When `file` was last changed before it was read.
    pub file_time: Option<SystemTime>,
    pub resumed: Option<Recent>,
    /// What the reader ignored or guessed in `file`.
    pub warnings: Vec<String>,
}

pub enum Opened {
    Proof {
        session: Session,
        origin: Provenance,
        course: Option<Course>,
    },
    /// The statement asks nothing, so the person has to.
    WithoutGoal {
        statement: Statement,
        problem: Arc<Problem>,
        origin: Provenance,
    },
}

pub fn read(path: &Path) -> Result<Source, String> {
    Source::read(path).map_err(|error| error.to_string())
}

impl Provenance {
    pub fn titled(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    pub fn is_saved_session(&self) -> bool {
        self.file.as_deref().and_then(Path::extension).is_some_and(|extension| extension == "json")
    }

    fn of_file(path: &Path) -> Self {
        let (file, file_time) = (path.canonicalize().ok(), modified(path));
        Self { title: file_name(path), file, file_time, ..Self::default() }
    }
}

impl OpenRequest {
    pub fn fulfil(self, smt: &Smt) -> Result<Opened, String> {
        let (session, origin) = match self {
            Self::File { path, goal } => {
                let (origin, source) = (Provenance::of_file(&path), read(&path)?);
                if !is_saved_session(&source) {
                    let file_time =
                        origin.file_time.max(last_change(&source.included_paths(&path)));
                    let origin = Provenance { file_time, ..origin };
                    return open_problem(Statement::new(source, goal), origin, smt);
                }
                (prover::open(source, goal, smt), origin)
            }
            Self::Statement(statement, origin) => (
                prover::start(*statement, smt).map(|new| prover::with_included_proved(new, smt)),
                *origin,
            ),
            Self::Session(session) => {
                let functions =
                    session.program().map(|program| program.inquiry.question.functions());
                let title = match functions {
                    Some(all) => all.iter().map(|function| &function.name).unique().join(" and "),
                    None => session.statement().source.name.clone(),
                };
                (Ok(*session), Provenance::titled(&title))
            }
            Self::Recent(recent) => {
                let session = prover::load(&read(&recent.path)?, smt);
                let (title, file) = (recent.about.title.clone(), recent.about.origin.clone());
                let (file_time, resumed) = (Some(recent.changed), Some(recent));
                (session, Provenance { title, file, file_time, resumed, ..Provenance::default() })
            }
            Self::Lesson(index) => {
                let statement = LESSONS[index].statement();
                let origin = Provenance::titled(&format!("Tutorial: {}", LESSONS[index].title));
                (prover::start(statement, smt), origin)
            }
        };
        opened(session, origin, smt)
    }
}

fn opened(
    session: Result<Session, Error>,
    origin: Provenance,
    smt: &Smt,
) -> Result<Opened, String> {
    let session = session.map_err(|error| error.to_string())?;
    Ok(Opened::Proof { course: Course::of(&session, smt), session, origin })
}

fn open_problem(statement: Statement, origin: Provenance, smt: &Smt) -> Result<Opened, String> {
    let reading = syntax::read(&statement.source, statement.goal.as_deref(), smt)
        .map_err(|error| error.to_string())?;
    let (problem, origin) =
        (Arc::new(reading.problem), Provenance { warnings: reading.warnings, ..origin });
    match prover::start_on(statement.clone(), problem.clone(), smt) {
        Err(Error::NoGoal { .. }) => Ok(Opened::WithoutGoal { statement, problem, origin }),
        session => opened(session.map(|new| prover::with_included_proved(new, smt)), origin, smt),
    }
}
