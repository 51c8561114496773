//! What can take the place of the proof screen's panels for a while.

mod browser;
mod by_goals;
mod counterexample;
mod diagnosis;
mod generalize;
mod help;
mod history;
mod moves;
mod outline;
mod reader;
mod rules;
mod search;
mod sketch;

use ratatui::layout::Rect;

pub use by_goals::by_goals;
pub use counterexample::counterexample;
pub use diagnosis::diagnosis;
pub use generalize::generalize;
pub use help::help;
pub use history::history;
pub use moves::moves;
pub use reader::TextView;
pub use rules::rules;
pub use search::search;

use super::input::Input;
use super::keys::{Action, Topic};
use super::paint::{Canvas, KeyHint};
use crate::kernel::Step;
use crate::session::NodeId;

pub trait View {
    /// The topic whose key opens the view, and closes it again.
    fn topic(&self) -> Option<Topic>;

    fn keys(&self) -> Vec<KeyHint>;

    fn input(&mut self, input: &Input) -> Reaction;

    /// Takes in whatever the workers have finished.
    fn poll(&mut self) {}

    fn draw(&mut self, canvas: &mut Canvas, area: Rect);
}

/// A view's answer to an input. All but the first three close the view.
pub enum Reaction {
    /// The input means nothing to the view.
    Ignored,
    Stay,
    /// The input needs something that is still being worked out.
    Later,
    Close,
    Run(String),
    /// Run the command, and then take these inputs.
    RunThen(String, Vec<Input>),
    /// Open the command line on this text.
    Type(String),
    Act(Action),
    /// Take the ranked move with this index.
    Move(usize),
    Take {
        from: NodeId,
        label: String,
        steps: Vec<Step>,
    },
}
