//! `cargo xtask fuzz`: compares the engines on generated Eta programs.

use std::fs;
use std::ops::Range;
use std::process::ExitCode;

use anyhow::Result;
use cairn_fuzz::{Verdict, compare_engines, eta_program};
use rayon::prelude::*;

use crate::cargo;

pub fn run(seeds: Range<u64>) -> Result<ExitCode> {
    let cairn = cargo::build_release()?;
    // A copy, so that a build in the meantime does not change what is tested.
    let scratch = tempfile::tempdir()?;
    let copy = scratch.path().join("cairn");
    fs::copy(&cairn, &copy)?;
    let [finished, failed, different] = (seeds.into_par_iter())
        .map(|seed| -> Result<[u64; 3]> {
            let source = eta_program(seed);
            Ok(match compare_engines(&copy, &source, seed % 2 == 1)? {
                Verdict::Finished => [1, 0, 0],
                Verdict::Failed => [0, 1, 0],
                Verdict::Differ(difference) => {
                    let path = cairn.with_file_name(format!("fuzz-{seed}.eta"));
                    fs::write(&path, source)?;
                    println!("seed {seed}, saved as {}:\n{difference}", path.display());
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
