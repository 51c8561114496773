//! Names that people can read, and tidy terms.

use std::collections::BTreeSet;

use crate::c::program::Variables;
use crate::term::{FreshNames, Op, Sort, Substitution, Symbol, Term, Var};
use crate::theory::simplify;

const LONGEST_SPELT_ARRAY: usize = 9;

#[derive(Default)]
pub struct Names {
    symbols: BTreeSet<String>,
    /// The names of the goal's variables, which no symbol may take.
    inputs: BTreeSet<String>,
}

impl Names {
    pub fn avoiding(inputs: &[Var]) -> Self {
        Self {
            inputs: inputs.iter().map(|var| Variables::label(var).into()).collect(),
            ..Self::default()
        }
    }

    pub fn symbol(&mut self, wanted: &str, params: Vec<Sort>, result: Sort) -> Symbol {
        let mut candidates =
            (1..).map(|n| if n == 1 { wanted.into() } else { format!("{wanted}{n}") });
        let name = candidates
            .find(|name| !self.inputs.contains(name) && !self.symbols.contains(name))
            .unwrap_or_default();
        self.symbols.insert(name.clone());
        Symbol::new(&name, params, result)
    }

    /// Gives each variable its label, or a variant if that is taken.
    pub fn renaming<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> Substitution {
        let (mut taken, mut renaming) = (FreshNames::default(), Substitution::new());
        for var in vars {
            renaming.entry(var.clone()).or_insert_with(|| {
                let wanted = Var::new(Variables::label(var), var.sort.clone());
                Term::var(taken.fresh_unless(&wanted, |name| self.symbols.contains(name)))
            });
        }
        renaming
    }
}

/// Simplifies `term`, without spelling out the cells of long new arrays.
pub fn tidy(term: &Term) -> Term {
    let mut hidden = Substitution::new();
    let masked = term.rewrite(&mut |part| {
        let length = part.operands(&Op::Allocate)?.first()?;
        let is_long = length.is_ground()
            && crate::c::terms::count(length).is_none_or(|n| n > LONGEST_SPELT_ARRAY);
        let stand_in = is_long.then(|| Var::new(&format!(" {part}"), part.sort().clone()))?;
        hidden.insert(stand_in.clone(), part.clone());
        Some(Term::var(stand_in))
    });
    simplify(&masked).substitute(&hidden)
}
