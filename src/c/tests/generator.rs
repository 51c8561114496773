//! Random C functions that end, and whose only possible errors are ones that a sanitizer traps.
//! The test of verdicts uses this file too.

use fastrand::Rng;

const HELPERS: &str = "
#include <ctype.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#define V(e) (e)
#define LARGER(p, q) ((p) > (q) ? (p) : (q))
#define JOIN(p, q) p ## q
#define SECOND(p, q, ...) (q)
#define LAST(p, rest...) SECOND(p, ## rest, p)
#define TEXT(p) #p
struct pair { T first, second; };
struct box { W tag; struct pair in; T cells[2]; };
static void exchange(T *a, T *b) { T kept = *a; *a = *b; *b = kept; }
static T fold(T *v, int n) { return n ? fold(v, n - 1) / 3 - v[n - 1] % 100 : 1; }
static struct pair turned(struct pair p) { struct pair q = {.second = p.first, .first = p.second}; return q; }
static int sign(int n) { return (n > 0) - (n < 0); }
";

/// `a`, `b` and the cells of `v`.
pub type Inputs = [i32; 6];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// Only `long`, and numbers that stay far from its limits.
    Small,
    /// All integer types, signed and unsigned.
    Mixed,
    /// The same, with any divisor or shift count, and each result passed through the macro `V`.
    Watched,
}

impl Arithmetic {
    /// What must come before the functions.
    pub fn prelude(self) -> String {
        let (cell, narrow) =
            if self == Self::Small { ("long", "long") } else { ("int", "uint8_t") };
        format!("#include <stdint.h>\ntypedef {cell} T;\ntypedef {narrow} W;{HELPERS}")
    }
}

pub struct Generator {
    random: Rng,
    seed: u64,
    arithmetic: Arithmetic,
    /// How deep statements and expressions nest.
    height: u32,
    labels: usize,
    /// How many choices have been made, and which of them is to go another way.
    choices: usize,
    mutation: Option<usize>,
}

impl Generator {
    pub fn new(seed: u64, arithmetic: Arithmetic) -> Self {
        Self {
            random: Rng::with_seed(seed),
            seed,
            arithmetic,
            height: 0,
            labels: 0,
            choices: 0,
            mutation: None,
        }
    }

    /// A generator that repeats what this one has written, but for one word.
    #[allow(dead_code, reason = "only the test of verdicts mutates")]
    pub fn mutant(&mut self) -> Self {
        let mutation = Some(self.random.usize(..self.choices));
        Self { mutation, ..Self::new(self.seed, self.arithmetic) }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        let is_mutated = self.mutation == Some(self.choices);
        self.choices += 1;
        options[(self.random.usize(..options.len()) + usize::from(is_mutated)) % options.len()]
    }

    fn is_small(&self) -> bool {
        self.arithmetic == Arithmetic::Small
    }

    fn ty(&mut self) -> &'static str {
        if self.is_small() {
            return "long";
        }
        self.pick(&[
            "char",
            "uint8_t",
            "short",
            "int",
            "unsigned",
            "T",
            "long",
            "unsigned long",
            "int16_t",
        ])
    }

    pub fn inputs(&mut self) -> Inputs {
        std::array::from_fn(|_| match self.random.u8(..12) {
            0 if !self.is_small() => self.random.i32(..),
            1 if !self.is_small() => [i32::MAX, i32::MIN][self.random.usize(..2)],
            _ => self.random.i32(-9..10),
        })
    }

    /// `long NAME(T a, T b, T *v)`, where `v` has four cells.
    pub fn function(&mut self, name: &str, statements: usize, nesting: u32) -> String {
        self.height = nesting;
        let locals = format!(
            "{} x = a; {} y = 3; T z = b, *p = v; struct pair s = {{b}};",
            self.ty(),
            self.ty()
        );
        let body: String = (0..statements).map(|_| self.statement(nesting, false)).collect();
        let end = "v[0] ^= z; v[1] ^= s.second; return x ^ y;";
        format!("long {name}(T a, T b, T *v) {{\n{locals}\n{body}{end} }}\n")
    }

    fn place(&mut self) -> String {
        match self.random.u8(..6) {
            0 => format!("v[{} & 3]", self.pick(&["a", "b", "2"])),
            _ => self.pick(&["x", "x", "y", "z", "*p", "s.first", "s.second"]).into(),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let is_checked = self.arithmetic == Arithmetic::Watched;
        let mut part = || self.expression(depth - 1);
        let text = if depth == 0 {
            match self.random.u8(..8) {
                0..=1 => self.pick(&["0", "1", "2", "7", "255"]).into(),
                2 if !self.is_small() => self
                    .pick(&[
                        "2147483647",
                        "4294967295u",
                        "0x80000000",
                        "70000L",
                        "INT_MIN",
                        "UINT16_MAX",
                    ])
                    .into(),
                3 => self.pick(&["a", "b"]).into(),
                _ => self.place(),
            }
        } else {
            let (a, b) = (part(), part());
            match self.random.u8(..16) {
                0 => format!("{} {a}", self.pick(&["-", "~", "!"])),
                1 => format!("({}) {a}", self.ty()),
                2 => format!("({a} ? {b} : {})", self.expression(0)),
                3 if is_checked => format!("{a} {} {b}", self.pick(&["/", "%", "<<", ">>"])),
                3 | 4 => format!(
                    "{a} {} (({b}) % 5 {} 7)",
                    self.pick(&["/", "%"]),
                    self.pick(&["+", "-"])
                ),
                5 => format!("(({a}) {} (({b}) & 7))", self.pick(&["<<", ">>"])),
                6 => format!(
                    "(({a}) {} {})",
                    self.pick(&["<<", ">>", "/", "%", "&", "|", "^"]),
                    self.pick(&["1", "2", "5"])
                ),
                7 => format!("({a})"),
                8 => format!(
                    "{a} {} {b}",
                    self.pick(&["<", "<=", "==", "!=", ">", ">=", "&&", "||"])
                ),
                9 => format!("{a} {} {b}", self.pick(&["&", "|", "^"])),
                10 => format!("{}({a}, {b})", self.pick(&["LARGER", "JOIN(LAR, GER)", "LAST"])),
                11 => format!(
                    "(long) sizeof {} - ({a}) % 9",
                    self.pick(&["x", "(W)", "TEXT(a  -b)", "(struct box)"])
                ),
                _ => format!("{a} {} {b}", self.pick(&["+", "-", "*"])),
            }
        };
        if is_checked { format!("V({text})") } else { text }
    }

    /// Often one of a few simple comparisons, so that paths learn facts which bear on each other.
    fn test(&mut self) -> String {
        if self.random.bool() {
            return self.expression(1);
        }
        let operator = self.pick(&["<", "<=", "==", "!=", ">", ">="]);
        format!(
            "({} {operator} {})",
            self.pick(&["a", "a", "x", "z"]),
            self.pick(&["0", "0", "1", "b"])
        )
    }

    /// An expression with no operator, which cannot fail.
    fn atom(&mut self) -> &'static str {
        self.pick(&["a", "b", "z", "1", "300", "-2", "v[3]"])
    }

    /// A block in which a variable hides a type, or a type a variable.
    fn hiding(&mut self) -> String {
        let (ty, atom) = (self.ty(), self.atom());
        match self.random.u8(..3) {
            0 => format!("{{ {ty} W = {atom} & 15; W * W; x = (W) - 1 + (long) sizeof(W); }}"),
            1 => format!(
                "{{ typedef {ty} y; y (*row)[2] = 0; x = (y) - ({atom} & 15); z = sizeof *row; }}"
            ),
            _ => format!("{{ enum {{ T = {} }}; y = (T) & {atom}; }}", self.pick(&["3", "6"])),
        }
    }

    /// Later designators may override earlier ones.
    fn initialiser(&mut self) -> String {
        let is_struct = self.random.bool();
        let entries: [&[&str]; 2] = [
            &["[0] = {@}", "[1] = {@, @}", "[1] = {[2] = @}", "[0] = {[1] = @, @}, {@}"],
            &[".tag = @", ".in = {@}", ".in = {.second = @}, {@}", ".cells = {[1] = @}", ".in = s"],
        ];
        let entries =
            [0; 3].map(|_| self.pick(entries[usize::from(is_struct)]).replace('@', self.atom()));
        let list = entries.join(", ");
        if is_struct {
            let field = self.pick(&["tag", "in.first", "in.second", "cells[a & 1]"]);
            format!("{{ struct box one = {{{list}}}, two = one; z = two.{field}; s = two.in; }}")
        } else {
            let column = self.pick(&["0", "1", "2", "b & 1", "b & 3"]);
            format!("{{ T m[2][3] = {{{list}}}; z = m[a & 1][{column}]; }}")
        }
    }

    fn library_call(&mut self) -> String {
        let (count, atom) = (self.pick(&["1", "2"]), self.atom());
        let byte = format!("{atom} & {}", if self.is_small() { 127 } else { 255 });
        let text = format!("char s[6] = {{'a', {byte}, 'c'}}");
        match self.random.u8(..8) {
            0 => format!("memset(v + 2, {}, {count} * sizeof *v);", self.pick(&["0", "-1"])),
            1 => format!("memcpy(v, v + 2, {count} * sizeof(T));"),
            2 => format!("memmove(v + 1, {}, {count} * sizeof(T));", self.pick(&["v", "v + 2"])),
            3 => format!("y = !memcmp(v, v + 2, {count} * sizeof(T));"),
            4 => format!(
                "{{ {text}; y = sign(strcmp(s, \"{}\")); }}",
                self.pick(&["a", "a\\1c", "a\\177"])
            ),
            5 => format!("{{ {text}; y = strlen(strcat(s, \"{}\")); }}", self.pick(&["", "de"])),
            6 => format!(
                "y = {}({byte});",
                self.pick(&["toupper", "tolower", "!isdigit", "!isspace"])
            ),
            _ => format!("y = abs({atom} % 50);"),
        }
    }

    fn condition(&mut self) -> &'static str {
        self.pick(&[
            "defined __linux__ && INT_MAX > 32767",
            "-1 < 0u",
            "UINTPTR_MAX > 0xffffffffu",
            "defined(bool) || defined _WIN32",
            "LARGER(1, 2) == 2",
        ])
    }

    fn simple_statement(&mut self, in_loop: bool) -> String {
        match self.random.u8(..12) {
            0 if in_loop => format!("if ({}) {};", self.test(), self.pick(&["break", "continue"])),
            0 => format!("if ({} == 1) return {};", self.test(), self.expression(self.height)),
            1 => format!(
                "p = {} ? {} : v + (b & 3);",
                self.test(),
                self.pick(&["&z", "&s.second", "v"])
            ),
            2 => self
                .pick(&[
                    "exchange(p, &z);",
                    "z = fold(v, 4);",
                    "y = z++;",
                    "s = turned(s);",
                    "if (p == v && z-- > 0) x = 1;",
                ])
                .into(),
            3 => self.hiding(),
            4 => self.initialiser(),
            5 | 6 => self.library_call(),
            kind => {
                let (place, value) = (self.place(), self.expression(self.height));
                match kind {
                    7 | 8 => format!(
                        "{place} {} ({value}) % 1009;",
                        self.pick(&["+=", "-=", "^=", "|=", "&="])
                    ),
                    _ if self.is_small() => format!("{place} = ({value}) % 1009;"),
                    _ => format!("{place} = {value};"),
                }
            }
        }
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> String {
        if depth == 0 || self.random.bool() {
            return self.simple_statement(in_loop) + "\n";
        }
        let inner = |this: &mut Self, in_loop| {
            (0..this.height).map(|_| this.statement(depth - 1, in_loop)).collect::<String>()
        };
        self.labels += 1;
        let i = format!("i{}", self.labels);
        let text = match self.random.u8(..7) {
            0 => format!(
                "{{ int {i} = 0, done = 0; while ({i}++ < {} && !done) {{ if ({}) done = 1; else {{ {} }} }} y ^= done; }}",
                self.bound(),
                self.test(),
                inner(self, true)
            ),
            1 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.test(),
                inner(self, in_loop),
                inner(self, in_loop)
            ),
            2 => format!(
                "for (int {i} = 0; {i} < {}; {i}++) {{ {} x ^= v[{i}]; }}",
                self.bound(),
                inner(self, true)
            ),
            3 => format!(
                "{{ int {i} = {}; do {{ {} }} while ({i}-- > 0); }}",
                self.bound(),
                inner(self, true)
            ),
            4 => format!(
                "switch (({}) % 3) {{ case -1: case 1: {} case 0: y = 1; break; default: {} }}",
                self.test(),
                inner(self, in_loop),
                inner(self, in_loop)
            ),
            5 => format!(
                "\n#if {}\n{}#else\n{}#endif\n;",
                self.condition(),
                inner(self, in_loop),
                inner(self, in_loop)
            ),
            _ => format!("if ({}) goto {i}; {} {i}:;", self.test(), inner(self, in_loop)),
        };
        text + "\n"
    }

    fn bound(&mut self) -> &'static str {
        self.pick(&["2", "3", "(a & 3)"])
    }
}
