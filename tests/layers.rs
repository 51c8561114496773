//! Imports go one way.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 12] = [
    "term", "theory", "smt", "system", "kernel", "search", "syntax", "c", "session", "command",
    "ui", "cli",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let parent = fs::read_to_string(folder.join("mod.rs")).unwrap_or_default();
    let is_for_tests = |path: &PathBuf| {
        let declaration = format!("mod {};", path.file_stem().unwrap().to_string_lossy());
        parent
            .split("#[cfg(test)]\n")
            .skip(1)
            .any(|rest| rest.lines().next().unwrap().ends_with(&declaration))
    };
    let product = entries.filter(|path| !is_for_tests(path));
    product.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The code of each file of `layer`, without its unit tests.
fn code(layer: &str) -> Vec<(PathBuf, String)> {
    let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        (path, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_string())
    };
    files
        .into_iter()
        .filter(|path| path.extension().is_some_and(|end| end == "rs"))
        .map(read)
        .collect()
}

fn names(code: &str, path: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    code.match_indices(path).any(|(at, _)| !code[at + path.len()..].starts_with(is_word))
}

#[test]
fn a_layer_imports_only_those_before_it() {
    for (index, layer) in LAYERS.iter().enumerate() {
        for (path, code) in code(layer) {
            for later in &LAYERS[index + 1..] {
                assert!(
                    !names(&code, &format!("crate::{later}")),
                    "{} uses {later}",
                    path.display()
                );
            }
            let groups =
                code.split("use crate::{").skip(1).map(|rest| rest.split(';').next().unwrap());
            let mut words = groups.flat_map(|group| group.split(|c: char| !c.is_alphanumeric()));
            assert!(!words.any(|word| LAYERS[index + 1..].contains(&word)), "{}", path.display());
        }
    }
}

#[test]
fn every_folder_is_a_layer() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        assert!(
            !path.is_dir() || LAYERS.iter().any(|layer| path.ends_with(layer)),
            "{}",
            path.display()
        );
    }
}

#[test]
fn only_the_solver_layer_uses_z3() {
    for (path, code) in LAYERS.into_iter().filter(|layer| *layer != "smt").flat_map(code) {
        assert!(!code.contains("z3::"), "{}", path.display());
    }
}
