//! What a hole of each sort can be filled with.

use std::collections::BTreeMap;

use super::program::{CompiledRules, Label};
use crate::search::budget::narrowing::{ELEMENTS, LARGEST_NUMBER};
use crate::system::{Inhabitants, System};
use crate::term::{Sort, Symbol, Term, Var};

/// An index into [`Choices`].
pub(super) type SortId = usize;

pub(super) struct Choice {
    pub label: Label,
    /// Each with whether it may hold more of the sort in hand.
    pub fields: Vec<(SortId, bool)>,
    /// What it adds to the size of an input.
    pub size: usize,
    pub is_recursive: bool,
}

pub(super) struct Domain {
    /// The smallest first.
    pub choices: Vec<Choice>,
    /// For a hole that no evaluation looks at.
    pub simplest: Term,
}

pub(super) struct Choices {
    pub domains: Vec<Domain>,
    pub inputs: Vec<SortId>,
}

impl Choices {
    /// `None` unless `inputs` are made of integers, truth values, elements and constructors.
    pub fn of(inputs: &[Var], system: &System, program: &mut CompiledRules) -> Option<Self> {
        let sorts = inputs.iter().flat_map(|var| system.sorts_within(&var.sort));
        let mut ids: BTreeMap<&Sort, SortId> = sorts.map(|sort| (sort, 0)).collect();
        ids.values_mut().enumerate().for_each(|(index, id)| *id = index);
        let inhabitants = Inhabitants::of(system);
        let plain = |label, size| Choice { label, fields: Vec::new(), size, is_recursive: false };
        let mut domain = |sort: &Sort| {
            let mut built = |constructor: &Symbol| {
                let field = |param: &Sort| (ids[param], system.sorts_within(param).contains(sort));
                let fields: Vec<_> = constructor.params().iter().map(field).collect();
                let recursive = fields.iter().filter(|(_, recurs)| *recurs).count();
                Choice {
                    label: Label::Constructor(program.id(constructor)),
                    fields,
                    size: recursive,
                    is_recursive: recursive > 0,
                }
            };
            let mut choices: Vec<Choice> = match sort {
                Sort::Bool => [false, true].map(|truth| plain(Label::Bool(truth), 0)).into(),
                Sort::Int => {
                    let number = |n: i64| {
                        plain(Label::Int(n), n.unsigned_abs() as usize + usize::from(n < 0))
                    };
                    (-LARGEST_NUMBER..=LARGEST_NUMBER).rev().map(number).collect()
                }
                _ if sort.is_theory() || sort.as_function().is_some() => return None,
                _ if system.is_abstract(sort) => {
                    let element = |index| {
                        Some(Choice { size: index, ..built(Term::element(sort, index).symbol()?) })
                    };
                    (0..ELEMENTS).filter_map(element).collect()
                }
                _ => system
                    .constructors_of(sort)
                    .iter()
                    .filter(|c| inhabitants.can_build(c))
                    .map(built)
                    .collect(),
            };
            choices.sort_by_key(|choice| (choice.size, choice.fields.len()));
            Some(Domain { choices, simplest: inhabitants.example(sort)? })
        };
        let domains = ids.keys().map(|sort| domain(sort)).collect::<Option<_>>()?;
        Some(Self { domains, inputs: inputs.iter().map(|var| ids[&var.sort]).collect() })
    }
}
