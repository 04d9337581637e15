//! A quick, seeded share of what `cargo xtask fuzz` does.

use std::path::Path;

use cairn_testgen::{Agreement, compare_engines, compare_fun_engines, eta_program, fun_program, rho_program};

/// How many of the first 24 programs finish, and how many fail alike.
fn agreeing(language: &str, program: fn(u64) -> String) -> (usize, usize) {
    let (mut finished, mut failed) = (0, 0);
    for seed in 0..24 {
        let source = program(seed);
        match compare_engines(Path::new(env!("CARGO_BIN_EXE_cairn")), language, &source, seed % 2 == 1)
            .unwrap()
        {
            Agreement::Finished => finished += 1,
            Agreement::Failed => failed += 1,
            Agreement::Differ(difference) => panic!("seed {seed}:\n{source}\n{difference}"),
        }
    }
    (finished, failed)
}

#[test]
fn the_machine_and_native_code_agree_on_generated_programs() {
    let (finished, failed) = agreeing("eta", eta_program);
    assert!(finished >= 10 && failed >= 2, "only {finished} programs finished and {failed} failed");
}

#[test]
fn they_agree_on_records_with_aliases_and_null() {
    let (finished, _) = agreeing("rho", rho_program);
    assert!(finished >= 12, "only {finished} programs finished");
}

#[test]
fn specialised_and_narrowed_fun_agrees_with_the_code_as_written() {
    let mut finished = 0;
    for seed in 0..24 {
        let (cairn, source) = (Path::new(env!("CARGO_BIN_EXE_cairn")), fun_program(seed));
        match compare_fun_engines(cairn, &source, seed % 4 < 2, seed % 2 == 1).unwrap() {
            Agreement::Finished => finished += 1,
            Agreement::Failed => {}
            Agreement::Differ(difference) => panic!("seed {seed}:\n{source}\n{difference}"),
        }
    }
    assert!(finished >= 8, "only {finished} programs finished");
}
