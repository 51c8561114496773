//! Which rule applies to a call, and with which values for its fresh variables.

use itertools::Itertools;

use super::compile::{CompiledPattern, CompiledRule};
use super::datum::Datum;
use super::{Evaluator, Unfinished};
use crate::smt::{Satisfiability, Smt};
use crate::term::{Bits, Int, Real, Sort, Substitution, Term, Value};

const MOST_GUESSES: usize = 256;
/// A question to the solver counts as this many steps.
const SOLVER_STEPS: u64 = 2000;

#[derive(PartialEq, Eq)]
enum Applies {
    Yes,
    No,
    Undecided,
}

impl<'s> Evaluator<'s> {
    /// A rule for the arguments in the slots from `base` on, which then also hold its variables.
    pub(super) fn select<'r>(
        &mut self,
        rules: &'r [CompiledRule<'s>],
        base: usize,
    ) -> Result<Option<&'r CompiledRule<'s>>, Unfinished> {
        let end = self.slots.len();
        let mut is_undecided = false;
        let mut candidates = Vec::new();
        for rule in rules {
            match self.applies(rule, base)? {
                Applies::Yes if self.dice.is_none() => return Ok(Some(rule)),
                Applies::Yes => candidates.push((rule, self.slots.split_off(end))),
                Applies::No => {}
                Applies::Undecided => is_undecided = true,
            }
            self.slots.truncate(end);
        }
        self.met_choice |= candidates.len() > 1;
        match self.dice.as_mut().and_then(|dice| dice.choice(candidates)) {
            Some((rule, variables)) => {
                self.slots.extend(variables);
                Ok(Some(rule))
            }
            None if is_undecided => Err(Unfinished::OutOfTime),
            None => Ok(None),
        }
    }

    fn applies(&mut self, rule: &CompiledRule<'s>, base: usize) -> Result<Applies, Unfinished> {
        for (index, pattern) in &rule.patterns {
            let argument = self.slots[base + index].clone();
            if !self.matches(pattern, &argument, base) {
                return Ok(Applies::No);
            }
        }
        if rule.must_be_values.iter().any(|slot| self.slots[base + slot].as_value().is_none()) {
            return Ok(Applies::No);
        }
        for definition in &rule.defined {
            let value = self.value(definition, base)?;
            self.slots.push(value);
        }
        if !rule.chosen.is_empty() {
            self.met_choice = true;
            return self.choose_values(rule, base);
        }
        Ok(if self.holds(&rule.guard, base)? { Applies::Yes } else { Applies::No })
    }

    fn matches(&mut self, pattern: &CompiledPattern, datum: &Datum, base: usize) -> bool {
        match pattern {
            CompiledPattern::Any => true,
            CompiledPattern::Bind => {
                self.slots.push(datum.clone());
                true
            }
            CompiledPattern::SameAs(slot) => self.slots[base + slot] == *datum,
            CompiledPattern::Value(value) => datum.as_value() == Some(value),
            CompiledPattern::Compound(root, parts) => datum.as_node().is_some_and(|node| {
                node.root == *root
                    && parts.iter().zip(&node.args).all(|(part, arg)| self.matches(part, arg, base))
            }),
        }
    }

    /// Tries simple values, then values near those in sight, and then asks the solver.
    fn choose_values(
        &mut self,
        rule: &CompiledRule<'s>,
        base: usize,
    ) -> Result<Applies, Unfinished> {
        let simplest = rule.chosen.iter().filter_map(|var| Value::default_of(&var.sort));
        if self.dice.is_none() && self.admits(rule, base, simplest)? {
            return Ok(Applies::Yes);
        }
        let literals = rule.source.guard.subterms().filter_map(Term::as_value);
        let in_sight = self.slots[base..].iter().filter_map(Datum::as_value).chain(literals);
        let in_sight: Vec<Value> = in_sight.cloned().collect();
        let mut pools: Vec<Vec<Value>> = Vec::new();
        for var in &rule.chosen {
            let mut pool = guesses(&var.sort, &in_sight);
            self.dice.iter_mut().for_each(|dice| dice.shuffle(&mut pool));
            pool.truncate(if rule.source.guard.mentions(var) { MOST_GUESSES } else { 1 });
            pools.push(pool);
        }
        for values in pools.into_iter().multi_cartesian_product().take(MOST_GUESSES) {
            if self.admits(rule, base, values)? {
                return Ok(Applies::Yes);
            }
        }
        self.solve(rule, base)
    }

    fn solve(&mut self, rule: &CompiledRule<'s>, base: usize) -> Result<Applies, Unfinished> {
        let guard = rule.source.guard.substitute(&self.bindings(rule, base));
        if guard.is_ground() {
            return Ok(Applies::No);
        }
        self.charge(SOLVER_STEPS)?;
        let model = match self.smt.get_or_init(|| Smt::new(self.deadline.clone())).satisfy(&guard) {
            Satisfiability::Sat(model) => model,
            Satisfiability::Unsat => return Ok(Applies::No),
            Satisfiability::Unknown => return Ok(Applies::Undecided),
        };
        let values = rule.chosen.iter();
        let values = values.filter_map(|v| model.get(v).cloned().or(Value::default_of(&v.sort)));
        Ok(if self.admits(rule, base, values)? { Applies::Yes } else { Applies::Undecided })
    }

    /// Whether the guard holds with these chosen values. If so, they stay in the slots.
    fn admits(
        &mut self,
        rule: &CompiledRule<'s>,
        base: usize,
        values: impl IntoIterator<Item = Value>,
    ) -> Result<bool, Unfinished> {
        let end = self.slots.len();
        self.slots.extend(values.into_iter().map(Datum::Value));
        let holds = self.holds(&rule.guard, base)?;
        if !holds {
            self.slots.truncate(end);
        }
        Ok(holds)
    }

    /// The variables of `rule` that have their slots already.
    pub(super) fn bindings(&self, rule: &CompiledRule<'s>, base: usize) -> Substitution {
        let bound = rule.slots.iter().filter_map(|(var, slot)| {
            Some((var.clone(), self.program.term_of(self.slots.get(base + slot)?)))
        });
        bound.collect()
    }
}

/// Values of a theory sort, simplest first.
fn guesses(sort: &Sort, in_sight: &[Value]) -> Vec<Value> {
    let seen = in_sight.iter().filter(|value| value.sort() == *sort);
    let nearby = seen.flat_map(|value| [0, 1, -1].map(|offset| shifted(value, offset)));
    let simplest = Value::default_of(sort).into_iter();
    let small = simplest.flat_map(|zero| [0, 1, -1, 2, -2].map(|offset| shifted(&zero, offset)));
    small.chain(nearby).unique().collect()
}

fn shifted(value: &Value, offset: i64) -> Value {
    match value {
        _ if offset == 0 => value.clone(),
        Value::Bool(truth) => Value::Bool(!truth),
        Value::Int(number) => Value::Int(number + Int::from(offset)),
        Value::Real(number) => Value::real(&**number + Real::from(offset)),
        Value::String(text) => Value::String(format!("{text}a").into()),
        Value::Bits(bits) => {
            Value::Bits(Bits::new(bits.width(), bits.unsigned().wrapping_add_signed(offset)))
        }
        Value::Array(array) => {
            let cell = Value::default_of(&array.element).map(|zero| shifted(&zero, offset));
            Value::array(array.element.clone(), array.cells.iter().cloned().chain(cell).collect())
        }
    }
}
