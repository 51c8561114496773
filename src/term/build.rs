//! Making terms. Every term is well sorted: readers use the `try_` forms, and the others treat a
//! sort error as a bug in the caller.

use super::{Head, Int, Op, Sort, Symbol, Term, Value, Var};

impl Term {
    /// The variable and its term, if this clause has the form `x = e` or `e = x` without x in e.
    pub fn definitions(&self) -> impl Iterator<Item = (&Var, &Self)> {
        let sides =
            self.operands(&Op::Eq).into_iter().flat_map(|s| [(&s[0], &s[1]), (&s[1], &s[0])]);
        sides.filter_map(|(name, term)| {
            Some((name.as_var().filter(|var| !term.mentions(var))?, term))
        })
    }

    pub fn var(var: Var) -> Self {
        let sort = var.sort.clone();
        Self::new(Head::Var(var), Vec::new(), sort)
    }

    pub fn value(value: Value) -> Self {
        let sort = value.sort();
        Self::new(Head::Value(value), Vec::new(), sort)
    }

    pub fn int(number: impl Into<Int>) -> Self {
        Self::value(Value::int(number))
    }

    pub fn bool(truth: bool) -> Self {
        Self::value(Value::Bool(truth))
    }

    pub fn try_app(symbol: &Symbol, args: Vec<Term>) -> Option<Self> {
        let fits = args.iter().map(Term::sort).eq(symbol.params());
        fits.then(|| Self::new(Head::Symbol(symbol.clone()), args, symbol.result().clone()))
    }

    pub fn app(symbol: &Symbol, args: Vec<Term>) -> Self {
        Self::try_app(symbol, args).expect("the arguments have the symbol's sorts")
    }

    pub fn try_op(op: Op, mut args: Vec<Term>) -> Option<Self> {
        let sort = op.result_sort(&args.iter().map(Term::sort).collect::<Vec<&Sort>>())?;
        if matches!(op, Op::And | Op::Or) && args.iter().any(|arg| arg.operator() == Some(&op)) {
            let parts =
                args.iter().map(|arg| arg.operands(&op).unwrap_or(std::slice::from_ref(arg)));
            args = parts.flatten().cloned().collect();
        }
        Some(Self::new(Head::Op(op), args, sort))
    }

    pub fn op(op: Op, args: Vec<Term>) -> Self {
        Self::try_op(op, args).expect("the operands have the operator's sorts")
    }

    pub fn binary(op: Op, left: &Term, right: &Term) -> Self {
        Self::op(op, vec![left.clone(), right.clone()])
    }

    /// A conjunction without `true` or repeated clauses.
    pub fn and(clauses: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(Op::And, true, clauses)
    }

    /// A disjunction without `false` or repeated clauses.
    pub fn or(clauses: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(Op::Or, false, clauses)
    }

    fn junction(op: Op, unit: bool, clauses: impl IntoIterator<Item = Term>) -> Self {
        let mut kept = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for clause in clauses {
            for part in clause.operands(&op).unwrap_or(std::slice::from_ref(&clause)) {
                if part.as_bool() != Some(unit) && seen.insert(part.clone()) {
                    kept.push(part.clone());
                }
            }
        }
        match kept.as_slice() {
            [] => Self::bool(unit),
            [only] => only.clone(),
            _ => Self::op(op, kept),
        }
    }

    pub fn equals(&self, other: &Term) -> Self {
        Self::binary(Op::Eq, self, other)
    }

    pub fn implies(&self, conclusion: &Term) -> Self {
        match self.as_bool() {
            Some(true) => conclusion.clone(),
            _ => Self::binary(Op::Implies, self, conclusion),
        }
    }

    /// The negation, with a comparison turned round instead of wrapped in `not`.
    pub fn negated(&self) -> Self {
        let opposite = match self.head() {
            Head::Value(Value::Bool(truth)) => return Self::bool(!truth),
            Head::Op(Op::Not) => return self.args()[0].clone(),
            Head::Op(Op::Eq) => Op::Ne,
            Head::Op(Op::Ne) => Op::Eq,
            Head::Op(Op::Lt) => Op::Ge,
            Head::Op(Op::Le) => Op::Gt,
            Head::Op(Op::Gt) => Op::Le,
            Head::Op(Op::Ge) => Op::Lt,
            _ => return Self::op(Op::Not, vec![self.clone()]),
        };
        Self::op(opposite, self.args().to_vec())
    }
}

impl From<&Var> for Term {
    fn from(var: &Var) -> Self {
        Self::var(var.clone())
    }
}
