//! Calls of functions that have a body.

use super::declaration::{Declared, Lengths, declared_name, inner_declarator, result_key};
use super::expression::Wanted;
use super::{Activation, Binding, Bindings, EffectKind, Jump, Lowering, Rvalue};
use crate::c::error::{Error, Result};
use crate::c::program::{Fault, Plane, Procedure, ProcedureId, Terminator};
use crate::c::reader::Syntax;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Name, Term, Var};

const MOST_COPIES: usize = 16;
const DEEPEST_INLINING: usize = 32;

#[derive(Clone, Copy)]
pub struct Callee<'a> {
    pub node: &'a Syntax,
    pub is_library: bool,
}

#[derive(Clone)]
pub struct Signature {
    pub parameters: Vec<(Name, Type)>,
    /// For each parameter, whether it is `restrict`.
    pub restricted: Vec<bool>,
    pub result: Type,
}

/// Where `return` puts its value and goes.
#[derive(Clone)]
pub struct Returning {
    ty: Type,
    /// The parts of the value, and then whether there is one.
    vars: Vec<Var>,
    end: Jump,
}

impl Callee<'_> {
    pub fn name(&self) -> &Name {
        self.node.field("declarator").map_or(&self.node.text, declared_name)
    }
}

fn reads_input(function: &str) -> bool {
    matches!(function, "scanf" | "fscanf" | "sscanf" | "gets" | "fgets")
}

fn has_labels(node: &Syntax) -> bool {
    matches!(node.kind(), "labeled_statement" | "case_statement") || node.parts().any(has_labels)
}

fn has_side_effect(node: &Syntax) -> bool {
    matches!(node.kind(), "assignment_expression" | "update_expression" | "call_expression")
        || node.parts().any(has_side_effect)
}

/// The qualifier counts where it stands closest to the name.
fn is_restricted(parameter: &Syntax) -> bool {
    let chain = std::iter::successors(Some(parameter), |node| inner_declarator(node));
    let levels =
        chain.filter(|node| !matches!(node.kind(), "identifier" | "parenthesized_declarator"));
    levels.last().is_some_and(|level| level.has_word("restrict"))
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, node: &Syntax, usage: Wanted) -> Result<Rvalue> {
        let callee = node.required("function")?.unbracketed();
        let name = &callee.text;
        if &**name == "_Static_assert" {
            return self.static_assertion(node).map(|()| Rvalue::VOID);
        }
        let is_variable =
            matches!(self.lookup(name), Some(Binding::Variable(..) | Binding::Global(..)));
        if callee.kind() != "identifier" || is_variable {
            return Err(self.unsupported("a call through a function pointer"));
        }
        if let Some(value) = self.special_form(name, node.required("arguments")?)? {
            return Ok(value);
        }
        let is_stream = |node: &&Syntax| {
            matches!(&*node.text, "stdin" | "stdout" | "stderr") && node.kind() == "identifier"
        };
        let operands: Vec<&Syntax> = node.required("arguments")?.parts().collect();
        let (start, mut arguments, mut stream) = (self.out.effects.len(), Vec::new(), None);
        for operand in operands {
            if !is_stream(&operand)
                || self.lookup(&operand.text).is_some_and(|b| !matches!(b, Binding::Broken(_)))
            {
                arguments.push(self.unsequenced(start, |this| this.value(operand))?);
            } else {
                stream = stream.or(Some((arguments.len(), &*operand.text)));
            }
        }
        self.visit(node)?;
        if let Some(value) = self.settings.stubs.get(&**name).filter(|_| !self.frame.is_library) {
            self.assume(format!("`{name}` returns {value} and does nothing else"));
            if reads_input(name) {
                self.out.traits.skipped_input = Some(name.clone());
            }
            if arguments
                .iter()
                .any(|given| matches!(given.ty, Type::Pointer(_)) && self.literal(given).is_none())
            {
                self.warn(format!(
                    "`{name}` is given a pointer, but its stub writes nothing there"
                ));
            }
            return self.stub(name, *value);
        }
        let Some(own) = self.unit.function(name).filter(|_| !self.frame.is_library) else {
            if self.settings.pure.contains(&**name)
                && !self.frame.is_library
                && !self.is_modelled(name)
            {
                return self.pure(name, &arguments);
            }
            return match self.stdio(name, stream, &arguments, usage)? {
                Some(value) => Ok(value),
                None => self.builtin(name, arguments),
            };
        };
        let function = Callee { node: own?, is_library: false };
        if self.unit.lacks_prototype(&self.frame.function, name) {
            self.check_unconverted(function, &arguments)?;
        }
        let (ty, result) = self.invoke(function, arguments)?;
        Ok(self.result(name, ty, &result, usage))
    }

    /// Without a prototype, the compiler does not convert arguments to the parameters' types.
    fn check_unconverted(&mut self, function: Callee, arguments: &[Rvalue]) -> Result<()> {
        for (given, (_, wanted)) in arguments.iter().zip(self.signature(function)?.parameters) {
            let is_small = given.parts.first().and_then(terms::count).is_some();
            let arrives = match (&given.ty, &wanted) {
                (Type::Integer(a), Type::Integer(b)) => is_small || a.promoted().bits >= b.bits,
                (Type::Real(a), Type::Real(b)) => (*a > 8) == (*b > 8),
                (Type::Real(_), _) | (_, Type::Real(_)) => false,
                _ => true,
            };
            if !arrives {
                return Err(self.error(format!(
                    "`{}` has no prototype here, so it gets `{}` where it expects `{wanted}`",
                    function.name(),
                    given.ty
                )));
            }
        }
        Ok(())
    }

    /// `value`, in the type that the function is declared to return.
    fn stub(&mut self, name: &str, value: i64) -> Result<Rvalue> {
        let ty = if i32::try_from(value).is_ok() { Integer::INT } else { Integer::LONG };
        let value = Rvalue::integer(Term::int(value), ty);
        let body = self.unit.function(name).or_else(|| self.library.function(name));
        let declared = match (self.lookup(&result_key(name)), body) {
            (Some(Binding::Prototype(_, ty)), _) => Some(ty.clone()),
            (_, Some(Ok(node))) => {
                let function = Callee { node, is_library: self.unit.function(name).is_none() };
                self.in_frame(function, |this| this.header(function)).ok().map(|(_, ty)| ty)
            }
            _ => None,
        };
        match declared {
            Some(ty @ (Type::Integer(_) | Type::Real(_))) => self.convert(value, &ty),
            _ => Ok(value),
        }
    }

    pub(super) fn call_library(&mut self, name: &str, arguments: Vec<Rvalue>) -> Result<Rvalue> {
        let Some(node) = self.library.function(name) else {
            return Err(match self.unit.has_unclosed_brace() {
                true => self.unit.missing_function(name),
                // A stub would leave unset what the real function writes.
                false if reads_input(name) => self.unsupported(format!("`{name}`")),
                false => self
                    .error(format!(
                        "`{name}` has no body; `--pure {name}` makes it any function of its \
                         arguments, and `--stub {name}=VALUE` a constant"
                    ))
                    .into_limit(),
            });
        };
        let (ty, result) = self.inline(Callee { node: node?, is_library: true }, arguments)?;
        Ok(self.result(&name.into(), ty, &result, Wanted::Value))
    }

    pub(super) fn result(
        &mut self,
        function: &Name,
        ty: Type,
        vars: &[Var],
        usage: Wanted,
    ) -> Rvalue {
        match vars.split_last() {
            Some((is_set, parts)) if usage == Wanted::Value && !matches!(ty, Type::Void) => {
                self.check(
                    terms::is_nonzero(&is_set.into()),
                    Fault::MissingResult(function.clone()),
                );
                Rvalue::of_vars(ty, parts)
            }
            _ => Rvalue::VOID,
        }
    }

    /// The type and the variables of the result.
    pub(super) fn invoke(
        &mut self,
        function: Callee<'a>,
        arguments: Vec<Rvalue>,
    ) -> Result<(Type, Vec<Var>)> {
        let name = function.name();
        let copies = self.file.inlined.entry(name.clone()).or_default();
        *copies += 1;
        if *copies <= MOST_COPIES
            && self.frame.depth < DEEPEST_INLINING
            && !self.unit.is_recursive(name)
        {
            return self.inline(function, arguments);
        }
        let signature = self.signature(function)?;
        self.check_count(name, signature.parameters.len(), arguments.len())?;
        let id = self.procedure_for(function, &signature)?;
        let mut parts = Vec::new();
        for (argument, (_, ty)) in arguments.into_iter().zip(&signature.parameters) {
            parts.extend(self.convert(argument, ty)?.parts);
        }
        let procedure = &self.out.program.procedures[id];
        let (parameters, results) = (procedure.parameters.clone(), procedure.results.clone());
        self.assign_all(&parameters, &parts);
        self.effect(EffectKind::Call(id));
        let next = self.new_block();
        self.finish(Terminator::Call(id, next), next);
        self.leave_after_exit();
        let copies = self.result_vars("value", &signature.result)?;
        self.assign_all(&copies, &results.iter().map(Term::from).collect::<Vec<_>>());
        Ok((signature.result, copies))
    }

    pub(super) fn check_count(&self, name: &str, expected: usize, given: usize) -> Result<()> {
        let message = || format!("`{name}` takes {expected} arguments, but gets {given}");
        (expected == given).then_some(()).ok_or_else(|| self.error(message()))
    }

    fn result_vars(&mut self, label: &str, ty: &Type) -> Result<Vec<Var>> {
        let mut vars = self.temporaries(label, ty)?;
        vars.push(self.temporary(label, Plane::Set, &Type::Void));
        Ok(vars)
    }

    pub(super) fn new_procedure(
        &mut self,
        name: &Name,
        parameters: Vec<Var>,
        results: Vec<Var>,
    ) -> ProcedureId {
        let id = self.out.program.procedures.len();
        let (entry, file, root) = (self.new_block_in(id), self.unit.file.clone(), self.file.root);
        self.out.program.procedures.push(Procedure {
            name: name.clone(),
            file,
            root,
            entry,
            parameters,
            results,
        });
        id
    }

    fn procedure_for(
        &mut self,
        function: Callee<'a>,
        signature: &Signature,
    ) -> Result<ProcedureId> {
        if let Some(id) = self.file.procedures.get(function.name()) {
            return Ok(*id);
        }
        let mut parameters = Vec::new();
        for (name, ty) in &signature.parameters {
            let suffix = if matches!(ty, Type::Pointer(_)) { "_at" } else { "" };
            parameters.extend(self.temporaries(&format!("{name}{suffix}"), ty)?);
        }
        let results = self.result_vars("result", &signature.result)?;
        let id = self.new_procedure(function.name(), parameters, results);
        self.file.procedures.insert(function.name().clone(), id);
        self.file.unfinished.push((id, function.node));
        Ok(id)
    }

    pub(super) fn finish_procedures(&mut self) -> Result<()> {
        while let Some((id, node)) = self.file.unfinished.pop() {
            let function = Callee { node, is_library: false };
            let procedure = &self.out.program.procedures[id];
            let (parameters, results) = (procedure.parameters.clone(), procedure.results.clone());
            (self.block, self.line) = (procedure.entry, node.line);
            let (mut rest, mut arguments) = (&parameters[..], Vec::new());
            for (_, ty) in self.signature(function)?.parameters {
                let (own, others) = rest.split_at(self.parts(&ty)?.len());
                arguments.push(Rvalue::of_vars(ty, own));
                rest = others;
            }
            let (_, vars) = self.inline(function, arguments)?;
            self.assign_all(&results, &vars.iter().map(Term::from).collect::<Vec<_>>());
            self.finish(Terminator::Return, self.block);
        }
        self.refuse_input_in_old()
    }

    /// Runs `work` in a new frame for `function`.
    pub(super) fn in_frame<T>(
        &mut self,
        function: Callee,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let frame = Activation {
            function: function.name().clone(),
            is_library: function.is_library,
            depth: self.frame.depth + 1,
            scopes: vec![Bindings::default()],
            ..Activation::default()
        };
        let outer = (std::mem::replace(&mut self.frame, frame), self.line);
        let result = work(self);
        (self.frame, self.line) = outer;
        result
    }

    fn header<'n>(&mut self, function: Callee<'n>) -> Result<(Vec<&'n Syntax>, Type)> {
        self.visit(function.node)?;
        let base = self.base(function.node)?;
        let declared =
            self.declarator(base, function.node.field("declarator"), Lengths::Unknown)?;
        let (list, result) = declared.function.ok_or_else(|| function.node.unsupported())?;
        let is_void = |node: &&Syntax| &*node.text == "void" && node.field("declarator").is_none();
        Ok((list.parts().filter(|node| !is_void(node)).collect(), result))
    }

    fn parameter_type(
        &mut self,
        function: Callee,
        node: &Syntax,
        lengths: Lengths,
    ) -> Result<(Name, Type)> {
        let is_bare_name = node.field("declarator").is_none()
            && node.field("type").is_none_or(|ty| ty.kind() == "type_identifier");
        let (declaration, declarator) = match node.kind() {
            "variadic_parameter" => return Err(self.unsupported("a function with `...`")),
            _ if is_bare_name => {
                let declarations =
                    function.node.parts().filter(|part| part.kind() == "declaration");
                let mut all =
                    declarations.flat_map(|d| d.fields("declarator").map(move |name| (d, name)));
                match all.find(|(_, declarator)| *declared_name(declarator) == node.text) {
                    Some((declaration, declarator)) => (declaration, Some(declarator)),
                    None => return Ok((node.text.clone(), Type::INT)),
                }
            }
            _ => (node, node.field("declarator")),
        };
        if declarator.is_some_and(has_side_effect) {
            return Err(self.unsupported("a side effect in the length of a parameter"));
        }
        let base = self.base(declaration)?;
        // The outermost length says nothing, so it is only worked out if an inner one needs it.
        let mut declared = self.declarator(base.clone(), declarator, Lengths::Unknown)?;
        if matches!(&declared.ty, Type::Array(inner, _) | Type::Pointer(inner) if inner.cells().is_none())
        {
            declared = self.declarator(base, declarator, lengths)?;
        }
        let Declared { name, ty, .. } = declared;
        let ty = match ty {
            Type::Array(element, _) => Type::Pointer(element),
            Type::Function => return Err(self.unsupported("a function pointer")),
            ty => ty,
        };
        Ok((name.ok_or_else(|| self.error("this parameter has no name"))?, ty))
    }

    pub(super) fn signature(&mut self, function: Callee) -> Result<Signature> {
        self.in_frame(function, |this| {
            let (nodes, result) = this.header(function)?;
            let restricted = nodes.iter().map(|node| is_restricted(node)).collect();
            let mut parameters = Vec::new();
            for node in nodes {
                let (name, ty) = this.parameter_type(function, node, Lengths::Unknown)?;
                this.bind(&name, Binding::Broken(Error::at(node.line, "this is no constant")));
                parameters.push((name, ty));
            }
            Ok(Signature { parameters, restricted, result })
        })
    }

    /// Declares the parameters in the current frame, and gives the type of the result.
    pub(super) fn receive(&mut self, function: Callee, arguments: Vec<Rvalue>) -> Result<Type> {
        let call = self.line;
        let (nodes, result) = self.header(function)?;
        let counted = self.check_count(function.name(), nodes.len(), arguments.len());
        let is_variadic = nodes.last().is_some_and(|last| last.kind() == "variadic_parameter");
        if !is_variadic {
            counted.map_err(|error| Error { line: call, ..error })?;
        }
        for (node, argument) in nodes.iter().zip(arguments.into_iter().chain([Rvalue::VOID])) {
            let (name, ty) = self.parameter_type(function, node, Lengths::OfParameter)?;
            let here = std::mem::replace(&mut self.line, call);
            let value = self.convert(argument, &ty)?;
            self.line = here;
            self.parameter(&name, value)?;
        }
        Ok(result)
    }

    fn inline(&mut self, function: Callee, arguments: Vec<Rvalue>) -> Result<(Type, Vec<Var>)> {
        self.in_frame(function, |this| {
            let ty = this.receive(function, arguments)?;
            let vars = this.result_vars("result", &ty)?;
            let mut missing: Vec<Term> = vars.iter().map(|var| terms::zero(&var.sort)).collect();
            if &**function.name() == "main" {
                missing.splice(vars.len() - 1.., [Term::int(1)]);
            }
            this.assign_all(&vars, &missing);
            let (body, end) =
                (function.node.required("body")?, Jump { block: this.new_block(), scopes: 0 });
            this.out.program.blocks[end.block].line = 0;
            this.frame.prologues.extend(has_labels(body).then_some(this.block));
            this.frame.result = Some(Returning { ty: ty.clone(), vars: vars.clone(), end });
            this.statements(body)?;
            this.link_gotos()?;
            body.children().last().map(|brace| this.visit(brace)).transpose()?;
            this.pause();
            this.jump(end);
            this.block = end.block;
            Ok((ty, vars))
        })
    }

    pub(super) fn return_statement(&mut self, value: Option<&Syntax>) -> Result<()> {
        let returning = self.frame.result.clone();
        let Returning { ty, vars, end } =
            returning.ok_or_else(|| self.error("unexpected `return`"))?;
        if let Some(value) = value {
            let value = self.expression(
                value,
                if matches!(ty, Type::Void) { Wanted::Effect } else { Wanted::Value },
            )?;
            let mut parts = self.convert(value, &ty)?.parts;
            parts.push(Term::int(1));
            self.assign_all(&vars, &parts);
        }
        self.jump(end);
        Ok(())
    }
}
