//! Random programs, and the oracles that judge cairn on them. The tests and `cargo xtask` share it.
//!
//! A seed and the path of a `cairn` binary go in. Out comes a count of what was covered, or a [`Difference`] that
//! says how cairn went wrong. The same seed always gives the same programs.
//!
//! | Question | Generator | Oracle |
//! |---|---|---|
//! | Do the engines agree? | [`eta_program`], [`rho_program`] | [`compare_engines`] |
//! | Do they agree on FUN? | [`fun_program`] | [`compare_fun_engines`] |
//! | Can a proved check of Eta or IMP fail? | [`proof_case`] | [`audit`] |
//! | Can a proved check of Rho fail? | [`rho_proof_case`] | [`audit`] |
//! | Can a run break a proved annotation? | [`claim_case`] | [`audit_claims`] |
//! | Can a proved NanoJS program fail? | [`nanojs_source`] | [`audit_nanojs`] |
//! | Can a run refute a proof in Vale? | Within the oracle | [`audit_vale`] |
//! | Can this processor refute one on `x64.vaf`? | Within the oracle | [`audit_vale_x64`], [`audit_x64_instructions`] |
//!
//! Start reading at `compare.rs`, the smallest oracle. Each generator has a folder of its own.

#![warn(missing_docs)]

mod compare;
mod eta;
mod fun;
mod nanojs;
mod proofs;
mod rho;
mod vale;

pub use compare::{Agreement, Difference, compare_engines};
pub use eta::eta_program;
pub use fun::{compare_fun_engines, fun_program};
pub use nanojs::{audit_nanojs, nanojs_source};
pub use proofs::{
    Audit, Case, ClaimCase, Counts, audit, audit_claims, claim_case, proof_case, rho_proof_case,
};
pub use rho::rho_program;
pub use vale::{
    VALE_PROGRAMS_PER_SEED, ValeAudit, ValeCounts, audit_vale, audit_vale_x64, audit_x64_instructions,
};
