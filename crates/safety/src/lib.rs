//! Proves that a program's run-time checks cannot fail, and removes those that it has proved.
//!
//! It takes first-order programs in the IR's tree form, and never knows a source language or Z3.

mod analysis;
pub mod codes;
mod encode;
mod formula;
mod proof;
mod removal;
mod report;
mod sites;
mod wording;

pub use encode::Analysed;
pub use proof::{LIMITS, Proof};
pub use removal::Proved;
