//! The functions under comparison.

use super::call::Function;
use super::expression::Use;
use super::{File, Frame, Lowered, Lowering, Probe, Scope, Value};
use crate::c::Settings;
use crate::c::error::{Error, Result};
use crate::c::program::{BlockId, Exit, ProcedureId};
use crate::c::reader::{Preprocessing, Unit};
use crate::c::types::Type;
use crate::syntax::Source;
use crate::term::{Name, Sort};

pub struct Side {
    pub procedure: ProcedureId,
    /// The block that ends it, in which `value` is its result.
    pub end: BlockId,
    pub value: Value,
}

/// Lowers the named function of each file, over the same inputs. `leaders` gives, for each
/// parameter, the first that points into the same array; while it is empty, none overlap.
pub fn lower(
    functions: &[(&Source, &str)],
    settings: &Settings,
    probe: Probe,
    leaders: &[usize],
) -> Result<Lowered> {
    let library = Unit::read(
        &Source::new("<library>", include_str!("library.c")),
        None,
        &Preprocessing::default(),
    )?;
    let units = functions
        .iter()
        .map(|(source, _)| Unit::read(source, Some(&library), &settings.preprocessing));
    let units: Vec<Unit> = units.collect::<Result<_>>()?;
    let mut lowering = Lowering::new(&library, settings, probe, leaders);
    lowering.out.headers = units.iter().flat_map(|unit| unit.headers.clone()).collect();
    let mut entries = Vec::new();
    for (unit, (_, name)) in units.iter().zip(functions) {
        let node = unit.function(name).unwrap_or_else(|| Err(unit.missing_function(name)))?;
        entries.push((unit, Function { node, is_library: false }));
    }
    let result = lowering.declare_inputs(&entries)?;
    for (unit, function) in &entries {
        lowering.side(unit, *function, &result).map_err(|error| error.in_file(&unit.file))?;
    }
    if let Some(text) = &settings.precondition {
        let (unit, function) = entries[0];
        let unplaced = |error| Error { line: 0, ..error }.in_file("--pre");
        lowering.precondition(unit, function, text).map_err(unplaced)?;
    }
    Ok(lowering.out)
}

impl<'a> Lowering<'a> {
    fn new(library: &'a Unit, settings: &'a Settings, probe: Probe, leaders: &'a [usize]) -> Self {
        let mut out = Lowered::default();
        if probe == Probe::Output {
            let log = out.program.variables.declared("output", Sort::array(Sort::Real));
            out.program.variables.shared.insert(log.clone());
            out.output = Some(log);
        }
        let mut lowering = Self {
            out,
            settings,
            probe,
            leaders,
            library,
            library_scope: Scope::default(),
            unit: library,
            file: File::default(),
            frame: Frame::default(),
            block: 0,
            line: 0,
            common_globals: Default::default(),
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
        self.file = File { root: self.out.program.procedures.len(), ..File::default() };
        let root = self.new_procedure(name, Vec::new(), Vec::new());
        self.file.startup = self.out.program.procedures[root].entry;
        self.block = self.new_block_in(root);
        self.declare_file(unit);
        self.block = self.new_block_in(root);
        self.block
    }

    pub(super) fn close(&mut self, body: BlockId) -> Result<()> {
        self.finish(Exit::Return, self.block);
        self.finish_procedures()?;
        self.block = self.file.startup;
        self.continue_at(body);
        Ok(())
    }

    fn side(&mut self, unit: &'a Unit, function: Function<'a>, result: &Type) -> Result<()> {
        let body = self.open(unit, function.name());
        if unit.has_volatile {
            self.assume("only the code itself reads and changes `volatile` objects".into());
        }
        self.visit(function.node)?;
        let arguments = self.arguments(function)?;
        let (ty, vars) = self.invoke(function, arguments)?;
        let closing_brace = function.node.required("body")?.children().last();
        closing_brace.map(|brace| self.visit(brace)).transpose()?;
        let mut value = self.result(function.name(), ty, &vars, Use::Value);
        if matches!(result, Type::Real(_)) {
            value = self.convert(value, result)?;
        }
        self.out.sides.push(Side { procedure: self.file.root, end: self.block, value });
        self.close(body)
    }
}
