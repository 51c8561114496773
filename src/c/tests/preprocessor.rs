//! Our preprocessor gives the same tokens as `gcc -E`.

use fastrand::Rng;
use itertools::Itertools;

use super::{gcc, rounds};
use crate::c::Preprocessing;
use crate::c::reader::lexer::{Token, TokenKind, tokens};
use crate::c::reader::preprocess::preprocess;
use crate::syntax::Source;

/// Whether gcc takes `text`. If it does, our tokens must be its tokens.
fn compare(text: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let Ok(output) = gcc(folder.path(), text, &["-E", "-P"]) else { return false };
    // What comes before the mark is the declarations in the system headers.
    let code = |all: Vec<Token>| {
        let after_mark = all.into_iter().skip_while(|token| !token.is("START"));
        after_mark.filter(|token| token.kind != TokenKind::Pragma).map(|token| token.text).join(" ")
    };
    let theirs = output.lines().filter(|line| !line.trim_start().starts_with("#pragma")).join("\n");
    let ours = preprocess(&Source::new("a.c", text), &Preprocessing::default());
    let ours = ours.unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(code(ours.tokens), code(tokens(&theirs)), "\n{text}");
    true
}

/// Each macro's name, and its parameters if it has any.
const MACROS: [(&str, Option<&[&str]>); 8] = [
    ("A", None),
    ("B", None),
    ("AB", None),
    ("F", Some(&["x"])),
    ("G", Some(&["x", "y"])),
    ("V", Some(&["x", "..."])),
    ("W", Some(&["..."])),
    ("N", Some(&["x", "rest..."])),
];

struct Writer(Rng);

impl Writer {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.0.usize(..options.len())]
    }

    fn gap(&mut self) -> &'static str {
        self.pick(&["", "", " ", " ", "/**/"])
    }

    /// Balanced tokens, which may use `parameters`.
    fn text(&mut self, parameters: &[&str], depth: u32) -> String {
        let mut text = String::from(self.gap());
        for _ in 0..self.0.usize(..4) {
            let piece = self.piece(parameters, depth);
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let would_merge = text.ends_with(is_word) && piece.starts_with(is_word);
            text += if would_merge { " " } else { "" };
            text += &(piece + self.gap());
        }
        text
    }

    fn piece(&mut self, parameters: &[&str], depth: u32) -> String {
        let rest = parameters.iter().find(|name| ["rest", "__VA_ARGS__"].contains(name));
        match (self.0.u8(..14), rest) {
            (0..=2, _) if !parameters.is_empty() => self.pick(parameters).into(),
            (3, _) if !parameters.is_empty() => format!("#{}{}", self.gap(), self.pick(parameters)),
            (4, _) if !parameters.is_empty() => {
                let operands = [parameters, &["A", "B"]].concat();
                format!("{} ## {}", self.pick(&operands), self.pick(&operands))
            }
            (5, Some(rest)) => format!("(0, ## {rest})"),
            (6, Some(_)) if depth > 1 => {
                let (before, after) =
                    (self.pick(&["", "", "#", "A ## "]), self.pick(&["", "", " ## B"]));
                format!("{before}__VA_OPT__({}){after}", self.text(parameters, 1))
            }
            (5..=9, _) if depth > 0 => self.call(parameters, depth - 1),
            (10, _) => self.pick(&["F", "W", "(1)", "__LINE__", "__COUNTER__"]).into(),
            _ => self.pick(&["A", "B", "AB", "k", "7", "-", "+", r#""a\n""#, r"'\''"]).into(),
        }
    }

    fn call(&mut self, parameters: &[&str], depth: u32) -> String {
        let (name, count) = match self.pick(&["F", "G", "V", "W", "N", "QUOTE", "QUOTE"]) {
            name @ ("F" | "QUOTE") => (name, 1),
            "G" => ("G", 2),
            name => (name, self.0.usize(1..4)),
        };
        let arguments = (0..count).map(|_| self.text(parameters, depth)).join(",");
        format!("{name}{}({arguments})", self.gap())
    }

    fn definition(&mut self, (name, list): (&str, Option<&[&str]>)) -> String {
        let names = list.unwrap_or_default().iter().map(|name| match *name {
            "..." => "__VA_ARGS__",
            name => name.trim_end_matches('.'),
        });
        let list = list.map(|list| format!("({})", list.join(", "))).unwrap_or_default();
        format!("#undef {name}\n#define {name}{list} {}\n", self.text(&names.collect_vec(), 2))
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            let numbers = "0 1 2 -1 63 64 1u 0x7fffffffffffffff 0xffffffffffffffff 0x80000000 'a' \
                '\\377' 010 true unknown INT_MAX UINT64_MAX SIZE_MAX CHAR_MIN __linux__ __LP64__ \
                __SIZEOF_LONG__ defined(bool) defined(A) defined(NULL) HAS_EOF __LINE__";
            return self.pick(&numbers.split(' ').collect_vec()).into();
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        let operators = "+ - * / % << >> < <= == != > >= & | ^ && ||".split(' ').collect_vec();
        match self.0.u8(..8) {
            0 => format!("{} {a}", self.pick(&["-", "~", "!"])),
            1 => format!("({a} ? {b} : {})", self.number(0)),
            2..=4 => format!("({a} {} {b})", self.pick(&operators)),
            _ => format!("{a} {} {b}", self.pick(&operators)),
        }
    }

    fn lines(&mut self, depth: u32) -> String {
        let used = MACROS[self.0.usize(..MACROS.len())];
        let name = used.0;
        match self.0.u8(..12) {
            0..=2 if depth > 0 => {
                let test = format!("({}) {}", self.number(2), self.pick(&["", "< 0", "& 2"]));
                let other = self.pick(&["elifdef A", "elifndef B", "elif defined AB"]);
                let [a, b, c] = [0; 3].map(|_| self.lines(depth - 1));
                format!("#if {test}\nyes\n{a}# {other}\nother\n{b}#else\nno\n{c}#endif\n")
            }
            3 => self.definition(used),
            4 => format!("#pragma push_macro(\"{name}\")\n#undef {name}\n"),
            5 => format!("_Pragma(\"pop_macro(\\\"{name}\\\")\") {name};\n"),
            6 => format!("#line {} \"b.c\"\n__LINE__ __FILE__;\n", self.0.u16(1..)),
            _ => format!("{};\n", self.call(&[], 2).replacen(',', self.pick(&[",", ",\n"]), 1)),
        }
    }

    fn file(&mut self) -> String {
        let headers =
            ["limits", "stdint", "stdbool", "stdio"].into_iter().filter(|_| self.0.bool());
        let mut text = headers.map(|header| format!("#include <{header}.h>\n")).join("");
        text += "#define STRING(...) #__VA_ARGS__\n#define QUOTE(...) STRING(__VA_ARGS__)\n";
        text += "#define HAS_EOF defined EOF\nSTART\n";
        text.extend(MACROS.map(|each| self.definition(each)));
        text.extend((0..5).map(|_| self.lines(1)));
        text
    }
}

#[test]
fn generated_files_give_the_tokens_of_gcc() {
    let files = (0..rounds(60)).map(|seed| Writer(Rng::with_seed(seed as u64)).file());
    let compared = files.filter(|text| compare(text)).count();
    assert!(compared > rounds(60) / 3, "gcc took only {compared} files");
}

#[test]
fn the_standard_limits_are_those_of_gcc() {
    let signed = "CHAR SCHAR SHRT INT LONG LLONG INT8 INT16 INT32 INT64 INT_LEAST16 INT_FAST16 \
                  INTPTR INTMAX PTRDIFF WCHAR FLT DBL";
    let ranges = signed.split(' ').map(|name| format!("{name}_MIN {name}_MAX")).join("\n");
    assert!(compare(&format!(
        "#include <inttypes.h>\n#include <limits.h>\n#include <float.h>\nSTART {ranges} UCHAR_MAX \
         UINT_MAX UINT64_MAX UINTPTR_MAX SIZE_MAX DBL_EPSILON PRId64 SCNu8 UINT32_C(1) INT64_C(2)"
    )));
}

#[test]
fn nothing_hides_a_directive_from_one_reader_only() {
    let hiding_places = [
        "R\"x(\n#define A 1\n)\" )x\"",
        "#if 0\ndon't /*\n#else\n#define A 1\n#endif\n/* */",
        "#if 0\ndon't R\"(\n#else\n#define A 1\n#endif\n#if 0\n)\"\n#endif",
        "#if 0\ndon't /* x */ R\"(\n#else\n#define A 1\n#endif\n#if 0\n)\"\n#endif",
        "#if 0\n\"\\\\\n\n#else // \"\n#define A 1\n#endif",
        "#if 0\n#include <a> /* <it's>\n#else\n#define A 1\n*/\n#endif",
        "// \\\x0c\n#define A 1",
    ];
    for text in hiding_places {
        assert!(compare(&format!("{text}\nSTART A\n")), "{text}");
    }
}

#[test]
fn what_gcc_splits_into_other_tokens_is_refused_even_where_it_is_skipped() {
    let cases = [
        ("R\"()\\\n\"", "raw string"),
        ("#include <a/*b>", "header name"),
        ("# import <a//b> /*", "header name"),
        ("#include_next <a'b> /*", "header name"),
        ("#include \"a\\\" /* \"", "header name"),
        ("#elif __has_include(<a/*b>)", "header name"),
        ("#include L\"a\\\" /* \"", "header name"),
        ("#include u8\"a\\\" /* \"", "header name"),
        ("caféR\"()\"", "raw string"),
        ("€R\"()\"", "raw string"),
        ("\u{a0}#else", "conditional directive"),
        ("#\u{3000}else", "conditional directive"),
        ("\u{feff}#else", "conditional directive"),
        ("\u{1a}#else", "conditional directive"),
        ("#else€", "conditional directive"),
        ("#else\u{200b}", "conditional directive"),
        ("#else\\u00e9", "conditional directive"),
    ];
    for (line, construct) in cases {
        let source = Source::new("a.c", format!("#if 0\n{line}\n#endif\n"));
        let error = preprocess(&source, &Preprocessing::default()).err().expect(line);
        assert!(error.line == 2 && error.message.contains(construct), "{error}");
    }
}

#[test]
fn unusual_characters_near_conditionals_pass_where_gcc_agrees() {
    assert!(compare("\u{feff}#if 0 /* \u{a0} */\n\u{a0}x\n#else // é\nSTART 1\n#endif\u{a0}\n"));
}

#[test]
fn a_macro_does_not_hide_how_gcc_splits_a_line() {
    let read = |text| preprocess(&Source::new("a.c", text), &Preprocessing::default());
    let test = read("#define H __has_include\n#if H(<stdio.h/*>) //*/>)\n#endif\n");
    assert!(test.err().unwrap().message.contains("through a macro"));
    let dropped = read("#define FIRST(a, ...) a\nFIRST(0, don't) + (1\n)").unwrap();
    assert!(dropped.tokens[0].kind == TokenKind::Fault && dropped.tokens[0].text.contains("quote"));
}
