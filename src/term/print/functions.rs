//! Symbols as the user wrote them: applications, tables, and what helpers stand for.

use super::{ATOM, Printer};
use crate::term::{Notation, Shape, Symbol, Term};

impl Printer {
    pub(super) fn symbol(&mut self, symbol: &Symbol, term: &Term) {
        match symbol.shape() {
            Shape::Application => {
                self.open_application(term);
                self.text.push(')');
            }
            Shape::Abbreviation(meaning) => self.abbreviation(meaning, term),
            Shape::Entry | Shape::Otherwise => self.table(term),
            Shape::Element if Notation::is_plain(&term.sort().to_string()) => {
                self.text.push_str(symbol.name());
            }
            _ => self.call(&self.notation.symbol(symbol.written()), term),
        }
    }

    /// `f(x, y` for `f` applied to `x` and then to `y`.
    fn open_application(&mut self, term: &Term) {
        let function = &term.args()[0];
        if function.symbol().is_some_and(Symbol::is_application) {
            let start = self.text.len();
            self.path.push(0);
            self.open_application(function);
            if let Some(spans) = &mut self.spans {
                spans.push((self.path.clone(), start..self.text.len()));
            }
            self.path.pop();
            self.text.push_str(", ");
        } else {
            // Without brackets, a function's bare name and its argument would read as a call.
            let is_name = function.symbol().is_some() && function.args().is_empty();
            self.argument(term, 0, ATOM + u32::from(is_name));
            self.text.push('(');
        }
        self.argument(term, 1, 0);
    }

    /// Each argument's position is shown where the argument first occurs.
    fn abbreviation(&mut self, meaning: &Term, term: &Term) {
        let first = self.spans.as_ref().map_or(0, Vec::len);
        self.bare(&term.unabbreviated().unwrap_or_else(|| meaning.clone()));
        let Some(spans) = &mut self.spans else { return };
        let (places, inner) = (meaning.places(), spans.split_off(first));
        for (index, arg) in term.args().iter().enumerate() {
            let hole = Symbol::placeholder(index, arg.sort());
            let found = places.iter().find(|(_, part)| part.as_var() == Some(&hole));
            let Some((way, _)) = found else { continue };
            spans.extend(inner.iter().filter_map(|(path, bytes)| {
                let below = path[self.path.len()..].strip_prefix(way.as_slice())?;
                Some(([&self.path, &[index][..], below].concat(), bytes.clone()))
            }));
        }
    }

    fn table(&mut self, mut table: &Term) {
        let (arrow, spans) = (self.notation.pick(" -> ", " → "), self.spans.take());
        self.text.push('{');
        while let [key, result, rest] = table.args() {
            self.term(key, 1);
            self.text.push_str(arrow);
            self.term(result, 1);
            self.text.push_str(", ");
            table = rest;
        }
        self.text.extend(["_", arrow]);
        table.args().iter().for_each(|result| self.term(result, 1));
        self.text.push('}');
        self.spans = spans;
    }
}
