//! House rules that no compiler checks.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use serde_json::Value;

use crate::support::{files_under, finish, root};

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = files_under(folder);
    files.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    files
}

#[test]
fn every_module_says_what_its_job_is() {
    let files =
        ["crates", "runtime", "tests", "xtask"].into_iter().flat_map(|dir| rust_files(&root().join(dir)));
    let silent: Vec<_> =
        files.filter(|path| !fs::read_to_string(path).unwrap().starts_with("//! ")).collect();
    assert!(silent.is_empty(), "these do not start with a `//!` line: {silent:#?}");
}

/// Each package's dependencies, without `cairn-` in their names. `runtime/native` stands for that feature.
fn dependencies() -> BTreeMap<String, Vec<String>> {
    let mut cargo = Command::new(env!("CARGO"));
    let ended = finish(cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(root()), b"");
    let metadata: Value = serde_json::from_str(&ended.out).unwrap();
    let short = |it: &Value| it["name"].as_str().unwrap().trim_start_matches("cairn-").to_owned();
    let mut all = BTreeMap::new();
    for package in metadata["packages"].as_array().unwrap() {
        let mut names = Vec::new();
        // Those of tests and build scripts have a kind.
        for dependency in package["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"].is_null())
        {
            let features = dependency["features"].as_array().unwrap();
            names.extend(
                features.iter().map(|feature| format!("{}/{}", short(dependency), feature.as_str().unwrap())),
            );
            // Only the driver turns features on, so an optional dependency is no burden on the others.
            if dependency["optional"] == false || package["name"] == "cairn" {
                names.push(short(dependency));
            }
        }
        all.insert(short(package), names);
    }
    all
}

/// What the architecture page means by an entry of its last column.
fn meaning(entry: &str) -> Vec<&str> {
    match entry {
        "front ends" => vec!["eta", "imp", "fun", "nanojs", "vale"],
        "engines" => vec!["css", "opt", "native"],
        "native code" => vec!["opt", "native", "runtime/native"],
        _ => vec![
            entry
                .strip_prefix('`')
                .and_then(|it| it.strip_suffix('`'))
                .unwrap_or_else(|| panic!("what is {entry:?}?")),
        ],
    }
}

#[test]
fn no_crate_depends_on_what_the_architecture_page_says_it_never_knows() {
    let dependencies = dependencies();
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let mut unlisted: BTreeSet<&str> = dependencies.keys().map(String::as_str).collect();
    for row in page.lines() {
        let ["", _layer, folder, _job, never, ""] = row.split('|').map(str::trim).collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let name = folder.trim_matches('`').trim_start_matches("crates/").replace("driver", "cairn");
        if !unlisted.remove(&*name) {
            continue;
        }
        let mut known = BTreeSet::new();
        let mut waiting = vec![&name];
        while let Some(next) = waiting.pop() {
            waiting
                .extend(dependencies.get(next).into_iter().flatten().filter(|it| known.insert(it.as_str())));
        }
        for forbidden in never.split(", ").filter(|entry| !entry.is_empty()).flat_map(meaning) {
            assert!(!known.contains(forbidden), "{name} depends on {forbidden}");
            let exists = dependencies.values().flatten().any(|it| it == forbidden) || forbidden == "z3";
            assert!(exists, "nothing depends on {forbidden}, so the row of {name} says nothing");
        }
    }
    assert!(unlisted.is_empty(), "the page leaves out {unlisted:?}");
}

/// The paths in the tree that starts `text`, as in `a::{b, c::d}`, and the text after it.
fn use_tree<'t>(prefix: &[&'t str], text: &'t str, paths: &mut Vec<Vec<&'t str>>) -> &'t str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        loop {
            rest = use_tree(prefix, rest, paths);
            let end = rest.find([',', '}']).unwrap();
            if rest[end..].starts_with('}') {
                return &rest[end + 1..];
            }
            rest = &rest[end + 1..];
        }
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let path = [prefix, &[name]].concat();
    match rest.strip_prefix("::") {
        Some(rest) => use_tree(&path, rest, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The groups of modules that use each other, from each module's path, such as `a::b`, and its text.
fn circles(modules: &BTreeMap<String, String>) -> Vec<Vec<&str>> {
    let mut uses = DiGraphMap::<&str, ()>::new();
    for (module, text) in modules {
        let own: Vec<&str> = module.split("::").filter(|part| !part.is_empty()).collect();
        let parent = &own[..own.len().saturating_sub(1)];
        if let Some((parent, _)) = modules.get_key_value(&parent.join("::")) {
            uses.add_edge(parent, module, ());
        }
        let before_tests = text.split("#[cfg(test)]").next().unwrap();
        let code: String = before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let mut paths = Vec::new();
        for (keyword, start) in [("crate::", &[][..]), ("super::", parent)] {
            for (at, _) in code.match_indices(keyword) {
                use_tree(start, &code[at + keyword.len()..], &mut paths);
            }
        }
        for path in paths {
            let found =
                (0..=path.len()).rev().find_map(|length| modules.get_key_value(&path[..length].join("::")));
            uses.add_edge(module, found.unwrap().0, ());
        }
    }
    tarjan_scc(&uses).into_iter().filter(|group| group.len() > 1).collect()
}

#[test]
fn no_files_of_the_core_or_its_clients_import_each_other_in_a_circle() {
    for name in ["core", "driver", "ide", "web"] {
        let folder = root().join("crates").join(name).join("src");
        let mut modules = BTreeMap::new();
        for file in rust_files(&folder) {
            let path = file.strip_prefix(&folder).unwrap().with_extension("");
            let parts =
                path.iter().map(|part| part.to_str().unwrap()).filter(|part| !["lib", "mod"].contains(part));
            modules.insert(parts.collect::<Vec<_>>().join("::"), fs::read_to_string(&file).unwrap());
        }
        assert_eq!(circles(&modules), Vec::<Vec<&str>>::new(), "in {name}");
    }
}

#[test]
fn a_circle_is_found() {
    let modules = [
        ("", ""),
        ("a", "use crate::{c, b::inner::Thing};"),
        ("b", ""),
        ("b::inner", "crate::a::f()"),
        ("c", ""),
    ];
    let modules = modules.map(|(path, text)| (path.to_owned(), text.to_owned())).into();
    let mut found = circles(&modules).concat();
    found.sort_unstable();
    assert_eq!(found, ["a", "b::inner"]);
}

#[test]
fn the_extension_highlights_every_language_and_keyword() {
    let listed: serde_json::Value =
        serde_json::from_str(include_str!("../../editors/vscode/src/languages.json")).unwrap();
    for language in cairn_core::languages::ALL {
        let is_it = |it: &&serde_json::Value| it.get("cairnName").unwrap_or(&it["id"]) == language.name;
        let entry = listed.as_array().unwrap().iter().find(is_it).expect(language.name);
        let words =
            ["control", "types", "constants", "words"].map(|group| entry[group].as_str().unwrap()).join(" ");
        for keyword in language.keywords() {
            assert!(words.split(' ').any(|word| word == keyword), "{} lacks `{keyword}`", language.name);
        }
        let own = language.extensions.iter().filter(|&&extension| extension != "js");
        assert_eq!(entry["extensions"], serde_json::json!(Vec::from_iter(own.map(|it| format!(".{it}")))));
    }
}
