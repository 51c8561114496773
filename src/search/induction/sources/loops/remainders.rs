//! Clauses about remainders and quotients by the divisors that the problem has.

use dashu_base::RemEuclid;
use itertools::Itertools;

use super::survey::{ClauseKinds, Survey};
use crate::search::budget::loops::CONGRUENCES_FOR_A_MODULUS;
use crate::search::guess::Column;
use crate::search::tactics::shifted;
use crate::term::{Int, Op, Term};

pub fn guess(survey: &Survey, vocabulary: ClauseKinds) -> Vec<Term> {
    let mut found = Vec::new();
    let is_due = |own: &Column| vocabulary >= ClauseKinds::Structural || !own.term.is_ground();
    for modulus in moduli(survey).into_iter().filter(is_due) {
        let mut open: Vec<&Column> = survey.numbers.iter().collect();
        open.retain(|column| column.term != modulus.term && column.distinct_values() > 1);
        let divided =
            open.iter().permutations(2).filter_map(|p| division(survey, p[0], p[1], &modulus));
        found.extend(divided.collect_vec());
        open.retain(|column| survey.free.iter().any(|free| free.term == column.term));
        found.extend(congruences(&open, &modulus));
    }
    found
}

/// That one side has divided an input by what the other has multiplied up. The solver does far better
/// on the two bounds than on the quotient.
pub fn moving_quotients(survey: &Survey) -> Vec<Term> {
    let (moving, steady): (Vec<&Column>, Vec<&Column>) =
        survey.free.iter().partition(|column| survey.changes(&column.term));
    let mut found = Vec::new();
    for (pair, whole) in moving.iter().permutations(2).cartesian_product(&steady) {
        let (part, divisor) = (&pair[0].term, &pair[1].term);
        let times = |count: &Term| Term::binary(Op::Mul, count, divisor);
        let bounds = [
            Term::binary(Op::Le, &times(part), &whole.term),
            Term::binary(Op::Lt, &whole.term, &times(&shifted(part, 1))),
        ];
        if bounds.iter().all(|bound| survey.table.holds(bound)) {
            found.extend(bounds);
        }
    }
    found
}

/// The constants that the rules or the goal take remainders by, and if they divide by anything else,
/// the numbers that stay positive.
fn moduli(survey: &Survey) -> Vec<Column> {
    let rules = survey.runner.program.system.rules().iter();
    let terms = rules.flat_map(|rule| [&rule.guard, &rule.right]).chain(&survey.node.sides);
    let divisions = terms.flat_map(Term::subterms).filter(|part| {
        part.operator() == Some(&Op::Mod)
            || part.operands(&Op::Div).is_some_and(|args| !args[1].is_ground())
    });
    let (constant, unknown): (Vec<&Term>, Vec<&Term>) =
        divisions.map(|part| &part.args()[1]).unique().partition(|divisor| divisor.is_ground());
    let steady =
        survey.numbers.iter().filter(|own| !unknown.is_empty() && !survey.changes(&own.term));
    let all = constant
        .into_iter()
        .filter_map(|number| survey.table.column(number))
        .chain(steady.cloned());
    let is_modulus = |own: &Column| {
        own.values.iter().all(|value| *value > Int::ZERO)
            && own.values.iter().any(|value| !value.is_one())
    };
    all.filter(is_modulus).collect()
}

/// `part` as the remainder or the quotient of `whole`, or of the number before it.
fn division(survey: &Survey, part: &Column, whole: &Column, modulus: &Column) -> Option<Term> {
    let forms = [Op::Mod, Op::Div].into_iter().cartesian_product([0, -1]);
    let mut clauses = forms.map(|(op, offset)| {
        part.term.equals(&Term::binary(op, &shifted(&whole.term, offset), &modulus.term))
    });
    clauses.find(|clause| survey.table.holds(clause))
}

/// Sums of up to three columns, one of them perhaps a product, that always leave one remainder.
fn congruences(columns: &[&Column], modulus: &Column) -> Vec<Term> {
    let products = columns.iter().array_combinations().map(|[a, b]| a.times(b)).collect_vec();
    let plain = (1..=3).flat_map(|count| columns.iter().copied().combinations(count));
    let pairs = columns.iter().copied().combinations(2).cartesian_product(&products);
    let groups = plain.chain(pairs.map(|(pair, product)| [pair, vec![product]].concat()));
    let (mut found, mut explained) = (Vec::new(), Vec::<&Column>::new());
    for group in groups {
        if explained.iter().any(|done| group.iter().any(|own| own.term.contains(&done.term))) {
            continue;
        }
        let mut signs = (1..group.len()).map(|_| [Op::Sub, Op::Add]).multi_cartesian_product();
        if let Some(clause) = signs.find_map(|signs| congruence(&group, &signs, modulus)) {
            found.push(clause);
            explained.push(group[group.len() - 1]);
        }
    }
    found.truncate(CONGRUENCES_FOR_A_MODULUS);
    found
}

/// `signs` stand between the columns of `group`.
fn congruence(group: &[&Column], signs: &[Op], modulus: &Column) -> Option<Term> {
    let others = || group[1..].iter().zip(signs);
    let remainder = |row: usize| {
        let sum = others().fold(group[0].values[row].clone(), |sum, (own, sign)| match sign {
            Op::Add => sum + &own.values[row],
            _ => sum - &own.values[row],
        });
        Int::from(sum.rem_euclid(&modulus.values[row]))
    };
    let left = (0..modulus.values.len()).map(remainder).all_equal_value().ok()?;
    let sum = others().fold(group[0].clone(), |sum, (own, sign)| sum.combined(sign.clone(), own));
    let clause = Term::binary(Op::Mod, &sum.term, &modulus.term).equals(&Term::int(left));
    (sum.distinct_values() > 2).then_some(clause)
}
