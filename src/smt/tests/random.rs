//! Random terms and values of every sort.

use fastrand::Rng;

use crate::term::{Bits, Op, Real, Sort, Symbol, Term, Value, Var};

const WIDTH: u32 = 3;

/// Which operators a generator uses, besides those of logic and linear arithmetic.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Theory {
    Linear,
    NonLinear,
    Arrays,
    Bits,
    RealsAndStrings,
    Symbols,
}

pub struct Random {
    pub rng: Rng,
    theory: Theory,
    indices: Vec<Var>,
}

fn list() -> Sort {
    Sort::user("list")
}

pub fn constructors() -> [Symbol; 2] {
    [Symbol::new("nil", vec![], list()), Symbol::new("cons", vec![Sort::Int, list()], list())]
}

impl Random {
    pub fn new(seed: u64) -> Self {
        use Theory::{Arrays, Bits, Linear, NonLinear, RealsAndStrings, Symbols};
        let theories = [Linear, NonLinear, Arrays, Bits, RealsAndStrings, Symbols, Arrays];
        let theory = theories[seed as usize % theories.len()];
        Self { rng: Rng::with_seed(seed), theory, indices: Vec::new() }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub fn value(&mut self, sort: &Sort) -> Option<Value> {
        Some(match sort {
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Int => Value::int(self.pick(&[-3, -2, -1, 0, 0, 1, 1, 2, 3, 4, 8])),
            Sort::Real => Value::real(Real::from(self.rng.i8(-3..4)) / Real::from(2)),
            Sort::String => Value::String(self.pick(&["", "a", "b"]).into()),
            Sort::Bits(width) => Value::Bits(Bits::new(*width, self.rng.u64(..))),
            Sort::Array(element) => {
                let cells = (0..self.rng.usize(..4)).map(|_| self.value(element));
                Value::array(Sort::clone(element), cells.collect::<Option<_>>()?)
            }
            Sort::User(_) => return None,
        })
    }

    fn leaf(&mut self, sort: &Sort) -> Term {
        if *sort == Sort::Int && !self.indices.is_empty() && self.rng.bool() {
            return Term::var(self.pick(&self.indices.clone()));
        }
        let name = format!("{sort}{}", self.rng.u8(..if *sort == Sort::Int { 3 } else { 2 }));
        let value = self.value(sort).filter(|_| self.rng.u8(..3) == 0);
        value.map_or_else(|| Term::var(Var::new(&name, sort.clone())), Term::value)
    }

    /// Each root of this sort, with the sorts of its operands.
    fn operators(&self, result: &Sort) -> Vec<(Op, Vec<Sort>)> {
        use Op::*;
        let (array, nested) = (Sort::array(Sort::Int), Sort::array(Sort::array(Sort::Int)));
        let mut ops =
            vec![Not, And, Or, Xor, Implies, Eq, Ne, Ite, Lt, Le, Gt, Ge, Add, Sub, Neg, Abs];
        let mut sorts = vec![Sort::Bool, Sort::Int];
        let (more_ops, more_sorts) = match self.theory {
            Theory::Linear => (vec![], vec![]),
            Theory::NonLinear => (vec![Mul, Mul, Mul, Div, Mod, Exp], vec![]),
            Theory::Arrays => (
                vec![Size, Select, Select, Store, Allocate, Push, Nonzero, Correspond],
                vec![array, nested],
            ),
            Theory::Bits => (
                vec![
                    Mul,
                    Div,
                    Mod,
                    BitNot,
                    BitAnd,
                    BitOr,
                    BitXor,
                    ShiftLeft,
                    ShiftRight,
                    ShiftRightSigned,
                    UnsignedDiv,
                    UnsignedRem,
                    SignedDiv,
                    SignedRem,
                    UnsignedLt,
                    UnsignedLe,
                    SignedLt,
                    SignedLe,
                    ToBits(WIDTH),
                    ToBits(WIDTH),
                    Unsigned,
                    Signed,
                    Unsigned,
                    Signed,
                ],
                vec![Sort::Bits(WIDTH)],
            ),
            Theory::RealsAndStrings => (vec![Div, ToReal, Floor], vec![Sort::Real, Sort::String]),
            Theory::Symbols => {
                ((0..2).map(|i| Field(constructors()[1].clone(), i)).collect(), vec![list()])
            }
        };
        ops.extend(more_ops);
        sorts.extend(more_sorts);
        let mut found = Vec::new();
        for (op, s) in itertools::iproduct!(&ops, &sorts) {
            let (int, cell) = (&Sort::Int, s.element().unwrap_or(s));
            let mut shapes = vec![vec![s], vec![s, s], vec![s, int], vec![int, s], vec![s, cell]];
            shapes.extend([vec![&Sort::Bool, s, s], vec![s, int, cell], vec![s, s, int, int]]);
            shapes.sort();
            shapes.dedup();
            shapes.retain(|shape| op.result_sort(shape).as_ref() == Some(result));
            found.extend(
                shapes.into_iter().map(|shape| (op.clone(), shape.into_iter().cloned().collect())),
            );
        }
        found
    }

    pub fn term(&mut self, sort: &Sort, depth: u32) -> Term {
        if depth == 0 || *sort != Sort::Bool && self.rng.u8(..4) == 0 {
            return self.leaf(sort);
        }
        let (roll, operators) = (self.rng.u8(..10), self.operators(sort));
        match (sort, self.theory) {
            (Sort::Bool, Theory::Arrays | Theory::Symbols) if roll < 2 => self.quantifier(depth),
            (Sort::Int, _) if roll < 2 => {
                let (op, number) =
                    (self.pick(&[Op::Mul, Op::Mul, Op::Div, Op::Mod]), self.rng.i8(-3..5));
                Term::binary(op, &self.term(sort, depth - 1), &Term::int(number))
            }
            (_, Theory::Symbols) if roll < 6 => {
                let params = self.pick(&[Sort::Int, Sort::Int, Sort::Bool, list()]);
                let symbol = match self.pick(&constructors()) {
                    constructor if *sort == list() && roll < 4 => constructor,
                    _ => Symbol::new(&format!("{params}To{sort}"), vec![params], sort.clone()),
                };
                Term::app(
                    &symbol,
                    symbol.params().iter().map(|s| self.term(s, depth - 1)).collect(),
                )
            }
            _ if operators.is_empty() => self.leaf(sort),
            _ => {
                let (op, sorts) = self.pick(&operators);
                Term::op(op, sorts.iter().map(|sort| self.term(sort, depth - 1)).collect())
            }
        }
    }

    pub fn comparison(&mut self, depth: u32) -> Term {
        let op = self.pick(&[Op::Eq, Op::Le, Op::Lt, Op::Ge, Op::Gt]);
        Term::binary(op, &self.term(&Sort::Int, depth), &self.term(&Sort::Int, depth))
    }

    fn quantifier(&mut self, depth: u32) -> Term {
        let (low, high) = (self.term(&Sort::Int, 1), self.term(&Sort::Int, 1));
        let index = Var::new(&format!("k{depth}"), Sort::Int);
        self.indices.push(index.clone());
        let body = self.term(&Sort::Bool, depth - u32::from(self.indices.len() > 1));
        self.indices.pop();
        let build = if self.rng.bool() { Term::forall } else { Term::exists };
        build(&index, low, high, &body)
    }
}
