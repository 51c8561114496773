//! Random C functions that end, and whose only possible errors are in arithmetic.

use fastrand::Rng;

use crate::c::Integers;

/// `V` keeps the compiler from folding an overflow away, where the test is about overflow.
pub const HELPERS: &str = "
struct pair { T first, second; };
static void exchange(T *a, T *b) { T kept = *a; *a = *b; *b = kept; }
static T fold(T *v, int n) { return n ? fold(v, n - 1) / 3 - v[n - 1] % 100 : 1; }
";

pub struct Generator {
    pub random: Rng,
    integers: Integers,
    labels: usize,
}

impl Generator {
    pub fn new(seed: u64, integers: Integers) -> Self {
        Self { random: Rng::with_seed(seed), integers, labels: 0 }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn ty(&mut self) -> &'static str {
        match self.integers {
            Integers::Unbounded => "long",
            _ => self.pick(&[
                "char",
                "unsigned char",
                "short",
                "int",
                "int",
                "unsigned",
                "long",
                "unsigned long",
            ]),
        }
    }

    /// `long NAME(T a, T b, T *v)`, where `v` has four cells.
    pub fn function(&mut self, name: &str) -> String {
        let locals = format!(
            "{} x = a; {} y = 3; T z = b, *p = v; struct pair s = {{b}};",
            self.ty(),
            self.ty()
        );
        let body: String = (0..5).map(|_| self.statement(2, false)).collect();
        format!(
            "long {name}(T a, T b, T *v) {{\n{locals}\n{body}v[0] ^= z; v[1] ^= s.second; return x ^ y; }}\n"
        )
    }

    fn place(&mut self) -> String {
        match self.random.u8(..6) {
            0 => format!("v[{} & 3]", self.pick(&["a", "b", "2"])),
            _ => self.pick(&["x", "x", "y", "z", "*p", "s.first", "s.second"]).into(),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let is_checked = self.integers == Integers::Checked;
        let mut part = || self.expression(depth - 1);
        let text = if depth == 0 {
            match self.random.u8(..8) {
                0..=1 => self.pick(&["0", "1", "2", "7", "255"]).into(),
                2 if self.integers != Integers::Unbounded => {
                    self.pick(&["2147483647", "4294967295u", "0x80000000", "70000L"]).into()
                }
                3 => self.pick(&["a", "b"]).into(),
                _ => self.place(),
            }
        } else {
            let (a, b) = (part(), part());
            match self.random.u8(..14) {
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

    fn statement(&mut self, depth: u32, in_loop: bool) -> String {
        let (place, value, test) = (self.place(), self.expression(2), self.test());
        let inner = |this: &mut Self, in_loop| {
            this.statement(depth - 1, in_loop) + &this.statement(depth - 1, in_loop)
        };
        self.labels += 1;
        let (i, bound) = (format!("i{}", self.labels), self.pick(&["2", "3", "(a & 3)"]));
        let text = match self.random.u8(..if depth == 0 { 8 } else { 14 }) {
            0 if in_loop => format!("if ({test}) {};", self.pick(&["break", "continue"])),
            0 => format!("if ({test} == 1) return {value};"),
            1 => format!("p = {test} ? {} : v + (b & 3);", self.pick(&["&z", "&s.second", "v"])),
            2 => self
                .pick(&[
                    "exchange(p, &z);",
                    "z = fold(v, 4);",
                    "y = z++;",
                    "if (p == v && z-- > 0) x = 1;",
                ])
                .into(),
            3 | 4 => {
                format!("{place} {} ({value}) % 1009;", self.pick(&["+=", "-=", "^=", "|=", "&="]))
            }
            5..=7 if self.integers == Integers::Unbounded => format!("{place} = ({value}) % 1009;"),
            5..=7 => format!("{place} = {value};"),
            8 => format!(
                "{{ int {i} = 0, done = 0; while ({i}++ < {bound} && !done) {{ if ({test}) done = 1; else {{ {} }} }} y ^= done; }}",
                inner(self, true)
            ),
            9 => format!(
                "if ({test}) {{ {} }} else {{ {} }}",
                inner(self, in_loop),
                inner(self, in_loop)
            ),
            10 => format!(
                "for (int {i} = 0; {i} < {bound}; {i}++) {{ {} x ^= v[{i}]; }}",
                inner(self, true)
            ),
            11 => format!(
                "{{ int {i} = {bound}; do {{ {} }} while ({i}-- > 0); }}",
                inner(self, true)
            ),
            12 => format!(
                "switch (({test}) % 3) {{ case -1: case 1: {} case 0: y = 1; break; default: {} }}",
                inner(self, in_loop),
                inner(self, in_loop)
            ),
            _ => format!("if ({test}) goto {i}; {} {i}:;", inner(self, in_loop)),
        };
        text + "\n"
    }
}
