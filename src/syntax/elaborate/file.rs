//! The signature, rules and goals of a whole file.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::build::Builder;
use super::constants::{self, Constants};
use super::infer::{Entry, Inference, Typed, is_built_in};
use super::sorts::Slot;
use super::{check_sides, has_no_namesake, inspects_results, place_of, slips, to_rule};
use crate::syntax::error::{Fault, Parsed, Span, closest};
use crate::syntax::tree::{
    Declaration, Draft, Form, Phrase, Question, Statement, applied_variable,
};
use crate::system::{Problem, Query, Rule, Runs, System};
use crate::term::{Name, Op, Sort, Symbol};

/// The most nodes in all terms of a file, once its abbreviations are written out.
const MAX_NODES: usize = 16_000_000;

pub fn problem(draft: &mut Draft) -> Parsed<Problem> {
    check_size(draft)?;
    let constants =
        if draft.declarations.is_empty() { guess_constants(draft)? } else { Constants::new() };
    if let Some(first) = constants.values().min_by_key(|span| span.start) {
        let names = constants.keys().map(|name| format!("`{name}`")).join(", ");
        let note = Fault::new(first, format!("read as constants, not variables: {names}"));
        draft.warnings.push(note.help("a SIGNATURE section settles this"));
    }
    let mut file = File::new(draft, constants)?;
    let rules: Vec<_> = draft.rules.iter().map(|rule| file.rule(rule)).try_collect()?;
    let goals: Vec<_> =
        draft.question.goals().iter().map(|goal| file.statement(goal)).try_collect()?;
    let signature = file.signature(draft.has_one_sort)?;
    file.check_namesakes(&signature)?;
    let mut builder = Builder { sorts: &mut file.inference.sorts, signature: &signature };
    let rules = rules.into_iter().zip(&draft.rules).map(|(typed, written)| {
        let equation = builder.equation(&typed)?;
        slips::check_comments(written, &equation)?;
        let rule = to_rule(equation, written)?;
        check_rule(&rule, written, &signature).map(|()| rule)
    });
    let system = System::new(signature.symbols().cloned(), rules.try_collect()?);
    let query = match &draft.question {
        Question::Missing | Question::Unanswered(_) => Query::Missing,
        Question::Termination => Query::Termination,
        Question::Confluence => Query::Confluence,
        Question::Equivalence(written) => {
            let goals = goals.iter().zip(written).map(|(typed, written)| {
                let goal = builder.equation(typed)?;
                slips::check_comments(written, &goal)?;
                check_sides(&goal, written, &signature, &BTreeSet::new()).map(|()| goal)
            });
            Query::Equivalence(goals.try_collect()?)
        }
    };
    let runs = Runs { entrypoint: entrypoint(draft, &system)?, relative: draft.relative.clone() };
    draft.warnings.extend(slips::misspelt_sorts(&draft.declarations, &system));
    Ok(Problem { unsupported: draft.unsupported.clone(), runs, ..Problem::new(system, query) })
}

fn entrypoint(draft: &Draft, system: &System) -> Parsed<Option<Symbol>> {
    let symbol = |(name, span): &(Name, Span)| {
        system.symbol(name).cloned().ok_or_else(|| {
            let fault = Fault::new(span, format!("unknown symbol `{name}`"));
            fault.suggest(name, system.symbols().map(Symbol::name))
        })
    };
    draft.entrypoint.as_ref().map(symbol).transpose()
}

fn check_size(draft: &Draft) -> Parsed<()> {
    let mut total = 0;
    for statement in draft.rules.iter().chain(draft.question.goals()) {
        total += statement.left.size() + statement.right.size() + statement.constraint.size();
        if total > MAX_NODES {
            let message = format!("the terms up to here have more than {MAX_NODES} parts");
            return Err(Fault::new(&statement.left.span, message));
        }
    }
    Ok(())
}

/// A name that a rule brings in from nowhere is a constant, unless it has a built-in sort.
fn guess_constants(draft: &Draft) -> Parsed<Constants> {
    let mut found = constants::in_patterns(&draft.rules);
    let logical = constants::logical_names(&draft.rules);
    let mut file = File::new(draft, found.clone())?;
    let mut candidates = Vec::new();
    for rule in &draft.rules {
        file.rule(rule)?;
        for (name, span) in constants::unbound(rule).filter(|(name, _)| !logical.contains(name)) {
            candidates.extend(file.inference.variables.get(name).map(|slot| (name, span, *slot)));
        }
    }
    for goal in draft.question.goals() {
        file.statement(goal)?;
    }
    let sorts = &mut file.inference.sorts;
    for (name, span, slot) in candidates {
        if !file.inference.entries.contains_key(name)
            && (sorts.is_unknown(slot) || !sorts.resolve(slot).is_theory())
        {
            found.entry(name.clone()).or_insert(span.clone());
        }
    }
    Ok(found)
}

struct File<'a> {
    inference: Inference<'a>,
    defined: FxHashSet<&'a Name>,
    /// Symbols that were never declared, each with a place where it is used.
    undeclared: BTreeMap<Name, Span>,
    taken_sorts: BTreeSet<&'a Sort>,
    /// The names that some left side applies to arguments.
    matched: FxHashSet<&'a Name>,
    /// Calls that have the name of a variable of their rule, with that variable's sort.
    namesakes: Vec<(&'a Name, &'a Phrase, Slot)>,
}

impl<'a> File<'a> {
    fn new(draft: &'a Draft, constants: Constants) -> Parsed<Self> {
        let roots =
            || draft.rules.iter().filter_map(|rule| Some((&rule.left.word()?.text, &rule.left)));
        let declared_sorts = draft.declarations.iter().flat_map(|declaration| &declaration.sorts);
        let mut file = Self {
            inference: Inference::default(),
            defined: roots().map(|(name, _)| name).collect(),
            undeclared: BTreeMap::new(),
            matched: (draft.rules.iter().flat_map(|rule| rule.left.nodes()))
                .filter_map(|node| Some(&node.word().filter(|_| !node.args.is_empty())?.text))
                .collect(),
            namesakes: Vec::new(),
            taken_sorts: declared_sorts
                .flat_map(|(params, result)| params.iter().chain([result]))
                .collect(),
        };
        draft.declarations.iter().try_for_each(|declaration| file.declare(declaration))?;
        let has_signature = !draft.declarations.is_empty();
        for (name, left) in roots() {
            let is_literal = name.parse::<bool>().is_ok();
            let is_variable = has_signature && left.bare_name().is_some();
            if file.inference.entries.contains_key(name)
                || is_literal
                || is_variable
                || has_signature && is_built_in(name)
            {
                continue;
            }
            // A rule may define a symbol that the signature leaves out, unless it looks misspelt.
            let declared = draft.declarations.iter().map(|declaration| &*declaration.word.text);
            if file.undeclared.len() > 100 || name.len() < 3 || closest(name, declared).is_none() {
                file.introduce(name, &left.span);
            }
        }
        if !has_signature {
            constants.iter().for_each(|(name, span)| file.introduce(name, span));
            let in_goals = draft
                .question
                .goals()
                .iter()
                .flat_map(Statement::nodes)
                .filter(|node| node.args.is_empty());
            for node in draft.rules.iter().flat_map(Statement::nodes).chain(in_goals) {
                if let Form::Call(word) = &node.form
                    && (word.quoted || !is_built_in(&word.text))
                {
                    file.introduce(&word.text, &node.span);
                }
            }
        }
        file.fix_arities(draft);
        Ok(file)
    }

    fn introduce(&mut self, name: &Name, span: &Span) {
        if !self.inference.entries.contains_key(name) {
            let entry = Entry { params: None, result: self.inference.sorts.unknown() };
            self.inference.entries.insert(name.clone(), entry);
            self.undeclared.insert(name.clone(), span.clone());
        }
    }

    /// A symbol without sorts takes its arity from its first call, not from a variable of its name.
    fn fix_arities(&mut self, draft: &Draft) {
        let Inference { entries, sorts, .. } = &mut self.inference;
        if entries.values().all(|entry| entry.params.is_some()) {
            return;
        }
        for node in draft.rules.iter().chain(draft.question.goals()).flat_map(Statement::nodes) {
            if let Form::Call(word) = &node.form
                && let Some(entry) = entries.get_mut(&word.text)
            {
                entry
                    .params
                    .get_or_insert_with(|| node.args.iter().map(|_| sorts.unknown()).collect());
            }
        }
    }

    fn declare(&mut self, Declaration { word, sorts, span }: &Declaration) -> Parsed<()> {
        let name = &word.text;
        if self.is_built_in_repeated(name, sorts) && !word.quoted {
            return Ok(());
        }
        if word.quoted && is_built_in(name) {
            self.inference.hidden.insert(name.clone());
        }
        let entry = match sorts {
            Some((params, result)) => {
                self.inference.entry_for(&Symbol::new(name, params.clone(), result.clone()))
            }
            None if self.inference.entries.contains_key(name) => return Ok(()),
            None => Entry { params: None, result: self.inference.sorts.unknown() },
        };
        if let Some(Entry { params: Some(params), result }) =
            self.inference.entries.insert(name.clone(), entry)
        {
            let earlier = &mut self.inference.sorts;
            let earlier = (
                params.iter().map(|slot| earlier.resolve(*slot)).collect(),
                earlier.resolve(result),
            );
            if Some(&earlier) != sorts.as_ref() {
                return Err(Fault::new(
                    span,
                    format!("`{name}` is declared again, with other sorts"),
                ));
            }
        }
        Ok(())
    }

    /// Ctrl's files may list the theory's own symbols among theirs.
    fn is_built_in_repeated(&self, name: &Name, sorts: &Option<(Vec<Sort>, Sort)>) -> bool {
        use Op::{Abs, Allocate, Correspond, Ite, Nonzero, Not, Select, Size, Store};
        let is_ctrls = |op: &Op| {
            matches!(op, Not | Ite | Abs | Size | Select | Store | Allocate | Nonzero | Correspond)
        };
        let op = Op::called(name).filter(is_ctrls);
        let literal = match name.parse::<bool>() {
            Ok(_) => Some(Sort::Bool),
            Err(_) => name.parse::<i128>().ok().map(|_| Sort::Int),
        };
        !self.defined.contains(name)
            && match (sorts, op) {
                (None, op) => op.is_some() || literal.is_some(),
                (Some((params, result)), Some(op)) => {
                    op.result_sort(&params.iter().collect_vec()).as_ref() == Some(result)
                }
                (Some((params, result)), None) => {
                    params.is_empty() && literal.as_ref() == Some(result)
                }
            }
    }

    fn statement(&mut self, statement: &Statement) -> Parsed<[Typed; 3]> {
        self.inference.variables = Default::default();
        self.inference.statement(statement)
    }

    fn rule(&mut self, rule: &'a Statement) -> Parsed<[Typed; 3]> {
        let namesakes = slips::applied_namesakes(rule).collect_vec();
        let is_only_applied =
            |name: &Name| self.undeclared.contains_key(name) && !self.matched.contains(name);
        if let Some((name, call)) = namesakes.iter().find(|(name, _)| is_only_applied(name)) {
            return Err(applied_variable(name, &call.span));
        }
        let typed = self.statement(rule)?;
        let Inference { entries, variables, .. } = &self.inference;
        let namesakes = namesakes.into_iter().filter(|(name, _)| entries.contains_key(*name));
        self.namesakes
            .extend(namesakes.filter_map(|(name, call)| Some((name, call, *variables.get(name)?))));
        Ok(typed)
    }

    /// A variable may share a symbol's name, but one that can hold no data was meant as the function.
    fn check_namesakes(&mut self, signature: &System) -> Parsed<()> {
        for (name, call, slot) in &self.namesakes {
            let sort = self.inference.sorts.resolve(*slot);
            let is_built = |symbol: &Symbol| *symbol.result() == sort;
            let is_open = self.inference.sorts.is_unknown(*slot);
            if is_open || !sort.is_theory() && !signature.symbols().any(is_built) {
                return Err(applied_variable(name, &call.span));
            }
        }
        Ok(())
    }

    /// Constructors whose sort is still open get a new one, and all other open sorts are `Int`.
    fn signature(&mut self, has_one_sort: bool) -> Parsed<System> {
        let Inference { entries, sorts, .. } = &mut self.inference;
        let used = entries
            .iter()
            .filter_map(|(name, entry)| Some((name, entry.params.as_ref()?, entry.result)));
        let used = used.sorted_by_key(|(name, ..)| *name).collect_vec();
        let mut new_sorts = (1..)
            .map(|n: usize| Sort::user(&if n == 1 { "Data".into() } else { format!("Data{n}") }))
            .filter(|sort| !self.taken_sorts.contains(sort));
        for (name, _, result) in used.iter().filter(|(name, ..)| !self.defined.contains(name)) {
            if sorts.is_unknown(*result) {
                let new = sorts.known(&new_sorts.next().unwrap_or(Sort::Int));
                let sharing = if has_one_sort { used.as_slice() } else { &[] };
                let all = sharing.iter().flat_map(|(_, params, last)| params.iter().chain([last]));
                for slot in all.chain([result]) {
                    if sorts.is_unknown(*slot) {
                        sorts.unify(*slot, new);
                    }
                }
            }
            let sort = sorts.resolve(*result);
            if let Some(span) = self.undeclared.get(*name).filter(|_| sort.is_theory()) {
                return Err(Fault::new(
                    span,
                    format!("`{name}` has no rules, but stands where sort {sort} is needed"),
                )
                .help("give it rules, or declare it in a SIGNATURE section")
                .suggest(name, self.defined.iter().map(|name| &***name)));
            }
        }
        let symbols = used.into_iter().map(|(name, params, result)| {
            let params = params.iter().map(|slot| sorts.resolve(*slot)).collect();
            Symbol::new(name, params, sorts.resolve(result))
        });
        Ok(System::new(symbols, Vec::new()))
    }
}

fn check_rule(rule: &Rule, written: &Statement, signature: &System) -> Parsed<()> {
    let names = || signature.symbols().map(Symbol::name);
    if let Some(var) = rule.left.as_var() {
        return Err(Fault::new(&written.left.span, "the left side of a rule cannot be a variable")
            .help(format!("if `{var}` is a constant, declare it"))
            .suggest(&var.name, names()));
    }
    if rule.left.as_value().is_some() {
        return Err(Fault::new(&written.left.span, "the left side of a rule cannot be a value"));
    }
    for (side, node) in [(&rule.left, &written.left), (&rule.right, &written.right)] {
        if side.subterms().any(inspects_results) {
            return Err(Fault::new(
                &node.span,
                "a rule cannot compare or take apart terms of a declared sort",
            )
            .help("match on the constructors on the left side"));
        }
    }
    let bound = rule.left.vars();
    for var in rule.right.vars().difference(&bound) {
        let span = || place_of(&var.name, &written.right);
        if signature.symbol(&var.name).is_some() && !rule.guard.mentions(var) {
            has_no_namesake(var, &span(), signature)?;
        }
        if !var.sort.is_theory() {
            let message =
                format!("`{var}` is not on the left side, and sort {} has no values", var.sort);
            let constants =
                signature.symbols().filter(|symbol| symbol.params().is_empty()).map(Symbol::name);
            return Err(Fault::new(&span(), message)
                .help("if it is a constant, declare it")
                .suggest(&var.name, constants.chain(bound.iter().map(|var| &*var.name))));
        }
    }
    Ok(())
}
