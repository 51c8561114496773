//! Sorts: `Int`, `List(a)` and `(a * b => c)`.

use super::{Parser, TokenKind};
use crate::syntax::error::{Fault, Parsed};
use crate::term::Sort;

/// Sorts are compared and printed by recursion.
const DEEPEST: usize = 100;

impl Parser<'_> {
    /// A sort that needs no brackets around it, or has them.
    pub fn sort(&mut self) -> Parsed<Sort> {
        let span = self.token.span.clone();
        match <[Sort; 1]>::try_from(self.factor(0)?) {
            Ok([sort]) => Ok(sort),
            Err(_) => Err(Fault::new(&span, "expected one sort, not a product")
                .help("declare a pair with DATA")),
        }
    }

    /// `Int * Int => Result`, `Int -> Int -> Result` or `Result`.
    pub fn signature(&mut self) -> Parsed<(Vec<Sort>, Sort)> {
        self.take("=>")?;
        let (mut sorts, has_arrow) = self.arrows(0)?;
        match sorts.pop().filter(|_| has_arrow || sorts.is_empty()) {
            Some(result) => Ok((sorts, result)),
            None => Err(self.expected("`=>` and the sort of the result")),
        }
    }

    /// The sort of a constructor's field, where a function needs no brackets.
    pub fn field_sort(&mut self) -> Parsed<Sort> {
        self.whole_sort(0)
    }

    fn whole_sort(&mut self, depth: usize) -> Parsed<Sort> {
        match self.arrows(depth)? {
            (sorts, has_arrow) if has_arrow || sorts.len() == 1 => Ok(curried(&sorts)),
            _ => Err(self.expected("`=>` and the sort of the result")),
        }
    }

    /// The sorts of a product and of the arrows after it, and whether there were arrows.
    fn arrows(&mut self, depth: usize) -> Parsed<(Vec<Sort>, bool)> {
        let mut sorts = self.factor(depth)?;
        while self.take("*")? {
            sorts.extend(self.factor(depth)?);
        }
        let factors = sorts.len();
        while self.take("=>")? || self.take("->")? {
            let span = self.token.span.clone();
            let [sort] = <[Sort; 1]>::try_from(self.factor(depth)?)
                .map_err(|_| Fault::new(&span, "expected one sort, not a product"))?;
            sorts.push(sort);
        }
        let has_arrow = sorts.len() > factors;
        Ok((sorts, has_arrow))
    }

    /// Several sorts only if they are a product in brackets.
    fn factor(&mut self, depth: usize) -> Parsed<Vec<Sort>> {
        if depth > DEEPEST {
            return Err(Fault::new(
                &self.token.span,
                format!("this sort is nested more than {DEEPEST} deep"),
            ));
        }
        if let Some(close) =
            [("(", ")"), ("[", "]")].iter().find(|(open, _)| self.at(open)).map(|pair| pair.1)
        {
            self.advance()?;
            self.take("=>")?;
            let (sorts, has_arrow) = self.arrows(depth + 1)?;
            self.expect(close)?;
            if has_arrow && sorts.len() > DEEPEST {
                return Err(Fault::new(
                    &self.token.span,
                    format!("a function argument may take {DEEPEST} arguments"),
                ));
            }
            return Ok(if has_arrow { vec![curried(&sorts)] } else { sorts });
        }
        let word = self.word("a sort")?;
        if let Some(sort) = Sort::built_in(&word.text).filter(|_| !word.quoted) {
            return Ok(vec![sort]);
        }
        let mut args = Vec::new();
        let is_fixity = matches!(self.second(), TokenKind::Name(next) if &*next == "infix")
            || ["(l-infix", "(r-infix"]
                .iter()
                .any(|word| self.lexer.text[self.end..].starts_with(word));
        if self.is_adjoined() && !is_fixity {
            while self.take(if args.is_empty() { "(" } else { "," })? {
                args.push(self.whole_sort(depth + 1)?);
            }
            self.expect(")")?;
        }
        self.sort_names.insert(word.text.clone());
        Ok(vec![Sort::applied(&word.text, args)])
    }
}

fn curried(sorts: &[Sort]) -> Sort {
    sorts.split_last().map_or(Sort::Int, |(result, params)| Sort::function(params, result))
}
