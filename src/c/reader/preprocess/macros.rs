//! Which macros are defined, and where that is not known.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::Macro;
use super::system::{self, Features};
use crate::c::error::{Error, Line, Result};
use crate::c::reader::lexer::{Token, TokenKind};
use crate::term::Name;

/// The compiler works these out where they are used. Those that `expand` does not have no value.
const COMPUTED: &str = "__LINE__ __FILE__ __COUNTER__ _Pragma __has_include __has_include_next \
    __DATE__ __TIME__ __TIMESTAMP__ __BASE_FILE__ __FILE_NAME__ __INCLUDE_LEVEL__ \
    __has_attribute __has_c_attribute __has_cpp_attribute __has_builtin";

/// These belong to other platforms or to the user, so not even an unknown header defines them.
const NEVER_DEFINED: &str = "DEBUG NDEBUG _DEBUG WIN32 _WIN32 _WIN64 __WIN32__ _MSC_VER \
    __MINGW32__ __CYGWIN__ __APPLE__ __MACH__ __FreeBSD__ __clang__ __cplusplus __i386__ __arm__ \
    __aarch64__";

/// These make the system headers define fewer or more macros than usual.
const FEATURE_MACROS: &str = "_POSIX_SOURCE _POSIX_C_SOURCE _XOPEN_SOURCE _ISOC99_SOURCE \
    _ISOC11_SOURCE _ISOC2X_SOURCE _LARGEFILE_SOURCE _LARGEFILE64_SOURCE __STRICT_ANSI__ \
    __STDC_WANT_LIB_EXT2__ __STDC_WANT_IEC_60559_BFP_EXT__ __STDC_WANT_IEC_60559_TYPES_EXT__";

/// A function of gcc's, which is simplest to treat as a macro.
const EXPECT: &str = "__builtin_expect";

#[derive(Clone)]
pub enum Replacement {
    Written(Rc<Macro>),
    /// A constant of the system.
    Constant(&'static str),
    /// A macro of the system whose value is not listed. Its name stays in the text.
    Opaque,
    /// Known not to be a macro.
    Absent,
}

#[derive(Default)]
pub struct Macros {
    definitions: FxHashMap<Name, Replacement>,
    /// What `#pragma push_macro` has saved.
    saved: FxHashMap<Name, Vec<Option<Replacement>>>,
    included_groups: FxHashSet<usize>,
    /// What the system headers are sure to offer, and what at most. The first of them settles it.
    features: Option<(Features, Features)>,
    /// Names that a feature macro may have made a header define, with that header.
    doubtful: FxHashMap<Name, Name>,
    /// An included header about which nothing is known.
    unknown_header: Option<Name>,
}

impl Macros {
    pub fn predefined() -> Self {
        let mut macros = Self::default();
        macros.add_groups(system::COMPILER, (Features::Default, Features::Default));
        for (names, definition) in
            [(COMPUTED, Replacement::Opaque), (NEVER_DEFINED, Replacement::Absent)]
        {
            names.split(' ').for_each(|name| macros.set(name.into(), definition.clone()));
        }
        macros.set(EXPECT.into(), written("(value, expected) (value)"));
        macros
    }

    pub fn get(&self, name: &str) -> Option<&Replacement> {
        self.definitions.get(name).filter(|definition| !matches!(definition, Replacement::Absent))
    }

    fn set(&mut self, name: Name, definition: Replacement) {
        self.doubtful.remove(&name);
        self.definitions.insert(name, definition);
    }

    /// `text` holds the tokens after `#define`.
    pub fn define(&mut self, text: &[Token], line: Line) -> Result<()> {
        let name = macro_name(text, line)?;
        let malformed = |why| Error::at(line, format!("the macro `{name}` is malformed: {why}"));
        let definition = Macro::read(&text[1..]).map_err(malformed)?;
        self.set(name.clone(), Replacement::Written(Rc::new(definition)));
        Ok(())
    }

    pub fn undefine(&mut self, name: &Name) {
        self.set(name.clone(), Replacement::Absent);
    }

    /// An error, if the answer depends on what is not known about a header.
    pub fn is_defined(&self, name: &str, line: Line) -> Result<bool> {
        let unknown = self.unknown_header.as_ref().filter(|_| !self.definitions.contains_key(name));
        match self.doubtful.get(name).or(unknown) {
            None => Ok(self.get(name).is_some() && name != EXPECT),
            Some(header) => Err(Error::at(
                line,
                format!(
                    "it is not known whether <{header}> defines `{name}`; \
                     say so with `-D {name}=VALUE` or `-U {name}`"
                ),
            )),
        }
    }

    /// Carries out `push_macro("NAME")` and `pop_macro("NAME")`, and ignores other pragmas.
    pub fn obey(&mut self, pragma: &[Token]) {
        let [verb, _, quoted, ..] = pragma else { return };
        let name: Name = quoted.text.trim_matches('"').into();
        if verb.is("push_macro") {
            let current = self.definitions.get(&name).cloned();
            self.saved.entry(name).or_default().push(current);
        } else if verb.is("pop_macro") {
            match self.saved.get_mut(&name).and_then(Vec::pop) {
                Some(Some(definition)) => self.set(name, definition),
                Some(None) => drop(self.definitions.remove(&name)),
                None => {}
            }
        }
    }

    pub fn include_system_header(&mut self, file: &str) {
        let Some(header) = system::listed(file) else {
            self.unknown_header.get_or_insert_with(|| file.into());
            return;
        };
        let features = self.features.unwrap_or_else(|| self.requested_features());
        self.features = Some(features);
        self.add_groups(header, features);
        if header == "assert" {
            let is_off = self.get("NDEBUG").is_some();
            let assert = if is_off { written("(...) ((void)0)") } else { Replacement::Opaque };
            self.set("assert".into(), assert);
        }
    }

    fn requested_features(&self) -> (Features, Features) {
        if self.get("_GNU_SOURCE").is_some() {
            (Features::Gnu, Features::Gnu)
        } else if FEATURE_MACROS.split(' ').any(|name| self.get(name).is_some()) {
            (Features::Standard, Features::Gnu)
        } else {
            (Features::Default, Features::Default)
        }
    }

    fn add_groups(&mut self, header: &str, (least, most): (Features, Features)) {
        for (number, group, needed) in system::groups(header) {
            let is_sure = needed <= least;
            if needed > most || self.included_groups.contains(&number) {
                continue;
            }
            self.included_groups.extend(is_sure.then_some(number));
            for (name, value) in &group.macros {
                let definition = match (value, system::function_like(name)) {
                    (Some(value), _) => Replacement::Constant(value),
                    (None, Some(text)) => written(text),
                    (None, None) => Replacement::Opaque,
                };
                if is_sure {
                    // The headers leave alone the switches that are set for them.
                    if !name.starts_with('_') || self.get(name).is_none() {
                        self.set(name.clone(), definition);
                    }
                } else if !self.definitions.contains_key(name) {
                    self.set(name.clone(), definition);
                    self.doubtful.insert(name.clone(), format!("{header}.h").into());
                }
            }
        }
    }
}

fn written(text: &str) -> Replacement {
    Replacement::Written(Rc::new(Macro::built_in(text)))
}

/// The name with which the text after a directive starts.
pub fn macro_name(text: &[Token], line: Line) -> Result<&Name> {
    let is_attached_junk = |next: &Token| next.kind == TokenKind::Junk && !next.follows_space;
    match text {
        [name, next, ..] if name.kind == TokenKind::Word && is_attached_junk(next) => {
            Err(next.unexpected())
        }
        [name, ..] if name.kind == TokenKind::Word && !name.is("defined") => Ok(&name.text),
        [other, ..] => Err(other.unexpected()),
        [] => Err(Error::at(line, "expected the name of a macro")),
    }
}
