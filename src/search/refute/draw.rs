//! Random ground constructor terms of every sort.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::constants::Constants;
use crate::system::{Inhabitants, System};
use crate::term::{Bits, Int, Real, Sort, Symbol, Term, Value};

/// The longest list or array drawn, however large its numbers may be.
const LONGEST: usize = 300;
/// Constructors in one input. Mutually recursive sorts would otherwise grow exponentially.
const MOST_CONSTRUCTORS: usize = 4 * LONGEST;

/// Of an abstract sort: enough to show an order, and few enough to repeat.
const ELEMENTS: usize = 3;
/// The evaluator guesses the results of a function from its number.
const FUNCTIONS: usize = 1 << 16;

/// What the numbers inside one input's arrays and data structures have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flavour {
    Mixed,
    Positive,
    /// Two or three values, so that repetitions are likely.
    Narrow,
    Ascending,
    /// Near the constants that cells are compared with.
    Text,
}

/// What the terms of one sort can start with.
struct Forms {
    elements: Vec<Term>,
    /// The constructors without arguments of user sorts, and the others.
    leaves: Vec<Symbol>,
    forks: Vec<Symbol>,
    is_recursive: bool,
}

pub(super) struct Drawer<'a> {
    system: &'a System,
    pub constants: Constants,
    pub rng: Rng,
    inhabitants: Inhabitants<'a>,
    forms: FxHashMap<Sort, Rc<Forms>>,
    pub scale: usize,
    flavour: Flavour,
    /// The size that most arrays of this input have, and that integers often equal.
    pub length: usize,
    ends_in_zero: bool,
    latest_cell: i64,
    constructors_left: usize,
}

impl<'a> Drawer<'a> {
    pub fn new(system: &'a System, constants: Constants) -> Self {
        Self {
            system,
            constants,
            rng: Rng::with_seed(1),
            inhabitants: Inhabitants::of(system),
            forms: FxHashMap::default(),
            scale: 1,
            flavour: Flavour::Mixed,
            length: 0,
            ends_in_zero: false,
            latest_cell: 0,
            constructors_left: 0,
        }
    }

    /// `None` if the sort has no ground constructor term.
    pub fn simplest(&self, sort: &Sort) -> Option<Term> {
        self.inhabitants.example(sort)
    }

    /// Settles what the parts of the next input have in common.
    pub fn begin(&mut self, scale: usize) {
        use Flavour::{Ascending, Mixed, Narrow, Positive, Text};
        self.scale = scale.max(1);
        self.length = self.rng.usize(0..=self.scale).max(self.rng.usize(0..=self.scale));
        let has_text = self.constants.cells.iter().any(|cell| !cell.is_zero());
        self.flavour = if has_text && self.rng.u8(0..3) > 0 {
            Text
        } else {
            [Mixed, Mixed, Mixed, Positive, Positive, Narrow, Ascending][self.rng.usize(0..7)]
        };
        self.ends_in_zero = self.constants.tests_cells_for_zero() && self.rng.u8(0..3) > 0;
    }

    /// A value, or now and then another constructor term of the sort.
    pub fn term(&mut self, sort: &Sort) -> Option<Term> {
        if sort.is_theory() && (self.system.has_only_values(sort) || self.rng.u8(0..4) > 0) {
            return Some(Term::value(self.value(sort)));
        }
        self.latest_cell = -1;
        self.constructors_left = MOST_CONSTRUCTORS;
        let nodes = if self.rng.bool() { self.length } else { self.rng.usize(0..=self.scale) };
        let is_balanced = self.rng.u8(0..3) == 0;
        self.structure(sort, nodes.min(LONGEST), is_balanced).or_else(|| self.simplest(sort))
    }

    fn forms(&mut self, sort: &Sort) -> Rc<Forms> {
        let (system, inhabitants) = (self.system, &self.inhabitants);
        let forms = self.forms.entry(sort.clone()).or_insert_with(|| {
            let usable = system.constructors_of(sort).iter().filter(|c| inhabitants.can_build(c));
            let (leaves, forks): (Vec<_>, Vec<_>) =
                usable.cloned().partition(|c| c.params().iter().all(Sort::is_theory));
            let count = if system.is_abstract(sort) { ELEMENTS } else { 0 };
            let elements = (0..count).map(|index| Term::element(sort, index)).collect();
            let is_recursive = forks.iter().any(|c| c.params().contains(sort));
            Rc::new(Forms { elements, leaves, forks, is_recursive })
        });
        forms.clone()
    }

    /// A term with about `nodes` constructors that have arguments of user sorts.
    fn structure(&mut self, sort: &Sort, nodes: usize, is_balanced: bool) -> Option<Term> {
        let Forms { elements, leaves, forks, is_recursive } = &*self.forms(sort);
        if !elements.is_empty() {
            return Some(match sort.as_function() {
                Some(_) => Term::element(sort, self.rng.usize(0..FUNCTIONS)),
                None => elements[self.rng.usize(0..ELEMENTS)].clone(),
            });
        }
        self.constructors_left = self.constructors_left.saturating_sub(1);
        let nodes = nodes.min(self.constructors_left);
        if nodes == 0 && leaves.is_empty() {
            return self.simplest(sort);
        }
        let stops = nodes == 0 || forks.is_empty() || !is_recursive && self.rng.bool();
        let constructor =
            self.rng.choice(if stops && !leaves.is_empty() { leaves } else { forks })?;
        let mut nodes_left = nodes.saturating_sub(1);
        let mut heirs = constructor.params().iter().filter(|param| *param == sort).count();
        let mut args = Vec::new();
        for param in constructor.params() {
            let share = match heirs {
                _ if param.is_theory() => {
                    args.push(Term::value(self.cell(param)));
                    continue;
                }
                0 if param != sort => nodes_left,
                _ if param != sort => self.rng.usize(0..=nodes_left.min(3)),
                1 => nodes_left,
                _ if is_balanced => nodes_left / heirs,
                _ => self.rng.usize(0..=nodes_left),
            };
            if param == sort {
                (heirs, nodes_left) = (heirs - 1, nodes_left - share);
            }
            args.push(self.structure(param, share, is_balanced)?);
        }
        Some(Term::app(constructor, args))
    }

    /// A value of a theory sort.
    pub fn value(&mut self, sort: &Sort) -> Value {
        let literals = self.constants.others.iter().filter(|value| value.sort() == *sort);
        if let Some(literal) = self.rng.choice(literals.collect::<Vec<_>>())
            && self.rng.u8(0..3) == 0
        {
            return literal.clone();
        }
        match sort {
            Sort::Bool | Sort::User(_) => Value::Bool(self.rng.bool()),
            Sort::Int => Value::int(self.integer()),
            Sort::Real => {
                let denominator = Real::from([1, 1, 2, 3, 10][self.rng.usize(0..5)]);
                Value::real(Real::from(self.integer()) / denominator)
            }
            Sort::String => Value::String("ab"[..self.rng.usize(0..=2)].into()),
            Sort::Bits(width) => {
                let small = self.integer().cast_unsigned();
                let bits = match self.rng.u8(0..8) {
                    0 => (1u64 << (width - 1)).wrapping_add(small % 3).wrapping_sub(1),
                    1 => self.rng.u64(..),
                    _ => small,
                };
                Value::Bits(Bits::new(*width, bits))
            }
            Sort::Array(element) => {
                let is_typical = self.rng.u8(0..4) > 0;
                let size =
                    if is_typical { self.length } else { self.rng.usize(0..=self.scale + 1) };
                self.array(element, size.min(LONGEST))
            }
        }
    }

    fn integer(&mut self) -> i64 {
        let scale = self.scale as i64;
        match self.rng.u8(0..10) {
            0 => self.rng.i64(-scale..0),
            1 => self.rng.i64(-1..=2),
            2 | 3 => self.length as i64,
            _ => self.rng.i64(0..=scale),
        }
    }

    pub fn array(&mut self, element: &Sort, size: usize) -> Value {
        self.latest_cell = -1;
        let size = if element.element().is_some() { size.min(12) } else { size };
        let mut cells: Vec<Value> = (0..size).map(|_| self.cell(element)).collect();
        if self.rng.u8(0..12) == 0 {
            (0..size / 2).for_each(|index| cells[size - 1 - index] = cells[index].clone());
        }
        if self.ends_in_zero && *element == Sort::Int {
            let end = if self.rng.u8(0..4) > 0 { size } else { self.rng.usize(0..=size) };
            cells.insert(end, Value::int(0));
        }
        Value::array(element.clone(), cells)
    }

    /// A value for the inside of an array or a data structure.
    pub fn cell(&mut self, sort: &Sort) -> Value {
        if let Some(element) = sort.element() {
            let size = if self.rng.u8(0..16) > 0 { self.length } else { self.rng.usize(0..3) };
            return self.array(element, size.min(12));
        }
        if *sort != Sort::Int {
            return self.value(sort);
        }
        let spread = self.scale.max(3) as i64;
        let number = match self.flavour {
            Flavour::Text if self.rng.u8(0..8) > 0 => {
                let offset = [0, 0, 0, 0, 1, -1, 2][self.rng.usize(0..7)];
                self.rng.choice(&self.constants.cells).map_or(Int::ONE, |cell| cell + offset)
            }
            Flavour::Mixed | Flavour::Text => self.rng.i64(-spread..=spread).into(),
            Flavour::Positive => self.rng.i64(1..=spread).into(),
            Flavour::Narrow => self.rng.i64(0..=2).into(),
            Flavour::Ascending => {
                self.latest_cell += self.rng.i64(0..=2);
                self.latest_cell.into()
            }
        };
        Value::Int(if self.ends_in_zero && number.is_zero() { Int::ONE } else { number })
    }
}
