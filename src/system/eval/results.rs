//! Evaluation on results that stay in the evaluator's own form, for those who make very many short runs.

use super::datum::Datum;
use super::{Evaluator, Unfinished};
use crate::term::{Substitution, Term, Value};

/// A ground constructor term. It has a meaning only for the evaluator that made it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Evaluated(Datum);

impl Evaluated {
    pub fn as_value(&self) -> Option<&Value> {
        self.0.as_value()
    }

    /// Its constructors, or the machine words of a value.
    pub fn size(&self) -> usize {
        self.0.as_node().map_or_else(|| self.0.weight(), |node| node.size as usize)
    }
}

impl Evaluator<'_> {
    /// Evaluates `term` with `inputs` for its variables, which are taken in their order as a set.
    pub fn evaluate_on<'i>(
        &mut self,
        term: &Term,
        inputs: impl IntoIterator<Item = &'i Evaluated>,
        steps: u64,
    ) -> Result<Evaluated, Unfinished> {
        self.begin(&Substitution::new(), steps);
        let (vars, body) = self.program.entry(term);
        self.slots.extend(inputs.into_iter().map(|input| input.0.clone()));
        assert_eq!(self.slots.len(), vars.len(), "each variable of {term} has an input");
        let result = self.run_body(body, 0, None)?;
        if result.is_stuck() { Err(Unfinished::Stuck(term.clone())) } else { Ok(Evaluated(result)) }
    }
}
