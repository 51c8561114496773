//! Sorts whose terms stand for numbers, such as unary, binary and signed numerals.

use itertools::Itertools;

use super::sum;
use crate::search::budget::data::STEPS_OF_A_CALL;
use crate::search::refute;
use crate::smt::Smt;
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Op, Sort, Symbol, Term, Var};

/// What a constructor may add, and by what it may multiply its field. The usual ones come first.
const CONSTANTS: [i64; 4] = [0, 1, -1, 2];
const FACTORS: [i64; 3] = [1, 2, -1];
/// The choices grow twelvefold with each.
const MOST_CONSTRUCTORS: usize = 4;
const SAMPLES: usize = 12;

/// For each constructor of a sort, a constant and the factor of the fields that count.
#[derive(Clone)]
pub struct Weights {
    pub sort: Sort,
    constructors: Vec<(Symbol, i64, i64)>,
    /// Whether fields of other sorts count.
    is_deep: bool,
}

impl Weights {
    /// The number of constructors that have a field of their own sort.
    pub fn size(system: &System, sort: &Sort) -> Self {
        let weighted = |c: &Symbol| (c.clone(), i64::from(c.params().contains(sort)), 1);
        let constructors = system.constructors_of(sort).iter().map(weighted).collect();
        Self { sort: sort.clone(), constructors, is_deep: false }
    }

    fn of(&self, built: &Term) -> Option<(i64, i64)> {
        let own = self.constructors.iter().find(|own| built.symbol() == Some(&own.0))?;
        Some((own.1, own.2))
    }

    /// The weight of `built` in terms of those of its fields.
    pub fn sum(&self, built: &Term, number: impl Fn(&Term) -> Option<Term>) -> Term {
        let (constant, factor) = self.of(built).unwrap_or_default();
        let fields = built.args().iter().filter(|field| self.is_deep || *field.sort() == self.sort);
        let scaled = |part: Term| {
            if factor == 1 { part } else { Term::binary(Op::Mul, &Term::int(factor), &part) }
        };
        sum((constant != 0)
            .then(|| Term::int(constant))
            .into_iter()
            .chain(fields.filter_map(number).map(scaled)))
    }

    fn value(&self, numeral: &Term, inner: &[Weights]) -> Option<i64> {
        let (constant, factor) =
            [self].into_iter().chain(inner).find_map(|weights| weights.of(numeral))?;
        let field = numeral.args().first().map_or(Some(0), |field| self.value(field, inner))?;
        factor.checked_mul(field)?.checked_add(constant)
    }
}

/// Weights under which all terms of `sort` seem to differ. Unless it counts in unary, one of `functions`
/// must add or multiply them.
pub fn encoding(
    system: &System,
    sort: &Sort,
    functions: &[&Symbol],
    inner: &[Weights],
    smt: &Smt,
) -> Option<Weights> {
    let constructors = system.constructors_of(sort);
    let is_numeral = |field: &Sort| field == sort || inner.iter().any(|known| known.sort == *field);
    let is_digit = |c: &Symbol| c.params().len() <= 1 && c.params().iter().all(is_numeral);
    let digits = constructors.iter().filter(|c| !c.params().is_empty()).count();
    if digits == 0 || constructors.len() > MOST_CONSTRUCTORS || !constructors.iter().all(is_digit) {
        return None;
    }
    if digits == 1
        && constructors.len() == 2
        && constructors.iter().any(|c| c.params().contains(sort))
    {
        return Some(Weights::size(system, sort));
    }
    let operands = ["a", "b"].map(|name| Term::var(Var::new(name, sort.clone())));
    let pair = Equation::new(operands[0].clone(), operands[1].clone(), Term::bool(true));
    let (inputs, mut evaluator) =
        (refute::inputs(system, &pair, SAMPLES, 5, smt), Evaluator::new(system, smt.deadline()));
    let calls = functions.iter().filter_map(|function| Term::try_app(function, operands.to_vec()));
    let table = |call: Term| {
        let row = |inputs| {
            let result = evaluator.evaluate_with(&call, inputs, STEPS_OF_A_CALL).ok()?;
            Some([operands[0].substitute(inputs), operands[1].substitute(inputs), result])
        };
        inputs.iter().map(row).collect::<Option<Vec<[Term; 3]>>>()
    };
    let tables = calls.filter(|call| call.sort() == sort).filter_map(table).collect_vec();
    let choices = constructors.iter().map(|c| {
        let factors = if c.params().is_empty() { &FACTORS[..1] } else { &FACTORS };
        factors
            .iter()
            .cartesian_product(CONSTANTS)
            .map(move |(factor, constant)| (c.clone(), constant, *factor))
    });
    let weights = choices.multi_cartesian_product().map(|constructors| Weights {
        sort: sort.clone(),
        constructors,
        is_deep: true,
    });
    weights.into_iter().find(|weights| {
        smt.spend(1);
        let value = |numeral: &Term| weights.value(numeral, inner);
        let is_arithmetic = |table: &Vec<[Term; 3]>| {
            let computes = |op: fn(i64, i64) -> Option<i64>| {
                table.iter().all(|[a, b, result]| {
                    value(a).zip(value(b)).and_then(|(a, b)| op(a, b)) == value(result)
                })
            };
            (computes(i64::checked_add) || computes(i64::checked_mul))
                && table.iter().flatten().unique().map(value).all_unique()
        };
        tables.iter().any(is_arithmetic)
    })
}
