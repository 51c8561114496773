//! The macros of gcc and of the system headers, which are listed in `system.txt`.

use std::sync::LazyLock;

use crate::term::Name;

/// The heading of the macros that need no header.
pub const COMPILER: &str = "gcc";

/// A file may use the constants of these without including them, though `#if` does not see them.
const TAKEN_FOR_GRANTED: [&str; 5] = ["float", "limits", "stdint", "stdio", "stdlib"];

/// What has to be switched on for a header to define a macro.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Features {
    Standard,
    Default,
    Gnu,
}

/// Macros that the same headers define.
pub struct MacroGroup {
    headers: Vec<(&'static str, Features)>,
    /// Each with its value, if that is a plain constant.
    pub macros: Vec<(Name, Option<&'static str>)>,
}

static GROUPS: LazyLock<Vec<MacroGroup>> = LazyLock::new(|| {
    include_str!("system.txt").split("\n\n<").skip(1).map(MacroGroup::read).collect()
});

impl MacroGroup {
    fn read(text: &'static str) -> Self {
        let (heading, entries) = text.split_once(">\n").expect("a group has a heading");
        let header = |marked: &'static str| {
            let features = [Features::Standard, Features::Default, Features::Gnu];
            (marked.trim_end_matches('+'), features[marked.matches('+').count()])
        };
        let entry = |entry: &'static str| match entry.split_once('=') {
            Some((name, value)) => (name.into(), Some(value)),
            None => (entry.into(), None),
        };
        let entries = entries.trim_end().split_terminator(';').map(str::trim);
        Self {
            headers: heading.split(' ').map(header).collect(),
            macros: entries.map(entry).collect(),
        }
    }
}

/// The groups that `header` defines, numbered. It is named without `.h`.
pub fn groups(header: &str) -> impl Iterator<Item = (usize, &'static MacroGroup, Features)> {
    GROUPS.iter().enumerate().filter_map(move |(number, group)| {
        let (_, features) = group.headers.iter().find(|(name, _)| *name == header)?;
        Some((number, group, *features))
    })
}

/// The name under which the header `file` is listed, if it is.
pub fn listed(file: &str) -> Option<&str> {
    file.strip_suffix(".h").filter(|header| *header != COMPILER && groups(header).next().is_some())
}

/// The value of a standard constant whose header was left out.
pub fn granted_constant(name: &str) -> Option<&'static str> {
    static CONSTANTS: LazyLock<rustc_hash::FxHashMap<&str, &str>> = LazyLock::new(|| {
        let all = TAKEN_FOR_GRANTED.into_iter().flat_map(groups);
        let standard = all.filter(|(.., features)| *features == Features::Standard);
        let macros = standard.flat_map(|(_, group, _)| &group.macros);
        macros.filter_map(|(name, value)| Some((&**name, (*value)?))).collect()
    });
    CONSTANTS.get(name).copied()
}

/// The definition, after its name, of a listed macro that takes an argument.
pub fn function_like(name: &str) -> Option<&'static str> {
    Some(match name {
        "INT8_C" | "INT16_C" | "INT32_C" | "UINT8_C" | "UINT16_C" => "(n) n",
        "UINT32_C" => "(n) n ## U",
        "INT64_C" | "INTMAX_C" => "(n) n ## L",
        "UINT64_C" | "UINTMAX_C" => "(n) n ## UL",
        _ => return None,
    })
}
