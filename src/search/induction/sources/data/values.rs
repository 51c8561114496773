//! Numbered values, and the results of functions on them.
//!
//! Conjectures take millions of short runs on the same small data. Here equal data has one number and
//! every call is remembered, so a step is a look into a table. No verdict rests on these results.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::search::budget::data::{LARGEST_DATUM, MOST_REMEMBERED, STEPS_OF_A_CALL};
use crate::search::induction::graph::{HeadId, Language, MOST_SLOTS, Pattern, mixed};
use crate::search::induction::recursion::Recursion;
use crate::smt::Work;
use crate::system::Inhabitants;
use crate::term::{Head, Op, Sort, Symbol, Term, Value};
use crate::theory;

pub type ValueId = u32;
/// The evaluation took too long, or gave too much.
pub const UNDEFINED: ValueId = ValueId::MAX;
pub const TRUE: ValueId = 0;
const FALSE: ValueId = 1;

/// Data inside data inside data is left empty.
const DEEPEST_NESTING: usize = 3;

#[derive(Clone, Copy)]
struct Datum {
    head: HeadId,
    fields: (u32, u32),
    size: u32,
}

pub struct Values<'a> {
    pub language: Language<'a>,
    inhabitants: Inhabitants<'a>,
    data: Vec<Datum>,
    fields: Vec<ValueId>,
    /// By a hash of a head and its operands. A collision would only spoil a guess.
    results: FxHashMap<u64, ValueId>,
    /// Results that had to be worked out, since this was last taken.
    pub steps: Work,
    fuel: u64,
}

/// Whether data still has the numbers that it had.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Numbering {
    Kept,
    Lost,
}

/// How the parts of one input are drawn.
pub struct Style {
    pub rng: Rng,
    /// The largest element.
    pub elements: usize,
    /// The latest element, if they ascend.
    pub ascending: Option<usize>,
}

impl<'a> Values<'a> {
    pub fn new(recursion: &'a Recursion<'a>) -> Self {
        let (language, inhabitants) = (Language::new(recursion), Inhabitants::of(recursion.system));
        let (data, fields, results) = Default::default();
        let mut values = Self { language, inhabitants, data, fields, results, steps: 0, fuel: 0 };
        for truth in [true, false] {
            values.of(&Term::bool(truth));
        }
        values
    }

    pub fn value(&self, id: ValueId) -> Option<&Value> {
        match &self.language.letter(self.data.get(id as usize)?.head).head {
            Head::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The result of a ground term.
    pub fn of(&mut self, term: &Term) -> ValueId {
        let args = term.args().iter().map(|arg| self.of(arg)).collect_vec();
        let head = self.language.root(term);
        self.result(head, &args)
    }

    pub fn result(&mut self, head: HeadId, args: &[ValueId]) -> ValueId {
        self.fuel = STEPS_OF_A_CALL;
        self.call(head, args)
    }

    fn call(&mut self, head: HeadId, args: &[ValueId]) -> ValueId {
        let key = args.iter().copied().fold(mixed(0, head), mixed);
        if let Some(known) = self.results.get(&key) {
            return *known;
        }
        if args.contains(&UNDEFINED) || self.fuel == 0 || self.results.len() >= MOST_REMEMBERED {
            return UNDEFINED;
        }
        let is_outermost = self.fuel == STEPS_OF_A_CALL;
        (self.fuel, self.steps) = (self.fuel - 1, self.steps + 1);
        let letter = self.language.letter(head);
        let result = match &letter.head {
            Head::Op(op) => self.calculated(&op.clone(), args),
            _ if letter.builds_data => self.built(head, args),
            _ => self.by_rule(head, args).unwrap_or_else(|| self.guessed(head, key)),
        };
        if self.fuel > 0 || is_outermost {
            self.results.insert(key, result);
        }
        result
    }

    fn built(&mut self, head: HeadId, args: &[ValueId]) -> ValueId {
        let size = 1 + args.iter().map(|arg| self.data[*arg as usize].size).sum::<u32>();
        if size > LARGEST_DATUM {
            return UNDEFINED;
        }
        let start = self.fields.len() as u32;
        self.fields.extend(args);
        self.data.push(Datum { head, fields: (start, self.fields.len() as u32), size });
        self.data.len() as ValueId - 1
    }

    fn calculated(&mut self, op: &Op, args: &[ValueId]) -> ValueId {
        let truth = |holds: bool| if holds { TRUE } else { FALSE };
        match (op, args) {
            (Op::Eq | Op::Ne, [a, b]) => truth((a == b) == (*op == Op::Eq)),
            (Op::Ite, [test, a, b]) => *if *test == TRUE { a } else { b },
            _ => {
                let values = args.iter().map(|arg| self.value(*arg).cloned());
                let result =
                    values.collect::<Option<Vec<Value>>>().map(|all| theory::apply(op, &all));
                let is_small =
                    |value: &Value| value.as_int().is_none_or(|n| i128::try_from(n).is_ok());
                let result = result.and_then(Result::ok).filter(is_small);
                result.map_or(UNDEFINED, |result| {
                    let head = self.language.value(result);
                    self.call(head, &[])
                })
            }
        }
    }

    fn by_rule(&mut self, head: HeadId, args: &[ValueId]) -> Option<ValueId> {
        self.language.definition(head).iter().find_map(|clause| {
            let mut slots = [UNDEFINED; MOST_SLOTS];
            let applies = clause
                .args
                .iter()
                .zip(args)
                .all(|(part, arg)| self.fits(part, *arg, &mut slots))
                && clause.guard.as_ref().is_none_or(|guard| self.instance(guard, &slots) == TRUE);
            applies.then(|| self.instance(&clause.right, &slots))
        })
    }

    fn fits(&self, pattern: &Pattern, id: ValueId, slots: &mut [ValueId]) -> bool {
        match pattern {
            Pattern::Slot(slot) => {
                [UNDEFINED, id].contains(&std::mem::replace(&mut slots[*slot], id))
            }
            Pattern::Node(head, parts) => {
                let Datum { head: own, fields: (start, end), .. } = self.data[id as usize];
                let mut fields = parts.iter().zip(&self.fields[start as usize..end as usize]);
                own == *head && fields.all(|(part, field)| self.fits(part, *field, slots))
            }
        }
    }

    fn instance(&mut self, pattern: &Pattern, slots: &[ValueId]) -> ValueId {
        match pattern {
            Pattern::Slot(slot) => slots[*slot],
            Pattern::Node(_, parts) if parts.len() > MOST_SLOTS => UNDEFINED,
            Pattern::Node(head, parts) => {
                let mut args = [UNDEFINED; MOST_SLOTS];
                for (arg, part) in args.iter_mut().zip(parts) {
                    *arg = self.instance(part, slots);
                }
                self.call(*head, &args[..parts.len()])
            }
        }
    }

    /// Some result for a call of an unknown function.
    fn guessed(&mut self, head: HeadId, seed: u64) -> ValueId {
        let (system, fuel) = (self.language.recursion.system, self.fuel);
        let sort = match &self.language.letter(head).head {
            Head::Symbol(symbol) if system.is_open(symbol) && fuel > 0 => symbol.result().clone(),
            _ => return UNDEFINED,
        };
        let mut style = Style { rng: Rng::with_seed(seed), elements: 3, ascending: None };
        let guess = self.draw(&sort, style.rng.usize(0..=3), 0, &mut style);
        self.fuel = fuel;
        guess
    }

    /// A term with `size` constructors that have fields of `sort`, or the element with that number.
    pub fn draw(&mut self, sort: &Sort, size: usize, nesting: usize, style: &mut Style) -> ValueId {
        let system = self.language.recursion.system;
        let is_recursive = |constructor: &&Symbol| constructor.params().contains(sort);
        let usable = system.constructors_of(sort).iter().filter(|c| self.inhabitants.can_build(c));
        let (forks, leaves): (Vec<&Symbol>, Vec<&Symbol>) = usable.partition(is_recursive);
        let constructor =
            style.rng.choice(if size > 0 && !forks.is_empty() { forks } else { leaves });
        self.steps += 1;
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
            return atom.map_or(UNDEFINED, |atom| self.of(&atom));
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
        let head = self.language.symbol(constructor);
        self.result(head, &fields)
    }

    /// Forgets the results of calls once they fill the table, and the data too if that fills half of it.
    pub fn tidy(&mut self) -> Numbering {
        if self.results.len() <= MOST_REMEMBERED - MOST_REMEMBERED / 8 {
            return Numbering::Kept;
        }
        let is_crowded = self.data.len() >= MOST_REMEMBERED / 2;
        if is_crowded {
            self.data.truncate(FALSE as usize + 1);
            self.fields.clear();
        }
        let key = |Datum { head, fields: (start, end), .. }: &Datum| {
            self.fields[*start as usize..*end as usize].iter().copied().fold(mixed(0, *head), mixed)
        };
        self.results.clear();
        self.results.extend(self.data.iter().map(key).zip(0..));
        if is_crowded { Numbering::Lost } else { Numbering::Kept }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::fixtures::{problem, term};

    #[test]
    fn a_table_full_of_data_starts_again_and_still_calculates() {
        let problem = problem(
            "RULES len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ; QUERY equivalence len(xs) -><- 0",
        );
        let recursion = Recursion::of(&problem.system, &problem.goals()[0]);
        let (mut values, list) = (Values::new(&recursion), term(&problem.system, "cons(7, nil)"));
        assert_eq!(values.tidy(), Numbering::Kept);
        let (cons, nil) = (values.language.root(&list), values.of(&list.args()[1]));
        let numbers = (0..MOST_REMEMBERED.isqrt()).map(|n| values.of(&Term::int(n))).collect_vec();
        for (first, second) in numbers.iter().cartesian_product(&numbers) {
            let rest = values.result(cons, &[*second, nil]);
            values.result(cons, &[*first, rest]);
        }
        let claim = term(&problem.system, "len(cons(-1, cons(-2, nil))) = 2");
        assert_eq!(values.of(&claim), UNDEFINED);
        assert_eq!(values.tidy(), Numbering::Lost);
        assert_eq!(values.of(&claim), TRUE);
    }
}
