//! House rules that no compiler checks.

use std::fs;

use crate::support::{files_under, root};

#[test]
fn every_module_says_what_its_job_is() {
    let files =
        ["crates", "runtime", "tests", "xtask"].into_iter().flat_map(|dir| files_under(&root().join(dir)));
    let silent: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .filter(|path| !fs::read_to_string(path).unwrap().starts_with("//! "))
        .collect();
    assert!(silent.is_empty(), "these do not start with a `//!` line: {silent:#?}");
}
