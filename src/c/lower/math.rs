//! Functions that the rules know only by name: those of `<math.h>`, and those that are called pure.

use super::declaration::result_key;
use super::{Binding, Lowering, Purpose, Rvalue};
use crate::c::error::Result;
use crate::c::terms::{self, binary, ite, unary};
use crate::c::types::{Integer, Type};
use crate::c::{Integers, Reading, floating};
use crate::term::{Int, Op, Real, Symbol, Term, Value};

/// The functions on `double` that are modelled exactly.
const EXACT: [&str; 9] =
    ["fabs", "floor", "ceil", "trunc", "round", "lround", "fmin", "fmax", "fmod"];
/// Higher powers are not multiplied out.
const HIGHEST_POWER: usize = 8;

fn real(number: impl Into<Int>) -> Term {
    Term::value(Value::real(Real::from(number.into())))
}

/// `call`, written so that the laws of its function hold whatever its symbol stands for.
fn lawful(name: &str, call: Term) -> Term {
    let positive = || ite(&binary(Op::Gt, &call, &real(0)), &call, &real(1));
    match name {
        "sqrt" | "hypot" | "acos" => unary(Op::Abs, &call),
        "exp" | "exp2" | "cosh" => positive(),
        "sin" | "cos" | "tanh" => {
            ite(&terms::at_most(&unary(Op::Abs, &call), &real(1)), &call, &real(0))
        }
        _ => call,
    }
}

impl Lowering<'_> {
    /// The result, if `name` is a function of `<math.h>` for any floating type.
    pub(super) fn math(&mut self, name: &str, arguments: &[Rvalue]) -> Result<Option<Rvalue>> {
        let variants = [(Some(name), 8), (name.strip_suffix('f'), 4), (name.strip_suffix('l'), 16)];
        let found = variants
            .into_iter()
            .find_map(|(base, bytes)| Some((base.filter(|b| self.is_modelled(b))?, bytes)));
        let Some((base, ty)) = found.map(|(base, bytes)| (base, Type::Real(bytes))) else {
            return Ok(None);
        };
        let operands = arguments.iter().map(|argument| self.scalar(argument, &ty));
        let operands = operands.collect::<Result<Vec<Term>>>()?;
        // The library's own `double` must not round a wider argument.
        let double = |term: &Term| Rvalue { ty: Type::Real(8), parts: vec![term.clone()] };
        let exact = match (base, &operands[..], floating::symbol(base)) {
            ("fabs", [x], _) => unary(Op::Abs, x),
            ("floor", [x], _) => unary(Op::ToReal, &unary(Op::Floor, x)),
            ("pow", [x, y], _) if let Some(power) = self.small_power(x, y) => power,
            ("pow", [x, _], _)
                if matches!(arguments[1].ty, Type::Integer(_))
                    && self.purpose != Purpose::RoundedRun =>
            {
                self.call_library("__power", vec![double(x), arguments[1].clone()])?.parts.remove(0)
            }
            (_, _, Some(symbol)) => {
                self.check_count(name, symbol.params().len(), operands.len())?;
                self.math_call(&symbol, operands)
            }
            _ => {
                let result = self.call_library(base, operands.iter().map(double).collect())?;
                let is_real = matches!(result.ty, Type::Real(_));
                return Ok(Some(if is_real { Rvalue { ty, ..result } } else { result }));
            }
        };
        Ok(Some(self.rounded(exact, ty)))
    }

    fn small_power(&mut self, base: &Term, exponent: &Term) -> Option<Term> {
        let Value::Real(exponent) = exponent.as_value()? else { return None };
        let count = usize::try_from(exponent.floor()).ok().filter(|_| exponent.is_int())?;
        let base = (count <= HIGHEST_POWER).then(|| self.named(base.clone()))?;
        Some(
            vec![base; count].into_iter().reduce(|a, b| terms::multiply(&a, &b)).unwrap_or(real(1)),
        )
    }

    fn math_call(&mut self, symbol: &Symbol, operands: Vec<Term>) -> Term {
        self.out.traits.has_math = true;
        self.assume("the functions of <math.h> give no infinity or NaN".into());
        self.out.unknowns.insert(symbol.name().into(), symbol.clone());
        let call = terms::call(symbol, operands);
        match self.purpose {
            Purpose::Proof(Reading::Literal | Reading::Wrapping) => {
                let call = self.named(call);
                lawful(symbol.name(), call)
            }
            _ => call,
        }
    }

    /// Whether `--pure` has nothing to add.
    pub(super) fn is_modelled(&self, name: &str) -> bool {
        EXACT.contains(&name) || floating::symbol(name).is_some()
    }

    /// A call of a function that has no effects, and whose result depends only on its arguments.
    pub(super) fn pure(&mut self, name: &str, arguments: &[Rvalue]) -> Result<Rvalue> {
        let (parameters, ty) = match self.lookup(&result_key(name)) {
            Some(Binding::Prototype(parameters, result)) => (parameters.clone(), result.clone()),
            _ => (None, Type::INT),
        };
        let promoted = |given: &Rvalue| match &given.ty {
            Type::Integer(ty) => Type::Integer(ty.promoted()),
            other => other.clone(),
        };
        let parameters = parameters.unwrap_or_else(|| arguments.iter().map(promoted).collect());
        self.check_count(name, parameters.len(), arguments.len())?;
        if !parameters.iter().chain([&ty]).all(|ty| matches!(ty, Type::Integer(_) | Type::Real(_)))
        {
            return Err(self.unsupported(format!(
                "--pure for `{name}`, which takes or gives more than numbers,"
            )));
        }
        let operands = arguments.iter().zip(&parameters).map(|(given, ty)| self.scalar(given, ty));
        let operands = operands.collect::<Result<Vec<Term>>>()?;
        let sorts = operands.iter().map(|operand| operand.sort().clone()).collect();
        let symbol = Symbol::new(name, sorts, super::Plane::of(&ty)[0].sort());
        if *self.out.unknowns.entry(name.into()).or_insert_with(|| symbol.clone()) != symbol {
            return Err(self.error(format!("`{name}` is called with different types")));
        }
        self.assume(format!("`{name}` has no effects, and depends only on its arguments"));
        let call = Term::app(&symbol, operands);
        self.out.traits.has_pure = true;
        let is_free = self.purpose == Purpose::Proof(Reading::General)
            || self.settings.integers == Integers::Unbounded;
        Ok(match ty {
            Type::Integer(Integer::BOOL) => {
                Rvalue::integer(terms::indicator(&terms::is_nonzero(&call)), Integer::BOOL)
            }
            Type::Integer(ty) => {
                Rvalue::integer(if is_free { call } else { ty.wrapped(&call) }, ty)
            }
            _ => self.rounded(call, ty),
        })
    }
}
