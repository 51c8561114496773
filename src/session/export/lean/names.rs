//! The user's names as Lean identifiers. No two things get the same one.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

/// Lean's own words, which are names only between guillemets.
const KEYWORDS: &str = include_str!("keywords.txt");
/// Names that the export itself uses or that Lean generates, and words that must not be in a proof.
const RESERVED: &str = "Int Bool Array Unit True False true false decide default sizeOf Nonempty Classical \
    Rewind Problem Sorts Unknowns Assumed larger_step ih steps this rfl small_step by_definition \
    measure_falls by_evaluation case_by_case rec recOn casesOn brecOn below noConfusion noConfusionType ctorIdx ctorElim \
    toCtorIdx mk sorry axiom native_decide _ _root_";
/// Lean's own constructors that need no prefix. A pattern would not take them for variables.
const CONSTRUCTORS: [&str; 4] = ["none", "some", "isTrue", "isFalse"];
const GREEK: &str = "αβγδεζηθ";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Sort,
    SortVariable,
    Symbol,
    Variable,
}

/// Whoever asks first gets the name as it was written.
#[derive(Default)]
pub struct Names {
    given: BTreeMap<(Kind, String), String>,
    taken: FxHashSet<String>,
    /// For each function of the prelude that was asked for, whether something else had its name first.
    hidden: BTreeMap<&'static str, bool>,
}

impl Names {
    pub fn of(&mut self, kind: Kind, written: &str) -> String {
        let key = (kind, written.to_owned());
        if let Some(known) = self.given.get(&key) {
            return known.clone();
        }
        let name = match kind {
            Kind::SortVariable => {
                let index = self.given.keys().filter(|(own, _)| *own == kind).count();
                let letter = GREEK.chars().nth(index).map(String::from);
                self.unused(letter.unwrap_or_else(|| format!("α{index}")))
            }
            Kind::Variable if CONSTRUCTORS.contains(&written) => self.fresh(&format!("{written}_")),
            _ => self.fresh(written),
        };
        self.given.insert(key, name.clone());
        name
    }

    /// A name like `written` that nothing else has.
    pub fn fresh(&mut self, written: &str) -> String {
        let spell = |c: char| match c.is_ascii_graphic() || c.is_alphanumeric() {
            true => c.to_string(),
            false => format!("_u{:x}_", u32::from(c)),
        };
        let name = self.unused(written.chars().map(spell).collect());
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c))
            && !KEYWORDS.split_whitespace().any(|word| word == name);
        if is_plain { name } else { format!("«{name}»") }
    }

    /// A function of the prelude, which the user's names may hide.
    pub fn built_in(&mut self, name: &'static str) -> String {
        let is_free = self.taken.insert(name.into());
        let is_hidden = *self.hidden.entry(name).or_insert(!is_free);
        if is_hidden { format!("Rewind.{name}") } else { name.into() }
    }

    fn unused(&mut self, mut name: String) -> String {
        while name.is_empty()
            || RESERVED.split_whitespace().any(|word| word == name)
            || !self.taken.insert(name.clone())
        {
            name.push('_');
        }
        name
    }
}
