//! Finding the files that a problem includes.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::error::{Fault, Span};
use super::texts::Texts;
use super::{Source, SyntaxError, ctrs};

/// Where the files of the library seem to lie.
const LIBRARY: &str = "<library>";
const LIBRARY_FILES: [(&str, &str); 3] = [
    ("numbers.ctrs", include_str!("library/numbers.ctrs")),
    ("lists.ctrs", include_str!("library/lists.ctrs")),
    ("trees.ctrs", include_str!("library/trees.ctrs")),
];
const MOST_FILES: usize = 1000;

/// The name of the file that `name` means in the file `from`, as seen from the main file's folder.
fn beside(from: &str, name: &str) -> String {
    let mut path = PathBuf::new();
    for part in Path::new(from).with_file_name("").join(name).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
            part => path.push(part),
        }
    }
    path.display().to_string()
}

fn in_library(name: &str) -> Option<Source> {
    let is_it = |own: &str| own == name || own.strip_suffix(".ctrs") == Some(name);
    let (name, text) = LIBRARY_FILES.into_iter().find(|(own, _)| is_it(own))?;
    Some(Source::new(format!("{LIBRARY}/{name}"), text))
}

impl Source {
    /// Adds the files that this one includes and does not yet hold. Those of the user are looked for
    /// in `folder`, if there is one. A file that is missing is reported when the problem is read.
    pub fn with_included(mut self, folder: Option<&Path>) -> Result<Self, SyntaxError> {
        let names = |from: &str, text: &str| {
            ctrs::includes(text).into_iter().map(|(name, _)| (beside(from, &name), name)).collect()
        };
        let mut pending: Vec<_> = names("", &self.text);
        while let Some((path, name)) = pending.pop().filter(|_| self.included.len() < MOST_FILES) {
            let on_disk = folder.map(|folder| folder.join(&path)).filter(|file| file.is_file());
            let found = match on_disk {
                _ if self.held(&path).is_some() => continue,
                Some(file) => Some(Self { name: path, ..Self::read_alone(&file)? }),
                None => in_library(&name).filter(|file| self.held(&file.name).is_none()),
            };
            if let Some(file) = found {
                // A link can give one file ever longer names.
                if self.included.iter().all(|other| other.text != file.text) {
                    pending.extend::<Vec<_>>(names(&file.name, &file.text));
                }
                self.included.push(file);
            }
        }
        Ok(self)
    }

    /// This file and those that it includes.
    pub fn files(&self) -> impl Iterator<Item = &Source> {
        [self].into_iter().chain(&self.included)
    }

    /// Whether the texts are equal, with all that they include.
    pub fn says_the_same_as(&self, other: &Source) -> bool {
        self.files().map(|file| &file.text).eq(other.files().map(|file| &file.text))
    }

    fn held(&self, name: &str) -> Option<&Source> {
        self.included.iter().find(|file| file.name == name)
    }

    /// The user's own files that this one includes or would like to, if it lies at `path`.
    pub fn included_paths(&self, path: &Path) -> Vec<PathBuf> {
        let own = self.included.iter().filter(|file| !file.name.starts_with(LIBRARY));
        let files = own.map(|file| (file.name.as_str(), file)).chain([("", self)]);
        let names = files.flat_map(|(from, file)| {
            ctrs::includes(&file.text).into_iter().map(move |(name, _)| beside(from, &name))
        });
        names.collect::<BTreeSet<String>>().iter().map(|name| path.with_file_name(name)).collect()
    }
}

impl Texts {
    pub fn of(main: &Source) -> Result<Self, SyntaxError> {
        let mut texts = Self { all: String::new(), files: Vec::new(), followed: BTreeSet::new() };
        texts.add(main, "", main, &mut Vec::new())?;
        Ok(texts)
    }

    fn add<'a>(
        &mut self,
        file: &'a Source,
        key: &str,
        main: &'a Source,
        open: &mut Vec<(&'a str, String)>,
    ) -> Result<(), SyntaxError> {
        let shown = |key: &str| match key {
            "" => main.name.clone(),
            _ if key.starts_with(LIBRARY) => key.to_owned(),
            _ => Path::new(&main.name).with_file_name(key).display().to_string(),
        };
        let includes = ctrs::includes(&file.text);
        open.push((&file.text, shown(key)));
        for (name, span) in &includes {
            let refuse = |fault: Fault| fault.locate(Some(&shown(key)), &file.text);
            let held = main.held(&beside(key, name)).or_else(|| main.held(&in_library(name)?.name));
            let inner = held.ok_or_else(|| refuse(missing(name, span)))?;
            if let Some(first) = open.iter().position(|(text, _)| *text == inner.text) {
                let names: Vec<&str> =
                    open[first..].iter().map(|(_, name)| name.as_str()).collect();
                let circle = format!("{} includes {}", names.join(" includes "), names[0]);
                return Err(refuse(Fault::new(
                    span,
                    format!("this goes round in a circle: {circle}"),
                )));
            }
            if self.files.iter().all(|(_, span)| self.all[span.clone()] != inner.text) {
                self.add(inner, &inner.name, main, open)?;
            }
        }
        open.pop();
        if !self.all.is_empty() {
            self.all.push('\n');
        }
        let start = self.all.len();
        self.all.push_str(&file.text);
        self.files.push((shown(key), start..self.all.len()));
        self.followed.extend(includes.iter().map(|(_, span)| start + span.start));
        Ok(())
    }
}

fn missing(name: &str, span: &Span) -> Fault {
    let known = LIBRARY_FILES.map(|(name, _)| name);
    Fault::new(span, format!("there is no file `{name}` beside this one or in the library"))
        .help(format!("the library has {}", known.join(", ")))
        .suggest(name, known)
}
