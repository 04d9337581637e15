//! `cargo xtask dist`: an archive of cairn for one platform.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::emulator::Emulator;
use super::toolchain;
use crate::cargo::{self, succeed, workspace_root};

/// With no Z3 linked, cairn starts on any machine, and proves with the `z3` program if there is one.
const BUILD: [&str; 5] = ["--release", "--locked", "--bin", "cairn", "--no-default-features"];

const GENERATED: [(&str, &str); 6] = [
    ("bash", "completions/cairn.bash"),
    ("zsh", "completions/_cairn"),
    ("fish", "completions/cairn.fish"),
    ("elvish", "completions/cairn.elv"),
    ("powershell", "completions/_cairn.ps1"),
    ("--man", "man/cairn.1"),
];

/// With no target, it is for this machine.
pub fn run(target: Option<&str>) -> Result<()> {
    let host = printed(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let host = String::from_utf8_lossy(&host).trim().to_owned();
    let target = target.unwrap_or(&host);
    let mut build = match Emulator::of(target) {
        Some(emulator) if target != host => emulator.cargo("build")?,
        _ => toolchain::cargo_for(target, "build")?,
    };
    let built = cargo::build(build.args(BUILD))?;
    // The grammar is the same everywhere, so any cairn that runs here can print it.
    let printer = if target == host {
        built.clone()
    } else {
        cargo::build(cargo::command().args(["build", "--bin", "cairn"]))?
    };

    let name = format!("cairn-{}-{target}", env!("CARGO_PKG_VERSION"));
    let dist = workspace_root().join("target/dist");
    let folder = dist.join(&name);
    _ = fs::remove_dir_all(&folder);
    for (argument, path) in GENERATED {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(&folder))?;
        fs::write(path, printed(Command::new(&printer).args(["completions", argument]))?)?;
    }
    for file in [built, workspace_root().join("LICENSE")] {
        fs::copy(&file, folder.join(file.file_name().context("a file has a name")?))?;
    }
    println!("{}", archive(&dist, &name, target.contains("windows"))?.display());
    Ok(())
}

/// Windows opens a zip file with a click.
fn archive(dist: &Path, name: &str, is_for_windows: bool) -> Result<PathBuf> {
    let file = format!("{name}.{}", if is_for_windows { "zip" } else { "tar.gz" });
    _ = fs::remove_file(dist.join(&file));
    // GNU's tar writes no zip files, although that of Windows and macOS does.
    let (program, options): (_, &[&str]) = if is_for_windows && cfg!(target_os = "linux") {
        ("python3", &["-m", "zipfile", "-c"])
    } else {
        ("tar", &["-caf"])
    };
    succeed(Command::new(program).args(options).args([&file, name]).current_dir(dist))?;
    Ok(dist.join(file))
}

fn printed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(output.stdout)
}
