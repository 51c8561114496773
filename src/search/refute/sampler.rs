//! Inputs that satisfy an equation's constraint.

use super::constants::Constants;
use super::draw::Drawer;
use super::repair::{Repair, STEPS_FOR_A_CLAUSE};
use crate::search::budget;
use crate::smt::{Satisfiability, Smt, Work};
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Int, Op, Sort, Substitution, Term, Value, Var};

const LARGEST_INLINED_CLAUSE: usize = 300;
const LONGEST_MARKED_ARRAY: usize = 1_100;
const LARGEST_MARKED_STRUCTURE: usize = 130;
/// More than a quick test makes, so that only a thorough one waits for the solver a second time.
const FAILURES_BEFORE_WAITING: usize = 64;
/// The solver is asked once repair has failed this often in a row, and half as readily each time.
const FAILURES_BEFORE_SOLVING: usize = 8;

pub(super) struct Sampler<'a> {
    smt: &'a Smt,
    drawer: Drawer<'a>,
    evaluator: Evaluator<'a>,
    constraint: &'a Term,
    /// The variables that are drawn, each with whether it must be a value.
    free: Vec<(Var, bool)>,
    /// The other variables, as terms over the free ones and those later in the list.
    defined: Vec<(Var, Term)>,
    /// The rest of the constraint, over the free variables.
    clauses: Vec<Term>,
    /// Solutions from the solver, to vary where repair alone fails.
    models: Vec<Substitution>,
    failures: usize,
    failures_to_solve: usize,
    patience: Work,
}

impl<'a> Sampler<'a> {
    pub fn new(system: &'a System, equation: &'a Equation, smt: &'a Smt) -> Self {
        let (defined, clauses) = split_definitions(&equation.constraint);
        let guarded = equation.constraint.vars();
        let free = equation.vars().into_iter().filter(|v| defined.iter().all(|(d, _)| d != v));
        Self {
            drawer: Drawer::new(system, Constants::of(system, equation)),
            evaluator: Evaluator::new(system, smt.deadline()),
            constraint: &equation.constraint,
            free: free.map(|v| (v.clone(), v.sort.is_theory() && guarded.contains(&v))).collect(),
            models: Vec::new(),
            failures: 0,
            patience: budget::FIRST_INPUT_PATIENCE,
            failures_to_solve: FAILURES_BEFORE_SOLVING,
            smt,
            defined,
            clauses,
        }
    }

    /// Also draws what the unknown symbols stand for. Otherwise the evaluator always guesses alike.
    pub fn varying_unknowns(mut self, system: &System) -> Self {
        self.free.extend(system.unknowns().map(|var| (var, false)));
        self
    }

    /// How many rounds of [`marked`](Self::marked) visit each constant and its neighbours once.
    pub fn marks(&self) -> usize {
        3 * self.drawer.constants.marks.len()
    }

    pub fn random(&mut self, scale: usize) -> Option<Substitution> {
        let inputs = self.draw(scale)?;
        self.completed(inputs, Vec::new(), scale)
    }

    /// As the rounds go on, the integers run through all small combinations.
    pub fn small(&mut self, round: usize) -> Option<Substitution> {
        let mut inputs = self.draw(1 + round.checked_ilog(4).unwrap_or(0) as usize)?;
        if round == 0 {
            inputs = inputs.map_images(|var, input| {
                self.drawer.simplest(&var.sort).unwrap_or_else(|| input.clone())
            });
        }
        let integers = inputs.iter().filter(|(_, input)| input.as_int().is_some());
        let integers: Vec<Var> = integers.map(|(var, _)| var.clone()).collect();
        // With many integers the combinations would all be mostly zeros.
        if integers.len() <= 3 || round == 0 {
            let mut ranks = vec![0; integers.len()];
            for bit in (0..usize::BITS as usize).filter(|_| !integers.is_empty()) {
                ranks[bit % integers.len()] |= (round >> bit & 1) << (bit / integers.len());
            }
            inputs.extend(integers.into_iter().zip(ranks.into_iter().map(nth_integer)));
        }
        self.completed(inputs, Vec::new(), 1)
    }

    /// Inputs at or beside one of the problem's constants.
    pub fn marked(&mut self, round: usize) -> Option<Substitution> {
        let marks = &self.drawer.constants.marks;
        let mark = marks.get(round / 3 % marks.len().max(1))?;
        let mark = match round / self.marks() {
            3 => -mark,
            4 => mark * 2,
            5 => mark / 2,
            _ => mark.clone(),
        };
        self.around(&(mark + [0, 1, -1][round % 3]))
    }

    /// Inputs at or beside a power of two or of ten, where machine words and numerals end.
    pub fn far(&mut self, round: usize) -> Option<Substitution> {
        let (base, exponent) = if round % 4 == 3 { (10, round / 16) } else { (2, round / 4) };
        let mark = Int::from(base).pow(exponent + 3) - Int::from(round % 2 * (round / 4 % 2));
        self.around(&if round % 4 == 2 { -mark } else { mark })
    }

    /// Inputs in which some integers, cells or sizes are `mark`.
    pub fn around(&mut self, mark: &Int) -> Option<Substitution> {
        let mut inputs = self.draw(4)?;
        let chosen = self.drawer.rng.usize(0..self.free.len().max(1));
        let size = usize::try_from(mark).ok().filter(|size| *size <= LONGEST_MARKED_ARRAY);
        let mut fixed = Vec::new();
        for (index, (var, input)) in inputs.clone().iter().enumerate() {
            if index != chosen && self.drawer.rng.u8(0..3) > 0 {
                continue;
            }
            let marked = match (&var.sort, size.filter(|_| self.drawer.rng.u8(0..3) > 0)) {
                (Sort::Array(element), Some(size)) => Term::value(self.drawer.array(element, size)),
                (Sort::User(_), Some(size)) if size <= LARGEST_MARKED_STRUCTURE => {
                    self.drawer.length = size;
                    self.drawer.term(&var.sort)?
                }
                _ => input.rewrite(&mut |part| {
                    let is_marked = part == input || self.drawer.rng.bool();
                    let value = part.as_value().filter(|_| is_marked)?;
                    Some(Term::value(with_mark(value, mark, &mut self.drawer.rng)))
                }),
            };
            inputs.insert(var.clone(), marked);
            if index == chosen && var.sort == Sort::Int {
                fixed.push(var.clone());
            }
        }
        self.repaired(inputs, fixed, 2)
    }

    /// Inputs that start from those of `hint` that are for this equation's variables.
    pub fn like(&mut self, hint: &Substitution) -> Option<Substitution> {
        let inputs = self.draw(3)?.map_images(|var, input| hint.get(var).unwrap_or(input).clone());
        self.repaired(inputs, Vec::new(), 0)
    }

    fn draw(&mut self, scale: usize) -> Option<Substitution> {
        self.drawer.begin(scale);
        let mut inputs = Substitution::new();
        for (var, must_be_value) in &self.free {
            // Comparisons of whole arrays or structures are dull unless these are often equal.
            let twin = inputs.values().find(|other| *other.sort() == var.sort).cloned();
            let input = match twin.filter(|_| self.drawer.rng.u8(0..8) == 0) {
                Some(twin) if twin.is_theory() || !must_be_value => twin,
                _ if *must_be_value => Term::value(self.drawer.value(&var.sort)),
                _ => self.drawer.term(&var.sort)?,
            };
            let cells =
                input.as_value().and_then(Value::as_array).map_or(0, |array| array.cells.len());
            self.smt.spend((2 * input.size() + cells / 4) as Work);
            inputs.insert(var.clone(), input);
        }
        Some(inputs)
    }

    /// `inputs`, changed to satisfy the constraint but for the variables in `fixed`.
    pub fn repaired(
        &mut self,
        mut inputs: Substitution,
        fixed: Vec<Var>,
        slack: usize,
    ) -> Option<Substitution> {
        let (drawer, evaluator) = (&mut self.drawer, &mut self.evaluator);
        if !(Repair { drawer, evaluator, inputs: &mut inputs, fixed, slack }).satisfy(&self.clauses)
        {
            return None;
        }
        for (var, term) in self.defined.iter().rev() {
            let value = self.evaluator.evaluate_with(term, &inputs, STEPS_FOR_A_CLAUSE).ok()?;
            if var.sort.is_theory() && !value.is_theory() {
                return None;
            }
            inputs.insert(var.clone(), value);
        }
        Some(inputs)
    }

    /// As [`repaired`](Self::repaired), falling back on the solver's solutions.
    fn completed(
        &mut self,
        drawn: Substitution,
        fixed: Vec<Var>,
        slack: usize,
    ) -> Option<Substitution> {
        if let Some(inputs) = self.repaired(drawn.clone(), fixed, slack) {
            self.failures = 0;
            return Some(inputs);
        }
        self.failures += 1;
        if self.failures >= self.failures_to_solve {
            (self.failures, self.failures_to_solve) = (0, self.failures_to_solve.saturating_mul(2));
            let model = self.solve()?;
            let inputs = drawn.into_iter().chain(model).collect();
            let inputs = self.repaired(inputs, Vec::new(), 0)?;
            self.models.push(inputs.clone());
            return Some(inputs);
        }
        let mut inputs = self.drawer.rng.choice(&self.models)?.clone();
        inputs.extend(drawn.into_iter().filter(|_| self.drawer.rng.u8(0..3) == 0));
        self.repaired(inputs, Vec::new(), slack)
    }

    /// A new solution of the clauses that have no calls.
    fn solve(&mut self) -> Option<Substitution> {
        let clauses = self.constraint.conjuncts().iter().filter(|clause| clause.is_theory());
        let formula = Term::and(clauses.cloned());
        let is_integer = |var: &&Var| var.sort == Sort::Int && formula.mentions(var);
        let is_new = self.models.iter().filter_map(|model| {
            let integers = model.keys().filter(is_integer).collect::<Vec<_>>();
            let var = self.drawer.rng.choice(integers)?;
            Some(Term::binary(Op::Ne, &var.into(), &model[var]))
        });
        let formula = Term::and([formula.clone()].into_iter().chain(is_new));
        match self.smt.with_patience(self.patience, || self.smt.satisfy(&formula)) {
            Satisfiability::Sat(model) => {
                Some(model.into_iter().map(|(var, value)| (var, Term::value(value))).collect())
            }
            Satisfiability::Unknown if self.patience < budget::LAST_INPUT_PATIENCE => {
                (self.patience, self.failures_to_solve) =
                    (budget::LAST_INPUT_PATIENCE, FAILURES_BEFORE_WAITING);
                None
            }
            Satisfiability::Unsat | Satisfiability::Unknown => {
                self.failures_to_solve = usize::MAX;
                None
            }
        }
    }

    pub fn simplest(&self, sort: &Sort) -> Option<Term> {
        self.drawer.simplest(sort)
    }
}

/// 0, 1, 2, -1, 3, 4, -2, ...: programs do more on positive numbers.
fn nth_integer(rank: usize) -> Term {
    let (third, rank) = (rank as i64 / 3, rank as i64);
    Term::int(if rank % 3 == 0 { -third } else { rank - third })
}

fn with_mark(value: &Value, mark: &Int, rng: &mut fastrand::Rng) -> Value {
    let converted = |op: Op| crate::theory::apply(&op, &[Value::Int(mark.clone())]);
    match value {
        Value::Int(_) => Value::Int(mark.clone()),
        Value::Real(_) => converted(Op::ToReal).unwrap_or_else(|_| value.clone()),
        Value::Bits(bits) => converted(Op::ToBits(bits.width())).unwrap_or_else(|_| value.clone()),
        Value::Array(array) => {
            let cell =
                |cell: &Value| if rng.bool() { with_mark(cell, mark, rng) } else { cell.clone() };
            Value::array(array.element.clone(), array.cells.iter().map(cell).collect())
        }
        Value::Bool(_) | Value::String(_) => value.clone(),
    }
}

/// Takes the clauses `variable = term` out of a constraint, so that repair need not chase them.
fn split_definitions(constraint: &Term) -> (Vec<(Var, Term)>, Vec<Term>) {
    let mut defined = Vec::new();
    let mut clauses = constraint.conjuncts().to_vec();
    let mut index = 0;
    while let Some(clause) = clauses.get(index) {
        let definition = clause.definitions().next().map(|(var, term)| (var.clone(), term.clone()));
        let inlined = definition.as_ref().map(|definition| {
            let substitution = Substitution::from([definition.clone()]);
            clauses.iter().map(|clause| clause.substitute(&substitution)).collect::<Vec<Term>>()
        });
        match inlined.filter(|new| new.iter().all(|c| c.size() <= LARGEST_INLINED_CLAUSE)) {
            Some(inlined) => {
                clauses = inlined;
                clauses.remove(index);
                defined.extend(definition);
            }
            None => index += 1,
        }
    }
    (defined, clauses)
}
