//! What to do about a model that is not yet one of its branch.

use std::cmp::Reverse;

use itertools::Itertools;

use super::branch::Branch;
use super::model::Model;
use super::{Allowance, Fact, Halt, Reasons};
use crate::smt::{instances, laws};
use crate::term::{Int, Op, Sort, Term};
use crate::theory::{Monomial, Polynomial};

/// The most instances of one quantifier that are added at a time.
const MOST_INSTANCES: usize = 4;
/// The most quotients by unknown divisors that are compared with each other.
const MOST_QUOTIENTS: usize = 4;

pub enum Repair {
    /// The model satisfies every fact.
    Nothing,
    /// Laws of the operators, or instances of the branch's quantifiers.
    Facts(Vec<Fact>),
    /// Look into this clause of the branch.
    Clause(usize),
    /// One of these holds, for these reasons.
    Cases(Vec<Term>, Reasons),
}

/// Repairs that cannot multiply the work come first, and those that need never end come last.
pub fn find(branch: &Branch, model: &mut Model, budget: &mut Allowance) -> Result<Repair, Halt> {
    let is_new = |term: &Term| !branch.tried.contains(term);
    let mut wrong = model.terms.clone();
    wrong.retain(|term| model.value(term).is_none_or(|value| model.meaning(term) != Some(value)));
    let powers = model.terms.iter().filter(|term| is_early_power(branch, term));
    let others = wrong.iter().filter(|term| term.operator() != Some(&Op::Exp));
    let laws = powers.chain(others).filter_map(|term| law(term)).filter(is_new);
    let laws: Vec<Fact> = laws.map(|law| (law, 0)).collect();
    if !laws.is_empty() {
        return Ok(Repair::Facts(laws));
    }

    let mut clauses: Vec<usize> = (0..branch.clauses.len()).collect();
    clauses.retain(|index| !model.holds(&branch.clauses[*index].0));
    if let Some(index) = shortest(branch, &clauses, budget)? {
        return Ok(Repair::Clause(index));
    }

    let mut splits =
        wrong.iter().filter_map(|term| test_of(term).or_else(|| congruence(term, model)));
    if let Some(test) = splits.find(is_new) {
        return Ok(Repair::Cases(vec![test.clone(), test.negated()], 0));
    }

    let mut broken = Vec::new();
    for (form, range) in &branch.ranges {
        let value = model.polynomial(form);
        if let Some(hole) = range.excluded.iter().find(|hole| Some(&hole.0) == value.as_ref()) {
            let cases = [Op::Gt, Op::Lt].map(|op| compare(op, &form.to_term(), &hole.0));
            if is_new(&cases[0]) {
                return Ok(Repair::Cases(cases.into(), hole.1));
            }
        }
        if !value.is_some_and(|value| range.admits(&value)) {
            broken.push(&**form);
        }
    }
    if wrong.is_empty() && broken.is_empty() {
        return Ok(Repair::Nothing);
    }

    let instances: Vec<Fact> =
        wrong.iter().flat_map(|term| broken_instances(branch, term, model)).collect();
    if !instances.is_empty() {
        return Ok(Repair::Facts(instances));
    }
    if let Some(cases) = fraction(branch, &broken) {
        return Ok(Repair::Cases(cases, 0));
    }
    // The clauses hold only in a model that is wrong, so they may well hold the contradiction.
    if let Some(index) = shortest(branch, &Vec::from_iter(0..branch.clauses.len()), budget)? {
        return Ok(Repair::Clause(index));
    }
    if let Some(cases) = quotient_gaps(model).find(|cases| is_new(&cases[0]))
        && let Some(left) = budget.quotient_splits.checked_sub(1)
    {
        budget.quotient_splits = left;
        return Ok(Repair::Cases(cases, 0));
    }
    budget.product_splits = budget.product_splits.checked_sub(1).ok_or(Halt::GaveUp)?;
    if let Some([_, exponent]) = wrong.iter().find_map(|term| term.operands(&Op::Exp)) {
        let value = model.number(exponent).ok_or(Halt::GaveUp)?;
        return Ok(Repair::Cases(
            [Op::Eq, Op::Lt, Op::Gt].map(|op| compare(op, exponent, &value)).into(),
            0,
        ));
    }
    let curved = broken.into_iter().filter(|form| form.degree() > 1);
    let form = curved.min_by_key(|form| (form.degree(), form.monomials().count()));
    let cases = form.and_then(|form| around_product(form, model));
    Ok(Repair::Cases(cases.ok_or(Halt::GaveUp)?, 0))
}

fn compare(op: Op, term: &Term, number: &Int) -> Term {
    Term::binary(op, term, &Term::int(number.clone()))
}

fn law(term: &Term) -> Option<Term> {
    laws::describe(term).or_else(|| laws::describe_primitive(term))
}

/// The law of each power brings in the one below, so only two in a row get theirs.
fn is_early_power(branch: &Branch, term: &Term) -> bool {
    term.operands(&Op::Exp).is_some_and(|args| {
        let higher = Polynomial::of(&laws::plus(&args[1], 2)).to_term();
        law(&Term::binary(Op::Exp, &args[0], &higher))
            .is_some_and(|law| !branch.tried.contains(&law))
    })
}

/// Of these clauses, the one with the fewest cases left, and of those the latest.
fn shortest(
    branch: &Branch,
    clauses: &[usize],
    budget: &mut Allowance,
) -> Result<Option<usize>, Halt> {
    let mut best = None;
    for index in clauses.iter().rev() {
        let clause = &branch.clauses[*index].0;
        budget.spend(clause.size())?;
        let Some(cases) = branch.normalise(clause).0.operands(&Op::Or).map(<[Term]>::len) else {
            return Ok(Some(*index));
        };
        best = best.max(Some((Reverse(cases), *index)));
    }
    Ok(best.map(|(_, index)| index))
}

/// The first test of the outermost `ite` in `term`.
fn test_of(term: &Term) -> Option<Term> {
    let within = term.children().iter().filter(|_| term.operator() == Some(&Op::Eq));
    let ite = std::iter::once(term).chain(within).find_map(|part| part.operands(&Op::Ite))?;
    Some(laws::first_test(&ite[0]).clone())
}

/// If a term with the same root has the same arguments in the model but another value, the
/// statement that two of those arguments differ.
fn congruence(term: &Term, model: &mut Model) -> Option<Term> {
    let is_alike = |other: &&Term| {
        other.head() == term.head()
            && !term.children().is_empty()
            && other.args().len() == term.args().len()
            && (term.operator() != Some(&Op::Select) || other.args()[0] == term.args()[0])
    };
    let alike: Vec<&Term> = model.terms.iter().copied().filter(is_alike).collect();
    let rival = alike.into_iter().find(|other| {
        let mut pairs = term.args().iter().zip(other.args());
        pairs.all(|(a, b)| a.sort() == b.sort() && model.value(a) == model.value(b))
            && model.value(term) != model.value(other)
    })?;
    let (a, b) = term.args().iter().zip(rival.args()).find(|(a, b)| a != b)?;
    Some(match a.sort() {
        Sort::Bool => laws::first_test(if a.as_bool().is_some() { b } else { a }).clone(),
        _ => a.equals(b).negated(),
    })
}

/// Instances of a `∀` of the branch that are false in the model, at the indices in use if possible.
fn broken_instances(branch: &Branch, quantified: &Term, model: &mut Model) -> Vec<Fact> {
    let because = match (quantified.operator(), branch.rewrites.get(quantified)) {
        (Some(Op::Forall), Some((truth, because))) if truth.as_bool() == Some(true) => *because,
        _ => return Vec::new(),
    };
    let fresh_instance = |index: &Term| {
        let instance = laws::instance(quantified, index);
        (!branch.tried.contains(&instance)).then_some((instance, because))
    };
    let indices = instances::indices(quantified, &model.terms);
    let broken = indices.iter().filter_map(fresh_instance).filter(|(fact, _)| !model.holds(fact));
    let mut found: Vec<Fact> = broken.take(MOST_INSTANCES).collect();
    let low = &quantified.args()[0];
    if found.is_empty()
        && let Some((index, start)) =
            model.exception(quantified, true).flatten().zip(model.number(low))
    {
        found.extend(fresh_instance(&laws::plus(low, index - start)));
    }
    found
}

/// Rules out a fractional value in one of `forms`, with the side nearer to 0 first.
fn fraction(branch: &Branch, forms: &[&Polynomial]) -> Option<Vec<Term>> {
    let atoms = forms.iter().flat_map(|form| form.atoms());
    let valued = atoms
        .filter_map(|atom| Some((atom, branch.simplex.value(&Monomial::new(vec![atom.clone()]))?)));
    // Quotients have few values once the rest is bounded.
    let fractional = valued.filter(|(_, value)| !value.is_int());
    let (atom, value) = fractional.min_by_key(|(atom, _)| atom.operator() != Some(&Op::Div))?;
    let mut cases = [Op::Le, Op::Gt].map(|op| compare(op, atom, &value.floor()));
    if value.floor() < Int::ZERO {
        cases.reverse();
    }
    Some(cases.into())
}

/// Two quotients by one unknown divisor differ by about the multiples of it that their dividends differ
/// by. Each split is on the rest, whose product with the divisor is then linear or far from 0.
fn quotient_gaps<'a>(model: &'a Model) -> impl Iterator<Item = Vec<Term>> + 'a {
    let is_quotient = |term: &&Term| {
        *term.sort() == Sort::Int
            && term.operands(&Op::Div).is_some_and(|args| !args[1].is_ground())
    };
    let all = model.terms.iter().copied().filter(is_quotient).take(MOST_QUOTIENTS);
    let pairs = all.clone().array_combinations().filter(|[a, b]| a.args()[1] == b.args()[1]);
    let pairs = pairs.map(|[a, b]| (a, [b.clone(), b.args()[0].clone()]));
    pairs.chain(all.map(|a| (a, [0, 0].map(Term::int)))).map(|(quotient, [other, its_dividend])| {
        let divisor = &quotient.args()[1];
        let (factor, apart) = (
            Monomial::new(vec![divisor.clone()]),
            Polynomial::difference(&quotient.args()[0], &its_dividend),
        );
        let multiples =
            apart.monomials().filter_map(|(m, c)| Some((m.divided_by(&factor)?, c.clone())));
        let gap = (Polynomial::difference(quotient, &other) - multiples.collect()).to_term();
        let case = |(op, times): (Op, i32)| {
            let excess = laws::plus(&gap, -times);
            let product = Term::binary(Op::Mul, divisor, &excess);
            let sides = [excess, product].map(|side| compare(op.clone(), &side, &Int::ZERO));
            Term::and(sides.into_iter().chain([compare(Op::Gt, divisor, &Int::ZERO)]))
        };
        let cases = [(Op::Eq, 0), (Op::Eq, 1), (Op::Eq, -1), (Op::Ge, 2), (Op::Le, -2)].map(case);
        cases.into_iter().chain([compare(Op::Le, divisor, &Int::ZERO)]).collect()
    })
}

/// Writes `form` as `x * y + rest` and splits on how `x` and `y` compare with their values, which
/// either fixes `x` or bounds the product by a plane.
fn around_product(form: &Polynomial, model: &mut Model) -> Option<Vec<Term>> {
    let curved = || form.monomials().filter(|(m, _)| m.degree() > 1).flat_map(|(m, _)| m.factors());
    let x = curved().max_by_key(|atom| curved().filter(|other| other == atom).count())?;
    let factor = Monomial::new(vec![x.clone()]);
    let y: Polynomial =
        form.monomials().filter_map(|(m, c)| Some((m.divided_by(&factor)?, c.clone()))).collect();
    let dx = laws::plus(x, -model.number(x)?);
    let dy = laws::plus(&y.to_term(), -model.polynomial(&y)?);
    let negative = |term: &Term| Term::op(Op::Neg, vec![term.clone()]);
    let natural = |term: &Term| compare(Op::Ge, term, &Int::ZERO);
    let across = [laws::plus(&dx, -1), laws::plus(&negative(&dx), -1)];
    let along = [dy.clone(), laws::plus(&negative(&dy), -1)];
    let quadrants = itertools::iproduct!(&across, &along)
        .map(|(u, v)| Term::and([natural(u), natural(v), natural(&Term::binary(Op::Mul, u, v))]));
    Some([compare(Op::Eq, &dx, &Int::ZERO)].into_iter().chain(quadrants).collect())
}
