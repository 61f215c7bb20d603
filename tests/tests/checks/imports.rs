//! Imports point one way: down the layers of each crate, and never from a chapter into `tools`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use checks::course;
use course::cargo;
use syn::visit::{self, Visit};

/// Such as `["device", "gpu"]`. The crate's root is empty.
type ModulePath = Vec<String>;

/// The paths that one file names, outside its tests.
#[derive(Default)]
struct Module {
    /// What each `use` brings in, by the name that it gets.
    imported: BTreeMap<String, Vec<String>>,
    paths: Vec<Vec<String>>,
}

impl Module {
    fn add_use(&mut self, tree: &syn::UseTree, mut path: Vec<String>) {
        let (name, new_name) = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(&step.tree, path);
            }
            syn::UseTree::Group(group) => {
                return (group.items.iter()).for_each(|item| self.add_use(item, path.clone()));
            }
            syn::UseTree::Glob(_) => return self.paths.push(path),
            syn::UseTree::Name(it) => (&it.ident, &it.ident),
            syn::UseTree::Rename(it) => (&it.ident, &it.rename),
        };
        path.push(name.to_string());
        self.imported.insert(new_name.to_string(), path.clone());
        self.paths.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Use(item) => self.add_use(&item.tree, Vec::new()),
            syn::Item::Mod(module) if module.ident == "tests" => {}
            syn::Item::Fn(it) if it.attrs.iter().any(|it| it.path().is_ident("test")) => {}
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path.segments.iter().map(|step| step.ident.to_string());
        self.paths.push(names.collect());
        visit::visit_path(self, path);
    }
}

struct Crate(BTreeMap<ModulePath, Module>);

impl Crate {
    /// `files` has the text of each file, by its path under `src`.
    fn parse(files: impl IntoIterator<Item = (PathBuf, String)>) -> Self {
        let parse = |(file, text): (PathBuf, String)| {
            let file = file.with_extension("");
            let names = file.iter().map(|name| name.to_string_lossy().into_owned());
            let path = names.filter(|name| !["lib", "main", "mod"].contains(&&**name));
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&text).unwrap());
            (path.collect(), module)
        };
        let modules = files.into_iter().map(parse);
        let is_test = |path: &ModulePath| path.contains(&"tests".to_owned());
        Self(modules.filter(|(path, _)| !is_test(path)).collect())
    }

    fn read(package: &Path) -> Self {
        let source = package.join("src");
        let read = |file: PathBuf| {
            let text = fs::read_to_string(&file).unwrap();
            (file.strip_prefix(&source).unwrap().to_owned(), text)
        };
        let is_rust = |file: &PathBuf| file.extension().is_some_and(|end| end == "rs");
        Self::parse(files(&source).into_iter().filter(is_rust).map(read))
    }

    /// The module that defines what `path` names, behind any re-exports.
    fn resolve(&self, mut module: ModulePath, path: &[String]) -> ModulePath {
        for name in path {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match &**name {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ => {
                    let import = self.0.get(&module).and_then(|it| it.imported.get(name));
                    return match import {
                        Some(path) if path[0] != *name => self.resolve(module, path),
                        _ => module,
                    };
                }
            }
        }
        module
    }

    /// Each pair of sibling modules where the first, or a module inside it, uses the second.
    fn imports(&self) -> BTreeSet<(String, String)> {
        let mut found = BTreeSet::new();
        for (from, module) in &self.0 {
            for path in &module.paths {
                let is_ours = |first: &String| ["crate", "super"].contains(&&**first);
                if path.first().is_some_and(is_ours) {
                    let to = self.resolve(from.clone(), path);
                    if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                        found.insert((from[..=fork].join("::"), to[..=fork].join("::")));
                    }
                }
            }
        }
        found
    }

    /// The imports that are part of a circle.
    fn circles(&self) -> BTreeSet<(String, String)> {
        let mut imports = self.imports();
        loop {
            let before = imports.clone();
            imports.retain(|(from, to)| {
                before.iter().any(|other| other.0 == *to)
                    && before.iter().any(|other| other.1 == *from)
            });
            if imports == before {
                return imports;
            }
        }
    }

    /// The imports from one of `layers` into an earlier one.
    fn upward_imports(&self, layers: &[&[&str]]) -> Vec<(String, String)> {
        let exists = |name: &&str| self.0.contains_key(&vec![name.to_string()]);
        assert!(layers.concat().iter().all(exists), "{layers:?}");
        let level = |name: &str| layers.iter().position(|layer| layer.contains(&name));
        let upward = |(from, to): &(String, String)| level(to).is_some() && level(to) < level(from);
        self.imports().into_iter().filter(upward).collect()
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let inside = |path: PathBuf| match path.is_dir() {
        true => files(&path),
        false => vec![path],
    };
    paths.flat_map(inside).collect()
}

/// The folder of each of the checkout's packages, with the folders of the local crates it links.
fn packages() -> BTreeMap<PathBuf, Vec<PathBuf>> {
    let arguments = ["metadata", "--no-deps", "--format-version=1"];
    let json = cargo::run(&mut cargo::command(course().root(), &arguments)).unwrap();
    let metadata: serde_json::Value = serde_json::from_str(&json).unwrap();
    let package = |package: &serde_json::Value| {
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        let dependencies = package["dependencies"].as_array().unwrap().iter();
        let linked = dependencies.filter(|it| it["kind"] != "dev");
        let local = linked.filter_map(|it| it["path"].as_str().map(PathBuf::from));
        (manifest.parent().unwrap().to_owned(), local.collect())
    };
    let packages = metadata["packages"].as_array().unwrap();
    packages.iter().map(package).collect()
}

#[test]
fn no_modules_import_each_other() {
    let packages = packages().into_keys();
    let circles = packages.map(|folder| (Crate::read(&folder).circles(), folder));
    let circles: Vec<_> = circles.filter(|(found, _)| !found.is_empty()).collect();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn each_layer_uses_only_those_below_it() {
    let common: &[&[&str]] = &[
        &["app"],
        &["frames"],
        &["resources"],
        &["device"],
        &["error", "output", "report"],
    ];
    let inspector: &[&[&str]] = &[
        &["record"],
        &["check", "explain", "drawing"],
        &["model"],
        &["trace"],
    ];
    for (folder, layers) in [("common", common), ("inspector", inspector)] {
        let library = Crate::read(&course().root().join(folder));
        assert_eq!(library.upward_imports(layers), [], "in {folder}");
    }
}

#[test]
fn only_tools_and_tests_link_a_tool() {
    let [tools, tests] = ["tools", "tests"].map(|name| course().root().join(name));
    let mut links_a_tool = packages();
    links_a_tool.retain(|_, linked| linked.iter().any(|path| path.starts_with(&tools)));
    assert!(links_a_tool.contains_key(&tools.join("tutor")));
    links_a_tool.retain(|folder, _| !folder.starts_with(&tools) && !folder.starts_with(&tests));
    assert!(links_a_tool.is_empty(), "{links_a_tool:#?}");
}

#[test]
fn a_wrong_import_is_found_behind_a_re_export_and_inside_a_function() {
    let with = |low: &str| {
        let files = [
            ("lib.rs", "mod high; mod low; pub use high::Options;"),
            ("high/mod.rs", "mod flags; pub use flags::Options;"),
            ("high/flags.rs", "use crate::low::Gpu; pub struct Options;"),
            ("low.rs", low),
        ];
        let library = Crate::parse(files.map(|(file, text)| (file.into(), text.into())));
        let upward = library.upward_imports(&[&["high"], &["low"]]);
        (upward.len(), library.circles().len())
    };
    assert_eq!(with("pub struct Gpu;"), (0, 0));
    assert_eq!(with("use crate::{Options as Flags};"), (1, 2));
    assert_eq!(with("fn f() { super::high::Options::new(); }"), (1, 2));
}
