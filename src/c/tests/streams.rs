//! Generated programs read and print as they do with glibc, on well-formed and malformed input.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use itertools::Itertools;

use super::{Program, function, gcc, on_large_stack, rounds};
use crate::c::{Question, Settings, Trial};

const INPUTS_EACH: usize = 14;
const STATEMENTS: usize = 5;

const OPENING: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
static void stop(int n) { if (n > 0) stop(n - 1); else exit(300); }
int main(void) {
    int a = 1, b = -2, r = 0; unsigned u = 3; long l = 4; short h = 5; double x = 0.5; float y = 2;
    char c = 'c', s[64] = \"s\", t[200] = \"t\";\n";
const CLOSING: &str = "    printf(\"|%d %d %d %u %ld %hd %.3f %.2f %c %s %s\\n\", r, a, b, u, l, h, x, y, c, s, t);\n    return r;\n}\n";

/// Conversions of `scanf`, each with its argument.
const DECIMALS: [(&str, &str); 6] =
    [("%d", "&a"), ("%d", "&b"), ("%ld", "&l"), ("%hd", "&h"), ("%*d", ""), (" ", "")];
const OTHERS: [(&str, &str); 22] = [
    ("%i", "&a"),
    ("%2d", "&b"),
    ("%u", "&u"),
    ("%x", "&u"),
    ("%o", "&u"),
    ("%lf", "&x"),
    ("%f", "&y"),
    ("%3lf", "&x"),
    ("%c", "&c"),
    (" %c", "&c"),
    ("%*c", ""),
    ("%2c", "s"),
    ("%s", "s"),
    ("%3s", "s"),
    ("%*s", ""),
    ("%[a-z]", "s"),
    ("%[^\\n]", "s"),
    ("%2[]0-9-]", "s"),
    (",", ""),
    (" - ", ""),
    ("%%", ""),
    ("\\n", ""),
];
const BYTE_READS: [&str; 9] = [
    "r = getchar();",
    "c = getc(stdin);",
    "r = fgets(s, 4, stdin) != NULL;",
    "r = !fgets(s, sizeof s, stdin);",
    "r = !gets(s);",
    "r = ungetc(fgetc(stdin), stdin);",
    "ungetc('k', stdin); a = getchar();",
    "r = feof(stdin) != 0;",
    "while ((r = getchar()) != EOF && r != '\\n') putchar(r + 1);",
];
const WORDS: [&str; 30] = [
    "0",
    "7",
    "12",
    "-3",
    "+4",
    "007",
    "08",
    "345",
    "0x1f",
    "1.5",
    "-.25",
    "2e1",
    "3e",
    "1e-",
    "5.",
    ".",
    "-",
    "+",
    "--1",
    "ab",
    "x",
    "no",
    "i",
    ",",
    "%",
    "]",
    "99999999999",
    "\u{e9}",
    "",
    "",
];

struct Writer(Rng);

impl Writer {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())]
    }

    fn scan(&mut self, options: &[(&str, &str)]) -> String {
        let parts = (0..self.0.usize(1..4)).map(|_| self.pick(options)).collect_vec();
        let targets = parts
            .iter()
            .filter(|part| !part.1.is_empty())
            .map(|part| format!(", {}", part.1))
            .join("");
        format!("r = scanf(\"{}\"{targets});", parts.iter().map(|part| part.0).join(""))
    }

    fn print(&mut self) -> String {
        let in_memory = self.0.u8(..3) == 0;
        let (letter, argument) = self.pick(&[
            ("d", "a"),
            ("i", "b"),
            ("d", "0"),
            ("u", "b"),
            ("x", "u"),
            ("X", "b"),
            ("o", "u"),
            ("ld", "l"),
            ("hhd", "a * 99"),
            ("c", "c"),
            ("s", "s"),
            ("s", "a > 1 ? \"yes\" : \"10\""),
            ("f", "x"),
            ("f", "y / 4"),
            ("e", "x"),
            ("G", "x"),
        ]);
        let letter = if in_memory && "eG".contains(letter) { "f" } else { letter };
        let flags = match letter {
            "c" | "s" => self.pick(&["", "-"]),
            "x" | "X" | "o" if !in_memory => self.pick(&["", "-", "0", "#", "#0"]),
            _ => self.pick(&["", "", "-", "0", "+", " ", "+0"]),
        };
        let (width, star) =
            self.pick(&[("", ""), ("", ""), ("2", ""), ("7", ""), ("*", "b % 9, ")]);
        let precision = if letter == "c" { "" } else { self.pick(&["", "", ".0", ".1", ".3"]) };
        let (before, after) =
            (self.pick(&["", "1", "-", "a: "]), self.pick(&["", "05", "\\n", "%%"]));
        let call =
            format!("\"{before}%{flags}{width}{precision}{letter}{after}\", {star}{argument}");
        match (in_memory, self.0.u8(..3)) {
            (true, 0) => format!("r = snprintf(t, 5, {call});"),
            (true, _) => format!("r = sprintf(t, {call});"),
            (false, 0) => format!("fprintf(stdout, {call});"),
            _ => format!("printf({call});"),
        }
    }

    fn statement(&mut self, reads_only_numbers: bool) -> String {
        match self.0.u8(..10) {
            0..=4 if reads_only_numbers => self.scan(&DECIMALS),
            0..=2 => self.scan(&[&DECIMALS[..], &OTHERS].concat()),
            3 | 4 => self.pick(&BYTE_READS).into(),
            5 => self
                .pick(&[
                    "puts(s);",
                    "fputs(\"12\", stdout);",
                    "fputs(s, stderr);",
                    "printf(r ? \"%d\" : \"no\", a);",
                    "if (a == 7) stop(2);",
                ])
                .into(),
            _ => self.print(),
        }
    }

    fn program(&mut self) -> String {
        let reads_only_numbers = self.0.u8(..3) == 0;
        let mut statement =
            |_| format!("    {} printf(\"<%d>\", r);\n", self.statement(reads_only_numbers));
        format!("{OPENING}{}{CLOSING}", (0..STATEMENTS).map(&mut statement).join(""))
    }

    fn input(&mut self) -> Vec<u8> {
        let words = if self.0.bool() { &WORDS[..8] } else { &WORDS[..] };
        let count = self.0.usize(..7);
        let word = |_| [self.pick(words), self.pick(&[" ", " ", "\n", "", " \t"])].concat();
        (0..count).map(word).join("").into()
    }
}

/// Whether the run was compared. One with a number that does not fit is not.
fn compare(program: &Program, binary: &std::path::Path, text: Vec<u8>) -> bool {
    let mut command = Command::new(binary);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // The program may end without reading.
    drop(child.stdin.take().unwrap().write_all(&text));
    let (expected, trial) = (child.wait_with_output().unwrap(), Trial { text, ..Trial::default() });
    let Some(call) = program.rounded_call(&trial) else { return false };
    if call.first_fails {
        let is_excused = ["does not fit its type", "`ungetc`", "overflow", "huge number"]
            .iter()
            .any(|cause| call.symptom.contains(cause));
        assert!(is_excused, "{}\non {:?} it {}", program.text, trial.text, call.outcomes[0]);
        return false;
    }
    let status = call.outcomes[0]
        .rsplit_once("exits with status ")
        .map_or(0, |(_, code)| code.parse().unwrap());
    let shown = |bytes: &[u8]| bytes.escape_ascii().to_string();
    let ours = (shown(call.printed[0].as_ref().unwrap()), Some(status));
    let theirs = (shown(&expected.stdout), expected.status.code());
    assert_eq!(ours, theirs, "\n{}on \"{}\"", program.text, shown(&trial.text));
    true
}

#[test]
fn input_and_output_are_those_of_glibc() {
    on_large_stack(|| {
        let mut compared = 0;
        for seed in 0..rounds(12) {
            let (mut writer, folder) =
                (Writer(Rng::with_seed(seed as u64)), tempfile::tempdir().unwrap());
            let code = writer.program();
            gcc(folder.path(), &code, &[]).unwrap_or_else(|complaint| panic!("{complaint}"));
            let program =
                Program::new(&Question::Rules(function(&code, "main")), &Settings::default());
            let program = program.unwrap_or_else(|error| panic!("{error}\n{code}"));
            let inputs = (0..INPUTS_EACH).map(|_| writer.input());
            compared += inputs
                .filter(|text| compare(&program, &folder.path().join("a.out"), text.clone()))
                .count();
        }
        assert!(compared > rounds(12) * INPUTS_EACH * 2 / 3, "only {compared} runs were compared");
    });
}
