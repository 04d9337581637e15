//! Every code has an explanation, whose example brings that code about.

use std::collections::BTreeSet;
use std::fs;

use rayon::prelude::*;

use crate::manual::shell;
use crate::support::{Folder, files_under, root};

/// No program causes these: they come from the processor, or from a bug in cairn.
const WITHOUT_EXAMPLE: [&str; 2] = ["E0010", "E0021"];

fn listed() -> BTreeSet<String> {
    let mut codes = BTreeSet::new();
    for line in Folder::with(&[]).cairn("explain").out.lines() {
        assert!(codes.insert(line[..5].to_owned()), "this code has a second meaning: {line}");
    }
    codes
}

#[test]
fn the_codes_in_the_source_are_those_explained() {
    let is_code = |word: &&str| {
        word.len() == 5
            && word.starts_with(['E', 'W', 'R'])
            && word[1..].bytes().all(|it| it.is_ascii_digit())
    };
    let mut files = [files_under(&root().join("crates")), files_under(&root().join("runtime"))].concat();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rs"));
    let source: String = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    assert_eq!(source.split('"').filter(is_code).map(String::from).collect::<BTreeSet<_>>(), listed());
}

#[test]
fn each_example_brings_its_code_about() {
    let fault = |code: &String| {
        let folder = Folder::with(&[]);
        let text = folder.cairn(&format!("explain {code}")).out.replace("\n    ", "\n");
        let Some((files, session)) = text.rsplit_once("\n$ ") else {
            return (!WITHOUT_EXAMPLE.contains(&&**code)).then(|| format!("{code} has no example"));
        };
        for (name, contents) in files.split("\n--- ").skip(1).filter_map(|file| file.split_once('\n')) {
            fs::write(folder.0.path().join(name), contents).unwrap();
        }
        let (line, shown) = session.trim_end().split_once('\n').unwrap_or((session, ""));
        let said = shell(line, folder.0.path());
        let is_as_shown = shown.contains(&format!("[{code}]")) && said.contains(shown);
        (!is_as_shown).then(|| format!("{code}: {said}"))
    };
    let faults: Vec<String> = listed().par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
