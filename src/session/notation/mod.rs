//! Steps as text: the part of the command language that sessions and scripts are written in.

mod definition;
mod labels;
mod phrase;
mod read;
mod request;
mod scope;
mod shared;
#[cfg(test)]
mod tests;
mod write;

pub use super::explain::property_name;
pub use labels::{fact_label, facts_used, label, theorem_label};
pub use phrase::{first_word, split_goal};
pub use read::{read, read_saved};
pub use request::{Request, Want};
pub use scope::system_of;
pub use shared::{Abbreviations, SharedTerms};
pub use write::{command_word, symbols, variables, write, write_for_replay, write_saved};

use crate::kernel::checks::Property;

pub const PROPERTIES: [Property; 4] = [
    Property::Termination,
    Property::QuasiReductivity,
    Property::InhabitedSorts,
    Property::Confluence,
];
