//! Proves that a program's run-time checks cannot fail and its annotations hold, and removes the checks that are proved.
//!
//! It takes a first-order program in the IR's tree form, with its annotations, and never knows a source language or
//! Z3. It gives a diagnostic for each check that is not proved, and the set of those that are.
//!
//! 1. [`Analysed::of`] finds which arrays may be the same, and what each function changes (`analysis`).
//! 2. [`Analysed::prove`] writes Horn constraints (`encode`), and has `cairn_logic` solve them. Each query's
//!    quantifiers become instances on the way (`instances`).
//! 3. [`Proof::report`] explains the failures, with a failing run from `cairn_replay` where there is one.
//! 4. [`Proved::remove_from`] takes the proved checks out of the SSA form.
//!
//! Start reading at `proof.rs`, and then `encode/mod.rs`.

#![warn(missing_docs)]

mod analysis;
pub mod codes;
mod encode;
mod formula;
mod instances;
mod invariants;
mod proof;
mod prover;
mod removal;
mod report;
mod sites;
mod termination;
mod wording;

pub use encode::Analysed;
pub use proof::{LIMITS, Proof};
pub use removal::Proved;
