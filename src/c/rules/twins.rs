//! Two functions with the same rules need only one set of them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::system::Rule;
use crate::term::{Head, Symbol, Term, Var};

struct Pairing<'r> {
    rules: FxHashMap<&'r Symbol, Vec<&'r Rule>>,
    /// From the second function's symbols to the first's.
    symbols: FxHashMap<&'r Symbol, &'r Symbol>,
    pending: Vec<(&'r Symbol, &'r Symbol)>,
    /// Likewise, in the pair of rules at hand.
    variables: FxHashMap<&'r Var, &'r Var>,
}

/// If the rules for `second` are those for `first` under other names, removes them and says so.
pub fn drop_twin(rules: &mut Vec<Rule>, first: &Term, second: &Term) -> bool {
    // The order of one symbol's rules depends on when its cuts were found.
    let sorted = rules.iter().sorted_by_key(|rule| (rule.guard.size(), rule.right.size()));
    let by_symbol = sorted.filter_map(|rule| Some((rule.left.symbol()?, rule))).into_group_map();
    let mut pairing = Pairing {
        rules: by_symbol.into_iter().collect(),
        symbols: FxHashMap::default(),
        pending: Vec::new(),
        variables: FxHashMap::default(),
    };
    if first.args() != second.args()
        || !pairing.are_alike(first, second)
        || !pairing.covers_all_calls()
    {
        return false;
    }
    let twins: rustc_hash::FxHashSet<Symbol> = pairing.symbols.into_keys().cloned().collect();
    rules.retain(|rule| rule.left.symbol().is_none_or(|symbol| !twins.contains(symbol)));
    true
}

impl<'r> Pairing<'r> {
    fn covers_all_calls(&mut self) -> bool {
        while let Some((first, second)) = self.pending.pop() {
            let (mine, theirs) = (self.rules[first].clone(), self.rules[second].clone());
            let agree = |(a, b): (&&'r Rule, &&'r Rule)| {
                self.variables.clear();
                self.are_alike(&a.left, &b.left)
                    && self.are_alike(&a.guard, &b.guard)
                    && self.are_alike(&a.right, &b.right)
            };
            if mine.len() != theirs.len() || !mine.iter().zip(&theirs).all(agree) {
                return false;
            }
        }
        true
    }

    /// Left sides are linear, so comparing them first pairs the variables one to one.
    fn are_alike(&mut self, first: &'r Term, second: &'r Term) -> bool {
        let has_same_head = match (first.head(), second.head()) {
            (Head::Var(a), Head::Var(b)) => {
                a.sort == b.sort && *self.variables.entry(b).or_insert(a) == a
            }
            (Head::Symbol(a), Head::Symbol(b))
                if self.rules.contains_key(a) && self.rules.contains_key(b) =>
            {
                let partner = self.symbols.entry(b).or_insert_with(|| {
                    self.pending.push((a, b));
                    a
                });
                *partner == a
            }
            (a, b) => a == b,
        };
        has_same_head
            && first.args().len() == second.args().len()
            && first.args().iter().zip(second.args()).all(|(a, b)| self.are_alike(a, b))
    }
}
