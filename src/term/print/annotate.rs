//! Which variables need their sort written out. A reader takes any sort it cannot infer for `Int`.

use std::collections::BTreeSet;

use crate::term::{Head, Notation, Op, Sort, Symbol, Term, Var};

pub(super) fn in_term(term: &Term) -> BTreeSet<Var> {
    let mut survey = SortClues::default();
    survey.visit(term, false);
    survey.unclear()
}

pub(super) fn in_statement(left: &Term, right: &Term, constraint: &Term) -> BTreeSet<Var> {
    let mut survey = SortClues::default();
    survey.visit(left, shows_its_sort(right));
    survey.visit(right, shows_its_sort(left));
    survey.visit(constraint, true);
    survey.unclear()
}

/// For each variable of a sort other than `Int`, whether its place tells a reader that sort.
#[derive(Default)]
struct SortClues<'a> {
    clear: BTreeSet<&'a Var>,
    seen: BTreeSet<&'a Var>,
}

impl<'a> SortClues<'a> {
    fn visit(&mut self, term: &'a Term, known: bool) {
        if let Some(var) = term.as_var().filter(|var| var.sort != Sort::Int) {
            if known { &mut self.clear } else { &mut self.seen }.insert(var);
        }
        let args = term.args();
        for (index, arg) in args.iter().enumerate().filter(|(_, arg)| !arg.is_ground()) {
            let known = match term.operator() {
                None if index == 0 && term.symbol().is_some_and(Symbol::is_application) => {
                    arg.as_var().is_none_or(|var| Notation::is_letter(&var.name))
                }
                None => true,
                Some(op) => match op {
                    Op::Not | Op::And | Op::Or | Op::Xor | Op::Implies => true,
                    Op::Forall | Op::Exists | Op::Field(..) | Op::Floor | Op::Nonzero => true,
                    Op::Ite => known || index == 0,
                    Op::Size | Op::Select | Op::Store | Op::Push | Op::Correspond => {
                        (index == 0 || *op == Op::Correspond)
                            && arg.sort().element() == Some(&Sort::Int)
                    }
                    Op::Allocate | Op::Signed | Op::Unsigned => false,
                    _ => {
                        known && arg.sort() == term.sort() && *arg.sort() != Sort::Bool
                            || args.iter().any(|other| {
                                shows_its_sort(other)
                                    || other.as_var().is_some_and(|var| self.clear.contains(var))
                            })
                    }
                },
            };
            self.visit(arg, known);
        }
    }

    fn unclear(self) -> BTreeSet<Var> {
        self.seen.difference(&self.clear).copied().cloned().collect()
    }
}

fn shows_its_sort(term: &Term) -> bool {
    match term.head() {
        Head::Symbol(_) | Head::Op(Op::Field(..) | Op::ToReal | Op::ToBits(_)) => true,
        Head::Value(value) => value.as_array().is_none_or(|array| !array.cells.is_empty()),
        Head::Op(Op::Ite | Op::Select) | Head::Var(_) | Head::Bound(_) => false,
        Head::Op(_) => *term.sort() == Sort::Bool,
    }
}
