//! JSON with a line for each field and each step, so that files are easy to read and to compare.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

pub fn to_text(value: &impl Serialize) -> String {
    let mut serializer = Serializer::with_formatter(Vec::new(), Layout { depth: 0 });
    value.serialize(&mut serializer).expect("the format has only strings as keys");
    String::from_utf8(serializer.into_inner()).expect("JSON is UTF-8") + "\n"
}

/// Anything nested deeper stays on one line.
const DEEPEST_BROKEN: usize = 2;

struct Layout {
    depth: usize,
}

impl Layout {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> io::Result<()> {
        self.depth += 1;
        write!(out, "{bracket}")
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> io::Result<()> {
        self.depth -= 1;
        if self.depth < DEEPEST_BROKEN {
            write!(out, "\n{}", "  ".repeat(self.depth))?;
        }
        write!(out, "{bracket}")
    }

    fn separate<W: Write + ?Sized>(&self, out: &mut W, is_first: bool) -> io::Result<()> {
        match (self.depth <= DEEPEST_BROKEN, is_first) {
            (true, true) => write!(out, "\n{}", "  ".repeat(self.depth)),
            (true, false) => write!(out, ",\n{}", "  ".repeat(self.depth)),
            (false, true) => Ok(()),
            (false, false) => write!(out, ", "),
        }
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, "[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, "]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.separate(out, first)
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, "{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, "}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.separate(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        write!(out, ": ")
    }
}
