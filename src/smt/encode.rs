//! Terms as SMT-LIB expressions.
//!
//! Arrays, strings and results of user sorts are stood for by integer codes, and the operators on
//! them by uninterpreted functions, with the instances of their laws that the formula needs. So any
//! values that satisfy a formula give a model of its script, and `unsat` can be trusted.

mod bits;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{NodeId, NodeRoot, Script, ScriptSort};
use super::laws;
use crate::term::{Head, Op, Sort, Symbol, Term, Value, Var};

/// The most terms at one argument of one symbol that are compared with each other.
const MOST_RIVALS: usize = 6;

/// Whether to state the laws that need a quantifier.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LawSet {
    All,
    QuantifierFree,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum FunctionKey {
    Head(Head, Vec<Sort>),
    /// Tells the constructors apart.
    Tag,
    /// Greater for data than for its fields.
    Depth,
}

pub struct Encoder<'a> {
    pub script: Script,
    constructors: &'a BTreeSet<Symbol>,
    laws: LawSet,
    encoded: FxHashMap<Term, NodeId>,
    functions: FxHashMap<FunctionKey, NodeRoot>,
    /// A string's code is its index; the empty string comes first.
    pub strings: Vec<Arc<str>>,
    /// The variables of the enclosing quantifiers.
    bound: Vec<Var>,
    /// Laws still to be asserted, each for all values of some variables.
    pending: Vec<(Vec<Var>, Term)>,
    /// Powers that only a law mentions. Their own laws would mention further ones.
    last_powers: FxHashSet<Term>,
    /// The arrays and narrow integers at each argument of each symbol.
    rivals: FxHashMap<(Symbol, usize), Vec<Term>>,
    narrow: bits::Narrow,
}

fn kind(sort: &Sort) -> ScriptSort {
    match sort {
        Sort::Bool => ScriptSort::Bool,
        Sort::Real => ScriptSort::Real,
        Sort::Bits(width) => ScriptSort::Bits(*width),
        Sort::Int | Sort::String | Sort::Array(_) | Sort::User(_) => ScriptSort::Int,
    }
}

impl<'a> Encoder<'a> {
    /// A script that says that `formula` holds, and `unmet` for no values of `chosen`.
    pub fn new(
        formula: &Term,
        (chosen, unmet): (&[Var], &Term),
        constructors: &'a BTreeSet<Symbol>,
        laws: LawSet,
    ) -> Self {
        let mut encoder = Self {
            script: Script::default(),
            constructors,
            laws,
            encoded: FxHashMap::default(),
            functions: FxHashMap::default(),
            strings: vec!["".into()],
            bound: Vec::new(),
            pending: Vec::new(),
            last_powers: FxHashSet::default(),
            rivals: FxHashMap::default(),
            narrow: bits::Narrow::default(),
        };
        encoder.narrow_variables(formula, unmet);
        for clause in formula.conjuncts() {
            encoder.assert(Vec::new(), clause);
        }
        let renamed: Vec<Var> = chosen.iter().map(|var| encoder.bindable(&var.sort)).collect();
        let renaming = chosen.iter().cloned().zip(renamed.iter().map(Term::from)).collect();
        encoder.assert(renamed, &unmet.substitute(&renaming).negated());
        while let Some((vars, law)) = encoder.pending.pop() {
            encoder.assert(vars, &law);
        }
        encoder
    }

    fn assert(&mut self, vars: Vec<Var>, formula: &Term) {
        self.bound = vars;
        let body = self.encode(formula);
        let vars = std::mem::take(&mut self.bound);
        let assertion = self.for_all(&vars, body);
        self.script.assertions.push(assertion);
    }

    fn for_all(&mut self, vars: &[Var], body: NodeId) -> NodeId {
        let mut args: Vec<NodeId> = vars.iter().map(|var| self.encode(&var.into())).collect();
        args.push(body);
        if vars.is_empty() { body } else { self.script.node(NodeRoot::Forall, &args) }
    }

    fn bindable(&mut self, sort: &Sort) -> Var {
        let var = Var::internal("bound", self.script.functions.len(), sort);
        let root = self.script.declare("k", Vec::new(), kind(sort), true);
        let constant = self.script.node(root, &[]);
        self.encoded.insert(Term::from(&var), constant);
        var
    }

    fn bound_in(&self, term: &Term) -> Vec<Var> {
        self.bound.iter().filter(|var| term.mentions(var)).cloned().collect()
    }

    fn note(&mut self, law: Term) {
        let vars = self.bound_in(&law);
        if vars.is_empty() || self.laws == LawSet::All {
            self.pending.push((vars, law));
        }
    }

    pub fn encode(&mut self, term: &Term) -> NodeId {
        if let Some(known) = self.encoded.get(term) {
            return *known;
        }
        let expr = match (laws::unfold(term), term.head()) {
            (Some(unfolded), _) => self.encode(&unfolded),
            (_, Head::Value(value)) => self.value(term, value),
            (_, Head::Op(op)) => self.on_bits(op, term).unwrap_or_else(|| self.operator(op, term)),
            (_, Head::Symbol(symbol)) => self.application(symbol, term),
            (_, Head::Var(_) | Head::Bound(_)) => self.uninterpreted(term),
        };
        self.encoded.insert(term.clone(), expr);
        expr
    }

    fn operands(&mut self, term: &Term) -> Vec<NodeId> {
        term.args().iter().map(|arg| self.encode(arg)).collect()
    }

    fn value(&mut self, term: &Term, value: &Value) -> NodeId {
        match value {
            Value::Bool(truth) => self.script.node(NodeRoot::Bool(*truth), &[]),
            Value::Int(number) => self.script.int(number.clone()),
            Value::Bits(bits) => self.script.node(NodeRoot::Bits(*bits), &[]),
            Value::Real(number) => {
                let parts = [number.numerator().clone(), number.denominator().clone().into()];
                let parts =
                    parts.map(|part| self.encode(&Term::op(Op::ToReal, vec![Term::int(part)])));
                self.script.call("/", &parts)
            }
            Value::String(text) => {
                let code =
                    self.strings.iter().position(|known| known == text).unwrap_or_else(|| {
                        self.strings.push(text.clone());
                        self.strings.len() - 1
                    });
                self.script.int(code)
            }
            Value::Array(_) => self.uninterpreted(term),
        }
    }

    fn function(
        &mut self,
        function: FunctionKey,
        hint: &str,
        params: Vec<ScriptSort>,
        result: ScriptSort,
    ) -> NodeRoot {
        let declared = self.functions.entry(function);
        declared.or_insert_with(|| self.script.declare(hint, params, result, false)).clone()
    }

    fn uninterpreted(&mut self, term: &Term) -> NodeId {
        let hint = match term.head() {
            Head::Var(var) => var.to_string(),
            Head::Symbol(symbol) => symbol.to_string(),
            Head::Op(Op::Field(constructor, index)) => format!("{constructor}{}", index + 1),
            Head::Op(op) => format!("{op:?}").to_lowercase(),
            Head::Value(_) | Head::Bound(_) => "array".into(),
        };
        let sorts: Vec<Sort> = term.args().iter().map(|arg| arg.sort().clone()).collect();
        let params = sorts.iter().map(kind).collect();
        let function = FunctionKey::Head(term.head().clone(), sorts);
        let root = self.function(function, &hint, params, kind(term.sort()));
        let args = self.operands(term);
        self.script.node(root, &args)
    }

    fn application(&mut self, symbol: &Symbol, term: &Term) -> NodeId {
        let expr = self.uninterpreted(term);
        let vars = self.bound_in(term);
        let tag = self.constructors.iter().position(|constructor| constructor == symbol);
        if let Some(tag) = tag.filter(|_| vars.is_empty() || self.laws == LawSet::All) {
            let root = self.function(
                FunctionKey::Tag,
                "constructor",
                vec![ScriptSort::Int],
                ScriptSort::Int,
            );
            let sides = [self.script.node(root, &[expr]), self.script.int(tag)];
            let tagged = self.script.call("=", &sides);
            let law = self.for_all(&vars, tagged);
            self.script.assertions.push(law);
            for (index, arg) in term.args().iter().enumerate() {
                self.note(
                    Term::op(Op::Field(symbol.clone(), index), vec![term.clone()]).equals(arg),
                );
                self.assert_deeper(expr, arg, &vars);
            }
        }
        for (index, arg) in term.args().iter().enumerate().filter(|_| vars.is_empty()) {
            let is_array = arg.sort().element().is_some();
            if !is_array && !self.is_narrow(arg) {
                continue;
            }
            let rivals = self.rivals.entry((symbol.clone(), index)).or_default();
            if !rivals.contains(arg) && rivals.len() < MOST_RIVALS {
                let earlier = rivals.clone();
                rivals.push(arg.clone());
                let note = if is_array { Self::note_extensionality } else { Self::note_same_bits };
                earlier.iter().for_each(|rival| note(self, rival, arg));
            }
        }
        expr
    }

    /// Only a field that a constructor can build could lead back to its whole.
    fn assert_deeper(&mut self, whole: NodeId, field: &Term, vars: &[Var]) {
        if self.constructors.iter().any(|constructor| constructor.result() == field.sort()) {
            let root =
                self.function(FunctionKey::Depth, "depth", vec![ScriptSort::Int], ScriptSort::Int);
            let depths = [self.encode(field), whole].map(|e| self.script.node(root.clone(), &[e]));
            let is_deeper = self.script.call("<", &depths);
            let law = self.for_all(vars, is_deeper);
            self.script.assertions.push(law);
        }
    }

    fn note_extensionality(&mut self, a: &Term, b: &Term) {
        if self.laws == LawSet::All {
            // The mark stops the equality in the law from asking for the law again.
            let sides = [self.encode(a), self.encode(b)];
            let same_code = self.script.call("=", &sides);
            self.encoded.insert(a.equals(b), same_code);
            self.note(a.equals(b).equals(&laws::same_cells(a, b)));
        }
    }

    fn operator(&mut self, op: &Op, term: &Term) -> NodeId {
        let args = term.args();
        let name = match op {
            Op::Forall | Op::Exists => return self.quantifier(op, term),
            Op::Ne => return self.encode(&Term::op(Op::Not, vec![term.negated()])),
            Op::Div if *term.sort() == Sort::Real => return self.division("/", term),
            Op::Div => return self.division("div", term),
            Op::Mod => return self.division("mod", term),
            Op::Eq if args[0].sort().element().is_some() => {
                self.note_extensionality(&args[0], &args[1]);
                "="
            }
            Op::Eq => "=",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Ite => "ite",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Gt => ">",
            Op::Ge => ">=",
            Op::Add => "+",
            Op::Sub | Op::Neg => "-",
            Op::Mul => "*",
            Op::ToReal => "to_real",
            Op::Floor => "to_int",
            _ => return self.described(op, term),
        };
        let args = self.operands(term);
        self.script.call(name, &args)
    }

    fn described(&mut self, op: &Op, term: &Term) -> NodeId {
        if let Some(law) = laws::describe(term).filter(|_| !self.last_powers.contains(term)) {
            if let (Op::Exp, [base, exponent]) = (op, term.args()) {
                self.last_powers.insert(Term::binary(Op::Exp, base, &laws::plus(exponent, -1)));
            }
            self.note(law);
        }
        self.uninterpreted(term)
    }

    /// SMT-LIB leaves the result for a zero divisor open, or makes it something other than 0.
    fn division(&mut self, name: &'static str, term: &Term) -> NodeId {
        let args = self.operands(term);
        let quotient = self.script.call(name, &args);
        let divisor = &term.args()[1];
        match laws::default_of(term.sort()) {
            Some(zero) if divisor.as_value().is_none() || *divisor == zero => {
                let cases = [self.encode(&divisor.equals(&zero)), self.encode(&zero), quotient];
                self.script.call("ite", &cases)
            }
            _ => quotient,
        }
    }

    fn quantifier(&mut self, op: &Op, term: &Term) -> NodeId {
        let var = self.bindable(&Sort::Int);
        let instance = laws::instance(term, &Term::from(&var));
        self.bound.push(var.clone());
        let body = self.encode(&if *op == Op::Forall { instance } else { instance.negated() });
        self.bound.pop();
        let all = self.for_all(&[var], body);
        if *op == Op::Forall { all } else { self.script.call("not", &[all]) }
    }
}
