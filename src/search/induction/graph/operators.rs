//! What the connectives, equality and the constructors say about a graph.

use super::classes::{FALSE, Graph, Ground, Id, Needs, TRUE};
use super::language::{BOOL, Kind, Language};
use crate::term::{Head, Op, Value};
use crate::theory::apply;

pub fn constant(truth: bool) -> Id {
    if truth { TRUE } else { FALSE }
}

impl Graph {
    fn conclude(&mut self, a: Id, b: Id, needs: &[(Id, Id)]) {
        self.merge(a, b, Ground::Evident, needs);
    }

    pub fn equality(&mut self, language: &mut Language, sides: [Id; 2], needs: &mut Needs) -> Id {
        let head = language.test(Op::Eq, language.letter(self.node(sides[0]).head).sort);
        let age = self.node(sides[0]).age.max(self.node(sides[1]).age);
        self.add(language, head, &sides, age, needs)
    }

    /// The conjunction or disjunction of `parts`, of which there is at least one.
    pub fn junction(
        &mut self,
        language: &mut Language,
        op: Op,
        parts: &[Id],
        age: u8,
        needs: &mut Needs,
    ) -> Id {
        let head = language.test(op, BOOL);
        if let [only] = parts { *only } else { self.add(language, head, parts, age, needs) }
    }

    pub fn negation(&mut self, language: &mut Language, id: Id, needs: &mut Needs) -> Id {
        let head = language.test(Op::Not, BOOL);
        self.add(language, head, &[id], self.node(id).age, needs)
    }

    /// Draws the conclusions from the operator at `id`.
    pub fn propagate(&mut self, language: &mut Language, id: Id) {
        let Head::Op(op) = &language.letter(self.node(id).head).head else { return };
        match (op, self.args(id)) {
            (Op::Not, &[a]) => {
                for (known, other) in [(a, id), (id, a)] {
                    if let Some(truth) = self.truth(known) {
                        self.conclude(other, constant(!truth), &[(known, constant(truth))]);
                    }
                }
            }
            (Op::And, _) => self.propagate_junction(id, true),
            (Op::Or, _) => self.propagate_junction(id, false),
            (Op::Eq, &[a, b]) => self.propagate_equality(language, id, a, b),
            (Op::Ite, &[test, a, b]) => match self.truth(test) {
                Some(truth) => {
                    self.conclude(id, if truth { a } else { b }, &[(test, constant(truth))])
                }
                None if self.are_equal(a, b) => self.conclude(id, a, &[(a, b)]),
                None => {}
            },
            (Op::Le, &[a, b]) if self.are_equal(a, b) => self.conclude(id, TRUE, &[(a, b)]),
            (Op::Field(constructor, index), &[whole]) => {
                let is_own = |built: &Id| matches!(&language.letter(self.node(*built).head).head, Head::Symbol(own) if own == constructor);
                if let Some(built) = self.built(whole).filter(is_own) {
                    self.conclude(id, self.args(built)[*index], &[(whole, built)]);
                }
            }
            _ => self.calculate(language, id),
        }
    }

    fn propagate_junction(&mut self, id: Id, unit: bool) {
        let (neutral, decisive) = (constant(unit), constant(!unit));
        let this = &*self;
        let with =
            |truth| this.args(id).iter().copied().filter(move |arg| this.truth(*arg) == truth);
        if let Some(part) = with(Some(!unit)).next() {
            return self.conclude(id, decisive, &[(part, decisive)]);
        }
        let first = with(None).next();
        if with(None).all(|part| first.is_some_and(|first| self.are_equal(first, part))) {
            let same = first.unwrap_or(neutral);
            if !self.are_equal(id, same) {
                let needs = with(Some(unit)).map(|part| (part, neutral));
                let needs: Needs = needs.chain(with(None).map(|part| (part, same))).collect();
                self.conclude(id, same, &needs);
            }
        } else if self.truth(id) == Some(unit) {
            for part in self.args(id).to_vec() {
                self.conclude(part, neutral, &[(id, neutral)]);
            }
        }
    }

    fn propagate_equality(&mut self, language: &mut Language, id: Id, a: Id, b: Id) {
        if self.are_equal(a, b) {
            return self.conclude(id, TRUE, &[(a, b)]);
        }
        if self.truth(id) == Some(true) {
            return self.conclude(a, b, &[(id, TRUE)]);
        }
        let mut needs = Needs::new();
        if !self.node(id).is_unfolded {
            self.node_mut(id).is_unfolded = true;
            let mirrored =
                self.add(language, self.node(id).head, &[b, a], self.node(id).age, &mut needs);
            self.conclude(id, mirrored, &needs);
        }
        let Some(built) = self.built(a).filter(|_| !self.node(id).is_reduced) else { return };
        needs = vec![(a, built)];
        let same = match (self.truth(a), self.built(b)) {
            (Some(true), _) => b,
            (Some(false), _) => self.negation(language, b, &mut needs),
            (None, Some(other)) => {
                needs.push((b, other));
                self.equal_fields(language, built, other, &mut needs)
            }
            (None, None) if self.holds(built, b, &mut needs, &mut Vec::new()) => FALSE,
            (None, None) => return,
        };
        self.node_mut(id).is_reduced = true;
        self.conclude(id, same, &needs);
    }

    fn equal_fields(&mut self, language: &mut Language, a: Id, b: Id, needs: &mut Needs) -> Id {
        if self.node(a).head != self.node(b).head {
            return FALSE;
        }
        let pairs: Needs = self.args(a).iter().copied().zip(self.args(b).iter().copied()).collect();
        let fields = pairs.into_iter().map(|(a, b)| self.equality(language, [a, b], needs));
        let fields: Vec<Id> = fields.collect();
        self.junction(language, Op::And, &fields, self.node(a).age, needs)
    }

    /// Whether constructors lead from the node `whole` down to the class of `part`.
    fn holds(&self, whole: Id, part: Id, needs: &mut Needs, seen: &mut Vec<Id>) -> bool {
        self.args(whole).iter().any(|arg| {
            let below = match self.built(*arg) {
                _ if self.are_equal(*arg, part) => Some(part),
                Some(built) if !self.args(built).is_empty() && !seen.contains(&built) => {
                    seen.push(built);
                    self.holds(built, part, needs, seen).then_some(built)
                }
                _ => None,
            };
            needs.extend(below.map(|below| (*arg, below)));
            below.is_some()
        })
    }

    /// No value contains itself.
    pub fn reject_cycles(&mut self) {
        let (mut needs, mut seen) = (Needs::new(), Vec::new());
        let is_cyclic = |id: Id| {
            seen.clear();
            // Only an equality can close a cycle, and the oldest of its nodes then has a later one below.
            let is_closing = |arg: &Id| self.built(*arg).is_some_and(|built| built >= id);
            self.node(id).kind == Kind::Free
                && self.args(id).iter().any(is_closing)
                && self.holds(id, id, &mut needs, &mut seen)
        };
        if self.conflict.is_none() && self.ids().any(is_cyclic) {
            self.conflict = Some(needs);
        }
    }

    fn calculate(&mut self, language: &mut Language, id: Id) {
        let value = |arg: &Id| match &language.letter(self.node(self.built(*arg)?).head).head {
            Head::Value(value) => Some(value.clone()),
            _ => None,
        };
        if self.node(id).is_unfolded || self.args(id).iter().any(|arg| self.built(*arg).is_none()) {
            return;
        }
        let values: Option<Vec<Value>> = self.args(id).iter().map(value).collect();
        let Head::Op(op) = &language.letter(self.node(id).head).head else { return };
        if let Some(Ok(result)) = values.map(|values| apply(op, &values)) {
            let needs = self.args(id).iter().filter_map(|arg| Some((*arg, self.built(*arg)?)));
            let (mut needs, head) = (needs.collect(), language.value(result));
            let result = self.add(language, head, &[], 0, &mut needs);
            self.node_mut(id).is_unfolded = true;
            self.conclude(id, result, &needs);
        }
    }
}
