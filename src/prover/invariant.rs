//! Proofs from loop invariants that are written in C, and their failures in lines and C variables.

use itertools::Itertools;

use crate::c::formula::{self, Mention};
use crate::kernel::checks::general_call;
use crate::kernel::{Line, ProofState};
use crate::search::induction::{self, Breach, BreachValues, Invariant, Objection};
use crate::search::{budget, retell, summaries};
use crate::session::{StepError, assignments};
use crate::smt::Smt;
use crate::system::{Equation, SourceLine, System};
use crate::term::{Side, Symbol, Term, Var};

/// A loop that a goal can reach.
struct CLoop<'a> {
    symbol: Symbol,
    side: Side,
    source: &'a SourceLine,
}

/// Those of the left side first.
fn loops<'a>(system: &'a System, goal: &Equation) -> Vec<CLoop<'a>> {
    let mut found = Vec::new();
    for side in Side::BOTH {
        let reached = system.call_graph().reachable(goal.side(side).symbols());
        let heads = system.traversal(goal.side(side).symbols()).heads;
        for symbol in heads.into_iter().filter(|head| reached.contains(head)) {
            let entering =
                system.rules().iter().filter(|rule| rule.right.symbols().contains(&symbol));
            let source =
                entering.filter_map(|rule| rule.source.as_ref()).min_by_key(|source| source.line);
            found.extend(source.map(|source| CLoop { symbol, side, source }));
        }
    }
    found.sort_by_key(|own| (own.side, own.source.line));
    found
}

/// The loops of `goal` with their lines and variables, for someone who is to write an invariant.
pub fn describe_loops(system: &System, goal: &Equation) -> Vec<String> {
    let describe = |own: &CLoop| {
        let variables = general_call(system, &own.symbol).args().iter().join(", ");
        format!("{}, over {variables}", place(own.source))
    };
    loops(system, goal).iter().map(describe).collect()
}

fn place(source: &SourceLine) -> String {
    format!("{}:{}", source.file.rsplit('/').next().unwrap_or_default(), source.line)
}

/// `text` is a list of `[LOOP[, LOOP]:] EXPRESSION`, with `;` between them.
pub fn prove_by_invariants(
    text: &str,
    state: &ProofState,
    goal: usize,
    smt: &Smt,
) -> Result<Line, StepError> {
    let equation = &state.goal(goal)?.equation;
    let known = loops(state.system(), equation);
    if known.is_empty() {
        return Err(StepError::NotFound(
            "the goal has no loop of a C program; `postulate` takes any equation".into(),
        ));
    }
    let items = text.split(';').map(str::trim).filter(|item| !item.is_empty());
    let given: Vec<Invariant> = items
        .map(|item| read(item, state.system(), equation, &known))
        .try_collect()
        .map_err(StepError::Unreadable)?;
    let mut line = Line::new(state);
    if let Some(Err(refusal)) =
        state.needed_properties().map(|property| state.require(property)).find(Result::is_err)
    {
        let steps = smt.within(budget::RESTRICTION, || summaries::restriction(state, smt));
        line.apply_all(steps.ok_or(refusal)?, smt)?;
    }
    let restricted = line.state().clone();
    match induction::prove_by_invariants(&Line::new(&restricted), goal, &given, smt) {
        Ok(proof) => line.append(retell::retell(&restricted, goal, proof, smt)),
        Err(objection) => {
            return Err(StepError::NotFound(explain(&objection, state.system(), &known)));
        }
    }
    Ok(line)
}

fn read(
    item: &str,
    system: &System,
    goal: &Equation,
    known: &[CLoop],
) -> Result<Invariant, String> {
    let is_name = |letter: char| letter.is_alphanumeric() || "_, ".contains(letter);
    let (names, expression) =
        item.split_once(':').filter(|(names, _)| names.chars().all(is_name)).unwrap_or(("", item));
    let chosen = choose(names, known).map_err(|fault| {
        format!("{fault}; the loops are at {}", describe_loops(system, goal).join("; "))
    })?;
    let own = |(index, chosen): (usize, &&CLoop)| {
        let call = general_call(system, &chosen.symbol);
        let apart = |var: Var| (var.clone(), Term::var(var.derived("loop", index, &var.sort)));
        call.substitute(&call.vars().into_iter().map(apart).collect())
    };
    let calls = chosen.iter().enumerate().map(own).collect_vec();
    let in_loop = |call: &Term, name: &str| {
        call.args().iter().find(|arg| arg.as_var().is_some_and(|var| *var.name == *name)).cloned()
    };
    let input = |name: &str| goal.vars().into_iter().find(|var| *var.name == *name).map(Term::var);
    let mut shared = Vec::new();
    let mut lookup = |mention: Mention| match mention {
        Mention::Old(name) => input(name).ok_or_else(|| format!("`{name}` is no input")),
        Mention::Of(owner, name) => {
            let side = if owner == "left" {
                Some(Side::Left)
            } else {
                (owner == "right").then_some(Side::Right)
            };
            let index = chosen.iter().position(|own| Some(own.side) == side);
            let call = &calls[index.ok_or_else(|| {
                format!("`{owner}` is neither `left` nor `right`, or has no loop here")
            })?];
            in_loop(call, name)
                .ok_or_else(|| format!("`{name}` is none of {}", call.args().iter().join(", ")))
        }
        Mention::Plain(name) => {
            let found = calls.iter().filter_map(|call| in_loop(call, name)).collect_vec();
            if let [first, second] = found.as_slice()
                && first.sort() == second.sort()
            {
                shared.push((format!("left.{name} == right.{name}"), second.equals(first)));
            }
            let variables =
                || calls.iter().flat_map(Term::args).map(Term::to_string).unique().join(", ");
            found
                .into_iter()
                .next()
                .or_else(|| input(name))
                .ok_or_else(|| format!("`{name}` is none of {}", variables()))
        }
    };
    let mut clauses = formula::clauses(expression, &mut lookup)?;
    clauses.extend(shared.into_iter().unique());
    Ok(Invariant { loops: calls, clauses })
}

/// The loops at these lines or with these symbols. Without any, each side must have at most one.
fn choose<'a, 's>(names: &str, known: &'a [CLoop<'s>]) -> Result<Vec<&'a CLoop<'s>>, String> {
    let names = names.split(',').map(str::trim).filter(|name| !name.is_empty()).collect_vec();
    if names.len() > 2 || names.is_empty() && !known.iter().map(|own| own.side).all_unique() {
        return Err("name one loop, or one of each side, as in `7, 15: ...`".into());
    }
    let find = |(name, side): (&&str, Side)| {
        let on_side = known.iter().filter(|own| names.len() == 1 || own.side == side);
        let mut named = on_side
            .filter(|own| own.source.line.to_string() == *name || own.symbol.name() == *name);
        match (named.next(), named.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => {
                Err(format!("`{name}` may be {} or {}", first.symbol, second.symbol))
            }
            (None, _) => Err(format!("`{name}` is no loop")),
        }
    };
    if names.is_empty() {
        Ok(known.iter().collect())
    } else {
        names.iter().zip(Side::BOTH).map(find).collect()
    }
}

fn explain(objection: &Objection, system: &System, known: &[CLoop]) -> String {
    let Breach { clause, is_on_entry, lines, witness } = match objection {
        Objection::Broken(breach) => &**breach,
        Objection::TooWeak(end) => {
            return format!("the invariant does not show that the results {} and {} are equal\nSay more, or add an invariant for another loop after `;`.", end.left, end.right);
        }
        Objection::Undecided => return "the invariant was neither broken nor proved; the solver gave up".into(),
        Objection::NeverMet => return "no way was found to run these loops together; give each an invariant of its own".into(),
    };
    let when = if *is_on_entry { "on entry" } else { "after a round" };
    let is_one_file = known.iter().map(|own| &own.source.file).all_equal();
    let place = |at: &SourceLine| if is_one_file { format!("line {}", at.line) } else { place(at) };
    let path =
        format!("{when}, on the path through {}", lines.iter().map(place).dedup().join(", "));
    let Some(BreachValues { inputs, before, after }) = witness else {
        return format!("`{clause}` could not be shown {path}");
    };
    let state = |when: &str, call: &Term| {
        let own = known.iter().find(|own| call.symbol() == Some(&own.symbol))?;
        let names = general_call(system, &own.symbol);
        let values = names
            .args()
            .iter()
            .zip(call.args())
            .map(|(name, value)| format!("{name} = {}", value.listed()));
        Some(format!("  {when} at {}: {}", place(own.source), { values }.join(", ")))
    };
    let states = before
        .iter()
        .filter_map(|call| state("from", call))
        .chain(after.iter().filter_map(|call| state("then", call)));
    let opening =
        [format!("`{clause}` fails {path}"), format!("  inputs: {}", assignments(inputs))];
    opening.into_iter().chain(states).join("\n")
}
