//! Theory exploration: terms in order of size, grouped by their values, as QuickSpec does it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lab::Lab;
use super::values::UNDEFINED;
use crate::search::budget::data::{
    EXPLORED_AT_ONCE, EXPLORED_FUNCTIONS, LARGEST_EXPLORED, MOST_EXPLORED, TELLING_ROWS,
};
use crate::search::induction::graph::mixed;
use crate::search::induction::recursion::Recursion;
use crate::system::Equation;
use crate::term::{Head, Op, Shape, Sort, Substitution, Symbol, Term, match_into};

pub struct Exploration {
    /// Functions, constructors and operators, each on variables.
    operations: Vec<Term>,
    /// By the number of their symbols and by sort, terms that all have different values.
    kept: Vec<FxHashMap<Sort, Vec<Term>>>,
    /// By a hash of values, the only term that has them, or `None` if more rows must tell.
    classes: FxHashMap<u64, Option<Term>>,
    batches: VecDeque<Batch>,
    /// By the root of the left side, which is the later term.
    laws: FxHashMap<Head, Vec<[Term; 2]>>,
    sorts: Vec<Sort>,
    seen: usize,
}

/// The terms of one operation whose operands have these sizes.
struct Batch {
    operation: usize,
    sizes: Vec<usize>,
    next: usize,
}

impl Exploration {
    /// Over the functions of `recursion` that `is_wanted`.
    pub fn new(
        recursion: &Recursion,
        goal: &Equation,
        is_wanted: impl Fn(&Symbol) -> bool,
    ) -> Self {
        let operations = operations(recursion, goal, is_wanted);
        let (constants, operations): (Vec<Term>, Vec<Term>) =
            operations.into_iter().partition(|operation| operation.args().is_empty());
        let operands = operations.iter().flat_map(Term::args).map(Term::sort);
        let sorts =
            operands.chain(operations.iter().map(Term::sort)).unique().cloned().collect_vec();
        let variables = sorts.iter().flat_map(|sort| {
            let count = match sort {
                _ if recursion.is_inductive(sort) => 3,
                _ if sort.as_function().is_some() || *sort == Sort::Bool => 1,
                _ => 2,
            };
            (0..count).map(|index| Lab::variable(sort, index))
        });
        let atoms = variables.chain(constants).chain([true, false].map(Term::bool));
        let kept = vec![atoms.into_group_map_by(|atom| atom.sort().clone()).into_iter().collect()];
        let (classes, batches, laws) = Default::default();
        Self { operations, kept, classes, batches, laws, sorts, seen: 0 }
    }

    /// The laws among the next few terms. `None` once all have been seen.
    pub fn advance(&mut self, lab: &mut Lab) -> Option<Vec<Equation>> {
        if self.seen == 0 {
            for atom in self
                .sorts
                .iter()
                .filter_map(|sort| self.kept[0].get(sort))
                .flatten()
                .cloned()
                .collect_vec()
            {
                self.classify(&atom, lab);
            }
        }
        let mut found = Vec::new();
        for _ in 0..EXPLORED_AT_ONCE {
            let Some(term) = self.next_term() else { return Some(found).filter(|f| !f.is_empty()) };
            self.seen += 1;
            lab.smt.spend(1);
            if self.is_redundant(&term, lab) {
                continue;
            }
            match self.classify(&term, lab) {
                Some(equal) if equal == term => {
                    let latest = self.kept.len() - 1;
                    self.kept[latest].entry(term.sort().clone()).or_default().push(term);
                }
                equal => {
                    lab.forget(&term);
                    found.extend(equal.and_then(|equal| self.law(term, equal, lab)));
                }
            }
        }
        Some(found)
    }

    fn next_term(&mut self) -> Option<Term> {
        while self.seen < MOST_EXPLORED {
            let Some(batch) = self.batches.front_mut() else {
                self.begin_size()?;
                continue;
            };
            let (operation, mut rest) = (&self.operations[batch.operation], batch.next);
            batch.next += 1;
            let args = operation.args().iter().zip(&batch.sizes).map(|(operand, size)| {
                let terms = self.kept[*size].get(operand.sort())?;
                let chosen = terms[rest % terms.len()].clone();
                rest /= terms.len();
                Some(chosen)
            });
            match args.collect::<Option<Vec<Term>>>().filter(|_| rest == 0) {
                Some(args) => return Some(operation.with_args(args)),
                None => drop(self.batches.pop_front()),
            }
        }
        None
    }

    fn begin_size(&mut self) -> Option<()> {
        let size = Some(self.kept.len()).filter(|size| *size <= LARGEST_EXPLORED)?;
        self.kept.push(FxHashMap::default());
        for (operation, term) in self.operations.iter().enumerate() {
            let shares = term.args().iter().map(|_| 0..size).multi_cartesian_product();
            let shares = shares.filter(|sizes| sizes.iter().sum::<usize>() == size - 1);
            self.batches.extend(shares.map(|sizes| Batch { operation, sizes, next: 0 }));
        }
        // Those with few terms go first, so that a short exploration sees every operation.
        let count = |batch: &Batch| {
            let operands = self.operations[batch.operation].args().iter().zip(&batch.sizes);
            let terms = operands.map(|(arg, size)| self.kept[*size].get(arg.sort()));
            terms.map(|terms| terms.map_or(0, Vec::len)).fold(1, usize::saturating_mul)
        };
        self.batches.make_contiguous().sort_by_cached_key(count);
        Some(())
    }

    /// Whether a rule or an earlier law makes `term` smaller, or no lemma looks like it.
    fn is_redundant(&self, term: &Term, lab: &Lab) -> bool {
        let leaves = term.subterms().filter(|part| part.args().is_empty()).collect_vec();
        let is_overused = |leaf: &&Term| leaves.iter().filter(|other| *other == leaf).count() > 2;
        let fits = |left: &Term| match_into(left, term, &mut Substitution::new());
        let mut rules = term.symbol().into_iter().flat_map(|root| lab.system.rules_for(root));
        let mut laws = self.laws.get(term.head()).into_iter().flatten();
        let is_unordered =
            term.operator().is_some() && term.args().len() == 2 && term.args()[0] > term.args()[1];
        term.is_ground() && term.size() > 2
            || is_unordered
            || term.operator().is_some()
                && term
                    .args()
                    .iter()
                    .any(|arg| arg.as_bool().is_some() || arg.as_int().is_some_and(|n| n.is_zero()))
            || term.is_theory() && term.size() > 3
            || leaves.len() > 5
            || leaves.iter().any(is_overused)
            || rules.any(|rule| {
                let is_plain = |symbol: &Symbol| matches!(symbol.shape(), Shape::Plain);
                rule.guard.conjuncts().is_empty()
                    && rule.right.size() <= rule.left.size()
                    && fits(&rule.left)
                    && rule.right.symbols().all(is_plain)
            })
            || laws.any(|[left, right]| right.size() < left.size() && fits(left))
    }

    /// The first term with the values of `term`, which may be itself. `None` if it has none.
    fn classify(&mut self, term: &Term, lab: &mut Lab) -> Option<Term> {
        if lab.column(term, TELLING_ROWS[0]).contains(&UNDEFINED) {
            return None;
        }
        let sort = self.sorts.iter().position(|sort| sort == term.sort()).unwrap_or(usize::MAX);
        let mut key = |term: &Term, rows| {
            lab.column(term, rows).iter().copied().fold(mixed(rows as u64, sort as u32), mixed)
        };
        for (stage, rows) in TELLING_ROWS.into_iter().enumerate() {
            let rival = match (self.classes.entry(key(term, rows)), TELLING_ROWS.get(stage + 1)) {
                (Entry::Vacant(free), _) => return free.insert(Some(term.clone())).clone(),
                (Entry::Occupied(class), None) => return class.get().clone(),
                (Entry::Occupied(mut class), Some(more)) => class.get_mut().take().zip(Some(*more)),
            };
            self.classes.extend(rival.map(|(rival, more)| (key(&rival, more), Some(rival))));
        }
        None
    }

    fn law(&mut self, left: Term, right: Term, lab: &Lab) -> Option<Equation> {
        let has_instance = |[a, b]: &[Term; 2], left: &Term, right: &Term| {
            let mut with = Substitution::new();
            match_into(a, left, &mut with) && match_into(b, right, &mut with)
        };
        let is_known = |left: &Term, right: &Term| {
            self.laws
                .get(left.head())
                .into_iter()
                .flatten()
                .any(|law| has_instance(law, left, right))
        };
        let (own, other) = (left.vars(), right.vars());
        let is_useful = (own.is_superset(&other) || own.is_subset(&other))
            && [&left, &right]
                .into_iter()
                .any(|side| side.symbols().any(|s| lab.system.is_defined(s)));
        if !is_useful || is_known(&left, &right) || is_known(&right, &left) {
            return None;
        }
        self.laws.entry(left.head().clone()).or_default().push([left.clone(), right.clone()]);
        Some(lab.legible(&as_in_a_book(left, right)))
    }
}

/// A call stands on the left of a sum or the like, whose operands follow the order of its variables.
fn as_in_a_book(left: Term, right: Term) -> Equation {
    if left.operator().is_none() || right.symbol().is_none() || right.args().is_empty() {
        return Equation::new(left, right, Term::bool(true));
    }
    let place = |operand: &&Term| {
        right.subterms().position(|part| part.as_var().is_some() && operand.contains(part))
    };
    // All explored operators are commutative.
    let ordered = left.with_args(left.args().iter().sorted_by_key(place).cloned().collect());
    Equation::new(right, ordered, Term::bool(true))
}

/// Constructors come first, so that normal forms stand for their classes.
fn operations(
    recursion: &Recursion,
    goal: &Equation,
    is_wanted: impl Fn(&Symbol) -> bool,
) -> Vec<Term> {
    let system = recursion.system;
    let general = |symbol: &Symbol| {
        let params = symbol.params().iter().enumerate();
        Term::app(symbol, params.map(|(index, sort)| Lab::variable(sort, index)).collect())
    };
    let is_interesting = |call: &Term| {
        let symbol = call.symbol().expect("a general call has a symbol");
        let is_inner = recursion.is_helper_call(call) && system.call_graph().is_recursive(symbol);
        !matches!(symbol.shape(), Shape::Abbreviation(_))
            && call.args().len() <= 4
            && !is_inner
            && recursion.plain_form(call) == *call
    };
    let symbols = recursion.reached(goal).filter(|symbol| is_wanted(symbol)).collect_vec();
    let calls = symbols.iter().map(|symbol| general(symbol)).filter(is_interesting);
    let mut found =
        calls.take(EXPLORED_FUNCTIONS).sorted_by_key(|call| system.is_call(call)).collect_vec();
    let rights = symbols.iter().flat_map(|symbol| system.rules_for(symbol)).map(|rule| &rule.right);
    let used: FxHashSet<&Op> =
        rights.chain(goal.parts()).flat_map(Term::subterms).filter_map(Term::operator).collect();
    let gives = |found: &[Term], sort: &Sort| {
        found.iter().any(|call| call.sort() == sort && system.is_call(call))
    };
    for (op, sort) in
        [(Op::Add, Sort::Int), (Op::Mul, Sort::Int), (Op::And, Sort::Bool), (Op::Or, Sort::Bool)]
    {
        if gives(&found, &sort) && (op != Op::Mul || used.contains(&op)) {
            found.push(Term::op(op, [0, 1].map(|index| Lab::variable(&sort, index)).into()));
        }
    }
    found.extend(
        [0, 1].into_iter().filter(|_| gives(&found, &Sort::Int)).map(Term::int).collect_vec(),
    );
    found
}
