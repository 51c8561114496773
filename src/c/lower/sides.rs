//! The functions under comparison.

use super::call::Callee;
use super::expression::Wanted;
use super::{Activation, Bindings, Lowered, Lowering, Outline, Purpose, Rvalue, SideState};
use crate::c::error::Result;
use crate::c::program::{BlockId, Fault, Memory, ProcedureId, Terminator};
use crate::c::reader::{Preprocessing, Unit};
use crate::c::types::{Integer, Type};
use crate::c::{Output, Question, Settings, terms};
use crate::syntax::Source;
use crate::term::{Name, Sort, Term, Var};

pub struct Entrant {
    pub procedure: ProcedureId,
    /// The block that ends it, in which `value` is its result.
    pub end: BlockId,
    pub value: Rvalue,
    /// Where the postcondition starts, and whether it holds.
    pub postcondition: Option<(BlockId, Var)>,
}

/// The files of a question, read once for all its lowerings.
pub struct Units {
    library: Unit,
    /// Each with the name of its function.
    files: Vec<(Unit, String)>,
}

impl Units {
    pub fn read(question: &Question, options: &Preprocessing) -> Result<Self> {
        let library = Source::new("<library>", include_str!("library.c"));
        let library = Unit::read(&library, None, &Preprocessing::default())?;
        let files = question.functions().into_iter().map(|function| {
            Ok((Unit::read(&function.source, Some(&library), options)?, function.name.clone()))
        });
        Ok(Self { files: files.collect::<Result<_>>()?, library })
    }

    /// Lowers each file's function, over the same inputs.
    pub fn lower(
        &self,
        settings: &Settings,
        purpose: Purpose,
        outline: &Outline,
    ) -> Result<Lowered> {
        let mut lowering = Lowering::new(&self.library, settings, purpose, outline);
        lowering.out.headers =
            self.files.iter().flat_map(|(unit, _)| unit.headers.clone()).collect();
        lowering.out.traits.is_program = self.files[0].1 == "main";
        let mut entries = Vec::new();
        for (unit, name) in &self.files {
            let node = unit.function(name).unwrap_or_else(|| Err(unit.missing_function(name)))?;
            entries.push((unit, Callee { node, is_library: false }));
        }
        let result = lowering.declare_inputs(&entries)?;
        for (unit, function) in &entries {
            lowering.side(unit, *function, &result).map_err(|error| error.in_file(&unit.file))?;
        }
        if let Some(text) = &settings.precondition {
            lowering.precondition(entries[0].0, entries[0].1, text)?;
        }
        Ok(lowering.out)
    }
}

impl<'a> Lowering<'a> {
    fn new(
        library: &'a Unit,
        settings: &'a Settings,
        purpose: Purpose,
        outline: &'a Outline,
    ) -> Self {
        let mut out = Lowered::default();
        let variables = &mut out.program.variables;
        variables.garbage = (!purpose.is_proof()).then(|| variables.declared("garbage", Sort::Int));
        let mut lowering = Self {
            out,
            settings,
            purpose,
            outline,
            output: settings.output.unwrap_or(Output::Ignore),
            library,
            library_scope: Bindings::default(),
            unit: library,
            file: SideState::default(),
            frame: Activation::default(),
            block: 0,
            line: 0,
            clause: None,
            has_no_arguments: false,
            text_calls: 0,
            sink: Default::default(),
            scanset: Vec::new(),
            stream_objects: [None; 2],
            single_statics: Vec::new(),
            changed_declarators: Vec::new(),
            broken_globals: Default::default(),
            initial_values: Default::default(),
            last_change: None,
            chain_start: 0,
            chain: Vec::new(),
        };
        lowering.open(library, &"library".into());
        lowering.library_scope = std::mem::take(&mut lowering.file.scope);
        lowering
    }

    /// Starts a root procedure in a fresh scope of `unit`. Its body is not yet linked to its startup.
    pub(super) fn open(&mut self, unit: &'a Unit, name: &Name) -> BlockId {
        self.unit = unit;
        self.file = SideState { root: self.out.program.procedures.len(), ..SideState::default() };
        let root = self.new_procedure(name, Vec::new(), Vec::new());
        self.file.startup = self.out.program.procedures[root].entry;
        self.block = self.new_block_in(root);
        self.declare_file(unit);
        self.block = self.new_block_in(root);
        self.block
    }

    pub(super) fn close(&mut self, body: BlockId) -> Result<()> {
        self.finish(Terminator::Return, self.block);
        self.finish_procedures()?;
        self.block = self.file.startup;
        self.continue_at(body);
        Ok(())
    }

    fn side(&mut self, unit: &'a Unit, function: Callee<'a>, result: &Type) -> Result<()> {
        let body = self.open(unit, function.name());
        if unit.has_volatile {
            self.assume("only the code itself reads and changes `volatile` objects".into());
        }
        self.visit(function.node)?;
        self.file.exit = unit.functions_mentioning("exit").next().map(|_| self.new_block());
        self.memory(Memory::Remember);
        let arguments = self.arguments(function)?;
        let (ty, vars) = self.invoke(function, arguments.clone())?;
        let closing_brace = function.node.required("body")?.children().last();
        closing_brace.map(|brace| self.visit(brace)).transpose()?;
        let mut value = self.result(function.name(), ty, &vars, Wanted::Value);
        if matches!(result, Type::Real(_)) {
            value = self.convert(value, result)?;
        }
        if self.out.traits.is_program {
            value = self.final_status(value)?;
        }
        let text = self.settings.postcondition.as_ref();
        let postcondition = text.map(|text| self.postcondition(function, arguments, &value, text));
        let postcondition = postcondition.transpose()?;
        if let Some(exit) = self.file.exit {
            value = self.join_exit(value, exit, postcondition.as_ref().map(|(_, holds)| holds))?;
        }
        self.out.sides.push(Entrant {
            procedure: self.file.root,
            end: self.block,
            value,
            postcondition,
        });
        self.close(body)
    }

    /// The status of a program, whether `main` has returned `value` or `exit` was called.
    fn final_status(&mut self, value: Rvalue) -> Result<Rvalue> {
        let code = match value.ty {
            Type::Void => {
                self.assume("a `main` that is `void` ends with status 0".into());
                Term::int(0)
            }
            _ => self.scalar(&value, &Type::INT)?,
        };
        let value = Rvalue::integer(status(&code), Integer::INT);
        let Some(exit) = self.file.exit.take() else { return Ok(value) };
        let value = self.join_exit(value, exit, None)?;
        // The postcondition may call functions.
        let var = self.exit_status();
        self.set(&var, Term::int(0));
        Ok(value)
    }

    /// The result after either a return or `exit`, which for a program is its status.
    fn join_exit(&mut self, value: Rvalue, exit: BlockId, holds: Option<&Var>) -> Result<Rvalue> {
        let (vars, end) = (self.temporaries("result", &value.ty)?, self.new_block());
        let line = std::mem::take(&mut self.line);
        self.assign_all(&vars, &value.parts);
        self.finish(Terminator::Goto(end), exit);
        let mut parts: Vec<Term> = vars.iter().map(|var| terms::zero(&var.sort)).collect();
        if let (true, [status]) = (self.out.traits.is_program, &mut parts[..]) {
            *status = terms::subtract(&Term::var(self.exit_status()), &Term::int(1));
        }
        self.assign_all(&vars, &parts);
        self.assign_all(holds.cloned().as_slice(), &[Term::bool(true)]);
        self.continue_at(end);
        self.line = line;
        Ok(Rvalue::of_vars(value.ty, &vars))
    }

    fn exit_status(&mut self) -> Var {
        let variables = &mut self.out.program.variables;
        self.out.exit.get_or_insert_with(|| variables.shared("exit_status", Sort::Int)).clone()
    }

    pub(super) fn exit(&mut self, code: &Rvalue) -> Result<()> {
        let code = status(&self.scalar(code, &Type::INT)?);
        let var = self.exit_status();
        self.set(&var, terms::add(&code, &Term::int(1)));
        let unreachable = self.new_block();
        self.leave(unreachable);
        Ok(())
    }

    /// Passes on an `exit` in the procedure that has just been called.
    pub(super) fn leave_after_exit(&mut self) {
        if self.unit.functions_mentioning("exit").next().is_some() {
            let (exited, returned) = (self.new_block(), self.new_block());
            let has_exited = terms::is_nonzero(&Term::var(self.exit_status()));
            self.fork(has_exited, exited, returned);
            self.leave(returned);
        }
    }

    /// Ends the procedure at hand, and goes on lowering in `next`.
    fn leave(&mut self, next: BlockId) {
        if self.clause.is_some() {
            self.check(Term::bool(false), Fault::Abort);
        }
        let exit = self.file.exit.filter(|_| self.procedure() == self.file.root);
        self.finish(exit.map_or(Terminator::Return, Terminator::Goto), next);
    }
}

/// What the shell sees.
fn status(code: &Term) -> Term {
    terms::modulo(code, &Term::int(256))
}
