//! The history tree, saving, replay and export.

mod error;
mod explain;
pub mod export;
pub mod file;
pub mod library;
mod line;
pub mod notation;
mod reapply;
mod statement;
#[cfg(test)]
pub mod tests;
mod verdict;

use std::sync::{Arc, OnceLock};

pub use error::{Error, Rejected, StepError};
pub use explain::{assignments, explain, unfinished};
pub use file::{is_same_file, is_saved_session};
pub use line::Line;
pub use statement::Statement;
pub use verdict::Verdict;

use crate::kernel::{ProofState, Step};
use crate::search::SearchTree;
use crate::smt::Smt;
use crate::syntax::{self, Exercise, Source};
use crate::system::{Counterexample, Problem};
use crate::term::Name;

/// Nodes are numbered in the order in which they were made, from the root, which is 0.
pub type NodeId = usize;

/// A problem with every step ever taken on it. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Session {
    statement: Arc<Statement>,
    exercise: Arc<OnceLock<Option<Exercise>>>,
    entries: Arc<Vec<Entry>>,
    current: NodeId,
    selected: usize,
    search: Option<Arc<FailedSearch>>,
}

#[derive(Debug)]
pub struct Node {
    pub parent: Option<NodeId>,
    /// From the parent's state to this one. Only the root has none.
    pub step: Option<Step>,
    pub state: ProofState,
    /// The first word of the command that took the step, such as `expand` or `auto`.
    pub via: Name,
    /// Whether one command took both the parent's step and this one.
    pub continues: bool,
    command: OnceLock<String>,
}

#[derive(Clone, Debug)]
struct Entry {
    node: Arc<Node>,
    children: Vec<NodeId>,
    /// The child that was visited last.
    redo: Option<NodeId>,
}

/// What `auto` tried when it last left goals open.
#[derive(Clone, Debug)]
pub struct FailedSearch {
    /// The node whose state the search was given.
    pub origin: NodeId,
    pub reason: String,
    /// Inputs with different results that are no NO, because the rules may not be confluent.
    pub counterexample: Option<Counterexample>,
    pub tree: SearchTree,
}

impl Session {
    /// Reads the problem and starts a proof of its goals.
    pub fn open(statement: Statement, smt: &Smt) -> Result<Self, Error> {
        let problem = statement.read(smt)?;
        Self::start(statement, problem, smt)
    }

    /// Opens a problem or loads a saved session, whichever `source` holds.
    pub fn open_any(source: Source, goal: Option<String>, smt: &Smt) -> Result<Self, Error> {
        match (is_saved_session(&source), goal) {
            (true, None) => Self::load(&source, smt),
            (true, Some(_)) => Err(Error::GoalForSession { name: source.name }),
            (false, goal) => Self::open(Statement::new(source, goal), smt),
        }
    }

    /// Starts a proof of `problem`, which must be what `statement` reads as.
    pub fn start(statement: Statement, problem: Arc<Problem>, smt: &Smt) -> Result<Self, Error> {
        let state = ProofState::start(problem, None, smt)
            .map_err(|refusal| Error::of_start(&statement, &refusal))?;
        Ok(Self::rooted(statement, state))
    }

    fn rooted(statement: Statement, state: ProofState) -> Self {
        let root = Node {
            parent: None,
            step: None,
            state,
            via: "".into(),
            continues: false,
            command: OnceLock::new(),
        };
        let entries = vec![Entry { node: Arc::new(root), children: Vec::new(), redo: None }];
        Self {
            statement: Arc::new(statement),
            exercise: Arc::default(),
            entries: Arc::new(entries),
            current: 0,
            selected: 0,
            search: None,
        }
    }

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// The `EXERCISE` section of the problem, if it has one.
    pub fn exercise(&self) -> Option<&Exercise> {
        let read = || syntax::read_exercise(&self.statement.source).ok().flatten();
        self.exercise.get_or_init(read).as_ref()
    }

    pub fn problem(&self) -> &Arc<Problem> {
        self.state().problem()
    }

    pub fn state(&self) -> &ProofState {
        &self.node(self.current).state
    }

    pub fn current(&self) -> NodeId {
        self.current
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.entries[id].node
    }

    /// All nodes, in the order of their ids.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
        self.entries.iter().map(|entry| &*entry.node)
    }

    /// Oldest first.
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        &self.entries[id].children
    }

    /// The step of node `id` as an explicit command; empty for the root.
    pub fn command(&self, id: NodeId) -> &str {
        let node = self.node(id);
        node.command.get_or_init(|| match (&node.step, node.parent) {
            (Some(step), Some(parent)) => notation::write(step, Some(&self.node(parent).state)),
            _ => String::new(),
        })
    }

    /// The nodes from the root to `id`, both included.
    pub fn path_to(&self, id: NodeId) -> Vec<NodeId> {
        let mut path: Vec<NodeId> =
            std::iter::successors(Some(id), |id| self.node(*id).parent).collect();
        path.reverse();
        path
    }

    /// The nodes from the root to the current one.
    pub fn path(&self) -> Vec<NodeId> {
        self.path_to(self.current)
    }

    /// The index of the goal that commands work on.
    pub fn selected(&self) -> usize {
        self.selected
    }

    /// Selects the goal at `index`, or the last one if there are fewer.
    pub fn select(&mut self, index: usize) {
        self.selected = index.min(self.state().goals().len().saturating_sub(1));
    }

    pub fn search(&self) -> Option<&FailedSearch> {
        self.search.as_deref()
    }

    pub fn record_search(&mut self, search: FailedSearch) {
        self.search = Some(Arc::new(search));
    }

    /// Adds `line` below `from`, reusing steps that were taken there before, and returns its end.
    pub fn graft(&mut self, from: NodeId, line: Line, via: &str) -> NodeId {
        let via = Name::from(via);
        line.into_steps().enumerate().fold(from, |parent, (index, (step, state))| {
            let is_same = |id: &&NodeId| {
                let known = self.node(**id);
                known.step.as_ref() == Some(&step) && known.via == via
            };
            let known = self.children(parent).iter().find(is_same).copied();
            known.unwrap_or_else(|| self.add(parent, step, state, via.clone(), index > 0))
        })
    }

    fn add(
        &mut self,
        parent: NodeId,
        step: Step,
        state: ProofState,
        via: Name,
        continues: bool,
    ) -> NodeId {
        let (id, command) = (self.entries.len(), OnceLock::new());
        let node = Node { parent: Some(parent), step: Some(step), state, via, continues, command };
        let entries = Arc::make_mut(&mut self.entries);
        entries.push(Entry { node: Arc::new(node), children: Vec::new(), redo: None });
        entries[parent].children.push(id);
        entries[parent].redo.get_or_insert(id);
        id
    }

    /// Goes to node `id`, if there is one. Undo and redo then move along the path to it.
    pub fn visit(&mut self, id: NodeId) -> bool {
        if id >= self.entries.len() {
            return false;
        }
        let mut child = id;
        // The path to the current node is marked already.
        while let Some(parent) = self.node(child).parent.filter(|_| child != self.current) {
            if self.entries[parent].redo != Some(child) {
                Arc::make_mut(&mut self.entries)[parent].redo = Some(child);
            }
            child = parent;
        }
        self.move_to(id, id);
        true
    }

    /// Goes to `id` and selects the goal that the step of node `focus` worked on.
    fn move_to(&mut self, id: NodeId, focus: NodeId) {
        self.current = id;
        self.select(self.node(focus).step.as_ref().and_then(Step::goal).unwrap_or(0));
    }

    /// Takes back one step, if there is one.
    pub fn undo(&mut self) -> bool {
        let parent = self.node(self.current).parent;
        parent.inspect(|parent| self.move_to(*parent, self.current)).is_some()
    }

    /// Takes the step that was last undone here, if there is one.
    pub fn redo(&mut self) -> bool {
        self.entries[self.current].redo.inspect(|child| self.move_to(*child, *child)).is_some()
    }

    /// Takes back all steps of the last command.
    pub fn undo_command(&mut self) -> bool {
        while self.node(self.current).continues {
            self.undo();
        }
        self.undo()
    }

    /// Takes all steps of the command that was last undone here.
    pub fn redo_command(&mut self) -> bool {
        let moved = self.redo();
        while self.entries[self.current].redo.is_some_and(|next| self.node(next).continues) {
            self.redo();
        }
        moved
    }
}
