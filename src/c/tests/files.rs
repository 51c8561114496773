//! C as it lies on a disk: headers, and encodings.

use std::fs;
use std::path::Path;

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::outcome_of;
use crate::c::reader::Unit;
use crate::c::{Function, Preprocessing, Settings, read_program};
use crate::syntax::Source;

fn run(file: &Path, preprocessing: Preprocessing) -> String {
    let function = Function { source: read_program(file).unwrap(), name: "f".into() };
    outcome_of(function, &Settings { preprocessing, ..Settings::default() })
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

#[test]
fn headers_are_found_as_a_compiler_finds_them_and_can_be_saved() {
    let main = "#include <curses.h>\n#include \"a.h\"\n#include <b.h>\n#include \"lib/c.h\"\n\
                #ifndef OFF\nint f() { return a + b + c + TWICE(ONE); }\n#endif";
    let folder = folder_with(&[
        ("main.c", main),
        ("a.h", "#ifndef A_H\n#define A_H\nenum { a = 10 };\n#endif"),
        ("b.h", "#error brackets do not look beside the file"),
        ("lib/a.h", "#error the file's own folder comes first"),
        ("lib/b.h", "#include \"../lib/c.h\"\nenum { b = 200 };"),
        ("lib/c.h", "#pragma once\nenum { c = 3000 };"),
    ]);
    let options = Preprocessing {
        defined: ["ONE", "TWICE(x)=2*x", "OFF"].map(String::from).into(),
        undefined: vec!["OFF".into()],
        folders: vec![folder.path().join("lib").display().to_string()],
        ..Preprocessing::default()
    };
    let file = folder.path().join("main.c");
    assert_eq!(run(&file, options.clone()), "returns 3212");

    let headers = Unit::read(&read_program(&file).unwrap(), None, &options).unwrap().headers;
    fs::remove_dir_all(folder.path().join("lib")).unwrap();
    fs::write(folder.path().join("a.h"), "#error changed since").unwrap();
    assert_eq!(run(&file, Preprocessing { headers: Some(headers), ..options }), "returns 3212");
}

#[test]
fn a_file_that_is_off_limits_cannot_be_included_under_any_name() {
    let folder = folder_with(&[("hidden/reference.c", "int f() { return 1; }")]);
    let path = |name: &str| folder.path().join(name);
    let (reference, submission) = (path("hidden/reference.c"), path("submission.c"));
    std::os::unix::fs::symlink(&reference, path("soft.h")).unwrap();
    fs::hard_link(&reference, path("hard.h")).unwrap();
    let open = Preprocessing {
        folders: vec![path("hidden").display().to_string()],
        ..Preprocessing::default()
    };
    let closed = Preprocessing { off_limits: vec![reference, submission.clone()], ..open.clone() };
    for name in ["\"hidden/../hidden/reference.c\"", "<reference.c>", "\"soft.h\"", "\"hard.h\""] {
        fs::write(&submission, format!("#define NAME {name}\n#include NAME")).unwrap();
        assert_eq!(run(&submission, open.clone()), "returns 1");
        assert!(run(&submission, closed.clone()).contains("cannot be included"), "{name}");
    }
}

#[test]
fn a_header_that_includes_itself_is_refused() {
    let folder = folder_with(&[("a.c", "#include \"a.c\"\n")]);
    super::on_large_stack(move || {
        let found = run(&folder.path().join("a.c"), Preprocessing::default());
        assert!(found.ends_with("a.c:1: headers are included too often"), "{found}");
    });
}

fn run_saved_in(encoding: &'static Encoding, code: &str) -> String {
    let (bytes, _, has_errors) = encoding.encode(code);
    assert!(!has_errors);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), bytes).unwrap();
    run(&folder.path().join("a.c"), Preprocessing::default())
}

#[test]
fn half_a_character_is_no_backslash() {
    let words = [
        (SHIFT_JIS, "合計を計算する機能"),
        (SHIFT_JIS, "表"),
        (SHIFT_JIS, "ソ"),
        (BIG5, "計算總和並且回傳成功"),
        (BIG5, "成功"),
        (BIG5, "許"),
        (GBK, "誠"),
    ];
    for (encoding, word) in words {
        let bytes = encoding.encode(word).0;
        assert_eq!(bytes.last(), Some(&b'\\'));
        let comment = format!("int f() {{ // {word}\r\n return 1;\r\n return 2; }}");
        assert_eq!(run_saved_in(encoding, &comment), "returns 1", "{word}");
        let string = format!("int f() {{ return sizeof \"{word}\" - 1; }}");
        assert_eq!(run_saved_in(encoding, &string), format!("returns {}", bytes.len()), "{word}");
    }
}

#[test]
fn a_literal_has_the_bytes_of_its_file() {
    let cases = [
        (encoding_rs::UTF_8, r#"sizeof "é""#, 3),
        (WINDOWS_1252, r#"sizeof "é1""#, 3),
        (WINDOWS_1252, "'é'", -23),
        (WINDOWS_1252, r#""olá\n"[3]"#, 10),
        (WINDOWS_1252, r#"sizeof "\"é\"""#, 4),
        (WINDOWS_1252, r#"sizeof "número é\tmédia já\nação\n""#, 24),
        (WINDOWS_1251, r#"sizeof "сумма чисел\n""#, 13),
    ];
    for (encoding, expression, value) in cases {
        let code = format!("int f() {{ return {expression}; }}");
        assert_eq!(run_saved_in(encoding, &code), format!("returns {value}"), "{expression}");
    }
}

#[test]
fn the_encoding_is_detected() {
    let texts = [
        (SHIFT_JIS, "/* 合計を計算する関数です */"),
        (BIG5, "/* 計算總和並且回傳結果 */"),
        (GBK, "/* 计算总和并且返回结果 */"),
        (EUC_KR, "/* 합계를 계산하는 함수입니다 */"),
        (WINDOWS_1251, "/* функция вычисляет сумму */"),
        (WINDOWS_1252, "\u{a0}\u{a0}\u{a0}\u{a0}¬ é(x) – 1"),
    ];
    for (encoding, text) in texts {
        let bytes = ["f(x) ≈ g(x)\n".as_bytes(), &encoding.encode(text).0].concat();
        let decoded = Source::decode("a".into(), &bytes).unwrap().text;
        assert_eq!(decoded, format!("f(x) ≈ g(x)\n{text}"));
    }
    let mixed = ["x ≈ y ".as_bytes(), b"/* caf\xe9 */"].concat();
    assert_eq!(Source::decode("a".into(), &mixed).unwrap().text, "x ≈ y /* café */");
}

#[test]
fn a_saved_session_may_be_larger_than_a_problem() {
    let filler = "x".repeat(Source::MAX_BYTES);
    let folder =
        folder_with(&[("session", &format!("{{{filler}}}")), ("problem", &format!("({filler})"))]);
    let length = |name| Source::read(&folder.path().join(name)).map(|source| source.text.len());
    assert_eq!(length("session").unwrap(), Source::MAX_BYTES + 2);
    assert!(length("problem").unwrap_err().summary().ends_with("over the limit of 32 MB"));
}
