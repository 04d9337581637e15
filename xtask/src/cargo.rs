//! Calls cargo on the workspace.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the workspace")
}

pub fn command() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(workspace_root());
    cargo
}

/// Builds the optimised `cairn` and gives its path, which depends on the user's cargo settings.
pub fn build_release() -> Result<PathBuf> {
    build(command().args(["build", "--release", "--bin", "cairn"]))
}

/// Runs a `cargo build` and gives the path of the executable that it makes.
pub fn build(cargo: &mut Command) -> Result<PathBuf> {
    let output = cargo
        .args(["--message-format", "json-render-diagnostics"])
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "the build failed");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .rev()
        .find_map(|line| serde_json::from_str::<Value>(line).ok()?["executable"].as_str().map(PathBuf::from))
        .context("cargo built no executable")
}

/// Runs a command to its end, which must be a success.
pub fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    let words = Vec::from_iter(command.get_args().map(|word| word.to_string_lossy()));
    ensure!(
        status.success(),
        "`{} {}` ended with {status}",
        command.get_program().display(),
        words.join(" ")
    );
    Ok(())
}
