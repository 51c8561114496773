//! The declared sorts of a generic text, and names for sort variables.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::error::{Fault, Parsed, Span};
use crate::term::{Name, Notation, Sort, SortKind, SortMap};

/// Each named sort with the number of its parameters.
#[derive(Clone, Default)]
pub struct SortNames(BTreeMap<Name, usize>);

impl SortNames {
    /// The first use of a name settles its parameters.
    pub fn of<'a>(sorts: impl Iterator<Item = &'a Sort>) -> Self {
        let mut names = BTreeMap::new();
        for sort in sorts.flat_map(Sort::parts).filter_map(Sort::as_user) {
            if sort.kind == SortKind::Named {
                names.entry(sort.name.clone()).or_insert(sort.args.len());
            }
        }
        Self(names)
    }

    /// The sort that is meant where a term is marked with `sort`.
    pub fn annotation(&self, sort: &Sort, span: &Span) -> Parsed<Sort> {
        let letters = sort.parts().filter_map(Sort::as_user).map(|part| &part.name);
        let letters =
            letters.filter(|name| Notation::is_letter(name) && !self.0.contains_key(*name));
        let variables: SortMap =
            letters.map(|name| (Sort::user(name), Sort::variable(name))).collect();
        let sort = sort.substitute(&variables);
        self.check(&sort, span).map(|()| sort)
    }

    pub fn check(&self, sort: &Sort, span: &Span) -> Parsed<()> {
        for part in
            sort.parts().filter_map(Sort::as_user).filter(|part| part.kind == SortKind::Named)
        {
            let (name, given) = (&part.name, part.args.len());
            match self.0.get(name) {
                Some(wanted) if *wanted != given => {
                    let plural = if *wanted == 1 { "" } else { "s" };
                    let message =
                        format!("the sort `{name}` takes {wanted} parameter{plural}, not {given}");
                    return Err(Fault::new(span, message));
                }
                None if given > 0 => {
                    let fault =
                        Fault::new(span, format!("no DATA section declares the sort `{name}`"));
                    return Err(fault.suggest(name, self.0.keys().map(|name| &**name)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The variables `a`, `b` and so on, but for those in `taken`.
    pub fn fresh_variables(&self, taken: BTreeSet<Sort>) -> impl FnMut() -> Sort + use<'_> {
        let names = (1..).flat_map(|round: usize| {
            ('a'..='e').map(move |c| if round == 1 { c.to_string() } else { format!("{c}{round}") })
        });
        let free = names.filter(|name| !self.0.contains_key(name.as_str()));
        let mut variables =
            free.map(|name| Sort::variable(&name)).filter(move |sort| !taken.contains(sort));
        move || variables.next().expect("the names do not run out")
    }
}
