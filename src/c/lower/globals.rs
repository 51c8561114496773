//! Globals: inputs, unless nothing can change their initial values.

use rustc_hash::FxHashSet;

use super::call::Callee;
use super::declaration::{Declared, declared_name};
use super::initialiser::Lifetime;
use super::{Constness, Lowering};
use crate::c::error::Result;
use crate::c::program::Fault;
use crate::c::reader::Syntax;
use crate::c::terms;
use crate::c::types::Type;
use crate::term::{Name, Term};

/// Each with its index, and a term for each of its planes.
type InitialCells = Vec<(usize, Vec<Term>)>;

/// Library functions that only read through their arguments, and return no pointer into them.
const READERS: [&str; 13] = [
    "strlen",
    "strnlen",
    "strcmp",
    "strncmp",
    "strcasecmp",
    "strspn",
    "strcspn",
    "strdup",
    "memcmp",
    "atoi",
    "puts",
    "fputs",
    "perror",
];
/// Library functions that write only through their first argument.
const COPIERS: [&str; 7] =
    ["strcpy", "stpcpy", "strncpy", "strcat", "strncat", "memcpy", "memmove"];

/// The names that have been looked at, each in the function or declaration at this address.
type Visited = FxHashSet<(*const Syntax, Name)>;

/// What an expression has to do with a global.
#[derive(Clone)]
enum Contact {
    /// It is the global or a part of it.
    Place(Type),
    /// It points to such a part.
    Pointer(Type),
    /// It cannot lead to a write.
    Nothing,
}

/// Whether this call of `printf` may have a `%hhn`, which writes a character.
fn may_count(node: &Syntax) -> bool {
    node.kind() == "string_literal" && node.text.contains("hhn") || node.parts().any(may_count)
}

impl Contact {
    fn decayed(self) -> Self {
        match self {
            Self::Place(Type::Array(element, _)) => Self::Pointer(Type::clone(&element)),
            Self::Place(_) => Self::Nothing,
            other => other,
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn global_initialiser(&self, name: &str, declaration: usize) -> Option<&'a Syntax> {
        let tree = self.unit.declarations[declaration].tree.as_ref().ok()?;
        tree.fields("declarator")
            .filter(|d| &**declared_name(d) == name)
            .find_map(|d| d.field("value"))
    }

    /// Binds `name` to its object.
    pub(super) fn global(
        &mut self,
        name: &Name,
        declaration: usize,
        ty: Type,
        constness: Constness,
    ) -> Result<()> {
        let initialiser = self.global_initialiser(name, declaration);
        let outer = (std::mem::take(&mut self.frame), self.line);
        let made = self.at_startup(|this| {
            let tree = this.unit.declarations[declaration].tree.as_ref();
            let is_static = tree.is_ok_and(|tree| tree.has_word("static"));
            if this.out.traits.is_program {
                if initialiser.is_none() && tree.is_ok_and(|tree| tree.has_word("extern")) {
                    return Err(this.unsupported(format!("`{name}`, which another file defines,")));
                }
                let declared = Declared { constness, initialiser, ..Declared::plain(None, ty) };
                return this.define(name, declared, Lifetime::Static).map(drop);
            }
            let is_unchanged = is_static && !this.may_be_written(name, &ty);
            let constness = if is_unchanged { Constness::Constant } else { constness };
            let is_fixed =
                constness == Constness::Constant || matches!(ty.base(), Type::Pointer(_));
            if !is_fixed {
                this.compare_initial_values(name, &ty, initialiser);
            }
            match initialiser {
                None if is_fixed && !is_unchanged => Err(this.unsupported(format!(
                    "`{name}`, a constant or pointer without an initial value,"
                ))),
                _ if is_fixed => this.fixed_global(
                    name,
                    Declared { constness, initialiser, ..Declared::plain(None, ty) },
                ),
                Some(list) if ty.cells().is_none() => {
                    let (ty, _) = this.unevaluated(|this| this.contents(&ty, list))?;
                    this.global_input(name, ty)
                }
                _ => this.global_input(name, ty),
            }
        });
        (self.frame, self.line) = outer;
        made
    }

    /// The complete type, and the cells that do not start as zero.
    pub(super) fn initial_cells(
        &mut self,
        ty: &Type,
        initialiser: Option<&Syntax>,
    ) -> Result<(Type, InitialCells)> {
        let (ty, contents) = self.unevaluated(|this| match initialiser {
            None => Ok((ty.clone(), Vec::new())),
            Some(list) if list.kind() == "initializer_list" || ty.has_array() => {
                this.contents(ty, list)
            }
            Some(only) => {
                let value = this.value(only)?;
                Ok((ty.clone(), vec![(0, this.convert(value, ty)?)]))
            }
        })?;
        let is_set = |parts: &[Term]| parts.iter().any(|part| *part != terms::zero(part.sort()));
        let cells = contents.into_iter().map(|(cell, value)| (cell, value.parts));
        Ok((ty, cells.filter(|(_, parts)| is_set(parts)).collect()))
    }

    /// A global that may change is an input, which hides that the files start it differently.
    fn compare_initial_values(&mut self, name: &Name, ty: &Type, initialiser: Option<&Syntax>) {
        let Ok((_, mut cells)) = self.initial_cells(ty, initialiser) else { return };
        cells.retain(|(_, parts)| parts.len() == 1);
        if *self.initial_values.entry(name.clone()).or_insert_with(|| cells.clone()) != cells {
            self.assume(format!(
                "`{name}` starts alike in both files, although its initial values differ"
            ));
        }
    }

    fn fixed_global(&mut self, name: &Name, declared: Declared) -> Result<()> {
        let is_mutable = declared.constness == Constness::Mutable;
        let object = self.define(name, declared, Lifetime::Static)?;
        if is_mutable {
            self.assume(format!("the pointers in `{name}` have their initial values"));
            let refusal = format!("changing `{name}`, a global that holds pointers,");
            self.out.program.object_mut(object).on_write = Some(Fault::Unsupported(refusal));
        }
        Ok(())
    }

    /// Looks at the whole file, since any of its functions may have run before.
    pub(super) fn may_be_written(&mut self, name: &Name, ty: &Type) -> bool {
        let unit = self.unit;
        let declarations = unit.declarations.iter().filter(|d| d.names.contains(name));
        let mut trees = unit
            .functions_mentioning(name)
            .map(Result::ok)
            .chain(declarations.map(|declaration| declaration.tree.as_ref().ok()));
        let (reach, visited) = (Contact::Place(ty.clone()), &mut Visited::default());
        !trees.all(|tree| tree.is_some_and(|tree| self.only_reads(tree, name, &reach, visited)))
    }

    fn only_reads(
        &mut self,
        code: &Syntax,
        name: &str,
        reach: &Contact,
        visited: &mut Visited,
    ) -> bool {
        if !visited.insert((code, name.into())) {
            return true;
        }
        let mut pending = vec![(code, 0)];
        let mut ancestors: Vec<&Syntax> = Vec::new();
        while let Some((node, depth)) = pending.pop() {
            ancestors.truncate(depth);
            ancestors.push(node);
            let is_use =
                node.kind() == "identifier" && &*node.text == name && !node.plays("declarator");
            if is_use && self.follow(&ancestors, reach.clone(), visited).is_none() {
                return false;
            }
            pending.extend(node.parts().map(|part| (part, depth + 1)));
        }
        true
    }

    /// Follows the last of `ancestors` outwards, and fails if that may lead to a write.
    fn follow(
        &mut self,
        ancestors: &[&Syntax],
        mut reach: Contact,
        visited: &mut Visited,
    ) -> Option<()> {
        // Nothing is followed out of `({ ... })`, whose last statement gives its value.
        let is_bracketed = |pair: &[&Syntax]| {
            pair[0].kind() == "parenthesized_expression" && pair[1].kind() == "compound_statement"
        };
        (!ancestors.windows(2).any(is_bracketed)).then_some(())?;
        for (level, pair) in ancestors.windows(2).enumerate().rev() {
            let (parent, node) = (pair[0], pair[1]);
            let is_changed = parent.kind() == "update_expression"
                || parent.kind() == "assignment_expression" && node.plays("left");
            let field = |this: &Self, whole: &Type| {
                Some(Contact::Place(this.member(whole, &parent.field("field")?.text).ok()?.1))
            };
            reach = match (parent.kind(), parent.operator(), reach) {
                (_, _, Contact::Nothing) | ("sizeof_expression", ..) => return Some(()),
                (_, _, Contact::Place(_)) if is_changed => return None,
                ("parenthesized_expression", _, reach) => reach,
                ("pointer_expression", "&", Contact::Place(ty)) => Contact::Pointer(ty),
                ("pointer_expression", "&", _) | ("gnu_asm_output_operand", ..) => return None,
                ("field_expression", ".", Contact::Place(whole)) => field(self, &whole)?,
                (kind, operator, reach) => match (kind, operator, reach.decayed()) {
                    (_, _, Contact::Nothing | Contact::Place(_)) => return Some(()),
                    ("subscript_expression" | "pointer_expression", _, Contact::Pointer(ty)) => {
                        Contact::Place(ty)
                    }
                    ("field_expression", _, Contact::Pointer(whole)) => field(self, &whole)?,
                    ("binary_expression", "+" | "-", reach)
                    | ("update_expression" | "conditional_expression", _, reach) => reach,
                    (_, _, reach) if is_changed => reach,
                    (
                        "binary_expression"
                        | "unary_expression"
                        | "for_statement"
                        | "expression_statement"
                        | "if_statement"
                        | "while_statement",
                        ..,
                    ) => Contact::Nothing,
                    ("argument_list", _, reach) => {
                        let index = parent.parts().position(|part| std::ptr::eq(part, node))?;
                        return self.handed_to(ancestors[level - 1], index, &reach, visited);
                    }
                    (_, _, reach) => {
                        let holder = parent.field("declarator").or(parent.field("left"))?;
                        let is_local = ancestors[0].kind() == "function_definition"
                            && matches!(kind, "init_declarator" | "assignment_expression")
                            && matches!(holder.kind(), "identifier" | "pointer_declarator")
                            && !self.file.scope.names.contains_key(declared_name(holder));
                        let is_read = is_local
                            && self.only_reads(
                                ancestors[0],
                                declared_name(holder),
                                &reach,
                                visited,
                            );
                        is_read.then_some(if kind == "init_declarator" {
                            Contact::Nothing
                        } else {
                            reach
                        })?
                    }
                },
            };
        }
        Some(())
    }

    /// Fails if the callee may write through its argument at `index`.
    fn handed_to(
        &mut self,
        call: &Syntax,
        index: usize,
        reach: &Contact,
        visited: &mut Visited,
    ) -> Option<()> {
        let name = &*call.field("function").filter(|f| f.kind() == "identifier")?.text;
        let Some(node) = self.unit.function(name) else {
            let is_text = matches!(reach, Contact::Pointer(Type::Integer(ty)) if ty.bits == 8);
            let is_read = READERS.contains(&name)
                || COPIERS.contains(&name) && index > 0
                || matches!(name, "printf" | "fprintf") && is_text && !may_count(call);
            return is_read.then_some(());
        };
        let node = node.ok()?;
        let signature = self.signature(Callee { node, is_library: false }).ok()?;
        let (parameter, _) = signature.parameters.get(index)?;
        self.only_reads(node, parameter, reach, visited).then_some(())
    }
}
