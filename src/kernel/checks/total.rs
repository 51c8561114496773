//! The system in which every function is total, and which can say whether a missing case is reached.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::coverage::{Coverage, cases};
use super::general_call;
use crate::smt::Smt;
use crate::system::{Generics, Inhabitants, Role, Rule, System};
use crate::term::{FreshNames, Name, Shape, Sort, Symbol, Term, Var};

pub struct Totalised {
    pub system: System,
    /// For each function that may reach a missing case, the name of the predicate that says it does not.
    predicates: Predicates,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Incompletable {
    /// No guard can describe the calls of this form that the rules leave out.
    NoCondition(Term),
    /// A function argument is taken to be total, and this one may not be.
    Passed(Symbol),
    TooManyInstances,
}

#[derive(Default)]
struct Predicates(BTreeMap<Name, Name>);

impl Predicates {
    fn of(&self, function: &Symbol) -> Option<Symbol> {
        Some(relative(function, self.0.get(function.stem())?, Sort::Bool))
    }

    /// The calls that are made first come first.
    fn conditions(&self, term: &Term) -> Term {
        let own = term
            .symbol()
            .and_then(|root| self.of(root))
            .map(|test| Term::app(&test, term.args().into()));
        Term::and(term.args().iter().map(|arg| self.conditions(arg)).chain(own))
    }
}

fn relative(function: &Symbol, name: &str, result: Sort) -> Symbol {
    Symbol::instance(
        name,
        function.sort_args().into(),
        function.params().into(),
        result,
        Shape::Plain,
    )
}

impl Totalised {
    /// Each missing case of the constructor system `system` gets a rule that calls an unknown function.
    /// `terms` are those whose evaluation is in question.
    pub fn of(system: &System, terms: &[&Term], smt: &Smt) -> Result<Self, Incompletable> {
        let all =
            system.generics().map(|generics| generics.symbols().iter().map(|(_, symbol)| symbol));
        let general =
            system.generics().zip(all).map(|(generics, all)| generics.specialised(all, []));
        let general = general.transpose().map_err(|_| Incompletable::TooManyInstances)?;
        let (mut symbols, mut rules) = match system.generics() {
            Some(generics) => (generics.symbols().to_vec(), generics.rules().to_vec()),
            None => (
                system.symbols().map(|s| (system.role(s), s.clone())).collect(),
                system.rules().to_vec(),
            ),
        };
        let functions = symbols
            .iter()
            .filter(|(role, _)| *role == Role::Defined)
            .map(|(_, symbol)| symbol.clone());
        let gaps = gaps(general.as_ref().unwrap_or(system), functions, smt)?;

        let mut names = FreshNames::avoiding(
            &rules
                .iter()
                .flat_map(Rule::vars)
                .chain(terms.iter().flat_map(|t| t.vars()))
                .collect::<Vec<Var>>(),
        );
        let mut name = |stem: &str, ending: &str| {
            system.fresh_var(&mut names, &Var::new(&format!("{stem}_{ending}"), Sort::Bool)).name
        };
        let partial = callers(&rules, gaps.keys().map(Symbol::stem).collect());
        let predicates = Predicates(
            partial.iter().map(|stem| (Name::from(*stem), name(stem, "is_defined"))).collect(),
        );
        let mut tests: Vec<Rule> = rules
            .iter()
            .filter_map(|rule| {
                let left = Term::app(&predicates.of(rule.left.symbol()?)?, rule.left.args().into());
                Some(Rule::new(left, predicates.conditions(&rule.right), rule.guard.clone()))
            })
            .collect();
        let tested =
            symbols.iter().filter_map(|(_, symbol)| Some((Role::Defined, predicates.of(symbol)?)));
        symbols.extend(tested.collect::<Vec<_>>());
        for (function, own) in &gaps {
            let unknown =
                relative(function, &name(function.stem(), "undefined"), function.result().clone());
            for (call, condition) in own {
                rules.push(Rule::new(
                    call.clone(),
                    Term::app(&unknown, call.args().into()),
                    condition.clone(),
                ));
                let test = predicates.of(function).map(|test| Term::app(&test, call.args().into()));
                tests
                    .extend(test.map(|test| Rule::new(test, Term::bool(false), condition.clone())));
            }
            symbols.push((Role::Unknown, unknown));
        }
        rules.append(&mut tests);

        let mut passed = system.symbols().filter_map(Symbol::as_partial);
        if let Some(function) = passed.find(|function| predicates.of(function).is_some()) {
            return Err(Incompletable::Passed(function.clone()));
        }
        let total = match system.generics() {
            Some(_) => {
                let tests: Vec<Symbol> =
                    system.symbols().filter_map(|symbol| predicates.of(symbol)).collect();
                let generics = Arc::new(Generics::new(symbols, rules));
                generics
                    .specialised(system.symbols().chain(&tests), [])
                    .map_err(|_| Incompletable::TooManyInstances)?
            }
            None => System::with_roles(symbols, rules),
        };
        Ok(Self { system: total.assuming(system.assumptions().into()), predicates })
    }

    /// The condition that innermost evaluation of `term` reaches no missing case.
    pub fn is_defined(&self, term: &Term) -> Term {
        self.predicates.conditions(term)
    }
}

/// For each partial one among `functions`, the calls that its rules leave out, with their conditions.
fn gaps(
    system: &System,
    functions: impl Iterator<Item = Symbol>,
    smt: &Smt,
) -> Result<BTreeMap<Symbol, Vec<(Term, Term)>>, Incompletable> {
    let (inhabitants, mut found) = (&Inhabitants::of(system), BTreeMap::<Symbol, Vec<_>>::new());
    for function in functions.filter(|function| !system.is_open(function)) {
        let (call, cases) =
            (general_call(system, &function), cases(system, system.rules_for(&function)));
        for gap in (Coverage { system, inhabitants, smt }).gaps(
            &call,
            &Term::bool(true),
            &cases,
            usize::MAX,
        ) {
            let is_exact = cases.len() == system.rules_for(&function).count();
            let condition = gap
                .condition
                .filter(|_| is_exact)
                .ok_or_else(|| Incompletable::NoCondition(gap.term.clone()))?;
            found.entry(function.clone()).or_default().push((gap.term, condition));
        }
    }
    Ok(found)
}

/// `stems`, and those of all functions that lead to them.
fn callers<'a>(rules: &'a [Rule], mut stems: BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    loop {
        let calling = rules
            .iter()
            .filter(|rule| rule.right.symbols().any(|callee| stems.contains(callee.stem())));
        let roots: BTreeSet<&str> =
            calling.filter_map(|rule| Some(rule.left.symbol()?.stem())).collect();
        if roots.is_subset(&stems) {
            return stems;
        }
        stems.extend(roots);
    }
}
