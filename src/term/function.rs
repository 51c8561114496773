//! Terms that stand for functions, and the members of abstract sorts.

use super::{Shape, Sort, Symbol, Term};

impl Term {
    /// `None` unless this term is a function that takes `argument`.
    pub fn try_apply(&self, argument: &Term) -> Option<Term> {
        let (from, to) = self.sort().as_function()?;
        Term::try_app(&Symbol::application(from, to), vec![self.clone(), argument.clone()])
    }

    /// As [`try_apply`](Self::try_apply), but a partial application takes the argument itself.
    pub fn try_supply(&self, argument: &Term) -> Option<Term> {
        let Some(function) = self.symbol().and_then(Symbol::as_partial) else {
            return self.try_apply(argument);
        };
        Term::try_call(function, [self.args(), std::slice::from_ref(argument)].concat())
    }

    /// The same term, but if it applies a function by its name, as a call or a partial application.
    pub fn with_names_applied(&self) -> Term {
        match (self.symbol(), self.args()) {
            (Some(root), [function, argument]) if root.is_application() => {
                function.with_names_applied().try_supply(argument).unwrap_or_else(|| self.clone())
            }
            _ => self.clone(),
        }
    }

    /// `function` on any number of arguments.
    pub fn try_call(function: &Symbol, mut args: Vec<Term>) -> Option<Term> {
        let arity = function.params().len();
        if args.len() < arity {
            return Term::try_app(&function.partial(args.len()), args);
        }
        let further = args.split_off(arity);
        further.iter().try_fold(Term::try_app(function, args)?, |call, arg| call.try_apply(arg))
    }

    /// One of the members of an abstract sort, counted from 0.
    pub fn element(sort: &Sort, index: usize) -> Term {
        made_up(&format!("{sort}@{}", index + 1), Shape::Element, Vec::new(), sort)
    }

    /// The function that sends everything of sort `from` to `result`.
    pub fn constant_table(from: &Sort, result: Term) -> Term {
        let sort = Sort::function(std::slice::from_ref(from), result.sort());
        made_up("{_}", Shape::Otherwise, vec![result], &sort)
    }

    /// This table, changed to send `key` to `result`. `None` if the sorts do not fit.
    pub fn with_entry(&self, key: Term, result: Term) -> Option<Term> {
        let fits =
            self.is_table() && self.sort().as_function() == Some((key.sort(), result.sort()));
        fits.then(|| made_up("{}", Shape::Entry, vec![key, result, self.clone()], self.sort()))
    }

    pub fn is_element(&self) -> bool {
        matches!(self.symbol().map(Symbol::shape), Some(Shape::Element))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.symbol().map(Symbol::shape), Some(Shape::Entry | Shape::Otherwise))
    }

    /// What this table sends `key` to.
    pub fn look_up(&self, key: &Term) -> Option<&Term> {
        match (self.symbol()?.shape(), self.args()) {
            (Shape::Entry, [own, result, _]) if own == key => Some(result),
            (Shape::Entry, [.., rest]) => rest.look_up(key),
            (Shape::Otherwise, [result]) => Some(result),
            _ => None,
        }
    }

    pub fn without_abbreviations(&self) -> Term {
        if self.is_theory() {
            return self.clone();
        }
        let term = self.map_args(Term::without_abbreviations);
        term.unabbreviated().unwrap_or(term)
    }

    /// What the root stands for, if it is an abbreviation.
    pub fn unabbreviated(&self) -> Option<Term> {
        let Shape::Abbreviation(meaning) = self.symbol()?.shape() else {
            return None;
        };
        let holes = self.args().iter().enumerate();
        let holes: Vec<_> =
            holes.map(|(i, arg)| (Symbol::placeholder(i, arg.sort()), arg)).collect();
        Some(meaning.rewrite(&mut |part| {
            let var = part.as_var()?;
            holes.iter().find(|(hole, _)| hole == var).map(|(_, arg)| Term::clone(arg))
        }))
    }
}

fn made_up(name: &str, shape: Shape, args: Vec<Term>, sort: &Sort) -> Term {
    let params = args.iter().map(|arg| arg.sort().clone()).collect();
    Term::app(&Symbol::instance(name, Vec::new(), params, sort.clone(), shape), args)
}
