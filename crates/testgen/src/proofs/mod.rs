//! Tests the safety prover by running: a check that it proves must never fail.

mod audit;
mod claims;
mod eta;
mod grammar;
mod imp;
mod library;
mod mutate;
mod rho;

use fastrand::Rng;

pub use audit::{Audit, Counts, audit};
pub use claims::{ClaimCase, audit_claims, claim_case};
use mutate::mutate;

/// Programs that are safe as they stand, and whose argument is a size.
const SAFE_PROGRAMS: [&str; 8] = [
    include_str!("../../safe_programs/binary_search.eta"),
    include_str!("../../safe_programs/common_subsequence.eta"),
    include_str!("../../safe_programs/heap.eta"),
    include_str!("../../safe_programs/insertion_sort.eta"),
    include_str!("../../safe_programs/matrix_product.eta"),
    include_str!("../../safe_programs/merge.eta"),
    include_str!("../../safe_programs/sieve.eta"),
    include_str!("../../safe_programs/stencil.eta"),
];

const INPUTS_OF_EACH: usize = 8;

/// Values at which arithmetic wraps, or is about to.
const EXTREMES: &[&str] = &[
    "9223372036854775807",
    "9223372036854775806",
    "-9223372036854775807",
    "-9223372036854775808",
    "4611686018427387904",
    "-4611686018427387905",
    "4294967296",
    "3037000500",
];

/// A program, and what to run it on.
pub struct Case {
    /// `eta`, `rh` or `imp`.
    pub extension: &'static str,
    /// The program's text, with its outside caller if it is a library.
    pub source: String,
    /// The part of `source` that is proved by itself, if the rest is its outside caller.
    library: Option<library::Library>,
    inputs: Vec<Input>,
    /// Whether to try `--prove` and `verify` too, which cost a proof each.
    is_thorough: bool,
}

#[derive(Debug, Default)]
struct Input {
    arguments: Vec<String>,
    text: String,
}

/// The case for this seed: a generated program, a library with a caller, or a safe program with a slip in it.
pub fn proof_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    if seed % 4 == 3 {
        return library_case("eta", library::library(rng), seed, rng);
    }
    let (extension, mut source, inputs, mutations) = match rng.u32(..10) {
        0 => ("imp", imp::program(rng), inputs(rng, imp_input), rng.usize(..2)),
        1 => {
            let program = SAFE_PROGRAMS[rng.usize(..SAFE_PROGRAMS.len())];
            let sizes = [7, 0, 1, 2, 3, 4, 12];
            let sized = |size: u32| Input { arguments: vec![size.to_string()], text: String::new() };
            ("eta", program.to_string(), sizes.map(sized).into(), rng.usize(1..3))
        }
        kind => ("eta", eta::program(rng), inputs(rng, eta_input), usize::from(kind > 6)),
    };
    for _ in 0..mutations {
        source = mutate(&source, rng);
    }
    Case { extension, source, library: None, inputs, is_thorough: seed.is_multiple_of(16) }
}

/// The case in Rho for this seed: a generated program, perhaps with a slip in it, or a library with a caller.
pub fn rho_proof_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    if seed % 4 == 3 {
        return library_case("rh", rho::library(rng), seed, rng);
    }
    let mut source = rho::program(rng);
    if rng.u32(..5) == 0 {
        source = mutate(&source, rng);
    }
    let inputs = (-1..5).map(|x| Input { arguments: Vec::new(), text: format!("{x}\n") }).collect();
    Case { extension: "rh", source, library: None, inputs, is_thorough: seed.is_multiple_of(16) }
}

fn library_case(extension: &'static str, library: library::Library, seed: u64, rng: &mut Rng) -> Case {
    let steps = |rng: &mut Rng| Input {
        arguments: vec![rng.u32(..1 << library::STEPS).to_string()],
        text: String::new(),
    };
    let (source, inputs) = (library.program.clone(), inputs(rng, steps));
    Case { extension, source, library: Some(library), inputs, is_thorough: seed % 16 == 3 }
}

fn inputs(rng: &mut Rng, input: fn(&mut Rng) -> Input) -> Vec<Input> {
    (0..INPUTS_OF_EACH).map(|_| input(rng)).collect()
}

fn number(rng: &mut Rng) -> String {
    match rng.u32(..10) {
        0 | 1 => EXTREMES[rng.usize(..EXTREMES.len())].to_string(),
        2 | 3 => rng.i32(-4..0).to_string(),
        _ => rng.i32(0..5).to_string(),
    }
}

fn eta_input(rng: &mut Rng) -> Input {
    // The first argument is a word, so that no negative number is taken for an option.
    let mut arguments = vec!["word"[..rng.usize(1..5)].to_string()];
    arguments.extend((0..rng.usize(..3)).map(|_| number(rng)));
    Input { arguments, text: format!("{}\n{}\n{}", number(rng), number(rng), &"ab\nc"[..rng.usize(..5)]) }
}

fn imp_input(rng: &mut Rng) -> Input {
    let arguments = ["x", "y", "z"].map(|location| format!("{location}={}", number(rng)));
    Input { arguments: arguments.into(), text: String::new() }
}
