//! The terminal interfaces.

mod autosave;
mod crash;
mod overwrite;
pub mod repl;
pub mod tui;

use std::borrow::Cow;
use std::fs::DirBuilder;
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `text` with `\u001b` and the like for the characters that a terminal would take as orders.
/// Tabs and line ends stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_order = |offset: usize, letter: char| match letter {
        '\n' | '\t' => false,
        '\r' => !text[offset + 1..].starts_with('\n'),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => letter.is_control(),
    };
    if !text.char_indices().any(|(offset, letter)| is_order(offset, letter)) {
        return text.into();
    }
    let shown = |(offset, letter): (usize, char)| match is_order(offset, letter) {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.to_string(),
    };
    text.char_indices().map(shown).collect()
}

/// Where autosaves and line histories are kept.
pub fn state_folder() -> Option<PathBuf> {
    let chosen =
        std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(dirs::state_dir).or_else(dirs::data_local_dir)?.join("rewind"))
}

/// What is kept there is nobody else's to read.
fn create_state_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// `1 goal`, `2 goals`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
