//! Changing inputs until they satisfy a constraint, one false clause at a time.

use dashu_base::{Abs, DivEuclid, RemEuclid};

use super::draw::Drawer;
use crate::system::eval::Evaluator;
use crate::term::{Int, Op, Real, Sort, Substitution, Term, Value, Var};

const SWEEPS: usize = 6;
const LONGEST_ARRAY: usize = 5_000;
/// Each cell that is repaired under a quantifier copies its array, so long ranges are not tried.
const LONGEST_QUANTIFIED_RANGE: usize = 1_100;
pub(super) const STEPS_FOR_A_CLAUSE: u64 = 20_000;

pub(super) struct Repair<'r, 'a> {
    pub drawer: &'r mut Drawer<'a>,
    pub evaluator: &'r mut Evaluator<'a>,
    pub inputs: &'r mut Substitution,
    /// Variables that must keep their values.
    pub fixed: Vec<Var>,
    /// How far past a bound a repaired number may land.
    pub slack: usize,
}

impl Repair<'_, '_> {
    /// Whether all of `clauses` hold in the end.
    pub fn satisfy(&mut self, clauses: &[Term]) -> bool {
        for _ in 0..SWEEPS {
            let mut all_held = true;
            for clause in clauses {
                if self.truth(clause) != Some(true) {
                    all_held = false;
                    let side = self.drawer.rng.usize(0..2);
                    self.make(clause, true, side);
                }
            }
            if all_held {
                return true;
            }
            self.slack /= 2;
        }
        clauses.iter().all(|clause| self.truth(clause) == Some(true))
    }

    fn value(&mut self, term: &Term) -> Option<Term> {
        self.evaluator.evaluate_with(term, self.inputs, STEPS_FOR_A_CLAUSE).ok()
    }

    fn truth(&mut self, term: &Term) -> Option<bool> {
        self.value(term)?.as_bool()
    }

    fn integer(&mut self, term: &Term) -> Option<Int> {
        self.value(term)?.as_int().cloned()
    }

    fn cells(&mut self, array: &Term) -> Option<Vec<Value>> {
        Some(self.value(array)?.as_value()?.as_array()?.cells.clone())
    }

    /// Tries to give `formula` the truth value `wanted`, changing operand `side` of a comparison if
    /// it can. One side throughout lets a sweep over a quantifier's range keep its earlier repairs.
    fn make(&mut self, formula: &Term, wanted: bool, side: usize) -> Option<()> {
        if self.truth(formula) == Some(wanted) {
            return Some(());
        }
        let Some(op) = formula.operator() else {
            return self.set(formula, Term::bool(wanted));
        };
        match (op, formula.args()) {
            (Op::Not, [inner]) => self.make(inner, !wanted, side),
            (Op::And | Op::Or, parts) if (*op == Op::And) == wanted => {
                parts.iter().try_for_each(|part| self.make(part, wanted, side))
            }
            (Op::And | Op::Or, parts) => {
                let part = self.drawer.rng.choice(parts)?;
                self.make(part, wanted, side)
            }
            (Op::Implies, [a, b]) => self.make(&Term::or([a.negated(), b.clone()]), wanted, side),
            (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, _) => {
                let comparison = if wanted { formula.clone() } else { formula.negated() };
                self.compare(&comparison, side).or_else(|| self.compare(&comparison, 1 - side))
            }
            (Op::Forall | Op::Exists, [low, high, _]) => {
                let index = Var::internal("repair", self.fixed.len(), &Sort::Int);
                let body = formula.body_at(&Term::from(&index));
                self.over_range(index, [low, high], (*op == Op::Forall) == wanted, &mut |this| {
                    this.make(&body, wanted, side)
                })
            }
            (Op::Nonzero, [array, low, high]) => self.change_range(array, low, high, None, wanted),
            (Op::Correspond, [a, b, low, high]) => {
                let (changed, model) = if side == 0 { (a, b) } else { (b, a) };
                self.change_range(changed, low, high, Some(model), wanted)
            }
            _ => self.set(formula, Term::bool(wanted)),
        }
    }

    fn range(&mut self, low: &Term, high: &Term) -> Option<Vec<i64>> {
        let low = i64::try_from(self.integer(low)?).ok()?;
        let high = i64::try_from(self.integer(high)?).ok()?;
        Some((low..=high).take(LONGEST_ARRAY).collect())
    }

    fn over_range(
        &mut self,
        index: Var,
        [low, high]: [&Term; 2],
        is_for_all: bool,
        repair: &mut dyn FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let mut range = self.range(low, high)?;
        if !is_for_all {
            range = vec![self.drawer.rng.choice(range)?];
        } else if range.len() > LONGEST_QUANTIFIED_RANGE {
            return None;
        }
        self.fixed.push(index.clone());
        let outcome = range.into_iter().try_for_each(|number| {
            self.inputs.insert(index.clone(), Term::int(number));
            repair(self)
        });
        self.inputs.remove(&index);
        self.fixed.pop();
        outcome
    }

    /// Makes the cells in a range equal to those of `model`, or nonzero if there is none. Unless
    /// `wanted`, spoils one of them instead.
    fn change_range(
        &mut self,
        array: &Term,
        low: &Term,
        high: &Term,
        model: Option<&Term>,
        wanted: bool,
    ) -> Option<()> {
        let element = array.sort().element()?;
        let zero = Value::default_of(element)?;
        let model = match model {
            Some(model) => Some(self.cells(model)?),
            None => None,
        };
        let mut cells = self.cells(array)?;
        let range = self.range(low, high)?.into_iter().filter_map(|i| usize::try_from(i).ok());
        let mut range: Vec<usize> = range.filter(|index| *index < LONGEST_ARRAY).collect();
        if !wanted {
            range = vec![self.drawer.rng.choice(range)?];
        }
        for index in range {
            cells.resize_with(cells.len().max(index + 1), || self.drawer.cell(element));
            cells[index] = match (&model, wanted) {
                (Some(model), true) => model.get(index).unwrap_or(&zero).clone(),
                (Some(_), false) => self.drawer.cell(element),
                (None, true) if cells[index] == zero => Value::int(self.drawer.rng.u8(1..4)),
                (None, true) => continue,
                (None, false) => zero.clone(),
            };
        }
        self.set(array, Term::value(Value::array(element.clone(), cells)))
    }

    fn compare(&mut self, comparison: &Term, side: usize) -> Option<()> {
        let (op, changed) = (comparison.operator()?, &comparison.args()[side]);
        let other = self.value(&comparison.args()[1 - side])?;
        let is_tight = self.drawer.rng.u8(0..3) == 0;
        let slack = if is_tight { 0 } else { self.drawer.rng.i64(0..=self.slack as i64) };
        let offset = match op {
            Op::Eq => return self.set(changed, other),
            Op::Ne if other.as_int().is_none() => {
                let drawn = self.drawer.term(changed.sort())?;
                return self.set(changed, drawn);
            }
            Op::Ne if self.drawer.rng.u8(0..4) == 0 => -1,
            Op::Ne | Op::Gt => slack + 1,
            Op::Ge => slack,
            Op::Lt => -slack - 1,
            _ => -slack,
        };
        let offset = if side == 0 || *op == Op::Ne { offset } else { -offset };
        let target = match other.as_value()? {
            Value::Int(number) => Value::Int(number + offset),
            Value::Real(number) => Value::real(&**number + Real::from(offset) / Real::from(2)),
            _ => return None,
        };
        self.set(changed, Term::value(target))
    }

    /// Tries to make `term` evaluate to `target` by changing one variable in it.
    fn set(&mut self, term: &Term, target: Term) -> Option<()> {
        if let Some(var) = term.as_var().filter(|var| !self.fixed.contains(var)) {
            self.inputs.insert(var.clone(), target);
            return Some(());
        }
        if term.symbol().is_some() && term.symbol() == target.symbol() {
            let mut parts = term.args().iter().zip(target.args());
            return parts.try_for_each(|(part, target)| self.set(part, target.clone()));
        }
        match (term.operator()?, term.args()) {
            _ if term.is_ground() => None,
            (Op::Ite, [test, a, b]) => {
                let branch = if self.truth(test)? { a } else { b };
                self.set(branch, target)
            }
            (Op::Size, [array]) => {
                let size =
                    usize::try_from(target.as_int()?).ok().filter(|n| *n <= LONGEST_ARRAY)?;
                let (element, mut cells) = (array.sort().element()?, self.cells(array)?);
                // New cells go in front, since strings end in a zero.
                let added = size.saturating_sub(cells.len());
                cells.splice(..0, (0..added).map(|_| self.drawer.cell(element)));
                cells.truncate(size);
                self.set(array, Term::value(Value::array(element.clone(), cells)))
            }
            (Op::Select, [array, index]) => {
                let (element, mut cells) = (array.sort().element()?, self.cells(array)?);
                let index = usize::try_from(self.integer(index)?).ok();
                let index = index.filter(|index| *index < LONGEST_ARRAY)?;
                cells.resize_with(cells.len().max(index + 1), || self.drawer.cell(element));
                cells[index] = target.as_value()?.clone();
                self.set(array, Term::value(Value::array(element.clone(), cells)))
            }
            (Op::Signed | Op::Unsigned, [bits]) => {
                let Sort::Bits(width) = bits.sort() else { return None };
                let target = self.value(&Term::op(Op::ToBits(*width), vec![target]))?;
                self.set(bits, target)
            }
            (Op::Abs, [inner]) => self.set(inner, target),
            (Op::Neg, [inner]) => self.set(inner, Term::int(-target.as_int()?)),
            (op, [a, b]) => {
                let (first, target) = (self.drawer.rng.usize(0..2), target.as_int()?);
                let values = [self.integer(a)?, self.integer(b)?];
                [first, 1 - first].into_iter().find_map(|side| {
                    let operand = operand_for(op, side, &values, target)?;
                    self.set(&term.args()[side], Term::int(operand))
                })
            }
            _ => None,
        }
    }
}

/// What operand `side` must be for `op` to give `target`, or come close, if the other one stays.
fn operand_for(op: &Op, side: usize, values: &[Int; 2], target: &Int) -> Option<Int> {
    let (own, other) = (&values[side], &values[1 - side]);
    Some(match (op, side) {
        (Op::Add, _) => target - other,
        (Op::Sub, 0) => target + other,
        (Op::Sub, _) => other - target,
        _ if other.is_zero() => return None,
        (Op::Mul, _) => target.div_euclid(other),
        (Op::Div, 0) => target * other + own.rem_euclid(other),
        (Op::Mod, 0) if *target < other.abs() => own - own.rem_euclid(other) + target,
        _ => return None,
    })
}
