//! Static locals. One that changes links each call of a function to the next.
//!
//! A proof is therefore about any state, which two static locals with one type and one initial value
//! share: if they start alike and each call leaves them alike, they always are. A run starts from the
//! initial values, and may call the function several times.

use super::declaration::Declared;
use super::initialiser::Lifetime;
use super::{Binding, Constness, Input, InputRole, Lowering};
use crate::c::error::Result;
use crate::c::program::{ObjectId, Origin, Pointer};
use crate::c::reader::Syntax;
use crate::c::terms;
use crate::c::types::Type;
use crate::term::{Name, Sort, Term};

/// A changed static local that has no partner.
pub struct Single {
    input: usize,
    /// The side that has it.
    root: usize,
    /// Its cells that do not start as zero.
    initial: Vec<(usize, Vec<Term>)>,
}

impl Lowering<'_> {
    pub(super) fn static_local(
        &mut self,
        declarator: &Syntax,
        name: &Name,
        declared: Declared,
    ) -> Result<()> {
        if let Some(known) = self.file.statics.get(&std::ptr::from_ref(declarator)) {
            self.bind(name, known.clone());
            return Ok(());
        }
        if declared.initialiser.is_some_and(|value| self.depends_on_the_call(value)) {
            return Err(
                self.error(format!("the static local `{name}` needs a constant initial value"))
            );
        }
        let can_change = declared.constness == Constness::Mutable && !self.out.traits.is_program;
        let is_changed =
            can_change && self.outline.changed_statics.contains(&self.out.sightings.statics.len());
        // Another function could reach it through a pointer.
        if is_changed || can_change && self.may_be_written(name, &declared.ty) {
            self.assume("only these calls change the static locals".into());
        }
        // The precondition has objects of its own, and would not see the change.
        if self.out.precondition.is_some()
            && self.changed_declarators.contains(&std::ptr::from_ref(declarator))
        {
            return Err(
                self.unsupported(format!("`--pre` with the changing static local `{name}`"))
            );
        }
        self.changed_declarators.extend(is_changed.then_some(std::ptr::from_ref(declarator)));
        self.out.traits.has_statics |= is_changed;
        let object = match (is_changed, self.purpose.is_proof()) {
            (false, _) => self.at_startup(|this| this.define(name, declared, Lifetime::Static))?,
            (true, false) => self.at_startup(|this| this.outlasting(name, declared))?,
            (true, true) => self.static_input(name, &declared)?,
        };
        self.out.sightings.statics.push(object);
        let made = self.lookup(name).cloned();
        self.file.statics.extend(made.map(|binding| (std::ptr::from_ref(declarator), binding)));
        Ok(())
    }

    fn depends_on_the_call(&self, node: &Syntax) -> bool {
        match (node.kind(), self.lookup(&node.text)) {
            ("sizeof_expression", _) => false,
            ("identifier", Some(Binding::Variable(at, _, None))) => !at.member.is_ground(),
            _ => node.parts().any(|part| self.depends_on_the_call(part)),
        }
    }

    /// Only the first call gives it its initial value.
    fn outlasting(&mut self, name: &Name, declared: Declared) -> Result<ObjectId> {
        let variables = &mut self.out.program.variables;
        let flag =
            self.out.is_later_call.get_or_insert_with(|| variables.declared("later", Sort::Int));
        let is_first = terms::is_zero(&Term::from(&*flag));
        let (first, later) = (self.new_block(), self.new_block());
        self.fork(is_first, first, later);
        let object = self.define(name, declared, Lifetime::Static)?;
        self.continue_at(later);
        self.out.outlasting.push(object);
        Ok(object)
    }

    fn static_input(&mut self, name: &Name, declared: &Declared) -> Result<ObjectId> {
        let (ty, initial) = self.initial_cells(&declared.ty, declared.initialiser)?;
        self.cells(&ty)?;
        if ty.has_pointer() {
            return Err(
                self.unsupported(format!("changing `{name}`, a static local with pointers,"))
            );
        }
        let input_of = |single: &Single| &self.out.inputs[single.input];
        let fits = |(_, single): &(usize, &Single)| {
            let other = &input_of(single).ty;
            let is_same = |a: &Type, b: &Type| a.to_string() == b.to_string();
            single.root != self.file.root
                && single.initial == initial
                && other.cells() == ty.cells()
                && other.has_cells_like(&ty, is_same)
        };
        let partners = self.single_statics.iter().enumerate().filter(fits);
        let partner = partners.min_by_key(|(_, single)| input_of(single).name != *name);
        let object = match partner.map(|(index, _)| index).filter(|_| self.clause.is_none()) {
            Some(index) => {
                let shared = &mut self.out.inputs[self.single_statics.remove(index).input];
                shared.role = InputRole::CommonStatic;
                shared.object
            }
            None => {
                let object = self.input_object(name, ty.clone(), Origin::Input)?;
                let (input, root) = (self.out.inputs.len(), self.file.root);
                self.single_statics.push(Single { input, root, initial });
                let (name, ty) = (name.clone(), ty.clone());
                self.out.inputs.push(Input { name, ty, object, role: InputRole::OwnStatic });
                object
            }
        };
        self.bind(name, Binding::Variable(Pointer::to(object), ty, None));
        Ok(object)
    }
}
