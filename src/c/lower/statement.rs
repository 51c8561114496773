//! Statements.

use super::expression::Wanted;
use super::{Bindings, Jump, Local, Lowering, Rvalue};
use crate::c::error::{Error, Line, Result};
use crate::c::program::{BlockId, Memory, Terminator};
use crate::c::reader::Syntax;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Name, Term};

pub struct Switch {
    ty: Type,
    cases: Vec<(Term, BlockId)>,
    default: Option<BlockId>,
}

pub struct GotoLabel {
    block: BlockId,
    /// The line of a `goto`, until the label itself is seen.
    missing: Option<Line>,
    /// The entries of the scopes around it.
    scopes: Vec<BlockId>,
}

pub struct Goto {
    /// Ends and makes the objects of the scopes that the jump leaves and enters.
    block: BlockId,
    label: Name,
    scopes: Vec<BlockId>,
}

impl Lowering<'_> {
    pub(super) fn statement(&mut self, node: &Syntax) -> Result<()> {
        self.visit(node)?;
        self.pause();
        match node.kind() {
            "compound_statement" => self.scoped(|this| this.statements(node)),
            "declaration" | "type_definition" | "struct_specifier" | "enum_specifier" => {
                self.declaration(node)
            }
            "expression_statement" => node.parts().try_for_each(|part| self.evaluate(part)),
            "if_statement" => self.if_statement(node),
            "while_statement" | "for_statement" | "do_statement" => {
                self.scoped(|this| this.repetition(node))
            }
            "switch_statement" => self.switch(node),
            "case_statement" => self.case(node),
            "break_statement" | "continue_statement" => {
                let frame = &self.frame;
                let jumps = if &*node.text == "break" { &frame.breaks } else { &frame.continues };
                let stray = || self.error(format!("this `{}` is outside any loop", node.text));
                self.jump(*jumps.last().ok_or_else(stray)?);
                Ok(())
            }
            "return_statement" => self.return_statement(node.parts().next()),
            "goto_statement" => {
                let (block, label) =
                    (self.label(node)?.block, node.required("label")?.text.clone());
                self.frame.gotos.push(Goto {
                    block: self.block,
                    label,
                    scopes: self.open_scopes(),
                });
                self.jump(Jump { block, scopes: self.frame.scopes.len() });
                Ok(())
            }
            "labeled_statement" => {
                let around = self.open_scopes();
                let GotoLabel { block, missing, scopes } = self.label(node)?;
                *scopes = around;
                let (block, is_first) = (*block, missing.take().is_some());
                is_first.then_some(()).ok_or_else(|| self.error("this label is defined twice"))?;
                self.out.program.blocks[block].line = self.line;
                self.continue_at(block);
                self.statements(node)
            }
            _ => Err(node.unsupported()),
        }
    }

    pub(super) fn statements(&mut self, parent: &Syntax) -> Result<()> {
        let mut parts = parent.parts().filter(|part| !part.plays("value") && !part.plays("label"));
        parts.try_for_each(|part| self.statement(part))
    }

    fn evaluate(&mut self, node: &Syntax) -> Result<()> {
        self.expression(node, Wanted::Effect).map(drop)
    }

    fn scoped(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (outer, entry) = (self.frame.prologues.len(), self.block);
        self.frame.prologues.extend((outer > 0).then_some(entry));
        self.pause();
        self.frame.scopes.push(Bindings { entry, ..Bindings::default() });
        work(self)?;
        self.frame.prologues.truncate(outer);
        self.leave_scopes(self.frame.scopes.len() - 1);
        self.frame.closed.extend(self.frame.scopes.pop().map(|scope| (entry, scope.locals)));
        Ok(())
    }

    /// Those inside the function's own.
    fn open_scopes(&self) -> Vec<BlockId> {
        self.frame.scopes.iter().skip(1).map(|scope| scope.entry).collect()
    }

    fn leave_scopes(&mut self, kept: usize) {
        let ending = self.frame.scopes[kept..].iter().flat_map(|scope| scope.locals.clone());
        ending
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|local| self.memory(Memory::Destroy(local.at)));
    }

    pub(super) fn jump(&mut self, to: Jump) {
        self.leave_scopes(to.scopes);
        let unreachable = self.new_block();
        self.finish(Terminator::Goto(to.block), unreachable);
    }

    fn new_jump(&mut self) -> Jump {
        Jump { block: self.new_block(), scopes: self.frame.scopes.len() }
    }

    fn label(&mut self, node: &Syntax) -> Result<&mut GotoLabel> {
        let new =
            GotoLabel { block: self.new_block(), missing: Some(self.line), scopes: Vec::new() };
        Ok(self.frame.labels.entry(node.required("label")?.text.clone()).or_insert(new))
    }

    pub(super) fn link_gotos(&mut self) -> Result<()> {
        let missing =
            self.frame.labels.iter().filter_map(|(name, label)| Some((label.missing?, name)));
        if let Some((line, name)) = missing.min() {
            return Err(Error::at(line, format!("there is no label `{name}`")));
        }
        let end = self.block;
        for Goto { block, label, scopes } in std::mem::take(&mut self.frame.gotos) {
            let only_in = |these: &[BlockId], others: &[BlockId]| -> Vec<Local> {
                let entries = these.iter().filter(|entry| !others.contains(entry));
                entries.flat_map(|entry| self.frame.closed[entry].clone()).collect()
            };
            let target = &self.frame.labels[&label].scopes;
            let (left, entered) = (only_in(&scopes, target), only_in(target, &scopes));
            self.block = block;
            left.into_iter().for_each(|local| self.memory(Memory::Destroy(local.at)));
            entered.iter().for_each(|local| self.create_early(local));
        }
        self.block = end;
        Ok(())
    }

    fn if_statement(&mut self, node: &Syntax) -> Result<()> {
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(node.required("condition")?, yes, no)?;
        self.block = yes;
        self.statement(node.required("consequence")?)?;
        self.finish(Terminator::Goto(end), no);
        node.field("alternative").map(|other| self.statements(other)).transpose()?;
        self.continue_at(end);
        Ok(())
    }

    fn repetition(&mut self, node: &Syntax) -> Result<()> {
        match node.field("initializer") {
            Some(first) if first.kind() == "declaration" => self.declaration(first)?,
            Some(first) => self.evaluate(first)?,
            None => {}
        }
        let (test, body, next, end) =
            (self.new_block(), self.new_block(), self.new_jump(), self.new_jump());
        self.finish(
            Terminator::Goto(if node.kind() == "do_statement" { body } else { test }),
            test,
        );
        match node.field("condition") {
            Some(condition) => drop(self.branch(condition, body, end.block)?),
            None => self.continue_at(body),
        }
        self.block = body;
        self.frame.breaks.push(end);
        self.frame.continues.push(next);
        self.statement(node.required("body")?)?;
        self.frame.breaks.pop();
        self.frame.continues.pop();
        self.continue_at(next.block);
        node.field("update").map(|update| self.evaluate(update)).transpose()?;
        self.finish(Terminator::Goto(test), end.block);
        Ok(())
    }

    fn switch(&mut self, node: &Syntax) -> Result<()> {
        let subject = self.value(node.required("condition")?)?;
        let Type::Integer(ty) = subject.ty else { return Err(self.error("expected an integer")) };
        let (dispatch, end) = (self.block, self.new_jump());
        self.block = self.new_block();
        self.frame.breaks.push(end);
        self.frame.switches.push(Switch {
            ty: Type::Integer(ty.promoted()),
            cases: Vec::new(),
            default: None,
        });
        self.frame.prologues.push(dispatch);
        self.statement(node.required("body")?)?;
        self.frame.prologues.pop();
        self.frame.breaks.pop();
        let switch = self.frame.switches.pop().expect("it was pushed above");
        self.finish(Terminator::Goto(end.block), dispatch);
        self.visit(node)?;
        for (value, block) in switch.cases {
            let other = self.new_block();
            self.finish(
                Terminator::Branch(terms::equal(&subject.parts[0], &value), block, other),
                other,
            );
        }
        self.finish(Terminator::Goto(switch.default.unwrap_or(end.block)), end.block);
        Ok(())
    }

    fn case(&mut self, node: &Syntax) -> Result<()> {
        let stray = || Error::at(node.line, "this case is outside any `switch`");
        let (ty, block) = (self.frame.switches.last().ok_or_else(stray)?.ty.clone(), self.block);
        let value = node.field("value").map(|value| self.constant(value)).transpose()?;
        let value = value
            .map(|value| self.convert(Rvalue::integer(value, Integer::LONG), &ty))
            .transpose()?;
        let switch = self.frame.switches.last_mut().ok_or_else(stray)?;
        let repeated = match value.map(|mut value| value.parts.remove(0)) {
            Some(value) if switch.cases.iter().any(|(known, _)| *known == value) => {
                Some(format!("case {value}"))
            }
            Some(value) => {
                switch.cases.push((value, block));
                None
            }
            None => switch.default.replace(block).map(|_| "default".into()),
        };
        if let Some(label) = repeated {
            return Err(Error::at(node.line, format!("this `switch` has `{label}` twice")));
        }
        self.statements(node)
    }
}
