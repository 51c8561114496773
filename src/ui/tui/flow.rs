//! What the screens are given, and what they ask for in return.

use std::sync::mpsc::Sender;

use super::input::Event;
use super::open::OpenRequest;
use super::paint::Look;
use super::workers::Workers;
use crate::ui::autosave::Store;

/// What a screen asks for after an input.
pub enum Flow {
    Done,
    /// The input depends on work that is still running. It and all later ones wait their turn.
    Later,
    Quit,
    Home,
    Pick,
    Open(OpenRequest),
    /// Run this `save` command if the person says yes to the question.
    Replace {
        line: String,
        question: String,
    },
}

#[derive(Clone)]
pub struct Services {
    pub workers: Workers,
    pub store: Store,
    pub look: Look,
    pub events: Sender<Event>,
}
