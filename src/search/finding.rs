//! What every method gives when it settles a goal.

use crate::kernel::Line;
use crate::term::Substitution;

pub enum Finding {
    /// Steps that close the goal, or that end in Disprove.
    Proof {
        line: Box<Line>,
        /// Whether they show that every result of one side is the result of the other, even if the
        /// rules leave choices.
        covers_all_choices: bool,
    },
    /// The sides differ on these inputs.
    Inputs(Substitution),
}

impl Finding {
    pub fn proof(line: Line) -> Self {
        Self::Proof { line: Box::new(line), covers_all_choices: false }
    }
}
