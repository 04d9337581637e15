//! A test of its own name for each program on disk. `cargo test --test programs gcd` runs those with `gcd` in theirs.

mod engines;
// The suite uses the rest of it.
#[allow(dead_code)]
#[path = "../suite/support.rs"]
mod support;
mod vale_rules;

use libtest_mimic::Arguments;

fn main() -> std::process::ExitCode {
    let trials = engines::trials().into_iter().chain(vale_rules::trials());
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
