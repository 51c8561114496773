//! Rules and terms with their variables numbered and their calls put in order.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Unfinished;
use super::datum::{Datum, RootId};
use crate::system::{Rule, System};
use crate::term::{Head, Op, Sort, Term, Value, Var};

/// A term without calls.
pub(super) enum Expression {
    Slot(usize),
    Constant(Datum),
    Bound(usize),
    Construct(RootId, Vec<Expression>),
    Calculate(Op, RootId, Vec<Expression>),
}

pub(super) enum CompiledPattern {
    Any,
    /// Copies the datum to the next slot.
    Bind,
    SameAs(usize),
    Value(Value),
    Compound(RootId, Vec<CompiledPattern>),
}

/// Each call leaves its result in the next slot.
#[derive(Default)]
pub(super) struct CompiledBody {
    pub calls: Vec<(RootId, Vec<Expression>)>,
    /// `None` if the result is that of the last call.
    pub result: Option<Expression>,
}

/// The slots of an application are the call's arguments, what the patterns bind, the variables
/// that the guard defines, those that are left to choose, and the results of the body's calls.
pub(super) struct CompiledRule<'s> {
    pub source: &'s Rule,
    /// The patterns other than new variables, each with the argument that it is for.
    pub patterns: Vec<(usize, CompiledPattern)>,
    pub must_be_values: Vec<usize>,
    pub defined: Vec<Expression>,
    pub chosen: Vec<Var>,
    pub guard: Expression,
    pub slots: BTreeMap<Var, usize>,
    pub body: Rc<CompiledBody>,
}

pub(super) struct RootEntry<'s> {
    /// A term with this root. A quantifier around calls is a root of its own, whose arguments are its
    /// variables.
    pub example: Term,
    pub is_recursive: bool,
    /// Whether this is `=` or `≠` on data that holds no functions.
    pub compares_data: bool,
    rules: Option<Rc<[CompiledRule<'s>]>>,
}

#[derive(PartialEq, Eq, Hash)]
enum RootKey {
    Head(Head, Vec<Sort>),
    Quantified(Term),
}

pub(super) struct CompiledSystem<'s> {
    pub system: &'s System,
    pub roots: Vec<RootEntry<'s>>,
    ids: FxHashMap<RootKey, RootId>,
    operator_rules: Vec<&'s Rule>,
    entries: FxHashMap<Term, (Rc<[Var]>, Rc<CompiledBody>)>,
}

/// The slots that are in use at some point of a rule.
#[derive(Default)]
struct SlotLayout {
    vars: BTreeMap<Var, usize>,
    count: usize,
}

impl SlotLayout {
    fn add(&mut self, var: &Var) {
        self.vars.insert(var.clone(), self.count);
        self.count += 1;
    }
}

/// Compiled terms are kept for reuse up to this many.
const MOST_ENTRIES: usize = 4096;

impl<'s> CompiledSystem<'s> {
    pub fn new(system: &'s System) -> Self {
        Self {
            system,
            roots: Vec::new(),
            ids: FxHashMap::default(),
            operator_rules: system.rules().iter().filter(|r| r.left.operator().is_some()).collect(),
            entries: FxHashMap::default(),
        }
    }

    pub fn root_of(&mut self, term: &Term) -> RootId {
        let key = match term.head() {
            _ if self.quantifies_calls(term) => RootKey::Quantified(term.clone()),
            Head::Symbol(_) => RootKey::Head(term.head().clone(), Vec::new()),
            head => RootKey::Head(head.clone(), operand_sorts(term).cloned().collect()),
        };
        *self.ids.entry(key).or_insert_with(|| {
            let compares_data =
                term.compares_data() && !self.system.holds_functions(term.args()[0].sort());
            self.roots.push(RootEntry {
                example: term.clone(),
                is_recursive: false,
                compares_data,
                rules: None,
            });
            self.roots.len() - 1
        })
    }

    fn quantifies_calls(&self, term: &Term) -> bool {
        term.operator().is_some_and(Op::is_quantifier) && self.system.has_call(term)
    }

    pub fn rules(&mut self, root: RootId) -> Rc<[CompiledRule<'s>]> {
        if let Some(rules) = &self.roots[root].rules {
            return rules.clone();
        }
        let example = self.roots[root].example.clone();
        let sources: Vec<&Rule> = match example.symbol() {
            Some(symbol) => self.system.rules_for(symbol).collect(),
            None => self.rules_for_operator(&example).collect(),
        };
        let rules: Rc<[_]> = sources.into_iter().filter_map(|rule| self.rule(rule)).collect();
        self.roots[root].is_recursive =
            example.symbol().is_some_and(|symbol| self.system.call_graph().is_recursive(symbol));
        self.roots[root].rules = Some(rules.clone());
        rules
    }

    fn rules_for_operator(&self, term: &Term) -> impl Iterator<Item = &'s Rule> {
        self.operator_rules.iter().copied().filter(move |rule| {
            rule.left.head() == term.head()
                && operand_sorts(&rule.left).eq(operand_sorts(term))
                && rule.left.children().len() == term.args().len()
        })
    }

    /// The variables of `term`, which take the first slots, and the work that it asks for.
    pub fn entry(&mut self, term: &Term) -> (Rc<[Var]>, Rc<CompiledBody>) {
        if let Some(entry) = self.entries.get(term) {
            return entry.clone();
        }
        let vars: Rc<[Var]> = term.vars().into_iter().collect();
        let mut layout = SlotLayout::default();
        vars.iter().for_each(|var| layout.add(var));
        let entry = (vars, Rc::new(self.body(term, &layout)));
        if self.entries.len() >= MOST_ENTRIES {
            self.entries.clear();
        }
        self.entries.insert(term.clone(), entry.clone());
        entry
    }

    /// `None` if the rule has a fresh variable that no value can stand for.
    fn rule(&mut self, source: &'s Rule) -> Option<CompiledRule<'s>> {
        let mut layout = SlotLayout { count: source.left.args().len(), ..SlotLayout::default() };
        let mut patterns = Vec::new();
        for (index, arg) in source.left.args().iter().enumerate() {
            match arg.as_var().filter(|var| !layout.vars.contains_key(var)) {
                Some(var) => drop(layout.vars.insert(var.clone(), index)),
                None => patterns.push((index, self.pattern(arg, source, &mut layout))),
            }
        }
        let guarded = source.guard.vars();
        let must_be_values = guarded.iter().filter_map(|v| layout.vars.get(v)).copied().collect();
        let mut defined = Vec::new();
        let mut chosen: Vec<Var> = source.fresh_vars().into_iter().collect();
        while let Some((var, term)) = next_definition(&source.guard, &chosen) {
            defined.push(self.expression(term, &layout, None));
            chosen.retain(|other| other != var);
            layout.add(var);
        }
        if chosen.iter().any(|var| !var.sort.is_theory()) {
            return None;
        }
        chosen.iter().for_each(|var| layout.add(var));
        Some(CompiledRule {
            guard: self.expression(&source.guard, &layout, None),
            body: Rc::new(self.body(&source.right, &layout)),
            slots: layout.vars,
            source,
            patterns,
            must_be_values,
            defined,
            chosen,
        })
    }

    fn pattern(&mut self, term: &Term, rule: &Rule, layout: &mut SlotLayout) -> CompiledPattern {
        match term.head() {
            Head::Value(value) => CompiledPattern::Value(value.clone()),
            Head::Var(var) if layout.vars.contains_key(var) => {
                CompiledPattern::SameAs(layout.vars[var])
            }
            Head::Var(var) => {
                let is_used = rule.right.mentions(var)
                    || rule.guard.mentions(var)
                    || rule.left.subterms().filter(|part| *part == term).count() > 1;
                if !is_used {
                    return CompiledPattern::Any;
                }
                layout.add(var);
                CompiledPattern::Bind
            }
            _ => {
                let parts = term.args().iter().map(|arg| self.pattern(arg, rule, layout)).collect();
                CompiledPattern::Compound(self.root_of(term), parts)
            }
        }
    }

    fn body(&mut self, term: &Term, layout: &SlotLayout) -> CompiledBody {
        let mut body = CompiledBody::default();
        let result = self.expression(term, layout, Some(&mut body));
        let is_last_call = matches!(result, Expression::Slot(slot) if slot >= layout.count);
        CompiledBody { result: (!is_last_call).then_some(result), ..body }
    }

    /// Moves the calls in `term` to `body`. Without one, as in a guard, operators only calculate.
    fn expression(
        &mut self,
        term: &Term,
        layout: &SlotLayout,
        body: Option<&mut CompiledBody>,
    ) -> Expression {
        let op = match term.head() {
            Head::Value(value) => return Expression::Constant(Datum::Value(value.clone())),
            Head::Var(var) => return Expression::Slot(layout.vars[var]),
            Head::Bound(depth) => return Expression::Bound(*depth as usize),
            Head::Symbol(_) => None,
            Head::Op(op) => Some(op),
        };
        let root = self.root_of(term);
        let quantifies_calls = self.quantifies_calls(term);
        let mut body = body.filter(|_| quantifies_calls || !op.is_some_and(Op::is_quantifier));
        let args = if quantifies_calls {
            term.vars().iter().map(|var| Expression::Slot(layout.vars[var])).collect()
        } else {
            term.args().iter().map(|a| self.expression(a, layout, body.as_deref_mut())).collect()
        };
        let is_call = quantifies_calls
            || self.system.is_call(term)
            || self.rules_for_operator(term).next().is_some();
        match (body, op) {
            (Some(body), _) if is_call => {
                body.calls.push((root, args));
                Expression::Slot(layout.count + body.calls.len() - 1)
            }
            (_, Some(op)) => Expression::Calculate(op.clone(), root, args),
            (_, None) => Expression::Construct(root, args),
        }
    }

    /// A ground normal form as a datum.
    pub fn datum_of(&mut self, term: &Term) -> Result<Datum, Unfinished> {
        if let Some(value) = term.as_value() {
            return Ok(Datum::Value(value.clone()));
        }
        if term.as_var().is_some() || term.children().len() != term.args().len() {
            return Err(Unfinished::Stuck(term.clone()));
        }
        let args = term.args().iter().map(|arg| self.datum_of(arg)).collect::<Result<_, _>>()?;
        if term.operator().is_some() || self.system.is_call(term) {
            Datum::stuck(self.root_of(term), args)
        } else {
            Datum::constructed(self.root_of(term), args)
        }
    }

    pub fn term_of(&self, datum: &Datum) -> Term {
        match datum {
            Datum::Value(value) => Term::value(value.clone()),
            Datum::Compound(node) => self.application(node.root, &node.args),
        }
    }

    pub fn application(&self, root: RootId, args: &[Datum]) -> Term {
        self.roots[root].example.with_args(args.iter().map(|arg| self.term_of(arg)).collect())
    }
}

fn operand_sorts(term: &Term) -> impl Iterator<Item = &Sort> {
    term.args().iter().map(Term::sort)
}

/// A clause of `guard` that equates one of the `unknown` variables with a term that has none.
fn next_definition<'a>(guard: &'a Term, unknown: &[Var]) -> Option<(&'a Var, &'a Term)> {
    let mut definitions = guard.conjuncts().iter().flat_map(Term::definitions);
    definitions.find(|(var, term)| {
        unknown.contains(var) && !unknown.iter().any(|other| term.mentions(other))
    })
}
