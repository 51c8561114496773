//! The values of many terms on the same rows of small inputs. Each call is evaluated once.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::search::budget::data::{LARGEST_DATUM, MOST_REMEMBERED, STEPS_OF_A_CALL, TEST_ROWS};
use crate::search::induction::graph::mixed;
use crate::smt::{Smt, Work};
use crate::system::eval::{Evaluated, Evaluator};
use crate::system::{Equation, Inhabitants, System};
use crate::term::{FreshNames, Int, Sort, Substitution, Symbol, Term, Var};

pub type ValueId = u32;
/// The evaluation took too long, or gave too much.
pub const UNDEFINED: ValueId = ValueId::MAX;
const TRUE: ValueId = 0;

/// The first rows are neither tiny nor special, so that they tell terms apart.
const TELLING: usize = 6;
/// Data inside data inside data is left empty.
const DEEPEST_NESTING: usize = 3;

pub struct Lab<'a> {
    pub system: &'a System,
    pub smt: &'a Smt,
    evaluator: Evaluator<'a>,
    inhabitants: Inhabitants<'a>,
    values: Vec<Evaluated>,
    ids: FxHashMap<Evaluated, ValueId>,
    /// Roots on variables, and ground terms.
    operations: FxHashMap<Term, u32>,
    /// By a hash of the operation and its operands. A collision would only spoil a guess.
    results: FxHashMap<u64, ValueId>,
    columns: FxHashMap<Term, Vec<ValueId>>,
    variables: Vec<Var>,
    names: Vec<Var>,
}

/// What the inputs of one row have in common.
struct Style {
    rng: Rng,
    /// Bounds on the sizes of data, and on what that holds.
    sizes: [usize; 2],
    elements: usize,
    /// The latest element, if they ascend.
    ascending: Option<usize>,
}

impl<'a> Lab<'a> {
    pub fn new(system: &'a System, goal: &Equation, smt: &'a Smt) -> Self {
        let written = system.rules().iter().map(|rule| &rule.left);
        let names = goal.parts().into_iter().chain(written).flat_map(Term::subterms);
        let names = names.filter_map(Term::as_var).unique_by(|var| &var.sort).cloned().collect();
        let (values, ids, operations, results, columns, variables) = Default::default();
        let (evaluator, inhabitants) =
            (Evaluator::new(system, smt.deadline()), Inhabitants::of(system));
        let mut lab = Self {
            system,
            smt,
            evaluator,
            inhabitants,
            values,
            ids,
            operations,
            results,
            columns,
            variables,
            names,
        };
        lab.constant(&Term::bool(true));
        lab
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
        self.values.get(id as usize)?.as_value()?.as_int()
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

    /// Keeps the memory bounded. Values keep their numbers.
    pub fn tidy(&mut self) {
        if self.results.len() + 8 * self.columns.len() > 2 * MOST_REMEMBERED {
            (self.results, self.columns) = Default::default();
        }
    }

    fn evaluated(&mut self, term: &Term, from: usize, to: usize) -> Vec<ValueId> {
        self.smt.spend(1 + (to - from) as Work / 32);
        if let Some(var) = term.as_var() {
            return (from..to).map(|row| self.input(var, row)).collect();
        }
        if term.children().len() < term.args().len() {
            return vec![UNDEFINED; to - from];
        }
        let args =
            term.args().iter().map(|arg| self.column(arg, to)[from..].to_vec()).collect_vec();
        let (operation, mut operands) = (operation(term), Vec::new());
        let number = self.number(&operation);
        let result = |row: usize| {
            operands.clear();
            operands.extend(args.iter().map(|arg| arg[row]));
            self.apply((&operation, number), &operands)
        };
        (0..to - from).map(result).collect()
    }

    fn number(&mut self, operation: &Term) -> u32 {
        let next = self.operations.len() as u32;
        *self.operations.entry(operation.clone()).or_insert(next)
    }

    fn constant(&mut self, term: &Term) -> ValueId {
        let number = self.number(term);
        self.apply((term, number), &[])
    }

    fn apply(&mut self, (operation, number): (&Term, u32), operands: &[ValueId]) -> ValueId {
        let key = operands.iter().copied().fold(mixed(0, number), mixed);
        if let Some(known) = self.results.get(&key) {
            return *known;
        }
        if operands.contains(&UNDEFINED) || self.values.len() >= MOST_REMEMBERED {
            return UNDEFINED;
        }
        let inputs = operands.iter().map(|id| &self.values[*id as usize]);
        let result = self.evaluator.evaluate_on(operation, inputs, STEPS_OF_A_CALL).ok();
        let id =
            result.filter(|result| result.size() <= LARGEST_DATUM).map_or(UNDEFINED, |result| {
                *self.ids.entry(result).or_insert_with_key(|result| {
                    self.values.push(result.clone());
                    self.values.len() as ValueId - 1
                })
            });
        self.results.insert(key, id);
        id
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
        let (least, most) = (common.usize(0..=3), common.usize(1..=5));
        let mut style = match row < TELLING {
            true => Style { rng, sizes: [2, 4], elements: 5, ascending: None },
            false => Style {
                rng,
                sizes: if common.u8(0..5) == 0 { [least, least] } else { [0, most] },
                elements: common.usize(1..=4),
                ascending: (common.u8(0..4) == 0).then_some(0),
            },
        };
        let size = style.rng.usize(style.sizes[0]..=style.sizes[1]);
        let is_negative = row > 1 && style.rng.u8(0..7) == 0;
        match var.sort {
            Sort::Int if is_negative => self.constant(&Term::int(-(size as i64))),
            _ => self.draw(&var.sort, size, 0, &mut style),
        }
    }

    /// A term with `size` constructors that have fields of `sort`, or the element with that number.
    fn draw(&mut self, sort: &Sort, size: usize, nesting: usize, style: &mut Style) -> ValueId {
        let system = self.system;
        let is_recursive = |constructor: &&Symbol| constructor.params().contains(sort);
        let usable = system.constructors_of(sort).iter().filter(|c| self.inhabitants.can_build(c));
        let (forks, leaves): (Vec<&Symbol>, Vec<&Symbol>) = usable.partition(is_recursive);
        let constructor =
            style.rng.choice(if size > 0 && !forks.is_empty() { forks } else { leaves });
        let Some(constructor) = constructor.filter(|_| nesting <= DEEPEST_NESTING) else {
            let atom = match sort {
                Sort::Int => Some(Term::int(size)),
                Sort::Bool => Some(Term::bool(style.rng.bool())),
                _ if sort.as_function().is_some() => {
                    Some(Term::element(sort, style.rng.usize(0..64)))
                }
                _ if system.is_abstract(sort) => Some(Term::element(sort, size)),
                _ => self.inhabitants.example(sort),
            };
            return atom.map_or(UNDEFINED, |atom| self.constant(&atom));
        };
        let mut heirs = constructor.params().iter().filter(|param| *param == sort).count();
        let (mut left, mut fields) = (size.saturating_sub(1), Vec::new());
        for param in constructor.params() {
            fields.push(if param == sort {
                let share = if heirs == 1 { left } else { style.rng.usize(0..=left) };
                (heirs, left) = (heirs - 1, left - share);
                self.draw(sort, share, nesting, style)
            } else {
                let step = style.rng.usize(0..=style.elements);
                let ascending = style.ascending.as_mut().map(|latest| {
                    *latest += step % 3;
                    *latest
                });
                let is_container =
                    system.constructors_of(param).iter().any(|c| c.params().len() > 1);
                let size = if is_container { step.min(3) } else { ascending.unwrap_or(step) };
                self.draw(param, size, nesting + 1, style)
            });
        }
        let operation = Term::app(constructor, operands(constructor.params().iter()));
        let number = self.number(&operation);
        self.apply((&operation, number), &fields)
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

/// Variables whose order as a set is that of `sorts`.
fn operands<'s>(sorts: impl Iterator<Item = &'s Sort>) -> Vec<Term> {
    let name = |index: usize| char::from_u32(0x100 + index as u32).unwrap_or_default();
    let var = |(index, sort): (usize, &Sort)| {
        Var::new(name(index).encode_utf8(&mut [0; 4]), sort.clone())
    };
    sorts.enumerate().map(var).map(Term::var).collect()
}

fn operation(term: &Term) -> Term {
    term.with_args(operands(term.args().iter().map(Term::sort)))
}
