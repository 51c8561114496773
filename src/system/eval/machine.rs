//! The loop that makes calls, on a stack of its own so that recursion can be deep.

use std::rc::Rc;

use super::compile::CompiledBody;
use super::datum::{Datum, RootId};
use super::{Evaluator, Observer, Unfinished};
use crate::term::{FreshNames, Op, Sort, Substitution, Term, Var};

/// The limits are in machine words.
const HEAVIEST_STACK: usize = 1 << 25;
const HEAVIEST_MEMO: usize = 1 << 22;
/// Calls with heavier arguments cost more to look up than they are likely to save.
const HEAVIEST_REMEMBERED_CALL: usize = 512;
const WORDS_PER_SLOT: usize = size_of::<Datum>() / size_of::<usize>();
const WORDS_PER_FRAME: usize = size_of::<Activation>() / size_of::<usize>();

const STEPS_BETWEEN_POLLS: u64 = 256;
const STEPS_PER_WORK: u64 = 4;
const DEEPEST_QUANTIFIED_CALL: usize = 64;

pub(super) type MemoKey = (RootId, Vec<Datum>);

struct Activation {
    body: Rc<CompiledBody>,
    calls_made: usize,
    base: usize,
    /// The weight of the frames below this one.
    weight_below: usize,
    /// The call whose result this frame works out, if that is to be remembered.
    remember_as: Option<MemoKey>,
}

enum Reduct {
    Body(Rc<CompiledBody>),
    Normal(Datum),
}

impl Evaluator<'_> {
    pub(super) fn normal_form(
        &mut self,
        term: &Term,
        inputs: &Substitution,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<Datum, Unfinished> {
        let (vars, body) = self.program.entry(term);
        let base = self.slots.len();
        for var in vars.iter() {
            let input =
                inputs.get(var).ok_or_else(|| Unfinished::Stuck(term.substitute(inputs)))?;
            let datum = self.program.datum_of(input)?;
            self.slots.push(datum);
        }
        self.run(
            Activation { body, calls_made: 0, base, weight_below: 0, remember_as: None },
            observer,
        )
    }

    fn run(
        &mut self,
        mut frame: Activation,
        mut observer: Option<&mut Observer<'_>>,
    ) -> Result<Datum, Unfinished> {
        let mut waiting: Vec<Activation> = Vec::new();
        loop {
            let Some((root, args)) = frame.body.calls.get(frame.calls_made) else {
                let result = match &frame.body.result {
                    Some(result) => self.value(result, frame.base)?,
                    None => self.slots.pop().expect("the last call left its result"),
                };
                self.slots.truncate(frame.base);
                if let Some(call) = frame.remember_as.take() {
                    self.remember(call, &result);
                }
                match waiting.pop() {
                    Some(caller) => frame = caller,
                    None => return Ok(result),
                }
                self.slots.push(result);
                continue;
            };
            let (root, mut base) = (*root, self.slots.len());
            for arg in args {
                let datum = self.value(arg, frame.base)?;
                self.slots.push(datum);
            }
            frame.calls_made += 1;
            let is_tail = frame.calls_made == frame.body.calls.len() && frame.body.result.is_none();
            if is_tail {
                self.slots.drain(frame.base..base);
                base = frame.base;
            }
            let weight = if is_tail { 0 } else { self.weight_from(base) };
            let call =
                (!is_tail && observer.is_none()).then(|| self.memorable(root, base)).flatten();
            let reduct = match call.as_ref().and_then(|call| self.memo.get(call)) {
                Some(known) => Reduct::Normal(known.clone()),
                None => self.reduce(root, base, observer.as_deref_mut())?,
            };
            match reduct {
                Reduct::Normal(result) => {
                    self.slots.truncate(base);
                    self.slots.push(result);
                }
                Reduct::Body(body) if is_tail => (frame.body, frame.calls_made) = (body, 0),
                Reduct::Body(body) => {
                    let weight_below = frame.weight_below + weight + WORDS_PER_FRAME;
                    if weight_below > HEAVIEST_STACK {
                        return Err(Unfinished::TooLarge);
                    }
                    let callee =
                        Activation { body, calls_made: 0, base, weight_below, remember_as: call };
                    waiting.push(std::mem::replace(&mut frame, callee));
                }
            }
        }
    }

    /// One step on the call whose arguments are the slots from `base` on.
    fn reduce(
        &mut self,
        root: RootId,
        base: usize,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<Reduct, Unfinished> {
        let arity = self.slots.len() - base;
        if let Some(op) = self.program.roots[root].example.operator().cloned() {
            let result = if op.is_quantifier() {
                self.quantified_calls(&op, root, base)?
            } else {
                self.operation(&op, root, self.slots[base..].to_vec())?
            };
            if !result.is_stuck() {
                return Ok(Reduct::Normal(result));
            }
        }
        let rules = self.program.rules(root);
        let Some(rule) = self.select(&rules, base)? else {
            return match self.open_result(root, base)? {
                Some(result) => Ok(Reduct::Normal(result)),
                None => Datum::stuck(root, self.slots.split_off(base)).map(Reduct::Normal),
            };
        };
        self.charge(1)?;
        if let Some(observer) = observer {
            observer(rule.source, &|| self.program.application(root, &self.slots[base..][..arity]));
        }
        Ok(Reduct::Body(rule.body.clone()))
    }

    fn quantified_calls(
        &mut self,
        op: &Op,
        root: RootId,
        base: usize,
    ) -> Result<Datum, Unfinished> {
        let quantified = self.program.roots[root].example.clone();
        let vars = quantified.vars();
        let index = FreshNames::avoiding(&vars).fresh(&Var::new("i", Sort::Int));
        let args = self.slots[base..].iter().map(|arg| self.program.term_of(arg));
        let mut inputs: Substitution = vars.into_iter().zip(args).collect();
        self.nesting += 1;
        if self.nesting > DEEPEST_QUANTIFIED_CALL {
            return Err(Unfinished::TooLarge);
        }
        let low = self.normal_form(&quantified.args()[0], &inputs, None)?;
        let high = self.normal_form(&quantified.args()[1], &inputs, None)?;
        let body = quantified.body_at(&Term::from(&index));
        let truth = self.quantify(op, [low, high], |this| {
            inputs.extend(this.bound.last().map(|i| (index.clone(), Term::int(i.clone()))));
            this.normal_form(&body, &inputs, None)
        })?;
        self.nesting -= 1;
        truth.ok_or_else(|| Unfinished::Stuck(quantified.substitute(&inputs)))
    }

    pub(super) fn charge(&mut self, steps: u64) -> Result<(), Unfinished> {
        self.steps_taken += steps;
        if self.steps_taken > self.step_limit {
            return Err(Unfinished::OutOfSteps);
        }
        if self.steps_taken >= self.next_poll {
            self.deadline
                .spend((self.steps_taken - self.next_poll + STEPS_BETWEEN_POLLS) / STEPS_PER_WORK);
            if self.deadline.has_passed() {
                return Err(Unfinished::OutOfTime);
            }
            self.next_poll = self.steps_taken + STEPS_BETWEEN_POLLS;
        }
        Ok(())
    }

    /// What the arguments from `base` on add to the stack, with room for a copy in the memo.
    fn weight_from(&self, base: usize) -> usize {
        self.slots[base..].iter().map(|arg| arg.own_weight() + 3 * WORDS_PER_SLOT).sum()
    }

    fn memorable(&self, root: RootId, base: usize) -> Option<MemoKey> {
        let args = &self.slots[base..];
        let is_worth_it = self.program.roots[root].is_recursive
            && args.iter().map(Datum::weight).sum::<usize>() <= HEAVIEST_REMEMBERED_CALL;
        is_worth_it.then(|| (root, args.to_vec()))
    }

    fn remember(&mut self, call: MemoKey, result: &Datum) {
        let parts = call.1.iter().chain([result]);
        let weight: usize = parts.map(|part| part.weight() + 2 * WORDS_PER_SLOT).sum();
        if self.memo_weight + weight > HEAVIEST_MEMO {
            self.forget();
        }
        self.memo_weight += weight;
        self.memo.insert(call, result.clone());
    }

    pub(super) fn forget(&mut self) {
        self.memo.clear();
        self.memo_weight = 0;
    }
}
