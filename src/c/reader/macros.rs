//! Macro definitions and their expansion. Expanded tokens take the line of the macro's use.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Token, closing, tokens};
use crate::c::error::{Error, Result};
use crate::term::Name;

const MOST_TOKENS: usize = 1 << 19;
const DEEPEST: usize = 200;
const REST: &str = "__VA_ARGS__";

struct Macro {
    parameters: Option<Vec<Name>>,
    body: Vec<Token>,
}

/// A token, with the macros that it came from and that must not expand it again.
#[derive(Clone)]
struct Painted {
    token: Token,
    origins: Rc<[Name]>,
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<Name, Rc<Macro>>,
    produced: usize,
}

impl Macros {
    /// `line` holds the tokens after `#define`.
    pub fn define(&mut self, line: &[Token]) {
        let Some((name, rest)) = line.split_first() else { return };
        let takes_arguments = rest.first().is_some_and(|next| next.is("(") && !next.follows_space);
        let definition = match closing(rest, 0).filter(|_| takes_arguments) {
            Some(end) => {
                let names = rest[1..end].iter().filter(|token| !token.is(","));
                let names = names.map(|t| if t.is("...") { REST.into() } else { t.text.clone() });
                Macro { parameters: Some(names.collect()), body: rest[end + 1..].to_vec() }
            }
            None => Macro { parameters: None, body: rest.to_vec() },
        };
        self.defined.insert(name.text.clone(), Rc::new(definition));
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn expand(&mut self, text: Vec<Token>) -> Result<Vec<Token>> {
        let origins: Rc<[Name]> = Rc::new([]);
        let painted = text.into_iter().map(|token| Painted { token, origins: origins.clone() });
        Ok(self.rescan(painted.collect(), 0)?.into_iter().map(|painted| painted.token).collect())
    }

    fn rescan(&mut self, mut pending: Vec<Painted>, depth: usize) -> Result<Vec<Painted>> {
        pending.reverse();
        let mut done = Vec::new();
        while let Some(mut next) = pending.pop() {
            let (name, line) = (next.token.text.clone(), next.token.line);
            let called = pending.last().is_some_and(|after| after.token.is("("));
            let definition = self.defined.get(&name).filter(|definition| {
                !next.origins.contains(&name) && (called || definition.parameters.is_none())
            });
            let Some(definition) = definition.cloned() else {
                if next.token.is("__LINE__") {
                    next.token = Token::new(Kind::Number, &line.to_string(), line);
                }
                done.push(next);
                continue;
            };
            if depth.max(next.origins.len()) > DEEPEST || self.produced > MOST_TOKENS {
                return Err(Error::at(line, format!("the expansion of `{name}` is too large")));
            }
            let arguments = match &definition.parameters {
                Some(parameters) => take_arguments(&mut pending, parameters),
                None => Some(Vec::new()),
            };
            let Some(arguments) = arguments else {
                // Left for the parser to report, should this code be used.
                next.token.kind = Kind::Junk;
                done.push(next);
                continue;
            };
            self.produced += arguments.iter().map(Vec::len).sum::<usize>();
            let origins = next.origins.iter().cloned().chain([name]).collect();
            let body = self.substitute(&definition, &arguments, &origins, depth)?;
            self.produced += body.len() + 1;
            pending.extend(body.into_iter().rev().map(|mut painted| {
                painted.token.line = line;
                painted
            }));
        }
        Ok(done)
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Painted>],
        origins: &Rc<[Name]>,
        depth: usize,
    ) -> Result<Vec<Painted>> {
        let argument = |token: &Token| {
            let index = definition.parameters.iter().flatten().position(|name| token.is(name))?;
            Some(&arguments[index])
        };
        let paint = |token| Painted { token, origins: origins.clone() };
        let mut result: Vec<Painted> = Vec::new();
        let mut body = definition.body.iter().peekable();
        let (mut pasting, mut left_is_empty) = (false, false);
        while let Some(token) = body.next() {
            if token.is("##") {
                pasting = true;
                continue;
            }
            let quoted = body.next_if(|next| token.is("#") && argument(next).is_some());
            let is_raw = pasting || body.peek().is_some_and(|next| next.is("##"));
            let mut piece = match (quoted.and_then(argument), argument(token)) {
                (Some(quoted), _) => vec![paint(stringified(quoted))],
                (_, Some(raw)) if is_raw => raw.clone(),
                (_, Some(raw)) => self.rescan(raw.clone(), depth + 1)?,
                _ => vec![paint(token.clone())],
            };
            let is_empty = piece.is_empty();
            if pasting && token.is(REST) && result.last().is_some_and(|last| last.token.is(",")) {
                result.truncate(result.len() - usize::from(is_empty));
            } else if let Some(left) = result.pop_if(|_| pasting && !left_is_empty && !is_empty) {
                let joined = tokens(&format!("{}{}", left.token.text, piece[0].token.text));
                piece.splice(..1, joined.into_iter().map(paint));
            }
            left_is_empty = is_empty && (left_is_empty || !pasting);
            pasting = false;
            result.extend(piece.into_iter().map(|painted| painted.also_from(origins)));
        }
        Ok(result)
    }
}

impl Painted {
    fn also_from(self, origins: &Rc<[Name]>) -> Self {
        if self.origins.is_empty() || Rc::ptr_eq(&self.origins, origins) {
            return Self { origins: origins.clone(), ..self };
        }
        let new = origins.iter().filter(|name| !self.origins.contains(name));
        Self { origins: self.origins.iter().chain(new).cloned().collect(), token: self.token }
    }
}

/// Removes a bracketed argument list from the end of `pending`, if it fits `parameters`.
fn take_arguments(pending: &mut Vec<Painted>, parameters: &[Name]) -> Option<Vec<Vec<Painted>>> {
    let is_variadic = parameters.last().is_some_and(|last| &**last == REST);
    let mut arguments = vec![Vec::new()];
    let mut depth = 0;
    pending.pop();
    loop {
        let next = pending.pop()?;
        let in_rest = is_variadic && arguments.len() == parameters.len();
        match &*next.token.text {
            ")" if depth == 0 => break,
            "," if depth == 0 && !in_rest => arguments.push(Vec::new()),
            text => {
                depth += i32::from(text == "(") - i32::from(text == ")");
                arguments.last_mut()?.push(next);
            }
        }
    }
    if is_variadic && arguments.len() + 1 == parameters.len() {
        arguments.push(Vec::new());
    }
    arguments.pop_if(|only| parameters.is_empty() && only.is_empty());
    (arguments.len() == parameters.len()).then_some(arguments)
}

fn stringified(argument: &[Painted]) -> Token {
    let mut text = String::new();
    for Painted { token, .. } in argument {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text += &token.text.replace('\\', "\\\\").replace('"', "\\\"");
    }
    Token::new(Kind::String, &format!("\"{text}\""), 0)
}
