//! Results that wrap values in a constructor, such as `return(x)`.

use crate::term::{Op, Symbol, Term};

pub fn is_record(result: &Term) -> bool {
    result.symbol().is_some()
        && result.args().iter().all(Term::is_theory)
        && !result.args().is_empty()
}

pub fn field(constructor: &Symbol, index: usize, call: &Term) -> Term {
    Term::op(Op::Field(constructor.clone(), index), vec![call.clone()])
}
