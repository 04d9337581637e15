//! A quick, seeded share of what `cargo xtask fuzz-proofs --lang vale` does.

use std::path::Path;

use cairn_testgen::{ValeAudit, ValeCounts, audit_vale};
use rayon::prelude::*;

use crate::support::CAIRN;

#[test]
fn no_run_refutes_a_proof_of_a_generated_procedure() {
    let tally: ValeCounts = (0..16)
        .into_par_iter()
        .map(|seed| match audit_vale(Path::new(CAIRN), seed).unwrap() {
            ValeAudit::Sound(tally) => tally,
            ValeAudit::Offends(difference) => panic!("seed {seed}: {difference}"),
        })
        .sum();
    // A verifier that proved nothing would be sound too.
    assert!(tally.bodies_proved * 5 > tally.programs, "{tally:?}");
    assert!(tally.true_claims_proved * 4 > tally.true_claims * 3, "{tally:?}");
    assert!(tally.faulted * 20 > tally.programs, "{tally:?}");
}
