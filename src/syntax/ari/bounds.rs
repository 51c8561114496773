//! The range of a quantified integer, read off the comparisons in the quantifier's body.

use crate::syntax::error::{Parsed, Span};
use crate::syntax::tree::{Expr, Form, Phrase};
use crate::term::{Name, Op};

/// `sides[0] <= sides[1]`, or `<`, wherever the body decides anything.
struct Inequality {
    sides: [Expr; 2],
    is_strict: bool,
    /// The premise that says this and no more.
    premise: Option<usize>,
}

const LOW: usize = 0;
const HIGH: usize = 1;

/// `body` under a bounded quantifier for each of `names`, if all of them have bounds.
pub fn quantified(op: &Op, names: &[Name], body: &Expr, span: &Span) -> Parsed<Option<Expr>> {
    let (premises, conclusion) = match (op, &body.form, body.args.as_slice()) {
        (Op::Exists, ..) => (conjuncts(body), None),
        (_, Form::Op(Op::Implies), [premise, conclusion]) => (conjuncts(premise), Some(conclusion)),
        _ => (Vec::new(), Some(body)),
    };
    let mut known = Vec::new();
    for (index, premise) in premises.iter().enumerate() {
        let is_comparison = matches!(premise.form, Form::Op(Op::Lt | Op::Le | Op::Gt | Op::Ge));
        comparisons(premise, true, is_comparison.then_some(index), &mut known);
    }
    if let Some(conclusion) = conclusion {
        comparisons(conclusion, false, None, &mut known);
    }
    let (mut ranges, mut used) = (Vec::new(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let mut range = Vec::new();
        for end in [LOW, HIGH] {
            let Some((limit, found)) = bound(name, end, &names[index..], &known) else {
                return Ok(None);
            };
            used.extend(found.premise.filter(|_| found.sides[1 - end].variable() == Some(name)));
            let one = Phrase::leaf(Form::Numeral("1".into()), span.clone());
            let inwards = if end == LOW { Op::Add } else { Op::Sub };
            range.push(match found.is_strict {
                true => Phrase::op(inwards, vec![limit.clone(), one], span)?,
                false => limit.clone(),
            });
        }
        ranges.push(range);
    }
    let rest = premises.iter().enumerate().filter(|(index, _)| !used.contains(index));
    let rest: Vec<Expr> = rest.map(|(_, premise)| Expr::clone(premise)).collect();
    let mut body = match conclusion {
        Some(conclusion) if rest.is_empty() => conclusion.clone(),
        Some(conclusion) => {
            let premise = Phrase::junction(Op::And, rest, span)?;
            Phrase::op(Op::Implies, vec![premise, conclusion.clone()], span)?
        }
        None => Phrase::junction(Op::And, rest, span)?,
    };
    for (name, mut args) in names.iter().zip(ranges).rev() {
        args.push(body);
        body = Phrase::branch(Form::Quantifier(op.clone(), name.clone()), args, span.clone())?;
    }
    Ok(Some(body))
}

fn conjuncts(formula: &Expr) -> Vec<&Expr> {
    match formula.form {
        Form::Op(Op::And) => formula.args.iter().flat_map(conjuncts).collect(),
        _ => vec![formula],
    }
}

/// Gathers the comparisons that hold if `formula` has this truth value.
fn comparisons(formula: &Expr, truth: bool, premise: Option<usize>, found: &mut Vec<Inequality>) {
    let Form::Op(op) = &formula.form else { return };
    match (op, truth, formula.args.as_slice()) {
        (Op::And, true, parts) | (Op::Or, false, parts) => {
            parts.iter().for_each(|part| comparisons(part, truth, None, found));
        }
        (Op::Not, _, [inner]) => comparisons(inner, !truth, None, found),
        (Op::Implies, false, [a, b]) => {
            comparisons(a, true, None, found);
            comparisons(b, false, None, found);
        }
        (Op::Lt | Op::Le | Op::Gt | Op::Ge, _, [a, b]) => {
            let ascends = matches!(op, Op::Lt | Op::Le) == truth;
            let sides = if ascends { [a, b] } else { [b, a] }.map(Expr::clone);
            let is_strict = matches!(op, Op::Lt | Op::Gt) == truth;
            found.push(Inequality { sides, is_strict, premise });
        }
        _ => {}
    }
}

/// A bound on `name` that has none of the `inner` variables. It may be that of an inner variable
/// which lies beyond `name`, as `n` is for `i` in `i < j < n`.
fn bound<'a>(
    name: &'a Name,
    end: usize,
    inner: &[Name],
    known: &'a [Inequality],
) -> Option<(&'a Expr, &'a Inequality)> {
    let is_inner = |node: &Phrase| node.bare_name().is_some_and(|name| inner.contains(name));
    let (mut beyond, mut next) = (vec![name], 0);
    while let Some(name) = beyond.get(next).copied() {
        for found in known.iter().filter(|found| found.sides[1 - end].variable() == Some(name)) {
            let limit = &found.sides[end];
            if !limit.nodes().any(is_inner) {
                return Some((limit, found));
            }
            beyond.extend(limit.variable().filter(|other| !beyond.contains(other)));
        }
        next += 1;
    }
    None
}
