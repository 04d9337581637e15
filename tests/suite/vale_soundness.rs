//! A quick, seeded share of what `cargo xtask fuzz-proofs --lang vale` does.

use std::io;
use std::ops::Range;
use std::path::Path;

use cairn_testgen::{ValeAudit, ValeCounts, audit_vale};
use rayon::prelude::*;

use crate::support::CAIRN;

fn tally(audit: fn(&Path, u64) -> io::Result<ValeAudit>, seeds: Range<u64>) -> ValeCounts {
    let one = |seed| match audit(Path::new(CAIRN), seed).unwrap() {
        ValeAudit::Sound(tally) => tally,
        ValeAudit::Offends(difference) => panic!("seed {seed}: {difference}"),
    };
    seeds.into_par_iter().map(one).sum()
}

#[test]
fn no_run_refutes_a_proof_of_a_generated_procedure() {
    let tally = tally(audit_vale, 0..16);
    // A verifier that proved nothing would be sound too.
    assert!(tally.bodies_proved * 5 > tally.programs, "{tally:?}");
    assert!(tally.true_claims_proved * 4 > tally.true_claims * 3, "{tally:?}");
    assert!(tally.faulted * 20 > tally.programs, "{tally:?}");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn this_processor_refutes_no_proof_on_the_built_in_machine() {
    let tally = tally(cairn_testgen::audit_vale_x64, 0..4);
    assert!(tally.bodies_proved * 4 > tally.programs, "{tally:?}");
    assert!(tally.true_claims_proved * 4 > tally.true_claims * 3, "{tally:?}");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn each_instruction_does_just_what_its_contract_says() {
    let tally = tally(cairn_testgen::audit_x64_instructions, 0..4);
    assert!(tally.programs > 300, "{tally:?}");
    assert_eq!((tally.bodies_proved, tally.true_claims_proved), (tally.programs, tally.programs));
}
