//! `cargo xtask bench-prove`: what proving an Eta program costs, and what `--prove` gains.

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};

use super::verify::seconds;
use crate::bench::{Comparison, compare, geometric_mean, median, programs_in, stem};
use crate::cargo;

pub fn run(filter: &str, runs: u32) -> Result<ExitCode> {
    let mut chosen = Vec::new();
    for folder in ["safety", "eta"] {
        chosen.push((folder, programs_in(folder, "eta", filter)?));
    }
    chosen.retain(|(_, programs)| !programs.is_empty());
    ensure!(!chosen.is_empty(), "no benchmark's name contains `{filter}`");
    let (cairn, scratch) = (cargo::build_release()?, tempfile::tempdir()?);
    for (folder, programs) in chosen {
        println!("{folder}, median of {runs}");
        println!("{:<20}{:>10}{:>11}{:>11}{:>8}  verdict", "", "verify s", "--prove s", "checked s", "ratio");
        let mut ratios = Vec::new();
        for program in &programs {
            let verify = || {
                let mut command = Command::new(&cairn);
                command.arg("verify").arg(program);
                command
            };
            let report = String::from_utf8(verify().output()?.stdout)?;
            let verdict = report.split_once(": ").map_or("", |(_, verdict)| verdict.trim());
            let times = (0..runs).map(|_| seconds(&mut verify())).collect::<Result<Vec<f64>>>()?;
            let mut proved = build(&cairn, program, &["--prove"], &scratch.path().join("proved"))?;
            let mut checked = build(&cairn, program, &[], &scratch.path().join("checked"))?;
            let Comparison { seconds: [without, with], ratio, .. } =
                compare(&mut proved, &mut checked, runs)?;
            let (name, proving) = (stem(program), median(times.into_iter()));
            println!("{name:<20}{proving:>10.3}{without:>11.3}{with:>11.3}{ratio:>8.2}  {verdict}");
            ratios.push(ratio);
        }
        println!("{:<52}{:>8.2}", "geometric mean", geometric_mean(&ratios));
    }
    Ok(ExitCode::SUCCESS)
}

/// Builds `program`, and gives the command that runs it.
fn build(cairn: &Path, program: &Path, options: &[&str], executable: &Path) -> Result<Command> {
    let built =
        Command::new(cairn).arg("build").args(options).arg(program).arg("-o").arg(executable).output()?;
    ensure!(
        built.status.success(),
        "{} did not build: {}",
        stem(program),
        String::from_utf8_lossy(&built.stderr)
    );
    Ok(Command::new(executable))
}
