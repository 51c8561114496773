//! The keys that all lists and scrolling texts share.

use crossterm::event::KeyCode;

use super::input::Key;

const PAGE: usize = 10;

/// Where `key` takes the selection from row `index` of `count`, if it moves selections at all.
pub fn moved(key: Key, index: usize, count: usize) -> Option<usize> {
    let wanted = match key.code {
        KeyCode::Up | KeyCode::Char('k') => index.saturating_sub(1),
        KeyCode::Down | KeyCode::Char('j') => index.saturating_add(1),
        KeyCode::PageUp => index.saturating_sub(PAGE),
        KeyCode::PageDown => index.saturating_add(PAGE),
        KeyCode::Home => 0,
        KeyCode::End => count,
        _ => return None,
    };
    Some(wanted.min(count.saturating_sub(1)))
}

/// As [`moved`], but leaves letters, Home and End to a line editor.
pub fn moved_while_typing(key: Key, index: usize, count: usize) -> Option<usize> {
    let edits = matches!(key.code, KeyCode::Char(_) | KeyCode::Home | KeyCode::End);
    moved(key, index, count).filter(|_| !edits)
}
