//! Bounded quantifiers. Bound variables have no names, so substitution cannot capture them.

use super::{Head, Op, Sort, Term, Var};

impl Term {
    /// `body` holds for every integer `var` from `low` to `high`, both included.
    pub fn forall(var: &Var, low: Term, high: Term, body: &Term) -> Self {
        Self::quantified(Op::Forall, var, [low, high], body)
    }

    /// `body` holds for some integer `var` from `low` to `high`, both included.
    pub fn exists(var: &Var, low: Term, high: Term, body: &Term) -> Self {
        Self::quantified(Op::Exists, var, [low, high], body)
    }

    fn quantified(op: Op, var: &Var, [low, high]: [Term; 2], body: &Term) -> Self {
        assert!(body.is_closed(), "the new quantifier would capture an index");
        Self::op(op, vec![low, high, body.bind(var, 0)])
    }

    /// The body of this quantifier, with `index` for its variable.
    pub fn body_at(&self, index: &Term) -> Self {
        assert!(index.is_closed(), "an inner quantifier would capture an index");
        self.args()[2].unbind(index, 0)
    }

    fn bind(&self, var: &Var, depth: u32) -> Self {
        if self.as_var() == Some(var) {
            return Self::new(Head::Bound(depth), Vec::new(), Sort::Int);
        }
        self.map_at_depth(depth, |arg, depth| arg.bind(var, depth))
    }

    fn unbind(&self, index: &Term, depth: u32) -> Self {
        if *self.head() == Head::Bound(depth) {
            return index.clone();
        }
        self.map_at_depth(depth, |arg, depth| arg.unbind(index, depth))
    }

    fn map_at_depth(&self, depth: u32, change: impl Fn(&Term, u32) -> Term) -> Self {
        let binds = self.operator().is_some_and(Op::is_quantifier);
        let args = self.args().iter().enumerate();
        self.with_args(
            args.map(|(i, arg)| change(arg, depth + u32::from(binds && i == 2))).collect(),
        )
    }
}
