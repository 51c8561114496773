//! The history tree, saving, replay and export.

mod attempts;
pub mod deduction;
mod error;
mod explain;
pub mod export;
pub mod file;
pub mod library;
pub mod notation;
mod statement;
#[cfg(test)]
pub mod tests;
mod verdict;

use std::sync::{Arc, OnceLock};

pub use attempts::{Ending, FailedSearch, SearchNode, SearchTree};
pub use error::{Error, Rejected, StepError};
pub use explain::{assignments, explain, unfinished};
pub use file::{Opening, Saved, is_same_file, is_saved_session};
pub use statement::{Statement, TranslatedCode};
pub use verdict::Verdict;

use crate::kernel::{Line, ProofState, Step};
use crate::syntax::{self, Brief, Exercise};
use crate::system::{Equation, Problem, Tested};
use crate::term::Name;

/// Nodes are numbered in the order in which they were made, from the root, which is 0.
pub type NodeId = usize;

/// A problem with every step ever taken on it. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Session {
    statement: Arc<Statement>,
    program: Option<Arc<TranslatedCode>>,
    exercise: Arc<OnceLock<Option<Exercise>>>,
    tests: Arc<[Tested]>,
    vertices: Arc<Vec<Vertex>>,
    current: NodeId,
    selected: usize,
    search: Option<Arc<FailedSearch>>,
}

#[derive(Debug)]
pub struct HistoryNode {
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
struct Vertex {
    node: Arc<HistoryNode>,
    children: Vec<NodeId>,
    /// The child that was visited last.
    redo: Option<NodeId>,
}

impl Session {
    /// `state` is the first one for the problem of `statement`, and `tests` are of each of its goals on the
    /// rules as they were written.
    pub fn new(statement: Statement, state: ProofState, tests: Vec<Tested>) -> Self {
        assert_eq!(tests.len(), state.problem().goals().len());
        let root = HistoryNode {
            parent: None,
            step: None,
            state,
            via: "".into(),
            continues: false,
            command: OnceLock::new(),
        };
        let vertices = vec![Vertex { node: Arc::new(root), children: Vec::new(), redo: None }];
        Self {
            statement: Arc::new(statement),
            program: None,
            exercise: Arc::default(),
            tests: tests.into(),
            vertices: Arc::new(vertices),
            current: 0,
            selected: 0,
            search: None,
        }
    }

    /// What takes the steps that prove the goals of included files, when a problem is opened.
    pub const VIA_INCLUDE: &str = "include";

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn program(&self) -> Option<&TranslatedCode> {
        self.program.as_deref()
    }

    /// Says what the attachments turned out to be, in place of what the statement claimed.
    pub fn describe(&mut self, program: Option<TranslatedCode>, notes: Vec<String>) {
        self.program = program.map(Arc::new);
        Arc::make_mut(&mut self.statement).notes = notes;
    }

    /// The `EXERCISE` section of the problem, if it has one.
    pub fn exercise(&self) -> Option<&Exercise> {
        let read = || syntax::read_exercise(&self.statement.source).ok().flatten();
        self.exercise.get_or_init(read).as_ref()
    }

    /// What the exercise says of the selected goal, with the name of that part if it is a sheet.
    pub fn brief(&self) -> Option<(Option<&Name>, &Brief)> {
        let exercise = self.exercise()?;
        let name = self.goal_at_work().and_then(|goal| self.problem().name_of(goal));
        let part = exercise.parts.iter().find(|(own, _)| Some(own) == name);
        Some(part.map_or((None, &exercise.brief), |(name, brief)| (Some(name), brief)))
    }

    /// The goal of the problem that the selected goal came from. A lemma counts for the first open goal.
    fn goal_at_work(&self) -> Option<&Equation> {
        let mut goal = self.state().goals().get(self.selected)?;
        for id in self.path().into_iter().rev() {
            let goals = self.node(id).state.goals();
            let with = |id| goals.iter().find(|own| Some(own.id) == id);
            goal = with(Some(goal.id)).or_else(|| with(goal.parent)).or(goals.first())?;
        }
        Some(&goal.equation)
    }

    pub fn problem(&self) -> &Arc<Problem> {
        self.state().problem()
    }

    pub fn tests(&self) -> &Arc<[Tested]> {
        &self.tests
    }

    pub fn state(&self) -> &ProofState {
        &self.node(self.current).state
    }

    pub fn current(&self) -> NodeId {
        self.current
    }

    pub fn node(&self, id: NodeId) -> &HistoryNode {
        &self.vertices[id].node
    }

    /// All nodes, in the order of their ids.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &HistoryNode> {
        self.vertices.iter().map(|vertex| &*vertex.node)
    }

    /// Oldest first.
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        &self.vertices[id].children
    }

    /// The step of node `id` as an explicit command; empty for the root.
    pub fn command(&self, id: NodeId) -> &str {
        let node = self.node(id);
        node.command.get_or_init(|| match (&node.step, node.parent) {
            (Some(step), Some(parent)) => notation::write(step, Some(&self.node(parent).state)),
            _ => String::new(),
        })
    }

    /// A command that is read as just the step of node `id`.
    pub fn command_for_replay(&self, id: NodeId) -> String {
        let node = self.node(id);
        let step = node.step.as_ref().zip(node.parent);
        step.map_or_else(String::new, |(step, parent)| {
            notation::write_for_replay(step, &self.node(parent).state)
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

    /// The failed search, unless the person has gone on or back since.
    pub fn recent_search(&self) -> Option<&FailedSearch> {
        let search = self.search()?;
        let mut later =
            self.steps_since(search.origin)?.into_iter().map(|id| self.node(id)).enumerate();
        later
            .all(|(index, node)| &*node.via == "auto" && (index == 0 || node.continues))
            .then_some(search)
    }

    /// The nodes after `id` up to the current one, if it is on the way there.
    pub fn steps_since(&self, id: NodeId) -> Option<Vec<NodeId>> {
        let path = self.path();
        Some(path[path.iter().position(|own| *own == id)? + 1..].to_vec())
    }

    pub fn record_search(&mut self, search: FailedSearch) {
        self.search = Some(Arc::new(search));
    }

    /// Adds `line` below `from`, reusing steps that were taken there before, and returns its end.
    pub fn graft(&mut self, from: NodeId, line: Line, via: &str) -> NodeId {
        self.graft_in_parts(from, line, via, |_, _| true)
    }

    /// As [`graft`](Self::graft), with a command of its own wherever two steps are not `joined`.
    pub fn graft_in_parts(
        &mut self,
        from: NodeId,
        line: Line,
        via: &str,
        joined: fn(&Step, &Step) -> bool,
    ) -> NodeId {
        let via = Name::from(via);
        line.into_steps().fold(from, |parent, (step, state)| {
            let before = self.node(parent).step.as_ref().filter(|_| parent != from);
            let continues = before.is_some_and(|before| joined(before, &step));
            let is_same = |id: &&NodeId| {
                let known = self.node(**id);
                known.step.as_ref() == Some(&step) && known.via == via
            };
            let known = self.children(parent).iter().find(is_same).copied();
            known.unwrap_or_else(|| self.add(parent, step, state, via.clone(), continues))
        })
    }

    /// Adds `line` below `from`, as taken by the command that made `like`, and returns its end.
    pub fn graft_like(&mut self, from: NodeId, line: Line, like: &HistoryNode) -> NodeId {
        line.into_steps().fold(from, |parent, (step, state)| {
            self.add(parent, step, state, like.via.clone(), like.continues)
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
        let (id, command) = (self.vertices.len(), OnceLock::new());
        let node =
            HistoryNode { parent: Some(parent), step: Some(step), state, via, continues, command };
        let vertices = Arc::make_mut(&mut self.vertices);
        vertices.push(Vertex { node: Arc::new(node), children: Vec::new(), redo: None });
        vertices[parent].children.push(id);
        vertices[parent].redo.get_or_insert(id);
        id
    }

    /// Goes to node `id`, if there is one. Undo and redo then move along the path to it.
    pub fn visit(&mut self, id: NodeId) -> bool {
        if id >= self.vertices.len() {
            return false;
        }
        let mut child = id;
        // The path to the current node is marked already.
        while let Some(parent) = self.node(child).parent.filter(|_| child != self.current) {
            if self.vertices[parent].redo != Some(child) {
                Arc::make_mut(&mut self.vertices)[parent].redo = Some(child);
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
        self.vertices[self.current].redo.inspect(|child| self.move_to(*child, *child)).is_some()
    }

    /// Takes the next move of a proof that `auto` has found from here, if it is on the selected goal.
    pub fn follow_auto(&mut self) -> bool {
        let next = |session: &Self| {
            let node = session.node(session.vertices[session.current].redo?);
            node.step.clone().filter(|_| &*node.via == "auto")
        };
        let Some(mut last) = next(self).filter(|step| {
            step.goal().is_none_or(|goal| goal == self.selected) || self.selected == 0
        }) else {
            return false;
        };
        while self.redo()
            && let Some(step) = next(self).filter(|step| is_one_move(&last, step))
        {
            last = step;
        }
        true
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
        while self.vertices[self.current].redo.is_some_and(|next| self.node(next).continues) {
            self.redo();
        }
        moved
    }
}

/// Whether a paper would give `step` and the `next` as one.
pub fn is_one_move(step: &Step, next: &Step) -> bool {
    let simplifies = |step: &Step| matches!(step, Step::Simplify { .. } | Step::Calculate { .. });
    let is_pair = matches!((step, next), (Step::EqDelete { .. }, Step::Delete { .. }));
    step.goal() == next.goal() && (is_pair || simplifies(step) && simplifies(next))
}
