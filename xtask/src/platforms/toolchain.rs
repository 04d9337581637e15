//! Finds or installs a Rust toolchain that can build for a target.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::{cargo, setup};

/// conda-forge's Rust, for where rustup cannot add a target. It has libraries for these, and the source for the rest.
const CONDA_VERSION: &str = "1.96.0";
const CONDA_TARGETS: [&str; 3] =
    ["x86_64-unknown-linux-gnu", "wasm32-unknown-unknown", "aarch64-apple-darwin"];

/// A `cargo SUBCOMMAND` for the target, which builds under `target/cross/build`.
pub fn cargo_for(target: &str, subcommand: &str) -> Result<Command> {
    let mut command = if has_library("rustc".as_ref(), target) || rustup_adds(target) {
        cargo::command()
    } else {
        let bin = from_conda()?.join("bin");
        let mut command = Command::new(bin.join("cargo"));
        let path = [bin.clone()]
            .into_iter()
            .chain(env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>());
        command.current_dir(cargo::workspace_root()).env("PATH", env::join_paths(path)?);
        command.env("RUSTC", bin.join("rustc")).env_remove("CARGO").env_remove("RUSTUP_TOOLCHAIN");
        if !has_library(&bin.join("rustc"), target) {
            // As variables, these reach the driver's own build of the runtime too.
            command.env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_BUILD_STD", "std,panic_abort");
        }
        command
    };
    command.args([subcommand, "--target", target, "--target-dir"]).arg(folder().join("build"));
    Ok(command)
}

pub fn folder() -> PathBuf {
    cargo::workspace_root().join("target/cross")
}

fn has_library(rustc: &Path, target: &str) -> bool {
    let printed = Command::new(rustc).args(["--print", "target-libdir", "--target", target]).output();
    printed
        .is_ok_and(|it| it.status.success() && Path::new(String::from_utf8_lossy(&it.stdout).trim()).is_dir())
}

fn rustup_adds(target: &str) -> bool {
    // Once the fallback is installed, rustup has been tried.
    if folder().join("rust/bin/cargo").exists() {
        return false;
    }
    eprintln!("running `rustup target add {target}`");
    let added = Command::new("rustup").args(["target", "add", target]).stdin(Stdio::null()).status();
    added.is_ok_and(|status| status.success())
}

fn from_conda() -> Result<PathBuf> {
    let prefix = folder().join("rust");
    if prefix.join("bin/cargo").exists() {
        return Ok(prefix);
    }
    ensure!(
        setup::is_installed("micromamba"),
        "rustup cannot add the target, and there is no micromamba to install it with"
    );
    eprintln!("installing Rust {CONDA_VERSION} from conda-forge in {}", prefix.display());
    let libraries = CONDA_TARGETS.map(|target| format!("rust-std-{target}"));
    let packages = ["rust", "rust-src"].into_iter().chain(libraries.iter().map(String::as_str));
    let mut command = Command::new("micromamba");
    command
        .args(["create", "--yes", "--quiet", "--no-deps", "--channel", "conda-forge", "--prefix"])
        .arg(&prefix);
    cargo::succeed(command.args(packages.map(|package| format!("{package}={CONDA_VERSION}"))))?;
    Ok(prefix)
}
