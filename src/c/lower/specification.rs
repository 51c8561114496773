//! Preconditions and postconditions, as code.

use std::collections::BTreeSet;

use super::call::Callee;
use super::{Binding, Bindings, EffectKind, Lowering, Rvalue};
use crate::c::error::{Error, Result};
use crate::c::program::{BlockId, Fault, Memory, Plane, Terminator};
use crate::c::reader::{Syntax, Unit};
use crate::c::streams::Stream;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Sort, Term, Var};

/// Comparisons that one would chain in mathematics.
const CHAINS: [&[&str]; 2] = [&["<", "<=", ">", ">="], &["==", "!="]];

/// The condition that is being lowered.
#[derive(Clone, Copy)]
pub struct Contract {
    flag: &'static str,
    /// Inside `old(...)`.
    is_old: bool,
    has_result: bool,
}

fn mentions_result(node: &Syntax) -> bool {
    node.kind() == "identifier" && &*node.text == "result" || node.parts().any(mentions_result)
}

impl<'a> Lowering<'a> {
    /// Whether the code at hand is the text of a clause, and not of a function that this calls.
    pub(super) fn is_in_clause(&self) -> bool {
        self.clause.is_some() && self.frame.depth == 1 && self.frame.result.is_none()
    }

    /// A procedure that returns on exactly the inputs that satisfy it, and fails on the others.
    pub(super) fn precondition(
        &mut self,
        unit: &'a Unit,
        function: Callee,
        text: &str,
    ) -> Result<()> {
        let body = self.open(unit, function.name());
        self.out.precondition = Some(self.file.root);
        let arguments = self.arguments(function)?;
        let (holds, fails) = self.clause("--pre", function, arguments, None, text)?;
        self.block = fails;
        self.check(Term::bool(false), Fault::Assertion);
        self.continue_at(holds);
        self.close(body)
    }

    /// Gives the block that starts it, and a variable that says whether it holds.
    pub(super) fn postcondition(
        &mut self,
        function: Callee,
        arguments: Vec<Rvalue>,
        result: &Rvalue,
        text: &str,
    ) -> Result<(BlockId, Var)> {
        let (start, end) = (self.new_block(), self.new_block());
        self.continue_at(start);
        let (holds, fails) = self.clause("--post", function, arguments, Some(result), text)?;
        let truth = [self.out.program.variables.temporary("holds", Sort::Bool)];
        for block in [holds, fails] {
            self.block = block;
            self.assign_all(&truth, &[Term::bool(block == holds)]);
            self.continue_at(end);
        }
        let [truth] = truth;
        Ok((start, truth))
    }

    /// Gives the blocks that follow if the condition holds, and if it does not.
    fn clause(
        &mut self,
        flag: &'static str,
        function: Callee,
        arguments: Vec<Rvalue>,
        result: Option<&Rvalue>,
        text: &str,
    ) -> Result<(BlockId, BlockId)> {
        let output = std::mem::replace(&mut self.output, crate::c::Output::Ignore);
        let result = result.filter(|result| !matches!(result.ty, Type::Void));
        self.clause = Some(Contract { flag, is_old: false, has_result: result.is_some() });
        self.pause();
        let blocks = self.in_frame(function, |this| {
            let condition = this.unit.expression(text, function.name())?;
            this.find_slips(&condition);
            this.receive(function, arguments)?;
            if let Some(result) = result {
                if this.scope().names.contains_key("result") {
                    this.warn_of_slip("`result` is the returned value, and not the parameter");
                }
                this.parameter("result", result.clone())?;
            }
            let (holds, fails) = (this.new_block(), this.new_block());
            this.branch(&condition, holds, fails)?;
            Ok((holds, fails))
        });
        (self.clause, self.output) = (None, output);
        blocks.map_err(|error: Error| match error.file.is_empty() {
            true => Error { line: 0, ..error }.in_file(flag),
            false => error,
        })
    }

    /// The value of `forall`, `exists` or `old`, if `name` is one of them in a clause.
    pub(super) fn special_form(&mut self, name: &str, list: &Syntax) -> Result<Option<Rvalue>> {
        let Some(clause) = self.clause.filter(|_| self.is_in_clause()) else { return Ok(None) };
        Ok(Some(match (name, &list.parts().collect::<Vec<_>>()[..]) {
            _ if self.unit.function(name).is_some() => return Ok(None),
            ("old", [operand]) if clause.flag == "--post" => self.old(operand, clause)?,
            ("old", _) => return Err(self.error("`old` takes one expression, and only in --post")),
            ("forall" | "exists", [index, low, high, body]) if index.kind() == "identifier" => {
                self.quantifier(name == "forall", index, [low, high], body)?
            }
            ("forall" | "exists", _) => {
                return Err(self.error(format!("write `{name}(i, first, last, condition)`")));
            }
            _ => return Ok(None),
        }))
    }

    /// All that `operand` does, in the functions that it calls too, happens in the old memory.
    fn old(&mut self, operand: &Syntax, clause: Contract) -> Result<Rvalue> {
        if clause.is_old {
            return self.value(operand);
        }
        if clause.has_result && mentions_result(operand) {
            return Err(self.error("`result` has no value at the call, so `old` cannot use it"));
        }
        self.clause = Some(Contract { is_old: true, ..clause });
        self.memory(Memory::Rewind);
        let start = self.out.effects.len();
        let value = self.value(operand)?;
        self.file.old_effects.extend(start..self.out.effects.len());
        self.memory(Memory::Resume);
        self.clause = Some(clause);
        match value.ty {
            Type::Pointer(_) => Err(self.error("`old` takes a number, as in `old(a[i])`")),
            _ => Ok(value),
        }
    }

    /// The input is not rewound. Who reads it is known only once all procedures are lowered.
    pub(super) fn refuse_input_in_old(&self) -> Result<()> {
        let Some(stdin) = self.stream_objects[Stream::Input as usize] else { return Ok(()) };
        let (effects, blocks) = (&self.out.effects, &self.out.program.blocks);
        let mut pending: Vec<_> = self.file.old_effects.iter().map(|at| &effects[*at]).collect();
        let mut called = BTreeSet::new();
        while let Some(effect) = pending.pop() {
            match &effect.kind {
                EffectKind::Access(at, _) if terms::count(&at.target) == Some(stdin) => {
                    let construct = "reading standard input inside `old`";
                    return Err(Error::unsupported(0, construct).in_file("--post"));
                }
                EffectKind::Call(callee) if called.insert(*callee) => pending
                    .extend(effects.iter().filter(|own| blocks[own.block].procedure == *callee)),
                _ => {}
            }
        }
        Ok(())
    }

    /// A loop that stops at the first index that settles the answer.
    fn quantifier(
        &mut self,
        is_universal: bool,
        index: &Syntax,
        bounds: [&Syntax; 2],
        body: &Syntax,
    ) -> Result<Rvalue> {
        let vars = [&*index.text, "last", "truth"]
            .map(|name| self.temporary(name, Plane::Number, &Type::Void));
        for (var, bound) in vars.iter().zip(bounds) {
            let bound = self.value(bound)?;
            let bound = self.scalar(&bound, &Type::Integer(Integer::LONG))?;
            self.set(var, bound);
        }
        let [current, last, truth] = vars.each_ref().map(Term::from);
        let [head, inside, next, settled, exhausted, end] = [(); 6].map(|()| self.new_block());
        self.continue_at(head);
        self.fork(terms::at_most(&current, &last), inside, exhausted);
        self.frame.scopes.push(Bindings::default());
        self.bind(&index.text, Binding::Enumerator(current.clone(), Integer::LONG));
        let (yes, no) = if is_universal { (next, settled) } else { (settled, next) };
        self.branch(body, yes, no)?;
        self.frame.scopes.pop();
        self.block = next;
        self.assign_all(&vars[..1], &[terms::add(&current, &Term::int(1))]);
        self.finish(Terminator::Goto(head), settled);
        for (block, holds) in [(settled, !is_universal), (exhausted, is_universal)] {
            self.block = block;
            self.assign_all(&vars[2..], &[Term::int(u8::from(holds))]);
            self.continue_at(end);
        }
        Ok(Rvalue::truth(&terms::is_nonzero(&truth)))
    }

    pub(super) fn warn_of_slip(&mut self, slip: &str) {
        if let Some(Contract { flag, .. }) = self.clause {
            self.warn(format!("in {flag}, {slip}"));
        }
    }

    fn find_slips(&mut self, node: &Syntax) {
        let outer = node.operator();
        let chain = CHAINS.iter().find(|chain| chain.contains(&outer));
        let inner = node.field("left").map_or("", Syntax::operator);
        if chain.is_some_and(|chain| chain.contains(&inner)) {
            self.warn_of_slip(&format!(
                "`a {inner} b {outer} c` compares 0 or 1 with `c`; write `a {inner} b && b {outer} c`"
            ));
        } else if matches!(node.kind(), "assignment_expression" | "update_expression") {
            let advice = if outer == "=" { "; `==` compares" } else { "" };
            self.warn_of_slip(&format!(
                "`{outer}` is an assignment, which the functions do not see{advice}"
            ));
        }
        node.parts().for_each(|part| self.find_slips(part));
    }
}
