//! The small terms over some variables, with their values on a few inputs.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Guesser, STEPS_OF_A_TERM};
use crate::search::budget::lemmas::{
    BANK_ROWS, LARGEST_VALUE, MOST_ENTRIES, MOST_FUNCTIONS, MOST_SEARCHED,
};
use crate::system::eval::Evaluator;
use crate::term::{Op, Sort, Substitution, Term, Var};

const SCALE: usize = 4;
/// Terms with up to this many symbols are kept. Those with one more are only searched.
const KEPT_SYMBOLS: usize = 2;

/// An index into the bank's values.
pub(super) type ValueId = u32;

pub(super) struct SmallTerm {
    pub term: Term,
    pub values: Vec<ValueId>,
    pub symbols: usize,
}

pub(super) struct Bank {
    pub vars: Vec<Var>,
    rows: Vec<Substitution>,
    /// Functions, constructors and operators, each on variables of its own.
    operations: Vec<Term>,
    /// Smallest first. No two have the same values.
    pub entries: Vec<SmallTerm>,
    /// Terms that have the values of an entry, but are not built from it.
    pub synonyms: Vec<SmallTerm>,
    values: Vec<Term>,
    ids: FxHashMap<Term, ValueId>,
    results: FxHashMap<(usize, Vec<ValueId>), Option<ValueId>>,
}

impl Guesser<'_> {
    pub(super) fn new_bank(&mut self, sorts: &[Sort]) -> Bank {
        let vars = placeholders(sorts);
        let terms = vars.iter().map(Term::from).collect_vec();
        let mut rows =
            self.inputs(&terms.iter().collect_vec(), &Term::bool(true), BANK_ROWS, SCALE);
        // Large inputs tell terms apart soonest.
        rows.sort_by_key(|row| std::cmp::Reverse(row.values().map(Term::size).min()));
        let mut bank = Bank {
            operations: self.operations(),
            entries: Vec::new(),
            synonyms: Vec::new(),
            values: Vec::new(),
            ids: FxHashMap::default(),
            results: FxHashMap::default(),
            vars,
            rows,
        };
        let constants = self.recursion.vocabulary.iter().filter(|s| s.params().is_empty());
        let constants = constants.filter(|s| self.recursion.is_inductive(s.result()));
        let literals = [Term::int(0), Term::int(1), Term::bool(true), Term::bool(false)];
        for term in
            terms.into_iter().chain(constants.map(|s| Term::app(s, Vec::new()))).chain(literals)
        {
            let values = bank.values_of(&term, &mut self.evaluator);
            bank.entries.extend(values.map(|values| SmallTerm { term, values, symbols: 0 }));
        }
        for symbols in (1..=KEPT_SYMBOLS).take_while(|_| !self.smt.must_stop()) {
            bank.grow(symbols, &mut self.evaluator);
        }
        bank
    }

    fn operations(&self) -> Vec<Term> {
        let is_data = |sort: &Sort| sort.is_theory() || self.recursion.is_inductive(sort);
        let symbols = self.recursion.vocabulary.iter().filter(|symbol| {
            (1..=4).contains(&symbol.params().len())
                && is_data(symbol.result())
                && symbol.params().iter().all(is_data)
        });
        let operands = |sorts: &[Sort]| placeholders(sorts).iter().map(Term::from).collect_vec();
        let calls = symbols.map(|symbol| Term::app(symbol, operands(symbol.params())));
        let calls = calls.filter(|call| self.recursion.plain_form(call) == *call);
        let mut found = calls.take(MOST_FUNCTIONS).collect_vec();
        let rules = self.system.rules().iter();
        let used: FxHashSet<&Op> =
            rules.flat_map(|rule| rule.right.subterms()).filter_map(Term::operator).collect();
        for (op, sort) in [
            (Op::Add, Sort::Int),
            (Op::Mul, Sort::Int),
            (Op::And, Sort::Bool),
            (Op::Or, Sort::Bool),
        ] {
            let has_results = found.iter().any(|call| *call.sort() == sort);
            if has_results && (op != Op::Mul || used.contains(&op)) {
                found.push(Term::op(op, operands(&[sort.clone(), sort])));
            }
        }
        found
    }
}

impl Bank {
    pub fn values_of(
        &mut self,
        term: &Term,
        evaluator: &mut Evaluator<'_>,
    ) -> Option<Vec<ValueId>> {
        let rows =
            self.rows.iter().map(|row| evaluator.evaluate_with(term, row, STEPS_OF_A_TERM).ok());
        let values: Vec<Term> = rows.collect::<Option<_>>()?;
        Some(values.into_iter().map(|value| self.id(value)).collect())
    }

    pub fn value(&self, id: ValueId) -> &Term {
        &self.values[id as usize]
    }

    fn id(&mut self, value: Term) -> ValueId {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as ValueId - 1
        })
    }

    fn grow(&mut self, symbols: usize, evaluator: &mut Evaluator<'_>) {
        let mut known: FxHashMap<Vec<ValueId>, usize> =
            self.entries.iter().enumerate().map(|(i, entry)| (entry.values.clone(), i)).collect();
        for (operation, args) in self.combinations(symbols).into_iter().take(MOST_ENTRIES) {
            let values =
                (0..self.rows.len()).map(|row| self.result(operation, &args, row, evaluator));
            let Some(values) = values.collect::<Option<Vec<ValueId>>>() else { continue };
            let entry = SmallTerm { term: self.term(operation, &args), values, symbols };
            match known.get(&entry.values) {
                Some(first) if entry.term.contains(&self.entries[*first].term) => {}
                Some(_) => self.synonyms.push(entry),
                None => {
                    known.insert(entry.values.clone(), self.entries.len());
                    self.entries.push(entry);
                }
            }
        }
    }

    /// Terms with these values that are just too large to be kept.
    pub fn search(
        &mut self,
        sort: &Sort,
        values: &[ValueId],
        evaluator: &mut Evaluator<'_>,
    ) -> Vec<Term> {
        let mut candidates = self.combinations(KEPT_SYMBOLS + 1);
        candidates.retain(|(operation, _)| self.operations[*operation].sort() == sort);
        candidates.truncate(MOST_SEARCHED);
        candidates.retain(|(operation, args)| {
            let mut rows = values.iter().enumerate();
            rows.all(|(row, value)| self.result(*operation, args, row, evaluator) == Some(*value))
        });
        candidates.iter().map(|(operation, args)| self.term(*operation, args)).collect()
    }

    /// The operations on entries that have so many symbols in all, smallest first.
    fn combinations(&self, symbols: usize) -> Vec<(usize, Vec<usize>)> {
        let mut found = Vec::new();
        for (index, operation) in self.operations.iter().enumerate() {
            let mut partial: Vec<(Vec<usize>, usize)> = vec![(Vec::new(), symbols - 1)];
            for (position, operand) in operation.args().iter().enumerate() {
                let is_last = position + 1 == operation.args().len();
                let fitting = self
                    .entries
                    .iter()
                    .enumerate()
                    .filter(|(_, e)| e.term.sort() == operand.sort());
                let fitting = fitting.map(|(entry, e)| (entry, e.symbols)).collect_vec();
                let extended = partial.iter().flat_map(|(args, left)| {
                    let affordable = fitting.iter().take_while(move |(_, cost)| cost <= left);
                    let exact = affordable.filter(move |(_, cost)| !is_last || cost == left);
                    exact.map(move |(entry, cost)| {
                        ([args.as_slice(), &[*entry]].concat(), left - cost)
                    })
                });
                partial = extended.take(MOST_SEARCHED).collect();
            }
            let is_commutative = operation.operator().is_some();
            let useful = partial.into_iter().map(|(args, _)| args).filter(|args| {
                let terms = || args.iter().map(|arg| &self.entries[*arg].term);
                // Made-up numbers inside lists give laws like `sum(xs) = sum(cons(0, xs))`.
                let is_made_up = |term: &Term| term.is_theory() && term.as_var().is_none();
                let takes_numbers = is_commutative || operation.sort().is_theory();
                (!is_commutative || args[0] <= args[1])
                    && terms().any(|term| !term.is_ground())
                    && (takes_numbers || !terms().any(is_made_up))
            });
            found.extend(useful.map(|args| (index, args)));
        }
        found.sort_by_cached_key(|(_, args)| {
            args.iter().map(|arg| self.entries[*arg].term.size()).sum::<usize>()
        });
        found
    }

    fn term(&self, operation: usize, args: &[usize]) -> Term {
        self.operations[operation]
            .with_args(args.iter().map(|arg| self.entries[*arg].term.clone()).collect())
    }

    fn result(
        &mut self,
        operation: usize,
        args: &[usize],
        row: usize,
        evaluator: &mut Evaluator<'_>,
    ) -> Option<ValueId> {
        let key = (operation, args.iter().map(|arg| self.entries[*arg].values[row]).collect_vec());
        if let Some(known) = self.results.get(&key) {
            return *known;
        }
        let pattern = &self.operations[operation];
        let vars = pattern.args().iter().filter_map(Term::as_var).cloned();
        let inputs = vars.zip(key.1.iter().map(|id| self.value(*id).clone())).collect();
        let result = evaluator.evaluate_with(pattern, &inputs, STEPS_OF_A_TERM / 4).ok();
        let result =
            result.filter(|value| value.size() <= LARGEST_VALUE).map(|value| self.id(value));
        self.results.insert(key, result);
        result
    }
}

fn placeholders(sorts: &[Sort]) -> Vec<Var> {
    sorts.iter().enumerate().map(|(i, sort)| Var::internal("placeholder", i, sort)).collect()
}
