//! What the functions of `<stdio.h>` share: their streams, and the literals that they are given.

use super::expression::Wanted;
use super::{EffectKind, Lowering, Rvalue, output, stdin};
use crate::c::error::Result;
use crate::c::program::{Access, Fault, Object, Origin, Pointer};
use crate::c::streams::Stream;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::Term;

const FILE_FUNCTIONS: [&str; 16] = [
    "fopen", "freopen", "fdopen", "fclose", "fread", "fwrite", "fseek", "ftell", "rewind",
    "tmpfile", "remove", "rename", "open", "close", "read", "write",
];

/// Where the stream stands among the arguments of a function that takes one.
fn stream_position(function: &str) -> Option<usize> {
    match function {
        "fprintf" | "fflush" | "fscanf" | "getc" | "fgetc" | "feof" | "setbuf" | "setvbuf" => {
            Some(0)
        }
        "fputs" | "putc" | "fputc" | "ungetc" => Some(1),
        "fgets" => Some(2),
        _ => None,
    }
}

impl Lowering<'_> {
    /// The result, if `name` is one of these functions. `stream` has its place among the arguments.
    pub(super) fn stdio(
        &mut self,
        name: &str,
        stream: Option<(usize, &str)>,
        arguments: &[Rvalue],
        usage: Wanted,
    ) -> Result<Option<Rvalue>> {
        if FILE_FUNCTIONS.contains(&name) {
            return Err(self.unsupported(format!("`{name}`, a function for files,")));
        }
        let is_null = |value: &Rvalue| {
            value.as_pointer().is_some_and(|(at, _)| terms::count(&at.target) == Some(0))
        };
        let (reads, prints) = (stdin::FUNCTIONS.contains(&name), output::FUNCTIONS.contains(&name));
        let is_misplaced = stream.map(|(position, _)| position) != stream_position(name)
            && !(name == "fflush" && arguments.iter().all(is_null));
        let is_misdirected =
            stream.is_some_and(|(_, stream)| if stream == "stdin" { prints } else { reads });
        if is_misplaced || is_misdirected {
            return Err(self.unsupported(format!("`{name}` with these streams, or without one,")));
        }
        Ok(Some(match name {
            "fflush" | "setbuf" | "setvbuf" => Rvalue::integer(Term::int(0), Integer::INT),
            _ if reads => self.read_input(name, arguments)?,
            _ if prints => self.print(name, stream.map_or("stdout", |s| s.1), arguments, usage)?,
            _ => return Ok(None),
        }))
    }

    /// Counts as a write to an object, so that two uses in an open order are refused.
    pub(super) fn use_stream(&mut self, stream: Stream) {
        let object = self.stream_objects[stream as usize].unwrap_or_else(|| {
            self.add_object(Object {
                name: ["stdin", "stdout"][stream as usize].into(),
                ty: Type::INT,
                origin: Origin::Declared,
                procedure: self.file.root,
                is_zeroed: true,
                on_write: None,
            })
        });
        self.stream_objects[stream as usize] = Some(object);
        self.effect(EffectKind::Access(Pointer::to(object), Access::Write));
    }

    /// The string that `text` points to, if that is plainly in a literal.
    pub(super) fn literal(&self, text: &Rvalue) -> Option<&[u8]> {
        let (at, _) = text.as_pointer()?;
        let whole = self.out.sightings.literals.get(&terms::count(&at.target)?)?;
        whole.get(terms::count(&at.offset)?..)?.split(|byte| *byte == 0).next()
    }

    /// A case for each literal that the argument at `index` may be, and one for any `other` string.
    pub(super) fn for_each_text(
        &mut self,
        index: usize,
        text: &Rvalue,
        mut known: impl FnMut(&mut Self, &[u8]) -> Result<()>,
        other: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Some(literal) = self.literal(text).map(<[u8]>::to_vec) {
            return known(self, &literal);
        }
        let (at, _) = text.as_pointer().ok_or_else(|| self.error("expected a string"))?;
        let (site, outline) = ((self.text_calls, index), self.outline);
        self.out.sightings.texts.push((site, self.block, at.clone()));
        let Some(literals) = outline.literals.get(&site) else { return other(self) };
        let (whole, rest, end) = (self.new_block(), self.new_block(), self.new_block());
        self.check(terms::is_nonzero(&at.target), Fault::Null);
        self.fork(terms::is_zero(&at.offset), whole, rest);
        for (number, bytes) in (1..).zip(&literals.texts) {
            let is_last = literals.are_all && number == literals.texts.len();
            let is_it = terms::equal(&at.target, &self.text_object(bytes)?.target);
            let (yes, no) = (self.new_block(), self.new_block());
            self.fork(terms::or([Term::bool(is_last), is_it]), yes, no);
            known(self, bytes.split(|byte| *byte == 0).next().unwrap_or_default())?;
            self.continue_at(end);
            self.block = no;
        }
        self.continue_at(rest);
        other(self)?;
        self.continue_at(end);
        Ok(())
    }
}
