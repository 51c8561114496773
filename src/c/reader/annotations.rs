//! Attributes, pragmas and keywords that the parser does not get to see. Those that cannot change
//! a result are dropped; any other is held against the declaration or function that it stands in.

use super::lexer::{Token, TokenKind, closing, is_among, tokens};
use crate::c::error::{Error, Line, Result};

const HARMLESS_WORDS: &str = "register auto volatile __volatile __volatile__ inline __inline \
    __inline__ __extension__ _Noreturn _Thread_local __thread __cdecl";

const REFUSED_WORDS: &str = "typeof __typeof __typeof__ __auto_type _Alignof __alignof__ _Atomic \
    _Complex __complex__ _Generic __int128 __label__ offsetof __builtin_offsetof";

const HARMLESS_ATTRIBUTES: &str = "access alloc_align alloc_size always_inline artificial cdecl \
    cold const deprecated dllexport dllimport externally_visible fallthrough fastcall flatten \
    format format_arg gnu_inline hot leaf malloc may_alias maybe_unused no_instrument_function \
    no_sanitize no_sanitize_address no_stack_protector noclone nodiscard noinline noipa nonnull \
    nonstring noreturn nothrow pure regparm retain returns_nonnull section sentinel stdcall \
    target unused used visibility warn_unused_result warning weak";

/// The preprocessor has carried out the first three. Plain gcc ignores most of the others.
const HARMLESS_PRAGMAS: &str = "once push_macro pop_macro message STDC acc clang comment endregion \
    ident mark nounroll omp region unroll warning";

const HARMLESS_GCC_PRAGMAS: &str = "dependency diagnostic ivdep pop_options push_options \
    reset_options system_header target unroll visibility warning";

const HARMLESS_OPTIMISATIONS: &str = "0 1 2 3 O O0 O1 O2 O3 Og Os inline unroll-loops";

#[derive(Default)]
pub struct Plain {
    pub tokens: Vec<Token>,
    /// What is refused, each with the index of the token that follows it.
    pub faults: Vec<(usize, Error)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Brace {
    Record,
    Enumeration,
    Other,
}

#[derive(Default)]
struct Stripper {
    plain: Plain,
    open_braces: Vec<Brace>,
    /// Whether the current declaration may define a type, whose size an alignment would change.
    may_define_type: bool,
    /// The line of the `#pragma pack` that is in force, and those that were pushed.
    packing: Option<Line>,
    pushed_packings: Vec<Option<Line>>,
}

/// Fails on what would affect the whole file.
pub fn without_annotations(mut rest: &[Token]) -> Result<Plain> {
    let mut stripper = Stripper::default();
    while !rest.is_empty() {
        rest = &rest[stripper.step(rest)?..];
    }
    Ok(stripper.plain)
}

impl Stripper {
    /// Gives the number of tokens that it has dealt with.
    fn step(&mut self, rest: &[Token]) -> Result<usize> {
        let (token, word) = (&rest[0], &*rest[0].text);
        let respelt = |text| Token::new(TokenKind::Word, text, token.line);
        let bracketed = |open| closing(rest, open).map(|end| (&rest[open + 1..end], end + 1));
        match (token.kind, word) {
            (TokenKind::Fault, _) => self.refuse(Error::at(token.line, word)),
            (TokenKind::Pragma, _) => self.pragma(token)?,
            (_, "__attribute__" | "__attribute") if let Some((list, _)) = bracketed(2) => {
                self.attributes(list)?;
                return Ok(bracketed(1).map_or(1, |(_, length)| length));
            }
            (_, "__declspec") if let Some((list, length)) = bracketed(1) => {
                self.attributes(list)?;
                return Ok(length);
            }
            (_, "[")
                if rest.get(1).is_some_and(|next| next.is("["))
                    && let Some((list, _)) = bracketed(1) =>
            {
                self.attributes(list)?;
                return Ok(bracketed(0).map_or(1, |(_, length)| length));
            }
            (_, "_Alignas") if let Some((_, length)) = bracketed(1) => {
                self.alignment("`_Alignas`", token.line);
                return Ok(length);
            }
            (_, "__restrict" | "__restrict__") => self.keep(respelt("restrict")),
            (_, "__const" | "__const__") => self.keep(respelt("const")),
            (_, "__signed" | "__signed__") => self.keep(respelt("signed")),
            (_, "asm" | "__asm" | "__asm__") => self.keep_refused(token, "inline assembly"),
            (TokenKind::Word, _) if is_among(word, REFUSED_WORDS) => {
                self.keep_refused(token, &format!("`{word}`"));
            }
            (TokenKind::Word, _) if is_among(word, HARMLESS_WORDS) => {
                if self.implies_int(&rest[1..]) {
                    self.keep(respelt("int"));
                }
            }
            _ => self.keep(token.clone()),
        }
        Ok(1)
    }

    /// As in `register i;`.
    fn implies_int(&self, rest: &[Token]) -> bool {
        let starts = self.plain.tokens.last().is_some_and(|last| last.is_one_of("; { }"));
        starts
            && matches!(rest, [name, after, ..] if name.is_identifier() && after.is_one_of("; , ="))
    }

    fn refuse(&mut self, error: Error) {
        self.plain.faults.push((self.plain.tokens.len(), error));
    }

    fn keep_refused(&mut self, token: &Token, construct: &str) {
        self.refuse(Error::unsupported(token.line, construct));
        self.keep(token.clone());
    }

    fn keep(&mut self, token: Token) {
        match &*token.text {
            "typedef" | "struct" | "union" | "enum" => self.may_define_type = true,
            ";" => self.may_define_type = false,
            "{" => {
                let follows =
                    |words| self.plain.tokens.iter().rev().take(2).any(|t| t.is_one_of(words));
                self.open_braces.push(match (follows("struct union"), follows("enum")) {
                    (true, _) => Brace::Record,
                    (_, true) => Brace::Enumeration,
                    _ => Brace::Other,
                });
                self.may_define_type = false;
            }
            "}" => {
                let brace = self.open_braces.pop().unwrap_or(Brace::Other);
                self.may_define_type = brace != Brace::Other;
                if let Some(line) = self.packing.filter(|_| brace == Brace::Record) {
                    self.refuse(Error::unsupported(line, "a struct under `#pragma pack`"));
                }
            }
            _ => {}
        }
        self.plain.tokens.push(token);
    }

    fn alignment(&mut self, construct: &str, line: Line) {
        if self.may_define_type || self.open_braces.contains(&Brace::Record) {
            self.refuse(Error::unsupported(line, format!("{construct} on a type or a field")));
        }
    }

    fn attributes(&mut self, list: &[Token]) -> Result<()> {
        let mut depth = 0;
        let separates = |token: &Token| {
            depth += token.bracket_step();
            depth == 0 && token.is(",")
        };
        for attribute in list.split(separates) {
            match attribute {
                // As in `gnu::packed`.
                [_, colon, _, name, arguments @ ..] if colon.is(":") => {
                    self.attribute(name, arguments)?
                }
                [name, arguments @ ..] => self.attribute(name, arguments)?,
                [] => {}
            }
        }
        Ok(())
    }

    fn attribute(&mut self, name: &Token, arguments: &[Token]) -> Result<()> {
        let word = name.text.trim_matches('_');
        let construct = format!("the attribute `{word}`");
        match word {
            "aligned" => self.alignment(&construct, name.line),
            "optimize" if are_harmless_optimisations(arguments) => {}
            // Such a function runs although nothing calls it.
            "constructor" | "destructor" => return Err(Error::unsupported(name.line, construct)),
            _ if is_among(word, HARMLESS_ATTRIBUTES) => {}
            _ => self.refuse(Error::unsupported(name.line, construct)),
        }
        Ok(())
    }

    fn pragma(&mut self, pragma: &Token) -> Result<()> {
        match &tokens(&pragma.text)[..] {
            [] => {}
            [word, ..] if word.is_one_of(HARMLESS_PRAGMAS) => {}
            [gcc, word, ..] if gcc.is("GCC") && word.is_one_of(HARMLESS_GCC_PRAGMAS) => {}
            [gcc, word, options @ ..]
                if gcc.is("GCC") && word.is("optimize") && are_harmless_optimisations(options) => {}
            [word, arguments @ ..] if word.is("pack") => self.pack(arguments, pragma.line),
            _ => return Err(Error::unsupported(pragma.line, format!("`#pragma {}`", pragma.text))),
        }
        Ok(())
    }

    fn pack(&mut self, arguments: &[Token], line: Line) {
        let words = arguments.iter().filter(|token| token.kind != TokenKind::Punctuation);
        match words.map(|token| &*token.text).collect::<Vec<_>>()[..] {
            [] if !arguments.is_empty() => self.packing = None,
            ["pop"] => self.packing = self.pushed_packings.pop().unwrap_or(self.packing),
            ["push"] => self.pushed_packings.push(self.packing),
            ["push", ..] => self.pushed_packings.push(self.packing.replace(line)),
            // Popping to a label may uncover any earlier packing.
            ["pop", ..] => (self.packing, self.pushed_packings) = (Some(line), Vec::new()),
            _ => self.packing = Some(line),
        }
    }
}

fn are_harmless_optimisations(options: &[Token]) -> bool {
    let options = options.iter().filter(|token| token.kind != TokenKind::Punctuation);
    let mut names = options.flat_map(|option| option.text.trim_matches('"').split(','));
    names.all(|name| is_among(name.trim_start_matches([' ', '-']), HARMLESS_OPTIMISATIONS))
}
