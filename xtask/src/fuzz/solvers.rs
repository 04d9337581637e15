//! `cargo xtask compare-solvers`: puts the queries of each program's proof to both Z3 and cvc5.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::{cargo, files, setup};

/// Each gives up on a query after two seconds.
const SOLVERS: [&[&str]; 2] = [&["z3", "-in", "-t:2000"], &["cvc5", "--incremental", "--tlimit-per=2000"]];

#[derive(Default)]
struct Counts {
    programs: usize,
    agreed: usize,
    undecided: usize,
    faults: usize,
}

pub fn run(paths: &[PathBuf]) -> Result<ExitCode> {
    setup::install(setup::SECOND_SOLVER)?;
    let cairn = cargo::build_release()?;
    let mut programs = Vec::new();
    for path in paths {
        programs.extend(files::with_extension(path, &["eta", "xi", "rh", "imp", "js", "vaf"])?);
    }
    let all: Vec<Counts> =
        programs.par_iter().map(|program| compare(&cairn, program)).collect::<Result<_>>()?;
    let sum = |field: fn(&Counts) -> usize| all.iter().map(field).sum::<usize>();
    println!(
        "{} programs: the solvers agree on {} queries, one gives up on {}, and {} are faults",
        sum(|it| it.programs),
        sum(|it| it.agreed),
        sum(|it| it.undecided),
        sum(|it| it.faults)
    );
    ensure!(sum(|it| it.agreed) > 0, "there was nothing to compare");
    Ok(if sum(|it| it.faults) == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn compare(cairn: &Path, program: &Path) -> Result<Counts> {
    let emitted = Command::new(cairn).args(["emit", "smt"]).arg(program).output()?;
    if !emitted.status.success() {
        return Ok(Counts::default());
    }
    let script = tempfile::NamedTempFile::new()?;
    fs::write(&script, &emitted.stdout)?;
    let answers = |words: &[&str]| -> Result<String> {
        let output = Command::new(words[0]).args(&words[1..]).stdin(File::open(&script)?).output()?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let (z3, cvc5) = (answers(SOLVERS[0])?, answers(SOLVERS[1])?);
    let (mut z3, mut cvc5) = (z3.lines(), cvc5.lines());
    let mut counts = Counts { programs: 1, ..Counts::default() };
    for query in String::from_utf8_lossy(&emitted.stdout).lines().filter(|line| line.starts_with("; ")) {
        match (z3.next().unwrap_or("nothing"), cvc5.next().unwrap_or("nothing")) {
            ("sat", "sat") | ("unsat", "unsat") => counts.agreed += 1,
            ("unknown", "sat" | "unsat" | "unknown") | ("sat" | "unsat", "unknown") => counts.undecided += 1,
            (z3, cvc5) => {
                println!("{}{query}: Z3 says {z3}, and cvc5 says {cvc5}", program.display());
                counts.faults += 1;
                break;
            }
        }
    }
    Ok(counts)
}
