//! The CSS machine: its instructions, the compiler to them, their rules, and a fast way to run them.
//!
//! It never knows a source language. `docs/css.md` gives the rules and the `.cssm` format.

mod assigned;
mod check;
mod code;
pub mod codes;
mod compile;
mod flat;
mod heap;
mod load;
mod machine;
mod print;
mod view;
mod world;

pub use check::check;
pub use code::Code;
pub use compile::{compile_program, compile_script};
pub use load::load;
pub use machine::{Clock, Machine, Probe};
