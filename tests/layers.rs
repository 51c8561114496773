//! Imports go one way, and the kernel's layers do not read the clock.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, ItemUse, Macro, UseTree};

const LAYERS: [&str; 13] = [
    "term", "theory", "smt", "system", "kernel", "syntax", "c", "session", "search", "prover",
    "command", "ui", "cli",
];

/// The user's time limit, and the watchdog that abandons Z3.
const MAY_READ_THE_CLOCK: [&str; 3] = ["smt::deadline", "smt::backend", "smt::backend::watchdog"];

/// A file of the product, with every path that it names, made absolute.
struct Module {
    name: Vec<String>,
    children: Vec<String>,
    paths: Vec<Vec<String>>,
}

impl Module {
    fn layer(&self) -> Option<usize> {
        LAYERS.iter().position(|layer| self.name.first().is_some_and(|first| first == layer))
    }

    fn add(&mut self, path: Vec<String>) {
        let ups = path.iter().take_while(|part| *part == "super").count();
        self.paths.push(match ups {
            0 => path,
            _ => [&["crate".into()], &self.name[..self.name.len() - ups], &path[ups..]].concat(),
        });
    }

    fn add_tree(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_tree(&with(&path.ident), &path.tree),
            UseTree::Name(name) => self.add(with(&name.ident)),
            UseTree::Rename(rename) => self.add(with(&rename.ident)),
            UseTree::Glob(_) => self.add(prefix.to_vec()),
            UseTree::Group(group) => {
                group.items.iter().for_each(|item| self.add_tree(prefix, item))
            }
        }
    }

    /// The paths into this crate, without the leading `crate`.
    fn imports(&self) -> impl Iterator<Item = &[String]> {
        self.paths.iter().filter(|path| path[0] == "crate" && path.len() > 1).map(|path| &path[1..])
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.into_iter().any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Fn(item) if is_for_tests(&item.attrs) => {}
            Item::Impl(item) if is_for_tests(&item.attrs) => {}
            Item::Mod(item) if is_for_tests(&item.attrs) => {}
            Item::Use(item) if is_for_tests(&item.attrs) => {}
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item_fn(&mut self, item: &syn::ImplItemFn) {
        if !is_for_tests(&item.attrs) {
            visit::visit_impl_item_fn(self, item);
        }
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        match item.content {
            None => self.children.push(item.ident.to_string()),
            Some(_) => visit::visit_item_mod(self, item),
        }
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.add(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// The arguments of a macro have no grammar, so paths are picked from the tokens.
    fn visit_macro(&mut self, call: &Macro) {
        let text = call.tokens.to_string().replace(" :: ", "::");
        let words = text.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
        for word in words.filter(|word| word.contains("::")) {
            self.add(word.split("::").map(String::from).collect());
        }
    }
}

fn parse(name: Vec<String>, text: &str) -> Module {
    let mut module = Module { name, children: Vec::new(), paths: Vec::new() };
    module.visit_file(&syn::parse_file(text).unwrap());
    module
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn modules() -> Vec<Module> {
    let mut found = Vec::new();
    let mut names: Vec<Vec<String>> = LAYERS.iter().map(|layer| vec![layer.to_string()]).collect();
    while let Some(name) = names.pop() {
        let path = source().join(name.join("/"));
        let file = if path.join("mod.rs").exists() {
            path.join("mod.rs")
        } else {
            path.with_extension("rs")
        };
        let module = parse(name.clone(), &fs::read_to_string(file).unwrap());
        names.extend(
            module.children.iter().map(|child| [&name[..], std::slice::from_ref(child)].concat()),
        );
        found.push(module);
    }
    found
}

#[test]
fn imports_are_found_however_they_are_written() {
    let text = "use crate::{a::{b as c}, d::*}; use super::super::e; #[cfg(test)] use crate::f;
        fn g() { crate::h::i(); println!(\"{}\", crate::j::K); }";
    let module = parse(vec!["x".into(), "y".into()], text);
    let imports: Vec<_> = module.imports().map(|path| path.join("::")).collect();
    assert_eq!(imports, ["a::b", "d", "e", "h::i", "j::K"]);
}

#[test]
fn a_layer_imports_only_those_before_it() {
    for module in modules() {
        for path in module.imports() {
            let imported = LAYERS.iter().position(|layer| path[0] == *layer);
            assert!(
                imported <= module.layer(),
                "{} uses {}",
                module.name.join("::"),
                path.join("::")
            );
        }
    }
}

/// The folders and files directly inside a layer may not import each other in a circle.
#[test]
fn the_parts_of_the_search_do_not_import_each_other_in_a_circle() {
    let modules = modules();
    let parts: BTreeSet<_> = modules
        .iter()
        .filter(|module| module.name.len() == 2)
        .map(|module| module.name.join("::"))
        .collect();
    let mut imports = BTreeMap::<String, BTreeSet<String>>::new();
    for module in
        modules.iter().filter(|module| module.name.len() > 1 && module.name[0] == "search")
    {
        let from = module.name[..2].join("::");
        let to = module.imports().filter(|path| path.len() > 1).map(|path| path[..2].join("::"));
        let to: Vec<_> = to.filter(|to| *to != from && parts.contains(to)).collect();
        imports.entry(from).or_default().extend(to);
    }
    let is_leaf = |imports: &BTreeMap<String, BTreeSet<String>>, part: &String| {
        imports[part].iter().all(|to| !imports.contains_key(to))
    };
    while let Some(leaf) = imports.keys().find(|part| is_leaf(&imports, part)).cloned() {
        imports.remove(&leaf);
    }
    assert!(imports.is_empty(), "{imports:#?}");
}

#[test]
fn the_layers_of_the_kernel_do_not_name_the_clock() {
    let kernel = LAYERS.iter().position(|layer| *layer == "kernel");
    for module in modules().iter().filter(|module| module.layer() <= kernel) {
        let name = module.name.join("::");
        let is_clock =
            |part: &String| ["Instant", "SystemTime", "Duration"].contains(&part.as_str());
        let names_it = module.paths.iter().flatten().any(is_clock);
        assert!(!names_it || MAY_READ_THE_CLOCK.contains(&name.as_str()), "{name}");
    }
}

#[test]
fn every_folder_is_a_layer() {
    for entry in fs::read_dir(source()).unwrap() {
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
    for module in modules().iter().filter(|module| module.name[0] != "smt") {
        assert!(module.paths.iter().all(|path| path[0] != "z3"), "{}", module.name.join("::"));
    }
}
