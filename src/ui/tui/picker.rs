//! The file picker.

use std::fs;
use std::path::{Path, PathBuf};

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use super::editor::{Completions, Editor};
use super::input::{ENTER, ESC, Input, Key, LEFT};
use super::list;
use super::paint::theme::{BAD, FAINT, HEADING, PLAIN};
use super::paint::{Canvas, Clickable, KeyHint, Rich, take_bottom};

const EXTENSIONS: [&str; 7] = ["ctrs", "ari", "lctrs", "mstrs", "trs", "smt2", "json"];

pub struct Picker {
    folder: PathBuf,
    /// Folders first, then by name.
    entries: Result<Vec<FolderItem>, String>,
    filter: Editor,
    selected: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FolderItem {
    is_file: bool,
    name: String,
    path: PathBuf,
}

impl Picker {
    pub const KEYS: &[KeyHint] = &[(ENTER, "open"), (LEFT, "up a folder"), (ESC, "back")];

    pub fn new(folder: &Path) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let read = |entry: fs::DirEntry| FolderItem {
            is_file: !entry.path().is_dir(),
            name: entry.file_name().to_string_lossy().into_owned(),
            path: entry.path(),
        };
        let entries = fs::read_dir(&folder).map_err(|error| error.to_string()).map(|listing| {
            let mut entries: Vec<FolderItem> = listing.flatten().map(read).collect();
            entries.sort();
            entries
        });
        Self { folder, entries, filter: Editor::default(), selected: 0 }
    }

    /// Folders, problems and sessions; once something is typed, every entry that has it in its name.
    fn shown(&self) -> Vec<&FolderItem> {
        let typed = self.filter.line().to_lowercase();
        let is_known = |entry: &FolderItem| {
            let extension = entry.path.extension().unwrap_or_default();
            !entry.is_file || EXTENSIONS.iter().any(|known| extension == *known)
        };
        let is_shown = |entry: &&FolderItem| match typed.as_str() {
            "" => !entry.name.starts_with('.') && is_known(entry),
            _ => entry.name.to_lowercase().contains(&typed),
        };
        self.entries.iter().flatten().filter(is_shown).collect()
    }

    /// Returns the file that `input` chooses.
    pub fn input(&mut self, input: &Input) -> Option<PathBuf> {
        match input {
            Input::Key(key) => return self.key(*key),
            Input::Paste(text) => self.filter.paste(text),
            Input::Click(Clickable::Item(index)) if *index == self.selected => {
                return self.choose();
            }
            Input::Click(Clickable::Item(index)) => self.selected = *index,
            Input::Click(_) => {}
        }
        None
    }

    fn key(&mut self, key: Key) -> Option<PathBuf> {
        match (key.code, list::moved_while_typing(key, self.selected, self.shown().len())) {
            (KeyCode::Enter, _) => return self.choose(),
            (KeyCode::Left | KeyCode::Backspace, _) if self.filter.line().is_empty() => {
                *self = Self::new(&self.folder.join(".."));
            }
            (_, Some(index)) => self.selected = index,
            _ => {
                self.filter.key(key, &[], |_, start| Completions { start, words: Vec::new() });
                self.selected = 0;
            }
        }
        None
    }

    fn choose(&mut self) -> Option<PathBuf> {
        let typed = self.filter.line();
        let typed = match typed.strip_prefix("~/").zip(dirs::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.folder.join(typed),
        };
        let listed = self.shown().get(self.selected).map(|entry| entry.path.clone());
        let is_exact = self.selected == 0 && !self.filter.line().is_empty() && typed.exists();
        let path = listed.filter(|_| !is_exact).unwrap_or(typed);
        if !path.is_dir() {
            return Some(path);
        }
        *self = Self::new(&path);
        None
    }

    pub fn draw(&self, canvas: &mut Canvas, mut listing: Rect) {
        let filter = take_bottom(&mut listing, 1);
        let mut page = canvas.page(listing);
        for (index, entry) in self.shown().into_iter().enumerate() {
            let (suffix, style) = if entry.is_file { ("", PLAIN) } else { ("/", HEADING) };
            page.item(
                index,
                index == self.selected,
                Rich::new(format!("{}{suffix}", entry.name), style),
            );
        }
        match &self.entries {
            Err(error) => page.text(&format!("This folder cannot be read: {error}"), BAD),
            Ok(_) if page.height() > 0 => {}
            Ok(_) if self.filter.line().is_empty() => {
                page.text("No problems or sessions here.", FAINT)
            }
            Ok(_) => page.text("No name here has that in it. Enter takes it as a path.", FAINT),
        }
        canvas.panel(listing, &format!("Open {}", self.folder.display()), Rich::default(), page);
        self.filter.draw(canvas, filter, " Name or path: ");
    }
}
