//! The symbols of a whole file, and the sorts in its rules and goals.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

use super::constants::{self, Constants};
use super::generalise::general_symbol;
use super::infer::{Entry, Generality, Inference, Meaning, Typed, is_built_in};
use super::slips;
use super::sort_names::SortNames;
use super::sorts::{Slot, Sorts};
use crate::syntax::error::{Fault, Parsed, Span, closest};
use crate::syntax::tree::{
    Declaration, Draft, Form, Language, Phrase, Statement, applied_variable,
};
use crate::system::Role;
use crate::term::{Name, Op, Shape, Sort, Symbol};

/// A file whose sorts are all known.
pub struct Inferred {
    pub symbols: Vec<(Role, Symbol)>,
    pub rules: Vec<[Typed; 3]>,
    /// The goals, and then the assumptions.
    pub claims: Vec<[Typed; 3]>,
    pub sorts: Sorts,
    pub warning: Option<Fault>,
}

pub fn infer(draft: &Draft, is_generic: bool) -> Parsed<Inferred> {
    let constants = guess_constants(draft, is_generic)?;
    let warning = constants.values().min_by_key(|span| span.start).map(|first| {
        let names = constants.keys().map(|name| format!("`{name}`")).join(", ");
        let note = Fault::new(first, format!("read as constants, not variables: {names}"));
        note.help("a SIGNATURE section settles this")
    });
    let mut file = FileInference::new(draft, constants, is_generic)?;
    let rules = match is_generic {
        true => file.rules_by_group()?,
        false => draft.rules.iter().map(|rule| file.rule(rule)).try_collect()?,
    };
    rules.iter().try_for_each(|rule| file.require_determined(rule))?;
    let claims = draft.goals().chain(&draft.assumptions).map(|claim| {
        let typed = file.statement(claim)?;
        file.require_determined(&typed)?;
        if is_generic {
            file.settle_constructors(typed.iter())?;
            file.inference.leave_general(&typed);
        }
        Ok(typed)
    });
    let claims = claims.try_collect()?;
    let symbols = file.symbols()?;
    file.check_namesakes(&symbols)?;
    Ok(Inferred { symbols, rules, claims, sorts: file.inference.sorts, warning })
}

/// The rules of the files that come before any with declarations. Their constructors are inferred.
fn undeclared_rules(draft: &Draft) -> &[Statement] {
    let declares = |declaration: &&Declaration| declaration.role != Some(Role::Unknown);
    let first = draft.declarations.iter().find(declares);
    let end = first.map_or(usize::MAX, |first| draft.file_start(first.span.start));
    &draft.rules[..draft.rules.partition_point(|rule| rule.left.span.start < end)]
}

/// A name that a rule brings in from nowhere is a constant, unless it has a built-in sort.
fn guess_constants(draft: &Draft, is_generic: bool) -> Parsed<Constants> {
    let rules = undeclared_rules(draft);
    if rules.is_empty() {
        return Ok(Constants::new());
    }
    let (mut found, logical) = (constants::in_patterns(rules), constants::logical_names(rules));
    let mut file = FileInference::new(draft, found.clone(), is_generic)?;
    let mut candidates = Vec::new();
    // This pass gives each symbol one sort, which a generic file need not do with.
    let tolerate =
        |outcome: Parsed<[Typed; 3]>| if is_generic { Ok(()) } else { outcome.map(drop) };
    for rule in rules {
        tolerate(file.rule(rule))?;
        for (name, span) in constants::unbound(rule).filter(|(name, _)| !logical.contains(name)) {
            candidates.extend(file.inference.variables.get(name).map(|slot| (name, span, *slot)));
        }
    }
    for goal in draft.goals() {
        tolerate(file.statement(goal))?;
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

struct FileInference<'a> {
    draft: &'a Draft,
    inference: Inference<'a>,
    defined: FxHashSet<&'a Name>,
    /// Symbols that were never declared, each with a place where it is used.
    undeclared: BTreeMap<Name, Span>,
    taken_sorts: BTreeSet<Sort>,
    /// The number in the name of the latest sort that was made up.
    new_sorts: usize,
    /// The names that some left side applies to arguments.
    matched: FxHashSet<&'a Name>,
    /// Calls that have the name of a variable of their rule, with that variable's sort.
    namesakes: Vec<(&'a Name, &'a Phrase, Slot)>,
}

impl<'a> FileInference<'a> {
    fn new(draft: &'a Draft, constants: Constants, is_generic: bool) -> Parsed<Self> {
        let declared_sorts = || draft.declarations.iter().flat_map(Declaration::all_sorts);
        let mut file = Self {
            draft,
            inference: Inference::default(),
            defined: draft.rules.iter().filter_map(|rule| Some(&rule.left.word()?.text)).collect(),
            undeclared: BTreeMap::new(),
            matched: (draft.rules.iter().flat_map(|rule| rule.left.nodes()))
                .filter_map(|node| Some(&node.word().filter(|_| !node.args.is_empty())?.text))
                .collect(),
            namesakes: Vec::new(),
            taken_sorts: declared_sorts().cloned().collect(),
            new_sorts: 0,
        };
        file.inference.generality = is_generic.then(|| generality(draft));
        draft.declarations.iter().try_for_each(|declaration| file.declare(declaration))?;
        file.introduce_roots()?;
        constants.iter().for_each(|(name, span)| file.introduce(name, span));
        file.introduce_constructors();
        file.fix_arities();
        Ok(file)
    }

    fn introduce_roots(&mut self) -> Parsed<()> {
        let (draft, is_generic) = (self.draft, self.inference.generality.is_some());
        let declared = || draft.declarations.iter().map(|declaration| &*declaration.word.text);
        let roles: BTreeMap<&Name, Role> =
            draft.declarations.iter().filter_map(|d| Some((&d.word.text, d.role?))).collect();
        let (undeclared, mut homes) = (undeclared_rules(draft).len(), BTreeMap::new());
        for (index, left) in draft.rules.iter().map(|rule| &rule.left).enumerate() {
            let Some(name) = left.word().map(|word| &word.text) else { continue };
            let refuse = |what: &str| Err(Fault::new(&left.span, format!("`{name}` {what}")));
            let home = draft.file_start(left.span.start);
            match roles.get(name) {
                Some(Role::Constructor) => return refuse("is a constructor, so it has no rules"),
                Some(Role::Unknown) => return refuse("is unknown, so it has no rules"),
                _ if *homes.entry(name).or_insert(home) != home => {
                    return refuse("is already defined in an included file; choose another name");
                }
                _ => {}
            }
            let has_signature = index >= undeclared && !is_generic;
            let is_variable = has_signature && left.bare_name().is_some();
            if name.parse::<bool>().is_ok() || is_variable || has_signature && is_built_in(name) {
                continue;
            }
            // A rule may define a symbol that the signature leaves out, unless it looks misspelt.
            let is_misspelt = || name.len() >= 3 && closest(name, declared()).is_some();
            let is_new = !self.inference.entries.contains_key(name);
            if is_new && (!has_signature || self.undeclared.len() > 100 || !is_misspelt()) {
                self.introduce(name, &left.span);
            }
        }
        Ok(())
    }

    /// Where nothing is declared, whatever is applied and has no rules builds data.
    fn introduce_constructors(&mut self) {
        let (draft, is_generic) = (self.draft, self.inference.generality.is_some());
        let rules = undeclared_rules(draft);
        for rule in rules {
            let variables =
                slips::applied_namesakes(rule).filter(|_| is_generic).map(|(name, _)| name);
            let variables: BTreeSet<&Name> = variables.collect();
            let is_symbol =
                |node: &&Phrase| node.word().is_none_or(|word| !variables.contains(&word.text));
            rule.nodes().filter(is_symbol).for_each(|node| self.introduce_call(node));
        }
        if draft.declarations.iter().all(|declaration| declaration.role == Some(Role::Unknown)) {
            let in_goals =
                draft.goals().flat_map(Statement::nodes).filter(|node| node.args.is_empty());
            in_goals.for_each(|node| self.introduce_call(node));
        }
    }

    fn introduce_call(&mut self, node: &Phrase) {
        if let Form::Call(word) = &node.form
            && (word.quoted || !is_built_in(&word.text))
        {
            self.introduce(&word.text, &node.span);
        }
    }

    fn introduce(&mut self, name: &Name, span: &Span) {
        if !self.inference.entries.contains_key(name) {
            let entry = Entry::new(None, self.inference.sorts.unknown());
            let visible_from = self.draft.file_start(span.start);
            self.inference.entries.insert(name.clone(), Entry { visible_from, ..entry });
            self.undeclared.insert(name.clone(), span.clone());
        }
    }

    /// A symbol without sorts takes its arity from its first call, not from a variable of its name.
    fn fix_arities(&mut self) {
        let (draft, Inference { entries, sorts, generality, .. }) =
            (self.draft, &mut self.inference);
        if entries.values().all(|entry| entry.params.is_some()) {
            return;
        }
        // Where calls may be partial, a function's own rules count first.
        let lefts = draft.rules.iter().filter(|_| generality.is_some()).map(|rule| &*rule.left);
        let calls = draft.statements().flat_map(Statement::nodes);
        for node in lefts.chain(calls.filter(|node| matches!(node.form, Form::Call(_)))) {
            if let Some(entry) = node.word().and_then(|word| entries.get_mut(&word.text))
                && entry.visible_from <= node.span.start
            {
                entry
                    .params
                    .get_or_insert_with(|| node.args.iter().map(|_| sorts.unknown()).collect());
            }
        }
    }

    fn declare(&mut self, declaration: &Declaration) -> Parsed<()> {
        let Declaration { word, sorts, role, span } = declaration;
        let name = &word.text;
        if role.is_none() && self.is_built_in_repeated(name, sorts) && !word.quoted {
            return Ok(());
        }
        if word.quoted && is_built_in(name) {
            self.inference.hidden.insert(name.clone());
        }
        let mut entry = match sorts {
            Some((params, result)) => {
                self.inference.entry_for(&Symbol::new(name, params.clone(), result.clone()))
            }
            None if self.inference.entries.contains_key(name) => return Ok(()),
            None => Entry::new(None, self.inference.sorts.unknown()),
        };
        entry.visible_from = self.draft.file_start(span.start);
        if let Some((generality, (params, result))) =
            self.inference.generality.as_ref().zip(sorts.as_ref())
        {
            declaration.all_sorts().try_for_each(|sort| generality.sorts.check(sort, span))?;
            entry.general = Some(match role {
                Some(Role::Constructor) => Symbol::instance(
                    name,
                    result.args().into(),
                    params.clone(),
                    result.clone(),
                    Shape::Plain,
                ),
                _ => general_symbol(name, params, result),
            });
        }
        let Some(Entry { params: Some(params), result, .. }) =
            self.inference.entries.insert(name.clone(), entry)
        else {
            return Ok(());
        };
        let earlier = &mut self.inference.sorts;
        let earlier =
            (params.iter().map(|slot| earlier.resolve(*slot)).collect(), earlier.resolve(result));
        match (Some(&earlier) == sorts.as_ref(), role) {
            (true, None) => Ok(()),
            (true, Some(_)) => Err(Fault::new(span, format!("`{name}` is declared again"))),
            (false, _) => {
                Err(Fault::new(span, format!("`{name}` is declared again, with other sorts")))
            }
        }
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

    /// Infers each group of mutually recursive functions before the functions that use it.
    fn rules_by_group(&mut self) -> Parsed<Vec<[Typed; 3]>> {
        let rules = &self.draft.rules;
        let is_open = |name: &&Name| {
            self.defined.contains(name)
                && self.inference.entries.get(*name).is_some_and(|e| e.general.is_none())
        };
        let root = |index: &usize| rules[*index].left.word().map(|word| &word.text).filter(is_open);
        let by_root = (0..rules.len()).into_group_map_by(root);
        let mut graph = DiGraphMap::<&Name, ()>::new();
        for (index, rule) in rules.iter().enumerate() {
            let Some(caller) = root(&index) else { continue };
            let variables: BTreeSet<&Name> =
                rule.left.nodes().skip(1).filter_map(Phrase::bare_name).collect();
            let is_visible =
                |name: &Name| self.inference.entries[name].visible_from <= rule.left.span.start;
            let used = rule.nodes().filter_map(|node| Some(&node.word()?.text)).filter(is_open);
            graph.add_node(caller);
            graph.extend(
                used.filter(|name| !variables.contains(name) && is_visible(name))
                    .map(|callee| (caller, callee)),
            );
        }
        let mut typed = BTreeMap::new();
        for group in petgraph::algo::tarjan_scc(&graph) {
            let own = group.iter().flat_map(|name| &by_root[&Some(*name)]).sorted().collect_vec();
            for index in &own {
                typed.insert(**index, self.rule(&rules[**index])?);
            }
            let parts = || own.iter().flat_map(|index| &typed[*index]);
            self.settle_constructors(parts())?;
            self.inference.generalise(&group, parts());
        }
        for index in by_root.get(&None).into_iter().flatten() {
            let rule = self.rule(&rules[*index])?;
            self.settle_constructors(rule.iter())?;
            typed.insert(*index, rule);
        }
        Ok(typed.into_values().collect())
    }

    fn rule(&mut self, rule: &'a Statement) -> Parsed<[Typed; 3]> {
        if self.inference.generality.is_some() {
            self.inference.variables = Default::default();
            return self.inference.rule(rule);
        }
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
    fn check_namesakes(&mut self, symbols: &[(Role, Symbol)]) -> Parsed<()> {
        for (name, call, slot) in &self.namesakes {
            let sort = self.inference.sorts.resolve(*slot);
            let is_built = |(_, symbol): &(Role, Symbol)| *symbol.result() == sort;
            let is_open = self.inference.sorts.is_unknown(*slot);
            if is_open || !sort.is_theory() && !symbols.iter().any(is_built) {
                return Err(applied_variable(name, &call.span));
            }
        }
        Ok(())
    }

    /// An unknown function may differ from sort to sort, so a guess here could change the problem.
    fn require_determined(&mut self, statement: &[Typed; 3]) -> Parsed<()> {
        let mut parts = statement.iter().filter(|_| self.draft.states_sorts).flat_map(Typed::parts);
        match parts.find(|part| self.inference.sorts.has_unknown_part(part.slot)) {
            Some(open) => Err(Fault::new(&open.span, "the sort of this term is not determined")
                .help("state it with `as`, as in `(as nil (List Int))`")),
            None => Ok(()),
        }
    }

    /// Constructors that were declared without sorts are never polymorphic.
    fn settle_constructors<'t>(&mut self, parts: impl Iterator<Item = &'t Typed>) -> Parsed<()> {
        let names = parts.flat_map(Typed::parts).filter_map(|part| match &part.meaning {
            Meaning::Symbol(name) => Some(name),
            _ => None,
        });
        let is_open = |name: &&Name| {
            !self.defined.contains(name) && self.inference.entries[*name].general.is_none()
        };
        let names: BTreeSet<Name> = names.filter(is_open).cloned().collect();
        names.iter().try_for_each(|name| self.settle_result(name, &[]))?;
        for name in &names {
            let entry = &self.inference.entries[name];
            let slots = entry.params.iter().flatten().chain([&entry.result]).copied().collect_vec();
            self.inference.sorts.close(slots, || Sort::Int);
            self.inference.generalise(&[name], std::iter::empty());
        }
        Ok(())
    }

    /// A constructor whose sort is still open gets a new one, which the open sorts in `sharing` get too.
    fn settle_result(&mut self, name: &Name, sharing: &[Slot]) -> Parsed<()> {
        let Inference { entries, sorts, .. } = &mut self.inference;
        let result = entries[name].result;
        if sorts.is_unknown(result) {
            let numbers = self.new_sorts + 1..;
            let names =
                numbers.map(|n| (n, if n == 1 { "Data".into() } else { format!("Data{n}") }));
            let mut free = names.map(|(n, name)| (n, Sort::user(&name)));
            let (count, new) =
                free.find(|(_, sort)| !self.taken_sorts.contains(sort)).unwrap_or((0, Sort::Int));
            self.new_sorts = count;
            let new = sorts.known(&new);
            for slot in sharing.iter().chain([&result]) {
                if sorts.is_unknown(*slot) {
                    sorts.unify(*slot, new);
                }
            }
        }
        let sort = sorts.resolve(result);
        match self.undeclared.get(name).filter(|_| sort.is_theory()) {
            Some(span) => Err(Fault::new(
                span,
                format!("`{name}` has no rules, but stands where sort {sort} is needed"),
            )
            .help("give it rules, or declare it in a SIGNATURE section")
            .suggest(name, self.defined.iter().map(|name| &***name))),
            None => Ok(()),
        }
    }

    /// In the order of their declarations, and then by name. Sorts that are still open become `Int`.
    fn symbols(&mut self) -> Parsed<Vec<(Role, Symbol)>> {
        let draft = self.draft;
        let used = self.inference.entries.iter().filter(|(_, entry)| entry.params.is_some());
        let used =
            used.map(|(name, entry)| (name.clone(), entry.clone())).collect::<BTreeMap<_, _>>();
        let slots =
            used.values().flat_map(|entry| entry.params.iter().flatten().chain([&entry.result]));
        let sharing = slots.copied().filter(|_| draft.has_one_sort).collect_vec();
        for name in used.keys().filter(|name| !self.defined.contains(name)).collect_vec() {
            self.settle_result(name, &sharing)?;
        }
        let roles: BTreeMap<&Name, Role> =
            draft.declarations.iter().filter_map(|d| Some((&d.word.text, d.role?))).collect();
        let declared = draft.declarations.iter().map(|declaration| &declaration.word.text);
        let names = declared.chain(used.keys()).unique().filter(|name| used.contains_key(*name));
        let symbols = names.map(|name| {
            let Entry { params, result, general, .. } = &used[name];
            let sorts = &mut self.inference.sorts;
            let params = params.iter().flatten().map(|slot| sorts.resolve(*slot)).collect();
            let usual = if self.defined.contains(name) { Role::Defined } else { Role::Constructor };
            let symbol = general
                .clone()
                .unwrap_or_else(|| Symbol::new(name, params, sorts.resolve(*result)));
            (roles.get(name).copied().unwrap_or(usual), symbol)
        });
        Ok(symbols.collect())
    }
}

fn generality(draft: &Draft) -> Generality {
    let data = draft.declarations.iter().filter(|d| d.role == Some(Role::Constructor));
    let simple = draft.declarations.iter().flat_map(Declaration::all_sorts).flat_map(Sort::parts);
    let sorts = data
        .filter_map(|d| d.all_sorts().last())
        .chain(simple.filter(|sort| sort.args().is_empty()));
    let applies_variables = |rule| slips::applied_namesakes(rule).next().is_some();
    Generality {
        sorts: SortNames::of(sorts),
        applies_letters: draft.language == Language::Generic
            || draft.rules.iter().any(applies_variables),
        reserves_names: draft.reserves_names,
    }
}
