//! The results of unknown functions: from the tables among the inputs, or else guessed.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use fastrand::Rng;
use itertools::Itertools;

use super::datum::{Datum, RootId};
use super::{Evaluator, Unfinished};
use crate::system::{Inhabitants, System, unknown_as_input};
use crate::term::{Bits, Real, Sort, Substitution, Symbol, Term, Value, Var};

/// Wide ranges tell terms apart, and narrow ones meet conditions such as `f(x) = f(y)`.
const SPREADS: [i64; 4] = [23, 3, 7, 2];
const DEEPEST_GUESS: usize = 3;
/// A guess costs about as much as this many steps.
const STEPS_OF_A_GUESS: u64 = 4;

/// What the unknown symbols stand for in the evaluation under way. An element of a function sort is a
/// function too, whose results are guessed from its number.
pub(super) struct Interpretation<'s> {
    /// The variables for the system's unknown symbols.
    unknowns: Vec<Var>,
    given: Substitution,
    /// Missing if nothing may be guessed.
    inhabitants: Option<std::cell::OnceCell<Inhabitants<'s>>>,
    /// For each function and argument, in the order in which they were needed.
    guesses: BTreeMap<(Term, Term), (usize, Term)>,
    consulted: Substitution,
}

impl<'s> Interpretation<'s> {
    pub fn new(system: &'s System) -> Self {
        let (given, guesses, consulted) = Default::default();
        let (unknowns, inhabitants) = (system.unknowns().collect(), Some(Default::default()));
        Self { unknowns, given, inhabitants, guesses, consulted }
    }

    /// Takes the tables among `inputs`, if there are any, and says whether they differ from the last.
    pub fn adopt(&mut self, inputs: &Substitution) -> bool {
        const MOST_KEPT_GUESSES: usize = 100_000;
        if self.guesses.len() > MOST_KEPT_GUESSES {
            self.guesses.clear();
        }
        let tables = self.unknowns.iter().filter_map(|var| inputs.get_key_value(var));
        let given: Substitution = tables.map(|(var, table)| (var.clone(), table.clone())).collect();
        !given.is_empty() && std::mem::replace(&mut self.given, given) != self.given
    }

    fn result(&mut self, call: &Term, system: &'s System) -> Option<Term> {
        let symbol = call.symbol()?;
        let (function, args) = match call.args() {
            [function, rest @ ..] if symbol.is_application() => (function.clone(), rest),
            args => (self.meaning(symbol, system)?, args),
        };
        args.iter().try_fold(function, |function, arg| self.applied(function, arg, system))
    }

    fn meaning(&mut self, unknown: &Symbol, system: &'s System) -> Option<Term> {
        let var = unknown_as_input(unknown);
        let guessed = || self.guess(&var.sort, seed(&unknown.stem()), 0, system);
        let meaning = self.given.get(&var).cloned().or_else(guessed)?;
        self.consulted.insert(var, meaning.clone());
        Some(meaning)
    }

    fn applied(&mut self, function: Term, argument: &Term, system: &'s System) -> Option<Term> {
        // Two terms for one function must not get different results.
        let takes_functions = system.holds_functions(argument.sort());
        if function.is_table() {
            let is_constant = function.args().len() == 1;
            return function.look_up(argument).filter(|_| is_constant || !takes_functions).cloned();
        }
        let key = if takes_functions { function.clone() } else { argument.clone() };
        if let Some((_, known)) = self.guesses.get(&(function.clone(), key.clone())) {
            return Some(known.clone());
        }
        let (_, sort) = function.sort().as_function().filter(|_| function.is_element())?;
        let result = self.guess(sort, seed(&(&function, &key)), number(&function), system)?;
        self.guesses.insert((function, key), (self.guesses.len(), result.clone()));
        Some(result)
    }

    fn guess(&self, sort: &Sort, seed: u64, style: usize, system: &'s System) -> Option<Term> {
        let inhabitants = self.inhabitants.as_ref()?.get_or_init(|| Inhabitants::of(system));
        let mut guesser = ResultGuesser { system, inhabitants, rng: Rng::with_seed(seed), style };
        guesser.term(sort, DEEPEST_GUESS)
    }

    /// `input` with a table for each function that was guessed.
    fn tabulated(&self, input: &Term, system: &System) -> Term {
        input.rewrite(&mut |part| {
            let (from, to) = part.sort().as_function().filter(|_| part.is_element())?;
            let own = self.guesses.iter().filter(|((function, _), _)| function == part);
            let own = own.sorted_by_key(|(_, (order, _))| *order);
            let mut entries = own
                .map(|((_, key), (_, result))| (key, self.tabulated(result, system)))
                .collect_vec();
            let last = entries.pop().map(|(_, result)| result);
            let usual = last.or_else(|| Inhabitants::of(system).example(to))?;
            let mut others = entries.into_iter().rev().filter(|(_, result)| *result != usual);
            others.try_fold(Term::constant_table(from, usual.clone()), |table, (key, result)| {
                table.with_entry(key.clone(), result)
            })
        })
    }
}

fn seed(source: &impl Hash) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    source.hash(&mut hasher);
    hasher.finish()
}

fn number(element: &Term) -> usize {
    let digits = element.symbol().and_then(|symbol| symbol.name().rsplit('@').next());
    digits.and_then(|digits| digits.parse::<usize>().ok()).map_or(0, |n| n.saturating_sub(1))
}

struct ResultGuesser<'a> {
    system: &'a System,
    inhabitants: &'a Inhabitants<'a>,
    rng: Rng,
    style: usize,
}

impl ResultGuesser<'_> {
    fn term(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        let spread = SPREADS[self.style % SPREADS.len()];
        if sort.as_function().is_some() {
            return Some(Term::element(sort, self.style % 4 + 4 * self.rng.usize(..1 << 20)));
        }
        if self.system.is_abstract(sort) {
            return Some(Term::element(sort, self.rng.usize(..spread.min(5) as usize)));
        }
        let number = self.rng.i64(0..spread) - spread / 4;
        let value = match sort {
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Int => Value::int(number),
            Sort::Real => Value::real(Real::from(number)),
            Sort::Bits(width) => Value::Bits(Bits::new(*width, number.cast_unsigned())),
            Sort::String => Value::String(number.to_string().into()),
            Sort::Array(element) => {
                let cells = (0..self.rng.usize(..=depth)).map(|_| self.term(element, 0));
                let cells = cells.map(|cell| cell?.as_value().cloned()).collect::<Option<_>>()?;
                Value::array(Sort::clone(element), cells)
            }
            Sort::User(_) => return self.data(sort, depth),
        };
        Some(Term::value(value))
    }

    fn data(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        let Some(depth) = depth.checked_sub(1) else {
            return self.inhabitants.example(sort);
        };
        let usable = self.system.constructors_of(sort).iter();
        let usable = usable.filter(|constructor| self.inhabitants.can_build(constructor));
        let constructor = self.rng.choice(usable.collect_vec())?;
        let args = constructor.params().iter().map(|sort| self.term(sort, depth));
        Some(Term::app(constructor, args.collect::<Option<_>>()?))
    }
}

impl Evaluator<'_> {
    /// This evaluator, but stuck on an unknown function that the inputs give no table for.
    pub fn without_guesses(mut self) -> Self {
        self.interpretation.inhabitants = None;
        self
    }

    /// This evaluator, with the tables among `inputs` for its unknown symbols.
    pub fn given(mut self, inputs: &Substitution) -> Self {
        self.interpretation.adopt(inputs);
        self.without_guesses()
    }

    /// `inputs`, with tables that agree with all guesses so far, and with the unknown symbols that
    /// were needed and no others.
    pub fn tabulated(&self, inputs: &Substitution) -> Substitution {
        let Interpretation { unknowns, consulted, .. } = &self.interpretation;
        let own = inputs.iter().filter(|(var, _)| !unknowns.contains(var)).chain(consulted);
        let table = |input| self.interpretation.tabulated(input, self.program.system);
        own.map(|(var, input)| (var.clone(), table(input))).collect()
    }

    /// The result of a call to which no rule applies, if its symbol is open and it has one.
    pub(super) fn open_result(
        &mut self,
        root: RootId,
        base: usize,
    ) -> Result<Option<Datum>, Unfinished> {
        let (system, args) = (self.program.system, &self.slots[base..]);
        if !system.is_open_call(&self.program.roots[root].example)
            || args.iter().any(Datum::is_stuck)
        {
            return Ok(None);
        }
        let call = self.program.application(root, args);
        self.charge(STEPS_OF_A_GUESS + call.size() as u64 / 8)?;
        let result = self.interpretation.result(&call, system);
        result.map(|result| self.program.datum_of(&result)).transpose()
    }
}
