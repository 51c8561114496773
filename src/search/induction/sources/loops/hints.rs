//! Clauses suggested by the paths into a node and out of it.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::junction::{FEW_SAMPLES, Junction, is_linear};
use crate::search::budget::loops::LONGEST_HINT;
use crate::search::tactics::{shifted, without_stores};
use crate::term::{Int, Op, Sort, Substitution, Term, Var};

/// What a path knows on arrival, said in the variables of `node`, whose holes it fills with `filling`.
pub fn on_arrival(node: &Junction, filling: &Substitution, known: &[Term]) -> Vec<Term> {
    let holes: Vec<(&Var, &Term)> =
        node.holes().iter().filter_map(|hole| Some((hole, filling.get(hole)?))).collect();
    // With enough samples, guessing finds the simple bounds, and in their tightest form.
    let is_guessed = |clause: &Term| {
        let is_small = |part: &Term| {
            part.as_int().is_none_or(|number| (Int::from(-3)..=Int::from(3)).contains(number))
        };
        node.samples.len() >= FEW_SAMPLES
            && matches!(clause.operator(), Some(Op::Lt | Op::Le | Op::Gt | Op::Ge))
            && clause.args().iter().all(|side| {
                side.vars().len() <= 1
                    && is_linear(side)
                    && side
                        .subterms()
                        .all(|part| is_small(part) && part.operator() != Some(&Op::Mul))
            })
    };
    let mut hints = Vec::new();
    for keeps_inputs in [true, false] {
        let translate = |term: &Term, without: Option<&Var>| {
            let holes: Vec<(&Var, &Term)> =
                holes.iter().filter(|(hole, _)| Some(*hole) != without).copied().collect();
            translated(term, &holes, &node.inputs, keeps_inputs)
        };
        hints.extend(
            known
                .iter()
                .filter(|clause| !is_guessed(clause))
                .filter_map(|clause| translate(clause, None)),
        );
        for (hole, image) in holes.iter().filter(|(_, image)| !is_linear(image)) {
            let mut facts = vec![(Term::from(*hole), Term::clone(image))];
            if let Some([_, index, cell]) = image.operands(&Op::Store)
                && let Some(index) = translate(index, Some(hole))
            {
                facts.push((Term::binary(Op::Select, &Term::from(*hole), &index), cell.clone()));
            }
            hints.extend(
                facts
                    .iter()
                    .filter_map(|(part, value)| Some(part.equals(&translate(value, Some(hole))?))),
            );
        }
    }
    hints.retain(|hint| hint.size() <= LONGEST_HINT);
    hints
}

/// The quantified clauses among those, with any range: that may speak of a counter which is gone.
pub fn themes(node: &Junction, filling: &Substitution, known: &[Term]) -> Vec<Term> {
    let is_quantified = |clause: &Term| clause.operator().is_some_and(Op::is_quantifier);
    let unbounded = |clause: &Term| clause.with_arg(0, Term::int(0)).with_arg(1, Term::int(0));
    // A round on the way here may have stored into the array.
    let filling = &filling.map_images(|_, image| without_stores(image).clone());
    let quantified = known.iter().filter(|clause| is_quantified(clause)).map(unbounded);
    on_arrival(node, filling, &quantified.collect_vec()).into_iter().filter(is_quantified).collect()
}

/// `term` over the holes and the inputs, if all its variables can be read off those.
fn translated(
    term: &Term,
    holes: &[(&Var, &Term)],
    inputs: &BTreeSet<Var>,
    keeps_inputs: bool,
) -> Option<Term> {
    let mut is_whole = true;
    let result = term.rewrite(&mut |part| {
        let is_input = part.as_var().is_some_and(|var| inputs.contains(var));
        if part.is_ground() || is_input && keeps_inputs {
            return Some(part.clone());
        }
        if let Some((hole, _)) = holes.iter().find(|(_, image)| *image == part) {
            return Some(Term::from(*hole));
        }
        part.as_var()?;
        let undone =
            holes.iter().find_map(|(hole, image)| match (image.operator()?, image.args()) {
                (Op::Add, [var, step]) if var == part && step.is_ground() => {
                    Some(Term::binary(Op::Sub, &Term::from(*hole), step))
                }
                (Op::Sub, [var, step]) if var == part && step.is_ground() => {
                    Some(Term::binary(Op::Add, &Term::from(*hole), step))
                }
                _ => None,
            });
        is_whole &= undone.is_some() || is_input;
        undone.or_else(|| Some(part.clone()))
    });
    is_whole.then_some(result)
}

/// What must hold at an exit, bent to hold on the way there: with a counter in the place of an input,
/// perhaps from where it meets the `condition` on that input, or only once a counter has passed an input.
pub fn from_exit(node: &Junction, needed: &Term, condition: Option<&Term>) -> Vec<Term> {
    let needed = without_constructors(needed);
    let known: BTreeSet<Var> = node.vars.iter().cloned().collect();
    let counters = node.holes().iter().filter(|hole| hole.sort == Sort::Int).map(Term::from);
    let counters: Vec<Term> = counters
        .filter(|hole| {
            !node.clauses.iter().any(|c| node.as_merger(c).is_some() && c.args()[0] == *hole)
        })
        .collect();
    let mut hints = Vec::new();
    for clause in needed
        .iter()
        .filter(|clause| clause.vars().is_subset(&known) && clause.size() <= LONGEST_HINT)
    {
        hints.push(clause.clone());
        let inputs = clause
            .vars()
            .into_iter()
            .filter(|var| var.sort == Sort::Int && node.inputs.contains(var));
        for (input, counter) in inputs.cartesian_product(&counters) {
            for offset in [0, -1, 1] {
                hints.push(clause.substitute(&[(input.clone(), shifted(counter, offset))].into()));
            }
            let own = condition.into_iter().flat_map(Term::conjuncts);
            let own = Term::and(own.filter(|part| part.vars().iter().eq([&input])).cloned());
            hints.push(own.implies(clause).substitute(&[(input.clone(), counter.clone())].into()));
            if clause.subterms().any(|part| part.sort().element().is_some()) {
                hints.extend(
                    [Op::Lt, Op::Le, Op::Gt]
                        .map(|op| Term::binary(op, &(&input).into(), counter).implies(clause)),
                );
            }
        }
    }
    hints
}

/// An equation between results as the equations between their fields.
fn without_constructors(equation: &Term) -> Vec<Term> {
    match equation.operands(&Op::Eq) {
        Some([a, b]) if a == b => Vec::new(),
        Some([a, b]) if b.as_bool() == Some(true) => a.conjuncts().to_vec(),
        Some([a, b]) if a.as_bool() == Some(true) => b.conjuncts().to_vec(),
        Some([a, b]) if a.symbol().is_some() && a.symbol() == b.symbol() => a
            .args()
            .iter()
            .zip(b.args())
            .flat_map(|(a, b)| without_constructors(&a.equals(b)))
            .collect(),
        _ => vec![equation.clone()],
    }
}
