//! Macro expansion. Expanded tokens take the line of the macro's use.

use rustc_hash::FxHashSet;

use super::definition::{BodyPart, Macro, Operand};
use super::macros::{Macros, Replacement};
use crate::c::error::{Error, Line, Result};
use crate::c::reader::lexer::{Token, TokenKind, tokens};
use crate::term::Name;

/// For all expansions in a file: a unit for each token that is copied, and more for long ones.
const MOST_WORK: usize = 1 << 21;
const BYTES_PER_UNIT: usize = 8;
const DEEPEST: usize = 200;

#[derive(Clone)]
enum Fragment {
    Token(Token),
    /// The name of a macro that was met inside its own expansion, and is never expanded.
    Spent(Token),
    /// An expansion or an argument starts. What it replaces decides whether `#` sees a space.
    Start {
        follows_space: bool,
    },
    /// An expansion or an argument ends; the macro may be expanded again.
    End(Option<Name>),
    /// An empty argument, which `##` takes for an operand.
    Nothing,
}

impl Fragment {
    fn token(&self) -> Option<&Token> {
        match self {
            Self::Token(token) | Self::Spent(token) => Some(token),
            _ => None,
        }
    }

    fn is(&self, text: &str) -> bool {
        self.token().is_some_and(|token| token.is(text))
    }

    fn is_boundary(&self) -> bool {
        matches!(self, Self::Start { .. } | Self::End(_))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextKind {
    Code,
    /// The operands of `defined` and `__has_include` are left as they are.
    Condition,
}

/// What `__FILE__` and `__LINE__` say, which `#line` can change.
#[derive(Clone, Default)]
pub struct Presumed {
    /// As a string literal.
    pub file: String,
    pub line_offset: isize,
}

pub struct Expander {
    pub macros: Macros,
    pub position: Presumed,
    counter: usize,
    work: usize,
    /// The macros whose expansions are being read.
    active: FxHashSet<Name>,
}

/// One use of a macro.
struct Invocation {
    name: Token,
    arguments: Vec<Vec<Fragment>>,
    expanded: Vec<Option<Vec<Fragment>>>,
    /// Whether not even an empty argument was given for `...`.
    lacks_rest: bool,
    /// The index of the argument for `...`.
    rest: Option<usize>,
    depth: usize,
}

impl Expander {
    pub fn new(macros: Macros) -> Self {
        let (position, active) = Default::default();
        Self { macros, position, counter: 0, work: 0, active }
    }

    pub fn expand(&mut self, text: Vec<Token>, context: TextKind) -> Result<Vec<Token>> {
        self.active.clear();
        let pieces = self.rescan(text.into_iter().map(Fragment::Token).collect(), context, 0)?;
        Ok(pieces.iter().filter_map(Fragment::token).cloned().collect())
    }

    fn rescan(
        &mut self,
        mut pending: Vec<Fragment>,
        context: TextKind,
        depth: usize,
    ) -> Result<Vec<Fragment>> {
        pending.reverse();
        let mut done = Vec::new();
        while let Some(next) = self.take(&mut pending) {
            let Fragment::Token(token) = next else {
                done.push(next);
                continue;
            };
            if token.kind == TokenKind::Pragma && depth == 0 {
                self.macros.obey(&tokens(&token.text));
            }
            let kept =
                if context == TextKind::Condition { operand_length(&token, &pending) } else { 0 };
            let definition = self.macros.get(&token.text).filter(|_| token.kind == TokenKind::Word);
            let is_called = || upcoming(&pending).next().is_some_and(|(_, next)| next.is("("));
            match definition.cloned() {
                Some(Replacement::Written(used)) if used.parameters.is_none() || is_called() => {
                    self.call(token, &used, &mut pending, depth)?;
                }
                Some(Replacement::Written(_)) => {
                    done.push(Fragment::Token(token));
                    // gcc puts back the boundaries that it passed in search of a `(`, as an expansion.
                    let passed = pending.iter().rev().take_while(|next| next.is_boundary()).count();
                    done.extend((0..passed).filter_map(|_| self.take(&mut pending)));
                    done.extend((passed > 0).then_some(Fragment::End(None)));
                }
                Some(Replacement::Constant(value)) => {
                    let value = tokens(value).into_iter().map(Fragment::Token).collect();
                    self.enter(&token, value, &mut pending)?;
                }
                Some(Replacement::Opaque) if token.is("_Pragma") && depth == 0 => {
                    let pragma = self.pragma(token, &mut pending)?;
                    pending.push(Fragment::Token(pragma));
                }
                Some(Replacement::Opaque) => done.push(Fragment::Token(self.computed(token))),
                _ => done.push(Fragment::Token(token)),
            }
            done.extend((0..kept).filter_map(|_| self.take(&mut pending)));
        }
        Ok(done)
    }

    /// `pending` is reversed, so that its next piece is its last.
    fn take(&mut self, pending: &mut Vec<Fragment>) -> Option<Fragment> {
        Some(match pending.pop()? {
            Fragment::End(Some(name)) => {
                self.active.remove(&name);
                Fragment::End(None)
            }
            Fragment::Token(token) if self.active.contains(&token.text) => Fragment::Spent(token),
            other => other,
        })
    }

    fn computed(&mut self, name: Token) -> Token {
        let (kind, text) = match &*name.text {
            "__FILE__" => (TokenKind::String, self.position.file.clone()),
            "__LINE__" => (
                TokenKind::Number,
                name.line.saturating_add_signed(self.position.line_offset).to_string(),
            ),
            "__COUNTER__" => {
                self.counter += 1;
                (TokenKind::Number, (self.counter - 1).to_string())
            }
            _ => return name,
        };
        Token { kind, text: text.into(), ..name }
    }

    fn pragma(&mut self, name: Token, pending: &mut Vec<Fragment>) -> Result<Token> {
        let is_called = upcoming(pending).next().is_some_and(|(_, next)| next.is("("));
        let operand = is_called.then(|| self.arguments(pending, Some(0))).flatten();
        let operand = self.rescan(operand.unwrap_or_default().concat(), TextKind::Code, 1)?;
        let operand: Vec<&Token> = operand.iter().filter_map(Fragment::token).collect();
        match operand[..] {
            [text] if text.kind == TokenKind::String && text.text.starts_with('"') => {
                let inside = &text.text[1..text.text.len() - 1];
                let words = inside.replace("\\\"", "\"").replace("\\\\", "\\");
                Ok(Token::new(TokenKind::Pragma, &words, name.line))
            }
            _ => Err(Error::at(name.line, "`_Pragma` takes one string")),
        }
    }

    fn call(
        &mut self,
        name: Token,
        used: &Macro,
        pending: &mut Vec<Fragment>,
        depth: usize,
    ) -> Result<()> {
        if depth > DEEPEST {
            return Err(too_large(&name));
        }
        let count = used.parameters.unwrap_or(0);
        let rest = used.is_variadic.then(|| count - 1);
        let arguments = used.parameters.map_or(Some(Vec::new()), |_| self.arguments(pending, rest));
        let never_closed = || format!("the arguments of the macro `{}` never end", name.text);
        let mut arguments = arguments.ok_or_else(|| Error::at(name.line, never_closed()))?;
        arguments.iter().try_for_each(|argument| self.charge(&name, argument))?;
        // For gcc it hides the commas and brackets on the rest of its line.
        let mut tokens = arguments.iter().flatten().filter_map(Fragment::token);
        if let Some(quote) = tokens.find(|token| token.is_lone_quote()) {
            let message = format!("a quote in the arguments of `{}` is never closed", name.text);
            pending.push(fault(&message, quote.line));
            return Ok(());
        }
        let is_empty = matches!(&arguments[..], [only] if only.is_empty());
        if is_empty && (count == 0 || rest == Some(0)) {
            arguments.clear();
        }
        let lacks_rest = rest == Some(arguments.len());
        arguments.extend(lacks_rest.then(Vec::new));
        if arguments.len() != count {
            let (macro_name, given) = (&name.text, arguments.len());
            let message =
                format!("the macro `{macro_name}` takes {count} arguments, but gets {given}");
            pending.push(fault(&message, name.line));
            return Ok(());
        }
        let mut call =
            Invocation { name, arguments, expanded: vec![None; count], lacks_rest, rest, depth };
        self.expand_arguments(&used.body, &mut call)?;
        let body = self.substitute(&used.body, &mut call)?;
        self.enter(&call.name, body, pending)
    }

    /// Puts `body` in the place of the macro `name`, to be read next.
    fn enter(
        &mut self,
        name: &Token,
        body: Vec<Fragment>,
        pending: &mut Vec<Fragment>,
    ) -> Result<()> {
        self.charge(name, &body)?;
        self.active.insert(name.text.clone());
        pending.push(Fragment::End(Some(name.text.clone())));
        for mut piece in body.into_iter().rev().filter(|piece| !matches!(piece, Fragment::Nothing))
        {
            if let Fragment::Token(token) | Fragment::Spent(token) = &mut piece {
                token.line = name.line;
            }
            pending.push(piece);
        }
        pending.push(Fragment::Start { follows_space: name.follows_space });
        Ok(())
    }

    fn charge(&mut self, name: &Token, pieces: &[Fragment]) -> Result<()> {
        let bytes: usize = pieces.iter().filter_map(Fragment::token).map(|t| t.text.len()).sum();
        self.work += 1 + pieces.len() + bytes / BYTES_PER_UNIT;
        if self.work > MOST_WORK { Err(too_large(name)) } else { Ok(()) }
    }

    /// Takes a list in brackets. The argument with the index `rest` may hold commas.
    fn arguments(
        &mut self,
        pending: &mut Vec<Fragment>,
        rest: Option<usize>,
    ) -> Option<Vec<Vec<Fragment>>> {
        while !self.take(pending)?.is("(") {}
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 1);
        while depth > 0 {
            let next = self.take(pending)?;
            depth += next.token().map_or(0, Token::bracket_step);
            if depth == 0 || depth == 1 && next.is(",") && rest != Some(arguments.len()) {
                trim_end(&mut current);
                arguments.push(std::mem::take(&mut current));
            } else if !current.is_empty() || !next.is_boundary() {
                current.push(next);
            }
        }
        Some(arguments)
    }

    /// gcc expands each argument that the body mentions, even in a `__VA_OPT__` that is left out.
    /// That shows in `__COUNTER__`.
    fn expand_arguments(&mut self, parts: &[BodyPart], call: &mut Invocation) -> Result<()> {
        for (index, part) in parts.iter().enumerate() {
            let is_raw =
                part.is_quoted || part.joins_next || index > 0 && parts[index - 1].joins_next;
            match &part.operand {
                Operand::Argument(argument) if !is_raw => _ = self.expanded(call, *argument)?,
                Operand::Optional(inside) => self.expand_arguments(inside, call)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn substitute(&mut self, parts: &[BodyPart], call: &mut Invocation) -> Result<Vec<Fragment>> {
        let mut result = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let joins_left = index > 0 && parts[index - 1].joins_next;
            let is_token = matches!(part.operand, Operand::Token(_));
            let mut pieces = self.operand(part, joins_left || part.joins_next, call)?;
            self.charge(&call.name, &pieces)?;
            match joins_left {
                // gcc's `, ## __VA_ARGS__` drops the comma if there is nothing to follow it.
                true if call.is_rest(part)
                    && result.last().is_some_and(|last: &Fragment| last.is(",")) =>
                {
                    result.pop_if(|_| call.lacks_rest);
                }
                true => self.join(&mut result, &mut pieces, &call.name)?,
                false if index == 0 => clear_space(&mut pieces, is_token),
                false if is_token => {}
                false => result.push(Fragment::Start { follows_space: part.follows_space }),
            }
            result.extend(pieces);
            result.extend((!is_token && !part.joins_next).then_some(Fragment::End(None)));
        }
        Ok(result)
    }

    fn operand(
        &mut self,
        part: &BodyPart,
        is_joined: bool,
        call: &mut Invocation,
    ) -> Result<Vec<Fragment>> {
        let mut pieces = match (&part.operand, call.rest) {
            (Operand::Token(token), _) => vec![Fragment::Token(token.clone())],
            (Operand::Argument(index), _) if is_joined || part.is_quoted => {
                call.arguments[*index].clone()
            }
            (Operand::Argument(index), _) => self.expanded(call, *index)?.to_vec(),
            (Operand::Optional(inside), Some(rest)) => {
                let has_rest = self.expanded(call, rest)?.iter().any(|p| p.token().is_some());
                if has_rest { self.substitute(inside, call)? } else { Vec::new() }
            }
            (Operand::Optional(_), None) => Vec::new(),
        };
        if part.is_quoted {
            return Ok(vec![Fragment::Token(quoted(&pieces, call.name.line))]);
        }
        pieces.extend(pieces.iter().all(Fragment::is_boundary).then_some(Fragment::Nothing));
        Ok(pieces)
    }

    fn expanded<'a>(&mut self, call: &'a mut Invocation, index: usize) -> Result<&'a [Fragment]> {
        let pieces = match call.expanded[index].take() {
            Some(known) => known,
            None => self.rescan(call.arguments[index].clone(), TextKind::Code, call.depth + 1)?,
        };
        Ok(call.expanded[index].insert(pieces))
    }

    /// Makes one token of the last of `left` and the first of `right`, at the start of `right`.
    fn join(
        &mut self,
        left: &mut Vec<Fragment>,
        right: &mut Vec<Fragment>,
        name: &Token,
    ) -> Result<()> {
        // For gcc, an empty expansion at the end of a `__VA_OPT__` is an empty operand.
        while left.pop_if(|last| matches!(last, Fragment::End(_))).is_some() {}
        right.drain(..right.iter().take_while(|piece| piece.is_boundary()).count());
        let (Some(last), Some(first)) = (left.pop(), right.first_mut()) else { return Ok(()) };
        match (last.token(), first.token()) {
            (None, _) => {}
            (_, None) => *first = last,
            (Some(a), Some(b)) => {
                let text = format!("{}{}", a.text, b.text);
                *first = match &tokens(&text)[..] {
                    [one] => {
                        Fragment::Token(Token { kind: one.kind, text: text.into(), ..a.clone() })
                    }
                    _ => fault(&format!("`##` makes `{text}`, which is not one token"), name.line),
                };
            }
        }
        self.charge(name, &right[..1])
    }
}

impl Invocation {
    fn is_rest(&self, part: &BodyPart) -> bool {
        matches!(part.operand, Operand::Argument(index) if self.rest == Some(index))
            && !part.is_quoted
    }
}

/// The space before the body of a macro is no part of it.
fn clear_space(pieces: &mut [Fragment], is_from_body: bool) {
    if let ([Fragment::Token(first)], true) = (pieces, is_from_body) {
        first.follows_space = false;
    }
}

fn trim_end(pieces: &mut Vec<Fragment>) {
    while pieces.pop_if(|last| last.is_boundary()).is_some() {}
}

/// The tokens to come, each with the number of pieces up to it.
fn upcoming(pending: &[Fragment]) -> impl Iterator<Item = (usize, &Token)> {
    (1..).zip(pending.iter().rev()).filter_map(|(count, piece)| Some((count, piece.token()?)))
}

/// How many pieces after `operator` in a condition must not be expanded.
fn operand_length(operator: &Token, pending: &[Fragment]) -> usize {
    let mut tokens = upcoming(pending);
    let last = match &*operator.text {
        "defined" => tokens.find(|(_, token)| !token.is("(")),
        "__has_include" if tokens.nth(1).is_some_and(|(_, open)| open.is("<")) => {
            tokens.find(|(_, token)| token.is(">")).or(Some((pending.len(), operator)))
        }
        _ => None,
    };
    last.map_or(0, |(count, _)| count)
}

/// The result of `#`.
fn quoted(pieces: &[Fragment], line: Line) -> Token {
    let (mut text, mut space) = (String::new(), None);
    for piece in pieces {
        match piece {
            Fragment::Start { follows_space } => space = space.or(Some(*follows_space)),
            Fragment::End(_) => space = space.filter(|is_there| *is_there),
            Fragment::Nothing => {}
            Fragment::Token(token) | Fragment::Spent(token) if token.kind == TokenKind::Fault => {
                return token.clone();
            }
            Fragment::Token(token) | Fragment::Spent(token) => {
                if space.take().unwrap_or(token.follows_space) && !text.is_empty() {
                    text.push(' ');
                }
                match token.kind {
                    TokenKind::String | TokenKind::Character => text += &escaped(&token.text),
                    _ => text += &token.text,
                }
            }
        }
    }
    Token { follows_space: false, ..Token::new(TokenKind::String, &format!("\"{text}\""), line) }
}

/// `text` as it is written inside a string literal.
pub fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

fn fault(message: &str, line: Line) -> Fragment {
    Fragment::Token(Token::new(TokenKind::Fault, message, line))
}

fn too_large(name: &Token) -> Error {
    Error::at(name.line, format!("the expansion of `{}` is too large", name.text))
}
