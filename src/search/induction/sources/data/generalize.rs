//! Conjectures from what is left of a case: a few of its literals that no test makes true together, as
//! general as the tests allow.

use std::cmp::Reverse;

use itertools::Itertools;

use super::lab::{Lab, denial};
use crate::search::budget::data::{
    CLAUSES_PER_ABSTRACTION, FEW_LITERALS, MOST_ABSTRACTIONS, MOST_LITERALS,
    MOST_OCCURRENCES_PARTED, TEST_ROWS,
};
use crate::system::Equation;
use crate::term::{Op, Sort, Substitution, Term, match_into};
use crate::theory::simplify;

/// Literals that are claimed not to hold together.
type Clause = Vec<Term>;

const SOME_ROWS: usize = TEST_ROWS[2];
const ALL_ROWS: usize = TEST_ROWS[3];

impl Lab<'_> {
    /// `equation` with variables for its parts, and the occurrences of its variables kept apart.
    pub fn widened(&mut self, equation: &Equation) -> Option<Equation> {
        let clause = normalised(&denial(equation));
        let wider = self.widest(clause.clone());
        (wider != clause).then(|| self.stated(wider))?
    }

    /// Conjectures each of which contradicts `literals`.
    pub fn refutations(&mut self, literals: &[Term]) -> Vec<Equation> {
        let (literals, mut found) =
            (normalised(&literals.iter().map(simplify).collect_vec()), Vec::<Clause>::new());
        for parts in self.abstractions(&literals).into_iter().take(MOST_ABSTRACTIONS) {
            let abstracted = parts
                .iter()
                .fold(literals.clone(), |clause, part| replaced(&clause, part, &|_| true));
            // Without a part that has become a variable, a literal has had its turn.
            let is_new =
                |clause: &Clause| parts.is_empty() || clause.iter().any(|l| !literals.contains(l));
            let clauses = self.contradictions(&abstracted).into_iter().filter(is_new);
            let clauses = clauses
                .filter(|clause| clause.iter().any(|l| self.system.has_call(l)))
                .collect_vec();
            let mut taken = 0;
            for clause in clauses {
                let is_wanted = taken < CLAUSES_PER_ABSTRACTION && !self.smt.must_stop();
                if is_wanted
                    && found.iter().any(|known| subsumes(known, &clause, &Substitution::new()))
                {
                    taken += 1;
                } else if is_wanted && (clause.len() == 1 || self.excludes(&clause, ALL_ROWS)) {
                    found.push(self.widest(clause));
                    taken += 1;
                }
            }
        }
        found.into_iter().unique().filter_map(|clause| self.stated(clause)).collect()
    }

    /// Sets of calls that may stand for any result, given what other literals say about them.
    fn abstractions(&self, literals: &[Term]) -> Vec<Vec<Term>> {
        let inner = |literal: &Term| {
            let calls = literal.subterms().filter(|part| self.system.is_call(part));
            let args = calls.flat_map(|call| call.subterms().skip(1));
            args.filter(|part| self.system.is_call(part)).unique().cloned().collect_vec()
        };
        let shared =
            literals.iter().flat_map(inner).duplicates().filter(|call| *call.sort() != Sort::Bool);
        let shared = shared.sorted_by_key(|call| Reverse(call.size())).collect_vec();
        let is_outer =
            |call: &&Term| shared.iter().all(|other| other == *call || !other.contains(call));
        let outer = shared.iter().filter(is_outer).cloned().collect_vec();
        let each = shared.iter().map(|call| vec![call.clone()]);
        [outer, Vec::new()].into_iter().chain(each).unique().collect()
    }

    /// The least sets of `literals` that hold together on no row, smallest first.
    fn contradictions(&mut self, literals: &[Term]) -> Vec<Clause> {
        let is_definition = |literal: &&Term| literal.definitions().next().is_some();
        let literals = literals.iter().filter(|literal| !is_definition(literal)).unique();
        let rows = literals.map(|literal| (literal, self.truths(literal)));
        let rows = rows.filter(|(_, rows)| *rows != u64::MAX).take(MOST_LITERALS).collect_vec();
        let (mut found, mut possible) = (Vec::<Vec<usize>>::new(), vec![(Vec::new(), u64::MAX)]);
        for _ in 0..if rows.len() > FEW_LITERALS { 3 } else { 4 } {
            for (set, common) in std::mem::take(&mut possible) {
                let first = set.last().map_or(0, |last| last + 1);
                for (next, (_, truths)) in rows.iter().enumerate().skip(first) {
                    let (larger, left) = ([set.as_slice(), &[next]].concat(), common & truths);
                    let has = |known: &Vec<usize>| known.iter().all(|index| larger.contains(index));
                    match left {
                        0 if !found.iter().any(has) => found.push(larger),
                        0 => {}
                        _ if left == common => {}
                        _ => possible.push((larger, left)),
                    }
                }
            }
        }
        let clauses =
            found.into_iter().map(|set| set.iter().map(|i| rows[*i].0.clone()).collect_vec());
        clauses
            .sorted_by_key(|clause| clause.iter().map(|l| 2 + l.size()).sum::<usize>())
            .take(4 * CLAUSES_PER_ABSTRACTION)
            .collect()
    }

    fn widest(&mut self, clause: Clause) -> Clause {
        let hasty = self.widest_on(clause.clone(), SOME_ROWS);
        // A condition that few rows meet needs them all.
        if self.excludes(&hasty, ALL_ROWS) { hasty } else { self.widest_on(clause, ALL_ROWS) }
    }

    fn widest_on(&mut self, mut clause: Clause, rows: usize) -> Clause {
        loop {
            let mut wider =
                wider(&clause).take_while(|_| !self.smt.must_stop()).collect_vec().into_iter();
            match wider.find(|wider| self.excludes(wider, rows)) {
                Some(wider) => clause = wider,
                None => return normalised(&clause),
            }
        }
    }

    /// The equation that denies the largest literal, with the others as its condition.
    fn stated(&mut self, mut clause: Clause) -> Option<Equation> {
        while let Some((var, term)) = clause.iter().find_map(|literal| literal.definitions().next())
        {
            let solved = [(var.clone(), term.clone())].into();
            clause = clause.iter().map(|literal| simplify(&literal.substitute(&solved))).collect();
            clause.retain(|literal| literal.as_bool() != Some(true));
        }
        if !clause.iter().any(|l| l.symbols().any(|s| self.system.is_defined(s)))
            || !self.excludes(&clause, ALL_ROWS)
        {
            return None;
        }
        let weight = |literal: &Term| {
            (literal.operator() != Some(&Op::Eq), self.system.has_call(literal), literal.size())
        };
        let denied = clause.remove(clause.iter().map(weight).position_max()?);
        let rank = |side: &Term| (self.system.is_call(side), side.size());
        let (left, right) = match (denied.operator(), denied.args()) {
            (Some(Op::Ne), [a, b]) if rank(a) < rank(b) => (b.clone(), a.clone()),
            (Some(Op::Ne), [a, b]) => (a.clone(), b.clone()),
            (None | Some(Op::Eq), _) => (denied, Term::bool(false)),
            _ => (denied.negated(), Term::bool(true)),
        };
        Some(self.legible(&Equation::new(left, right, Term::and(clause))))
    }
}

fn normalised(clause: &[Term]) -> Clause {
    let renaming = Lab::renaming(clause);
    clause.iter().map(|literal| literal.substitute(&renaming)).unique().collect()
}

/// `clause` with a new variable for those occurrences of `part` whose numbers are chosen.
fn replaced(clause: &[Term], part: &Term, is_chosen: &dyn Fn(usize) -> bool) -> Clause {
    let is_unused = |var: &Term| clause.iter().all(|literal| !literal.contains(var));
    let unused = (0..).map(|index| Lab::variable(part.sort(), index)).find(is_unused);
    let mut occurrences = 0..;
    let mut change = |term: &Term| {
        let number = (term == part).then(|| occurrences.next())??;
        if is_chosen(number) { unused.clone() } else { Some(part.clone()) }
    };
    clause.iter().map(|literal| literal.rewrite(&mut change)).collect()
}

/// The clauses that are one step more general, the boldest first.
fn wider(clause: &[Term]) -> impl Iterator<Item = Clause> {
    let with = |index: usize, literal: Option<Term>| {
        [&clause[..index], literal.as_slice(), &clause[index + 1..]].concat()
    };
    let fewer = (0..clause.len()).filter(|_| clause.len() > 1).map(move |index| with(index, None));
    let cancelled = clause.iter().enumerate().flat_map(move |(index, literal)| {
        let sides = literal.operands(&Op::Ne).into_iter();
        sides.flat_map(|sides| cancelled(&sides[0], &sides[1])).map(move |l| with(index, Some(l)))
    });
    let atoms =
        clause.iter().map(|literal| literal.operands(&Op::Not).map_or(literal, |args| &args[0]));
    let parts = atoms.flat_map(|atom| atom.subterms().skip(1)).collect_vec();
    let counts = parts.iter().copied().counts();
    let parts = parts.into_iter().unique().sorted_by_key(|part| Reverse(part.size())).collect_vec();
    let whole = parts.clone().into_iter().filter(|part| part.as_var().is_none());
    let whole = whole.map(|part| replaced(clause, part, &|_| true));
    let parted = parts.into_iter().flat_map(move |part| {
        let most = if part.args().is_empty() {
            MOST_OCCURRENCES_PARTED
        } else {
            MOST_OCCURRENCES_PARTED / 2
        };
        // For a variable, a choice and its complement are the same.
        let bits = if counts[part] > most {
            0
        } else {
            counts[part] - usize::from(part.as_var().is_some())
        };
        let choices =
            (1..1u32 << bits).filter(move |choice| choice.count_ones() as usize > 1 || bits <= 2);
        choices.map(move |choice| replaced(clause, part, &|number| choice >> number & 1 == 1))
    });
    fewer.chain(cancelled).chain(whole).chain(parted)
}

/// Where `a` and `b` have one root, the claims that two of their arguments differ.
fn cancelled(a: &Term, b: &Term) -> Option<Term> {
    let pairs = a.children().iter().zip(b.children()).filter(|(a, b)| a != b);
    let (inner_a, inner_b) = pairs.exactly_one().ok()?;
    let is_alike = a.head() == b.head()
        && a.args().len() == b.args().len()
        && inner_a.sort() == inner_b.sort();
    is_alike.then(|| inner_a.equals(inner_b).negated())
}

/// Whether an extension of `with` makes each literal of `general` one of `clause`.
fn subsumes(general: &[Term], clause: &[Term], with: &Substitution) -> bool {
    general.split_first().is_none_or(|(first, rest)| {
        clause.iter().any(|literal| {
            let mut with = with.clone();
            match_into(first, literal, &mut with) && subsumes(rest, clause, &with)
        })
    })
}
