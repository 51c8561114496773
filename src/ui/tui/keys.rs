//! The keys of the proof screen. Input, the key bar and the help all read this one table.

use crossterm::event::KeyCode;

use super::cursor::Direction::{self, Back, Forward};
use super::cursor::Motion;
use super::input::{DOWN, ENTER, Key, LEFT, RIGHT, TAB, UP, control, letter, plain};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    /// Runs the command, with the cursor's position for `POS`.
    Run(&'static str),
    /// Opens the command line on this text, with the goal's own for `GOAL` and `CONSTRAINT`.
    Type(&'static str),
    /// Simplifies at the cursor if the person has put it somewhere, and otherwise anywhere.
    Simplify,
    /// Takes the best move, or shows what a finished proof leads to.
    Proceed,
    Cursor(Motion),
    Goal(Direction),
    Show(Topic),
    Save,
    Hint,
    Reload,
    Resume,
    Home,
    Quit,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Topic {
    Help,
    Moves,
    Generalize,
    Lemmas,
    History,
    ByGoals,
    Rules,
    Diagnosis,
    Search,
    Counterexample,
}

pub struct KeyBinding {
    pub keys: &'static [Key],
    pub meaning: &'static str,
    pub action: Action,
}

macro_rules! bindings {
    ($($($key:expr),+ => $meaning:literal, $action:expr;)*) => {
        &[$(KeyBinding { keys: &[$($key),+], meaning: $meaning, action: $action }),*]
    };
}

use Action::{Cursor, Goal, Run, Show, Type};

pub const BINDINGS: &[KeyBinding] = bindings! {
    ENTER => "take the best move; 1 to 9 take the others", Action::Proceed;
    letter('a') => "auto: prove all goals", Run("auto");
    letter('u') => "undo", Run("undo");
    letter('U'), control('r') => "redo", Run("redo");
    letter(':') => "type a command", Type("");
    letter('w') => "save the session", Action::Save;
    letter('q') => "quit; the session is kept", Action::Quit;

    letter('s') => "Simplification", Action::Simplify;
    letter('S') => "simplify as far as possible", Run("simplify all");
    letter('e') => "Expansion at the cursor", Run("expand POS");
    letter('E') => "Expansion without a hypothesis", Run("expand POS without hypothesis");
    letter('d') => "Deletion", Run("delete");
    letter('=') => "EQ-deletion", Run("eq-delete");
    letter('c') => "close, with lemmas and hypotheses", Run("close");
    letter('C') => "Constructor", Run("constructor");
    letter('p') => "Postulate", Type("postulate ");
    letter('g') => "Generalization, by pointing", Show(Topic::Generalize);
    letter('G') => "Generalization, by editing the goal", Type("generalize GOAL");
    letter('x') => "Disprove", Run("disprove");
    letter('f') => "Completeness: restore the flag", Run("completeness");

    DOWN, letter('j') => "next goal", Goal(Forward);
    UP, letter('k') => "previous goal", Goal(Back);
    RIGHT, letter('l') => "next subterm", Cursor(Motion::Walk(Forward));
    LEFT, letter('h') => "previous subterm", Cursor(Motion::Walk(Back));
    TAB => "next reducible or basic position", Cursor(Motion::Jump(Forward));
    plain(KeyCode::BackTab) => "previous reducible or basic position", Cursor(Motion::Jump(Back));
    letter('>') => "next argument, or the other side", Cursor(Motion::Sibling(Forward));
    letter('<') => "previous argument, or the other side", Cursor(Motion::Sibling(Back));
    letter(']') => "into the first argument", Cursor(Motion::Child);
    letter('[') => "out to the enclosing term", Cursor(Motion::Parent);

    letter('A') => "auto on this goal only", Run("auto goal");
    letter('.') => "one step of auto", Run("auto step");
    letter('m') => "all moves, with full previews", Show(Topic::Moves);
    letter('P') => "suggested lemmas", Show(Topic::Lemmas);
    letter('t') => "the history as a tree", Show(Topic::History);
    letter('v') => "the proof by goals", Show(Topic::ByGoals);
    letter('r') => "rules, hypotheses and their sources", Show(Topic::Rules);
    letter('W') => "why auto failed, and what it tried", Show(Topic::Diagnosis);
    letter('X') => "the counterexample, side by side", Show(Topic::Counterexample);
    letter('y') => "why the last step was allowed", Run("why");
    letter('H') => "a hint, in a lesson or an exercise", Action::Hint;
    letter('R') => "reload the edited problem", Action::Reload;
    letter('Z') => "resume the last session on this file", Action::Resume;
    letter('o') => "the start screen", Action::Home;
    letter('?') => "this help", Show(Topic::Help);

    letter('b') => "Case: branch on a constraint or variable", Type("case ");
    letter('~') => "Alter the constraint", Type("alter CONSTRAINT");
    letter('+') => "calculate at the cursor", Run("calculate POS");
    letter('!') => "assume a property", Type("assume ");
    letter('L') => "Lemma, with a derivation of its own", Type("lemma ");
    letter('O') => "Adopt a theorem into H", Type("adopt ");
    letter('M') => "Summarize", Run("summarize");
    letter('T') => "Restrict", Run("restrict");
    letter('N') => "Measure: a number that falls", Type("measure ");
    letter('B') => "Abstract the call at the cursor", Run("abstract POS");
    letter('i') => "Induct on the call at the cursor", Run("induct POS");
    letter('n') => "Name the call at the cursor", Run("name POS");
    letter('I') => "an invariant for loops, in C", Type("invariant ");
    letter('D') => "Deduce", Run("deduce");
    letter('F') => "Define new functions", Type("define ");
    letter('Y') => "Partial: only where both sides end", Run("partial");
};

pub fn action_of(key: Key) -> Option<Action> {
    BINDINGS.iter().find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}

impl Action {
    /// The command that the key stands for, if there is one.
    pub fn command(self) -> Option<&'static str> {
        match self {
            Run(command) | Type(command) => {
                Some(command.trim_end()).filter(|text| !text.is_empty())
            }
            Self::Simplify => Some("simplify [POS]"),
            Self::Save => Some("save PATH"),
            Self::Hint => Some("hint"),
            Self::Quit => Some("quit"),
            Goal(_) => Some("goal N"),
            Show(Topic::Help) => Some("help"),
            Show(Topic::Generalize) => Some("generalize EQUATION"),
            Show(Topic::History) => Some("visit N"),
            Show(Topic::Rules) => Some("show rules"),
            Show(Topic::Search | Topic::Diagnosis) => Some("show search"),
            Show(Topic::Lemmas) => Some("suggest"),
            Show(_) | Cursor(_) | Self::Proceed | Self::Reload | Self::Resume | Self::Home => None,
        }
    }
}
