//! The rules as recursive definitions, with a lemma for each rule and a count of the steps of a call.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Reversed, Walker};

use super::definition::{Definition, sort_parameters};
use super::instance::{Bindings, defined_by, variables, without_identities};
use super::measure::Termination;
use super::printer::Printer;
use super::sizes::BySize;
use super::{Covered, Uncovered, induction, summaries, together};
use crate::kernel::checks::summaries::Summary;
use crate::system::{Role, Rule};
use crate::term::{Name, Op, Shape, Substitution, Symbol, Term};

pub struct Functions<'a> {
    printer: &'a Printer<'a>,
    /// Without fresh variables, where the guards define them.
    rules: BTreeMap<&'a str, Vec<Rule>>,
    calls: DiGraphMap<&'a str, ()>,
    termination: &'a Termination<'a>,
    /// Each set was checked together.
    summaries: Vec<&'a [Summary]>,
    /// Those whose steps are counted: the ones that inductions, bounds or summaries are about, and their callers.
    counted: BTreeSet<&'a str>,
    /// Whether an unknown symbol is polymorphic, and so needs its sorts to have elements.
    needs_elements: bool,
    /// The lemmas that proofs have asked for: the function, its rule, and whether steps are counted.
    lemmas: RefCell<BTreeSet<(Name, usize, bool)>>,
}

impl<'a> Functions<'a> {
    pub fn new(
        printer: &'a Printer<'a>,
        measures: &[&Term],
        termination: &'a Termination<'a>,
        summaries: Vec<&'a [Summary]>,
    ) -> Self {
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
        let bounded = termination.sized.iter().flat_map(BySize::bounded);
        let summarised =
            summaries.iter().copied().flatten().filter_map(|own| stem(own.call.symbol()?));
        let callers = measured
            .chain(summarised)
            .chain(bounded.filter_map(|own| Some(signature.get(own)?.1.stem())))
            .filter(|own| rules.contains_key(own))
            .flat_map(|own| Dfs::new(Reversed(&calls), own).iter(Reversed(&calls)).collect_vec());
        let counted = callers.collect();
        let is_open =
            |(role, f): &(Role, Symbol)| *role == Role::Unknown && !f.sort_args().is_empty();
        let needs_elements = signature.symbols().iter().any(is_open);
        Self {
            printer,
            rules,
            calls,
            termination,
            summaries,
            counted,
            needs_elements,
            lemmas: RefCell::default(),
        }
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
        all.position(|general| Bindings::between(&general.to_equation(), &own).is_some())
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
    pub fn write(&self, auxiliary: &[Rule]) -> Covered<[Vec<String>; 2]> {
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
        let is_needed =
            |by_size: &&BySize| by_size.group.iter().any(|stem| needed.contains(&**stem));
        let termination = self.termination;
        let sized = termination.sized.iter().filter(is_needed).collect_vec();
        let bounded = sized.iter().flat_map(|by_size| by_size.bounded());
        let bounded = bounded.filter_map(|stem| needed.get(stem).copied());
        let before_bounds: BTreeSet<&str> =
            bounded.flat_map(|stem| Dfs::new(&self.calls, stem).iter(&self.calls)).collect();
        let (mut definitions, mut lemmas) = (Vec::new(), Vec::new());
        for mut group in petgraph::algo::tarjan_scc(&self.calls) {
            if !needed.contains(group[0]) || !self.rules.contains_key(group[0]) {
                continue;
            }
            group.sort();
            let own: Vec<Definition> = group
                .iter()
                .map(|stem| Definition::of(stem, &self.rules[stem], self.printer.signature))
                .try_collect()?;
            let endings = termination.clauses(&own, self.printer)?;
            let by_size = group.iter().find_map(|stem| termination.by_size(stem));
            let mut unfolded = by_size.map_or_else(Vec::new, |by_size| {
                self.unfolded(&group, |own| by_size.keeps_folded(own))
            });
            unfolded.retain(|stem| !group.contains(stem));
            let write = |counts: bool| {
                let texts = own.iter().zip(&endings).map(|(own, end)| self.text(own, counts) + end);
                unfolding(unfolded.iter().map(|stem| self.printer.symbol(stem)))
                    + &together(texts.collect())
            };
            let is_auxiliary =
                auxiliary.iter().any(|rule| rule.left.symbol() == Some(own[0].symbol));
            let (mut early, mut late) = (vec![write(false)], Vec::new());
            let cost = self.counted.contains(group[0]).then(|| write(true));
            if before_bounds.contains(group[0]) {
                let bounds = (1..).zip(&sized).flat_map(|(number, by_size)| {
                    let claim =
                        |call: &Term| Some(self.printer.claim(&by_size.claim(call, self.printer)?));
                    self.results(&own, &format!("bound{number}"), claim, |own| {
                        by_size.keeps_folded(own)
                    })
                });
                let aids = cost.into_iter().chain(bounds).join("\n");
                early.extend(
                    (!aids.is_empty())
                        .then(|| format!("section Termination\n{aids}\nend Termination")),
                );
            } else {
                late.extend(cost);
            }
            late.extend(own.iter().filter_map(|own| self.guards(own)));
            for (number, set) in (1..).zip(&self.summaries) {
                let claim = |call: &Term| summaries::claim(set, call, self.printer);
                let is_summarised = |stem: &str| {
                    set.iter().any(|own| own.call.symbol().is_some_and(|f| f.stem() == stem))
                };
                late.extend(self.results(&own, &format!("summary{number}"), claim, is_summarised));
            }
            if is_auxiliary { &mut lemmas } else { &mut definitions }.extend(early);
            lemmas.extend(late);
        }
        let asked = self.lemmas.borrow();
        lemmas.extend(
            asked.iter().map(|(stem, index, counts)| self.lemma_text(stem, *index, *counts)),
        );
        Ok([definitions, lemmas])
    }

    fn text(&self, definition: &Definition, counts: bool) -> String {
        let (printer, Definition { symbol, call, .. }) = (self.printer, definition);
        let result = |right: &Term| match counts {
            true => format!("1 + ({})", self.cost([right])),
            false => printer.value(right),
        };
        let body = |rules: &[Rule], margin: &str| match rules {
            [only] if only.guard.as_bool() == Some(true) => result(&only.right),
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
        let body = definition.by_cases(printer, body);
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

    /// The functions that `roots` lead to before they reach one that `stays_folded`.
    fn unfolded(&self, roots: &[&'a str], stays_folded: impl Fn(&str) -> bool) -> Vec<&'a str> {
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(caller) = pending.pop() {
            for callee in self.calls.neighbors(caller) {
                let is_unfolded = self.rules.contains_key(callee) && !stays_folded(callee);
                if is_unfolded && !found.contains(&callee) {
                    found.push(callee);
                    pending.push(callee);
                }
            }
        }
        found
    }

    /// Proves what `claim` says of the calls of a `group`, by induction on their steps. `grind` then knows it.
    fn results(
        &self,
        group: &[Definition<'a>],
        suffix: &str,
        claim: impl Fn(&Term) -> Option<String>,
        stays_folded: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let printer = self.printer;
        let bounded = group.iter().filter_map(|own| Some((own, claim(&own.call)?))).collect_vec();
        let Some((first, _)) = bounded.first() else { return Vec::new() };
        let stems = group.iter().map(|own| own.symbol.stem()).collect_vec();
        let twins = |stem: &str| {
            let name = printer.symbol(stem);
            [stems.contains(&stem).then(|| format!("{name}.cost")), Some(name)]
        };
        let unfolded = self.unfolded(&stems, stays_folded).into_iter().flat_map(twins).flatten();
        let name = format!("{}.{suffix}.below", printer.symbol(first.symbol.stem()));
        let sorts =
            bounded.iter().flat_map(|(own, _)| sort_parameters(own.symbol)).unique().collect_vec();
        let (mut claims, mut cases, mut corollaries) = (Vec::new(), String::new(), Vec::new());
        for (place, (Definition { symbol, call, .. }, claim)) in bounded.iter().enumerate() {
            let (vars, own) = (variables([call]), sort_parameters(symbol));
            let (binders, words) = (printer.binders(&vars), printer.words(&vars));
            let [steps, rules, step_rules] = [".cost", ".eq_def", ".cost.eq_def"]
                .map(|suffix| printer.call_with_suffix(call, suffix));
            claims.push(format!("(∀{binders} (_ : {steps} < steps), {claim})"));
            cases += &format!(
                "\n    · intro{words} _; have := {rules}; have := {step_rules}; small_step"
            );
            let corollary = format!("{}.{suffix}", printer.symbol(symbol.stem()));
            corollaries.push(format!(
                "theorem {corollary}{}{binders} :\n    {claim} :=\n  {}\ngrind_pattern {corollary} => {}",
                printer.sort_binders(&own, self.needs_elements),
                induction::instance(printer, &name, [&sorts, &own], (place, bounded.len()), &vars),
                printer.value(call),
            ));
        }
        let opening =
            induction::opening(&name, &printer.sort_binders(&sorts, self.needs_elements), &claims);
        [vec![unfolding(unfolded) + &opening + &cases], corollaries].concat()
    }

    /// That some rule applies to each call, and that any two that apply agree. The definition takes the
    /// first and does not test the last, so it says what the rules do only if this holds.
    fn guards(&self, Definition { symbol, cases, .. }: &Definition) -> Option<String> {
        let printer = self.printer;
        let claim = |(left, rules): &(Term, Vec<Rule>)| {
            if matches!(rules.as_slice(), [only] if only.guard.as_bool() == Some(true)) {
                return None;
            }
            let some = rules.iter().map(|rule| printer.premise(&rule.guard)).join(" ∨ ");
            let agreement = |[a, b]: [&Rule; 2]| {
                let [first, second] = [a, b].map(|rule| printer.premise(&rule.guard));
                format!(
                    " ∧\n      ({first} → {second} → {})",
                    printer.claim(&a.right.equals(&b.right))
                )
            };
            let (vars, pairs) =
                (printer.binders(&variables([left])), rules.iter().array_combinations());
            let all = if vars.is_empty() { vars } else { format!("∀{vars}, ") };
            Some(format!("({all}({some}){})", pairs.map(agreement).join("")))
        };
        let claims = cases.iter().filter_map(claim).join(" ∧\n    ");
        let sorts = printer.sort_binders(&sort_parameters(symbol), self.needs_elements);
        let name = printer.symbol(symbol.stem());
        (!claims.is_empty())
            .then(|| format!("theorem {name}.guards{sorts} :\n    {claims} := by\n  case_by_case"))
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

/// Lets `grind` unfold these functions in the declaration that follows.
fn unfolding(functions: impl Iterator<Item = String>) -> String {
    let equations = functions.map(|name| format!(" {name}.eq_def")).join("");
    if equations.is_empty() {
        equations
    } else {
        format!("attribute [local grind =]{equations} in\n")
    }
}

fn without_fresh_variables(rule: &Rule) -> Rule {
    let mut known: Substitution =
        rule.left.vars().iter().map(|var| (var.clone(), var.into())).collect();
    defined_by(&rule.guard, &mut known);
    let rule = rule.substitute(&known);
    Rule { guard: without_identities(&rule.guard), ..rule }
}
