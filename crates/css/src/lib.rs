//! The CSS machine: its instructions, the compiler to them, their rules, and a fast way to run them.
//!
//! The IR goes into [`compile_program`] or [`compile_script`], or a `.cssm` file into [`load()`], and [`Code`]
//! comes out. A [`Machine`] runs that, one rule at a time or in the faster flat form. Start reading at `code.rs`,
//! and then at `machine.rs`. `docs/css.md` gives the rules and the `.cssm` format.
//!
//! It never knows a source language.

#![warn(missing_docs)]

mod assigned;
mod check;
mod code;
pub mod codes;
mod compile;
mod flat;
mod heap;
mod load;
mod machine;
mod packets;
mod picture;
mod print;
mod view;
mod world;

pub use check::check;
pub use code::Code;
pub use compile::{compile_program, compile_script};
pub use load::load;
pub use machine::{Clock, Machine, Probe};
