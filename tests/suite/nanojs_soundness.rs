//! A mutated or generated program that verifies must never fail when it runs with every assertion and written
//! refinement tested.

use std::fs;
use std::path::Path;

use cairn_testgen::{Audit, Counts, audit_nanojs, nanojs_source};
use fastrand::Rng;
use rayon::prelude::*;

use crate::support::{CAIRN, cairn, files_under, finish, root};

const MUTANTS_OF_EACH: u64 = 16;
const INPUTS: [i64; 7] = [-5, -1, 0, 1, 2, 3, 7];

/// Operators, constants and guards, each with what it may become.
const MUTATIONS: &[(&str, &[&str])] = &[
    (" < ", &[" <= ", " > ", " != "]),
    (" <= ", &[" < ", " >= "]),
    (" > ", &[" >= ", " < "]),
    (" >= ", &[" > ", " <= "]),
    (" == ", &[" != ", " <= "]),
    (" != ", &[" == "]),
    (" + ", &[" - ", " + 1 + "]),
    (" - ", &[" + ", " - 1 - "]),
    (" && ", &[" || "]),
    (" 0", &[" 1", " -1"]),
    (" 1", &[" 0", " 2"]),
    ("if (", &["if (true || ", "if (false && "]),
];

fn mutant(program: &str, rng: &mut Rng) -> String {
    let code = program.find("\n\n").unwrap();
    let places = MUTATIONS
        .iter()
        .flat_map(|&(old, new)| program[code..].match_indices(old).map(move |(at, _)| (code + at, old, new)));
    let (at, old, new) = rng.choice(places.collect::<Vec<_>>()).unwrap();
    format!("{}{}{}", &program[..at], rng.choice(new).unwrap(), &program[at + old.len()..])
}

#[test]
fn a_mutant_that_verifies_never_fails() {
    let programs = files_under(&root().join("benches/nanojs"));
    let cases: Vec<_> =
        programs.iter().flat_map(|path| (0..MUTANTS_OF_EACH).map(move |seed| (path, seed))).collect();
    let verified = cases.par_iter().filter(|&&(path, seed)| {
        let (scratch, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(seed));
        let text = mutant(&fs::read_to_string(path).unwrap(), &mut rng);
        fs::write(scratch.path().join("mutant.js"), &text).unwrap();
        let run = |arguments: &[&str]| finish(&mut cairn(scratch.path(), arguments), b"");
        if run(&["verify", "mutant.js"]).status != 0 {
            return false;
        }
        fs::write(scratch.path().join("mutant.cssm"), run(&["emit", "css", "--no-verify", "mutant.js"]).out)
            .unwrap();
        for _ in 0..16 {
            let [a, b] = [(); 2].map(|()| rng.choice(INPUTS).unwrap().to_string());
            // Termination is not proved, so running out of steps is no failure.
            let ended = run(&["run", "--max-steps", "20000", "mutant.cssm", &a, &b]);
            assert!(matches!(ended.status, 0 | 4), "on {a} and {b}:\n{text}\n{}", ended.err);
        }
        true
    });
    let verified = verified.count();
    assert!(verified >= 10 && cases.len() - verified >= 10, "{verified} of {} mutants verify", cases.len());
}

#[test]
fn no_run_refutes_the_proof_of_a_generated_program() {
    let audit = |seed| match audit_nanojs(Path::new(CAIRN), seed).unwrap() {
        Audit::Sound(tally) => tally,
        Audit::Offends(difference) => panic!("seed {seed}:\n{}\n{difference}", nanojs_source(seed)),
    };
    let tally: Counts = (0..96).into_par_iter().map(audit).sum();
    assert!(tally.ran >= 48 && tally.failed >= 32 && tally.discarded >= 8, "{tally:?}");
}
