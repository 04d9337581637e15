//! `cargo xtask fuzz` and `fuzz-proofs`: test the engines and the safety prover on generated programs.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cairn_fuzz::{Audit, Difference, Tally, Verdict, audit, compare_engines, eta_program, proof_case};
use rayon::prelude::*;
use tempfile::TempDir;

use crate::cargo;

/// The optimised `cairn`, and a copy to test, which a build in the meantime does not change.
struct Subject {
    built: PathBuf,
    copy: PathBuf,
    _scratch: TempDir,
}

impl Subject {
    fn build() -> Result<Subject> {
        let (built, scratch) = (cargo::build_release()?, tempfile::tempdir()?);
        let copy = scratch.path().join("cairn");
        fs::copy(&built, &copy)?;
        Ok(Subject { built, copy, _scratch: scratch })
    }

    fn report(&self, seed: u64, file: &str, source: &str, difference: &Difference) -> Result<()> {
        let path = self.built.with_file_name(file);
        fs::write(&path, source)?;
        println!("seed {seed}, saved as {}:\n{difference}", path.display());
        Ok(())
    }
}

pub fn run(seeds: Range<u64>) -> Result<ExitCode> {
    let cairn = Subject::build()?;
    let [finished, failed, different] = (seeds.into_par_iter())
        .map(|seed| -> Result<[u64; 3]> {
            let source = eta_program(seed);
            Ok(match compare_engines(&cairn.copy, &source, seed % 2 == 1)? {
                Verdict::Finished => [1, 0, 0],
                Verdict::Failed => [0, 1, 0],
                Verdict::Differ(difference) => {
                    cairn.report(seed, &format!("fuzz-{seed}.eta"), &source, &difference)?;
                    [0, 0, 1]
                }
            })
        })
        .try_reduce(|| [0; 3], |a, b| Ok([0, 1, 2].map(|k| a[k] + b[k])))?;
    println!(
        "the engines agree on {finished} programs that finish and {failed} that fail, and differ on {different}"
    );
    Ok(if different == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

pub fn run_proofs(seeds: Range<u64>) -> Result<ExitCode> {
    let cairn = Subject::build()?;
    let tallies = (seeds.into_par_iter())
        .map(|seed| {
            let case = proof_case(seed);
            match audit(&cairn.copy, &case)? {
                Audit::Sound(tally) => Ok(Some(tally)),
                Audit::Offends(difference) => {
                    let file = format!("fuzz-proofs-{seed}.{}", case.extension);
                    cairn.report(seed, &file, &case.source, &difference).map(|()| None)
                }
            }
        })
        .collect::<Result<Vec<Option<Tally>>>>()?;
    let offenders = tallies.iter().filter(|tally| tally.is_none()).count();
    let Tally { ran, failed, discarded, proved, checks } = tallies.into_iter().flatten().sum();
    println!("{ran} programs ran, and {failed} of them failed at run time");
    println!("{discarded} were discarded as ill-typed, or out of time or memory");
    println!("{proved} of {checks} checks were proved in a sample of them");
    println!("{offenders} offended");
    Ok(if offenders == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
