//! Random programs, and the comparison of cairn's engines on them. The tests and `cargo xtask fuzz` share it.

mod compare;
mod eta;

pub use compare::{Difference, Verdict, compare_engines};
pub use eta::eta_program;
