//! The rules as recursive definitions, with a lemma for each rule and a count of the steps of a call.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Reversed, Walker};

use super::instance::{Instance, defined_by, variables};
use super::measure::Ranks;
use super::printer::Printer;
use super::{Covered, Uncovered, together};
use crate::system::{CaseTree, Generics, Role, Rule};
use crate::term::{Name, Op, Shape, Sort, Substitution, Symbol, Term};

pub struct Functions<'a> {
    printer: &'a Printer<'a>,
    /// Without fresh variables, where the guards define them.
    rules: BTreeMap<&'a str, Vec<Rule>>,
    calls: DiGraphMap<&'a str, ()>,
    /// Those whose steps are counted: the ones that inductions are about, and their callers.
    counted: BTreeSet<&'a str>,
    /// Whether an unknown symbol is polymorphic, and so needs its sorts to have elements.
    needs_elements: bool,
    /// The lemmas that proofs have asked for: the function, its rule, and whether steps are counted.
    lemmas: RefCell<BTreeSet<(Name, usize, bool)>>,
}

/// A function on variables, and what it does for each of its left sides.
struct Definition<'a> {
    symbol: &'a Symbol,
    call: Term,
    cases: Vec<(Term, Vec<Rule>)>,
}

impl<'a> Functions<'a> {
    pub fn new(printer: &'a Printer<'a>, measures: &[&Term]) -> Self {
        let signature = printer.signature;
        let stem = |symbol: &Symbol| Some(signature.get(symbol.written())?.1.stem());
        let (mut rules, mut calls) = (BTreeMap::<&str, Vec<Rule>>::new(), DiGraphMap::new());
        for rule in signature.rules() {
            let is_written = |root: &&Symbol| matches!(root.shape(), Shape::Plain);
            let Some(root) = rule.left.symbol().filter(is_written).and_then(stem) else { continue };
            let right = rule.right.without_abbreviations();
            calls.add_node(root);
            calls.extend(right.symbols().filter_map(stem).map(|callee| (root, callee)));
            rules.entry(root).or_default().push(without_fresh_variables(rule));
        }
        let measures = measures.iter().map(|call| call.without_abbreviations()).collect_vec();
        let measured = measures.iter().flat_map(Term::symbols).filter_map(stem);
        let callers = measured
            .filter(|own| rules.contains_key(own))
            .flat_map(|own| Dfs::new(Reversed(&calls), own).iter(Reversed(&calls)).collect_vec());
        let counted = callers.collect();
        let is_open =
            |(role, f): &(Role, Symbol)| *role == Role::Unknown && !f.sort_args().is_empty();
        let needs_elements = signature.symbols().iter().any(is_open);
        Self { printer, rules, calls, counted, needs_elements, lemmas: RefCell::default() }
    }

    /// None for a helper or an application, whose rules Lean knows by itself.
    pub fn rules_of(&self, root: &Symbol) -> &[Rule] {
        let own = self.rules.get(root.stem()).filter(|_| matches!(root.shape(), Shape::Plain));
        own.map_or(&[], Vec::as_slice)
    }

    /// Which of [those](Self::rules_of) a rule of R is an instance of.
    pub fn place_of(&self, rule: &Rule) -> Option<usize> {
        let own = without_fresh_variables(rule).to_equation();
        let mut all = self.rules_of(rule.left.symbol()?).iter();
        all.position(|general| Instance::between(&general.to_equation(), &own).is_some())
    }

    /// The name of the lemma that states this rule, and if `counts`, the steps that it takes.
    pub fn lemma(&self, root: &Symbol, index: usize, counts: bool) -> String {
        let counts = counts && self.counted.contains(root.stem());
        self.printer.mentioned.borrow_mut().functions.insert(root.stem().into());
        self.lemmas.borrow_mut().insert((root.stem().into(), index, counts));
        self.lemma_name(root.stem(), index, counts)
    }

    fn lemma_name(&self, stem: &str, index: usize, counts: bool) -> String {
        format!(
            "{}.{}{}",
            self.printer.symbol(stem),
            if counts { "step" } else { "rule" },
            index + 1
        )
    }

    /// The size of the data of a hypothesis's measure, or else the steps of its calls.
    pub fn measure(&self, terms: &[Term]) -> String {
        match terms.iter().all(|term| term.as_var().is_some()) {
            true => {
                terms.iter().map(|var| format!("sizeOf {}", self.printer.atom(var))).join(" + ")
            }
            false => self.cost(terms),
        }
    }

    /// The steps that the calls in `terms` take together.
    pub fn cost<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> String {
        let mut summands = Vec::new();
        terms.into_iter().for_each(|term| self.add_costs(term, &mut summands));
        if summands.is_empty() { "0".into() } else { summands.join(" + ") }
    }

    fn add_costs(&self, term: &Term, summands: &mut Vec<String>) {
        if let Some([test, then, otherwise]) = term.unabbreviated().as_ref().map(Term::args) {
            self.add_costs(test, summands);
            let (test, costs) =
                (self.printer.claim(test), [then, otherwise].map(|t| self.cost([t])));
            let choice = format!("(if {test} then {} else {})", costs[0], costs[1]);
            return summands.extend((costs != ["0", "0"]).then_some(choice));
        }
        if term
            .symbol()
            .is_some_and(|root| self.counted.contains(root.stem()) && root.as_partial().is_none())
        {
            summands.push(self.printer.call_with_suffix(term, ".cost"));
        }
        term.children().iter().for_each(|arg| self.add_costs(arg, summands));
    }

    /// The definitions of all that was mentioned, and the lemmas about them. No goal mentions an
    /// `auxiliary` function, so those stand among the lemmas.
    pub fn write(&self, ranks: &Ranks, auxiliary: &[Rule]) -> Covered<[Vec<String>; 2]> {
        let mentioned = self.printer.mentioned.borrow().functions.clone();
        let roots = self.calls.nodes().filter(|stem| mentioned.contains(*stem));
        let needed: BTreeSet<&str> =
            roots.flat_map(|stem| Dfs::new(&self.calls, stem).iter(&self.calls)).collect();
        let is_defined = |stem: &&str| {
            self.printer.signature.get(stem).is_some_and(|(role, _)| *role == Role::Defined)
        };
        if let Some(bare) = (mentioned.iter().map(|stem| &**stem).chain(needed.iter().copied()))
            .find(|stem| is_defined(stem) && !self.rules.contains_key(stem))
        {
            return Err(Uncovered(format!("partial functions, and `{bare}` has no rules")));
        }
        let (mut definitions, mut lemmas) = (Vec::new(), Vec::new());
        for mut group in petgraph::algo::tarjan_scc(&self.calls) {
            if !needed.contains(group[0]) || !self.rules.contains_key(group[0]) {
                continue;
            }
            group.sort();
            let own: Vec<Definition> =
                group.iter().map(|stem| self.definition(stem)).try_collect()?;
            let rules = own.iter().flat_map(|own| &own.cases).flat_map(|(_, rules)| rules);
            let endings = ranks.clauses(
                &own.iter().map(|own| &own.call).collect_vec(),
                rules,
                self.printer,
            )?;
            let write = |counts: bool| {
                together(
                    own.iter()
                        .zip(&endings)
                        .map(|(own, end)| self.text(own, counts) + end)
                        .collect(),
                )
            };
            let is_auxiliary =
                auxiliary.iter().any(|rule| rule.left.symbol() == Some(own[0].symbol));
            if is_auxiliary { &mut lemmas } else { &mut definitions }.push(write(false));
            lemmas.extend(self.counted.contains(group[0]).then(|| write(true)));
        }
        let asked = self.lemmas.borrow();
        lemmas.extend(
            asked.iter().map(|(stem, index, counts)| self.lemma_text(stem, *index, *counts)),
        );
        Ok([definitions, lemmas])
    }

    fn definition(&self, stem: &str) -> Covered<Definition<'a>> {
        let signature: &'a Generics = self.printer.signature;
        let rules = self.rules[stem].iter().collect_vec();
        if let Some(rule) = rules.iter().find(|rule| !rule.fresh_vars().is_empty()) {
            return Err(Uncovered(format!("rules that choose a value, as {rule} does")));
        }
        let symbol = signature.get(stem).map(|(_, symbol)| symbol).expect("it has rules");
        let (call, tree) = CaseTree::of(symbol, &rules, signature)
            .map_err(|why| Uncovered(format!("`{stem}`, since {why}")))?;
        let (mut cases, mut pending) = (Vec::new(), vec![tree]);
        while let Some(tree) = pending.pop() {
            match tree {
                CaseTree::Split(_, own) => {
                    pending.extend(own.into_iter().rev().map(|(_, tree)| tree))
                }
                CaseTree::Leaf(left, rules) if rules.is_empty() => {
                    return Err(Uncovered(format!("partial functions, and {left} has no rule")));
                }
                CaseTree::Leaf(left, rules) => cases.push((left, rules)),
            }
        }
        Ok(Definition { symbol, call, cases })
    }

    fn text(&self, Definition { symbol, call, cases }: &Definition, counts: bool) -> String {
        let printer = self.printer;
        let result = |right: &Term| match counts {
            true => format!("1 + ({})", self.cost([right])),
            false => printer.value(right),
        };
        let body = |rules: &[Rule], margin: &str| match rules {
            [only] => result(&only.right),
            [others @ .., last] => {
                let branch = |rule: &Rule| {
                    let right = result(&rule.right);
                    let is_open =
                        !counts && rule.right.without_abbreviations().operator() == Some(&Op::Ite);
                    let right = if is_open { format!("({right})") } else { right };
                    format!("if {} then {right}\n{margin}else ", printer.claim(&rule.guard))
                };
                let branches = others.iter().map(branch).join("");
                format!("{branches}{} -- {}", result(&last.right), printer.claim(&last.guard))
            }
            [] => String::new(),
        };
        let is_split = |place: &usize| {
            cases.iter().any(|(left, _)| left.args()[*place] != call.args()[*place])
        };
        let places = (0..call.args().len()).filter(is_split).collect_vec();
        let row =
            |left: &Term| places.iter().map(|place| printer.value(&left.args()[*place])).join(", ");
        let body = match cases.as_slice() {
            [(_, rules)] if places.is_empty() => body(rules, "  "),
            _ => {
                let arm = |(left, rules): &(Term, Vec<Rule>)| {
                    let gap = if rules.len() > 1 { "\n    " } else { " " };
                    format!("\n  | {} =>{gap}{}", row(left), body(rules, "    "))
                };
                format!("match {} with{}", row(call), cases.iter().map(arm).join(""))
            }
        };
        let (name, sorts) = (
            printer.symbol(symbol.stem()),
            printer.sort_binders(&sort_parameters(symbol), self.needs_elements),
        );
        let (suffix, sort) = if counts {
            (".cost", "_root_.Nat".into())
        } else {
            ("", printer.sort(symbol.result()))
        };
        format!(
            "def {name}{suffix}{sorts}{} : {sort} :=\n  {body}",
            printer.binders(&variables([call]))
        )
    }

    fn lemma_text(&self, stem: &str, index: usize, counts: bool) -> String {
        let (printer, rule) = (self.printer, &self.rules[stem][index]);
        let sorts = rule.left.symbol().map(sort_parameters).unwrap_or_default();
        let guard = match rule.guard.as_bool() {
            Some(true) => String::new(),
            _ => format!(" (_ : {})", printer.claim(&rule.guard)),
        };
        let (name, claim) = (printer.symbol(stem), printer.claim(&rule.left.equals(&rule.right)));
        let (claim, proof) = match counts {
            false => (claim, format!("by by_definition {name}.eq_def")),
            true => (
                format!(
                    "{claim} ∧\n    {} = 1 + ({})",
                    self.cost([&rule.left]),
                    self.cost([&rule.right])
                ),
                format!("⟨by by_definition {name}.eq_def, by by_definition {name}.cost.eq_def⟩"),
            ),
        };
        format!(
            "theorem {}{}{}{guard} :\n    {claim} :=\n  {proof}",
            self.lemma_name(stem, index, counts),
            printer.sort_binders(&sorts, self.needs_elements),
            printer.binders(&variables([&rule.left])),
        )
    }
}

/// An auxiliary function has no sort arguments, although its sorts may have variables.
fn sort_parameters(symbol: &Symbol) -> Vec<Sort> {
    let in_sorts = symbol.sorts().flat_map(Sort::variables);
    symbol.sort_args().iter().chain(in_sorts).unique().cloned().collect()
}

fn without_fresh_variables(rule: &Rule) -> Rule {
    let mut known: Substitution =
        rule.left.vars().iter().map(|var| (var.clone(), var.into())).collect();
    defined_by(&rule.guard, &mut known);
    let rule = rule.substitute(&known);
    let says_something =
        |clause: &&Term| clause.operands(&Op::Eq).is_none_or(|sides| sides[0] != sides[1]);
    Rule { guard: Term::and(rule.guard.conjuncts().iter().filter(says_something).cloned()), ..rule }
}
