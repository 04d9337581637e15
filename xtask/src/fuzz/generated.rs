//! `cargo xtask fuzz` and `fuzz-proofs`: test the engines and the verifiers on generated programs.

use std::path::Path;
use std::process::Command;

use crate::cargo;

/// The generators are a program of their own, so that the other tasks need not wait for them to be built.
pub fn command(subject: &str, cairn: &Path, seed: u64, programs: u64) -> Command {
    let mut cargo = cargo::command();
    cargo.args(["run", "--quiet", "--package", "cairn-testgen", "--", subject]).arg(cairn);
    cargo.args([seed.to_string(), programs.to_string()]);
    cargo
}
