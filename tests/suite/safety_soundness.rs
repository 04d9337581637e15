//! The safety prover on its benchmarks, and a quick, seeded share of what `cargo xtask fuzz-proofs` does.

use std::fs;
use std::path::{Path, PathBuf};

use cairn_testgen::{Audit, Case, Counts, audit, audit_claims, claim_case, proof_case, rho_proof_case};
use rayon::prelude::*;

use crate::support::{CAIRN, Ended, cairn, files_under, finish, root};

/// The eight programs directly in `folder`.
fn programs_in(folder: &str) -> Vec<PathBuf> {
    let folder = root().join(folder);
    let mut programs = files_under(&folder);
    programs.retain(|path| path.parent() == Some(&folder));
    assert_eq!(programs.len(), 8);
    programs
}

fn on(program: &Path, command: &[&str], arguments: &[&str]) -> Ended {
    let name = program.file_name().unwrap();
    finish(cairn(program.parent().unwrap(), command).arg(name).args(arguments), b"")
}

#[test]
fn the_classic_programs_are_proved_without_annotations() {
    programs_in("benches/safety").par_iter().for_each(|program| {
        assert!(!fs::read_to_string(program).unwrap().contains("//@"));
        let verdict = on(program, &["verify"], &[]);
        assert!(verdict.status == 0 && verdict.out.contains(": proved: "), "{program:?}: {verdict:#?}");
    });
}

#[test]
fn each_off_by_one_twin_is_refused_where_it_fails() {
    programs_in("benches/safety/off_by_one").par_iter().for_each(|program| {
        let source = fs::read_to_string(program).unwrap();
        let line = source.lines().position(|line| line.ends_with("// fails here")).unwrap() + 1;
        for (command, arguments, status) in [("run", &["40"][..], 3), ("verify", &[], 1)] {
            let ended = on(program, &[command], arguments);
            let is_at_the_mark = ended.err.contains(&format!(".eta:{line}:"));
            assert!(ended.status == status && is_at_the_mark, "{command} {program:?}: {ended:#?}");
        }
    });
}

fn audit_all(case_of: fn(u64) -> Case, seeds: impl ParallelIterator<Item = u64>) -> Counts {
    let audit_one = |seed| {
        let case = case_of(seed);
        match audit(Path::new(CAIRN), &case).unwrap() {
            Audit::Sound(tally) => tally,
            Audit::Offends(difference) => panic!("seed {seed}:\n{}\n{difference}", case.source),
        }
    };
    seeds.map(audit_one).sum()
}

#[test]
fn no_proved_check_fails_in_generated_programs() {
    let tally = audit_all(proof_case, (0..32).into_par_iter());
    assert!(tally.ran >= 26 && tally.failed >= 6 && tally.proved * 2 > tally.checks, "{tally:?}");
}

#[test]
fn no_proved_check_of_a_library_fails_for_a_caller_that_meets_its_annotations() {
    // Every fourth seed makes a library.
    let tally = audit_all(proof_case, (50..90).into_par_iter().map(|number| 4 * number + 3));
    assert!(tally.ran >= 36 && tally.failed >= 8 && tally.proved * 2 > tally.checks, "{tally:?}");
}

#[test]
fn no_proved_check_fails_in_generated_rho_programs_and_libraries() {
    let tally = audit_all(rho_proof_case, (0..40).into_par_iter());
    assert!(tally.ran >= 34 && tally.failed >= 6 && tally.proved * 2 > tally.checks, "{tally:?}");
}

#[test]
fn no_run_breaks_a_proved_annotation_or_lacks_a_claimed_failure() {
    let audit_one = |seed| {
        let case = claim_case(seed);
        match audit_claims(Path::new(CAIRN), &case).unwrap() {
            Audit::Sound(tally) => tally,
            Audit::Offends(difference) => panic!("seed {seed}:\n{}\n{difference}", case.source),
        }
    };
    let tally: Counts = (0..48_u64).into_par_iter().map(audit_one).sum();
    assert!(tally.ran >= 42 && tally.failed >= 16 && tally.proved * 2 > tally.checks, "{tally:?}");
}

#[test]
fn a_check_that_two_arrays_share_stays_unless_it_is_proved_for_both() {
    let checks = |source: &str| {
        let arguments = ["emit", "ir", "-O0", "--prove", "--lang", "rho", "-e", source];
        finish(&mut cairn(root(), &arguments), b"").out.matches("check").count()
    };
    // The second check passes whenever the first has, but they have one span.
    assert_eq!(checks("f(n: int) { a, b: int[n] }"), 2);
    assert_eq!(checks("f(n: int) { if 0 <= n & n < 9 { a, b: int[n] } }"), 0);
}

#[test]
fn exactly_the_proved_checks_are_removed_or_audited() {
    let source = "f(a: int[], i: int): int { x: int = a[i] return x / 2 + a[i] + x / i }";
    let count = |option: &[&str], text: &str| {
        let ended =
            finish(cairn(root(), &["emit", "ir", "-O0", "--lang", "eta", "-e", source]).args(option), b"");
        ended.out.matches(text).count()
    };
    assert_eq!([count(&[], "check"), count(&["--prove"], "check")], [4, 2]);
    assert_eq!([count(&[], "wrong"), count(&["--audit"], "wrong")], [0, 2]);
}
