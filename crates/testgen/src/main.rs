//! Tests a cairn executable on many generated programs. `cargo xtask fuzz` and `fuzz-proofs` run it.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cairn_testgen::{
    Agreement, Audit, Counts, Difference, VALE_PROGRAMS_PER_SEED, ValeAudit, ValeCounts, audit, audit_claims,
    audit_nanojs, audit_vale, audit_vale_x64, claim_case, compare_engines, compare_fun_engines, eta_program,
    fun_program, nanojs_source, proof_case, rho_program, rho_proof_case,
};
use rayon::prelude::*;
use tempfile::TempDir;

use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// What to test
    subject: Part,
    /// The executable
    cairn: PathBuf,
    /// The seed of the first program; each has the next
    seed: u64,
    /// How many programs
    programs: u64,
}

fn main() -> Result<ExitCode> {
    let Arguments { subject, cairn, seed, programs } = Arguments::parse();
    let cairn = Subject::copy_of(cairn)?;
    let seeds = |count: u64| seed..seed.saturating_add(count);
    let offenders = match subject {
        Part::Engines => compare(&cairn, MIXTURE, seeds(programs))?,
        Part::RhoEngines => compare(&cairn, &["rho"], seeds(programs))?,
        Part::Eta | Part::Rho => audit_runs(&cairn, seeds(programs), |seed| {
            let case = if let Part::Rho = subject { rho_proof_case(seed) } else { proof_case(seed) };
            Ok((audit(&cairn.copy, &case)?, case.extension, case.source))
        })?,
        Part::Claims => audit_runs(&cairn, seeds(programs), |seed| {
            let case = claim_case(seed);
            Ok((audit_claims(&cairn.copy, &case)?, case.extension, case.source))
        })?,
        Part::Nanojs => audit_runs(&cairn, seeds(programs), |seed| {
            Ok((audit_nanojs(&cairn.copy, seed)?, "js", nanojs_source(seed)))
        })?,
        Part::Vale => audit_procedures(&cairn, seeds(programs.div_ceil(VALE_PROGRAMS_PER_SEED as u64)))?,
    };
    println!("{offenders} offended");
    Ok(if offenders == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The machine, unoptimised and optimised code, against each other
    Engines,
    /// The same, on Rho alone
    RhoEngines,
    /// The proofs of Eta and IMP, on programs and on libraries
    Eta,
    /// The same prover, on records and null
    Rho,
    /// The same prover, on quantified annotations and measures
    Claims,
    /// NanoJS's proofs
    Nanojs,
    /// Vale's proofs
    Vale,
}

/// The executable, and a copy to test, which a build in the meantime does not change.
struct Subject {
    built: PathBuf,
    copy: PathBuf,
    _scratch: TempDir,
}

impl Subject {
    fn copy_of(built: PathBuf) -> Result<Subject> {
        let scratch = tempfile::tempdir()?;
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

/// The languages take turns in this order.
const MIXTURE: &[&str] = &["fun", "eta", "rho", "eta", "fun", "eta", "rho"];

fn compare(cairn: &Subject, languages: &[&str], seeds: Range<u64>) -> Result<usize> {
    let [finished, failed, different] = (seeds.into_par_iter())
        .map(|seed| -> Result<[usize; 3]> {
            let stress = seed % 2 == 1;
            let language = languages[(seed % languages.len() as u64) as usize];
            let (extension, source) = match language {
                "fun" => ("fun", fun_program(seed)),
                "rho" => ("rh", rho_program(seed)),
                _ => ("eta", eta_program(seed)),
            };
            let agreement = match language {
                "fun" => compare_fun_engines(&cairn.copy, &source, seed % 4 < 2, stress)?,
                _ => compare_engines(&cairn.copy, language, &source, stress)?,
            };
            Ok(match agreement {
                Agreement::Finished => [1, 0, 0],
                Agreement::Failed => [0, 1, 0],
                Agreement::Differ(difference) => {
                    cairn.report(seed, &format!("fuzz-{seed}.{extension}"), &source, &difference)?;
                    [0, 0, 1]
                }
            })
        })
        .try_reduce(|| [0; 3], |a, b| Ok([0, 1, 2].map(|k| a[k] + b[k])))?;
    println!("the engines agree on {finished} programs that finish and {failed} that fail");
    Ok(different)
}

/// `audit` also gives the program's extension and text. The result is the number of offenders.
fn audit_runs(
    cairn: &Subject,
    seeds: Range<u64>,
    audit: impl Fn(u64) -> Result<(Audit, &'static str, String)> + Sync,
) -> Result<usize> {
    let audit_one = |seed| match audit(seed)? {
        (Audit::Sound(counts), ..) => Ok(Some(counts)),
        (Audit::Offends(difference), extension, source) => cairn
            .report(seed, &format!("fuzz-proofs-{seed}.{extension}"), &source, &difference)
            .map(|()| None),
    };
    let all = seeds.into_par_iter().map(audit_one).collect::<Result<Vec<Option<Counts>>>>()?;
    let Counts { ran, failed, discarded, proved, checks } = all.iter().flatten().copied().sum();
    println!("{ran} programs ran, and {failed} of them failed at run time");
    println!("{discarded} were discarded as ill-typed, or out of time or memory");
    println!("{proved} of {checks} checks were proved in those that were verified");
    Ok(all.iter().filter(|counts| counts.is_none()).count())
}

fn audit_procedures(cairn: &Subject, seeds: Range<u64>) -> Result<usize> {
    // Where this processor can run the built-in machine's code, the two machines take turns.
    let runs_x64 = cfg!(all(target_os = "linux", target_arch = "x86_64"));
    let audit = |seed: u64| {
        if runs_x64 && seed % 2 == 1 {
            audit_vale_x64(&cairn.copy, seed)
        } else {
            audit_vale(&cairn.copy, seed)
        }
    };
    let audit_one = |seed| match audit(seed)? {
        ValeAudit::Sound(counts) => Ok(Some(counts)),
        ValeAudit::Offends(difference) => {
            println!("seed {seed}:\n{difference}");
            Ok(None)
        }
    };
    let all = seeds.into_par_iter().map(audit_one).collect::<Result<Vec<Option<ValeCounts>>>>()?;
    let ValeCounts { programs, faulted, true_claims, true_claims_proved, .. } =
        all.iter().flatten().copied().sum();
    println!("{programs} programs ran, and {faulted} of them met a fault");
    println!("{true_claims_proved} of {true_claims} true claims were proved");
    Ok(all.iter().filter(|counts| counts.is_none()).count())
}
