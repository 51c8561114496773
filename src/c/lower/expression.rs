//! Expressions and conditions.

use super::place::parts_of;
use super::{Binding, Lowering, Rvalue, Unsequenced};
use crate::c::error::Result;
use crate::c::program::{BlockId, Fault, Plane};
use crate::c::reader::Syntax;
use crate::c::reader::literal::{self, Number};
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Term, Value};

/// Whether the value of an expression is needed. A function may fail to return one otherwise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Value,
    Effect,
}

/// Whether `node` is a plain assignment to an element or a field.
fn is_store(node: &Syntax) -> bool {
    let node = node.unbracketed();
    node.operator() == "="
        && node
            .field("left")
            .is_some_and(|left| matches!(left.kind(), "subscript_expression" | "field_expression"))
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, node: &Syntax) -> Result<Rvalue> {
        self.expression(node, Wanted::Value)
    }

    pub(super) fn integer(&mut self, node: &Syntax) -> Result<Term> {
        match self.value(node)? {
            Rvalue { ty: Type::Integer(_), mut parts } => Ok(parts.remove(0)),
            _ => Err(self.error("expected an integer")),
        }
    }

    pub(super) fn expression(&mut self, node: &Syntax, usage: Wanted) -> Result<Rvalue> {
        let node = node.unbracketed();
        self.visit(node)?;
        if self.is_place(node) {
            let place = self.place(node)?;
            return self.read(&place);
        }
        match (node.kind(), node.operator()) {
            ("identifier", _) => match self.lookup(&node.text) {
                Some(Binding::Enumerator(value, ty)) => Ok(Rvalue::integer(value.clone(), *ty)),
                _ => Err(node.unsupported()),
            },
            ("number_literal" | "char_literal", _) => self.number(node),
            ("pointer_expression", _) => Ok(self.place(node.required("argument")?)?.address()),
            ("unary_expression", operator) => {
                let operand = self.value(node.required("argument")?)?;
                self.unary(operator, operand)
            }
            ("binary_expression", "&&" | "||") => self.logical(node),
            ("binary_expression", operator) => {
                let start = self.out.effects.len();
                let left = self.value(node.required("left")?)?;
                let right = self.unsequenced(start, |this| this.value(node.required("right")?))?;
                self.binary(operator, left, right)
            }
            ("assignment_expression" | "update_expression", _) => self.assignment(node),
            ("conditional_expression", _) => self.conditional(node, usage),
            ("comma_expression", _) => {
                self.expression(node.required("left")?, Wanted::Effect)?;
                self.expression(node.required("right")?, usage)
            }
            ("call_expression", _) => self.call(node, usage),
            ("cast_expression", _) => {
                let ty = self.type_name(node.required("type")?)?;
                let usage = if matches!(ty, Type::Void) { Wanted::Effect } else { Wanted::Value };
                let operand = node.required("value")?.unbracketed();
                // `(void)unused` only silences a warning.
                if usage == Wanted::Effect
                    && operand.kind() == "identifier"
                    && self.is_place(operand)
                {
                    return self.place(operand).map(|_| Rvalue::VOID);
                }
                let operand = self.expression(operand, usage)?;
                self.convert(operand, &ty)
            }
            ("sizeof_expression", _) => self.size_of(node),
            ("field_expression", _) => self.field_of_value(node),
            _ => Err(node.unsupported()),
        }
    }

    fn number(&mut self, node: &Syntax) -> Result<Rvalue> {
        let number = match node.kind() {
            "char_literal" => {
                literal::character(&node.text).map(|c| Number::Integer(c.into(), Integer::INT))
            }
            _ => literal::number(&node.text),
        };
        match number.ok_or_else(|| self.unsupported(format!("the literal {}", node.text)))? {
            Number::Integer(value, ty) => Ok(Rvalue::integer(Term::int(value), ty)),
            Number::Real(value, bytes) => {
                Ok(self.rounded(Term::value(Value::real(value)), Type::Real(bytes)))
            }
        }
    }

    fn type_of(&mut self, node: &Syntax) -> Result<Type> {
        Ok(if self.is_place(node) { self.place(node)?.ty } else { self.value(node)?.ty })
    }

    /// Only an operand of variable length is evaluated.
    fn size_of(&mut self, node: &Syntax) -> Result<Rvalue> {
        let ty = match node.field("value") {
            None => self.type_name(node.required("type")?)?,
            Some(value) => match self.unevaluated(|this| this.type_of(value))? {
                ty if ty.bytes().is_some_and(|bytes| !bytes.is_ground()) => self.type_of(value)?,
                ty @ Type::Pointer(_) if self.is_in_clause() => {
                    self.warn_of_slip(
                        "`sizeof` of a pointer is always 8; `size(a)` counts the elements of `a`",
                    );
                    ty
                }
                ty => ty,
            },
        };
        let bytes = ty.bytes().ok_or_else(|| self.error("this type has no known size"))?;
        Ok(Rvalue::integer(bytes, Integer::SIZE))
    }

    /// As in `f(x).field`.
    fn field_of_value(&mut self, node: &Syntax) -> Result<Rvalue> {
        let (whole, name) =
            (self.value(node.required("argument")?)?, &node.required("field")?.text);
        let (offset, ty) = self.member(&whole.ty, name)?;
        if matches!(ty, Type::Array(..)) {
            return Err(self.unsupported("an array in a temporary struct"));
        }
        let cells = offset..offset + ty.scalars().len();
        let all = parts_of(&whole.ty).into_iter().zip(whole.parts);
        let mut parts: Vec<Term> =
            all.filter(|(p, _)| cells.contains(&p.cell)).map(|(_, t)| t).collect();
        if let Some(set) = parts.pop_if(|_| !matches!(ty, Type::Struct(_))) {
            self.check(terms::is_nonzero(&set), Fault::Uninitialised(name.clone()));
        }
        Ok(self.used(Rvalue { ty, parts }))
    }

    fn assignment(&mut self, node: &Syntax) -> Result<Rvalue> {
        let (start, operator) = (self.out.effects.len(), node.operator());
        let (target, source) = (node.field("left").or(node.field("argument")), node.field("right"));
        let target = target.ok_or_else(|| node.unsupported())?;
        let place = self.place(target)?;
        let old = (operator != "=").then(|| self.read(&place)).transpose()?;
        let mut new = match source {
            Some(source) => self.unsequenced(start, |this| this.value(source))?,
            None => Rvalue::integer(Term::int(1), Integer::INT),
        };
        if let Some(old) = old.clone() {
            new = self.binary(&operator[..operator.len() - 1], old, new)?;
        }
        let new = self.convert(new, &place.ty)?;
        let middle = self.out.effects.len();
        let has_other_changes = self.last_change >= Some(start);
        self.write(&place, &new)?;
        // In `a[i] = a[j] = 0` the order of the writes is open, but matters only if `i` is `j`.
        if !(is_store(node) && source.is_some_and(is_store)) {
            (self.chain_start, self.chain) = (middle, Vec::new());
        }
        for other in self.chain.clone() {
            let same_cell = terms::equal(&other.offset, &place.at.offset);
            let is_same = terms::and([other.shares_block_with(&place.at), same_cell]);
            self.check(terms::not(&is_same), Fault::WrittenTwice);
        }
        self.chain.push(place.at.clone());
        if has_other_changes {
            self.out.unsequenced.push(Unsequenced {
                block: self.block,
                line: self.line,
                first: start..self.chain_start,
                second: middle..self.out.effects.len(),
                assignment_depth: Some(self.frame.depth),
            });
        }
        let is_postfix = source.is_none() && node.children()[0].plays("argument");
        Ok(old.filter(|_| is_postfix).unwrap_or(new))
    }

    pub(super) fn truth(&self, value: &Rvalue) -> Result<Term> {
        match value.ty {
            Type::Integer(_) | Type::Real(_) | Type::Pointer(_) => {
                Ok(terms::is_nonzero(&value.parts[0]))
            }
            _ => Err(self.error("expected a number or a pointer")),
        }
    }

    /// Ends the block with a jump to `yes` or `no`, and says which if that is constant.
    pub(super) fn branch(
        &mut self,
        node: &Syntax,
        yes: BlockId,
        no: BlockId,
    ) -> Result<Option<bool>> {
        let node = node.unbracketed();
        match (node.kind(), node.operator()) {
            ("unary_expression", "!") => {
                Ok(self.branch(node.required("argument")?, no, yes)?.map(|truth| !truth))
            }
            ("binary_expression", operator @ ("&&" | "||")) => {
                let (second, decisive) = (self.new_block(), operator == "||");
                let (on_true, on_false) = if decisive { (yes, second) } else { (second, no) };
                let left = self.branch(node.required("left")?, on_true, on_false)?;
                self.block = second;
                let right = self.branch(node.required("right")?, yes, no)?;
                Ok(left.and_then(|truth| if truth == decisive { left } else { right }))
            }
            _ => {
                let value = self.value(node)?;
                let test = self.truth(&value)?;
                self.fork(test.clone(), yes, no);
                Ok(test.as_bool())
            }
        }
    }

    fn logical(&mut self, node: &Syntax) -> Result<Rvalue> {
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        let known = self.branch(node, yes, no)?;
        let result = [self.temporary("truth", Plane::Number, &Type::INT)];
        for (block, value) in [(yes, 1), (no, 0)] {
            self.block = block;
            self.assign_all(&result, &[Term::int(value)]);
            self.continue_at(end);
        }
        Ok(Rvalue::truth(&known.map_or(terms::is_nonzero(&Term::from(&result[0])), Term::bool)))
    }

    fn conditional(&mut self, node: &Syntax, usage: Wanted) -> Result<Rvalue> {
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        node.field("consequence")
            .ok_or_else(|| self.unsupported("`?:` without a middle operand"))?;
        let known = self.branch(node.required("condition")?, yes, no)?;
        let mut arms = Vec::new();
        for (block, role) in [(yes, "consequence"), (no, "alternative")] {
            self.block = block;
            arms.push((self.expression(node.required(role)?, usage)?, self.block));
        }
        let ty = match (&arms[0].0.ty, &arms[1].0.ty) {
            _ if usage == Wanted::Effect => Type::Void,
            (Type::Integer(a), Type::Integer(b)) => Type::Integer(a.common(*b)),
            (Type::Real(a), Type::Real(b)) => Type::Real(*a.max(b)),
            (Type::Pointer(a), other @ Type::Pointer(_)) if matches!(**a, Type::Void) => {
                other.clone()
            }
            (Type::Integer(_), other) | (other, _) => other.clone(),
        };
        let result = self.temporaries("choice", &ty)?;
        let mut chosen = Rvalue::of_vars(ty.clone(), &result);
        for ((value, block), truth) in arms.into_iter().zip([true, false]) {
            self.block = block;
            let value = self.convert(value, &ty)?;
            self.assign_all(&result, &value.parts);
            self.continue_at(end);
            if known == Some(truth) {
                chosen = value;
            }
        }
        Ok(chosen)
    }
}
