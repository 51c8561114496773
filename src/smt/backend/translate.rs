//! Scripts as Z3's expressions, and its models as our values.

use std::collections::BTreeSet;

use z3::ast::{self, Ast, BV, Bool, Dynamic};
use z3::{FuncDecl, Model};

use crate::smt::encode::Encoder;
use crate::smt::expr::{NodeId, NodeRoot, ScriptNode, ScriptSort};
use crate::smt::laws;
use crate::term::{Bits, Int, Real, Sort, Term, Valuation, Value, Var};

/// The most cells that are read from one model.
const MOST_CELLS: usize = 2048;

pub struct Z3Script<'a> {
    encoder: Encoder<'a>,
    functions: Vec<FuncDecl>,
    nodes: Vec<Dynamic>,
    cells_left: usize,
}

impl<'a> Z3Script<'a> {
    pub fn new(encoder: Encoder<'a>) -> Self {
        Self { encoder, functions: Vec::new(), nodes: Vec::new(), cells_left: MOST_CELLS }
    }

    pub fn assertions(&mut self) -> Option<Vec<Bool>> {
        let assertions = self.encoder.script.assertions.clone();
        assertions.into_iter().map(|assertion| self.expression(assertion)?.as_bool()).collect()
    }

    fn expression(&mut self, expr: NodeId) -> Option<Dynamic> {
        let script = &self.encoder.script;
        for function in &script.functions[self.functions.len()..] {
            let params: Vec<z3::Sort> = function.params.iter().map(sort).collect();
            let params: Vec<&z3::Sort> = params.iter().collect();
            self.functions.push(FuncDecl::new(
                function.name.as_str(),
                &params,
                &sort(&function.result),
            ));
        }
        for node in &script.nodes[self.nodes.len()..] {
            let translated = self.node(node)?;
            self.nodes.push(translated);
        }
        Some(self.nodes[expr].clone())
    }

    fn node(&self, ScriptNode { root, args }: &ScriptNode) -> Option<Dynamic> {
        let args: Vec<&Dynamic> = args.iter().map(|arg| &self.nodes[*arg]).collect();
        let erased = || args.iter().map(|arg| *arg as &dyn Ast).collect::<Vec<_>>();
        Some(match root {
            NodeRoot::Bool(truth) => Bool::from_bool(*truth).into(),
            NodeRoot::Int(number) => number.to_string().parse::<ast::Int>().ok()?.into(),
            NodeRoot::Bits(bits) => BV::from_u64(bits.unsigned(), bits.width()).into(),
            NodeRoot::Function(function) => self.functions[*function].apply(&erased()),
            NodeRoot::Builtin(name) => builtin(name, &args)?,
            NodeRoot::Truncate(width) => args[0].as_bv()?.extract(width - 1, 0).into(),
            NodeRoot::ZeroExtend(extra) => args[0].as_bv()?.zero_ext(*extra).into(),
            NodeRoot::SignExtend(extra) => args[0].as_bv()?.sign_ext(*extra).into(),
            NodeRoot::IntToBits(width) => BV::from_int(&args[0].as_int()?, *width).into(),
            NodeRoot::Forall => {
                ast::forall_const(&erased()[..args.len() - 1], &[], &args.last()?.as_bool()?).into()
            }
        })
    }

    /// The values of those of `vars` that have one we can read.
    pub fn valuation(&mut self, model: &Model, vars: BTreeSet<Var>) -> Valuation {
        let value = |var: Var| self.value(model, &Term::from(&var)).map(|value| (var, value));
        vars.into_iter().filter_map(value).collect()
    }

    fn value(&mut self, model: &Model, term: &Term) -> Option<Value> {
        if let Sort::Array(element) = term.sort() {
            let size = self.value(model, &laws::size(term))?;
            let size = usize::try_from(size.as_int()?.max(&Int::ZERO)).ok()?;
            self.cells_left = self.cells_left.checked_sub(size)?;
            let cells = (0..size).map(|i| self.value(model, &laws::select(term, &Term::int(i))));
            return Some(Value::array(Sort::clone(element), cells.collect::<Option<_>>()?));
        }
        let expr = self.encoder.encode(term);
        let value = model.eval(&self.expression(expr)?, true)?;
        Some(match term.sort() {
            Sort::Bool => Value::Bool(value.as_bool()?.as_bool()?),
            Sort::Int => Value::Int(integer(&value.as_int()?)?),
            Sort::Real => Value::real(rational(&value.as_real()?)?),
            Sort::Bits(width) => Value::Bits(Bits::new(*width, value.as_bv()?.as_u64()?)),
            Sort::String => {
                let code = integer(&value.as_int()?)?;
                let known = usize::try_from(&code).ok().and_then(|i| self.encoder.strings.get(i));
                Value::String(known.cloned().unwrap_or_else(|| format!("string {code}").into()))
            }
            Sort::Array(_) | Sort::User(_) => return None,
        })
    }
}

fn integer(numeral: &ast::Int) -> Option<Int> {
    let parsed = || numeral.to_string().replace(['(', ')', ' ', '\n'], "").parse().ok();
    numeral.as_i64().map(Int::from).or_else(parsed)
}

/// Z3 prints a fraction as `3.0`, `(/ 1.0 3.0)` or `(- (/ 1.0 3.0))`. Irrational roots give `None`.
fn rational(numeral: &ast::Real) -> Option<Real> {
    let text = numeral.to_string().replace(['(', ')', '/'], " ");
    let mut words = text.split_whitespace().peekable();
    let sign = if words.next_if_eq(&"-").is_some() { -1 } else { 1 };
    let mut parts = words.map(|word| word.trim_end_matches(".0").parse::<Int>().ok());
    let (numerator, denominator) = (parts.next()??, parts.next().unwrap_or(Some(Int::ONE))?);
    (!denominator.is_zero()).then(|| Real::from_parts_signed(numerator * sign, denominator))
}

fn sort(kind: &ScriptSort) -> z3::Sort {
    match kind {
        ScriptSort::Bool => z3::Sort::bool(),
        ScriptSort::Int => z3::Sort::int(),
        ScriptSort::Real => z3::Sort::real(),
        ScriptSort::Bits(width) => z3::Sort::bitvector(*width),
    }
}

/// The operators that integers and reals share; the crate gives them no common trait.
macro_rules! arithmetic {
    ($number:ty, $name:expr, $args:expr) => {
        match ($name, $args) {
            ("-", [a]) => a.unary_minus().into(),
            ("-", args) => <$number>::sub(args).into(),
            ("+", args) => <$number>::add(args).into(),
            ("*", args) => <$number>::mul(args).into(),
            ("div" | "/", [a, b]) => a.div(b).into(),
            ("<", [a, b]) => a.lt(b).into(),
            ("<=", [a, b]) => a.le(b).into(),
            (">", [a, b]) => a.gt(b).into(),
            (">=", [a, b]) => a.ge(b).into(),
            _ => return None,
        }
    };
}

fn builtin(name: &str, args: &[&Dynamic]) -> Option<Dynamic> {
    fn all<T>(args: &[&Dynamic], cast: fn(&Dynamic) -> Option<T>) -> Option<Vec<T>> {
        args.iter().map(|arg| cast(arg)).collect()
    }
    Some(match (name, args) {
        ("=", [a, b]) => Dynamic::safe_eq(a, *b).ok()?.into(),
        ("ite", [test, a, b]) => test.as_bool()?.ite(*a, *b),
        ("not", [a]) => a.as_bool()?.not().into(),
        ("and", _) => Bool::and(&all(args, Dynamic::as_bool)?).into(),
        ("or", _) => Bool::or(&all(args, Dynamic::as_bool)?).into(),
        ("mod", [a, b]) => a.as_int()?.modulo(b.as_int()?).into(),
        ("to_real", [a]) => a.as_int()?.to_real().into(),
        ("to_int", [a]) => a.as_real()?.to_int().into(),
        _ => match (all(args, Dynamic::as_int), all(args, Dynamic::as_real)) {
            (Some(args), _) => arithmetic!(ast::Int, name, args.as_slice()),
            (_, Some(args)) => arithmetic!(ast::Real, name, args.as_slice()),
            _ => on_bits(name, &all(args, Dynamic::as_bv)?)?,
        },
    })
}

fn on_bits(name: &str, args: &[BV]) -> Option<Dynamic> {
    Some(match (name, args) {
        ("bv2nat", [a]) => a.to_int(false).into(),
        ("bvnot", [a]) => a.bvnot().into(),
        ("bvneg", [a]) => a.bvneg().into(),
        ("concat", [a, b]) => a.concat(b).into(),
        ("bvadd", [a, b]) => a.bvadd(b).into(),
        ("bvsub", [a, b]) => a.bvsub(b).into(),
        ("bvmul", [a, b]) => a.bvmul(b).into(),
        ("bvand", [a, b]) => a.bvand(b).into(),
        ("bvor", [a, b]) => a.bvor(b).into(),
        ("bvxor", [a, b]) => a.bvxor(b).into(),
        ("bvshl", [a, b]) => a.bvshl(b).into(),
        ("bvlshr", [a, b]) => a.bvlshr(b).into(),
        ("bvashr", [a, b]) => a.bvashr(b).into(),
        ("bvudiv", [a, b]) => a.bvudiv(b).into(),
        ("bvurem", [a, b]) => a.bvurem(b).into(),
        ("bvsdiv", [a, b]) => a.bvsdiv(b).into(),
        ("bvsrem", [a, b]) => a.bvsrem(b).into(),
        ("bvsmod", [a, b]) => a.bvsmod(b).into(),
        ("bvult", [a, b]) => a.bvult(b).into(),
        ("bvule", [a, b]) => a.bvule(b).into(),
        ("bvslt", [a, b]) => a.bvslt(b).into(),
        ("bvsle", [a, b]) => a.bvsle(b).into(),
        _ => return None,
    })
}
