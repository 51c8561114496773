//! Names that people can read, and tidy terms.

use std::collections::{BTreeMap, BTreeSet};

use crate::c::program::Variables;
use crate::c::terms::{count, slack};
use crate::term::{FreshNames, Int, Op, Sort, Substitution, Symbol, Term, Var};
use crate::theory::{Polynomial, simplify};

const LONGEST_SPELT_ARRAY: usize = 9;

#[derive(Default)]
pub struct RuleNames {
    symbols: BTreeSet<String>,
    /// How often each name was wanted.
    wanted: BTreeMap<String, usize>,
    reserved: BTreeSet<String>,
}

impl RuleNames {
    /// The names of the goal's variables, and of the functions that have no rules.
    pub fn avoiding(
        variables: impl Iterator<Item = String>,
        unknowns: impl Iterator<Item = String>,
    ) -> Self {
        Self { reserved: variables.collect(), symbols: unknowns.collect(), ..Self::default() }
    }

    pub fn symbol(&mut self, wanted: &str, params: Vec<Sort>, result: Sort) -> Symbol {
        let gap = if wanted.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        let earlier =
            *self.wanted.entry(wanted.into()).and_modify(|times| *times += 1).or_insert(1);
        let mut candidates =
            (earlier..).map(|n| if n == 1 { wanted.into() } else { format!("{wanted}{gap}{n}") });
        let name = candidates
            .find(|name| !self.reserved.contains(name) && !self.symbols.contains(name))
            .unwrap_or_default();
        self.symbols.insert(name.clone());
        Symbol::new(&name, params, result)
    }

    pub fn has(&self, name: &str) -> bool {
        self.symbols.contains(name) || self.reserved.contains(name)
    }

    /// Gives each variable its label, or a variant if that is taken.
    pub fn renaming<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> Substitution {
        let (mut taken, mut renaming) = (FreshNames::default(), Substitution::new());
        for var in vars {
            if !renaming.contains_key(var) {
                let wanted = Var::new(Variables::label(var), var.sort.clone());
                let name = taken.fresh_unless(&wanted, |name| self.symbols.contains(name));
                renaming.insert(var.clone(), Term::var(name));
            }
        }
        renaming
    }
}

/// Simplifies `term`, without spelling out the cells of long new arrays.
pub fn tidy(term: &Term) -> Term {
    let mut hidden = Substitution::new();
    let masked = term.rewrite(&mut |part| {
        let length = part.operands(&Op::Allocate)?.first()?;
        let is_long = length.is_ground() && count(length).is_none_or(|n| n > LONGEST_SPELT_ARRAY);
        let stand_in = is_long.then(|| Var::new(&format!(" {part}"), part.sort().clone()))?;
        hidden.insert(stand_in.clone(), part.clone());
        Some(Term::var(stand_in))
    });
    without_repeated_bounds(&simplify(&masked)).substitute(&hidden)
}

/// Of `i < n` and `i + 1 < n`, a conjunction needs only the second and a disjunction the first.
fn without_repeated_bounds(term: &Term) -> Term {
    let Some(op @ (Op::And | Op::Or)) = term.operator() else { return term.clone() };
    let parts: Vec<Term> = term.args().iter().map(without_repeated_bounds).collect();
    let slacks: Vec<Option<Polynomial>> = parts.iter().map(slack).collect();
    let is_redundant = |index: usize| {
        slacks.iter().enumerate().any(|(other, slack)| {
            let gap = slacks[index]
                .clone()
                .zip(slack.clone())
                .and_then(|(own, slack)| (own - slack).as_constant());
            gap.is_some_and(|gap| {
                if gap.is_zero() { other < index } else { (gap > Int::ZERO) == (*op == Op::And) }
            })
        })
    };
    let kept = parts
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_redundant(*index))
        .map(|(_, part)| part.clone());
    if *op == Op::And { Term::and(kept) } else { Term::or(kept) }
}
