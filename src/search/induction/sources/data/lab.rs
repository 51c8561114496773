//! The values of many terms on the same rows of small inputs.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::values::{Numbering, Style, TRUE, UNDEFINED, ValueId, Values};
use crate::search::budget::data::{MOST_COLUMNS, TEST_ROWS};
use crate::search::induction::graph::mixed;
use crate::search::induction::recursion::Recursion;
use crate::smt::{Smt, Work};
use crate::system::{Equation, System};
use crate::term::{FreshNames, Int, Sort, Substitution, Term, Var};

/// The first rows are neither tiny nor special, so that they tell terms apart.
const TELLING: usize = 6;

pub struct Lab<'a> {
    pub system: &'a System,
    pub smt: &'a Smt,
    values: Values<'a>,
    columns: FxHashMap<Term, Vec<ValueId>>,
    /// In the order of their first use, which seeds their inputs.
    variables: Vec<Var>,
    /// One of the problem's for each sort.
    names: Vec<Var>,
}

impl<'a> Lab<'a> {
    pub fn new(recursion: &'a Recursion<'a>, goal: &Equation, smt: &'a Smt) -> Self {
        let (system, values) = (recursion.system, Values::new(recursion));
        let written = system.rules().iter().map(|rule| &rule.left);
        let names = goal.parts().into_iter().chain(written).flat_map(Term::subterms);
        let names = names.filter_map(Term::as_var).unique_by(|var| &var.sort).cloned().collect();
        Self { system, smt, values, columns: FxHashMap::default(), variables: Vec::new(), names }
    }

    /// Terms over these variables share their columns.
    pub fn variable(sort: &Sort, index: usize) -> Term {
        Term::var(Var::internal("sample", index, sort))
    }

    /// Sends the variables of `terms` to the first ones of the lab.
    pub fn renaming<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Substitution {
        let vars = terms.into_iter().flat_map(Term::subterms).filter_map(Term::as_var);
        let vars = vars.unique().collect_vec();
        let index = |at: usize| vars[..at].iter().filter(|old| old.sort == vars[at].sort).count();
        let image =
            |(at, var): (usize, &&Var)| (Var::clone(var), Self::variable(&var.sort, index(at)));
        vars.iter().enumerate().map(image).collect()
    }

    /// `equation` with variables that can be written, named as in the problem.
    pub fn legible(&self, equation: &Equation) -> Equation {
        let mut names = FreshNames::default();
        let vars = equation.parts().into_iter().flat_map(Term::subterms).filter_map(Term::as_var);
        let named = vars.unique().map(|var| {
            let like = self.names.iter().find(|like| like.sort == var.sort).cloned();
            let like = like.unwrap_or_else(|| Var::new("x", var.sort.clone()));
            (var.clone(), Term::var(self.system.fresh_var(&mut names, &like)))
        });
        equation.substitute(&named.collect())
    }

    pub fn integer(&self, id: ValueId) -> Option<&Int> {
        self.values.value(id)?.as_int()
    }

    /// The values of `term` on the first `rows` rows.
    pub fn column(&mut self, term: &Term, rows: usize) -> &[ValueId] {
        let known = self.columns.get(term).map_or(0, Vec::len);
        if known < rows {
            let more = self.evaluated(term, known, rows);
            self.columns.entry(term.clone()).or_default().extend(more);
        }
        &self.columns[term][..rows]
    }

    pub fn forget(&mut self, term: &Term) {
        self.columns.remove(term);
    }

    /// Keeps the memory bounded.
    pub fn tidy(&mut self) -> Numbering {
        let numbering = self.values.tidy();
        if numbering == Numbering::Lost || self.columns.len() > MOST_COLUMNS {
            self.columns.clear();
        }
        numbering
    }

    fn evaluated(&mut self, term: &Term, from: usize, to: usize) -> Vec<ValueId> {
        let found = match term.as_var() {
            Some(var) => (from..to).map(|row| self.input(var, row)).collect(),
            None if term.children().len() < term.args().len() => vec![UNDEFINED; to - from],
            None => {
                let args = term.args().iter().map(|arg| self.column(arg, to)[from..].to_vec());
                let (args, mut operands) = (args.collect_vec(), Vec::new());
                let head = self.values.language.root(term);
                let result = |row: usize| {
                    operands.clear();
                    operands.extend(args.iter().map(|arg| arg[row]));
                    self.values.result(head, &operands)
                };
                (0..to - from).map(result).collect()
            }
        };
        self.smt.spend(1 + (to - from) as Work / 16 + std::mem::take(&mut self.values.steps) / 3);
        found
    }

    fn input(&mut self, var: &Var, row: usize) -> ValueId {
        self.variables.extend((!self.variables.contains(var)).then(|| var.clone()));
        let place = |test: &dyn Fn(&Var) -> bool| self.variables.iter().position(test).unwrap_or(0);
        let seeded = |owner: usize| Rng::with_seed(mixed(mixed(1, owner as u32), row as u32));
        let (mut common, mut rng) = (seeded(usize::MAX), seeded(place(&|own| own == var)));
        // Conditions such as `x = y` need inputs that are alike.
        if row >= TELLING && rng.u8(0..6) == 0 {
            rng = seeded(place(&|own| own.sort == var.sort));
            rng.u8(0..6);
        }
        let (sizes, elements, ascending) = match (common.usize(0..=3), common.u8(0..5)) {
            _ if row < TELLING => (2..=4, 5, None),
            (size, kind) => {
                let sizes = if kind == 0 { size..=size } else { 0..=common.usize(1..=5) };
                (sizes, common.usize(1..=4), (common.u8(0..4) == 0).then_some(0))
            }
        };
        let (size, is_negative) = (rng.usize(sizes), row > 1 && rng.u8(0..7) == 0);
        match var.sort {
            Sort::Int if is_negative => self.values.of(&Term::int(-(size as i64))),
            _ => self.values.draw(&var.sort, size, 0, &mut Style { rng, elements, ascending }),
        }
    }

    /// A bit for each of the first 64 rows, set where `formula` is true.
    pub fn truths(&mut self, formula: &Term) -> u64 {
        let rows = self.column(formula, u64::BITS as usize).iter();
        rows.rfold(0, |bits, value| bits << 1 | u64::from(*value == TRUE))
    }

    /// Whether no row up to `most` makes all of `literals` true, and enough rows give them values.
    pub fn excludes(&mut self, literals: &[Term], most: usize) -> bool {
        TEST_ROWS.into_iter().take_while(|rows| *rows <= most).all(|rows| {
            let columns = literals.iter().map(|l| self.column(l, rows).to_vec()).collect_vec();
            let all = |row: usize, test: fn(ValueId) -> bool| columns.iter().all(|c| test(c[row]));
            let defined = (0..rows).filter(|row| all(*row, |value| value != UNDEFINED)).count();
            !(0..rows).any(|row| all(row, |value| value == TRUE))
                && (rows < most || 4 * defined > rows)
        })
    }

    pub fn confirms(&mut self, equation: &Equation) -> bool {
        let denial = denial(&equation.substitute(&Self::renaming(equation.parts())));
        self.excludes(&denial, TEST_ROWS[TEST_ROWS.len() - 1])
    }
}

/// The literals that all hold just where `equation` fails.
pub fn denial(Equation { left, right, constraint }: &Equation) -> Vec<Term> {
    let claim = match right.as_bool() {
        Some(true) => left.clone(),
        Some(false) => left.negated(),
        None => left.equals(right),
    };
    constraint.conjuncts().iter().cloned().chain([claim.negated()]).collect()
}
