//! Random programs, and the comparison of cairn's engines on them. The tests and `cargo xtask fuzz` share it.

mod compare;
mod eta;
mod nanojs;
mod proofs;
mod vale;

pub use compare::{Agreement, Difference, compare_engines};
pub use eta::eta_program;
pub use nanojs::{audit_nanojs, nanojs_source};
pub use proofs::{Audit, Case, Counts, audit, proof_case};
pub use vale::{VALE_PROGRAMS_PER_SEED, ValeAudit, ValeCounts, audit_vale};
