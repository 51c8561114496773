//! Random well-sorted terms and systems, with the most awkward names.

use fastrand::Rng;

use crate::system::{Equation, Rule, System};
use crate::term::{Bits, Int, Op, Real, Sort, Symbol, Term, Value, Var};

const VARIABLES: [&str; 14] =
    ["x", "k", "i'", "z2", "a^post", "div", "true", "size", "in", "RULES", "x y", "é′", "1", "not"];
const SYMBOLS: [&str; 12] =
    ["f", "j", "exp", "abs", "+", "-", "mod", "query", "f.1", "a;b", "forall", "7"];

pub struct Generator {
    random: Rng,
    sorts: Vec<Sort>,
    ops: Vec<Op>,
    pub symbols: Vec<Symbol>,
}

impl Generator {
    /// With every sort and operator.
    pub fn rich(seed: u64) -> Self {
        let arrays = [Sort::Int, Sort::Bool, Sort::array(Sort::Real)].map(Sort::array);
        let sorts = [Sort::Int, Sort::Real, Sort::String, Sort::Bits(8)].into_iter().chain(arrays);
        let called = Op::call_names().filter_map(Op::called).chain([Op::ToBits(8)]);
        Self::new(seed, sorts.collect(), called.collect())
    }

    /// With one of the theories that ARI has.
    pub fn for_ari(seed: u64) -> Self {
        match seed % 3 {
            0 => Self::new(seed, vec![Sort::Int, Sort::Real], vec![Op::Abs, Op::ToReal, Op::Floor]),
            1 => Self::new(seed, vec![Sort::Real], vec![Op::Not, Op::Ite]),
            _ => {
                Self::new(seed, vec![Sort::Bits(8)], vec![Op::BitAnd, Op::SignedLe, Op::ShiftLeft])
            }
        }
    }

    fn new(seed: u64, mut sorts: Vec<Sort>, mut ops: Vec<Op>) -> Self {
        use Op::*;
        ops.extend([And, Or, Xor, Implies, Eq, Ne, Lt, Le, Gt, Ge, Add, Sub, Neg, Mul, Div, Mod]);
        sorts.extend([Sort::Bool, Sort::user("Real"), Sort::user("my list")]);
        let mut generator = Self { random: Rng::with_seed(seed), sorts, ops, symbols: Vec::new() };
        for name in SYMBOLS {
            let params = (0..generator.random.usize(..3)).map(|_| generator.sort()).collect();
            let result = generator.sort();
            generator.symbols.push(Symbol::new(name, params, result));
        }
        generator
    }

    pub fn sort(&mut self) -> Sort {
        self.sorts[self.random.usize(..self.sorts.len())].clone()
    }

    /// A name always has the same sort.
    fn variable(&mut self, sort: &Sort) -> Option<Term> {
        let own = self.sorts.iter().position(|known| known == sort)?;
        let names: Vec<_> = VARIABLES.iter().skip(own).step_by(self.sorts.len()).collect();
        Some(Term::var(Var::new(self.random.choice(names)?, sort.clone())))
    }

    fn value(&mut self, sort: &Sort) -> Option<Value> {
        let number = Int::from(self.random.i32(-3..4));
        Some(match sort {
            Sort::Bool => Value::Bool(self.random.bool()),
            Sort::Int => Value::Int(number),
            Sort::Real => Value::real(Real::from_parts(number, self.random.u8(1..9).into())),
            Sort::String => Value::String(self.random.choice(["", "a\"\\", "\n\u{1b}/*"])?.into()),
            Sort::Bits(width) => Value::Bits(Bits::new(*width, self.random.u64(..))),
            Sort::Array(element) => {
                let cells = (0..self.random.usize(..3)).filter_map(|_| self.value(element));
                Value::array(Sort::clone(element), cells.collect())
            }
            Sort::User(_) => return None,
        })
    }

    /// With `calls`, the term may have symbols, fields and comparisons of user sorts.
    pub fn term(&mut self, sort: &Sort, depth: u32, calls: bool) -> Term {
        loop {
            let made = match self.random.u8(if depth == 0 { 0..2 } else { 0..60 }) {
                0 => self.variable(sort),
                1 => self.value(sort).map(Term::value),
                2..8 if calls => self.call(sort, depth),
                8 if *sort == Sort::Bool && self.sorts.contains(&Sort::Int) => {
                    Some(self.quantifier(depth, calls))
                }
                _ => self.operation(sort, depth, calls),
            };
            if let Some(term) = made {
                return term;
            }
        }
    }

    fn call(&mut self, sort: &Sort, depth: u32) -> Option<Term> {
        let symbol = self.random.choice(&self.symbols)?.clone();
        if symbol.result() == sort {
            let args = symbol.params().iter().map(|param| self.term(param, depth - 1, true));
            return Some(Term::app(&symbol, args.collect()));
        }
        let index = symbol.params().iter().position(|param| param == sort)?;
        let whole = self.term(symbol.result(), depth - 1, true);
        Some(Term::op(Op::Field(symbol, index), vec![whole]))
    }

    fn quantifier(&mut self, depth: u32, calls: bool) -> Term {
        let [low, high] = [(); 2].map(|()| self.term(&Sort::Int, depth - 1, calls));
        let body = self.term(&Sort::Bool, depth - 1, calls);
        let quantified = if self.random.bool() { Term::forall } else { Term::exists };
        quantified(&Var::new("x", Sort::Int), low, high, &body)
    }

    fn operation(&mut self, sort: &Sort, depth: u32, calls: bool) -> Option<Term> {
        let op = self.random.choice(&self.ops)?.clone();
        let choices = [self.sort(), sort.clone(), Sort::Int, Sort::Bool];
        let is_allowed = |sort: &&Sort| self.sorts.contains(sort) && (calls || sort.is_theory());
        let choices: Vec<&Sort> = choices.iter().filter(is_allowed).collect();
        let mut attempts = (0..60).map(|_| {
            let arity = self.random.usize(1..5);
            (0..arity).filter_map(|_| self.random.choice(&choices).copied()).collect::<Vec<_>>()
        });
        let operands = attempts.find(|operands| op.result_sort(operands).as_ref() == Some(sort))?;
        Some(Term::op(op, operands.iter().map(|sort| self.term(sort, depth - 1, calls)).collect()))
    }

    pub fn equation(&mut self) -> Equation {
        let sort = self.sort();
        let [left, right] = [(); 2].map(|()| self.term(&sort, 2, true));
        Equation::new(left, right, self.term(&Sort::Bool, 2, true))
    }

    pub fn system(&mut self) -> System {
        let rules = self.symbols.clone().into_iter().take(6).filter_map(|symbol| {
            let args = symbol.params().iter().map(|param| self.term(param, 0, false)).collect();
            let left = Term::app(&symbol, args);
            let right = self.term(symbol.result(), 2, true);
            let rule = Rule::new(left, right, self.term(&Sort::Bool, 3, false));
            let is_calculation = |term: &Term| {
                !matches!(term.operator(), Some(Op::Field(..)))
                    && term.args().iter().all(|arg| arg.sort().is_theory())
            };
            (rule.right.subterms().filter(|term| term.operator().is_some()).all(is_calculation)
                && rule.fresh_vars().iter().all(|var| var.sort.is_theory()))
            .then_some(rule)
        });
        let rules = rules.collect();
        System::new(self.symbols.clone(), rules)
    }
}
