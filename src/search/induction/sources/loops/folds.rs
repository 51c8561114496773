//! New functions for what a loop accumulates, where that has no closed form.
//!
//! If a counter goes up by one, the function gives the accumulator's value when the counter is there.
//! Otherwise it gives what the remaining rounds will add. A loop around it can then be treated alike.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::kernel::{Line, ProofState};
use crate::search::budget::loops::{DEEPEST_NEST, MOST_FOLDS};
use crate::search::groundwork;
use crate::search::tactics::shifted;
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Op, Sort, Substitution, Symbol, Term, Var};
use crate::theory::{Monomial, Polynomial, simplify};

/// A function that calls itself last. All its rules have the left side `call`, which is on variables.
struct TailLoop {
    call: Term,
    rounds: Vec<Rule>,
    exits: Vec<Rule>,
}

struct Folder<'a> {
    state: &'a ProofState,
    goal: &'a Equation,
    names: FreshNames,
    /// Each after those that it calls. The function in question has the first rule.
    definitions: Vec<Vec<Rule>>,
    /// For an inner loop, the call that follows it.
    shortcuts: BTreeMap<Symbol, Rule>,
}

/// `line` with definitions for the loops of `goal`, if any has one.
pub fn defined(line: &Line, goal: &Equation, smt: &Smt) -> Option<Line> {
    let (state, system) = (line.state(), line.state().system());
    let vars: BTreeSet<Var> =
        system.rules().iter().flat_map(Rule::vars).chain(goal.vars()).collect();
    let (definitions, shortcuts) = Default::default();
    let mut folder =
        Folder { state, goal, names: FreshNames::avoiding(&vars), definitions, shortcuts };
    let reached = system.call_graph().reachable(goal.left.symbols().chain(goal.right.symbols()));
    let roots = system.rules().iter().filter_map(|rule| rule.left.symbol()).unique();
    let mut open = roots.filter(|root| reached.contains(*root)).collect_vec();
    for _ in 0..DEEPEST_NEST {
        let loops = open.iter().filter_map(|root| folder.as_loop(root)).collect_vec();
        open.retain(|root| loops.iter().all(|done| done.call.symbol() != Some(root)));
        loops.iter().for_each(|own| folder.fold(own));
    }
    let mut longer = line.clone();
    for rules in folder.definitions.into_iter().take(MOST_FOLDS) {
        let step = groundwork::definition(longer.state(), rules, smt);
        // One that does not terminate is left out, and so are those that call it.
        step.and_then(|step| longer.apply(step, smt)).unwrap_or(());
    }
    let has_grown = longer.steps().len() > line.steps().len();
    has_grown.then_some(longer)
}

impl TailLoop {
    fn place(&self, var: &Var) -> Option<usize> {
        self.call.args().iter().position(|arg| arg.as_var() == Some(var))
    }

    fn updates(&self, var: &Var) -> impl Iterator<Item = &Term> {
        self.place(var)
            .into_iter()
            .flat_map(|at| self.rounds.iter().map(move |r| &r.right.args()[at]))
    }

    fn is_steady(&self, var: &Var) -> bool {
        self.updates(var).all(|update| update.as_var() == Some(var))
    }

    fn vars(&self) -> impl Iterator<Item = &Var> {
        self.call.args().iter().filter_map(Term::as_var)
    }

    /// What each round adds to `var`, if that does not depend on it.
    fn increments(&self, var: &Var) -> Option<Vec<Term>> {
        let increment = |update| Polynomial::difference(update, &var.into()).to_term();
        let all =
            (var.sort == Sort::Int).then(|| self.updates(var).map(increment).collect_vec())?;
        all.iter().all(|own| !own.mentions(var)).then_some(all)
    }

    fn adds_a_constant(&self, increments: &[Term]) -> bool {
        increments.iter().all_equal() && increments[0].vars().iter().all(|var| self.is_steady(var))
    }

    /// A factor of `increment` that no round changes, if it has one, and the rest.
    fn factored(&self, increment: Term) -> (Option<Term>, Term) {
        let whole = Polynomial::of(&increment);
        let is_steady = |atom: &&Term| atom.vars().iter().all(|var| self.is_steady(var));
        let divided = whole.atoms().filter(is_steady).find_map(|atom| {
            let factor = Monomial::new(vec![atom.clone()]);
            let rest = whole.monomials().map(|(m, c)| Some((m.divided_by(&factor)?, c.clone())));
            Some((Some(atom.clone()), rest.collect::<Option<Polynomial>>()?.to_term()))
        });
        divided.unwrap_or((None, increment))
    }

    /// The clauses that the guards of all rounds have.
    fn test(&self) -> Vec<&Term> {
        let is_common =
            |clause: &&Term| self.rounds.iter().all(|r| r.guard.conjuncts().contains(clause));
        self.rounds[0].guard.conjuncts().iter().filter(is_common).collect()
    }

    /// The variable that goes up by one, with the value at which the loop ends.
    fn counter(&self) -> Option<(&Var, Term)> {
        let is_counter = |var: &&Var| {
            self.increments(var).is_some_and(|all| all.iter().all(|own| *own == Term::int(1)))
        };
        let end = |var: &Var, clause: &Term| match (clause.operator()?, clause.args()) {
            (Op::Lt | Op::Ne, [a, end]) | (Op::Gt, [end, a]) if a.as_var() == Some(var) => {
                Some(end.clone())
            }
            (Op::Le, [a, last]) | (Op::Ge, [last, a]) if a.as_var() == Some(var) => {
                Some(shifted(last, 1))
            }
            _ => None,
        };
        let mut counters = self.vars().filter(is_counter);
        counters.find_map(|var| Some((var, self.test().into_iter().find_map(|own| end(var, own))?)))
    }

    /// One of `results` for each round, chosen by what tells their guards apart.
    fn merged(&self, results: impl IntoIterator<Item = Term>) -> Option<Term> {
        let test = self.test();
        let own = |rule: &Rule| {
            Term::and(rule.guard.conjuncts().iter().filter(|c| !test.contains(c)).cloned())
        };
        let mut cases = self.rounds.iter().map(own).zip(results).collect_vec();
        let (_, last) = cases.pop()?;
        let choose = |rest: Term, (case, result): (Term, Term)| match result == rest {
            true => rest,
            false => Term::op(Op::Ite, vec![case, result, rest]),
        };
        Some(cases.into_iter().rfold(last, choose))
    }

    fn parameters(&self, used: &BTreeSet<Var>) -> Vec<Term> {
        self.vars().filter(|var| used.contains(var)).map(Term::from).collect()
    }
}

impl Folder<'_> {
    fn as_loop(&self, root: &Symbol) -> Option<TailLoop> {
        let system = self.state.system();
        let call = system.rules_for(root).next()?.left.clone();
        (call.args().iter().all(|arg| arg.as_var().is_some()) && call.args().iter().all_unique())
            .then_some(())?;
        let passing = |(_, rule): (&Rule, Rule)| {
            let inner = rule.right.symbol().and_then(|next| self.shortcuts.get(next));
            let after = inner.and_then(|inner| inner.instance_at(&rule.right));
            Rule { right: after.map_or(rule.right.clone(), |after| after.right), ..rule }
        };
        let (rounds, exits): (Vec<Rule>, Vec<Rule>) = system
            .instances_at(&call)
            .map(passing)
            .partition(|rule| rule.right.symbol() == Some(root));
        let is_last =
            |rule: &Rule| !rule.right.args().iter().flat_map(Term::symbols).contains(root);
        (!rounds.is_empty() && rounds.iter().all(is_last)).then_some(TailLoop {
            call,
            rounds,
            exits,
        })
    }

    fn fold(&mut self, own: &TailLoop) {
        let is_accumulator = |var: &&Var| {
            let is_tested = own.test().iter().any(|clause| clause.mentions(var));
            matches!(var.sort, Sort::Int | Sort::Bool) && !own.is_steady(var) && !is_tested
        };
        let (mut values, mut results) = (Substitution::new(), Substitution::new());
        let mut open = own.vars().filter(is_accumulator).collect_vec();
        // One accumulator may need the function of a later one.
        for _ in 0..open.len() {
            open.retain(|var| {
                let result = self.so_far(own, var, &mut values);
                results.extend(result.map(|result| (Var::clone(var), result)));
                !results.contains_key(var)
            });
        }
        for var in open {
            results.extend(self.still_to_come(own, var).map(|result| (var.clone(), result)));
        }
        let is_known = |var: &Var| own.is_steady(var) || results.contains_key(var);
        let exit = own.exits.iter().find(|exit| self.state.system().is_call(&exit.right));
        if let Some((root, exit)) =
            own.call.symbol().zip(exit.filter(|e| e.right.vars().iter().all(is_known)))
        {
            let after = exit.right.substitute(&results);
            self.shortcuts
                .insert(root.clone(), Rule::new(own.call.clone(), after, Term::bool(true)));
        }
    }

    /// What `var` starts from, in the variables that the loop leaves alone.
    fn initial(&self, own: &TailLoop, var: &Var) -> Option<Term> {
        let rules = self.state.system().rules().iter();
        let others =
            rules.filter(|rule| rule.left.symbol() != own.call.symbol()).map(|rule| &rule.right);
        let sites = [&self.goal.left, &self.goal.right].into_iter().chain(others);
        let translated = |entry: &Term| {
            let steady = own.vars().zip(entry.args()).filter(|(param, _)| own.is_steady(param));
            let renaming: Substitution = steady
                .filter_map(|(param, arg)| Some((arg.as_var()?.clone(), param.into())))
                .collect();
            let start = &entry.args()[own.place(var)?];
            let is_known =
                start.is_theory() && start.vars().iter().all(|v| renaming.contains_key(v));
            is_known.then(|| start.substitute(&renaming))
        };
        sites
            .flat_map(Term::subterms)
            .filter(|part| part.symbol() == own.call.symbol())
            .find_map(translated)
    }

    /// Defines the value of `var` by the counter, and gives that at the end. `values` are those of the
    /// other accumulators, and gain this one.
    fn so_far(&mut self, own: &TailLoop, var: &Var, values: &mut Substitution) -> Option<Term> {
        let (counter, end) = own.counter().filter(|(counter, _)| *counter != var)?;
        let (first, increments) = (self.initial(own, counter)?, own.increments(var));
        let (initial, previous) = (self.initial(own, var), Term::from(var));
        let mut factor = None;
        let update = match increments {
            Some(all) if own.adds_a_constant(&all) => return None,
            Some(all) if has_closed_form(&all, values) => return None,
            Some(all) => {
                let increment;
                (factor, increment) = own.factored(own.merged(all)?);
                Term::binary(Op::Add, &previous, &increment)
            }
            None => own.merged(own.updates(var).cloned()).filter(|_| initial.is_some())?,
        };
        // A function that starts from 0 and has no factor serves more loops.
        let start = initial.clone().filter(|_| factor.is_none()).unwrap_or(Term::int(0));
        let update = update.substitute(values);
        let mut used: BTreeSet<Var> =
            [&update, &start, &first].into_iter().flat_map(Term::vars).collect();
        used.retain(|other| other != var && other != counter);
        used.iter().all(|other| own.is_steady(other)).then_some(())?;
        let call =
            self.new_call(own, var, "at", [own.parameters(&used), vec![counter.into()]].concat());
        let mut rules = Vec::new();
        // A call that is made twice in each step would take exponential time.
        let update = match update.subterms().filter(|part| **part == previous).count() {
            0 => return None,
            1 => update,
            _ => {
                let step = self.new_call(own, var, "after", own.parameters(&update.vars()));
                rules.push(Rule::new(step.clone(), update, Term::bool(true)));
                step
            }
        };
        let back = Substitution::from([(counter.clone(), shifted(&counter.into(), -1))]);
        let round = simplify(&update.replace_all(&previous, &call).substitute(&back));
        let has_begun = Term::binary(Op::Gt, &counter.into(), &first);
        rules.insert(0, Rule::new(call.clone(), start, has_begun.negated()));
        rules.insert(1, Rule::new(call.clone(), round, has_begun));
        let mut call = self.define(rules);
        if let Some(factor) = factor {
            let base = initial.clone().unwrap_or(Term::int(0));
            call = simplify(&Term::binary(Op::Add, &base, &Term::binary(Op::Mul, &factor, &call)));
        }
        let last = call.substitute(&[(counter.clone(), end)].into());
        values.extend(initial.is_some().then(|| (var.clone(), call)));
        Some(if initial.is_some() { last } else { Term::binary(Op::Add, &previous, &last) })
    }

    /// Defines what the remaining rounds add to `var`, and gives its value at the end.
    fn still_to_come(&mut self, own: &TailLoop, var: &Var) -> Option<Term> {
        let increments = own.increments(var)?;
        let guards = own.rounds.iter().map(|rule| &rule.guard);
        let mut used: BTreeSet<Var> =
            increments.iter().chain(guards.clone()).flat_map(Term::vars).collect();
        for _ in own.vars() {
            used.extend(
                used.iter().flat_map(|v| own.updates(v)).flat_map(Term::vars).collect_vec(),
            );
        }
        let is_linear = |other: &Var| {
            own.increments(other).is_some_and(|all| all.iter().all_equal() && all[0].is_ground())
        };
        if used.contains(var)
            || own.adds_a_constant(&increments)
            || used.iter().all(is_linear) && has_closed_form(&increments, &Substitution::new())
        {
            return None;
        }
        let call = self.new_call(own, var, "left_in", own.parameters(&used));
        let round = |(rule, increment): (&Rule, &Term)| {
            let next: Substitution =
                own.vars().cloned().zip(rule.right.args().iter().cloned()).collect();
            let right = Term::binary(Op::Add, increment, &call.substitute(&next));
            Rule::new(call.clone(), right, rule.guard.clone())
        };
        let is_over = simplify(&Term::and(guards.map(Term::negated)));
        let last = Rule::new(call.clone(), Term::int(0), is_over);
        let rules = own.rounds.iter().zip(&increments).map(round).chain([last]).collect();
        Some(Term::binary(Op::Add, &var.into(), &self.define(rules)))
    }

    fn new_call(&mut self, own: &TailLoop, var: &Var, link: &str, args: Vec<Term>) -> Term {
        let stem = own.call.symbol().map_or("", Symbol::stem);
        let name = format!("{var}_{link}_{stem}").replace(|c: char| !c.is_alphanumeric(), "_");
        let name =
            self.state.fresh(&mut self.names, &Var::new(name.trim_start_matches('_'), Sort::Int));
        let params = args.iter().map(|arg| arg.sort().clone()).collect();
        Term::app(&Symbol::new(&name.name, params, var.sort.clone()), args)
    }

    /// The left side of the first rule, with an earlier function for its root if that has the same rules.
    fn define(&mut self, rules: Vec<Rule>) -> Term {
        let call = rules[0].left.clone();
        let is_same = |known: &&Vec<Rule>| {
            let pairs = || rules.iter().zip(*known);
            let roots = pairs().filter_map(|(new, old)| new.left.symbol().zip(old.left.symbol()));
            let roots: BTreeMap<&Symbol, &Symbol> = roots.collect();
            known.len() == rules.len()
                && roots.iter().all(|(new, old)| new.sorts().eq(old.sorts()))
                && pairs().all(|(new, old)| {
                    new.to_equation()
                        .map(|part| renamed(part, &roots))
                        .is_variant_of(&old.to_equation())
                })
        };
        match self.definitions.iter().find(is_same) {
            Some(known) => known[0].left.with_args(call.args().into()),
            None => {
                self.definitions.push(rules);
                call
            }
        }
    }
}

/// Whether every round adds one polynomial in variables that have no function of their own.
fn has_closed_form(increments: &[Term], values: &Substitution) -> bool {
    let is_plain = |atom: &Term| atom.as_var().is_some_and(|var| !values.contains_key(var));
    increments.iter().all_equal() && Polynomial::of(&increments[0]).atoms().all(is_plain)
}

fn renamed(term: &Term, symbols: &BTreeMap<&Symbol, &Symbol>) -> Term {
    let term = term.map_args(|arg| renamed(arg, symbols));
    match term.symbol().and_then(|root| symbols.get(root)) {
        Some(other) => Term::app(other, term.args().into()),
        None => term,
    }
}
