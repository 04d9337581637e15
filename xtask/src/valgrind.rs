//! `cargo xtask valgrind`: runs programs under valgrind's memory checker, with a collection at every allocation.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::{cargo, files, setup};

/// No program of cairn's ends with this status.
const FOUND_ERRORS: i32 = 99;

pub fn run(filter: &str) -> Result<ExitCode> {
    ensure!(setup::is_installed("valgrind"), "valgrind is missing (Debian package valgrind)");
    let (cairn, mut programs) = (cargo::build_release()?, Vec::new());
    for folder in ["examples", "tests/run"] {
        programs.extend(files::with_extension(
            &cargo::workspace_root().join(folder),
            &["eta", "xi", "rh", "imp", "fun", "js"],
        )?);
    }
    // One that is meant to exhaust the stack or the heap would take hours.
    programs.retain(|path| path.with_extension("out").exists() && !path.with_extension("err").exists());
    programs.retain(|path| path.to_string_lossy().contains(filter));
    programs.sort();
    ensure!(!programs.is_empty(), "no program's path contains `{filter}`");
    let runs =
        programs.par_iter().map(|program| runs_of(&cairn, program)).collect::<Result<Vec<_>>>()?.concat();
    let faulty = runs.iter().filter(|&&is_clean| !is_clean).count();
    println!("valgrind found errors in {faulty} of {} runs of {} programs", runs.len(), programs.len());
    Ok(if faulty == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Whether each run was clean: as an executable, for FUN a lazy one too, and for an example also in memory.
fn runs_of(cairn: &Path, program: &Path) -> Result<Vec<bool>> {
    let scratch = tempfile::tempdir()?;
    let (executable, mut runs) = (scratch.path().join("program"), Vec::new());
    let is_fun = program.extension().is_some_and(|extension| extension == "fun");
    for options in [&[][..], &["--lazy"]].into_iter().take(1 + usize::from(is_fun)) {
        let built = Command::new(cairn)
            .arg("build")
            .args(options)
            .arg(program)
            .arg("-o")
            .arg(&executable)
            .status()?;
        ensure!(built.success(), "{} did not build", program.display());
        runs.push(is_clean(&[&executable], program)?);
    }
    if program.starts_with(cargo::workspace_root().join("examples")) {
        runs.push(is_clean(&[cairn, Path::new("run"), program], program)?);
    }
    Ok(runs)
}

fn is_clean(command: &[&Path], program: &Path) -> Result<bool> {
    let beside = |extension| fs::read_to_string(program.with_extension(extension)).unwrap_or_default();
    let ended = Command::new("valgrind")
        .args(["--quiet", &format!("--error-exitcode={FOUND_ERRORS}")])
        .arg(format!("--suppressions={}", cargo::workspace_root().join("xtask/valgrind.supp").display()))
        .args(command)
        .args(beside("args").lines())
        .env("CAIRN_GC_STRESS", "1")
        .stdin(File::open(program.with_extension("in")).map_or(Stdio::null(), Stdio::from))
        .output()?;
    let is_clean = ended.status.success() && ended.stdout == beside("out").as_bytes();
    if !is_clean {
        println!("{}: {}\n{}", program.display(), ended.status, String::from_utf8_lossy(&ended.stderr));
    }
    Ok(is_clean)
}
