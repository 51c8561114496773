//! Transitions as rules: a symbol for each cut, whose arguments are the variables it needs.
//!
//! The guards of one symbol's rules are the branches of a decision tree, so exactly one applies.

mod congruence;
mod guards;
mod names;
mod needs;
mod twins;

use std::collections::{BTreeMap, BTreeSet};

use super::error::{Error, Line, Result};
use super::flow::{Check, CutGraph, Destination, Transition};
use super::program::{BlockId, ProcedureId, Program};
use super::terms;
use crate::system::{Rule, SourceLine};
use crate::term::{Sort, Substitution, Symbol, Term, Var};
pub use congruence::relax;
pub use names::{RuleNames, tidy};
use needs::Needs;
pub use twins::drop_twin;

/// What a test for errors says of a run that leaves what the rules model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unmodelled {
    Fails,
    Passes,
}

pub struct Root {
    pub procedure: ProcedureId,
    pub results: BTreeSet<Var>,
}

/// The constructors of the results of one shape. All errors are the one result `error`. Where a run
/// can leave what the rules model, they are `error(0)`, and such a run gives an `error(k)` that the
/// other side cannot give.
#[derive(Clone)]
struct Constructors {
    value: Symbol,
    error: Option<Symbol>,
}

pub struct RuleWriter<'a> {
    program: &'a Program,
    flow: &'a CutGraph<'a>,
    needs: Needs,
    names: RuleNames,
    /// The procedure whose call each such cut follows.
    callees: BTreeMap<BlockId, ProcedureId>,
    outcomes: BTreeMap<ProcedureId, Constructors>,
    /// The procedures that get symbols.
    written: BTreeSet<ProcedureId>,
    symbols: BTreeMap<BlockId, (Symbol, Vec<Var>)>,
    pub rules: Vec<Rule>,
}

impl<'a> RuleWriter<'a> {
    /// The roots take `parameters` whether they need them or not, and other `inputs` as needed.
    pub fn write(
        program: &'a Program,
        flow: &'a CutGraph,
        roots: &[Root],
        inputs: &[Var],
        parameters: &[Var],
        names: RuleNames,
    ) -> Result<Self> {
        let cuts: Vec<BlockId> =
            roots.iter().flat_map(|root| flow.cuts_from(root.procedure)).collect();
        let results = roots.iter().map(|root| (root.procedure, root.results.clone())).collect();
        let calls = cuts.iter().flat_map(|cut| flow.transitions(*cut)).filter_map(|t| match t.to {
            Destination::Call { callee, next, .. } => Some((next, callee)),
            _ => None,
        });
        let mut writer = Self {
            program,
            flow,
            needs: Needs::find(program, flow, &cuts, results),
            names,
            callees: calls.collect(),
            outcomes: BTreeMap::new(),
            written: BTreeSet::new(),
            symbols: BTreeMap::new(),
            rules: Vec::new(),
        };
        writer.declare_outcomes(&cuts);
        let cuts: Vec<BlockId> = cuts
            .into_iter()
            .filter(|cut| !writer.is_tail(*cut) && writer.forwarded(*cut).is_none())
            .collect();
        writer.written = cuts.iter().map(|cut| program.blocks[*cut].procedure).collect();
        cuts.iter().for_each(|cut| writer.declare(*cut, inputs, parameters));
        cuts.iter().try_for_each(|cut| writer.define(*cut))?;
        Ok(writer)
    }

    pub fn constructors(&self) -> impl Iterator<Item = Symbol> {
        self.outcomes
            .values()
            .flat_map(|outcome| outcome.error.iter().chain([&outcome.value]))
            .cloned()
    }

    /// The term that runs `root` on the inputs.
    pub fn start(&self, root: ProcedureId) -> Term {
        let entry = self.program.procedures[root].entry;
        match self.forwarded(entry) {
            Some((callee, arguments)) => {
                self.enter(self.program.procedures[callee].entry, arguments)
            }
            None => self.enter(entry, &Substitution::new()),
        }
    }

    /// A test that the result of `root` is no error. If that is a truth value, it must be true too.
    pub fn success(&mut self, root: ProcedureId, name: &str, unmodelled: Unmodelled) -> Term {
        let sort = self.outcomes[&root].value.result().clone();
        let (test, value) =
            (self.names.symbol(name, vec![sort], Sort::Bool), self.result(root, |var| var.into()));
        let holds =
            terms::and(value.args().iter().filter(|part| *part.sort() == Sort::Bool).cloned());
        let error = self.any_error(root).map(|error| {
            let site = error.args().first().filter(|_| unmodelled == Unmodelled::Passes);
            let passes = site.map_or(Term::bool(false), terms::is_nonzero);
            (error, passes)
        });
        for (result, truth) in [(value, holds)].into_iter().chain(error) {
            self.add(Term::app(&test, vec![result]), truth, Term::bool(true), None);
        }
        Term::app(&test, vec![self.start(root)])
    }

    /// The constructor of the results of `root`.
    pub fn value_of(&self, root: ProcedureId) -> Symbol {
        self.outcomes[&root].value.clone()
    }

    fn declare_outcomes(&mut self, cuts: &[BlockId]) {
        let can_fail = self.flow.checks(cuts).next().is_some();
        let can_escape = self.flow.checks(cuts).any(|check| check.fault.is_unmodelled());
        let mut by_shape: BTreeMap<Vec<Sort>, Constructors> = BTreeMap::new();
        for procedure in cuts.iter().map(|cut| self.program.blocks[*cut].procedure) {
            let shape: Vec<Sort> =
                self.returned(procedure).into_iter().map(|var| var.sort).collect();
            let number =
                if by_shape.is_empty() { String::new() } else { (by_shape.len() + 1).to_string() };
            let outcome = by_shape.entry(shape.clone()).or_insert_with(|| {
                let sort = Sort::user(&format!("Result{number}"));
                let site = if can_escape { vec![Sort::Int] } else { Vec::new() };
                let error = can_fail.then(|| self.names.symbol("error", site, sort.clone()));
                Constructors { value: self.names.symbol("return", shape, sort), error }
            });
            self.outcomes.insert(procedure, outcome.clone());
        }
    }

    fn returned(&self, procedure: ProcedureId) -> Vec<Var> {
        self.needs.returned(self.flow, procedure)
    }

    fn only_step(&self, cut: BlockId) -> Option<&'a Destination> {
        match self.flow.transitions(cut) {
            [only] if only.guard.as_bool() == Some(true) => Some(&only.to),
            _ => None,
        }
    }

    /// Whether all that happens after a call is that its results are returned.
    fn is_tail(&self, cut: BlockId) -> bool {
        let (Some(callee), Some(Destination::Return(values))) =
            (self.callees.get(&cut), self.only_step(cut))
        else {
            return false;
        };
        let own = self.returned(self.program.blocks[cut].procedure);
        own.iter().map(|var| values[var].clone()).eq(self.returned(*callee).iter().map(Term::from))
    }

    /// The call that is all there is to a root which is itself recursive.
    fn forwarded(&self, cut: BlockId) -> Option<(ProcedureId, &'a Substitution)> {
        let Destination::Call { callee, arguments, next, .. } = self.only_step(cut)? else {
            return None;
        };
        let (procedures, own) = (&self.program.procedures, self.program.blocks[cut].procedure);
        let is_entry = self.program.is_root(own) && procedures[own].entry == cut;
        (is_entry && procedures[own].name == procedures[*callee].name && self.is_tail(*next))
            .then_some((*callee, arguments))
    }

    fn stem(&self, id: ProcedureId) -> String {
        let own = &self.program.procedures[id];
        let others = self.written.iter().copied().filter(|other| *other != id);
        let namesakes: Vec<ProcedureId> =
            others.filter(|other| self.program.procedures[*other].name == own.name).collect();
        let mut roots = namesakes.iter().map(|other| self.program.procedures[*other].root);
        let side = match roots.clone().find(|root| *root != own.root) {
            Some(other) if own.root < other => "left_",
            Some(_) => "right_",
            None => "",
        };
        let is_inner = id != own.root && roots.any(|root| root == own.root);
        format!("{side}{}{}", own.name, if is_inner { "_rec" } else { "" })
    }

    fn declare(&mut self, cut: BlockId, inputs: &[Var], parameters: &[Var]) {
        let block = &self.program.blocks[cut];
        let (procedure, mut name) =
            (&self.program.procedures[block.procedure], self.stem(block.procedure));
        let mut vars: Vec<Var> = self.needs.at(cut).cloned().collect();
        let mut sorts = Vec::new();
        if cut == procedure.entry && self.program.is_root(block.procedure) {
            vars = inputs
                .iter()
                .filter(|var| parameters.contains(var) || vars.contains(var))
                .cloned()
                .collect();
        } else if let Some(callee) = self.callees.get(&cut) {
            name += &format!("_after_{}", self.program.procedures[*callee].name);
            vars.retain(|var| !self.flow.outputs(*callee).contains(var));
            sorts.push(self.outcomes[callee].value.result().clone());
        } else if self.flow.loops.contains_key(&cut) {
            let is_inlined = block.function != procedure.name;
            name += &if is_inlined {
                format!("_{}_loop", block.function.trim_start_matches('_'))
            } else {
                "_loop".into()
            };
        } else if cut != procedure.entry {
            name += &format!("_line{}", block.line);
        }
        sorts.splice(..0, vars.iter().map(|var| var.sort.clone()));
        let symbol =
            self.names.symbol(&name, sorts, self.outcomes[&block.procedure].value.result().clone());
        self.symbols.insert(cut, (symbol, vars));
    }

    /// The symbol of `cut` on these values, and then on the result of the call before it.
    fn resume(&self, cut: BlockId, values: &Substitution, result: Option<Term>) -> Term {
        let (symbol, vars) = &self.symbols[&cut];
        let arguments = vars.iter().map(|var| values.get(var).cloned().unwrap_or(var.into()));
        Term::app(symbol, arguments.chain(result).collect())
    }

    fn enter(&self, cut: BlockId, values: &Substitution) -> Term {
        self.resume(cut, values, None)
    }

    fn result(&self, procedure: ProcedureId, value: impl Fn(&Var) -> Term) -> Term {
        Term::app(
            &self.outcomes[&procedure].value,
            self.returned(procedure).iter().map(value).collect(),
        )
    }

    fn error(&self, procedure: ProcedureId, site: Term) -> Option<Term> {
        let error = self.outcomes[&procedure].error.as_ref()?;
        Some(Term::app(error, error.params().iter().map(|_| site.clone()).collect()))
    }

    fn any_error(&self, procedure: ProcedureId) -> Option<Term> {
        self.error(procedure, Term::var(Var::new("~ site", Sort::Int)))
    }

    fn define(&mut self, cut: BlockId) -> Result<()> {
        let (procedure, line) = (self.program.blocks[cut].procedure, self.program.blocks[cut].line);
        let (callee, unchanged) = (self.callees.get(&cut).copied(), Substitution::new());
        let left = self.resume(
            cut,
            &unchanged,
            callee.map(|callee| self.result(callee, |var| var.into())),
        );
        for transition in self.flow.transitions(cut) {
            if let Some(check) = transition.unsupported() {
                return Err(
                    Error::unsupported(check.line, &check.fault).in_file(self.program.file_of(cut))
                );
            }
            self.transition(cut, &left, transition);
        }
        if self.flow.transitions(cut).is_empty() {
            // The callee never returns, but its result sort has this constructor.
            let anything = self.result(procedure, |var| terms::zero(&var.sort));
            self.add(left, anything, Term::bool(true), self.source(cut, line));
        }
        if let Some((inner, outer)) =
            callee.and_then(|callee| self.any_error(callee)).zip(self.any_error(procedure))
        {
            self.add(
                self.resume(cut, &unchanged, Some(inner)),
                outer,
                Term::bool(true),
                self.source(cut, line),
            );
        }
        Ok(())
    }

    fn transition(
        &mut self,
        cut: BlockId,
        left: &Term,
        Transition { guard, line, to }: &Transition,
    ) {
        let procedure = self.program.blocks[cut].procedure;
        let right = match to {
            Destination::Jump(next, values) => self.enter(*next, values),
            Destination::Return(values) => self.result(procedure, |var| values[var].clone()),
            Destination::Call { callee, arguments, next, kept } => {
                let call = self.enter(self.program.procedures[*callee].entry, arguments);
                if self.is_tail(*next) { call } else { self.resume(*next, kept, Some(call)) }
            }
            Destination::Failure(checks) => return self.failure(cut, left, guard.clone(), checks),
        };
        // The rule that enters a loop gives it the line by which people name it.
        let line = match to {
            Destination::Jump(next, _) if *next != cut && self.flow.loops.contains_key(next) => {
                self.program.blocks[*next].line
            }
            _ => *line,
        };
        self.add(left.clone(), right, guard.clone(), self.source(cut, line));
    }

    fn failure(&mut self, cut: BlockId, left: &Term, mut guard: Term, checks: &[Check]) {
        let procedure = self.program.blocks[cut].procedure;
        let escapes = |check: &Check| check.fault.is_unmodelled();
        for group in checks.chunk_by(|a, b| escapes(a) == escapes(b)) {
            let (all_hold, line) =
                (terms::and(group.iter().map(|c| c.condition.clone())), &group[0].line);
            let site = if escapes(&group[0]) { self.program.procedures[procedure].root } else { 0 };
            let error = self.error(procedure, Term::int(site));
            let error = error.expect("a program with checks has errors");
            self.add(
                left.clone(),
                error,
                terms::and([guard.clone(), terms::not(&all_hold)]),
                self.source(cut, *line),
            );
            guard = terms::and([guard, all_hold]);
        }
    }

    fn source(&self, cut: BlockId, line: Line) -> Option<SourceLine> {
        (line > 0).then(|| SourceLine { file: self.program.file_of(cut).clone(), line })
    }

    fn add(&mut self, left: Term, right: Term, guard: Term, source: Option<SourceLine>) {
        let renaming = self.names.renaming(left.subterms().filter_map(Term::as_var));
        let [left, right, guard] =
            [left, right, guard].map(|term| tidy(&term.substitute(&renaming)));
        self.rules.push(Rule { source, ..Rule::new(left, right, guard) });
    }
}
