//! A verdict as one file for Lean 4: the problem's own definitions, and a proof that follows the session.
//!
//! Only the text of the definitions and of the goals is trusted: `names`, `printer`, `data`, `definition`
//! and `functions`.

mod data;
mod definition;
mod functions;
mod induction;
mod instance;
mod measure;
mod names;
mod printer;
mod sizes;
mod summaries;
mod tactics;
mod theorems;
mod tree;

use itertools::Itertools;

use crate::kernel::Status;
use crate::kernel::checks::Property;
use crate::session::error::Uncovered;
use crate::session::{Session, Verdict};
use crate::smt::Smt;
use crate::system::{Counterexample, Equation, Generics, Role, Rule, System};
use crate::term::{Op, Sort, Specialiser, Term};
use functions::Functions;
use measure::Termination;
use printer::Printer;
use tactics::Context;
use tree::GoalTree;

const OPTIONS: &str = "set_option autoImplicit false\nset_option linter.all false\nset_option linter.unusedVariables false\n\
    set_option linter.unusedSectionVars false\nset_option maxHeartbeats 2000000\nset_option maxRecDepth 10000";

type Covered<T> = Result<T, Uncovered>;

pub fn write(session: &Session, smt: &Smt) -> Covered<String> {
    require_covered(session)?;
    let (state, written) = (session.state(), &session.problem().written);
    let auxiliary = state.system().auxiliary_rules();
    let signature = signature(written, auxiliary);
    let printer = Printer::new(&signature);
    let tree =
        if session.verdict() == Verdict::Yes { GoalTree::of(session) } else { GoalTree::default() };
    let measures = tree.facts.values().flat_map(|fact| fact.measure).collect_vec();
    let certificate = state.properties().evidence().termination.as_ref();
    let termination = Termination::of(certificate, state.system(), smt);
    let summaries = summaries::needed(tree.transitions(), smt);
    let functions = Functions::new(&printer, &measures, &termination, summaries);
    let (theorems, goals) = match state.status() {
        Status::Disproved(found) => {
            counterexample(&session.problem().goals()[found.goal], &found, &printer)
        }
        _ => {
            let (proved, circle) = Default::default();
            theorems::write(Context {
                printer: &printer,
                functions: &functions,
                tree: &tree,
                smt,
                proved,
                circle,
            })?
        }
    };
    let [definitions, lemmas] = functions.write(auxiliary)?;
    let (fields, counts) = (data::fields(&printer), data::counts(&printer));
    let (unknowns, sorts) = match state.status() {
        Status::Disproved(found) => (
            data::chosen_unknowns(&printer, &found.inputs)?,
            data::sorts(&printer, data::integer_sets),
        ),
        _ => {
            (data::unknowns(&printer).into_iter().collect(), data::sorts(&printer, data::any_sets))
        }
    };
    let mentioned = printer.mentioned.take();
    mentioned.uncovered.map_or(Ok(()), Err)?;
    let prelude = [
        (mentioned.arithmetic, include_str!("prelude/arithmetic.lean")),
        (mentioned.arrays, include_str!("prelude/arrays.lean")),
        (true, "-- The rest of this namespace serves only the proofs."),
        (true, include_str!("prelude/tactics.lean")),
        (mentioned.arithmetic, include_str!("prelude/arithmetic_laws.lean")),
        (mentioned.arrays, include_str!("prelude/array_laws.lean")),
        (mentioned.products, include_str!("prelude/product_laws.lean")),
        (mentioned.quantifiers, include_str!("prelude/quantifier_laws.lean")),
    ];
    let prelude =
        prelude.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, text)| text.trim_end());
    let parts = [
        vec![
            format!("namespace Rewind\n\n{}\n\nend Rewind", prelude.format("\n\n")),
            OPTIONS.into(),
        ],
        vec!["namespace Problem\nopen Rewind\nopen scoped Classical\nnoncomputable section".into()],
        vec!["/-! ## The definitions -/".into()],
        sorts,
        unknowns,
        fields,
        counts.into_iter().collect(),
        definitions,
        vec!["/-! ## The proofs. Only the statements of the goals need to be read. -/".into()],
        lemmas,
        theorems,
        vec![goals.iter().map(|goal| format!("#print axioms {goal}\n")).join("")],
    ];
    Ok(parts.concat().join("\n\n"))
}

fn require_covered(session: &Session) -> Covered<()> {
    let (state, problem) = (session.state(), session.problem());
    let holds = |property| session.node(0).state.properties().holds(property);
    let obstacles = [
        (session.verdict() == Verdict::Maybe, "sessions without a YES or a NO"),
        (problem.system.rules() != problem.written.rules(), "proofs on optimised rules"),
        (state.is_partial(), "proofs that hold only where the sides end"),
        (state.is_restricted(), "proofs on restricted rules"),
        (
            !state.system().is_constructor_system(),
            "rules whose left sides are no constructor patterns",
        ),
        (!state.system().has_pure_theories(), "constructors of built-in sorts"),
        (!holds(Property::QuasiReductivity), "partial functions"),
        (
            !state.properties().holds(Property::Termination),
            "rules that are not proved to terminate",
        ),
        (!state.properties().is_deterministic(), "rules among which evaluation may choose"),
        (!problem.written.assumptions().is_empty(), "assertions about unknown functions"),
    ];
    match obstacles.into_iter().find(|(applies, _)| *applies) {
        Some((_, what)) => Err(Uncovered(what.into())),
        None => Ok(()),
    }
}

/// The definitions of the problem, and then those of the proof.
fn signature(system: &System, auxiliary: &[Rule]) -> Generics {
    let own = || system.symbols().map(|symbol| (system.role(symbol), symbol.clone())).collect();
    let mut symbols = system.generics().map_or_else(own, |generics| generics.symbols().to_vec());
    let roots = auxiliary.iter().filter_map(|rule| rule.left.symbol()).unique();
    symbols.extend(roots.map(|root| (Role::Defined, root.clone())));
    let rules = system.generics().map_or(system.rules(), |generics| generics.rules());
    Generics::new(symbols, [rules, auxiliary].concat())
}

/// The theorem that the inputs meet the condition and give different results, and its name. Integers
/// stand in for the elements of a sort variable.
fn counterexample(
    goal: &Equation,
    found: &Counterexample,
    printer: &Printer,
) -> (Vec<String>, Vec<String>) {
    let Equation { left, right, constraint } = goal.substitute(&found.inputs);
    let claim = Term::and([constraint, Term::binary(Op::Ne, &left, &right)]);
    let sorts = data::sort_variables([&claim]).into_iter().map(|variable| (variable, Sort::Int));
    let claim = printer.claim(&Specialiser::new(sorts.collect()).term(&claim));
    let name = printer.names.borrow_mut().fresh("counterexample");
    (vec![format!("theorem {name} :\n    {claim} := by\n  by_evaluation")], vec![name])
}

/// Declarations that may mention one another.
fn together(declarations: Vec<String>) -> String {
    match declarations.as_slice() {
        [only] => only.clone(),
        all => format!("mutual\n{}\nend", all.join("\n")),
    }
}
