//! `cargo xtask cross`: builds cairn for another platform, and tests it there through an emulator.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::emulator::{self, Emulator};
use super::toolchain;
use crate::cargo::{self, succeed};
use crate::fuzz;

pub fn targets() -> [&'static str; 2] {
    emulator::ALL.map(|emulator| emulator.target)
}

/// With a number of programs, it also runs the tests, and compares the engines on that many generated ones.
pub fn run(target: &str, programs: Option<u64>, is_quick: bool) -> Result<()> {
    let emulator = Emulator::of(target).context("no emulator is known for this target")?;
    let built = cargo::build(emulator.cargo("build")?.args([
        "--release",
        "--bin",
        "cairn",
        "--no-default-features",
    ]))?;
    let folder = toolchain::folder().join(target);
    fs::create_dir_all(folder.join("bin"))?;
    let name = built.file_name().context("an executable has a name")?;
    // A copy that is running cannot be overwritten, but it can be replaced.
    _ = fs::remove_file(folder.join("bin").join(name));
    fs::copy(&built, folder.join("bin").join(name))?;
    emulator.furnish(&folder)?;
    let runner = script(emulator, &folder, "run", "")?;
    let cairn = script(emulator, &folder, "cairn", &format!("\"$here/bin/{}\" ", name.display()))?;
    println!("{} runs it", cairn.display());
    let Some(programs) = programs else { return Ok(()) };

    let chosen: &[&str] = if is_quick { &["examples/"] } else { &["--skip", "tests/rules"] };
    for (name, filter) in [("platform", &[][..]), ("programs", chosen)] {
        let mut tests = cargo::command();
        tests.args(["test", "--package", "cairn", "--test", name, "--"]).args(filter);
        tests.env("CAIRN_UNDER_TEST", &cairn).env("CAIRN_TARGET", target);
        if emulator.can_build {
            tests.env("CAIRN_RUNNER", &runner);
        }
        succeed(&mut tests)?;
    }
    if !is_quick {
        let mut unit_tests = emulator.cargo("test")?;
        // Naming `cairn` too keeps the dependencies' features as they were built above.
        unit_tests.args(["--release", "--lib", "--no-default-features", "-p", "cairn", "-p", "cairn-native"]);
        succeed(unit_tests.env(emulator.cargo_variable("RUNNER"), &runner))?;
    }
    succeed(&mut fuzz::generated::command("engines", &cairn, 0, programs))
}

/// Writes a script that gives `program`, and its own arguments, to the emulator.
fn script(emulator: &Emulator, folder: &Path, name: &str, program: &str) -> Result<PathBuf> {
    let Emulator { prelude, runner, .. } = emulator;
    let here = folder.to_string_lossy().replace('\'', r"'\''");
    let path = folder.join(name);
    fs::write(&path, format!("#!/bin/sh\nhere='{here}'\n{prelude}\nexec {runner} {program}\"$@\"\n"))?;
    succeed(std::process::Command::new("chmod").arg("+x").arg(&path))?;
    Ok(path)
}
