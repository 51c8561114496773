//! The preprocessor. It does what gcc does on x86-64 Linux, and refuses what it cannot know.

mod condition;
mod definition;
mod expand;
mod headers;
mod macros;
mod system;

use std::path::Path;

use itertools::Itertools;

use super::lexer::{CONDITIONALS, Token, TokenKind, closing, tokens};
use crate::c::error::{Error, Line, Result};
use crate::syntax::Source;
use condition::IfCondition;
pub use expand::{Expander, TextKind};
use expand::{Presumed, escaped};
use headers::Headers;
pub use headers::Preprocessing;
use macros::{Macros, macro_name};
pub use system::granted_constant;

/// gcc's limit.
const DEEPEST_HEADER: usize = 200;
/// The least that a header counts towards [`Source::MAX_BYTES`], the limit for all of them.
const BYTES_PER_HEADER: usize = 4096;

pub struct Preprocessed {
    pub tokens: Vec<Token>,
    pub headers: Vec<Source>,
    /// With the macros as they stand at the end of the file.
    pub expander: Expander,
}

pub fn preprocess(source: &Source, options: &Preprocessing) -> Result<Preprocessed> {
    let mut preprocessor = Preprocessor {
        expander: Expander::new(initial_macros(options)?),
        headers: Headers::new(options, source),
        depth: 0,
        header_bytes: 0,
        read_once: Vec::new(),
    };
    let tokens = preprocessor.file(source)?;
    Ok(Preprocessed {
        tokens,
        headers: preprocessor.headers.found,
        expander: preprocessor.expander,
    })
}

fn initial_macros(options: &Preprocessing) -> Result<Macros> {
    let mut macros = Macros::predefined();
    let of_flag = |flag| move |error| Error { line: 0, ..error }.in_file(flag);
    for text in &options.defined {
        let (name, value) = text.split_once('=').unwrap_or((text, "1"));
        let name = tokens(name);
        if let Some(extra) = name.get(1).filter(|next| !next.is("(")) {
            return Err(of_flag("-D")(extra.unexpected()));
        }
        macro_name(&name, 0).map_err(of_flag("-D"))?;
        macros.define(&[name, tokens(&format!(" {value}"))].concat(), 0).map_err(of_flag("-D"))?;
    }
    for name in &options.undefined {
        macros.undefine(macro_name(&tokens(name), 0).map_err(of_flag("-U"))?);
    }
    Ok(macros)
}

struct Preprocessor<'a> {
    expander: Expander,
    headers: Headers<'a>,
    depth: usize,
    header_bytes: usize,
    /// The files with `#pragma once`.
    read_once: Vec<Source>,
}

/// The state of reading one file.
struct OpenFile<'a> {
    source: &'a Source,
    conditionals: Vec<Conditional>,
    done: Vec<Token>,
    /// Code whose macros are yet to be expanded, and how many brackets are open in it.
    pending: Vec<Token>,
    open_brackets: i32,
}

struct Conditional {
    line: Line,
    branch: BranchState,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum BranchState {
    Taken,
    NotYet,
    Finished,
}

impl OpenFile<'_> {
    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|open| open.branch == BranchState::Taken)
    }
}

/// The operand of an `#include`.
struct HeaderName {
    name: String,
    is_quoted: bool,
}

impl HeaderName {
    fn read(text: &[Token]) -> Option<Self> {
        let (first, rest) = text.split_first()?;
        if let Some(name) = first.text.strip_prefix('"').and_then(|name| name.strip_suffix('"')) {
            return Some(Self { name: name.into(), is_quoted: true });
        }
        let end = rest.iter().position(|token| token.is(">")).filter(|_| first.is("<"))?;
        Some(Self { name: spelling(&rest[..end]), is_quoted: false })
    }
}

impl Preprocessor<'_> {
    fn file(&mut self, source: &Source) -> Result<Vec<Token>> {
        let start = Presumed { file: format!("\"{}\"", escaped(&source.name)), line_offset: 0 };
        let outer = std::mem::replace(&mut self.expander.position, start);
        let tokens = self.lines(source).map_err(|error| error.in_file(&source.name));
        self.expander.position = outer;
        tokens
    }

    fn lines(&mut self, source: &Source) -> Result<Vec<Token>> {
        let all = tokens(&source.text);
        // It could hide a directive, so it counts in a skipped group too.
        if let Some(fault) = all.iter().find(|token| token.kind == TokenKind::Fault) {
            return Err(Error::unsupported(fault.line, &fault.text));
        }
        let lines = all.chunk_by(|_, next| !next.starts_line);
        let macros = &mut self.expander.macros;
        if let Some(guard) = guard(lines.clone()).filter(|guard| macros.get(guard).is_none()) {
            macros.undefine(guard);
        }
        let (conditionals, done, pending) = Default::default();
        let mut file = OpenFile { source, conditionals, done, pending, open_brackets: 0 };
        for line in lines {
            match line {
                [hash] if hash.is("#") => {}
                [hash, word, text @ ..] if hash.is("#") => self.directive(&mut file, word, text)?,
                _ if !file.is_active() => {}
                [junk, hash, ..] if junk.kind == TokenKind::Junk && hash.is("#") => {
                    return Err(junk.unexpected());
                }
                _ => {
                    file.open_brackets += line.iter().map(Token::bracket_step).sum::<i32>();
                    file.pending.extend_from_slice(line);
                }
            }
        }
        if let Some(open) = file.conditionals.last() {
            return Err(Error::at(open.line, "this conditional has no `#endif`"));
        }
        self.flush(&mut file)?;
        Ok(file.done)
    }

    fn flush(&mut self, file: &mut OpenFile) -> Result<()> {
        file.open_brackets = 0;
        let code = self.expander.expand(std::mem::take(&mut file.pending), TextKind::Code)?;
        if code.iter().any(|token| token.kind == TokenKind::Pragma && token.is("once")) {
            self.read_once.push(file.source.clone());
        }
        file.done.extend(code);
        Ok(())
    }

    fn directive(&mut self, file: &mut OpenFile, word: &Token, text: &[Token]) -> Result<()> {
        let (name, line) = (&*word.text, word.line);
        if word.is_one_of(CONDITIONALS) {
            // A conditional may stand among the arguments of a macro.
            if file.open_brackets <= 0 {
                self.flush(file)?;
            }
            return self.conditional(file, word, text);
        }
        if !file.is_active() {
            return Ok(());
        }
        self.flush(file)?;
        match name {
            "define" => self.expander.macros.define(text, line)?,
            "undef" => self.expander.macros.undefine(macro_name(text, line)?),
            "include" => file.done.extend(self.include(file.source, text, line)?),
            "pragma" => {
                file.pending.push(Token::new(TokenKind::Pragma, &spelling(text), line));
                self.flush(file)?;
            }
            "line" => self.renumber(text, line)?,
            "error" => {
                let message = format!("an `#error` directive is reached: {}", spelling(text));
                return Err(Error::at(line, message.trim_end_matches([':', ' '])));
            }
            "warning" | "ident" | "sccs" => {}
            _ if word.kind == TokenKind::Number => {
                self.renumber(&[std::slice::from_ref(word), text].concat(), line)?
            }
            _ if word.kind == TokenKind::Junk => return Err(word.unexpected()),
            _ => return Err(Error::unsupported(line, format!("the directive `#{name}`"))),
        }
        Ok(())
    }

    fn conditional(&mut self, file: &mut OpenFile, word: &Token, text: &[Token]) -> Result<()> {
        let (name, line) = (&*word.text, word.line);
        let misplaced = |how| Error::at(line, format!("`#{name}` {how}"));
        let mut open = if name.starts_with("if") {
            let branch = if file.is_active() { BranchState::NotYet } else { BranchState::Finished };
            Conditional { line, branch, has_else: false }
        } else {
            file.conditionals.pop().ok_or_else(|| misplaced("has no `#if`"))?
        };
        if name == "endif" {
            return Ok(());
        }
        if std::mem::replace(&mut open.has_else, name == "else") {
            return Err(misplaced("comes after `#else`"));
        }
        open.branch = match open.branch {
            BranchState::NotYet if self.test(file.source, word, text)? => BranchState::Taken,
            BranchState::NotYet => BranchState::NotYet,
            _ => BranchState::Finished,
        };
        file.conditionals.push(open);
        Ok(())
    }

    fn test(&mut self, source: &Source, word: &Token, text: &[Token]) -> Result<bool> {
        let line = word.line;
        let is_defined = || self.expander.macros.is_defined(macro_name(text, line)?, line);
        match &*word.text {
            "else" => Ok(true),
            "ifdef" | "elifdef" => is_defined(),
            "ifndef" | "elifndef" => Ok(!is_defined()?),
            _ => self.condition(source, text)?.holds(line),
        }
    }

    fn condition(&mut self, source: &Source, text: &[Token]) -> Result<IfCondition> {
        let expanded = self.expander.expand(text.to_vec(), TextKind::Condition)?;
        // gcc splits what follows as a header name, which the lexer could not foresee.
        let tests = |tokens: &[Token]| {
            tokens.windows(2).filter(|pair| pair[0].is("__has_include") && pair[1].is("(")).count()
        };
        let header = text.iter().find(|token| token.is("<") || token.kind == TokenKind::String);
        if let Some(header) = header.filter(|_| tests(&expanded) > tests(text)) {
            return Err(Error::unsupported(header.line, "`__has_include` through a macro"));
        }
        let (mut condition, mut rest) = (IfCondition::default(), &expanded[..]);
        while let Some(token) = rest.split_off_first() {
            let (name, line) = (&*token.text, token.line);
            match token.kind {
                TokenKind::Word => {}
                TokenKind::Fault => return Err(Error::at(line, name)),
                _ => {
                    condition.push(token.clone());
                    continue;
                }
            }
            let end = closing(rest, 0).filter(|_| rest[0].is("("));
            let (operand, length) = match end {
                Some(end) => (&rest[1..end], end + 1),
                None => (rest, usize::from(name == "defined")),
            };
            let truth = match name {
                "defined" => self.expander.macros.is_defined(macro_name(operand, line)?, line),
                "__has_include" => self.has_header(source, operand, line),
                _ => self.remaining_name(name, end.is_some(), line),
            };
            condition.push_truth(truth, line);
            rest = &rest[length..];
        }
        Ok(condition)
    }

    /// A name that is no macro counts as 0.
    fn remaining_name(&self, name: &str, is_called: bool, line: Line) -> Result<bool> {
        let macros = &self.expander.macros;
        match (macros.is_defined(name, line)?, macros.get(name)) {
            (_, Some(macros::Replacement::Opaque)) => {
                Err(Error::unsupported(line, format!("the value of `{name}` in a condition")))
            }
            _ if is_called => Err(Error::at(line, format!("`{name}` is no macro with arguments"))),
            _ => Ok(false),
        }
    }

    fn has_header(&mut self, source: &Source, operand: &[Token], line: Line) -> Result<bool> {
        let header = HeaderName::read(operand).ok_or_else(|| no_header_name(line))?;
        let is_found = self.find(source, &header, line)?.is_some();
        match is_found || system::listed(&header.name).is_some() {
            false if !header.is_quoted => {
                Err(Error::at(line, format!("it is not known whether <{}> exists", header.name)))
            }
            exists => Ok(exists),
        }
    }

    fn find(&mut self, from: &Source, header: &HeaderName, line: Line) -> Result<Option<Source>> {
        self.headers.find(&header.name, header.is_quoted.then_some(&from.name), line)
    }

    /// The tokens of a header take the line that includes it.
    fn include(&mut self, from: &Source, text: &[Token], line: Line) -> Result<Vec<Token>> {
        let header = match HeaderName::read(text) {
            Some(header) => Some(header),
            None => HeaderName::read(&self.expander.expand(text.to_vec(), TextKind::Code)?),
        };
        let junk =
            || text.first().filter(|first| first.kind == TokenKind::Junk).map(Token::unexpected);
        let header = header.ok_or_else(|| junk().unwrap_or_else(|| no_header_name(line)))?;
        let Some(source) = self.find(from, &header, line)? else {
            if header.is_quoted && system::listed(&header.name).is_none() {
                let hint = "`-I DIR` adds a folder to look in";
                return Err(Error::at(
                    line,
                    format!("the header \"{}\" is missing; {hint}", header.name),
                ));
            }
            self.expander.macros.include_system_header(&header.name);
            return Ok(Vec::new());
        };
        self.header_bytes += source.text.len().max(BYTES_PER_HEADER);
        if self.depth >= DEEPEST_HEADER || self.header_bytes > Source::MAX_BYTES {
            return Err(Error::at(line, "headers are included too often"));
        }
        if self.read_once.iter().any(|read| is_same_file(read, &source)) {
            return Ok(Vec::new());
        }
        self.depth += 1;
        let included = self.file(&source)?;
        self.depth -= 1;
        Ok(included.into_iter().map(|token| Token { line, ..token }).collect())
    }

    /// `#line` changes `__LINE__` and `__FILE__`. Messages keep to the lines of the file as it is.
    fn renumber(&mut self, text: &[Token], line: Line) -> Result<()> {
        let next_line = text.last().map_or(line, |last| last.line) + 1;
        let text = self.expander.expand(text.to_vec(), TextKind::Code)?;
        let number = text.first().and_then(|number| number.text.parse::<u32>().ok());
        let number = number.ok_or_else(|| Error::at(line, "`#line` needs a line number"))?;
        let position = &mut self.expander.position;
        position.line_offset = number as isize - next_line.cast_signed();
        if let Some(file) = text.get(1).filter(|file| file.kind == TokenKind::String) {
            position.file = file.text.to_string();
        }
        Ok(())
    }
}

/// The macro that keeps a header from being read twice, which no system header will have defined.
fn guard<'a>(mut lines: impl Iterator<Item = &'a [Token]>) -> Option<&'a crate::term::Name> {
    let (test, definition) = lines.next_tuple()?;
    let [hash, define, name, value @ ..] = definition else { return None };
    let is_tested = test[0].is("#") && test.iter().any(|token| token.is(&name.text));
    let is_marker = value.is_empty() || name.text.trim_end_matches('_').ends_with("_H");
    (is_tested && hash.is("#") && define.is("define") && is_marker).then_some(&name.text)
}

/// Judged by contents, since paths differ and saved headers are on no disk.
fn is_same_file(a: &Source, b: &Source) -> bool {
    a.text == b.text && Path::new(&a.name).file_name() == Path::new(&b.name).file_name()
}

fn spelling(text: &[Token]) -> String {
    let spaced = text.iter().flat_map(|t| [if t.follows_space { " " } else { "" }, &t.text]);
    spaced.collect::<String>().trim_start().into()
}

fn no_header_name(line: Line) -> Error {
    Error::at(line, "expected a header, as in <stdio.h> or \"list.h\"")
}
